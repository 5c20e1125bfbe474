"""Follows the divergence of a cut disc in a real run of short rational numbers.

The nearest point of a circle is rational only if z lies on a ray through a rational point of it. So each
request gives way a little, to put z on such a ray.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle
from math import floor
from typing import NamedTuple

from ..._geometry.discs import root_below, unit_near
from ..._geometry.nearest import ConvexHull, UnionOf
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
from ..._model.sets import Disc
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
    return unit_near((float(z[0] / size), float(z[1] / size)), parts), offset / parts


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
        length, spacing = dot(ray, error) + root_below(room, _ROOT_BITS), _short(spacing)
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
        return _Leg(
            InForce(name, feasible.largest if isinstance(feasible, Disc) else members_in(problem, name)[0])
        )

    there, back = chase.ways
    return [
        _Leg(chase.flat.member, partial(_along_the_side, chase)),
        *map(resting, there),
        _Leg(chase.circle, partial(_at_the_tip, chase)),
        *map(resting, back),
    ]


def _opening(problem: Problem, chase: Chase) -> tuple[Vector, Vector]:
    """The first error and request, which put z as near to the axis of the chase as they can."""
    request = chase.tip if chase.circle.name == chase.flat.member.name else chase.flat.nearer
    starts = UnionOf([ConvexHull(list(map(to_vector, piece))) for piece in problem.initial or [[zero(2)]]])
    return sub(starts.nearest(request), request) if problem.initial_is_state else starts.nearest(
        zero(2)
    ), request


def _suits(z: Vector, legs: Sequence[_Leg], first: int) -> bool:
    """Whether all setpoints are rational from this leg on, until one moves z again."""
    leg = legs[first % len(legs)]
    return leg.member.nearest(z) is not None and (leg.requests is not None or _suits(z, legs, first + 1))


def chased(problem: Problem, chase: Chase, ends: Ending) -> Trajectory | None:
    """None if it takes too long, or meets an irrational corner."""
    legs, steps = _legs(problem, chase), list[Step]()
    start, request = _opening(problem, chase)
    error = start
    for count, leg in zip(range(1, _MOST_STEPS + 1), cycle(legs), strict=False):
        z = add(error, request)
        if (y := leg.member.nearest(z)) is None:
            break
        steps.append(leg.member.step(request, y))
        error = sub(z, y)
        if ends(State(error)):
            return Trajectory(to_point(start), (Block(tuple(steps)),))
        suitable = (
            (x for x in leg.requests(error) if _suits(add(error, x), legs, count)) if leg.requests else [y]
        )
        if (request := next(iter(suitable), ())) == ():
            break
    return None
