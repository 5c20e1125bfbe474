"""The techniques that find upper bounds in floats, by refining a template.

Where a search for a real run gets stuck, the template holds states that no run reaches, and is refined there.
That is counterexample-guided abstraction refinement (Clarke et al., 2000).
"""

from collections.abc import Generator, Iterator, Mapping, Sequence
from itertools import starmap
from math import inf
from typing import TYPE_CHECKING

from ..._model.reasons import Reason
from .. import switches
from ..knowledge import UpperBound
from ..objectives import NORM, Objective
from ..workspace import Workspace

if TYPE_CHECKING:
    from ..templates.corners import Corner

_Corners = Mapping[Objective, Sequence["Corner"]]

_GAIN_SHARE, _LARGEST_LEAST_GAIN = 0.1, 1e-4
"""A normal or a split must promise this share of the tolerance, or at least that share of the bound."""
_STALLED_ROUNDS, _STALLED_CUTS = 8, 1
"""Refinement pauses when so many rounds together have gained no more."""
_COSTLY_REFINEMENT = 3.0
"""After so much effort a single such round will do, since a run may well show that the bound is reached."""
_SPARSE_STALL_ROUNDS, _SPARSE_STALL_GAINS = 2, 5
"""A sparse template pauses when so many rounds have gained no more than so many times that share."""
_PROOFS_APART = 3
"""In a search that may be stopped, a sparse template is proved once the effort has grown by this factor."""
_MOST_OVERLOOKED_CORNERS = 4
"""How often it resumes because the exact proof shows a worse corner than the floats saw."""
_RANGE_WEIGHT = 0.1
"""How much the end of a range matters beside the norm, where the tolerance is about the norm alone."""
_REFINED_CORNERS = 12
"""How many of the worst errors ask for normals at once."""
_NEAR_THE_TOP = 0.02
"""Errors within this share of the worst are refined with it, since one of them is likely to be next."""


class _MovesAreMissing(Exception):
    """The working set has grown, so the template at hand is of no use."""


def is_unsettled(search: Workspace) -> bool:
    return not search.knowledge.settled


def enclose(search: Workspace) -> Iterator[str]:
    """Refines the template until that gains nothing or meets the goal. Hands it in, unless it is sparse."""
    search.enclosures += 1
    while True:
        try:
            yield from _enclose(search)
            yield from _recover(search)
            if search.knowledge.best is None and search.working_set and search.working_set.gives_way():
                search.knowledge.stopped = None
                raise _MovesAreMissing
        except _MovesAreMissing:
            search.drop_template()
        else:
            return


def _recover(search: Workspace) -> Iterator[str]:
    if search.knowledge.stopped is Reason.TOO_ILL_CONDITIONED and search.templates.undo_splits():
        search.knowledge.stopped = None  # runs may still close the gap
        yield from _enclose(search)


def _enclose(search: Workspace) -> Iterator[str]:
    templates = search.templates
    for _ in range(_MOST_OVERLOOKED_CORNERS):
        size = yield from _refine(search)
        if size is None or (templates.template.is_sparse and not search.working_set):
            return
        _hand_in(search)
        yield "found an invariant set"
        if not (search.knowledge.is_open and templates.proof and templates.bounded):
            return
        # If the proof is worse than the floats took it to be, they have overlooked a corner, and now know it.
        if templates.size_of(NORM, templates.proof.maximum(NORM)) <= size * (1 + search.goal.precision / 2):
            return


def proof_is_due(search: Workspace) -> bool:
    """That of a sparse template takes as long as several rounds, so it waits until it is of use."""
    if not search.enclosures or search.templates.is_proved or not search.templates.bounded:
        return False
    is_overdue = search.goal.eager and search.effort.spent >= _PROOFS_APART * search.proved_at
    return is_overdue or not search.has_gap() or _would_settle(search)


def prove(search: Workspace) -> Iterator[str]:
    _hand_in(search)
    yield "found an invariant set"
    if search.knowledge.stopped is Reason.TOO_ILL_CONDITIONED:
        search.round += 1  # the searches for runs know the nodes that are about to go
        yield from _recover(search)


