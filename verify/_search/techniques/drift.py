"""Runs under requests that stay the same or go round a cycle. They need no moves, and are easy to follow."""

from collections.abc import Iterator

from ..._runs.driving import Ending, steady_runs
from ..._runs.stepping import State, Stepper
from .. import chords
from ..divergence import described, diverging_cycle
from ..runs.chasing import chased
from ..runs.escapes import escapes
from ..workspace import Workspace
from . import images

_SECONDS_A_STEP = 3e-5
"""What `Effort` charges."""


def _breaks_a_limit(search: Workspace) -> Ending:
    def ends(state: State) -> bool:
        search.effort.spent += _SECONDS_A_STEP
        return search.goal.is_broken_by(state.error)

    return ends


def requests_are_free(search: Workspace) -> bool:
    return search.problem.requests is not None


def seek_divergence(search: Workspace) -> Iterator[str]:
    """It ends the search, and refutes every limit. A run or an image shows that better, if it is small."""
    problem, knowledge = search.problem, search.knowledge
    if (cycle := diverging_cycle(problem)) is None:
        return
    knowledge.divergence = described(problem, cycle)
    if images.may_refute(search):
        yield from images.try_large(search)
    elif search.goal.limits:
        yield "following the drift"
        knowledge.refute_by(escapes(Stepper(problem), cycle, _breaks_a_limit(search)))


def seek_chase(search: Workspace) -> Iterator[str]:
    """As `seek_divergence`, for a flat side and a circle."""
    problem, knowledge = search.problem, search.knowledge
    if not (found := chords.chases(problem)):
        return
    knowledge.divergence = chords.described(problem, found[0])
    if search.goal.limits:
        yield "following the drift"
        knowledge.refute_by(
            filter(None, (chased(problem, chase, _breaks_a_limit(search)) for chase in found))
        )


def may_refute(search: Workspace) -> bool:
    return bool(search.goal.limits) and search.problem.kernel is None and not search.problem.dynamics.can_rest


def try_steady_runs(search: Workspace) -> Iterator[str]:
    """A hold of a billion steps is refuted here, though it has too many modes for any other technique."""
    stepper, ends = Stepper(search.problem), _breaks_a_limit(search)
    search.knowledge.refute_by(steady_runs(stepper, ends))
    yield "starting"
