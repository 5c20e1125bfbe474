"""Counts, numbers and points as they stand in a sentence."""

from fractions import Fraction

from .exact import Point, root_decimal, text

_LONGEST_EXACT = 30
"""In characters. Nobody reads a longer fraction, and the JSON has it in full."""


def plural(count: int, one: str, many: str = "") -> str:
    return f"1 {one}" if count == 1 else f"{count:,} {many or one + 's'}"


def short_number(value: Fraction) -> str:
    exact = text(value)
    if len(exact) <= _LONGEST_EXACT:
        return exact
    sign = "-" if value < 0 else ""
    return f"≈{sign}{root_decimal(value * value, up=True):g}"


def short_point(point: Point) -> str:
    coordinates = ", ".join(map(short_number, point))
    return coordinates if len(point) == 1 else f"({coordinates})"
