"""Evidence as the numbers that Reading.v takes apart."""

from collections.abc import Callable, Collection
from typing import TypeVar

from .._geometry.vectors import Number

_Item = TypeVar("_Item")
_MORE_FOLLOW = str.maketrans("01234567", "89abcdef")


class Numerals:
    """It has a method for each reader there."""

    def __init__(self) -> None:
        self._written: list[str] = []

    def number(self, *values: Number) -> None:
        for value in values:
            digits = format(int(value), "o")
            self._written.append(digits[:-1].translate(_MORE_FOLLOW) + digits[-1])

    def positive(self, value: Number) -> None:
        self.number(value - 1)

    def integer(self, value: Number) -> None:
        self.number(2 * abs(value) + (value < 0))

    def fraction(self, value: Number) -> None:
        self.integer(value.numerator)
        self.positive(value.denominator)

    def listed(self, items: Collection[_Item], write: Callable[[_Item], object]) -> None:
        self.number(len(items))
        for item in items:
            write(item)

    def digits(self) -> str:
        return "".join(self._written)
