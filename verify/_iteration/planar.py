"""The operators on a polygon. They give the same sets as those of `general`, many times faster."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from .._geometry.planar.homogeneous import Corner, Line, bounding_line, to_corner
from .._geometry.planar.overlay import NotAPolygon, enlarged, minkowski_sum
from .._geometry.planar.polygon import Polygon, clipped, convex_hull
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import scale, sub, zero
from .._system.translations import GuardedTranslation
from .general import MovesBySet


class _SplitMove(NamedTuple):
    """A guarded translation, split so that moves can share work.

    It adds `before`, keeps what lies on the left of all borders, adds `offset`, and adds `after`. One of
    `before` and `after` holds the requests, by the prediction, and the other is zero. They are measured from
    their first vertex, which makes them the same for all moves of a point set.
    """

    before: Polygon
    borders: tuple[Line, ...]
    offset: Corner
    after: Polygon


_ZERO = Polygon.through([to_corner(zero(2))])


def _planar_move(move: GuardedTranslation) -> _SplitMove:
    offset = move.shifts.vertices[0]
    requests = convex_hull(to_corner(sub(shift, offset)) for shift in move.shifts.vertices)
    if move.precondition is not None:
        return _SplitMove(_ZERO, _borders(move.precondition), to_corner(offset), requests)
    assert move.postcondition is not None, "the move is one-sided"
    guard = move.postcondition.shifted(scale(-1, offset))
    return _SplitMove(requests, _borders(guard), to_corner(offset), _ZERO)


def _borders(guard: Polyhedron) -> tuple[Line, ...]:
    return tuple(bounding_line(normal, offset) for normal, offset in guard.constraints)


def _sum(polygon: Polygon, convex: Polygon) -> Polygon:
    return polygon if convex == _ZERO else minkowski_sum(polygon, convex)


def _parts(moves: Collection[_SplitMove], states: Polygon) -> dict[_SplitMove, list[Polygon]]:
    """The image under each move, but for `after`."""
    sums = {before: _sum(states, before) for before in {move.before for move in moves}}
    return {
        move: [part.shifted(move.offset) for part in clipped(sums[move.before], move.borders)]
        for move in moves
    }


def _hull_of_images(moves: Sequence[_SplitMove], parts: dict[_SplitMove, list[Polygon]]) -> Polygon:
    """The hull of a sum is the sum of the hulls, so `after` is added once for all moves that share it."""
    corners: defaultdict[Polygon, list[Corner]] = defaultdict(list)
    for move in moves:
        for part in parts[move]:
            corners[move.after] += part.corners
    hulls = [_sum(convex_hull(points), after) for after, points in corners.items()]
    return hulls[0] if len(hulls) == 1 else convex_hull(corner for hull in hulls for corner in hull.corners)


def suits(moves: MovesBySet) -> bool:
    """Whether `PlanarOperator` can apply these moves."""
    return all(move.guard.ambient_dim == 2 and move.one_sided for of_set in moves for move in of_set)


class PlanarOperator:
    def __init__(self, moves: MovesBySet, *, convex: bool) -> None:
        self._moves_by_set = [list(map(_planar_move, of_set)) for of_set in moves]
        # Sets that differ in a few setpoints have most of their moves in common.
        self._distinct_moves = list(dict.fromkeys(move for of_set in self._moves_by_set for move in of_set))
        self._convex = convex
        self._last_result: Polygon | None = None
        self._last_images: set[Polygon] = set()

    def applied(self, states: Polygon) -> Polygon:
        """The polygon with its images under all moves; the very same object if they add nothing.

        Raises `NotAPolygon` if that, or a set on the way to it, is not a polygon.
        """
        parts = _parts(self._distinct_moves, states)
        if self._convex:
            images = [_hull_of_images(of_set, parts) for of_set in self._moves_by_set]
        else:
            images = [_sum(part, move.after) for move, of_move in parts.items() for part in of_move]
        if any(image.flat for image in images):
            raise NotAPolygon
        # Most of the boundary has stopped moving, so many images are those that were added the last time.
        known = self._last_images if states is self._last_result else set()
        self._last_result = enlarged(states, [image for image in images if image not in known])
        self._last_images = set(images)
        return self._last_result
