"""Reads a certificate strictly. Every value knows its place, so that a failure can name it."""

import json
import re
import sys
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import Any, NoReturn

from ._polyhedra import Number, Point

MAX_BYTES = 64 * 2**20
MAX_DIGITS = 100_000

_NUMBER = re.compile(r"([-+]?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,4})?)(?:/(0*[1-9][0-9]*))?")


class Malformed(ValueError):
    """Not a certificate at all."""


class Invalid(ValueError):
    """A certificate whose evidence does not establish its claim."""

    def __init__(self, rule: str, place: str, reason: str) -> None:
        super().__init__(rule, place, reason)
        self.rule, self.place, self.reason = rule, place, reason

    def __str__(self) -> str:
        return f"rule {self.rule} fails at {self.place}: {self.reason}"


def show(value: Number | Point) -> str:
    """Through Decimal, which has no limit on digits."""
    if isinstance(value, tuple):
        return f"({', '.join(map(show, value))})"
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise ValueError("an object repeats a key")
    return result


def _integer(digits: str) -> int:
    if len(digits) > MAX_DIGITS:
        raise ValueError(f"a number has over {MAX_DIGITS} digits")
    return int(Decimal(digits))


def read(path: str | PathLike[str]) -> Any:
    """The JSON in a file, or on standard input for `-`."""
    try:
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise ValueError(f"it is larger than {MAX_BYTES >> 20} MiB")
        return json.loads(data, parse_float=str, parse_int=_integer, object_pairs_hook=_without_duplicates)
    except OSError as error:
        raise Malformed(f"cannot be read: {error.strerror}") from None
    except RecursionError:
        raise Malformed("not a certificate: it is nested too deeply") from None
    except ValueError as error:
        raise Malformed(f"not a certificate: {error}") from None


class Field:
    def __init__(self, value: Any, place: str = "") -> None:
        self.value, self.place = value, place

    def fail(self, rule: str, reason: str) -> NoReturn:
        raise Invalid(rule, self.place or "the top level", reason)

    def require(self, condition: object, rule: str, reason: str) -> None:
        if not condition:
            self.fail(rule, reason)

    def keys(self) -> list[str]:
        self.require(isinstance(self.value, dict), "shape", "expected an object")
        return list(self.value)

    def only(self, *allowed: str) -> "Field":
        """Refuses other keys, so that nothing in a valid certificate goes unread."""
        for key in self.keys():
            self.require(key in allowed, "shape", f"unexpected key {key!r}")
        return self

    def __contains__(self, key: str) -> bool:
        return key in self.keys()

    def __getitem__(self, key: str) -> "Field":
        self.require(key in self, "shape", f"the key {key!r} is missing")
        label = key if key.isprintable() else repr(key)
        return Field(self.value[key], f"{self.place}.{label}" if self.place else label)

    def items(self, *, least: int = 1) -> list["Field"]:
        self.require(isinstance(self.value, list), "shape", "expected a list")
        self.require(len(self.value) >= least, "shape", "the list is empty")
        return [Field(item, f"{self.place}[{index}]") for index, item in enumerate(self.value)]

    def choice(self, *options: Any) -> Any:
        matches = any(type(self.value) is type(option) and self.value == option for option in options)
        self.require(matches, "shape", f"expected one of {json.dumps(options)}")
        return self.value

    def number(self) -> Number:
        if type(self.value) is int:
            return self.value
        self.require(isinstance(self.value, str), "shape", 'expected a number, such as "-9/2"')
        self.require(len(self.value) <= 2 * MAX_DIGITS, "limit", f"a number has over {MAX_DIGITS} digits")
        match = _NUMBER.fullmatch(self.value) or self.fail("shape", 'expected a number, such as "-9/2"')
        result = Fraction(Decimal(match[1])) / Fraction(Decimal(match[2] or 1))
        return result.numerator if result.denominator == 1 else result

    def whole(self, low: int, high: int | None = None) -> int:
        value = self.value
        in_range = type(value) is int and low <= value and (high is None or value <= high)
        self.require(
            in_range, "shape", f"expected a whole number from {low} to {'any' if high is None else high}"
        )
        return int(value)

    def point(self, dimension: int | None = None) -> Point:
        point = tuple(c.number() for c in (self.items() if isinstance(self.value, list) else [self]))
        self.require(dimension in (None, len(point)), "shape", f"expected {dimension} coordinates")
        return point

    def points(self, dimension: int | None = None) -> list[Point]:
        dimension = dimension or len(self.items()[0].point())
        return [item.point(dimension) for item in self.items()]
