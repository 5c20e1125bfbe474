"""Convex polytopes as formulas."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property

from .._geometry.polyhedron import Polyhedron, corners
from .._geometry.vectors import to_fraction, to_point, to_vector
from .._model.exact import Point, Vertices
from .terms import Term, Terms, compare, every, inner, some

Inequalities = Sequence[tuple[Point, Term]]
"""Each pair (a, b) stands for a·x ≤ b."""


def satisfies(inequalities: Inequalities, point: Terms) -> Term:
    return every(compare(inner(a, point), "<=", b) for a, b in inequalities)


def satisfies_any(union: Iterable[Inequalities], point: Terms) -> Term:
    return some(satisfies(inequalities, point) for inequalities in union)


class ConvexPiece:
    """A polytope of the geometry, described in the `Fraction`s that terms are made of."""

    def __init__(self, polyhedron: Polyhedron) -> None:
        self.polyhedron = polyhedron

    @classmethod
    def hull(cls, points: Iterable[Point]) -> "ConvexPiece":
        return cls(Polyhedron.hull(map(to_vector, points)))

    @cached_property
    def vertices(self) -> Vertices:
        return tuple(map(to_point, self.polyhedron.vertices))

    @cached_property
    def corners(self) -> Vertices:
        """The vertices, counter-clockwise in the plane."""
        return tuple(map(to_point, corners(self.polyhedron)))

    @cached_property
    def inequalities(self) -> list[tuple[Point, Fraction]]:
        return [(to_point(a), to_fraction(b)) for a, b in self.polyhedron.constraints]

    @cached_property
    def faces(self) -> list[Vertices]:
        """The vertices of each face, the polytope itself included."""
        return [tuple(map(to_point, face)) for face, _ in self.polyhedron.faces()]

    def contains(self, point: Terms) -> Term:
        return satisfies(self.inequalities, point)
