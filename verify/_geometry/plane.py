"""What only makes sense for polytopes in the plane: the order of corners, and the outline of a union."""

from collections.abc import Sequence

from .planar.homogeneous import to_corner
from .planar.overlay import NotAPolygon, union
from .planar.polygon import Polygon
from .polygons import turn
from .polyhedron import Polyhedron
from .vectors import Vector


def corners(polytope: Polyhedron) -> tuple[Vector, ...]:
    """The vertices; in the plane, counter-clockwise from the lexicographically least."""
    if polytope.ambient_dim != 2 or polytope.affine_dim < 2:
        return polytope.vertices
    first, *middle, last = polytope.vertices
    below = [v for v in middle if turn(first, v, last) > 0]
    above = [v for v in middle if turn(first, v, last) < 0]
    return (first, *below, last, *reversed(above))


def as_polygon(pieces: Sequence[Polyhedron]) -> Polygon | None:
    """A planar union, if no piece is flat and its boundary is one simple polygon."""
    if any(piece.ambient_dim != 2 or piece.affine_dim != 2 for piece in pieces):
        return None
    try:
        return union([Polygon.through(list(map(to_corner, corners(piece)))) for piece in pieces])
    except NotAPolygon:
        return None


def outline(pieces: Sequence[Polyhedron]) -> tuple[Vector, ...] | None:
    """The corners of `as_polygon`, counter-clockwise from the lexicographically least."""
    polygon = as_polygon(pieces)
    return polygon.vertices if polygon else None
