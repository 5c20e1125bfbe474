"""Reads a log, a table of any length with a step in each row, as a stream."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Name, Problem
from .clock import Clock
from .columns import Column, in_axis_order, words
from .fields import SetNames
from .notes import Mentions
from .reading import ReadingOptions
from .sheets import Sheet
from .units import PrefixConverter, parse_unit

_SAMPLE = 1000
"""The rows from which the meaning of the columns is found."""
_JITTER = 1.5
"""A clock's longest tick is less than this many times its shortest."""
_STEM = 3
"""Letters by which a header names a quantity, as `req_1` and `requested` name the request."""
_OTHER_NAMES = {"setpoint": ("implemented",)}
"""As in a trace of `simulate`."""


def _rises_evenly(column: Column) -> bool:
    try:
        values = [float(cell.replace(",", ".")) for cell in column.cells]
    except ValueError:
        return False
    ticks = [later - earlier for earlier, later in pairwise(values)]
    return len(ticks) > 1 and 0 < max(ticks) < _JITTER * min(ticks)


def _columns_of(
    quantity: str, sheet: Sheet, rest: list[Column], dimension: int, quantities: Sequence[str]
) -> list[Column]:
    """Those chosen; else those called so; else, for a quantity alone, those named as coordinates, or all."""
    alone, stems = len(quantities) == 1, (quantity[:_STEM], *_OTHER_NAMES.get(quantity, ()))
    chosen = sheet.chosen(quantity) or (sheet.chosen() if quantity == "request" else None)
    named = [column for column in rest if column.is_coordinate]
    usable = [c for c in rest if c in named or (c.role == "unknown" and c.has_numbers)]
    called = [
        column
        for column in usable
        if any(word.startswith(stems) for word in words(column.name or ""))
        and "without" not in words(column.name or "")  # a trace of `simulate` has a second run
    ]
    found = chosen or called or ([] if not alone else named if len(named) >= dimension else usable)
    if len(found) != dimension:
        listed = f" ({Mentions(column.title for column in found)})" if found else ""
        numeric = found if len(found) > dimension else [column for column in rest if column.has_numbers]
        keys = [column.key if alone else f"{quantity}={column.key}" for column in numeric]
        is_open = len(keys) >= dimension and not chosen
        remedy = sheet.remedy(",".join(keys[:dimension]), ",".join(keys[-dimension:])) if is_open else ""
        if sheet.commas_may_be_decimal:
            remedy = f"Or are the commas decimal marks? {sheet.reading.remedy('decimal', ',')}"
        header = ",".join(["time", "set", *(name + "_1,…" * (dimension > 1) for name in quantities)])
        raise InputError(
            f"{sheet.place}: the problem has dimension {dimension}, but {len(found)} columns may hold the "
            f"{quantity}{listed}; give the log a header such as {header}. {remedy}".rstrip()
        )
    timed = sheet.chosen("time") or any(column.role in ("index", "counter") for column in rest)
    if dimension > 1 and not (chosen or timed) and found[0].role == "unknown" and _rises_evenly(found[0]):
        raise sheet.ambiguous(f"{found[0].title} may be a time or a coordinate", found)
    return chosen or in_axis_order(found)


class RequestLog:
    """Each request of a log with the set in force, if the log names it, in constant memory.

    Numbers are converted to `unit`, the problem's, if the log states another prefix, and time stamps are held
    against `period`. With several `quantities`, a point holds the coordinates of one after the other.
    """

    def __init__(
        self,
        lines: Iterable[str],
        problem: Problem,
        unit: str | None = None,
        *,
        period: Fraction | None = None,
        reading: ReadingOptions | None = None,
        quantities: Sequence[str] = ("request",),
    ) -> None:
        self._lines, self._problem, self._quantities = lines, problem, quantities
        self._period, self._reading = period or problem.period, reading or ReadingOptions(of_log=True)
        self._converter = PrefixConverter(parse_unit(unit or problem.unit or ""), only_to_wanted=True)
        self._notes: Callable[[], list[str]] = list

    def __iter__(self) -> Iterator[tuple[Point, Name | None]]:
        sheet = Sheet(self._lines, self._reading, _SAMPLE, ("set", "time", *self._quantities))
        names, dimension = SetNames(self._problem.sets), self._problem.dimension
        sets = sheet.set_column(
            c for c in sheet.free if not c.name or any(names.get(n) is not None for n in c.cells)
        )
        rest = [column for column in sheet.free if column is not sets]
        axes: list[Column] = []
        for quantity in self._quantities:
            axes += _columns_of(quantity, sheet, rest, dimension, self._quantities)
            rest = [column for column in rest if column not in axes]
        clock = Clock(sheet, rest, self._period)
        self._notes = lambda: sheet.notes(axes, sets, clock.columns) + clock.notes()
        find_set = lru_cache(maxsize=_SAMPLE)(names.get)
        for row, point in sheet.points(axes, sets, self._converter):
            if clock.columns:
                clock.see(row)
            name = find_set(row.cell(sets.at)) if sets else None
            if sets and name is None:
                names.find(row.cell(sets.at), f"line {row.line}")  # to refuse it
            yield point, name

    def notes(self) -> tuple[str, ...]:
        """What was passed over or converted so far."""
        return (*self._notes(), *self._converter.notes())
