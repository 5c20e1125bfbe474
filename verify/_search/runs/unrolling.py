"""Turns a lasso into a finite run that still exceeds a limit.

A cycle is left a little short of its limit, and its passes are weighted means of its orbit, its approach and
its pause. Where passes are many, each is repeated with the same requests for as long as the guards allow.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import ceil
from typing import NamedTuple

from ..._geometry.vectors import Number, Vector, dot, rational, sub
from ..._runs.stages import Leg, Limit, Run
from ..._system.moves import Move
from ..numeric.frame import size_of
from .plans import Course, Cycle, Estimate, Lasso, Plan

_SHORTFALL_EXPONENTS = (2, 4, 7, 10, 14, 20, 28, 40)
"""A cycle is left when ½ to one of these powers of the way remains: the first that breaks the limit."""
_PAUSE_ROOMS = (0.0, 2.0**-12, 2.0**-9, 2.0**-7, 2.0**-5)
"""How far inside its guards a cycle should be able to pause. If none will do, it does not pause."""
_SPEED_UP, _SPEED_UPS = 4, 2
"""A cycle is made so many times faster, so many times, if it can be."""
_ESTIMATE_NOISE = 1e-10
_SHORT_SLIDES = (1, 4, 16, 64, 256, 1024, 4096, 65536)
"""Slides are cut to the first of these numbers of passes with which a short run still breaks the limit."""
_MOST_STEPS, _GRACE_SHARE = 200_000, rational(1, 50)
"""How many steps a trajectory may list, and the share of them after which its progress is held to account."""
_REPEAT_SHORTFALL = 8
"""Passes are not tried for repeats again once these would have to be so many times more to pay."""
_GAIN_BITS, _LONGEST_REACH_BITS = 8, 20_000
"""The binary digits of a pass's gain, and of all gains together where they cannot be rounded."""


class Stretch(NamedTuple):
    """Moves with their choices, taken in order `times` times."""

    steps: tuple[tuple[Move, Vector], ...]
    times: int


class _TooLong(Exception):
    pass


def unrolled(lasso: Course, limit: Number) -> tuple[Course, list[Stretch]] | None:
    """A course like this one without limits of runs, and its steps. Its value is above `limit`."""
    if not isinstance(lasso, Lasso):  # without a plan to vary, it serves as it is or not at all
        runs = [stage for stage in lasso.stages if isinstance(stage, Run)]
        steps = [stretch for run in runs for stretch in _stretches(run.legs)]
        return (lasso, steps) if len(runs) == len(lasso.stages) else None
    for plan in _shorter_slides(lasso, limit):
        finite = _stopping_short(lasso, plan, limit)
        if finite is None:
            continue
        try:
            stretches = []
            for stage in finite.stages:
                stretches += _stretches(stage.legs) if isinstance(stage, Run) else _passes(stage)
            return finite, stretches
        except _TooLong:
            continue
    return None


def _shorter_slides(lasso: Lasso, limit: Number) -> Iterator[Plan]:
    """A run of few steps is easier to follow. And blocks do not nest, so a slow cycle needs short slides."""
    plans = map(lasso.plan.with_at_most, _SHORT_SLIDES)
    turning = lasso.objective.direction is None
    for plan in dict.fromkeys([*plans, lasso.plan]):
        if lasso.planner.estimate(plan, lasso.aim, turning=turning, above=_level(lasso, limit)):
            yield plan


def _level(lasso: Lasso, limit: Number) -> float:
    level = size_of(lasso.planner.frame, lasso.objective, limit)
    return level - _ESTIMATE_NOISE * (1 + abs(level))


def _stopping_short(lasso: Lasso, plan: Plan, limit: Number) -> Lasso | None:
    """Each cycle is left as early as the limit allows, and is made to need few blocks."""
    planner, objective = lasso.planner, lasso.objective
    cycles = {place: stage for place, stage in enumerate(plan.stages) if isinstance(stage, Cycle)}

    def tried(exponent: int, changed: Mapping[int, Cycle]) -> Estimate | None:
        stages = (_finite(changed[i], exponent) if i in changed else s for i, s in enumerate(plan.stages))
        finite, turning = plan._replace(stages=tuple(stages)), objective.direction is None
        return planner.estimate(finite, lasso.aim, turning=turning, above=_level(lasso, limit))

    exponents = _SHORTFALL_EXPONENTS if cycles else [0]
    for exponent, later in zip(exponents, [*exponents[1:], exponents[-1]], strict=True):
        if not (estimate := tried(exponent, cycles)):
            continue
        brisk = _brisker(cycles, partial(tried, later))
        if brisk != cycles:
            estimate = tried(exponent, brisk) or tried(later, brisk) or estimate
        found = planner.solve(estimate.plan, estimate.aim, objective)
        if found is not None and found.value > limit:
            return found
    return None


