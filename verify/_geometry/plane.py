"""What only makes sense in the plane: the order of corners, and the outline of a union."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from .polygons import turn
from .polyhedron import Polyhedron
from .vectors import Vector, dot, rational, sub

_Edge = tuple[Vector, Vector]


def _on(point: Vector, edge: _Edge) -> bool:
    return min(edge) <= point <= max(edge) and not turn(*edge, point)


def corners(polytope: Polyhedron) -> tuple[Vector, ...]:
    """The vertices; in the plane, counter-clockwise from the lexicographically least."""
    if polytope.ambient_dim != 2 or polytope.affine_dim < 2:
        return polytope.vertices
    first, *middle, last = polytope.vertices
    below = [v for v in middle if turn(first, v, last) > 0]
    return (first, *below, last, *[v for v in reversed(middle) if turn(first, v, last) < 0])


def _exposed(start: Vector, end: Vector, pieces: Sequence[Polyhedron]) -> Iterator[_Edge]:
    """The stretches of a counter-clockwise edge that have no piece on their outer side."""
    (x, y), (dx, dy) = start, sub(end, start)
    shown = [(rational(0), rational(1))]
    for piece in pieces:
        low, high = shown[0][0], shown[-1][1]
        for (p, q), b in piece.constraints:
            rate, room = p * dx + q * dy, b - p * x - q * y
            if rate > 0:
                high = min(high, room / rate)
            elif rate < 0:
                low = max(low, room / rate)
            elif room < 0 or (not room and p * dy > q * dx):  # apart, or on the inner side
                break
            if low >= high:
                break
        else:
            parts = (part for a, b in shown for part in ((a, min(b, low)), (max(a, high), b)))
            if not (shown := [(a, b) for a, b in parts if a < b]):
                return
    yield from (((x + a * dx, y + a * dy), (x + b * dx, y + b * dy)) for a, b in shown)


def outline(pieces: Sequence[Polyhedron]) -> tuple[Vector, ...] | None:
    """The corners of a planar union, counter-clockwise, if its boundary is one simple polygon."""
    if any(piece.ambient_dim != 2 or piece.affine_dim != 2 for piece in pieces):
        return None
    rings = [corners(piece) for piece in pieces]
    edges = {e for ring in rings for a, b in pairwise((*ring, ring[0])) for e in _exposed(a, b, pieces)}
    path = [min(edges)[0]]
    while len(path) == 1 or path[-1] != path[0]:
        here = path[-1]
        onward = [edge for edge in edges if here != edge[1] and _on(here, edge)]
        if not onward or any(turn(here, onward[0][1], b) for _, b in onward):
            return None
        path.append(max((b for _, b in onward), key=lambda b: dot(sub(b, here), sub(b, here))))
        edges = {e for e in edges if e not in onward and not all(_on(end, (here, path[-1])) for end in e)}
    ring = path[:-1]
    if edges or len(set(ring)) < len(ring):
        return None
    return tuple(b for i, b in enumerate(ring) if turn(ring[i - 1], b, path[i + 1]))


def glued(tiles: Sequence[Polyhedron]) -> list[Polyhedron]:
    """Tiles that share whole edges, joined wherever that leaves them convex."""
    done, waiting = [], list(tiles)
    while waiting:
        tile = waiting.pop()
        for other in waiting:
            if len(set(tile.vertices) & set(other.vertices)) == 2:
                both = tile | other
                if len(both.vertices) == len(tile.vertices) + len(other.vertices) - 2:
                    waiting[waiting.index(other)] = both
                    break
        else:
            done.append(tile)
    return done
