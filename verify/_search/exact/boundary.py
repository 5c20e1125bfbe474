"""Steps and slides from one corner of a polygon, at a cost that does not depend on the rest of it.

They start from the triangle of the corner and its two neighbours. That is a part of the hull, so what they
reach are facts like any other.
"""

from itertools import compress
from typing import NamedTuple

from ..._geometry.polyhedron import Polyhedron, which_hold
from ..._geometry.unions import hull_of
from ..._geometry.vectors import Vector, dot, zero
from .components import Component
from .facts import HullOfFacts, SlideFact, StepFact


class CornerFacts(NamedTuple):
    tips: list[Vector]
    """The vertices of the hull of all that is reached."""
    outermost: list[StepFact | SlideFact]
    """The facts that hold those."""


def facts_at_corner(component: Component, hull: HullOfFacts, corner: Vector) -> CornerFacts:
    triangle = Polyhedron.hull(hull.body.around(corner))
    edges = [(a, b) for a, b in triangle.constraints if dot(a, corner) == b]
    wedge, centre = Polyhedron.from_constraints(2, edges), zero(2)
    found: list[StepFact | SlideFact] = []
    applicable = which_hold(corner, [move.translation.domain for move in component.moves])
    for move in compress(component.moves, applicable):
        translation = move.translation
        if all(translation.shifts.support(a) <= 0 for a, _ in edges):
            continue
        loop = component.loops.resting([move])
        if corner in loop.region and centre in hull.body and loop.anchor_in(hull.body) == centre:
            found.append(SlideFact(loop.sweep(triangle & loop.region, centre), hull, loop, centre))
        found.append(StepFact(translation.image(triangle), hull, move))
    crossing = [fact for fact in found if not fact.body <= wedge]
    tips = hull_of([triangle, *(fact.body for fact in crossing)]).vertices
    outermost = [fact for fact in crossing if not set(tips).isdisjoint(fact.body.vertices)]
    return CornerFacts(list(tips), outermost)
