"""Splits the lines of a table into cells, and finds the delimiter that does so."""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .._model.errors import InputError
from .cells import is_missing, is_quantity, split_unit
from .columns import UNIT_WORDS, role
from .limits import COLUMNS, LINE, at_most

_DELIMITERS = "\t;|, "
ONE_COLUMN = "\0"
"""The delimiter of a single column: no text holds it."""
_TRIED = 500
"""Characters of a line on which each delimiter is tried."""

Line = tuple[int, str]
"""A line's number and text."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Trimmed, and without the empty ones at the end."""
    width: int
    """The number of cells, with those empty ones."""
    last_line: int
    """After `line` if a quoted cell holds line breaks."""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def numbers(self) -> list[int]:
        """The columns in which it has one."""
        return [at for at, cell in enumerate(self.cells) if is_quantity(cell)]


def is_comment(line: str) -> bool:
    """`#` then a space or words, or a Markdown fence. `#,x,y` is a header, and `#N/A` stands for a number."""
    line = line.strip(" ")
    return re.match(r"#+ |#$|#[^\t;|,]*$|```\w*$", line) is not None and not is_missing(line)


def _tidied(line: str, delimiter: str) -> str:
    """Without the spaces that `csv` would take for cells, or for text after a closing quote."""
    if delimiter == " ":
        return " ".join(line.split())
    return re.sub(rf'(?<=") ++(?=[{delimiter}]|$)', "", line) if '"' in line else line


def split_rows(lines: Iterable[Line], delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    """The rows that are not blank. A comment comes as a row without cells."""
    source = iter(lines)
    taken: list[int] = []

    def feed(first: Line) -> Iterator[str]:
        """The lines of one row. `csv` asks for another only inside quotes, where nothing is a comment."""
        line: Line | None = first
        while line:
            count, text = line
            taken.append(count)
            if len(text) > COLUMNS:
                at_most(len(text), LINE, "characters", f"line {count}")
                at_most(text.count(delimiter), COLUMNS, "columns", f"line {count}")
            yield _tidied(text, delimiter) + "\n"
            line = next(source, None)

    for count, text in source:
        if is_comment(text):
            yield Row(count, [], 0, count)
            continue
        taken.clear()
        try:
            record = next(
                csv.reader(feed((count, text)), delimiter=delimiter, skipinitialspace=True, strict=strict), []
            )
        except csv.Error as error:
            cause = "a cell has too many characters" if "limit" in str(error) else "its quotes do not pair up"
            raise InputError(f"line {count}: {cause}") from None
        cells = [cell.replace("\u200b", "").strip() for cell in record]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(count, cells, len(record), taken[-1])


def _tried(sample: list[Line], delimiter: str) -> list[Row]:
    """The lines that hold a delimiter, split by it."""
    if delimiter == " ":  # the space in `4 kW` is none
        sample = [(count, text) for count, text in sample if not split_unit(text.strip()[:_TRIED])[1]]
    holding = [
        (n, text[:_TRIED]) for n, text in sample if delimiter == ONE_COLUMN or delimiter in text.strip(" ")
    ]
    return [row for line in holding for row in split_rows([line], delimiter, strict=False) if row.cells]


def _merit(rows: list[Row]) -> tuple[int, int, int]:
    """The most rows with numbers win; then the fewest other cells in them; then the most that were split."""
    counts = [(numbers, len(row.cells)) for row in rows if (numbers := len(row.numbers))]
    other_cells = sum(cells - numbers for numbers, cells in counts)
    return len(counts), -other_cells, sum(cells > 1 for _, cells in counts)


def find_delimiter(sample: list[Line]) -> str:
    tried = {delimiter: rows for delimiter in _DELIMITERS if (rows := _tried(sample, delimiter))}
    merits = {delimiter: _merit(rows) for delimiter, rows in tried.items()}
    merits[ONE_COLUMN] = _merit(_tried(sample, ONE_COLUMN))
    best = max(merits, key=merits.__getitem__)
    if best != ONE_COLUMN:
        return best
    # One line of several numbers or axes is enough to doubt it: the other lines may lack a cell.
    for delimiter, rows in tried.items():
        for row in rows:
            axes = delimiter != " " and all(role(cell) == "axis" for cell in row.cells)
            names_units = len(row.cells) == 2 and row.cells[1].casefold() in UNIT_WORDS
            if len(row.cells) > 1 and (axes or names_units or len(row.numbers) == len(row.cells)):
                return delimiter
    return ONE_COLUMN
