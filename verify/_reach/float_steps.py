"""The steps of `schedule.py` that floats steer: templates from outside, and real runs from inside."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from math import inf, sqrt

import numpy as np

from .._system.dynamics import initial_pieces
from . import options, reasons
from .enclosures import ProvedPolyhedra
from .knowledge import InitialError, Knowledge, UpperBound
from .numeric.batch import Floats
from .numeric.frame import direction
from .objectives import NORM, Objective
from .outer.corners import Corner, singled_out
from .templates import Templates
from .witness.actions import Actions
from .witness.backward import BackwardSearch, Target
from .witness.forward import ForwardSearch
from .witness.minimality import runs_to_vertices
from .witness.plans import Lasso, Plan, Planner, size_of


class FloatSteps:
    def __init__(self, knowledge: Knowledge, templates: Templates) -> None:
        self._knowledge, self._goal, self._effort = knowledge, knowledge.goal, knowledge.effort
        self._templates = templates
        self._frame = self._templates.template.network.frame
        self._last_planner: Planner | None = None
        self._precision = max(float(min(self._goal.tolerance, 1)), options.FINEST_PRECISION)
        if self._goal.limits:
            self._precision = options.PRECISION_FOR_LIMITS
        self._least_gain = min(self._precision * options.GAIN_SHARE, options.LARGEST_LEAST_GAIN)
        self._proof: ProvedPolyhedra | None = None
        self._patience = options.FIRST_PATIENCE
        """The effort that one search for a run may take."""
        self._dead_ends: list[Corner] = []
        """Where the last searches got stuck."""
        self._searches_closed = False
        """Whether the last searches all ended with nothing better, so that more patience is no use."""
        self._out_of_reach: dict[Objective, float] = {}
        """The least level that a search has failed to reach."""
        self._enclosures = 0
        self._has_run_forward = False
        self._sought_below: UpperBound | None = None
        self._searches: dict[tuple[Objective, float], BackwardSearch] = {}
        """They go on where they stopped, for as long as the template stays as it is."""

    # From outside

    def enclose(self) -> Iterator[str]:
        """Refines the template until that gains nothing or meets the goal, and hands it in."""
        self._enclosures += 1
        self._searches = {}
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
        if self._proof is None or not self._templates.bounded:
            return False
        return size_of(self._frame, NORM, self._proof.maximum(NORM)) > size * (1 + self._precision / 2)

    def _refine(self) -> Generator[str, None, float | None]:
        """Returns the greatest norm that it sees: infinity if it seeks none, None if nothing is bounded."""
        templates, knowledge = self._templates, self._knowledge
        sizes: list[float] = []
        sizes_by_cuts: list[float] = []
        while True:
            yield from templates.solve(self._goal.effort)
            if not templates.bounded:
                knowledge.stopped = (
                    reasons.NO_BOUNDED_SET if knowledge.best is None else reasons.TOO_ILL_CONDITIONED
                )
                return None
            corners = self._worst_corners()
            sizes.append(sum(own[0].size for own in corners.values() if own))
            may_be_exact = templates.has_faces and templates.simple and self._enclosures == 1
            stalled = _stalled(sizes, options.STALLED_ROUNDS, self._least_gain)
            if may_be_exact or self._would_settle(corners) or knowledge.out_of_effort:
                break
            # With clamps or holds, floats may fail on a finer template, so the first one is kept in hand.
            if knowledge.best is None and (self._goal.eager or knowledge.problem.dynamics.keys):
                self._hand_in()
            yield f"{len(templates.template.rows)} normals"
            near_the_top = self._near_the_top(corners)
            if stalled or not templates.add_normals(near_the_top, self._least_gain):
                sizes, sizes_by_cuts = [], [*sizes_by_cuts, sizes[-1]]
                cuts_stalled = _stalled(sizes_by_cuts, options.STALLED_CUTS, self._precision / 2)
                if cuts_stalled or not self._cut_cells(near_the_top):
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
        self._proof = self._templates.proof(list(self._goal.limits) or knowledge.reported)
        if self._proof is None:
            knowledge.stopped = reasons.TOO_ILL_CONDITIONED
        elif self._templates.template.network.is_split:
            knowledge.add_union(UpperBound(self._proof))
        else:
            knowledge.add_convex(UpperBound(self._proof))

    def _cut_cells(self, corners: Sequence[Corner]) -> bool:
        return self._templates.curved and self._templates.cut_cells(
            corners, self._precision * options.CUT_GAIN_SHARE
        )

    def _cut_for_witnesses(self) -> bool:
        witnesses = map(self._knowledge.witnesses.get, self._knowledge.open_levels())
        lassos = [witness for witness in witnesses if isinstance(witness, Lasso)]
        return self._templates.cut_cells_at(
            [contact for lasso in lassos for contact in lasso.curved_contacts()]
        )

    def upper_bound_has_changed(self) -> bool:
        """Since runs were last sought."""
        return self._knowledge.best is not self._sought_below

    def may_go_on(self) -> bool:
        knowledge = self._knowledge
        return self._templates.bounded and not (
            knowledge.settled or knowledge.out_of_effort or knowledge.stopped
        )

    def tighten(self) -> Iterator[str]:
        """Where the search for a real run got stuck, the template holds states that no run reaches."""
        templates, gain = self._templates, self._least_gain
        corners = self._near_the_top(self._worst_corners()) + self._dead_ends
        changed = templates.add_normals(corners, gain)
        if templates.curved:
            changed |= self._cut_for_witnesses() or (not changed and self._cut_cells(corners))
        if not changed and not self._goal.convex_only:
            changed = templates.split_nodes(corners, gain)
        if changed:
            self._patience *= options.PATIENCE_AFTER_A_CHANGE
            if templates.curved:
                self._out_of_reach = {}
            yield from self.enclose()
        elif self._knowledge.problem.dynamics.kernel is not None:
            self._knowledge.stopped = reasons.ONE_TAP_HULL
        elif self._searches_closed:
            self._knowledge.stopped = reasons.HULL_OVERSTATES if self._goal.convex_only else reasons.NO_WAY_ON
        else:
            self._patience *= 2

    # From inside

    @property
    def _planner(self) -> Planner:
        if self._last_planner is None or self._last_planner.system is not self._templates.inner:
            self._last_planner = Planner(self._templates.inner, self._frame, self._effort)
        return self._last_planner

    def seek_first_witnesses(self) -> Iterator[str]:
        """So that there is a lower bound from the start."""
        planner, problem = self._planner, self._knowledge.problem
        initial = [] if problem.initial_is_state else [v for p in initial_pieces(problem) for v in p.vertices]
        for objective in self._knowledge.objectives if initial else ():
            worst = InitialError(objective, max(initial, key=objective.value))
            self._knowledge.add_witness(worst, planner.system)
        if not planner.system.properties.star_shaped:
            yield from self._run_forward()
            return
        for objective in self._knowledge.objectives:
            aim = (
                np.eye(problem.dimension)[0]
                if objective.direction is None
                else direction(objective.direction)
            )
            plans = (Plan(start, (), move) for start, move, _ in planner.system.entries)
            lasso = next(filter(None, (planner.solve(plan, aim, objective) for plan in plans)), None)
            if lasso is not None:
                self._knowledge.add_witness(lasso, planner.system)
        yield "starting"

    def _run_forward(self) -> Iterator[str]:
        """Once is enough, since it does not depend on the template."""
        if self._has_run_forward:
            return
        self._has_run_forward, planner, knowledge = True, self._planner, self._knowledge
        search = ForwardSearch(planner.system, self._frame, knowledge.objectives, self._effort)
        for objective, plan, aim in search.plans():
            estimate = planner.estimate(plan, aim, turning=objective == NORM)
            if lasso := estimate and planner.solve(plan, estimate.aim, objective):
                knowledge.add_witness(lasso, planner.system)
        yield "trying runs"

    def find_witnesses(self) -> Iterator[str]:
        """Just below the upper bound, and ever nearer to it. If that fails, further down for a start."""
        knowledge = self._knowledge
        if not self.may_go_on():
            return
        has_failed_before = self._sought_below is not None
        if has_failed_before or not self._planner.system.properties.star_shaped:
            yield from self._run_forward()
        actions = Actions(self._planner.system, self._templates.template)
        self._dead_ends, self._searches_closed, self._sought_below = [], True, knowledge.best
        for objective in knowledge.open_levels():
            corners = self._templates.corners(objective)
            while (
                corners
                and objective in knowledge.open_levels()
                and not (knowledge.settled or knowledge.out_of_effort)
            ):
                upper, scale, bracket = self._bracket(objective, corners)
                if bracket <= options.FINEST_PRECISION / 10:
                    break
                gap = max(min(options.FIRST_GAP, bracket / 4), self._precision / 2)
                if self._goal.limits:
                    gap = min(options.GAP_ABOVE_A_LIMIT, bracket / 2)
                found = self._seek(actions, objective, corners, upper - gap * scale, gap, nearest=True)
                yield "looking for a worst run"
                if not found:
                    yield from self._seek_lower(actions, objective, corners, gap)
                    break

    def equal_witness_is_worth_a_try(self) -> bool:
        """An exact template is worth an equal lower bound, even if a run has already met the tolerance."""
        knowledge, proof = self._knowledge, self._proof
        if self._goal.limits or knowledge.problem.dynamics.kernel is not None or not knowledge.settled:
            return False
        leads = proof is not None and knowledge.best is not None and knowledge.best.enclosure is proof
        return bool(leads and proof and proof.exact and knowledge.witnesses[NORM].value < proof.maximum(NORM))

    def seek_equal_witness(self) -> Iterator[str]:
        if corners := self._templates.corners(NORM):
            actions, gap = Actions(self._planner.system, self._templates.template), options.FIRST_GAP
            self._seek(actions, NORM, corners, corners[0].size * (1 - gap), gap, nearest=False)
        yield "looking for a worst run"

    def _seek_lower(
        self, actions: Actions, objective: Objective, corners: Sequence[Corner], failed_gap: float
    ) -> Iterator[str]:
        """Halfway, in orders of magnitude, between the gap that has failed and the one that is known.

        A level with no way back at all is soon seen to be so, and then the next one is tried at once.
        """
        knowledge, limits = self._knowledge, self._goal.limits
        while not knowledge.out_of_effort:
            upper, scale, bracket = self._bracket(objective, corners)
            failed = max(failed_gap, (upper - self._out_of_reach.get(objective, upper)) / scale)
            worthwhile = bracket > options.WORTH_BISECTING * failed
            if not limits and not (worthwhile and knowledge.problem.dynamics.kernel is None):
                return
            gap = bracket * options.JUST_ABOVE_A_LIMIT if limits else sqrt(failed * bracket)
            level = upper - gap * scale
            found = self._seek(actions, objective, corners, level, gap, nearest=False)
            if not found:
                self._out_of_reach[objective] = level
            self._searches_closed &= bool(limits)
            yield "looking for a worst run"
            if found or limits or not self._searches[objective, level].exhausted:
                return

    def _bracket(self, objective: Objective, corners: Sequence[Corner]) -> tuple[float, float, float]:
        """The upper bound, the scale that gaps are shares of, and the share down to what is worth beating."""
        knowledge, upper = self._knowledge, corners[0].size
        if knowledge.best is not None:
            upper = min(upper, size_of(self._frame, objective, knowledge.best.enclosure.maximum(objective)))
        beaten = [knowledge.witnesses[objective].value] if objective in knowledge.witnesses else []
        beaten += [self._goal.limits[objective]] if self._goal.limits else []
        lower = size_of(self._frame, objective, max(beaten)) if beaten else -inf
        template = self._templates.template
        scale = (
            abs(upper)
            if objective == NORM
            else float(np.abs(template.offsets[template.alive]).max() + abs(upper)) / 2
        )
        return upper, scale or 1, min((upper - lower) / (scale or 1), 1)

    def _seek(
        self,
        actions: Actions,
        objective: Objective,
        corners: Sequence[Corner],
        level: float,
        gap: float,
        *,
        nearest: bool,
    ) -> bool:
        """Whether it finds a better witness that reaches the level."""
        key = objective, level
        if objective != NORM and self._is_exact_in_many_dimensions():
            vertex = singled_out(self._templates.template, corners[0])
            corners, level = [vertex], vertex.size - (corners[0].size - level) * options.SHARE_AT_A_VERTEX
        aims: list[Floats] = []
        for corner in corners:
            if (
                corner.size > level
                and len(aims) < (options.MOST_AIMS if objective == NORM else 1)
                and all(corner.size * (corner.aim @ aim) < level for aim in aims)
            ):
                aims.append(corner.aim)
        if key not in self._searches:
            enough = level + (gap - self._precision / 2) * abs(level) if not self._goal.limits else level
            target = Target(aims, level, gap, min(gap, self._precision), objective == NORM, enough=enough)
            self._searches[key] = BackwardSearch(self._templates.template, actions, self._planner, target)
            self._searches[key].guess(corners[0])
        search = self._searches[key]
        until = min(self._effort.spent + self._patience, self._goal.effort)
        while not (search.found or search.exhausted) and self._effort.spent < until:
            search.advance()
        search.polish()
        known, best = self._knowledge.witnesses.get(objective), search.best
        lasso = best and self._planner.solve(best.plan, best.aim, objective)
        if best and lasso and self._proof and self._proof.exact and not self._goal.limits:
            endless = self._planner.solve(best.plan.with_endless_slides(), best.aim, objective)
            lasso = endless if endless is not None and endless.value > lasso.value else lasso
        better = lasso is not None and (known is None or lasso.value > known.value)
        if lasso is not None:
            self._knowledge.add_witness(lasso, self._planner.system)
        if nearest and not (better and search.found):
            self._dead_ends += search.dead_ends()
        self._searches_closed &= (search.exhausted or search.found) and not better
        return better and search.found

    def _is_exact_in_many_dimensions(self) -> bool:
        state_is_error = self._knowledge.problem.dynamics.state_is_error
        return bool(self._templates.has_faces and state_is_error and self._proof and self._proof.exact)

    def minimality_is_worth_a_try(self) -> bool:
        knowledge, convex = self._knowledge, self._knowledge.convex
        wanted = (
            not self._goal.limits and knowledge.problem.convex and knowledge.problem.dynamics.kernel is None
        )
        shown = convex is not None and convex.minimality is None and convex.enclosure is self._proof
        return bool(wanted and shown and self._proof and self._proof.exact)

    def show_minimality(self) -> Iterator[str]:
        assert self._proof is not None
        runs = runs_to_vertices(self._templates.template, self._planner, self._proof)
        if runs is not None:
            self._knowledge.add_convex(UpperBound(self._proof.whole(), runs))
        yield "looking for runs to all vertices"


def _stalled(sizes: Sequence[float], rounds: int, share: float) -> bool:
    """Whether so many of the last rounds have together gained no more than this share."""
    return len(sizes) > rounds and sizes[-1 - rounds] - sizes[-1] <= share * abs(sizes[-1])
