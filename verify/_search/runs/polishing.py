"""Improves a plan step by step, in a star-shaped system.

The duals of a plan's linear program say what a push in any direction would be worth between any two of its
words. Where a move can rest at that state and can also push it the right way, it is put in; since it may
rest, that costs nothing. Words that end up resting are taken out, which frees the state from their cells.
This is Pontryagin's maximum principle, and it ends at a plan that no such small change can better.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ..._runs.stages import RepeatedWord
from ..._system.moves import Move
from ..._system.system import System
from ..numeric.batch import Floats
from ..numeric.moves import FloatMoves
from .plans import Costate, Cycle, Estimate, Plan, Planner

_FAILED_POLISHES, _LONGEST_PLAN = 3, 300
"""Polishing ends after so many attempts in vain, or at so many words."""
_LEAST_POLISH, _LEAST_WORTH, _IDLE_TRAVEL = 1e-9, 1e-9, 1e-9
"""Below these, a gain, the worth of a push and the shift of a word are noise."""
_MOST_AT_ONCE = 6
"""Moves in a slide that is put in."""
_UNROLLED_WORDS = 32
"""About how many stand for a cycle inside another."""


def polished(
    planner: Planner, moves: FloatMoves, start: Estimate, passes: int, *, turning: bool
) -> Iterator[Estimate]:
    """Ever better ones."""
    plan = _with_one_cycle(start.plan)
    current = start if plan == start.plan else planner.estimate(plan, start.aim, turning=turning)
    best, failures = start.size, 0
    while current is not None and failures < _FAILED_POLISHES and _length(current.plan) < _LONGEST_PLAN:
        lean = planner.estimate(_without_idle_words(current), current.aim, turning=turning)
        if lean is not None and lean.size >= current.size * (1 - _LEAST_POLISH / 10):
            current = lean
        richer = _with_pushes(current, moves, planner.system, passes, failures)
        found = planner.estimate(richer, current.aim, turning=turning) if richer != current.plan else None
        current = found if found is not None and found.size > current.size else current
        failures = 0 if current.size > best + _LEAST_POLISH * abs(best) else failures + 1
        if current.size > best:
            best = current.size
            yield current


def unrolled(stage: RepeatedWord | Cycle) -> tuple[RepeatedWord, ...]:
    """Cycles cannot be nested, so inside another one a cycle stands for some passes."""
    if isinstance(stage, RepeatedWord):
        return (stage,)
    return stage.words * max(_UNROLLED_WORDS // len(stage.words), 1)


def _with_one_cycle(plan: Plan) -> Plan:
    first, *rest = plan.stages
    cycle = [first] if isinstance(first, Cycle) and first.rate is None else unrolled(first)
    return plan._replace(stages=(*cycle, *(word for stage in rest for word in unrolled(stage))))


def _length(plan: Plan) -> int:
    return sum(len(stage.words) if isinstance(stage, Cycle) else 1 for stage in plan.stages)


def _rebuilt(plan: Plan, replacements: Sequence[Sequence[RepeatedWord]]) -> Plan:
    """With some words in the place of each."""
    first = plan.stages[0]
    count = len(first.words) if isinstance(first, Cycle) else 0
    cycle = tuple(word for words in replacements[:count] for word in words)
    tail = tuple(word for words in replacements[count:] for word in words)
    return plan._replace(stages=(Cycle(cycle, None), *tail) if cycle else tail or plan.stages)


def _without_idle_words(estimate: Estimate) -> Plan:
    """A cycle keeps each of its moves once, since it may need that one to push zero."""
    first = estimate.plan.stages[0]
    in_cycle = len(first.words) if isinstance(first, Cycle) else 0
    busy = [costate.travel > _IDLE_TRAVEL for costate in estimate.costates]
    present = {
        move
        for costate, moving in zip(estimate.costates[:in_cycle], busy, strict=False)
        if moving
        for move in costate.word.moves
    }
    kept = []
    for place, costate in enumerate(estimate.costates):
        needed = place < in_cycle and not present.issuperset(costate.word.moves)
        present.update(costate.word.moves if place < in_cycle else ())
        kept.append([costate.word] if busy[place] or needed else [])
    return _rebuilt(estimate.plan, kept)


def _with_pushes(estimate: Estimate, moves: FloatMoves, system: System, passes: int, attempt: int) -> Plan:
    """After a failure only every other place is tried, since two changes can be in each other's way."""
    basis = moves.frame.basis
    resting = moves.resting_at(np.array([costate.state for costate in estimate.costates]) @ basis)
    replacements = []
    for place, costate in enumerate(estimate.costates):
        near = np.flatnonzero(resting[place]).tolist() if not attempt or (place + attempt) % 2 else []
        near = [index for index in near if _may_alternate(system, costate.word, moves.each[index].exact)]
        replacements.append([costate.word, *_pushes(costate, near, moves, passes, basis)])
    return _rebuilt(estimate.plan, replacements)


def _may_alternate(system: System, word: RepeatedWord, move: Move) -> bool:
    """Whether `transitions` let a run go from one to the other and back."""
    return any(mode.cyclic and mode.has_all([*word.moves, move]) for mode in system.modes)


def _pushes(
    costate: Costate, near: Sequence[int], moves: FloatMoves, passes: int, basis: Floats
) -> list[RepeatedWord]:
    worth = costate.worth @ basis
    gains = {index: (moves.each[index].shift_directions @ worth).max(initial=0) for index in near}
    useful = [
        index
        for index in sorted(near, key=lambda i: -gains[i])
        if gains[index] > _LEAST_WORTH * np.linalg.norm(worth)
    ]
    if not useful:
        return []
    steps = [RepeatedWord((moves.each[useful[0]].exact,), passes)]
    together = tuple(moves.each[index].exact for index in sorted(useful[:_MOST_AT_ONCE]))
    return [RepeatedWord(together, passes), *steps] if len(useful) > 1 else steps
