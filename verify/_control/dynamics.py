"""What the dynamics mean to the controller and to replays. `Rules` is the one place that reads them.

A step is `leak` (or `Raster.incoming` in an image), `clamped`, and then the nearest setpoint of a `Hold`, or
else that of the `chooser`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple, assert_never

from .._geometry.cut_discs import CutDisc
from .._geometry.nearest import Convex, ConvexHull
from .._geometry.vectors import Number, Vector, add, centroid, dot, scale, sub, to_vector, towards, zero
from .._model.dynamics import Box, Matrix
from .._model.errors import InputError
from .._model.problem import Name, Problem
from .._model.sets import Disc, Points
from .choice import Chooser
from .metric import Metric
from .multiples import Multiples, WholeSteps
from .sets import Member

_KNOWN_KEYS = {"requests", "headroom", "carry", "clamp", "metric", "dwell", "kernel", "rounding", "choice"}
"""Listed apart from `LOOP_KEYS`, so that a key which is not interpreted here is refused and never ignored."""

Nudge = Callable[[Vector], Vector]
"""Takes a request, and gives a small change that keeps it among those advertised."""


Corners = tuple[Vector, ...]
"""Of a part, sorted. A listed point has one."""


class Hold(NamedTuple):
    """What a step leaves behind under `dwell` or hysteresis."""

    set: Name
    part: Corners
    steps: int
    """For how many more its nearest point is implemented, if the set stays."""


def _corners(box: Box | None) -> list[Vector] | None:
    """The least and the greatest."""
    return None if box is None else [to_vector(corner) for corner in zip(*box, strict=True)]


def _clamped(vector: Vector, corners: Sequence[Vector] | None) -> Vector:
    return vector if corners is None else tuple(map(min, map(max, vector, corners[0]), corners[1]))


class Rules(ABC):
    requests_lag: bool
    """Whether a request is made for the set of the step before, and not for the set that answers it."""
    errors_can_shrink: bool
    """Whether steps can take, in the limit, all of an error that lies in the directions of their sets."""

    def __init__(self, problem: Problem) -> None:
        dynamics = self._dynamics = problem.dynamics
        self._sets = problem.sets
        self.can_rest = dynamics.can_rest
        """Whether there are idle steps."""
        self.tracks_the_mean = dynamics.tracks_the_mean
        self.metric = Metric(dynamics.metric, problem.dimension)
        self.carry, self._headroom = to_vector([dynamics.carried, dynamics.headroom])
        self.leaks = dynamics.carried < 1
        self._error_box = _corners(dynamics.clamp.error) if dynamics.clamp else None
        self._input_box = _corners(dynamics.clamp.input) if dynamics.clamp else None
        self.parts = {
            name: {tuple(map(to_vector, corners)): part for corners, part in problem.holds[name].items()}
            for name in dynamics.dwell or ()
        }
        """Under `dwell`, those of each set."""
        self.listed_parts = {
            name: [tuple(sorted(map(to_vector, piece))) for piece in feasible.pieces]
            for name, feasible in problem.sets.items()
            if self.parts and not isinstance(feasible, Points)
        }
        """Of the sets whose parts go by their index. A list of points goes by its setpoints."""
        self._polytopes = {
            part: self.metric.polytope(ConvexHull(part)) for own in self.listed_parts.values() for part in own
        }
        self.chooser = Chooser(problem, self.metric)
        self.remembers_setpoint = bool(self.parts or dynamics.hysteresis)
        self.grid = WholeSteps(dynamics.rounding) if dynamics.rounding else None
        rounds_taps = self.grid and self.grid.each_tap
        self._shares = [w for row in dynamics.kernel or () for w in to_vector(row) if w and rounds_taps]
        """The weights of a kernel whose taps are rounded one by one."""

    def on_grid(self, polytope: Convex) -> Convex:
        """Under `rounding`, just its multiples of the step."""
        return Multiples(polytope, self.grid) if self.grid else polytope

    def requests(self, name: Name, hull: Convex) -> Convex:
        """What may be asked of a set with this hull."""
        if listed := (self._dynamics.requests or {}).get(name):
            hull = ConvexHull([to_vector(point) for point in listed])
        if self._headroom and isinstance(hull, CutDisc) and isinstance(disc := self._sets[name], Disc):
            hull = hull.shrunk(self._headroom, to_vector(disc.centre))
        elif self._headroom:
            mean = centroid(hull.vertices)
            hull = ConvexHull([towards(vertex, mean, self._headroom) for vertex in hull.vertices])
        return self.on_grid(hull)

    def raster(self, width: int) -> "Raster | None":
        """None without a kernel."""
        return Raster(self._dynamics.kernel, width, self.grid) if self._dynamics.kernel else None

    def leak(self, error: Vector) -> Vector:
        """What reaches the next step. Outside an image, it gets what a pixel would if all erred alike."""
        if self.grid and self._shares:
            return reduce(add, [self.grid.rounded(scale(weight, error)) for weight in self._shares])
        kept = scale(self.carry, error) if self.leaks else error
        return self.grid.rounded(kept) if self.grid else kept

    def clamp_error(self, incoming: Vector) -> Vector:
        return _clamped(incoming, self._error_box)

    def clamp_input(self, total: Vector) -> Vector:
        return _clamped(total, self._input_box)

    def clamped(self, incoming: Vector, request: Vector) -> tuple[Vector, Vector, bool]:
        """The error that is fed back, the target z, and whether a clamp changed a value on the way.

        The setpoint is chosen for z, and the next error is z less that setpoint.
        """
        if self._dynamics.clamp is None:
            return incoming, add(incoming, request), False
        fed = self.clamp_error(incoming)
        target = self.clamp_input(total := add(fed, request))
        return fed, target, fed != incoming or target != total

    def within(self, part: Corners, member: Member) -> Member:
        """The member with just the setpoints of one of its `listed_parts`."""
        return replace(member, shape=self._polytopes[part])

    def nearest_in(self, part: Corners, target: Vector) -> Vector:
        return part[0] if len(part) == 1 else self._polytopes[part].nearest(target)

    def _part_with(self, setpoint: Vector, name: Name, hold: Hold | None) -> Corners:
        """Of several, the last stays, or else the first listed wins."""
        if name not in self.listed_parts:
            return (setpoint,)
        last = [hold.part] if hold and hold.part in self.parts[name] else []
        return next(own for own in (*last, *self.parts[name]) if self.nearest_in(own, setpoint) == setpoint)

    def next_hold(self, hold: Hold | None, name: Name, setpoint: Vector) -> Hold:
        part = self._part_with(setpoint, name, hold)
        if hold is None or hold.part != part:  # a switch
            return Hold(name, part, self.parts[name][part].dwell - 1 if self.parts else 0)
        if hold.set != name:
            return Hold(name, part, 0)
        return Hold(name, part, hold.steps - 1) if hold.steps else hold

    def index_of(self, hold: Hold | None) -> int | None:
        """That of its part, unless the set is a list of points."""
        return self.parts[hold.set][hold.part].place if hold and hold.set in self.listed_parts else None

    @abstractmethod
    def idle_step(self, target: Vector, request: Vector, member: Member, nudge: Nudge) -> Vector:
        """The target, had the run made one more step in `member`: one that changes nothing, but nudged."""

    @abstractmethod
    def last_request(self, target: Vector, request: Vector, advertiser: Member) -> Vector:
        """After idle steps, a request to `advertiser` by which the run can end at this target."""


def rules_of(problem: Problem) -> Rules:
    if unknown_keys := set(problem.dynamics.keys) - _KNOWN_KEYS:
        raise InputError(f"{min(unknown_keys)}: the controller cannot run under these dynamics")
    match problem.prediction:
        case "perfect":
            return _PerfectPrediction(problem)
        case "persistent":
            return _PersistentPrediction(problem)
        case _:
            assert_never(problem.prediction)


class _PerfectPrediction(Rules):
    """The state is the error, so an idle step comes before the request."""

    requests_lag = False
    # A closed invariant set has a least error among those that differ only in these directions. If any of
    # it lay along a set, a nudged idle step in that set would make it smaller still.
    errors_can_shrink = True

    def idle_step(self, target: Vector, request: Vector, member: Member, nudge: Nudge) -> Vector:
        """Asked for its furthest point in the direction of the error, a set implements just that."""
        error = sub(target, request)
        direction = self.metric.image(error)
        furthest = max(member.requests.points, key=lambda point: dot(self.metric.image(point), direction))
        idle_target = add(error, add(furthest, nudge(furthest)))
        return add(sub(idle_target, member.shape.nearest(idle_target)), request)

    def last_request(self, target: Vector, request: Vector, advertiser: Member) -> Vector:
        return request


class _PersistentPrediction(Rules):
    """The state is the target, so an idle step comes after the request."""

    requests_lag = True
    errors_can_shrink = False

    def idle_step(self, target: Vector, request: Vector, member: Member, nudge: Nudge) -> Vector:
        """Asking next for the setpoint that was just implemented gives the same target again."""
        return add(target, nudge(member.shape.nearest(target)))

    def last_request(self, target: Vector, request: Vector, advertiser: Member) -> Vector:
        return advertiser.shape.nearest(target)


class Raster:
    """An image that is scanned row by row from left to right. Error that falls off an edge is lost."""

    def __init__(self, kernel: Matrix, width: int, grid: WholeSteps | None) -> None:
        self.width, self._grid = width, grid
        rows = [to_vector(row) for row in kernel]
        cells = [(down, column, weight) for down, row in enumerate(rows) for column, weight in enumerate(row)]
        first = next(index for index, (_, _, weight) in enumerate(cells) if weight)
        own_row, own_column, _ = cells[first - 1]
        self._taps: list[tuple[int, int, Number]] = []
        """How many steps later a weight's pixel comes, and how far to the right it lies."""
        for down, column, weight in cells:
            right = column - own_column
            if weight and abs(right) < width:
                self._taps.append(((down - own_row) * width + right, right, weight))
        self.memory = max((later for later, _, _ in self._taps), default=1)
        """How many of the last errors can still reach a pixel."""

    def incoming(self, earlier: Sequence[Vector], step: int, dimension: int) -> Vector:
        """The error that reaches the pixel of this step, counted from 0. `earlier` ends with the last."""
        total, grid = zero(dimension), self._grid
        for later, right, weight in self._taps:
            if later <= len(earlier) and 0 <= step % self.width - right < self.width:
                share = scale(weight, earlier[-later])
                total = add(total, grid.rounded(share) if grid and grid.each_tap else share)
        return grid.rounded(total) if grid else total
