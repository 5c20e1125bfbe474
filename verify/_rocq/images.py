"""A refutation under a kernel: an image pixel by pixel, or a run of the one-tap loop for Levels.v."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import NamedTuple

from .._formats.problems import problem_from
from .._geometry.vectors import Vector, add, scale, sub, to_point, to_vector, zero
from .._model import trajectory
from .._runs.pictures import longest_run, picture_of
from ..checker._rules import pixels
from ..checker._rules.fields import Field
from ..checker._rules.limits import Limits
from ..checker._rules.runs import Block, Step
from .loop import Parts, StatedLoop
from .numerals import Numerals
from .prover import TooLongError
from .runs import MAX_STEPS, write_opening, write_vector
from .steps import Elaborator, GivenStep, Standing


class Picture(NamedTuple):
    width: int
    pixels: Iterable[Step]


def listed_picture(image: Field, loop: StatedLoop) -> Picture:
    steps, rows = pixels.read(image, loop.checked)
    scanned = chain.from_iterable(repeat(steps[index], count) for index, count, _ in chain(*rows))
    return Picture(sum(count for _, count, _ in rows[0]), scanned)


def picture_of_run(loop: StatedLoop, blocks: Sequence[Block]) -> Picture:
    problem = problem_from(loop.checked.field.value)
    if sum(len(block.steps) * block.repeat for block in blocks) > longest_run(problem, MAX_STEPS):
        raise TooLongError
    steps = (step for block in blocks for _ in range(block.repeat) for step in block.steps)
    word = tuple(trajectory.Step(step.name, to_point(step.x), to_point(step.y)) for step in steps)
    image = picture_of(
        problem, trajectory.Trajectory(to_point(zero(loop.dimension)), (trajectory.Block(word),))
    )
    place = blocks[0].field
    return Picture(image.width, (Step(own.set, own.x, own.y, place, ()) for own in chain(*image.rows)))


def write_scan(
    out: Numerals, loop: StatedLoop, start: Standing, width: int, givens: Sequence[GivenStep]
) -> None:
    places = write_opening(out, loop, start, givens)
    out.positive(width)
    out.listed(givens, lambda given: out.number(places[given]))


def scanned(loop: StatedLoop, picture: Picture) -> Iterator[tuple[GivenStep, Standing]]:
    elaborator, nothing = Elaborator(loop), zero(loop.dimension)
    now, errors = None, dict[tuple[int, int], Vector]()
    for place, pixel in enumerate(picture.pixels):
        row, column = divmod(place, picture.width)
        taps = [errors.get((row - down, column - right), nothing) for down, right, _ in loop.kernel]
        z = elaborator.input_of(taps, to_vector(pixel.x))
        given, now = elaborator.step(now or elaborator.start(nothing, pixel), z, pixel, None)
        errors[row, column] = now.error
        yield given, now


def before_image(loop: StatedLoop, first: GivenStep) -> Standing:
    return Elaborator(loop).start(zero(loop.dimension), None)._replace(set=first.set)


def write_picture(out: Numerals, loop: StatedLoop, picture: Picture, promise: Limits) -> None:
    """Up to the first pixel that breaks the promise."""
    givens = []
    for given, now in scanned(loop, picture):
        givens.append(given)
        if len(givens) > MAX_STEPS:
            raise TooLongError
        if not promise.admit(to_point(now.error)):
            break
    write_scan(out, loop, before_image(loop, givens[0]), picture.width, givens)


class _Rise(NamedTuple):
    """A block of Levels.v."""

    strides: int
    late: Vector
    steps: list[tuple[GivenStep, GivenStep]]


class Levels(NamedTuple):
    rises: list[_Rise]
    last: GivenStep


def _rise(
    loop: StatedLoop, elaborator: Elaborator, early: Vector, block: Block
) -> tuple[_Rise, Vector] | None:
    """With the error after it. None if a step has no resting one that meets the clamps as it does."""
    dynamics, before = loop.checked.dynamics, elaborator.start(early, None)
    shift = zero(loop.dimension)
    for step in block.steps:
        shift = add(shift, scale(block.repeat - 1, to_vector(sub(step.x, step.y))))
    errors = [early, add(early, shift)]
    rise = _Rise(block.repeat - 1, errors[-1], [])
    for step in block.steps:
        taken = [dynamics.step(to_point(error), step.x, step.y) for error in errors]
        errors = [to_vector(own.error) for own in taken]
        z = add(errors[0], to_vector(step.y))
        kept = dynamics._replace(input_clamp=()).input_of(taken[0].error, to_point(zero(len(z))))[0]
        resting = step._replace(x=to_point(sub(z, to_vector(kept))))
        rests = [dynamics.step(own.error, resting.x, step.y) for own in taken]
        is_allowed = resting.x in loop.checked.sets[step.name].requests
        stays = [own.error for own in rests] == [own.error for own in taken]
        if not (is_allowed and stays and dynamics.one_pattern(taken + rests)):
            return None
        moving, still = (elaborator.step(before, z, own, None)[0] for own in (step, resting))
        rise.steps.append((moving, still))
    return rise, errors[-1]


def levels_of(loop: StatedLoop, blocks: Sequence[Block]) -> Levels | None:
    """None where Levels.v does not apply: it is for the nearest of some points."""
    are_points = all(isinstance(own.setpoints, Parts) and own.setpoints.are_points for own in loop.sets)
    if not are_points or loop.noise or any(own.choice != "nearest" for own in loop.sets):
        return None
    *others, final = blocks
    *steps, last = final.steps
    others += [final._replace(repeat=final.repeat - 1), Block(steps, 1, final.field)]
    elaborator, error, rises = Elaborator(loop), zero(loop.dimension), []
    for block in (own for own in others if own.repeat and own.steps):
        if (risen := _rise(loop, elaborator, error, block)) is None:
            return None
        rise, error = risen
        rises.append(rise)
    if sum(len(rise.steps) for rise in rises) > MAX_STEPS:
        raise TooLongError
    z = elaborator.input_of([error] * len(loop.kernel), to_vector(last.x))
    return (
        Levels(rises, elaborator.step(elaborator.start(error, None), z, last, None)[0])
        if any(error)
        else None
    )


def write_levels(out: Numerals, loop: StatedLoop, levels: Levels) -> None:
    givens = [levels.last, *(given for rise in levels.rises for pair in rise.steps for given in pair)]
    places = write_opening(out, loop, before_image(loop, levels.last), givens)
    out.number(len(levels.rises))
    for rise in levels.rises:
        out.number(rise.strides)
        write_vector(out, rise.late)
        out.listed(rise.steps, lambda pair: out.number(places[pair[0]], places[pair[1]]))
    out.number(places[levels.last])
