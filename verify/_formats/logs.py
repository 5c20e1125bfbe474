"""Reads a log of requests, a table of any length, as a stream."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Name, Problem
from .cells import is_numeric
from .columns import Column, in_axis_order, words
from .fields import SetNames
from .headers import read_table
from .notes import Mentions
from .sheets import Sheet
from .units import Converter, parse_unit

_SAMPLE = 1000
"""The rows from which the meaning of the columns is found."""
_JITTER = 1.5
"""A clock's longest tick is less than this many times its shortest."""


def _is_clock(column: Column) -> bool:
    """Whether a column rises evenly."""
    if len(column.cells) < 3 or not all(map(is_numeric, column.cells)):
        return False
    try:
        values = [float(cell.replace(",", ".")) for cell in column.cells]
    except ValueError:
        return False
    ticks = [later - earlier for earlier, later in pairwise(values)]
    return 0 < max(ticks) < _JITTER * min(ticks)


def _is_called_request(column: Column) -> bool:
    found = words(column.name or "")
    of_second_run = "without" in found  # a trace of `simulate` has two
    return any(word.startswith("req") for word in found) and not of_second_run


def _request_columns(sheet: Sheet, sets: Column | None, dimension: int) -> list[Column]:
    """Those called `request`; else those named as coordinates; else all with numbers."""
    rest = [column for column in sheet.columns if column is not sets]
    usable = [c for c in rest if c.role == "axis" or (c.role == "unknown" and c.has_numbers)]
    named = [column for column in usable if column.role == "axis"]
    found = list(filter(_is_called_request, usable)) or (named if len(named) >= dimension else usable)
    if len(found) != dimension:
        listed = f" ({Mentions(column.title for column in found)})" if found else ""
        raise InputError(
            f"{sheet.place}: the problem has dimension {dimension}, but {len(found)} columns may hold the "
            f"request{listed}; give the log a header such as time,set,request_1,request_2"
        )
    timed = any(column.role in ("index", "counter") for column in rest)
    if dimension > 1 and not timed and found[0].role == "unknown" and _is_clock(found[0]):
        raise sheet.ambiguous(
            f"{found[0].title} may be a time or a coordinate; give it the header 'time' or 'x'"
        )
    return in_axis_order(found)


class RequestLog:
    """Each request of a log with the set in force, if the log names it, in constant memory.

    Requests are converted to `unit`, the problem's, if the log states another prefix.
    """

    def __init__(self, lines: Iterable[str], problem: Problem, unit: str | None = None) -> None:
        self._lines, self._problem = lines, problem
        self._converter = Converter(parse_unit(unit or problem.unit or ""), only_to_wanted=True)
        self._sheet_notes: Callable[[], list[str]] = list

    def __iter__(self) -> Iterator[tuple[Point, Name | None]]:
        sheet = Sheet(read_table(self._lines), _SAMPLE)
        names = SetNames(self._problem.sets)
        likely = [
            c for c in sheet.texts if not c.name or any(names.get(cell) is not None for cell in c.cells)
        ]
        sets = sheet.set_column(likely)
        axes = _request_columns(sheet, sets, self._problem.dimension)
        self._sheet_notes = lambda: sheet.notes(axes, sets)
        for point, name, line in sheet.read(axes, sets, self._converter):
            yield point, None if name is None else names.find(name, f"line {line}")

    def notes(self) -> tuple[str, ...]:
        """What was passed over or converted so far."""
        return (*self._sheet_notes(), *self._converter.notes())
