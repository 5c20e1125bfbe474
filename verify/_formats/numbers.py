"""Turns what users write into exact numbers and points.

A float means the shortest decimal that prints as it, so 0.1 is 1/10 in Python as it is in a file.
"""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from .._model.errors import InputError
from .._model.exact import Point, Vertices
from .._model.measures import SECONDS
from .fields import entries, in_order, is_list, shown
from .limits import DIMENSION, EXPONENT, POINTS, WRITTEN, at_most

MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d", "-"))
SAFE_DIGITS = 600
"""`int` takes this many digits wherever the interpreter's own limit stands."""

_DECIMAL = r"([+-]?)\s*+(?=\.?[0-9])([0-9]*+)(?:\.([0-9]*+))?(?:[eE]([+-]?)([0-9]++))?"
_NUMBER = re.compile(rf"{_DECIMAL}(?:\s*+[/\u2044]\s*+{_DECIMAL})?")
_SHORT = re.compile(r"(-?[0-9]{1,20})(?:\.([0-9]{1,20}))?")
"""Nearly every number of a long log or a large file. It is within all limits, and needs no care."""
_ROOT = re.compile(r"(?:sqrt|√)\s*+\(([^)]*)\)", re.IGNORECASE)


def is_number(written: str) -> bool:
    """Whether text has the form of a number, be it within the limits or not."""
    return _NUMBER.fullmatch(written.translate(MINUS_SIGNS)) is not None


def _integer(digits: str) -> int:
    """`int`, by halves where the interpreter would refuse so many digits."""
    if len(digits) <= SAFE_DIGITS:
        return int(digits)
    half = len(digits) // 2
    high: int = _integer(digits[:-half]) * 10**half
    return high + _integer(digits[-half:])


def _decimal(parts: tuple[str, ...], place: str, digits: int) -> tuple[int, int]:
    """A numerator and a power of ten to divide it by, from the five groups of `_DECIMAL`."""
    sign, whole, fraction, exponent_sign, exponent = parts
    at_most(len(whole) + len(fraction), digits, "digits", place)
    exponent = exponent.lstrip("0") or "0"
    if len(exponent) > 9 or int(exponent) > EXPONENT:
        raise InputError(f"{place}: the exponent is beyond ±{EXPONENT:,}, which is the limit")
    power = int(exponent_sign + exponent) - len(fraction)
    numerator = _integer(whole + fraction) * (-1 if sign == "-" else 1)
    return (numerator * 10**power, 1) if power >= 0 else (numerator, 10**-power)


