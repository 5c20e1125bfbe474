"""The sets and the loop in floats. A point is a complex number, in units of the largest set."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._geometry.polyhedron import Polyhedron, corners
from ..._geometry.vectors import Number, Vector, rational, to_vector
from ..._model.dynamics import Box, Clamp, Name
from ..._model.problem import Problem
from ..._model.sets import Disc
from ..._runs.members import Member, members_of
from ..._system.dynamics import initial_pieces, request_points
from ..numeric.batch import Flags, Floats
from ..numeric.frame import to_float
from ..objectives import NORM, Objective

Points = NDArray[Any]
"""Complex."""
Shares = Floats
"""Along the last axis, where a member's radius, p_min and p_max lie in their ranges. 1 is the widest."""

_MOST_SITES_APART = 6
QUADRANTS = ((1, 1), (-1, 1), (-1, -1), (1, -1))
"""The signs of P and Q, in the order of a certificate."""
WIDEST = np.ones(3)
SWELLING = 1.00013
"""The checker takes start states and balls as polygons, which exceed their circles by nearly so much."""


def along(directions: Points, points: Points) -> Floats:
    return np.asarray(directions.real * points.real + directions.imag * points.imag)


def in_quadrants(points: Points) -> Flags:
    """For each of `QUADRANTS`, the points that lie in it or on its border."""
    return np.array([(p * points.real >= 0) & (q * points.imag >= 0) for p, q in QUADRANTS])


def ranges_of_shares(disc: Disc) -> list[Vector]:
    """For each share, the value at 0 and that at 1."""
    radius, p_min, p_max = map(to_vector, disc.ranges)
    return [
        radius,
        tuple(max(end, -radius[1]) for end in reversed(p_min)),
        tuple(min(end, radius[1]) for end in p_max),
    ]


def given_requests(problem: Problem, name: Name) -> Polyhedron | None:
    return Polyhedron.hull(request_points(problem, name, ())) if name in (problem.requests or {}) else None


class _FloatPolygon:
    """A polygon, a segment or a point."""

    def __init__(self, ring: Points) -> None:
        self.ring, self._edges = ring, np.roll(ring, -1) - ring

    def nearest(self, z: Points) -> Points:
        offsets = (z[:, None] - self.ring) * self._edges.conj()
        shares = (offsets.real / np.maximum(np.abs(self._edges) ** 2, np.finfo(float).tiny)).clip(0, 1)
        feet = self.ring + shares * self._edges
        on_border = feet[np.arange(len(z)), np.abs(z[:, None] - feet).argmin(axis=1)]
        return np.where((offsets.imag > 0).all(axis=1), z, on_border)

    def support(self, directions: Points) -> Floats:
        return np.asarray(along(directions[..., None], self.ring).max(axis=-1))


class DiscShape:
    def __init__(self, loop: "DiscLoop", name: Name, disc: Disc) -> None:
        self.name, self.disc, self.given = name, disc, given_requests(loop.problem, name)
        self._ranges = [[to_float(end / loop.unit) for end in ends] for ends in ranges_of_shares(disc)]
        self._given = self.given and loop.convex(self.given)
        self._kept = float(1 - loop.problem.headroom)
        self._shift = (1 - self._kept) * loop.points([to_vector(disc.centre)])[0].real

    def member(self, shares: Shares) -> list[Floats]:
        """Its radius, and the least and the greatest P of its points."""
        radius, low, high = (a + shares[..., i] * (b - a) for i, (a, b) in enumerate(self._ranges))
        return [radius, np.maximum(low, -radius), np.minimum(high, radius)]

    def nearest(self, z: Points, shares: Shares) -> tuple[Points, Floats | float]:
        """And how much farther the next best setpoint is."""
        radius, low, high = self.member(shares)
        shrinking = radius / np.maximum(np.abs(z), np.maximum(radius, np.finfo(float).tiny))
        p = np.minimum(np.maximum(z.real * shrinking, low), high)
        height = np.sqrt(np.maximum(radius**2 - p**2, 0))
        return p + 1j * np.minimum(np.maximum(z.imag, -height), height), np.inf

    def request_near(self, x: Points, shares: Shares) -> Points:
        if self._given:
            return self._given.nearest(x)
        return np.asarray(self._kept * self.nearest(x, shares)[0] + self._shift)

    def faces(self, normals: Points) -> Flags:
        """Whether the arc of some member has this normal, and goes on to both sides of it."""
        (least, greatest), (_, low), (_, high) = self._ranges
        p = max(least, greatest * np.finfo(float).eps) * normals.real
        return np.asarray((low < p) & (p < high))

    def reach(self, directions: Points, shares: Shares, swelling: float = 1) -> Floats:
        """The greatest product of a request with each direction, if the radius is so many times larger."""
        if self._given:
            return self._given.support(directions)
        radius, low, high = self.member(shares)
        if swelling != 1:
            low, high = (
                np.where(low > -radius, low, swelling * low),
                np.where(high < radius, high, swelling * high),
            )
            radius = swelling * radius
        cosines = directions.real / np.maximum(np.abs(directions), np.finfo(float).tiny)
        p = np.minimum(np.maximum(radius * cosines, low), high)
        height = np.sqrt(np.maximum(radius**2 - p**2, 0))
        return np.asarray(
            directions.real * (self._kept * p + self._shift) + np.abs(directions.imag) * self._kept * height
        )


