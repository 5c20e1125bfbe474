"""Grows the minimal convex invariant set of one component from inside.

This is the iteration G or F of Bernstein, Bouman and Le Boudec, updated in place and with loops accelerated.
Only facts are ever added, so the hull lies in every closed convex invariant set. When a whole round of steps
stays inside it, it is invariant too, and so minimal.
"""

from collections.abc import Iterator, Sequence
from itertools import compress

from ..._geometry.polyhedron import Polyhedron, which_hold
from ..._geometry.vectors import Number, Vector, bits, dot
from ..._system.moves import Move
from .. import switches
from .boundary import facts_at_corner
from .cell_groups import groups_that_slide, one_step_suffices
from .components import Component
from .facts import Fact, HullOfFacts, SlideFact, StepFact, origin, slide, steps, word_of
from .loops import Loop

_VERTEX_BITS_PER_CORNER = 2
"""Allowed on top, since each vertex of a chain along the boundary is a little longer than the last."""
_ROUNDS_PER_DOUBLING = 3
"""How often the longest vertex allowed doubles, so that no true one is passed over for ever."""
_MANY_VERTICES = 40
"""From here on, it is cheaper to work on a polygon corner by corner than as a whole."""
_VISITS_PER_VERTEX = 8
"""How long one walk along the boundary may be. It must end even if a corner creeps."""
_SECONDS_A_VERTEX = 2e-6
"""What `Effort` charges for a fact, for each vertex of the hull and each axis squared."""


