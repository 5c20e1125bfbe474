"""Which values of a key are tried: those of a list, or round ones of a range, closing in on a threshold."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any

from .._formats.fields import entries, is_list
from .._formats.numbers import number
from .._model.errors import InputError
from .keys import Key, Setting, key_named

MOST_ROWS = 1000

_MOST_INTERVALS = 12
_MOST_WHOLE_INTERVALS = 24
"""A range of whole numbers up to this length is tried in full."""
_FINEST_SHARE = Fraction(1, 500)
"""A threshold is found to this share of the range, or better."""
_PROBES = 2
"""Values a round. It does not follow the number of workers, so that the answer does not either."""


@dataclass(frozen=True)
class Values:
    key: Key
    first: tuple[Setting, ...]
    resolution: Fraction | None = None
    """Of a range: values between the first ones are multiples of this."""

    def between(self, one: Setting, other: Setting) -> list[Setting]:
        """Evenly spaced values strictly between two of a range; none once they are neighbours."""
        if self.resolution is None:
            return []
        low, high = sorted(Fraction(value) / self.resolution for value in (one, other))
        marks = {round(low + (high - low) * probe / (_PROBES + 1)) for probe in range(1, _PROBES + 1)}
        return [self.key.read(mark * self.resolution) for mark in sorted(marks) if low < mark < high]


def _power_of_ten_below(limit: Fraction) -> Fraction:
    power = Fraction(1)
    while power > limit:
        power /= 10
    while 10 * power <= limit:
        power *= 10
    return power


def _round_steps(least: Fraction) -> Iterator[Fraction]:
    return (least * factor * 10**exponent for exponent in count() for factor in (1, 2, 5))


def _range(key: Key, written: str) -> Values:
    if not key.is_numeric:
        raise InputError(f"{key.name}: its values are names, so list them with commas in place of a range")
    if written.count(":") > 1 or "," in written:
        raise InputError(f"{key.name}: expected either a list A,B,C or one range LOW:HIGH")
    low, high = (number(end, key.name) for end in written.split(":"))
    if low > high:
        raise InputError(f"{key.name}: a range is LOW:HIGH, and here the first is above the second")
    last = key.read(high)
    if low == high:
        return Values(key, (last,))
    whole = isinstance(last, int)
    resolution = Fraction(1) if whole else _power_of_ten_below((high - low) * _FINEST_SHARE)
    if key.name == "carry" and low == 0:  # its values lie above 0
        low = resolution
    first = key.read(low)
    most = _MOST_WHOLE_INTERVALS if whole else _MOST_INTERVALS
    step = next(step for step in _round_steps(resolution) if high - low <= most * step)
    inner = (key.read(mark * step) for mark in range(math.floor(low / step) + 1, math.ceil(high / step)))
    return Values(key, (first, *inner, last), resolution)


def read_values(vary: Any, values: Any) -> Values:
    """From `KEY=A,B,C` or `KEY=LOW:HIGH`; or from a key, and such text or a list."""
    if isinstance(vary, str) and "=" in vary:
        if values is not None:
            raise InputError("vary: the values are given twice")
        vary, values = vary.split("=", 1)
    key = key_named(vary)
    if values is None or (isinstance(values, str) and not values.strip()):
        raise InputError(f"vary: give the values too, as {key.name}=A,B,C or {key.name}=LOW:HIGH")
    if isinstance(values, str):
        if ":" in values:
            return _range(key, values)
        values = values.split(",")
    listed = entries(values, key.name, "values", limit=MOST_ROWS) if is_list(values) else [values]
    return Values(key, tuple(dict.fromkeys(map(key.read, listed))))
