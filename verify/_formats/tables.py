"""Reads a table of setpoints, in CSV or the like, as a problem.

A column headed `mode`, `group` or `scenario` names the sets if every set has several setpoints, or every set
shares one with another. Any other column of text that repeats does so only in the second case. A leading `i`,
`k`, `n` or `t` that counts the rows is left out. These tables are ambiguous, and refused:

    a column such as `status`, which may name sets or describe setpoints
    a line above the data that may be a row without its number
    the lone row `0,2,7`, or `0,5` under the lone header `P`
    an unnamed first column 0, 1, 2, …, or a column such as `cost` beside `P` and `Q`
    `1.500` with semicolons or `1,500` with tabs, unless another cell shows the decimal mark
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from unicodedata import normalize

from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import RGB, Name, Problem
from .._model.sets import Points
from .cells import is_numeric
from .columns import Column, are_named_as_axes, in_axis_order, words
from .fields import folded, shown
from .headers import read_table
from .labels import is_label
from .limits import CELLS, DIMENSION, LINES, POINTS, at_most
from .notes import Mentions
from .numbers import MINUS_SIGNS
from .palettes.colours import HEX
from .sheets import Record, Sheet
from .units import Converter, split_name

_Groups = Mapping[Name, Mapping[Point, None]]
"""The distinct points of each set, in order."""

_LIKE_AN_INDEX = 3
"""From this many rows on, a column that counts them may be an index although it is not called so."""


def _check_index(sheet: Sheet, index: Column, sets: Column | None, axes: list[Column]) -> None:
    """Before a column is left out for its name, see that it behaves as an index: `Id` may be a current."""
    if not any(map(is_numeric, index.cells)):
        return
    rows = set(zip(index.cells, (sets or index).cells, *(axis.cells for axis in axes), strict=True))
    repeats = len({row[:2] for row in rows}) < len(rows)
    negative = any(cell.translate(MINUS_SIGNS).startswith("-") for cell in index.cells)
    beside_iq = words(index.name or "") == ["id"] and any(words(axis.name or "") == ["iq"] for axis in axes)
    if repeats or negative or beside_iq:
        raise sheet.ambiguous(f"{index.title} does not number the rows; call it 'set', 'x' or 'note'")


def _without_counter(sheet: Sheet, numeric: list[Column], sets: Column | None) -> list[Column]:
    """A first column `i`, `k` or `n` that counts the rows is left out. Any other that does is in doubt."""
    first, *others = numeric
    if not others or first.role == "axis":
        return numeric
    counted = first.rows_counted(sets)
    if first.role == "counter" and counted:
        return others
    if counted >= _LIKE_AN_INDEX or words(first.name or "")[:1] in (["t"], ["point"]):
        raise sheet.ambiguous(
            f"{first.title} may be an index or a coordinate; give it the header 'index' or 'x'"
        )
    return numeric


def _check_beside_axes(sheet: Sheet, found: list[Column], sets: Column | None) -> None:
    """Once some columns are named as coordinates, a column of numbers that is not may be anything."""
    for column in found[1:]:
        if column.role == "counter" and column.rows_counted(sets) >= _LIKE_AN_INDEX:
            raise sheet.ambiguous(f"{column.title} may be an index or a coordinate; call it 'index' or 'x'")
    for column in found:
        one_letter = len("".join(words(column.name or ""))) == 1
        if column.role == "unknown" and not one_letter:
            raise sheet.ambiguous(f"{column.title} may be a coordinate (call them x1, x2, …) or a 'note'")


def _coordinates(sheet: Sheet, sets: Column | None) -> list[Column]:
    rest = [column for column in sheet.columns if column is not sets]
    numeric = [c for c in rest if c.role == "axis" or (c.role in ("counter", "unknown") and c.has_numbers)]
    if not numeric:
        raise InputError(f"{sheet.place}: no column holds coordinates; call them x, y, …")
    found = _without_counter(sheet, numeric, sets)
    if any(column.role == "axis" for column in found):
        _check_beside_axes(sheet, found, sets)
    for column in rest:
        if column.role == "index":
            _check_index(sheet, column, sets, found)
    at_most(len(found), DIMENSION, "coordinates", sheet.place)
    return in_axis_order(found)


def _repeats(column: Column) -> bool:
    filled = [cell for cell in column.cells if cell]
    return len(set(filled)) < len(filled)


def _grouped(records: Iterable[Record]) -> tuple[_Groups, Mentions]:
    """The points by set, and the lines that repeat one."""
    groups: dict[Name, dict[Point, None]] = {}
    spellings: dict[str, str] = {}
    repeated = Mentions()
    for point, written, line in records:
        name = normalize("NFC", written or "")
        usual = spellings.setdefault(folded(name).strip("#."), name)
        if usual != name:
            raise InputError(
                f"line {line}: ambiguous: is {shown(name)} the set {shown(usual)}? Spell it alike"
            )
        points = groups.setdefault(name or 0, {})
        if point in points:
            repeated.add(line)
        points[point] = None
    return groups, repeated


def _check_split(sheet: Sheet, column: Column, groups: _Groups) -> None:
    """A column such as `status` may describe the setpoints of one set, whose gaps a split would hide.

    The header `set` settles it. So do sets that each share a setpoint with another, since a description
    would give a setpoint one name. `mode`, `group` and `scenario` are believed if every set offers a choice.
    """
    if column.role == "set" or len(groups) == 1:
        return
    if column.role == "group" and all(len(points) > 1 for points in groups.values()):
        return
    sets_holding = Counter(point for points in groups.values() for point in points)
    if all(any(sets_holding[point] > 1 for point in points) for points in groups.values()):
        return
    raise sheet.ambiguous(
        f"{column.title} may name {len(groups)} sets ({Mentions(map(shown, groups))}), or describe the "
        "setpoints of one; give it the header 'set' for several sets, or 'note' for one"
    )


def _check_orientation(sheet: Sheet, axes: list[Column], groups: _Groups) -> None:
    """`0,2,7` is more likely three setpoints than one, whose error would be zero."""
    offers_choice = any(len(points) > 1 for points in groups.values())
    if len(axes) > 1 and not offers_choice and not are_named_as_axes(axes):
        raise InputError(
            f"line {sheet.first[0].line}: ambiguous: this row may be {len(axes)} setpoints, or one with "
            f"{len(axes)} coordinates; put each setpoint on a line of its own, or use the header x1, x2, …"
        )


def _check_colours(sheet: Sheet, axes: list[Column]) -> None:
    """In `1 #ff8000` the setpoint is more likely the colour than the number."""
    if len(axes) > 1 or axes[0].role == "axis":
        return
    for column in sheet.columns:
        if column is not axes[0] and all(map(HEX.fullmatch, column.cells)):
            raise sheet.ambiguous(
                f"the setpoints may be the numbers in {axes[0].title} or the colours in {column.title}; "
                "give the numbers the header 'x', or remove them"
            )


def _axis_names(axes: list[Column]) -> tuple[str, ...] | None:
    names = tuple(split_name(column.name or "")[0] for column in axes)
    if tuple(name.casefold() for name in names) in (("r", "g", "b"), ("red", "green", "blue")):
        return RGB
    return names if all(map(is_label, names)) and len(set(names)) == len(names) else None


def parse_table(text: str) -> Problem:
    at_most(text.count("\n"), LINES, "lines", "the file")
    sheet = Sheet(read_table(text.split("\n")), POINTS + 1)
    last = f"line {sheet.first[-1].line}"
    at_most(len(sheet.first), POINTS, "points", last)
    at_most(len(sheet.first) * sheet.width, CELLS, "cells", last)
    sets = sheet.set_column(list(filter(_repeats, sheet.texts)))
    axes, converter = _coordinates(sheet, sets), Converter()
    groups, repeated = _grouped(sheet.read(axes, sets, converter))
    if sets:
        _check_split(sheet, sets, groups)
    _check_orientation(sheet, axes, groups)
    _check_colours(sheet, axes)
    notes = sheet.notes(axes, sets) + converter.notes() + repeated.note("Repeated, and counted once", "line")
    return Problem(
        {name: Points(tuple(points)) for name, points in groups.items()},
        unit=converter.common_unit(len(axes)),
        axes=_axis_names(axes),
        notes=tuple(notes),
    )
