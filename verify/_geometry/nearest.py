"""Exact nearest points of finite sets, polytopes and unions, without PPL or NumPy.

There are two methods. A finite set compares its points. A polytope, whether it is given by points or by
inequalities, becomes a non-negative least squares problem in one more dimension (Lawson and Hanson).
"""

from collections.abc import Sequence
from functools import cached_property
from operator import mul
from typing import Protocol

from .._model.errors import InputError
from .double_description import IntegerVector, dual_cone
from .least_squares import cone_residual
from .vectors import Number, Vector, add, centroid, dot, integral, rational, scale, sub, zero

# Facets make a test of membership fast. Beyond these sizes a hull may have too many of them.
_FACETED_DIMENSIONS = (2, 3)
_MOST_FACETED_POINTS = 300


class Shape(Protocol):
    """A closed set that is not empty."""

    @property
    def hull(self) -> "Convex": ...

    def nearest(self, target: Vector) -> Vector: ...


class Convex(Shape, Protocol):
    @property
    def points(self) -> Sequence[Vector]:
        """Some points whose hull this is. They can be much cheaper than the vertices alone."""

    @property
    def vertices(self) -> tuple[Vector, ...]: ...

    def __contains__(self, point: Vector) -> bool: ...


def distance_squared(a: Vector, b: Vector) -> Number:
    gap = sub(a, b)
    return dot(gap, gap)


def is_nearest(shape: Shape, point: Vector, target: Vector) -> bool:
    """Whether the point is in the shape and none is nearer to the target. It may be one of several."""
    least = distance_squared(shape.nearest(target), target)
    return bool(distance_squared(point, target) == least) and shape.nearest(point) == point


def _common_denominator(vectors: Sequence[Vector]) -> tuple[list[IntegerVector], int]:
    """Integer vectors, and the one denominator that turns them into these."""
    numerators, denominator = integral(tuple([c for vector in vectors for c in vector]))
    size = len(vectors[0])
    starts = range(0, len(numerators), size)
    return [tuple(map(int, numerators[start : start + size])) for start in starts], int(denominator)


def _homogeneous(point: Vector) -> IntegerVector:
    """A whole multiple of (point, 1)."""
    numerators, denominator = integral(point)
    return (*map(int, numerators), int(denominator))


def _last_axis(dimension: int) -> Vector:
    return (*zero(dimension), 1)


class ConvexHull:
    """The convex hull of some points, in any dimension."""

    def __init__(self, points: Sequence[Vector]) -> None:
        ordered = sorted(set(points))
        dimension = len(ordered[0])
        self.points = ordered if dimension > 1 else sorted({ordered[0], ordered[-1]})
        faceted = dimension in _FACETED_DIMENSIONS and len(ordered) <= _MOST_FACETED_POINTS
        self._facets = dual_cone([_homogeneous(point) for point in ordered]) if faceted else None

    @property
    def hull(self) -> "ConvexHull":
        return self

    @cached_property
    def inequalities(self) -> list[tuple[Vector, Number]]:
        """Pairs (a, b) for a·y ≤ b."""
        facets = self._facets or dual_cone([_homogeneous(point) for point in self.points])
        return [(tuple(rational(-c) for c in normal), rational(offset)) for *normal, offset in facets]

    @cached_property
    def _integer_points(self) -> tuple[list[IntegerVector], int]:
        return _common_denominator(self.points)

    def _cone_over(self, origin: Vector) -> tuple[list[IntegerVector], Number]:
        """The points as seen from `origin`, raised by one more coordinate, as integers; and that height.

        Any height would do. One of about the points' distance needs the fewest pivots.
        """
        points, denominator = self._integer_points
        *apex, apex_denominator = _homogeneous(origin)
        spokes = [
            [p * apex_denominator - a * denominator for p, a in zip(point, apex, strict=True)]
            for point in points
        ]
        height = max([abs(c) for spoke in spokes for c in spoke]) or 1
        return [(*spoke, height) for spoke in spokes], rational(height, denominator * apex_denominator)

    @cached_property
    def _centred_cone(self) -> tuple[Vector, list[IntegerVector], Number]:
        centre = centroid(self.points)
        return centre, *self._cone_over(centre)

    @cached_property
    def vertices(self) -> tuple[Vector, ...]:
        """The points that are outside the hull of the others."""
        if len(self.points) <= 2:
            return tuple(self.points)
        _, columns, _ = self._centred_cone
        others = list(columns)
        found = []
        for point, column in zip(self.points, columns, strict=True):
            others.remove(column)
            if any(cone_residual(others, column)):
                others.append(column)
                found.append(point)
        return tuple(found)

    def __contains__(self, point: Vector) -> bool:
        if len(point) == 1:
            return bool(self.points[0] <= point <= self.points[-1])
        if self._facets:
            lifted = _homogeneous(point)
            return min([sum(map(mul, facet, lifted)) for facet in self._facets]) >= 0
        centre, columns, height = self._centred_cone
        raised, _ = integral((*sub(point, centre), height))
        return not any(cone_residual(columns, tuple(raised)))

    def nearest(self, target: Vector) -> Vector:
        if len(target) == 1:
            return min(max(target, self.points[0]), self.points[-1])
        if self._facets and target in self:
            return target
        # The cone's nearest point to the last axis lies over the hull's nearest point to the target.
        columns, height = self._cone_over(target)
        *offset, last = cone_residual(columns, _last_axis(len(target)))
        return add(target, scale(height / (last - 1), tuple(offset)))


