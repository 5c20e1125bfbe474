"""Runs passes over one record, under any keys."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import TypeVar

import numpy as np

from .._geometry.vectors import to_vector
from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Problem
from .findings import ANY_BREACH, Breach, Findings, Hypothesis, TooCoarse
from .listed import ListedPass, SiteCells
from .nearness import Nearness, nearness_of
from .record import DeviceRecord
from .sequence import NO_SET, RequestRules, breaches_of_requests
from .solid import SolidPass
from .starts import MOST_TRIED, Miss, best_start

T = TypeVar("T")

FEWEST_BITS = 32
"""With so many after the point, the errors of a picture fit in 64."""
_MOST_BITS = 1 << 17
"""It makes a picture with sides of 5,000 exact."""
_BITS_AT_ONCE = 1 << 25
"""In the errors of an excerpt, on each axis."""
_FIRST_EXCERPT = 64


def is_listed(problem: Problem) -> bool:
    return all(feasible.is_listed for feasible in problem.sets.values())


def first_miss(findings: Iterator[Findings], breaches: Breach = ANY_BREACH) -> Miss | None:
    for found in findings:
        for row in np.flatnonzero(found.breaches & breaches)[:1].tolist():
            has_excess = found.breaches[row] & Breach.CHOICE
            return Miss(found.excerpt.start + row, found.excess(row) if has_excess and found.excess else None)
    return None


class Examiner:
    """It keeps the polyhedra that passes share. They all have the same sets."""

    def __init__(self, record: DeviceRecord, tolerance: Fraction) -> None:
        self.record, (self._tolerance,) = record, to_vector([tolerance])
        self.work = 0
        """Coordinates that were replayed so far."""
        self._cells: dict[str, SiteCells] = {}
        self._rules: dict[str, RequestRules] = {}
        self._nearness: dict[str, list[Nearness]] = {}

    def cells(self, problem: Problem) -> SiteCells:
        if (key := repr((problem.metric, problem.choice))) not in self._cells:
            self._cells[key] = SiteCells(problem, self.record.sites)
        return self._cells[key]

    def rules(self, problem: Problem) -> RequestRules:
        key = repr((problem.requests, problem.headroom, problem.prediction, problem.initial_is_state))
        if key not in self._rules:
            self._rules[key] = RequestRules(problem)
        return self._rules[key]

    def _pass(self, hypothesis: Hypothesis, start: Point, bits: int) -> ListedPass | SolidPass:
        problem = hypothesis.problem
        if is_listed(problem):
            return ListedPass(hypothesis, self.record, start, bits, self.cells(problem))
        if (key := repr(problem.metric)) not in self._nearness:
            self._nearness[key] = [nearness_of(problem, name) for name in problem.sets]
        return SolidPass(problem, self.record, start, bits, self._nearness[key], self._tolerance)

    def _findings(self, hypothesis: Hypothesis, start: Point, bits: int) -> Iterator[Findings]:
        problem, serpentine = hypothesis
        own, rules, before = self._pass(hypothesis, start, bits), self.rules(problem), NO_SET
        for excerpt in self.record.excerpts(_FIRST_EXCERPT, _BITS_AT_ONCE // bits, serpentine=serpentine):
            self.work += excerpt.requests.size
            found = own.findings(excerpt)
            yield found._replace(
                breaches=found.breaches | breaches_of_requests(problem, rules, excerpt, before)
            )
            before = int(excerpt.sets[-1])

    def decided(
        self,
        hypothesis: Hypothesis,
        start: Point,
        read: Callable[[Iterator[Findings]], T],
        bits: int = FEWEST_BITS,
    ) -> T:
        """What `read` makes of a pass. That begins again with more bits until every step is decided."""
        while bits <= _MOST_BITS:
            try:
                return read(self._findings(hypothesis, start, bits))
            except TooCoarse:
                bits *= 4
        raise InputError(
            f"a step is so near a tie that {_MOST_BITS:,} bits of its error do not decide it; "
            "give the device's `rounding`, or audit a shorter record"
        )

    def start(self, hypothesis: Hypothesis, most: int = MOST_TRIED) -> Point:
        """The first error under which choices stay right the longest."""
        wrong_choice = partial(
            first_miss, breaches=Breach.CHOICE if is_listed(hypothesis.problem) else ANY_BREACH
        )
        first_request = self.record.excerpt(0, 1).request(0)
        return best_start(
            hypothesis.problem,
            first_request,
            lambda start: self.decided(hypothesis, start, wrong_choice),
            most,
        )
