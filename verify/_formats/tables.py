"""Reads CSV and TSV: a table of setpoints as a problem, and a log of requests as a stream."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise

from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Name, Problem
from .._model.sets import Points
from .cells import CellReader, is_numeric
from .columns import Column, in_axis_order, words
from .decoding import FilePath, located, read_lines
from .delimited import Row, Table, read_table
from .fields import SetNames, shown
from .limits import DIMENSION, POINTS, WRITTEN, at_most

_SAMPLE = 1000


class _Sheet:
    """A table whose first rows are at hand as columns."""

    def __init__(self, table: Table, first: list[Row]) -> None:
        self._table, self._first = table, first
        self._cells = CellReader(table.delimiter)
        header = table.header
        self.place = f"line {(header or first[0]).line}"
        self._width = len((header or first[0]).cells)
        if header and all(len(row.cells) < self._width for row in first):
            optional = all(
                Column(i, name, [""]).role in ("remark", "unknown") for i, name in self._spare(header)
            )
            if not optional or table.delimiter == " ":
                self._refuse(first[0])
        for row in first:
            self._check(row)
        at_most(len(first) * self._width, 10 * WRITTEN.values, "cells", self.place)
        every = (
            Column(i, header.cells[i] if header else None, [row.cell(i) for row in first])
            for i in range(self._width)
        )
        self.columns = [column for column in every if any(column.cells) or column.role in ("axis", "set")]
        named = [column.name.casefold() for column in self.columns if column.name]
        for name, following in pairwise(sorted(named)):
            if name == following:
                raise InputError(f"{self.place}: duplicate column {shown(name)}")

    def _spare(self, header: Row) -> list[tuple[int, str]]:
        return list(enumerate(header.cells))[max(len(row.cells) for row in self._first) :]

    def _refuse(self, row: Row) -> None:
        hint = "; decimal commas need semicolons between cells" * (self._table.delimiter == ",")
        raise InputError(
            f"line {row.line}: mixed dimensions: {len(row.cells)} cells, but {self.place} has {self._width}"
            + hint * (len(row.cells) > self._width)
        )

    def _check(self, row: Row) -> None:
        if len(row.cells) > self._width:
            self._refuse(row)

    def ambiguous(self, cause: str) -> InputError:
        return InputError(f"{self.place}: ambiguous: {cause}")

    def set_column(self, likely: list[Column]) -> Column | None:
        """The column that is called so; else the only one of those whose cells suggest it."""
        found = [column for column in self.columns if column.role == "set"] or likely
        found = [column for column in found if "set" in words(column.name or "")] or found
        if len(found) > 1:
            raise self.ambiguous(
                f"{found[0].title} or {found[1].title} may name the set; call only one 'set'"
            )
        return found[0] if found else None

    def read(self, axes: Sequence[Column], sets: Column | None) -> Iterator[tuple[Point, str | None, int]]:
        """Each row's point, set and line."""
        for column in axes:
            for cell in column.cells:
                self._cells.learn(cell)
        titles = [(column.at, column.title) for column in axes]
        header = self._table.header
        for row in chain(self._first, self._table.rows):
            self._check(row)
            if header and row.cells == header.cells:
                raise InputError(f"line {row.line}: the header is repeated here")
            if sets and not row.cell(sets.at):
                raise InputError(f"line {row.line}, {sets.title}: the set's name is missing")
            if len(row.cells) <= max(titles)[0]:
                self._refuse(row)
            point = tuple(
                [self._cells.number(row.cell(i), f"line {row.line}, {title}") for i, title in titles]
            )
            yield point, sets and row.cell(sets.at), row.line


def _coordinates(sheet: _Sheet, sets: Column | None) -> list[Column]:
    rest = [column for column in sheet.columns if column is not sets]
    found = [c for c in rest if c.role == "axis" or (c.role in ("counter", "unknown") and c.has_numbers)]
    if len(found) > 1 and found[0].role != "axis":
        first = found[0]
        if first.role == "counter" and first.counts:
            del found[0]
        elif (first.counts and len(first.cells) > 2) or words(first.name or "")[:1] in (["t"], ["point"]):
            raise sheet.ambiguous(
                f"{first.title} may be an index or a coordinate; give it the header 'index' or 'x'"
            )
    named = sum(column.role == "axis" for column in found)
    for column in found[1:] if named else ():
        if column.role == "counter" and column.counts and len(column.cells) > 2:
            raise sheet.ambiguous(f"{column.title} may be an index or a coordinate; call it 'index' or 'x'")
    for column in found if named > 1 else ():
        if column.role == "unknown" and len("".join(words(column.name or "??"))) != 1:
            raise sheet.ambiguous(f"{column.title} may be a coordinate (call them x1, x2, …) or a 'note'")
    if not found:
        raise InputError(f"{sheet.place}: no column holds coordinates; call them x, y, …")
    at_most(len(found), DIMENSION, "coordinates", sheet.place)
    return in_axis_order(found)


def parse_table(text: str) -> Problem:
    at_most(text.count("\n"), 5 * WRITTEN.values, "lines", "the file")
    at_most(max(map(text.count, ",;\t|")), 5 * WRITTEN.values, "cells", "the file")
    table = read_table(text.split("\n"))
    rows = list(islice(table.rows, POINTS + 1))
    at_most(len(rows), POINTS, "points", f"line {rows[-1].line}")
    sheet = _Sheet(table, rows)
    texts = [c for c in sheet.columns if c.role == "unknown" and not c.has_numbers]
    sets = sheet.set_column([c for c in texts if len({*c.cells} - {""}) < sum(map(bool, c.cells))])
    groups: dict[Name, dict[Point, None]] = {}
    spellings: dict[str, str] = {}
    for point, name, line in sheet.read(_coordinates(sheet, sets), sets):
        if name and (usual := spellings.setdefault(name.lstrip("#").casefold(), name)) != name:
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


def _requested(sheet: _Sheet, sets: Column | None, dimension: int) -> list[Column]:
    rest = [column for column in sheet.columns if column is not sets]
    usable = [c for c in rest if c.role == "axis" or (c.role == "unknown" and c.has_numbers)]
    requests = [c for c in usable if any(word.startswith("req") for word in words(c.name or ""))]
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
    table = read_table(lines)
    sheet = _Sheet(table, list(islice(table.rows, _SAMPLE)))
    names = SetNames(problem.sets)
    texts = [c for c in sheet.columns if c.role == "unknown" and not c.has_numbers]
    sets = sheet.set_column(
        [c for c in texts if not c.name or any(names.get(n) is not None for n in c.cells)]
    )
    for point, name, line in sheet.read(_requested(sheet, sets, problem.dimension), sets):
        yield point, None if name is None else names.find(name, f"line {line}")


def read_requests(path: FilePath, problem: Problem) -> Iterator[tuple[Point, Name | None]]:
    """Each request of a log with the set in force, if the log names it, in constant memory."""
    with located(path):
        yield from parse_requests(read_lines(path), problem)
