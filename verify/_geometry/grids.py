"""The points of a polytope whose coordinates are multiples of a step."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product
from math import ceil, floor, prod

from .polyhedron import Polyhedron
from .vectors import Number, Vector, centroid, dot, rational, scale, sub, towards, unit

_MOST_LINES = 2_000
"""Of a polytope whose points are gone through line by line."""
_PULLS = (0, *(rational(1, 4**power) for power in range(8, 0, -1)), rational(1, 2), 1)
"""A point with no neighbour on the grid in a polytope moves by these shares towards its middle."""


def segments_in(polytope: Polyhedron, step: Number, axis: int = 0) -> Iterator[tuple[Vector, Vector] | None]:
    """The first and the last such point on each line along the last axis.

    A line or a slice that has none gives None, so that a caller can count the work.
    """
    if not polytope:
        yield None
        return
    vertices, d = polytope.vertices, polytope.ambient_dim
    low, high = ceil(min(v[axis] for v in vertices) / step), floor(max(v[axis] for v in vertices) / step)
    if low > high:
        yield None
    elif axis == d - 1:
        yield (*vertices[0][:-1], low * step), (*vertices[0][:-1], high * step)
    else:
        along = unit(d, axis)
        for count in range(int(low), int(high) + 1):
            level = polytope.cut([(along, count * step), (scale(-1, along), -count * step)])
            yield from segments_in(level, step, axis + 1)


def is_on_grid(point: Vector, step: Number) -> bool:
    return all((c / step).denominator == 1 for c in point)


def inward(points: Iterable[Vector], step: Number) -> list[tuple[Number, Number]]:
    """For each axis the least and the greatest multiple between these points."""
    axes = zip(*points, strict=True)
    return [(ceil(min(axis) / step) * step, floor(max(axis) / step) * step) for axis in axes]


def box_of(ranges: Sequence[Sequence[Number]]) -> Polyhedron:
    return Polyhedron.hull(sorted(set(product(*ranges))))


def trimmed(polytope: Polyhedron, step: Number) -> Polyhedron:
    """Without what lies beyond its last multiple on an axis. It must have a point of the grid."""
    return polytope & box_of(inward(polytope.vertices, step))


def neighbours(point: Vector, step: Number) -> list[Vector]:
    """The corners of the grid's cell around a point, the nearest first."""
    corners = product(*(sorted({floor(c / step) * step, ceil(c / step) * step}) for c in point))
    return sorted(corners, key=lambda corner: dot(sub(corner, point), sub(corner, point)))


def grid_points_near(polytope: Polyhedron, point: Vector, step: Number) -> list[Vector]:
    """A few that lie in a polytope, near a point of it. In a thin one there may be some that it misses."""
    if is_on_grid(point, step):
        return [point]
    middle = centroid(polytope.vertices)
    for pull in _PULLS:
        if inside := [near for near in neighbours(towards(point, middle, pull), step) if near in polytope]:
            return inside
    return []


def grid_corners(polytope: Polyhedron, step: Number) -> Sequence[Vector]:
    """The vertices of the hull of its points of the grid. Of a large polytope, such points near its own."""
    if all(is_on_grid(vertex, step) for vertex in polytope.vertices):
        return polytope.vertices
    points: list[Vector] = []
    if prod((high - low) / step + 1 for low, high in inward(polytope.vertices, step)[:-1]) > _MOST_LINES:
        points = [near for vertex in polytope.vertices for near in grid_points_near(polytope, vertex, step)]
    segments = filter(None, segments_in(polytope, step))
    points = points or [end for ends in islice(segments, _MOST_LINES) for end in ends]
    return Polyhedron.hull(points).vertices