def _parse(written: str, place: str, digits: int) -> Fraction:
    at_most(len(written) // 3, digits, "digits", place)  # spares scanning what is far too long
    plain = written.strip().translate(MINUS_SIGNS)
    match = _NUMBER.fullmatch(plain)
    if not match:
        if plain.lstrip("+-").casefold() in ("nan", "snan", "inf", "infinity", "∞"):
            raise InputError(f"{place}: {shown(plain)} is not a finite number")
        hint = (
            "use a decimal point" if is_number(plain.replace(",", ".")) else "write it like 3, -0.25 or 4/5"
        )
        raise InputError(f"{place}: {shown(written)} is not a number; {hint}")
    parts = match.groups("")
    numerator, denominator = _decimal(parts[:5], place, digits)
    if match[7] is not None:
        divisor, divisor_scale = _decimal(parts[5:], place, digits)
        if divisor == 0:
            raise InputError(f"{place}: {shown(written)} has a zero denominator")
        numerator, denominator = numerator * divisor_scale, denominator * divisor
    return Fraction(numerator, denominator)


def number(value: Any, place: str, *, digits: int = WRITTEN.digits) -> Fraction:
    """An int, Fraction, Decimal, float or string, or their like from NumPy, sympy or gmpy2."""
    if type(value) is str and (short := _SHORT.fullmatch(value)):
        whole, decimals = short.groups("")
        return Fraction(int(whole + decimals), 10 ** len(decimals))
    if isinstance(value, bool):
        raise InputError(f"{place}: expected a number, found {shown(value)}")
    if isinstance(value, int | Fraction | Rational):
        numerator, denominator = int(value.numerator), int(value.denominator)
    elif isinstance(value, str | Decimal | Real) or getattr(value, "is_Float", False):
        numerator, denominator = _parse(str(value), place, digits).as_integer_ratio()
    elif getattr(value, "ndim", None) == 0 and hasattr(value, "flat") and value.dtype.kind in "iuf":
        return number(value.flat[0], place, digits=digits)
    else:
        raise InputError(f"{place}: expected a rational number, found {shown(value)}")
    longest = max(abs(numerator), denominator)
    if longest.bit_length() > 3 * digits and longest >= 10**digits:
        at_most(digits + 1, digits, "digits", place)
    if type(value) is Fraction and value.numerator is numerator and value.denominator is denominator:
        return value  # in lowest terms already, and not of gmpy2's integers
    return Fraction(numerator) if denominator == 1 else Fraction(numerator, denominator)


def numbers(value: Any, place: str, what: str, limit: int, *, digits: int = WRITTEN.digits) -> Point:
    """A list of numbers, in which order and repeats matter."""
    found = in_order(value, place, what, limit=limit)
    return tuple([number(entry, f"{place}[{i}]", digits=digits) for i, entry in enumerate(found)])


def point(value: Any, place: str, *, digits: int = WRITTEN.digits) -> Point:
    """A list of coordinates, or a bare number in one dimension."""
    if is_list(value):
        return numbers(value, place, "coordinates", DIMENSION, digits=digits)
    return (number(value, place, digits=digits),)


def same_dimension(found: int, expected: int, place: str, other: str) -> None:
    if found != expected:
        raise InputError(f"{place}: mixed dimensions: this has dimension {found}, but {other} has {expected}")


def points(value: Any, place: str, *, digits: int = WRITTEN.digits) -> Vertices:
    """Points of one dimension, in order and with repeats."""
    found: list[Point] = []
    for i, entry in enumerate(entries(value, place, "points", limit=POINTS)):
        found.append(point(entry, f"{place}[{i}]", digits=digits))
        same_dimension(len(found[-1]), len(found[0]), f"{place}[{i}]", "the first point")
    return tuple(found)


BOUND_DIGITS = 40_000
"""So that the square, with any exponent, stays within what the checker reads."""


def squared_bound(value: Any, place: str) -> Fraction:
    """B², from a number B or from `sqrt(q)`."""
    root = None
    if isinstance(value, str):
        root = _ROOT.fullmatch(value.strip())
    elif getattr(value, "is_positive", False) and not value.is_Number and (value**2).is_Rational:
        return number(value**2, place, digits=BOUND_DIGITS)  # a square root from sympy
    try:
        found = number(root[1] if root else value, place, digits=BOUND_DIGITS)
    except InputError as error:
        raise InputError(f"{error} (a bound may also be written like sqrt(85/4))") from None
    if found < 0:
        raise InputError(f"{place}: a bound cannot be negative")
    return found if root else found * found


def split_unit(value: Any) -> tuple[Any, str]:
    """The figure and the unit of text such as `1 kWh` or `sqrt(2) kWh`. Anything else has no unit."""
    if not isinstance(value, str):
        return value, ""
    written = " ".join(value.translate(MINUS_SIGNS).split())
    figure = _NUMBER.match(written) or _ROOT.match(written)
    unit = written[figure.end() :].strip() if figure else ""
    is_unit = unit[:1].isalpha() or unit.startswith(("%", "°"))
    return (figure[0], unit) if figure and is_unit else (written, "")


def seconds(value: Any, place: str) -> Fraction:
    """A number of seconds, or text such as `15 min`."""
    figure, unit = split_unit(value)
    if unit and unit not in SECONDS:
        raise InputError(f"{place}: {shown(unit)} is no unit of time; use ms, s, min, h or d, as in '15 min'")
    return number(figure, place) * SECONDS[unit or "s"]
