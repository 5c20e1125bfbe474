"""Exact nearest points in a metric M, by the Euclidean methods of `nearest.py`.

M has no rational square root as a rule. But it is BᵀB for a rational B with more rows than columns, since
every positive rational is a sum of squares. So B carries the metric into a larger Euclidean space.
"""

from collections.abc import Callable, Iterator, Sequence
from math import isqrt

from .least_squares import fit
from .nearest import Shape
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
    """A linear map B with ‖B·v‖² = vᵀMv, for a symmetric positive definite M."""

    def __init__(self, matrix: Sequence[Vector]) -> None:
        self._rows: list[Vector] = []
        rest = list(matrix)
        for axis in range(len(rest)):  # completes the square in one coordinate after the other
            pivot = rest[axis][axis]
            form = scale(rational(1, pivot), rest[axis])
            self._rows += [scale(root, form) for root in _roots_of_squares(pivot)]
            rest = [sub(row, scale(row[axis], form)) for row in rest]

    def image(self, point: Vector) -> Vector:
        return tuple([dot(row, point) for row in self._rows])

    def preimage(self, image: Vector) -> Vector:
        return fit(list(zip(*self._rows, strict=True)), image)


class InMetric:
    """The shape that `build` makes of some points, with distances in a metric. None is the identity."""

    def __init__(
        self,
        build: Callable[[Sequence[Vector]], Shape],
        points: Sequence[Vector],
        matrix: Sequence[Vector] | None,
    ) -> None:
        self._embedding = None if matrix is None else Embedding(matrix)
        images = list(map(self._image, points))
        self._shape, self._listed = build(images), dict(zip(images, points, strict=True))

    def _image(self, point: Vector) -> Vector:
        return point if self._embedding is None else self._embedding.image(point)

    def nearest(self, target: Vector) -> Vector:
        found = self._shape.nearest(self._image(target))
        if self._embedding is None:
            return found
        return self._listed.get(found) or self._embedding.preimage(found)

    def square(self, vector: Vector) -> Number:
        image = self._image(vector)
        return dot(image, image)


class UnionInMetric:
    """Of two parts that are equally near, the first wins."""

    def __init__(self, parts: Sequence[Part], matrix: Sequence[Vector] | None) -> None:
        self._parts = [InMetric(build, points, matrix) for build, points in parts]

    def nearest(self, target: Vector) -> Vector:
        candidates = [part.nearest(target) for part in self._parts]
        if len(candidates) == 1:
            return candidates[0]
        return min(candidates, key=lambda point: self._parts[0].square(sub(point, target)))
