"""The two forms that an iterate takes, and the ways between them."""

from collections.abc import Sequence

from .._geometry.planar.polygon import Polygon, convex_hull
from .._geometry.planar.tiling import convex_tiles
from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import as_polygon, covered, describe, hull_of, maximal, simplified
from .._geometry.vectors import Number, Vector, to_point
from .._model.exact import Vertices
from .._model.results import Region

Iterate = Polygon | list[Polyhedron]
"""A polygon whenever it is one and is not flat. Otherwise, convex pieces."""


def union_of(pieces: Sequence[Polyhedron]) -> Iterate:
    """An outline forgets the pieces' corners inside the union, whose numbers grow fastest."""
    return as_polygon(maximal(pieces)) or simplified(pieces)


def pieces_of(iterate: Iterate) -> list[Polyhedron]:
    if not isinstance(iterate, Polygon):
        return iterate
    return [Polyhedron.hull(tile.vertices) for tile in convex_tiles(iterate)]


def vertices_of(iterate: Iterate) -> Sequence[Vector]:
    if isinstance(iterate, Polygon):
        return iterate.vertices
    return sorted({vertex for piece in iterate for vertex in piece.vertices})


def digits(coordinate: Number) -> int:
    """Of its numerator or its denominator, whichever is longer."""
    return len(max(abs(coordinate.numerator), coordinate.denominator).digits())


def digits_of(iterate: Iterate) -> int:
    """Of its longest numerator or denominator."""
    coordinates = [c for vertex in vertices_of(iterate) for c in vertex]
    return digits(max(max(abs(c.numerator), c.denominator) for c in coordinates))


def is_convex(iterate: Iterate) -> bool:
    return iterate.convex if isinstance(iterate, Polygon) else covered(hull_of(iterate), iterate)


def hull_around(iterate: Iterate) -> Iterate:
    return convex_hull(iterate.corners) if isinstance(iterate, Polygon) else union_of([hull_of(iterate)])


def region_of(iterate: Iterate) -> Region:
    """As plain data."""
    if not isinstance(iterate, Polygon):
        return describe(iterate, outlined=False)
    exact = {vertex: to_point(vertex) for vertex in iterate.vertices}  # slow for long numbers, so done once

    def plain(polygon: Polygon) -> Vertices:
        return tuple(exact[vertex] for vertex in polygon.vertices)

    tiles = tuple(map(plain, convex_tiles(iterate)))
    return Region(plain(convex_hull(iterate.corners)), tiles, plain(iterate) if len(tiles) > 1 else None)
