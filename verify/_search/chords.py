"""Finds the divergence of a disc that is sometimes cut.

Under persistent prediction, a request along a flat side moves z sideways. A request for the tip of a circle
that faces the same way then turns z back, and carries it a little further out. checker/_rules/divergence.py
says why that never ends. For discs alone there is no other way to diverge: see docs/paper.md.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

from .._geometry.cut_discs import CutDisc
from .._geometry.roots import rational_root, root_below
from .._geometry.vectors import (
    Number,
    Vector,
    centroid,
    dot,
    rational,
    scale,
    to_fraction,
    to_point,
    to_vector,
    zero,
)
from .._model.divergence import Divergence
from .._model.problem import Name, Problem
from .._model.sets import Disc, DiscMember, Family, Points, Polytope
from .._model.trajectory import Step
from .._runs.members import Member, Turn, members_in

_BITS = 10
"""Of an irrational end of a chord."""


class InForce(NamedTuple):
    """A member of a set."""

    name: Name
    shape: DiscMember | Member

    def nearest(self, z: Vector) -> Vector | None:
        """None where it is irrational."""
        own = self.shape
        return own.nearest(z) if isinstance(own, Member) else CutDisc(own, spacing=1).rational_nearest(z)

    def step(self, x: Vector, y: Vector) -> Step:
        if isinstance(self.shape, Member):
            return Turn(self.shape, x).step(y)
        return Step(self.name, to_point(x), to_point(y), disc=self.shape)


class Flat(NamedTuple):
    """A side of a member, with its outward normal of length 1."""

    member: InForce
    normal: Vector
    end: Vector
    nearer: Vector
    """A setpoint of that side which is nearer to the origin than the end."""


class Chase(NamedTuple):
    """A flat side, and a member of a disc whose circle has the same normal."""

    flat: Flat
    circle: InForce
    radius: Number
    ways: tuple[list[Name], list[Name]]
    """The sets that must come between: on the way to the circle, and back."""

    @property
    def tip(self) -> Vector:
        return scale(self.radius, self.flat.normal)


def across(a: Vector, b: Vector) -> Number:
    return a[0] * b[1] - a[1] * b[0]


def chords_of(name: Name, disc: Disc) -> Iterator[Flat]:
    """The longest on each side."""
    radius = disc.largest.radius
    for side, key, (low, high) in zip((-1, 1), ("p_min", "p_max"), disc.ranges[1:], strict=True):
        if abs(cut := min(max(Fraction(0), low), high)) < radius:
            member = InForce(name, disc.largest._replace(**{key: cut}))
            p, square = to_vector((cut, radius**2 - cut**2))
            yield Flat(member, to_vector((side, 0)), (p, root_below(square, _BITS)), (p, rational(0)))


def _flats(problem: Problem, name: Name) -> Iterator[Flat]:
    """Of polygons only those whose normal is rational, as the tip must be."""
    feasible = problem.sets[name]
    if isinstance(feasible, Disc):
        yield from chords_of(name, feasible)
    for member in members_in(problem, name) if isinstance(feasible, Points | Polytope | Family) else ():
        for normal, offset in member.hull.constraints:
            side = sorted((y for y in member.points if dot(normal, y) == offset), key=lambda y: dot(y, y))
            nearer, end = side[0] if feasible.is_listed else centroid(side), side[-1]
            length = rational_root(rational(dot(normal, normal)))
            if length and dot(nearer, nearer) < dot(end, end):
                yield Flat(InForce(name, member), scale(1 / length, normal), end, nearer)


def _circle_facing(disc: Disc, normal: Vector) -> Number | None:
    """The radius of a large member whose arc passes through that direction."""
    (least, greatest), (_, p_min, p_max) = to_vector(disc.radius), to_vector(disc.largest)
    for radius in (greatest, p_max if normal[0] > 0 else -p_min, least):
        p = radius * normal[0]
        is_uncut = (p_min < p or p_min == p == -radius) and (p < p_max or p_max == p == radius)
        if is_uncut and radius > 0 and least <= radius <= greatest:
            return radius
    return None


def _ways_from(problem: Problem, start: Name) -> dict[Name, list[Name]]:
    """For each set that can come later, the fewest that must come between."""
    ways: dict[Name, list[Name]] = {name: [] for name in problem.successors(start)}
    queue = list(ways)
    for name in queue:
        for following in problem.successors(name):
            if following not in ways:
                ways[following] = [*ways[name], name]
                queue.append(following)
    return ways


def chases(problem: Problem) -> list[Chase]:
    """The fastest in each direction, and the fastest of them first."""
    discs = {name: own for name, own in problem.sets.items() if isinstance(own, Disc)}
    if not (discs and problem.persistent and problem.dynamics.can_rest):
        return []
    ways, found = cache(partial(_ways_from, problem)), []
    for flat in (flat for name in problem.sets for flat in _flats(problem, name)):
        for name, disc in discs.items():
            radius = _circle_facing(disc, flat.normal)
            if radius and name in ways(own := flat.member.name) and own in ways(name):
                circle = InForce(name, disc.largest._replace(radius=to_fraction(radius)))
                found.append(Chase(flat, circle, radius, (ways(own)[name], ways(name)[own])))
    fastest = {chase.flat.normal: chase for chase in sorted(found, key=_rank)}
    return sorted(fastest.values(), key=_rank, reverse=True)


def _rank(chase: Chase) -> tuple[Number, Vector]:
    """By what a step adds to the cube of the error, as `derive disc` has it."""
    growth = chase.radius * across(chase.flat.normal, chase.flat.end) ** 2
    return growth / (2 + sum(map(len, chase.ways))), chase.flat.normal


def described(problem: Problem, chase: Chase) -> Divergence:
    """A cure is named only where it is known to bound the whole problem.

    Headroom pulls requests towards a disc's centre, and so does nothing at a tip that is the centre. With
    perfect prediction, no step in a convex set enlarges the error.
    """
    sets, flat = list(problem.sets.values()), chase.flat
    is_curable = {
        "carry": not problem.initial_is_state,
        "clamp": not problem.initial_is_state,
        "headroom": all(isinstance(s, Disc) and not 0 < s.radius[0] == abs(s.centre[0]) for s in sets),
        "prediction": all(isinstance(s, Disc | Polytope | Family) or len(s.hull_points) == 1 for s in sets),
        "pv": len(sets) == 1 and flat.normal[0] > 0,
    }
    return Divergence(
        ((flat.member.name, to_point(flat.end)), (chase.circle.name, to_point(chase.tip))),
        to_point(flat.normal),
        to_point(zero(2)),
        tuple(key for key, cures in is_curable.items() if cures),
        nearer=to_point(flat.nearer),
    )
