"""From inside: for each direction, the real run that has gone farthest along it, in floats.

Each round tries one more step from the ends of all those runs. Under persistent prediction a run's end is its
error and its last member, so that the next step is free to pick the request.
"""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._geometry.vectors import signed_axes
from ..._model.dynamics import Name
from ..effort import Effort
from ..numeric.batch import Flags, Floats, Indices
from ..objectives import Objective
from .exact import FloatRun, FloatStep
from .shapes import WIDEST, DiscLoop, Points, along
from .swarms import NOISE, Rows, Swarm, Trials, corners_by_quadrant, crossings, touching

_ROUNDS_FROM_THE_START = 24
_CLEAR, _CLEAR_OF_A_CURVE = 1e-6, 2e-2
"""How far a run keeps from a tie, and from a curved border, which the checker only approaches."""
_PLAIN_CHANGE = 1e-2
"""A run in which a clamp does this much is kept for good, since later ones are longer."""
_APART = 0.995
"""A quadrant whose states are shorter than this share of the longest gets a radius of its own."""
_LEAST_GAIN = 1e-7
"""A run is not made longer for less."""

_STEP = np.dtype(
    [
        ("before", np.intp),
        ("shape", np.intp),
        ("shares", float, 3),
        ("request", complex),
        ("setpoint", complex),
        ("error", complex),
    ]
)
"""The last step of a run. A start has none `before` it, and its shape and shares give the first request."""


class _Sampled(NamedTuple):
    before: Indices
    requests: Points
    setpoints: Points
    errors: Points
    is_clear: Flags
    clamped: Floats
    """How far the clamps have moved z."""


