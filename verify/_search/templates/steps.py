"""The steps of `schedule.py` that find upper bounds in floats, by refining a template."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from math import inf

from .. import options, reasons
from ..knowledge import Knowledge, UpperBound
from ..objectives import NORM, Objective
from ..runs.plans import Lasso, size_of
from .corners import Corner
from .upper_bounds import Templates


class OuterSteps:
    def __init__(self, knowledge: Knowledge, templates: Templates) -> None:
        self._knowledge, self._goal = knowledge, knowledge.goal
        self._templates = templates
        self._frame = templates.template.network.frame
        self._precision = self._goal.precision
        self._least_gain = min(self._precision * options.GAIN_SHARE, options.LARGEST_LEAST_GAIN)
        self._enclosures = 0

    def enclose(self) -> Iterator[str]:
        """Refines the template until that gains nothing or meets the goal, and hands it in."""
        self._enclosures += 1
        yield from self._enclose()
        if self._knowledge.stopped == reasons.TOO_ILL_CONDITIONED and self._templates.undo_splits():
            self._knowledge.stopped = None  # runs may still close the gap
            yield from self._enclose()

    def _enclose(self) -> Iterator[str]:
        for _ in range(options.MOST_OVERLOOKED_CORNERS):
            size = yield from self._refine()
            if size is None:
                return
            self._hand_in()
            yield "found an invariant set"
            if self._knowledge.settled or self._knowledge.out_of_effort or not self._proof_is_worse(size):
                return

    def _proof_is_worse(self, size: float) -> bool:
        """Than the floats have taken its norm to be. They have then overlooked a corner, and now know it."""
        proof = self._templates.proof
        if proof is None or not self._templates.bounded:
            return False
        return size_of(self._frame, NORM, proof.maximum(NORM)) > size * (1 + self._precision / 2)

    def _refine(self) -> Generator[str, None, float | None]:
        """Returns the greatest norm that it sees: infinity if it seeks none, None if nothing is bounded."""
        templates, knowledge = self._templates, self._knowledge
        sizes: list[float] = []
        sizes_by_cuts: list[float] = []
        open_sizes: list[float] = []
        began = knowledge.effort.spent
        while True:
            yield from templates.solve(self._goal.effort)
            if not templates.bounded:
                knowledge.stopped = (
                    reasons.NO_BOUNDED_SET if knowledge.best is None else reasons.TOO_ILL_CONDITIONED
                )
                return None
            corners = self._worst_corners()
            sizes.append(sum(own[0].size for own in corners.values() if own))
            open_sizes.append(
                sum(corners[each][0].size for each in knowledge.open_levels() if corners.get(each))
            )
            may_be_exact = templates.has_faces and templates.simple and self._enclosures == 1
            stalled = _stalled(sizes, options.STALLED_ROUNDS, self._least_gain)
            is_costly = knowledge.effort.spent - began > options.COSTLY_REFINEMENT
            runs_are_due = is_costly and _stalled(open_sizes, 1, self._least_gain)
            if may_be_exact or runs_are_due or self._would_settle(corners) or knowledge.out_of_effort:
                break
            # With clamps or holds, floats may fail on a finer template, so the first one is kept in hand.
            if knowledge.best is None and (self._goal.eager or knowledge.problem.dynamics.keys):
                self._hand_in()
            yield f"{len(templates.template.rows)} normals"
            near_the_top = self._near_the_top(corners)
            if stalled or not templates.add_normals(near_the_top, self._least_gain):
                sizes, sizes_by_cuts = [], [*sizes_by_cuts, sizes[-1]]
                cuts_stalled = _stalled(sizes_by_cuts, options.STALLED_CUTS, self._precision / 2)
                if cuts_stalled or is_costly or not self._cut_cells(near_the_top):
                    break
        return corners[NORM][0].size if corners.get(NORM) else inf

    def _worst_corners(self) -> dict[Objective, list[Corner]]:
        knowledge = self._knowledge
        at_stake = (
            knowledge.open_levels() if self._goal.limits or self._enclosures > 1 else knowledge.reported
        )
        return {objective: self._templates.corners(objective) for objective in at_stake}

    def _would_settle(self, corners: Mapping[Objective, Sequence[Corner]]) -> bool:
        levels = self._knowledge.open_levels()
        return bool(levels) and all(
            level is not None
            and corners[objective]
            and corners[objective][0].size < size_of(self._frame, objective, level)
            for objective, level in levels.items()
        )

    def _near_the_top(self, corners: Mapping[Objective, Sequence[Corner]]) -> list[Corner]:
        at_stake = self._goal.limits or self._knowledge.objectives
        return [
            corner
            if objective == NORM or objective in at_stake
            else corner._replace(weight=options.RANGE_WEIGHT)
            for objective, own in corners.items()
            for corner in own[: options.REFINED_CORNERS]
            if corner.size >= own[0].size - options.NEAR_THE_TOP * abs(own[0].size)
        ]

    def _hand_in(self) -> None:
        """Proves the template in rationals, and offers it as an upper bound."""
        knowledge = self._knowledge
        proof = self._templates.prove(list(self._goal.limits) or knowledge.reported)
        if proof is None:
            knowledge.stopped = reasons.TOO_ILL_CONDITIONED
        elif self._templates.template.network.is_split:
            knowledge.add_union(UpperBound(proof))
        else:
            knowledge.add_convex(UpperBound(proof))

    def _cut_cells(self, corners: Sequence[Corner]) -> bool:
        templates = self._templates
        return templates.curved and (
            templates.grade_cells(corners, self._precision)
            or templates.cut_cells(corners, self._precision * options.CUT_GAIN_SHARE)
        )

    def _cut_for_witnesses(self) -> bool:
        witnesses = map(self._knowledge.witnesses.get, self._knowledge.open_levels())
        lassos = [witness for witness in witnesses if isinstance(witness, Lasso)]
        return self._templates.cut_cells_at(
            [contact for lasso in lassos for contact in lasso.curved_contacts()]
        )

    def tighten(self, dead_ends: Sequence[Corner]) -> bool:
        """Where searches for a real run got stuck, the template holds states that no run reaches.

        Returns whether it has changed the template, which must then `enclose` again.
        """
        templates, gain = self._templates, self._least_gain
        corners = [*self._near_the_top(self._worst_corners()), *dead_ends]
        changed = templates.add_normals(corners, gain)
        if templates.curved:
            changed |= self._cut_for_witnesses() or (not changed and self._cut_cells(corners))
        if not changed and not self._goal.convex_only:
            changed = templates.split_nodes(corners, gain)
        return changed


def _stalled(sizes: Sequence[float], rounds: int, share: float) -> bool:
    """Whether so many of the last rounds have together gained no more than this share."""
    return len(sizes) > rounds and sizes[-1 - rounds] - sizes[-1] <= share * abs(sizes[-1])
