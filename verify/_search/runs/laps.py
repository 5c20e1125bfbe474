"""Words that may lead higher as cycles, read off the runs of a beam."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .. import options
from ..numeric.batch import Floats, Indices
from .beams import Trail
from .stepping import noise_of


class Orbit(NamedTuple):
    """Each move leads from its state to the next, and the last one back to the first."""

    moves: Sequence[int]
    places: Indices
    states: Floats


class Lap(NamedTuple):
    """Moves that end about where they began, across the aim."""

    seed: int
    lead_in: list[int]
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
        return len(self.moves) * (self.miss + options.SLIGHT_MISS) / (self.gain or 1)


def gaining_laps(trail: Trail, upward: Floats) -> Iterator[Lap]:
    """The stretches of a trail that end higher than they began, and nearly close or else travel uphill."""
    seed, moves, places, states = trail
    shifts, steps = states - states[:, None], np.arange(len(states))
    gains, lengths = shifts @ upward, steps - steps[:, None]
    misses = np.linalg.norm(shifts - gains[:, :, None] * upward, axis=2)
    fits = (places == places[:, None]) & (lengths > 0) & (lengths <= options.LONGEST_LAP)
    fits &= (gains > noise_of(states)) & (misses < options.WIDEST_MISS + options.FLATTEST_TRAVEL * gains)
    for i, j in np.argwhere(fits).tolist():
        yield Lap(seed, moves[:i], moves[i:j], places[i:j], states[i], gains[i, j], misses[i, j])


def detours(trails: Iterable[Trail], orbit: Orbit) -> Iterator[Lap]:
    """Trails that leave an orbit, each closed by the rest of it from the state nearest to its end.

    Near the top a better word may gain so little that no sample of it does. Its program still shows it.
    """
    length = len(orbit.moves)
    for seed, moves, places, states in trails:
        misses = np.linalg.norm(orbit.states - states[-1], axis=1)
        misses[orbit.places != places[-1]] = np.inf
        rejoined = int(misses.argmin())
        if moves and misses[rejoined] < options.WIDEST_DETOUR_MISS:
            rest = (rejoined + np.arange((seed - rejoined) % length)) % length
            word = [*moves, *(orbit.moves[index] for index in rest.tolist())]
            yield Lap(
                seed, [], word, np.append(places[:-1], orbit.places[rest]), states[0], None, misses[rejoined]
            )


def likeliest(laps: Iterable[Lap], most: int, tried: set[tuple[int, ...]]) -> list[Lap]:
    """Of those whose words are not among the `tried`, however rotated. They are added to these."""
    new: list[Lap] = []
    for lap in sorted(laps, key=lambda lap: lap.cost):
        word = lap.moves
        least_rotation = min(tuple(word[place:] + word[:place]) for place in range(len(word)))
        if least_rotation not in tried:
            tried.add(least_rotation)
            new.append(lap)
        if len(new) == most:
            break
    return new
