"""Finds a real way to a target, where convex hulls only suggest one.

The search runs backward: from the target to the polytope of states that one move, slide or cycle takes into
it, always going on from the polytope that lies deepest in an enclosing set. When one meets a known fact, the
way is replayed forward, and that gives facts in which no hull was taken.
"""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from operator import mul

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import (
    Vector,
    add,
    bits,
    centroid,
    dot,
    rational,
    scale,
    signed_axes,
    sub,
    zero,
)
from ..._system.moves import Move
from ..._system.translations import images
from ..inner.components import Stage
from ..inner.courses import Leg
from ..inner.facts import Fact, Source, Stepped, slide
from ..inner.loops import Loop, as_legs, period

_LONGEST_BITS = 100
_MEMORY = 32


@dataclass(frozen=True, eq=False)
class Node:
    """States from which `action`, an action of `stage`, leads into the next node."""

    states: Polyhedron
    stage: Stage
    action: Move | Loop | None = None
    next: "Node | None" = None
    legs: tuple[Leg, ...] = ()
    """The action, as it would appear in a cycle."""

    def way(self) -> Iterator[tuple[tuple[Leg, ...], "Node"]]:
        """The next few nodes of this stage, each with the legs that lead there."""
        node, legs = self, tuple[Leg, ...]()
        while node.next is not None and node.next.stage is self.stage and len(legs) < _MEMORY:
            node, legs = node.next, legs + node.legs
            yield legs, node


class _Depth:
    """How far out states lie in a polytope: 0 at its centre and 1 on its boundary. It only steers."""

    def __init__(self, enclosure: Polyhedron, centre: Vector) -> None:
        self._centre = centre
        self._unit = rational(max(abs(c) for v in enclosure.vertices for c in sub(v, centre)) or 1)
        rooms = [(a, b - dot(a, centre)) for a, b in enclosure.constraints]
        sides = [scale(self._unit / room, a) for a, room in rooms if room > 0]
        self._sides = [[float(c) for c in side] for side in sides if max(map(abs, side)) < 10**100]

    def of(self, point: Vector) -> float:
        x = [float(c / self._unit) for c in sub(point, self._centre)]
        return round(float(max((sum(map(mul, side, x)) for side in self._sides), default=0)), 13)

    def least(self, states: Polyhedron) -> float:
        return min(map(self.of, (*states.vertices, centroid(states.vertices))))


def _trimmed(states: Polyhedron, depth: _Depth) -> Polyhedron:
    """A part of the polytope with few vertices and short numbers, if it has not got those."""
    d, vertices = states.ambient_dim, states.vertices
    if len(vertices) > 24:
        axes = signed_axes(d)
        extreme = {max(vertices, key=lambda v: dot(add(a, b), v)) for a in axes for b in axes}
        states = Polyhedron.hull(sorted(extreme | set(sorted(vertices, key=depth.of)[: 2 * d])))
    if max(map(bits, states.vertices)) > _LONGEST_BITS and states.affine_dim == d > 2:
        centre, share = states.inner_point(), rational(1, 2**24)
        grid = states.grid_at(centre) * share
        pulled = (add(v, scale(share, sub(centre, v))) for v in states.vertices)
        states = Polyhedron.hull(tuple(round(c / grid) * grid for c in v) for v in pulled)
    return states


def _core(states: Polyhedron) -> Polyhedron:
    """All but the rim. From the rim of its region a cycle may be unable to push."""
    centre = states.inner_point()
    return Polyhedron.hull(add(v, scale(rational(1, 32), sub(centre, v))) for v in states.vertices)


