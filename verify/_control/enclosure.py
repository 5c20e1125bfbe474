"""A tiny box around an exact value that has too many digits to keep."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

from .._geometry.vectors import Number, Vector, rational, sub


def neighbours(value: Number, order: Number) -> tuple[Number, Number]:
    """The nearest fractions below and above it with denominators up to `order`, by its continued fraction."""
    if value.denominator <= order:
        return value, value
    (p_before, q_before), (p, q) = (0, 1), (1, 0)
    numerator, denominator = value.numerator, value.denominator
    while True:
        term, rest = divmod(numerator, denominator)
        if q_before + term * q > order:
            break
        (p_before, q_before), (p, q) = (p, q), (p_before + term * p, q_before + term * q)
        numerator, denominator = denominator, rest
    term = (order - q_before) // q
    ends = rational(p, q), rational(p_before + term * p, q_before + term * q)
    return min(ends), max(ends)


class IntervalBox(NamedTuple):
    low: Vector
    high: Vector

    @property
    def is_point(self) -> bool:
        return self.low == self.high

    @property
    def corners(self) -> list[Vector]:
        return list(product(*(sorted({*pair}) for pair in zip(self.low, self.high, strict=True))))

    @property
    def least(self) -> Vector:
        """The point nearest to zero. It keeps each bound and each range around zero that another keeps."""
        return tuple(
            [min(max(low, rational(0)), high) for low, high in zip(self.low, self.high, strict=True)]
        )

    def through(self, rising: Callable[[Vector], Vector]) -> "IntervalBox":
        """Its image under a map that acts on each axis alone, and never falls."""
        return IntervalBox(rising(self.low), rising(self.high))

    def less(self, vector: Vector) -> "IntervalBox":
        return IntervalBox(sub(self.low, vector), sub(self.high, vector))

    def rounded(self, order: Number) -> "IntervalBox":
        """Widened to denominators up to `order`.

        It never grows past a simple fraction. So an error that tends to a tie, or to the end of its range,
        is still known to stay on its side.
        """
        low = tuple([neighbours(c, order)[0] for c in self.low])
        return IntervalBox(low, tuple([neighbours(c, order)[1] for c in self.high]))
