"""Decides whether a clamp can engage.

None does if the errors stay within the *idle* box, which follows from the clamps and the requests by interval
arithmetic. If a run leaves that box, a further step mostly engages one.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from fractions import Fraction
from itertools import islice

from ..._geometry.vectors import Vector
from ..._model.dynamics import Box
from ..._model.image import Image
from ..._model.problem import Problem
from ..._model.trajectory import Trajectory
from ..._runs.members import members_of
from ..._system.dynamics import point_requests
from .. import effort
from ..grids.arithmetic import Arithmetic
from ..images import LARGE
from ..knowledge import Goal, IdleClamp, Knowledge
from ..objectives import limits_of, ranges_of
from ..runs import engagements
from ..workspace import Workspace
from . import discs, grids

_MOST_OFFERED = 8
"""Runs that engage a clamp. The checker declines one only beside a curved border, and slowly."""


def _request_points(problem: Problem) -> list[Vector]:
    if problem.has_discs:
        return discs.request_points_of(problem)
    return [x for own in members_of(problem).values() for member in own for x in member.request_points]


def _idle_box(problem: Problem) -> Box:
    """Of what is carried into a step. If nothing leaves all clamps idle, low is above high."""
    assert problem.clamp is not None
    boxes = [] if problem.clamp.error is None else [problem.clamp.error]
    if problem.clamp.input is not None:
        requests = ranges_of(_request_points(problem))
        if problem.rounding:  # the checker goes by the polytopes
            requests = ranges_of([x for name in problem.sets for x in point_requests(problem, name).vertices])
        axes = zip(problem.clamp.input, requests, strict=True)
        boxes.append(tuple((low - least, high - greatest) for (low, high), (least, greatest) in axes))
    return tuple((max(a, c), min(b, d)) for (a, b), (c, d) in zip(boxes[0], boxes[-1], strict=True))


def _engage_by(knowledge: Knowledge, runs: Iterable[Trajectory | Image]) -> bool:
    knowledge.engagement = next(
        (run for run in islice(runs, _MOST_OFFERED) if knowledge.accepts(run, None)), None
    )
    return knowledge.engagement is not None


def _plain_engagements(search: Workspace, carried: Box) -> Iterator[Trajectory | Image]:
    if search.problem.kernel is None:
        return engagements.plain_engagements(search.problem)
    from ..images.search import Aim, images_past

    aim = Aim(limits_of(None, carried), of_carried=True)
    return filter(None, images_past(search.problem, aim, LARGE, search.effort))


def is_asked(search: Workspace) -> bool:
    return search.problem.clamp is not None and not search.goal.limits


def decide(
    search: Workspace, schedule: Callable[[Knowledge, Collection[str]], Iterator[str]]
) -> Iterator[str]:
    """The `schedule` is run once more if need be, with the idle box for its limits."""
    yield "can a clamp engage?"
    problem, knowledge = search.problem, search.knowledge
    carried, share = _idle_box(problem), Fraction(problem.dynamics.carried)
    idle, best = tuple((low / share, high / share) for low, high in carried), knowledge.best
    idle = Arithmetic(problem).errors_within(carried) if problem.rounding else idle
    limits = limits_of(None, idle)
    if best and all(best.enclosure.maximum(objective) <= limit for objective, limit in limits.items()):
        knowledge.idle_clamp = IdleClamp(idle, best.enclosure)
        return
    if problem.has_discs:
        _engage_by(knowledge, discs.engagements(search))
        return
    if _engage_by(knowledge, grids.engagements(search)) or _engage_by(
        knowledge, _plain_engagements(search, carried)
    ):
        return

    # A question on the side must end even under a time limit.
    left = min(search.effort.limit - search.effort.spent, effort.DEFAULT_EFFORT)
    aside = Knowledge(problem, Goal(limits, convex_only=problem.kernel is not None, effort=left))
    if all(low <= high for low, high in idle):
        yield from (
            f"can a clamp engage? {doing}"
            for doing in schedule(aside, ["images", "flat-images", "steady-runs"])
        )
        search.effort.spent += aside.effort.spent
    run = aside.refutation
    if run is None and aside.best and aside.settled:
        knowledge.idle_clamp = IdleClamp(idle, aside.best.enclosure)
    elif problem.kernel is None:
        stem = run if isinstance(run, Trajectory) else None
        _engage_by(knowledge, engagements.continued_engagements(problem, stem))
