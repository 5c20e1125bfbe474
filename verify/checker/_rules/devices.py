"""A feasible set in the loop."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property

from . import keys
from .choice import Last, LineCells, with_noise
from .discs import DiscInLoop
from .fields import Field
from .moves import Metric, Move
from .polygons import hull
from .polyhedra import Point, Polyhedron, Row
from .rounding import Rounding
from .sets import Disc, FeasibleSet, Member


class Device:
    """Its requests, the dwell of its setpoints, and its moves."""

    def __init__(
        self, problem: Field, name: str, feasible: FeasibleSet, metric: Metric, rounding: Rounding | None
    ) -> None:
        self.feasible, self._metric, self._rounding = feasible, metric, rounding
        self.own_requests = keys.requests(problem, name, feasible, rounding)
        self.disc: DiscInLoop | None = None
        if isinstance(feasible, Disc):
            given = hull(self.own_requests) if self.own_requests else None
            self.disc = DiscInLoop(feasible.members, keys.headroom(problem), given)
        self.dwell = keys.dwell(problem, name, feasible)
        self.choice = keys.choice(problem, name, feasible)
        is_line = len(feasible.spanning[0]) == 1
        self._line = LineCells(self.choice, feasible.spanning) if self.choice and is_line else None
        self.outer, self.inner = cache(self._outer), cache(self._inner)
        self.inner_around = cache(self._inner_around)

    @property
    def request_points(self) -> Sequence[Point]:
        """Their hull holds the requests, and no more unless they are round."""
        if self.disc and not self.own_requests:
            return list(map(self.disc.shrunk, self.feasible.spanning))
        return self.own_requests or self.feasible.spanning

    @cached_property
    def requests(self) -> Polyhedron:
        return hull(self.own_requests or hull(self.request_points).vertices)

    def takes(self, x: Point) -> bool:
        """Whether it is a real request of some member."""
        return self.disc.takes(x) if self.disc else x in self.requests

    def request_with(self, y: Point) -> Point:
        """One that goes with every step that has this setpoint. A member's hull holds its own setpoints."""
        if self.disc:
            return self.disc.common_request
        return self.own_requests[0] if self.own_requests else y

    @cached_property
    def outer_requests(self) -> Polyhedron:
        """Outer moves do not round, and take what rounding adds as part of the request.

        That holds under a clamp on the error too, which passes on some of the slip and never more.
        """
        if self._rounding is None:
            return self.requests
        return self.requests.plus(hull(self._rounding.slips(self.requests.ambient_dim)))

    def _cell(self, nearest: Move) -> Iterator[Row]:
        noise = self.choice.noise if self.choice else ()
        rows = with_noise(nearest.cell, noise) if noise else nearest.cell
        yield from map(self._rounding.tightened, rows) if self._rounding else rows

    def _on_line(self, line: LineCells, requests: Polyhedron, y: Point, last: Last) -> Move:
        rows, open_end = line.interval(y, last)
        if rounding := self._rounding:
            rows, open_end = [rounding.tightened(row, strict=row == open_end) for row in rows], None
        return Move([y], [requests, hull([y])], rows, open_end)

    def _moves(self, requests: Polyhedron, last: Last, *, inner: bool) -> Iterator[Move]:
        choice, rounding = self.choice, self._rounding
        if self._line:
            yield from (self._on_line(self._line, requests, y, last) for y in self._line.places)
            return
        for move in self.feasible.moves(requests, self._metric, inner=inner):
            yield Move(move.setpoints, move.factors, self._cell(move)) if choice or rounding else move

    def _outer(self, last: Last) -> list[Move]:
        return list(self._moves(self.outer_requests, last, inner=False))

    def _inner(self, last: Last) -> list[Move]:
        """With rounding, just those of their steps are real that lie on the grid."""
        if self.feasible.exact and self._rounding is None:
            return self.outer(last)
        return list(self._moves(self.requests, last, inner=True))

    def _inner_around(self, last: Last, y: Point, member: Member = ()) -> list[Move]:
        """The inner moves that may have this setpoint. A hull lies between its lexicographic ends."""
        if self._line:  # under hysteresis, all moves after all setpoints would be too many
            return [self._on_line(self._line, self.requests, y, last)] if y in self._line.places else []
        if (moves := self.feasible.moves_at(y, member, self.requests, self._metric)) is not None:
            return moves
        return [move for move in self.inner(last) if move.ends[0] <= y <= move.ends[1]]

    def holding(self, setpoint: Point, *, inner: bool) -> Move:
        """A held step has no cell."""
        return Move.of(self.requests if inner else self.outer_requests, [setpoint], [])