class PolygonalShape:
    """One member of any other kind of set. It has no use for shares."""

    def __init__(self, loop: "DiscLoop", member: Member, site: int | None) -> None:
        """With a site, it stands for just the steps that take that one of a list of points."""
        self._site = site
        self.name, self.exact, self._requests = member.name, member, loop.convex(member.requests)
        self._sites = loop.points(
            dict.fromkeys(y for part in member.parts if not part.is_convex for y in part.points)
        )
        self._parts = [loop.convex(Polyhedron.hull(part.points)) for part in member.parts if part.is_convex]

    def nearest(self, z: Points, shares: Shares) -> tuple[Points, Floats | float]:
        """And how much farther the next best setpoint is."""
        sites = np.broadcast_to(self._sites, (len(z), len(self._sites)))
        options = np.column_stack([sites, *(part.nearest(z) for part in self._parts)])
        if options.shape[1] == 1:
            return options[:, 0], np.inf
        distances = np.abs(z[:, None] - options)
        least = np.partition(distances, 1, axis=1)
        nearest, lead = distances.argmin(axis=1), least[:, 1] - least[:, 0]
        is_its_own = self._site is None or nearest == self._site
        return options[np.arange(len(z)), nearest], np.where(is_its_own, lead, -np.inf)

    def request_near(self, x: Points, shares: Shares) -> Points:
        return self._requests.nearest(x)

    def reach(self, directions: Points, shares: Shares, swelling: float = 1) -> Floats:
        return self._requests.support(directions)


Shape = DiscShape | PolygonalShape


def _sites_apart(member: Member) -> Sequence[int | None]:
    """Where the request is sampled too, the best step of one cell easily hides that of another."""
    count, is_listed = len(set(member.points)), not any(part.is_convex for part in member.parts)
    is_few = is_listed and count <= _MOST_SITES_APART
    return range(count) if is_few and member.problem.dynamics.state_is_error else [None]


def _clamped(points: Points, box: Floats | None) -> Points:
    return points if box is None else points.real.clip(*box[0]) + 1j * points.imag.clip(*box[1])


class DiscLoop:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.carry, clamp = problem, float(problem.carry), problem.clamp or Clamp()
        discs = {name: own for name, own in problem.sets.items() if isinstance(own, Disc)}
        others = {name: own for name, own in problem.sets.items() if name not in discs}
        members = [own for each in members_of(replace(problem, sets=others)).values() for own in each]
        sizes = [*to_vector(disc.radius[1] for disc in discs.values())]
        sizes += [abs(c) for member in members for y in member.points for c in y]
        self.unit: Number = max(sizes) or rational(1)
        self.shapes: list[Shape] = [DiscShape(self, name, disc) for name, disc in discs.items()]
        self.shapes += [
            PolygonalShape(self, member, site) for member in members for site in _sites_apart(member)
        ]
        self._error_box, self._input_box = self._box(clamp.error), self._box(clamp.input)
        self.initial = [corners(piece) for piece in initial_pieces(problem)]

    def points(self, vectors: Iterable[Vector]) -> Points:
        return np.array([complex(to_float(p / self.unit), to_float(q / self.unit)) for p, q in vectors])

    def size_of(self, objective: Objective, value: Number) -> float:
        """A value of an objective as a length."""
        return (
            sqrt(to_float(max(value, 0) / self.unit**2)) if objective == NORM else to_float(value / self.unit)
        )

    def convex(self, polygon: Polyhedron) -> _FloatPolygon:
        return _FloatPolygon(self.points(corners(polygon)))

    def _box(self, box: Box | None) -> Floats | None:
        return (
            None
            if box is None
            else np.array([[to_float(end / self.unit) for end in to_vector(ends)] for ends in box])
        )

    def carried(self, errors: Points) -> Points:
        return _clamped(self.carry * errors, self._error_box)

    def input(self, errors: Points, requests: Points) -> Points:
        return _clamped(self.carried(errors) + requests, self._input_box)

    def initial_corners(self) -> Points:
        """With the points at which an edge meets a side of the clamp, since that makes corners of them."""
        found = []
        for ring in map(self.points, self.initial):
            edges = np.roll(ring, -1) - ring
            found.append(ring)
            for axis, ends in zip(
                (1, 1j), [] if self._error_box is None else self._error_box / self.carry, strict=False
            ):
                places, slopes = (ring / axis).real, (edges / axis).real
                found += [
                    ring + edges * ((end - places) / np.where(slopes, slopes, 1)).clip(0, 1) for end in ends
                ]
        return np.concatenate(found)

    def first_reach(self, directions: Points, errors: Points, shape: Shape) -> Floats:
        """Of the start states with any of these initial errors, as the checker takes them."""
        if self.problem.dynamics.state_is_error or self.problem.initial_is_state:
            return np.asarray(along(directions, errors).max(axis=0))
        return np.asarray(self.input_reach(directions, errors, shape, WIDEST, SWELLING).max(axis=0))

    def input_reach(
        self, directions: Points, errors: Points, shape: Shape, shares: Shares, swelling: float = 1
    ) -> Floats:
        """How far z can go along each direction, after these errors and a request of that member.

        Under a clamp on the input it is the bound that the checker takes: on each axis the term is at its
        least, or else it is at most its greatest, and at most what it is without the clamp.
        """
        carried = self.carried(errors)

        def unclamped(parts: Points) -> Floats:
            return along(parts, carried) + shape.reach(parts, shares, swelling)

        if self._input_box is None:
            return unclamped(directions)
        ends = [
            np.multiply.outer(box, part)
            for box, part in zip(self._input_box, (directions.real, directions.imag), strict=True)
        ]
        free = unclamped(directions.real + 0j), unclamped(1j * directions.imag)
        p, q = (np.minimum(own, both.max(axis=0)) for own, both in zip(free, ends, strict=True))
        least_p, least_q = (both.min(axis=0) for both in ends)
        cases = [a + b for a, b in product((p, least_p), (q, least_q))]
        cases[0] = np.minimum(cases[0], unclamped(directions))
        return np.asarray(np.max(np.broadcast_arrays(*cases), axis=0))
