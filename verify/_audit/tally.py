"""Sums up a whole pass, in constant memory."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from .._geometry.vectors import to_fraction
from .._model.dynamics import Box, Choice
from .._model.exact import add
from .._model.problem import Problem
from .._model.words import rounded, short_number, short_point
from .findings import Breach, Enclosed, Findings, Hypothesis
from .record import Array, DeviceRecord
from .results import Deviation, Moved, Whereabouts

_DIGITS = 7
"""Of a number that is only enclosed. The coarsest enclosure has about as many."""
_MOST_SPANS = 100
"""Of steps. The others are only counted."""
_EDGE, _EDGE_SHARE = 16, 4
"""A pixel is near an edge within so many pixels of it, and within one part in so many of the picture."""


def _spans(numbers: Array) -> list[tuple[int, int]]:
    """They rise."""
    breaks = np.flatnonzero(np.diff(numbers) > 1)
    firsts, lasts = numbers[np.append(0, breaks + 1)], numbers[np.append(breaks, -1)]
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def _rounded_down(value: Fraction) -> Fraction:
    return Fraction(rounded(value, up=False, digits=_DIGITS))


def _kind(breach: Breach) -> str:
    return str(breach.name).lower()


def _wrong_choice(problem: Problem, has_members: bool) -> str:
    if has_members:
        return "the setpoint is not nearest to z in any member of the set that holds the request"
    if isinstance(problem.choice, Choice):
        keys = " and ".join(key for key, value in vars(problem.choice).items() if value)
        return f"the setpoint is not one that the choice gives for z, with its {keys}"
    if problem.choice:
        return f"the setpoint is not the {problem.choice} of z"
    return f"the setpoint is not nearest to z{' in the metric' * bool(problem.metric)}"


class Tally:
    def __init__(
        self, hypothesis: Hypothesis, record: DeviceRecord, moved: Moved, findings: Iterator[Findings]
    ) -> None:
        (self._problem, self._serpentine), self._record = hypothesis, record
        self.moved, self.deviations, self.kinds = moved, 0, Counter[Breach]()
        self.first: Deviation | None = None
        self.reach = Fraction(0)
        """The largest coordinate of an error before the first deviation."""
        self._extremes: list[list[Fraction]] = []
        """For each axis, the ends of the least error's enclosure, and those of the greatest's, negated."""
        self._spans: list[tuple[int, int]] = []
        self._runs, self._last = 0, -2
        self._rows = np.zeros(-(-record.steps // record.width) if record.width else 0, dtype=bool)
        self._columns = np.zeros(record.width or 0, dtype=bool)
        for found in findings:
            self._add(found)

    def _add(self, found: Findings) -> None:
        rows = np.flatnonzero(found.breaches)
        self._widen(found.errors)
        if found.moves is not None and len(found.moves):
            self.moved = self.moved.with_more(len(found.moves), to_fraction(found.moves.max()))
        if self.first is None:
            before = found.errors.low[: rows[0] if len(rows) else None]
            self.reach = max(
                self.reach, found.errors.unscaled(max(np.abs(before).ravel().tolist(), default=0))
            )
            self.first = self._deviation(found, int(rows[0])) if len(rows) else None
        if len(rows):
            self.deviations += len(rows)
            self.kinds += Counter(
                {breach: int(np.count_nonzero(found.breaches & breach)) for breach in Breach}
            )
            self._locate(found.excerpt.start + rows)

    def _widen(self, errors: Enclosed) -> None:
        ends = (
            errors.low.min(axis=0),
            errors.high.min(axis=0),
            errors.high.max(axis=0),
            errors.low.max(axis=0),
        )
        signed = (
            [sign * errors.unscaled(c) for c in end.tolist()]
            for sign, end in zip((1, 1, -1, -1), ends, strict=True)
        )
        own = list(map(list, zip(*signed, strict=True)))
        self._extremes = [
            list(map(min, new, old)) for new, old in zip(own, self._extremes or own, strict=True)
        ]

    @property
    def ranges(self) -> Box:
        def least(low: Fraction, high: Fraction) -> Fraction:
            return low if low == high else _rounded_down(low)

        return tuple((least(*own[:2]), -least(*own[2:])) for own in self._extremes)

    def _locate(self, steps: Array) -> None:
        spans = _spans(steps)
        if spans[0][0] == self._last + 1:  # a run goes on from the excerpt before
            _, last = spans.pop(0)
            if self._runs == len(self._spans):
                self._spans[-1] = self._spans[-1][0], last
        self._spans += spans[: _MOST_SPANS - len(self._spans)]
        self._runs, self._last = self._runs + len(spans), int(steps[-1])
        if self._record.width:
            rows, columns = self._record.place(steps, serpentine=self._serpentine)
            self._rows[rows] = self._columns[columns] = True

    def _edges(self) -> tuple[str, ...]:
        """One edge, or two that face each other."""
        for marks, names in ((self._columns, ("left", "right")), (self._rows, ("top", "bottom"))):
            places, margin = np.flatnonzero(marks), min(_EDGE, len(marks) // _EDGE_SHARE)
            near = places < margin, places >= len(marks) - margin
            if (near[0] | near[1]).all():
                return tuple(name for name, is_near in zip(names, near, strict=True) if is_near.any())
        return ()

    @property
    def where(self) -> Whereabouts | None:
        if not self.deviations:
            return None
        kinds = {_kind(breach): self.kinds[breach] for breach in Breach if self.kinds[breach]}
        if not self._record.width:
            return Whereabouts(kinds, tuple(self._spans), self._runs, self._last)
        rows, columns = (tuple(_spans(np.flatnonzero(marks))) for marks in (self._rows, self._columns))
        return Whereabouts(kinds, tuple(self._spans), self._runs, self._last, rows, columns, self._edges())

    def _reason(self, breach: Breach, found: Findings, row: int) -> str:
        problem, step, names = self._problem, found.excerpt.start + row, list(self._problem.sets)
        name, request = names[found.excerpt.sets[row]], short_point(found.excerpt.request(row))
        before = names[self._record.excerpt(step - 1, 1).sets[0]] if step else name
        match breach:
            case Breach.TRANSITION:
                return f"the transitions do not let the set {name!r} follow {before!r}"
            case Breach.REQUEST:
                whose = f"{before!r}, that of the step before," if problem.persistent and step else repr(name)
                return f"the request {request} is not among those that the set {whose} allows"
            case Breach.GRID:
                assert problem.rounding
                size = short_number(problem.rounding.step)
                return f"the request {request} is no multiple of the rounding's step, {size}"
            case Breach.SETPOINT:
                return f"{short_point(found.excerpt.setpoint(row))} is no setpoint of the set {name!r}"
            case Breach.HOLD if not problem.sets[name].is_listed:
                return "the setpoint leaves the part that dwell still holds"
            case Breach.HOLD:
                return "the setpoint changes while dwell holds the one before"
        return _wrong_choice(problem, problem.sets[name].has_members)

    def _deviation(self, found: Findings, row: int) -> Deviation:
        excerpt, breach = found.excerpt, next(breach for breach in Breach if found.breaches[row] & breach)
        step, y, (low, high) = excerpt.start + row, excerpt.setpoint(row), found.errors.ends(row)
        z = add(low, y) if low == high else tuple(map(_rounded_down, add(low, y)))
        place: list[int | None] = [None, None]
        if self._record.width:
            place = [int(c) for c in self._record.place(np.array(step), serpentine=self._serpentine)]
        name, reason = list(self._problem.sets)[excerpt.sets[row]], self._reason(breach, found, row)
        allowed, request = found.allowed(row), excerpt.request(row)
        return Deviation(
            step, place[0], place[1], name, request, z, low == high, y, allowed, _kind(breach), reason
        )
