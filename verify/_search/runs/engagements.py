"""Finds real runs in whose last step a clamp changes a value."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ..._geometry.vectors import Vector, farthest, rational, signed_axes, to_point, to_vector, towards
from ..._model.exact import Point
from ..._model.problem import Name, Problem
from ..._model.trajectory import Block, Trajectory
from ..._runs.driving import start_of, steady_runs
from ..._runs.members import Member, Turn, members_of
from ..._runs.replaying import joined, last_state
from ..._runs.stepping import State, Stepper
from ..divergence import diverging_cycle
from .escapes import escapes

_RANDOM_STEPS = 4_000
"""For all random walks together, divided by the number of sets, each of which is tried after every step."""
_WALK_LENGTH = 40
_REQUEST_LEVELS = 64

_Members = Mapping[Name, Sequence[Member]]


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


class _Stem(NamedTuple):
    """A run so far."""

    start: Point
    blocks: tuple[Block, ...]
    state: State
    name: Name
    advertised: Sequence[Vector]
    """Extreme requests of the last step's member, which come next under persistent prediction."""


def _extended(stepper: Stepper, stem: _Stem, turn: Turn) -> _Stem:
    state = stepper.step(stem.state, turn)
    blocks = (*stem.blocks, Block((turn.step(state.setpoint),)))
    return _Stem(stem.start, blocks, state, turn.name, _extreme_requests(turn.member))


def _endings(stepper: Stepper, members: _Members, stem: _Stem, depth: int) -> Iterator[Trajectory]:
    """Each way to go on with just so many extreme requests, the last of which engages a clamp."""
    problem = stepper.problem
    for member in (member for name in problem.successors(stem.name) for member in members[name]):
        for request in _extreme_requests(member) if problem.dynamics.state_is_error else stem.advertised:
            longer = _extended(stepper, stem, Turn(member, request))
            if depth > 1:
                yield from _endings(stepper, members, longer, depth - 1)
            elif longer.state.engaged:
                yield Trajectory(stem.start, tuple(joined(longer.blocks)), to_point(longer.state.error))


def _random_walk(stepper: Stepper, members: _Members, draw: random.Random) -> Iterator[_Stem]:
    problem = stepper.problem

    def some_request(member: Member) -> Vector:
        first, second = draw.choices(member.request_points, k=2)
        share = rational(draw.randint(0, _REQUEST_LEVELS), _REQUEST_LEVELS)
        return member.requests_near(towards(first, second, share))[0]

    member = draw.choice(members[draw.choice(list(problem.sets))])
    turn = Turn(member, some_request(member))
    start = start_of(problem, turn, draw.choice(signed_axes(problem.dimension)))
    stem = _Stem(to_point(start), (), State(start), turn.name, ())
    for _ in range(_WALK_LENGTH):
        yield (stem := _extended(stepper, stem, turn))
        if not (following := problem.successors(turn.name)):
            return
        member = draw.choice(members[draw.choice(following)])
        turn = Turn(member, some_request(member if problem.dynamics.state_is_error else turn.member))


def continued_engagements(problem: Problem, run: Trajectory | None) -> Iterator[Trajectory]:
    """Extreme requests after a run whose last error is so large that some request engages a clamp.

    Then after random walks, for where the largest errors arise in one set and those requests in another.
    """
    stepper, members, draw = Stepper(problem), members_of(problem), random.Random(0)
    if run and run.blocks:
        last = run.blocks[-1].steps[-1]
        has_members = problem.sets[last.set].has_members
        advertised = [to_vector(last.y)] if has_members else _extreme_requests(members[last.set][0])
        state = last_state(stepper, to_vector(run.start), run.blocks)
        for depth in (1, 2):  # the set with the extreme request may need a step of its own first
            yield from _endings(
                stepper, members, _Stem(run.start, run.blocks, state, last.set, advertised), depth
            )
    for _ in range(1 + _RANDOM_STEPS // (_WALK_LENGTH * len(members))):
        stems = _random_walk(stepper, members, draw)
        yield from islice((found for stem in stems for found in _endings(stepper, members, stem, 1)), 1)
