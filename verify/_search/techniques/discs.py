"""The techniques for problems with a disc. Samples prove nothing, so the checker tries each find at once."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING

from ..._geometry.discs import tangent_polygon
from ..._geometry.vectors import Vector, rational, scale, to_point, to_vector, towards
from ..._model.problem import Problem
from ..._model.reasons import Reason
from ..._model.sets import Disc, Polytope
from ..._model.trajectory import Trajectory
from ..._runs.members import members_of
from ..divergence import described, diverging_cycle
from ..grids.walks import RunWitness
from ..knowledge import UpperBound
from ..objectives import NORM, Objective
from ..workspace import Workspace

if TYPE_CHECKING:
    from ..discs.exact import FloatRun
    from ..discs.frontier import Frontier
    from ..discs.polygons import Polygons

_MARGINS = tuple(2.0**-power for power in (5, 7, 9, 10, 11, 12, 13, 14))
"""In units of the largest radius. Halving it makes the checker's work about twice as long."""
_FINEST_GAP, _FINEST_GAP_TO_A_LIMIT = 3e-3, 5e-4
"""Between the floats of the two sides. Beyond it no finer polygons are made."""
_DEPTH, _STALLED = 1.5, 3.0
"""In margins: how far a corner may jut out, and the most that a stalled frontier gains in a stretch."""
_CREEPING = 5e-4
"""It has not stalled while two stretches add this share to its worst error, as on the way to a far clamp."""
_STRETCH = 16
_STRETCHES_A_MARGIN = 1
"""A frontier gets this over the margin in stretches of rounds, so that the first polygons come soon."""
_QUIET_ROUNDS, _MOST_ROUNDS = 24, 2000
_LEAST_PROGRESS = 0.8
"""If two finer margins leave more than this share of a gap, the polygons overstate for another reason."""
_ATTEMPTS = 4
"""If the checker finds a step that the samples missed, sampling goes on, and then the margin grows too."""
_DIGITS = (3, 6, 9, 12)
"""A run is written with the first of these that serves."""
_LOSS_IN_WRITING = 1e-5
_BELOW_DOUBT = 1 - rational(1, 2**60)
_MOST_SETS_APART = 4
"""If no more sets than this share a region that leaves a gap, each is given its own."""


def _polygon_around(disc: Disc) -> Polytope:
    return Polytope(tuple(map(to_point, tangent_polygon(*to_vector(disc.largest)))))


def request_points_of(problem: Problem) -> list[Vector]:
    """Their hull holds all requests, and a little more."""
    others, (share,) = _without_circles(problem), to_vector([problem.headroom])
    points = [x for own in members_of(others).values() for member in own for x in member.request_points]
    for name, disc in problem.sets.items():
        if isinstance(disc, Disc) and name not in others.sets:
            points += [
                towards(to_vector(x), to_vector(disc.centre), share) for x in _polygon_around(disc).points
            ]
    return points


def _without_circles(problem: Problem) -> Problem:
    """Discs with `requests` become polygons around them, and others go. What drifts then does so anyway."""
    sets = {}
    for name, own in problem.sets.items():
        if not isinstance(own, Disc):
            sets[name] = own
        elif name in (problem.requests or {}):
            sets[name] = _polygon_around(own)
    rows = {name: tuple(after for after in problem.successors(name) if after in sets) for name in sets}
    return replace(problem, sets=sets, transitions=rows)


def seek_divergence(search: Workspace) -> Iterator[str]:
    polygonal = _without_circles(search.problem)
    if (cycle := diverging_cycle(polygonal)) is not None:
        if search.goal.limits:
            yield from _advance(search, search.frontier, _MARGINS[1])
        search.knowledge.divergence = described(polygonal, cycle)


def _offer_run(search: Workspace, objective: Objective, run: "FloatRun", size: float) -> None:
    """In floats, its error has this size."""
    from ..discs.exact import exact_run

    knowledge, loop = search.knowledge, search.disc_loop
    limit = search.goal.limits.get(objective)
    for digits in _DIGITS:
        if (found := exact_run(loop, run, digits)) is None:
            return
        error = scale(_BELOW_DOUBT if found.is_doubtful else 1, to_vector(found.trajectory.end))
        witness, known = RunWitness(objective, error, found.trajectory), knowledge.witnesses.get(objective)
        refutes = limit is not None and witness.value > limit
        if refutes:
            knowledge.refute_by([witness.run])
        is_faithful = loop.size_of(objective, witness.value) >= size - _LOSS_IN_WRITING * abs(size)
        if knowledge.refutation or is_faithful or digits == _DIGITS[-1]:
            if (known is None or witness.value > known.value) and knowledge.judge.passes(None, witness):
                knowledge.witnesses[objective] = witness
            if knowledge.refutation or limit is None or size <= loop.size_of(objective, limit):
                return


