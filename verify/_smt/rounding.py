"""What a step receives of earlier errors, and the grid on which it does so: the key `rounding`."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import ceil, floor, lcm
from typing import assert_never, cast

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import scale, to_point, to_vector, unit
from .._model.dynamics import Dynamics, RoundingMode
from .._model.exact import Point
from .terms import ZERO, Term, Terms, Whole, compare, either, inner, minus, rounded_down, times, total, vector


def _to_whole(mode: RoundingMode, value: Term) -> Term:
    match mode:
        case "floor":
            return rounded_down(value)
        case "ceiling":
            return minus(ZERO, rounded_down(minus(ZERO, value)))
        case "zero":
            return either(compare(value, "<", ZERO), _to_whole("ceiling", value), rounded_down(value))
        case "nearest":
            return rounded_down(total([value, Fraction(1, 2)]))
        case _:
            assert_never(mode)


def _slips(mode: RoundingMode, divisor: int) -> tuple[Fraction, Fraction]:
    """The least and the most that rounding adds to a whole number over this divisor."""
    most = divisor - 1
    down, up = {
        "floor": (most, 0),
        "ceiling": (0, most),
        "zero": (most, most),
        "nearest": (most // 2, divisor // 2),
    }[mode]
    return Fraction(-down, divisor), Fraction(up, divisor)


class Arithmetic:
    """In real numbers, or in whole steps."""

    def __init__(self, dynamics: Dynamics) -> None:
        self._carried = dynamics.carried
        self._rounding = dynamics.rounding if dynamics.drops_fractions else None
        self.step = dynamics.rounding.step if dynamics.rounding else None
        self.has_taps = dynamics.kernel is not None and self.step is not None
        """Whether each tap of a kernel needs an error of its own. In real numbers, their mean will do."""
        taps = [weight for row in dynamics.kernel or () for weight in row if weight]
        self.weights = taps if self.has_taps else [self._carried]

    def variables(self, name: str, dimension: int) -> Terms:
        """Any point, or any point of the grid."""
        names = vector(name, dimension)
        return names if self.step is None else [times(self.step, Whole(each)) for each in names]

    def is_on_grid(self, point: Point) -> bool:
        return self.step is None or all(c % self.step == 0 for c in point)

    def _on_axis(self, errors: Terms) -> Term:
        """It never falls as one of the errors rises."""
        if (rounding := self._rounding) is None:
            return inner(self.weights, errors)
        shares = [times(weight / rounding.step, e) for weight, e in zip(self.weights, errors, strict=True)]
        parts = shares if rounding.each == "tap" else [total(shares)]
        return times(rounding.step, total(_to_whole(rounding.mode, part) for part in parts))

    def received(self, errors: Sequence[Terms]) -> Terms:
        """Of one error for each weight."""
        return [self._on_axis(axis) for axis in zip(*errors, strict=True)]

    def received_from(self, errors: Polyhedron) -> Polyhedron:
        """Of any errors in a polytope. Where fractions are dropped, the answer holds that and some more."""
        (share,) = to_vector([self._carried])
        exact = errors if share == 1 else Polyhedron.hull(scale(share, v) for v in errors.vertices)
        if (rounding := self._rounding) is None:
            return exact
        step, dimension = rounding.step, errors.ambient_dim
        divisors = [weight.denominator for weight in self.weights]
        slips = [_slips(rounding.mode, q) for q in (divisors if rounding.each == "tap" else [lcm(*divisors)])]
        ends = to_vector(step * sum(each) for each in zip(*slips, strict=True))
        rows = []
        for axis, values in enumerate(zip(*map(to_point, errors.vertices), strict=True)):
            extremes = ceil(min(values) / step) * step, floor(max(values) / step) * step
            low, high = to_vector(cast(Fraction, self._on_axis([e] * len(self.weights))) for e in extremes)
            rows += [(unit(dimension, axis, -1), -low), (unit(dimension, axis), high)]
        return (exact + Polyhedron.hull(product(ends, repeat=dimension))).cut(rows)
