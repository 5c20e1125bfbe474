"""Words that may lead higher as cycles, read off the runs of a beam."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..numeric.batch import Floats, Indices
from .beams import Trace
from .stepping import noise_of

_LONGEST_LOOP, WIDEST_MISS, _SLIGHT_MISS = 20, 0.25, 0.01
"""How many steps a loop may have, by how much it may fail to close, and what is as good as closed."""
_FLATTEST_TRAVEL = 30
"""A loop may also go so many times as far across as it gains: a cycle can travel in a straight line."""
_WIDEST_DETOUR_MISS = 1.0
"""How far from the orbit a detour may end."""


class Orbit(NamedTuple):
    """Each move leads from its state to the next, and the last one back to the first."""

    moves: Sequence[int]
    places: Indices
    states: Floats


class CandidateLoop(NamedTuple):
    """Moves that end about where they began, across the aim."""

    seed: int
    stem: list[int]
    """The moves from that seed of the beam to where it begins."""
    moves: list[int]
    places: Indices
    """Before each move."""
    state: Floats
    """The first."""
    gain: float | None
    """In height, if it has been run."""
    miss: float
    """By how much it fails to close."""

    @property
    def cost(self) -> float:
        """The lower, the likelier it is to make a good cycle."""
        return len(self.moves) * (self.miss + _SLIGHT_MISS) / (self.gain or 1)


def gaining_loops(trace: Trace, upward: Floats) -> Iterator[CandidateLoop]:
    """The parts of a trace that end higher than they began, and nearly close or else travel uphill."""
    seed, moves, places, states = trace
    shifts, steps = states - states[:, None], np.arange(len(states))
    gains, lengths = shifts @ upward, steps - steps[:, None]
    misses = np.linalg.norm(shifts - gains[:, :, None] * upward, axis=2)
    fits = (places == places[:, None]) & (lengths > 0) & (lengths <= _LONGEST_LOOP)
    fits &= (gains > noise_of(states)) & (misses < WIDEST_MISS + _FLATTEST_TRAVEL * gains)
    for i, j in np.argwhere(fits).tolist():
        yield CandidateLoop(seed, moves[:i], moves[i:j], places[i:j], states[i], gains[i, j], misses[i, j])


def detours(traces: Iterable[Trace], orbit: Orbit) -> Iterator[CandidateLoop]:
    """Traces that leave an orbit, each closed by the rest of it from the state nearest to its end.

    Near the top a better word may gain so little that no sample of it does. Its program still shows it.
    """
    length = len(orbit.moves)
    for seed, moves, places, states in traces:
        misses = np.linalg.norm(orbit.states - states[-1], axis=1)
        misses[orbit.places != places[-1]] = np.inf
        rejoined = int(misses.argmin())
        if moves and misses[rejoined] < _WIDEST_DETOUR_MISS:
            rest = (rejoined + np.arange((seed - rejoined) % length)) % length
            word = [*moves, *(orbit.moves[index] for index in rest.tolist())]
            yield CandidateLoop(
                seed, [], word, np.append(places[:-1], orbit.places[rest]), states[0], None, misses[rejoined]
            )


def least_rotation(word: Sequence[int]) -> tuple[int, ...]:
    """The same for all words that make the same cycle."""
    return min((*word[place:], *word[:place]) for place in range(len(word)))


def likeliest(loops: Iterable[CandidateLoop], most: int, tried: set[tuple[int, ...]]) -> list[CandidateLoop]:
    """Of those whose words are not among the `tried`, however rotated. They are added to these."""
    new: list[CandidateLoop] = []
    for loop in sorted(loops, key=lambda loop: loop.cost):
        if (word := least_rotation(loop.moves)) not in tried:
            tried.add(word)
            new.append(loop)
        if len(new) == most:
            break
    return new
