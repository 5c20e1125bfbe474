"""Finite sets of whole points, as segments along the last axis. Every operation is exact."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from math import ceil, floor, prod
from operator import itemgetter

from .fields import Invalid
from .polyhedra import Point, Row, slack

Line = tuple[int, ...]
"""All coordinates but the last."""
Segment = tuple[Line, int, int]
"""Its line, and its least and greatest last coordinate."""

MAX_SEGMENTS = 2**23
"""That one operation may make."""


def _require_few(count: int) -> None:
    if count > MAX_SEGMENTS:
        raise Invalid("limit", "segments", f"a step makes over {MAX_SEGMENTS} segments")


def _cut(segments: Iterable[Segment], rows: Sequence[Row]) -> Iterator[Segment]:
    for line, low, high in segments:
        for row in rows:
            room, slope = slack(row, (1, *line)), row[-1]
            if slope > 0:
                low = max(low, -(room // slope))
            elif slope < 0:
                high = min(high, room // -slope)
            elif room < 0:
                high = low - 1
        if low <= high:
            yield line, low, high


def within(vertices: Sequence[Point], rows: Sequence[Row]) -> Iterator[Segment]:
    """The whole points of a polytope that has some, line by line."""
    *others, last = [(ceil(min(axis)), floor(max(axis))) for axis in zip(*vertices, strict=True)]
    _require_few(prod(high - low + 1 for low, high in others))
    lines = product(*[range(low, high + 1) for low, high in others])
    return _cut(((line, *last) for line in lines), rows)


def _meeting(spans: Sequence[tuple[int, int]], low: int, high: int) -> slice:
    """Where the spans of a line are that have a point from low to high."""
    return slice(bisect_left(spans, low, key=itemgetter(1)), bisect_right(spans, high, key=itemgetter(0)))


class Segments:
    def __init__(self, segments: Iterable[Segment] = ()) -> None:
        self._spans: dict[Line, list[tuple[int, int]]] = {}
        """For each line, rising, with a gap after each."""
        for line, low, high in sorted(segments):
            if low > high:
                continue
            spans = self._spans.setdefault(line, [])
            if spans and low <= spans[-1][1] + 1:
                spans[-1] = spans[-1][0], max(spans[-1][1], high)
            else:
                spans.append((low, high))

    def __iter__(self) -> Iterator[Segment]:
        return ((line, *span) for line, spans in self._spans.items() for span in spans)

    def __len__(self) -> int:
        return sum(map(len, self._spans.values()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Segments) and self._spans == other._spans

    def __or__(self, other: "Segments") -> "Segments":
        return Segments([*self, *other])

    def __sub__(self, other: "Segments") -> "Segments":
        left = []
        for line, low, high in self:
            spans = other._spans.get(line, [])
            for first, last in spans[_meeting(spans, low, high)]:
                left.append((line, low, min(high, first - 1)))
                low = max(low, last + 1)
            left.append((line, low, high))
        return Segments(left)

    def remove(self, other: "Segments") -> "Segments":
        """Takes the other's points out of this set, and gives those that it had."""
        removed = []
        for line, low, high in other:
            spans = self._spans.get(line, [])
            if met := spans[place := _meeting(spans, low, high)]:
                removed += [(line, max(first, low), min(last, high)) for first, last in met]
                beyond = (met[0][0], low - 1), (high + 1, met[-1][1])
                spans[place] = [(first, last) for first, last in beyond if first <= last]
                if not spans:
                    del self._spans[line]
        return Segments(removed)

    def plus(self, other: "Segments") -> "Segments":
        """The Minkowski sum."""
        _require_few(len(self) * len(other))
        return Segments(
            (tuple(map(sum, zip(line, own, strict=True))), low + least, high + most)
            for (line, low, high), (own, least, most) in product(self, other)
        )

    def mapped(self, value: Callable[[int, int], int]) -> "Segments":
        """Under a function of the axis and a coordinate, which must never fall as the coordinate rises.

        If it can rise by more than 1 at a time, the result holds the values between too.
        """
        return Segments(
            (tuple(map(value, range(len(line)), line)), value(len(line), low), value(len(line), high))
            for line, low, high in self
        )

    def cut(self, rows: Sequence[Row]) -> "Segments":
        return Segments(_cut(self, rows))

    @property
    def ends(self) -> list[tuple[int, ...]]:
        """Points of the set whose hull holds all."""
        return [(*line, end) for line, *both in self for end in both]
