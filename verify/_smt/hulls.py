"""Polytopes as formulas: membership, and the nearest point of each face's plane."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property

from .._geometry.plane import corners
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import to_fraction, to_point, to_vector
from .._model.exact import Point, Vertices, dot, sub
from .._model.sets import Family, FeasibleSet, Heaters, Points, Union
from .terms import ZERO, Term, Terms, compare, difference, every, inner, shifted, times, total

Rows = Sequence[tuple[Point, Term]]


def satisfies(rows: Rows, point: Terms) -> Term:
    return every(compare(inner(a, point), "<=", b) for a, b in rows)


def member_rows(family: Family, parameter: Term) -> Rows:
    rows = zip(family.normals, family.offsets, family.slopes, strict=True)
    return [(a, total([b, times(slope, parameter)])) for a, b, slope in rows]


def in_range(family: Family, parameter: Term) -> Term:
    return every([compare(family.low, "<=", parameter), compare(parameter, "<=", family.high)])


class Hull:
    def __init__(self, points: Iterable[Point]) -> None:
        self.polyhedron = Polyhedron.hull(map(to_vector, points))
        self.vertices: Vertices = tuple(map(to_point, self.polyhedron.vertices))
        self.rows = [(to_point(a), to_fraction(b)) for a, b in self.polyhedron.constraints]

    def holds(self, point: Terms) -> Term:
        return satisfies(self.rows, point)

    @property
    def corners(self) -> Vertices:
        return tuple(map(to_point, corners(self.polyhedron)))

    @cached_property
    def faces(self) -> list[Vertices]:
        return [tuple(map(to_point, face)) for face, _ in self.polyhedron.faces()]

    def is_nearest(self, z: Terms, y: Terms, anchor: Terms) -> Term:
        """y is the nearest point to z: (z − y)·(v − y) ≤ 0 at every vertex v.

        `anchor` is y, or any point with the same product with z − y; a constant one keeps this linear.
        """
        error = difference(z, y)
        behind = (compare(inner(difference(v, anchor), error), "<=", ZERO) for v in self.vertices)
        return every([self.holds(y), *behind])


def foot(face: Vertices, z: Terms) -> Terms:
    """The nearest point to z in the affine hull of a face."""
    basis: list[Point] = []
    for vertex in face[1:]:
        edge = sub(vertex, face[0])
        for other in basis:
            share = dot(edge, other) / dot(other, other)
            edge = sub(edge, tuple(share * c for c in other))
        if any(edge):
            basis.append(edge)
    result: Terms = face[0]
    for edge in basis:
        length = inner(edge, difference(z, face[0]))
        result = shifted(result, [times(c / dot(edge, edge), length) for c in edge])
    return result


def squared_distance(a: Terms, b: Terms) -> Term:
    gap = difference(a, b)
    return inner(gap, gap)


def convex_parts(feasible: Union) -> list[Hull]:
    """A single point is a part too."""
    return [
        Hull(points)
        for part in feasible.parts
        for points in ([(p,) for p in part.points] if isinstance(part, Points) else [part.points])
    ]


def lifted(family: Family, low: Fraction, high: Fraction) -> Polyhedron:
    """The pairs (y, t) with y in member t, for low ≤ t ≤ high."""
    pad = (ZERO,) * family.dimension
    members = zip(family.normals, family.offsets, family.slopes, strict=True)
    rows = [((*a, -slope), b) for a, b, slope in members]
    rows += [((*pad, Fraction(1)), high), ((*pad, Fraction(-1)), -low)]
    return Polyhedron.from_constraints(family.dimension + 1, rows)


def requests(feasible: FeasibleSet) -> Hull:
    """Every request that the set, or some member of it, admits."""
    if isinstance(feasible, Family):
        return Hull(to_point(v[:-1]) for v in lifted(feasible, feasible.low, feasible.high).vertices)
    if isinstance(feasible, Heaters):
        return Hull([(-sum(feasible.powers, ZERO),), (ZERO,)])
    if isinstance(feasible, Union):
        return Hull(p for part in feasible.parts for p in part.points)
    return Hull(feasible.points)
