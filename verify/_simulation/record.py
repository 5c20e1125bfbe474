"""Sums up a run as it goes, in memory that does not depend on its length."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import chain

from .._control.device import Device
from .._control.inexact import Floats, floats
from .._control.loop import StepTaken
from .._control.multiples import WholeSteps
from .._control.sets import slack_of
from .._geometry.vectors import Number, Vector, add, dot, rational, scale, to_fraction, to_point, zero
from .._model.exact import Point
from .._model.problem import Problem
from .results import Comparison, GridRun, MovedRequests, RunSummary, Sample, Simulation
from .scenario import Scenario

OPENING = 45
"""How many of the first steps are kept one by one, for the plot."""
_SAMPLES = 1024  # when the history is this long, neighbours are merged
_BATCH = 128  # ticks that are summed up at once, axis by axis, which is far quicker than one by one


@dataclass(slots=True)
class Tick:
    """One step of every resource, with diffusion and without."""

    taken: Sequence[tuple[StepTaken, StepTaken]]
    steps: int = 1
    """Above 1 for repeats that were skipped: requests and setpoints are then their sums."""
    guaranteed: bool = True
    grid: tuple[GridRun, GridRun] | None = None
    note: str | None = None
    rounding: MovedRequests | None = None
    log_notes: Callable[[], tuple[str, ...]] = tuple
    """Asked only for a report, since it words all that was read so far."""
    start: Point | None = None
    """The run's first error, if it is not the one that a controller takes."""
    width: int | None = None
    """Of an image that is replayed."""
    clamped_steps: tuple[int, ...] = (0, 0)
    """Among repeats that were skipped, in each run."""


def _total(vectors: Sequence[Vector]) -> Vector:
    return tuple(map(sum, zip(*vectors, strict=True)))


def _longest_squared(vectors: Sequence[Vector]) -> Number:
    axes = list(zip(*vectors, strict=True))
    if len(axes) == 1:
        return max(max(axes[0]), -min(axes[0])) ** 2
    return max(reduce(partial(map, operator.add), [map(operator.mul, axis, axis) for axis in axes]))


def _spanning(first: Sample, last: Sample) -> Sample:
    return last._replace(
        least_error=tuple(map(min, first.least_error, last.least_error)),
        greatest_error=tuple(map(max, first.greatest_error, last.greatest_error)),
    )


