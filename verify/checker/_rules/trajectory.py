"""Real runs from an initial error: a trajectory or, with a kernel, an image."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from . import levels, pixels
from .fields import Field
from .polyhedra import Number, Point, add
from .problem import Problem
from .runs import Block, Replay, Step, read_block


class RealRun(NamedTuple):
    errors: Sequence[Point]
    """A trajectory's last error, or those of the pixels that count."""
    engaged: bool
    """Whether a clamp has changed a value."""
    length: int
    """In steps or pixels."""
    width: int | None = None
    """Of an image whose pixels are listed."""
    doubt: Number = 0
    """How far the real error may lie from the one given. See `Replay.doubt`."""


def _first_state(problem: Problem, error: Point, first: Step | None) -> tuple[Point, bool]:
    """The state before the first step, and whether a clamp engages in making it."""
    field = Field(None, "start")
    state, engaged = error, False
    if problem.initial_is_state:
        state = error = add(error, first.x) if first else field.fail("start", "there is no first request")
    elif first and not problem.dynamics.state_is_error:
        advertised = problem.sets[first.name].takes(first.x)
        field.require(advertised, "start", "the first request is not one of the first set's")
        state, unclamped = problem.dynamics.input_of(error, first.x)
        engaged = problem.dynamics.engages(unclamped)
    on_grid = not problem.dynamics.rounding or problem.dynamics.rounding.is_on_grid(error)
    is_initial = on_grid and any(error in piece for piece in problem.initial)
    field.require(is_initial, "start", "not a point of the initial set")
    return state, engaged


def _linked(problem: Problem, step: Step, following: Step | None) -> Step:
    """The step as a run has it: where the state is z, with the request of the step that follows."""
    if following and following.name not in problem.control.successors[step.name]:
        step.field.fail("transition", "the next set cannot follow this")
    if problem.dynamics.state_is_error:
        return step
    if following:
        return step._replace(x=following.x)
    # Nothing depends on the request after the last.
    return step._replace(x=problem.sets[step.name].request_with(step.y))


def _as_run(problem: Problem, blocks: Sequence[Block]) -> Iterator[Block]:
    """The last pass of each block stands apart, a step at a time, as another step follows it."""
    for index, (steps, repeat, field) in enumerate(blocks):
        inner = [_linked(problem, step, following) for step, following in pairwise(steps)]
        if repeat > 1:
            yield Block([*inner, _linked(problem, steps[-1], steps[0])], repeat - 1, field)
        after = blocks[index + 1].steps[0] if index + 1 < len(blocks) else None
        for step in [*inner, _linked(problem, steps[-1], after)]:
            yield Block([step], 1, field)


def _trajectory(evidence: Field, problem: Problem) -> RealRun:
    if problem.kernel:
        levels.require_levels(evidence["trajectory"], problem)
    blocks = [read_block(item, problem) for item in evidence["trajectory"].items(least=0)]
    error = evidence["start"].point(problem.dimension) if "start" in evidence else (0,) * problem.dimension
    state, engaged = _first_state(problem, error, blocks[0].steps[0] if blocks else None)
    replay = Replay(problem, [state], None, lambda _name: True, problem.control.switching.only)
    before_last = 0
    parts = list(_as_run(problem, blocks))
    for block in parts:
        before_last, before = replay.engagements, replay.outcomes[0].error
        replay.take([block])
        if problem.kernel and block is not parts[-1]:
            levels.require_image(problem, block, before, replay.outcomes[0].error)
    # Where the state is z, the clamps of the last step act on a request that was never made.
    engagements = replay.engagements if problem.dynamics.state_is_error else before_last
    length = sum(len(block.steps) * block.repeat for block in blocks)
    return RealRun([replay.outcomes[0].error], engaged or engagements > 0, length, doubt=replay.doubt)


def image(evidence: Field, problem: Problem) -> RealRun:
    width, height, errors, engaged = pixels.replayed(evidence["image"], problem)
    return RealRun(errors, engaged, width * height, width)


def lists_pixels(evidence: Field, problem: Problem) -> bool:
    return bool(problem.kernel) and (problem.version < 3 or "image" in evidence)


def evidence_keys(evidence: Field, problem: Problem) -> tuple[str, ...]:
    return ("image",) if lists_pixels(evidence, problem) else ("start", "trajectory")


def replay(evidence: Field, problem: Problem) -> RealRun:
    return image(evidence, problem) if lists_pixels(evidence, problem) else _trajectory(evidence, problem)
