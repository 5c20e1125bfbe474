"""The exact techniques that stand in where numbers differ too much in size for floats."""

from collections.abc import Iterator

from ..._geometry.vectors import signed_axes
from ..._model.reasons import Reason
from ..._system.dynamics import initial_pieces
from ..enclosures import Enclosure
from ..knowledge import UpperBound
from ..objectives import NORM, InitialError
from ..widening import MOST_AXES_TO_GROW, coarse_invariant, longest_bits
from ..workspace import Workspace
from . import growth

_BITS_OF_A_FLOAT = 53
"""A problem with longer numbers may have detail that floats do not see."""
_FAR_ERRORS = 2**14
"""Runs are also sought exactly if the bound is so many times the width of the requests."""


def has_no_witness(search: Workspace) -> bool:
    return not search.knowledge.witnesses


def take_first_step(search: Workspace) -> Iterator[str]:
    """So that there is a lower bound from the start, whatever the numbers."""
    from ..runs.greedy import first_steps

    knowledge, problem = search.knowledge, search.problem
    initial = [] if problem.initial_is_state else [v for p in initial_pieces(problem) for v in p.vertices]
    for objective in knowledge.objectives if initial else ():
        knowledge.add_witness(InitialError(objective, max(initial, key=objective.value)), search.inner)
    for lasso in first_steps(search.inner, knowledge.objectives):
        knowledge.add_witness(lasso, search.inner)
    yield "starting"


def holds_parts(search: Workspace) -> bool:
    return search.problem.dimension <= 2 and search.problem.holds_parts


def follow_extreme_runs(search: Workspace) -> Iterator[str]:
    from ..runs.farthest import ExtremeRuns

    runs = ExtremeRuns(search)
    for lasso in runs.witnesses():
        search.knowledge.add_witness(lasso, search.inner)
    yield "following the extreme runs"
    if search.problem.dimension == 1 and (found := runs.upper_bound()):
        search.knowledge.add_convex(found)
        yield "found an invariant set"


def floats_found_no_bound(search: Workspace) -> bool:
    return search.knowledge.best is None and search.knowledge.is_open


def long_numbers_leave_a_gap(search: Workspace) -> bool:
    """Floats may then have blurred the small ones."""
    is_open = search.knowledge.is_open and not growth.applies(search)
    return is_open and longest_bits(search.outer) > _BITS_OF_A_FLOAT


def widen(search: Workspace) -> Iterator[str]:
    knowledge, search.has_widened = search.knowledge, True
    yield "seeking a bounded set in exact numbers"
    if growth.applies(search) and not search.has_grown and search.inner.affine_dim <= MOST_AXES_TO_GROW:
        yield from growth.grow(search)
    if search.closed:
        knowledge.stopped = Reason.TOO_ILL_CONDITIONED
    elif (regions := coarse_invariant(search.outer, search.effort)) is not None:
        if knowledge.best is None:
            knowledge.stopped = Reason.ONLY_COARSE
        knowledge.add_convex(UpperBound(Enclosure(regions, search.outer)))
        yield "found an invariant set"


def errors_are_far(search: Workspace) -> bool:
    """Floats have given up, or a far clamp or a slow leak may let a long drift build up."""
    knowledge = search.knowledge
    if growth.applies(search) or knowledge.settled:
        return False
    best, witness = knowledge.best, knowledge.witnesses.get(NORM)
    if search.has_widened or knowledge.stopped is Reason.TOO_ILL_CONDITIONED or not (best and witness):
        return True
    return bool(best.enclosure.maximum(NORM) > _FAR_ERRORS**2 * (search.width**2 or witness.value))


def try_greedy_runs(search: Workspace) -> Iterator[str]:
    from ..runs.greedy import greedy_runs

    knowledge, best = search.knowledge, search.knowledge.best
    aims = [best.enclosure.worst_error(NORM)] if best else []
    aims += signed_axes(search.problem.dimension)
    for lasso in greedy_runs(search.inner, aims, knowledge.objectives, search.effort):
        knowledge.add_witness(lasso, search.inner)
    yield "trying runs"
