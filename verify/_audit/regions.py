"""Tests many points at once, each against a polyhedron of its own."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._geometry.vectors import Number, Vector, integral, rational
from .._system.choices import Chosen
from .findings import Enclosed, TooCoarse
from .record import Array

_FLOAT_ERROR = 2.0**-40
"""Of a·p − b near zero, as a share of ‖p‖₁, where no |aᵢ| is above 1. With 64 axes it is below 2⁻⁴⁴."""
_UNDERFLOW = 2.0**-1000
_MOST_PRODUCTS = 1 << 20
"""That are in memory at once."""


def in_floats(values: Array, scale: int) -> Array:
    """Not a number, if any is too large."""
    try:
        return np.asarray(values / scale, dtype=float)
    except OverflowError:
        return np.full(values.shape, math.nan)


class Excesses(NamedTuple):
    """Pairs of a point p and a row a·p ≤ b that it may break."""

    points: Array
    rows: Array
    normals: Array
    amounts: Array
    """a·p − b in floats, where the largest |aᵢ| is 1."""


class Regions:
    """Numbered polyhedra, which are built when they are first asked for. Their rows share one table."""

    def __init__(self, dimension: int, build: Callable[[int], Chosen]) -> None:
        self._build, self._spans, self._used = build, dict[int, tuple[int, int]](), 1
        self._floats = np.array([[0.0] * dimension + [math.inf]])
        """Each row (a, b). The first always holds, and fills up the shorter lists."""
        self._whole = np.array([[0] * dimension + [1, False]], dtype=object)
        """The same in whole numbers, and whether the row is strict."""

    def _span(self, number: int) -> tuple[int, int]:
        """Where its rows begin in the table, and how many they are."""
        if number not in self._spans:
            region = self._build(number)
            self._spans[number] = self._used, len(region.rows)
            for a, b in region.rows:
                if self._used == len(self._floats):
                    self._floats, self._whole = (
                        np.concatenate([own, own]) for own in (self._floats, self._whole)
                    )
                whole = list(map(int, integral((*a, b))[0]))
                self._whole[self._used] = [*whole, (a, b) == region.open_end]
                self._floats[self._used] = in_floats(
                    np.array(whole, dtype=object), max(map(abs, whole[:-1])) or 1
                )
                self._used += 1
        return self._spans[number]

    def excesses(self, numbers: Array, points: Array, margins: Array) -> Iterator[Excesses]:
        """All but those that are below minus their point's margin."""
        distinct, places = np.unique(numbers, return_inverse=True)
        firsts, counts = (
            np.array(list(map(self._span, distinct.tolist())), dtype=int).reshape(-1, 2).T[..., None]
        )
        offsets = np.arange(counts.max(initial=1))
        rows = np.where(offsets < counts, firsts + offsets, 0)
        normals, borders = self._floats[rows, :-1], self._floats[rows, -1]
        length = max(_MOST_PRODUCTS // math.prod(normals.shape[1:]), 1)
        for first in range(0, len(places), length):
            part = slice(first, first + length)
            own = places[part]
            amounts = np.einsum("nra,na->nr", normals[own], points[part]) - borders[own]
            point, offset = np.nonzero(~(amounts < -margins[part, None]))
            yield Excesses(
                first + point, rows[own[point], offset], normals[own[point], offset], amounts[point, offset]
            )

    def _exactly(self, points: Enclosed, places: Array, rows: Array) -> tuple[Array, Array, Array]:
        """For pairs of a point and a row: the least a·p − b, whether it surely fails, and surely holds."""
        whole = self._whole[rows]
        normals, borders, is_open = whole[:, :-2], whole[:, -2] * points.scale, whole[:, -1].astype(bool)
        low, high, rises = points.low[places], points.high[places], normals > 0
        least = most = (normals * np.where(rises, low, high)).sum(axis=1) - borders
        if not np.array_equal(low, high):
            most = (normals * np.where(rises, high, low)).sum(axis=1) - borders
        avoids_ends = points.is_strict & (least < most)
        fails = (least > 0) | ((least == 0) & (is_open | avoids_ends))
        return least, fails, (most < 0) | ((most == 0) & (avoids_ends | ~is_open))

    def outside(self, numbers: Array, points: Enclosed) -> Array:
        """Floats settle what is farther from a border than their error can reach. The rest is exact."""
        is_outside, in_doubt = np.zeros((2, len(numbers)), dtype=bool)
        with np.errstate(all="ignore"):  # what overflows goes to the exact test
            low, high = in_floats(points.low, points.scale), in_floats(points.high, points.scale)
            margins = (2 * (high - low) + _FLOAT_ERROR * (abs(low) + abs(high))).sum(axis=1) + _UNDERFLOW
            for found in self.excesses(numbers, low, margins):
                is_outside[found.points[found.amounts > margins[found.points]]] = True
                close = ~is_outside[found.points]
                places = found.points[close]
                _, fails, holds = self._exactly(points, places, found.rows[close])
                is_outside[places[fails]] = in_doubt[places[~holds]] = True
        if (in_doubt & ~is_outside).any():
            raise TooCoarse
        return is_outside

    def excess(self, number: int, points: Enclosed, place: int) -> tuple[Vector, Number]:
        """For a point outside: the normal of a border that it is beyond, and by how much at the least."""
        first, count = self._span(number)
        least, fails, _ = self._exactly(points, np.full(count, place), np.arange(first, first + count))
        row = int(np.flatnonzero(fails)[0])
        return tuple(map(rational, self._whole[first + row, :-2])), rational(least[row], points.scale)