class Descent:
    def __init__(self, enclosures: Mapping[Stage, Polyhedron], hints: Mapping[Stage, Sequence[Loop]]) -> None:
        self._enclosures, self._hints = enclosures, hints
        self._depths = {s: _Depth(q, s.starts[0].body.inner_point()) for s, q in enclosures.items()}

    def search(
        self, targets: Sequence[Node], known: Mapping[Stage, Sequence[Source]], budget: int
    ) -> tuple[Stage, Source] | None:
        """The stage of a target, and a fact that meets it, built on `known` and on the start states."""
        order, self._cycles = count(), budget // 8
        queue = [(0.0, next(order), node) for node in targets]
        seen: dict[Stage, list[Polyhedron]] = {stage: [] for stage in self._enclosures}
        while queue and budget > 0:
            node = heapq.heappop(queue)[2]
            if any(node.states <= earlier for earlier in reversed(seen[node.stage])):
                continue
            node = replace(node, states=_trimmed(whole := node.states, self._depths[node.stage]))
            # Above the plane ever new slivers appear at the rim, and would keep the search in one place.
            if node.states.affine_dim > 2:
                core = _core(node.states)
                if any(core <= earlier for earlier in reversed(seen[node.stage])) and not self._returns(
                    node, core
                ):
                    continue
            seen[node.stage].append(whole)
            budget -= 1
            for source in (
                *node.stage.starts,
                *(s for stage in node.stage.feeds for s in known.get(stage, ())),
            ):
                if source.body & node.states and (found := self._replay(source, node)):
                    return found
            for earlier in self._predecessors(node):
                heapq.heappush(
                    queue, (self._depths[earlier.stage].least(earlier.states), next(order), earlier)
                )
        return None

    def _returns(self, node: Node, core: Polyhedron) -> bool:
        """Whether the way from a node comes back to about where it is, only further out, by a new cycle."""
        depth, loops = self._depths[node.stage], node.stage.loops
        for legs, later in node.way():
            if later is not node.next and core <= later.states:
                if (
                    legs in loops.cycles
                    or self._cycles <= 0
                    or depth.least(node.states) >= depth.least(later.states)
                ):
                    return False
                self._cycles -= 1
                return loops.learn_cycle(legs, node.states, self._enclosures[node.stage]) is not None
        return False

    def _predecessors(self, node: Node) -> Iterator[Node]:
        for stage in (node.stage, *node.stage.earlier) if node.stage.cyclic else node.stage.earlier:
            enclosure = self._enclosures[stage]
            if not (target := node.states if stage is node.stage else node.states & enclosure):
                continue
            found: list[tuple[Move | Loop, Polyhedron]] = []
            for loop in self._loops(stage, node, target) if stage.cyclic else ():
                if held := target & loop.region:
                    states = loop.slide(held, loop.anchor_in(enclosure), -1)
                    found.append((loop, _core(states) if loop.jumps else states))
            found += zip(
                stage.moves, images([move.translation.inverse for move in stage.moves], target), strict=True
            )
            for action, states in found:
                if (
                    states
                    and (stage is not node.stage or not states <= target)
                    and (states := states & enclosure)
                ):
                    yield Node(states, stage, action, node, as_legs(action, states, target))

    def _loops(self, stage: Stage, node: Node, target: Polyhedron) -> list[Loop]:
        near = [move for move in stage.moves if target & move.translation.fixed_states]
        groups = [[move] for move in near]
        for point in (centroid(target.vertices), min(target.vertices, key=self._depths[stage].of)):
            groups.append([move for move in near if point in move.translation.fixed_states])
        loops = [*self._hints[stage], *(stage.loops.resting(group) for group in groups if group)]
        if stage is node.stage and (
            legs := period(max((legs for legs, _ in node.way()), key=len, default=()))
        ):
            loops.append(stage.loops.resting(move for leg in legs for move in leg.moves))
            if self._cycles > 0:
                self._cycles -= legs not in stage.loops.cycles
                stage.loops.learn_cycle(legs, target, self._enclosures[stage])
        loops += stage.loops.cycles.values()
        return list(dict.fromkeys(loops))

    def _replay(self, source: Source, node: Node) -> tuple[Stage, Source] | None:
        origin = Polyhedron.hull([zero(node.states.ambient_dim)])
        while node.next is not None:
            fact: Fact | None
            if isinstance(node.action, Move):
                fact = Stepped(node.action.translation.image(source.body), source, node.action)
            else:
                assert node.action is not None
                fact = slide(source, node.action)
            if fact is None or not (wanted := fact.body & node.next.states):
                return None
            wanted = _trimmed(wanted, self._depths[node.stage])
            fact.body = (
                wanted | origin if origin <= fact.body else wanted
            )  # zero is the best anchor for slides
            source, node = fact, node.next
        return node.stage, source