class Halfspaces:
    """The polytope {y : normals[i]·y ≤ offsets[i]}."""

    def __init__(self, normals: Sequence[Vector], offsets: Vector) -> None:
        self._constraints = list(zip(normals, offsets, strict=True))

    @property
    def hull(self) -> "Halfspaces":
        return self

    @property
    def points(self) -> tuple[Vector, ...]:
        return self.vertices

    @cached_property
    def vertices(self) -> tuple[Vector, ...]:
        """From the rays of the cone {(y, t) : t ≥ 0 and normal·y ≤ offset·t}."""
        rows = [(*scale(-1, normal), offset) for normal, offset in self._constraints]
        rows.insert(0, _last_axis(len(rows[0]) - 1))
        rays = dual_cone([tuple(map(int, integral(row)[0])) for row in rows])
        return tuple(sorted(tuple(rational(c, t) for c in y) for *y, t in rays if t))

    def __contains__(self, point: Vector) -> bool:
        return all(dot(normal, point) <= offset for normal, offset in self._constraints)

    def nearest(self, target: Vector) -> Vector:
        """By least distance programming, whose residual vanishes just when there is no point."""
        columns = [(*normal, dot(normal, target) - offset) for normal, offset in self._constraints]
        *offset, last = cone_residual(columns, _last_axis(len(target)))
        if not last:
            raise InputError("the family is empty at this parameter")
        return add(target, scale(rational(1, last), tuple(offset)))


class FiniteSet:
    """Finitely many points. Of two that are equally near, the first wins."""

    def __init__(self, points: Sequence[Vector]) -> None:
        self._points = points
        integers, self._denominator = _common_denominator(points)
        self._rows = [(*point, dot(point, point)) for point in integers]

    @cached_property
    def hull(self) -> ConvexHull:
        return ConvexHull(self._points)

    def nearest(self, target: Vector) -> Vector:
        """Minimises ‖p‖² − 2·p·target, scaled so that it is a product of integer vectors."""
        *numerators, denominator = _homogeneous(target)
        form = [*(-2 * self._denominator * c for c in numerators), denominator]
        scores = [sum(map(mul, row, form)) for row in self._rows]
        return self._points[scores.index(min(scores))]


class UnionOf:
    """Of two parts that are equally near, the first wins."""

    def __init__(self, parts: Sequence[Shape]) -> None:
        self._parts = parts

    @cached_property
    def hull(self) -> ConvexHull:
        return ConvexHull([point for part in self._parts for point in part.hull.points])

    def nearest(self, target: Vector) -> Vector:
        candidates = [part.nearest(target) for part in self._parts]
        return min(candidates, key=lambda point: distance_squared(point, target))


def union_of(parts: Sequence[Shape]) -> Shape:
    return parts[0] if len(parts) == 1 else UnionOf(parts)
