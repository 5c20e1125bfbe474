"""Convex sets of the plane that hold no whole line: empty, flat and unbounded ones too.

A ray is a corner (x, y, 0) at infinity, so every such set is a ring of corners, and one formula serves both.
A cut takes one pass round the ring, a sum merges two rings, and a point is located by bisection. General
polyhedra need quadratic time for each: with PPL in its place, 50 sets of 10 points take twice as long.
"""

from collections.abc import Iterable, Sequence

from ..gmp import gcd
from ..vectors import Number
from .homogeneous import (
    Corner,
    Line,
    bend,
    crossing,
    line_through,
    opposite,
    shifted_corner,
    shifted_line,
    side,
)


class HoldsALine(Exception):
    """The result has no corner, so it is no `Ring`."""


class Ring:
    """Corners in counter-clockwise order. With fewer than three it is empty, a point, a segment or a ray."""

    __slots__ = ("corners", "edges")

    def __init__(self, corners: list[Corner], edges: list[Line] | None = None) -> None:
        self.corners = corners
        if edges is None:
            following = corners[1:] + corners[:1]
            edges = list(map(line_through, corners, following)) if len(corners) > 1 else []
        self.edges = edges
        """The line from each corner to the next. Between two rays that is the line at infinity."""

    @property
    def flat(self) -> bool:
        return len(self.corners) < 3

    @property
    def bounded(self) -> bool:
        return all(w for _, _, w in self.corners)

    def borders(self) -> list[Line]:
        """Lines that have just this set on the left of them all. It must not be empty."""
        if not self.flat:
            return self.edges
        if self.edges:
            return self.edges + [self._cap(end) for end in (0, 1) if self.corners[end][2]]
        x, y, w = self.corners[0]
        return [(w, 0, -x), (-w, 0, x), (0, w, -y), (0, -w, y)]

    def _cap(self, end: int) -> Line:
        """The perpendicular at one end of a segment."""
        (a, b, _), (x, y, w) = self.edges[end], self.corners[end]
        return b * w, -a * w, a * y - b * x

    def around(self, corner: Corner) -> list[Corner]:
        """One of the corners and its neighbours."""
        index, count = self.corners.index(corner), len(self.corners)
        return list({self.corners[(index + step) % count] for step in (-1, 0, 1)})

    def holds(self, corner: Corner) -> bool:
        if not self.flat:
            return self._edge_facing(corner) is None
        if not self.edges:
            return corner in self.corners
        return not side(self.edges[0], corner) and all(side(line, corner) >= 0 for line in self.borders())

    def _edge_facing(self, corner: Corner) -> int | None:
        """The index of an edge that has the corner on its outer side, by bisecting the fan from the first."""
        corners, edges = self.corners, self.edges
        x, y, w = corner
        low, high = 1, len(corners) - 1
        if high > 2:
            p, q, r = corners[0]
            a, b, c = y * r - w * q, w * p - x * r, x * q - y * p  # the line from the corner to the first
            while high - low > 1:
                middle = (low + high) // 2
                p, q, r = corners[middle]
                if a * p + b * q + c * r >= 0:
                    low = middle
                else:
                    high = middle
        for index in (low, 0, len(edges) - 1):
            a, b, c = edges[index]
            if a * x + b * y + c * w < 0:
                return index
        return None

    def including(self, more: Iterable[Corner]) -> "Ring":
        """The hull with more points and rays. If it is empty, the first must be a point."""
        ring = self
        for corner in more:
            ring = ring._flat_with(corner) if ring.flat else ring._solid_with(corner)
        return ring

    def _flat_with(self, corner: Corner) -> "Ring":
        if not self.edges:
            return self if corner in self.corners else Ring([*self.corners, corner])
        first, second = self.corners
        turn = side(self.edges[0], corner)
        if turn:
            return Ring([first, second, corner] if turn > 0 else [second, first, corner])
        for end in (0, 1):
            if self.corners[end][2] and side(self._cap(end), corner) < 0:
                other = self.corners[1 - end]
                if not (corner[2] or other[2]):
                    raise HoldsALine
                return Ring([other, corner])
        return self

    def _solid_with(self, corner: Corner) -> "Ring":
        """The run of edges that face the corner, or are in line with it, gives way to two new ones."""
        first = self._edge_facing(corner)
        if first is None:
            return self
        edges, count, last = self.edges, len(self.edges), first
        while side(edges[(last + 1) % count], corner) <= 0:
            last += 1
            if last - first + 1 == count:
                raise HoldsALine
        while side(edges[first - 1], corner) <= 0:
            first -= 1
        start, kept_edges = (last + 1) % count, count - (last - first + 1)
        kept = _run(self.corners, start, kept_edges + 1)
        new_edges = [line_through(kept[-1], corner), line_through(corner, kept[0])]
        return Ring([*kept, corner], _run(edges, start, kept_edges) + new_edges)

    def is_cheaper_to_cut_than(self, other: "Ring") -> bool:
        """Each by the other. A flat set has few corners, and a large one soon loses most."""
        return self.flat or (not other.flat and len(self.corners) > len(other.corners))

    def cut(self, borders: Iterable[Line]) -> "Ring":
        """The part on the left of all the lines, or on them."""
        ring = self
        for border in borders:
            a, b, c = border
            sides = [a * x + b * y + c * w for x, y, w in ring.corners]
            if not sides:
                break
            if min(sides) < 0:
                ring = ring._left_of(border, sides)
                if ring.flat and not any(w for _, _, w in ring.corners):
                    return EMPTY  # directions alone are no points
        return ring

    def _left_of(self, border: Line, sides: list[Number]) -> "Ring":
        corners, count, furthest = self.corners, len(sides), max(sides)
        if furthest <= 0:
            return Ring([corner for corner, value in zip(corners, sides, strict=True) if not value])
        first = last = sides.index(furthest)
        if self.flat:
            return Ring([corners[first], _crossing(corners, sides, first, 1 - first)])
        while sides[first - 1] > 0:
            first -= 1
        while sides[(last + 1) % count] > 0:
            last += 1
        inside = _run(corners, first % count, last - first + 1)
        entering = _crossing(corners, sides, first, first - 1)
        leaving = _crossing(corners, sides, last % count, (last + 1) % count)
        return Ring(
            [entering, *inside, leaving], [*_run(self.edges, (first - 1) % count, len(inside) + 1), border]
        )

    def shifted(self, offset: Corner) -> "Ring":
        corners = [shifted_corner(corner, offset) for corner in self.corners]
        return Ring(corners, [shifted_line(edge, offset) for edge in self.edges])

    def plus(self, other: "Ring") -> "Ring":
        """The Minkowski sum of bounded sets that are not empty. It has the edges of both, in order."""
        if not self.edges:
            return other.shifted(self.corners[0])
        if not other.edges:
            return self.shifted(other.corners[0])
        own_corners, own_edges = self._from_the_left()
        other_corners, other_edges = other._from_the_left()
        corners, edges = [], []
        i = j = 0
        while i < len(own_edges) or j < len(other_edges):
            own, others = own_corners[i], other_corners[j]
            corners.append(shifted_corner(own, others))
            if i < len(own_edges) and j < len(other_edges):
                lead = _lead(own_edges[i], other_edges[j])
            else:
                lead = 1 if i < len(own_edges) else -1
            edges.append(
                shifted_line(own_edges[i], others) if lead >= 0 else shifted_line(other_edges[j], own)
            )
            i, j = i + (lead >= 0), j + (lead <= 0)
        return Ring(corners, edges)

    def _from_the_left(self) -> tuple[list[Corner], list[Line]]:
        """The ring from its lexicographically least corner, which is repeated at the end."""
        edges = self.edges
        start = next(i for i, edge in enumerate(edges) if _rightward(edge) and not _rightward(edges[i - 1]))
        return _run(self.corners, start, len(edges) + 1), _run(edges, start, len(edges))


