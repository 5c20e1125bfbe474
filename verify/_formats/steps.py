"""Reads the steps of a log that a program hands over: each a request, a setpoint, and perhaps a set."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import Any

from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Name, Problem
from .fields import SetNames, in_order, is_list, keyed, shown
from .limits import COMPUTED, DIMENSION
from .numbers import point, same_dimension

QUANTITIES = ("request", "setpoint")
_MISSING = object()


def paired(requests: Any, setpoints: Any) -> Iterator[tuple[Any, Any]]:
    for step, pair in enumerate(zip_longest(requests, setpoints, fillvalue=_MISSING)):
        for quantity, value in zip(QUANTITIES, pair, strict=True):
            if value is _MISSING:
                raise InputError(f"step {step:,} has no {quantity}: the two lists differ in length")
        yield pair


def _cells(row: Any, dimension: int) -> tuple[Any, Any, Any]:
    """The request, the setpoint and the set. A row may hold two points, or all their coordinates."""
    if isinstance(row, Mapping):
        given = keyed(row, "the row", (*QUANTITIES, "set"))
        for quantity in QUANTITIES:
            if quantity not in given:
                raise InputError(f"the key {quantity!r} is missing")
        return given["request"], given["setpoint"], given.get("set")
    cells = in_order(row, "the row", "a request and a setpoint", limit=2 * DIMENSION + 1)
    if dimension > 1 and not is_list(cells[0]) and len(cells) >= 2 * dimension:
        cells = [cells[:dimension], cells[dimension : 2 * dimension], *cells[2 * dimension :]]
    if len(cells) not in (2, 3):
        raise InputError(f"expected a request, a setpoint and perhaps a set, found {shown(row)}")
    return cells[0], cells[1], cells[2] if len(cells) == 3 else None


def read_steps(rows: Iterable[Any], problem: Problem) -> Iterator[tuple[Point, Name | None]]:
    """As `RequestLog` gives them for the `QUANTITIES`."""
    names, dimension = SetNames(problem.sets), problem.dimension
    for step, row in enumerate(rows):
        try:
            *values, name = _cells(row, dimension)
            both: Point = ()
            for quantity, value in zip(QUANTITIES, values, strict=True):
                own = point(value, quantity, digits=COMPUTED.digits)
                same_dimension(len(own), dimension, quantity, "the problem")
                both += own
            found = None if name is None else names.find(name, "set")
        except InputError as error:
            raise InputError(f"step {step:,}: {error}") from None
        yield both, found
