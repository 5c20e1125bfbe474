"""Reads a pair [low, high] for each axis."""

from collections.abc import Mapping
from typing import Any

from .._model.dynamics import Box
from .._model.errors import InputError
from .._model.words import plural, short_number
from .fields import in_order, is_list
from .limits import DIMENSION
from .numbers import number, numbers


def read_box(value: Any, place: str, dimension: int) -> Box:
    if not is_list(value) and not isinstance(value, Mapping):
        size = number(value, place)
        if size < 0:
            raise InputError(f"{place}: expected a size L ≥ 0, for -L to L, found {short_number(size)}")
        return ((-size, size),) * dimension
    rows = in_order(value, place, "pairs [low, high]", limit=DIMENSION)
    places = [f"{place}[{axis}]" for axis in range(len(rows))]
    bare = not any(map(is_list, rows))
    if bare and dimension == 1:
        rows, places = [rows], [place]
    elif bare or len(rows) != dimension:
        found = plural(len(rows), "number" if bare else "pair")
        raise InputError(
            f"{place}: expected a pair [low, high] for each axis, {dimension} in all, found {found}"
        )
    box = []
    for row, where in zip(rows, places, strict=True):
        pair = numbers(row, where, "two numbers", DIMENSION)
        if len(pair) != 2:
            raise InputError(f"{where}: expected [low, high], found {plural(len(pair), 'number')}")
        low, high = pair
        if low > high:
            raise InputError(f"{where}: low, {short_number(low)}, is above high, {short_number(high)}")
        box.append((low, high))
    return tuple(box)
