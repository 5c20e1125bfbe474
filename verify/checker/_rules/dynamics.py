"""How an error is carried from step to step. Nothing else in the checker knows.

A step takes z = clamp_input(clamp_error(round(carry·e)) + x) to a setpoint y, and gives the error z − y.
`Dynamics.step` is that definition. It is affine once each clamp is held to one side, its *pattern*, and the
maps for proofs and the images of polytopes are read off it. `carried` does the same for a whole polytope.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import product
from typing import Literal, NamedTuple, assert_never

from .fields import MAX_DIGITS, Invalid
from .moves import Move
from .polygons import hull, spanned
from .polyhedra import (
    Number,
    Point,
    Polyhedron,
    Ray,
    Row,
    add,
    at_most,
    opposite,
    ray_of,
    reduced,
    scale,
    sub,
    unit,
)
from .rounding import Rounding

Prediction = Literal["perfect", "persistent"]
Interval = Point
Pattern = tuple[int, ...]
"""For each interval of the clamps: −1 at or below it, 0 within it, and 1 at or above it."""
SIDES = (-1, 0, 1)

_MAX_BITS = 4 * MAX_DIGITS
"""Of the carry's power over a hold."""


class Effect(NamedTuple):
    error: Point
    state: Point
    unclamped: Point
    """The value that met each interval of the clamps."""


class MoveImage(NamedTuple):
    """What a move makes of a polytope. The next states are worked out only on request."""

    move: Move
    errors: Sequence[Ray]
    states: Callable[[], Sequence[Polyhedron]]


def side_rows(side: int, interval: Interval, along: Row) -> list[Row]:
    """The rows that keep one coordinate on that side of an interval."""
    low, high = interval
    if side < 0:
        return [at_most(along, low)]
    if side > 0:
        return [at_most(opposite(along), -high)]
    return [at_most(opposite(along), -low), at_most(along, high)]


def clamped(values: Point, box: Sequence[Interval], pattern: Pattern | None) -> Point:
    if not box:
        return values
    if pattern is None:
        return tuple([min(max(value, low), high) for value, (low, high) in zip(values, box, strict=True)])
    options = [(low, value, high) for value, (low, high) in zip(values, box, strict=True)]
    return tuple([option[side + 1] for option, side in zip(options, pattern, strict=True)])


def _clamped_parts(polytope: Polyhedron, box: Sequence[Interval]) -> list[Polyhedron]:
    """Polytopes whose union is the clamped polytope. The clamp is affine on each part that it is cut into."""
    if not box:
        return [polytope]
    parts = [polytope]
    for axis, interval in enumerate(box):
        slabs = [side_rows(side, interval, unit(axis, len(box))) for side in SIDES]
        parts = [cut for part in parts for slab in slabs if (cut := part.cut(slab)).spanning]
    images = {frozenset(clamped(vertex, box, None) for vertex in part.vertices) for part in parts}
    return [hull(image) for image in images if not any(image < other for other in images)]


_shared_hull = lru_cache(maxsize=64)(hull)  # the moves of a set lift their source in the same way


