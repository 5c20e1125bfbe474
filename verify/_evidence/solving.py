"""Runs the search for a bound or a verdict within a time limit, and keeps its best checked answer."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .._formats.numbers import axis_limits, number, squared_bound
from .._model.errors import InputError
from .._model.exact import root_decimal
from .._model.problem import Problem
from .._model.results import Bound, Verdict
from .._runtime.worker import follow

Progress = Callable[[str], None]


class _Tracker:
    """Keeps the best bracket, and tells of the progress."""

    def __init__(self, problem: Problem, progress: Progress | None) -> None:
        self.best = self.last = Bound(problem, "unknown", Fraction(0))
        self.verdict: Verdict | None = None
        self._progress = progress

    def __call__(self, item: str | Bound | Verdict) -> None:
        if isinstance(item, Verdict):
            self.verdict = item
        elif isinstance(item, Bound):
            self.last = item
            self.best = max(
                item, self.best, key=lambda b: (-b.bound, b.status == "exact", b.lower_bound_squared)
            )
        elif self._progress:
            known = self.best.lower_bound_squared
            self._progress(f"{item}; at least {root_decimal(known, up=False, digits=6)}" if known else item)


def _resolved(problem: Problem, convex: bool | None) -> Problem:
    return replace(problem, convex=problem.convex is not False if convex is None else bool(convex))


def bound(
    problem: Problem,
    *,
    convex: bool | None = None,
    tolerance: Any = 1e-6,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Bound:
    """The work of `verify.bound`."""
    problem, gap = _resolved(problem, convex), number(tolerance, "tolerance")
    if gap < 0:
        raise InputError("tolerance: it cannot be negative")

    def work() -> Iterator[str | Bound]:
        from .answers import bounds

        return bounds(problem, gap, interim=time_limit is not None)

    tracker = _Tracker(problem, progress)
    finished = follow(work, tracker, time_limit, apart=progress is not None)
    return tracker.last if finished else replace(tracker.best, timed_out=True)


def certify(
    problem: Problem,
    bound: Any = None,
    *,
    limits: Sequence[Any] | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Verdict:
    """The work of `verify.certify`."""
    problem = _resolved(problem, None)
    if bound is None and limits is None:
        raise InputError("give a bound, limits, or both")
    squared = None if bound is None else squared_bound(bound, "bound")
    ranges = None if limits is None else axis_limits(limits, problem.dimension)

    def work() -> Iterator[str | Bound | Verdict]:
        from .answers import verdicts

        return verdicts(problem, squared, ranges, interim=time_limit is not None)

    tracker = _Tracker(problem, progress)
    follow(work, tracker, time_limit, apart=progress is not None)
    return tracker.verdict or Verdict(
        problem, "unknown", squared, ranges, known=replace(tracker.best, timed_out=True)
    )
