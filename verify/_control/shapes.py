"""The set that is in force at one step: its nearest point to a target, and its hull."""

from collections.abc import Sequence
from functools import cached_property
from operator import mul
from typing import Protocol

from .._geometry.vectors import Number, Vector, add, centroid, dot, integral, rational, scale, sub, zero
from .._model.errors import InputError
from .cones import cone_residual
from .facets import Whole, dual_cone

_MOST_FACETED = 300


class Convex(Protocol):
    @property
    def vertices(self) -> tuple[Vector, ...]: ...

    def __contains__(self, point: Vector) -> bool: ...

    def nearest(self, target: Vector) -> Vector: ...


class Shape(Protocol):
    @property
    def hull(self) -> Convex: ...

    def nearest(self, target: Vector) -> Vector: ...


def distance_squared(a: Vector, b: Vector) -> Number:
    gap = sub(a, b)
    return dot(gap, gap)


def _whole(vectors: Sequence[Vector]) -> tuple[list[Vector], Number]:
    """Integer vectors and their common denominator."""
    tops, bottom = integral(tuple([c for vector in vectors for c in vector]))
    size = len(vectors[0])
    return [tuple(map(int, tops[i : i + size])) for i in range(0, len(tops), size)], bottom


def _lifted(point: Vector) -> Whole:
    """A whole multiple of (point, 1)."""
    tops, bottom = integral(point)
    return (*map(int, tops), int(bottom))


class Hull:
    """The convex hull of some points, in any dimension."""

    def __init__(self, points: Sequence[Vector]) -> None:
        ordered = sorted(set(points))
        self._points = ordered if len(ordered[0]) > 1 else sorted({ordered[0], ordered[-1]})
        # Facets make `in` fast, but larger sets may have too many.
        small = len(ordered[0]) in (2, 3) and len(ordered) <= _MOST_FACETED
        self._facets = dual_cone([_lifted(point) for point in ordered]) if small else None

    @property
    def hull(self) -> "Hull":
        return self

    @cached_property
    def _cone(self) -> tuple[Vector, Number, list[Vector]]:
        """The points about their centre, lifted by about their radius so that few pivots are needed."""
        centre = centroid(self._points)
        spokes, bottom = _whole([sub(point, centre) for point in self._points])
        height = max(abs(c) for spoke in spokes for c in spoke) or 1
        return centre, rational(height, bottom), [(*spoke, height) for spoke in spokes]

    @cached_property
    def vertices(self) -> tuple[Vector, ...]:
        if len(self._points) <= 2:
            return tuple(self._points)
        columns = list(self._cone[2])
        found = []
        for point, column in zip(self._points, self._cone[2], strict=True):
            columns.remove(column)
            if any(cone_residual(columns, column)):
                columns.append(column)
                found.append(point)
        return tuple(found)

    def __contains__(self, point: Vector) -> bool:
        if len(point) == 1:
            return bool(self._points[0] <= point <= self._points[-1])
        if self._facets:
            lifted = _lifted(point)
            return min([sum(map(mul, facet, lifted)) for facet in self._facets]) >= 0
        centre, height, columns = self._cone
        return not any(cone_residual(columns, tuple(integral((*sub(point, centre), height))[0])))

    def nearest(self, target: Vector) -> Vector:
        if len(target) == 1:
            return min(max(target, self._points[0]), self._points[-1])
        if self._facets and target in self:
            return target
        spokes, bottom = _whole([sub(point, target) for point in self._points])
        height = max(abs(c) for spoke in spokes for c in spoke) or 1
        # The cone's nearest point to the last axis lies over the hull's nearest point to the target.
        *offset, rest = cone_residual([(*spoke, height) for spoke in spokes], (*zero(len(target)), 1))
        return add(target, scale(rational(height, (rest - 1) * bottom), tuple(offset)))


class Halfspaces:
    """The polytope {y : normals[i]·y ≤ offsets[i]}."""

    def __init__(self, normals: Sequence[Vector], offsets: Vector) -> None:
        self._rows = list(zip(normals, offsets, strict=True))

    @property
    def hull(self) -> "Halfspaces":
        return self

    @cached_property
    def vertices(self) -> tuple[Vector, ...]:
        rows = [_lifted((*scale(-1, a), b))[:-1] for a, b in self._rows]
        corners = dual_cone([(0,) * (len(rows[0]) - 1) + (1,), *rows])
        return tuple(sorted(tuple(rational(c, last) for c in corner) for *corner, last in corners if last))

    def __contains__(self, point: Vector) -> bool:
        return all(dot(a, point) <= b for a, b in self._rows)

    def nearest(self, target: Vector) -> Vector:
        columns = [(*a, dot(a, target) - b) for a, b in self._rows]
        *offset, rest = cone_residual(columns, (*zero(len(target)), 1))  # least-distance programming
        if not rest:
            raise InputError("the family is empty at this parameter")
        return add(target, scale(rational(1, rest), tuple(offset)))


class Finite:
    """Finitely many setpoints. Of two that are equally near, the first wins."""

    def __init__(self, points: Sequence[Vector]) -> None:
        self.hull = Hull(points)
        self._points = points
        whole, self._bottom = _whole(points)
        self._rows = [(*point, dot(point, point)) for point in whole]

    def nearest(self, target: Vector) -> Vector:
        tops, bottom = integral(target)
        form = [*(int(-2 * self._bottom * c) for c in tops), int(bottom)]
        scores = [sum(map(mul, point, form)) for point in self._rows]
        return self._points[scores.index(min(scores))]


class Either:
    """A union. Of two parts that are equally near, the first wins."""

    def __init__(self, parts: Sequence[Shape], points: Sequence[Vector]) -> None:
        self.hull = Hull(points)
        self._parts = parts

    def nearest(self, target: Vector) -> Vector:
        return min((part.nearest(target) for part in self._parts), key=lambda y: distance_squared(y, target))
