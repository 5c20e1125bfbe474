"""Sums up a run as it goes, in memory that does not depend on its length."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from .._control.controller import Decision
from .._control.device import Device
from .._control.inexact import Floats, floats
from .._geometry.vectors import add, dot, sub, to_fraction, to_point, to_vector, zero
from .._model.exact import Point
from .._model.problem import Problem
from .results import Comparison, GridRun, Rounding, RunSummary, Sample, Simulation
from .scenario import Scenario

OPENING = 45
"""How many of the first steps are kept one by one, for the plot."""
_SAMPLES = 1024  # when the history is this long, neighbours are merged


@dataclass(frozen=True)
class Tick:
    """One step of every resource, with diffusion and without."""

    decisions: Sequence[tuple[Decision, Decision]]
    steps: int = 1
    """Above 1 for repeats that were skipped: requests and setpoints are then their sums."""
    guaranteed: bool = True
    grid: tuple[GridRun, GridRun] | None = None
    note: str | None = None
    rounding: Rounding | None = None
    log_notes: Callable[[], tuple[str, ...]] = tuple
    """Asked only for a report, since it words all that was read so far."""
    start: Point | None = None
    """The run's first error, if it is not the one that a controller takes."""
    width: int | None = None
    """Of an image that is replayed."""
    clamped_steps: Sequence[int] = (0, 0)
    """Among repeats that were skipped, in each run."""


def _spanning(first: Sample, last: Sample) -> Sample:
    return last._replace(
        least_error=tuple(map(min, first.least_error, last.least_error)),
        greatest_error=tuple(map(max, first.greatest_error, last.greatest_error)),
    )


class _RunSums:
    """One run of one resource. Its history has a sample for every `_stride` ticks."""

    def __init__(self, dimension: int) -> None:
        self._requested = self._implemented = self._error = zero(dimension)
        self._worst = self._error[0]
        self._clamped_steps = 0
        self._first_clamped: int | None = None
        self._steps, self._aside = 0, 0.0
        self._opening: list[tuple[Floats, Floats]] = []
        self._history: list[Sample] = []
        self._stride, self._pending = 1, 0
        self._least = self._greatest = floats(to_point(self._error))

    def begin(self, problem: Problem, start: Point | None) -> None:
        """Bounds cover the first error too, unless the problem only gives its sum with a request."""
        if problem.initial is not None and not problem.initial_is_state:
            error = Device(problem).start(start)
            self._worst = dot(error, error)

    def add(self, decision: Decision, steps: int, clamped_steps: int) -> None:
        x, y = to_vector(decision.request), to_vector(decision.setpoint)
        self._error = carried = to_vector(decision.error)
        if any(decision.set_aside):
            carried = sub(carried, to_vector(decision.set_aside))
            self._aside = max(self._aside, math.hypot(*floats(decision.set_aside)))
        self._worst = max(self._worst, dot(carried, carried))
        self._requested, self._implemented = add(self._requested, x), add(self._implemented, y)
        if self._steps == len(self._opening) < OPENING and steps == 1:
            self._opening.append((floats(decision.request), floats(decision.setpoint)))
        self._steps += steps
        self._clamped_steps += clamped_steps + decision.clamped
        if decision.clamped and self._first_clamped is None:
            self._first_clamped = self._steps
        error = floats(decision.error)
        self._least = tuple(map(min, self._least, error)) if self._pending else error
        self._greatest = tuple(map(max, self._greatest, error)) if self._pending else error
        self._pending += 1
        if self._pending == self._stride:
            self._close_stretch()

    def _means(self) -> list[Floats]:
        count = Fraction(max(self._steps, 1))
        return [floats(c / count for c in to_point(total)) for total in (self._requested, self._implemented)]

    def _sample(self) -> Sample:
        return Sample(self._steps, self._least, self._greatest, *self._means())

    def _close_stretch(self) -> None:
        self._history.append(self._sample())
        self._pending = 0
        if len(self._history) == _SAMPLES:
            self._history = list(map(_spanning, self._history[0::2], self._history[1::2]))
            self._stride *= 2

    def run(self) -> RunSummary:
        requested, implemented = self._means()
        history = (*self._history, self._sample()) if self._pending else tuple(self._history)
        final = to_point(self._error)
        return RunSummary(
            to_fraction(self._worst),
            final,
            requested,
            implemented,
            self._aside,
            tuple(self._opening),
            history,
            self._clamped_steps,
            self._first_clamped,
        )


class Recorder:
    def __init__(self, scenario: Scenario, source: str) -> None:
        self._scenario, self._source = scenario, source
        problems = [resource.problem for resource in scenario.resources]
        self._sums = [[_RunSums(p.dimension) for _ in range(2)] for p in problems]
        self._last = Tick([])
        self._violations = 0
        self._first_violation: str | None = None
        self.steps = 0

    def add(self, tick: Tick) -> None:
        if not self.steps:
            for resource, both in zip(self._scenario.resources, self._sums, strict=True):
                for sums in both:
                    sums.begin(resource.problem, tick.start)
        self.steps += tick.steps
        self._last = tick
        for both, decisions in zip(self._sums, tick.decisions, strict=True):
            for sums, decision, clamped in zip(both, decisions, tick.clamped_steps, strict=True):
                sums.add(decision, tick.steps, clamped)
            if violation := decisions[0].violation:
                self._violations += 1
                self._first_violation = self._first_violation or f"step {self.steps}: {violation}"

    def result(self) -> Simulation:
        scenario = self._scenario.with_width(self._last.width) if self._last.width else self._scenario
        parts = zip(scenario.resources, self._sums, strict=True)
        return Simulation(
            scenario,
            self._source,
            self.steps,
            tuple(Comparison(each, used.run(), plain.run()) for each, (used, plain) in parts),
            self._violations,
            self._first_violation,
            self._last.guaranteed,
            self._last.grid,
            self._last.note,
            rounding=self._last.rounding,
            log_notes=self._last.log_notes(),
        )
