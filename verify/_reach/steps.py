"""The steps and conditions of `schedule.py`: each runs one method, and hands its result to the knowledge."""

from collections.abc import Iterator, Sequence

from .._geometry.vectors import Number
from .._model.errors import InternalError
from .._system.system import System
from . import options
from .enclosures import Enclosure, Regions
from .inner.facts import Source
from .inner.search import ExactSearch
from .knowledge import Knowledge, UpperBound
from .objectives import NORM
from .templates import Templates


class Search:
    """The work on one system. Witnesses need real moves, and upper bounds must hold for the `outer` ones."""

    def __init__(self, knowledge: Knowledge, system: System, outer: System, *, moves_are_real: bool) -> None:
        if not ExactSearch.applies_to(system):
            raise InternalError("no method of the search applies to these dynamics")
        self._knowledge, self._goal = knowledge, knowledge.goal
        self._system, self._outer, self._real = system, outer, moves_are_real
        self._exact = ExactSearch(system)
        self._templates = Templates(system, self._goal.tolerance)
        self._searched_early = False
        self._fixed_point: Enclosure | None = None

    # From inside

    @property
    def closed(self) -> bool:
        """Whether the hulls have stopped growing. They are then the least that this system's moves keep."""
        return self._fixed_point is not None

    def take_first_step(self) -> Iterator[str]:
        """So that there is a lower bound from the start."""
        for objective in self._knowledge.objectives:
            self._knowledge.add_witness(self._exact.first_witness(objective))
        yield "starting"

    def grow(self) -> Iterator[str]:
        """Rounds of steps and slides, until the hulls close or templates are the better tool."""
        exact, first_time = self._exact, self._templates.attempts == 0
        rounds = 0
        while exact.grow():
            rounds += 1
            if self._real and first_time and rounds == 1:
                self._take_witnesses_at_hand()
            yield f"round {rounds}, {exact.vertex_count} vertices"
            in_a_hurry = self._goal.limits or self._goal.eager
            if self._real and first_time and in_a_hurry and rounds.bit_count() == 1:
                yield from self._aim_at(Enclosure(exact.regions), [0], options.NODES_WHILE_GROWING)
            if rounds >= self._patience(first_time):
                return
        self._fixed_point = Enclosure(exact.regions)
        minimal = self._real and self._knowledge.problem.convex
        found = self._as_upper_bound(exact.regions, exact.hulls if minimal else None)
        if found is not None:
            self._knowledge.add_convex(found)
        # In the plane the witness follows at once, and one check of both is cheaper than a check of each.
        if self._goal.limits or not (exact.planar and self._real):
            yield "found a fixed point"

    def _patience(self, first_time: bool) -> int:
        if not self._exact.planar:
            size = self._exact.vertex_count
            return next(rounds for most, rounds in options.ROUNDS_ABOVE_THE_PLANE if size <= most)
        if not first_time:
            return options.ROUNDS_AFTER_CYCLES
        at_rest = self._system.problem.dynamics.state_is_error
        return options.ROUNDS_WITH_SLIDES if at_rest else options.ROUNDS_BEFORE_CYCLES

    def _as_upper_bound(
        self, fixed_point: Regions, minimality: Sequence[Sequence[Source]] | None
    ) -> UpperBound | None:
        """A fixed point of this system's moves, if the outer moves keep it too."""
        enclosure = Enclosure(dict(zip(self._outer.modes, fixed_point.values(), strict=True)))
        if self._system is self._outer or enclosure.is_invariant():
            return UpperBound(enclosure, minimality)
        return None

    def cycles_may_close_it(self) -> bool:
        exact_moves = self._real and self._system is self._outer
        return exact_moves and self._exact.planar and self._templates.attempts <= options.CYCLE_SEARCHES

    def discover_cycles(self) -> Iterator[str]:
        templates = self._templates
        repeated = templates.attempts > 1
        for _ in self._exact.discover_cycles(templates.latest, templates.landmarks(), repeated=repeated):
            yield "closing cycles"

    def union_is_wanted(self) -> bool:
        """Whether it is asked for, or hulls may overstate the answer and a union has a chance to close."""
        problem = self._knowledge.problem
        if not problem.convex:
            return True
        if problem.dimension > 1 and self._system is not self._outer:
            return False  # what inner cells reach is not kept by the outer ones
        if not self._knowledge.settled:
            return self._exact.planar or self.closed or bool(self._goal.limits)
        # The norm is tight, but on a line a hull of states that lie apart may still widen the other end.
        apart = problem.initial is not None or len(self._system.modes) > 1
        reported = not (self._goal.convex_only or self._goal.limits)
        return reported and problem.dimension == 1 and apart and not self._system.properties.star_shaped

    def grow_without_hulls(self) -> Iterator[str]:
        knowledge, unions = self._knowledge, []
        for union in self._exact.unions():
            yield from union.run()
            unions.append(union)
            for objective in knowledge.objectives:
                knowledge.add_witness(union.witness(objective))
        if all(union.closed for union in unions):
            regions = {union.component.mode: union.pieces for union in unions}
            minimality = None if knowledge.problem.convex else [union.facts for union in unions]
            knowledge.union = self._as_upper_bound(regions, minimality)
        yield "done without hulls"

    # From outside

    def enclose_by_templates(self) -> Iterator[str]:
        templates = self._templates
        templates.enclose({mode: hull for mode, (hull,) in self._exact.regions.items()})
        if templates.succeeded and self._system is self._outer:
            self._knowledge.add_convex(UpperBound(templates.latest))
        yield f"enclosure {templates.attempts}"

    def templates_are_done(self) -> bool:
        if self.closed or self._templates.attempts >= options.MOST_ENCLOSURES:
            return True
        if self.cycles_may_close_it():
            return False  # the minimal set is worth more than a bracket
        least_gain = max(self._goal.tolerance * options.STALLED_SHARE_OF_TOLERANCE, options.STALLED_GAIN)
        stalled = self._templates.gained_little(
            self._knowledge.open_levels(), options.STALLED_ENCLOSURES, least_gain
        )
        return self._knowledge.settled or stalled

    def refine_templates(self) -> bool:
        """False if another attempt would give nothing new."""
        refined = self._templates.refine(self._knowledge.open_levels(), everywhere=self._exact.planar)
        cycles_deserve_another_try = self.cycles_may_close_it() and self._templates.attempts == 1
        return refined or cycles_deserve_another_try

    def finer_cells_may_help(self) -> bool:
        dimension = self._knowledge.problem.dimension
        curved = self._system is not self._outer and dimension > 1
        moves = sum(len(mode.moves) for mode in self._outer.modes)
        return curved and not self._knowledge.settled and moves * dimension <= options.MOST_MOVES_TO_REFINE

    # Witnesses

    def _take_witnesses_at_hand(self) -> None:
        for objective in self._knowledge.objectives:
            for witness in self._exact.witnesses_at_hand(objective):
                self._knowledge.add_witness(witness)

    def enclosure_has_just_steadied(self) -> bool:
        """While an enclosure still shrinks, its worst corner is not real, and no search can reach it."""
        if self.closed or self._searched_early or not self._real or self._knowledge.settled:
            return False
        levels = self._knowledge.open_levels()
        return self._templates.succeeded and self._templates.gained_little(levels, 1, options.STEADY_GAIN)

    def find_witnesses_early(self) -> Iterator[str]:
        self._searched_early = True
        yield from self._aim_at(self._templates.latest, [options.SMALL_GAP], options.NODES_EARLY)

    def witnesses_are_wanted(self) -> bool:
        """A fixed point is worth an equal lower bound, even if the tolerance is met."""
        has_open_bracket = bool(self._templates.invariant) and not self._knowledge.settled
        return self._real and (self.closed or has_open_bracket)

    def find_witnesses(self) -> Iterator[str]:
        if self._fixed_point is not None:
            yield from self._aim_at(self._fixed_point, options.GAPS_BELOW_A_FIXED_POINT, options.NODES)
            return
        enclosure = self._templates.invariant[-1]
        upper, lower = enclosure.maximum(NORM), self._knowledge.witnesses[NORM].value
        tolerated = upper * self._goal.tolerance / (upper - lower) if upper > lower else 0
        first_gap = min(max(tolerated, options.TINY_GAP), options.GAPS_TO_FALL_BACK_ON[0])
        nodes = options.NODES if self._exact.planar else options.NODES_ABOVE_THE_PLANE
        yield from self._aim_at(enclosure, sorted({first_gap, *options.GAPS_TO_FALL_BACK_ON}), nodes)

    def _aim_at(self, enclosure: Enclosure, gaps: Sequence[Number], nodes: int) -> Iterator[str]:
        """Seeks witnesses near the enclosure's worst errors. Each gap is the share that may stay open."""
        knowledge, limits = self._knowledge, self._goal.limits
        for objective in limits or [NORM]:
            upper = enclosure.maximum(objective)
            lower = limits.get(objective, knowledge.witnesses[objective].value)
            if upper <= lower:
                continue
            for gap in options.GAPS_ABOVE_A_LIMIT if limits else gaps:
                budget = nodes if gap else min(nodes, options.NODES_FOR_A_CORNER)
                witness = self._exact.find_witness(
                    enclosure, objective, upper - (upper - lower) * gap, budget
                )
                if witness is not None:
                    knowledge.add_witness(witness)
                yield "looking for a worst run"
                if witness is not None and not limits:
                    break
