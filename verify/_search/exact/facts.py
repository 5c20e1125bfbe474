"""Polytopes known to lie in the minimal set, each with the reason why.

There is a kind of fact for each rule of a certificate's derivation. checker/_rules/derivation.py says why
each rule is sound. A fact refers to its source, so that its derivation can be written down afterwards.
"""

from collections.abc import Iterator, Sequence
from itertools import count

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Vector, add, dot, scale, sub
from ..._model.problem import Name
from ..._system.moves import Move
from ..._system.translations import images
from .loops import Loop

_serials = count()


class _Known:
    def __init__(self, body: Polyhedron) -> None:
        self.body = body
        self.serial = next(_serials)
        """Larger than that of all that it rests on."""


class StartFact(_Known):
    """Runs can begin here, in the set `name`."""

    def __init__(self, body: Polyhedron, name: Name) -> None:
        super().__init__(body)
        self.name = name


class StepFact(_Known):
    """One move leads here from the source."""

    def __init__(self, body: Polyhedron, source: "Source", move: Move) -> None:
        super().__init__(body)
        self.source, self.move = source, move

    def origins(self, target: Polyhedron) -> Polyhedron:
        return self.move.translation.inverse.image(target) & self.source.body


class SlideFact(_Known):
    """Repeating a loop leads here from the source, in directions in which it can push the anchor."""

    def __init__(self, body: Polyhedron, source: "Source", loop: Loop, anchor: Vector) -> None:
        super().__init__(body)
        self.source, self.loop, self.anchor = source, loop, anchor

    def origins(self, target: Polyhedron) -> Polyhedron:
        return self.loop.sweep(target, self.anchor, backward=True) & self.source.body


class CoverFact(_Known):
    """Other facts cover it between them."""

    def __init__(self, body: Polyhedron, parts: Sequence["Fact"]) -> None:
        super().__init__(body)
        self.parts = parts


Fact = StartFact | StepFact | SlideFact | CoverFact


class HullOfFacts(_Known):
    """Its points are in every convex invariant set, but need not be reachable."""

    def __init__(self, body: Polyhedron, owners: dict[Vector, Fact]) -> None:
        super().__init__(body)
        self.owners = owners
        """The first fact that held each vertex, of this hull and of those before and after it."""

    def spanning(self, point: Vector) -> list[Vector]:
        """At most d + 1 old vertices whose hull holds the point, by Carathéodory's construction."""
        if point in self.owners and self.owners[point].serial < self.serial:
            return [point]
        found, face, rows = [], self.body.vertices, self.body.constraints
        while True:
            tight = [(a, b) for a, b in rows if dot(a, point) == b]
            face = tuple(v for v in face if all(dot(a, v) == b for a, b in tight))
            oldest = min(face, key=lambda v: self.owners[v].serial)
            found.append(oldest)
            if len(face) == 1:
                return found
            # Go straight away from that vertex, as far as a smaller face.
            away = sub(point, oldest)
            length = min((b - dot(a, point)) / dot(a, away) for a, b in rows if dot(a, away) > 0)
            point = add(point, scale(length, away))


Source = Fact | HullOfFacts


def steps(source: Source, moves: Sequence[Move]) -> Iterator[StepFact]:
    for move, image in zip(moves, images([move.translation for move in moves], source.body), strict=True):
        if image:
            yield StepFact(image, source, move)


def slide(source: Source, loop: Loop) -> SlideFact | None:
    in_region = source.body & loop.region
    if not in_region:
        return None
    anchor = loop.anchor_in(source.body)
    return SlideFact(loop.sweep(in_region, anchor), source, loop, anchor)


def origin(fact: StepFact | SlideFact, point: Vector) -> Vector:
    """A state of the source that leads to the point; the simplest such vertex."""
    origins = fact.origins(Polyhedron.hull([point]))
    if isinstance(fact, SlideFact) and fact.anchor in origins:
        return fact.anchor
    return min(origins.vertices, key=lambda v: max(c.denominator for c in v))


def word_of(fact: Fact) -> tuple[Move, ...]:
    if isinstance(fact, StepFact):
        return (fact.move,)
    return fact.loop.word if isinstance(fact, SlideFact) else ()
