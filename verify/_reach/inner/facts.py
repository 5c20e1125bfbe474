"""Polytopes known to lie in the minimal set, each with the reason why."""

from collections.abc import Iterator, Sequence
from itertools import count

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Vector, add, dot, scale, sub
from ..._model.problem import Name
from ..._system.moves import Move
from ..._system.translations import images
from .loops import Loop

_clock = count()


class _Known:
    def __init__(self, body: Polyhedron) -> None:
        self.body, self.age = body, next(_clock)


class Start(_Known):
    def __init__(self, body: Polyhedron, name: Name) -> None:
        super().__init__(body)
        self.name = name


class Stepped(_Known):
    def __init__(self, body: Polyhedron, source: "Source", move: Move) -> None:
        super().__init__(body)
        self.source, self.move = source, move

    def origins(self, target: Polyhedron) -> Polyhedron:
        return self.move.translation.inverse.image(target) & self.source.body


class Slid(_Known):
    def __init__(self, body: Polyhedron, source: "Source", loop: Loop, anchor: Vector) -> None:
        super().__init__(body)
        self.source, self.loop, self.anchor = source, loop, anchor

    def origins(self, target: Polyhedron) -> Polyhedron:
        return self.loop.slide(target, self.anchor, -1) & self.source.body


class Covered(_Known):
    def __init__(self, body: Polyhedron, parts: Sequence["Fact"]) -> None:
        super().__init__(body)
        self.parts = parts


Fact = Start | Stepped | Slid | Covered


class Hull(_Known):
    """The hull of facts. Its points are in every convex invariant set, but need not be reachable."""

    def __init__(self, body: Polyhedron, owners: dict[Vector, Fact]) -> None:
        super().__init__(body)
        self.owners = owners
        """The first fact that held each vertex, of this hull and of those before and after it."""

    def spanning(self, point: Vector) -> list[Vector]:
        """At most d + 1 old vertices whose hull holds the point, by Carathéodory's construction."""
        if point in self.owners and self.owners[point].age < self.age:
            return [point]
        found, face, rows = [], self.body.vertices, self.body.constraints
        while True:
            tight = [(a, b) for a, b in rows if dot(a, point) == b]
            face = tuple(v for v in face if all(dot(a, v) == b for a, b in tight))
            found.append(min(face, key=lambda v: self.owners[v].age))
            if len(face) == 1:
                return found
            away = sub(point, found[-1])
            length = min((b - dot(a, point)) / rate for a, b in rows if (rate := dot(a, away)) > 0)
            point = add(point, scale(length, away))


Source = Fact | Hull


def steps(source: Source, moves: Sequence[Move]) -> Iterator[Stepped]:
    for move, image in zip(moves, images([move.translation for move in moves], source.body), strict=True):
        if image:
            yield Stepped(image, source, move)


def slide(source: Source, loop: Loop) -> Slid | None:
    if not (held := source.body & loop.region):
        return None
    anchor = loop.anchor_in(source.body)
    return Slid(loop.slide(held, anchor), source, loop, anchor)


def origin(fact: Stepped | Slid, point: Vector) -> Vector:
    """A state of the source that leads to the point; the simplest such vertex."""
    options = fact.origins(Polyhedron.hull([point]))
    if isinstance(fact, Slid) and fact.anchor in options:
        return fact.anchor
    return min(options.vertices, key=lambda v: max(c.denominator for c in v))


def word_of(fact: Fact) -> tuple[Move, ...]:
    if isinstance(fact, Stepped):
        return (fact.move,)
    return fact.loop.word if isinstance(fact, Slid) else ()
