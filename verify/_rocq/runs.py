"""A trajectory as the evidence of ReadingRuns.v."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain, repeat
from typing import NamedTuple

from .._geometry.vectors import Number, Vector, add, scale, sub, to_point, to_vector
from ..checker._rules.runs import Block, Step
from .loop import StatedLoop
from .numerals import Numerals
from .prover import TooLongError
from .steps import Elaborator, GivenStep, Standing, weights_in

MAX_STEPS = 50_000
"""Or pixels, that are written one by one."""
_FEW_PASSES = 4
"""A block with no more is written out. The first and the last pass of any block are."""


class Repeated(NamedTuple):
    """`Block` in Runs.v."""

    strides: int
    late: Standing
    steps: list[tuple[GivenStep, GivenStep]]


def _all_but_last(
    elaborator: Elaborator, now: Standing, steps: Sequence[Step], passes: int
) -> tuple[list[GivenStep | Repeated], Standing]:
    """Of a block whose passes each shift the error, and count down a hold, as the second does."""
    shift = reduce(add, (sub(to_vector(step.x), to_vector(step.y)) for step in steps))

    def taken(before: Standing, number: int) -> tuple[list[GivenStep], Standing]:
        return elaborator.one_pass(
            before, steps, steps[0], [scale(end - number, shift) for end in (1, passes - 1)]
        )

    strides = passes - 3
    first, early = taken(now, 1)
    second, after = taken(early, 2)
    held, control = early.held + strides * (after.held - early.held), early.control
    if control and control.hold:
        control = control._replace(hold=control.hold._replace(steps=held))
    late = early._replace(held=held, error=add(early.error, scale(strides, shift)), control=control)
    last, end = taken(late, passes - 1)
    return [*first, Repeated(strides, late, list(zip(second, last, strict=True)))], end


def _stretches(
    loop: StatedLoop, elaborator: Elaborator, now: Standing, blocks: Sequence[Block]
) -> Iterator[GivenStep | Repeated]:
    for index, (steps, passes, _) in enumerate(blocks):
        if passes > _FEW_PASSES and loop.checked.dynamics.carry == 1:
            stretches, now = _all_but_last(elaborator, now, steps, passes)
            yield from stretches
            passes = 1
        after_block = blocks[index + 1].steps[0] if index + 1 < len(blocks) else None
        for following in chain(repeat(steps[0], passes - 1), [after_block]):
            givens, now = elaborator.one_pass(now, steps, following)
            yield from givens


def _sum_of_squares(loop: StatedLoop) -> Iterator[tuple[Number, Vector]]:
    """The metric as weights and axes, by elimination (Lagrange)."""
    axes = range(loop.dimension)
    rows = [tuple(loop.weight_of(i, j) for j in axes) for i in axes]
    for axis in axes:
        pivot = rows[axis]
        yield 1 / pivot[axis], pivot
        rows = [sub(row, scale(row[axis] / pivot[axis], pivot)) for row in rows]


def write_vector(out: Numerals, vector: Iterable[Number]) -> None:
    entries = [(place, c) for place, c in enumerate(vector) if c]
    out.number(len(entries))
    next_place = 0
    for place, c in entries:
        out.number(place - next_place)
        out.fraction(c)
        next_place = place + 1


def _state(out: Numerals, state: Standing, weights: Vector = ()) -> None:
    for vector in ((state.set, state.part, state.held), state.conditions, state.error, weights):
        write_vector(out, vector)


def write_opening(
    out: Numerals, loop: StatedLoop, start: Standing, givens: Iterable[GivenStep]
) -> dict[GivenStep, int]:
    """Gives the place of each step in the table."""
    out.number(loop.dimension)
    for weight, axis in _sum_of_squares(loop):
        out.fraction(weight)
        write_vector(out, axis)
    pieces = zip(loop.initial, loop.checked.written_initial, strict=True)
    piece = next((corners for corners, own in pieces if to_point(start.error) in own), loop.initial[0])
    _state(out, start, weights_in(piece, start.error))
    places = {given: place for place, given in enumerate(dict.fromkeys(givens))}
    out.number(len(places))
    for s, k, held, *vectors in places:
        out.number(s, k)
        out.integer(held)
        for vector in vectors:
            write_vector(out, vector)
    return places


def write_trajectory(out: Numerals, loop: StatedLoop, error: Vector, blocks: Sequence[Block]) -> None:
    elaborator, first = Elaborator(loop), blocks[0].steps[0] if blocks else None
    if loop.initial_is_z and first:
        error = add(error, to_vector(first.x))
    start, stretches = elaborator.start(error, first), []
    for stretch in _stretches(loop, elaborator, start, blocks):
        stretches.append(stretch)
        if len(stretches) > MAX_STEPS:
            raise TooLongError
    givens = (chain(*own.steps) if isinstance(own, Repeated) else [own] for own in stretches)
    places = write_opening(out, loop, start, chain.from_iterable(givens))
    out.number(len(stretches))
    for stretch in stretches:
        if isinstance(stretch, Repeated):
            out.number(stretch.strides)
            _state(out, stretch.late)
            out.listed(stretch.steps, lambda pair: out.number(places[pair[0]], places[pair[1]]))
        else:
            out.number(0, places[stretch])
