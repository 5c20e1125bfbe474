"""Distances in a problem's metric, and shapes that find their nearest points by it."""

from collections.abc import Sequence
from functools import cached_property

from .._geometry.least_squares import fit
from .._geometry.nearest import Convex, ConvexHull, Shape
from .._geometry.vectors import Number, dot, to_vector, unit
from .._geometry.weighted import Embedding, InMetric, Part
from .._model.dynamics import Matrix


class Metric(Embedding):
    def __init__(self, matrix: Matrix | None, dimension: int) -> None:
        self._dimension = dimension
        # On a line, all metrics have the same nearest points.
        self.matrix = [to_vector(row) for row in matrix] if matrix and dimension > 1 else None
        super().__init__(self.matrix)

    @cached_property
    def distortion(self) -> Number:
        """If u is no longer than v, no coordinate of u exceeds this multiple of the largest one of v.

        That is because uᵢ² ≤ (M⁻¹)ᵢᵢ·uᵀMu. The square root is left out, which only makes it larger.
        """
        axes = [unit(self._dimension, axis) for axis in range(self._dimension)]
        rows = self.matrix or axes
        inverse_diagonal = [dot(fit(rows, axis), axis) for axis in axes]
        return max(inverse_diagonal) * sum(abs(entry) for row in rows for entry in row)

    def shape(self, euclidean: Shape, parts: Sequence[Part]) -> Shape:
        """The same set of points, which is the union of `parts`."""
        return _Weighted(self, euclidean, parts) if self.matrix else euclidean

    def polytope(self, euclidean: Convex) -> Shape:
        """Its points are listed only if there is a metric. An empty one is left to report itself."""
        if self.matrix and euclidean.points:
            return self.shape(euclidean, [(ConvexHull, euclidean.points)])
        return euclidean


class _Weighted(InMetric):
    """A shape whose hull, which no metric changes, is that of its Euclidean twin."""

    def __init__(self, metric: Metric, euclidean: Shape, parts: Sequence[Part]) -> None:
        super().__init__(parts, metric.matrix)
        self._euclidean = euclidean

    @property
    def hull(self) -> Convex:
        return self._euclidean.hull
