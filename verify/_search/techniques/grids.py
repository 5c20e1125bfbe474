"""The techniques for a loop that rounds. Every witness of theirs is a real run, or a real image."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from math import floor, inf

from ..._geometry.grids import grid_corners, grid_points_near
from ..._geometry.vectors import (
    Number,
    Vector,
    add,
    dot,
    rational,
    signed_axes,
    sub,
    to_point,
    to_vector,
    zero,
)
from ..._model.image import Image
from ..._model.problem import Problem
from ..._model.reasons import Reason
from ..._model.trajectory import Trajectory
from ..._runs.driving import start_of
from ..._runs.members import Turn, farthest_turn
from ..._runs.stepping import Given, Scan, Stepper
from ..._system.dynamics import initial_pieces, point_requests
from ..._system.slips import slips_of, step_of
from ..divergence import diverging_cycle
from ..enclosures import Enclosure
from ..grids import boxes
from ..grids.arithmetic import Arithmetic
from ..grids.bounds import GridEnclosure, Relaxed
from ..grids.reach import Way, lines_across
from ..grids.walks import MOST_STEPS, Walk
from ..knowledge import Goal, Knowledge, UpperBound
from ..objectives import NORM, InitialError, Objective
from ..workspace import Workspace

Schedule = Callable[[Knowledge, Collection[str]], Iterator[str]]

_EFFORT_FOR_A_BOX, _EFFORT_FOR_GREED = 6.0, 1.5
_EFFORT_FOR_THE_SET_ALONE, _FIRST_EFFORT_TO_LIST, _LAST_EFFORT_TO_LIST = 0.4, 1.0, 8.0
"""To list all points: if the bounds have met already, before the relaxed loop is searched, and after it."""
_MOST_LINES, _MOST_MODES = 1_000, 20_000
"""With more lines of requests or of initial errors, or more steps in all holds, no listing is begun."""
_EFFORT_TO_RELAX = 12.0
"""For the first search of the relaxed loop. Runs follow it, and should not have to wait for long."""
_MOST_MOVES_BESIDE_A_BOX = 2_000
_NEAR_ENOUGH = rational(1, 200)
"""Where slips or many axes set the relaxed loop apart, real runs seldom come nearer than this to its own."""
_SHORTFALLS = (rational(1, 2**40), rational(1, 2**20), rational(1, 2**10), rational(1, 32))
"""A relaxed run is followed that comes within the first of these shares of its limit that one can reach."""
_NOT_FOR_THE_RELAXED = (
    "divergence",
    "images",
    "flat-images",
    "levels",
    "steady-runs",
    "minimality",
    "clamps",
)


def _hand_in(search: Workspace, found: GridEnclosure, *, minimal: bool = False) -> None:
    """Of two enclosures that each win somewhere, the one that meets the limits counts, or else the norm."""
    knowledge, limits = search.knowledge, search.goal.limits

    def rank(enclosure: Enclosure) -> tuple[int, list[Number]]:
        broken = sum(enclosure.maximum(objective) > limit for objective, limit in limits.items())
        return broken, list(map(enclosure.maximum, knowledge.reported))

    known = knowledge.convex
    if known is None or (known.minimality is None and rank(found) <= rank(known.enclosure)):
        knowledge.convex = UpperBound(found, [] if minimal else None)


def _offer(search: Workspace, walk: Walk) -> None:
    knowledge = search.knowledge
    for objective in knowledge.objectives:
        known, limit = knowledge.witnesses.get(objective), search.goal.limits.get(objective)
        if witness := walk.witness(objective, known.value if known else None, limit):
            knowledge.witnesses[objective] = witness
            if limit is not None and witness.value > limit and knowledge.refutation is None:
                knowledge.refute_by([witness.run])


def _along(search: Workspace, way: Way) -> Walk:
    walk = Walk(search.cells, way[0], search.effort)
    for turn in way[1]:
        walk.take(turn)
    return walk


# Boxes and greedy runs


def box_may_hold(search: Workspace) -> bool:
    return boxes.applies(search.problem)


def seek_box(search: Workspace) -> Iterator[str]:
    yield "seeking an invariant box"
    if box := boxes.invariant_box(search.problem, search.cells, search.effort.allowance(_EFFORT_FOR_A_BOX)):
        _hand_in(search, box)
        yield "found an invariant box"


def has_runs(search: Workspace) -> bool:
    return search.problem.kernel is None


def _aims(search: Workspace) -> Iterator[Objective]:
    """Those that are still open. A run that is greedy for the norm alone may take the wrong way."""
    knowledge = search.knowledge
    for objective in dict.fromkeys([*knowledge.objectives[::-1], *knowledge.reported]):
        levels = {} if knowledge.settled else knowledge.open_levels()
        if objective in levels or (NORM in levels and objective not in knowledge.objectives):
            yield objective


def try_greedy_runs(search: Workspace) -> Iterator[str]:
    problem, lasts = search.problem, search.effort.allowance(_EFFORT_FOR_GREED)
    member = next(iter(search.cells.members.values()))
    for objective in _aims(search):
        first = Turn(member, member.request_points[0])
        start = start_of(problem, first, objective.direction or signed_axes(problem.dimension)[0])
        walk = Walk(search.cells, start, search.effort)
        if problem.initial_is_state:
            walk.take(first)
        walk.push(objective, lasts)
        _offer(search, walk)
        yield "trying runs"


def _add_image(search: Workspace, image: Image) -> None:
    knowledge, error = search.knowledge, to_vector(image.error)
    for objective in knowledge.objectives:
        known = knowledge.witnesses.get(objective)
        if known is None or objective.value(error) > known.value:
            knowledge.witnesses[objective] = InitialError(objective, error)
            knowledge.image = image if objective == NORM else knowledge.image


def try_single_pixels(search: Workspace) -> Iterator[str]:
    """With a clamp on the input, or requests within the hull, no image may do worse than these."""
    cells, nothing = search.cells, zero(search.problem.dimension)
    for objective in search.knowledge.objectives:
        for name in search.problem.sets:
            turn = cells.worst_turn(nothing, None, name, name, objective)
            state = cells.stepper.answer(nothing, turn)
            image = Image(((turn.step(state.setpoint),),), (0, 0), to_point(state.error))
            _add_image(search, image)
            if search.goal.is_broken_by(state.error) and search.knowledge.refutation is None:
                search.knowledge.refute_by([image])
    yield "trying single pixels"


def image_may_do_worse(search: Workspace) -> bool:
    return not (has_runs(search) or search.goal.limits or search.knowledge.settled)


def seek_worst_image(search: Workspace) -> Iterator[str]:
    yield "searching for an image"
    _add_image(search, search.images.worst_image(None))
    yield "done with images"


# All points


def points_may_be_few(search: Workspace) -> bool:
    problem, arithmetic = search.problem, Arithmetic(search.problem)
    if problem.kernel and problem.dimension > 1 and (search.knowledge.settled or _is_near_enough(search)):
        return False
    polytopes = [*(member.requests for member in search.cells.members.values()), *initial_pieces(problem)]
    modes = sum(part.dwell for parts in problem.holds.values() for part in parts.values())
    return modes <= _MOST_MODES and all(lines_across(own, arithmetic) <= _MOST_LINES for own in polytopes)


def _list_points(search: Workspace, effort: float) -> Iterator[str]:
    yield "listing the points that runs reach"
    knowledge, reach = search.knowledge, search.reach
    lasts, search.has_listed = search.effort.allowance(effort), True
    if found := reach.grow(lasts):
        search.closed = True
        _hand_in(search, found, minimal=reach.may_be_shown_minimal and not search.goal.limits)
    for objective in knowledge.objectives if has_runs(search) else ():
        error, known = reach.worst_error(objective), knowledge.witnesses.get(objective)
        is_news = error is not None and (known is None or objective.value(error) > known.value)
        if error and is_news and knowledge.refutation is None and (way := reach.way_to(error, MOST_STEPS)):
            _offer(search, _along(search, way))
    yield "done with the points"


def list_points(search: Workspace) -> Iterator[str]:
    return _list_points(
        search, _EFFORT_FOR_THE_SET_ALONE if search.knowledge.settled else _FIRST_EFFORT_TO_LIST
    )


def points_may_close_the_gap(search: Workspace) -> bool:
    is_under_way = search.has_listed and not (search.closed or search.reach.has_given_up)
    return is_under_way and search.knowledge.is_open and not _is_near_enough(search)


def list_more_points(search: Workspace) -> Iterator[str]:
    return _list_points(search, _LAST_EFFORT_TO_LIST)


def _engaging_pairs(search: Workspace) -> Iterator[Image]:
    """Of pixels: the worst single one, and beside it an extreme request."""
    image, members = search.knowledge.image, search.cells.members
    if not isinstance(image, Image) or image.width * image.height > 1:
        return
    ((first,),) = image.rows
    for axis in signed_axes(search.problem.dimension):
        scan, turn = Scan(search.cells.stepper, 2), farthest_turn(members.values(), axis)
        scan.step(Given(first.set, to_vector(first.x), to_vector(first.y)))
        if (state := scan.step(turn)).engaged:
            yield Image(((first, turn.step(state.setpoint)),), (0, 1), to_point(state.error))


def engagements(search: Workspace) -> Iterator[Trajectory | Image]:
    """Those that follow from what is known, with little more work."""
    if search.problem.rounding:
        yield from _engaging_pairs(search)
    if search.has_listed and has_runs(search) and (way := search.reach.way_to_a_clamp(MOST_STEPS)):
        yield _along(search, way).run()


# The relaxed loop


def _relaxed_loop_drifts(problem: Problem) -> bool:
    if problem.dynamics.carried != 1 or problem.clamp is not None:
        return False
    widened = {name: point_requests(problem, name) + slips_of(problem) for name in problem.sets}
    requests = {name: tuple(map(to_point, polytope.vertices)) for name, polytope in widened.items()}
    return (
        diverging_cycle(replace(problem, rounding=None, requests=requests, headroom=Fraction(0))) is not None
    )


def _is_coarse(problem: Problem) -> bool:
    return problem.kernel is not None or problem.dimension > (1 if problem.dynamics.drops_fractions else 2)


def _is_near_enough(search: Workspace) -> bool:
    """Whether what is left of the gap is so little that the costly techniques would hardly narrow it."""
    problem, best, witness = search.problem, search.knowledge.best, search.knowledge.witnesses.get(NORM)
    if search.goal.limits or not (best and witness) or not _is_coarse(problem):
        return False
    return bool(best.enclosure.maximum(NORM) <= (1 + _NEAR_ENOUGH) ** 2 * witness.value)


def relaxing_may_help(search: Workspace) -> bool:
    problem, knowledge = search.problem, search.knowledge
    if search.closed or not knowledge.is_open or _is_near_enough(search):
        return False
    if knowledge.best is not None:
        clamps = [box for box in vars(problem.clamp).values() if box] if problem.clamp else []
        setpoints = sum(len(member.points) for member in search.cells.members.values())
        is_costly = setpoints * 3 ** sum(map(len, clamps)) > _MOST_MOVES_BESIDE_A_BOX
        if (is_costly and search.effort.limit < inf) or (problem.kernel and problem.dimension == 1):
            return False
    return not _relaxed_loop_drifts(problem)


def _relaxed_goals(search: Workspace) -> Iterator[Goal]:
    """A bound that falls short of the next multiple of the step is as good as one at the last."""
    goal, step = search.goal, step_of(search.problem)
    if goal.limits:
        spacings = {objective: step if objective.direction else step**2 for objective in goal.limits}
        almost = 1 - _SHORTFALLS[-1]
        yield goal._replace(
            limits={o: (floor(goal.limits[o] / size) + almost) * size for o, size in spacings.items()}
        )
    if not goal.limits or has_runs(search):  # a run that only just breaks a limit leaves no room to follow it
        tolerance = max(goal.tolerance, _NEAR_ENOUGH if _is_coarse(search.problem) else _SHORTFALLS[1])
        yield goal._replace(limits={}, tolerance=tolerance)


def _relaxed_runs(aside: Knowledge, search: Workspace) -> Iterator[tuple[Objective, Trajectory]]:
    from ..trajectory import unfold

    if isinstance(aside.refutation, Trajectory):
        end = to_vector(aside.refutation.end)
        yield from ((o, aside.refutation) for o, limit in aside.goal.limits.items() if o.value(end) > limit)
        return
    if (system := aside.system) is None:
        return
    for objective, witness in aside.witnesses.items():
        if not search.knowledge.settled and objective in search.knowledge.open_levels():
            levels = (witness.value - abs(witness.value) * share for share in _SHORTFALLS)
            runs = (unfold(system, witness, level) for level in levels if level < witness.value)
            if run := next(filter(None, runs), None):
                yield objective, run


def _follow(search: Workspace, objective: Objective, run: Trajectory) -> None:
    problem, start = search.problem, to_vector(run.start)
    first = run.blocks[0].steps[0] if run.blocks else None
    member = search.cells.members[first.set] if first else None
    opening = None
    if first and member and problem.initial_is_state:
        start, opening = (
            add(start, to_vector(first.x)),
            Turn(member, member.request_points[0], to_vector(first.y)),
        )
    start = min(_initial_errors_near(problem, start), key=lambda own: dot(sub(own, start), sub(own, start)))
    walk = Walk(search.cells, sub(start, opening.request) if opening else start, search.effort)
    walk.follow(run, Stepper(replace(problem, rounding=None)), opening)
    walk.push(objective, search.effort.allowance(_EFFORT_FOR_GREED))
    _offer(search, walk)


def _initial_errors_near(problem: Problem, point: Vector) -> Iterable[Vector]:
    step = step_of(problem)
    for piece in initial_pieces(problem):
        yield from grid_corners(piece, step)
        yield from grid_points_near(piece, point, step) if point in piece else ()


def _relax(search: Workspace, schedule: Schedule, effort: float) -> Iterator[str]:
    for goal in _relaxed_goals(search):
        left = search.effort.limit - search.effort.spent
        aside, best = (
            Knowledge(search.problem, goal._replace(is_relaxed=True, effort=min(effort, left))),
            None,
        )
        for doing in chain(schedule(aside, _NOT_FOR_THE_RELAXED), ["done with the relaxed loop"]):
            if aside.best and aside.best is not best:
                best = aside.best
                _hand_in(search, Relaxed(best.enclosure, step_of(search.problem)))
            yield doing
        search.effort.spent += aside.effort.spent
        search.relaxed_stop = aside.stopped
        for objective, run in _relaxed_runs(aside, search) if has_runs(search) else ():
            _follow(search, objective, run)
            yield "following a run of the relaxed loop"
        if not search.knowledge.is_open:
            return


def relax(search: Workspace, schedule: Schedule) -> Iterator[str]:
    return _relax(search, schedule, _EFFORT_TO_RELAX)


def relaxing_was_cut_short(search: Workspace) -> bool:
    """To begin again pays only if there is no bound yet, no verdict, or time to spare."""
    is_wanted = search.knowledge.best is None or bool(search.goal.limits) or search.effort.limit == inf
    return search.relaxed_stop is Reason.EFFORT_SPENT and is_wanted and relaxing_may_help(search)


def relax_fully(search: Workspace, schedule: Schedule) -> Iterator[str]:
    return _relax(search, schedule, inf)


def reason_for_a_gap(search: Workspace) -> Reason:
    if search.knowledge.best is None:
        return (
            Reason.ROUNDING_DRIFTS
            if _relaxed_loop_drifts(search.problem)
            else search.relaxed_stop or Reason.NO_WAY_ON
        )
    if not has_runs(search):
        return Reason.TAPS_APART
    return Reason.RUNS_TOO_LONG if search.closed else Reason.TOO_MANY_POINTS
