"""The pass over a record for lists of points: each error must lie in the cell of its setpoint."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from .._geometry.metric import Metric
from .._geometry.vectors import Number, Vector, scale, sub, to_vector
from .._model.exact import Point, Vertices
from .._model.problem import Problem
from .._system.choices import Choices, Chosen
from .findings import Breach, Enclosed, Findings, Hypothesis
from .record import UNLISTED, Array, DeviceRecord, Excerpt, Sites
from .regions import Regions
from .replay import ErrorReplay
from .sequence import Recalled, Recollection

_MOST_FACETED_AXES = 3
"""With more, it takes longer to find a cell's facets than to test against every rival."""


class SiteCells(Regions):
    """The errors with which each site may be chosen, after each last one."""

    def __init__(self, problem: Problem, sites: Sites) -> None:
        super().__init__(problem.dimension, self._cell)
        self._problem, self._sites = problem, sites
        self._choices = cache(partial(Choices, replace(problem, rounding=None)))  # z may be off the grid

    def numbers(self, sites: Array, last: Array) -> Array:
        return (
            sites + (last - UNLISTED) * len(self._sites.points)
            if self._problem.dynamics.hysteresis
            else sites
        )

    def _cell(self, number: int) -> Chosen:
        problem, points = self._problem, self._sites.points
        last, site = divmod(number, len(points))
        choices, y = self._choices(self._sites.names[site]), to_vector(points[site])
        if problem.choice or problem.dimension <= _MOST_FACETED_AXES:
            return choices.of(y, to_vector(points[last + UNLISTED]) if last else None)
        metric = Metric(problem.metric and list(map(to_vector, problem.metric)))
        gaps = [sub(rival, y) for rival in choices.setpoints if rival != y]
        return Chosen(tuple((scale(2, metric.weighted(gap)), metric.square(gap)) for gap in gaps))


class ListedPass:
    def __init__(
        self, hypothesis: Hypothesis, record: DeviceRecord, start: Point, bits: int, cells: SiteCells
    ) -> None:
        self._sites, self._cells, self._names = record.sites, cells, list(hypothesis.problem.sets)
        self._replay = ErrorReplay(hypothesis, record, start, bits)
        self._recollection = Recollection(hypothesis.problem, record.sites)

    def findings(self, excerpt: Excerpt) -> Findings:
        errors, recalled = self._replay.errors(excerpt), self._recollection.of(excerpt)
        is_listed, numbers = excerpt.sites != UNLISTED, self._cells.numbers(excerpt.sites, recalled.last)
        breaches = ~is_listed * Breach.SETPOINT + (recalled.is_held & recalled.switches) * Breach.HOLD
        free = np.flatnonzero(is_listed & ~recalled.is_held)
        chosen = errors._replace(low=errors.low[free], high=errors.high[free])
        breaches[free] += self._cells.outside(numbers[free], chosen) * Breach.CHOICE

        def excess(row: int) -> tuple[Vector, Number]:
            return self._cells.excess(int(numbers[row]), errors, row)

        return Findings(excerpt, breaches, errors, partial(self._allowed, excerpt, errors, recalled), excess)

    def _allowed(self, excerpt: Excerpt, errors: Enclosed, recalled: Recalled, row: int) -> Vertices:
        points = self._sites.points
        if recalled.is_held[row]:
            return (points[recalled.last[row]],)
        sites = np.array(self._sites.of_set[self._names[excerpt.sets[row]]])
        shifts = [to_vector(c * errors.scale for c in sub(excerpt.setpoint(row), points[at])) for at in sites]
        low, high = (np.array(shifts) + end[row].astype(object) for end in (errors.low, errors.high))
        numbers = self._cells.numbers(sites, recalled.last[row])
        is_outside = self._cells.outside(numbers, errors._replace(low=low, high=high))
        return tuple(points[site] for site in sites[~is_outside])
