"""Reads a certificate strictly. Every value knows its place, so that a failure can name it."""

import json
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, NoReturn

from .polyhedra import Number, Point

MAX_DIGITS = 100_000
MAX_EXPONENT = 1_000
MAX_DIMENSION = 64
MAX_POINTS = 100_000
SHORT = 600
"""`int` and `str` convert this many digits, wherever the interpreter's own limit stands."""

_NUMBER = re.compile(r"([-+]?[0-9]++)(?:\.([0-9]++))?(?:[eE]([-+]?[0-9]++))?(?:/(0*+[1-9][0-9]*+))?")


class Malformed(ValueError):
    """Not a certificate at all."""


class Invalid(ValueError):
    """A certificate whose evidence does not establish its claim."""

    def __init__(self, rule: str, place: str, reason: str) -> None:
        super().__init__(rule, place, reason)
        self.rule, self.place, self.reason = rule, place, reason
        self.parts: Sequence[str | Point] = [reason]
        """The reason with its points apart, so that a screen can shorten them."""

    def __str__(self) -> str:
        return f"rule {self.rule} fails at {self.place}: {self.reason}"


def show(value: Number | Point) -> str:
    """Through Decimal, which has no limit on digits."""
    if isinstance(value, tuple):
        return f"({', '.join(map(show, value))})"
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")


def from_to(points: Sequence[Point]) -> list[str | Point]:
    """As parts of a reason."""
    parts: list[str | Point] = []
    for point in points:
        parts += [" to ", point]
    return parts[1:]


def _integer(digits: str) -> int:
    if len(digits.lstrip("+-")) > MAX_DIGITS:
        raise OverflowError(f"a number has over {MAX_DIGITS} digits")
    return int(digits if len(digits) <= SHORT else Decimal(digits))


@lru_cache(maxsize=1024)  # a derivation repeats its numbers many times
def _number(text: str) -> Number | None:
    if not (match := _NUMBER.fullmatch(text)):
        return None
    whole, decimals, exponent, below = match.groups("")
    power = _integer(exponent or "0")
    if abs(power) > MAX_EXPONENT:
        raise OverflowError(f"an exponent is beyond {MAX_EXPONENT}")
    numerator, denominator = _integer(whole + decimals), _integer(below or "1")
    result = Fraction(numerator * 10 ** max(power, 0), denominator * 10 ** (len(decimals) - min(power, 0)))
    return result.numerator if result.denominator == 1 else result


def _is_plain(value: Any) -> bool:
    if type(value) is str:
        return len(value) <= SHORT and value.isascii() and value.isdigit()
    return type(value) is int and value >= 0


class Field:
    def __init__(self, value: Any, place: str = "") -> None:
        self.value, self.place = value, place

    def fail(self, rule: str, *parts: str | Point) -> NoReturn:
        reason = "".join(part if isinstance(part, str) else show(part) for part in parts)
        failure = Invalid(rule, self.place or "the top level", reason)
        failure.parts = parts
        raise failure

    def require(self, condition: object, rule: str, *parts: str | Point) -> None:
        if not condition:
            self.fail(rule, *parts)

    def table(self) -> Mapping[str, Any]:
        self.require(isinstance(self.value, dict), "shape", "expected an object")
        table: Mapping[str, Any] = self.value
        return table

    def only(self, *allowed: str) -> "Field":
        """Refuses other keys, so that nothing in a valid certificate goes unread."""
        if others := self.table().keys() - allowed:
            self.fail("shape", f"unexpected key {min(map(repr, others))[:80]}")
        return self

    def __contains__(self, key: str) -> bool:
        return key in self.table()

    def __getitem__(self, key: str) -> "Field":
        if key not in self:
            self.fail("shape", f"the key {key!r} is missing")
        label = key if key.isprintable() else repr(key)
        return Field(self.value[key], f"{self.place}.{label}" if self.place else label)

    def items(self, *, least: int = 1) -> list["Field"]:
        self.require(isinstance(self.value, list), "shape", "expected a list")
        self.require(len(self.value) >= least, "shape", "the list is empty")
        return [Field(item, f"{self.place}[{index}]") for index, item in enumerate(self.value)]

    def limited(self, most: int, what: str) -> "Field":
        if isinstance(self.value, (list, dict)) and len(self.value) > most:
            self.fail("limit", f"over {most} {what}")
        return self

    def choice(self, *options: Any) -> Any:
        if not any(type(self.value) is type(option) and self.value == option for option in options):
            self.fail("shape", f"expected one of {json.dumps(options)}")
        return self.value

    def number(self) -> Number:
        if type(self.value) is int:
            return self.value
        try:
            number = _number(self.value) if type(self.value) is str else None
        except OverflowError as error:
            self.fail("limit", str(error))
        return self.fail("shape", 'expected a number, such as "-9/2"') if number is None else number

    def whole(self, low: int, high: int | None = None) -> int:
        value = self.number()
        if not (isinstance(value, int) and low <= value and (high is None or value <= high)):
            self.fail("shape", f"expected a whole number from {low}{'' if high is None else f' to {high}'}")
        return value

    def wholes(self) -> list[int]:
        """A list of whole numbers from 0. Proofs hold a million, so plain digits are read at once."""
        values = self.value
        if type(values) is list and values and all(map(_is_plain, values)):
            return list(map(int, values))
        return [item.whole(0) for item in self.items()]

    def numbers(self, count: int | None = None) -> Point:
        """A list of numbers, or one bare."""
        items = self.items() if isinstance(self.value, list) else [self]
        if count not in (None, len(items)):
            self.fail("shape", f"expected a list of length {count}")
        return tuple([item.number() for item in items])

    def point(self, dimension: int | None = None) -> Point:
        return self.limited(MAX_DIMENSION, "dimensions").numbers(dimension)

    def points(self, dimension: int | None = None) -> list[Point]:
        items = self.limited(MAX_POINTS, "points").items()
        dimension = dimension or len(items[0].point())
        return [item.point(dimension) for item in items]
