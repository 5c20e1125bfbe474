"""One polygon: making it, shifting it and clipping it to a half-plane."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, zip_longest
from operator import ne
from typing import NamedTuple

from ..vectors import Number, Vector
from .homogeneous import (
    Corner,
    Line,
    bend,
    coordinates,
    crossing,
    line_through,
    opposite,
    orientation,
    position_along,
    shifted_corner,
    shifted_line,
    side,
)
from .outlines import from_the_least, monotone_chain

Edge = tuple[Line, Corner, Corner]
"""Its line, its start and its end."""


class Polygon(NamedTuple):
    """A closed set whose boundary runs counter-clockwise through the corners, and does not meet itself.

    It may be flat: a segment has two corners, and a point has one corner and no line.
    """

    corners: tuple[Corner, ...]
    lines: tuple[Line, ...]
    """lines[i] leads from corners[i − 1] to corners[i]."""

    @classmethod
    def through(cls, corners: Sequence[Corner]) -> "Polygon":
        if len(corners) == 1:
            return cls(tuple(corners), ())
        return cls(tuple(corners), tuple(line_through(corners[i - 1], end) for i, end in enumerate(corners)))

    @property
    def flat(self) -> bool:
        return len(self.corners) < 3

    @property
    def convex(self) -> bool:
        return all(bend(self.lines[i - 1], line) >= 0 for i, line in enumerate(self.lines))

    @property
    def vertices(self) -> tuple[Vector, ...]:
        """The corners in rationals, from the lexicographically least."""
        return from_the_least(list(map(coordinates, self.corners)))

    def edges(self) -> Iterator[Edge]:
        return zip(self.lines, self.corners[-1:] + self.corners[:-1], self.corners, strict=False)

    def shifted(self, offset: Corner) -> "Polygon":
        corners = [shifted_corner(corner, offset) for corner in self.corners]
        return Polygon(tuple(corners), tuple([shifted_line(line, offset) for line in self.lines]))

    def same_as(self, other: "Polygon") -> bool:
        """Whether both are the same set, whichever corner each starts from."""
        return set(zip_longest(*self)) == set(zip_longest(*other))


def convex_hull(points: Iterable[Corner]) -> Polygon:
    """Of at least one point. It starts from the lexicographically least."""
    return Polygon.through(monotone_chain(sorted(set(points), key=coordinates), orientation))


def clipped(polygon: Polygon, borders: Iterable[Line]) -> list[Polygon]:
    """The parts of a polygon that lie on no border's right. Where it only touches, a part is flat."""
    parts = [polygon]
    for border in borders:
        parts = [smaller for part in parts for smaller in _left_of(part, border)]
    return parts


def _left_of(polygon: Polygon, border: Line) -> list[Polygon]:
    a, b, c = border
    sides = [a * x + b * y + c * w for x, y, w in polygon.corners]
    if min(sides) >= 0:
        return [polygon]
    if max(sides) < 0:
        return []
    if polygon.flat:
        kept = {corner for corner in polygon.corners if side(border, corner) >= 0}
        return [convex_hull({*kept, crossing(border, polygon.lines[0])})]
    inside = [value > 0 for value in sides]
    if 0 not in sides:
        return _closed_along(_chains(polygon, border, inside), border)
    for i in _tips(polygon, sides):
        inside[i] = True
    return [*_closed_along(_chains(polygon, border, inside), border), *_contacts(polygon, border, sides)]


def _tips(polygon: Polygon, sides: list[Number]) -> Iterator[int]:
    """The convex corners that touch the border from its left. The polygon needs no cut there."""
    for i, value in enumerate(sides):
        after = (i + 1) % len(sides)
        touches = value == 0 and sides[i - 1] > 0 and sides[after] > 0
        if touches and bend(polygon.lines[i], polygon.lines[after]) > 0:
            yield i


class _Chain(NamedTuple):
    """A stretch of boundary that starts on the border, stays on its left, and ends on it."""

    corners: tuple[Corner, ...]
    lines: tuple[Line, ...]
    """As in `Polygon`. The first is the border, along which the clipped boundary reaches the chain."""


def _chains(polygon: Polygon, border: Line, inside: list[bool]) -> list[_Chain]:
    crossed = flips(inside)
    if inside[-1]:  # the first edge that crosses leaves, so it ends the last chain
        crossed = [*crossed[1:], crossed[0] + len(inside)]
    corners, lines = polygon.corners * 2, polygon.lines * 2
    chains = []
    for enters, leaves in zip(crossed[::2], crossed[1::2], strict=True):
        first, last = crossing(border, lines[enters]), crossing(border, lines[leaves])
        chains.append(_Chain((first, *corners[enters:leaves], last), (border, *lines[enters : leaves + 1])))
    return chains


def flips(flags: list[bool]) -> list[int]:
    """Given a flag for each corner, the indices of the edges at whose two ends the flags differ."""
    return list(compress(range(len(flags)), map(ne, flags, flags[-1:] + flags)))


def _closed_along(chains: list[_Chain], border: Line) -> list[Polygon]:
    """Joins chains into polygons.

    Along the border, the polygon's inside begins where a chain ends, and ends where a chain starts. So the
    k-th end on the border leads to the k-th start.
    """
    if len(chains) == 1:
        return [Polygon(*chains[0])]
    position = position_along(border)
    by_end = sorted(range(len(chains)), key=lambda k: position(chains[k].corners[-1]))
    by_start = sorted(range(len(chains)), key=lambda k: position(chains[k].corners[0]))
    successor = dict(zip(by_end, by_start, strict=True))
    polygons = []
    while successor:
        corners: list[Corner] = []
        lines: list[Line] = []
        k = next(iter(successor))
        while k in successor:
            corners += chains[k].corners
            lines += chains[k].lines
            k = successor.pop(k)
        polygons.append(Polygon(tuple(corners), tuple(lines)))
    return polygons


def _contacts(polygon: Polygon, border: Line, sides: list[Number]) -> Iterator[Polygon]:
    """The corners and edges with which the polygon touches the border from the right."""
    corners, lines = polygon
    backwards = opposite(border)
    for i, corner in enumerate(corners):
        if lines[i] == backwards:
            yield Polygon.through([corners[i - 1], corner])
        elif sides[i] == 0 and sides[i - 1] < 0 and sides[(i + 1) % len(sides)] < 0:
            yield Polygon.through([corner])
