"""The exact search on a whole system: growth component by component, witnesses, and cycles."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Number, Vector, bits, dot, rational, signed_axes
from ..._system.system import Mode, System
from ..effort import Effort
from ..enclosures import Enclosure, Regions
from ..objectives import Objective
from .backward import ExactBackwardSearch, Node
from .components import Component, components_of
from .convex import ConvexGrowth
from .facts import Fact, HullOfFacts, SlideFact, Source, StepFact, steps
from .nonconvex import UnionGrowth
from .witnesses import Witness, best_witness

_ROUNDS_WITH_SLIDES = 14
"""Of growth in the plane, where the state is the error. Slides close nearly all such problems in fewer."""
_ROUNDS_BEFORE_CYCLES = 2
"""In the plane otherwise. Growth then tends to creep towards limits that only cycles reach."""
_ROUNDS_AFTER_CYCLES = 6
"""Enough for the vertices that new cycles gave to be carried round the boundary."""
_ROUNDS_ABOVE_THE_PLANE = ((20, 6), (60, 3), (inf, 1))
"""Up to so many vertices, so many rounds. A hull with many vertices is costly, and seldom closes."""
_PLANAR_VERTEX_BITS, _SOLID_VERTEX_BITS = 256, 64
"""Longer vertices are passed over at first: near a limit their length doubles at every step."""
_VERTEX_BITS_PER_INPUT_BIT = 8
"""Added to those, since a true vertex is a ratio of products of several of the problem's numbers."""
_NODES_FOR_A_LANDMARK = 120
"""The way to a landmark must go round its cycle twice before the period shows."""
_MISSED_LANDMARKS = 4
"""After so many, the enclosure is too loose for its landmarks to be real."""
_LANDMARK_BITS = 20
"""A landmark is a float. It stands for a box that is smaller than the enclosure by this power of two."""
_MANY_CORNERS, _FAR_STATES = 16, 4
"""With more corners, and so many times as far out as the start states, hulls creep on for minutes."""


