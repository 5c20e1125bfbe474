"""Fills a record from the rows of a log, or from two pictures."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache, lru_cache
from itertools import islice

import numpy as np

from .._formats.pixels import Pixels
from .._geometry.nearest import ConvexHull, FiniteSet, distance_squared
from .._geometry.vectors import to_fraction, to_point, to_vector
from .._model.dynamics import Name
from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Problem
from .._model.words import short_point
from .examiner import is_listed
from .record import UNLISTED, DeviceRecord, Excerpt, whole_array, with_room
from .results import Moved
from .sequence import NO_SET, RequestRules, off_grid

_TOLERANCE = Fraction(1, 10**5)
"""Of the width of all requests, as in `simulate`."""
_TOLERANCE_IN_STEPS = Fraction(1, 1000)
"""A device that rounds has no digits beyond its step, however wide its range is."""
_REMEMBERED = 1024


def usual_tolerance(rules: RequestRules) -> Fraction:
    axes = zip(*(corner for hull in rules.hulls for corner in hull.vertices), strict=True)
    tolerance, rounding = _TOLERANCE * to_fraction(max(max(c) - min(c) for c in axes)), rules.problem.rounding
    return min(tolerance, _TOLERANCE_IN_STEPS * rounding.step) if rounding else tolerance


class LogRecorder:
    """A number within the tolerance of one that the problem allows is taken for that one, rounded."""

    def __init__(self, record: DeviceRecord, rules: RequestRules, tolerance: Fraction) -> None:
        self._record, self._rules, self._problem = record, rules, rules.problem
        self.moved = Moved(tolerance)
        self._names, self._before = list(self._problem.sets), NO_SET
        self._hull = cache(lambda place: rules.discs.get(place) or ConvexHull(rules.hulls[place].vertices))
        self._list = cache(
            lambda place: FiniteSet(list(map(to_vector, self._problem.sets[self._names[place]].hull_points)))
        )
        self._request = lru_cache(maxsize=_REMEMBERED)(self._allowed_request)
        self._setpoint = lru_cache(maxsize=_REMEMBERED)(self._listed_setpoint)

    def _allowed_request(self, logged: Point, place: int) -> Point:
        if rounding := self._problem.rounding:
            return tuple(round(c / rounding.step) * rounding.step for c in logged)
        return to_point(self._hull(place).nearest(to_vector(logged)))

    def _listed_setpoint(self, logged: Point, place: int) -> Point:
        return to_point(self._list(place).nearest(to_vector(logged)))

    def _page(self, points: list[Point], sets: list[int]) -> Excerpt:
        ratios = [c.as_integer_ratio() for point in points for c in point]
        denominator = math.lcm(*{own for _, own in ratios})
        numbers = whole_array([top * (denominator // own) for top, own in ratios]).reshape(len(points), -1)
        requests, setpoints = np.hsplit(numbers, 2)
        return self._record.next_page(denominator, requests, setpoints, np.array(sets))

    def _near(self, logged: Point, allowed: Point) -> Point:
        square = distance_squared(to_vector(logged), to_vector(allowed))
        if not 0 < square <= self.moved.tolerance**2:
            return logged
        self.moved = self.moved.with_more(1, to_fraction(square))
        return allowed

    def _tidied(self, page: Excerpt, points: list[Point], sets: list[int]) -> Excerpt:
        d, count = self._problem.dimension, self.moved.numbers
        advertising = self._rules.advertising(page, self._before).tolist()
        for row in np.flatnonzero(self._rules.outside(page, self._before) | off_grid(self._problem, page)):
            x, y = points[row][:d], points[row][d:]
            points[row] = self._near(x, self._request(x, advertising[row])) + y
        for row in np.flatnonzero(page.sites == UNLISTED) if is_listed(self._problem) else ():
            x, y = points[row][:d], points[row][d:]
            points[row] = x + self._near(y, self._setpoint(y, sets[row]))
        return page if self.moved.numbers == count else self._page(points, sets)

    def add(self, rows: Iterable[tuple[Point, Name | None]], progress: Callable[[int], None] | None) -> None:
        """Each point holds a request and then a setpoint."""
        places: dict[Name | None, int] = {name: place for place, name in enumerate(self._names)}
        if len(places) == 1:
            places[None] = 0
        rest = iter(rows)
        while some := list(islice(rest, self._record.page_length)):
            points, sets = [point for point, _ in some], [places.get(name, NO_SET) for _, name in some]
            if NO_SET in sets:
                raise InputError(
                    f"step {self._record.steps + sets.index(NO_SET):,} names no set, and the problem has "
                    f"{len(places):,}; give the log a column 'set'"
                )
            page = self._page(points, sets)
            self._record.append(self._tidied(page, points, sets) if self.moved.tolerance else page)
            self._before = sets[-1]
            if progress:
                progress(self._record.steps)
        if not self._record.steps:
            raise InputError("the log has no steps")


def add_pictures(record: DeviceRecord, problem: Problem, before: Pixels, after: Pixels) -> None:
    assert record.width
    denominator = math.lcm(before.denominator, after.denominator)
    for first in range(0, before.height, record.page_length // record.width):
        arrays = []
        for picture in (before, after):
            rows = picture.values[first : first + record.page_length // record.width]
            factor = denominator // picture.denominator
            arrays.append(with_room(whole_array(rows.reshape(-1, problem.dimension)), factor) * factor)
        page = record.next_page(denominator, arrays[0], arrays[1], np.zeros(len(arrays[0]), dtype=np.int64))
        for place in np.flatnonzero(page.sites == UNLISTED)[:1].tolist() if is_listed(problem) else ():
            row, column = divmod(page.start + place, record.width)
            colour = page.setpoint(place)
            nearest = FiniteSet(list(map(to_vector, record.sites.points))).nearest(to_vector(colour))
            raise InputError(
                f"{after.label}: row {row}, column {column}: the colour {short_point(colour)} is not in the "
                f"palette, whose nearest is {short_point(to_point(nearest))}. The dithered picture comes "
                "second, and must not be scaled or compressed with loss"
            )
        record.append(page)
