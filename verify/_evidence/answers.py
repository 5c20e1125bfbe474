"""Runs the search, and turns what it knows into checked answers."""

import time
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from .._geometry.vectors import Number, to_fraction, to_vector, unit
from .._model.exact import shortened
from .._model.problem import Problem
from .._model.results import Bound, Ranges, Verdict
from .._search import schedule
from .._search.enclosures import ProvedPolyhedra
from .._search.knowledge import Goal, Knowledge, UpperBound
from .._search.objectives import NORM, Objective
from ..checker._rules.conclusions import Conclusions
from ..checker._rules.registers import Box
from . import certificates
from .pace import Pace
from .regions import listing

_CHECKING_SHARE = 1 / 5
"""Of the time, at most, goes into checking brackets that are not the last."""


def _extent(upper: UpperBound) -> tuple[Fraction, Ranges]:
    """Where a margin has made the numbers long, they are rounded outward."""
    enclosure = upper.enclosure
    squared, ranges = to_fraction(enclosure.maximum(NORM)), certificates.ranges_of(enclosure.errors)
    if not isinstance(enclosure, ProvedPolyhedra) or enclosure.exact:
        return squared, ranges
    return shortened(squared, up=True), tuple(
        (shortened(low, up=False), shortened(high, up=True)) for low, high in ranges
    )


def _bound(knowledge: Knowledge) -> Bound:
    """The numbers and the certificate are those of the best enclosure. The set has the shape asked for."""
    problem, best = knowledge.problem, knowledge.best
    squared, ranges = _extent(best) if best else (None, None)
    # With a kernel, a run of the loop with one tap is no image, and so gives no lower bound.
    witness = knowledge.witnesses.get(NORM) if problem.dynamics.kernel is None else None
    lower = Fraction(0) if witness is None else to_fraction(witness.value)
    lower = lower if lower == squared else shortened(lower, up=False)
    if best is None and witness is None:
        return Bound(problem, "unknown", lower, stopped=knowledge.stopped)
    evidence = certificates.of_bound(problem, squared, ranges, best, (lower, witness) if witness else None)
    shown = certificates.concluded(evidence)
    result = Bound(
        problem,
        "unknown",
        lower,
        certificate=evidence,
        stopped=knowledge.stopped,
        _lower_bound_of_runs=shown.lower_bound_of_runs,
    )
    if best is None:
        return result
    result = _with_registers(replace(result, bound_squared=squared), shown)
    shaped = knowledge.convex if problem.convex and knowledge.convex else best
    if shaped is not best:  # the set and its minimality rest on a certificate of their own
        shown = certificates.concluded(certificates.of_bound(problem, *_extent(shaped), shaped))
    listed = listing(problem, shaped.enclosure, shown)
    return replace(
        result,
        status="exact" if shown.minimal else "bracketed",
        region=listed.whole,
        modes=listed.modes,
        inequalities=listed.inequalities,
    )


def _with_registers(result: Bound, shown: Conclusions) -> Bound:
    def exact(box: Box) -> Ranges:
        return tuple((Fraction(low), Fraction(high)) for low, high in box)

    registers = shown.registers
    assert registers is not None
    has_whole_setpoints = all(feasible.is_whole for feasible in result.problem.sets.values())
    return replace(
        result,
        ranges=exact(registers.e),
        input_ranges=exact(registers.z),
        sum_ranges=exact(registers.sum) if registers.sum else None,
        bits=registers.bits if has_whole_setpoints else None,
    )


class _Brackets:
    """Checked brackets of a search that is under way. None is checked twice."""

    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._checked: tuple[object, Bound] | None = None

    def _state(self) -> object:
        return self._knowledge.convex, self._knowledge.union, self._knowledge.witnesses.get(NORM)

    @property
    def _has_news(self) -> bool:
        return self._checked is None or self._checked[0] != self._state()

    def latest(self) -> Bound:
        if self._checked is None or self._has_news:
            self._checked = self._state(), _bound(self._knowledge)
        return replace(self._checked[1], stopped=self._knowledge.stopped)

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


def bounds(problem: Problem, tolerance: Fraction, pace: Pace, *, convex_only: bool) -> Iterator[str | Bound]:
    """Words on the progress, and brackets; the last is the answer."""
    goal = Goal(
        tolerance=to_vector([tolerance])[0],
        convex_only=convex_only or problem.dynamics.kernel is not None,
        eager=pace.interim_after is not None,
        effort=pace.effort,
    )
    brackets = _Brackets(Knowledge(problem, goal))
    yield from brackets.during_search(pace.interim_after)
    yield brackets.latest()


def _levels(dimension: int, squared: Fraction | None, limits: Ranges | None) -> dict[Objective, Number]:
    levels = {} if squared is None else {NORM: to_vector([squared])[0]}
    for axis, (low, high) in enumerate(map(to_vector, limits or ())):
        levels[Objective(unit(dimension, axis))] = high
        levels[Objective(unit(dimension, axis, -1))] = -low
    return levels


def verdicts(
    problem: Problem, squared: Fraction | None, limits: Ranges | None, pace: Pace
) -> Iterator[str | Bound | Verdict]:
    """Words on the progress, brackets, and last the verdict. Brackets from the start mean a time limit."""
    from .._search.trajectory import unfold  # `bound` does not pay for loading it

    levels, has_kernel = _levels(problem.dimension, squared, limits), problem.dynamics.kernel is not None
    goal = Goal(levels, convex_only=has_kernel, eager=pace.interim_after == 0, effort=pace.effort)
    knowledge = Knowledge(problem, goal, None if has_kernel else unfold)
    brackets = _Brackets(knowledge)
    yield from brackets.during_search(pace.interim_after)
    run, system = knowledge.refutation or (None, None)
    verdict, best = Verdict(problem, "unknown", squared, limits), knowledge.best
    if run is not None:
        evidence = certificates.of_refutation(problem, squared, limits, run, system)
        certificates.confirm_error(run, certificates.concluded(evidence).run)
        yield replace(verdict, verdict="refuted", trajectory=run, certificate=evidence)
    elif best is not None and knowledge.settled:
        evidence = certificates.of_bound(problem, squared, limits, UpperBound(best.enclosure))
        region, _, inequalities = listing(problem, best.enclosure, certificates.concluded(evidence))
        yield replace(
            verdict, verdict="proved", region=region, certificate=evidence, inequalities=inequalities
        )
    else:
        yield replace(verdict, known=brackets.latest())
