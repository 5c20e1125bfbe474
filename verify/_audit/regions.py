"""Tests many points at once, each against a polyhedron of its own."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._geometry.vectors import Number, Vector, rational
from .._system.choices import Chosen
from .findings import Enclosed, TooCoarse
from .record import Array

_FLOAT_ERROR = 2.0**-40
"""Of a·p − b near zero, as a share of ‖p‖₁, where no |aᵢ| is above 1. With 64 axes it is below 2⁻⁴⁴."""
_UNDERFLOW = 2.0**-1000
_MOST_PRODUCTS = 1 << 20
"""That are in memory at once."""
_REMEMBERED = 4096
"""Exact verdicts. Whole numbers meet the same few ties over and over."""


def in_floats(values: Array, scale: int) -> Array:
    """Not a number, if any is too large."""
    try:
        return np.asarray(values / scale, dtype=float)
    except OverflowError:
        return np.full(values.shape, math.nan)


class Excesses(NamedTuple):
    """Pairs of a point p and a row a·p ≤ b that it may break, in floats."""

    points: Array
    normals: Array
    amounts: Array
    """a·p − b, where the largest |aᵢ| is 1."""


def _reach(a: Vector, low: Vector, high: Vector) -> tuple[Number, Number]:
    """The least and the greatest a·p in a box."""
    products = [sorted((c * one, c * other)) for c, one, other in zip(a, low, high, strict=True)]
    return sum(least for least, _ in products), sum(most for _, most in products)


class Regions:
    """Numbered polyhedra, which are built when they are first asked for."""

    def __init__(self, dimension: int, build: Callable[[int], Chosen]) -> None:
        self._build, self._exact = build, list[Chosen]()
        self._slots: dict[int, int] = {}
        self._rows = np.zeros((0, 1, dimension + 1))
        """Of each, the rows (a, b) in floats, filled up with 0·p ≤ ∞."""
        self._broken = lru_cache(maxsize=_REMEMBERED)(self._broken_row)

    def _slot(self, number: int) -> int:
        if number not in self._slots:
            self._slots[number] = len(self._exact)
            self._exact.append(self._build(number))
        return self._slots[number]

    def _float_rows(self, numbers: Array) -> Array:
        """Brings `_rows` up to date, and gives the slots in it."""
        distinct, places = np.unique(numbers, return_inverse=True)
        slots = np.array([self._slot(number) for number in distinct.tolist()], dtype=np.int64)[places]
        known, most_rows, columns = self._rows.shape
        if new := self._exact[known:]:
            rows = np.zeros((len(self._exact), max(most_rows, *(len(each.rows) for each in new)), columns))
            rows[..., -1] = math.inf
            rows[:known, :most_rows] = self._rows
            for slot, region in enumerate(new, known):
                for place, (a, b) in enumerate(region.rows):
                    size = rational(max(map(abs, a)) or 1)
                    rows[slot, place] = in_floats(np.array([c / size for c in (*a, b)], dtype=object), 1)
            self._rows = rows
        return slots

    def excesses(self, numbers: Array, points: Array, margins: Array) -> Iterator[Excesses]:
        """All but those that are below minus their point's margin."""
        slots = self._float_rows(numbers)
        length = max(_MOST_PRODUCTS // math.prod(self._rows.shape[1:]), 1)
        for first in range(0, len(slots), length):
            part = slice(first, first + length)
            rows = self._rows[slots[part]]
            amounts = np.einsum("nra,na->nr", rows[..., :-1], points[part]) - rows[..., -1]
            point, row = np.nonzero(~(amounts < -margins[part, None]))
            yield Excesses(first + point, rows[point, row, :-1], amounts[point, row])

    def outside(self, numbers: Array, points: Enclosed) -> Array:
        """Floats settle what is farther from a border than their error can reach. The rest is exact."""
        is_outside, in_doubt = np.zeros((2, len(numbers)), dtype=bool)
        with np.errstate(all="ignore"):  # what overflows is in doubt
            low, high = in_floats(points.low, points.scale), in_floats(points.high, points.scale)
            margins = (2 * (high - low) + _FLOAT_ERROR * (abs(low) + abs(high))).sum(axis=1) + _UNDERFLOW
            for found in self.excesses(numbers, low, margins):
                in_doubt[found.points] = True
                is_outside[found.points[found.amounts > margins[found.points]]] = True
        for row in np.flatnonzero(in_doubt & ~is_outside).tolist():
            is_outside[row] = self.excess(int(numbers[row]), points, row) is not None
        return is_outside

    def excess(self, number: int, points: Enclosed, row: int) -> tuple[Vector, Number] | None:
        """The normal of a border that one point is beyond, and by how much at the least. None inside."""
        low, high = tuple(points.low[row].tolist()), tuple(points.high[row].tolist())
        return self._broken(self._slot(number), low, high, points.scale, points.is_strict)

    def _broken_row(
        self, slot: int, low: Vector, high: Vector, scale: int, is_strict: bool
    ) -> tuple[Vector, Number] | None:
        region, is_decided = self._exact[slot], True
        for a, b in region.rows:
            (least, most), border = _reach(a, low, high), b * scale
            is_open, avoids_ends = (a, b) == region.open_end, is_strict and least < most
            if least > border or (least == border and (is_open or avoids_ends)):
                return a, rational(least - border, scale)
            is_decided &= most < border or (most == border and (avoids_ends or not is_open))
        if not is_decided:
            raise TooCoarse
        return None
