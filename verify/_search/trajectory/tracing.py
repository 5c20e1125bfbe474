"""Traces an error above a limit back through a witness's facts, to a state in which a run can start.

A slide only approaches the rim of what it gives. So each point is taken from well inside its polytope, and
traced back to one well inside the polytope before. Between such points a slide takes finitely many passes.
"""

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import (
    Number,
    Vector,
    sub,
)
from ..._model.trajectory import Step
from ..._runs.idling import NoFiniteRun
from ..._runs.stages import Run
from ..._runs.unrolling import FiniteRun
from ..._system.moves import Move
from ..exact.facts import CoverFact, Fact, HullOfFacts, SlideFact, StartFact, StepFact
from ..exact.witnesses import Witness
from ..objectives import NORM
from .slides import Slides, choice_of


def traced(witness: Witness, limit: Number) -> FiniteRun:
    """Raises `NoFiniteRun` if there is none."""
    level = max(limit, 0) if witness.objective == NORM else limit
    error = witness.errors.cut([witness.objective.at_least(level, near=witness.error)]).inner_point()
    fact, state = witness.source, witness.states_before(error).inner_point()
    slides, stages = Slides(), [_once(witness.move, state, witness.move.step_with_error(state, error))]
    while not isinstance(fact, StartFact):
        if isinstance(fact, CoverFact):
            fact = _deepest_holder(fact, state)
            continue
        before = _state_before(fact, state)
        if before != state and isinstance(fact, SlideFact):
            stages[:0] = slides.runs(fact.loop, before, state)
        elif before != state and isinstance(fact, StepFact):
            stages.insert(
                0, _once(fact.move, before, fact.move.step_with_shift([before], sub(state, before)))
            )
        assert not isinstance(fact.source, HullOfFacts)  # a witness rests on no hull
        fact, state = fact.source, before
    return FiniteRun(fact.name, state, stages, error)


def _once(move: Move, state: Vector, step: Step | None) -> Run:
    if step is None:
        raise NoFiniteRun
    return Run.repeating(move, state, choice_of(step))


def _deepest_holder(cover: CoverFact, state: Vector) -> Fact:
    holders = [part for part in cover.parts if state in part.body]
    return max(holders, key=lambda part: (part.body.affine_dim, part.body.in_relative_interior(state)))


def _state_before(fact: StepFact | SlideFact, state: Vector) -> Vector:
    if state in fact.source.body and fact.source.body.in_relative_interior(state):
        return state
    origins = fact.origins(Polyhedron.hull([state]))
    if isinstance(fact, SlideFact) and not any(fact.anchor) and fact.anchor in origins:
        return fact.anchor  # zero, which is as far from every rim as a state can be
    return origins.inner_point()
