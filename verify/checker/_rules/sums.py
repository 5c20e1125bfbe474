"""What the devices of a `sum` add up to: the pieces of a member, and on a line its gaps.

On a line a set is a rising list of intervals. To close its gaps up to a *grain* changes no wider gap of any
sum that it is part of, since such a gap is one of the sum with [0, grain] too. So wide gaps are found without
listing the narrow ones.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product
from math import lcm
from operator import itemgetter
from typing import NamedTuple

from .fields import Field
from .moves import Move
from .polygons import hull
from .polyhedra import Number, Point, Polyhedron, add, at_most, gap

MAX_PIECES = 2**13
"""In all members together, where they are listed."""
MAX_PARTS = 256
"""Of a member that has a polytope, above one dimension."""
MAX_SUMS_AT_ONCE, MAX_SUMS, SUMS_OF_A_CASE = 2**19, 2**23, 32

Parts = Sequence[Sequence[Point]]
"""Each stands for its hull."""
Devices = Sequence[Sequence[Parts]]
"""The alternatives of each."""
Intervals = Sequence[tuple[int, int]]


class _Work:
    """Counts the sums of two parts that one question takes."""

    def __init__(self, field: Field) -> None:
        self._field, self._done = field, 0

    def spend(self, sums: int) -> None:
        self._done += sums + SUMS_OF_A_CASE
        within = sums <= MAX_SUMS_AT_ONCE and self._done <= MAX_SUMS
        self._field.require(within, "limit", "the devices make too many different sums")

    def plus(self, one: Intervals, other: Intervals, grain: Number = 0) -> Intervals:
        self.spend(len(one) * len(other))
        return _closed([(a + low, b + high) for low, high in other for a, b in one], grain)


def _closed(intervals: Iterable[tuple[int, int]], grain: Number = 0) -> Intervals:
    result: list[tuple[int, int]] = []
    for low, high in sorted(intervals):
        if not result or low - result[-1][1] > grain:
            result.append((low, high))
        elif high > result[-1][1]:
            result[-1] = result[-1][0], high
    return result


def _widest_gap(intervals: Intervals) -> int:
    return max((above - below for (_, below), (above, _) in pairwise(intervals)), default=0)


def corners_of(devices: Devices) -> Sequence[Point]:
    """Of the hull of all members."""
    corners: Sequence[Point] = [(0,) * len(devices[0][0][0][0])]
    for alternatives in devices:
        own = hull(point for parts in alternatives for part in parts for point in part).vertices
        corners = hull(add(a, b) for a in corners for b in own).vertices
    return sorted(corners)


def pieces_of(summands: Sequence[Parts], field: Field) -> Parts:
    """The different hulls of the sums of one part from each, by their vertices, in lexicographic order."""
    pieces: set[tuple[Point, ...]] = {((0,) * len(summands[0][0][0]),)}
    work = _Work(field)
    for parts in summands:
        work.spend(len(pieces) * len(parts))
        sums = ([add(a, b) for a in piece for b in part] for piece, part in product(pieces, parts))
        pieces = {tuple(sorted(hull(own).vertices) if len(own) > 1 else own) for own in sums}
        field.require(len(pieces) <= MAX_PIECES, "limit", f"over {MAX_PIECES} pieces")
    is_finite = all(len(piece) == 1 for piece in pieces)
    return sorted(pieces) if is_finite else _joined(sorted(pieces), field)


def _joined(pieces: Parts, field: Field) -> Parts:
    """The same union. A piece joins the first before it with which it is convex, while there is one."""
    kept: list[Polyhedron] = []
    for part in map(hull, pieces):
        index = 0
        while index < len(kept):
            both = hull([*kept[index].vertices, *part.vertices])
            if gap(both, [kept[index], part]) is None:
                del kept[index]
                part, index = both, 0
            else:
                index += 1
        kept.append(part)
        field.require(len(kept) <= MAX_PARTS, "limit", f"over {MAX_PARTS} parts with curved borders")
    return [sorted(part.vertices) for part in kept]


class Band(NamedTuple):
    low: Number
    high: Number
    width: Number


def _beside(requests: Polyhedron, y: Number, down: Number | None, up: Number | None) -> Move:
    """The setpoint y, whose neighbours are so far below and above it, if it has any."""
    sides = [at_most((sign,), width) for sign, width in ((-2, down), (2, up)) if width is not None]
    return Move.of(requests, [(y,)], sides)


class OnALine:
    """The devices of a sum, in whole multiples of one unit."""

    def __init__(self, devices: Devices, field: Field) -> None:
        points = (p for alternatives in devices for parts in alternatives for part in parts for p in part)
        self._field, self._scale = field, lcm(*(c.denominator for (c,) in points))
        self._devices = [[self._intervals(parts) for parts in alternatives] for alternatives in devices]
        self._halves: dict[Sequence[int], list[Intervals]] = {}

    def _intervals(self, parts: Parts) -> Intervals:
        return _closed((int(min(part)[0] * self._scale), int(max(part)[0] * self._scale)) for part in parts)

    def _number(self, multiple: int) -> Number:
        return Fraction(multiple, self._scale) if multiple % self._scale else multiple // self._scale

    def _summands(self, member: Sequence[int]) -> list[Intervals]:
        """What fills gaps comes first, which keeps the lists short."""
        return sorted((own[i] for own, i in zip(self._devices, member, strict=True)), key=_widest_gap)

    def _sum(self, member: Sequence[int], grain: Number, most: int) -> Intervals:
        total: Intervals = [(0, 0)]
        work = _Work(self._field)
        for own in self._summands(member):
            total = work.plus(total, own, grain)
            self._field.require(len(total) <= most, "limit", f"over {most} pieces")
        return total

    def pieces(self, member: Sequence[int]) -> Parts:
        intervals = self._sum(member, 0, MAX_PIECES)
        return [[(self._number(end),) for end in sorted(set(ends))] for ends in intervals]

    def _as_two(self, member: Sequence[int]) -> list[Intervals]:
        """Two lists whose sum is the member, the shorter first. It has one point unless the other is long."""
        if member not in self._halves:
            halves: list[Intervals] = [[(0, 0)], [(0, 0)]]
            work = _Work(self._field)
            for own in self._summands(member):
                which = len(halves[1]) <= MAX_PIECES and len(halves[1]) * len(own) <= MAX_SUMS_AT_ONCE
                halves[which] = work.plus(halves[which], own)
                halves.sort(key=len)
            self._halves[member] = halves
        return self._halves[member]

    def hull(self, member: Sequence[int]) -> Polyhedron:
        ends = zip(*((own[0][0], own[-1][1]) for own in self._summands(member)), strict=True)
        return hull((self._number(sum(end)),) for end in ends)

    def moves_at(self, member: Sequence[int], y: Number, requests: Polyhedron) -> list[Move]:
        """Real ones: y with its whole cell, and an interval around it without error. None for no setpoint."""
        (shorter, longer), place = self._as_two(member), y * self._scale
        near = []
        for low, high in shorter:  # the last that begins at or below y, and its two neighbours
            index = bisect_right(longer, place - low, key=itemgetter(0))
            near += [(a + low, b + high) for a, b in longer[max(index - 2, 0) : index + 1]]
        near = list(_closed(near))
        index = bisect_right(near, place, key=itemgetter(0)) - 1
        if index < 0 or near[index][1] < place:
            return []
        start, end = map(self._number, near[index])
        down = 0 if start < y else y - self._number(near[index - 1][1]) if index else None
        up = 0 if y < end else self._number(near[index + 1][0]) - y if near[index + 1 :] else None
        no_error = [at_most((1,), 0), at_most((-1,), 0)]
        return [_beside(requests, y, down, up), Move.of(requests, [(start,), (end,)], no_error)]

    def _require_tiling(self, bands: Sequence[Band], field: Field) -> None:
        """The only member is the union of one stretch for each band, from its low end to its high end."""
        left = self._sum([0] * len(self._devices), min(band.width for band in bands), MAX_SUMS_AT_ONCE)
        for (low, high, width), item in zip(bands, field.items(), strict=True):
            count = bisect_right(left, high, key=itemgetter(0))
            fits = _closed(left[:count], width) == [(low, high)]
            item.require(fits, "bands", "the next setpoints have other ends, or a wider gap")
            left = left[count:]
        field.require(not left, "bands", "there are setpoints beyond the last band")

    def _require_cover(self, bands: Sequence[Band], field: Field) -> None:
        """Each member lies in a band, and has no wider gap. Members that begin alike are settled together.

        No gap of a sum is wider than all of its summands', and an interval shortens each gap of what is added
        to it by its own length.
        """
        devices = sorted(self._devices, key=lambda own: (len(own) > 1, max(map(_widest_gap, own))))
        rests = [(0, 0, 0)]
        for own in reversed(devices):
            low, high, widest = rests[0]
            ends = low + min(each[0][0] for each in own), high + max(each[-1][1] for each in own)
            rests.insert(0, (*ends, max(widest, *map(_widest_gap, own))))
        work, seen = _Work(field), set()
        waiting: list[tuple[int, Intervals]] = [(0, [(0, 0)])]
        while waiting:
            count, total = waiting.pop()
            low, high, (least, greatest, widest) = total[0][0], total[-1][1], rests[count]
            widths = [own.width for own in bands if own.low <= low + least and high + greatest <= own.high]
            total = _closed(total, grain := max(widths, default=0))
            if (widths and len(total) == 1 and widest - (high - low) <= grain) or (count, *total) in seen:
                continue
            seen.add((count, *total))
            if count == len(devices):
                ends_ = (self._number(low),), " to ", (self._number(high),)
                field.fail("bands", "no band holds the member from ", *ends_, " and its widest gap")
            waiting += [(count + 1, work.plus(total, own, grain)) for own in devices[count]]

    def bands(self, field: Field, *, has_members: bool) -> list[Band]:
        """Reads them, and requires that they hold every member."""
        bands = [Band(*item.numbers(3)) for item in field.limited(MAX_PIECES, "bands").items()]
        field.require(all(own.low <= own.high and own.width >= 0 for own in bands), "shape", "one is empty")
        # Ends and gaps are whole in the unit, so rounding a width down changes no comparison.
        scaled = [Band(a * self._scale, b * self._scale, width * self._scale // 1) for a, b, width in bands]
        (self._require_cover if has_members else self._require_tiling)(scaled, field)
        return bands

    def banded_moves(
        self, bands: Sequence[Band], requests: Polyhedron, *, has_members: bool
    ) -> Iterator[Move]:
        """Outer ones. An error beyond half a member's widest gap occurs only at one of its ends."""
        for low, high, width in bands:
            ends: list[Point] = [(low,), (high,)]
            within = [at_most((2,), width), at_most((-2,), width)]
            yield Move.of(hull(ends) if has_members else requests, ends, within)
        if not has_members:
            for (_, below, _), (above, _, _) in pairwise(bands):
                yield from (
                    _beside(requests, below, 0, above - below),
                    _beside(requests, above, above - below, 0),
                )
            yield from (_beside(requests, bands[0].low, None, 0), _beside(requests, bands[-1].high, 0, None))
            return
        lows, highs = (
            [
                (self._number(sum(pick(each[end][end] for each in own) for own in self._devices)),)
                for pick in (min, max)
            ]
            for end in (0, -1)
        )
        yield Move.of_pairs([(x, y) for y in highs for x in (lows[0], y)], [at_most((-1,), 0)])
        yield Move.of_pairs([(x, y) for y in lows for x in (y, highs[1])], [at_most((1,), 0)])
