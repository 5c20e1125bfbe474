"""From outside: polygons that grow until every sampled step stays inside, with a margin.

The margin makes up for the steps that were not sampled, and for the slack in the checker's bounds.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import acos, ceil, pi

import numpy as np

from ..._geometry.discs import trimmed
from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Number, Vector, rational, signed_axes, to_fraction
from ..._model.dynamics import Name
from ..._model.problem import Problem
from ..._model.results import RoundSet
from ..._system.system import Mode
from ..effort import Effort
from ..enclosures import SampledPolygons
from ..numeric.batch import Floats, Indices
from ..numeric.frame import length
from .frontier import Frontier
from .shapes import QUADRANTS, SWELLING, WIDEST, DiscShape, Points, Shape, along, in_quadrants
from .swarms import NOISE, Swarm, Trials, corners_by_quadrant, crossings, touching

_FAR = 1e9
_LEAST_ANGLE = 5e-3
"""Half of that between two tangents around the errors."""
_DECIMALS = 10**8
_SECONDS_A_FACET = 1e-2
_GRAIN = 2**32
"""Offsets are rounded to the nearest multiple of its inverse, so that equal ones stay equal."""


def _groups_of(problem: Problem, *, shared: bool) -> list[list[Name]]:
    """The sets that have one region. They can share it only if any may follow any."""
    names = list(problem.sets)
    return [names] if shared and problem.switches_freely else [[name] for name in names]


def _sources_of(problem: Problem, groups: Sequence[Sequence[Name]], name: Name) -> list[int]:
    return [index for index, group in enumerate(groups) if name in problem.successors(group[0])]


class _Outline:
    """The polygon of some rows, which takes any point to itself or to its border."""

    def __init__(self, normals: Points, offsets: Floats) -> None:
        self.offsets = offsets
        normals, offsets = touching(normals, offsets)
        ends = crossings(normals, offsets)
        self.corners = ends
        # Places are scaled to the box around it, so that a thin polygon is sampled as well as any.
        low, high = (complex(pick(ends.real), pick(ends.imag)) for pick in (np.min, np.max))
        self._middle = (
            ends.mean()
            + ends[[ends.real.argmin(), ends.real.argmax(), ends.imag.argmin(), ends.imag.argmax()]].mean()
        ) / 2
        self._size = (high - low) / 2
        angles = np.angle(ends - self._middle)
        order = np.roll(np.arange(len(ends)), -int(np.diff(angles, prepend=angles[-1]).argmin()))
        self._angles, self._normals = angles[order], normals[order]
        self._depths = offsets[order] - along(self._normals, self._middle)

    def points(self, places: Points) -> Points:
        ways = places.real * self._size.real + 1j * places.imag * self._size.imag
        edges = np.searchsorted(self._angles, np.angle(ways)) % len(self._angles)
        return np.asarray(
            self._middle + ways / np.maximum(along(self._normals[edges], ways) / self._depths[edges], 1)
        )


class Polygons:
    """They begin at a frontier, and have its rows."""

    def __init__(self, frontier: Frontier, margin: float, effort: Effort, *, shared: bool) -> None:
        loop, problem = frontier.loop, frontier.loop.problem
        self._loop, self._rows, self._groups, self._effort = (
            loop,
            frontier.rows,
            _groups_of(problem, shared=shared),
            effort,
        )
        self.margin, self.normals = margin, len(frontier.rows.normals)
        self._home = {name: index for index, group in enumerate(self._groups) for name in group}
        self.offsets = np.array(list(map(frontier.reach_of, self._groups))) + margin
        self.radii: Floats | None = None
        """For each quadrant, that of a ball which is taken to hold every state there."""
        self._starts: dict[Name, Floats] = {}
        normals, no_error = frontier.rows.normals, np.zeros(1, complex)
        for shape in loop.shapes:
            own, starts = (
                self.offsets[self._home[shape.name], : self.normals],
                loop.first_reach(normals, loop.initial_corners()[:, None], shape) + margin / 2,
            )
            self._starts[shape.name] = np.maximum(self._starts.get(shape.name, starts), starts)
            # The checker takes every set to have a step without error.
            after = (
                0
                if problem.dynamics.state_is_error
                else loop.input_reach(normals, no_error, shape, WIDEST, SWELLING)
            )
            np.maximum(own, after + margin, out=own)
            if problem.dynamics.regions_hold_starts:
                np.maximum(own, starts, out=own)
        pairs = [
            (shape, source)
            for shape in loop.shapes
            for source in (*_sources_of(problem, self._groups, shape.name), None)
            if source is not None or not self._covers_its_starts(shape.name)
        ]
        self._swarms = [
            Swarm(shape, source, len(self._rows.vectors), seed) for seed, (shape, source) in enumerate(pairs)
        ]

    def fill(self, radii: Floats | None) -> None:
        """Without a leak or headroom, an arc turns the state until a ball or a clamp stops it.

        The margin would drive the facets that face as an arc does that far too, but slowly.
        """
        self.radii, loop, normals = radii, self._loop, self._rows.normals
        radius = _FAR if radii is None else SWELLING * (in_quadrants(normals) * radii[:, None]).max(axis=0)
        for shape in loop.shapes:
            if isinstance(shape, DiscShape) and shape.name in loop.problem.successors(shape.name):
                if loop.problem.dynamics.state_is_error:
                    clamped = along(normals, loop.carried(radius * normals))
                else:
                    errors = (radius - shape.reach(normals, WIDEST)) * normals
                    clamped = loop.input_reach(normals, errors, shape, WIDEST)
                stop = np.minimum(clamped, radius) + self.margin
                own = self.offsets[self._home[shape.name], : self.normals]
                np.maximum(own, stop, out=own, where=shape.faces(normals) & (stop < _FAR / 2))

    def _covers_its_starts(self, name: Name) -> bool:
        sources = _sources_of(self._loop.problem, self._groups, name)
        return any((self._starts[name] <= self.offsets[own, : self.normals]).all() for own in sources)

    def _judge(
        self, shape: Shape, source: _Outline, margin: float, trials: Trials
    ) -> Callable[[Indices, Indices], Floats]:
        loop, z, shares = self._loop, source.points(trials.place), trials.shares
        if loop.problem.dynamics.state_is_error:
            z = loop.input(z, shape.request_near(trials.request, shares))
        setpoints, lead = shape.nearest(z, shares)
        errors, is_taken = z - setpoints, np.broadcast_to(np.asarray(lead) >= 0, z.shape)

        def score(steps: Indices, rows: Indices) -> Floats:
            scores = self._rows.scores(loop, rows, shape, errors[steps], shares[steps])
            scores = np.where(is_taken[steps], scores, -np.inf)
            if loop.carry < 1:
                return scores + margin
            # A step that cannot push along a normal is bounded exactly. A margin would add up on a cycle.
            push = self._rows.pushes(rows, shape, setpoints[steps], shares[steps])
            exact = np.minimum(
                scores + margin, np.maximum(source.offsets[rows % self.normals] + push, scores)
            )
            # And those that stay inside must not crowd out the others.
            exact[exact <= self.offsets[self._home[shape.name], rows] + NOISE] = -np.inf
            return np.where(push < NOISE, exact, scores + margin)

        return score

    def _outline(self, offsets: Floats) -> _Outline:
        """Around the part of a polygon in the balls."""
        normals = self._rows.normals
        if self.radii is None:
            return _Outline(normals, offsets)
        within = {own: _Outline(normals, np.minimum(offsets, own * SWELLING)) for own in set(self.radii)}
        if len(within) == 1:
            return within[self.radii[0]]
        parts = [corners_by_quadrant(within[own].corners)[index] for index, own in enumerate(self.radii)]
        return _Outline(normals, along(normals, np.concatenate(parts)[:, None]).max(axis=0))

    def grow(self) -> bool:
        """One round. Whether any step has come within half the margin of a border, which then gives way."""
        has_grown, rows = False, np.arange(len(self._rows.vectors))
        outlines = [self._outline(own[: self.normals]) for own in self.offsets]
        for swarm in self._swarms:
            shape, own = swarm.shape, self.offsets[self._home[swarm.shape.name]]
            source = (
                _Outline(self._rows.normals, self._starts[shape.name])
                if swarm.source is None
                else outlines[swarm.source]
            )
            is_near = (
                swarm.improve(partial(self._judge, shape, source, self.margin / 2), self._effort)
                > own + NOISE
            )
            if is_near.any():
                own[is_near] = self._judge(shape, source, self.margin, swarm.best)(rows, rows)[is_near]
                has_grown = True
        return has_grown

    @property
    def size(self) -> float:
        """The greatest norm of an error."""
        return float(self.offsets[:, self._rows.sectors].max())

    def _polygon(self, normals: Sequence[Vector], offsets: Sequence[float]) -> Polyhedron:
        def exact(normal: Vector, offset: float) -> Number:
            return rational(round(offset * float(length(normal)) * _GRAIN), _GRAIN) * self._loop.unit

        return Polyhedron.from_constraints(
            2, [(a, exact(a, b)) for a, b in zip(normals, offsets, strict=True)]
        )

    def _errors(self) -> list[Vector]:
        """Within their ranges, and within tangents of their ball that jut out by less than the margin."""
        count = 4 * ceil(pi / 4 / max(acos(self.size / (self.size + self.margin)), _LEAST_ANGLE))
        angles = np.exp(2j * pi * np.arange(count) / count) * 2**16
        tangents = [(rational(round(a.real)), rational(round(a.imag))) for a in angles.tolist()]
        ranges = self.offsets[:, self._rows.axes].max(axis=0).clip(self.margin).tolist()
        return list(self._polygon([*signed_axes(2), *tangents], ranges + [self.size] * count).vertices)

    def _balls(self) -> list[RoundSet]:
        names, radii = tuple(self._loop.problem.sets), [] if self.radii is None else self.radii.tolist()
        squares = [
            to_fraction((rational(ceil(own * _DECIMALS), _DECIMALS) * self._loop.unit) ** 2) for own in radii
        ]
        if len(set(squares)) < 2:
            return [RoundSet(names, square) for square in squares[:1]]
        return [RoundSet(names, square, quadrant=own) for square, own in zip(squares, QUADRANTS, strict=True)]

    def enclosure(self) -> SampledPolygons:
        regions = {
            Mode({name: [] for name in group}, []): [
                self._polygon(self._rows.exact, own[: self.normals].tolist())
            ]
            for group, own in zip(self._groups, self.offsets, strict=True)
        }
        problem, balls = self._loop.problem, self._balls()
        initial = (
            [] if problem.initial_is_state else [corner for ring in self._loop.initial for corner in ring]
        )
        errors = (
            [c for (own,) in regions.values() for part in trimmed(own, balls) for c in part.vertices]
            if problem.dynamics.state_is_error
            else self._errors()
        )
        return SampledPolygons(regions, errors + initial, balls)

    @property
    def cost_of_checking(self) -> float:
        """What `Effort` charges."""
        return _SECONDS_A_FACET * self.normals * len(self._swarms)
