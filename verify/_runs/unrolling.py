"""Unrolls the stages of a lasso into a trajectory. Every witness of the search becomes one in this way.

A cycle is left short of its limit, and its passes are weighted means of its orbit, its approach and its
pause. Where passes are many, each is repeated with the same requests for as long as the guards allow.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .._geometry.vectors import Number, Vector, dot, power_of_two_near, rational, to_point, to_vector
from .._model.problem import Name
from .._model.trajectory import Block, Trajectory
from .._system.dynamics import opening_of
from .._system.system import System
from .idling import Idling, NoFiniteRun
from .replaying import handed_on, joined
from .stages import Limit, RepeatedWord, Run, Segment

_MOST_STEPS, _GRACE_SHARE = 200_000, rational(1, 50)
"""How many steps a cycle may list, and the share of them after which its progress is held to account."""
_REPEAT_SHORTFALL = 8
"""Passes are not tried for repeats again once these would have to be so many times more to pay."""
_GAIN_BITS = 8
"""The binary digits of a pass's gain, so that the states stay short."""


class FiniteRun(NamedTuple):
    """Each of its limits has a reach below 1."""

    first_set: Name | None
    """That in which a run must begin to have this first state."""
    state: Vector
    stages: Sequence[Run | Limit]
    error: Vector


def unrolled(system: System, run: FiniteRun) -> Trajectory:
    """Raises `NoFiniteRun` if it is too long to write down."""
    problem, dynamics, idling = system.problem, system.problem.dynamics, Idling(system)
    segments = (
        segment
        for stage in run.stages
        for segment in (stage.segments if isinstance(stage, Run) else _passes(stage))
    )
    blocks = list(joined(map(_block, segments)))
    holds_a_request = dynamics.can_rest and not (dynamics.state_is_error or problem.initial_is_state)
    if holds_a_request and run.first_set is not None and run.first_set != blocks[0].steps[0].set:
        blocks.insert(0, Block((idling.step(run.first_set, [run.state]),)))
    if dynamics.can_rest and problem.transitions is not None:
        blocks = list(idling.connected(run.state, blocks))
    start = run.state
    if not dynamics.state_is_error:
        first = blocks[0].steps[0]
        start, request = opening_of(problem, system.devices[first.set].requests, run.state)
        has_members = dynamics.can_rest and problem.sets[first.set].has_members
        if has_members and (step := idling.advertising(first.set, start, request)):
            blocks, request = [Block((step,)), *blocks], to_vector(step.y)
        blocks = list(handed_on(blocks, to_point(request)))
    last_error = None if dynamics.tracks_the_mean else to_point(run.error)
    return Trajectory(to_point(start), tuple(blocks), last_error)


def _block(segment: Segment) -> Block:
    """A hold is a block of its own unless it is part of a longer word."""
    (moves, times), choices = segment
    if len(moves) == 1:
        return Block((moves[0].step(choices[0]),), times * moves[0].law.steps)
    pairs = list(zip(moves, choices, strict=True))
    steps = {(move, choice): move.step(choice) for move, choice in set(pairs)}
    return Block(tuple(steps[pair] for pair in pairs for _ in range(pair[0].law.steps)), times)


def _mean(runs: Sequence[Run], weights: Sequence[Number]) -> Run:
    def mean(vectors: Sequence[Vector]) -> Vector:
        return tuple(dot(tuple(weights), coordinates) for coordinates in zip(*vectors, strict=True))

    segments = tuple(
        Segment(alike[0].word, tuple(map(mean, zip(*(segment.choices for segment in alike), strict=True))))
        for alike in zip(*(run.segments for run in runs), strict=True)
    )
    return Run(mean([run.state for run in runs]), segments, mean([run.end for run in runs]))


def _repeated(segments: Sequence[Segment], times: int) -> Segment:
    """Words do not nest, so those of the segments are written out."""
    moves = tuple(move for word, _ in segments for move in word.moves * word.times)
    choices = tuple(choice for word, own in segments for choice in own * word.times)
    return Segment(RepeatedWord(moves, times), choices)


def _rounded_down(share: Number) -> Number:
    grid = power_of_two_near(share) / 2**_GAIN_BITS
    return share // grid * grid


def _passes(limit: Limit) -> list[Segment]:
    orbit, approach, pause, rate, reach = limit
    if orbit.state == approach.state:
        return []
    folded = sum(len(segment.choices) for segment in orbit.segments)
    written_out = sum(len(word.moves) * word.times * word.moves[0].law.steps for word, _ in orbit.segments)
    may_repeat = written_out <= _MOST_STEPS and orbit.translates
    segments, done, listed = list[Segment](), rational(0), 0
    while done < reach:
        gain, times = (1 - done) * rate, 1
        if pause is None:
            run = _mean([orbit, approach], [done, 1 - done])
        else:
            # Half of the pause's room is kept if the same requests are to go on serving.
            gain = min(_rounded_down(gain / 2 if may_repeat else gain), reach - done)
            run = _mean([orbit, approach, pause], [done, gain / rate, 1 - done - gain / rate])
            if may_repeat:
                times = min([int((reach - done) // gain), *run.limits_on_repeats()])
                may_repeat = times * folded * _REPEAT_SHORTFALL > written_out
        if times * folded > written_out:
            segments.append(_repeated(run.segments, times))
            listed += written_out
        else:
            segments += run.segments
            times, listed = 1, listed + folded
        done += times * gain
        # The rest of the way takes at least as many steps for each halving of what remains.
        if listed > _MOST_STEPS * min(done + _GRACE_SHARE, 1):
            raise NoFiniteRun
    return segments
