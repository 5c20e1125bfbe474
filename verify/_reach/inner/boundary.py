"""Steps and slides from one corner of a polygon, at a cost that does not depend on the rest of it.

They start from the triangle of the corner and its two neighbours. That is a part of the hull, so what they
reach are facts like any other.
"""

from typing import NamedTuple

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.unions import hull_of
from ..._geometry.vectors import Vector, dot, zero
from ..._system.moves import Move
from .components import Component
from .facts import HullOfFacts, SlideFact, StepFact


class CornerFacts(NamedTuple):
    tips: list[Vector]
    """The vertices of the hull of all that is reached."""
    outermost: list[StepFact | SlideFact]
    """The facts that hold those."""
    active: list[Move]
    """The moves that lead across one of the corner's edges."""


def facts_at_corner(component: Component, hull: HullOfFacts, corner: Vector) -> CornerFacts:
    triangle = Polyhedron.hull(hull.body.around(corner))
    edges = [(a, b) for a, b in hull.body.constraints if dot(a, corner) == b]
    wedge, centre = Polyhedron.from_constraints(2, edges), zero(2)
    found: list[tuple[Move, StepFact | SlideFact]] = []
    for move in component.moves:
        translation = move.translation
        if corner not in translation.domain or all(translation.shifts.support(a) <= 0 for a, _ in edges):
            continue
        loop = component.loops.resting([move])
        if corner in loop.region and centre in hull.body and loop.anchor_in(hull.body) == centre:
            found.append((move, SlideFact(loop.sweep(triangle & loop.region, centre), hull, loop, centre)))
        found.append((move, StepFact(translation.image(triangle), hull, move)))
    crossing = [(move, fact) for move, fact in found if not fact.body <= wedge]
    tips = hull_of([triangle, *(fact.body for _, fact in crossing)]).vertices
    outermost = [fact for _, fact in crossing if not set(tips).isdisjoint(fact.body.vertices)]
    return CornerFacts(list(tips), outermost, list(dict.fromkeys(move for move, _ in crossing)))
