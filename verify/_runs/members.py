"""Feasible sets as a run meets them: one concrete set of setpoints, and the requests that it takes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, assert_never

from .._geometry.grids import grid_corners, grid_points_near
from .._geometry.nearest import ConvexHull, FiniteSet, Halfspaces
from .._geometry.polyhedron import Polyhedron
from .._geometry.sums import combinations_of
from .._geometry.vectors import (
    Number,
    Vector,
    add,
    dot,
    farthest,
    rational,
    scale,
    sub,
    to_fraction,
    to_point,
    to_vector,
    unit,
)
from .._geometry.weighted import InMetric
from .._model.errors import InputError
from .._model.problem import Name, Problem
from .._model.sets import Alternatives, Disc, Family, Heaters, HeaterStates, Points, Polytope, Sum, Union
from .._model.trajectory import Step
from .._system.choices import Choices
from .._system.dynamics import bandings_of, metric_of, request_points, requests_of
from .._system.slips import step_of


class Part(NamedTuple):
    points: Sequence[Vector]
    is_convex: bool
    """Whether the part is the hull of the points, or just the points."""


@dataclass(frozen=True, eq=False)
class Member:
    """A set, or one of those that heaters or a family stand for."""

    problem: Problem
    name: Name
    parts: Sequence[Part]
    parameter: Number | None = None
    heaters: HeaterStates | None = None
    either: Alternatives = ()

    @cached_property
    def points(self) -> list[Vector]:
        """Setpoints whose hull is that of the member."""
        return [point for part in self.parts for point in part.points]

    @cached_property
    def hull(self) -> Polyhedron:
        return Polyhedron.hull(self.points)

    @cached_property
    def request_points(self) -> Sequence[Vector]:
        """Real requests whose hull holds all. With rounding it may miss a few at the rim of very many."""
        if self.problem.rounding:
            return grid_corners(self.requests, step_of(self.problem))
        return request_points(self.problem, self.name, self.points)

    @cached_property
    def requests(self) -> Polyhedron:
        """With rounding, just its points of the grid are real."""
        return Polyhedron.hull(request_points(self.problem, self.name, self.points))

    @cached_property
    def request_hull(self) -> Polyhedron:
        """Its vertices are real requests."""
        return Polyhedron.hull(self.request_points) if self.problem.rounding else self.requests

    def requests_near(self, point: Vector) -> list[Vector]:
        """Real ones, for a point of `requests`. The first is the nearest that is found."""
        if self.problem.rounding is None:
            return [point]
        return grid_points_near(self.requests, point, step_of(self.problem)) or [
            min(self.request_points, key=lambda x: dot(sub(x, point), sub(x, point)))
        ]

    @cached_property
    def _shape(self) -> InMetric:
        parts = [(ConvexHull if is_convex else FiniteSet, points) for points, is_convex in self.parts]
        return InMetric(parts, metric_of(self.problem))

    def nearest(self, z: Vector) -> Vector:
        """Of two setpoints that are equally near, the first wins."""
        return self._shape.nearest(z)

    @cached_property
    def choices(self) -> Choices:
        """Of a list of points."""
        return Choices(self.problem, self.name)

    def chosen(self, z: Vector, last: Vector | None = None, wish: Vector | None = None) -> Vector:
        """One that `choice` allows after the last setpoint: the wish, or that of the noise nearest zero."""
        if wish is not None and self.choices.of(wish, last).holds(sub(z, wish)):
            return wish
        if self.problem.choice is None:
            return self.nearest(z)
        noisy = tuple(
            c + min(max(0, low), high) for c, (low, high) in zip(z, self.choices.noise, strict=True)
        )
        return self.choices.plain(noisy[0], last) if len(z) == 1 else self.nearest(noisy)


class _LongSum(Member):
    """Its `parts` are a sketch, in which all but a few gaps are closed."""

    def nearest(self, z: Vector) -> Vector:
        feasible = self.problem.sets[self.name]
        assert isinstance(feasible, Sum)
        return combinations_of(feasible).member(self.either).nearest(z)


class Turn(NamedTuple):
    """What the adversary chooses for a step."""

    member: Member
    request: Vector
    wish: Vector | None = None
    """A setpoint of a list, which is taken if ties or noise allow it."""

    @property
    def name(self) -> Name:
        return self.member.name

    def step(self, setpoint: Vector) -> Step:
        member = self.member
        parameter = None if member.parameter is None else to_fraction(member.parameter)
        x, y = to_point(self.request), to_point(setpoint)
        return Step(member.name, x, y, parameter, member.heaters, either=member.either)


def _heater_members(problem: Problem, name: Name, powers: Vector) -> list[Member]:
    """The two ends of the range, and the widest gap."""
    off, largest = (rational(0),), max(powers)
    setpoints: dict[HeaterStates, list[Vector]] = {
        ((), ()): [off],
        (tuple(range(len(powers))), ()): [(-sum(powers),)],
        ((), (powers.index(largest),)): [off, (-largest,)],
    }
    return [Member(problem, name, [Part(y, False)], heaters=states) for states, y in setpoints.items()]


def _family_members(problem: Problem, name: Name, family: Family) -> list[Member]:
    """Those at the vertices of the polytope of all (y, t). Their hull is that of the whole family."""
    requests_of(problem, name)  # refuses a family with an empty or an unbounded member
    d, (low, high) = family.dimension, to_vector((family.low, family.high))
    normals, offsets, slopes = list(map(to_vector, family.normals)), family.offsets, family.slopes
    lifted = [(*normal, -slope) for normal, slope in zip(normals, to_vector(slopes), strict=True)]
    pairs = Halfspaces([*lifted, unit(d + 1, d, -1), unit(d + 1, d)], (*to_vector(offsets), -low, high))
    members = []
    for parameter in sorted({vertex[-1] for vertex in pairs.vertices}):
        corners = Halfspaces(normals, add(to_vector(offsets), scale(parameter, to_vector(slopes)))).vertices
        members.append(Member(problem, name, [Part(corners, True)], parameter))
    return members


def _parts(feasible: Points | Polytope | Union) -> list[Part]:
    return [Part(list(map(to_vector, part.points)), not part.is_listed) for part in feasible.parts]


def _sum_members(problem: Problem, name: Name, feasible: Sum) -> list[Member]:
    """With bands, those that reach farthest and those with the widest gaps."""
    if (banding := bandings_of(problem).get(name)) is None:
        return [Member(problem, name, _parts(own), either=either) for either, own in feasible.members.items()]
    members: list[Member] = []
    for either in dict.fromkeys([*feasible.extreme_members, *(gap.either for gap in banding.gaps)]):
        hull = combinations_of(feasible).member(either).hull.points
        gaps = {gap.ends for gap in banding.gaps if gap.either == either}
        ends = sorted([hull[0], hull[-1], *((end,) for gap in gaps for end in gap)])
        parts = [Part(pair, True) for pair in zip(ends[::2], ends[1::2], strict=True)]
        members.append(_LongSum(problem, name, parts, either=either))
    return members


def members_in(problem: Problem, name: Name) -> list[Member]:
    match feasible := problem.sets[name]:
        case Points() | Polytope() | Union():
            return [Member(problem, name, _parts(feasible))]
        case Sum():
            return _sum_members(problem, name, feasible)
        case Heaters():
            return _heater_members(problem, name, to_vector(feasible.powers))
        case Family():
            return _family_members(problem, name, feasible)
        case Disc():
            raise InputError("a run cannot take a set of the kind disc")
        case _:
            assert_never(feasible)


def members_of(problem: Problem) -> dict[Name, list[Member]]:
    """For each set, enough members to reach as far as the set does in every direction."""
    return {name: members_in(problem, name) for name in problem.sets}


def farthest_turn(members: Iterable[Member], direction: Vector) -> Turn:
    turns = (Turn(member, farthest(member.request_points, direction)) for member in members)
    return max(turns, key=lambda turn: dot(direction, turn.request))
