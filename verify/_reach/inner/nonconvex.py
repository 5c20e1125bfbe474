"""Grows the minimal set without taking hulls, as a union of polytopes that are all really reachable."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.unions import covered, hull_of
from ..._geometry.vectors import bits
from .components import Stage
from .courses import Leg
from .facts import Covered, Fact, Hull, Start, Stepped, slide, steps
from .loops import Loop, as_legs, period

_MEMORY = 24
_MOST_ROUNDS = 40
_PLANAR_LIMITS, _SOLID_LIMITS = (48, 1000), (12, 100)
"""On the number of pieces, and on how much longer their numbers get than those of the convex set."""


class UnionGrowth:
    def __init__(self, stage: Stage, before: Sequence[Fact], hints: Sequence[Loop], hull: Polyhedron) -> None:
        """`before` are the states that the stage is entered in; the rest comes from the convex search."""
        self._stage, self._enclosure = stage, hull
        self._hints = [loop for loop in (*hints, *stage.loops.cycles.values()) if stage.owns(loop.word)]
        self.facts: list[Fact] = []
        self._fresh: list[Fact] = []
        for source in before:
            for fact in [source] if stage.cyclic else steps(source, stage.moves):
                self.absorb(fact)
        self.closed = not stage.cyclic

    @property
    def pieces(self) -> list[Polyhedron]:
        return [fact.body for fact in self.facts]

    def absorb(self, fact: Fact | None) -> bool:
        """Add a fact, joined with every piece with which its hull adds nothing. True when it is new."""
        if fact is None or covered(fact.body, self.pieces):
            return False
        self.facts = [other for other in self.facts if not other.body <= fact.body] + [fact]
        parts, pieces = tuple(self.facts), self.pieces
        body = whole = hull_of(pieces)
        if not covered(whole, pieces):
            body = fact.body
            for piece in reversed(pieces[:-1]):
                body = both if covered(both := body | piece, pieces) else body
        if not body <= fact.body:
            fact = Covered(body, [part for part in parts if part.body & body])
            self.facts = [other for other in self.facts if not other.body <= body] + [fact]
        self._fresh.append(fact)
        return True

    def run(self) -> Iterator[str]:
        """Step and slide from the pieces that are new, until there are none or the union grows unwieldy."""
        for rounds in range(1, 0 if self.closed else _MOST_ROUNDS):
            fresh, self._fresh = self._fresh, []
            for source in sorted(fresh, key=lambda fact: -fact.age):
                for _ in self._advance(source) if source in self.facts else ():
                    yield f"without hulls, round {rounds}, {len(self.facts)} pieces"
                    if self._unwieldy():
                        return
            for fact in list(self.facts):
                if covered(fact.body, [other.body for other in self.facts if other is not fact]):
                    self.facts.remove(fact)
            if not self._fresh:
                self.closed = True
                return

    def _unwieldy(self) -> bool:
        pieces, extra_bits = _PLANAR_LIMITS if self._enclosure.affine_dim <= 2 else _SOLID_LIMITS
        longest = max(map(bits, self._enclosure.vertices)) + extra_bits
        return len(self.facts) > pieces or max(map(bits, self.facts[-1].body.vertices)) > longest

    def _advance(self, source: Fact) -> Iterator[None]:
        """Yields whenever the union has grown."""
        for loop in self._loops(source):
            if self.absorb(slide(source, loop)):
                self._hints += [] if loop in self._hints else [loop]
                yield
        for step in steps(source, self._stage.moves):
            if not covered(step.body, self.pieces):
                self.absorb(slide(step, self._stage.loops.resting([step.move])))
                self.absorb(step)
                yield

    def _loops(self, source: Fact) -> list[Loop]:
        """The known ones, and those that the latest moves on the way to a piece suggest."""
        stage, legs, fact = self._stage, list[Leg](), source
        while len(legs) < _MEMORY and not isinstance(fact, Start):
            if isinstance(fact, Covered):
                fact = max(fact.parts, key=lambda part: part.age)
            else:
                assert not isinstance(fact.source, Hull)
                action = fact.move if isinstance(fact, Stepped) else fact.loop
                legs += reversed(as_legs(action, fact.source.body, fact.body))
                fact = fact.source
        legs = list(takewhile(lambda leg: stage.owns(leg.moves), legs))
        recent = list(dict.fromkeys(move for leg in legs for move in leg.moves))
        slides = [
            stage.loops.resting(recent[:n]) for n in range(2, min(len(recent), fact.body.ambient_dim + 1) + 1)
        ]
        cycle = period(legs)[::-1]
        loop = stage.loops.learn_cycle(cycle, source.body, self._enclosure) if cycle else None
        return list(dict.fromkeys([*self._hints, *slides, *filter(None, [loop])]))
