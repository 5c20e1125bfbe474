"""A table seen as columns, whose rows are checked and converted to points as they are read."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice

from .._model.errors import InputError
from .._model.exact import Point
from .cells import DecimalMarks, is_numeric, split_unit
from .columns import Column, role
from .delimited import Record
from .fields import folded, shown
from .headers import read_table
from .limits import CELLS
from .notes import Mentions
from .numbers import number
from .reading import ONE_COLUMN, ReadingOptions
from .units import PrefixConverter, Unit, parse_unit, split_name

_REMEMBERED, _SHORT_CELL = 10_000, 20
"""Of each column, so many numbers of up to so many characters are converted only once."""
_TOTALS = {"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "average", "mean"}


def _unit_in(row: Record, column: Column) -> Unit | None:
    if (cell := row.cell(column.at)) and not parse_unit(cell):
        raise InputError(
            f"line {row.line}, {column.title}: {shown(cell)} stands among units, but is none that is "
            "known; use one unit, or give the column the header 'note'"
        )
    return parse_unit(cell)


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
        self.first = [top, *islice(self._rows, min(sample - 1, CELLS // self.width))]
        widest = max(self.first, key=lambda row: len(row.cells))
        unfilled = self._header.cells[len(widest.cells) :] if self._header else []
        expected = any(self.separator == " " or role(name) not in ("remark", "unknown") for name in unfilled)
        if len(widest.cells) > self.width or (expected and not reading.columns):
            raise self._ragged(widest)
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
        self._marks = DecimalMarks(self.separator, reading, ())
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
            elif row.width and self.separator == ONE_COLUMN:  # `""`, as pandas writes NaN
                raise InputError(f"line {row.line}: the cell is empty")
            else:
                (self._blank if row.width else self._comments).add(row.line)

    def _column(self, at: int) -> Column:
        name, units = self._header.cell(at) if self._header else None, self._table.units
        unit = parse_unit(units.cell(at).strip("[]() ")) if units else None
        return Column(at, name, [row.cell(at) for row in self.first], unit or split_name(name or "")[1])

    def _find(self, key: str) -> Column:
        """By the first kind of spelling that fits just one column."""
        for spellings in zip(*(column.spellings for column in self._every), strict=True):
            found = [at for at, spelt in enumerate(spellings) if spelt in (key, folded(key))]
            if len(found) == 1:
                return self._every[found[0]]
        there = Mentions(column.title for column in self._every)
        raise InputError(f"{self.place}: columns: no one column is called {shown(key)}; there are {there}")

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

    def remedy(self, *choices: Sequence[Column] | str) -> str:
        """Each choice is a value of `columns` that settles a doubt, together with what is stated already."""
        values = ([choice] if isinstance(choice, str) else [c.key for c in choice] for choice in choices)
        whole = dict.fromkeys(",".join([*self.reading.columns, *value]) for value in values if value)
        return self.reading.remedy("columns", *whole)

    def ambiguous(self, cause: str, *choices: Sequence[Column] | str) -> InputError:
        return InputError(f"{self.place}: ambiguous: {cause}. {self.remedy(*choices)}")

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
        for row in chain(self.first, self._rows):
            label = row.cells[0]
            if row.cells == names:
                raise InputError(f"line {row.line}: the header is repeated here")
            if label[:1].isalpha() and label.casefold().rstrip(":") in _TOTALS and members[label] < 2:
                raise InputError(f"line {row.line}: {shown(label)} seems to sum up the other rows; remove it")
            if row.width <= last or len(row.cells) > self.width:
                raise self._ragged(row)
            if sets and not row.cell(sets.at):
                raise InputError(f"line {row.line}, {sets.title}: the set's name is missing")
            yield row

    def _reader(self, axis: int, column: Column, converter: PrefixConverter) -> Callable[[Record], Fraction]:
        """Of one coordinate. A number's unit is its own, else that beside it, else the header's."""
        beside = [c for c in self._unit_columns if c.at > column.at] or self._unit_columns[-1:]
        title, seen = column.title, dict[str, Fraction]()  # in a long log, most cells repeat
        usual = converter.factor(column.unit, axis, f"{self.place}, {title}") if column.unit else 1

        def read(row: Record) -> Fraction:
            if (value := seen.get(cell := row.cell(column.at))) is not None:
                return value
            place = f"line {row.line}, {title}"
            numeral, own = split_unit(cell)
            own = own or (_unit_in(row, beside[0]) if beside else None)
            value = number(self._marks.plain(numeral, place), place)
            if own and value:  # zero is the same in every unit
                self._some_have_units = True
            elif not (own or column.unit or self._without_unit) and value:
                self._without_unit = f"{place}: {shown(numeral)}"
            if self._some_have_units and self._without_unit:
                advice = "give it one, or state it in the header, as in 'P [kW]'"
                raise InputError(f"{self._without_unit} has no unit, but other numbers have; {advice}")
            if (factor := converter.factor(own, axis, place) if own else usual) != 1:
                value *= factor
            if len(seen) < _REMEMBERED and len(cell) < _SHORT_CELL and not beside:
                seen[cell] = value
            return value

        return read

    def points(
        self, axes: Sequence[Column], sets: Column | None, converter: PrefixConverter
    ) -> Iterator[tuple[Record, Point]]:
        self._marks = DecimalMarks(self.separator, self.reading, chain(*(column.cells for column in axes)))
        readers = [self._reader(axis, column, converter) for axis, column in enumerate(axes)]
        for row in self.rows(max(column.at for column in axes), sets):
            yield row, tuple([read(row) for read in readers])

    def notes(self, axes: Sequence[Column], sets: Column | None, used: Sequence[Column] = ()) -> list[str]:
        """On all that was read so far."""
        notes, positions = list(self._table.title_notes), [column.at for column in axes]
        for row, what in ((self._header, "is the header"), (self._table.units, "gives the units")):
            if row:
                notes.append(f"Line {row.line} {what}: {Mentions(map(shown, filter(None, row.cells)))}.")
        if positions != sorted(positions) or (len(axes) > 1 and not self._header):
            notes += Mentions(at + 1 for at in positions).note("The coordinates, in order", "column")
        advice = f"say so with {self.reading.flag('decimal')}"
        if self.commas_may_be_decimal:
            notes.append(f"Commas separate the cells; if they are decimal marks, {advice}.")
        if self._marks.assumed:
            notes.append(f"{shown(self._marks.assumed)} is read as a decimal; if it is not, {advice}.")
        if sets:
            notes.append(f"The sets are named by {sets.title}.")
        notes += Mentions(c.title for c in self.columns if c not in (*axes, sets, *used)).note("Left out")
        notes += self._comments.note("Passed over as comments", "line")
        notes += self._blank.note("Passed over without a number", "line")
        return notes + self._joined.note("Joined into one row by quotes")
