"""Voronoi cells and normal cones, in the distance by which a setpoint is nearest.

These are polyhedra, and so need PPL. `weighted.py` finds single nearest points in a metric without it.
"""

from collections.abc import Iterable, Sequence

from .least_squares import fit
from .polyhedron import Polyhedron
from .vectors import Number, Vector, dot, scale, sub, zero

_FIRST_RIVALS = 24
"""The nearest so many close most cells. The others are then tested against the cell's few vertices."""


class Metric:
    def __init__(self, matrix: Sequence[Vector] | None = None) -> None:
        """Symmetric and positive definite; None for the identity."""
        self._matrix = matrix

    def weighted(self, vector: Vector) -> Vector:
        return vector if self._matrix is None else tuple(dot(row, vector) for row in self._matrix)

    def square(self, vector: Vector) -> Number:
        return dot(vector, self.weighted(vector))

    def voronoi_cell(self, site: Vector, sites: Sequence[Vector]) -> Polyhedron:
        """The errors e for which no other site is nearer to `site` + e."""
        gaps = sorted((self.square(gap), gap) for gap in (sub(other, site) for other in sites))
        bisectors = [(scale(2, self.weighted(gap)), square) for square, gap in gaps if square]
        cell = Polyhedron.from_constraints(len(site), bisectors[:_FIRST_RIVALS])
        further = bisectors[_FIRST_RIVALS:]
        if further and not cell.rays:  # a rival over twice as far away as the farthest vertex cuts nothing
            reach = 4 * max(map(self.square, cell.vertices))
            further = [(a, square) for a, square in further if square < reach]
        return cell.cut(further) if further else cell

    def normal_cone(self, normals: Iterable[Vector], d: int) -> Polyhedron:
        """The errors e for which a polytope's point y, at which these normals meet, is nearest to y + e."""
        if self._matrix is not None:
            normals = [fit(self._matrix, normal) for normal in normals]  # M⁻¹ times each
        return Polyhedron.hull([zero(d)], normals)


def voronoi_cell(site: Vector, sites: Sequence[Vector]) -> Polyhedron:
    """The Euclidean cell, as seen from its site. Unbounded cells stay unbounded."""
    return Metric().voronoi_cell(site, sites)
