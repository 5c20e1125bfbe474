"""Everything that a controller remembers, and its form as JSON."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from .._formats import numbers
from .._geometry.least_squares import independent
from .._geometry.vectors import Number, Vector, rational, to_point
from .._model.errors import InputError
from .._model.exact import point_json
from .device import Device
from .sets import Member

_FORMAT = 1


@dataclass(frozen=True)
class State:
    carried: Vector
    """The error that is fed back."""
    set_aside: Vector
    """The rest of the accumulated error."""
    previous: Member | None = None
    steps: int = 0
    violations: int = 0
    guaranteed: bool = True
    denominator: Number = 1
    """Of the input and the shortened errors so far."""


def _fingerprint(device: Device) -> str:
    dynamics = {key: value for key, value in device.problem.to_json().items() if key != "convex"}
    return hashlib.sha256(json.dumps(dynamics, sort_keys=True).encode()).hexdigest()


def write_state(state: State, device: Device) -> dict[str, Any]:
    return {
        "format": _FORMAT,
        "problem": _fingerprint(device),
        "carried": point_json(to_point(state.carried)),
        "set_aside": point_json(to_point(state.set_aside)),
        "previous": state.previous and state.previous.to_json(),
        "steps": state.steps,
        "violations": state.violations,
        "guaranteed": state.guaranteed,
        "denominator": str(Decimal(int(state.denominator))),  # `str` refuses very long integers
        "anchors": {},
    }


def saved_field(saved: Any, key: str, *kinds: type) -> Any:
    """One entry of a saved state, which must be of one of the JSON types given."""
    if not isinstance(saved, Mapping) or key not in saved:
        raise InputError(f"saved state: {key} is missing")
    if type(saved[key]) not in kinds or (type(saved[key]) is int and saved[key] < 0):
        raise InputError(f"saved state: {key} is not as it was saved")
    return saved[key]


def _check_anchors(saved: Any, device: Device) -> None:
    """Format 1 may list affinely independent states by set. They are not needed, but can show damage."""
    for name in saved:
        anchors = [device.vector(each, "saved state: anchors") for each in saved_field(saved, name, list)]
        if len(independent((*anchor, rational(1)) for anchor in anchors)) < len(anchors):
            raise InputError("saved state: anchors are not as they were saved")


def read_state(saved: Any, device: Device) -> State:
    if saved_field(saved, "format", int) != _FORMAT:
        raise InputError(f"saved state: this version reads format {_FORMAT} only")
    if saved_field(saved, "problem", str) != _fingerprint(device):
        raise InputError("saved state: it belongs to another problem")
    previous = saved_field(saved, "previous", dict, type(None))
    _check_anchors(saved_field(saved, "anchors", dict), device)
    denominator = numbers.number(saved_field(saved, "denominator", str), "saved state: denominator")
    return State(
        device.vector(saved_field(saved, "carried", list), "saved state: carried"),
        device.vector(saved_field(saved, "set_aside", list), "saved state: set_aside"),
        None if previous is None else device.read_member(previous, "saved state: previous"),
        saved_field(saved, "steps", int),
        saved_field(saved, "violations", int),
        saved_field(saved, "guaranteed", bool),
        denominator.numerator or 1,
    )
