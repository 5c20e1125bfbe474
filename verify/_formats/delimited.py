"""Finds the shape of a table from its first lines: its delimiter, its header and where its data starts."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from .._model.errors import InputError
from .cells import is_missing, is_numeric, is_spoilt
from .columns import is_known, role
from .fields import shown
from .limits import COLUMNS, LINE, at_most

_SAMPLE = 200
_DELIMITERS = "\t;|, "
_NONE = "\0"
"""The delimiter of a single column: no text holds it."""
_UNIT = re.compile(
    r"[-=_%]*|\[.*]|\(.*\)|[kmgµ]?(?:wh?|var?|v|a|s|hz|n|nm|m)|p\.?u\.?|h|min|°[cf]", re.IGNORECASE
)

_Line = tuple[int, str]


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Trimmed, and without the empty ones at the end."""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table(NamedTuple):
    delimiter: str
    header: Row | None
    rows: Iterator[Row]


def _is_comment(line: str) -> bool:
    """`#` then a space or words. `#,x,y` is a header and `#N/A` a spoilt number."""
    line = line.strip(" ")
    return re.match(r"#+ |#$|#[^\t;|,]*$", line) is not None and not is_missing(line)


def _rows(lines: Iterable[_Line], delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    numbers: list[int] = []

    def feed() -> Iterator[str]:
        for count, line in lines:
            if numbers or not _is_comment(line):  # inside a quoted cell, nothing is a comment
                numbers.append(count)
                if len(line) > COLUMNS:
                    at_most(len(line), LINE, "characters", f"line {count}")
                    at_most(line.count(delimiter), COLUMNS, "columns", f"line {count}")
                if '"' in line:
                    line = re.sub(rf'(?<=") ++(?=[{delimiter}]|$)', "", line) if delimiter != " " else line
                yield (" ".join(line.split()) if delimiter == " " else line) + "\n"

    try:
        for record in csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=strict):
            cells = [cell.replace("\u200b", "").strip() for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(numbers[0], cells)
            numbers.clear()
    except csv.Error as error:
        cause = "a cell has too many characters" if "limit" in str(error) else "its quotes do not pair up"
        raise InputError(f"line {numbers[0]}: {cause}") from None


def _has_number(row: Row) -> bool:
    return any(map(is_numeric, row.cells))


def _delimiter(sample: list[_Line]) -> str:
    """The one that leaves the most rows with numbers in them, and then the fewest other cells."""

    def split(delimiter: str) -> Iterator[list[str]]:
        for count, line in sample:
            if delimiter == _NONE or delimiter in line.strip(" "):
                yield from (row.cells for row in _rows([(count, line[:500])], delimiter, strict=False))

    def merit(delimiter: str) -> tuple[int, int, int]:
        kinds = [kind for cells in split(delimiter) if any(kind := list(map(is_numeric, cells)))]
        return len(kinds), -sum(kind.count(False) for kind in kinds), sum(len(kind) > 1 for kind in kinds)

    best = max([*(d for d in _DELIMITERS if any(split(d))), _NONE], key=merit)
    if best == _NONE:  # unless a line has several numbers or axes: then the others may lack a cell
        for delimiter in _DELIMITERS:
            for cells in split(delimiter):
                axes = delimiter != " " and all(role(cell) == "axis" for cell in cells)
                if len(cells) > 1 and (axes or all(map(is_numeric, cells))):
                    return delimiter
    return best


def _start(rows: list[Row]) -> int:
    """Where the data begins. Lines such as `Rated power;15` may stand above a header."""
    numeric = [i for i, row in enumerate(rows) if _has_number(row)]
    if not numeric:
        line, cells = rows[-1]
        raise InputError(f"line {line}: found {shown(cells[-1])}, and no row with a number in it")
    shapes: set[tuple[bool, ...]] = set()
    for i in numeric:
        shape = tuple(map(is_numeric, rows[i].cells))
        if shapes and i - 1 not in numeric and shape not in shapes and any(map(is_known, rows[i - 1].cells)):
            return i
        if not re.match(r"[^\W\d]{2}", rows[i].cells[0]):
            break
        shapes.add(shape)
    return numeric[0]


def _header(above: list[Row], data: list[Row]) -> Row | None:
    """The row of column names, below titles and above units. A spoilt first row passes for none of them."""
    while len(above) > 1 and all(_UNIT.fullmatch(cell) for cell in above[-1].cells):
        above = above[:-1]
    width = len(data[0].cells)
    for before, row in zip([None, *above], above, strict=False):
        placed = row is above[-1] and len(row.cells) == width
        spoilt = all(is_spoilt(c) and (placed or not re.search(r"[^\W\d]{4}", c)) for c in row.cells)
        ruled = not row.cells[0].strip("-=_*") and len(row.cells[0]) > 2
        if placed and before and len(before.cells) == width and not any(map(is_known, row.cells)):
            spoilt = spoilt or all(map(is_known, before.cells)) or bool(re.search(r"\b\d", row.cells[0]))
        if spoilt and not ruled:
            raise InputError(f"line {row.line}: {shown(row.cells[0])} is neither a number nor a column name")
    widest = max(len(row.cells) for row in data)
    fitting = [row for row in above if len(row.cells) >= min(2, widest) and not _has_number(row)]
    if fitting and fitting[-1] is not above[-1] and all(map(is_known, fitting[-1].cells)):
        line, cells = above[above.index(fitting[-1]) + 1]
        raise InputError(f"line {line}: expected numbers below the header, found {shown(cells[0])}")
    return fitting[-1] if fitting else None


def _commented_header(sample: list[_Line], first: Row, delimiter: str) -> Row | None:
    """`# x,y` just above the data, as numpy.savetxt writes it."""
    for count, line in sample:
        if count == first.line - 1 and _is_comment(line):
            for row in _rows([(count, line.lstrip("# "))], delimiter, strict=False):
                fits = len(row.cells) == len(first.cells) and not _has_number(row)
                if fits and any(map(is_known, row.cells)):
                    return row
    return None


def _is_numbered_header(rows: list[Row]) -> bool:
    """`,0,1`, as pandas writes it above an index and unnamed columns."""
    numbered = ["", *map(str, range(len(rows[0].cells) - 1))]
    return rows[0].cells == numbered and len(rows) > 1 and rows[1].cells[0] == "0"


def _one_column(above: list[Row], data: list[Row], delimiter: str, header: Row | None) -> bool:
    """Whether what seemed a delimiter is a decimal comma or groups thousands, as in `1,5` or `1 500`."""
    if header or delimiter not in ", " or not all(is_numeric(delimiter.join(row.cells)) for row in data):
        return False
    split = [row for row in data if len(row.cells) > 1]
    if above and len(split) < len(data):
        return True
    padded = [row for row in split if re.fullmatch("0[0-9]+", row.cells[1])]
    named = above and (is_known(above[-1].cells[0]) or " " not in above[-1].cells[0])
    if split and (
        padded or named or len(split) < len(data) or (delimiter == " " and len(split[0].cells) < 3)
    ):
        line, cells = (padded or split)[0]
        raise InputError(
            f"line {line}: {shown(delimiter.join(cells))} is ambiguous: it may be one number or several. "
            "Add a header that names every column, or write one number as in 1234.5"
        )
    return False


def read_table(text: Iterable[str]) -> Table:
    lines = ((count, line) for count, line in enumerate(text, 1) if line.strip())
    sample = list(islice(lines, _SAMPLE))
    stated = re.fullmatch(r'"?sep=([\t;|, :])"?[\s;,]*', sample[0][1], re.IGNORECASE) if sample else None
    sample = sample[1:] if stated else sample
    delimiter = stated[1] if stated else _delimiter(sample)
    rows = list(_rows(sample, delimiter, strict=False))
    if not rows:
        raise InputError("there are no rows")
    start = _start(rows)
    above, data = rows[:start], rows[start:]
    if _is_numbered_header(data):
        found: Row | None = Row(data[0].line, ["", *(f"x{cell}" for cell in data[0].cells[1:])])
        del data[0]
    else:
        found = _header(above, data) or _commented_header(sample, data[0], delimiter)
    if not stated and _one_column(above, data, delimiter, found):
        delimiter, found = _NONE, above[-1]
    return Table(delimiter, found, _from(data[0].line, chain(sample, lines), delimiter))


def _from(first: int, lines: Iterable[_Line], delimiter: str) -> Iterator[Row]:
    return _rows((line for line in lines if line[0] >= first), delimiter)
