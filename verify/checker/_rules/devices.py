"""A feasible set in the loop."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property

from . import keys, unions
from .choice import Last, LineCells, with_noise
from .discs import DiscInLoop
from .fields import Field
from .moves import Metric, Move, Part
from .polygons import hull
from .polyhedra import Number, Point, Polyhedron, Row, at_most
from .rounding import Rounding
from .sets import Disc, FeasibleSet, Member


class Device:
    """Its requests, the dwell of its parts, and its moves."""

    def __init__(
        self,
        problem: Field,
        name: str,
        feasible: FeasibleSet,
        metric: Metric,
        rounding: Rounding | None,
        version: int,
    ) -> None:
        self.feasible, self._metric, self._rounding = feasible, metric, rounding
        self.own_requests = keys.requests(problem, name, feasible, rounding)
        self.disc: DiscInLoop | None = None
        if isinstance(feasible, Disc):
            given = hull(self.own_requests) if self.own_requests else None
            self.disc = DiscInLoop(feasible.members, keys.headroom(problem), given)
        listed = keys.dwell(problem, name, feasible, version)
        self.dwell = {part: steps for part, steps in listed if steps > 1}
        self._has_dwell_key = bool(listed)
        self.choice = keys.choice(problem, name, feasible)
        is_line = len(feasible.spanning[0]) == 1
        self._line = LineCells(self.choice, feasible.spanning) if self.choice and is_line else None
        self.outer, self.inner = cache(self._outer), cache(self._inner)
        self.inner_around = cache(self._inner_around)
        self.holding = cache(self._holding)

    @cached_property
    def parts(self) -> list[Part]:
        """As they are listed, with repeats. Under hysteresis alone they are the setpoints."""
        return self.feasible.held_parts() or [(y,) for y in self.feasible.spanning]

    @cached_property
    def _polytopes(self) -> dict[Part, Polyhedron]:
        return {part: hull(part) for part in self.parts}

    def part_with(self, y: Point, last: Part | None) -> Part:
        """The last part if this set has it and it holds y, or else the first that does; or else y itself."""
        if self.feasible.kind == "points" or not self._has_dwell_key:
            return (y,)
        tried = [last, *self.parts] if last is not None and last in self._polytopes else self.parts
        return next((part for part in tried if y in self._polytopes[part]), (y,))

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
        moves = self.feasible.moves(requests, self._metric, inner=inner)
        if self._has_dwell_key and requests.ambient_dim == 1 and self.feasible.kind == "union":
            moves = unions.by_part(moves, list(self._polytopes))
        for move in moves:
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

    def _holding(self, part: Part, *, inner: bool) -> list[Move]:
        """A held step has the cells of its part alone. That of a point is everything."""
        requests = self.requests if inner else self.outer_requests
        if len(part) == 1:
            return [Move.of(requests, part, [])]
        return list(unions.moves([hull(part)], [], requests, self._metric, inner=False, resolution=1))

    def holding_on(self, interval: Part, weight: Number) -> list[Move]:
        """Outer moves for n held steps on a line. `weight` sums the first n − 1 powers of the carry.

        The last state rises with each request, and continuously, so constant requests reach every one. Such
        a run keeps to one end of the interval, or else y stands for the weighted mean of its setpoints. If
        its last error is then positive, it has risen from zero or less within n − 1 steps; and the mirror
        image.
        """
        ((low,), (high,)), requests = interval, self.outer_requests
        (least,), (greatest,) = min(requests.vertices), max(requests.vertices)
        risen = at_most((1,), weight * max(greatest - high, 0))
        fallen = at_most((-1,), weight * max(low - least, 0))
        at_an_end = [move for move in self.holding(interval, inner=False) if len(move.setpoints) == 1]
        return [*at_an_end, Move.of(requests, interval, [risen, fallen])]
