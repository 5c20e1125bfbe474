"""The techniques that find real runs in floats. They are led by the template's worst errors."""

from collections.abc import Iterator

from ..._model.reasons import Reason
from ..._runs.pictures import runs_are_images
from ..knowledge import UpperBound
from ..objectives import NORM
from ..workspace import Workspace

_WIDE_BRACKET = 2
"""The factor between the bounds from which any run is better than none."""


def bracket_is_wide(search: Workspace) -> bool:
    """The backward search finds a run at its level or none at all, and so may have nothing to show."""
    best, witness = search.knowledge.best, search.knowledge.witnesses.get(NORM)
    if not (best and search.enclosures and search.templates.bounded and runs_are_images(search.problem)):
        return False
    return witness is None or bool(best.enclosure.maximum(NORM) > _WIDE_BRACKET**2 * witness.value)


def run_forward(search: Workspace) -> Iterator[str]:
    search.pursuit.run_forward()
    yield "trying runs"


def seek_near_the_bound(search: Workspace) -> Iterator[str]:
    return search.pursuit.seek_near_the_bound()


def orbit_may_lead_higher(search: Workspace) -> bool:
    """The template's moves must be real ones, which those of a curved cell are not."""
    is_due = backward_has_failed(search) and search.problem.dynamics.pulls_back
    return is_due and search.templates.inner is search.templates.outer


def try_orbits(search: Workspace) -> Iterator[str]:
    return search.pursuit.try_orbits()


def backward_has_failed(search: Workspace) -> bool:
    return search.has_gap() and bool(search.pursuit.failures)


def bracket_is_rough(search: Workspace) -> bool:
    """A sparse template may be refined for many rounds, and the search may be cut short before their end."""
    return backward_has_failed(search) and search.templates.template.is_sparse and not search.is_close()


def backward_is_lost(search: Workspace) -> bool:
    return backward_has_failed(search) and search.templates.dimension > 1 and runs_are_images(search.problem)


def no_run_gets_far(search: Workspace) -> bool:
    """The way up then takes a chain of cycles, and that is worth more than a finer template."""
    return backward_is_lost(search) and search.templates.template.is_sparse and bracket_is_wide(search)


def climb(search: Workspace) -> Iterator[str]:
    return search.pursuit.climb()


def seek_further_down(search: Workspace) -> Iterator[str]:
    return search.pursuit.seek_further_down()


def persist(search: Workspace) -> Iterator[str]:
    """The template cannot be tightened. If more patience is no use either, the knowledge is told why."""
    if search.problem.kernel and (search.pursuit.has_closed_up or not runs_are_images(search.problem)):
        search.knowledge.stopped = Reason.ONE_TAP_HULL
    elif search.pursuit.has_closed_up:
        search.knowledge.stopped = Reason.HULL_OVERSTATES if search.goal.convex_only else Reason.NO_WAY_ON
    else:
        search.pursuit.patience *= 2
        search.round += 1
        yield "looking for a worst run"


def template_may_be_minimal(search: Workspace) -> bool:
    """Whether the convex set is wanted, and comes from a template without a margin."""
    problem, convex = search.problem, search.knowledge.convex
    if search.goal.limits or not problem.convex or problem.kernel is not None or not search.enclosures:
        return False
    proof = None if search.templates.template.network.is_split else search.templates.proof
    return bool(proof and proof.exact and convex and convex.enclosure is proof)


def show_minimality(search: Workspace) -> Iterator[str]:
    from ..runs.minimality import runs_to_vertices

    proof = search.templates.proof
    assert proof is not None
    if (runs := runs_to_vertices(search.templates.template, search.pursuit.planner, proof)) is not None:
        search.knowledge.add_convex(UpperBound(proof.whole(), runs))
    yield "looking for runs to all vertices"