class Dynamics(NamedTuple):
    prediction: Prediction
    carry: Number
    error_clamp: Sequence[Interval]
    input_clamp: Sequence[Interval]
    rounding: Rounding | None = None
    """With it no step is affine. Patterns and images are then for `Problem.relaxed`, which has none."""

    @property
    def state_is_error(self) -> bool:
        """If not, the state is z, and the x of a step is the request that follows its y."""
        match self.prediction:
            case "perfect":
                return True
            case "persistent":
                return False
            case _:
                assert_never(self.prediction)

    @property
    def intervals(self) -> list[Interval]:
        return [*self.error_clamp, *self.input_clamp]

    def patterns(self) -> Iterator[Pattern]:
        return product(SIDES, repeat=len(self.intervals))

    def engages(self, unclamped: Point, doubt: Number = 0) -> bool:
        """Whether a clamp changes one of these values, even if they are off by the doubt."""
        values = zip(unclamped, self.intervals, strict=True)
        return any(value + doubt < low or value - doubt > high for value, (low, high) in values)

    def one_pattern(self, outcomes: Sequence[Effect]) -> bool:
        """Whether one pattern fits all these steps."""
        for index, (low, high) in enumerate(self.intervals):
            values = [outcome.unclamped[index] for outcome in outcomes]
            least, greatest = min(values), max(values)
            if not (greatest <= low or high <= least or low <= least <= greatest <= high):
                return False
        return True

    def clamped_input(self, carried: Point, x: Point, pattern: Pattern | None = None) -> tuple[Point, Point]:
        """z from the error that is carried in, and the values that met the clamps."""
        split = len(self.error_clamp)
        total = add(clamped(carried, self.error_clamp, pattern and pattern[:split]), x)
        z = clamped(total, self.input_clamp, pattern and pattern[split:])
        return z, (carried if self.error_clamp else ()) + (total if self.input_clamp else ())

    def received(self, error: Point) -> Point:
        """What a step gets of the last error; with a kernel, if every tap brings that one."""
        if self.rounding:
            return self.rounding.received([error] * len(self.rounding.weights))
        return error if self.carry == 1 else scale(self.carry, error)

    def input_of(self, error: Point, x: Point, pattern: Pattern | None = None) -> tuple[Point, Point]:
        return self.clamped_input(self.received(error), x, pattern)

    def step(
        self, state: Point, x: Point, y: Point, pattern: Pattern | None = None, count: int = 1
    ) -> Effect:
        """The last of `count` equal steps. There may be several only if nothing clamps or rounds them."""
        if count > 1:
            state = self._repeated(state, x, y, count - 1)
        if self.state_is_error:
            z, unclamped = self.input_of(state, x, pattern)
            error = sub(z, y)
            return Effect(error, error, unclamped)
        error = sub(state, y)
        return Effect(error, *self.input_of(error, x, pattern))

    def _repeated(self, state: Point, x: Point, y: Point, count: int) -> Point:
        """Each step multiplies the state by the carry, and adds what it makes of zero."""
        shift = self.step(scale(0, state), x, y).state
        weight = self.sum_of_powers(count)
        return add(scale(1 - weight * (1 - self.carry), state), scale(weight, shift))

    def sum_of_powers(self, count: int) -> Number:
        """Of the carry: the first so many, from 1."""
        if self.carry == 1:
            return count
        if count * self.carry.denominator.bit_length() > _MAX_BITS:
            raise Invalid("limit", "problem.dwell", "the carry's power over a hold has too many digits")
        return (1 - Fraction(self.carry) ** count) / (1 - self.carry)

    def carried(self, errors: Polyhedron, requests: Polyhedron) -> list[Polyhedron]:
        """Polytopes whose union is all that `input_of` makes of these errors and requests."""
        if self.carry != 1:
            kept, whole = self.carry.as_integer_ratio()
            errors = spanned([reduced([whole * e[0], *[kept * c for c in e[1:]]]) for e in errors.spanning])
        sums = [part.plus(requests) for part in _clamped_parts(errors, self.error_clamp)]
        return [part for total in sums for part in _clamped_parts(total, self.input_clamp)]

    def images(self, source: Polyhedron, moves: Sequence[Move], count: int = 1) -> Iterator[MoveImage]:
        """Where x and y are independent, the two halves of a step are taken in turn, with no lifting."""
        inputs = cache(partial(self.carried, source))
        following = cache(lambda errors, requests: self.carried(spanned(errors), requests))
        for move in moves:
            if count > 1 or not move.independent:
                yield from self._lifted_images(source, move, count)
            elif self.state_is_error:
                for errors in filter(None, map(move.errors, inputs(move.factors[0]))):
                    yield MoveImage(move, errors, partial(_alone, errors))
            elif errors := move.errors(source):
                yield MoveImage(move, errors, partial(following, tuple(errors), move.factors[0]))

    def _lifted_images(self, source: Polyhedron, move: Move, count: int) -> Iterator[MoveImage]:
        """Puts the error, the values before the clamps and the next state end to end, and cuts there."""
        d = source.ambient_dim
        zero = (0,) * d
        choices = [sum(parts, ()) for parts in product(*[factor.vertices for factor in move.factors])]

        def lift(state: Point, choice: Point, pattern: Pattern) -> Point:
            outcome = self.step(state, choice[:d], choice[d:], pattern, count)
            return outcome.error + outcome.unclamped + (() if self.state_is_error else outcome.state)

        for pattern in self.patterns():
            constant = lift(zero, zero + zero, pattern)
            by_state = _shared_hull(tuple(lift(state, zero + zero, pattern) for state in source.vertices))
            by_choice = hull(sub(lift(zero, choice, pattern), constant) for choice in choices)
            rows = [row + (0,) * (len(constant) - d) for row in move.cell]
            for index, (side, interval) in enumerate(zip(pattern, self.intervals, strict=True)):
                rows += side_rows(side, interval, unit(d + index, len(constant)))
            if lifted := by_state.plus(by_choice).cut(rows).vertices:
                errors = [ray_of(point[:d]) for point in lifted]
                states = errors if self.state_is_error else [ray_of(point[-d:]) for point in lifted]
                yield MoveImage(move, errors, partial(_alone, states))


def _alone(points: Sequence[Ray]) -> list[Polyhedron]:
    return [spanned(points)]
