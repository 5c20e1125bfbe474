"""Reads CSV and TSV: a table of setpoints as a problem, and a log of requests as a stream."""

from collections.abc import Iterator
from itertools import pairwise
from unicodedata import normalize

from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Name, Problem
from .._model.sets import Points
from .cells import is_numeric
from .columns import Column, in_axis_order, words
from .decoding import FilePath, located, read_lines
from .delimited import read_table
from .fields import SetNames, folded, shown
from .limits import CELLS, DIMENSION, LINES, POINTS, at_most
from .numbers import MINUS_SIGNS
from .sheets import Sheet

_SAMPLE = 1000


def _check_index(sheet: Sheet, index: Column, sets: Column | None, axes: list[Column]) -> None:
    """Before a column is left out for its name, see that it behaves as an index: `Id` may be a current."""
    rows = set(zip(index.cells, (sets or index).cells, *(axis.cells for axis in axes), strict=True))
    signed = any(cell.translate(MINUS_SIGNS).startswith("-") for cell in index.cells)
    paired = any(words(axis.name or "") == ["iq"] for axis in axes) and words(index.name or "") == ["id"]
    if any(map(is_numeric, index.cells)) and (signed or paired or len({r[:2] for r in rows}) < len(rows)):
        raise sheet.ambiguous(f"{index.title} does not number the rows; call it 'set', 'x' or 'note'")


def _coordinates(sheet: Sheet, sets: Column | None) -> list[Column]:
    rest = [column for column in sheet.columns if column is not sets]
    found = [c for c in rest if c.role == "axis" or (c.role in ("counter", "unknown") and c.has_numbers)]
    if len(found) > 1 and found[0].role != "axis":
        first = found[0]
        if first.role == "counter" and first.numbered(sets):
            del found[0]
        elif first.numbered(sets) > 2 or words(first.name or "")[:1] in (["t"], ["point"]):
            raise sheet.ambiguous(
                f"{first.title} may be an index or a coordinate; give it the header 'index' or 'x'"
            )
    named = sum(column.role == "axis" for column in found)
    for column in found[1:] if named else ():
        if column.role == "counter" and column.numbered(sets) > 2:
            raise sheet.ambiguous(f"{column.title} may be an index or a coordinate; call it 'index' or 'x'")
    for column in found if named else ():
        if column.role == "unknown" and len("".join(words(column.name or "??"))) != 1:
            raise sheet.ambiguous(f"{column.title} may be a coordinate (call them x1, x2, …) or a 'note'")
    if not found:
        raise InputError(f"{sheet.place}: no column holds coordinates; call them x, y, …")
    for column in rest:
        if column.role == "index":
            _check_index(sheet, column, sets, found)
    at_most(len(found), DIMENSION, "coordinates", sheet.place)
    return in_axis_order(found)


def parse_table(text: str) -> Problem:
    at_most(text.count("\n"), LINES, "lines", "the file")
    sheet = Sheet(read_table(text.split("\n")), POINTS + 1)
    last = f"line {sheet.first[-1].line}"
    at_most(len(sheet.first), POINTS, "points", last)
    at_most(len(sheet.first) * sheet.width, CELLS, "cells", last)
    sets = sheet.set_column([c for c in sheet.texts if len({*c.cells} - {""}) < sum(map(bool, c.cells))])
    groups: dict[Name, dict[Point, None]] = {}
    spellings: dict[str, str] = {}
    for point, written, line in sheet.read(_coordinates(sheet, sets), sets):
        name = normalize("NFC", written or "")
        if (usual := spellings.setdefault(folded(name).strip("#."), name)) != name:
            raise InputError(
                f"line {line}: ambiguous: is {shown(name)} the set {shown(usual)}? Spell it alike"
            )
        groups.setdefault(name or 0, {})[point] = None
    return Problem({name: Points(tuple(points)) for name, points in groups.items()})


def _is_evenly_rising(column: Column) -> bool:
    """Whether an unnamed column looks like a clock."""
    if len(column.cells) < 3 or not all(map(is_numeric, column.cells)):
        return False
    try:
        values = [float(cell.replace(",", ".")) for cell in column.cells]
    except ValueError:
        return False
    steps = [b - a for a, b in pairwise(values)]
    return 0 < max(steps) < 1.5 * min(steps)


def _requested(sheet: Sheet, sets: Column | None, dimension: int) -> list[Column]:
    rest = [column for column in sheet.columns if column is not sets]
    usable = [c for c in rest if c.role == "axis" or (c.role == "unknown" and c.has_numbers)]
    requests = [c for c in usable if any(word.startswith("req") for word in words(c.name or ""))]
    requests = [c for c in requests if "without" not in words(c.name or "")]  # a trace has two runs
    named = [c for c in usable if c.role == "axis"]
    found = requests or (named if len(named) >= dimension else usable)
    if len(found) != dimension:
        listed = f" ({', '.join(column.title for column in found[:6])})" * bool(found)
        raise InputError(
            f"{sheet.place}: the problem has dimension {dimension}, but {len(found)} columns may hold the "
            f"request{listed}; give the log a header such as time,set,request_1,request_2"
        )
    timed = any(column.role in ("index", "counter") for column in rest)
    if dimension > 1 and not timed and found[0].role == "unknown" and _is_evenly_rising(found[0]):
        raise sheet.ambiguous(
            f"{found[0].title} may be a time or a coordinate; give it the header 'time' or 'x'"
        )
    return in_axis_order(found)


def parse_requests(lines: Iterator[str], problem: Problem) -> Iterator[tuple[Point, Name | None]]:
    sheet = Sheet(read_table(lines), _SAMPLE)
    names = SetNames(problem.sets)
    likely = [c for c in sheet.texts if not c.name or any(names.get(cell) is not None for cell in c.cells)]
    sets = sheet.set_column(likely)
    for point, name, line in sheet.read(_requested(sheet, sets, problem.dimension), sets):
        yield point, None if name is None else names.find(name, f"line {line}")


def read_requests(path: FilePath, problem: Problem) -> Iterator[tuple[Point, Name | None]]:
    """Each request of a log with the set in force, if the log names it, in constant memory."""
    with located(path):
        yield from parse_requests(read_lines(path), problem)
