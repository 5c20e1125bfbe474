"""What the dynamics mean to the controller and to replays. `Rules` is the one place that reads them.

A step is `leak` (or `Raster.incoming` in an image), `clamp_error`, `target`, and then the setpoint that is
`held` or else a nearest one in the `metric`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, assert_never

from .._geometry.nearest import Convex, ConvexHull
from .._geometry.vectors import Number, Vector, add, centroid, dot, scale, sub, to_vector, zero
from .._model.dynamics import Box, Matrix
from .._model.errors import InputError
from .._model.problem import Name, Problem
from .metric import Metric
from .sets import Member

_KNOWN_KEYS = {"requests", "headroom", "carry", "clamp", "metric", "dwell", "kernel"}
"""Listed apart from `LOOP_KEYS`, so that a key which is not interpreted here is refused and never ignored."""

Nudge = Callable[[Vector], Vector]
"""Takes a request, and gives a small change that keeps it among those advertised."""

Pattern = tuple[tuple[int, int], ...]
"""For each axis, how the error's clamp and the input's change its value: 1 up, −1 down, or 0."""


class Hold(NamedTuple):
    """What a step leaves behind under `dwell`."""

    set: Name
    setpoint: Vector
    steps: int
    """For how many more it is implemented, if the set stays."""


def _pairs(box: Box | None) -> list[Vector] | None:
    return None if box is None else [to_vector(pair) for pair in box]


def _clamped(vector: Vector, box: Sequence[Vector] | None) -> Vector:
    if box is None:
        return vector
    return tuple([min(max(c, low), high) for c, (low, high) in zip(vector, box, strict=True)])


def _changes(before: Vector, after: Vector) -> list[int]:
    return [(new > old) - (new < old) for old, new in zip(before, after, strict=True)]


class Rules(ABC):
    requests_lag: bool
    """Whether a request is made for the set of the step before, and not for the set that answers it."""
    errors_can_shrink: bool
    """Whether steps can take, in the limit, all of an error that lies in the directions of their sets."""

    def __init__(self, problem: Problem) -> None:
        dynamics = self._dynamics = problem.dynamics
        self.can_rest = dynamics.can_rest
        """Whether there are idle steps."""
        self.tracks_the_mean = dynamics.tracks_the_mean
        self.metric = Metric(dynamics.metric, problem.dimension)
        self.carry, self._headroom = to_vector([dynamics.carried, dynamics.headroom])
        self.leaks = dynamics.carried < 1
        self._error_box = _pairs(dynamics.clamp.error) if dynamics.clamp else None
        self._input_box = _pairs(dynamics.clamp.input) if dynamics.clamp else None
        self.dwells = {
            name: {to_vector(point): steps for point, steps in problem.dwells(name).items()}
            for name in dynamics.dwell or ()
        }

    def requests(self, name: Name, hull: Convex) -> Convex:
        """What may be asked of a set with this hull."""
        if listed := (self._dynamics.requests or {}).get(name):
            hull = ConvexHull([to_vector(point) for point in listed])
        if not self._headroom:
            return hull
        mean = centroid(hull.vertices)
        return ConvexHull([add(vertex, scale(self._headroom, sub(mean, vertex))) for vertex in hull.vertices])

    def raster(self, width: int) -> "Raster | None":
        """None without a kernel."""
        return Raster(self._dynamics.kernel, width) if self._dynamics.kernel else None

    def leak(self, error: Vector) -> Vector:
        """What reaches the next step. Outside an image, a kernel gives it all of its weight."""
        return scale(self.carry, error) if self.leaks else error

    def clamp_error(self, incoming: Vector) -> Vector:
        return _clamped(incoming, self._error_box)

    def target(self, fed: Vector, request: Vector) -> Vector:
        """The point z that the setpoint is nearest to. The next error is z less that setpoint."""
        return _clamped(add(fed, request), self._input_box)

    def clamping(self, incoming: Vector, request: Vector) -> Pattern:
        """Empty if no clamp changes a value."""
        if self._dynamics.clamp is None:
            return ()
        fed = self.clamp_error(incoming)
        of_error, of_input = _changes(incoming, fed), _changes(add(fed, request), self.target(fed, request))
        return tuple(zip(of_error, of_input, strict=True)) if any(of_error) or any(of_input) else ()

    def held(self, hold: Hold | None, name: Name) -> Vector | None:
        """The setpoint that a step in this set must implement, whatever is requested."""
        return hold.setpoint if hold and hold.steps and hold.set == name else None

    def next_hold(self, hold: Hold | None, name: Name, setpoint: Vector) -> Hold | None:
        if not self.dwells:
            return None
        if hold is None or hold.setpoint != setpoint:  # a switch
            return Hold(name, setpoint, self.dwells[name][setpoint] - 1)
        return Hold(name, setpoint, max(hold.steps - 1, 0) if hold.set == name else 0)

    def is_nearest(self, member: Member, setpoint: Vector, target: Vector) -> bool:
        """It may be one of several."""
        nearest = member.shape.nearest(target)
        if nearest == setpoint:
            return True
        ties = self.metric.square(sub(target, setpoint)) == self.metric.square(sub(target, nearest))
        return ties and member.shape.nearest(setpoint) == setpoint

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

    def __init__(self, kernel: Matrix, width: int) -> None:
        self.width = width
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
        total = zero(dimension)
        for later, right, weight in self._taps:
            if later <= len(earlier) and 0 <= step % self.width - right < self.width:
                total = add(total, scale(weight, earlier[-later]))
        return total
