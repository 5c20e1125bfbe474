"""A table seen as columns, whose rows are checked and converted to points as they are read."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice

from .._model.errors import InputError
from .._model.exact import Point
from .cells import CellReader, is_numeric, split_unit
from .columns import Column, role
from .delimited import Record
from .fields import folded, shown
from .headers import read_table
from .limits import CELLS
from .notes import Mentions
from .reading import ONE_COLUMN, ReadingOptions
from .units import PrefixConverter, parse_unit, split_name

_REMEMBERED, _SHORT_CELL = 10_000, 20
"""Of each column, so many numbers of up to so many characters are converted only once."""
_TOTALS = {"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "average", "mean"}


class Sheet:
    """Its columns hold the first `sample` rows, or as many as the limit on cells allows."""

    def __init__(
        self, lines: Iterable[str], reading: ReadingOptions, sample: int, purposes: Sequence[str]
    ) -> None:
        """`purposes` are what may stand before `=` in the `columns` that the user states."""
        self.reading, self._table = reading, read_table(lines, reading)
        self.separator, self._header = self._table.separator, self._table.header
        self._comments, self._joined, self._blank = Mentions(), Mentions(), Mentions()
        self._rows = self._data_rows()
        top = next(self._rows)
        self.place, self.width = f"line {(self._header or top).line}", len((self._header or top).cells)
        more = islice(self._rows, min(sample - 1, CELLS // self.width))
        self.first = list(map(self._fitting, chain([top], more)))
        unfilled = self._header.cells[max(len(row.cells) for row in self.first) :] if self._header else []
        expected = any(self.separator == " " or role(name) not in ("remark", "unknown") for name in unfilled)
        if expected and not reading.columns:
            raise self._ragged(top)
        self._every = list(map(self._column, range(self.width)))
        self._chosen = self._choose(purposes)
        filled = [c for c in self._every if any(c.cells) or c.role in ("axis", "value", "set", "group")]
        for name, count in Counter(c.name.casefold() for c in filled if c.name).items():
            if count > 1 and "" not in self._chosen:
                keys = (str(c.at + 1) for c in filled if (c.name or "").casefold() == name)
                raise InputError(
                    f"{self.place}: duplicate column {shown(name)}. {reading.remedy('columns', *keys)}"
                )
        taken = list(chain(*self._chosen.values()))
        self._unit_columns = [column for column in filled if column not in taken and column.has_units]
        self.columns = [column for column in filled if column not in self._unit_columns]
        self.free = [column for column in self.columns if column not in taken]
        """Those for which the user states no purpose."""
        self._cells, self._converter = CellReader(self.separator, reading, ()), PrefixConverter()
        self._without_unit: str | None = None
        self._some_have_units = False

    def _data_rows(self) -> Iterator[Record]:
        above = self._table.units or self._header
        previous = above.last_line if above else None
        for row in self._table.rows:
            if self.separator == ONE_COLUMN and previous:  # there a blank line may be an empty cell
                for line in range(previous + 1, row.line):
                    self._blank.add(line)
            previous = row.last_line
            if row.last_line > row.line:
                self._joined.add(f"lines {row.line} to {row.last_line}")
            if row.cells:
                yield row
            else:
                (self._blank if row.width else self._comments).add(row.line)

    def _column(self, at: int) -> Column:
        name, units = self._header.cell(at) if self._header else None, self._table.units
        unit = parse_unit(units.cell(at).strip("[]() ")) if units else None
        return Column(at, name, [row.cell(at) for row in self.first], unit or split_name(name or "")[1])

    def _find(self, key: str) -> Column:
        """By its number from 1, its name, its name without the unit, or its unit."""
        if key in (numbers := [str(column.at + 1) for column in self._every]):
            return self._every[numbers.index(key)]
        for spelt in (str, folded, lambda name: folded(split_name(name)[0] or name)):
            found = [column for column in self._every if spelt(column.name or "") in (key, folded(key))]
            if len(found) == 1:
                return found[0]
        found = [column for column in self._every if column.unit and column.unit.text == key]
        if len(found) != 1:
            there = Mentions(column.title for column in self._every)
            raise InputError(
                f"{self.place}: columns: no one column is called {shown(key)}; there are {there}"
            )
        return found[0]

    def _choose(self, purposes: Sequence[str]) -> dict[str, list[Column]]:
        chosen: dict[str, list[Column]] = {}
        for entry in self.reading.columns:
            purpose, equals, key = (part.strip() for part in entry.partition("="))
            if not equals or purpose not in purposes:
                purpose, key = "", entry
            found = [] if purpose and key == "none" else [self._find(key)]
            if any(column in others for column in found for others in chosen.values()):
                raise InputError(f"{self.place}: columns: {found[0].title} is chosen twice")
            chosen.setdefault(purpose, []).extend(found)
        return chosen

    def chosen(self, purpose: str = "") -> list[Column] | None:
        """The columns that the user states for a purpose, or as the coordinates."""
        return self._chosen.get(purpose)

    @property
    def commas_may_be_decimal(self) -> bool:
        is_open = self.separator == "," and not (self._header or self.reading.stated) and self.width > 1
        return is_open and all(is_numeric(",".join(row.cells)) for row in self.first)

    def _ragged(self, row: Record) -> InputError:
        message = (
            f"mixed dimensions: the number of cells is {len(row.cells)}, but {self.width} in {self.place}"
        )
        if self.separator == "," and len(row.cells) > self.width:
            message += "; a cell is missing there, or decimal commas need semicolons between cells"
        return InputError(f"line {row.line}: {message}")

    def _fitting(self, row: Record) -> Record:
        if len(row.cells) > self.width:
            raise self._ragged(row)
        return row

    def ambiguous(self, cause: str, *choices: Sequence[Column] | str) -> InputError:
        """Each choice is a value of `columns` that settles it, together with what is stated already."""
        values = ([choice] if isinstance(choice, str) else [c.key for c in choice] for choice in choices)
        whole = dict.fromkeys(",".join([*self.reading.columns, *value]) for value in values if value)
        return InputError(f"{self.place}: ambiguous: {cause}. {self.reading.remedy('columns', *whole)}")

    def set_column(self, likely: Iterable[Column]) -> Column | None:
        """The one chosen; else that called `set`; else `mode` or the like; else the one that is `likely`."""
        found = self.chosen("set")
        if found is None:
            called = [[column for column in self.free if column.role == name] for name in ("set", "group")]
            found = called[0] or called[1] or [c for c in likely if c.role == "unknown" and not c.has_numbers]
        elif len(found) > 1:
            raise InputError(f"{self.place}: columns: only one column can name the set")
        if len(found) > 1:
            cause = f"{found[0].title} or {found[1].title} may name the set"
            raise self.ambiguous(cause, f"set={found[0].key}", f"set={found[1].key}", "set=none")
        return found[0] if found else None

    def rows(self, last: int, sets: Column | None) -> Iterator[Record]:
        """All of them, each with the cells up to the column `last`."""
        members = Counter(sets.cells if sets else ())
        names = self._header.cells if self._header else None
        for row in chain(self.first, map(self._fitting, self._rows)):
            label = row.cells[0]
            if row.cells == names:
                raise InputError(f"line {row.line}: the header is repeated here")
            if label[:1].isalpha() and label.casefold().rstrip(":") in _TOTALS and members[label] < 2:
                raise InputError(f"line {row.line}: {shown(label)} seems to sum up the other rows; remove it")
            if row.width <= last:
                raise self._ragged(row)
            if sets and not row.cell(sets.at):
                raise InputError(f"line {row.line}, {sets.title}: the set's name is missing")
            yield row

    def _coordinate(self, row: Record, axis: int, column: Column, beside: Column | None) -> Fraction:
        """A number's unit is its own, else that beside it, else the header's."""
        numeral, own = split_unit(row.cell(column.at))
        if beside and not own and (cell := row.cell(beside.at)) and not (own := parse_unit(cell)):
            raise InputError(
                f"line {row.line}, {beside.title}: {shown(cell)} stands among units, but is none that is "
                "known; use one unit, or give the column the header 'note'"
            )
        try:
            value, unit = self._cells.number(numeral), own or column.unit
            factor = self._converter.factor(unit, axis) if unit else 1
        except InputError as error:
            raise InputError(f"line {row.line}, {column.title}: {error}") from None
        if own and value:  # zero is the same in every unit
            self._some_have_units = True
        elif not unit and not self._without_unit and value:
            self._without_unit = f"line {row.line}, {column.title}: {shown(numeral)}"
        if self._some_have_units and self._without_unit:
            advice = "give it one, or state it in the header, as in 'P [kW]'"
            raise InputError(f"{self._without_unit} has no unit, but other numbers have; {advice}")
        return value if factor == 1 else value * factor

    def _reader(self, axis: int, column: Column) -> Callable[[Record], Fraction]:
        """Of one coordinate. Its units are in the next column of units to its right, or else in the last."""
        try:
            factor = self._converter.factor(column.unit, axis) if column.unit else 1
        except InputError as error:
            raise InputError(f"{self.place}, {column.title}: {error}") from None
        if beside := [c for c in self._unit_columns if c.at > column.at] or self._unit_columns[-1:]:
            return lambda row: self._coordinate(row, axis, column, beside[0])
        seen: dict[str, Fraction] = {}  # in a long log, most cells repeat

        def read(row: Record) -> Fraction:
            if (value := seen.get(cell := row.cell(column.at))) is not None:
                return value
            # Until a number without a unit has been met, each must be tested for being the first.
            value = self._cells.plain_number(cell) if column.unit or self._without_unit else None
            if value is None:
                value = self._coordinate(row, axis, column, None)
            elif factor != 1:
                value *= factor
            if len(seen) < _REMEMBERED and len(cell) < _SHORT_CELL:
                seen[cell] = value
            return value

        return read

    def points(
        self, axes: Sequence[Column], sets: Column | None, converter: PrefixConverter
    ) -> Iterator[tuple[Record, Point]]:
        sample = (cell for column in axes for cell in column.cells)
        self._cells, self._converter = CellReader(self.separator, self.reading, sample), converter
        readers = [self._reader(axis, column) for axis, column in enumerate(axes)]
        for row in self.rows(max(column.at for column in axes), sets):
            yield row, tuple([read(row) for read in readers])

    def notes(self, axes: Sequence[Column], sets: Column | None, used: Sequence[Column] = ()) -> list[str]:
        """On all that was read so far."""
        notes, positions = self._table.title_notes + self._table.notes, [column.at for column in axes]
        if positions != sorted(positions) or (len(axes) > 1 and not self._header):
            notes += Mentions(at + 1 for at in positions).note("The coordinates, in order", "column")
        advice = f"say so with {self.reading.flag('decimal')}"
        if self.commas_may_be_decimal:
            notes.append(f"Commas separate the cells; if they are decimal marks, {advice}.")
        if self._cells.assumed:
            notes.append(f"{shown(self._cells.assumed)} is read as a decimal; if it is not, {advice}.")
        if sets:
            notes.append(f"The sets are named by {sets.title}.")
        notes += Mentions(c.title for c in self.columns if c not in (*axes, sets, *used)).note("Left out")
        notes += self._comments.note("Passed over as comments", "line")
        notes += self._blank.note("Passed over without a number", "line")
        return notes + self._joined.note("Joined into one row by quotes")