EMPTY = Ring([])


def wedge(borders: Sequence[Line]) -> Ring | None:
    """A ring that holds all that is on the left of the lines. None if they are all parallel."""
    first = next((border for border in borders if border[0] or border[1]), None)
    second = first and next((border for border in borders if bend(first, border)), None)
    if first is None or second is None:
        return None
    inward, outward = (first, second) if bend(first, second) > 0 else (second, first)
    return Ring([_far_end(opposite(inward)), crossing(inward, outward), _far_end(outward)])


def _far_end(line: Line) -> Corner:
    a, b, _ = line
    common = gcd(a, b)
    return b // common, -a // common, 0


def _run(ring: list[Corner], start: int, length: int) -> list[Corner]:
    """So many items in a row, going round."""
    end = start + length
    return ring[start:end] if end <= len(ring) else ring[start:] + ring[: end - len(ring)]


def _crossing(corners: list[Corner], sides: list[Number], kept: int, dropped: int) -> Corner:
    """Where the edge between two corners meets a line, from how far they are on its left."""
    inside, inside_by = corners[kept], sides[kept]
    outside, outside_by = corners[dropped], sides[dropped]
    if not outside_by:
        return outside
    x = inside_by * outside[0] - outside_by * inside[0]
    y = inside_by * outside[1] - outside_by * inside[1]
    w = inside_by * outside[2] - outside_by * inside[2]
    common = gcd(x, y, w)
    return x // common, y // common, w // common


def _rightward(line: Line) -> bool:
    """Whether it runs to the right or straight up, as the first half of a ring's edges do."""
    return bool(line[1] > 0 or (line[1] == 0 and line[0] < 0))


def _lead(one: Line, other: Line) -> Number:
    """Positive if the first direction comes sooner on the way round, and zero if they are the same."""
    return _rightward(one) - _rightward(other) or bend(one, other)
