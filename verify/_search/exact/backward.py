"""Finds a real way to a target, where convex hulls only suggest one.

This is backward reachability, best first: from the target to the polytope of states that one move, slide or
cycle takes into it, always going on from the polytope that lies deepest in an enclosure. A path that repeats
itself is tried as a cycle. When a polytope meets a known fact, the way is replayed forward by the rules of
`facts.py`. So the result is sound whatever the search did, and takes no hull that the known fact did not.
"""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from operator import mul
from typing import NamedTuple

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Vector, centroid, dot, rational, scale, sub, towards, zero
from ..._system.moves import Move
from ..._system.translations import images
from .components import Component
from .facts import Fact, Source, StepFact, slide
from .loops import Loop, as_path, period
from .paths import Path

_FLOAT_SAFE = 10**100
_DIGITS = 13
"""Gauges that differ by rounding alone should tie."""
_SECONDS_AN_ACTION = 2e-5
"""What `Effort` charges, for each axis squared."""
_NODES_PER_CYCLE = 8
"""A search may try one new cycle for so many nodes of its budget, since each costs linear programs."""
_BACKWARD_HISTORY = 32
"""How many of the words that follow a node are searched for a period."""
_RIM_SHARE = rational(1, 32)
"""How much of the way from its boundary to its centre counts as a polytope's rim."""


class _Gauge:
    """How far out states lie in a polytope, in floats: 0 at a centre and 1 on its boundary."""

    def __init__(self, polytope: Polyhedron, centre: Vector) -> None:
        self._centre = centre
        self._unit = rational(max(abs(c) for v in polytope.vertices for c in sub(v, centre)) or 1)
        slacks = [(a, b - dot(a, centre)) for a, b in polytope.constraints]
        sides = [scale(self._unit / slack, a) for a, slack in slacks if slack > 0]
        self._sides = [[float(c) for c in side] for side in sides if max(map(abs, side)) < _FLOAT_SAFE]

    def of(self, point: Vector) -> float:
        offset = [float(c / self._unit) for c in sub(point, self._centre)]
        if len(offset) == 2:  # spelt out, since the planar search spends a tenth of its time here
            x, y = offset
            heights = [a * x + b * y for a, b in self._sides]
        else:
            heights = [sum(map(mul, side, offset)) for side in self._sides]
        return round(max(heights, default=0.0), _DIGITS)

    def least(self, states: Polyhedron) -> float:
        """About the least over a polytope."""
        return min(map(self.of, (*states.vertices, centroid(states.vertices))))


class Node(NamedTuple):
    """States from which `action`, an action of `component`, leads into the next node."""

    states: Polyhedron
    component: Component
    action: Move | Loop | None = None
    next: "Node | None" = None
    path: Path = ()
    """The action, as it would appear in a cycle."""

    def ahead(self) -> Path:
        """Through the next few nodes of this component."""
        node = self
        path: Path = ()
        while node.next and node.next.component is self.component and len(path) < _BACKWARD_HISTORY:
            node, path = node.next, path + node.path
        return path


