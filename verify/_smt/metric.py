"""What "nearest" means, as formulas."""

from collections.abc import Sequence
from fractions import Fraction
from typing import cast

from .._geometry import vectors
from .._geometry.polyhedron import Polyhedron
from .._model.dynamics import Matrix
from .._model.exact import Point, Vertices, sub
from .pieces import ConvexPiece, satisfies
from .terms import ZERO, Term, Terms, compare, difference, every, inner, minus, over, shifted, times

_MANY_SITES = 16
_PRUNING_UP_TO = 3
"""With more sites, and up to this dimension, it pays to drop the bisectors that others imply."""


class Metric:
    """The distance whose square is vᵀMv."""

    def __init__(self, matrix: Matrix | None = None) -> None:
        """None is the identity."""
        self._matrix = matrix

    def weighted(self, vector: Terms) -> Terms:
        """Mv. All else here is written in terms of it, and is right for any positive definite M."""
        return vector if self._matrix is None else [inner(row, vector) for row in self._matrix]

    def product(self, a: Terms, b: Terms) -> Term:
        return inner(self.weighted(a), b)

    def squared_distance(self, a: Terms, b: Terms) -> Term:
        gap = difference(a, b)
        return self.product(gap, gap)

    def prefers(self, z: Terms, site: Point, other: Point) -> Term:
        """`site` is no farther from z than `other` is. The squares of z cancel, so this is linear."""
        bisector = over(minus(self.product(other, other), self.product(site, site)), Fraction(2))
        return compare(self.product(sub(other, site), z), "<=", bisector)

    def prefers_to_all(self, z: Terms, site: Point, sites: Vertices) -> Term:
        if len(sites) <= _MANY_SITES or len(site) > _PRUNING_UP_TO:
            return every(self.prefers(z, site, other) for other in sites)
        own, matrix = vectors.to_vector(site), list(map(vectors.to_vector, self._matrix or ()))
        bisectors = []
        for other in map(vectors.to_vector, sites):
            gap = vectors.sub(other, own)
            normal = tuple(vectors.dot(row, gap) for row in matrix) or gap
            bisectors.append((normal, vectors.dot(normal, vectors.add(other, own)) / 2))
        return satisfies(ConvexPiece(Polyhedron.from_constraints(len(site), bisectors)).inequalities, z)

    def is_projection(self, piece: ConvexPiece, z: Terms, y: Terms, anchor: Terms) -> Term:
        """y is the nearest point of the piece to z: no vertex lies ahead of y, seen along z − y.

        `anchor` is y, or any point with the same product with z − y; a constant one keeps this linear.
        """
        error = difference(z, y)
        behind = (compare(self.product(difference(v, anchor), error), "<=", ZERO) for v in piece.vertices)
        return every([piece.contains(y), *behind])

    def in_cone(self, error: Terms, normals: Sequence[Point], weights: Terms) -> Term:
        """The weighted error is the combination of the normals with these weights, none negative."""
        conditions = [compare(ZERO, "<=", weight) for weight in weights]
        for axis, coordinate in enumerate(self.weighted(error)):
            conditions.append(compare(coordinate, "=", inner([a[axis] for a in normals], weights)))
        return every(conditions)

    def affine_projection(self, face: Vertices, z: Terms) -> Terms:
        """The nearest point to z in the affine hull of a face."""
        result: Terms = face[0]
        for direction in self._orthogonal_basis(face):
            result = shifted(result, self._component(difference(z, face[0]), direction))
        return result

    def _component(self, vector: Terms, direction: Point) -> Terms:
        share = over(self.product(direction, vector), self.product(direction, direction))
        return [times(c, share) for c in direction]

    def _orthogonal_basis(self, face: Vertices) -> list[Point]:
        """Of the directions within the face, by Gram and Schmidt."""
        basis: list[Point] = []
        for vertex in face[1:]:
            edge = sub(vertex, face[0])
            for earlier in basis:
                edge = sub(edge, cast(Point, self._component(edge, earlier)))
            if any(edge):
                basis.append(edge)
        return basis
