"""Closed sets on the line, as rising lists of intervals that lie apart. A point is an interval too."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from .vectors import Number, rational

Stretch = tuple[Number, Number]
"""Low and high."""
Stretches = Sequence[Stretch]

ORIGIN: Stretches = ((rational(0), rational(0)),)


def merged(stretches: Iterable[Stretch], grain: Number = 0) -> list[Stretch]:
    """Their union, with every gap closed that is no wider than the grain."""
    (low, high), *others = sorted(stretches)
    result = []
    for start, end in others:
        if start - high > grain:
            result.append((low, high))
            low, high = start, end
        elif end > high:
            high = end
    return [*result, (low, high)]


def summed(first: Stretches, second: Stretches, grain: Number = 0) -> list[Stretch]:
    """It makes no difference whether gaps up to the grain were closed in the two before."""
    return merged([(a + low, b + high) for low, high in second for a, b in first], grain)


def gaps_of(stretches: Stretches) -> list[Stretch]:
    return [(below, above) for (_, below), (above, _) in pairwise(stretches)]


def width_of(stretch: Stretch) -> Number:
    return stretch[1] - stretch[0]


def widest_gap(stretches: Stretches) -> Number:
    """Its width. That of a sum is at most the greatest among its summands."""
    return max(map(width_of, gaps_of(stretches)), default=rational(0))
