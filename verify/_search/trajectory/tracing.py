"""Traces an error above a limit back through a witness's facts, to a state in which a run can start.

A slide only approaches the rim of what it gives. So each point is taken from well inside its polytope, and
traced back to one well inside the polytope before. Between such points a slide takes finitely many passes.
"""

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Number, Vector, add, scale, sub, to_point, to_vector
from ..._model.trajectory import Block, Step, Trajectory
from ..._system.system import System
from ..exact.facts import CoverFact, Fact, HullOfFacts, SlideFact, StartFact, StepFact
from ..exact.witnesses import Witness
from ..objectives import NORM
from .idling import idle_step, idle_steps_between
from .passes import NoFiniteRun, Passes
from .requests import with_own_requests


def traced(system: System, witness: Witness, limit: Number) -> Trajectory | None:
    level = max(limit, 0) if witness.objective == NORM else limit
    too_high = witness.errors.cut([witness.objective.at_least(level, near=witness.error)])
    try:
        return _run_to(system, witness, too_high.inner_point())
    except NoFiniteRun:
        return None


def _run_to(system: System, witness: Witness, error: Vector) -> Trajectory:
    problem, last_state = system.problem, witness.states_before(error).inner_point()
    start, first_state, blocks = _traced(system, witness.source, last_state)
    blocks.append(_once(witness.move.step_with_error(last_state, error)))
    if problem.dynamics.state_is_error:
        return Trajectory(to_point(first_state), tuple(_joined(system, first_state, blocks)))
    if not problem.initial_is_state and blocks[0].steps[0].set != start.name:
        # The first state holds a request to the set that it starts in, so that set must come first.
        blocks.insert(0, _once(idle_step(system, start.name, [first_state])))
    return with_own_requests(system, first_state, _joined(system, first_state, blocks))


def _once(step: Step | None) -> Block:
    if step is None:
        raise NoFiniteRun
    return Block((step,))


def _traced(system: System, fact: Fact, state: Vector) -> tuple[StartFact, Vector, list[Block]]:
    """A start fact, one of its states, and the blocks that lead from there to this state of this fact."""
    passes, blocks = Passes(system), list[Block]()
    while not isinstance(fact, StartFact):
        if isinstance(fact, CoverFact):
            fact = _deepest_holder(fact, state)
            continue
        before = _state_before(fact, state)
        if isinstance(fact, SlideFact):
            blocks[:0] = passes.blocks(fact.loop, before, state)
        elif before != state:
            blocks.insert(0, _once(fact.move.step_with_shift([before], sub(state, before))))
        assert not isinstance(fact.source, HullOfFacts)  # a witness rests on no hull
        fact, state = fact.source, before
    return fact, state, blocks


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


def _joined(system: System, state: Vector, blocks: list[Block]) -> list[Block]:
    """With idle steps wherever one block's set cannot directly follow that of the block before."""
    joined: list[Block] = []
    for block in blocks:
        if joined:
            idling = idle_steps_between(system, joined[-1].steps[-1].set, block.steps[0].set, [state])
            if idling:
                joined.append(Block(tuple(idling)))
        joined.append(block)
        state = add(state, scale(block.repeat, to_vector(block.drift)))
    return joined
