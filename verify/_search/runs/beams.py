"""Many runs at once, in floats, that strive along one aim.

In a long, thin set, a step crosses the whole width and gains next to nothing in *height* along the aim. The
highest states alone would soon be stuck at one side. So the beam keeps the highest state in each square of a
grid across the aim, which is value iteration on samples. Its runs soon repeat the words that gain most.
"""

from typing import NamedTuple

import numpy as np

from ..numeric.batch import Floats, Indices
from .stepping import BatchStepper, noise_of

_NONE = -1
"""In place of an index."""
_BEAM_TRIALS, _BEAM_STEPS, _BEAM_TRACES = 1000, 16, 12
"""How many steps a beam tries at once, how often in a round, and in how many runs loops are sought."""
_BEAM_ENTRIES, _FEWEST_BEAM_TRIALS = 400_000, 250
"""It tries fewer if their programs would have more entries than this, as with curved cells."""
_BEAM_SQUARES, _BEAM_WIDTH = (1 / 4, 1 / 16, 1 / 64), 150
"""The sides of the squares in each of its grids, and how many squares of each keep a state."""
_BEAM_TILTS = (1e-4, 3.0)
"""How far a step's aim is turned aside. Slight tilts find the ends of a face that is nearly level."""
_BEAM_AGEING = 1
"""A state's chance to be stepped from falls with this power of its age."""


class Trace(NamedTuple):
    """A run of the beam."""

    seed: int
    """Which of the beam's first states it starts from."""
    moves: list[int]
    places: Indices
    states: Floats
    """Before each move, and after the last. So are the places."""


class Beam:
    def __init__(
        self, stepper: BatchStepper, chance: np.random.Generator, aim: Floats, places: Indices, states: Floats
    ) -> None:
        """The aim is a unit vector along the problem's own axes."""
        self._stepper, self._chance, self._aim = stepper, chance, aim
        self._upward = aim @ stepper.frame.basis
        self._across = np.linalg.svd(self._upward[None])[2][1:].T
        self._places, self._states = places, states
        self._parents = self._moves = np.full(len(states), _NONE)
        self._lengths, self._ages = np.zeros((2, len(states)), np.intp)
        """How many steps lead to each state, and how often it has been stepped from."""
        self._kept = np.arange(len(states))
        """The highest first. The other states stay in the arrays, since they may lie on the way to these."""
        self.worst_error = -np.inf
        """Along the aim."""
        self._worst = _NONE

    def advance(self) -> None:
        for _ in range(_BEAM_STEPS):
            self._step()

    def _step(self) -> None:
        """Takes a sample of steps. Half must end where a random move can follow, and so find its borders."""
        kept, chance, affordable = (
            self._kept,
            self._chance,
            _BEAM_ENTRIES // self._stepper.entries_a_step,
        )
        count = min(max(affordable, _FEWEST_BEAM_TRIALS), _BEAM_TRIALS)
        parents, links = self._stepper.possible(self._places[kept], self._states[kept])
        if not len(parents):
            return
        odds = (1.0 + self._ages[kept[parents]]) ** -_BEAM_AGEING
        self._ages[kept] += 1
        sample = chance.choice(len(parents), count, p=odds / odds.sum())
        onward = np.where(chance.random(count) < 1 / 2, chance.choice(links, count), _NONE)
        least, most = np.log(_BEAM_TILTS)
        tilts = np.exp(chance.uniform(least, most, (count, 1)))
        aims = self._upward + tilts * chance.normal(size=(count, len(self._upward)))
        steps = self._stepper.take(self._states, kept[parents[sample]], links[sample], aims, onward)

        new = len(self._states) + np.arange(len(steps.moves))
        self._parents, self._moves = (
            np.append(self._parents, steps.parents),
            np.append(self._moves, steps.moves),
        )
        self._places, self._states = (
            np.append(self._places, steps.places),
            np.vstack([self._states, steps.states]),
        )
        self._lengths = np.append(self._lengths, self._lengths[steps.parents] + 1)
        self._ages = np.append(self._ages, 0 * new)
        self._kept = self._selection(np.append(kept, new))
        errors = steps.errors @ self._aim
        if errors.max(initial=-np.inf) > self.worst_error + noise_of(steps.errors):
            self.worst_error, self._worst = float(errors.max()), int(new[errors.argmax()])

    def _selection(self, candidates: Indices) -> Indices:
        """A coarse grid keeps states all over, and a fine one tells the best apart. Short runs win ties."""
        states = self._states[candidates]
        heights = states @ self._upward - noise_of(states) * self._lengths[candidates]
        candidates = candidates[np.argsort(-heights, kind="stable")]
        across = self._states[candidates] @ self._across
        mixer = np.exp(np.arange(1 + across.shape[1]))  # no sum of whole multiples of these is zero
        kept = []
        for side in _BEAM_SQUARES:
            squares = np.column_stack([np.floor(across / side), self._places[candidates]]) @ mixer
            kept.append(np.sort(np.unique(squares, return_index=True)[1])[:_BEAM_WIDTH])
        return np.asarray(candidates[np.unique(np.concatenate(kept))])

    def worst_trace(self) -> Trace | None:
        """Its last step has the worst error."""
        return None if self._worst == _NONE else self._trace(self._worst)

    def high_traces(self) -> list[Trace]:
        """To the highest state, and to ever fewer of those below it."""
        ranks = np.unique(np.geomspace(1, len(self._kept), _BEAM_TRACES).astype(int)) - 1
        return [self._trace(end) for end in self._kept[ranks].tolist()]

    def random_traces(self, count: int) -> list[Trace]:
        """To any states that it has reached, kept or not."""
        return [self._trace(end) for end in self._chance.integers(len(self._states), size=count).tolist()]

    def _trace(self, end: int) -> Trace:
        way = [end]
        while self._parents[way[-1]] != _NONE:
            way.append(int(self._parents[way[-1]]))
        way.reverse()
        return Trace(way[0], self._moves[way[1:]].tolist(), self._places[way], self._states[way])
