"""Runs the search, and turns what it knows into checked answers."""

import time
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import describe, simplified
from .._geometry.vectors import Number, to_fraction, to_vector, unit
from .._model.problem import Name, Problem
from .._model.results import Bound, Ranges, Region, Verdict
from .._reach import schedule
from .._reach.enclosures import Enclosure
from .._reach.inner.witnesses import Witness
from .._reach.knowledge import Goal, Knowledge, UpperBound
from .._reach.objectives import NORM, Objective
from . import certificates

_CHECKING_SHARE = 1 / 5
"""Of the time, at most, goes into checking brackets that are not the last."""


def _by_sets(enclosure: Enclosure) -> dict[tuple[Name, ...], list[Polyhedron]]:
    return {tuple(mode.sets): list(pieces) for mode, pieces in enclosure.regions.items()}


def _whole(enclosure: Enclosure) -> Region:
    pieces = [piece for pieces in enclosure.regions.values() for piece in pieces]
    return describe(simplified(pieces) if len(enclosure.regions) > 1 else pieces)


def _modes(problem: Problem, enclosure: Enclosure) -> dict[Name, Region]:
    if not problem.transitions:
        return {}
    modes: dict[Name, Region] = {}
    for names, pieces in _by_sets(enclosure).items():
        modes |= dict.fromkeys(names, describe(pieces))
    return {name: modes[name] for name in problem.sets}


def _extent(upper: UpperBound) -> tuple[Fraction, Ranges]:
    return to_fraction(upper.enclosure.maximum(NORM)), certificates.ranges_of(upper.enclosure.errors)


def _checked(knowledge: Knowledge, upper: UpperBound | None, witness: Witness | None) -> certificates.Json:
    squared, ranges = _extent(upper) if upper else (None, None)
    regions, minimality = (_by_sets(upper.enclosure), upper.minimality) if upper else ({}, None)
    certificate = certificates.of_bound(
        knowledge.problem, squared, ranges, regions, knowledge.resolution, peak=witness, minimal=minimality
    )
    return certificates.checked(certificate)


def _bound(knowledge: Knowledge) -> Bound:
    """The numbers and the certificate are those of the best enclosure. The set has the shape asked for."""
    problem, witness, best = knowledge.problem, knowledge.witnesses[NORM], knowledge.best
    lower, certificate = to_fraction(witness.value), _checked(knowledge, best, witness)
    if best is None:
        return Bound(problem, "unknown", lower, certificate=certificate)
    shown = knowledge.convex if problem.convex and knowledge.convex else best
    if shown is not best:
        _checked(knowledge, shown, None)  # the set and its minimality rest on a certificate of their own
    region, modes = _whole(shown.enclosure), _modes(problem, shown.enclosure)
    return Bound(
        problem,
        "exact" if shown.minimality else "bracketed",
        lower,
        *_extent(best),
        region,
        modes,
        certificate,
    )


class _Brackets:
    """Checked brackets of a search that is under way. None is checked twice."""

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._checked: tuple[object, Bound] | None = None

    def _state(self) -> object:
        return self._knowledge.convex, self._knowledge.union, self._knowledge.witnesses[NORM]

    @property
    def _has_news(self) -> bool:
        return self._checked is None or self._checked[0] != self._state()

    def latest(self) -> Bound:
        if self._checked is None or self._has_news:
            self._checked = self._state(), _bound(self._knowledge)
        return self._checked[1]

    def during_search(self, first_after: float | None) -> Iterator[str | Bound]:
        """Runs the search. Yields words on its progress, and brackets once so many seconds have passed."""
        knowledge = self._knowledge
        next_check = None if first_after is None else time.monotonic() + first_after
        for doing in schedule.run(knowledge):
            yield doing
            decided = knowledge.goal.limits and knowledge.settled
            began = time.monotonic()
            if next_check is not None and began >= next_check and self._has_news and not decided:
                yield self.latest()
                next_check = began + (time.monotonic() - began) / _CHECKING_SHARE
        yield "checking the evidence"


def bounds(
    problem: Problem, tolerance: Fraction, *, convex_only: bool, eager: bool, interim_after: float | None
) -> Iterator[str | Bound]:
    """Words on the progress, and brackets; the last is the answer."""
    goal = Goal(tolerance=to_vector([tolerance])[0], convex_only=convex_only, eager=eager)
    brackets = _Brackets(Knowledge(problem, goal))
    yield from brackets.during_search(interim_after)
    yield brackets.latest()


def _levels(dimension: int, squared: Fraction | None, limits: Ranges | None) -> dict[Objective, Number]:
    levels = {} if squared is None else {NORM: to_vector([squared])[0]}
    for axis, (low, high) in enumerate(map(to_vector, limits or ())):
        levels[Objective(unit(dimension, axis))] = high
        levels[Objective(unit(dimension, axis, -1))] = -low
    return levels


def verdicts(
    problem: Problem, squared: Fraction | None, limits: Ranges | None, *, interim_after: float | None
) -> Iterator[str | Bound | Verdict]:
    """Words on the progress, brackets, and last the verdict."""
    from .trajectory import unfold  # `bound` does not pay for loading it

    knowledge = Knowledge(problem, Goal(_levels(problem.dimension, squared, limits)), unfold)
    brackets = _Brackets(knowledge)
    yield from brackets.during_search(interim_after)
    verdict = Verdict(problem, "unknown", squared, limits)
    run, best, resolution = knowledge.refutation, knowledge.best, knowledge.resolution
    if run is not None:
        evidence = certificates.of_refutation(problem, squared, limits, run, resolution)
        yield replace(verdict, verdict="refuted", trajectory=run, certificate=certificates.checked(evidence))
    elif best is not None and knowledge.settled:
        evidence = certificates.of_bound(problem, squared, limits, _by_sets(best.enclosure), resolution)
        region = _whole(best.enclosure)
        yield replace(verdict, verdict="proved", region=region, certificate=certificates.checked(evidence))
    else:
        yield replace(verdict, known=brackets.latest())
