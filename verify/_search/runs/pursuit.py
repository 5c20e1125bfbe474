"""Steers the searches for real runs: the level that each aims at, its patience, and its exact result."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from ..._runs.pictures import runs_are_images
from ..._system.moves import Contact
from ..knowledge import FINEST_PRECISION, Knowledge
from ..numeric.batch import Floats
from ..numeric.frame import size_of
from ..objectives import NORM, Objective
from ..templates.corners import Corner, singled_out, tips
from ..templates.upper_bounds import Templates
from .actions import Actions
from .backward import BackwardSearch, Target
from .beams import Beam
from .climbing import LONG_SET, Climber, Progress
from .loops import Orbit
from .orbits import highest_orbits, likely_cycles
from .plans import Estimate, Plan, PlannedLasso, Planner
from .stepping import BatchStepper

_WORTH_BISECTING = 1.2
"""A level between one that failed and the lower bound is tried if their gaps differ by this factor."""
_FIRST_GAP, _GAP_ABOVE_A_LIMIT = 3e-4, 1e-3
"""How far below the upper bound a run is sought. Nearer, the polytopes get thin; further, they get many."""
_NO_GAP = FINEST_PRECISION / 10
"""Floats find no level between bounds that are so near."""
_JUST_ABOVE_A_LIMIT = 0.9
"""If that fails above a limit, this share of the way down to the limit."""
_FIRST_PATIENCE, _PATIENCE_AFTER_A_CHANGE = 2.0, 1.15
"""The effort for one search for a run. It doubles whenever the template cannot be tightened."""
_SAME_LEVEL = 0.01
"""A search goes on, instead of a new one, if their levels differ by less than this share of the gap."""
_SHARE_AT_A_VERTEX = 0.01
"""Of a gap below a facet, what is left of it when the search aims at one vertex of that facet instead."""
_MOST_AIMS = 3
"""How many of the worst corners one search starts from."""
_STURDIER_SLIDES = (2**14, 2**8, 2**4)
"""If a plan has no exact solution, its slides are cut to so many passes."""
_LEAP = 4
"""A run on the way is worth solving exactly if it is so many times as good as the best, or halves the gap."""
_PATIENCES_TO_CLIMB, _PATIENCE_BEFORE_CLIMBING = 2, 0.25
"""In a long set: the effort for climbs, and for a backward search before them, in shares of the patience."""
_PATIENCE_WHILE_SPARSE = 0.4
"""The same share where nodes are split freely. Once they are tight, a run is soon found."""
_ORBITS, _LEAST_PROGRESS = 3, 0.99
"""So many are continued. A way into one is sought if it would leave no more than this share of the gap."""
_CLIMBING_ROOM = 2.0**-12
"""To refute a limit, cycles must be able to pause at least so far inside their guards."""


class _Failure(NamedTuple):
    """Of a backward search."""

    corners: Sequence[Corner]
    gap: float
    is_final: bool
    """Whether all ways back have closed up, so that no other search will reach its level either."""


class Pursuit:
    def __init__(self, knowledge: Knowledge, templates: Templates) -> None:
        self._knowledge, self._goal, self._effort = knowledge, knowledge.goal, knowledge.effort
        self._templates = templates
        self._frame = templates.template.network.frame
        self._precision = self._goal.precision
        self._last_planner: Planner | None = None
        self._actions: Actions | None = None
        """Of the template as it was when this round began."""
        self._chance = np.random.default_rng(0)
        self.patience = _FIRST_PATIENCE
        """The effort that one search for a run may take."""
        self.failures: dict[Objective, _Failure] = {}
        """Of this round's searches near the upper bound."""
        self.dead_ends: list[Corner] = []
        """Where they got stuck."""
        self.has_closed_up = False
        """Whether all searches of this round ended with nothing better, so that more patience is no use."""
        self._out_of_reach: dict[Objective, float] = {}
        """The least level that a search has failed to reach."""
        self._climbs = 0
        self._ways_in: dict[tuple[int, ...], Plan | None] = {}
        self._best_lassos: dict[Objective, PlannedLasso] = {}
        self._searches: dict[tuple[Objective, float], BackwardSearch] = {}
        self._searched_revision = templates.revision

    @property
    def _is_exact(self) -> bool:
        return self._templates.proof is not None and self._templates.proof.exact

    @property
    def planner(self) -> Planner:
        if self._last_planner is None or self._last_planner.system is not self._templates.inner:
            self._last_planner = Planner(self._templates.inner, self._frame, self._effort)
        return self._last_planner

    def template_has_changed(self) -> None:
        self.patience *= _PATIENCE_AFTER_A_CHANGE
        if self._templates.curved:
            self._out_of_reach = {}

    def contacts(self) -> list[Contact]:
        """Of the best runs for the objectives that are still open."""
        witnesses = map(self._knowledge.witnesses.get, self._knowledge.open_levels())
        lassos = [witness for witness in witnesses if isinstance(witness, PlannedLasso)]
        return [contact for lasso in lassos for contact in lasso.contacts()]

    def run_forward(self) -> None:
        """A beam from the start states, along the aim of the worst corner."""
        stepper = BatchStepper(self.planner.system, self._frame, self._effort)
        for corner in self._templates.corners(NORM)[:1]:
            beam = Beam(
                stepper, np.random.default_rng(0), corner.aim, stepper.start_places, stepper.start_states
            )
            beam.advance()
            if trace := beam.worst_trace():
                *words, last = stepper.moves.words(trace.moves)
                start = stepper.start_at(trace.places[0])
                self._hand_in_a_variant(Plan(start, tuple(words), last.moves[0]), corner.aim, NORM)

    def _hand_in_a_variant(self, plan: Plan, aim: Floats, objective: Objective) -> None:
        """The best. Of equal ones the shortest makes for the smallest certificate."""
        planner, best = self.planner, None
        for each in dict.fromkeys(plan.variants()) if planner.system.properties.star_shaped else [plan]:
            above = -inf if best is None else best.size + FINEST_PRECISION * abs(best.size)
            best = planner.estimate(each, aim, turning=objective == NORM, above=above) or best
        if best:
            self._hand_in(best.plan, best.aim, objective)

    def _hand_in(self, plan: Plan, aim: Floats, objective: Objective) -> PlannedLasso | None:
        """Solves it exactly, with shorter slides if floats overlook a guard that a tiny stride breaks."""
        plans = dict.fromkeys([plan, *map(plan.with_at_most, _STURDIER_SLIDES)])
        lasso = next(filter(None, (self.planner.solve(each, aim, objective) for each in plans)), None)
        if lasso is None:
            return None
        if self._is_exact and not self._goal.limits and (endless := plan.with_endless_slides()) != plan:
            to_the_rim = self.planner.solve(endless, aim, objective)
            lasso = to_the_rim if to_the_rim and to_the_rim.value > lasso.value else lasso
        best = self._best_lassos.get(objective)
        if best is None or lasso.value > best.value:
            self._best_lassos[objective] = lasso
        self._knowledge.add_witness(lasso, self.planner.system)
        return lasso

    def _is_open(self, objective: Objective) -> bool:
        """Not if the template would meet the goal as soon as it is proved."""
        levels, templates = self._knowledge.open_levels(), self._templates
        if not (self._knowledge.is_open and objective in levels):
            return False
        return templates.is_proved or not templates.keeps(objective, levels[objective])

    def _is_long(self, corners: Sequence[Corner]) -> bool:
        return bool(np.linalg.norm(corners[0].state) > LONG_SET)

    def climb(self) -> Iterator[str]:
        """Where the backward search neither arrives nor closes up. It then gets the rest of its patience."""
        is_solid = self._frame.affine_dim > 2
        lacks_guesses = is_solid and not self.planner.system.properties.star_shaped
        for objective, (corners, _, is_final) in list(self.failures.items()):
            if not is_final and (self._is_long(corners) or lacks_guesses):
                yield from self._climb(objective, corners)
                if is_solid and self._is_long(corners):
                    yield from self._seek_near(objective, corners, self.patience)

    def _climb(self, objective: Objective, corners: Sequence[Corner]) -> Iterator[str]:
        """As often as the patience allows, since each climb goes another way."""
        patience = self.patience * _PATIENCES_TO_CLIMB
        may_start, may_go_on = self._effort.allowance(patience), self._effort.allowance(2 * patience)
        stepper = BatchStepper(self.planner.system, self._frame, self._effort)
        peaks = tips(self._templates.template, corners[0])
        while self._is_open(objective) and may_start():
            upper, scale, bracket = self._bracket(objective, corners)
            shortfall = bracket / 4 if self._goal.limits else self._precision / 2
            # A refutation lists its cycles' passes, which needs room. From zero there is plenty.
            needs_room = self._goal.limits and not self.planner.system.properties.star_shaped
            room = _CLIMBING_ROOM if needs_room else None
            climber = Climber(self.planner, stepper, self._chance, self._effort, shortfall, room)
            known = None if self._climbs % 2 else self._best_lassos.get(objective)  # it may be a dead end
            rounds = climber.climb(self._next_route(peaks), corners[0], upper - shortfall * scale, known)
            yield from self._follow(rounds, objective, upper, may_go_on)

    def _follow(
        self, rounds: Iterator[Progress | None], objective: Objective, upper: float, lasts: Callable[[], bool]
    ) -> Iterator[str]:
        """Hands in the last run of a climb. If the search may be stopped, also those that are a leap."""
        pending = handed_in = None
        for progress in rounds:
            pending = progress if progress and progress is not handed_in else pending
            known = self._knowledge.witnesses.get(objective)
            lower = size_of(self._frame, objective, known.value) if known else 0
            leap = min(_LEAP * max(lower, LONG_SET), (lower + upper) / 2)
            if pending and self._goal.eager and pending.error > leap:
                self._hand_in_a_variant(pending.plan, pending.aim, objective)
                pending, handed_in = None, pending
            yield "climbing"
            if not (lasts() and self._is_open(objective)):
                break
        if pending and not self._knowledge.settled:
            self._hand_in_a_variant(pending.plan, pending.aim, objective)
        yield "climbing"

    def _next_route(self, peaks: Sequence[Floats]) -> list[Floats]:
        """Every other one goes by way of another tip, since the straight way up may have a gap."""
        detours, is_detour = divmod(self._climbs, 2)
        self._climbs += 1
        straight, others = list(peaks[:1]), peaks[1:]
        return [others[detours % len(others)], *straight] if is_detour and others else straight

    def seek_near_the_bound(self) -> Iterator[str]:
        """Begins a round."""
        self._actions = Actions(self.planner.system, self._templates.template)
        self.failures, self.dead_ends, self.has_closed_up = {}, [], True
        for objective in self._knowledge.open_levels():
            if corners := self._templates.corners(objective):
                # In a long set above the plane, it mostly succeeds by its first guess or not at all.
                is_brief = self._frame.affine_dim > 2 and self._is_long(corners)
                share = _PATIENCE_BEFORE_CLIMBING if is_brief else 1
                share = _PATIENCE_WHILE_SPARSE if self._templates.template.is_sparse else share
                yield from self._seek_near(objective, corners, self.patience * share)

    def try_orbits(self) -> Iterator[str]:
        """Cycles that the backward search has not got far enough to see, or that stay below its level."""
        for objective, (corners, gap, _) in self.failures.items():
            upper, scale, _ = self._bracket(objective, corners)
            search = self._search_at(objective, upper - gap * scale, gap)
            tops = [
                (search.continued(orbit, top) if search else top, orbit, top)
                for orbit, top in islice(self.orbits_near(corners[0], objective), _ORBITS)
            ]
            for best, orbit, top in sorted(tops, key=lambda each: -each[0].size):
                is_better = best.size > upper - self._bracket(objective, corners)[2] * scale * _LEAST_PROGRESS
                if is_better and self._is_open(objective) and (stem := self._way_into(orbit, top, objective)):
                    plan = Plan(stem.start, (*stem.stages, *best.plan.stages[1:]), best.plan.last)
                    if not self._hand_in(plan, best.aim, objective):
                        self._hand_in(stem, top.aim, objective)
                    yield "looking for a worst run"

    def orbits_near(self, corner: Corner, objective: Objective) -> Iterator[tuple[Orbit, Estimate]]:
        template = self._templates.template
        words = likely_cycles(template, corner, self._templates.way_to(corner))
        return highest_orbits(self.planner, template.network, words, corner.aim, turning=objective == NORM)

    def _way_into(self, orbit: Orbit, top: Estimate, objective: Objective) -> Plan | None:
        """From a start state to the top of the orbit. It is sought only once."""
        if (word := tuple(orbit.moves)) not in self._ways_in:
            assert self._actions is not None
            level = top.size - _FIRST_GAP * abs(top.size)
            target = Target([top.aim], level, _FIRST_GAP, self._precision, objective == NORM)
            search = BackwardSearch(self._templates.template, self._actions, self.planner, target)
            search.end_in(orbit)
            self._advance(search, self.patience * _PATIENCE_WHILE_SPARSE)
            self._ways_in[word] = search.best.plan if search.best else None
        return self._ways_in[word]

    def seek_further_down(self) -> Iterator[str]:
        seek = self._seek_above_the_limit if self._goal.limits else self._seek_lower
        for objective, failure in self.failures.items():
            yield from seek(objective, failure.corners, failure.gap)

    def _seek_near(self, objective: Objective, corners: Sequence[Corner], patience: float) -> Iterator[str]:
        """Backward from ever nearer to the upper bound."""
        self.failures.pop(objective, None)
        while self._is_open(objective):
            upper, scale, bracket = self._bracket(objective, corners)
            if bracket <= _NO_GAP:
                break
            gap = max(min(_FIRST_GAP, bracket / 4), self._precision / 2)
            if self._goal.limits:
                gap = min(_GAP_ABOVE_A_LIMIT, bracket / 2)
            level = upper - gap * scale
            found = self._seek(objective, corners, level, gap, patience, nearest=True)
            yield "looking for a worst run"
            if not found:
                self.failures[objective] = _Failure(corners, gap, self._is_exhausted(objective, level, gap))
                return

    def _seek_lower(
        self, objective: Objective, corners: Sequence[Corner], failed_gap: float
    ) -> Iterator[str]:
        """Halfway, in orders of magnitude, between the gap that has failed and the one that is known.

        A level with no way back at all is soon seen to be so, and then the next one is tried at once.
        """
        while self._is_open(objective) and runs_are_images(self._knowledge.problem):
            upper, scale, bracket = self._bracket(objective, corners)
            failed = max(failed_gap, (upper - self._out_of_reach.get(objective, upper)) / scale)
            if bracket <= _WORTH_BISECTING * failed:
                return
            gap = sqrt(failed * bracket)
            level = upper - gap * scale
            found = self._seek(objective, corners, level, gap, self.patience, nearest=False)
            if not found:
                self._out_of_reach[objective] = level
            self.has_closed_up = False
            yield "looking for a worst run"
            if found or not self._is_exhausted(objective, level, gap):
                return

    def _seek_above_the_limit(
        self, objective: Objective, corners: Sequence[Corner], failed_gap: float
    ) -> Iterator[str]:
        """Just above it. If too many states lead there, halfway up too, where they are fewer."""
        upper, scale, bracket = self._bracket(objective, corners)
        for gap in (bracket * _JUST_ABOVE_A_LIMIT, sqrt(failed_gap * bracket)):
            level = upper - gap * scale
            if bracket <= _NO_GAP or not self._is_open(objective):
                return
            found = self._seek(objective, corners, level, gap, self.patience, nearest=False)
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
        scale = abs(upper) if objective == NORM else (self._templates.template.size + abs(upper)) / 2
        return upper, scale or 1, min((upper - lower) / (scale or 1), 1)

    def _seek(
        self,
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
            search = self._searches[objective, level] = self._new_search(objective, corners, level, gap)
        self._advance(search, patience)
        search.polish()
        known, best = self._knowledge.witnesses.get(objective), search.best
        lasso = best and self._hand_in(best.plan, best.aim, objective)
        better = lasso is not None and (known is None or lasso.value > known.value)
        if nearest and not (better and search.found):
            self.dead_ends += search.dead_ends()
        self.has_closed_up &= (search.exhausted or search.found) and not better
        return better and search.found

    def _advance(self, search: BackwardSearch, patience: float) -> None:
        lasts = self._effort.allowance(patience)
        while not (search.found or search.exhausted) and lasts():
            search.advance()

    def _search_at(self, objective: Objective, level: float, gap: float) -> BackwardSearch | None:
        """One that is under way at about this level. It outlasts new normals, but no split and no cut."""
        if self._searched_revision != self._templates.revision:
            self._searches, self._searched_revision = {}, self._templates.revision
        for (own_objective, own_level), search in self._searches.items():
            if own_objective == objective and abs(own_level - level) <= _SAME_LEVEL * gap * abs(level):
                return search
        return None

    def _is_exhausted(self, objective: Objective, level: float, gap: float) -> bool:
        search = self._search_at(objective, level, gap)
        return search is not None and search.exhausted

    def _new_search(
        self, objective: Objective, corners: Sequence[Corner], level: float, gap: float
    ) -> BackwardSearch:
        if objective != NORM and self._is_exact_in_many_dimensions():
            vertex = singled_out(self._templates.template, corners[0])
            corners, level = [vertex], vertex.size - (corners[0].size - level) * _SHARE_AT_A_VERTEX
        aims: list[Floats] = []
        for corner in corners:
            if (
                corner.size > level
                and len(aims) < (_MOST_AIMS if objective == NORM else 1)
                and all(corner.size * (corner.aim @ aim) < level for aim in aims)
            ):
                aims.append(corner.aim)
        enough = level + (gap - self._precision / 2) * abs(level) if not self._goal.limits else level
        target = Target(aims, level, gap, min(gap, self._precision), objective == NORM, enough=enough)
        assert self._actions is not None
        search = BackwardSearch(self._templates.template, self._actions, self.planner, target)
        search.guess(corners[0])
        return search

    def _is_exact_in_many_dimensions(self) -> bool:
        state_is_error = self._knowledge.problem.dynamics.state_is_error
        return self._templates.has_faces and state_is_error and self._is_exact
