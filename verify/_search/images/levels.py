"""Images that take their moves from a run of the one-tap loop, where that run is no image itself.

The pixels of a level cannot all have the error of its step, since no allowed request keeps that up. But they
can still take its move. The errors are then linear in the requests, and one linear program finds the worst.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, cycle, islice, product, repeat, starmap
from math import ceil
from typing import NamedTuple

import numpy as np

from ..._geometry.vectors import rational
from ..._runs.members import Turn, members_of
from ..._runs.stages import Limit, RepeatedWord
from ..._runs.stepping import Tap, taps_of
from ..._system.moves import Move
from ..effort import Effort
from ..numeric.batch import Floats, Indices
from ..numeric.frame import Frame, direction
from ..runs.plans import Lasso
from ..runs.runs import RunProgram, Tabulation, choice_of

_Place = tuple[int, int]
"""So many rows above the last pixel, and so many columns to its left."""

_MARGIN, _WEIGHT_STEPS = 2.0**-20, 2**26
"""Errors keep so far from the borders of their cells that requests may be rounded to mixes in such steps."""
_TRIAL_ROWS, _MORE_ROWS = 5, (9, 13)
"""An image of n rows has a program over 2.5·n² pixels. One of 20 rows takes ten seconds or more."""
_WORTH_MORE_ROWS = 0.05
"""The share that the last size must have gained."""


class _Slant(NamedTuple):
    """Of the bands that the levels fill."""

    slope: int
    """A row above counts as so many columns to the left."""
    width: int


_SLANTS = tuple(starmap(_Slant, ((1, 1), (1, 2), (2, 2), (2, 4), (3, 1), (3, 2))))
"""On real palettes under two kernels, one of these did best."""


class _Draft(NamedTuple):
    size: float
    """Of the last pixel's error, along that of the run."""
    turns: list[list[Turn]]


def _last_moves(lasso: Lasso) -> Iterator[Move]:
    """Backward and without end. Before a short run, its first move is taken."""
    moves: list[Move] = []
    for stage in reversed(lasso.stages):
        run = stage.orbit if isinstance(stage, Limit) else stage
        own = [move for word, _ in run.segments for move in word.moves][::-1]
        if isinstance(stage, Limit):
            return chain(moves, cycle(own))
        moves += own
    return chain(moves, repeat(moves[-1]))


def _ancestors(taps: Sequence[Tap], rows: int) -> list[_Place]:
    """Within so many rows and thrice as many columns, in the order of the scan."""
    found = {(0, 0)}
    for up, left in product(range(rows), range(1 - rows, 2 * rows)):
        if any((up - tap.down, left - tap.right) in found for tap in taps):
            found.add((up, left))
    return sorted(found, reverse=True)


class LevelProgram:
    def __init__(self, lasso: Lasso, frame: Frame, effort: Effort) -> None:
        problem = lasso.system.problem
        assert problem.kernel is not None
        self._lasso, self._tabulation, self._effort = lasso, Tabulation(frame), effort
        self._taps, self._members = taps_of(problem.kernel), members_of(problem)

    def worst_turns(self) -> list[list[Turn]] | None:
        """The slants compete on a small image, and the best gets larger ones."""
        drafts = {slant: own for slant in _SLANTS if (own := self._draft(slant, _TRIAL_ROWS))}
        if not drafts:
            return None
        slant, best = max(drafts.items(), key=lambda pair: pair[1].size)
        for rows in _MORE_ROWS:
            if (larger := self._draft(slant, rows)) is None or larger.size <= best.size:
                break
            gain, best = larger.size - best.size, larger
            if gain < _WORTH_MORE_ROWS * abs(best.size):
                break
        return best.turns

    def _draft(self, slant: _Slant, height: int) -> _Draft | None:
        """None if no requests let the pixels take those moves."""
        places = _ancestors(self._taps, height)
        depths = [max(ceil((slant.slope * up + left) / slant.width), 1) for up, left in places[:-1]]
        backward = list(islice(_last_moves(self._lasso), max(depths, default=0) + 1))
        moves = dict(zip(places, (backward[depth] for depth in (*depths, 0)), strict=True))

        program, carry = RunProgram(self._tabulation, margin=_MARGIN), sum(tap.weight for tap in self._taps)
        errors: dict[_Place, Indices] = {}
        weights: dict[_Place, Indices] = {}
        for (up, left), move in moves.items():
            sources = ((errors.get((up + d, left + r)), w) for d, r, w in self._taps)
            mean = program.weighted_sum([(own, w / carry) for own, w in sources if own is not None])
            path = program.path(mean, [RepeatedWord((move,))])
            errors[up, left], weights[up, left] = path.states[-1], path.weights[0][0]
        aim = direction(self._lasso.objective.ascent(self._lasso.error))
        if (found := program.solver(self._effort).maximiser((errors[0, 0], aim))) is None:
            return None

        turns = {place: self._turn(moves[place], found[own]) for place, own in weights.items()}
        rows, columns = (range(max(own), min(own) - 1, -1) for own in zip(*places, strict=True))
        filled = [[turns.get((up, left), turns[0, 0]) for left in columns] for up in rows]
        return _Draft(float(found[errors[0, 0]] @ aim), filled)

    def _turn(self, move: Move, weights: Floats) -> Turn:
        steps = np.maximum(weights * _WEIGHT_STEPS, 0).round().astype(int)
        steps[steps.argmax()] += _WEIGHT_STEPS - steps.sum()
        mix = np.array([rational(step, _WEIGHT_STEPS) for step in steps.tolist()], dtype=object)
        request = choice_of(move, mix, 1)[: len(self._lasso.error)]
        members = self._members[move.name]
        if (member := next((own for own in members if request in own.requests), None)) is None:
            # The move's own is not among those that are listed. Any request still makes an image.
            return Turn(members[0], members[0].request_points[0])
        return Turn(member, request, move.setpoints[0] if member.problem.choice else None)
