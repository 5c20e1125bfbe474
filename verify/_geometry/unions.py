"""Finite unions of polytopes."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import pairwise
from operator import or_

from .._model.results import Region
from .planar.homogeneous import to_corner
from .planar.overlay import NotAPolygon, union
from .planar.polygon import Polygon
from .polyhedron import Polyhedron, corners
from .vectors import Number, Vector, centroid, scale, to_point


def hull_of(pieces: Iterable[Polyhedron]) -> Polyhedron:
    return reduce(or_, pieces)


def _outside(region: Polyhedron, piece: Polyhedron) -> Iterator[Polyhedron]:
    """The closure of region minus piece, in convex parts."""
    for a, b in piece.constraints:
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
        dimension = part.affine_dim
        useful = [piece for piece in candidates if (part & piece).affine_dim == dimension]
        if useful:
            stack += [(rest, useful[1:]) for rest in _outside(part, useful[0])]
        else:
            yield part


def covered(region: Polyhedron, pieces: Sequence[Polyhedron]) -> bool:
    if any(region <= piece for piece in pieces):
        return True
    if len(pieces) < 2:
        return not region
    ring = corners(region)
    samples = (*ring, *(centroid(pair) for pair in pairwise((*ring, *ring[:1]))))  # these settle most cases
    if not all(any(point in piece for piece in pieces) for point in samples):
        return False
    return next(uncovered(region, pieces), None) is None


def _extent(piece: Polyhedron) -> Number:
    return sum(max(c) - min(c) for c in zip(*piece.vertices, strict=True))


def maximal(pieces: Iterable[Polyhedron]) -> list[Polyhedron]:
    """Those that are inside no other, the largest first."""
    kept: list[Polyhedron] = []
    for piece in pieces:
        if piece and not any(piece <= other for other in kept):
            kept = [other for other in kept if not other <= piece] + [piece]
    return sorted(kept, key=_extent, reverse=True)


def _needed(pieces: Iterable[Polyhedron]) -> list[Polyhedron]:
    """Without those that larger ones cover."""
    kept: list[Polyhedron] = []
    for piece in maximal(pieces):
        if not covered(piece, kept):
            kept.append(piece)
    return kept


def simplified(pieces: Iterable[Polyhedron]) -> list[Polyhedron]:
    """The same union in fewer pieces: each is joined with those with which its hull adds nothing."""
    needed, joined = _needed(pieces), list[Polyhedron]()
    for piece in needed:
        if not any(piece <= other for other in joined):
            for other in needed:
                if other <= piece:
                    continue
                both = piece | other
                if covered(both, [*joined, piece, *needed]):
                    piece = both
            joined.append(piece)
    return sorted(_needed(joined), key=lambda piece: piece.vertices)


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


def describe(pieces: Sequence[Polyhedron], *, outlined: bool = True) -> Region:
    """A union as plain data."""
    boundary = outline(pieces) if outlined and len(pieces) > 1 else None
    return Region(
        tuple(map(to_point, corners(hull_of(pieces)))),
        tuple(tuple(map(to_point, corners(piece))) for piece in pieces),
        boundary and tuple(map(to_point, boundary)),
    )
