"""What a user asks of the error, and the words for it and for an error that breaks it.

A promise is shown as it was typed. What is worked out from it is rounded so that the sentence stays true:
outward if the promise is kept, and inward if it is not.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from .exact import Point, dot
from .problem import Problem
from .units import Total, axes_of, error_unit, norm_text, period_of, total_of, unit_of, variables
from .words import end_text, reached_norm, reached_point, root_words

_LONGEST_TYPED = 60
"""In characters. A longer number is rounded like any other."""


class Typed(NamedTuple):
    """A number as it was written."""

    figure: str
    unit: str = ""
    factor: Fraction = Fraction(1)
    """An error of 1 is this much of the unit."""
    is_timed: bool = False
    """Whether the factor rests on the period."""

    def __str__(self) -> str:
        return f"{self.figure} {self.unit}".rstrip()

    def of_end(self, value: Fraction, *, up: bool) -> str:
        is_short = len(self.figure) <= _LONGEST_TYPED
        return str(self if is_short else self._replace(figure=end_text(value * self.factor, up=up)))


def _pace(problem: Problem) -> str:
    total = total_of(problem)
    return f" {total.pace}" if total else ""


@dataclass(frozen=True)
class Promise:
    """A bound on the norm, limits for each axis, or both; in the setpoints' unit times steps."""

    squared: Fraction | None = None
    limits: tuple[tuple[Fraction, Fraction], ...] | None = None
    typed_bound: Typed | None = None
    typed_limits: tuple[tuple[Typed, Typed], ...] = ()

    @property
    def _with_units(self) -> list[Typed]:
        ends = [end for pair in self.typed_limits for end in pair]
        return [typed for typed in (self.typed_bound, *ends) if typed and typed.unit]

    def to_json(self) -> dict[str, object]:
        """The key `typed` of an answer, if a unit was converted."""
        if not self._with_units:
            return {}
        limits = [list(map(str, pair)) for pair in self.typed_limits] or None
        return {"typed": {"bound": self.typed_bound and str(self.typed_bound), "limits": limits}}

    def is_broken_by(self, error: Point) -> bool:
        outside = any(not low <= c <= high for c, (low, high) in zip(error, self.limits or (), strict=False))
        return outside or (self.squared is not None and dot(error, error) > self.squared)

    def bound_words(self, problem: Problem | None, *, kept: bool) -> str:
        assert self.squared is not None
        typed = self.typed_bound or Typed("")
        written = typed.figure if len(typed.figure) <= _LONGEST_TYPED else ""
        if problem is None:
            return root_words(self.squared, up=kept, written=written)
        if not typed.unit or (typed.factor == 1 and not typed.is_timed):
            return norm_text(problem, self.squared, up=kept, written=written)
        own = root_words(self.squared * typed.factor**2, up=kept, written=written, unit=typed.unit)
        plain = root_words(self.squared, up=kept, unit=error_unit(problem))
        return f"{own}, or {plain}{_pace(problem) * typed.is_timed}"

    def _limit_words(self, problem: Problem | None, *, kept: bool) -> list[str]:
        limits, parts = self.limits or (), []
        names, axes = variables(problem, len(limits), "e"), axes_of(problem, len(limits), unit_of(problem))
        for axis, (low, high) in enumerate(limits):
            least, most = end_text(low, up=not kept), end_text(high, up=kept)
            first, last = self.typed_limits[axis] if self.typed_limits else (Typed(least), Typed(most))
            words = f"{first.of_end(low, up=not kept)} ≤ {names[axis]} ≤ {last.of_end(high, up=kept)}"
            is_timed = first.is_timed or last.is_timed
            if problem and (is_timed or first.factor != 1 or last.factor != 1):
                words += (
                    f" ({least} to {most} {error_unit(problem, axes[axis][1])}{_pace(problem) * is_timed})"
                )
            parts.append(words)
        return parts

    def words(self, problem: Problem | None, *, kept: bool) -> str:
        """`‖e‖ ≤ 1 kWh, or 60 kW·steps at 60 s a step`. No axis of the limits is left out."""
        ball = [] if self.squared is None else [f"‖e‖ ≤ {self.bound_words(problem, kept=kept)}"]
        return ", ".join(ball + self._limit_words(problem, kept=kept))

    def passed_by(self, error: Point) -> Fraction | None:
        """The greatest squared figure of the promise that this error's norm is to be seen to exceed."""
        square = dot(error, error)
        ends = (end * end for pair in self.limits or () for end in pair)
        return max(
            (mark for mark in (self.squared, *ends) if mark is not None and mark < square), default=None
        )

    def _total(self, problem: Problem) -> Total | None:
        """In the unit that was typed, if that is one of the norm."""
        period, timed = period_of(problem), [typed for typed in self._with_units if typed.is_timed]
        if period and timed and (problem.dimension == 1 or timed[0] is self.typed_bound):
            return Total(timed[0].unit, timed[0].factor, period)
        return total_of(problem)

    def breach_words(self, problem: Problem, error: Point) -> str:
        """An error that breaks it: never larger than it is, and with the digits that show the breach."""
        square, mark = dot(error, error), self.passed_by(error)
        norm = f"{reached_norm(square, mark)} {error_unit(problem)}".rstrip()
        if total := self._total(problem):
            norm += f" ({total.of_reached(square, mark)})"
        return f"{reached_point(error, self.is_broken_by)}, of norm {norm} or more"
