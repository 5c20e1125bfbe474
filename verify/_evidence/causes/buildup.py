"""The part of a run, a derivation or an image in which most of an error builds up.

Nothing here decides a verdict. It only chooses which of the checked steps are worth naming.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ..._geometry.vectors import Vector, to_point, to_vector, zero
from ..._model.exact import Point, dot, shortened, sub
from ..._model.image import Image
from ..._model.problem import Name, Problem
from ..._model.trajectory import Block, Step, Trajectory
from ..._runs.replaying import handed_on, last_state
from ..._runs.stepping import Stepper
from .shapes import is_outside

Json = dict[str, Any]
Blocks = tuple[Block, ...]

_NEIGHBOURHOOD = 4
"""In rows and columns: the pixels whose requests are held to account for the error of the worst one."""


class Push(NamedTuple):
    """The steps that implement one setpoint."""

    step: Step
    """That which adds most to the error. Its x is the request that its y answers."""
    times: int
    gain: Fraction
    """What they add along the error, together."""


class Buildup(NamedTuple):
    error: Point
    pushes: tuple[Push, ...]
    """The greatest gain first. Steps that get just what they ask for are left out."""
    last: Step | None = None
    """The step that results in the error."""
    run: Trajectory | Image | None = None
    """All that leads to it, unless that is a derivation."""


def _buildup(error: Point, blocks: Sequence[Block]) -> Buildup:
    by_setpoint: dict[tuple[Name, Point], list[Push]] = defaultdict(list)
    for block in blocks:
        for step in block.steps:
            if step.x != step.y:
                gain = block.repeat * dot(error, sub(step.x, step.y))
                by_setpoint[step.set, step.y].append(Push(step, block.repeat, gain))
    pushes = [
        Push(
            max(alike, key=lambda push: push.gain).step,
            sum(push.times for push in alike),
            sum((push.gain for push in alike), Fraction(0)),
        )
        for alike in by_setpoint.values()
    ]
    return Buildup(error, tuple(sorted(pushes, key=lambda push: -push.gain)))


def of_run(run: Trajectory) -> Buildup:
    last = run.blocks[-1].steps[-1] if run.blocks else None
    return _buildup(run.end, run.blocks)._replace(last=last, run=run)


def of_image(image: Image) -> Buildup:
    row, column = image.at
    left = max(column - _NEIGHBOURHOOD, 0)
    above = [
        own[left : column + _NEIGHBOURHOOD + 1] for own in image.rows[max(row - _NEIGHBOURHOOD, 0) : row]
    ]
    blocks = [Block(pixels) for pixels in (*above, image.rows[row][left : column + 1])]
    return _buildup(image.error, blocks)._replace(last=image.rows[row][column], run=image)


def _point(written: Sequence[str]) -> Point:
    """Through `Decimal`, which has no limit on digits."""
    fractions = (str(number).partition("/") for number in written)
    return tuple(Fraction(Decimal(top)) / Fraction(Decimal(bottom or 1)) for top, _, bottom in fractions)


def _blocks(written: Sequence[Json]) -> Blocks:
    def step(item: Json) -> Step:
        x, y = _point(item["x"]), _point(item["y"])
        return Step(item["set"], x, y, either=tuple(item.get("either", ())), part=item.get("part"))

    return tuple(
        Block(tuple(map(step, item.get("steps", [item]))), int(Decimal(item.get("repeat", 1))))
        for item in written
    )


def _after(problem: Problem, state: Point, blocks: Blocks) -> tuple[Point, Point]:
    """The state and the error after a certificate's run, to about twelve digits under a leak."""
    stepper = Stepper(replace(problem, dwell=None))  # the run may begin in a hold, and gives its setpoints
    if problem.persistent:
        first_error = to_vector(sub(state, blocks[0].steps[0].y))
        error = last_state(stepper, first_error, handed_on(blocks, None)).error
        end, _ = stepper.input(stepper.carried(error), to_vector(blocks[-1].steps[-1].x))
    else:
        end = error = last_state(stepper, to_vector(state), blocks).error

    def short(vector: Vector) -> Point:
        return tuple(c if problem.carry == 1 else shortened(c, up=True) for c in to_point(vector))

    return short(end), short(error)


