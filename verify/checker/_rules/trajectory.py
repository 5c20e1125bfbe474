"""Real runs from an initial error: a trajectory or, with a kernel, an image."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from .fields import Field
from .polyhedra import Number, Point, add, scale, sub
from .problem import Problem
from .runs import Block, Replay, Step, chosen, read_block, read_step, step_in


class RealRun(NamedTuple):
    errors: Sequence[Point]
    """A trajectory's last error, or that of every pixel."""
    engaged: bool
    """Whether a clamp has changed a value."""
    length: int
    """In steps or pixels."""
    width: int | None = None
    """Of an image."""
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
    blocks = [read_block(item, problem) for item in evidence["trajectory"].items(least=0)]
    error = evidence["start"].point(problem.dimension) if "start" in evidence else (0,) * problem.dimension
    state, engaged = _first_state(problem, error, blocks[0].steps[0] if blocks else None)
    replay = Replay(problem, [state], None, frozenset(problem.sets), problem.control.successors)
    before_last = 0
    for block in _as_run(problem, blocks):
        before_last = replay.engagements
        replay.take([block])
    # Where the state is z, the clamps of the last step act on a request that was never made.
    engagements = replay.engagements if problem.dynamics.state_is_error else before_last
    length = sum(len(block.steps) * block.repeat for block in blocks)
    return RealRun([replay.outcomes[0].error], engaged or engagements > 0, length, doubt=replay.doubt)


def _pixels(image: Field, problem: Problem) -> list[list[Step]]:
    def pixel(field: Field) -> Step:
        if len(problem.sets) > 1 or "set" in field:
            return read_step(field, problem)
        return step_in(next(iter(problem.sets)), field.only("x", "y", "either"), problem)

    rows = [row.items() for row in image.only("rows", "pixels")["rows"].items()]
    image["rows"].require(len(set(map(len, rows))) == 1, "shape", "expected rows of one length")
    if "pixels" not in image:
        return [[pixel(item) for item in row] for row in rows]
    table = [pixel(item) for item in image["pixels"].items()]
    return [[table[item.whole(0, len(table) - 1)]._replace(field=item) for item in row] for row in rows]


def _image(image: Field, problem: Problem) -> RealRun:
    """Scans row by row, from left to right. Error that falls off an edge is lost.

    Hysteresis starts from the pixel before in that order.
    """
    rows = _pixels(image, problem)
    errors: dict[tuple[int, int], Point] = {}
    engaged, rounding, zero = False, problem.dynamics.rounding, (0,) * problem.dimension
    before: Step | None = None
    for i, row in enumerate(rows):
        for j, pixel in enumerate(row):
            name, x, y, field, member, _ = pixel
            taps = [errors.get((i - down, j - right), zero) for down, right in problem.kernel]
            weighted = map(scale, problem.kernel.values(), taps)
            carried = rounding.received(taps) if rounding else reduce(add, weighted)
            z, unclamped = problem.dynamics.clamped_input(carried, x)
            errors[i, j] = error = sub(z, y)
            last = before.y if problem.control.has_hysteresis and before and before.name == name else None
            if not any(move.allows(x, y, error) for move in problem.sets[name].inner_around(last, y, member)):
                field.fail("move", f"no move has y as {chosen(problem)} setpoint and allows the request")
            before = pixel
            engaged |= problem.dynamics.engages(unclamped)
    return RealRun(list(errors.values()), engaged, len(errors), len(rows[0]))


def evidence_keys(problem: Problem) -> tuple[str, ...]:
    return ("image",) if problem.kernel else ("start", "trajectory")


def replay(evidence: Field, problem: Problem) -> RealRun:
    return _image(evidence["image"], problem) if problem.kernel else _trajectory(evidence, problem)
