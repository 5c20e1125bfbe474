"""Upper bounds by templates: the schedule's one door to `outer`.

It gives a convex region for each mode in turn, from the template of that mode if it is cyclic, and else by
one step from the regions before it. `outer/strategy.py` has the method, and tests invariance exactly.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import hull_of
from .._geometry.vectors import Number, Vector
from .._system.system import Mode, System
from . import options
from .enclosures import Enclosure, successors
from .objectives import Objective

if TYPE_CHECKING:
    from .outer.strategy import Template


class Templates:
    def __init__(self, system: System, tolerance: Number) -> None:
        self._system, self._tolerance = system, float(min(tolerance, 1))
        self._templates: dict[Mode, Template] = {}
        self.attempts = 0
        self.latest = Enclosure({})
        """The result of the last attempt, invariant or not."""
        self.invariant: list[Enclosure] = []
        """The results that were invariant, in order."""

    @property
    def succeeded(self) -> bool:
        """Whether the last attempt gave an invariant enclosure."""
        return self.latest in self.invariant[-1:]

    def enclose(self, floors: Mapping[Mode, Polyhedron]) -> None:
        """One attempt with the present normals. Each region will hold its floor."""
        from .outer.strategy import (
            Template,  # NumPy and HiGHS take longer to load than most problems to solve
        )

        regions: dict[Mode, list[Polyhedron]] = {}
        invariant = True
        for mode in self._system.modes:
            if not mode.cyclic:
                regions[mode] = [hull_of([floors[mode], *successors(mode, regions)])]
                continue
            floor = hull_of([floors[mode], *(regions[source][0] for source in mode.earlier)])
            if mode not in self._templates:
                translations = [move.translation for move in mode.moves]
                self._templates[mode] = Template(translations, floor, self._tolerance)
            template = self._templates[mode]
            invariant &= template.solve(floor, resume=self._system.properties.star_shaped)
            regions[mode] = [template.polytope]
        self.attempts += 1
        self.latest = Enclosure(regions)
        if invariant:
            self.invariant.append(self.latest)

    def refine(self, levels: Mapping[Objective, Number], *, everywhere: bool) -> bool:
        """Add normals against the errors above their levels, or all round. False if there are none to add."""
        excesses = [
            (mode, objective.ascent(error), move.error_map)
            for objective, level in (levels.items() if self.succeeded else ())
            for mode, move, error in self.latest.errors_above(objective, level, options.REFINED_CORNERS)
        ]
        refined = False
        for mode, template in self._templates.items():
            own = [(ascent, error_map) for at, ascent, error_map in excesses if at is mode and any(ascent)]
            refined |= template.refine(own, everywhere=everywhere or len(self._system.modes) > 1)
        return refined

    def landmarks(self) -> dict[Mode, list[Vector]]:
        """The points that hold up the facets, which are likely vertices of the minimal set."""
        return {mode: template.landmarks() for mode, template in self._templates.items()}

    def gained_little(self, levels: Mapping[Objective, Number], attempts: int, share: Number) -> bool:
        """Whether the last few invariant enclosures have lowered no open objective by more than a share."""
        if len(self.invariant) <= attempts:
            return False
        old, new = self.invariant[-1 - attempts], self.invariant[-1]
        return all(old.maximum(each) - new.maximum(each) <= abs(new.maximum(each)) * share for each in levels)
