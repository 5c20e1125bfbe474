"""The states that an invariant set holds, by their vertices, and whether a listing of them is right.

A certificate may skip the steps inside a hold, and may give inequalities in place of vertices. An answer
prints both, so both are worked out here from what the rules have accepted.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from .control import Control
from .grids import BySegments
from .moves import Part
from .polygons import Polygon, hull, spanned
from .polyhedra import Point, Polyhedron, Row, gap, integers, opposite
from .problem import Problem
from .regions import Region

MAX_HELD_PIECES = 1000
"""Steps inside holds that are listed one by one. A hull stands for any more."""


class AllStates(NamedTuple):
    """The states of all control states together, as a union of polytopes."""

    written: list[Polyhedron]
    inside_holds: list[Polyhedron]
    exact: bool
    """If not, a hull stands for the steps inside some hold, and may hold more than they reach."""

    @property
    def pieces(self) -> list[Polyhedron]:
        return self.written + self.inside_holds


class States:
    """The regions of an invariant set, all of whose pieces are listed."""

    def __init__(
        self, problem: Problem, pieces: Mapping[Control, Sequence[Polyhedron]], *, skips: bool
    ) -> None:
        """Unless it `skips`, the steps inside a hold have regions of their own."""
        self._problem, self.written, self._skips = problem, pieces, skips

    @classmethod
    def of(cls, problem: Problem, regions: Sequence[Region]) -> "States | None":
        """None if a region has too many vertices."""
        pieces: dict[Control, list[Polyhedron]] = {}
        for region in regions:
            if region.listed is None:
                return None
            for control in set(region.controls):
                pieces.setdefault(control, []).extend(region.listed)
        return cls(problem, pieces, skips=not any(isinstance(own, BySegments) for own in regions))

    @cached_property
    def _skipped(self) -> list[tuple[Control, Polyhedron, int]]:
        """Each piece from which one move takes several held steps, with their number."""
        skipped = {own: self._problem.control.skipped(own) for own in self.written if self._skips}
        return [
            (own, piece, steps.stop) for own, steps in skipped.items() if steps for piece in self.written[own]
        ]

    def _after(self, control: Control, steps: int) -> Control:
        assert control.hold
        return self._problem.control.after(control, control.name, control.hold.part, steps)

    def after_held(self, control: Control, piece: Polyhedron, count: int) -> Polyhedron:
        """The states after so many held steps. Requests are convex, so a constant one reaches them all."""
        if not count:
            return piece
        assert control.hold
        if len(control.hold.part) > 1:
            return hull(state for state, _ in self._ends(control, piece, count))
        moves = self._problem.control.outer(control, control.name).moves
        (image,) = self._problem.relaxed.images(piece, moves, count)
        (states,) = image.states()
        return states

    def _ends(self, control: Control, piece: Polyhedron, count: int) -> list[tuple[Point, Point]]:
        """In the hold of an interval: the least and the greatest state, each with its last setpoint."""
        assert control.hold
        requests, part = self._problem.sets[control.name].requests.vertices, control.hold.part
        return [self._in_interval(end(piece.vertices), end(requests), part, count) for end in (min, max)]

    def _in_interval(self, state: Point, x: Point, interval: Part, count: int) -> tuple[Point, Point]:
        """The state after so many held steps of one request on a line, and the last setpoint.

        The state only rises or only falls, so equal setpoints come in a row, and there are at most four.
        """
        dynamics = self._problem.dynamics

        def setpoint(state: Point) -> Point:
            z = dynamics.input_of(state, x)[0] if dynamics.state_is_error else state
            return min(max(z, interval[0]), interval[1])

        def after(steps: int) -> Point:
            return dynamics.step(state, x, y, None, steps).state

        while count:
            y = setpoint(state)
            alike = 1
            if setpoint(after(1)) == y:
                alike += bisect_left(range(1, count), True, key=lambda steps: setpoint(after(steps)) != y)
            state, count = after(alike), count - alike
        return state, y

    def at(self, control: Control) -> list[Polyhedron]:
        """The region of any control state, inside a hold too. Empty if no run comes there."""
        found = list(self.written.get(control, ()))
        for source, piece, count in self._skipped:
            steps = source.hold.steps - control.hold.steps if source.hold and control.hold else 0
            if 0 < steps < count and self._after(source, steps) == control:
                found.append(self.after_held(source, piece, steps))
        return found

    def everywhere(self) -> AllStates:
        written = list(dict.fromkeys(piece for pieces in self.written.values() for piece in pieces))
        inside, exact = [], True
        for control, piece, count in self._skipped:
            steps = self._inside(control, piece, count, written)
            exact &= steps is not None
            inside += [_hull_of([piece, self.after_held(control, piece, count)])] if steps is None else steps
        return AllStates(written, inside, exact)

    def _inside(
        self, control: Control, piece: Polyhedron, count: int, known: list[Polyhedron]
    ) -> list[Polyhedron] | None:
        """What the steps inside one hold add to `known`, by halving the hold. None if they are too many.

        The states after any step are a weighted mean of those after an earlier and a later one, so the hull
        of those two holds them. On a line the ends of each step's interval, and of the next one, are affine
        in that weight. So if the first two intervals meet, and the last two, all do and fill that hull.

        In the hold of an interval each end only rises or only falls, so the hull holds those between too.
        They are affine while each end keeps its setpoint.
        """

        def is_affine(first: int, last: int) -> bool:
            assert control.hold
            if len(control.hold.part) == 1:
                return True
            early, late = (self._ends(control, piece, steps) for steps in (first + 1, last))
            return [y for _, y in early] == [y for _, y in late]

        def between(first: int, last: int) -> Polyhedron:
            return _hull_of([self.after_held(control, piece, first), self.after_held(control, piece, last)])

        def meets_next(step: int) -> bool:
            both = [self.after_held(control, piece, step), self.after_held(control, piece, step + 1)]
            return gap(_hull_of(both), both) is None

        found, spans = [], [(0, count)]
        while spans:
            first, last = spans.pop()
            if last - first < 2 or gap(around := between(first, last), known) is None:
                continue
            if (
                piece.ambient_dim == 1
                and meets_next(first)
                and meets_next(last - 1)
                and is_affine(first, last)
            ):
                found.append(around)
                continue
            if len(found) >= MAX_HELD_PIECES:
                return None
            middle = (first + last) // 2
            found.append(self.after_held(control, piece, middle))
            spans += [(middle, last), (first, middle)]
        return found


def _hull_of(pieces: Iterable[Polyhedron]) -> Polyhedron:
    return spanned([ray for piece in pieces for ray in piece.spanning])


def _point_outside(inner: Sequence[Polyhedron], outer: Sequence[Polyhedron]) -> Point | None:
    same = {frozenset(piece.spanning) for piece in outer}
    points = (gap(piece, outer) for piece in inner if frozenset(piece.spanning) not in same)
    return next((point for point in points if point is not None), None)


def difference(
    listed: Iterable[Sequence[Point]], pieces: Sequence[Polyhedron]
) -> tuple[Point | None, Point | None]:
    """A point that is only in the union of the listed hulls, and one that is only in that of the pieces."""
    hulls = list(map(hull, listed))
    return _point_outside(hulls, pieces), _point_outside(pieces, hulls)


def is_union(listed: Iterable[Sequence[Point]], pieces: Sequence[Polyhedron]) -> bool:
    return difference(listed, pieces) == (None, None)


def is_hull(vertices: Sequence[Point], pieces: Sequence[Polyhedron]) -> bool:
    return is_union([vertices], [_hull_of(pieces)])


def _boundary(rings: Iterable[Sequence[Point]]) -> dict[tuple[Row, Point], int]:
    """Each edge counts 1 where it ends and −1 where it starts, on its own line.

    So edges that run against each other cancel, however they are divided.
    """
    counts = Counter[tuple[Row, Point]]()
    for ring in rings:
        for p, q in pairwise([*ring, ring[0]]):
            row = integers((p[0] * q[1] - p[1] * q[0], p[1] - q[1], q[0] - p[0]))
            line = max(row, opposite(row))
            counts[line, p] -= 1
            counts[line, q] += 1
    return {end: count for end, count in counts.items() if count}


def is_outline(ring: Sequence[Point], tiles: Iterable[Sequence[Point]], pieces: Sequence[Polyhedron]) -> bool:
    """Whether a ring of the plane winds anticlockwise around just the union of the pieces.

    If the tiles' boundaries add up to the ring, it winds around a point once for each tile that holds it.
    """
    rings = [Polygon(hull(tile).spanning).vertices for tile in tiles]
    solid = all(len(own) > 2 for own in rings)
    return solid and _boundary(rings) == _boundary([ring]) and is_union(rings, pieces)
