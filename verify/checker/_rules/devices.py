"""A feasible set in the loop."""

from collections.abc import Sequence
from functools import cached_property

from . import keys
from .fields import Field
from .moves import Metric, Move
from .polygons import hull
from .polyhedra import Point, Polyhedron
from .sets import FeasibleSet


class Device:
    """Its requests, the dwell of its setpoints, and its moves."""

    def __init__(self, problem: Field, name: str, feasible: FeasibleSet, metric: Metric) -> None:
        self.feasible, self._metric = feasible, metric
        self.own_requests = keys.requests(problem, name, feasible)
        self.dwell = keys.dwell(problem, name, feasible)
        self._around: dict[Point, list[Move]] = {}

    @property
    def request_points(self) -> Sequence[Point]:
        """Their hull holds the requests, and no more."""
        return self.own_requests or self.feasible.spanning

    @cached_property
    def requests(self) -> Polyhedron:
        return hull(self.own_requests or hull(self.feasible.spanning).vertices)

    @cached_property
    def outer(self) -> list[Move]:
        return list(self.feasible.moves(self.requests, self._metric, inner=False))

    @cached_property
    def inner(self) -> list[Move]:
        if self.feasible.exact:
            return self.outer
        return list(self.feasible.moves(self.requests, self._metric, inner=True))

    def inner_around(self, y: Point) -> list[Move]:
        """The inner moves that may have this setpoint. A hull lies between its lexicographic ends."""
        if (found := self._around.get(y)) is None:
            found = self._around[y] = [move for move in self.inner if move.ends[0] <= y <= move.ends[1]]
        return found

    def holding(self, setpoint: Point) -> Move:
        """A held step has no cell."""
        return Move.of(self.requests, [setpoint], [])
