"""Finite sets of whole points, as segments along the last axis."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from operator import add, itemgetter, mul

from .arithmetic import Whole

Span = tuple[int, int]
Segment = tuple[Whole, int, int]
"""Its *line*, which is all coordinates but the last, and its least and greatest last coordinate."""
WholeRow = tuple[Whole, int]
"""(a, b) stands for a·p ≤ b."""


def _joined(spans: list[Span]) -> list[Span]:
    spans.sort()
    joined, (first, last) = [], spans[0]
    for low, high in spans:
        if low > last + 1:
            joined.append((first, last))
            first, last = low, high
        elif high > last:
            last = high
    return [*joined, (first, last)]


class Segments:
    def __init__(self, segments: Iterable[Segment] = ()) -> None:
        lines = defaultdict(list)
        for line, low, high in segments:
            lines[line].append((low, high))
        self.lines = {line: _joined(spans) for line, spans in lines.items()}
        """The spans of each rise, with a gap between them."""
        self._size = sum(map(len, self.lines.values()))

    @classmethod
    def in_box(cls, ranges: Sequence[Whole]) -> "Segments":
        *others, (low, high) = ranges
        return cls((line, low, high) for line in product(*(range(a, b + 1) for a, b in others)))

    def __iter__(self) -> Iterator[Segment]:
        return ((line, low, high) for line, spans in self.lines.items() for low, high in spans)

    def __len__(self) -> int:
        return self._size

    def __contains__(self, point: Whole) -> bool:
        return any(low <= point[-1] <= high for low, high in self.lines.get(point[:-1], ()))

    @property
    def ends(self) -> list[Whole]:
        """Points of the set whose hull holds all."""
        return [(*line, end) for line, spans in self.lines.items() for end in (spans[0][0], spans[-1][1])]

    def __add__(self, other: "Segments") -> "Segments":
        """The Minkowski sum."""
        theirs = list(other)
        return Segments(
            (tuple(map(add, line, own)), low + least, high + most)
            for line, low, high in self
            for own, least, most in theirs
        )

    def mapped(self, value: Callable[[int, int], int]) -> "Segments":
        """Under a function of an axis and a coordinate that never falls. What it skips is filled in."""
        return Segments(
            (tuple(map(value, range(len(line)), line)), value(len(line), low), value(len(line), high))
            for line, low, high in self
        )

    def cut(self, rows: Sequence[WholeRow]) -> Iterator[Segment]:
        for line, low, high in self:
            for normal, offset in rows:
                room, slope = offset - sum(map(mul, normal, line)), normal[-1]
                if slope > 0:
                    high = min(high, room // slope)
                elif slope < 0:
                    low = max(low, -(room // -slope))
                if low > high or (not slope and room < 0):
                    break
            else:
                yield line, low, high

    def absorb(self, segments: Iterable[Segment]) -> "Segments":
        """Takes them in, and gives what is new of them."""
        new = []
        for line, low, high in segments:
            spans = self.lines.setdefault(line, [])
            first = bisect_left(spans, low - 1, key=itemgetter(1))
            beyond = bisect_right(spans, high + 1, key=itemgetter(0))
            touched, unknown = spans[first:beyond], low
            for least, most in touched:
                if unknown < least:
                    new.append((line, unknown, least - 1))
                unknown = max(unknown, most + 1)
            if unknown <= high:
                new.append((line, unknown, high))
            spans[first:beyond] = _joined([*touched, (low, high)])
            self._size += 1 - len(touched)
        return Segments(new)
