"""Exact nearest points in a metric M, by the Euclidean methods of `nearest.py`.

M has no rational square root as a rule. But it is BᵀB for a rational B with more rows than columns, since
every positive rational is a sum of squares. So B carries the metric into a larger Euclidean space.
"""

from collections.abc import Callable, Iterator, Sequence
from math import isqrt

from .least_squares import fit
from .nearest import Shape, union_of
from .vectors import Number, Vector, dot, rational, scale, sub

Part = tuple[Callable[[Sequence[Vector]], Shape], Sequence[Vector]]
"""A kind of shape, and the points that it is made of."""


def _roots_of_squares(total: Number) -> Iterator[Number]:
    """Rationals whose squares sum to `total`. Each round halves the digits of what is left."""
    denominator = int(total.denominator)
    left = int(total.numerator) * denominator
    while left:
        root = isqrt(left)
        yield rational(root, denominator)
        left -= root * root


class Embedding:
    """A linear map B with ‖B·v‖² = vᵀMv, for a symmetric positive definite M. None is the identity."""

    def __init__(self, matrix: Sequence[Vector] | None) -> None:
        self._rows: list[Vector] = []
        rest = list(matrix or ())
        for axis in range(len(rest)):  # completes the square in one coordinate after the other
            pivot = rest[axis][axis]
            form = scale(rational(1, pivot), rest[axis])
            self._rows += [scale(root, form) for root in _roots_of_squares(pivot)]
            rest = [sub(row, scale(row[axis], form)) for row in rest]

    def image(self, point: Vector) -> Vector:
        """Euclidean products of these images are the products in the metric."""
        return tuple([dot(row, point) for row in self._rows]) if self._rows else point

    def preimage(self, image: Vector) -> Vector:
        return fit(list(zip(*self._rows, strict=True)), image)

    def square(self, vector: Vector) -> Number:
        image = self.image(vector)
        return dot(image, image)


class InMetric(Embedding):
    """The union of some parts, with distances in a metric. Of two that are equally near, the first wins."""

    def __init__(self, parts: Sequence[Part], matrix: Sequence[Vector] | None) -> None:
        super().__init__(matrix)
        self._images = union_of([build(list(map(self.image, points))) for build, points in parts])
        self._listed = {self.image(point): point for _, points in parts for point in points} if matrix else {}
        """Spares solving for the preimage of a listed point."""

    def nearest(self, target: Vector) -> Vector:
        found = self._images.nearest(self.image(target))
        return (self._listed.get(found) or self.preimage(found)) if self._rows else found