class ExactBackwardSearch:
    """One search. It stays within the enclosures, tries the `hints` at every node, and expands `budget`."""

    def __init__(
        self,
        enclosures: Mapping[Component, Polyhedron],
        hints: Mapping[Component, Sequence[Loop]],
        budget: int,
    ) -> None:
        self._enclosures, self._hints = enclosures, hints
        self._nodes_left, self._cycles_left = budget, budget // _NODES_PER_CYCLE
        self._gauges = {
            component: _Gauge(enclosure, component.starts[0].body.inner_point())
            for component, enclosure in enclosures.items()
        }
        self._seen: dict[Component, list[Polyhedron]] = {component: [] for component in enclosures}

    def run(
        self, targets: Sequence[Node], known: Mapping[Component, Sequence[Source]]
    ) -> tuple[Component, Source] | None:
        """The component of a target, and a fact that meets it, built on `known` and on the start states."""
        arrival = count()
        queue = [(0.0, next(arrival), target) for target in targets]
        while queue and self._nodes_left > 0:
            node = heapq.heappop(queue)[2]
            seen = self._seen[node.component]
            if node.component.effort.is_spent or any(node.states <= earlier for earlier in reversed(seen)):
                continue
            seen.append(node.states)
            self._nodes_left -= 1
            facts = [source for feed in node.component.feeds for source in known.get(feed, ())]
            for source in (*node.component.starts, *facts):
                found = self._replay(source, node) if source.body & node.states else None
                if found is not None:
                    return found
            for earlier in self._predecessors(node):
                depth = self._gauges[earlier.component].least(earlier.states)
                heapq.heappush(queue, (depth, next(arrival), earlier))
        return None

    def _predecessors(self, node: Node) -> Iterator[Node]:
        own = node.component
        for component in (own, *own.earlier) if own.cyclic else own.earlier:
            enclosure = self._enclosures[component]
            target = node.states if component is own else node.states & enclosure
            if not target:
                continue
            for action, states in self._preimages(component, node, target):
                component.effort.spent += _SECONDS_AN_ACTION * target.ambient_dim**2
                if not states or (component is own and states <= target):
                    continue
                enclosed = states & enclosure
                if enclosed:
                    yield Node(enclosed, component, action, node, as_path(action, enclosed, target))

    def _preimages(
        self, component: Component, node: Node, target: Polyhedron
    ) -> Iterator[tuple[Move | Loop, Polyhedron]]:
        for loop in self._loops_to_try(component, node, target) if component.cyclic else ():
            in_region = target & loop.region
            if in_region:
                states = loop.sweep(in_region, loop.anchor_in(self._enclosures[component]), backward=True)
                # From the rim of its region a cycle may be unable to push.
                yield loop, _without_rim(states) if loop.is_cycle else states
        inverses = [move.translation.inverse for move in component.moves]
        yield from zip(component.moves, images(inverses, target), strict=True)

    def _loops_to_try(self, component: Component, node: Node, target: Polyhedron) -> list[Loop]:
        """The hints, slides in the cells at the target, and cycles: also the one that the node repeats."""
        loops = component.loops
        near = [move for move in component.moves if target & move.translation.fixed_states]
        groups = [[move] for move in near]
        for point in (centroid(target.vertices), min(target.vertices, key=self._gauges[component].of)):
            groups.append([move for move in near if point in move.translation.fixed_states])
        found = [*self._hints[component], *(loops.resting(group) for group in groups if group)]

        repeated = period(node.ahead()) if component is node.component else ()
        if repeated:
            found.append(loops.resting(move for part in repeated for move in part.moves))
            if self._cycles_left > 0 and repeated not in loops.cycles:
                self._cycles_left -= 1
                loops.learn_cycle(repeated, target, self._enclosures[component])
        return list(dict.fromkeys([*found, *loops.cycles.values()]))

    def _replay(self, source: Source, node: Node) -> tuple[Component, Source] | None:
        """Forward from a fact that meets the node, keeping of each new fact only what leads on."""
        origin = Polyhedron.hull([zero(node.states.ambient_dim)])
        while node.next is not None:
            assert node.action is not None
            fact: Fact | None
            if isinstance(node.action, Move):
                fact = StepFact(node.action.translation.image(source.body), source, node.action)
            else:
                fact = slide(source, node.action)
            if fact is None:
                return None
            wanted = fact.body & node.next.states
            if not wanted:
                return None
            fact.body = wanted | origin if origin <= fact.body else wanted  # zero is the best anchor
            source, node = fact, node.next
        return node.component, source


def _without_rim(states: Polyhedron) -> Polyhedron:
    centre = states.inner_point()
    return Polyhedron.hull(towards(vertex, centre, _RIM_SHARE) for vertex in states.vertices)
