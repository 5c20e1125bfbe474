"""What keeps the backward search quick: which node to take next, and simpler parts of a node.

None of it bears on soundness, since the way that is found is replayed exactly.
"""

from operator import mul

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Number, Vector, add, bits, centroid, dot, rational, scale, signed_axes, sub
from .. import options

_FLOAT_SAFE = 10**100
_DIGITS = 13
"""Gauges that differ by rounding alone should tie."""


class Gauge:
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


def _pulled_in(states: Polyhedron, centre: Vector, share: Number) -> list[Vector]:
    return [add(vertex, scale(share, sub(centre, vertex))) for vertex in states.vertices]


def without_rim(states: Polyhedron) -> Polyhedron:
    return Polyhedron.hull(_pulled_in(states, states.inner_point(), options.RIM_SHARE))


def trimmed(states: Polyhedron, gauge: Gauge) -> Polyhedron:
    """A part of the polytope with few vertices and short numbers, if it has not got those."""
    d, vertices = states.ambient_dim, states.vertices
    if len(vertices) > options.NODE_VERTICES:
        directions = [add(a, b) for a in signed_axes(d) for b in signed_axes(d)]
        extreme = {max(vertices, key=lambda v: dot(direction, v)) for direction in directions}
        innermost = sorted(vertices, key=gauge.of)[: 2 * d]
        states = Polyhedron.hull(sorted(extreme.union(innermost)))
    if d > 2 and states.affine_dim == d and max(map(bits, states.vertices)) > options.NODE_BITS:
        centre = states.inner_point()
        grid = states.grid_at(centre) * options.ROUNDING_SHARE
        pulled_in = _pulled_in(states, centre, options.ROUNDING_SHARE)
        states = Polyhedron.hull(tuple(round(c / grid) * grid for c in vertex) for vertex in pulled_in)
    return states
