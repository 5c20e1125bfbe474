"""An invariant set without floats, for numbers that differ too much in size for them. It may be coarse.

Boxes grow until no step leaves them, and then shrink to the hulls of their images, which keeps them
invariant. This is widening and narrowing, from Cousot and Cousot, "Abstract interpretation" (1977).
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Number, Vector, bits, rational, signed_axes, to_vector
from .._model.dynamics import DynamicsKeys
from .._system.system import Mode, System, systems_of
from .effort import Effort
from .enclosures import Regions
from .exact.search import ExactSearch

Hulls = dict[Mode, Polyhedron]
"""For each mode that holds any state."""

_BITS_OF_A_CEILING = 4
"""For each dimension, as a multiple of those of the moves' numbers. It is a ratio of their products."""
MOST_AXES_TO_GROW = 4
"""In more dimensions, exact hulls cost too much to be tried at all."""
_WIDENINGS, _STEPS_BEFORE_WIDENING = 40, 2
"""How many rounds boxes may grow, and in how many of the first they do not leap."""
_NARROWINGS, _NARROWED_VERTICES = 24, 64
"""How many rounds an invariant set shrinks, unless one of its polytopes gets more vertices than this."""
_WIDENING_BITS, _WIDENING_BITS_PER_INPUT_BIT = 4096, 4
"""Either ends once its numbers are longer than these two allow."""
_EFFORT_TO_WIDEN, _SECONDS_A_WIDENED_IMAGE = 2.0, 1e-4
"""For growing and shrinking together, and what `Effort` charges for an image on a line."""


def longest_bits(system: System) -> int:
    """Of the numbers in its moves."""
    moves = [move for mode in system.modes for move in mode.moves]
    guards = [(*a, b) for move in moves for a, b in move.relation.guard]
    return max(map(bits, guards + [choice for move in moves for choice in move.choices]))


def _box(d: int, sides: list[Number]) -> Polyhedron:
    return Polyhedron.from_constraints(d, zip(signed_axes(d), sides, strict=True))


def _lie_within(inner: Hulls, outer: Hulls) -> bool:
    return all(mode in outer and hull <= outer[mode] for mode, hull in inner.items())


class _Widening:
    def __init__(self, system: System, effort: Effort) -> None:
        self._system, self._d = system, system.problem.dimension
        self._seeds = [(mode, start.states) for mode in system.modes for start in mode.starts]
        self._seeds += [(target, move.image(start.states)) for start, move, target in system.entries]
        self._effort, self._lasts = effort, effort.allowance(_EFFORT_TO_WIDEN)
        self._bits = longest_bits(system)
        seed_bits = max(bits(vertex) for _, states in self._seeds for vertex in states.vertices)
        self._most_bits = _WIDENING_BITS + _WIDENING_BITS_PER_INPUT_BIT * max(self._bits, seed_bits)

    def _is_unwieldy(self, hulls: Hulls) -> bool:
        vertices = (vertex for hull in hulls.values() for vertex in hull.vertices)
        return not self._lasts() or max(map(bits, vertices)) > self._most_bits

    def step(self, hulls: Hulls) -> Hulls:
        """The hulls of the first states, and of those one step on from these."""
        edges = [edge for edge in self._system.edges if edge.source in hulls]
        self._effort.spent += _SECONDS_A_WIDENED_IMAGE * len(edges) * self._d**2
        points: dict[Mode, set[Vector]] = {mode: set() for mode in self._system.modes}
        for mode, states in chain(self._seeds, ((to, move.image(hulls[at])) for at, move, to in edges)):
            points[mode].update(states.vertices)
        return {mode: Polyhedron.hull(sorted(own)) for mode, own in points.items() if own}

    def _ceilings(self) -> list[list[Number]]:
        """For each side, how far the moves can take any state, for those whose guard or clamp limits that."""
        moves, axes = dict.fromkeys(edge.move for edge in self._system.edges), signed_axes(self._d)
        far = rational(2) ** (_BITS_OF_A_CEILING * self._d * self._bits)
        near, farther = (_box(self._d, [size] * len(axes)) for size in (far, 2 * far))
        pairs = [(image, move.image(farther)) for move in moves if (image := move.image(near))]
        return [[one.support(a) for one, other in pairs if one.support(a) == other.support(a)] for a in axes]

    def boxes(self) -> Iterator[Hulls]:
        """Ever larger ones. A side that keeps moving leaps to the next ceiling, or a leak's limit."""
        (carry,) = to_vector([self._system.problem.dynamics.carried])
        ceilings, hulls = self._ceilings(), self.step({})
        sides: dict[Mode, list[Number]] = {}
        for done in range(_WIDENINGS + len(self._system.modes)):
            for mode, hull in hulls.items():
                reached = list(map(hull.support, signed_axes(self._d)))
                own = sides.setdefault(mode, reached)
                for side, (old, new) in enumerate(zip(own, reached, strict=True)):
                    if new > old:
                        stops = [ceiling for ceiling in ceilings[side] if ceiling >= new]
                        stops += [old + (new - old) / (1 - carry)] if carry < 1 else []
                        own[side] = min(stops) if stops and done > _STEPS_BEFORE_WIDENING else new
            boxes = {mode: _box(self._d, own) for mode, own in sides.items()}
            yield boxes
            hulls = self.step(boxes)

    def first_invariant(self, candidates: Iterator[Hulls]) -> Hulls | None:
        for hulls in candidates:
            if _lie_within(self.step(hulls), hulls):
                return hulls
            if self._is_unwieldy(hulls):
                break
        return None

    def narrowed(self, hulls: Hulls) -> Hulls:
        for _ in range(_NARROWINGS):
            smaller = self.step(hulls)
            size = max(len(hull.vertices) for hull in smaller.values())
            if size > _NARROWED_VERTICES or self._is_unwieldy(smaller) or _lie_within(hulls, smaller):
                break
            hulls = smaller
        return hulls


def _of_the_plain_loop(system: System, effort: Effort) -> Iterator[Hulls]:
    """The minimal set of the paper's dynamics. Narrower requests, a leak or an idle clamp mostly keep it."""
    problem = system.problem
    if problem.dynamics.can_rest or problem.dynamics.has_holds or problem.dimension > MOST_AXES_TO_GROW:
        return
    paper = {key: getattr(DynamicsKeys(), key) for key in problem.dynamics.keys if key != "metric"}
    inner, _ = systems_of(replace(problem, transitions=None, **paper))
    if ExactSearch.applies_to(inner):
        search = ExactSearch(inner, effort)
        search.grow()
        if not all(search.grow() for _ in range(search.most_rounds(first_time=True))):
            ((hull,),) = search.regions.values()
            yield dict.fromkeys(system.modes, hull)


def coarse_invariant(system: System, effort: Effort) -> Regions | None:
    """One polytope for each mode. Above one dimension boxes are coarse, so another set is tried first."""
    widening = _Widening(system, effort)
    plain = _of_the_plain_loop(system, effort) if system.problem.dimension > 1 else iter(())
    found = widening.first_invariant(chain(plain, widening.boxes()))
    return None if found is None else {mode: [hull] for mode, hull in widening.narrowed(found).items()}
