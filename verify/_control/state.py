"""Everything that a controller remembers, and its form as JSON."""

import hashlib
import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from .._formats import numbers
from .._geometry.least_squares import independent
from .._geometry.vectors import Number, Vector, rational, to_point
from .._model.errors import InputError
from .._model.exact import point_json
from .device import Device
from .dynamics import Hold, Raster
from .enclosure import IntervalBox
from .sets import Member

_FORMATS = {1: (), 2: ("hold", "enclosure", "image"), 3: ("last_setpoint", "shares", "held")}
"""The keys that each adds. A state has the first format that knows all of its keys and kinds of set."""


class ControllerState(NamedTuple):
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
    hold: Hold | None = None
    enclosure: IntervalBox | None = None
    """Holds `carried`, and the error that it stands for, where that could not be kept exact."""
    earlier: tuple[Vector, ...] = ()
    """In an image, the errors that can still reach a pixel. They fix what each tap has yet to add."""
    shares: tuple[Vector, ...] = ()
    """Of the last setpoint, if that was a sum's."""


def _format_of(saved: Mapping[str, Any], device: Device) -> int:
    of_keys = [number for number, keys in _FORMATS.items() if not saved.keys().isdisjoint(keys)]
    return max(of_keys + [feasible.first_format for feasible in device.problem.sets.values()])


def _fingerprint(device: Device) -> str:
    dynamics = {key: value for key, value in device.problem.to_json().items() if key != "convex"}
    return hashlib.sha256(json.dumps(dynamics, sort_keys=True).encode()).hexdigest()


def _vector_json(vector: Vector) -> list[str]:
    return point_json(to_point(vector))


def write_state(state: ControllerState, device: Device, raster: Raster | None) -> dict[str, Any]:
    added: dict[str, Any] = {}
    if state.hold and (index := device.rules.index_of(state.hold)) is not None:
        added["held"] = {"part": index, "steps": state.hold.steps}
    elif state.hold and device.rules.parts:
        added["hold"] = {"setpoint": _vector_json(state.hold.part[0]), "steps": state.hold.steps}
    elif state.hold:
        added["last_setpoint"] = _vector_json(state.hold.part[0])
    if state.enclosure:
        low, high = state.enclosure
        added["enclosure"] = {"low": _vector_json(low), "high": _vector_json(high)}
    if state.shares:
        added["shares"] = list(map(_vector_json, state.shares))
    if raster:
        added["image"] = {"width": raster.width, "errors": list(map(_vector_json, state.earlier))}
    return {
        "format": _format_of(added, device),
        "problem": _fingerprint(device),
        "carried": _vector_json(state.carried),
        "set_aside": _vector_json(state.set_aside),
        "previous": state.previous and state.previous.to_json(),
        "steps": state.steps,
        "violations": state.violations,
        "guaranteed": state.guaranteed,
        "denominator": str(Decimal(int(state.denominator))),  # `str` refuses very long integers
        "anchors": {},
        **added,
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


def _saved_vector(saved: Any, key: str, device: Device) -> Vector:
    return device.vector(saved_field(saved, key, list), f"saved state: {key}")


def _read_hold(saved: Any, device: Device, previous: Member | None) -> Hold | None:
    if previous is None or not device.rules.remembers_setpoint:
        return None
    if not device.rules.parts:
        last = _saved_vector(saved, "last_setpoint", device)
        if previous.shape.nearest(last) != last:
            raise InputError("saved state: last_setpoint is not as it was saved")
        return Hold(previous.set, (last,), 0)
    listed = device.rules.listed_parts.get(previous.set)
    key = "held" if listed else "hold"
    hold = saved_field(saved, key, dict)
    if listed:
        index = saved_field(hold, "part", int)
        corners = listed[index] if index < len(listed) else ()
    else:
        corners = (_saved_vector(hold, "setpoint", device),)
    part, steps = device.rules.parts[previous.set].get(corners), saved_field(hold, "steps", int)
    if part is None or steps >= part.dwell:
        raise InputError(f"saved state: {key} is not as it was saved")
    return Hold(previous.set, corners, steps)


def _read_enclosure(saved: Any, device: Device, carried: Vector) -> IntervalBox | None:
    if "enclosure" not in saved:
        return None
    low, high = (_saved_vector(saved["enclosure"], key, device) for key in ("low", "high"))
    holds_carried = all(a <= c <= b for a, c, b in zip(low, carried, high, strict=True))
    if not (holds_carried and device.rules.leaks) or device.rules.grid:
        raise InputError("saved state: enclosure is not as it was saved")
    return IntervalBox(low, high)


def _read_image(saved: Any, device: Device, raster: Raster | None, steps: int) -> tuple[Vector, ...]:
    width = saved_field(saved["image"], "width", int) if "image" in saved else None
    if width != (raster.width if raster else None):
        raise InputError(f"saved state: it belongs to a controller with width={width}")
    if raster is None:
        return ()
    errors = saved_field(saved["image"], "errors", list)
    if len(errors) != min(steps, raster.memory):
        raise InputError("saved state: image is not as it was saved")
    return tuple(device.vector(error, "saved state: image") for error in errors)


def _read_shares(saved: Any, device: Device, previous: Member | None) -> tuple[Vector, ...]:
    if not (previous and previous.devices):
        return ()
    shares = tuple(device.vector(own, "saved state: shares") for own in saved_field(saved, "shares", list))
    if not previous.devices.allows(shares):
        raise InputError("saved state: shares are not as they were saved")
    return shares


def read_state(saved: Any, device: Device, raster: Raster | None) -> ControllerState:
    if saved_field(saved, "format", int) not in _FORMATS:
        raise InputError("saved state: this version reads format 1, format 2 and format 3 only")
    if saved_field(saved, "problem", str) != _fingerprint(device):
        raise InputError("saved state: it belongs to another problem")
    written = saved_field(saved, "previous", dict, type(None))
    previous = None if written is None else device.read_member(written, "saved state: previous")
    _check_anchors(saved_field(saved, "anchors", dict), device)
    denominator = numbers.number(saved_field(saved, "denominator", str), "saved state: denominator")
    carried, steps = _saved_vector(saved, "carried", device), saved_field(saved, "steps", int)
    if saved["format"] != _format_of(saved, device):
        raise InputError("saved state: format is not as it was saved")
    state = ControllerState(
        carried,
        _saved_vector(saved, "set_aside", device),
        previous,
        steps,
        saved_field(saved, "violations", int),
        saved_field(saved, "guaranteed", bool),
        denominator.numerator or 1,
        _read_hold(saved, device, previous),
        _read_enclosure(saved, device, carried),
        _read_image(saved, device, raster, steps),
        _read_shares(saved, device, previous),
    )
    if state.guaranteed:
        for error in (carried, *state.earlier):
            device.require_on_grid(error, "saved state: error")
    return state
