"""A table seen as columns, whose rows are checked as they are read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from .._model.errors import InputError
from .._model.exact import Point
from .cells import CellReader
from .columns import Column, role, words
from .delimited import Row, Table
from .fields import shown
from .limits import CELLS

_TOTALS = {"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "average", "mean"}


class Sheet:
    """Its columns hold the first `sample` rows, or as many as the limit on cells allows."""

    def __init__(self, table: Table, sample: int) -> None:
        self._table = table
        header, top = table.header, next(table.rows)
        self.place = f"line {(header or top).line}"
        self.width = len((header or top).cells)
        more = islice(table.rows, min(sample - 1, CELLS // self.width))
        self.first = list(map(self._fitting, chain([top], more)))
        spare = header.cells[max(len(row.cells) for row in self.first) :] if header else []
        if any(table.delimiter == " " or role(name) not in ("remark", "unknown") for name in spare):
            raise self._ragged(top)
        every = (
            Column(i, header.cells[i] if header else None, [row.cell(i) for row in self.first])
            for i in range(self.width)
        )
        self.columns = [column for column in every if any(column.cells) or column.role in ("axis", "set")]
        self.texts = [c for c in self.columns if c.role == "unknown" and not c.has_numbers]
        for name, count in Counter(c.name.casefold() for c in self.columns if c.name).items():
            if count > 1:
                raise InputError(f"{self.place}: duplicate column {shown(name)}")

    def _ragged(self, row: Row) -> InputError:
        commas = self._table.delimiter == "," and len(row.cells) > self.width
        return InputError(
            f"line {row.line}: mixed dimensions: the number of cells is {len(row.cells)}, but {self.width} "
            f"in {self.place}{'; decimal commas need semicolons between cells' * commas}"
        )

    def _fitting(self, row: Row) -> Row:
        if len(row.cells) > self.width:
            raise self._ragged(row)
        return row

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
        reader = CellReader(self._table.delimiter)
        for column in axes:
            for cell in column.cells:
                reader.learn(cell)
        titles = [(column.at, column.title) for column in axes]
        last = max(column.at for column in axes)
        header, members = self._table.header, Counter(sets.cells if sets else ())
        for row in chain(self.first, map(self._fitting, self._table.rows)):
            place, label = f"line {row.line}", row.cells[0]
            if header and row.cells == header.cells:
                raise InputError(f"{place}: the header is repeated here")
            if label.casefold().rstrip(":") in _TOTALS and members[label] < 2:
                raise InputError(f"{place}: {shown(label)} seems to sum up the other rows; remove it")
            if len(row.cells) <= last:
                raise self._ragged(row)
            if sets and not row.cell(sets.at):
                raise InputError(f"{place}, {sets.title}: the set's name is missing")
            point = [reader.number(row.cells[i], f"{place}, {title}") for i, title in titles]
            yield tuple(point), row.cell(sets.at) if sets else None, row.line
