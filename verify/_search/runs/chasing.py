"""Follows the divergence of a cut disc in a real run of short rational numbers.

The nearest point of a circle is rational only if z lies on a ray through a rational point of it. So each
request gives way a little, to put z on such a ray.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle, islice
from math import floor
from typing import NamedTuple

from ..._geometry.cut_discs import CutDisc
from ..._geometry.discs import unit_near
from ..._geometry.nearest import ConvexHull, UnionOf
from ..._geometry.roots import root_below
from ..._geometry.vectors import (
    Number,
    Vector,
    add,
    dot,
    rational,
    scale,
    sub,
    to_point,
    to_vector,
    towards,
    zero,
)
from ..._model.problem import Name, Problem
from ..._model.sets import Disc, DiscMember
from ..._model.trajectory import Block, Step, Trajectory
from ..._runs.driving import Ending
from ..._runs.members import members_in
from ..._runs.stepping import State
from ..chords import Chase, InForce, across

_MOST_STEPS = 10_000
"""The checker takes some seconds for as many."""
_FINENESS = 30
"""Steering costs about this part of what a round gains."""
_HALVINGS = 20
"""Of the move along the flat side, where a whole one would take z past the end of the arc."""
_ROOT_BITS = 64


class _Leg(NamedTuple):
    member: InForce
    requests: Callable[[Vector], Iterator[Vector]] | None = None
    """Those to try next, given the error. Without them the set rests."""


def _ray(chase: Chase, z: Vector) -> tuple[Vector, Number]:
    """A rational direction near that of z, and a spacing for lengths along it."""
    size = max(*map(abs, z), chase.radius)
    offset = abs(across(chase.flat.normal, z)) or size
    parts = 10 ** len(str(floor(_FINENESS * size**2 / (chase.radius * offset))))
    return unit_near((float(z[0] / size), float(z[1] / size)), parts), _short(offset / parts)


def _along_the_side(chase: Chase, error: Vector) -> Iterator[Vector]:
    """Ever further from its end."""
    nearer, end = chase.flat.nearer, chase.flat.end
    for halvings in range(_HALVINGS):
        share = (1 - rational(1, _FINENESS)) / 2**halvings
        ray, _ = _ray(chase, add(error, towards(nearer, end, share)))
        slope = across(ray, sub(nearer, end))
        on_the_ray = slope and across(ray, add(error, nearer)) / slope
        yield towards(nearer, end, on_the_ray if 0 < on_the_ray <= 1 else share)


def _at_the_tip(chase: Chase, error: Vector) -> Iterator[Vector]:
    ray, spacing = _ray(chase, add(error, chase.tip))
    if (room := chase.radius**2 - across(ray, error) ** 2) >= 0:
        length = dot(ray, error) + root_below(room, _ROOT_BITS)
        request = sub(scale(floor(length / spacing) * spacing, ray), error)
        if chase.circle.nearest(request) == request:
            yield request
    yield chase.tip


def _short(spacing: Number) -> Number:
    """A power of ten that is no larger."""
    return rational(10) ** (len(str(spacing.numerator)) - len(str(spacing.denominator)) - 1)


def _legs(problem: Problem, chase: Chase) -> list[_Leg]:
    def resting(name: Name) -> _Leg:
        feasible = problem.sets[name]
        shape = feasible.largest if isinstance(feasible, Disc) else members_in(problem, name)[0]
        return _Leg(InForce(name, shape))

    there, back = chase.ways
    return [
        _Leg(chase.flat.member, partial(_along_the_side, chase)),
        *map(resting, there),
        _Leg(chase.circle, partial(_at_the_tip, chase)),
        *map(resting, back),
    ]


def _inwards(chase: Chase, error: Vector) -> Iterator[Vector]:
    """Requests of the circle's member that take some of the error away."""
    shape = chase.circle.shape
    assert isinstance(shape, DiscMember)
    centre = to_vector([sum(shape.p_range) / 2, 0])
    opposite = CutDisc(shape, _short(chase.radius / _FINENESS**2)).nearest(sub(centre, error))
    for halvings in range(_HALVINGS):
        z = add(error, towards(centre, opposite, (1 - rational(1, _FINENESS)) / 2**halvings))
        ray, spacing = _ray(chase, z)
        request = sub(scale(floor(dot(ray, z) / spacing) * spacing, ray), error)
        if chase.circle.nearest(request) == request and chase.circle.nearest(add(error, request)) is not None:
            yield request


def _suits(z: Vector, legs: Sequence[_Leg], first: int) -> bool:
    """Whether all setpoints are rational from this leg on, until one moves z again."""
    leg = legs[first % len(legs)]
    return leg.member.nearest(z) is not None and (leg.requests is not None or _suits(z, legs, first + 1))


def _turns(problem: Problem, chase: Chase, start: Vector, request: Vector) -> Iterator[tuple[Step, Vector]]:
    """Each step with its error. They end where no request gives a rational setpoint."""
    legs, error, name = _legs(problem, chase), start, chase.circle.name
    is_askew = across(chase.flat.normal, start) and not problem.initial_is_state
    if is_askew and {name, chase.flat.member.name} <= set(problem.successors(name)):
        while any(error):  # from the side, z could meet an irrational corner
            if not (request := next(_inwards(chase, error), ())):
                return
            y = chase.circle.nearest(z := add(error, request))
            assert y is not None
            error = sub(z, y)
            yield chase.circle.step(request, y), error
        request = chase.tip
    for following, leg in enumerate(cycle(legs), 1):
        if not request or (y := leg.member.nearest(z := add(error, request))) is None:
            return
        error = sub(z, y)
        yield leg.member.step(request, y), error
        offered = leg.requests(error) if leg.requests else [y]
        request = next((x for x in offered if _suits(add(error, x), legs, following)), ())


def chased(problem: Problem, chase: Chase, ends: Ending) -> Trajectory | None:
    """None if it takes too long, or meets an irrational corner."""
    request = chase.tip if chase.circle.name == chase.flat.member.name else chase.flat.nearer
    starts = UnionOf([ConvexHull(list(map(to_vector, piece))) for piece in problem.initial or [[zero(2)]]])
    start = sub(starts.nearest(request), request) if problem.initial_is_state else starts.nearest(zero(2))
    steps = []
    for step, error in islice(_turns(problem, chase, start, request), _MOST_STEPS):
        steps.append(step)
        if ends(State(error)):
            return Trajectory(to_point(start), (Block(tuple(steps)),))
    return None