def _offer_set(search: Workspace, found: UpperBound) -> bool:
    if passes := search.knowledge.judge.passes(found, None):
        search.knowledge.add_convex(found)
    return passes


def seek_balls(search: Workspace) -> Iterator[str]:
    from ..discs.balls import Concentric, balls_of_errors
    from ..discs.exact import FloatRun

    loop, knowledge = search.disc_loop, search.knowledge
    concentric = Concentric.of(loop)
    for objective in knowledge.objectives:
        if not search.problem.initial_is_state:
            start = max((corner for ring in loop.initial for corner in ring), key=objective.value)
            _offer_run(
                search, objective, FloatRun(start, []), loop.size_of(objective, objective.value(start))
            )
        if concentric and not knowledge.refutation:
            _offer_run(search, objective, concentric.worst_run(objective), inf)
    for found in (*balls_of_errors(loop), *(concentric.bounds() if concentric else ())):
        if _offer_set(search, found):
            break
    yield "starting"


def _advance(search: Workspace, frontier: "Frontier", margin: float) -> Iterator[str]:
    """Until it stalls for this margin, or breaks a limit."""
    knowledge, loop = search.knowledge, search.disc_loop
    beyond = {objective: loop.size_of(objective, limit) for objective, limit in search.goal.limits.items()}
    sizes: list[float] = []
    for _ in range(int(_STRETCHES_A_MARGIN / margin)):
        before, sizes = frontier.reach.copy(), [*sizes[-1:], frontier.size(NORM)]
        for _ in range(_STRETCH):
            frontier.advance()
            for objective, level in beyond.items():
                if (size := frontier.size(objective)) > level and (run := frontier.worst_run(objective)):
                    _offer_run(search, objective, run, size)
                    beyond[objective] = size + max(size - level, _LOSS_IN_WRITING)
                    if knowledge.refutation:
                        return
        yield f"trying runs, {frontier.rounds} steps"
        has_stalled = bool((frontier.reach <= before + _STALLED * margin).all())
        has_stalled &= frontier.size(NORM) <= sizes[0] + _CREEPING * abs(sizes[0])
        if (not frontier.refine(_DEPTH * margin) and has_stalled) or search.effort.is_spent:
            return


def _offer_worst(search: Workspace, frontier: "Frontier") -> None:
    known, size = search.knowledge.witnesses.get(NORM), frontier.size(NORM)
    is_better = known is None or size * (1 - 2 * _LOSS_IN_WRITING) > search.disc_loop.size_of(
        NORM, known.value
    )
    if is_better and (run := frontier.worst_run(NORM)):
        _offer_run(search, NORM, run, size)


def _grown(search: Workspace, polygons: "Polygons", patience: int) -> Generator[str, None, bool]:
    """Whether they have stopped growing."""
    quiet = 0
    for count in range(_MOST_ROUNDS):
        quiet = 0 if polygons.grow() else quiet + 1
        if quiet >= patience:
            break
        if count % _STRETCH == 0:
            yield f"growing polygons, {polygons.normals} normals"
    return quiet >= patience


def _enclosed(
    search: Workspace, frontier: "Frontier", margin: float, *, shared: bool
) -> Generator[str, None, "Polygons | None"]:
    """Polygons that no sampled step leaves. Without a leak or headroom, the states also lie in a ball."""
    from ..discs.polygons import Polygons
    from ..discs.radii import Radii

    problem = search.problem
    polygons, radii = Polygons(frontier, margin, search.effort, shared=shared), Radii(frontier, margin)
    has_ball = turns_freely = problem.carry == 1 and not problem.headroom
    while True:
        if turns_freely:
            polygons.fill(radii.values if has_ball else None)
        if not (yield from _grown(search, polygons, _QUIET_ROUNDS)):
            return None
        excesses = search.knowledge.judge.beyond_ball(polygons.enclosure()) if has_ball else []
        if excesses == []:
            return polygons
        if excesses is None or not radii.widen(excesses):
            if problem.clamp is None:
                return None
            has_ball = False


