"""Grows the minimal set without taking hulls, as a union of polytopes that are all really reachable.

This is the paper's iteration g or f on the new pieces alone, with loops accelerated. Every piece is a fact
that rests on no hull. So the union lies in every closed invariant set, and is the minimal one if it closes.
"""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.unions import covered, hull_of
from ..._geometry.vectors import bits
from ..._runs.stages import RepeatedWord
from ..objectives import Objective
from .components import Component
from .facts import CoverFact, Fact, HullOfFacts, StartFact, StepFact, slide, steps
from .loops import Loop, as_path, period
from .witnesses import Witness, best_witness

_UNION_ROUNDS = 39
"""A union that has not closed by then is creeping."""
_PLANAR_PIECES, _SOLID_PIECES = 48, 12
"""The cost of a test for cover grows steeply with the number of pieces, above the plane most of all."""
_PLANAR_EXTRA_BITS, _SOLID_EXTRA_BITS = 1000, 100
"""How much longer than those of the convex set a union's numbers may get before it counts as creeping."""
_UNION_HISTORY = 24
"""How many of the words that led to a piece are searched for a period."""
_SECONDS_A_PIECE = 5e-5
"""What `Effort` charges for a fact, for each piece of the union and each axis squared."""


class UnionGrowth:
    def __init__(
        self, component: Component, entering: Sequence[Fact], hints: Sequence[Loop], hull: Polyhedron
    ) -> None:
        """Runs come to the component in the states `entering`. The rest comes from the convex search."""
        self.component, self._entering, self._hull = component, entering, hull
        known_loops = (*hints, *component.loops.cycles.values())
        self._hints = [loop for loop in known_loops if component.mode.has_all(loop.word)]
        self.facts: list[Fact] = []
        self._fresh: list[Fact] = []
        for source in entering:
            for fact in [source] if component.cyclic else steps(source, component.moves):
                self._absorb(fact)
        self.closed = not component.cyclic

    @property
    def pieces(self) -> list[Polyhedron]:
        return [fact.body for fact in self.facts]

    def witness(self, objective: Objective) -> Witness:
        sources = self.facts if self.component.cyclic else self._entering
        return best_witness(sources, self.component.moves, objective)

    def run(self) -> Iterator[str]:
        """Step and slide from the pieces that are new, until there are none or the union grows unwieldy."""
        rounds = 0
        while not self.closed and rounds < _UNION_ROUNDS:
            rounds += 1
            fresh, self._fresh = self._fresh, []
            for source in sorted(fresh, key=lambda fact: -fact.serial):
                if source not in self.facts:
                    continue  # a later piece has swallowed it
                for _ in self._advance(source):
                    yield f"without hulls, round {rounds}, {len(self.facts)} pieces"
                    if self._unwieldy() or self.component.effort.is_spent:
                        return
            self._drop_covered()
            self.closed = not self._fresh

    def _absorb(self, fact: Fact | None) -> bool:
        """Add a fact, joined with every piece with which its hull adds nothing. True when it is new."""
        self.component.effort.spent += _SECONDS_A_PIECE * len(self.facts) * self._hull.ambient_dim**2
        if fact is None or covered(fact.body, self.pieces):
            return False
        self._keep(fact)
        joined = self._widened(fact.body)
        if not joined <= fact.body:
            self._keep(CoverFact(joined, [part for part in self.facts if part.body & joined]))
        self._fresh.append(self.facts[-1])
        return True

    def _keep(self, fact: Fact) -> None:
        self.facts = [other for other in self.facts if not other.body <= fact.body] + [fact]

    def _widened(self, newest: Polyhedron) -> Polyhedron:
        """A large convex part of the union that holds its newest piece."""
        pieces = self.pieces
        whole = hull_of(pieces)
        if covered(whole, pieces):
            return whole
        for piece in reversed(pieces[:-1]):
            both = newest | piece
            if covered(both, pieces):
                newest = both
        return newest

    def _drop_covered(self) -> None:
        for fact in list(self.facts):
            if covered(fact.body, [other.body for other in self.facts if other is not fact]):
                self.facts.remove(fact)

    def _unwieldy(self) -> bool:
        planar = self._hull.affine_dim <= 2
        most_pieces = _PLANAR_PIECES if planar else _SOLID_PIECES
        extra_bits = _PLANAR_EXTRA_BITS if planar else _SOLID_EXTRA_BITS
        longest = max(map(bits, self._hull.vertices)) + extra_bits
        return len(self.facts) > most_pieces or max(map(bits, self.facts[-1].body.vertices)) > longest

    def _advance(self, source: Fact) -> Iterator[None]:
        """Yields whenever the union has grown."""
        for loop in self._loops_to_try(source):
            if self._absorb(slide(source, loop)):
                if loop not in self._hints:
                    self._hints.append(loop)
                yield
        for step in steps(source, self.component.moves):
            if not covered(step.body, self.pieces):
                self._absorb(slide(step, self.component.loops.resting([step.move])))
                self._absorb(step)
                yield

    def _loops_to_try(self, source: Fact) -> list[Loop]:
        """The known ones, and those that the latest moves on the way to a piece suggest."""
        loops, history = self.component.loops, self._history(source)
        recent = list(dict.fromkeys(move for part in history for move in part.moves))
        most_cells = min(len(recent), source.body.ambient_dim + 1)
        found = [*self._hints, *(loops.resting(recent[:cells]) for cells in range(2, most_cells + 1))]
        repeated = period(history)[::-1]
        cycle = loops.learn_cycle(repeated, source.body, self._hull) if repeated else None
        return list(dict.fromkeys(found if cycle is None else [*found, cycle]))

    def _history(self, fact: Fact) -> list[RepeatedWord]:
        """The words of this component that led to a fact, the latest first."""
        history: list[RepeatedWord] = []
        while len(history) < _UNION_HISTORY and not isinstance(fact, StartFact):
            if isinstance(fact, CoverFact):
                fact = max(fact.parts, key=lambda part: part.serial)
                continue
            assert not isinstance(fact.source, HullOfFacts)
            action = fact.move if isinstance(fact, StepFact) else fact.loop
            history += reversed(as_path(action, fact.source.body, fact.body))
            fact = fact.source
        return list(takewhile(lambda part: self.component.mode.has_all(part.moves), history))
