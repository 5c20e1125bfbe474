"""The steps of `schedule.py` that work in exact polyhedra, with the conditions for taking them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from ..._geometry.vectors import Number, Vector, signed_axes
from ..._system.system import Mode
from .. import options, reasons
from ..enclosures import Enclosure, Regions
from ..knowledge import Knowledge, UpperBound
from ..objectives import NORM
from ..widening import coarse_invariant, longest_bits
from .facts import Source
from .plain import reachable
from .search import ExactSearch


class ExactSteps:
    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge, self._goal = knowledge, knowledge.goal
        self._inner, self._outer = knowledge.systems
        """They are one object where the moves are exact."""
        self.applicable = ExactSearch.applies_to(self._inner)
        """Whether the system has the properties that slides and cycles need."""
        self._growths = self._cycle_searches = 0
        self._fixed_point: Enclosure | None = None
        self._has_enclosed_coarsely = False
        self.closed = False
        """Whether the hulls have stopped growing, and the outer moves keep them too."""

    @cached_property
    def _exact(self) -> ExactSearch:
        return ExactSearch(self._inner)

    @property
    def modes(self) -> list[Mode]:
        return self._inner.modes

    @property
    def _move_count(self) -> int:
        return sum(len(mode.moves) for mode in self.modes)

    def seek_first_witnesses(self) -> Iterator[str]:
        """So that there is a lower bound from the start."""
        for objective in self._knowledge.objectives:
            self._knowledge.add_witness(self._exact.first_witness(objective), self._inner)
        yield "starting"

    # Hulls

    def should_grow_first(self) -> bool:
        """Above the plane a round is costly and the hulls seldom close, so only small problems begin here."""
        dimension = self._inner.affine_dim
        is_small = dimension <= 2 or (dimension == 3 and self._move_count <= options.FEW_MOVES)
        return self.applicable and is_small

    def has_little_to_show(self) -> bool:
        """It has only its first step, and with curved cells the template will be long in coming."""
        return self.applicable and not self._growths and self._inner is not self._outer

    def should_grow_last(self) -> bool:
        """A larger problem may close as well, if its errors stay about as small as its requests.

        And where floats have found no run anywhere near the bound, slides give a better lower one.
        """
        best = self._knowledge.convex
        if not self.applicable or self._growths or self._goal.limits or best is None:
            return False
        if (
            self._inner.affine_dim > options.MOST_AXES_TO_GROW
            or self._move_count > options.MOST_MOVES_TO_GROW
        ):
            return False
        upper, witness = best.enclosure.maximum(NORM), self._knowledge.witnesses.get(NORM)
        if witness is not None and upper > options.WIDE_BRACKET**2 * witness.value:
            return True
        return bool(upper <= (options.SMALL_ERRORS * self._width) ** 2)

    @cached_property
    def _width(self) -> Number:
        """Of the widest requests."""
        requests = [device.requests for device in self._inner.devices.values()]
        return max(max(axis) - min(axis) for each in requests for axis in zip(*each.vertices, strict=True))

    def grow(self) -> Iterator[str]:
        """Rounds of steps and slides, until the hulls close or other methods are more promising."""
        exact, first_time, rounds = self._exact, not self._growths, 0
        self._growths += 1
        while exact.grow():
            rounds += 1
            if first_time and rounds == 1:
                self._take_witnesses_at_hand()
            yield f"round {rounds}, {exact.vertex_count} vertices"
            is_long = rounds * self._move_count >= options.STEPS_BEFORE_INTERIM_WITNESSES
            in_a_hurry = self._goal.limits or (self._goal.eager and is_long)
            is_power_of_two = rounds.bit_count() == 1  # so these searches take ever less of the work
            if first_time and in_a_hurry and exact.planar and is_power_of_two:
                yield from self._aim_at(Enclosure(exact.regions), [0], options.NODES_WHILE_GROWING)
            if rounds >= self._most_rounds(first_time):
                return
        self._fixed_point = Enclosure(exact.regions)
        found = self._as_upper_bound(exact.regions, exact.hulls if self._knowledge.problem.convex else None)
        if found is not None:
            self.closed = True
            self._knowledge.add_convex(found)
        # In the plane the witness follows at once, and one check of both is cheaper than a check of each.
        if self._goal.limits or not exact.planar:
            yield "found a fixed point"

    def _most_rounds(self, first_time: bool) -> int:
        if not self._exact.planar:
            size = self._exact.vertex_count
            return next(rounds for most, rounds in options.ROUNDS_ABOVE_THE_PLANE if size <= most)
        if not first_time:
            return options.ROUNDS_AFTER_CYCLES
        slides_suffice = self._inner.problem.dynamics.state_is_error
        return options.ROUNDS_WITH_SLIDES if slides_suffice else options.ROUNDS_BEFORE_CYCLES

    def _as_upper_bound(
        self, fixed_point: Regions, minimality: Sequence[Sequence[Source]] | None
    ) -> UpperBound | None:
        """A fixed point of the inner moves, if the outer moves keep it too."""
        enclosure = Enclosure(dict(zip(self._outer.modes, fixed_point.values(), strict=True)))
        if self._inner is self._outer or enclosure.is_invariant():
            return UpperBound(enclosure, minimality)
        return None

    def cycles_may_close_it(self) -> bool:
        """Whether growth in the plane has stopped short of a fixed point that would be an upper bound."""
        if not self._growths or self._fixed_point is not None or self._inner is not self._outer:
            return False
        return self._exact.planar and self._cycle_searches < options.CYCLE_SEARCHES

    def discover_cycles(
        self, sketch: tuple[Enclosure, Mapping[Mode, Sequence[Vector]]] | None
    ) -> Iterator[str]:
        """The sketch is a rough enclosure with its *landmarks*: points that are likely true vertices."""
        self._cycle_searches += 1
        if sketch is not None:
            for _ in self._exact.discover_cycles(*sketch, repeated=self._cycle_searches > 1):
                yield "closing cycles"

    # Unions

    def plain_steps_are_wanted(self) -> bool:
        """Where slides do not apply. They cost little, and may save chasing a corner that is not real."""
        return not self.applicable and self._hulls_may_overstate()

    def take_plain_steps(self) -> Iterator[str]:
        if (regions := reachable(self._outer)) is not None:
            self._knowledge.add_union(UpperBound(Enclosure(regions, self._outer)))
        yield "done without hulls"

    def union_is_wanted(self) -> bool:
        return self.applicable and self._hulls_may_overstate()

    def _hulls_may_overstate(self) -> bool:
        """And a union has a chance to close. Also true if a union is what the problem asks for."""
        knowledge, problem = self._knowledge, self._knowledge.problem
        if not problem.convex:
            return True
        if self._goal.convex_only and not (self.applicable and self._growths):
            return False
        if problem.dimension > 1 and self._inner is not self._outer:
            return False  # what inner cells reach is not kept by the outer ones
        if not knowledge.settled:
            return self._inner.affine_dim <= 2 or self.closed
        # The norm is tight, but on a line a hull of states that lie apart may still widen the other end.
        apart = problem.initial is not None or len(self.modes) > 1
        reported = not (self._goal.convex_only or self._goal.limits)
        return (
            reported
            and self.applicable
            and problem.dimension == 1
            and apart
            and not self._inner.properties.star_shaped
        )

    def grow_without_hulls(self) -> Iterator[str]:
        knowledge, unions = self._knowledge, []
        if not self._growths:
            yield from self.grow()
        for union in self._exact.unions():
            yield from union.run()
            unions.append(union)
            for objective in knowledge.objectives:
                knowledge.add_witness(union.witness(objective), self._inner)
        if all(union.closed for union in unions):
            pieces = {union.component.mode: union.pieces for union in unions}
            minimality = None if knowledge.problem.convex else [union.facts for union in unions]
            if (found := self._as_upper_bound(pieces, minimality)) is not None:
                knowledge.add_union(found)
        yield "done without hulls"

    # Where floats fall short

    def floats_found_no_bound(self) -> bool:
        return self._knowledge.best is None and not (self._knowledge.settled or self._knowledge.out_of_effort)

    def long_numbers_leave_a_gap(self) -> bool:
        """Floats may then have blurred the small ones, and exact methods have not had their turn."""
        knowledge = self._knowledge
        is_open = not (knowledge.settled or knowledge.out_of_effort or self._has_enclosed_coarsely)
        return is_open and not self.applicable and longest_bits(self._outer) > options.BITS_OF_A_FLOAT

    def enclose_coarsely(self) -> Iterator[str]:
        self._has_enclosed_coarsely = True
        yield "seeking a bounded set in exact numbers"
        if self.applicable and not self._growths and self._inner.affine_dim <= options.MOST_AXES_TO_GROW:
            yield from self.grow()
        if self.closed:
            self._knowledge.stopped = reasons.TOO_ILL_CONDITIONED
            yield from self.find_witnesses()
        elif (regions := coarse_invariant(self._outer)) is not None:
            if self._knowledge.best is None:
                self._knowledge.stopped = reasons.ONLY_COARSE
            self._knowledge.add_convex(UpperBound(Enclosure(regions, self._outer)))
            yield "found an invariant set"

    def errors_are_far(self) -> bool:
        """Floats have given up, or a far clamp or a slow leak may let a long drift build up."""
        knowledge, best = self._knowledge, self._knowledge.best
        if knowledge.settled or self.applicable:
            return False
        if knowledge.stopped or best is None or NORM not in knowledge.witnesses:
            return True
        near = self._width**2 or knowledge.witnesses[NORM].value
        return bool(best.enclosure.maximum(NORM) > options.FAR_ERRORS**2 * near)

    def try_greedy_runs(self) -> Iterator[str]:
        from ..runs.greedy import greedy_runs  # only a search that has loaded NumPy gets here

        knowledge, best = self._knowledge, self._knowledge.best
        aims = [best.enclosure.worst_error(NORM)] if best else []
        aims += signed_axes(knowledge.problem.dimension)
        for course in greedy_runs(self._inner, aims, knowledge.objectives):
            knowledge.add_witness(course, self._inner)
        yield "trying runs"

    # Witnesses

    def _take_witnesses_at_hand(self) -> None:
        for objective in self._knowledge.objectives:
            for witness in self._exact.witnesses_at_hand(objective):
                self._knowledge.add_witness(witness, self._inner)

    def find_witnesses(self) -> Iterator[str]:
        """A fixed point is worth an equal lower bound, even if the tolerance is met."""
        assert self._fixed_point is not None
        gaps = options.GAPS_BELOW_A_FIXED_POINT if self._exact.planar else [0]
        yield from self._aim_at(
            self._fixed_point, gaps, options.NODES if self._exact.planar else options.NODES_FOR_A_CORNER
        )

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
                    knowledge.add_witness(witness, self._inner)
                yield "looking for a worst run"
                if witness is not None and not limits:
                    break
