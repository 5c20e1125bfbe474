"""The tools of the search for the convex minimal set: growth from inside, templates from outside."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import hull_of
from .._geometry.vectors import Number, bits, dot, rational, signed_axes, zero
from .._system.translations import images
from .inner.components import Enclosures, Stage, inputs
from .inner.convex import ConvexGrowth
from .inner.facts import Fact, Hull, Slid, Source, Stepped, steps
from .witness.descent import Descent, Node
from .witness.peaks import Axis, Errors, Peak, beyond, measure, peak_from

if TYPE_CHECKING:
    from .outer.strategy import Template

_CONCERNS = 10
_CHASE_BUDGET = 120


class Search:
    def __init__(self, stages: Sequence[Stage], tolerance: float) -> None:
        self.stages, self._tolerance = stages, tolerance
        self._space = stages[0].starts[0].body.ambient_dim
        given = [v for stage in stages for move in stage.moves for v in move.choices]
        given += [v for stage in stages for start in stage.starts for v in start.body.vertices]
        longest = (256 if self._space <= 2 else 64) + 8 * max(map(bits, given))
        self.growth = {s: ConvexGrowth(s, longest) for s in stages}
        self.rests = all(
            zero(self._space) in move.translation.fixed_states for stage in stages for move in stage.moves
        )
        """Whether every move can leave zero as it is. Then slides do most of the work."""
        self._templates: dict[Stage, Template] = {}
        self._early: dict[Stage, list[Source]] = {}

    @property
    def inside(self) -> Enclosures:
        return {stage: [growth.hull.body] for stage, growth in self.growth.items()}

    @property
    def planar(self) -> bool:
        return all(growth.hull.body.affine_dim <= 2 for growth in self.growth.values())

    @property
    def size(self) -> int:
        return max(len(growth.hull.body.vertices) for growth in self.growth.values())

    def patience(self, first: bool) -> int:
        """How many rounds to try before turning to templates, for the first time or again."""
        if not self.planar:
            return 6 if self.size <= 20 else 3 if self.size <= 60 else 1
        return 6 if not first else 14 if self.rests else 2

    def grow(self) -> bool:
        """One round. False when it shows that the hulls are invariant."""
        grew = False
        for stage, growth in self.growth.items():
            facts: list[Fact] = list(stage.starts)
            if stage.cyclic:
                facts += [fact for earlier in stage.earlier for fact in self.growth[earlier].facts]
            else:
                sources: list[Source] = [*stage.starts, *(self.growth[s].hull for s in stage.earlier)]
                facts += [fact for source in sources for fact in steps(source, stage.moves)]
            for fact in facts:
                growth.absorb(fact, whole=True)
            grew |= stage.cyclic and growth.round()
            self._early.setdefault(stage, growth.sources)
        return grew

    def enclose(self) -> tuple[Enclosures, bool]:
        """Polytopes from the present templates, and whether they are invariant."""
        from .outer.strategy import (
            Template,  # NumPy and HiGHS take longer to load than most problems to solve
        )

        found: dict[Stage, list[Polyhedron]] = {}
        invariant = True
        for stage in self.stages:
            jumps = [move.translation for move in stage.moves]
            floor = self.growth[stage].hull.body
            if stage.cyclic:
                floor = hull_of([floor, *(piece for earlier in stage.earlier for piece in found[earlier])])
                if stage not in self._templates:
                    self._templates[stage] = Template(jumps, floor, self._tolerance)
                invariant &= self._templates[stage].solve(floor, resume=self.rests)
                found[stage] = [self._templates[stage].polytope]
            else:
                found[stage] = [
                    hull_of([floor, *(i for p in inputs(stage, found) for i in images(jumps, p))])
                ]
        return found, invariant

    def refine(self, errors: Errors, levels: dict[Axis, Number]) -> bool:
        """Add normals against the errors that measure more than their levels."""
        concerns = [
            (stage, axis or error, move)
            for axis, level in levels.items()
            for stage, move, error in errors.highest(axis, level, _CONCERNS)
            if any(axis or error)
        ]
        everywhere = self.planar or len(self.stages) > 1
        refined = [
            template.refine(
                [(a, move.error_map) for s, a, move in concerns if s is stage], everywhere=everywhere
            )
            for stage, template in self._templates.items()
        ]
        return any(refined)

    def _descent(self, enclosures: Enclosures) -> Descent:
        hints = {stage: growth.useful_loops() for stage, growth in self.growth.items()}
        return Descent({stage: pieces[0] for stage, pieces in enclosures.items()}, hints)

    def real_peaks(self, axis: Axis) -> Iterator[Peak]:
        """From the facts at hand, without a search."""
        for stage, growth in self.growth.items():
            if growth.real:
                best = max(growth.real, key=lambda fact: max(measure(axis, v) for v in fact.body.vertices))
                yield peak_from([best], stage.moves, axis)

    def climb(self, errors: Errors, axis: Axis, level: Number, budget: int) -> Peak | None:
        """A real way to an error that measures at least `level`, near the worst of `errors`."""
        targets = [
            Node(states, stage)
            for stage, move, left in errors.where(beyond(axis, errors.worst(axis), level))
            if (states := move.error_map.inverse.image(left) & errors.enclosures[stage][0])
        ]
        if (
            found := self._descent(errors.enclosures).search(
                targets, {s: g.real for s, g in self.growth.items()}, budget
            )
        ) is None:
            return None
        stage, fact = found
        assert not isinstance(fact, Hull)
        return peak_from([fact], stage.moves, axis)

    def chase(self, enclosures: Enclosures, *, again: bool) -> Iterator[None]:
        """Reach for the landmarks of the templates. The cycles found on the way give their exact limits."""
        axes = signed_axes(self._space)
        for stage, template in self._templates.items():
            growth, (enclosure,) = self.growth[stage], enclosures[stage]
            hair, failures = rational(2) ** (enclosure.magnitude - 20), 0
            for point in template.landmarks():
                target = enclosure.cut((a, (dot(a, point) // hair + 2) * hair) for a in axes)
                creeping = any(v in target for v in growth.moving)
                if target and (creeping or not target & growth.hull.body) and failures < 4:
                    # A hull that has crept close to a limit is met before the cycle behind it shows.
                    latest = {s: g.sources for s, g in self.growth.items()}
                    known = self._early if creeping or again else latest
                    found = self._descent(enclosures).search([Node(target, stage)], known, _CHASE_BUDGET)
                    failures += found is None
                    fact = found and found[1]
                    while isinstance(fact, Stepped | Slid):
                        growth.absorb(fact)
                        fact = fact.source
                    yield
