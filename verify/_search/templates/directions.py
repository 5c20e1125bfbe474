"""The normals of templates: integer vectors, no two nearly the same, with the floats that stand for them.

A move cannot push a facet outward if its setpoint is extreme along the facet's normal. Invariant polytopes
are made of such facets where two cells overlap without end, so their normals must be *exactly*
perpendicular to an edge of the requests' hull: the least tilt lets errors slide out along that edge.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from itertools import combinations

import numpy as np

from ..._geometry.linear import orthogonal_complement
from ..._geometry.vectors import Vector, add, bits, dot, primitive, rational, scale, signed_axes, sub, zero
from ..._system.dynamics import Device
from ..numeric.batch import Floats
from ..numeric.frame import Frame, direction

_SAME_DIRECTION = 1e-10
_TIE = 1e-9
"""Two requests that differ by less along a unit normal are meant to tie."""
_PRECISION = 2**34
"""The grid of a normal's coordinates. A polytope can be 10⁵ times as long as wide, and needs most of it."""
_SIMPLE_DENOMINATOR = 2000
_SIMPLE_DISTANCE = 1e-11
"""A coordinate this near to a fraction with so small a denominator is taken to be that fraction."""
_SIMPLE_BITS = 20
_MOST_CROSSINGS = 400
"""Facets of a sum of hulls. More would slow every round down."""
_MOST_CORNERS = 12
"""A larger simplex has too many faces."""


class Directions:
    def __init__(self, frame: Frame, devices: Iterable[Device]) -> None:
        self._frame = frame
        distinct = {}
        for device in devices:
            lone = (move.setpoints[0] for move in device.outer if len(move.setpoints) == 1)
            distinct[tuple(dict.fromkeys([*device.requests.vertices, *lone]))] = device.requests
        self._hulls = list(distinct.values())
        self._points = list(distinct)
        """For each hull of requests its vertices, followed by the other setpoints."""
        self._shifts = [frame.shifts(sub(point, own[0]) for point in own) for own in self._points]
        self._complements: dict[tuple[tuple[int, ...], ...], dict[int, Vector]] = {}
        self._perpendiculars: list[Vector] = []  # to the affine hull, and by Gram and Schmidt to each other
        for vector in frame.perpendiculars:
            self._perpendiculars.append(reduce(_without, self._perpendiculars, vector))
        self._index: dict[Vector, int] = {}
        self.exact: list[Vector] = []
        self.floats: Floats = np.zeros((0, len(frame.origin)))

    def add(self, normal: Vector) -> int:
        """The index of an exact normal."""
        normal = primitive(normal)
        if normal not in self._index:
            self._index[normal] = len(self.exact)
            self.exact.append(normal)
            self.floats = np.vstack([self.floats, direction(normal)])
        return self._index[normal]

    def near(self, towards: Floats) -> int:
        """The index of an exact normal within the affine hull that points nearly this way."""
        towards = towards / np.linalg.norm(towards)
        distances = np.abs(self.floats - towards).max(axis=1)
        if len(distances) and distances.min() < _SAME_DIRECTION:
            return int(distances.argmin())
        basis = self._complement(self._ties(towards)) or self._complement(())
        largest = max(abs(float(towards[axis])) for axis in basis)
        coordinates = [float(towards[axis]) / largest for axis in basis]
        simple = [Fraction(c).limit_denominator(_SIMPLE_DENOMINATOR) for c in coordinates]
        if any(abs(near - c) > _SIMPLE_DISTANCE for near, c in zip(simple, coordinates, strict=True)):
            simple = [Fraction(round(c * _PRECISION)) for c in coordinates]
        normal = zero(len(towards))
        for weight, vector in zip(simple, basis.values(), strict=True):
            normal = add(normal, scale(rational(weight.numerator, weight.denominator), vector))
        return self.add(normal)

    def crossing(self, one: Floats, other: Floats) -> Floats:
        """The part of the second direction that is perpendicular to every edge that either of them is."""
        edges = [
            shifts[index] - shifts[tied[0]]
            for towards in (one, other)
            for shifts, tied in zip(self._shifts, self._ties(towards / np.linalg.norm(towards)), strict=True)
            for index in tied[1:]
        ]
        if not edges:
            return other
        columns = np.array(edges).T
        return np.asarray(other - columns @ np.linalg.lstsq(columns, other, rcond=_TIE)[0])

    def _ties(self, towards: Floats) -> tuple[tuple[int, ...], ...]:
        """For each hull, the points as far along a direction as its furthest, if there are several."""
        ties = []
        for hull, shifts in zip(self._hulls, self._shifts, strict=True):
            scores = shifts @ towards
            level = np.flatnonzero(np.abs(scores - scores[: len(hull.vertices)].max()) < _TIE)
            ties.append(tuple(level.tolist()) if len(level) > 1 else ())
        return tuple(ties)

    def _complement(self, ties: tuple[tuple[int, ...], ...]) -> dict[int, Vector]:
        if ties not in self._complements:
            edges = [
                sub(points[index], points[tied[0]])
                for points, tied in zip(self._points, ties, strict=False)
                for index in tied[1:]
            ]
            origin = self._frame.origin
            self._complements[ties] = orthogonal_complement(len(origin), self._frame.perpendiculars + edges)
        return self._complements[ties]

    def along(self, normal: Vector) -> int | None:
        """The index of the part of an exact normal that lies within the affine hull, if it has one."""
        normal = tuple(map(rational, normal))
        for perpendicular in self._perpendiculars:
            normal = _without(normal, perpendicular)
        return self.add(normal) if any(normal) else None

    def add_facets(self) -> None:
        """The axes, which bound any template, and the normals of the hulls' facets."""
        for normal in (
            *signed_axes(len(self._frame.origin)),
            *(a for h in self._hulls if h.affine_dim for a, _ in h.constraints),
        ):
            self.along(normal)

    def add_crossings(self) -> None:
        """The normals that are perpendicular to edges of several hulls: those of the facets of their sum.

        Refinement would only creep towards them, by projecting on one hull's edges and then on another's.
        """
        if self._frame.affine_dim < 3 or len(self._hulls) < 2:
            return
        total = self._hulls[0]
        for hull in self._hulls[1:]:
            total += hull
            if len(total.constraints) > _MOST_CROSSINGS:
                return
            for normal, _ in total.constraints:
                self.along(normal)

    def add_faces(self) -> None:
        """A normal for each face of each hull that is a simplex. For a regular one these are all it takes."""
        for hull in self._hulls:
            if len(hull.vertices) == self._frame.affine_dim + 1 == hull.affine_dim + 1 <= _MOST_CORNERS:
                facets = [self.floats[i] for a, _ in hull.constraints if (i := self.along(a)) is not None]
                for size in range(2, len(facets)):
                    for group in combinations(facets, size):
                        self.near(np.sum(group, axis=0))

    @property
    def simple(self) -> bool:
        """Whether all normals are short, as those of a minimal set with a simple exact form would be."""
        return all(bits(normal) <= _SIMPLE_BITS for normal in self.exact)


def _without(vector: Vector, other: Vector) -> Vector:
    """The part of a vector that is perpendicular to another."""
    return sub(vector, scale(dot(vector, other) / dot(other, other), other))