class _Stage(NamedTuple):
    """A run, or a cycle that is repeated without end, from one state to another."""

    origin: Point
    end: Point
    blocks: Blocks
    is_cycle: bool
    cites: Sequence[int]


def _stages_of(problem: Problem, entries: Sequence[Json], index: int) -> Iterator[_Stage]:
    """The ways in which an entry of a derivation reaches its points."""
    entry = entries[index]
    match entry["rule"]:
        case "step":
            for run in entry["runs"]:
                origin, blocks = _point(run["state"]), _blocks(run["steps"])
                yield _Stage(origin, _after(problem, origin, blocks)[0], blocks, False, entry["from"])
        case "slide":
            for slide in entry["slides"]:
                origin, end = (_point(slide[key]["state"]) for key in ("origin", "target"))
                yield _Stage(origin, end, _blocks(slide["push"]), True, entry["from"])
        case "limit":
            origin, end = (_point(entry[key]["state"]) for key in ("approach", "orbit"))
            # Where nothing is lost the orbit adds nothing to the error, so it is the approach that tells.
            telling = entry["approach" if problem.dynamics.tracks_the_mean else "orbit"]
            yield _Stage(origin, end, _blocks(telling["steps"]), True, entry["from"])
        case "cover":
            for part in entry["from"]:
                yield from _stages_of(problem, entries, part)


def _history(problem: Problem, entries: Sequence[Json], last: _Stage) -> list[_Stage]:
    """The stages that lead to the last one, in order. Runs that follow each other are joined."""
    stages = [last]
    while True:
        later = stages[-1]
        ways = [stage for index in later.cites for stage in _stages_of(problem, entries, index)]
        if not ways:
            return stages[::-1]
        misses = [sub(stage.end, later.origin) for stage in ways]
        stage = min(zip(ways, misses, strict=True), key=lambda pair: dot(pair[1], pair[1]))[0]
        if stage.is_cycle or later.is_cycle:
            stages.append(stage)
        else:
            stages[-1] = stage._replace(end=later.end, blocks=stage.blocks + later.blocks)


def _first_request(problem: Problem, stage: _Stage) -> Point | None:
    """Under persistent prediction, a request that makes the start state, if that can be told."""
    if problem.initial is not None:
        return None
    clamp, state = problem.clamp, stage.origin
    nothing, unclamped = zero(len(state)), replace(problem, clamp=clamp and replace(clamp, input=None))
    request = sub(state, to_point(Stepper(unclamped).input(nothing, nothing)[0]))
    if all(low < c < high for c, (low, high) in zip(state, (clamp and clamp.input) or (), strict=False)):
        return request
    feasible = problem.sets[stage.blocks[0].steps[0].set]
    asks_for_the_hull = feasible.hull_points and not (problem.requests or problem.headroom)
    return request if asks_for_the_hull and not is_outside(feasible, request) else None


def of_peak(problem: Problem, certificate: Json) -> Buildup:
    """Of the stage that takes the state farthest in the direction of the peak's error."""
    peak = certificate["peak"]
    origin, blocks = _point(peak["run"]["state"]), _blocks(peak["run"]["steps"])
    error, last = _after(problem, origin, blocks)[1], blocks[-1].steps[-1] if blocks else None
    stages = _history(problem, certificate["derivation"], _Stage(origin, error, blocks, False, peak["from"]))
    for stage in sorted(stages, key=lambda stage: dot(error, sub(stage.origin, stage.end))):
        blocks = stage.blocks
        if problem.persistent and blocks:
            first = _first_request(problem, stage) if stage is stages[0] else None
            blocks = tuple(handed_on(blocks, blocks[-1].steps[-1].x if stage.is_cycle else first))
        if (buildup := _buildup(error, blocks)).pushes:
            return buildup._replace(last=last)
    return Buildup(error, (), last)


def of_trajectory(problem: Problem, certificate: Json) -> Buildup:
    """With rounding, a run gives the lower bound."""
    start, blocks = _point(certificate["start"]), _blocks(certificate["trajectory"])
    end = last_state(Stepper(problem), to_vector(start), blocks).error
    return of_run(Trajectory(start, blocks, to_point(end)))
