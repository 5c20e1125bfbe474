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
from ..._system.slips import step_of
from ..effort import Effort
from ..objectives import NORM, Objective

Array = np.ndarray[Any, Any]

_HUGE = 10**100
"""Stands for any larger number, which might not fit a float."""
_HAIR = 2.0**-20
"""Of a step. So much decides a tie, and outweighs what floats have lost."""
_SECONDS_A_WAVEFRONT, _SECONDS_A_COLOUR = 1e-4, 1e-7
"""What `Effort` charges."""


class PixelGrid(NamedTuple):
    """An image without its colours."""

    taps: Sequence[Tap]
    height: int
    width: int
    is_serial: bool = False
    """Whether each pixel depends on the one scanned before, as under hysteresis."""

    @property
    def _lag(self) -> int:
        """By how many pixels a row must stay behind the one above, for both to be dithered at once."""
        return max(
            [self.width * self.is_serial, *(-((tap.right - 1) // tap.down) for tap in self.taps if tap.down)]
        )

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
    sites: Array
    """The index of each setpoint among those of its member."""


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
        self._rounding = problem.rounding
        self._step = self.lengths([(step_of(problem),)])[0, 0] if problem.rounding else 0.0
        self.has_wishes = bool(problem.rounding or problem.choice)
        """Whether ties are common, or noise leaves a choice. The sites are then the setpoints, in order."""
        self.hysteresis = self.lengths([to_vector([problem.dynamics.hysteresis])])[0, 0]
        if self.has_wishes:
            self._noise = self.lengths(zip(*self._members[0].choices.noise, strict=True))
            self._hair = _HAIR * (self._step or 1)
            self._open_side = {"floor": 1, "ceiling": -1}.get(str(problem.choice), 0)
        self._borders = [
            self._places((border,) for border in member.choices.borders).ravel()
            for member in (sites if problem.choice and problem.dimension == 1 else ())
        ]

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

    def _rounded(self, values: Array) -> Array:
        if self._rounding is None or not self._step:  # floats cannot tell so small a step
            return values
        steps = values / self._step
        match self._rounding.mode:
            case "floor":
                whole = np.floor(steps + _HAIR)
            case "ceiling":
                whole = np.ceil(steps - _HAIR)
            case "zero":
                whole = np.trunc(steps + _HAIR * np.sign(steps))
            case "nearest":
                whole = np.floor(steps + (0.5 + _HAIR))
        rounded: Array = whole * self._step
        return rounded

    def _lean(self, aims: Array) -> Array:
        """What the choice sees besides z: the noise and the side of a tie that do an aim most good."""
        least, greatest = self._noise
        tie = self._open_side or -np.sign(aims)
        lean: Array = np.where(aims > 0, least, greatest) + self._hair * tie
        return lean

    def _chosen(self, seen: Array, member: int, last: Array | None) -> Array:
        if not self._borders:
            closeness = seen @ self._weighted[member].T - self._half_squares[member]
            nearest: Array = closeness.argmax(axis=1)
            return nearest
        places = np.searchsorted(self._borders[member], seen[:, 0])
        if last is None:
            return places
        ends = np.concatenate([[-np.inf], self._borders[member], [np.inf]])
        stays = (ends[last] - self.hysteresis < seen[:, 0]) & (seen[:, 0] < ends[last + 1] + self.hysteresis)
        return np.where(stays & (last >= 0), last, places)

    def step(
        self, carried: Array, colours: Colours, aims: Array, last: Array | None = None
    ) -> tuple[Array, Array]:
        """The errors, and their sites. The arrays are broadcast against each other.

        `last` has the site that hysteresis starts from, or −1.
        """
        z = (np.clip(carried, *self._error_box) if self._error_box else carried) + colours.requests
        if self._input_box:
            z = np.clip(z, *self._input_box)
        flat, members = z.reshape(-1, z.shape[-1]), np.broadcast_to(colours.members, z.shape[:-1]).ravel()
        seen = (z + self._lean(aims)).reshape(flat.shape) if self.has_wishes else flat
        lasts = None if last is None else np.broadcast_to(last, z.shape[:-1]).ravel()
        sites = np.zeros(len(flat), int)
        for member in np.unique(colours.members):
            own = members == member if len(self._sites) > 1 else slice(None)
            sites[own] = self._chosen(seen[own], member, None if lasts is None else lasts[own])
            flat[own] -= self._sites[member][sites[own]]
        return flat.reshape(z.shape), sites.reshape(z.shape[:-1])

    def dither(self, colours: Colours, policies: Policies, grid: PixelGrid) -> Sketch:
        taps, height, width, is_serial = grid
        count, dimension = policies.directions.shape
        below, beside = max(tap.down for tap in taps), max(abs(tap.right) for tap in taps)
        # The margin takes what falls off an edge: a negative column wraps round into it.
        carried = np.zeros((count, height + below, width + beside, dimension))
        errors, choices = np.zeros((count, height, width, dimension)), np.zeros((count, height, width), int)
        sites, last = np.zeros_like(choices), None
        offered = Colours(*(array[policies.colours][:, None] for array in colours))
        each, aims = np.arange(count)[:, None], policies.directions[:, None, None]
        is_flat, rounds_taps = not aims.any(), self._rounding is not None and self._rounding.each == "tap"
        for rows, columns in grid.wavefronts():
            carried[:, rows, columns] = self._rounded(carried[:, rows, columns])
            received = carried[:, rows, columns, None]
            options, chosen = self.step(received, offered, received if is_flat else aims, last)
            self._effort.spent += _SECONDS_A_WAVEFRONT + _SECONDS_A_COLOUR * options[..., 0].size
            best = (options @ policies.directions[:, None, :, None])[..., 0].argmax(axis=2)
            errors[:, rows, columns] = taken = options[each, np.arange(len(rows)), best]
            choices[:, rows, columns] = policies.colours[each, best]
            sites[:, rows, columns] = chosen[each, np.arange(len(rows)), best]
            if is_serial:
                same_set = offered.members == colours.members[choices[:, rows, columns, None]]
                last = np.where(same_set, sites[:, rows, columns, None], -1)
            for down, right, weight in taps:
                share = float(weight) * taken
                carried[:, rows + down, columns + right] += self._rounded(share) if rounds_taps else share
        return Sketch(choices, carried[:, :height, :width], errors, sites)