def _least_gain(search: Workspace) -> float:
    return min(search.goal.precision * _GAIN_SHARE, _LARGEST_LEAST_GAIN)


def _refine(search: Workspace) -> Generator[str, None, float | None]:
    """Returns the greatest norm that it sees: infinity if it seeks none, None if nothing is bounded."""
    templates, knowledge, least_gain = search.templates, search.knowledge, _least_gain(search)
    sizes: list[float] = []
    sizes_by_cuts: list[float] = []
    open_sizes: list[float] = []
    is_cheap = search.effort.allowance(_COSTLY_REFINEMENT)
    while True:
        yield from templates.solve()
        if not templates.bounded:
            knowledge.stopped = Reason.TOO_ILL_CONDITIONED if knowledge.best else Reason.NO_BOUNDED_SET
            return None
        corners = _worst_corners(search)
        sizes.append(sum(own[0].size for own in corners.values() if own))
        open_sizes.append(sum(corners[each][0].size for each in knowledge.open_levels() if corners.get(each)))
        may_be_exact = templates.has_faces and templates.simple and search.enclosures == 1
        stalled, is_costly = _stalled(sizes, _STALLED_ROUNDS, least_gain), not is_cheap()
        runs_are_due = is_costly and _stalled(open_sizes, 1, least_gain)
        if templates.template.is_sparse:
            rounds = min(search.enclosures, _SPARSE_STALL_ROUNDS)  # the first search for a run comes soon
            runs_are_due = is_costly or _stalled(open_sizes, rounds, _SPARSE_STALL_GAINS * least_gain)
        if may_be_exact or runs_are_due or _would_settle(search) or search.effort.is_spent:
            break
        # With clamps or holds, floats may fail on a finer template, so the first one is kept in hand.
        if knowledge.best is None and (search.goal.eager or search.problem.dynamics.keys):
            _hand_in(search)
        yield f"{len(templates.template.rows)} normals"
        near_the_top = _near_the_top(search, corners)
        if stalled or not _tighten(search, near_the_top):
            sizes, sizes_by_cuts = [], [*sizes_by_cuts, sizes[-1]]
            cuts_stalled = _stalled(sizes_by_cuts, _STALLED_CUTS, search.goal.precision / 2)
            if cuts_stalled or is_costly or not _cut_cells(search, near_the_top):
                break
    search.open_sizes.append(open_sizes[-1])
    return corners[NORM][0].size if corners.get(NORM) else inf


def _splits_early(search: Workspace) -> bool:
    """Where errors are pulled back, hulls nearly always overstate. But the convex set comes first while it
    may be minimal or is cheap to finish, and cuts or further moves would undo the splits."""
    templates = search.templates
    is_hard = search.enclosures > 1 or (templates.dimension > 2 and not templates.simple)
    is_allowed = switches.is_on("splitting") and templates.may_split and not search.goal.convex_only
    may_start_over = templates.curved or search.working_set is not None
    return search.problem.dynamics.pulls_back and is_hard and is_allowed and not may_start_over


def _hull_binds(search: Workspace, corners: Sequence["Corner"]) -> bool:
    """The first split makes all else dearer. So it must promise the tolerance, and more than any normal."""
    findings = search.templates.examine([corner for corner in corners if corner.weight > _RANGE_WEIGHT])
    return bool(findings.dents(max(_least_gain(search) / _GAIN_SHARE, findings.greatest_gain)))


def _tighten(search: Workspace, corners: Sequence["Corner"]) -> bool:
    """By new normals, and by splits if they go along."""
    templates, least_gain = search.templates, _least_gain(search)
    findings, is_split = templates.examine(corners), templates.template.network.is_split
    dents = (
        findings.dents(least_gain)
        if _splits_early(search) and (is_split or _hull_binds(search, corners))
        else []
    )
    if dents and not (is_split or templates.is_proved):
        _hand_in(search)  # the answer shows a convex set
    added = findings.add_normals(least_gain)
    return templates.split(dents, least_gain) or added > 0


