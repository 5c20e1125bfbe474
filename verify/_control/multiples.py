"""Arithmetic in whole steps: rounding, and the multiples of the step that lie in a polytope."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from heapq import merge
from operator import mul

from .._geometry.double_description import IntegerVector, dual_cone
from .._geometry.nearest import Convex, ConvexHull, distance_squared
from .._geometry.vectors import Number, Vector, centroid, integral, rational, scale, to_vector
from .._model.dynamics import Rounding, RoundingMode

_HALF = rational(1, 2)
_MODES: dict[RoundingMode, Callable[[Number], Number]] = {
    "floor": math.floor,
    "ceiling": math.ceil,
    "zero": math.trunc,
    "nearest": lambda value: math.floor(value + _HALF),
}
_MOST_ROWS = 100_000
"""Once it has evaluated so many inequalities, the search for a nearest multiple makes do with its best."""


class WholeSteps:
    """The key `rounding`."""

    def __init__(self, rounding: Rounding) -> None:
        (self.step,) = to_vector([rounding.step])
        self.each_tap, self._mode = rounding.each == "tap", rounding.mode

    def rounded(self, vector: Vector) -> Vector:
        step, mode = self.step, _MODES[self._mode]
        return tuple([mode(c / step) * step for c in vector])

    def __contains__(self, vector: Vector) -> bool:
        return not any(c % self.step for c in vector)


class Multiples:
    """The multiples of the step in a polytope, of which there must be one. It stands in for the polytope."""

    def __init__(self, polytope: Convex, grid: WholeSteps) -> None:
        self.polytope, self._grid = polytope, grid

    @property
    def hull(self) -> Convex:
        return self.polytope

    @property
    def points(self) -> Sequence[Vector]:
        return self.vertices

    @cached_property
    def vertices(self) -> tuple[Vector, ...]:
        """Those of the polytope, each moved to the nearest multiple in it."""
        moved = [self.nearest(vertex) for vertex in self.polytope.vertices]
        return (
            self.polytope.vertices if tuple(moved) == self.polytope.vertices else ConvexHull(moved).vertices
        )

    def __contains__(self, point: Vector) -> bool:
        return point in self._grid and point in self.polytope

    def nearest(self, target: Vector) -> Vector:
        step = self._grid.step
        wanted = scale(1 / step, target)
        if (rounded := scale(step, _nearest_whole(wanted))) in self.polytope:
            return rounded
        projection = scale(1 / step, self.polytope.nearest(target))
        return scale(step, self._whole_points.nearest(wanted, projection))

    @cached_property
    def _whole_points(self) -> "_WholePoints":
        return _WholePoints([scale(1 / self._grid.step, vertex) for vertex in self.polytope.vertices])


def _nearest_whole(point: Vector) -> IntegerVector:
    return tuple([int(_MODES["nearest"](c)) for c in point])


def _outwards(values: range, centre: Number) -> Iterator[int]:
    """By their distance from the centre."""
    split = max(math.ceil((centre - values.start) / values.step), 0)
    return merge(values[split:], reversed(values[:split]), key=lambda value: abs(value - centre))


class _WholePoints:
    """Those of a polytope, found by slicing it along one axis after the other."""

    def __init__(self, vertices: Sequence[Vector]) -> None:
        self._shadows = [self._rows_of({v[: axis + 1] for v in vertices}) for axis in range(len(vertices[0]))]
        """For each axis, rows r with r·(1, p) ≥ 0 on the polytope's shadow on the axes up to that one."""
        likely = map(_nearest_whole, (*vertices, centroid(vertices)))
        self._known = [p for p in likely if all(_product(row, p) >= 0 for row in self._shadows[-1])]

    @staticmethod
    def _rows_of(points: set[Vector]) -> list[IntegerVector]:
        return dual_cone([tuple(map(int, integral((rational(1), *p))[0])) for p in sorted(points)])

    @cached_property
    def _equations(self) -> list[IntegerVector | None]:
        """For each axis, a row by which the axes before it fix its value, if the shadow is flat."""
        return [
            next((row for row in rows if row[-1] and scale(-1, row) in rows), None) for rows in self._shadows
        ]

    def _values(self, before: IntegerVector) -> range:
        """Those that the next coordinate can take."""
        axis = len(before)
        bounds = [(_product(row, before), row[-1]) for row in self._shadows[axis]]
        low = max([-(rest // slope) for rest, slope in bounds if slope > 0])
        high = min([rest // -slope for rest, slope in bounds if slope < 0])
        if not (equation := self._equations[axis + 1] if axis + 1 < len(self._shadows) else None):
            return range(low, high + 1)
        # A flat polytope may have few whole points. Skip the values after which the next is a fraction.
        rest, slope, divisor = _product(equation, before), equation[-2], abs(equation[-1])
        common = math.gcd(slope, divisor)
        if rest % common:
            return range(0)
        stride = divisor // common
        remainder = -rest // common * pow(slope // common, -1, stride)
        return range(low + (remainder - low) % stride, high + 1, stride)

    def nearest(self, target: Vector, projection: Vector) -> IntegerVector:
        """A point that is r away from the target's projection is at least r² further from it, in squares."""
        least = distance_squared(projection, target)
        best = min(((distance_squared(p, target) - least, p) for p in self._known), default=None)
        rows = 0

        def search(before: IntegerVector, spent: Number) -> None:
            nonlocal best, rows
            axis, values = len(before), self._values(before)
            rows += len(self._shadows[axis])
            if axis + 1 < len(target):
                for value in _outwards(values, projection[axis]):
                    further = spent + (value - projection[axis]) ** 2
                    if best and (further >= best[0] or rows > _MOST_ROWS):
                        return
                    search((*before, value), further)
            elif values:
                point = (*before, next(_outwards(values, target[axis])))
                found = distance_squared(point, target) - least, point
                best = min(best or found, found)

        search((), 0)
        assert best, "the reader has found a multiple"
        return best[1]


def _product(row: IntegerVector, point: IntegerVector) -> int:
    """With (1, point), as far as the point goes."""
    return sum(map(mul, row, (1, *point)))
