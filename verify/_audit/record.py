"""A record of any length in constant memory: pages of whole numbers in a temporary file."""

import pickle
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from math import lcm
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.dynamics import Name
from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Problem

Array = NDArray[Any]
"""Whole numbers are 64-bit where that is enough, and else Python's own."""

UNLISTED = -1
_PAGE = 8192
"""Steps: enough to make NumPy's overhead small."""
_PAGES_AT_HAND = 4
_ROOM = 2**62


def whole_array(values: Sequence[Any] | Array) -> Array:
    try:
        return np.array(values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)


def with_room(values: Array, factor: int, added: int = 1) -> Array:
    """In a type that holds (|value| + added) · factor."""
    if values.dtype == object or (max(int(values.max()), -int(values.min())) + added) * factor < _ROOM:
        return values
    return values.astype(object)


class Sites:
    """Numbers the listed setpoints: set by set, and rising within each."""

    def __init__(self, problem: Problem) -> None:
        self.names: list[Name] = []
        self.points: list[Point] = []
        self.of_set: dict[Name, range] = {}
        for name, feasible in problem.sets.items():
            own = sorted({point for part in feasible.parts if part.is_listed for point in part.points})
            self.of_set[name] = range(len(self.points), len(self.points) + len(own))
            self.names += [name] * len(own)
            self.points += own
        self.denominator = lcm(*(c.denominator for point in self.points for c in point))
        self._numbers = lru_cache(maxsize=_PAGES_AT_HAND)(self._numbers_over)

    def _numbers_over(self, denominator: int) -> dict[tuple[Any, ...], int]:
        return {
            (place, *(c * denominator for c in self.points[site])): site
            for place, sites in enumerate(self.of_set.values())
            for site in sites
        }

    def find(self, sets: Array, setpoints: Array, denominator: int) -> Array:
        numbers, keys = (
            self._numbers(denominator),
            list(zip(sets.tolist(), *setpoints.T.tolist(), strict=True)),
        )
        found = {key: numbers.get(key, UNLISTED) for key in set(keys)}
        return np.array([found[key] for key in keys], dtype=np.int64)


class Excerpt(NamedTuple):
    """Consecutive steps, a row of each array for each."""

    start: int
    denominator: int
    """Of the requests and the setpoints."""
    requests: Array
    setpoints: Array
    sets: Array
    """Their places among the problem's."""
    sites: Array

    @property
    def stop(self) -> int:
        return self.start + len(self.sets)

    def at(self, rows: slice | Array, start: int) -> "Excerpt":
        arrays = self.requests, self.setpoints, self.sets, self.sites
        return Excerpt(start, self.denominator, *(array[rows] for array in arrays))

    def request(self, row: int) -> Point:
        return tuple(Fraction(c, self.denominator) for c in self.requests[row].tolist())

    def setpoint(self, row: int) -> Point:
        return tuple(Fraction(c, self.denominator) for c in self.setpoints[row].tolist())


class DeviceRecord:
    """With a `width`, the steps are pixels. Those of a log come as they were scanned, and a picture's not."""

    def __init__(self, problem: Problem, store: IO[bytes], width: int | None, *, is_picture: bool) -> None:
        self.sites, self.width, self.is_picture = Sites(problem), width, is_picture
        self.steps, self.denominator = 0, 1
        self.page_length = self._whole_rows(_PAGE)
        self._store, self._offsets = store, [0]
        self._page = lru_cache(maxsize=_PAGES_AT_HAND)(self._read_page)

    def _whole_rows(self, steps: int) -> int:
        return steps + -steps % (self.width or 1)

    def next_page(self, denominator: int, requests: Array, setpoints: Array, sets: Array) -> Excerpt:
        sites = self.sites.find(sets, setpoints, denominator)
        return Excerpt(self.steps, denominator, requests, setpoints, sets, sites)

    def append(self, page: Excerpt) -> None:
        """All but the last have `page_length` steps."""
        try:
            pickle.dump(page, self._store)
            self._store.flush()
        except OSError as error:
            cause = error.strerror or error
            raise InputError(f"cannot keep the record in a temporary file: {cause}; set TMPDIR") from None
        self._offsets.append(self._store.tell())
        self.steps, self.denominator = page.stop, lcm(self.denominator, page.denominator)

    def _read_page(self, number: int) -> Excerpt:
        self._store.seek(self._offsets[number])
        page: Excerpt = pickle.load(self._store)
        return page

    def excerpt(self, start: int, length: int, *, serpentine: bool = False) -> Excerpt:
        """In the order of the scan. It is filled up to whole rows, and ends with its page."""
        number, first = divmod(start, self.page_length)
        found = self._page(number).at(slice(first, first + self._whole_rows(length)), start)
        if not (serpentine and self.is_picture and self.width):
            return found
        row, column = self.place(np.arange(start, found.stop), serpentine=True)
        return found.at(row * self.width + column - start, start)

    def excerpts(
        self, first: int = _PAGE, most: int = _PAGE, *, serpentine: bool = False
    ) -> Iterator[Excerpt]:
        """Their lengths double from `first` on, so that stopping early costs little."""
        start = 0
        while start < self.steps:
            found = self.excerpt(start, min(max(start, first), most), serpentine=serpentine)
            yield found
            start = found.stop

    def place(self, steps: Array, *, serpentine: bool) -> tuple[Array, Array]:
        """The rows and the columns of pixels."""
        assert self.width
        row, column = np.divmod(steps, self.width)
        return row, np.where(serpentine & (row % 2 == 1), self.width - 1 - column, column)
