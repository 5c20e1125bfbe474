"""The steps of `schedule.py` that find real runs in floats, led by the template's worst errors."""

from collections.abc import Generator, Iterator, Sequence
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from ..._system.dynamics import initial_pieces
from .. import options, reasons
from ..enclosures import ProvedPolyhedra
from ..knowledge import InitialError, Knowledge, UpperBound
from ..numeric.batch import Floats
from ..numeric.frame import direction
from ..objectives import NORM, Objective
from ..templates.corners import Corner, singled_out, tips
from ..templates.upper_bounds import Templates
from .actions import Actions
from .backward import BackwardSearch, Target
from .climbing import Climber, Progress
from .forward import ForwardSearch
from .minimality import runs_to_vertices
from .plans import Lasso, Plan, Planner, size_of
from .stepping import Stepper


class _Failure(NamedTuple):
    """Of a backward search."""

    gap: float
    is_final: bool
    """Whether all ways back have closed up, so that no other search will reach its level either."""


class WitnessSteps:
    def __init__(self, knowledge: Knowledge, templates: Templates) -> None:
        self._knowledge, self._goal, self._effort = knowledge, knowledge.goal, knowledge.effort
        self._templates = templates
        self._frame = templates.template.network.frame
        self._precision = self._goal.precision
        self._last_planner: Planner | None = None
        self._chance = np.random.default_rng(0)
        self._patience = options.FIRST_PATIENCE
        """The effort that one search for a run may take."""
        self.dead_ends: list[Corner] = []
        """Where the last searches got stuck."""
        self._searches_closed = False
        """Whether the last searches all ended with nothing better, so that more patience is no use."""
        self._out_of_reach: dict[Objective, float] = {}
        """The least level that a search has failed to reach."""
        self._has_run_forward = False
        self._climbs = 0
        self._best_lassos: dict[Objective, Lasso] = {}
        self._sought_below: UpperBound | None = None
        self._searches: dict[tuple[Objective, float], BackwardSearch] = {}
        self._searched_revision = templates.revision

    @property
    def _proof(self) -> ProvedPolyhedra | None:
        return self._templates.proof

    def upper_bound_has_changed(self) -> bool:
        """Since runs were last sought."""
        return self._knowledge.best is not self._sought_below

    def may_go_on(self) -> bool:
        knowledge = self._knowledge
        return self._templates.bounded and not (
            knowledge.settled or knowledge.out_of_effort or knowledge.stopped
        )

    def prepare_to_go_on(self, *, template_changed: bool) -> None:
        """After searches that fell short. If nothing is left to try, the knowledge is told why."""
        knowledge = self._knowledge
        if template_changed:
            self._patience *= options.PATIENCE_AFTER_A_CHANGE
            if self._templates.curved:
                self._out_of_reach = {}
        elif knowledge.problem.dynamics.kernel is not None:
            knowledge.stopped = reasons.ONE_TAP_HULL
        elif self._searches_closed:
            knowledge.stopped = reasons.HULL_OVERSTATES if self._goal.convex_only else reasons.NO_WAY_ON
        else:
            self._patience *= 2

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
        if not self._has_run_forward:
            self._has_run_forward = True
            yield from self.try_runs()

    def try_runs(self) -> Iterator[str]:
        planner, knowledge = self._planner, self._knowledge
        search = ForwardSearch(
            Stepper(planner.system, self._frame, self._effort), knowledge.objectives, self._effort
        )
        for objective, plan, aim in search.plans():
            self._hand_in(plan, aim, objective)
        yield "trying runs"

    def _hand_in(self, plan: Plan, aim: Floats, objective: Objective) -> None:
        """Or the best of its variants. Of equal ones the shortest makes for the smallest certificate."""
        planner, best = self._planner, None
        for each in plan.variants() if planner.system.properties.star_shaped else [plan]:
            above = -inf if best is None else best.size + options.FINEST_PRECISION * abs(best.size)
            best = planner.estimate(each, aim, turning=objective == NORM, above=above) or best
        if lasso := best and planner.solve(best.plan, best.aim, objective):
            self._add(lasso)

    def _add(self, lasso: Lasso) -> None:
        best = self._best_lassos.get(lasso.objective)
        if best is None or lasso.value > best.value:
            self._best_lassos[lasso.objective] = lasso
        self._knowledge.add_witness(lasso, lasso.planner.system)

    def _is_open(self, objective: Objective) -> bool:
        knowledge = self._knowledge
        return objective in knowledge.open_levels() and not (knowledge.settled or knowledge.out_of_effort)

    def _climb(self, objective: Objective, corners: Sequence[Corner]) -> Iterator[str]:
        """As often as the patience allows, since each climb goes another way."""
        patience = self._patience * options.PATIENCES_TO_CLIMB
        last_start = self._effort.spent + patience
        stepper = Stepper(self._planner.system, self._frame, self._effort)
        peaks = tips(self._templates.template, corners[0])
        while self._is_open(objective) and self._effort.spent < last_start:
            upper, scale, bracket = self._bracket(objective, corners)
            shortfall = bracket / 4 if self._goal.limits else self._precision / 2
            # A refutation lists its cycles' passes, which needs room. From zero there is plenty.
            needs_room = self._goal.limits and not self._planner.system.properties.star_shaped
            room = options.CLIMBING_ROOM if needs_room else None
            climber = Climber(self._planner, stepper, self._chance, self._effort, shortfall, room)
            known = None if self._climbs % 2 else self._best_lassos.get(objective)  # it may be a dead end
            rounds = climber.climb(self._next_route(peaks), corners[0], upper - shortfall * scale, known)
            yield from self._follow(rounds, objective, min(last_start + patience, self._goal.effort))

    def _follow(self, rounds: Iterator[Progress | None], objective: Objective, until: float) -> Iterator[str]:
        """Hands in the last run of a climb. If the search may be stopped, also those that are a leap."""
        pending = None
        for progress in rounds:
            pending, known = progress or pending, self._knowledge.witnesses.get(objective)
            lower = size_of(self._frame, objective, known.value) if known else 0
            if pending and self._goal.eager and pending.error > options.LEAP * max(lower, options.LONG_SET):
                self._hand_in(pending.plan, pending.aim, objective)
                pending = None
            yield "climbing"
            if self._effort.spent > until or not self._is_open(objective):
                break
        if pending and not self._knowledge.settled:
            self._hand_in(pending.plan, pending.aim, objective)
        yield "climbing"

    def _next_route(self, peaks: Sequence[Floats]) -> list[Floats]:
        """Every other one goes by way of another tip, since the straight way up may have a gap."""
        detours, is_detour = divmod(self._climbs, 2)
        self._climbs += 1
        straight, others = list(peaks[:1]), peaks[1:]
        return [others[detours % len(others)], *straight] if is_detour and others else straight

    def find_witnesses(self) -> Iterator[str]:
        """Just below the upper bound, and ever nearer to it. If that fails, further down for a start."""
        knowledge = self._knowledge
        if not self.may_go_on():
            return
        has_failed_before = self._sought_below is not None
        if has_failed_before or not self._planner.system.properties.star_shaped:
            yield from self._run_forward()
        actions = Actions(self._planner.system, self._templates.template)
        self.dead_ends, self._searches_closed, self._sought_below = [], True, knowledge.best
        for objective in knowledge.open_levels():
            if corners := self._templates.corners(objective):
                yield from self._pursue(actions, objective, corners)

    def _pursue(self, actions: Actions, objective: Objective, corners: Sequence[Corner]) -> Iterator[str]:
        """Backward, and if that neither arrives nor closes up, by climbing."""
        is_long, dimension = np.linalg.norm(corners[0].state) > options.LONG_SET, self._frame.affine_dim
        # In a long set above the plane, the backward search mostly succeeds by its first guess or not at all.
        patience = self._patience * (options.PATIENCE_BEFORE_CLIMBING if is_long and dimension > 2 else 1)
        failure = yield from self._seek_near(actions, objective, corners, patience)
        lacks_guesses = dimension > 2 and not self._planner.system.properties.star_shaped
        runs_count = self._knowledge.problem.dynamics.kernel is None  # with a kernel, a run is no image
        if failure and not failure.is_final and (is_long or lacks_guesses) and dimension > 1 and runs_count:
            yield from self._climb(objective, corners)
            if patience < self._patience:
                failure = yield from self._seek_near(actions, objective, corners, self._patience)
        if failure and self._goal.limits:
            yield from self._seek_above_the_limit(actions, objective, corners, failure.gap)
        elif failure:
            yield from self._seek_lower(actions, objective, corners, failure.gap)

    def _seek_near(
        self, actions: Actions, objective: Objective, corners: Sequence[Corner], patience: float
    ) -> Generator[str, None, _Failure | None]:
        """Backward from ever nearer to the upper bound."""
        while corners and self._is_open(objective):
            upper, scale, bracket = self._bracket(objective, corners)
            if bracket <= options.FINEST_PRECISION / 10:
                break
            gap = max(min(options.FIRST_GAP, bracket / 4), self._precision / 2)
            if self._goal.limits:
                gap = min(options.GAP_ABOVE_A_LIMIT, bracket / 2)
            level = upper - gap * scale
            found = self._seek(actions, objective, corners, level, gap, patience, nearest=True)
            yield "looking for a worst run"
            if not found:
                return _Failure(gap, self._is_exhausted(objective, level, gap))
        return None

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
            self._seek(
                actions, NORM, corners, corners[0].size * (1 - gap), gap, self._patience, nearest=False
            )
        yield "looking for a worst run"

    def _seek_lower(
        self, actions: Actions, objective: Objective, corners: Sequence[Corner], failed_gap: float
    ) -> Iterator[str]:
        """Halfway, in orders of magnitude, between the gap that has failed and the one that is known.

        A level with no way back at all is soon seen to be so, and then the next one is tried at once.
        """
        while self._is_open(objective) and self._knowledge.problem.dynamics.kernel is None:
            upper, scale, bracket = self._bracket(objective, corners)
            failed = max(failed_gap, (upper - self._out_of_reach.get(objective, upper)) / scale)
            if bracket <= options.WORTH_BISECTING * failed:
                return
            gap = sqrt(failed * bracket)
            level = upper - gap * scale
            found = self._seek(actions, objective, corners, level, gap, self._patience, nearest=False)
            if not found:
                self._out_of_reach[objective] = level
            self._searches_closed = False
            yield "looking for a worst run"
            if found or not self._is_exhausted(objective, level, gap):
                return

    def _seek_above_the_limit(
        self, actions: Actions, objective: Objective, corners: Sequence[Corner], failed_gap: float
    ) -> Iterator[str]:
        """Just above it. If too many states lead there, halfway up too, where they are fewer."""
        upper, scale, bracket = self._bracket(objective, corners)
        for gap in (bracket * options.JUST_ABOVE_A_LIMIT, sqrt(failed_gap * bracket)):
            level = upper - gap * scale
            if not self._is_open(objective):
                return
            found = self._seek(actions, objective, corners, level, gap, self._patience, nearest=False)
            yield "looking for a worst run"
            if found or self._is_exhausted(objective, level, gap):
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
        patience: float,
        *,
        nearest: bool,
    ) -> bool:
        """Whether it finds a better witness that reaches the level."""
        if (search := self._search_at(objective, level, gap)) is not None:
            search.read_template()
        else:
            search = self._searches[objective, level] = self._new_search(
                actions, objective, corners, level, gap
            )
        until = min(self._effort.spent + patience, self._goal.effort)
        while not (search.found or search.exhausted) and self._effort.spent < until:
            search.advance()
        search.polish()
        known, best = self._knowledge.witnesses.get(objective), search.best
        lasso = best and self._planner.solve_somehow(best.plan, best.aim, objective)
        if best and lasso and self._proof and self._proof.exact and not self._goal.limits:
            endless = self._planner.solve(best.plan.with_endless_slides(), best.aim, objective)
            lasso = endless if endless is not None and endless.value > lasso.value else lasso
        better = lasso is not None and (known is None or lasso.value > known.value)
        if lasso is not None:
            self._add(lasso)
        if nearest and not (better and search.found):
            self.dead_ends += search.dead_ends()
        self._searches_closed &= (search.exhausted or search.found) and not better
        return better and search.found

    def _search_at(self, objective: Objective, level: float, gap: float) -> BackwardSearch | None:
        """One that is under way at about this level. It outlasts new normals, but no split and no cut."""
        if self._searched_revision != self._templates.revision:
            self._searches, self._searched_revision = {}, self._templates.revision
        for (own_objective, own_level), search in self._searches.items():
            if own_objective == objective and abs(own_level - level) <= options.SAME_LEVEL * gap * abs(level):
                return search
        return None

    def _is_exhausted(self, objective: Objective, level: float, gap: float) -> bool:
        search = self._search_at(objective, level, gap)
        return search is not None and search.exhausted

    def _new_search(
        self, actions: Actions, objective: Objective, corners: Sequence[Corner], level: float, gap: float
    ) -> BackwardSearch:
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
        enough = level + (gap - self._precision / 2) * abs(level) if not self._goal.limits else level
        target = Target(aims, level, gap, min(gap, self._precision), objective == NORM, enough=enough)
        search = BackwardSearch(self._templates.template, actions, self._planner, target)
        search.guess(corners[0])
        return search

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
