"""The points of a polytope whose coordinates are multiples of a step."""

from collections.abc import Iterator
from math import ceil, floor

from .polyhedron import Polyhedron
from .vectors import Number, Vector, scale, unit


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
