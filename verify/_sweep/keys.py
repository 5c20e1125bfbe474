"""The keys that a sweep can vary: how a value is read, what it does to a problem, and what it gives up."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from .._formats.fields import one_of, shown, suggestion
from .._formats.kernels import read_kernel
from .._formats.keys import PROBLEM_KEYS
from .._formats.load import load
from .._formats.numbers import number
from .._formats.problems import read_prediction
from .._model.dynamics import Dynamics
from .._model.errors import InputError
from .._model.exact import text
from .._model.kernels import KERNELS, name_of
from .._model.problem import Problem
from .._model.words import short_number

Setting = Fraction | int | str
"""A value of a key. Only `dwell` has ints."""

NONE = "none"
"""The value that takes a clamp, a kernel or the rounding away."""
_REQUIRED = {"rounding": {"mode": "floor"}}
"""Entries that a table cannot do without."""
_SHORT_NAMES = {"rounding": "rounding.mode"}


def changed(problem: Problem, entries: Mapping[str, Any]) -> Problem:
    """With these keys of its file replaced, or removed by None. The reader validates the outcome."""
    written = {key: entry for key, entry in (problem.to_json() | dict(entries)).items() if entry is not None}
    labels = ("unit", "axes", "period", "notes", "simulation")
    return replace(load(written), **{label: getattr(problem, label) for label in labels})


def _with_part(problem: Problem, key: str, part: str, value: Setting | None) -> dict[str, Any] | None:
    """The problem's table for a key, with one entry replaced or removed. No rounding is without a mode."""
    table = problem.to_json().get(key, {})
    if not isinstance(table, dict):
        raise InputError(f"{key}.{part}: cannot be combined with {key} = {shown(table)}")
    if part == "mode" and value is None:
        return None
    return {name: entry for name, entry in (table | {part: value}).items() if entry is not None}


@dataclass(frozen=True)
class Key:
    name: str
    read: Callable[[Any], Setting]
    """Raises `InputError` for a value that no problem could have."""
    sacrifice: Callable[[Any], Fraction | float]
    """Orders values from the one that gives up least."""
    best: str
    """That value in words."""
    is_numeric: bool = True

    def applied(self, problem: Problem, value: Setting) -> Problem:
        key, _, part = self.name.partition(".")
        if part:
            table = _with_part(problem, key, part, None if value == NONE else value)
            return changed(problem, {key: table})
        if self.name == "prediction" and problem.initial_is_state and value != problem.prediction:
            raise InputError("A: it would mean something else under perfect prediction; use 'initial'")
        return changed(problem, {self.name: None if value == NONE else value})


def _is_none(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().casefold() == NONE)


def _as_in_a_file(name: str, value: Any) -> Fraction:
    """A number that the reader accepts for this key in the simplest of problems."""
    (key, _, part), found = name.partition("."), number(value, name)
    load({"point_sets": [[0]], key: {**_REQUIRED.get(key, {}), part: found} if part else found})
    return found


def _clamp_size(value: Any) -> Setting:
    if _is_none(value):
        return NONE
    size = number(value, "clamp.error")
    if size < 0:
        raise InputError(f"clamp.error: expected a size L ≥ 0, for -L to L, found {short_number(size)}")
    return size


def _kernel(value: Any) -> str:
    if _is_none(value):
        return NONE
    name = name_of(read_kernel(value))
    if name is None:
        raise InputError(f"kernel: a sweep takes the names {', '.join(KERNELS)} and {NONE}")
    return name


def _named(name: str, known: Sequence[str]) -> Key:
    """A key whose values give up more and more in the order given."""

    def read(value: Any) -> str:
        return one_of(NONE if _is_none(value) else str(value).strip().casefold(), name, known)

    return Key(name, read, known.index, f"the first of {', '.join(known)}", is_numeric=False)


def _widest(name: str, best: str) -> Key:
    return Key(name, lambda value: _as_in_a_file(name, value), lambda size: -size, best)


def _lost_share(kernel: str) -> Fraction:
    return Fraction(0) if kernel == NONE else 1 - Dynamics(kernel=KERNELS[kernel]).carried


_KEYS = (
    _widest("carry", "the largest carry"),
    Key("headroom", lambda value: _as_in_a_file("headroom", value), Fraction, "the least headroom"),
    Key("dwell", lambda value: int(_as_in_a_file("dwell", value)), lambda steps: -steps, "the longest dwell"),
    Key("clamp.error", _clamp_size, lambda size: -math.inf if size == NONE else -size, "the widest clamp"),
    Key("kernel", _kernel, _lost_share, "the kernel that passes on the most error", is_numeric=False),
    # A shift is the cheapest division, and a coarser step needs fewer bits.
    _named("rounding.mode", ("floor", "zero", "ceiling", "nearest", NONE)),
    _widest("rounding.step", "the coarsest step"),
    _named("choice", ("floor", "ceiling", "nearest")),
    _widest("choice.hysteresis", "the widest hysteresis"),
    # To know each set before asking for a setpoint is a demand on the device.
    Key(
        "prediction", read_prediction, lambda name: name == "perfect", "the least foresight", is_numeric=False
    ),
)
KEYS = {key.name: key for key in _KEYS}


def key_named(name: Any) -> Key:
    written = name.strip() if isinstance(name, str) else ""
    written = _SHORT_NAMES.get(written, written)
    if written in KEYS:
        return KEYS[written]
    if written.partition(".")[0] in PROBLEM_KEYS:
        raise InputError(f"vary: {shown(name)} cannot be varied; the keys that can are {', '.join(KEYS)}")
    raise InputError(f"vary: there is no key {shown(name)}; {suggestion(written, KEYS)}")


def setting_json(value: Setting) -> int | str:
    return text(value) if isinstance(value, Fraction) else value
