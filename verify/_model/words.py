"""Counts, numbers, points and lists as they stand in a sentence."""

from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from .exact import Point, text

_PLAIN_FRACTION = 7
"""In characters. A longer fraction is written as a decimal, if that is exact too."""
_LONGEST_FRACTION = 9
"""Nobody reads a longer one, and the JSON has it in full."""
_LONGEST_WHOLE = 16
_DIGITS = 7
_LARGEST_COUNT = 10**18
_PLAIN_EXPONENTS = range(-6, 16)
"""Decimals of other magnitudes are written with an exponent."""


def plural(count: int, one: str, many: str = "") -> str:
    number = f"{count:,}" if count < _LARGEST_COUNT else short_number(Fraction(count))
    return f"1 {one}" if count == 1 else f"{number} {many or one + 's'}"


def in_a_row(words: Sequence[str], most: int = 4) -> str:
    """`a, b and c`, or `a, b and 3 more`."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def decimal_text(value: Decimal) -> str:
    value = value.normalize(Context(Emax=MAX_EMAX, Emin=MIN_EMIN))
    return f"{value:f}" if value.adjusted() in _PLAIN_EXPONENTS else f"{value:e}"


def _decimal(value: Fraction, digits: int, *, up: bool) -> Decimal:
    context = Context(
        prec=digits, rounding=ROUND_CEILING if up else ROUND_FLOOR, Emax=MAX_EMAX, Emin=MIN_EMIN
    )
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))


def rounded(value: Fraction, *, up: bool, digits: int = _DIGITS) -> str:
    """A decimal that is not below the value, or not above it."""
    return decimal_text(_decimal(value, digits, up=up))


def _if_short(value: Fraction) -> str | None:
    """The exact value, as a fraction or a decimal."""
    fraction = text(value)
    if len(fraction) <= (_LONGEST_WHOLE if value.denominator == 1 else _PLAIN_FRACTION):
        return fraction
    decimal = _decimal(value, _DIGITS, up=True)
    if Fraction(decimal) == value:
        return decimal_text(decimal)
    return fraction if len(fraction) <= _LONGEST_FRACTION else None


def end_text(value: Fraction, *, up: bool) -> str:
    """An end of an interval: exact if that is short, and else rounded in the stated direction."""
    return _if_short(value) or rounded(value, up=up)


def short_point(point: Point, digits: int = _DIGITS) -> str:
    """Exact if that is short. Otherwise it begins with ≈, and is rounded away from zero."""
    words = [own for c in point if (own := _if_short(c))]
    mark = "" if len(words) == len(point) else "≈"
    if mark:
        words = [rounded(c, up=c > 0, digits=digits) for c in point]
    return mark + (words[0] if len(point) == 1 else f"({', '.join(words)})")


def short_number(value: Fraction) -> str:
    return short_point((value,))
