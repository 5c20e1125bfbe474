"""The stages of a lasso, in exact numbers: runs through the search's moves, and limits of such runs."""

from collections.abc import Iterator
from typing import NamedTuple

from .._geometry.vectors import Number, Vector, add, dot, scale, sub
from .._system.moves import Move


class RepeatedWord(NamedTuple):
    """Moves that are taken in order `times` times, with the same requests each time."""

    moves: tuple[Move, ...]
    times: int = 1


class Segment(NamedTuple):
    """A part of a run: a word, with the choice that each of its moves makes in every pass."""

    word: RepeatedWord
    choices: tuple[Vector, ...]


class Run(NamedTuple):
    state: Vector
    segments: tuple[Segment, ...]
    end: Vector

    @classmethod
    def repeating(cls, move: Move, state: Vector, choice: Vector, times: int = 1) -> "Run":
        shift = sub(move.law.next_state(state + choice), state)
        return cls(
            state, (Segment(RepeatedWord((move,), times), (choice,)),), add(state, scale(times, shift))
        )

    @property
    def translates(self) -> bool:
        """Whether the same requests add the same to each state that the guards let through."""
        moves = (move for word, _ in self.segments for move in word.moves)
        return all(move.law.translates and not any(move.law.clamped) for move in moves)

    def limits_on_repeats(self) -> Iterator[int]:
        """If it translates: for each guard that it drifts towards, how often in a row it keeps that."""
        drift = sub(self.end, self.state)
        for move, step in self.steps():
            for a, b in move.relation.guard:
                if (closing := dot(a, drift)) > 0:  # guards read the state first, and `dot` just that part
                    yield 1 + int((b - dot(a, step)) // closing)

    def steps(self) -> Iterator[tuple[Move, Vector]]:
        """Of the first and the last pass of each segment: the move, and the state followed by the choice."""
        state = self.state
        for word, choices in self.segments:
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
