"""Counts, numbers, points and lists as they stand in a sentence."""

import re
from collections.abc import Callable, Sequence
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from .exact import Point, rational_root, root_decimal, root_text, text

_LONGEST_FRACTION = 9
"""Nobody reads a longer one, and the JSON has it in full."""
_LONGEST_WHOLE = 20
"""In characters, which is enough for 64 bits."""
_LONGEST_ROOT = 18
_DIGITS = 7
_NORM_DIGITS = 10
_MOST_DIGITS = 80
_TYPED_DIGITS = 17
"""As many as a float is written with."""
_LARGEST_COUNT = 10**18
_PLAIN_EXPONENTS = range(-6, 16)
"""Decimals of other magnitudes are written with an exponent."""
_HELD_FRACTION = re.compile(r"\b(\d{1,99})/([1-9]\d{0,99})\b(?=[-\d/, )]* for \d+$)")


def printable(text: str) -> str:
    """With control characters escaped: a terminal would obey them, and XML cannot hold most of them."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def plural(count: int, one: str, many: str = "") -> str:
    number = f"{count:,}" if count < _LARGEST_COUNT else short_number(Fraction(count))
    return f"1 {one}" if count == 1 else f"{number} {many or one + 's'}"


def in_a_row(words: Sequence[str], most: int = 4) -> str:
    """`a, b and c`, or `a, b and 3 more`."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def decimal_text(value: Decimal, plain_exponents: range = _PLAIN_EXPONENTS) -> str:
    value = value.normalize(Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN))
    return f"{value:f}" if value.adjusted() in plain_exponents else f"{value:e}"


def _decimal(value: Fraction, digits: int, *, up: bool) -> Decimal:
    context = Context(
        prec=digits, rounding=ROUND_CEILING if up else ROUND_FLOOR, Emax=MAX_EMAX, Emin=MIN_EMIN
    )
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))


def rounded(value: Fraction, *, up: bool, digits: int = _DIGITS) -> str:
    """A decimal that is not below the value, or not above it."""
    return decimal_text(_decimal(value, digits, up=up))


def _as_decimal(value: Fraction, digits: int) -> str | None:
    """If so many digits hold it exactly. Past a few, only what may have been typed: not 12345/32768."""
    decimal = _decimal(value, digits, up=True)
    if Fraction(decimal) != value:
        return None
    is_plain = len(decimal.as_tuple().digits) <= _DIGITS or len(decimal_text(decimal)) <= len(text(value))
    return decimal_text(decimal) if is_plain else None


def _if_short(value: Fraction, digits: int = _TYPED_DIGITS) -> str | None:
    """The exact value: a decimal where there is one, since that is how users write, or else a fraction."""
    fraction = text(value)
    if value.denominator == 1 and len(fraction) <= _LONGEST_WHOLE:
        return fraction
    return _as_decimal(value, digits) or (fraction if len(fraction) <= _LONGEST_FRACTION else None)


def exact_number(value: Fraction) -> str:
    """Never rounded, however long it is."""
    return _if_short(value) or _as_decimal(value, len(text(value))) or text(value)


def _point(words: Sequence[str]) -> str:
    return words[0] if len(words) == 1 else f"({', '.join(words)})"


def exact_point(point: Point) -> str:
    return _point([exact_number(c) for c in point])


def exact_root(square: Fraction) -> str:
    """`3.5`, `1/3` or `sqrt(85/4)`. `--bound` reads each of these forms."""
    root = rational_root(square)
    return root_text(square) if root is None else exact_number(root)


def root_forms(square: Fraction, *, up: bool = True, written: str = "") -> tuple[str, str, bool]:
    """A formula, if that is short and no plain number; a decimal; and whether the decimal is exact."""
    exact, decimal = written or exact_root(square), root_decimal(square, up=up)
    is_short = written or len(exact) <= _LONGEST_ROOT
    if is_short and not set(exact) & set("/⁄("):
        return "", exact, True
    return exact if is_short else "", decimal_text(decimal), Fraction(decimal) ** 2 == square


def root_words(square: Fraction, *, up: bool = True, written: str = "", unit: str = "") -> str:
    """`sqrt(85/4) ≈ 4.609772229`, with the decimal rounded as stated. `written` is the user's own form."""
    formula, figure, is_exact = root_forms(square, up=up, written=written)
    figure = f"{figure} {unit}".rstrip()
    if formula:
        return f"{formula} {'=' if is_exact else '≈'} {figure}"
    return figure if is_exact else f"{figure} (rounded {'up' if up else 'down'})"


def end_text(value: Fraction, *, up: bool) -> str:
    """An end of an interval: exact if that is short, and else rounded in the stated direction."""
    return _if_short(value, _NORM_DIGITS) or rounded(value, up=up)


def span_text(low: Fraction, high: Fraction) -> str:
    """A range that is assumed, and so must not look wider than it is."""
    digits = _DIGITS
    while low < high and _decimal(low, digits, up=True) > _decimal(high, digits, up=False):
        digits *= 2
    return " to ".join(
        _if_short(end) or (f"≈{rounded(end, up=up, digits=digits)}" if low < high else exact_number(end))
        for end, up in ((low, True), (high, False))
    )


def _exact_if_short(point: Point) -> str | None:
    words = [own for c in point if (own := _if_short(c))]
    return _point(words) if len(words) == len(point) else None


def short_point(point: Point, digits: int = _DIGITS) -> str:
    """Exact if that is short. Otherwise it begins with ≈, and is rounded away from zero where that helps."""

    def shortest(value: Fraction) -> str:
        decimal = rounded(value, up=value > 0, digits=digits)
        return min(_if_short(value) or decimal, decimal, key=len)

    return _exact_if_short(point) or "≈" + _point(list(map(shortest, point)))


def unrounded_point(point: Point, digits: int = _DIGITS) -> str:
    """With digits enough that a value just short of a round one, which may get another setpoint, looks it."""

    def looks_round(c: Fraction) -> bool:
        shown = _decimal(c, digits, up=c > 0)
        return Fraction(shown) != c and shown == _decimal(c, digits // 2, up=c > 0)

    while any(map(looks_round, point)) and digits < _MOST_DIGITS:
        digits += digits // 2
    return short_point(point, digits)


def short_number(value: Fraction) -> str:
    return short_point((value,))


def mode_text(label: str | int) -> str | int:
    """A key of `modes`, whose held setpoint is in fractions, with the decimals that were typed."""
    if isinstance(label, int):
        return label
    return _HELD_FRACTION.sub(lambda match: exact_number(Fraction(int(match[1]), int(match[2]))), label)


def reached_point(error: Point, breaks: Callable[[Point], bool] = any) -> str:
    """Rounded towards zero, to as many digits as it takes for the printed point to break a claim too."""
    digits = _DIGITS
    while breaks(error) and not breaks(tuple(Fraction(_decimal(c, digits, up=c < 0)) for c in error)):
        digits += digits // 2
    return _exact_if_short(error) or "≈" + _point([rounded(c, up=c < 0, digits=digits) for c in error])


def reached_norm(square: Fraction, passed: Fraction | None = None, digits: int = _NORM_DIGITS) -> str:
    """Rounded down, but not so far that a norm above the root of `passed` no longer looks it."""
    while (
        passed is not None and Fraction(root_decimal(square, up=False, digits=digits)) ** 2 <= passed < square
    ):
        digits += digits // 2
    return decimal_text(root_decimal(square, up=False, digits=digits))
