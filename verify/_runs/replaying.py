"""Follows blocks of steps whose setpoints are given, without checking them.

As in a certificate, the passes of each block must be alike. Where one repeats under a leak, floats leap.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby

from .._geometry.vectors import Vector, to_vector
from .._model.exact import Point
from .._model.trajectory import Block
from .leaping import Pass
from .stepping import Given, State, Stepper


def first_passes(stepper: Stepper, start: Vector, blocks: Iterable[Block]) -> Iterator[tuple[Pass, int]]:
    """Of each block, with its number of passes."""
    state = State(start)
    for block in blocks:
        steps = (Given(step.set, to_vector(step.x), to_vector(step.y), step.part) for step in block.steps)
        first = Pass.taken(stepper, state, steps)
        yield first, block.repeat
        state = first.after(block.repeat, rounded=True)


def last_state(stepper: Stepper, start: Vector, blocks: Iterable[Block]) -> State:
    state = State(start)
    for first, repeat in first_passes(stepper, start, blocks):
        state = first.after(repeat, rounded=True)
    return state


def joined(blocks: Iterable[Block]) -> Iterator[Block]:
    """Neighbours that do not repeat become one block."""
    for once, alike in groupby(blocks, key=lambda block: block.repeat == 1):
        group = list(alike)
        yield from [Block(tuple(step for block in group for step in block.steps))] if once else group


def handed_on(blocks: Iterable[Block], request: Point | None) -> Iterator[Block]:
    """Under persistent prediction, moves and derivations give each y the request that follows it.

    This gives each its own, as a trajectory does. Without a first request, the first step is left out.
    """
    for block in blocks:
        # Later passes receive their first request from the block itself.
        for repeat in filter(None, (1, block.repeat - 1)):
            requests = [request, *(step.x for step in block.steps)]
            steps = [step.asked(x) for step, x in zip(block.steps, requests, strict=False) if x is not None]
            request = requests[-1]
            if steps:
                yield Block(tuple(steps), repeat)
