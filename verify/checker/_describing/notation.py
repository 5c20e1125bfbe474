"""Numbers and lists in words: exact for the JSON, and short for the screen."""

import json
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal, Inexact
from fractions import Fraction
from math import isqrt

from .._rules.fields import show
from .._rules.limits import Limits
from .._rules.polyhedra import Number, Point

MOST_LISTED = 8
"""Of sets, points or rows of transitions. `--problem` compares them all."""
TIE = "\N{NO-BREAK SPACE}"
"""A space at which a line is not folded."""
_MOST_CHARACTERS = 200
_ROOT_DIGITS, _ROUNDED_DIGITS, _TYPED_DIGITS = 10, 7, 17
_LONGEST_FRACTION, _LONGEST_WHOLE = 9, 20
_PLAIN_EXPONENTS = range(-6, 16)


def root(square: Number, *, up: bool = True) -> str:
    """The square root as a decimal, rounded in the stated direction."""
    numerator, denominator = square.numerator, square.denominator
    scale = 10 ** (2 * _ROOT_DIGITS)  # the root of n/d is the root of n·d, over d
    radicand = numerator * denominator * scale**2
    whole = isqrt(radicand)
    if up and whole * whole < radicand:
        whole += 1
    context = Context(prec=_ROOT_DIGITS, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    decimal = context.divide(Decimal(whole), Decimal(denominator * scale))
    remark = "" if Fraction(decimal) ** 2 == square else f" (rounded {'up' if up else 'down'})"
    return f"{decimal:g}{remark}"


def listed(words: Sequence[str], separator: str = ", ", *, count: int | None = None) -> str:
    rest = (count or len(words)) - MOST_LISTED
    return separator.join([*words[:MOST_LISTED], *([f"and {rest} more"] if rest > 0 else [])])


def literally(value: object) -> str:
    written = json.dumps(value, default=str)
    return written if len(written) <= _MOST_CHARACTERS else f"{written[:_MOST_CHARACTERS]}..."


class Notation:
    """Every number in full."""

    space = " "
    """Within a comparison or a point."""

    def end(self, value: Number, *, up: bool) -> str:
        """In a comparison, which says less if the number is moved in this direction."""
        return show(value)

    def square(self, value: Number, *, up: bool) -> str:
        """The same for a squared norm."""
        return show(value)

    def number(self, value: Number, *, up: bool | None = None) -> str:
        """If it is rounded, that is marked, and goes away from zero unless a direction is stated."""
        return show(value)

    def plural(self, count: int, noun: str) -> str:
        return f"{self.number(count)} {noun}{'s' * (count != 1)}"

    def vector(self, point: Point) -> str:
        return f"({f',{self.space}'.join(map(self.number, point))})"

    def point(self, point: Point) -> str:
        return self.number(point[0]) if len(point) == 1 else self.vector(point)

    def points(self, points: Sequence[Point]) -> str:
        distinct = list(dict.fromkeys(points))
        return listed(list(map(self.point, distinct[:MOST_LISTED])), count=len(distinct))

    def extent(self, points: Sequence[Point]) -> str:
        """It is assumed, so it says less if it is narrower."""
        axes = zip(*points, strict=True)
        return " by ".join(f"{self.number(min(a), up=True)} to {self.number(max(a), up=False)}" for a in axes)

    def limits(self, limits: Limits, *, kept: bool) -> str:
        """They say less if they are wider where they are kept, and narrower where they are broken."""
        parts = [] if limits.squared is None else [("|e|^2", self.square(limits.squared, up=kept))]
        box = [
            (self.end(low, up=not kept), f"e{axis}", self.end(high, up=kept))
            for axis, (low, high) in enumerate(limits.box, 1)
        ]
        return ", ".join(map(f"{self.space}<={self.space}".join, [*parts, *box]))


def _decimal(value: Number, digits: int, *, up: bool) -> tuple[str, bool]:
    """And whether it is exact."""
    rounding = ROUND_CEILING if up else ROUND_FLOOR
    context = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    decimal = context.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(context)
    is_plain = decimal.adjusted() in _PLAIN_EXPONENTS
    return f"{decimal:f}" if is_plain else f"{decimal:e}", not context.flags[Inexact]


def _if_short(value: Number) -> str | None:
    """The exact value. A fraction that may have been typed as a decimal is shown as one."""
    written = show(value)
    if value.denominator == 1 and len(written) <= _LONGEST_WHOLE:
        return written
    decimal, is_exact = _decimal(value, _TYPED_DIGITS, up=True)
    if is_exact and len(decimal.lstrip("-0.")) <= max(_ROUNDED_DIGITS + 1, len(written)):
        return decimal
    return written if len(written) <= _LONGEST_FRACTION else None


class ShortNotation(Notation):
    space = TIE

    def end(self, value: Number, *, up: bool) -> str:
        return _if_short(value) or _decimal(value, _ROUNDED_DIGITS, up=up)[0]

    def square(self, value: Number, *, up: bool) -> str:
        """A short fraction stays one, as in sqrt(85/4)."""
        return show(value) if len(show(value)) <= _LONGEST_FRACTION else self.end(value, up=up)

    def number(self, value: Number, *, up: bool | None = None) -> str:
        return _if_short(value) or "~" + self.end(value, up=value > 0 if up is None else up)


EXACT, SHORT = Notation(), ShortNotation()
