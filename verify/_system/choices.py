"""The errors with which a list of points may give each setpoint, under the keys `choice` and `rounding`."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import pairwise, product
from math import ceil, floor
from typing import Literal, NamedTuple

from .._geometry.metric import Metric
from .._geometry.polyhedron import Polyhedron, Row
from .._geometry.vectors import Number, Vector, dot, primitive, rational, scale, sub, to_vector
from .._model.dynamics import Choice, Name
from .._model.problem import Problem
from .cells import Cell

Last = Vector | Literal["any"] | None
"""The setpoint that hysteresis starts from. "any" asks for errors that hold those after every one."""

_NOWHERE: Row = (rational(0),), rational(-1)
_HAIR = rational(1, 2**24)
"""An inner cell ends this share of the least gap between setpoints short of an open end. Floats see that."""


class Chosen(NamedTuple):
    """The errors z − y with which y may be chosen. With rounding, each row meets points of the grid."""

    rows: tuple[Row, ...]
    open_end: Row | None = None
    """One of the rows, on which no such error lies."""

    def holds(self, error: Vector) -> bool:
        return all(dot(a, error) < b if (a, b) == self.open_end else dot(a, error) <= b for a, b in self.rows)

    def on_grid(self, step: Number) -> "Chosen":
        def tightened(a: Vector, b: Number) -> Row:
            if not any(a):
                return a, b
            whole = primitive(a)
            room = b * dot(whole, whole) / dot(a, whole) / step
            return whole, (ceil(room) - 1 if (a, b) == self.open_end else floor(room)) * step

        return Chosen(tuple(tightened(a, b) for a, b in self.rows))


class Choices:
    """Of one list of points."""

    def __init__(self, problem: Problem, name: Name) -> None:
        self.setpoints = sorted(set(map(to_vector, problem.sets[name].hull_points)))
        self._side = problem.choice if isinstance(problem.choice, str) else None
        table = problem.choice if isinstance(problem.choice, Choice) else Choice()
        self.noise = list(map(to_vector, table.noise or [(0, 0)] * problem.dimension))
        self._metric = Metric(list(map(to_vector, problem.metric)) if problem.metric else None)
        self._step = to_vector([problem.rounding.step])[0] if problem.rounding else None
        (self._hysteresis,) = to_vector([problem.dynamics.hysteresis])
        self._thresholds = to_vector((table.thresholds or {}).get(name, ()))
        self._places = {setpoint: place for place, setpoint in enumerate(self.setpoints)}
        self.of = cache(self._of)
        self._with_noise = cache(self._widened)  # the cells of a regular palette have few shapes

    @cached_property
    def borders(self) -> Vector:
        """On a line, where one setpoint gives way to the next without noise or hysteresis."""
        sites = tuple(y for (y,) in self.setpoints)
        if self._side:
            return sites[1:] if self._side == "floor" else sites[:-1]
        return self._thresholds or tuple((low + high) / 2 for low, high in pairwise(sites))

    def _ends(self, place: int, last: Last) -> tuple[list[Number], list[Number]]:
        """The lower and the upper bounds on z + d."""
        borders, h = self.borders, self._hysteresis
        lows, highs = list(borders[max(place - 1, 0) : place]), list(borders[place : place + 1])
        before = place if last == "any" else None if last is None else self._places[last]
        if before == place:
            return [low - h for low in lows], [high + h for high in highs]
        if before is not None and before < place:
            lows.append(borders[before] + h)
        elif before is not None:
            highs.append(borders[before - 1] - h)
        return lows, highs

    def _on_a_line(self, setpoint: Vector, last: Last) -> Chosen:
        lows, highs = self._ends(self._places[setpoint], last)
        if lows and highs and max(lows) > min(highs):
            return Chosen((_NOWHERE,))
        (y,), ((least, greatest),) = setpoint, self.noise
        below = [((rational(-1),), y + greatest - max(lows))] if lows else []
        above = [((rational(1),), min(highs) - least - y)] if highs else []
        open_ends = above if self._side == "floor" else below if self._side == "ceiling" else []
        return Chosen((*below, *above), open_ends[0] if open_ends else None)

    def _in_space(self, setpoint: Vector) -> Chosen:
        cell = self._metric.voronoi_cell(setpoint, self.setpoints)
        if any(map(any, self.noise)):
            return self._with_noise(frozenset(cell.constraints))
        return Chosen(cell.constraints)

    def _widened(self, rows: frozenset[Row]) -> Chosen:
        box = Polyhedron.hull(scale(-1, corner) for corner in product(*self.noise))
        return Chosen((Polyhedron.from_constraints(len(self.noise), sorted(rows)) + box).constraints)

    def _of(self, setpoint: Vector, last: Last = None) -> Chosen:
        chosen = self._on_a_line(setpoint, last) if len(setpoint) == 1 else self._in_space(setpoint)
        return chosen if self._step is None else chosen.on_grid(self._step)

    def cell(self, requests: Polyhedron, setpoint: Vector, last: Last, *, inner: bool) -> Cell:
        """With rounding both kinds are the same, and real only on the grid."""
        rows, open_end = self.of(setpoint, last)
        if inner and open_end:
            rows, open_end = (*rows, (open_end[0], open_end[1] - _HAIR * self._least_gap)), None
        errors = Polyhedron.from_constraints(len(setpoint), rows)
        return Cell((requests, Polyhedron.hull([setpoint])), errors, open_end=open_end)

    @cached_property
    def _least_gap(self) -> Number:
        return min(high - low for (low,), (high,) in pairwise(self.setpoints))

    def allowed(self, z: Vector, last: Last = None) -> Iterator[Vector]:
        return (y for y in self.setpoints if self.of(y, last).holds(sub(z, y)))

    def plain(self, w: Number, last: Vector | None) -> Vector:
        """On a line, a setpoint for z + d = w. On a tie the last one stays, or else the lower wins."""
        if last is not None:
            lows, highs = self._ends(self._places[last], last)
            if all(low <= w for low in lows) and all(w <= high for high in highs):
                return last
        return self.setpoints[(bisect_right if self._side == "floor" else bisect_left)(self.borders, w)]
