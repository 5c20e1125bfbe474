"""Numbers and lists in words."""

import json
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from math import isqrt

from ._fields import show
from ._polyhedra import Number, Point

MOST_LISTED = 8
"""Of sets, points or rows of transitions. `--problem` compares them all."""
_MOST_CHARACTERS = 200
_DIGITS = 10


def root(square: Number, *, up: bool = True) -> str:
    """The square root as a decimal, rounded in the stated direction."""
    numerator, denominator = square.numerator, square.denominator
    scale = 10 ** (2 * _DIGITS)  # the root of n/d is the root of n·d, over d
    radicand = numerator * denominator * scale**2
    whole = isqrt(radicand)
    if up and whole * whole < radicand:
        whole += 1
    context = Context(prec=_DIGITS, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    decimal = context.divide(Decimal(whole), Decimal(denominator * scale))
    remark = "" if Fraction(decimal) ** 2 == square else f" (rounded {'up' if up else 'down'})"
    return f"{decimal:g}{remark}"


def plural(count: int, noun: str) -> str:
    return f"{show(count)} {noun}{'s' * (count != 1)}"


def point_in_words(point: Point) -> str:
    return show(point[0] if len(point) == 1 else point)


def listed(words: Sequence[str], separator: str = ", ", *, count: int | None = None) -> str:
    rest = (count or len(words)) - MOST_LISTED
    return separator.join([*words[:MOST_LISTED], *([f"and {rest} more"] if rest > 0 else [])])


def points_in_words(points: Sequence[Point]) -> str:
    distinct = list(dict.fromkeys(points))
    return listed([point_in_words(point) for point in distinct[:MOST_LISTED]], count=len(distinct))


def extent(points: Sequence[Point]) -> str:
    return " by ".join(f"{show(min(axis))} to {show(max(axis))}" for axis in zip(*points, strict=True))


def literally(value: object) -> str:
    written = json.dumps(value, default=str)
    return written if len(written) <= _MOST_CHARACTERS else f"{written[:_MOST_CHARACTERS]}..."
