"""Reachable states by plain steps, in exact polytopes, for systems that cannot rest.

No slide or cycle hurries it, so it ends only where runs reach everything within a few steps. That is just
where hulls overstate most: under a fixed request, a run visits a handful of points.
"""

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.unions import covered, simplified
from ..._geometry.vectors import Vector, bits
from ..._system.system import Edge, Mode, System
from ..effort import Effort
from ..enclosures import Regions

_EFFORT_FOR_PLAIN_STEPS, _PLAIN_EXTRA_BITS = 0.3, 64
"""How much work they may take, and how much longer their numbers may get."""
_SECONDS_A_PLAIN_IMAGE = 1e-4
"""What `Effort` charges on a line. It grows with the square of the dimension."""
_SHARE_FOR_AN_EMPTY_IMAGE = 0.2
"""With clamps most moves cannot be taken from a state, and that is quickly seen."""


def reachable(system: System, effort: Effort) -> Regions | None:
    """None if it does not close before it grows unwieldy."""
    if len(system.entries) * _SECONDS_A_PLAIN_IMAGE >= _EFFORT_FOR_PLAIN_STEPS:
        return None  # the first steps alone would take all the work
    leaving: dict[Mode, list[Edge]] = {mode: [] for mode in system.modes}
    for edge in system.edges:
        leaving[edge.source].append(edge)
    points: dict[Mode, dict[Vector, Polyhedron]] = {mode: {} for mode in system.modes}
    solids: dict[Mode, list[Polyhedron]] = {mode: [] for mode in system.modes}
    waiting = [(mode, start.states) for mode in system.modes for start in mode.starts]
    waiting += [
        (target, move.image(start.states))
        for start, move, target in system.entries
        if not move.is_void_from(start.states)
    ]
    longest = _PLAIN_EXTRA_BITS + max(bits(v) for _, states in waiting for v in states.vertices)
    lasts = effort.allowance(_EFFORT_FOR_PLAIN_STEPS)

    for mode, states in waiting:  # the list grows on the way
        if not states or covered(states, solids[mode]):
            continue
        if len(states.vertices) > 1:
            apart = [piece for piece in solids[mode] if not piece & states]  # nothing new can join these
            solids[mode] = apart + simplified([*(own for own in solids[mode] if own not in apart), states])
        elif points[mode].setdefault(states.vertices[0], states) is not states:
            continue
        real = (edge for edge in leaving[mode] if not edge.move.is_void_from(states))
        images = [(target, image) for _, move, target in real if (image := move.image(states))]
        work = len(images) * (1 + len(solids[mode])) + len(leaving[mode]) * _SHARE_FOR_AN_EMPTY_IMAGE
        effort.spent += _SECONDS_A_PLAIN_IMAGE * work * states.ambient_dim**2
        if not lasts() or max(map(bits, states.vertices)) > longest:
            return None
        waiting += images
    regions = {
        mode: solids[mode] + [point for point in points[mode].values() if not covered(point, solids[mode])]
        for mode in system.modes
    }
    return {mode: pieces for mode, pieces in regions.items() if pieces}
