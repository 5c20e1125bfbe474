"""Finite unions of polytopes."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import pairwise
from operator import or_

from .._model.results import Region
from .polyhedron import Polyhedron
from .vectors import Vector, dot, scale, sub, to_point


def hull_of(pieces: Iterable[Polyhedron]) -> Polyhedron:
    return reduce(or_, pieces)


def _outside(region: Polyhedron, piece: Polyhedron) -> Iterator[Polyhedron]:
    """The closure of region minus piece, in convex parts."""
    for a, b in piece.rows:
        if region.support(a) > b:
            yield region.cut([(scale(-1, a), -b)])
            region = region.cut([(a, b)])


def uncovered(region: Polyhedron, pieces: Sequence[Polyhedron]) -> Iterator[Polyhedron]:
    """The closure of what the pieces leave of a polytope, in convex parts."""
    stack = [(region, list(pieces))] if region else []
    while stack:
        part, candidates = stack.pop()
        if any(part <= piece for piece in candidates):
            continue
        # The pieces are closed, so one that meets the part in a lower dimension makes no difference.
        useful = [piece for piece in candidates if (part & piece).dimension == part.dimension]
        if useful:
            useful.sort(key=lambda piece: -sum(v in piece for v in part.vertices))
            stack += [(rest, useful[1:]) for rest in _outside(part, useful[0])]
        else:
            yield part


def covered(region: Polyhedron, pieces: Sequence[Polyhedron]) -> bool:
    if any(region <= piece for piece in pieces):
        return True
    if len(pieces) < 2 or not all(any(v in piece for piece in pieces) for v in region.vertices):
        return not region
    return next(uncovered(region, pieces), None) is None


def simplified(pieces: Iterable[Polyhedron]) -> list[Polyhedron]:
    """The same union in fewer pieces: pairs are joined where their hull adds nothing."""
    kept: list[Polyhedron] = []
    for piece in pieces:
        if piece and not any(piece <= other for other in kept):
            kept = [other for other in kept if not other <= piece] + [piece]
    union, joined = list(kept), list[Polyhedron]()
    if len(kept) > 1 and covered(whole := hull_of(kept), kept):
        return [whole]
    while kept:
        piece = kept.pop()
        for other in list(kept):
            if covered(both := piece | other, union):
                piece = both
                kept.remove(other)
        joined.append(piece)
    for piece in list(joined):
        if covered(piece, [other for other in joined if other is not piece]):
            joined.remove(piece)
    return sorted(joined, key=lambda piece: piece.vertices)


def _turn(a: Vector, b: Vector, c: Vector) -> int:
    """The sign of the turn at b; positive to the left."""
    cross = (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])
    return int(cross > 0) - int(cross < 0)


def corners(polytope: Polyhedron) -> tuple[Vector, ...]:
    """The vertices; in the plane, counter-clockwise from the lexicographically least."""
    if polytope.space != 2 or polytope.dimension < 2:
        return polytope.vertices
    first, *middle, last = polytope.vertices
    below = [v for v in middle if _turn(first, v, last) > 0]
    return (first, *below, last, *[v for v in reversed(middle) if _turn(first, v, last) < 0])


def _exposed(start: Vector, end: Vector, pieces: Sequence[Polyhedron]) -> Iterator[tuple[Vector, Vector]]:
    """The stretches of a counter-clockwise edge that have no piece on their outer side."""
    along = sub(end, start)
    outward = (along[1], -along[0])
    beyond = [piece for piece in pieces if piece.support(outward) > dot(outward, start)]
    for part in uncovered(Polyhedron.hull([start, end]), beyond):
        low, high = part.vertices
        yield (low, high) if start < end else (high, low)


def outline(pieces: Sequence[Polyhedron]) -> tuple[Vector, ...] | None:
    """The corners of a planar union, counter-clockwise, if its boundary is one simple polygon."""
    if any(piece.space != 2 or piece.dimension != 2 for piece in pieces):
        return None
    rings = [corners(piece) for piece in pieces]
    edges = {e for ring in rings for a, b in pairwise((*ring, ring[0])) for e in _exposed(a, b, pieces)}
    path = [min(edges)[0]]
    while len(path) == 1 or path[-1] != path[0]:
        here = path[-1]
        onward = [(a, b) for a, b in edges if here != b and here in Polyhedron.hull([a, b])]
        if not onward or any(_turn(here, onward[0][1], b) for _, b in onward):
            return None
        path.append(max((b for _, b in onward), key=lambda b: dot(sub(b, here), sub(b, here))))
        walked = Polyhedron.hull([here, path[-1]])
        edges = {(a, b) for a, b in edges if b not in walked or (a not in walked and (a, b) not in onward)}
    ring = path[:-1]
    if edges or len(set(ring)) < len(ring):
        return None
    return tuple(b for i, b in enumerate(ring) if _turn(ring[i - 1], b, path[i + 1]))


def describe(pieces: Sequence[Polyhedron], *, outlined: bool = True) -> Region:
    """A union as plain data."""
    boundary = outline(pieces) if outlined and len(pieces) > 1 else None
    return Region(
        tuple(map(to_point, corners(hull_of(pieces)))),
        tuple(tuple(map(to_point, corners(piece))) for piece in pieces),
        boundary and tuple(map(to_point, boundary)),
    )
