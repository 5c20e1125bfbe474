"""Finds a finite run along the plan of a lasso, with as few steps and blocks as still exceed a limit."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from math import ceil

from ..._geometry.vectors import Number, rational
from ..._runs.stages import Run
from ..._runs.unrolling import FiniteRun
from ..numeric.frame import size_of
from ..objectives import RealError
from ..runs.plans import Cycle, Estimate, Lasso, Plan, PlannedLasso

_SHORTFALL_EXPONENTS = (2, 4, 7, 10, 14, 20, 28, 40)
"""A cycle is left when ½ to one of these powers of the way remains: the first that breaks the limit."""
_PAUSE_ROOMS = (0.0, 2.0**-12, 2.0**-9, 2.0**-7, 2.0**-5)
"""How far inside its guards a cycle should be able to pause. If none will do, it does not pause."""
_SPEED_UP, _SPEED_UPS = 4, 2
"""A cycle is made so many times faster, so many times, if it can be."""
_ESTIMATE_NOISE = 1e-10
_SHORT_SLIDES = (1, 4, 16, 64, 256, 1024, 4096, 65536)
"""Slides are cut to the first of these numbers of passes with which a short run still breaks the limit."""
_LONGEST_REACH_BITS = 20_000
"""The binary digits of all gains of a cycle together, where they cannot be rounded."""


def shortened(witness: RealError, limit: Number) -> Iterator[FiniteRun]:
    """Runs whose value is above `limit`, the shortest first."""
    assert isinstance(witness, Lasso)
    lassos: Iterable[Lasso | None]
    if isinstance(witness, PlannedLasso):
        lassos = (_stopping_short(witness, plan, limit) for plan in _shorter_slides(witness, limit))
    else:  # without a plan to vary, it serves as it is or not at all
        lassos = [witness] if all(isinstance(stage, Run) for stage in witness.stages) else []
    for lasso in filter(None, lassos):
        yield FiniteRun(lasso.start.name if lasso.start else None, lasso.state, lasso.stages, lasso.error)


def _shorter_slides(lasso: PlannedLasso, limit: Number) -> Iterator[Plan]:
    """A run of few steps is easier to follow. And blocks do not nest, so a slow cycle needs short slides."""
    plans = map(lasso.plan.with_at_most, _SHORT_SLIDES)
    turning = lasso.objective.direction is None
    for plan in dict.fromkeys([*plans, lasso.plan]):
        if lasso.planner.estimate(plan, lasso.aim, turning=turning, above=_level(lasso, limit)):
            yield plan


def _level(lasso: PlannedLasso, limit: Number) -> float:
    level = size_of(lasso.planner.frame, lasso.objective, limit)
    return level - _ESTIMATE_NOISE * (1 + abs(level))


def _stopping_short(lasso: PlannedLasso, plan: Plan, limit: Number) -> PlannedLasso | None:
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