class Frontier:
    def __init__(self, loop: DiscLoop, effort: Effort) -> None:
        self.loop, self._effort, self.rows, problem = loop, effort, Rows.first(loop), loop.problem
        count, shapes = len(self.rows.vectors), loop.shapes
        self._sources = {
            shape: np.array(
                [index for index, own in enumerate(shapes) if shape.name in problem.successors(own.name)]
            )
            for shape in shapes
        }
        pairs = [
            (own, source)
            for own in shapes
            for source in (None, 0)
            if source is None or len(self._sources[own])
        ]
        self.swarms = [Swarm(shape, source, count, seed) for seed, (shape, source) in enumerate(pairs)]
        self._initial = [corner for ring in loop.initial for corner in ring]
        errors = loop.points(self._initial)
        starts = [(-1, shape, WIDEST, 0, 0, error) for shape in range(len(loop.shapes)) for error in errors]
        self._steps, self._count, self.rounds = np.array(starts, _STEP), len(starts), 0
        self.reach: Floats = np.full((len(shapes), count), -np.inf)
        """For each shape and row, the best score of a run that ends there. Each shape keeps its own."""
        self._ends: Indices = np.full(self.reach.shape, -1)
        self._engagement: int | None = None
        self._change = _CLEAR

    def _before(self, swarm: Swarm, trials: Trials) -> Indices:
        if swarm.source is not None:
            sources = self._sources[swarm.shape]
            return np.asarray(self._ends[sources[trials.pick(len(sources))], self.rows.nearest(trials.place)])
        errors = self._steps["error"][: len(self._initial)]
        first = self.loop.shapes.index(swarm.shape) * len(errors)
        return np.asarray(first + along(trials.place[:, None], errors).argmax(axis=1))

    def _take(self, swarm: Swarm, trials: Trials) -> _Sampled:
        loop, before, problem = self.loop, self._before(swarm, trials), self.loop.problem
        carried, wishes = self._steps["error"][before], trials.leaning
        if problem.dynamics.state_is_error:
            requests = swarm.shape.request_near(wishes, trials.shares)
        elif problem.initial_is_state and swarm.source is None:
            requests = 0 * wishes
        else:
            requests, shapes = 0 * wishes, self._steps["shape"][before]
            for index, shape in enumerate(loop.shapes):
                if len(own := np.flatnonzero(shapes == index)):
                    requests[own] = shape.request_near(wishes[own], self._steps["shares"][before[own]])
        z = loop.input(carried, requests)
        setpoints, lead = swarm.shape.nearest(z, trials.shares)
        clearance = _CLEAR_OF_A_CURVE if problem.sets[swarm.shape.name].has_curved_cells else _CLEAR
        clamped = np.abs(z - loop.carry * carried - requests)
        return _Sampled(
            before, requests, setpoints, z - setpoints, (lead > clearance) & (before >= 0), clamped
        )

    def _judge(self, swarm: Swarm, trials: Trials) -> Callable[[Indices, Indices], Floats]:
        taken, shares = self._take(swarm, trials), trials.shares
        if (change := (changes := taken.clamped * taken.is_clear).max()) > 2 * self._change:
            self._engagement = int(self._record(swarm, Trials(trials.genes[[changes.argmax()]]))[0])
            self._change = float(change) if change < _PLAIN_CHANGE else np.inf

        def score(steps: Indices, rows: Indices) -> Floats:
            scores = self.rows.scores(self.loop, rows, swarm.shape, taken.errors[steps], shares[steps])
            # Steps that rest tie with the best, and would crowd out those that are about to beat it.
            rests = self.rows.pushes(rows, swarm.shape, taken.setpoints[steps], shares[steps]) < NOISE
            is_idle = rests & (scores <= self.reach[self.loop.shapes.index(swarm.shape), rows] + _LEAST_GAIN)
            return np.where(taken.is_clear[steps] & ~is_idle, scores, -np.inf)

        return score

    def _record(self, swarm: Swarm, trials: Trials) -> Indices:
        taken, first = self._take(swarm, trials), self._count
        self._count += len(trials.genes)
        if self._count > len(self._steps):
            self._steps = np.resize(self._steps, 2 * self._count)
        values = (taken.before, self.loop.shapes.index(swarm.shape), trials.shares, *taken[1:4])
        for field, value in zip(_STEP.names or (), values, strict=True):
            self._steps[field][first : self._count] = value
        return np.arange(first, self._count)

    def advance(self) -> None:
        self.rounds += 1
        for swarm in self.swarms:
            if swarm.source is None and self.rounds > _ROUNDS_FROM_THE_START:
                continue
            scores, home = (
                swarm.improve(partial(self._judge, swarm), self._effort),
                self.loop.shapes.index(swarm.shape),
            )
            if (better := np.flatnonzero(scores > self.reach[home] + _LEAST_GAIN)).size:
                self._ends[home, better] = self._record(swarm, Trials(swarm.best.genes[better]))
                self.reach[home, better] = scores[better]

    def refine(self, depth: float) -> bool:
        """As `Rows.refined`. A new row begins with a neighbour's run."""
        coarse, normals = self.rows, len(self.rows.normals)
        regions = (self.reach_of([name])[:normals] for name in self.loop.problem.sets)
        self.rows = coarse.refined([own for own in regions if np.isfinite(own).all()], depth)
        if self.rows is coarse:
            return False
        origins = self.rows.origins(coarse)
        self._ends, self.reach = self._ends[:, origins], self.reach[:, origins]
        for index, shape in enumerate(self.loop.shapes):
            own = np.nonzero((self._steps["shape"][self._ends] == index) & (self._ends >= 0))
            ends = self._steps[self._ends[own]]
            self.reach[own] = self.rows.scores(self.loop, own[1], shape, ends["error"], ends["shares"])
        for swarm in self.swarms:
            swarm.best = Trials(swarm.best.genes[origins])
        return True

    def reach_of(self, names: Collection[Name]) -> Floats:
        return np.asarray(self.reach[[shape.name in names for shape in self.loop.shapes]].max(axis=0))

    def _rows_of(self, objective: Objective) -> Indices:
        if objective.direction is None:
            return self.rows.sectors
        return self.rows.axes[[signed_axes(2).index(objective.direction)]]

    def size(self, objective: Objective) -> float:
        """The greatest so far, as a length."""
        return float(self.reach[:, self._rows_of(objective)].max())

    @property
    def longest(self) -> Floats:
        """About the greatest norm of a state in each quadrant, the first ones included.

        Unless a clamp keeps the quadrants apart, they are taken as one.
        """
        normals, first = self.rows.normals, self.loop.initial_corners()[:, None]
        starts = (self.loop.first_reach(normals, first, shape) for shape in self.loop.shapes)
        reach = np.max([*self.reach[:, : len(normals)], *starts], axis=0)
        parts = corners_by_quadrant(crossings(*touching(normals, reach)))
        own = np.array([np.abs(corners).max(initial=0) for corners in parts])
        is_apart = (own < _APART * reach.max()) & (self.loop.problem.clamp is not None)
        return np.where(is_apart, own, reach.max())

    def _backwards(self, end: int) -> Iterator[np.void]:
        while end >= 0:
            yield self._steps[end]
            end = self._steps["before"][end]

    def _run(self, end: int) -> FloatRun:
        *steps, _ = self._backwards(end)
        listed = [
            FloatStep(
                self.loop.shapes[own["shape"]],
                own["shares"],
                complex(own["request"]),
                complex(own["setpoint"]),
            )
            for own in reversed(steps)
        ]
        return FloatRun(self._initial[steps[-1]["before"] % len(self._initial)], listed)

    def worst_run(self, objective: Objective) -> FloatRun | None:
        rows = self._rows_of(objective)
        end = int(self._ends[:, rows].flat[self.reach[:, rows].argmax()])
        return self._run(end) if end >= 0 else None

    def engaging_run(self) -> FloatRun | None:
        """One in which a clamp has changed a value."""
        return None if self._engagement is None else self._run(self._engagement)