class ConvexGrowth:
    def __init__(self, component: Component, vertex_bits: int, reach: Number | None = None) -> None:
        """A round ends early once a coordinate is beyond the `reach`."""
        self._reach, self.has_run_off = reach, False
        self._component, self._loops = component, component.loops
        self._hull: HullOfFacts | None = None
        self._owners: dict[Vector, Fact] = {}
        self._visited: set[Vector] = set()
        """The corners that walks along the boundary have dealt with."""
        self._rounds = 0
        self._vertex_bits = vertex_bits
        self._passed_over_a_vertex = False
        self.real: list[Fact] = []
        """Some of the facts that rest on no hull."""
        self.moving: list[Vector] = []
        """Points that the last round's steps reached for the first time."""

    @property
    def hull(self) -> HullOfFacts:
        assert self._hull is not None
        return self._hull

    @property
    def facts(self) -> list[Fact]:
        """Those that give the hull its vertices."""
        return list(dict.fromkeys(self._owners[vertex] for vertex in self.hull.body.vertices))

    def useful_loops(self) -> list[Loop]:
        loops = dict.fromkeys(fact.loop for fact in self.facts if isinstance(fact, SlideFact))
        return [loop for loop in loops if self._component.mode.has_all(loop.word)]

    def absorb(self, fact: Fact | None, *, whole: bool = False) -> bool:
        """Add a fact. True when it reaches beyond what was known.

        Unless it is wanted `whole`, vertices with long numbers are passed over.
        """
        if fact is None:
            return False
        known = self._hull.body if self._hull else fact.body
        self._component.effort.spent += _SECONDS_A_VERTEX * len(known.vertices) * known.ambient_dim**2
        if self._hull and fact.body <= known:
            return False
        vertices: Sequence[Vector] = fact.body.vertices
        if self._hull and not whole:
            longest = self._vertex_bits + _VERTEX_BITS_PER_CORNER * len(self._visited)
            vertices = [vertex for vertex in vertices if bits(vertex) <= longest]
            self._passed_over_a_vertex |= len(vertices) < len(fact.body.vertices)
        for vertex in vertices:
            self._owners.setdefault(vertex, fact)
            self.has_run_off |= self._reach is not None and max(map(abs, vertex)) > self._reach
        body = self._hull.body.including(vertices) if self._hull else fact.body
        self._hull = HullOfFacts(body, self._owners)
        return True

    def round(self) -> bool:
        """Step and slide in every cell. False when no step leads out of the hull."""
        before = self.hull.body
        self._rounds += 1
        self._passed_over_a_vertex = False
        if self._rounds == 1 and before.ambient_dim > 2 and switches.is_on("cell-groups"):
            self._slide_from_start()
        active = self._step_in_every_cell()
        if not active:
            return False
        if self.has_run_off:
            return True
        useful = self.useful_loops()
        for loop in useful:
            self.absorb(slide(self.hull, loop))
        self._zigzag([v for v in self.hull.body.vertices if v not in before], active, tried=set(useful))
        has_many_corners = before.ambient_dim == 2 and len(self.hull.body.vertices) > _MANY_VERTICES
        if has_many_corners and switches.is_on("boundary-walk"):
            self._walk_the_boundary()
        doubling_is_due = self.hull.body <= before or self._rounds % _ROUNDS_PER_DOUBLING == 0
        if self._passed_over_a_vertex and doubling_is_due:
            self._vertex_bits *= 2
        return True

    def _step_in_every_cell(self) -> list[Move]:
        """Gives the moves that led out of the hull. Each of them is also repeated as far as it goes."""
        before, active, self.moving = self.hull.body, [], []
        for moves in self._component.moves_by_set:
            grown = [fact for fact in steps(self.hull, moves) if self.absorb(fact)]
            for fact in grown:
                if not self.has_run_off:
                    self.absorb(slide(self.hull, self._loops.resting([fact.move])))
                self.moving += [vertex for vertex in fact.body.vertices if vertex not in before]
                active.append(fact.move)
        return active

    def _slide_from_start(self) -> None:
        """Slide in all small groups of cells at once. This finds far corners that no vertex leads to."""
        start = self._component.starts[0]
        if one_step_suffices(self._component):
            return
        for loop in groups_that_slide(self._component, lambda: self.hull.body):
            fact = slide(start, loop)
            if fact is not None and self.absorb(fact):
                self.real = [other for other in self.real if not other.body <= fact.body] + [fact]

    def _zigzag(self, fresh: Sequence[Vector], active: Sequence[Move], tried: set[Loop]) -> None:
        """Slide each new vertex on in several cells at once, the farthest first."""
        for vertex in sorted(fresh, key=lambda v: -dot(v, v)) if switches.is_on("zigzags") else ():
            for loop in self._zigzags_at(vertex, active):
                if self.has_run_off or not self.hull.body.has_vertex(vertex):
                    break
                if loop not in tried and self._may_push(loop, vertex):
                    tried.add(loop)
                    self.absorb(slide(self.hull, loop))

    def _zigzags_at(self, vertex: Vector, active: Sequence[Move]) -> Iterator[Loop]:
        """The moves that made a vertex, with one more: an active one there, or one that made its origin."""
        fact = self._owners[vertex]
        own = list(dict.fromkeys(word_of(fact)))
        if not 0 < len(own) <= len(vertex):
            return
        can_rest_there = which_hold(vertex, [move.translation.fixed_states for move in active])
        partners = list(compress(active, can_rest_there))
        assert isinstance(fact, StepFact | SlideFact)
        if self._rounds > 1 and isinstance(fact.source, HullOfFacts):
            parents = fact.source.spanning(origin(fact, vertex))
            partners += [move for parent in parents for move in word_of(fact.source.owners[parent])]
        for move in partners:
            if move not in own and self._component.mode.has_all([*own, move]):
                yield self._loops.resting([*own, move])

    def _may_push(self, loop: Loop, vertex: Vector) -> bool:
        """A cheap test that spares most slides: of the vertex alone, where that is in the loop's region."""
        if not loop.region or loop.region <= self.hull.body:
            return False
        if vertex not in loop.region or loop.tangents is None:
            return True
        return not Polyhedron.hull([vertex], loop.tangents) & loop.region <= self.hull.body

    def _walk_the_boundary(self) -> None:
        """Work on one corner of a polygon at a time, always the farthest that has not had its turn.

        With many sets, each vertex comes from the one before by a different set, and a whole round would
        advance such a chain by a link or two.
        """
        for _ in range(_VISITS_PER_VERTEX * len(self.hull.body.vertices)):
            before = self.hull
            pending = [vertex for vertex in before.body.vertices if vertex not in self._visited]
            if self.has_run_off or not pending:
                return
            corner = max(pending, key=lambda v: dot(v, v))
            self._visited.add(corner)
            found = facts_at_corner(self._component, before, corner)
            for fact in found.outermost:
                self.absorb(fact)
            fresh = [tip for tip in found.tips if tip in self._owners and tip not in before.body]
            active = list(dict.fromkeys(move for fact in found.outermost for move in word_of(fact)))
            self._zigzag(fresh, active, tried=set())
