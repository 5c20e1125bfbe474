"""Polytopes of the line and the plane by their corners: the operations of any hull, in linear time."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property, cmp_to_key
from itertools import groupby
from operator import itemgetter

from .polyhedra import (
    Hull,
    Point,
    Polyhedron,
    Ray,
    Row,
    cancel,
    facets,
    point_of,
    ray_of,
    ray_sum,
    reduced,
    slack,
)

Angle = tuple[bool, bool, Fraction]
"""Sorts directions anticlockwise, from just after straight down."""


def _left_of(p: Ray, q: Ray) -> Row:
    """The half-plane to the left of the line from p to q."""
    return p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]


def _angle(p: Ray, q: Ray) -> Angle:
    dx, dy = q[1] * p[0] - p[1] * q[0], q[2] * p[0] - p[2] * q[0]
    return (dx, dy) < (0, 0), dx == 0, Fraction(dy, dx) if dx else Fraction(0)


def _edges(ring: list[Ray]) -> Iterable[tuple[Ray, Ray]]:
    return zip(ring, ring[1:] + ring[:1], strict=True)


def _chain(points: Iterable[Ray]) -> list[Ray]:
    """Of points in lexicographic order, the lower side of their hull, without its last corner."""
    chain: list[Ray] = []
    for point in points:
        while len(chain) > 1 and slack(_left_of(chain[-2], chain[-1]), point) <= 0:
            chain.pop()
        chain.append(point)
    return chain[:-1]


def _clipped(ring: list[Ray], values: Sequence[int]) -> list[Ray]:
    """By a row that has these slacks at the corners."""
    if min(values, default=0) >= 0:
        return ring
    kept = []
    for index, (corner, value) in enumerate(zip(ring, values, strict=True)):
        before, value_before = ring[index - 1], values[index - 1]
        if value_before < 0 < value:
            kept.append(cancel(corner, value, before, value_before))
        elif value < 0 < value_before:
            kept.append(cancel(before, value_before, corner, value))
        if value >= 0:
            kept.append(corner)
    return list(dict.fromkeys(kept))  # a segment crosses the line twice, at one point


class Polygon(Hull):
    """Its corners run anticlockwise. It may be a segment, a point or, after a cut, empty."""

    def __init__(self, points: Sequence[Ray], *, is_ring: bool = False) -> None:
        super().__init__(2, points)
        self._is_ring = is_ring

    @cached_property
    def corners(self) -> list[Ray]:
        if self._is_ring:
            return list(self.spanning)
        ordered = sorted(set(self.spanning), key=point_of)
        return _chain(ordered) + _chain(reversed(ordered)) or ordered

    @cached_property
    def rows(self) -> Sequence[Row]:
        if len(self.corners) < 3:
            return facets(self.corners) if self.corners else [(-1, 0, 0)]
        return [reduced(list(_left_of(p, q))) for p, q in _edges(self.corners)]

    @cached_property
    def _diagonals(self) -> list[Row]:
        return [_left_of(self.corners[0], corner) for corner in self.corners[2:-1]]

    def holds(self, ray: Ray) -> bool:
        """The diagonals from the first corner cut it into triangles. Bisection finds the one to test."""
        if len(self.corners) < 3:
            return super().holds(ray)
        if slack(self.rows[0], ray) < 0 or slack(self.rows[-1], ray) < 0:
            return False
        passed = bisect_left(self._diagonals, True, key=lambda diagonal: slack(diagonal, ray) < 0)
        return slack(self.rows[passed + 1], ray) >= 0

    def cut(self, rows: Sequence[Row]) -> "Polygon":
        ring = self.corners
        for constant, by_x, by_y in rows:
            ring = _clipped(ring, [constant * w + by_x * x + by_y * y for w, x, y in ring])
        return Polygon(ring, is_ring=True)

    @cached_property
    def _turns(self) -> list[tuple[Angle, Ray]]:
        """Each edge's angle and last corner, by angle."""
        return sorted((_angle(p, q), q) for p, q in _edges(self.corners) if p != q)

    def plus(self, other: Polyhedron) -> Polyhedron:
        """The edges of the sum are those of both, taken in the order of their angles."""
        if not isinstance(other, Polygon):
            return super().plus(other)
        both = self, other
        reached = [polygon._turns[-1][1] if polygon._turns else polygon.corners[0] for polygon in both]
        turns = [(angle, which, corner) for which in (0, 1) for angle, corner in both[which]._turns]
        ring = []
        for _, parallel in groupby(sorted(turns, key=itemgetter(0)), key=itemgetter(0)):
            for _, which, corner in parallel:
                reached[which] = corner
            ring.append(ray_sum(*reached))
        return Polygon(ring or [ray_sum(*reached)], is_ring=True)


def _lead(p: Ray, q: Ray) -> int:
    """On a line, a number with the sign of p − q."""
    return p[1] * q[0] - q[1] * p[0]


class HullOnALine(Hull):
    """It has two ends, one or, after a cut, none."""

    def __init__(self, points: Sequence[Ray]) -> None:
        ends = sorted(set(points), key=cmp_to_key(_lead))
        self.corners = ends[:1] + ends[1:][-1:]
        super().__init__(1, self.corners)

    @cached_property
    def rows(self) -> Sequence[Row]:
        if not self.corners:
            return [(-1, 0)]
        low, high = self.corners[0], self.corners[-1]
        return [(-low[1], low[0]), (high[1], -high[0])]

    def cut(self, rows: Sequence[Row]) -> "HullOnALine":
        ends = self.corners
        for row in rows:
            ends = _clipped(ends, [slack(row, end) for end in ends])
        return HullOnALine(ends)

    def plus(self, other: Polyhedron) -> "HullOnALine":
        return HullOnALine([ray_sum(p, q) for p in self.corners for q in other.spanning])


def spanned(rays: Sequence[Ray]) -> Polyhedron:
    """The hull of at least one point, each given as a ray."""
    dimension = len(rays[0]) - 1
    return HullOnALine(rays) if dimension == 1 else Polygon(rays) if dimension == 2 else Hull(dimension, rays)


def hull(points: Iterable[Point]) -> Polyhedron:
    return spanned([ray_of(point) for point in points])
