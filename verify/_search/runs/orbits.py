"""Cycles that may hold up the worst error where errors are pulled back, each with its highest orbit.

The shifts of an orbit add up to zero, so the mean of its setpoints must be an allowed request. Headroom rules
out the simplest mixes one by one, and the worst run then needs one such as 27 steps of one colour to 28 of
another. A search step by step is too slow for that. But it is the simplest mix that is left, since a longer
word spreads wider and so meets the next cell sooner. For the same reason its moves are spaced evenly, as in a
*balanced word*.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, permutations

import numpy as np

from ..numeric.batch import Floats, Indices
from ..templates.corners import Corner, leading_moves
from ..templates.network import ModeGraph
from ..templates.retracing import Way
from ..templates.template import NO_PUSH, Template
from .loops import Orbit, least_rotation
from .plans import Cycle, Estimate, Plan, Planner

_MOST_OF_A_MOVE = (1, 120, 30, 12)
"""In a mix of one, two, three and four moves."""
_RETURNS = 4
"""How many of the parts of a way that close best are tried."""


def _simplest_mix(pushes: Floats) -> Indices | None:
    """How often each move is taken. They can end where they began if no push of them all is negative."""
    size = len(pushes)
    mixes = np.indices([_MOST_OF_A_MOVE[size - 1]] * size).reshape(size, -1).T + 1
    mixes = mixes[np.argsort(mixes.sum(axis=1), kind="stable")]
    while len(mixes):
        together = mixes[0] @ pushes
        if together.min() >= -NO_PUSH:
            return np.asarray(mixes[0])
        mixes = mixes[1:][mixes[1:] @ pushes[:, together.argmin()] >= -NO_PUSH]
    return None


def balanced_words(moves: Sequence[int], pushes: Floats) -> Iterator[tuple[int, ...]]:
    """For each group of the first few moves, in each order in which they can take turns."""
    for size in range(1, len(_MOST_OF_A_MOVE) + 1):
        for group in combinations(moves[: len(_MOST_OF_A_MOVE)], size):
            if (mix := _simplest_mix(pushes[list(group)])) is None:
                continue
            for order in permutations(range(1, size)):
                times = (
                    ((done + (rank + 1) / (size + 1)) / count, move)
                    for rank, move, count in zip((0, *order), group, mix.tolist(), strict=True)
                    for done in range(count)
                )
                yield tuple(move for _, move in sorted(times))


def likely_cycles(template: Template, corner: Corner, way: Way) -> Iterator[Sequence[int]]:
    """Those that the way to a corner nearly closes, and the balanced words of the moves that hold it up."""
    for part in way.returns()[-_RETURNS:]:
        yield template.network.arc_moves[way.arcs[part]][::-1].tolist()
    yield from balanced_words(leading_moves(template, corner), template.pushes)


def highest_orbits(
    planner: Planner, network: ModeGraph, words: Iterable[Sequence[int]], aim: Floats, *, turning: bool
) -> Iterator[tuple[Orbit, Estimate]]:
    """The highest first, each from its highest state on. The places are nodes, and the plan has no start."""

    def estimated(word: Sequence[int], *, turning: bool) -> tuple[Orbit, Estimate] | None:
        nodes, cycle = network.closed_walk(word), Cycle(network.moves.words(word), 0)
        last = None if planner.system.problem.dynamics.state_is_error else network.moves.each[word[0]].exact
        if nodes is None or not (found := planner.estimate(Plan(None, (cycle,), last), aim, turning=turning)):
            return None
        ends = np.array([costate.state for costate in found.costates[: len(word)]])
        return Orbit(word, nodes, np.roll(ends, 1, axis=0) @ network.frame.basis), found

    upward = aim @ network.frame.basis
    real = filter(
        None, (estimated(word, turning=False) for word in dict.fromkeys(map(least_rotation, words)))
    )
    for orbit, _ in sorted(real, key=lambda pair: -(pair[0].states @ upward).max()):
        top = int((orbit.states @ upward).argmax())
        if found := estimated([*orbit.moves[top:], *orbit.moves[:top]], turning=turning):
            yield found
