"""Arithmetic in whole steps: the key `rounding`.

Errors, requests and setpoints are then multiples of the step, the *grid*. A weighted mean of two real steps
is no real step any more, so only the rules that replay a run, or that bound runs from outside, still apply.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import product
from math import ceil, floor, gcd, lcm, trunc
from typing import NamedTuple

from .fields import Invalid
from .polygons import hull
from .polyhedra import Number, Point, Polyhedron, Row, at_most, centre, dot, integers, opposite, unit

MODES: dict[str, Callable[[Fraction], int]] = {
    "floor": floor,
    "ceiling": ceil,
    "zero": trunc,
    "nearest": lambda value: floor(value + Fraction(1, 2)),
}
"""Each never falls as its argument rises, and keeps whole numbers as they are."""

MAX_PARTS = 2**16
"""Into which a thin polytope is split, in search of a point of the grid."""


class Rounding(NamedTuple):
    mode: str
    step: Number
    weights: Point
    """Of the errors that reach a step: those of the kernel, or the carry alone."""
    each_tap: bool
    """Whether each weighted error is rounded, and not their sum."""

    def in_steps(self, value: Number) -> Fraction:
        return Fraction(value) / self.step

    def is_on_grid(self, point: Point) -> bool:
        return all(self.in_steps(c).denominator == 1 for c in point)

    def received(self, errors: Sequence[Point]) -> Point:
        """What a step gets of these errors, one for each weight. It rises with each of them."""

        def rounded(value: Number) -> Number:
            return MODES[self.mode](self.in_steps(value)) * self.step

        def on_axis(values: Point) -> Number:
            if self.each_tap:
                return sum(rounded(weight * c) for weight, c in zip(self.weights, values, strict=True))
            return rounded(dot(self.weights, values))

        return tuple(map(on_axis, zip(*errors, strict=True)))

    @property
    def divisors(self) -> list[int]:
        """One for each division that is rounded."""
        each = [weight.denominator for weight in self.weights]
        return each if self.each_tap else [lcm(*each)]

    def slips(self, dimension: int) -> list[Point]:
        """The corners of a box that holds zero, and all that rounding can add to what a step gets.

        A division by q leaves a multiple of 1/q. Whatever the sign, the slip is greatest for the least
        remainder or the greatest, or next to a half.
        """
        low = high = Fraction(0)
        for q in self.divisors:
            values = [Fraction(sign * r, q) for r in (0, 1, q // 2, (q - 1) // 2, q - 1) for sign in (1, -1)]
            slips = [MODES[self.mode](value) - value for value in values]
            low, high = low + min(slips), high + max(slips)
        return list(product({low * self.step, high * self.step}, repeat=dimension))

    def tightened(self, row: Row, *, strict: bool = False) -> Row:
        """A row that the same points of the grid satisfy, moved in until it passes through one of them."""
        if not (common := gcd(*row[1:])):
            return row
        room = self.in_steps(Fraction(row[0], common))
        return integers(((ceil(room) - 1 if strict else floor(room)) * self.step * common, *row[1:]))

    def inward(self, points: Iterable[Point]) -> list[Point]:
        """For each axis the least and the greatest multiple of the step between these points."""
        return [
            (ceil(self.in_steps(min(axis))) * self.step, floor(self.in_steps(max(axis))) * self.step)
            for axis in zip(*points, strict=True)
        ]

    def _meets_grid(self, polytope: Polyhedron) -> bool:
        """Branch and bound: a part is split around its centre, which lies between two multiples."""
        parts = [polytope]
        for _ in range(MAX_PARTS):
            if not parts:
                return False
            if not (vertices := (part := parts.pop()).vertices):
                continue
            middle = tuple(map(self.in_steps, centre(vertices)))
            if any(map(self.is_on_grid, vertices)) or tuple(round(c) * self.step for c in middle) in part:
                return True
            axis, value = next((axis, c) for axis, c in enumerate(middle) if c.denominator > 1)
            along = unit(axis, len(middle))
            below, above = floor(value) * self.step, ceil(value) * self.step
            parts += [part.cut([at_most(along, below)]), part.cut([at_most(opposite(along), -above)])]
        raise Invalid("limit", "problem", "no multiple of the step was found in a thin polytope")

    def trimmed(self, polytope: Polyhedron) -> Polyhedron | None:
        """Without what lies beyond its last multiple on an axis. None if it has no point of the grid."""
        rows = []
        for axis, (low, high) in enumerate(self.inward(polytope.vertices)):
            along = unit(axis, polytope.ambient_dim)
            rows += [at_most(opposite(along), -low), at_most(along, high)]
        left = polytope.cut(rows)
        return hull(left.vertices) if self._meets_grid(left) else None
