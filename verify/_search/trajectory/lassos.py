"""The trajectory of a lasso."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..._geometry.vectors import Number, Vector, add, scale, to_point, to_vector
from ..._model.trajectory import Block, Step, Trajectory
from ..._system.system import System
from ..objectives import RealError
from ..runs.plans import Course
from ..runs.unrolling import Stretch, unrolled
from .idling import idle_steps_between
from .passes import NoFiniteRun
from .requests import with_own_requests


def of_lasso(system: System, lasso: RealError, limit: Number) -> Trajectory | None:
    assert isinstance(lasso, Course)
    if (found := unrolled(lasso, limit)) is None:
        return None
    finite, stretches = found
    dynamics, blocks = system.problem.dynamics, list(_blocks(stretches))
    if dynamics.can_rest and system.problem.transitions is not None:
        try:
            blocks = list(_connected(system, finite.state, blocks))
        except NoFiniteRun:
            return None
    if dynamics.state_is_error:
        run = Trajectory(to_point(finite.state), tuple(blocks))
    else:
        run = with_own_requests(system, finite.state, blocks)
    return run if dynamics.tracks_the_mean else replace(run, last_error=to_point(finite.error))


def _blocks(stretches: Sequence[Stretch]) -> Iterator[Block]:
    """Single steps are gathered into one block, and a hold is a block of its own unless it is repeated."""
    single: list[Step] = []
    for pairs, times in stretches:
        steps = {pair: pair[0].step(pair[1]) for pair in set(pairs)}
        if times == 1 and all(move.law.steps == 1 for move, _ in pairs):
            single += [steps[pair] for pair in pairs]
            continue
        if single:
            yield Block(tuple(single))
        single = []
        if len(pairs) == 1:
            yield Block((steps[pairs[0]],), times * pairs[0][0].law.steps)
        else:
            yield Block(tuple(steps[pair] for pair in pairs for _ in range(pair[0].law.steps)), times)
    if single:
        yield Block(tuple(single))


def _connected(system: System, state: Vector, blocks: Sequence[Block]) -> Iterator[Block]:
    """With idle steps wherever one step's set cannot directly follow that of the step before."""

    def idling(before: Step, after: Step, states: Sequence[Vector]) -> list[Step]:
        if (steps := idle_steps_between(system, before.set, after.set, states)) is None:
            raise NoFiniteRun
        return steps

    last: Step | None = None
    for block in blocks:
        if last is not None and (steps := idling(last, block.steps[0], [state])):
            yield Block(tuple(steps))
        drift = to_vector(block.drift)
        states, steps = [state, add(state, scale(block.repeat - 1, drift))], []
        following = [*block.steps[1:], block.steps[0] if block.repeat > 1 else None]
        for step, after in zip(block.steps, following, strict=True):
            states = [add(own, to_vector(Block((step,)).drift)) for own in states]
            steps += [step, *(idling(step, after, states) if after else ())]
        yield Block(tuple(steps), block.repeat)
        state, last = add(state, scale(block.repeat, drift)), steps[-1]
