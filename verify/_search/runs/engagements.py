"""Finds real runs in whose last step a clamp changes a value."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from ..._geometry.vectors import Vector, farthest, rational, signed_axes, to_point, to_vector, towards
from ..._model.problem import Name, Problem
from ..._model.trajectory import Block, Step, Trajectory
from ..._runs.driving import start_of, steady_runs
from ..._runs.members import Member, Turn, members_of
from ..._runs.replaying import last_state
from ..._runs.stepping import State, Stepper
from ..divergence import diverging_cycle
from .escapes import escapes

_RANDOM_STEPS = 4_000
"""For all random walks together, divided by the number of sets, each of which is tried after every step."""
_WALK_LENGTH = 40
_REQUEST_LEVELS = 64


def _engaged(state: State) -> bool:
    return state.engaged


def plain_engagements(problem: Problem) -> Iterator[Trajectory]:
    """Under requests that stay the same, or go round a cycle. These need no search."""
    stepper = Stepper(problem)
    yield from steady_runs(stepper, _engaged)
    if cycle := diverging_cycle(replace(problem, clamp=None)):
        yield from escapes(stepper, cycle, _engaged)


def _extreme_requests(member: Member) -> list[Vector]:
    axes = signed_axes(member.problem.dimension)
    return list(dict.fromkeys(farthest(member.request_points, axis) for axis in axes))


class _Continuations:
    """The ways in which a run can go on with extreme requests."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._stepper = problem, Stepper(problem)
        self._members: Mapping[Name, Sequence[Member]] = members_of(problem)

    def _turns(self, name: Name, advertised: Sequence[Vector]) -> Iterator[Turn]:
        for member in (member for later in self._problem.successors(name) for member in self._members[later]):
            own = self._problem.dynamics.state_is_error
            yield from (Turn(member, x) for x in (_extreme_requests(member) if own else advertised))

    def _engaging(
        self, state: State, name: Name, advertised: Sequence[Vector], depth: int
    ) -> Iterator[tuple[list[Step], State]]:
        """Each way of just so many steps after one in the set `name`, the last of which engages a clamp."""
        for turn in self._turns(name, advertised):
            after = self._stepper.step(state, turn)
            step = turn.step(after.setpoint)
            if depth > 1:
                rests = self._engaging(after, turn.name, _extreme_requests(turn.member), depth - 1)
                yield from (([step, *steps], end) for steps, end in rests)
            elif after.engaged:
                yield [step], after

    def of(self, run: Trajectory) -> Iterator[Trajectory]:
        last = run.blocks[-1].steps[-1]
        member = self._members[last.set][0]
        advertised = [to_vector(last.y)] if member.has_siblings else _extreme_requests(member)
        state = last_state(self._stepper, to_vector(run.start), run.blocks)
        for depth in (1, 2):  # the set with the extreme request may need a step of its own first
            for steps, end in self._engaging(state, last.set, advertised, depth):
                yield Trajectory(run.start, (*run.blocks, Block(tuple(steps))), to_point(end.error))

    def _after_walk(self, draw: random.Random) -> Iterator[Trajectory]:
        problem = self._problem

        def some_request(member: Member) -> Vector:
            first, second = draw.choices(member.request_points, k=2)
            return towards(first, second, rational(draw.randint(0, _REQUEST_LEVELS), _REQUEST_LEVELS))

        member = draw.choice(self._members[draw.choice(list(problem.sets))])
        turn = Turn(member, some_request(member))
        start = start_of(problem, turn, draw.choice(signed_axes(problem.dimension)))
        state, steps = State(start), list[Step]()
        for _ in range(_WALK_LENGTH):
            state = self._stepper.step(state, turn)
            steps.append(turn.step(state.setpoint))
            for last, end in self._engaging(state, turn.name, _extreme_requests(turn.member), 1):
                yield Trajectory(to_point(start), (Block((*steps, *last)),), to_point(end.error))
            if not (following := problem.successors(turn.name)):
                return
            member = draw.choice(self._members[draw.choice(following)])
            turn = Turn(member, some_request(member if problem.dynamics.state_is_error else turn.member))

    def after_walks(self) -> Iterator[Trajectory]:
        draw = random.Random(0)
        for _ in range(1 + _RANDOM_STEPS // (_WALK_LENGTH * len(self._members))):
            yield from islice(self._after_walk(draw), 1)


def random_engagements(problem: Problem) -> Iterator[Trajectory]:
    """For where the largest errors arise in one set, and the requests that engage a clamp in another."""
    return _Continuations(problem).after_walks()


def continued_engagements(problem: Problem, run: Trajectory) -> Iterator[Trajectory]:
    """A run whose last error is so large that some request engages a clamp, with that request added."""
    return _Continuations(problem).of(run) if run.blocks else iter(())
