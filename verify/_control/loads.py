"""Chooses which on/off loads to run, without listing every subset.

The nearest total is a subset-sum problem. Powers with few digits get a table of reachable totals, one
bit each; a few dozen with many digits meet in the middle. Both prefer the loads that are listed first.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from .._geometry.gmp import mpz
from .._geometry.nearest import ConvexHull
from .._geometry.vectors import Number, Vector, rational, to_fraction
from .._model.errors import InputError

_BITS_PER_ENTRY = 4000  # the table handles this many bits in the time that one half-sum takes
_MOST_TABLE_BITS = 2**33  # a gigabyte, for all tables that are held at once
_MOST_HALVED = 40  # each half then has a million sums
_HALVES_OVERHEAD = 500  # what calling NumPy costs, in half-sums


def _table_cost(weights: Sequence[int]) -> float:
    total = sum(weights)
    tables_held = 2 * math.isqrt(len(weights)) + 2
    fits = total * tables_held <= _MOST_TABLE_BITS
    return len(weights) * total / _BITS_PER_ENTRY if fits else math.inf


def _halves_cost(weights: Sequence[int]) -> float:
    return _HALVES_OVERHEAD + 2 ** (len(weights) / 2) if len(weights) <= _MOST_HALVED else math.inf


def _tables(weights: Sequence[int], reachable: Number, every: int) -> list[Number]:
    """The totals within reach before the first weight is added, and after `every` more."""
    tables = []
    for index, weight in enumerate(weights):
        if index % every == 0:
            tables.append(reachable)
        reachable |= reachable << weight
    return [*tables, reachable]


def _by_table(weights: Sequence[int], goal: Fraction) -> tuple[int, list[bool]]:
    """The nearest total, the lower of two, and for each weight whether it is part of it."""
    backwards = weights[::-1]
    stride = math.isqrt(len(weights)) + 1  # tables in between are rebuilt, which bounds the memory
    *kept, reachable = _tables(backwards, mpz(1), stride)
    floor, ceiling = math.floor(goal), math.ceil(goal)
    up_to_floor = reachable & ((mpz(2) << floor) - 1)
    below, above = up_to_floor.bit_length() - 1, reachable.bit_scan1(ceiling)
    total = left = below if goal - below <= above - goal else above
    # Going through the weights in their order, take each one if the later ones can make up the rest.
    taken = []
    for index in reversed(range(len(kept))):
        stretch = backwards[index * stride : (index + 1) * stride]
        before_each = _tables(stretch, kept[index], 1)[:-1]
        for weight, later_totals in zip(reversed(stretch), reversed(before_each), strict=True):
            take = weight <= left and later_totals.bit_test(left - weight)
            taken.append(take)
            if take:
                left -= weight
    return total, taken


class Loads:
    """Powers as whole multiples of one unit."""

    def __init__(self, powers: Sequence[Fraction], place: str) -> None:
        denominator = math.lcm(*(power.denominator for power in powers))
        whole = [int(power * denominator) for power in powers]
        common = math.gcd(*whole)
        self.unit = rational(common, denominator)
        self.weights = [weight // common for weight in whole]
        self.search = _by_table
        if _halves_cost(self.weights) < _table_cost(self.weights):
            from .halves import by_halves  # loads NumPy now, and not during a step

            self.search = by_halves
        elif _table_cost(self.weights) == math.inf:
            raise InputError(
                f"{place}: the nearest total of {len(powers)} heaters is out of reach for powers with "
                "this many digits; round them, to whole watts for example"
            )


class Switchable:
    """The totals on offer while some loads are locked on and others are free."""

    def __init__(self, loads: Loads, on: Sequence[int], free: Sequence[int]) -> None:
        self._on, self._free, self._unit = on, free, loads.unit
        self._search = loads.search
        self._base = sum(loads.weights[i] for i in on)
        self._weights = [loads.weights[i] for i in free]
        self._free_total = sum(self._weights)
        self.hull = ConvexHull([self._setpoint(0), self._setpoint(self._free_total)])

    def _setpoint(self, total: int) -> Vector:
        return (-(self._base + total) * self._unit,)

    def choose(self, target: Vector) -> tuple[Vector, tuple[int, ...]]:
        """The nearest total and the loads that then run. Of two that are equally near, the smaller wins."""
        goal = to_fraction(-target[0] / self._unit - self._base)
        if 0 < goal < self._free_total:
            total, taken = self._search(self._weights, goal)
        else:
            total, taken = (self._free_total if goal > 0 else 0), [goal > 0] * len(self._free)
        running = [index for index, take in zip(self._free, taken, strict=True) if take]
        return self._setpoint(total), tuple(sorted([*self._on, *running]))

    def nearest(self, target: Vector) -> Vector:
        return self.choose(target)[0]
