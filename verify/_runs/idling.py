"""Idle steps, which keep the state as it is. Where sets can rest, the search takes them for granted."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from .._geometry.vectors import Vector, add, scale, sub, to_vector, zero
from .._model.problem import Name
from .._model.trajectory import Block, Step
from .._system.dynamics import bandings_of
from .._system.system import System
from .members import Turn, members_of

_MOST_SPLITS = 10_000
"""Of the blocks of one run. Along a polytope's face the setpoint of an idle step moves with the state."""


class NoFiniteRun(Exception):
    """The limit is exceeded in the closure only, or by no run short enough to write down."""


class Idling:
    """For one run."""

    def __init__(self, system: System) -> None:
        self._system, self._splits_left = system, _MOST_SPLITS

    def step(self, name: Name, states: Sequence[Vector]) -> Step:
        """One step of a set that keeps each of the states."""
        for move in self._system.devices[name].inner:
            if step := move.step_with_shift(states, zero(len(states[0]))):
                return step
        problem = self._system.problem
        if problem.persistent and name in bandings_of(problem):  # its inner moves leave out most values of z
            for member in members_of(problem)[name]:
                y, *others = set(map(member.nearest, states))
                if not others:
                    return Turn(member, y).step(y)
        raise NoFiniteRun

    @cached_property
    def _paths(self) -> dict[Name, dict[Name, list[Name]]]:
        """The shortest ones of the switching graph, from each set to each."""
        import networkx  # it takes longer to load than most problems take to solve

        problem = self._system.problem
        graph = networkx.DiGraph({name: problem.successors(name) for name in problem.sets})
        return dict(networkx.all_pairs_shortest_path(graph))

    def _between(self, before: Step, after: Step, states: Sequence[Vector]) -> list[Step]:
        successors = self._system.problem.successors(before.set)
        if after.set in successors:
            return []
        path = min(filter(None, (self._paths[name].get(after.set) for name in successors)), key=len)
        return [self.step(name, states) for name in path[:-1]]

    def _within(self, block: Block, state: Vector) -> Block:
        """The same idle steps must serve its first pass and its last."""
        states, steps = [state, add(state, scale(block.repeat - 1, to_vector(block.drift)))], list[Step]()
        following = [*block.steps[1:], block.steps[0] if block.repeat > 1 else None]
        for step, after in zip(block.steps, following, strict=True):
            states = [add(own, sub(to_vector(step.x), to_vector(step.y))) for own in states]
            steps += [step, *(self._between(step, after, states) if after else ())]
        return Block(tuple(steps), block.repeat)

    def connected(self, state: Vector, blocks: Iterable[Block]) -> Iterator[Block]:
        """With idle steps wherever one step's set cannot directly follow that of the step before."""
        waiting, last = list(blocks)[::-1], None
        while waiting:
            steps, repeat = waiting[-1].steps, waiting[-1].repeat
            try:
                block = self._within(waiting.pop(), state)
            except NoFiniteRun:
                if repeat == 1 or not self._splits_left:
                    raise
                self._splits_left -= 1
                waiting += [Block(steps, repeat // 2), Block(steps, repeat - repeat // 2)]
                continue
            if last is not None and (idle := self._between(last, steps[0], [state])):
                yield Block(tuple(idle))
            yield block
            state, last = add(state, scale(repeat, to_vector(block.drift))), block.steps[-1]

    def advertising(self, name: Name, error: Vector, request: Vector) -> Step | None:
        """A first step that keeps the error, in a member whose hull holds the first request."""
        problem, d = self._system.problem, len(error)
        if name not in problem.successors(name) or problem.initial_is_state:
            return None
        for move in self._system.devices[name].inner:
            for setpoint in dict.fromkeys([request, *(choice[d : 2 * d] for choice in move.choices)]):
                step = move.step_with_shift([add(error, setpoint)], sub(request, setpoint))
                if step and to_vector(step.y) == setpoint:
                    return step
        return None