def _stalled(sizes: Sequence[float], rounds: int, share: float) -> bool:
    """Whether so many of the last rounds have together gained no more than this share."""
    return len(sizes) > rounds and sizes[-1 - rounds] - sizes[-1] <= share * abs(sizes[-1])


def _worst_corners(search: Workspace) -> _Corners:
    knowledge = search.knowledge
    at_stake = knowledge.open_levels() if search.goal.limits or search.enclosures > 1 else knowledge.reported
    return {objective: search.templates.corners(objective) for objective in at_stake}


def _would_settle(search: Workspace) -> bool:
    levels = search.knowledge.open_levels()
    return bool(levels) and all(starmap(search.templates.keeps, levels.items()))


def _near_the_top(search: Workspace, corners: _Corners) -> list["Corner"]:
    at_stake = [NORM, *(search.goal.limits or search.knowledge.objectives)]
    return [
        corner if objective in at_stake else corner._replace(weight=_RANGE_WEIGHT)
        for objective, own in corners.items()
        for corner in own[:_REFINED_CORNERS]
        if corner.size >= own[0].size - _NEAR_THE_TOP * abs(own[0].size)
    ]


def _hand_in(search: Workspace) -> None:
    """Proves the template in rationals, and offers it as an upper bound."""
    knowledge = search.knowledge
    search.proved_at = search.effort.spent
    proof = search.templates.prove(list(search.goal.limits) or knowledge.reported)
    if proof is None:
        knowledge.stopped = Reason.TOO_ILL_CONDITIONED
    elif search.working_set and search.working_set.grow(proof):
        raise _MovesAreMissing
    elif search.templates.template.network.is_split:
        knowledge.add_union(UpperBound(proof))
    else:
        knowledge.add_convex(UpperBound(proof))


def _cut_cells(search: Workspace, corners: Sequence["Corner"]) -> bool:
    return search.templates.curved and search.templates.cut_at_corners(corners, search.goal.precision)


def _suspects(search: Workspace) -> list["Corner"]:
    return [*_near_the_top(search, _worst_corners(search)), *search.pursuit.dead_ends]


def _next_round(search: Workspace) -> Iterator[str]:
    search.round += 1
    search.pursuit.template_has_changed()
    return enclose(search)


def may_retrace(search: Workspace) -> bool:
    return search.has_gap() and search.templates.template.is_sparse and bool(search.pursuit.failures)


def descent_is_stuck(search: Workspace) -> bool:
    return may_retrace(search) and search.templates.holds_itself_up(_failed_corner(search))


def restart(search: Workspace) -> Iterator[str]:
    """From the seeds. It is done only once, since the least offsets too may hold themselves up."""
    search.templates.bounded = False  # so it does not descend
    return _next_round(search)


def _failed_corner(search: Workspace) -> "Corner":
    return next(iter(search.pursuit.failures.values())).corners[0]


def unroll(search: Workspace) -> Iterator[str]:
    if search.templates.unroll(_failed_corner(search), _least_gain(search)):
        yield from _next_round(search)


def still_pays(search: Workspace) -> bool:
    """Rounds of a sparse template cost less than a patient search for a run that may not exist."""
    is_sparse = search.has_gap() and search.templates.template.is_sparse
    return is_sparse and not _stalled(search.open_sizes, 1, _least_gain(search))


def refine_at_dead_ends(search: Workspace) -> Iterator[str]:
    """As `_tighten`, and by cuts where a curved border holds a run back."""
    templates, corners = search.templates, _suspects(search)
    changed = _tighten(search, corners)
    if templates.curved:
        contacts = search.pursuit.contacts()
        changed |= templates.cut_at(contacts) or (not changed and _cut_cells(search, corners))
    if changed:
        yield from _next_round(search)


def may_split(search: Workspace) -> bool:
    return search.has_gap() and not search.goal.convex_only


def split_nodes(search: Workspace) -> Iterator[str]:
    templates, least_gain = search.templates, _least_gain(search)
    if templates.split(templates.examine(_suspects(search)).dents(least_gain), least_gain):
        yield from _next_round(search)
