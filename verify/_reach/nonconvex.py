"""Grows the minimal set without taking hulls, as a union of polytopes that are all really reachable."""

from collections.abc import Iterator, Sequence

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import covered, hull_of
from .._geometry.vectors import bits
from .courses import Leg
from .facts import Covered, Fact, Slid, Stepped, slide, steps
from .loops import Loop, as_legs, period
from .stages import Stage

_MEMORY = 24


class UnionGrowth:
    def __init__(self, stage: Stage, hints: Sequence[Loop], enclosure: Polyhedron) -> None:
        self._stage, self._hints, self._enclosure = stage, list(hints), enclosure
        self.facts: list[Fact] = []
        self._fresh: list[Fact] = []
        self._rounds = 0

    @property
    def pieces(self) -> list[Polyhedron]:
        return [fact.body for fact in self.facts]

    @property
    def longest(self) -> int:
        return max(bits(v) for piece in self.pieces for v in piece.vertices)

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

    def round(self) -> Iterator[None]:
        """Step and slide from the pieces that are new."""
        self._rounds += 1
        fresh, self._fresh = self._fresh, []
        for source in sorted(fresh, key=lambda fact: -fact.age):
            if source in self.facts:
                for loop in self._loops(source):
                    if self.absorb(slide(source, loop)) and loop not in self._hints and len(loop.word) > 1:
                        self._hints.append(loop)
                for fact in steps(source, self._stage.moves):
                    if not covered(fact.body, self.pieces):
                        self.absorb(slide(fact, self._stage.loops.resting([fact.move])))
                        self.absorb(fact)
                yield
        for fact in list(self.facts):
            if covered(fact.body, [other.body for other in self.facts if other is not fact]):
                self.facts.remove(fact)

    @property
    def closed(self) -> bool:
        return not self._fresh

    def _loops(self, fact: Fact) -> list[Loop]:
        loops, found = self._stage.loops, list(self._hints)
        legs: list[Leg] = []
        while len(legs) < _MEMORY:
            if isinstance(fact, Covered):
                fact = max(fact.parts, key=lambda part: part.age)
            elif isinstance(fact, Stepped | Slid):
                action = fact.move if isinstance(fact, Stepped) else fact.loop
                legs += reversed(as_legs(action, fact.source.body, fact.body))
                fact = fact.source  # type: ignore[assignment]  # no hull is ever a source here
            else:
                break
        recent = list(
            dict.fromkeys(move for leg in legs for move in leg.moves if move.name in self._stage.groups)
        )
        found += [
            loops.resting(recent[:count]) for count in range(2, min(len(recent), fact.body.space + 1) + 1)
        ]
        if (cycle := period(legs)) and all(
            move.name in self._stage.groups for leg in cycle for move in leg.moves
        ):
            found.append(loops.cycle(cycle[::-1], self._enclosure))
        return list(dict.fromkeys(found))
