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
from .shapes import SWELLING, WIDEST, DiscShape, Points, Shape, along
from .swarms import NOISE, Swarm, Trials, crossings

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
        while True:
            ends = crossings(normals, offsets)
            is_idle = along(1j * normals, ends - np.roll(ends, 1)) < -NOISE
            is_idle &= ~np.roll(is_idle, 1)  # one of two neighbours at a time, so that a polygon remains
            if not is_idle.any():
                break
            normals, offsets = normals[~is_idle], offsets[~is_idle]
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
        self.radius: float | None = None
        """Of a ball that is taken to hold every state."""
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

    def fill(self, radius: float | None) -> None:
        """Without a leak or headroom, an arc turns the state until a ball or a clamp stops it.

        The margin would drive the facets that face as an arc does that far too, but slowly.
        """
        self.radius, loop, normals = radius, self._loop, self._rows.normals
        far = _FAR * (np.sign(normals.real) + 1j * np.sign(normals.imag))
        for shape in loop.shapes:
            if isinstance(shape, DiscShape) and shape.name in loop.problem.successors(shape.name):
                if loop.problem.dynamics.state_is_error:
                    clamped = along(normals, loop.carried(far))
                else:
                    clamped = loop.input_reach(normals, far, shape, WIDEST)
                stop = np.minimum(clamped, (radius or _FAR) * SWELLING) + self.margin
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

    def grow(self) -> bool:
        """One round. Whether any step has come within half the margin of a border, which then gives way."""
        has_grown, rows = False, np.arange(len(self._rows.vectors))
        widest = np.inf if self.radius is None else self.radius * SWELLING
        outlines = [
            _Outline(self._rows.normals, np.minimum(own[: self.normals], widest)) for own in self.offsets
        ]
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

    def enclosure(self) -> SampledPolygons:
        regions = {
            Mode({name: [] for name in group}, []): [
                self._polygon(self._rows.exact, own[: self.normals].tolist())
            ]
            for group, own in zip(self._groups, self.offsets, strict=True)
        }
        problem, ball, reached = self._loop.problem, None, [own for (own,) in regions.values()]
        if self.radius is not None:
            radius = rational(ceil(self.radius * _DECIMALS), _DECIMALS) * self._loop.unit
            ball = RoundSet(tuple(problem.sets), to_fraction(radius**2))
            reached = [trimmed(own, radius) for own in reached]
        initial = (
            [] if problem.initial_is_state else [corner for ring in self._loop.initial for corner in ring]
        )
        errors = (
            [c for own in reached for c in own.vertices]
            if problem.dynamics.state_is_error
            else self._errors()
        )
        return SampledPolygons(regions, errors + initial, ball)

    @property
    def cost_of_checking(self) -> float:
        """What `Effort` charges."""
        return _SECONDS_A_FACET * self.normals * len(self._swarms)
