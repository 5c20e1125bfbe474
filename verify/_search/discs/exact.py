"""From a run in floats to one in rationals.

A nearest point of a circle is rational only if z lies on a ray through a rational point of it, so each
request is moved a little to put it there. Likewise a cut, or the radius, is moved to make a corner rational.
Where neither is free to move, the setpoint is written to so many digits that the checker passes it with a
doubt.
"""

from collections.abc import Iterator, Sequence
from math import ceil, sqrt
from typing import NamedTuple

from ..._geometry.cut_discs import CutDisc
from ..._geometry.discs import unit_near
from ..._geometry.nearest import ConvexHull
from ..._geometry.roots import rational_root, root_below
from ..._geometry.vectors import (
    Number,
    Vector,
    add,
    bits,
    centroid,
    dot,
    rational,
    scale,
    signed_axes,
    sub,
    to_point,
    to_vector,
    towards,
)
from ..._model.sets import DiscMember
from ..._model.trajectory import Block, Step, Trajectory
from ..._runs.members import Turn
from ..._runs.stepping import Given, State, Stepper
from .shapes import WIDEST, DiscLoop, DiscShape, Shape, Shares, ranges_of_shares

_DOUBTFUL_BITS = 160
"""Of a setpoint that stands for an irrational one."""
_SHORT_BITS, _MOST_BITS = 400, 40_000
"""Past the first, z is rounded where the request allows. Past the second, the run is given up."""
_ROOM = 4
"""A request is moved in by so many of its last digits, to have room on all sides."""
_ON_THE_CIRCLE = 1e-9


class FloatStep(NamedTuple):
    shape: Shape
    shares: Shares
    request: complex
    setpoint: complex


class FloatRun(NamedTuple):
    start: Vector
    """A corner of the initial set."""
    steps: Sequence[FloatStep]


class ExactRun(NamedTuple):
    trajectory: Trajectory
    is_doubtful: bool
    """Whether some setpoint stands for an irrational one."""


def _cross(a: Vector, b: Vector) -> Number:
    return a[0] * b[1] - a[1] * b[0]


class _Rounder:
    """Rounds to so many decimal digits of the unit."""

    def __init__(self, loop: DiscLoop, digits: int) -> None:
        self.loop, self.parts, self._stepper = loop, 10**digits, Stepper(loop.problem)
        self.state = State(())

    def share(self, value: float) -> Number:
        return rational(round(float(value) * self.parts), self.parts)

    def point(self, point: complex) -> Vector:
        return self.share(point.real) * self.loop.unit, self.share(point.imag) * self.loop.unit

    def ray_near(self, z: Vector, finer: int = 1) -> tuple[Vector, Number]:
        """A unit vector and a length."""
        (point,) = self.loop.points([z]).tolist()
        along = unit_near((point.real, point.imag), 2 * finer * self.parts * ceil(abs(point) or 1))
        return along, self.share(abs(point)) * self.loop.unit

    def input(self, request: Vector) -> Vector:
        return self._stepper.input(self._stepper.carried(self.state.error), request)[0]

    def take(self, step: Given) -> None:
        self.state = self._stepper.step(self.state, step)


