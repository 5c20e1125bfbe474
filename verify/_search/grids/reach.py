"""All the errors that runs reach on the grid, breadth first, with the way back from each to the start.

With a kernel each tap may bring any error found so far. The set then bounds every image, and has no runs.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, reduce
from itertools import chain, product
from math import inf, prod
from operator import add, sub
from typing import NamedTuple

from ..._geometry.grids import inward
from ..._geometry.polyhedron import Polyhedron, Row
from ..._geometry.vectors import Vector, dot, farthest, signed_axes
from ..._model.problem import Name, Problem
from ..._runs.members import Member, Turn
from ..._runs.stepping import Stepper
from ..._system.choices import Last
from ..._system.dynamics import initial_pieces
from ..._system.holds import Hold, dwells_of
from ..effort import Effort
from ..objectives import Objective
from .arithmetic import Arithmetic, Whole, within
from .bounds import GridRegion, ReachedPoints
from .segments import Segments, WholeRow

_SECONDS_A_SEGMENT, _SECONDS_A_SET = 1.2e-6, 1e-5
"""What `Effort` charges for each segment that is made or cut, and for each set of them."""
_MOST_PAIRS = 1_000_000
"""Of segments in one sum. The checker needs some seconds and much memory for as many."""
_CHECKERS_PACE, _MOST_SECONDS_FOR_MINIMALITY = 3, 3.0
"""To confirm that the set is minimal, the checker repeats the search, so many times as slowly."""


class _TooMany(Exception):
    pass


class _Memory(NamedTuple):
    """Where the past decides nothing, the first set stands for all."""

    name: Name
    hold: Hold | None


class _Find(NamedTuple):
    """Errors that were new to their mode, and the step that gave them."""

    errors: Segments
    mode: _Memory | None = None
    """None for the initial errors."""
    name: Name = ""
    setpoint: Vector = ()
    sources: Sequence["_Find"] = ()
    """The step started from some of these, which have one mode."""


Way = tuple[Vector, list[Turn]]
"""The first error of a run, and its steps."""


def lines_across(polytope: Polyhedron, arithmetic: Arithmetic) -> int:
    ranges = map(arithmetic.whole, inward(polytope.vertices, arithmetic.step)[:-1])
    return prod(high - low + 1 for low, high in ranges)


class Reach:
    def __init__(self, problem: Problem, members: Mapping[Name, Member], effort: Effort) -> None:
        self._problem, self._members, self._effort = problem, members, effort
        self._arithmetic, self._dwell = Arithmetic(problem), dwells_of(problem)
        self._requests = {name: self._points_in(member.requests) for name, member in members.items()}
        self._initial = Segments(chain(*map(self._points_in, initial_pieces(problem))))
        dynamics = problem.dynamics
        self._has_one_mode = dynamics.state_is_error and not (dynamics.has_holds or problem.transitions)
        self._reached: dict[_Memory, Segments] = {}
        self._waiting: dict[_Memory | None, list[_Find]] = {None: [_Find(self._initial)]}
        self._finds = [] if problem.initial_is_state else list(self._waiting[None])
        self._cells = cache(self._cells_after)
        self._errors = Segments(() if problem.initial_is_state else self._initial)
        self._seconds_to_confirm = 0.0
        self.has_given_up = False

    def _charge(self, segments: int) -> None:
        seconds = _SECONDS_A_SET + _SECONDS_A_SEGMENT * segments
        self._effort.spent += seconds
        self._seconds_to_confirm += _CHECKERS_PACE * seconds

    def _row(self, row: Row, origin: Vector = ()) -> WholeRow:
        """Of an integer row on the distance from a point."""
        return tuple(map(int, row[0])), int((row[1] + dot(row[0], origin)) // self._arithmetic.step)

    def _points_in(self, polytope: Polyhedron) -> Segments:
        ranges = list(map(self._arithmetic.whole, inward(polytope.vertices, self._arithmetic.step)))
        return Segments(Segments.in_box(ranges).cut(list(map(self._row, polytope.constraints))))

    # One step, on sets

    def _sum(self, one: Segments, other: Segments) -> Segments:
        if (pairs := len(one) * len(other)) > _MOST_PAIRS:
            raise _TooMany
        self._charge(pairs)
        return one + other

    def _received(self, errors: Segments) -> Segments:
        """By a pixel, from any of the errors at each tap."""
        divided, factors = self._arithmetic.divided, self._arithmetic.factors

        def share(factor: int) -> Segments:
            return errors.mapped(
                lambda _, c: divided(factor * c) if self._arithmetic.each_tap else factor * c
            )

        total = reduce(self._sum, map(share, factors))
        return total if self._arithmetic.each_tap else total.mapped(lambda _, c: divided(c))

    def _inputs(self, errors: Segments, asker: Name) -> Segments:
        def clamped(values: Segments, box: Sequence[Whole]) -> Segments:
            return values.mapped(lambda axis, c: within(c, box[axis])) if box else values

        arithmetic = self._arithmetic
        if self._problem.kernel:
            kept = clamped(self._received(self._errors), arithmetic.error_clamp)
        else:
            kept = errors.mapped(arithmetic.kept)
        return clamped(self._sum(kept, self._requests[asker]), arithmetic.input_clamp)

    def _cells_after(self, name: Name, last: Last) -> list[tuple[Vector, list[WholeRow]]]:
        """For each setpoint, the rows on z."""
        choices = self._members[name].choices
        return [(y, [self._row(row, y) for row in choices.of(y, last).rows]) for y in choices.setpoints]

    def _choices(self, mode: _Memory | None, name: Name) -> Iterator[tuple[Vector, list[WholeRow], _Memory]]:
        """Each setpoint of a set that may follow a mode, with its rows and the next mode."""
        dynamics, hold = self._problem.dynamics, mode.hold if mode else None
        own = hold if mode and mode.name == name else None
        if own and own.steps:
            yield own.setpoint, [], _Memory(name, own._replace(steps=own.steps - 1))
            return
        last: Last = "any" if dynamics.kernel else own.setpoint if own and dynamics.hysteresis else None
        plain = _Memory(next(iter(self._members)) if self._has_one_mode else name, None)
        for y, rows in self._cells(name, last):
            stays = hold is not None and hold.setpoint == y
            steps = 0 if stays or not dynamics.has_holds else self._dwell[name, (y,)] - 1
            yield y, rows, _Memory(name, Hold((y,), steps)) if dynamics.has_holds else plain

    def _following(self, mode: _Memory | None) -> Sequence[Name]:
        return self._problem.successors(mode.name) if mode else list(self._members)

    def _asker(self, mode: _Memory | None, name: Name) -> Name:
        """The set whose requests a step in the set `name` gets."""
        return mode.name if mode and self._problem.persistent else name

    def _expand(self, mode: _Memory | None, sources: Sequence[_Find]) -> None:
        errors = Segments(chain(*(find.errors for find in sources)))
        inputs_of = cache(lambda asker: self._inputs(errors, asker))
        is_given = mode is None and self._problem.initial_is_state
        for name in self._following(mode):
            inputs = errors if is_given else inputs_of(self._asker(mode, name))
            for setpoint, rows, arrival in self._choices(mode, name):
                self._charge(len(inputs))
                if not (inside := list(inputs.cut(rows))):
                    continue
                *line_of_y, y = self._arithmetic.whole(setpoint)
                results = (
                    (tuple(map(sub, line, line_of_y)), low - y, high - y) for line, low, high in inside
                )
                self._charge(2 * len(inside))
                self._seconds_to_confirm += 2 * _SECONDS_A_SEGMENT * len(self._errors)
                if new := self._reached.setdefault(arrival, Segments()).absorb(results):
                    self._errors.absorb(new)
                    self._finds.append(_Find(new, arrival, name, setpoint, sources))
                    self._waiting.setdefault(arrival, []).append(self._finds[-1])

    def grow(self, lasts: Callable[[], bool]) -> ReachedPoints | None:
        """Goes on from where it has stopped. None unless that reaches everything."""
        try:
            while self._waiting and lasts():
                mode = next(iter(self._waiting))
                self._expand(mode, self._waiting.pop(mode))
            if self._waiting:
                return None
            parts = [self._region(mode, errors) for mode, errors in self._reached.items()]
        except _TooMany:
            self.has_given_up = True
            return None
        return ReachedPoints(
            list(map(self._arithmetic.vector, self._errors.ends)), self._arithmetic.step, parts
        )

    def _region(self, mode: _Memory, errors: Segments) -> GridRegion:
        dynamics, states = self._problem.dynamics, errors
        if not dynamics.state_is_error:
            states = self._inputs(errors, mode.name)
        elif dynamics.regions_hold_starts:
            states = Segments(chain(errors, self._initial))
        if dynamics.state_is_error and len(states) * max(map(len, self._requests.values())) > _MOST_PAIRS:
            raise _TooMany
        return GridRegion(list(self._members) if self._has_one_mode else [mode.name], mode.hold, states)

    @property
    def may_be_shown_minimal(self) -> bool:
        return self._problem.kernel is None and self._seconds_to_confirm <= _MOST_SECONDS_FOR_MINIMALITY

    # The way back

    def _totals_for(self, z: Whole) -> list[tuple[float, float]]:
        """For each axis, the sums that the clamp on the input takes to z."""
        if not self._arithmetic.input_clamp:
            return [(c, c) for c in z]
        axes = zip(z, self._arithmetic.input_clamp, strict=True)
        return [(-inf if c == low else c, inf if c == high else c) for c, (low, high) in axes]

    def _origin(
        self, errors: Segments, requests: Segments, z: Whole, liked: int
    ) -> tuple[Whole, Whole] | None:
        """One of the errors and one of the requests that give z. The request's end is near a liked one."""
        (*across, (least, most)), kept, axis = self._totals_for(z), self._arithmetic.kept, len(z) - 1
        is_clamped_across = any(low != high for low, high in across)
        for line, low, high in errors:
            kept_line, first, last = tuple(map(kept, range(axis), line)), kept(axis, low), kept(axis, high)
            for own in requests.lines if is_clamped_across else [tuple(map(sub, z, kept_line))]:
                if not all(a <= c <= b for c, (a, b) in zip(map(add, own, kept_line), across, strict=True)):
                    continue
                for lowest, highest in requests.lines.get(own, ()):
                    lowest = lowest if least == -inf else max(lowest, z[-1] - last)
                    highest = highest if most == inf else min(highest, z[-1] - first)
                    if lowest <= highest:
                        x = within(liked, (lowest, highest))
                        error = _least_with(
                            lambda c: kept(axis, c), within(z[-1] - x, (first, last)), low, high
                        )
                        return (*line, error), (*own, x)
        return None

    def _way_to(self, find: _Find, error: Whole, most_steps: int) -> Way | None:
        turns, liked, vector = list[Turn](), 0, self._arithmetic.vector
        while find.sources:
            if len(turns) >= most_steps:
                return None
            member, setpoint, mode = self._members[find.name], find.setpoint, find.sources[0].mode
            z, requests = (
                tuple(map(add, error, self._arithmetic.whole(setpoint))),
                self._requests[self._asker(mode, find.name)],
            )
            if mode is None and self._problem.initial_is_state:
                x = requests.ends[0]
                find, error = find.sources[0], tuple(map(sub, z, x))
            else:
                origins = (
                    (source, self._origin(source.errors, requests, z, liked)) for source in find.sources
                )
                find, (error, x) = next((source, origin) for source, origin in origins if origin)
            turns.append(Turn(member, vector(x), setpoint))
            liked = x[-1]
        return vector(error), turns[::-1]

    def worst_error(self, objective: Objective) -> Vector | None:
        return max(map(self._arithmetic.vector, self._errors.ends), key=objective.value, default=None)

    def way_to(self, error: Vector, most_steps: int) -> Way | None:
        point = self._arithmetic.whole(error)
        return self._way_to(next(find for find in self._finds if point in find.errors), point, most_steps)

    def way_to_a_clamp(self, most_steps: int) -> Way | None:
        """A run whose last step engages one. If any does, so do an extreme error and an extreme request."""
        stepper, axes = Stepper(self._problem), signed_axes(self._problem.dimension)
        asked = {
            (name, axis): farthest(self._requests[name].ends, axis)
            for name, axis in product(self._members, axes)
        }
        vector = self._arithmetic.vector
        for find, axis in product(self._finds, axes):
            error = farthest(find.errors.ends, axis)
            for name in self._following(find.mode):
                request = vector(asked[self._asker(find.mode, name), axis])
                if stepper.input(stepper.carried(vector(error)), request)[1]:
                    way = self._way_to(find, error, most_steps)
                    return way and (way[0], [*way[1], Turn(self._members[name], request)])
        return None


def _least_with(rising: Callable[[int], int], value: int, low: int, high: int) -> int:
    """Where a function first has a value that it has between two ends."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising(middle) < value else (low, middle)
    return low
