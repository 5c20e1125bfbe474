"""Grows the minimal convex invariant set from inside. Nothing overshoots, so a fixed point is minimal."""

from collections.abc import Iterator, Sequence

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.unions import hull_of
from ..._geometry.vectors import Vector, bits, dot, zero
from ..._system.moves import Move
from ..._system.translations import images
from .components import Stage
from .facts import Fact, Hull, Slid, Source, Stepped, origin, slide, steps, word_of
from .loops import Loop

_MANY_VERTICES = 40
_MOST_GROUPS = 5000


class ConvexGrowth:
    def __init__(self, stage: Stage, longest: int) -> None:
        self._stage, self._groups, self._loops = stage, list(stage.groups.values()), stage.loops
        self._owners: dict[Vector, Fact] = {}
        self._hull: Hull | None = None
        self._followed: set[Vector] = set()
        self._rounds = 0
        self._longest = longest
        self._dropped = False
        self.real: list[Fact] = []
        """Some of the facts that rest on no hull."""
        self.moving: list[Vector] = []
        """Points that the last round's steps reached for the first time."""

    @property
    def hull(self) -> Hull:
        assert self._hull is not None
        return self._hull

    @property
    def sources(self) -> list[Source]:
        return [self.hull]

    @property
    def facts(self) -> list[Fact]:
        return list(dict.fromkeys(self._owners[v] for v in self.hull.body.vertices))

    def useful_loops(self) -> list[Loop]:
        loops = dict.fromkeys(fact.loop for fact in self.facts if isinstance(fact, Slid))
        return [loop for loop in loops if self._stage.owns(loop.word)]

    def absorb(self, fact: Fact | None, *, whole: bool = False) -> bool:
        """Add a fact. True when it reaches beyond what was known.

        Unless it is wanted `whole`, vertices with long numbers are left out: near a limit their length
        doubles at every step.
        """
        if fact is None or (self._hull and fact.body <= self._hull.body):
            return False
        longest = self._longest + 2 * len(self._followed)  # chains along the boundary lengthen them
        short = [v for v in fact.body.vertices if whole or not self._hull or bits(v) <= longest]
        self._dropped |= len(short) < len(fact.body.vertices)
        for vertex in short:
            self._owners.setdefault(vertex, fact)
        self._hull = Hull(self._hull.body.including(short) if self._hull else fact.body, self._owners)
        return True

    def round(self) -> bool:
        """Step and slide in every cell, updating in place. False when no step leaves the hull."""
        before, active = self.hull.body, list[Move]()
        self._dropped, self.moving = False, []
        self._rounds += 1
        if self._rounds == 1 and before.ambient_dim > 2:
            self._slide_from_start()
        for group in self._groups:
            grown = [fact for fact in steps(self.hull, group) if self.absorb(fact)]
            for fact in grown:
                self.absorb(slide(self.hull, self._loops.resting([fact.move])))
                self.moving += [v for v in fact.body.vertices if v not in before]
                active.append(fact.move)
        if not active:
            return False
        tried = set(kept := self.useful_loops())
        for loop in kept:
            self.absorb(slide(self.hull, loop))
        self._zigzag([v for v in self.hull.body.vertices if v not in before], active, tried)
        if before.ambient_dim == 2 and len(self.hull.body.vertices) > _MANY_VERTICES:
            self._follow()
        if self._dropped and (self.hull.body <= before or self._rounds % 3 == 0):
            self._longest *= 2
        return True

    def _slide_from_start(self) -> None:
        """Slide in all small groups of cells at once. This finds far corners that no vertex leads to."""
        start, moves = self._stage.starts[0], self._stage.moves
        first = hull_of([start.body, *(fact.body for fact in steps(start, moves))])
        if all(image <= first for image in images([move.translation for move in moves], first)):
            return  # one step does it all, as on a grid
        groups: list[tuple[int, ...]] = [()]
        for _ in range(start.body.ambient_dim):
            larger = [
                (*group, i) for group in groups for i in range(group[-1] + 1 if group else 0, len(moves))
            ]
            promising, groups = set(groups), []
            for group in larger:
                if all(group[:k] + group[k + 1 :] in promising for k in range(len(group))):
                    loop = self._loops.resting(moves[i] for i in group)
                    if loop.region & start.body and not loop.region <= self.hull.body:
                        if self.absorb(fact := slide(start, loop)) and fact:
                            self.real = [f for f in self.real if not f.body <= fact.body] + [fact]
                        groups += [] if loop.region <= self.hull.body else [group]
                if len(groups) > _MOST_GROUPS:
                    return

    def _zigzag(self, fresh: Sequence[Vector], active: Sequence[Move], tried: set[Loop]) -> None:
        for vertex in sorted(fresh, key=lambda v: -dot(v, v)):
            for loop in self._proposals(vertex, active):
                if vertex not in self.hull.body.vertices:
                    break
                if loop not in tried and self._pushes(loop, vertex):
                    tried.add(loop)
                    self.absorb(slide(self.hull, loop))

    def _proposals(self, vertex: Vector, active: Sequence[Move]) -> Iterator[Loop]:
        """Only cells near a moving vertex can zigzag with those that made it."""
        fact = self._owners[vertex]
        partners = [move for move in active if vertex in move.translation.fixed_states]
        if self._rounds > 1 and isinstance(fact, Stepped | Slid) and isinstance(fact.source, Hull):
            parents = fact.source.spanning(origin(fact, vertex))
            partners += [move for parent in parents for move in word_of(fact.source.owners[parent])]
        own = list(dict.fromkeys(word_of(fact)))
        for move in partners:
            if own and move not in own and len(own) <= len(vertex) and self._stage.owns([*own, move]):
                yield self._loops.resting([*own, move])

    def _pushes(self, loop: Loop, vertex: Vector) -> bool:
        """A cheap test that spares most slides: of the vertex alone, where that is in the loop's region."""
        if not loop.region or loop.region <= self.hull.body:
            return False
        if vertex not in loop.region or (rays := loop.tangents) is None:
            return True
        return not Polyhedron.hull([vertex], rays) & loop.region <= self.hull.body

    def _follow(self) -> None:
        """Work along the boundary from the farthest new vertex, on its two edges alone.

        With many sets, each vertex comes from the one before by a different set, and a whole round would
        advance such a chain by a link or two.
        """
        moves = self._stage.moves
        centre = zero(2)
        for _ in range(8 * len(self.hull.body.vertices)):
            hull = self.hull
            if not (pending := [v for v in hull.body.vertices if v not in self._followed]):
                return
            self._followed.add(vertex := max(pending, key=lambda v: dot(v, v)))
            patch = Polyhedron.hull(hull.body.around(vertex))
            sides = [(a, b) for a, b in hull.body.constraints if dot(a, vertex) == b]
            wedge = Polyhedron.from_constraints(2, sides)
            inside = [
                m for m in moves if all(dot(a, vertex) <= b for a, b in m.translation.domain.constraints)
            ]
            near = [m for m in inside if any(m.translation.shifts.support(a) > 0 for a, _ in sides)]
            found: list[tuple[Move, Fact]] = []
            for move in near:
                loop = self._loops.resting([move])
                if vertex in loop.region and centre in hull.body and loop.anchor_in(hull.body) == centre:
                    found.append((move, Slid(loop.slide(patch & loop.region, centre), hull, loop, centre)))
            for move, image in zip(near, images([move.translation for move in near], patch), strict=True):
                found.append((move, Stepped(image, hull, move)))
            found = [(move, fact) for move, fact in found if not fact.body <= wedge]
            tips = set(hull_of([patch, *(fact.body for _, fact in found)]).vertices)
            for _, fact in found:
                if tips.intersection(fact.body.vertices):
                    self.absorb(fact)
            fresh = [v for v in sorted(tips) if v in self._owners and v not in hull.body]
            self._zigzag(fresh, list(dict.fromkeys(move for move, _ in found)), set())