def _hand_in(search: Workspace, polygons: "Polygons") -> Generator[str, None, bool]:
    for attempt in range(1, 1 + _ATTEMPTS):
        yield "checking an invariant set"
        search.effort.spent += polygons.cost_of_checking
        if _offer_set(search, UpperBound(polygons.enclosure())):
            return True
        polygons.margin *= 3 / 2 if attempt > 1 else 1
        if attempt == _ATTEMPTS or not (yield from _grown(search, polygons, _QUIET_ROUNDS * (1 + attempt))):
            break
    return False


def _best_size(search: Workspace) -> float:
    best = search.knowledge.best
    return search.disc_loop.size_of(NORM, best.enclosure.maximum(NORM)) if best else inf


def _are_worth_checking(search: Workspace, frontier: "Frontier", polygons: "Polygons") -> bool:
    """Whether they would meet the goal, or come as close as polygons are made to."""
    goal, enclosure = search.goal, polygons.enclosure()
    gap = _FINEST_GAP_TO_A_LIMIT if goal.limits else max(goal.precision, _FINEST_GAP)
    if goal.limits and all(enclosure.maximum(each) <= limit for each, limit in goal.limits.items()):
        return True
    at_stake = list(search.knowledge.open_levels()) or [NORM]
    sizes = (
        (search.disc_loop.size_of(each, enclosure.maximum(each)), frontier.size(each)) for each in at_stake
    )
    room = (gap - 4 * _LOSS_IN_WRITING) * frontier.size(NORM)
    return all(upper <= lower + room for upper, lower in sizes)


def _close_in(search: Workspace, *, shared: bool) -> Iterator[str]:
    """With ever smaller margins. Checking is slow, so it waits until it can end the search."""
    knowledge, frontier, waiting = search.knowledge, search.frontier, list["Polygons"]()
    gaps: list[float] = []
    for margin in _MARGINS:
        yield from _advance(search, frontier, margin)
        is_first = search.goal.eager and margin == _MARGINS[0]
        if is_first or _best_size(search) <= frontier.size(NORM) * (1 + search.goal.precision):
            _offer_worst(search, frontier)
        if knowledge.settled or (search.effort.is_spent and margin != _MARGINS[0]):
            break
        if not (waiting and _are_worth_checking(search, frontier, waiting[0])):
            found = yield from _enclosed(search, frontier, margin, shared=shared)
            waiting = sorted([*waiting, *filter(None, [found])], key=lambda own: own.size)
        may_end = bool(waiting) and _are_worth_checking(search, frontier, waiting[0])
        if waiting and (may_end or is_first):
            polygons = waiting.pop(0)
            # They may grow while they are handed in.
            if (yield from _hand_in(search, polygons)) and _are_worth_checking(search, frontier, polygons):
                break
        if (size := min([_best_size(search), *(own.size for own in waiting)])) < inf:
            gaps.append(size - frontier.size(NORM))
        if len(gaps) > 2 and gaps[-1] > _LEAST_PROGRESS * gaps[-3]:
            break
    if not knowledge.is_decided:
        _offer_worst(search, frontier)
    for polygons in waiting:
        if (
            knowledge.settled
            or polygons.size >= _best_size(search)
            or (yield from _hand_in(search, polygons))
        ):
            break


def is_open(search: Workspace) -> bool:
    return search.knowledge.is_open


def _is_near(search: Workspace) -> bool:
    """Whether the gap is about as small as polygons are made to leave."""
    return _best_size(search) <= search.frontier.size(NORM) * (1 + 2 * _FINEST_GAP)


def close_in(search: Workspace, *, shared: bool = True) -> Iterator[str]:
    yield from _close_in(search, shared=shared)
    problem, knowledge = search.problem, search.knowledge
    if knowledge.best is None and problem.dynamics.tracks_the_mean and not problem.headroom:
        knowledge.stopped = Reason.NO_SET_FOR_CIRCLES
    elif _is_near(search):
        knowledge.stopped = Reason.CIRCLES


def hull_may_overstate(search: Workspace) -> bool:
    problem, knowledge = search.problem, search.knowledge
    is_shared = problem.switches_freely and 1 < len(problem.sets) <= _MOST_SETS_APART
    return is_shared and knowledge.is_open and knowledge.best is not None and not _is_near(search)


def close_in_apart(search: Workspace) -> Iterator[str]:
    return close_in(search, shared=False)


def engagements(search: Workspace) -> Iterator[Trajectory]:
    from ..discs.exact import exact_run

    frontier = search.frontier
    for _ in range(_STRETCH):
        if frontier.engaging_run() is None:
            frontier.advance()
    if run := frontier.engaging_run():
        yield from (
            found.trajectory for digits in _DIGITS if (found := exact_run(search.disc_loop, run, digits))
        )
