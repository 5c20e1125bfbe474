"""Exact numbers and points, and how they are written out.

Text goes through `Decimal`, which has no limit on digits, while `str(int)` refuses past 4,300.
"""

import math
import sys
from collections.abc import Iterable
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

Point = tuple[Fraction, ...]
Vertices = tuple[Point, ...]

_SHORT_DIGITS = 12
_LONGEST_COUNT_BITS = 14_000
"""Just under 4,300 digits."""


def dot(a: Iterable[Fraction], b: Iterable[Fraction]) -> Fraction:
    return sum((p * q for p, q in zip(a, b, strict=True)), Fraction(0))


def add(a: Point, b: Point) -> Point:
    return tuple(p + q for p, q in zip(a, b, strict=True))


def sub(a: Point, b: Point) -> Point:
    return tuple(p - q for p, q in zip(a, b, strict=True))


def text(number: Fraction | int) -> str:
    """`-9/2` or `3`: the form that exact numbers take in JSON."""
    top = str(Decimal(number.numerator))
    return top if number.denominator == 1 else f"{top}/{Decimal(number.denominator)}"


def shortened(number: Fraction, *, up: bool) -> Fraction:
    """The number itself if it is short, and else a decimal that is rounded in the stated direction."""
    if number.denominator < 10**_SHORT_DIGITS:
        return number
    context = Context(
        prec=_SHORT_DIGITS, rounding=ROUND_CEILING if up else ROUND_FLOOR, Emax=MAX_EMAX, Emin=MIN_EMIN
    )
    return Fraction(context.divide(Decimal(number.numerator), Decimal(number.denominator)))


def count_json(count: int) -> int | str:
    """A string only if `json` would refuse the number."""
    return count if count.bit_length() < _LONGEST_COUNT_BITS else text(count)


def point_json(point: Point) -> list[str]:
    return [text(c) for c in point]


def points_json(points: Iterable[Point]) -> list[list[str]]:
    return [point_json(p) for p in points]


def point_text(point: Point) -> str:
    return text(point[0]) if len(point) == 1 else f"({', '.join(point_json(point))})"


def rational_root(square: Fraction) -> Fraction | None:
    root = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
    return root if root * root == square else None


def root_text(square: Fraction) -> str:
    """The square root, exactly: `7/2` or `sqrt(85/4)`. `--bound` reads both forms."""
    root = rational_root(square)
    return f"sqrt({text(square)})" if root is None else text(root)


def root_decimal(square: Fraction, *, up: bool, digits: int = 10) -> Decimal:
    """The square root to `digits` significant digits, rounded in the stated direction."""
    magnitude = (square.numerator.bit_length() - square.denominator.bit_length()) * 3 // 20
    places = digits + 5 + max(0, -2 * magnitude)
    scaled = square * 100**places
    root = math.isqrt(math.floor(scaled))
    if up and root * root < scaled:
        root += 1
    context = Context(prec=digits, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    return context.divide(Decimal(root), Decimal(10**places))


def root_float(square: Fraction) -> float:
    """The least float that is not below the square root; infinity past the range of floats."""
    root = min(float(root_decimal(square, up=False, digits=20)), sys.float_info.max)
    while math.isfinite(root) and Fraction(root) ** 2 < square:
        root = math.nextafter(root, math.inf)
    return root