class _RunSums:
    """One run of one resource. Its history has a sample for each stretch of ticks."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._grid = problem, problem.rounding and WholeSteps(problem.rounding)
        self._requested = self._implemented = self._error = zero(problem.dimension)
        self._worst = self._error[0]
        self._clamped_steps, self._left_the_grid = 0, False
        self._first_clamped: int | None = None
        self._steps, self._aside = 0, 0.0
        self._opening: list[tuple[Floats, Floats]] = []
        self._history: list[Sample] = []
        self._extremes: tuple[Floats, ...] = ()
        """The least errors of the open stretch and the greatest, if it has any."""

    def begin(self, start: Point | None) -> None:
        """Bounds cover the first error too, unless the problem only gives its sum with a request."""
        if self._problem.initial is not None and not self._problem.initial_is_state:
            error = Device(self._problem).start(start)
            self._worst = dot(error, error)

    def add(self, batch: Sequence[StepTaken], steps: Sequence[int], clamped_in_skipped: int) -> None:
        """`steps` are those that each of the batch stands for."""
        _, requests, setpoints, errors, asides, _, clamped, _, violations, *_ = zip(*batch, strict=True)
        self._worst = max(self._worst, _longest_squared(errors))
        if any(map(any, asides)):
            errors = tuple(map(add, errors, asides))
            self._aside = max(self._aside, *(math.hypot(*floats(aside)) for aside in set(asides)))
        self._requested = add(self._requested, _total(requests))
        self._implemented = add(self._implemented, _total(setpoints))
        self._error = errors[-1]
        if self._grid and any(violations):
            self._left_the_grid |= not all(error in self._grid for error in errors)
        if self._steps == len(self._opening):
            for taken, count in zip(batch[: OPENING - self._steps], steps, strict=False):
                if count != 1:
                    break
                self._opening.append((floats(taken.request), floats(taken.setpoint)))
        self._clamped_steps += clamped_in_skipped + sum(clamped)
        if self._first_clamped is None and any(clamped):
            self._first_clamped = self._steps + sum(steps[: clamped.index(True) + 1])
        self._steps += sum(steps)
        axes = list(zip(*errors, strict=True))
        found = list(zip(floats(map(min, axes)), floats(map(max, axes)), *self._extremes, strict=True))
        self._extremes = tuple(map(min, found)), tuple(map(max, found))

    def _means(self) -> list[Floats]:
        share = rational(1, max(self._steps, 1))
        return [floats(scale(share, total)) for total in (self._requested, self._implemented)]

    def _sample(self) -> Sample:
        return Sample(self._steps, *self._extremes, *self._means())

    def close_stretch(self, *, merge: bool) -> None:
        self._history.append(self._sample())
        self._extremes = ()
        if merge:
            self._history = list(map(_spanning, self._history[0::2], self._history[1::2]))

    def run(self) -> RunSummary:
        requested, implemented = self._means()
        history = (*self._history, self._sample()) if self._extremes else tuple(self._history)
        return RunSummary(
            to_fraction(self._worst),
            to_point(self._error),
            requested,
            implemented,
            self._aside,
            tuple(self._opening),
            history,
            self._clamped_steps,
            self._first_clamped,
            self._left_the_grid,
        )


class Recorder:
    def __init__(self, scenario: Scenario, source: str) -> None:
        self._scenario, self._source = scenario, source
        self._sums = [[_RunSums(resource.problem) for _ in range(2)] for resource in scenario.resources]
        self._last = Tick([])
        self._violations = 0
        self._first_violation: str | None = None
        self._waiting: list[Tick] = []
        self._ticks, self._stride = 0, 1
        """So many were added, and so many make a stretch."""
        self.steps = 0

    def add(self, tick: Tick) -> None:
        if not self._ticks:
            for sums in chain(*self._sums):
                sums.begin(tick.start)
        self.steps += tick.steps
        self._ticks += 1
        self._waiting.append(tick)
        for used, _ in tick.taken:
            if used.violation:
                self._violations += 1
                self._first_violation = self._first_violation or f"step {self.steps}: {used.violation}"
        if self._ticks % self._stride == 0:
            self._sum_up()
            is_full = self._ticks == _SAMPLES * self._stride
            for sums in chain(*self._sums):
                sums.close_stretch(merge=is_full)
            if is_full:
                self._stride *= 2
        elif len(self._waiting) == _BATCH:
            self._sum_up()

    def _sum_up(self) -> None:
        ticks, self._waiting = self._waiting, []
        if not ticks:
            return
        self._last, steps = ticks[-1], [tick.steps for tick in ticks]
        skipped = _total([tick.clamped_steps for tick in ticks])
        for index, both in enumerate(self._sums):
            runs = zip(*[tick.taken[index] for tick in ticks], strict=True)
            for sums, batch, clamped in zip(both, runs, skipped, strict=True):
                sums.add(batch, steps, clamped)

    def result(self) -> Simulation:
        self._sum_up()
        scenario = self._scenario.with_width(self._last.width) if self._last.width else self._scenario
        parts = zip(scenario.resources, self._sums, strict=True)
        return Simulation(
            scenario,
            self._source,
            self.steps,
            tuple(
                Comparison(each, used.run(), plain.run(), slack=self.steps * slack_of(each.problem))
                for each, (used, plain) in parts
            ),
            self._violations,
            self._first_violation,
            self._last.guaranteed,
            self._last.grid,
            self._last.note,
            rounding=self._last.rounding,
            log_notes=self._last.log_notes(),
        )
