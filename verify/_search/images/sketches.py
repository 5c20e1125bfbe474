"""Dithers many trial images at once, in floats. This only steers: `search` replays the best one exactly.

An image is painted by a *policy* while it is dithered. Each pixel takes, of the policy's colours, the one
whose error goes farthest in the policy's direction. A policy with one colour paints a flat image.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._geometry.vectors import Number, Vector, power_of_two_near, sub, to_vector, zero
from ..._model.dynamics import Box, Clamp
from ..._model.problem import Problem
from ..._runs.members import Member, Turn
from ..._runs.stepping import Tap
from ..._system.dynamics import metric_of
from ..effort import Effort
from ..objectives import NORM, Objective

Array = np.ndarray[Any, Any]

_HUGE = 10**100
"""Stands for any larger number, which might not fit a float."""
_SECONDS_A_WAVEFRONT, _SECONDS_A_COLOUR = 1e-4, 1e-7
"""What `Effort` charges."""


class PixelGrid(NamedTuple):
    """An image without its colours."""

    taps: Sequence[Tap]
    height: int
    width: int

    @property
    def _lag(self) -> int:
        """By how many pixels a row must stay behind the one above, for both to be dithered at once."""
        return max([0, *(-((tap.right - 1) // tap.down) for tap in self.taps if tap.down)])

    @property
    def depth(self) -> int:
        """No chain of pixels that take error from each other is longer."""
        return self.width + self._lag * (self.height - 1)

    def wavefronts(self) -> Iterator[tuple[Array, Array]]:
        """The rows and columns of pixels that do not depend on each other, in an order that a scan allows."""
        rows = np.arange(self.height)
        for time in range(self.depth):
            columns = time - self._lag * rows
            inside = (columns >= 0) & (columns < self.width)
            if inside.any():
                yield rows[inside], columns[inside]


class Colours(NamedTuple):
    """Turns, as arrays."""

    requests: Array
    members: Array
    """The index of each one's member."""


class Policies(NamedTuple):
    colours: Array
    """For each policy, indices into `Colours`."""
    directions: Array


class Sketch(NamedTuple):
    """Each array has a place for each policy, row and column."""

    choices: Array
    carried: Array
    errors: Array


class FloatLoop:
    """The loop with its setpoints moved to the origin and scaled to about 1."""

    def __init__(self, problem: Problem, sites: dict[Member, Sequence[Vector]], effort: Effort) -> None:
        """`sites` stand for each member's setpoints: all of them, or a sample if it has a polytope."""
        self._members, self._effort = list(sites), effort
        points = [point for member in sites for point in (*member.points, *member.request_points)]
        self._origin = points[0]
        self._unit = power_of_two_near(max(abs(c) for p in points for c in sub(p, self._origin)) or 1)
        metric = metric_of(problem)
        matrix = np.eye(problem.dimension)
        if metric is not None:
            size = power_of_two_near(max(map(max, metric)))
            matrix = np.array([[float(entry / size) for entry in row] for row in metric])
        self._sites = [self._places(own) for own in sites.values()]
        self._weighted = [own @ matrix for own in self._sites]
        self._half_squares = [(own * (own @ matrix)).sum(axis=1) / 2 for own in self._sites]
        clamp = problem.clamp or Clamp()
        self._error_box = clamp.error and self._ends(clamp.error)
        self._input_box = clamp.input and self._ends(clamp.input, self._origin)

    def lengths(self, vectors: Iterable[Vector]) -> Array:
        return np.array([[float(min(max(c / self._unit, -_HUGE), _HUGE)) for c in v] for v in vectors])

    def size(self, objective: Objective, value: Number) -> float:
        """A value of an objective as a length."""
        if objective == NORM:
            return float(np.sqrt(self.lengths([(value / self._unit,)])[0, 0]))
        return float(self.lengths([(value,)])[0, 0])

    def _places(self, points: Iterable[Vector]) -> Array:
        return self.lengths(sub(point, self._origin) for point in points)

    def _ends(self, box: Box, origin: Vector | None = None) -> tuple[Array, Array]:
        corners = map(to_vector, zip(*box, strict=True))
        low, high = self.lengths(sub(corner, origin or zero(len(box))) for corner in corners)
        return low, high

    def colours(self, turns: Sequence[Turn]) -> Colours:
        members = np.array([self._members.index(turn.member) for turn in turns])
        return Colours(self._places(turn.request for turn in turns), members)

    def _nearest(self, z: Array, member: int) -> Array:
        closeness = z @ self._weighted[member].T - self._half_squares[member]
        nearest: Array = self._sites[member][closeness.argmax(axis=1)]
        return nearest

    def errors(self, carried: Array, colours: Colours) -> Array:
        """One step. The arrays are broadcast against each other."""
        z = (np.clip(carried, *self._error_box) if self._error_box else carried) + colours.requests
        if self._input_box:
            z = np.clip(z, *self._input_box)
        flat, members = z.reshape(-1, z.shape[-1]), np.broadcast_to(colours.members, z.shape[:-1]).ravel()
        for member in np.unique(colours.members):
            own = members == member if len(self._sites) > 1 else slice(None)
            flat[own] -= self._nearest(flat[own], member)
        errors: Array = flat.reshape(z.shape)
        return errors

    def dither(self, colours: Colours, policies: Policies, grid: PixelGrid) -> Sketch:
        taps, height, width = grid
        count, dimension = policies.directions.shape
        below, beside = max(tap.down for tap in taps), max(abs(tap.right) for tap in taps)
        # The margin takes what falls off an edge: a negative column wraps round into it.
        carried = np.zeros((count, height + below, width + beside, dimension))
        errors, choices = np.zeros((count, height, width, dimension)), np.zeros((count, height, width), int)
        offered = Colours(*(array[policies.colours][:, None] for array in colours))
        each = np.arange(count)[:, None]
        for rows, columns in grid.wavefronts():
            options = self.errors(carried[:, rows, columns, None], offered)
            self._effort.spent += _SECONDS_A_WAVEFRONT + _SECONDS_A_COLOUR * options[..., 0].size
            best = (options @ policies.directions[:, None, :, None])[..., 0].argmax(axis=2)
            errors[:, rows, columns] = taken = options[each, np.arange(len(rows)), best]
            choices[:, rows, columns] = policies.colours[each, best]
            for down, right, weight in taps:
                carried[:, rows + down, columns + right] += float(weight) * taken
        return Sketch(choices, carried[:, :height, :width], errors)
