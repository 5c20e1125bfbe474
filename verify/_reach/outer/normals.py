"""The facet normals of a template: short integer vectors, no two nearly the same."""

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Vector, add, bits, dot, primitive, rational, scale, sub, zero
from ..._system.translations import GuardedTranslation
from .frame import Floats, direction, length

_SAME_DIRECTION = 1e-7
_BITS = 28
_MOST_IDLE = 4
_FEW_SHAPES = 6


class Normals:
    def __init__(self, jumps: Sequence[GuardedTranslation], space: int) -> None:
        bases = [jump.shifts.vertices[0] for jump in jumps]
        shapes = [
            tuple(sub(q, base) for q in j.shifts.vertices) for j, base in zip(jumps, bases, strict=True)
        ]
        self._shapes = sorted(set(shapes))
        self._shifts = [(base, self._shapes.index(shape)) for base, shape in zip(bases, shapes, strict=True)]
        self._idle: dict[Vector, int] = {}
        self.exact: list[Vector] = []
        self.floats: Floats = np.zeros((0, space))
        self.pushes: list[list[bool]] = []
        # Some facets must be exactly parallel to those of the sets' hulls, or to an edge of each of two.
        hulls = [Polyhedron.hull(shape) for shape in self._shapes]
        sums = [a + b for a, b in combinations(hulls, 2)] if space == 3 and len(hulls) <= _FEW_SHAPES else []
        for normal in sorted({primitive(a) for hull in hulls + sums for a, _ in hull.constraints}):
            self._append(normal)
        self._fixed = len(self.exact)

    def _append(self, normal: Vector) -> None:
        self.exact.append(normal)
        self.floats = np.vstack([self.floats, direction(normal)])
        self.pushes.append(self.pushers(normal))

    def pushers(self, normal: Vector) -> list[bool]:
        """Which jumps can move a state along the normal."""
        supports = [max(dot(normal, q) for q in shape) for shape in self._shapes]
        return [dot(normal, base) + supports[shape] > 0 for base, shape in self._shifts]

    def prune(self, used: Iterable[bool]) -> None:
        """Drop those that have been of no use several times running, except the first ones."""
        self._idle = {
            a: 0 if now else self._idle.get(a, 0) + 1 for a, now in zip(self.exact, used, strict=True)
        }
        kept = [i for i, a in enumerate(self.exact) if self._idle[a] < _MOST_IDLE or i < self._fixed]
        self.exact, self.pushes = [self.exact[i] for i in kept], [self.pushes[i] for i in kept]
        self.floats = self.floats[kept]

    def lacks(self, normal: Vector) -> bool:
        return bool(np.abs(self.floats - direction(normal)).max(axis=1).min(initial=1) > _SAME_DIRECTION)

    def add(self, normals: Iterable[Vector]) -> None:
        for normal in map(primitive, normals):
            short = normal if bits(normal) <= _BITS else self.shortened(direction(normal))
            if self.lacks(short):
                self._append(short)

    def shortened(self, towards: Floats) -> Vector:
        """An exact normal. One nearly perpendicular to an edge of a set's hull has to be exactly so."""
        rough = tuple(rational(float(c)) for c in towards)
        edges = []
        for shape in self._shapes:
            top = max(shape, key=lambda q: dot(rough, q))
            gaps = [sub(top, q) for q in shape if q != top]
            edges += [gap for gap in gaps if direction(gap) @ towards < _SAME_DIRECTION]
        space = len(rough)
        basis = _complement(space, edges) or _complement(space, [])
        weights = np.linalg.lstsq(np.array([direction(b) for b in basis]).T, towards, rcond=None)[0]
        normal = zero(space)
        grid = 2**_BITS * max(map(length, basis))
        for weight, b in zip(weights, basis, strict=True):
            normal = add(normal, scale(round(rational(float(weight)) * grid / length(b)), b))
        return primitive(normal)


def _complement(space: int, vectors: Iterable[Vector]) -> list[Vector]:
    """A basis of what is perpendicular to all the vectors."""
    rays = Polyhedron.from_constraints(space, [(scale(sign, v), 0) for v in vectors for sign in (1, -1)]).rays
    return [ray for ray in rays if ray > zero(space)]
