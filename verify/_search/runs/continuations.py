"""Runs that go on from each other by single exact steps."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..._geometry.vectors import Vector
from ..._runs.stages import Run
from ..._system.moves import Move
from ..._system.system import Edge, Mode, System
from .plans import Lasso


@dataclass(frozen=True, eq=False)
class Continuation:
    """One more move, from the last state of a stem.

    With several stems the state lies between theirs. Only a convex set must then hold it.
    """

    stems: tuple["Lasso | Continuation", ...]
    move: Move
    state: Vector
    choice: Vector

    @property
    def run(self) -> Run:
        return Run.repeating(self.move, self.state, self.choice)

    @cached_property
    def end(self) -> Vector:
        return self.move.law.next_state(self.state + self.choice)

    @cached_property
    def error(self) -> Vector:
        return self.move.law.error(self.state + self.choice)


class Spreading:
    """Takes the extreme steps from the states in `reached`. `enter` puts those there that are worth it."""

    def __init__(self, system: System, enter: Callable[[Mode, Continuation], bool]) -> None:
        self.reached: dict[Mode, dict[Vector, Lasso | Continuation]] = {mode: {} for mode in system.modes}
        self.trials = 0
        """How many moves have been tried."""
        self._enter, self._tried = enter, set[tuple[Mode, tuple[Vector, ...]]]()
        self._leaving: dict[Mode, list[Edge]] = {mode: [] for mode in system.modes}
        for edge in system.edges:
            self._leaving[edge.source].append(edge)

    def _from(self, mode: Mode, states: Sequence[Vector]) -> Iterator[tuple[Mode, Continuation]]:
        """From anywhere in their hull."""
        if (key := (mode, tuple(states))) in self._tried:
            return
        self._tried.add(key)
        stems = tuple(self.reached[mode][state] for state in states)
        for _, move, target in self._leaving[mode]:
            self.trials += 1
            yield from ((target, Continuation(stems, move, *step)) for step in move.steps_from(states))

    def steps(self, modes: Iterable[Mode], *, mixes: bool = False) -> Iterator[Continuation]:
        """From these modes, and from all that gain a state. If it `mixes`, from between their states too.

        A hold is followed to its end first, since each of its steps may better the start of another.
        """
        waiting = deque(modes)
        while waiting:
            mode = waiting.popleft()
            is_held, states = mode.hold and mode.hold.steps, sorted(self.reached[mode])
            sources = [states] if mixes and states else [[state] for state in states]
            for target, step in [found for own in sources for found in self._from(mode, own)]:
                yield step
                if self._enter(target, step):
                    goes_on = is_held and step.move.name in mode.sets
                    (waiting.appendleft if goes_on else waiting.append)(target)