class ExactSearch:
    @staticmethod
    def applies_to(system: System) -> bool:
        """Loops are accelerated as translations. A component has one set only because its sets can rest."""
        return system.properties.translations and system.properties.can_rest

    def __init__(self, system: System, effort: Effort) -> None:
        self._components = components_of(system, effort)
        self._slides_suffice = system.problem.dynamics.state_is_error
        longest, reach = _vertex_bits(system), _reach(system)
        self._growths = {each: ConvexGrowth(each, longest, reach) for each in self._components.values()}
        self._first_hulls: dict[Component, list[Source]] = {}

    @property
    def hulls(self) -> list[list[Source]]:
        """For each mode, what is known to lie in its minimal convex set."""
        return [[growth.hull] for growth in self._growths.values()]

    @property
    def regions(self) -> Regions:
        return {component.mode: [growth.hull.body] for component, growth in self._growths.items()}

    @property
    def planar(self) -> bool:
        return all(growth.hull.body.affine_dim <= 2 for growth in self._growths.values())

    @property
    def vertex_count(self) -> int:
        return max(len(growth.hull.body.vertices) for growth in self._growths.values())

    @property
    def has_run_off(self) -> bool:
        """Whether the hulls have gone so far that growth is not worth its cost."""
        return any(growth.has_run_off for growth in self._growths.values())

    def most_rounds(self, *, first_time: bool) -> int:
        """In a row. If the hulls have not closed by then, other techniques are more promising."""
        if not self.planar:
            return next(rounds for most, rounds in _ROUNDS_ABOVE_THE_PLANE if self.vertex_count <= most)
        if not first_time:
            return _ROUNDS_AFTER_CYCLES
        return _ROUNDS_WITH_SLIDES if self._slides_suffice else _ROUNDS_BEFORE_CYCLES

    def grow(self) -> bool:
        """One round. False when it shows that the hulls are invariant."""
        grew = False
        for component, growth in self._growths.items():
            for fact in self._entering(component):
                growth.absorb(fact, whole=True)
            if component.cyclic:
                grew |= growth.round()
            self._first_hulls.setdefault(component, [growth.hull])
        return grew

    def _entering(self, component: Component) -> list[Fact]:
        """What a component holds because runs start in it, or come to it from an earlier one."""
        before = [self._growths[earlier] for earlier in component.earlier]
        if component.cyclic:  # it can rest, and so keep all that it is handed
            return [*component.starts, *(fact for growth in before for fact in growth.facts)]
        sources: list[Source] = [*component.starts, *(growth.hull for growth in before)]
        return [*component.starts, *(fact for source in sources for fact in steps(source, component.moves))]

    def unions(self) -> Iterator[UnionGrowth]:
        """Growth without hulls, for each component. Each must be run before the next is taken."""
        unions: dict[Component, UnionGrowth] = {}
        for component, convex in self._growths.items():
            entering = [
                *component.starts,
                *(f for earlier in component.earlier for f in unions[earlier].facts),
            ]
            unions[component] = UnionGrowth(component, entering, convex.useful_loops(), convex.hull.body)
            yield unions[component]

    def first_witness(self, objective: Objective) -> Witness:
        """From one step."""
        component = next(iter(self._growths))
        start = component.starts[0]
        return best_witness([start], component.mode.sets[start.name], objective)

    def witnesses_at_hand(self, objective: Objective) -> Iterator[Witness]:
        """From the facts that took no hull, without a search."""
        for component, growth in self._growths.items():
            if growth.real:
                furthest = max(growth.real, key=lambda fact: max(map(objective.value, fact.body.vertices)))
                yield best_witness([furthest], component.moves, objective)

    def find_witness(
        self, enclosure: Enclosure, objective: Objective, level: Number, budget: int
    ) -> Witness | None:
        """One whose value is at least `level`, near the worst error of the enclosure."""
        high_errors = objective.at_least(level, near=enclosure.worst_error(objective))
        targets = []
        for mode, move, errors in enclosure.errors_in(high_errors):
            states = move.error_map.inverse.image(errors) & enclosure.regions[mode][0]
            if states:
                targets.append(Node(states, self._components[mode]))
        real = {component: growth.real for component, growth in self._growths.items()}
        found = self._backward(enclosure, budget).run(targets, real)
        if found is None:
            return None
        component, fact = found
        assert not isinstance(fact, HullOfFacts)
        return best_witness([fact], component.moves, objective)

    def discover_cycles(
        self, enclosure: Enclosure, landmarks: Mapping[Mode, Sequence[Vector]], *, repeated: bool
    ) -> Iterator[None]:
        """Searches backward from likely vertices. The cycles found on the way give their exact places."""
        for mode, points in landmarks.items():
            component = self._components[mode]
            growth, (region,) = self._growths[component], enclosure.regions[mode]
            missed = 0
            for point in points:
                target = _around(point, region)
                creeping = any(vertex in target for vertex in growth.moving)
                reached = bool(target & growth.hull.body) and not creeping
                if not target or reached or missed >= _MISSED_LANDMARKS:
                    continue
                # A hull that has crept close to a limit is met before the cycle behind it shows.
                latest = dict(zip(self._growths, self.hulls, strict=True))
                known = self._first_hulls if creeping or repeated else latest
                search = self._backward(enclosure, _NODES_FOR_A_LANDMARK)
                found = search.run([Node(target, component)], known)
                if found is None:
                    missed += 1
                else:
                    _absorb_way(growth, found[1])
                yield

    def _backward(self, enclosure: Enclosure, budget: int) -> ExactBackwardSearch:
        regions = {self._components[mode]: pieces[0] for mode, pieces in enclosure.regions.items()}
        hints = {component: growth.useful_loops() for component, growth in self._growths.items()}
        return ExactBackwardSearch(regions, hints, budget)


def _vertex_bits(system: System) -> int:
    """How long the numbers of a true vertex are likely to be, at most."""
    factors = {factor for mode in system.modes for move in mode.moves for factor in move.cell.factors}
    given = [vertex for factor in factors for vertex in factor.vertices]
    given += [vertex for mode in system.modes for start in mode.starts for vertex in start.states.vertices]
    base = _PLANAR_VERTEX_BITS if system.problem.dimension <= 2 else _SOLID_VERTEX_BITS
    return base + _VERTEX_BITS_PER_INPUT_BIT * max(map(bits, given))


def _reach(system: System) -> Number | None:
    """How far growth follows the states, if polygons with many corners make each of its steps costly."""
    problem, hulls = system.problem, [device.requests.vertices for device in system.devices.values()]
    if problem.dynamics.state_is_error or problem.dimension != 2 or max(map(len, hulls)) <= _MANY_CORNERS:
        return None
    return _FAR_STATES * max(abs(c) for state in system.start_vertices for c in state)


def _around(point: Vector, region: Polyhedron) -> Polyhedron:
    """The part of a region in a tiny box, in short numbers, round a point."""
    grid = rational(2) ** (region.magnitude - _LANDMARK_BITS)
    return region.cut((axis, (dot(axis, point) // grid + 2) * grid) for axis in signed_axes(len(point)))


def _absorb_way(growth: ConvexGrowth, last: Source) -> None:
    while isinstance(last, StepFact | SlideFact):
        growth.absorb(last)
        last = last.source
