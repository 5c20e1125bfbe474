"""Runs the search for a bound or a verdict within a time limit, and keeps its best checked answer."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import Any

from .._formats.numbers import number
from .._model.errors import InputError, InternalError
from .._model.exact import root_decimal
from .._model.problem import Problem
from .._model.promise import Promise
from .._model.results import Bound, Verdict
from .._runtime.worker import follow, keeping
from ..checker._comparing.requirements import decision
from ..checker._rules.limits import Limits
from .causes.obstacles import with_obstacles
from .pace import Pace

Progress = Callable[[str], None]

_BY_A_TILING = (
    "none was found that is small enough to list; the certificate holds the setpoints that it repeats"
)


def _bracket_text(known: Bound) -> str:
    lower = root_decimal(known.lower_bound_squared, up=False, digits=6)
    if known.bound_squared is not None:
        return f", between {lower} and {root_decimal(known.bound_squared, up=True, digits=6)}"
    words = "at least" if known._runs_approach_lower_bound else "lower bound"
    return f", {words} {lower}" if known.lower_bound_squared else ""


class _Tracker:
    """Keeps the best bracket, and tells of the progress."""

    def __init__(self, problem: Problem, progress: Progress | None) -> None:
        self.best = self.last = Bound(problem, "unknown", Fraction(0))
        self.verdict: Verdict | None = None
        self._progress, self._began = progress, time.monotonic()
        self._doing = "starting"

    def __call__(self, item: str | Bound | Verdict) -> None:
        if isinstance(item, Verdict):
            self.verdict = item
        elif isinstance(item, Bound):
            self.last = item
            self.best = max(
                item, self.best, key=lambda b: (-b.bound, b.status == "exact", b.lower_bound_squared)
            )
            self._report()
        else:
            self._doing = item
            self._report()

    def interrupted(self) -> Bound:
        return with_obstacles(replace(self.best, stopped="the search was interrupted"))

    def _report(self) -> None:
        if self._progress:
            seconds = time.monotonic() - self._began
            self._progress(f"{seconds:.0f} s{_bracket_text(self.best)}: {self._doing}")


def _resolved(problem: Problem, convex: bool | None) -> Problem:
    return replace(problem, convex=problem.convex is not False if convex is None else bool(convex))


def bound(
    problem: Problem,
    *,
    convex: bool | None = None,
    tolerance: Any = 1e-6,
    time_limit: float | None = None,
    progress: Progress | None = None,
    effort: float | None = None,
    effort_once_close: float = inf,
) -> Bound:
    """The work of `verify.bound`. The efforts are those of `Goal`, and replace the default limit."""
    problem, gap = _resolved(problem, convex), number(tolerance, "tolerance")
    if gap < 0:
        raise InputError("tolerance: it cannot be negative")

    def work() -> Iterator[str | Bound | Verdict]:
        from .answers import bounds
        from .causes.explaining import explained

        return explained(bounds(problem, gap, pace, convex_only=bool(convex)))

    pace = Pace.of(timed=time_limit is not None, watched=progress is not None, effort=effort)
    pace = pace._replace(effort_once_close=effort_once_close)
    tracker = _Tracker(problem, progress)
    with keeping(tracker.interrupted):
        finished = follow(work, tracker, time_limit, apart=progress is not None)
    return with_obstacles(tracker.last if finished else replace(tracker.best, timed_out=True))


def _by_the_evidence(found: Verdict) -> Verdict:
    """The verdict that the certificates bear out. What is known may refute where the search found no run."""
    required, known = Limits(found.bound_squared, found.limits), found.known
    if known and decision(known.certificate, required) == "refuted":
        return replace(
            found,
            verdict="refuted",
            certificate=known.certificate,
            divergence=known.divergence,
            image=known.image,
            cause=known.cause,
            known=None,
            reason=_BY_A_TILING if "tiling" in (known.certificate or ()) else None,
        )
    if decision(found.certificate, required) != found.verdict:
        raise InternalError(f"the certificate does not bear out the verdict {found.verdict}")
    return found


def certify(
    problem: Problem,
    promise: Promise,
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
    effort: float | None = None,
) -> Verdict:
    """The work of `verify.certify`."""
    problem = _resolved(problem, None)
    squared, ranges = promise.squared, promise.limits
    if squared is None and ranges is None:
        raise InputError("give a bound, limits, or both")

    def work() -> Iterator[str | Bound | Verdict]:
        from .answers import verdicts
        from .causes.explaining import explained

        return explained(verdicts(problem, squared, ranges, pace))

    pace = Pace.of(timed=time_limit is not None, watched=progress is not None, effort=effort)
    tracker = _Tracker(problem, progress)

    def verdict() -> Verdict:
        out_of_time = Verdict(
            problem, "unknown", squared, ranges, known=replace(tracker.best, timed_out=True)
        )
        found = _by_the_evidence(tracker.verdict or out_of_time)
        return replace(found, typed=promise, known=found.known and with_obstacles(found.known))

    with keeping(lambda: verdict() if tracker.verdict else tracker.interrupted()):
        follow(work, tracker, time_limit, apart=progress is not None)
    return verdict()
