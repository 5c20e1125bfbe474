"""Cuts a polygon into convex tiles."""

from typing import Any

from .homogeneous import orientation, to_corner
from .outlines import clip_ears
from .polygon import Polygon

_Ring = list[Any]


def convex_tiles(polygon: Polygon) -> list[Polygon]:
    """Triangles, joined across every diagonal that leaves them convex (Hertel and Mehlhorn, 1983)."""
    if polygon.convex:
        return [polygon]
    corners = list(map(to_corner, polygon.vertices))  # the same tiles, whichever corner it starts from
    tiles: list[_Ring] = []
    for triangle in clip_ears(corners, orientation):
        tile = list(triangle)
        for other in list(tiles):
            if joined := _convex_join(tile, other):
                tiles.remove(other)
                tile = joined
        tiles.append(tile)
    return [Polygon.through(tile) for tile in tiles]


def _convex_join(one: _Ring, other: _Ring) -> _Ring | None:
    """Both as one tile, if they share an edge and make a left turn at both its ends."""
    for i, end in enumerate(one):
        if end in other and one[i - 1] in other:  # convex tiles that share two corners share that edge
            j = other.index(end)
            first = one[i:] + one[:i]  # from the shared edge's end around to its start
            second = other[j + 1 :] + other[: j + 1]  # and from there around to its end
            at_start = orientation(first[-2], first[-1], second[1])
            at_end = orientation(second[-2], second[-1], first[1])
            return first + second[1:-1] if at_start > 0 and at_end > 0 else None
    return None
