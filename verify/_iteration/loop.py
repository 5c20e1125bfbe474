"""Runs the iteration, and reports on it as it goes."""

import time
from collections.abc import Iterator
from contextlib import suppress

from .._geometry.planar.overlay import NotAPolygon
from .._geometry.planar.polygon import Polygon
from .._model.diagnosis import MAX_DIGITS, StoppedBy
from .._model.problem import Problem
from .._model.results import Iteration
from .._runtime.deadline import Deadline
from .._system.dynamics import Device, start_states
from . import general, planar
from .iterates import Iterate, digits_of, hull_around, is_convex, region_of, union_of
from .rounding import ROUNDING_PERIOD, rounded
from .trend import History

_WORK_PER_REPORT = 20
"""Describing an iterate can cost more than computing it, so reports are spaced to take 5% of the time."""
_SHORTEST_PAUSE = 0.2
"""In seconds. Nobody reads a progress line faster."""


class _Iterates:
    """The current iterate, and what a report needs to know of those before it."""

    def __init__(self, problem: Problem, operator: str) -> None:
        self._problem, self._operator, self._convex = problem, operator, operator.isupper()
        devices = [Device(problem, name) for name in problem.sets]
        self._moves = [[move.translation for move in device.outer] for device in devices]
        suited = planar.suits(self._moves)
        self._planar = planar.PlanarOperator(self._moves, convex=self._convex) if suited else None
        self.iterate = union_of(start_states(problem, devices[0].requests))
        self.iterations = 0
        self._rounded_at: list[int] = []
        self._history = History(self.iterate, self._shown)

    def following(self) -> Iterate | None:
        """The next iterate, or None if this one is the answer."""
        following = self._applied()
        if following is not self.iterate:
            return following
        if self._convex and not is_convex(following):  # each set's hull has settled, but not their union
            return hull_around(following)
        return None

    def _applied(self) -> Iterate:
        if self._planar and isinstance(self.iterate, Polygon):
            with suppress(NotAPolygon):  # then the general operator takes this one step
                return self._planar.applied(self.iterate)
        return general.applied(self._moves, self.iterate, convex=self._convex)

    def advance(self, following: Iterate) -> None:
        due = self.iterations % ROUNDING_PERIOD == 0
        self.iterate = rounded(following, self._problem) if due else following
        if self.iterate is not following:
            self._rounded_at.append(self.iterations)
        self.iterations += 1
        self._history.append(self.iterate)

    def _shown(self, iterate: Iterate) -> Iterate:
        return hull_around(iterate) if self._convex else iterate

    def report(self, stopped_by: StoppedBy | None) -> Iteration:
        """It has converged if nothing stopped it."""
        return Iteration(
            self._operator,
            stopped_by is None,
            self.iterations,
            tuple(self._rounded_at),
            region_of(self._shown(self.iterate)),
            diagnosis=None if stopped_by is None else self._history.diagnosis(stopped_by),
        )


def reports(problem: Problem, operator: str, max_iterations: int, deadline: Deadline) -> Iterator[Iteration]:
    """The last is the result. Each before it is the result if the deadline ends the run there."""
    run = _Iterates(problem, operator)
    next_report = time.monotonic()
    while True:
        if (began := time.monotonic()) >= next_report:
            report = run.report("time_limit")
            now = time.monotonic()
            next_report = now + _pause(now - began, deadline)
            yield report
        following = run.following()
        if following is None or run.iterations == max_iterations:
            yield run.report(None if following is None else "max_iterations")
            return
        run.advance(following)
        if deadline.left is None and digits_of(run.iterate) > MAX_DIGITS:
            yield run.report("digits")
            return


def _pause(cost: float, deadline: Deadline) -> float:
    """Seconds until the next report. They come closer near the deadline, so that the last one is recent."""
    pause, left = max(_WORK_PER_REPORT * cost, _SHORTEST_PAUSE), deadline.left
    return pause if left is None else min(pause, left / 2)
