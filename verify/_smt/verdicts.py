"""What `certify_set` returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from .._model.describing import context_json
from .._model.display import presenter
from .._model.exact import Point, Vertices, point_json, points_json, text
from .._model.problem import Name, Problem
from .._model.results import ProblemResult
from .._model.trajectory import Step


@dataclass(frozen=True, kw_only=True)
class CounterexampleToInduction(Step):
    """One step from `state`, inside the candidate, to `next`, outside it.

    The state is e. Under persistent prediction it is z, and `x` is the request that follows the step.
    """

    state: Point
    next: Point
    previous: Name | None = None
    """With a set for each mode, the mode whose set holds `state`."""
    is_held: bool = False
    """Whether `y` is implemented because of `dwell`, and not by choice."""
    then_held: tuple[tuple[Point, int], ...] = ()
    """The held steps between this one and `next`: requests, each with the number of steps that ask for it."""
    next_mode: str | None = None
    """With a set for each hold, the one whose set should hold `next`."""
    taps: tuple[tuple[Fraction, Point], ...] = ()
    """With a kernel and rounding, each weight and the error that it passes on. `state` is the first error.

    Each is in the candidate, or is the zero of a pixel beyond the edge.
    """
    noise: Point | None = None
    """The d for which `y` is chosen for z + d."""
    last: Point | None = None
    """The setpoint from which hysteresis starts."""

    def to_json(self, *, member: bool = True) -> dict[str, Any]:
        result = super().to_json(member=member)
        result |= {"state": point_json(self.state), "next": point_json(self.next)}
        if self.previous is not None:
            result["previous"] = self.previous
        if self.is_held:
            result["is_held"] = True
        if self.then_held:
            result["then_held"] = [{"x": point_json(x), "repeat": count} for x, count in self.then_held]
        if self.taps:
            result["taps"] = [{"weight": text(weight), "error": point_json(e)} for weight, e in self.taps]
        result |= {key: point_json(own) for key, own in (("noise", self.noise), ("last", self.last)) if own}
        return result if self.next_mode is None else {**result, "next_mode": self.next_mode}

    def lines(self, persistent: bool, problem: Problem | None = None) -> Iterator[str]:
        """With the problem, heaters are named by their power."""
        yield from presenter().lines_of_step(self, persistent, problem)


@dataclass(frozen=True)
class SetVerdict(ProblemResult):
    """Whether no step leaves a candidate set."""

    problem: Problem = field(repr=False)
    verdict: Literal["proved", "refuted", "unknown"]
    modes: Mapping[Name, tuple[Vertices, ...]] = field(repr=False)
    """Its convex pieces for each set, or each set and hold. Empty if time ran out on reading it."""
    contains_initial: bool | None
    """Whether runs start in it, without which it bounds none. None if that was not decided."""
    counterexample: CounterexampleToInduction | None = None
    reason: str | None = None
    """Why the verdict is unknown."""

    @property
    def pieces(self) -> tuple[Vertices, ...]:
        """Of all modes together."""
        return tuple(dict.fromkeys(piece for pieces in self.modes.values() for piece in pieces))

    def to_json(self) -> dict[str, Any]:
        result: dict[str, Any] = {"verdict": self.verdict, "contains_initial": self.contains_initial}
        if self.counterexample:
            result["counterexample"] = self.counterexample.to_json()
        if self.reason:
            result["reason"] = self.reason
        result["pieces"] = [points_json(piece) for piece in self.pieces]
        if len(set(self.modes.values())) > 1 or not set(self.modes) <= set(self.problem.sets):
            result["modes"] = {
                str(name): {"pieces": [points_json(piece) for piece in pieces]}
                for name, pieces in self.modes.items()
            }
        return result | context_json(self.problem)

    def lines(self) -> Iterator[str]:
        yield from presenter().lines_of(self)
