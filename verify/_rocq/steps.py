"""The steps of a run as Runs.v takes them: each with the weights and conditions that make it real."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from .._geometry.vectors import (
    Number,
    Vector,
    add,
    centroid,
    dot,
    rational,
    scale,
    sub,
    to_point,
    to_vector,
    zero,
)
from .._model.errors import InternalError
from ..checker._rules.control import Control
from ..checker._rules.runs import Step
from .encoding import Encoding, in_hull
from .formulas import (
    BEFORE,
    INPUT,
    REQUEST,
    REQUEST_WEIGHT,
    SEEN,
    SETPOINT,
    Conjunction,
    Formula,
    both,
    equal,
    form,
    var,
)
from .loop import Corners, HeaterPowers, StatedDevice, StatedLoop, Triangles
from .prover import solved

_OFF, _ON, _FREE = range(3)
_NOT_REAL = "the checker has accepted a step that Rocq would not"


class GivenStep(NamedTuple):
    """`given` in Runs.v."""

    set: int
    part: int
    held: int
    request: Vector
    setpoint: Vector
    noise: Vector
    conditions: Vector
    request_weights: Vector
    setpoint_weights: Vector


class Standing(NamedTuple):
    """`state` in Loop.v."""

    set: int
    part: int
    held: int
    conditions: Vector
    error: Vector
    control: Control | None = None


def _solution(formula: Formula, fixed: dict[int, Vector], block: int, size: int) -> Vector:
    """A block's values, with which the formula holds beside those of other blocks."""
    values = [equal(var(own, axis), c) for own, vector in fixed.items() for axis, c in enumerate(vector)]
    solution = solved(both(Conjunction(len(values), values.__getitem__), formula))
    if solution is None:
        raise InternalError(_NOT_REAL)
    return tuple(solution.value_of(var(block, axis))[0] for axis in range(size))


def weights_in(corners: Corners, point: Vector, amount: Number = 1) -> Vector:
    if amount == 1 and point in corners:
        return (*zero(corners.index(point)), rational(1))
    formula = in_hull(REQUEST_WEIGHT, corners, form(amount), REQUEST)
    return _solution(formula, {REQUEST: point}, REQUEST_WEIGHT, len(corners))


def _shares(heaters: HeaterPowers, locks: Vector, point: Vector) -> Vector:
    """How far each heater is on. The free ones are turned up in order."""
    missing = -point[0] - sum(power for power, lock in zip(heaters.powers, locks, strict=True) if lock == _ON)
    shares = []
    for power, lock in zip(heaters.powers, locks, strict=True):
        shares.append(min(missing / power, 1) if lock == _FREE else lock)
        missing -= shares[-1] * power if lock == _FREE else 0
    return to_vector(shares)


def _locks(heaters: HeaterPowers, x: Vector, y: Vector, errors: Iterable[Vector]) -> Vector:
    """Those of a member that the checker's inner moves know, in which y is an end."""
    powers, largest = heaters.powers, heaters.powers.index(max(heaters.powers))
    least, most = min(errors := list(errors))[0], max(errors)[0]
    for rest, own in ((_OFF, _OFF), (_ON, _ON), (_OFF, _FREE), (_ON, _FREE), (_FREE, _FREE)):
        locks = [own if index == largest else rest for index in range(len(powers))]
        free = [power for power, lock in zip(powers, locks, strict=True) if lock == _FREE]
        high = -sum(power for power, lock in zip(powers, locks, strict=True) if lock == _ON)
        low = high - sum(free)
        stays_high = y[0] == high and all(-2 * least <= power for power in free)
        stays_low = y[0] == low and all(2 * most <= power for power in free)
        if low <= x[0] <= high and (stays_high or stays_low):
            return to_vector(locks)
    raise InternalError(_NOT_REAL)


def _conditions(own: StatedDevice, x: Vector, y: Vector, errors: Iterable[Vector]) -> Vector:
    """Under which the set has the request x, and y is nearest with each of the errors."""
    if isinstance(own.setpoints, HeaterPowers):
        return _locks(own.setpoints, x, y, errors)
    return (max(x[0], y[0]),) if isinstance(own.setpoints, Triangles) else ()


def _widest(own: StatedDevice) -> Vector:
    """The conditions under which a set has all its requests."""
    if isinstance(own.setpoints, HeaterPowers):
        return to_vector([_FREE] * len(own.setpoints.powers))
    return (own.setpoints.p_max,) if isinstance(own.setpoints, Triangles) else ()


