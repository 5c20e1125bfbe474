"""Replays an image whose pixels are listed: row by row from left to right, and exactly.

Each pixel adds the digits of the kernel's divisor to the error, and to reduce such fractions would take most
of the time. So a pixel counts in whole numbers of its own `unit`: the common denominator of the evidence,
times a power of the divisor that is greater than that of any of its sources.
"""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import chain, repeat
from math import lcm
from operator import mul
from typing import NamedTuple

from .choice import Last
from .fields import Field
from .moves import Move
from .polyhedra import Number, Point, Ray, point_of, sub
from .problem import Problem
from .runs import Step, chosen, read_step, step_in

MAX_PIXELS = 2_000_000
MAX_BITS = 2**33
"""Of the units of all pixels together. Both limits are for an image with `at`, which takes a few bytes."""

_Stretch = tuple[int, int, Field]
"""Equal pixels in a row: their index among the steps, their number, and their place in the file."""


class Raster(NamedTuple):
    width: int
    height: int
    errors: Sequence[Point]
    """Of the pixel `at`, or else of every pixel."""
    engaged: bool
    """Whether a clamp has changed a value."""


def read(image: Field, problem: Problem) -> tuple[list[Step], list[list[_Stretch]]]:
    def pixel(field: Field) -> Step:
        if len(problem.sets) > 1 or "set" in field:
            return read_step(field, problem)
        return step_in(next(iter(problem.sets)), field.only("x", "y", "either"), problem)

    def stretch(field: Field) -> _Stretch:
        if "pixels" not in image:
            steps.append(pixel(field))
            return len(steps) - 1, 1, field
        if "at" in image and isinstance(field.value, list):
            index, count = _pair(field)
            return index.whole(0, len(steps) - 1), count.whole(1), field
        return field.whole(0, len(steps) - 1), 1, field

    image.only("rows", "pixels", *["at"] * (problem.version > 2))
    steps = [pixel(item) for item in image["pixels"].items()] if "pixels" in image else []
    return steps, [list(map(stretch, row.items())) for row in image["rows"].items()]


def _pair(field: Field) -> list[Field]:
    field.require(len(field.items()) == 2, "shape", "expected a list of length 2")
    return field.items()


def _times(unit: int, point: Point) -> tuple[int, ...]:
    """The denominators divide the unit."""
    return tuple([c.numerator * (unit // c.denominator if c.denominator > 1 else unit) for c in point])


class _UnitScan:
    """Error that falls off an edge is lost. Hysteresis starts from the pixel scanned before."""

    def __init__(self, problem: Problem, steps: Sequence[Step], width: int, height: int) -> None:
        self._problem, self._steps, self._width, self._height = problem, steps, width, height
        dynamics, kernel = problem.dynamics, problem.kernel
        numbers: list[Number] = [*chain(*dynamics.intervals), *(c for s in steps for c in s.x + s.y)]
        numbers += [dynamics.rounding.step] if dynamics.rounding else []
        self._first_unit = lcm(*{c.denominator for c in numbers})
        self._divisor = 1 if dynamics.rounding else lcm(*[w.denominator for w in kernel.values()])
        self._inside = {(down, right) for down, right in kernel if down < height and abs(right) < width}
        """The other taps bring nothing to any pixel, and their powers could be vast."""
        self._lag = max([0, *[1 - right for down, right in self._inside if down]])
        """A row adds so much to the power, and a column 1."""
        self._rounding = dynamics.rounding and dynamics.rounding._replace(
            step=int(dynamics.rounding.step * self._first_unit)
        )
        self._moves = cache(self._moves_with)
        self.engaged = False

    @cached_property
    def _factors(self) -> list[int]:
        """From a source's units to the pixel's, with the weight. Not before `bits` has met its limit."""
        return [
            int(weight * self._divisor ** (self._lag * i + j)) if (i, j) in self._inside else 0
            for (i, j), weight in self._problem.kernel.items()
        ]

    def bits(self) -> int:
        """About those of the last unit."""
        power = self._lag * self._height + self._width
        return self._first_unit.bit_length() + power * (self._divisor - 1).bit_length()

    def _moves_with(self, index: int, last: Last) -> list[Move]:
        step = self._steps[index]
        moves = self._problem.sets[step.name].inner_around(last, step.y, step.member)
        return [move for move in moves if move.has_pair(step.x, step.y)]

    def _input(self, taps: Sequence[Point], x: Point, unit: int) -> Point:
        dynamics = self._problem.dynamics
        if self._rounding:
            carried = self._rounding.received(taps)
        else:
            carried = tuple([sum(map(mul, self._factors, values)) for values in zip(*taps, strict=True)])
        if not (dynamics.error_clamp or dynamics.input_clamp):
            return dynamics.clamped_input(carried, _times(unit, x))[0]
        dynamics = dynamics._replace(
            error_clamp=[_times(unit, ends) for ends in dynamics.error_clamp],
            input_clamp=[_times(unit, ends) for ends in dynamics.input_clamp],
        )
        z, unclamped = dynamics.clamped_input(carried, _times(unit, x))
        self.engaged = self.engaged or dynamics.engages(unclamped)
        return z

    def errors(self, rows: Sequence[Sequence[_Stretch]]) -> Iterator[Ray]:
        problem, kernel, zero = self._problem, self._problem.kernel, (0,) * self._problem.dimension
        recent: dict[int, dict[int, Point]] = {}
        before: Step | None = None
        for i, row in enumerate(rows):
            unit, recent[i] = self._first_unit * self._divisor ** (self._lag * i), {}
            recent.pop(i - 1 - max(kernel)[0], None)
            sources = [(recent.get(i - down, {}), right) for down, right in kernel]
            for j, (index, _, field) in enumerate(chain(*[repeat(own, own[1]) for own in row])):
                step = self._steps[index]
                taps, y = [above.get(j - right, zero) for above, right in sources], _times(unit, step.y)
                recent[i][j] = error = sub(self._input(taps, step.x, unit), y)
                has_last = problem.control.has_hysteresis and before and before.name == step.name
                moves = self._moves(index, before.y if before and has_last else None)
                ray: Ray = (unit, *map(int, error))
                if not any(move.has_error(ray + y) for move in moves):
                    field.fail("move", f"no move has y as {chosen(problem)} setpoint and allows the request")
                yield ray
                before, unit = step, unit * self._divisor


def replayed(image: Field, problem: Problem) -> Raster:
    steps, rows = read(image, problem)
    width, *others = {sum(count for _, count, _ in row) for row in rows}
    image["rows"].require(not others, "shape", "expected rows of one length")
    scan, wanted = _UnitScan(problem, steps, width, len(rows)), None
    if "at" in image:
        row, column = _pair(image["at"])
        wanted, count = row.whole(0, len(rows) - 1) * width + column.whole(0, width - 1), len(rows) * width
        is_small = count <= MAX_PIXELS and count * scan.bits() <= MAX_BITS
        image.require(is_small, "limit", "the image is too large to replay")
    errors = [point_of(ray) for place, ray in enumerate(scan.errors(rows)) if wanted in (None, place)]
    return Raster(width, len(rows), errors, scan.engaged)
