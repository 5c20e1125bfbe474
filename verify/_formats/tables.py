"""Reads a table of setpoints as a problem: rules 4 to 6 of "Tables" in docs/problems.md."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations, zip_longest
from unicodedata import normalize

from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import RGB, Name, Problem
from .._model.sets import Points
from .cells import is_numeric, split_unit
from .columns import COORDINATE_ROLES, Column, are_named_as_axes, in_axis_order, role, words
from .delimited import Record
from .fields import folded, shown
from .headers import read_table
from .labels import is_label
from .limits import CELLS, DIMENSION, LINES, POINTS, at_most
from .notes import Mentions
from .numbers import MINUS_SIGNS
from .palettes.colours import COLOUR_WORDS, HEX, hex_palette
from .reading import ONE_COLUMN, ReadingOptions
from .sheets import Sheet
from .units import PrefixConverter, split_name

_Groups = Mapping[Name, Mapping[Point, None]]
"""The distinct points of each set, in order."""

_LIKE_AN_INDEX = 3
"""From this many rows on, a column that counts them may be an index although it is not called so."""
_USUAL_DIMENSION = 3


def _holds_colours(column: Column) -> bool:
    """Colours of decimal digits alone need a header that says so, under which a mistyped one is refused."""
    colours = [cell for cell in column.cells if HEX.fullmatch(cell)]
    if colours and COLOUR_WORDS.intersection(words(column.name or "")):
        return True
    return 2 * len(colours) > len(column.cells) and not all(map(is_numeric, colours))


def _is_index(column: Column, sets: Column | None, axes: list[Column]) -> bool:
    """Before a column is left out for its name, see that it behaves as an index: `Id` may be a current."""
    rows = set(zip(column.cells, (sets or column).cells, *(axis.cells for axis in axes), strict=True))
    repeats = len({row[:2] for row in rows}) < len(rows)
    negative = any(cell.translate(MINUS_SIGNS).startswith("-") for cell in column.cells)
    beside_iq = words(column.name or "") == ["id"] and any(words(axis.name or "") == ["iq"] for axis in axes)
    return not any(map(is_numeric, column.cells)) or not (repeats or negative or beside_iq)


def _stands_apart(column: Column, found: list[Column], sets: Column | None) -> bool:
    """Whether one of several columns of numbers is unlike the rest, and so may be no coordinate."""
    name, counts = words(split_name(column.name or "")[0]), column.rows_counted(sets) >= _LIKE_AN_INDEX
    if column is found[0] and not column.is_coordinate and (counts or name[:1] in (["t"], ["point"])):
        return True
    if not any(other.is_coordinate for other in found):
        return False
    if column.role == "unknown":
        return len("".join(name)) != 1  # as the `a` of `a,b,c`
    is_vague = column.role == "counter" or (column.role == "value" and len(name) == 1 and name != ["power"])
    return is_vague and (counts or not column.unit)


def _may_restate(one: Column, other: Column) -> bool:
    """Whether units suggest one setpoint twice, as in amperes and kilowatts. No power is a temperature."""
    units = [unit for c in (one, other) if (unit := c.unit or split_unit(c.cells[-1])[1])]
    if len(units) < 2:
        return bool(one.unit or other.unit)
    if units[0].quantity != units[1].quantity:
        return not any(unit.text.startswith("°") for unit in units)
    names = {(split_name(c.name or "")[0], c.unit.text[len(c.unit.prefix) :]) for c in (one, other) if c.unit}
    return len(names) == 1 and bool(one.unit and other.unit)


def _coordinates(sheet: Sheet, sets: Column | None) -> list[Column]:
    """Columns of numbers, or one of colours."""
    rest = [column for column in sheet.free if column is not sets]
    colours = list(filter(_holds_colours, rest))
    usable = [c for c in rest if c.role not in ("index", "set", "group") and c not in colours]
    found = [
        c for c in usable if c.role == "axis" or (c.has_numbers and (c.role != "remark" or sheet.width == 1))
    ]
    if len(found) > 1 and found[0].role == "counter" and found[0].rows_counted(sets):
        del found[0]
    if colours and not any(column.is_coordinate for column in found):
        if len(found) == 1 or (not found and len(colours) > 1):
            one, other = (*found, *colours)[:2]
            cause = f"the setpoints may be in {one.title} or the colours in {other.title}"
            raise sheet.ambiguous(cause, [one], [other])
        found = found or colours
    if not found:
        remedy = sheet.remedy([c for c in rest if c.has_numbers][:1] or sheet.columns[-1:])
        raise InputError(f"{sheet.place}: no column holds coordinates; call them x, y, …. {remedy}")
    at_most(len(found), DIMENSION, "coordinates", sheet.place)
    for column in rest:
        if column.role == "index" and not _is_index(column, sets, found):
            cause = f"{column.title} does not number the rows"
            raise sheet.ambiguous(cause, found, [column, *found], *[f"set={column.key}"] * (not sets))
    if len(found) > 1 and not are_named_as_axes(found):
        for column in found:
            if _stands_apart(column, found, sets):
                others = in_axis_order([other for other in found if other is not column])
                raise sheet.ambiguous(
                    f"{column.title} may be an index, a remark or a coordinate", others, found
                )
        for one, other in combinations(found, 2):
            if _may_restate(one, other):
                cause = f"{one.title} and {other.title} may be two axes, or state one setpoint twice"
                raise sheet.ambiguous(cause, [other], [one], found)
    return in_axis_order(found)


def _repeats(column: Column) -> bool:
    filled = [cell for cell in column.cells if cell]
    return len(set(filled)) < len(filled) and not _holds_colours(column)


def _grouped(records: Iterable[tuple[Record, Point]], sets: Column | None) -> tuple[_Groups, Mentions]:
    """The points by set, and the lines that repeat one."""
    groups: dict[Name, dict[Point, None]] = {}
    spellings: dict[str, str] = {}
    repeated = Mentions()
    for row, point in records:
        name = normalize("NFC", row.cell(sets.at) if sets else "")
        usual = spellings.setdefault(folded(name).strip("#."), name)
        if usual != name:
            raise InputError(
                f"line {row.line}: ambiguous: is {shown(name)} the set {shown(usual)}? Spell it alike"
            )
        points = groups.setdefault(name or 0, {})
        if point in points:
            repeated.add(row.line)
        points[point] = None
    return groups, repeated


def _check_split(sheet: Sheet, column: Column, groups: _Groups) -> None:
    """A column such as `status` may describe the setpoints of one set, whose gaps a split would hide.

    A description would give a setpoint one name, so sets that each share a setpoint with another are sets.
    """
    if column.role == "set" or sheet.chosen("set") or len(groups) == 1:
        return
    if column.role == "group" and all(len(points) > 1 for points in groups.values()):
        return
    sets_holding = Counter(point for points in groups.values() for point in points)
    if not all(any(sets_holding[point] > 1 for point in points) for points in groups.values()):
        cause = (
            f"{column.title} may name {len(groups)} sets ({Mentions(map(shown, groups))}), or describe the "
            "setpoints of one; give it the header 'set' for several sets, or 'note' for one"
        )
        raise sheet.ambiguous(cause, f"set={column.key}", "set=none")


def _check_orientation(sheet: Sheet, axes: list[Column], groups: _Groups) -> None:
    """`0,2,7` is more likely three setpoints than one, and `P,0,2,7` over `Q,0,1,1` three than two."""
    if len(axes) == 1 or are_named_as_axes(axes) or sheet.chosen() or sheet.reading.transpose:
        return
    labels = [Column(at, row.cells[0], []) for at, row in enumerate(sheet.first[: DIMENSION + 1])]
    quantities = [label for label in labels if folded(label.name or "") not in ("red", "green", "blue")]
    named = any(role(c.name or "") in COORDINATE_ROLES or split_name(c.name or "")[1] for c in quantities)
    is_flat = len(labels) < len(axes) and (len(axes) > _USUAL_DIMENSION or named)
    if all(len(points) == 1 for points in groups.values()):
        cause = (
            f"this row may be {len(axes)} setpoints, or one with {len(axes)} coordinates; "
            "put each setpoint on a line of its own, or use the header x1, x2, …"
        )
    elif (named and are_named_as_axes(labels)) or (is_flat and len(groups) == 1):
        cause = f"the setpoints may be the {len(labels)} rows or the {len(axes)} columns"
    else:
        return
    by_columns = ", or for a setpoint in each column with --transpose (`transpose`)" * (len(groups) == 1)
    raise InputError(f"line {sheet.first[0].line}: ambiguous: {cause}. {sheet.remedy(axes)}{by_columns}")


def _transposed(lines: list[str], reading: ReadingOptions) -> Problem:
    table = read_table(lines, reading)
    rows = [row.cells for row in (table.header, table.units, *table.rows) if row and row.cells]
    at_most(len(rows) * max(map(len, rows)), CELLS, "cells", "the file")
    text, separator = io.StringIO(), "\t" if table.separator in (" ", ONE_COLUMN) else table.separator
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(zip_longest(*rows, fillvalue=""))
    turned = "The table is transposed, so lines and columns have changed places."
    try:
        problem = _problem(text.getvalue().split("\n"), reading._replace(separator=separator, header=None))
    except InputError as error:
        raise InputError(f"transposed: {error}") from None
    return replace(problem, notes=(*table.title_notes, turned, *problem.notes))


def _axis_names(axes: list[Column]) -> tuple[str, ...] | None:
    names = tuple(split_name(column.name or "")[0] for column in axes)
    if tuple(name.casefold() for name in names) in (("r", "g", "b"), ("red", "green", "blue")):
        return RGB
    return names if all(map(is_label, names)) and len(set(names)) == len(names) else None


def _problem(lines: list[str], reading: ReadingOptions) -> Problem:
    sheet = Sheet(lines, reading, POINTS + 1, ["set"])
    last = f"line {sheet.first[-1].line}"
    at_most(len(sheet.first), POINTS, "points", last)
    at_most(len(sheet.first) * sheet.width, CELLS, "cells", last)
    sets = sheet.set_column(filter(_repeats, sheet.free))
    axes, converter = sheet.chosen() or _coordinates(sheet, sets), PrefixConverter()
    at_most(len(axes), DIMENSION, "coordinates", sheet.place)
    if len(axes) == 1 and _holds_colours(axes[0]):
        if sets and len(set(sets.cells)) > 1:
            cause = f"hex colours make one set, but {sets.title} may name several, which need R, G and B"
            raise sheet.ambiguous(cause, "set=none")
        colours = [(row.cell(axes[0].at), f"line {row.line}") for row in sheet.rows(0, None)]
        return hex_palette(colours, sheet.notes(axes, None))
    groups, repeated = _grouped(sheet.points(axes, sets, converter), sets)
    if sets:
        _check_split(sheet, sets, groups)
    _check_orientation(sheet, axes, groups)
    notes = sheet.notes(axes, sets) + converter.notes() + repeated.note("Repeated, and counted once", "line")
    return Problem(
        {name: Points(tuple(points)) for name, points in groups.items()},
        unit=converter.common_unit(len(axes)),
        axes=_axis_names(axes),
        notes=tuple(notes),
        tabulated=tuple(groups),
    )


def parse_table(text: str, reading: ReadingOptions) -> Problem:
    at_most(text.count("\n"), LINES, "lines", "the file")
    return (_transposed if reading.transpose else _problem)(text.split("\n"), reading)
