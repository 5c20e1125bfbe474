"""The nearest subset sum of a few dozen long integers, by meeting in the middle.

A subset's key is its total followed by one bit for each weight that is left out, so among equal totals
the least key has the earliest weights. The keys' leading bits, in NumPy, rule out most of each half.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

_COARSE_BITS = 61  # so that sums and differences fit in a signed 64-bit integer
_SLACK = 12  # dropping the low bits of four keys and the goal moves each of two distances by at most 6


def _sums(terms: Sequence[int]) -> list[int]:
    sums = [0]
    for term in terms:
        sums += [value + term for value in sums]
    return sums


def _distances(values: NDArray[np.int64], others: NDArray[np.int64]) -> NDArray[np.int64]:
    """From each value to the nearest of the others."""
    others = np.sort(others)
    places = others.searchsorted(values)
    right, left = others.take(places, mode="clip"), others.take(places - 1, mode="clip")
    nearest: NDArray[np.int64] = np.minimum(abs(right - values), abs(left - values))
    return nearest


def _shortlists(quarters: Sequence[list[int]], goal: int, shift: int) -> list[list[int]]:
    """For each half, the keys that can be part of a nearest sum."""
    coarse = [np.array([key >> shift for key in quarter], dtype=np.int64) for quarter in quarters]
    needs = (goal >> shift) - np.add.outer(coarse[0], coarse[1]).ravel()
    tails = np.add.outer(coarse[2], coarse[3]).ravel()
    misses = _distances(needs, tails)
    reach = misses.min() + _SLACK
    heads = np.flatnonzero(misses <= reach)
    kept = heads, np.flatnonzero(_distances(tails, needs[heads]) <= reach)
    return [
        [high[index // len(low)] + low[index % len(low)] for index in indices.tolist()]
        for indices, high, low in zip(kept, quarters[0::2], quarters[1::2], strict=True)
    ]


def _around(level: int, needs: Sequence[int], tails: Sequence[int]) -> tuple[int, int]:
    """Of all tail − need, the greatest below `level` and the least from there on. Both lists are in order."""
    below, above = tails[0] - needs[-1], tails[-1] - needs[0]
    rest = iter(tails)
    lower = upper = next(rest)
    for need in needs:
        while upper < need + level:
            lower, upper = upper, next(rest)
        below, above = max(below, lower - need), min(above, upper - need)
    return below, above


def by_halves(weights: Sequence[int], goal: Fraction) -> tuple[int, list[bool]]:
    """The nearest total, the lower of two, and for each weight whether it is part of it."""
    count, whole = len(weights), sum(weights)
    terms = [(weight << count) - (1 << (count - 1 - index)) for index, weight in enumerate(weights)]
    quarters = [_sums(terms[a:b]) for a, b in pairwise(count * k // 4 for k in range(5))]
    level = math.ceil(goal) << count
    dropped_bits = count + max(0, whole.bit_length() - _COARSE_BITS)
    heads, tails = _shortlists(quarters, level, dropped_bits)
    # A key is head + tail + one bit for each weight, which is tail − need.
    needs = sorted(1 - (1 << count) - head for head in heads)
    far = (whole + 2) << (count + 1)  # beyond every key, so that each need has a tail on either side
    tails = [-far, *sorted(tails), far]
    below, key = _around(level, needs, tails)
    if goal - (below >> count) <= (key >> count) - goal:
        lower_total = below >> count
        _, key = _around(lower_total << count, needs, tails)  # the least key with that total
    left_out = [(key >> bit) & 1 for bit in reversed(range(count))]
    return key >> count, [not bit for bit in left_out]