def _brisker(
    cycles: Mapping[int, Cycle], will_do: Callable[[Mapping[int, Cycle]], object]
) -> dict[int, Cycle]:
    """With more room to pause, and then at higher rates. They gain in turns, since they compete for it."""
    brisk = dict(cycles)
    slowest_first = sorted(
        (i for i in cycles if cycles[i].rate is not None), key=lambda i: cycles[i].rate or 0
    )
    widenings = [partial(_with_room, room) for room in _PAUSE_ROOMS]
    for changes in (widenings, [_faster] * _SPEED_UPS):
        gaining = slowest_first
        for change in changes:
            changed = {place: change(brisk[place]) for place in gaining}
            for trial in [changed, *({place: changed[place]} for place in gaining)]:
                if (candidate := brisk | trial) != brisk and will_do(candidate):
                    brisk = candidate
            gaining = [place for place in gaining if brisk[place] == changed[place]]
    return brisk


def _with_room(room: float, cycle: Cycle) -> Cycle:
    return replace(cycle, pause_room=max(room, cycle.pause_room or 0))


def _faster(cycle: Cycle) -> Cycle:
    assert cycle.rate is not None
    return replace(cycle, rate=min(cycle.rate * _SPEED_UP, rational(1, 2)))


def _finite(cycle: Cycle, exponent: int) -> Cycle:
    """The cycle, left when about ½ to this power of the way remains."""
    if cycle.pause_room is None and cycle.rate is not None:
        passes = ceil(exponent / cycle.rate)  # without a pause, each pass must go at the full rate
        if passes * cycle.rate.denominator.bit_length() <= _LONGEST_REACH_BITS:
            return replace(cycle, reach=1 - (1 - cycle.rate) ** passes)
        cycle = replace(cycle, pause_room=0.0)
    return replace(cycle, reach=1 - rational(1, 2**exponent))


def _stretches(legs: Sequence[Leg]) -> list[Stretch]:
    return [Stretch(tuple(zip(word.moves, choices, strict=True)), word.times) for word, choices in legs]


def _mean(runs: Sequence[Run], weights: Sequence[Number]) -> Run:
    def mean(vectors: Sequence[Vector]) -> Vector:
        return tuple(dot(tuple(weights), coordinates) for coordinates in zip(*vectors, strict=True))

    legs = tuple(
        Leg(alike[0].word, tuple(map(mean, zip(*(leg.choices for leg in alike), strict=True))))
        for alike in zip(*(run.legs for run in runs), strict=True)
    )
    return Run(mean([run.state for run in runs]), legs, mean([run.end for run in runs]))


def _passes(limit: Limit) -> list[Stretch]:
    orbit, approach, pause, rate, reach = limit
    if orbit.state == approach.state:
        return []
    folded = sum(len(leg.choices) for leg in orbit.legs)
    written_out = sum(len(word.moves) * word.times * word.moves[0].law.steps for word, _ in orbit.legs)
    may_repeat = written_out <= _MOST_STEPS and all(
        move.law.translates and not any(move.law.clamped) for word, _ in orbit.legs for move in word.moves
    )
    stretches, done, budget = [], rational(0), _MOST_STEPS
    while done < reach:
        most, times = (1 - done) * rate, 1
        if pause is None:
            run, gain = _mean([orbit, approach], [done, 1 - done]), most
        elif may_repeat:  # half of the pause's room is kept, so that the same requests go on to serve
            gain = min(_rounded_down(most / 2), reach - done)
            run = _mean([orbit, approach, pause], [done, gain / rate, 1 - done - gain / rate])
            times = _most_passes(run, int((reach - done) // gain))
            may_repeat = times * folded * _REPEAT_SHORTFALL > written_out
        else:
            gain = min(_rounded_down(most), reach - done)
            run = _mean([orbit, approach, pause], [done, gain / rate, 1 - done - gain / rate])
        if times > 1 and times * folded > written_out:
            once = _stretches(run.legs)
            stretches.append(Stretch(tuple(step for part in once for step in part.steps * part.times), times))
            budget -= written_out
        else:
            stretches += _stretches(run.legs)
            times, budget = 1, budget - folded
        done += times * gain
        # The rest of the way takes at least as many steps for each halving of what remains.
        if budget < 0 or _MOST_STEPS - budget > _MOST_STEPS * (done + _GRACE_SHARE):
            raise _TooLong
    return stretches


def _rounded_down(share: Number) -> Number:
    """To a few binary digits, so that the states stay short."""
    grid = rational(2) ** (share.numerator.bit_length() - share.denominator.bit_length() - _GAIN_BITS)
    return share // grid * grid


def _most_passes(run: Run, wanted: int) -> int:
    """How many times in a row, up to `wanted`, a run of translations stays within its guards."""
    drift = sub(run.end, run.state)
    for move, step in run.steps():
        for a, b in move.relation.guard:
            if (closing := dot(a, drift)) > 0:
                wanted = min(wanted, 1 + int((b - dot(a, step)) // closing))
    return wanted
