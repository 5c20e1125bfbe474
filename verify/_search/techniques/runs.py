"""The techniques that find real runs in floats. They are led by the template's worst errors."""

from collections.abc import Iterator

from ..._model.reasons import Reason
from ..knowledge import UpperBound
from ..objectives import NORM
from ..workspace import Workspace

_WIDE_BRACKET = 2
"""The factor between the bounds from which any run is better than none."""


def bracket_is_wide(search: Workspace) -> bool:
    """The backward search finds a run at its level or none at all, and so may have nothing to show."""
    best, witness = search.knowledge.best, search.knowledge.witnesses.get(NORM)
    if search.problem.kernel is not None or not (best and search.enclosures and search.templates.bounded):
        return False
    return witness is None or bool(best.enclosure.maximum(NORM) > _WIDE_BRACKET**2 * witness.value)


def run_forward(search: Workspace) -> Iterator[str]:
    search.pursuit.run_forward()
    yield "trying runs"


def seek_near_the_bound(search: Workspace) -> Iterator[str]:
    return search.pursuit.seek_near_the_bound()


def backward_has_failed(search: Workspace) -> bool:
    return search.has_gap() and bool(search.pursuit.failures)


def backward_is_lost(search: Workspace) -> bool:
    return backward_has_failed(search) and search.problem.kernel is None and search.templates.dimension > 1


def climb(search: Workspace) -> Iterator[str]:
    return search.pursuit.climb()


def seek_further_down(search: Workspace) -> Iterator[str]:
    return search.pursuit.seek_further_down()


def persist(search: Workspace) -> Iterator[str]:
    """The template cannot be tightened. If more patience is no use either, the knowledge is told why."""
    if search.problem.kernel is not None:
        search.knowledge.stopped = Reason.ONE_TAP_HULL
    elif search.pursuit.has_closed_up:
        search.knowledge.stopped = Reason.HULL_OVERSTATES if search.goal.convex_only else Reason.NO_WAY_ON
    else:
        search.pursuit.patience *= 2
        search.round += 1
        yield "looking for a worst run"


def _is_exact_template(search: Workspace, upper: UpperBound | None) -> bool:
    """Whether it comes from one without a margin, and the answer gains if real runs meet it."""
    if search.goal.limits or search.problem.kernel is not None or not search.enclosures:
        return False
    proof = search.templates.proof
    return bool(proof and proof.exact and upper and upper.enclosure is proof)


def bound_may_be_reached(search: Workspace) -> bool:
    """An exact template is worth an equal lower bound, even if a run has already met the tolerance."""
    knowledge, best = search.knowledge, search.knowledge.best
    if not (best and _is_exact_template(search, best) and knowledge.settled):
        return False
    return bool(knowledge.witnesses[NORM].value < best.enclosure.maximum(NORM))


def seek_equal_witness(search: Workspace) -> Iterator[str]:
    search.pursuit.seek_equal_witness()
    yield "looking for a worst run"


def template_may_be_minimal(search: Workspace) -> bool:
    is_unsplit = search.enclosures > 0 and not search.templates.template.network.is_split
    return bool(search.problem.convex) and is_unsplit and _is_exact_template(search, search.knowledge.convex)


def show_minimality(search: Workspace) -> Iterator[str]:
    from ..runs.minimality import runs_to_vertices

    proof = search.templates.proof
    assert proof is not None
    if (runs := runs_to_vertices(search.templates.template, search.pursuit.planner, proof)) is not None:
        search.knowledge.add_convex(UpperBound(proof.whole(), runs))
    yield "looking for runs to all vertices"
