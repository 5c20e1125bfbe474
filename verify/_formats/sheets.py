"""A table seen as columns, whose rows are checked and converted to points as they are read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice
from typing import NamedTuple

from .._model.errors import InputError
from .._model.exact import Point
from .cells import CellReader, split_unit
from .columns import Column, role
from .delimited import ONE_COLUMN, Row
from .fields import shown
from .headers import Table
from .limits import CELLS
from .notes import Mentions
from .units import Converter, Unit, parse_unit, split_name

_TOTALS = {"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "average", "mean"}


class Record(NamedTuple):
    point: Point
    set: str | None
    line: int


class _PointReader:
    """Takes a point from each row. A number's unit is its own, else that beside it, else the header's."""

    def __init__(self, sheet: "Sheet", axes: Sequence[Column], converter: Converter) -> None:
        self._axes, self._converter = axes, converter
        self._titles = [column.title for column in axes]
        self._beside = [sheet.unit_column(column) for column in axes]
        self._cells = CellReader(sheet.delimiter)
        self._without_unit: str | None = None
        self._some_have_units = False
        for axis, column in enumerate(axes):
            if column.unit:
                converter.factor(column.unit, axis, f"{sheet.place}, {column.title}")
            for cell in column.cells:
                self._cells.learn(split_unit(cell)[0])

    def _unit_beside(self, row: Row, axis: int) -> Unit | None:
        column = self._beside[axis]
        if column is None or not (cell := row.cell(column.at)):
            return None
        if unit := parse_unit(cell):
            return unit
        raise InputError(
            f"line {row.line}, {column.title}: {shown(cell)} stands among units, but is none that is known; "
            "use one unit, or give the column the header 'note'"
        )

    def _coordinate(self, row: Row, axis: int) -> Fraction:
        column, place = self._axes[axis], f"line {row.line}, {self._titles[axis]}"
        numeral, own_unit = split_unit(row.cell(column.at))
        value = self._cells.number(numeral, place)
        own_unit = own_unit or self._unit_beside(row, axis)
        unit = own_unit or column.unit
        if value and own_unit:  # zero is the same in every unit
            self._some_have_units = True
        elif value and not unit and not self._without_unit:
            self._without_unit = f"{place}: {shown(numeral)}"
        if self._some_have_units and self._without_unit:
            raise InputError(
                f"{self._without_unit} has no unit, but other numbers have; "
                "give it one, or state it in the header, as in 'P [kW]'"
            )
        return value * self._converter.factor(unit, axis, place) if unit else value

    def point(self, row: Row) -> Point:
        return tuple([self._coordinate(row, axis) for axis in range(len(self._axes))])


class Sheet:
    """Its columns hold the first `sample` rows, or as many as the limit on cells allows."""

    def __init__(self, table: Table, sample: int) -> None:
        self._table, self.delimiter = table, table.delimiter
        self._comments, self._joined, self._blank = Mentions(), Mentions(), Mentions()
        self._rows = self._data_rows()
        header, top = table.header, next(self._rows)
        self.place = f"line {(header or top).line}"
        self.width = len((header or top).cells)
        more = islice(self._rows, min(sample - 1, CELLS // self.width))
        self.first = list(map(self._fitting, chain([top], more)))
        names_over_nothing = header.cells[max(len(row.cells) for row in self.first) :] if header else []
        if any(
            self.delimiter == " " or role(name) not in ("remark", "unknown") for name in names_over_nothing
        ):
            raise self._ragged(top)
        every = map(self._column, range(self.width))
        filled = [c for c in every if any(c.cells) or c.role in ("axis", "set", "group")]
        for name, count in Counter(c.name.casefold() for c in filled if c.name).items():
            if count > 1:
                raise InputError(f"{self.place}: duplicate column {shown(name)}")
        self._unit_columns = [column for column in filled if column.has_units]
        self.columns = [column for column in filled if column not in self._unit_columns]
        self.texts = [c for c in self.columns if c.role == "unknown" and not c.has_numbers]

    def _data_rows(self) -> Iterator[Row]:
        above = self._table.units or self._table.header
        previous = above.last_line if above else None
        for row in self._table.rows:
            if self.delimiter == ONE_COLUMN and previous:  # there a blank line may be an empty cell
                for line in range(previous + 1, row.line):
                    self._blank.add(line)
            previous = row.last_line
            if row.last_line > row.line:
                self._joined.add(f"lines {row.line} to {row.last_line}")
            if row.cells:
                yield row
            else:
                self._comments.add(row.line)

    def _column(self, at: int) -> Column:
        header, units = self._table.header, self._table.units
        name = header.cell(at) if header else None
        unit = parse_unit(units.cell(at).strip("[]() ")) if units else None
        return Column(at, name, [row.cell(at) for row in self.first], unit or split_name(name or "")[1])

    def _ragged(self, row: Row) -> InputError:
        message = (
            f"line {row.line}: mixed dimensions: the number of cells is {len(row.cells)}, "
            f"but {self.width} in {self.place}"
        )
        if self.delimiter == "," and len(row.cells) > self.width:
            message += "; a cell is missing there, or decimal commas need semicolons between cells"
        return InputError(message)

    def _fitting(self, row: Row) -> Row:
        if len(row.cells) > self.width:
            raise self._ragged(row)
        return row

    def ambiguous(self, cause: str) -> InputError:
        return InputError(f"{self.place}: ambiguous: {cause}")

    def unit_column(self, axis: Column) -> Column | None:
        """The next column of units to the right of a coordinate, or else the last one."""
        to_the_right = [column for column in self._unit_columns if column.at > axis.at]
        return next(iter(to_the_right or self._unit_columns[-1:]), None)

    def set_column(self, likely: list[Column]) -> Column | None:
        """The column that is called `set`; else `mode` or the like; else the only one of those `likely`."""
        called_set = [column for column in self.columns if column.role == "set"]
        found = called_set or [column for column in self.columns if column.role == "group"] or likely
        if len(found) > 1:
            raise self.ambiguous(
                f"{found[0].title} or {found[1].title} may name the set; call one 'set', or each 'note'"
            )
        return found[0] if found else None

    def read(self, axes: Sequence[Column], sets: Column | None, converter: Converter) -> Iterator[Record]:
        points = _PointReader(self, axes, converter)
        last = max(column.at for column in axes)
        header, members = self._table.header, Counter(sets.cells if sets else ())
        for row in chain(self.first, map(self._fitting, self._rows)):
            place, label = f"line {row.line}", row.cells[0]
            if header and row.cells == header.cells:
                raise InputError(f"{place}: the header is repeated here")
            if label.casefold().rstrip(":") in _TOTALS and members[label] < 2:
                raise InputError(f"{place}: {shown(label)} seems to sum up the other rows; remove it")
            if row.width <= last:
                raise self._ragged(row)
            if sets and not row.cell(sets.at):
                raise InputError(f"{place}, {sets.title}: the set's name is missing")
            yield Record(points.point(row), row.cell(sets.at) if sets else None, row.line)

    def notes(self, axes: Sequence[Column], sets: Column | None) -> list[str]:
        """On all that was read so far."""
        notes = list(self._table.notes)
        positions = [column.at for column in axes]
        if positions != sorted(positions) or (len(axes) > 1 and not self._table.header):
            notes += Mentions(at + 1 for at in positions).note("The coordinates, in order", "column")
        if sets:
            notes.append(f"The sets are named by {sets.title}.")
        left_out = Mentions(c.title for c in self.columns if c.at not in positions and c is not sets)
        notes += left_out.note("Left out")
        notes += self._comments.note("Passed over as comments", "line")
        notes += self._blank.note("Passed over without a number", "line")
        return notes + self._joined.note("Joined into one row by quotes")
