"""The stages of a lasso, in exact numbers: runs through the search's moves, and limits of such runs."""

from collections.abc import Iterator
from typing import NamedTuple

from .._geometry.vectors import Number, Vector, add, scale, sub
from .._system.moves import Move


class RepeatedWord(NamedTuple):
    """Moves that are taken in order `times` times, with the same requests each time."""

    moves: tuple[Move, ...]
    times: int = 1


class Leg(NamedTuple):
    """A part of a run: a word, with the choice that each of its moves makes in every pass."""

    word: RepeatedWord
    choices: tuple[Vector, ...]


class Run(NamedTuple):
    state: Vector
    legs: tuple[Leg, ...]
    end: Vector

    def steps(self) -> Iterator[tuple[Move, Vector]]:
        """Of the first and the last pass of each leg: the move, and the state followed by the choice."""
        state = self.state
        for word, choices in self.legs:
            before = [state]
            for move, choice in zip(word.moves, choices, strict=True):
                before.append(move.law.next_state(before[-1] + choice))
            later = scale(word.times - 1, sub(before[-1], state))
            for move, choice, first in zip(word.moves, choices, before, strict=False):
                yield from ((move, own + choice) for own in dict.fromkeys([first, add(first, later)]))
            state = add(before[-1], later)


class Limit(NamedTuple):
    """A cycle, solved."""

    orbit: Run
    approach: Run
    pause: Run | None
    rate: Number
    reach: Number
