"""Upper bounds and minimality under `rounding`, by steps that round as the loop does.

`GridLoop` follows finite sets of states exactly. `BoxInvariant` follows the two corners of a box, which
serves where the states are too many to list.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property, partial, reduce
from itertools import chain, product
from math import lcm

from .control import Control, Name
from .fields import Field, Invalid
from .moves import Move
from .polygons import hull
from .polyhedra import Point, Polyhedron, integers, point_of, scale
from .problem import Problem
from .regions import Region
from .rounding import MODES, Rounding
from .segments import Segment, Segments, within

MAX_FOLLOWED_STEPS = 2**20
"""For minimality. One short segment can hold more points than runs could be followed to."""

Arrival = tuple[Control, Segments, Segments]
"""The next control state, the errors and the next states."""


class GridLoop:
    """The loop on sets of points, counted in steps of the grid."""

    def __init__(self, problem: Problem, rounding: Rounding) -> None:
        self._problem, self._rounding = problem, rounding
        self._zero = Segments([((0,) * (problem.dimension - 1), 0, 0)])
        self._requests = cache(lambda name: Segments(self.within(problem.sets[name].requests)))
        self._row = cache(lambda row: integers((row[0], *scale(rounding.step, row[1:]))))
        self.initial = reduce(Segments.__or__, [Segments(self.within(own)) for own in problem.initial])

    def _whole(self, point: Point) -> list[int]:
        return [int(self._rounding.in_steps(c)) for c in point]

    def within(self, polytope: Polyhedron) -> Iterator[Segment]:
        vertices = [tuple(map(self._rounding.in_steps, vertex)) for vertex in polytope.vertices]
        return within(vertices, list(map(self._row, polytope.rows)))

    def points(self, whole: Sequence[Point]) -> list[Point]:
        return [scale(self._rounding.step, point) for point in whole]

    def _received(self, errors: Segments) -> Segments:
        """With a kernel, each tap may bring any of the errors, or none at an edge."""
        rounding, errors = self._rounding, errors | self._zero if self._problem.kernel else errors

        def weighted(weight: Fraction | int, own: Segments) -> Segments:
            return own.mapped(lambda _, c: MODES[rounding.mode](Fraction(weight * c)))

        if rounding.each_tap:
            return reduce(Segments.plus, [weighted(weight, errors) for weight in rounding.weights])
        divisor = lcm(*rounding.divisors)
        total = reduce(Segments.plus, [weighted(weight * divisor, errors) for weight in rounding.weights])
        return weighted(Fraction(1, divisor), total)

    def _clamped(self, values: Segments, box: Sequence[Point]) -> Segments:
        ends = list(map(self._whole, box))
        return values.mapped(lambda axis, c: min(max(c, ends[axis][0]), ends[axis][1])) if box else values

    def _inputs(self, errors: Segments, name: Name) -> Segments:
        dynamics = self._problem.dynamics
        total = self._clamped(self._received(errors), dynamics.error_clamp).plus(self._requests(name))
        return self._clamped(total, dynamics.input_clamp)

    def starts(self, name: Name) -> Segments:
        problem = self._problem
        is_given = problem.dynamics.state_is_error or problem.initial_is_state
        return self.initial if is_given else self._inputs(self.initial, name)

    def _errors(self, inputs: Segments, move: Move) -> Segments:
        setpoint = self._whole(move.ends[0])
        return inputs.mapped(lambda axis, c: c - setpoint[axis]).cut(list(map(self._row, move.cell)))

    def steps(self, states: Segments, control: Control | None, name: Name) -> Iterator[Arrival]:
        """One for each setpoint that can be taken."""
        automaton, state_is_error = self._problem.control, self._problem.dynamics.state_is_error
        inputs = self._inputs(states, name) if state_is_error else states
        for move in automaton.single(control, name):
            if errors := self._errors(inputs, move):
                following = errors if state_is_error else self._inputs(errors, name)
                yield automaton.after(control, name, move.part), errors, following


class BySegments(Region):
    """No rule needs its pieces, so they are worked out only for an answer."""

    def __init__(self, field: Field, problem: Problem, grid: GridLoop) -> None:
        super().__init__(field, problem, "segments")
        written = [item.numbers(problem.dimension + 1) for item in field["segments"].items()]
        whole = [tuple(map(int, segment)) for segment in written]
        field["segments"].require(whole == written, "shape", "expected whole numbers of steps")
        field["segments"].require(all(low <= high for *_, low, high in whole), "shape", "low is above high")
        self._grid, self.states = grid, Segments((tuple(line), low, high) for *line, low, high in whole)

    @cached_property
    def listed(self) -> list[Polyhedron]:
        """The segments, or their hull if that is found to have no other points of the grid."""
        grid, own = self._grid, set(self.states)
        around = hull(grid.points(self.states.ends))
        with suppress(Invalid):  # it has too many lines to tell
            if all(segment in own for segment in grid.within(around)):
                return [around]
        return [hull(grid.points([(*line, low), (*line, high)])) for line, low, high in self.states]


class GridInvariant:
    """Checks an invariant set of points as it is read."""

    def __init__(self, field: Field, problem: Problem, rounding: Rounding) -> None:
        self._field, self._problem, self._grid = field, problem, GridLoop(problem, rounding)
        self.regions = [BySegments(item, problem, self._grid) for item in field.items()]
        self._homes = {control: region for region in self.regions for control in region.controls}
        once = len(self._homes) == sum(len(region.controls) for region in self.regions)
        field.require(once, "modes", "a control state has two regions")
        is_shared = len(self.regions) == 1 and len(self._homes) == len(problem.sets)
        field.require(is_shared or not problem.kernel, "kernel", "expected one region for all sets")
        self._errors = set(() if problem.initial_is_state else self._grid.initial.ends)
        steps = chain.from_iterable(self._steps_from(region, region.states) for region in self.regions)
        for rule, arrivals in (("start", self._first()), ("invariance", steps)):
            for control, errors, states in arrivals:
                self._require_within(rule, control, states)
                self._errors.update(errors.ends)

    def errors(self) -> list[Point]:
        return self._grid.points(sorted(self._errors))

    def _first(self) -> Iterator[Arrival]:
        """The states after a first step, and the start states where the start rule applies."""
        for name in self._problem.sets:
            starts = self._grid.starts(name)
            if self._problem.regions_hold_starts:
                yield Control(name, None), Segments(), starts
            yield from self._grid.steps(starts, None, name)

    def _steps_from(self, region: Region, states: Segments) -> Iterator[Arrival]:
        for control, name in self._problem.control.steps_after(region.controls):
            yield from self._grid.steps(states, control, name)

    def _require_within(self, rule: str, control: Control, states: Segments) -> None:
        home = self._homes.get(control)
        if outside := states - home.states if home else states:
            place, (point, *_) = home.field if home else self._field, self._grid.points(outside.ends)
            place.fail(rule, f"in set {control.name!r}, a run can be outside it, at ", point)

    def require_minimal(self) -> None:
        """Follows all runs until they reach nothing new. Each round finds a point of the regions."""
        for region in self.regions:
            shares = self._problem.control.may_share_a_region and len(region.controls) == len(
                self._problem.sets
            )
            region.field.require(len(region.controls) == 1 or shares, "minimality", "it is for unlike sets")
        unreached = {region: Segments(region.states) for region in self.regions}
        arrivals, followed = list(self._first()), 0
        while arrivals:
            followed += 1
            if followed > MAX_FOLLOWED_STEPS:
                self._field.fail("limit", f"runs reach new points after {MAX_FOLLOWED_STEPS} steps")
            new: dict[BySegments, list[Segment]] = {}
            for control, _, states in arrivals:
                region = self._homes[control]
                new.setdefault(region, []).extend(unreached[region].remove(states))
            arrivals = [
                step for region, own in new.items() if own for step in self._steps_from(region, Segments(own))
            ]
        for region, states in unreached.items():
            if states:
                region.field.fail("minimality", "no run reaches ", self._grid.points(states.ends)[0])


class ByBox(Region):
    def __init__(self, field: Field, problem: Problem) -> None:
        super().__init__(field, problem, "ranges")
        self.box = field["ranges"].points(2)
        field["ranges"].require(len(self.box) == problem.dimension, "shape", "expected a pair for each axis")
        field.require(len(set(self.controls)) == len(problem.sets), "modes", "expected it for all sets")
        self.pieces = self.outlines = [hull(product(*self.box))]


class BoxInvariant:
    """Checks that no step leads out of one box of errors.

    What a step receives rises with each error on each axis, so it lies between what the corners give.
    """

    def __init__(self, field: Field, problem: Problem, rounding: Rounding) -> None:
        is_plain = problem.dynamics.state_is_error and not problem.control.has_holds
        field.require(is_plain, "shape", "a box is for perfect prediction without holds")
        self.regions = [ByBox(field, problem)]
        box = self.regions[0].box
        received = map(problem.dynamics.received, zip(*box, strict=True))
        inputs = partial(
            problem.relaxed._replace(carry=1).carried, hull(product(*zip(*received, strict=True)))
        )
        self._errors = [vertex for piece in problem.initial for vertex in piece.vertices]
        for name, device in problem.sets.items():
            for part, move in product(inputs(device.requests), problem.control.single(None, name)):
                self._errors += map(point_of, move.errors(part))
        for (low, high), (least, most) in zip(box, rounding.inward(self._errors), strict=True):
            field.require(low <= least and most <= high, "invariance", "the errors reach ", (least, most))

    def errors(self) -> list[Point]:
        return self._errors