class Elaborator:
    def __init__(self, loop: StatedLoop) -> None:
        self._loop, self._problem, self._encoding = loop, loop.checked, Encoding(loop)
        self._weights, self._noise = cache(self._weights_of), cache(self._noise_for)
        self._places = [{part: k for k, part in enumerate(own.parts)} for own in loop.sets]

    def _weights_of(self, s: int, conditions: Vector, point: Vector, part: int | None) -> Vector:
        """Of a setpoint in a part, or else of a request."""
        own = self._loop.sets[s]
        if isinstance(own.setpoints, HeaterPowers):
            return _shares(own.setpoints, conditions, point)
        if isinstance(own.setpoints, Triangles):
            return weights_in(own.setpoints.corners, point, conditions[0])
        if part is None and own.requests:
            corners, headroom = own.requests
            middle = scale(headroom, centroid(corners))
            return weights_in(tuple(add(scale(1 - headroom, corner), middle) for corner in corners), point)
        return weights_in(sum(own.parts, ()) if part is None else own.parts[part], point)

    def _noise_for(self, before: Vector, s: int, k: int, z: Vector, y: Vector) -> Vector:
        picks = self._encoding.picks_for(INPUT, s, k)
        return sub(_solution(picks, {BEFORE: before, INPUT: z, SETPOINT: y}, SEEN, len(z)), z)

    def _part(self, s: int, y: Vector, control: Control | None) -> int:
        places, parts = self._places[s], self._loop.sets[s].parts
        if control and control.hold:
            found = places.get(tuple(map(to_vector, control.hold.part)))
        elif (y,) in places or len(parts) == 1:
            found = places.get((y,), 0)
        else:
            found = next((k for k, part in enumerate(parts) if part[0] <= y <= part[-1]), None)
        if found is None:
            raise InternalError(_NOT_REAL)
        return found

    def input_of(self, errors: Sequence[Vector], x: Vector) -> Vector:
        rounding, dynamics = self._loop.rounding, self._problem.dynamics
        if rounding:
            carried = rounding.received(list(map(to_point, errors)))
        else:
            carried = to_point(dot(self._loop.weights, axis) for axis in zip(*errors, strict=True))
        return to_vector(dynamics.clamped_input(carried, to_point(x))[0])

    def start(self, error: Vector, first: Step | None) -> Standing:
        s = self._loop.index[first.name] if first else 0
        return Standing(s, -1, 0, _widest(self._loop.sets[s]), error)

    def step(
        self, before: Standing, z: Vector, step: Step, following: Step | None, shifts: Sequence[Vector] = ()
    ) -> tuple[GivenStep, Standing]:
        """The conditions also suit the error after each of the `shifts`."""
        loop, automaton = self._loop, self._problem.control
        s, x, y = loop.index[step.name], to_vector(step.x), to_vector(step.y)
        error, control = sub(z, y), None
        if automaton.has_holds:
            part = step.part or automaton.part_of(before.control, step.name, step.y)
            control = automaton.after(before.control, step.name, part)
        k, held = self._part(s, y, control), control.hold.steps if control and control.hold else 0

        served = (to_vector(following.x) if following else y) if loop.is_persistent else x
        conditions = _conditions(loop.sets[s], served, y, [error, *(add(error, shift) for shift in shifts)])
        now = Standing(s, k, held, conditions, error, control)
        asked = before if loop.is_persistent else now
        is_free = loop.noise and not automaton.hold_in_force(before.control, step.name)
        noise = self._noise((before.set, before.part), s, k, z, y) if is_free else ()
        x_weights: Vector = ()
        if loop.initial_is_z and before.part < 0:
            x = zero(len(x))  # the first error has it
        else:
            x_weights = self._weights(asked.set, asked.conditions, x, None)
        return GivenStep(
            s, k, held, x, y, noise, conditions, x_weights, self._weights(s, conditions, y, k)
        ), now

    def one_pass(
        self, before: Standing, steps: Sequence[Step], following: Step | None, shifts: Sequence[Vector] = ()
    ) -> tuple[list[GivenStep], Standing]:
        givens = []
        for step, after in zip(steps, [*steps[1:], following], strict=True):
            is_first_z = self._loop.initial_is_z and before.part < 0
            z = before.error if is_first_z else self.input_of([before.error], to_vector(step.x))
            given, before = self.step(before, z, step, after, shifts)
            givens.append(given)
        return givens, before
