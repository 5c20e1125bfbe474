"""Reads the devices of a `sum`, and lists its members where they are few enough."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from .._model.errors import InputError
from .._model.sets import TOO_MANY_TO_LIST, Either, FeasibleSet, Points, Polytope, Sum, SumWithEither, Union
from .fields import closest, in_order, is_list, keyed, shown
from .limits import DEVICES, NESTING, POINTS, at_most
from .numbers import same_dimension

SetReader = Callable[[Any, str], FeasibleSet]

_LIKE_EITHER = 0.8
"""How close a misspelling must be; "heaters" is not."""
_INSTEAD = {
    "heaters": "write a heater of power p as [0, -p], or with its locks as {either = [[0], [-p], [0, -p]]}",
    "pv": "write its triangle as a polytope, or some of its triangles under 'either'",
    "family": "write some of its members as polytopes under 'either'",
    "sum": "list its devices in the outer sum",
}


def has_either(value: Any) -> bool:
    return isinstance(value, Mapping) and any(str(key).strip().casefold() == "either" for key in value)


def _alternatives(value: Any, place: str, read: SetReader, depth: int) -> Iterator[Points | Polytope | Union]:
    """An `either` within an `either` adds its alternatives to the others."""
    if has_either(value):
        at_most(depth, NESTING, "levels of nesting", place[:60])
        listed = keyed(value, place, ("either",), required=True)["either"]
        for i, entry in enumerate(in_order(listed, f"{place}.either", "alternatives", limit=POINTS)):
            yield from _alternatives(entry, f"{place}.either[{i}]", read, depth + 1)
        return
    for key in value if isinstance(value, Mapping) else ():
        if closest(str(key), ["either"], _LIKE_EITHER):
            raise InputError(f"{place}: unknown key {shown(key)}; did you mean 'either'?")
        if advice := _INSTEAD.get(str(key).strip().casefold()):
            raise InputError(f"{place}: {key!r} cannot be a device of a sum; {advice}")
    if not (is_list(value) or isinstance(value, Mapping)):
        raise InputError(
            f"{place}: expected the setpoints of a device, such as [0, 6] for off or 6, or [0] for off alone"
        )
    device = read(value, place)
    if not isinstance(device, Points | Polytope | Union):
        raise InputError(
            f"{place}: {device.key!r} cannot be a device of a sum; write a polytope that lies in it"
        )
    yield device


def _listed(feasible: Sum, place: str) -> Sum:
    from .._geometry.sums import combinations_of  # few problems get here, and it loads gmpy2

    feasible = replace(feasible, listing=combinations_of(feasible).listing)
    if feasible.listing is None and feasible.dimension > 1:
        raise InputError(f"{place}: above one dimension a sum is listed, and {TOO_MANY_TO_LIST}")
    return feasible


def read_sum(value: Any, place: str, read: SetReader) -> Sum:
    devices: list[Points | Polytope | Union | Either] = []
    size, dimension = 0, None
    for i, entry in enumerate(in_order(value, place, "devices", limit=DEVICES)):
        alternatives = []
        for own in _alternatives(entry, f"{place}[{i}]", read, 0):
            size, dimension = size + own.size, dimension or own.dimension
            at_most(size, POINTS, "points", place)
            same_dimension(own.dimension, dimension, f"{place}[{i}]", "the first device")
            alternatives.append(own)
        devices.append(Either(tuple(alternatives)) if has_either(entry) else alternatives[0])
    kind = SumWithEither if any(isinstance(device, Either) for device in devices) else Sum
    return _listed(kind(tuple(devices)), place)
