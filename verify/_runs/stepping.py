"""One exact step in numbers, of a run or of an image."""

from collections.abc import Callable, Sequence
from math import ceil, floor, trunc
from typing import NamedTuple

from .._geometry.nearest import ConvexHull
from .._geometry.vectors import Number, Vector, add, rational, scale, sub, to_vector, zero
from .._geometry.weighted import InMetric
from .._model.dynamics import Box, Clamp, Matrix, Name, RoundingMode
from .._model.problem import Problem
from .._system.dynamics import metric_of
from .._system.holds import Corners, corners_of, dwells_of
from .members import Turn

Clamping = tuple[tuple[int, int], ...]
"""For each axis, how the error's clamp and the input's change its value: 1 up, −1 down, or 0.
Empty if neither changes any."""

_ROUNDINGS: dict[RoundingMode, Callable[[Number], Number]] = {
    "floor": floor,
    "ceiling": ceil,
    "zero": trunc,
    "nearest": lambda value: floor(value + rational(1, 2)),
}


class Given(NamedTuple):
    """A step whose setpoint is not left to the stepper. Only the hold of a point overrules it."""

    name: Name
    request: Vector
    setpoint: Vector
    part: int | None = None
    """As in `Step`."""


class Control(NamedTuple):
    """What the loop remembers of a step besides its error."""

    name: Name
    part: Corners
    steps: int
    """For how many more that part holds."""


class State(NamedTuple):
    """Of a run, with what its last step did."""

    error: Vector
    control: Control | None = None
    """None before the first step, and where the loop remembers nothing."""
    setpoint: Vector = ()
    held: bool = False
    clamping: Clamping = ()

    @property
    def engaged(self) -> bool:
        return bool(self.clamping)


def _ends(box: Box | None) -> list[Vector] | None:
    return None if box is None else list(map(to_vector, box))


def _clamped(value: Vector, box: Sequence[Vector] | None) -> Vector:
    if box is None:
        return value
    return tuple([min(max(c, low), high) for c, (low, high) in zip(value, box, strict=True)])


def _changes(before: Vector, after: Vector) -> list[int]:
    return [(new > old) - (new < old) for old, new in zip(before, after, strict=True)]


class Stepper:
    def __init__(self, problem: Problem) -> None:
        self.problem, clamp = problem, problem.clamp or Clamp()
        (self.carry,) = to_vector([problem.dynamics.carried])
        self._error_box, self._input_box = _ends(clamp.error), _ends(clamp.input)
        self._dwell = dwells_of(problem)
        self._parts = {
            name: list(map(corners_of, feasible.pieces))
            for name, feasible in problem.sets.items()
            if problem.dwell and not feasible.is_listed
        }
        self._polytopes = {
            part: InMetric([(ConvexHull, part)], metric_of(problem))
            for parts in self._parts.values()
            for part in parts
        }
        self._has_hysteresis = problem.dynamics.hysteresis > 0
        self._step = to_vector([problem.rounding.step])[0] if problem.rounding else None

    def rounded(self, value: Vector) -> Vector:
        if self.problem.rounding is None:
            return value
        to_whole = _ROUNDINGS[self.problem.rounding.mode]
        return tuple([to_whole(c / self._step) * self._step for c in value])

    def carried(self, error: Vector) -> Vector:
        """What reaches the next step. Outside an image, a kernel gives it all of its weight."""
        return self.rounded(scale(self.carry, error))

    def kept(self, carried: Vector) -> Vector:
        """What the clamp on the error leaves of it."""
        return _clamped(carried, self._error_box)

    def input(self, carried: Vector, request: Vector) -> tuple[Vector, Clamping]:
        """z, and what the clamps did on the way."""
        kept = _clamped(carried, self._error_box)
        total = add(kept, request)
        z = _clamped(total, self._input_box)
        if kept == carried and z == total:
            return z, ()
        return z, tuple(zip(_changes(carried, kept), _changes(total, z), strict=True))

    def last(self, control: Control | None, name: Name) -> Vector | None:
        """The setpoint that hysteresis starts from in a step of this set."""
        return control.part[0] if self._has_hysteresis and control and control.name == name else None

    def _part(self, turn: Turn | Given, y: Vector, control: Control | None) -> Corners:
        """That of a step which is not held: the one given, or else the last or the first that holds y."""
        if (parts := self._parts.get(turn.name)) is None:
            return (y,)
        if isinstance(turn, Given) and turn.part is not None:
            return parts[turn.part]
        tried = [control.part, *parts] if control and control.part in parts else parts
        return next((part for part in tried if self._polytopes[part].nearest(y) == y), (y,))

    def _held(self, turn: Turn | Given, z: Vector, part: Corners) -> Vector:
        if len(part) == 1:
            return part[0]
        return turn.setpoint if isinstance(turn, Given) else self._polytopes[part].nearest(z)

    def step(self, state: State, turn: Turn | Given) -> State:
        return self.answer(self.carried(state.error), turn, state.control)

    def answer(self, carried: Vector, turn: Turn | Given, control: Control | None = None) -> State:
        z, clamping = self.input(carried, turn.request)
        if control is not None and control.steps > 0 and control.name == turn.name:
            y = self._held(turn, z, control.part)
            return State(sub(z, y), control._replace(steps=control.steps - 1), y, True, clamping)
        last = self.last(control, turn.name)
        y = turn.setpoint if isinstance(turn, Given) else turn.member.chosen(z, last, turn.wish)
        if self._dwell or self._has_hysteresis:
            part = self._part(turn, y, control)
            switches = control is None or control.part != part
            control = Control(turn.name, part, self._dwell.get((turn.name, part), 1) - 1 if switches else 0)
        return State(sub(z, y), control, y, False, clamping)


class Tap(NamedTuple):
    """A pixel passes this share of its error to the one so far below and to the right of it."""

    down: int
    right: int
    weight: Number


def taps_of(kernel: Matrix) -> list[Tap]:
    cells = [(i, j, weight) for i, row in enumerate(kernel) for j, weight in enumerate(to_vector(row))]
    first = next(place for place, (_, _, weight) in enumerate(cells) if weight)
    own_row, own_column, _ = cells[first - 1]
    return [Tap(i - own_row, j - own_column, weight) for i, j, weight in cells if weight]


class Scan:
    """An image that is dithered row by row from left to right. Error that falls off an edge is lost."""

    def __init__(self, stepper: Stepper, width: int) -> None:
        assert stepper.problem.kernel is not None
        self._stepper, self._width, self._taps = stepper, width, taps_of(stepper.problem.kernel)
        self._nothing, self._pixel = zero(stepper.problem.dimension), 0
        self._spread: dict[int, Vector] = {}
        """What has reached each of the pixels to come."""
        rounding = stepper.problem.rounding
        self._of_tap = stepper.rounded if rounding and rounding.each == "tap" else tuple
        self.control: Control | None = None
        """Of the pixel before."""

    @property
    def carried(self) -> Vector:
        """Into the next pixel."""
        return self._stepper.rounded(self._spread.get(self._pixel, self._nothing))

    def step(self, turn: Turn | Given) -> State:
        state = self._stepper.answer(self.carried, turn, self.control)
        self.control = state.control
        self._spread.pop(self._pixel, None)
        for down, right, weight in self._taps:
            if 0 <= self._pixel % self._width + right < self._width:
                later = self._pixel + down * self._width + right
                share = self._of_tap(scale(weight, state.error))
                self._spread[later] = add(self._spread.get(later, self._nothing), share)
        self._pixel += 1
        return state
