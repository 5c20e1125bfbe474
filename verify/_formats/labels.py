"""Reads the keys that say what the numbers mean, and change no run: `unit`, `axes` and `period`."""

import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from .._model.errors import InputError
from .fields import in_order, shown
from .limits import DIMENSION, LABEL, at_most
from .numbers import seconds

_UNPRINTABLE = ("Cc", "Cs", "Zl", "Zp")
"""Unicode's control characters, halves of characters and line breaks."""


def is_label(text: str) -> bool:
    """Whether text can stand in a line of an answer."""
    printable = not any(unicodedata.category(c) in _UNPRINTABLE for c in text)
    return printable and 0 < len(text.strip()) <= LABEL


def _label(value: Any, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{place}: expected text, found {shown(value)}")
    at_most(len(value), LABEL, "characters", place)
    if not is_label(value):
        raise InputError(f"{place}: expected one line of text that is not blank, found {shown(value)}")
    return value.strip()


def _in_scenario(given: Mapping[str, Any], key: str) -> Any:
    """`[simulation]` may state a unit and a period too. One device cannot have two."""
    scenario = given.get("simulation")
    if not isinstance(scenario, Mapping):
        return None
    return next(
        (value for written, value in scenario.items() if str(written).strip().casefold() == key), None
    )


def read_unit(given: Mapping[str, Any]) -> str | None:
    if "unit" not in given:
        return None
    unit = _label(given["unit"], "unit")
    other = _in_scenario(given, "unit")
    if isinstance(other, str) and other.strip() != unit:
        raise InputError(f"unit: {shown(unit)} contradicts simulation.unit, {shown(other)}; keep one")
    return unit


def read_axes(given: Mapping[str, Any], dimension: int) -> tuple[str, ...] | None:
    if "axes" not in given:
        return None
    written = in_order(given["axes"], "axes", "names", limit=DIMENSION)
    names = tuple(_label(name, f"axes[{i}]") for i, name in enumerate(written))
    if len(names) != dimension:
        raise InputError(f"axes: expected a name for each of {dimension} axes, found {len(names)}")
    for i, name in enumerate(names):
        if name in names[:i]:
            raise InputError(f"axes[{i}]: duplicate name {shown(name)}")
    return names


def _period(value: Any, place: str) -> Fraction:
    period = seconds(value, place)
    if period <= 0:
        raise InputError(f"{place}: expected the seconds that a step takes, above zero")
    return period


def read_period(given: Mapping[str, Any]) -> Fraction | None:
    other = _in_scenario(given, "period")
    if "period" not in given:
        with suppress(InputError):  # only `simulate` refuses a fault in its table
            return _period(other, "simulation.period")
        return None
    period = _period(given["period"], "period")
    if other is not None and seconds(other, "simulation.period") != period:
        raise InputError("period: contradicts simulation.period; keep one")
    return period