class _ExactMember:
    """What is in force in one step."""

    def __init__(self, rounder: _Rounder, step: FloatStep) -> None:
        self._rounder, self.shape = rounder, step.shape
        self._values: Vector = ()
        if isinstance(step.shape, DiscShape):
            self._ranges = ranges_of_shares(step.shape.disc)
            pairs = zip(self._ranges, step.shares, strict=True)
            own = tuple(low + rounder.share(share) * (high - low) for (low, high), share in pairs)
            self._values = next(filter(self._is_member, self._with_rational_corner(own, step)), own)
            self._disc = CutDisc(DiscMember(*to_point(self._values)), rounder.loop.unit / 2**_DOUBTFUL_BITS)
        self.requests = self._requests()

    def _requests(self) -> ConvexHull | CutDisc:
        shape, loop = self.shape, self._rounder.loop
        if not isinstance(shape, DiscShape):
            return ConvexHull(shape.exact.requests.vertices)
        if shape.given:
            return ConvexHull(shape.given.vertices)
        member = CutDisc(DiscMember(*to_point(self._values)), loop.unit / self._rounder.parts)
        return member.shrunk(to_vector([loop.problem.headroom])[0], to_vector(shape.disc.centre))

    def _is_member(self, values: Vector) -> bool:
        return all(min(ends) <= value <= max(ends) for value, ends in zip(values, self._ranges, strict=True))

    def _with_rational_corner(self, own: Vector, step: FloatStep) -> Iterator[Vector]:
        """Members near this one, if the setpoint is an irrational corner."""
        assert isinstance(step.shape, DiscShape)
        (radius, low, high), y = step.shape.member(step.shares), step.setpoint
        index = 2 if abs(y.real - high) <= abs(y.real - low) else 1
        is_corner = max(abs(abs(y) - radius), min(abs(y.real - high), abs(y.real - low))) < _ON_THE_CIRCLE
        if not is_corner or abs(own[index]) >= own[0] or rational_root(own[0] ** 2 - own[index] ** 2):
            return
        for nudge in (0, 2, -2):
            cosine = min(max(float(own[index] / own[0]) + nudge / self._rounder.parts, -1), 1)
            p, _ = unit_near((cosine, sqrt(1 - cosine**2)), 2 * self._rounder.parts)
            yield (*own[:index], own[0] * p, *own[index + 1 :])
            if p:
                yield (own[index] / p, *own[1:])

    def nearest(self, z: Vector) -> Vector | None:
        if isinstance(self.shape, DiscShape):
            return self._disc.rational_nearest(z)
        return self.shape.exact.nearest(z)

    def almost_nearest(self, z: Vector) -> Vector:
        """For an irrational one: a point of the circle beside it, or of the cut just short of it."""
        (radius, low, high), grain = self._values, 2**_DOUBTFUL_BITS
        slope = rational(z[1] * grain // (root_below(dot(z, z), _DOUBTFUL_BITS) + abs(z[0])), grain)
        p, q = scale(radius / (1 + slope**2), ((1 - slope**2) * (1 if z[0] > 0 else -1), 2 * slope))
        return (p, q) if low <= p <= high else self._disc.nearest(z)

    def step(self, x: Vector, y: Vector) -> Step:
        if isinstance(self.shape, DiscShape):
            return Step(
                self.shape.name, to_point(x), to_point(y), disc=_written_member(self.shape, self._values)
            )
        return Turn(self.shape.exact, x).step(y)


def _written_member(shape: DiscShape, values: Vector) -> DiscMember:
    """A cut beyond the circle is put back into the range that the problem gives it."""
    pairs = zip(to_point(values), shape.disc.ranges, strict=True)
    return DiscMember(*(min(max(value, low), high) for value, (low, high) in pairs))


def _requests_near(rounder: _Rounder, wish: Vector, asked: _ExactMember) -> Iterator[Vector]:
    """Real ones. Some are likely to put z on a rational ray, and the first of those rounds it too."""
    z = rounder.input(wish)
    if bits(z) <= _SHORT_BITS:
        yield wish
    others = [asked.requests.nearest(scale(2 * rounder.loop.unit, axis)) for axis in signed_axes(2)]
    room = rational(_ROOM, rounder.parts)
    inner = towards(wish, centroid(others), room)
    along, length = rounder.ray_near(rounder.input(inner))
    moved = add(inner, sub(scale(length, along), rounder.input(inner)))
    if moved in asked.requests:
        yield moved
    yield wish
    for other in others:  # thin requests, or a clamp, leave just a segment of values of z
        end = rounder.input(towards(wish, other, room))
        along, _ = rounder.ray_near(centroid([z, end]), rounder.parts)
        near, far = _cross(along, z), _cross(along, end)
        if near * far < 0:
            yield towards(wish, other, room * near / (near - far))


def exact_run(loop: DiscLoop, run: FloatRun, digits: int) -> ExactRun | None:
    """None if its numbers grow too long."""
    rounder, problem = _Rounder(loop, digits), loop.problem
    start, steps, is_doubtful = run.start, list[Step](), False
    rounder.state, last = State(start), None
    for planned in run.steps:
        member = _ExactMember(rounder, planned)
        asked = (
            member
            if problem.dynamics.state_is_error
            else last or _ExactMember(rounder, planned._replace(shares=WIDEST))
        )
        wish = asked.requests.nearest(rounder.point(planned.request))
        options = _requests_near(rounder, wish, asked)
        if problem.initial_is_state and not steps:
            start, options = sub(start, wish), iter([wish])
            rounder.state = State(start)
        found = ((x, y) for x in options if (y := member.nearest(rounder.input(x))) is not None)
        if (pair := next(found, None)) is None:
            pair, is_doubtful = (wish, member.almost_nearest(rounder.input(wish))), True
        rounder.take(Given(member.shape.name, *pair))
        steps.append(member.step(*pair))
        last = member
        if bits(rounder.state.error) > _MOST_BITS:
            return None
    blocks = (Block(tuple(steps)),) if steps else ()
    return ExactRun(Trajectory(to_point(start), blocks, to_point(rounder.state.error)), is_doubtful)
