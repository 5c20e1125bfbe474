"""The passage between exact vectors and the floats that steer strategy iteration."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Number, Vector, add, dot, rational, sub

Floats = NDArray[np.float64]


def length(normal: Vector) -> Number:
    """A rational close to the norm, however long the numbers are."""
    largest = rational(max(map(abs, normal)))
    return largest * rational(float(np.linalg.norm([float(c / largest) for c in normal])))


def direction(normal: Vector) -> Floats:
    size = length(normal)
    return np.array([float(c / size) for c in normal])


class Frame:
    """Coordinates in which a polytope lies near the origin and is about 1,000 across."""

    def __init__(self, polytope: Polyhedron) -> None:
        self.centre = polytope.inner_point()
        self.unit = rational(2) ** (polytope.magnitude - 10)

    def shifts(self, vectors: Iterable[Vector]) -> Floats:
        return np.array([[float(c / self.unit) for c in v] for v in vectors])

    def points(self, vectors: Iterable[Vector]) -> Floats:
        return self.shifts(sub(v, self.centre) for v in vectors)

    def offset(self, normal: Vector, offset: Number) -> float:
        """normal·x ≤ offset as a distance along the unit normal."""
        return float((offset - dot(normal, self.centre)) / length(normal) / self.unit)

    def exact_offset(self, normal: Vector, offset: float) -> Number:
        """The inverse of `offset`, on a binary grid so that the numbers stay short."""
        grid = self.unit / 2**40
        return round((rational(offset) * self.unit * length(normal) + dot(normal, self.centre)) / grid) * grid

    def exact_points(self, points: Floats) -> list[Vector]:
        return [add(self.centre, tuple(rational(c) * self.unit for c in point)) for point in points.tolist()]

    def guard(self, guard: Polyhedron, probes: Sequence[Vector]) -> tuple[Floats, Floats]:
        """The unit normals of its sides, and for each side and probe p the offset that keeps s + p inside."""
        room = [[self.offset(a, b - dot(a, p)) for p in probes] for a, b in guard.constraints]
        return np.array([direction(a) for a, _ in guard.constraints]), np.array(room)
