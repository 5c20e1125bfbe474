"""Parts the top of a table from its data: titles, then the header, then units.

No row may be lost here. Between the header and the data only units and rules may stand. A line that may be
a row whose number is missing or mistyped is refused, and every line that is passed over gets a note.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from .._model.errors import InputError
from .cells import is_meant_as_number, is_missing, is_numeric, is_quantity
from .columns import UNIT_WORDS, is_known, title, words
from .delimited import ONE_COLUMN, Line, Row, find_delimiter, is_comment, split_rows
from .fields import shown
from .notes import Mentions
from .units import parse_unit, split_name

_SAMPLE = 200
"""The lines from which the delimiter and the header are found."""
_STATED_DELIMITER = re.compile(r'"?sep=([\t;|, :])"?[\s;,]*', re.IGNORECASE)
_NO_VALUE = {"off", "aus", "none", "nil", "zero", "tbd", "unknown", "missing"}
"""What people write where they have no number."""
_ADVICE = "Give the number, or start a title or a remark with '# '"


class Table(NamedTuple):
    delimiter: str
    header: Row | None
    units: Row | None
    rows: Iterator[Row]
    """The data, and comments as rows without cells."""
    notes: list[str]


def _is_rule(row: Row) -> bool:
    """A line drawn under a title or a header. A lone dash is a missing number."""
    return re.fullmatch(r"[-=_*:+ ]{3,}", "".join(row.cells)) is not None and set(row.cells) != {"-"}


def _is_unit_row(row: Row, numeric: list[int]) -> bool:
    def is_unit(cell: str) -> bool:
        bracketed = re.fullmatch(r"[(\[]([^\d].*)[)\]]", cell)
        return not _is_no_name(bracketed[1].strip("-")) if bracketed else parse_unit(cell) is not None

    stated = [cell for cell in row.cells if cell.strip("-") and cell.casefold() not in UNIT_WORDS]
    if not stated:  # dashes alone may be a spreadsheet's zeros, unless the row lacks the label of a row
        return any(at not in numeric for at in range(len(row.cells)))
    return all(map(is_unit, stated)) and any(row.cell(at) in stated for at in numeric)


def _is_no_name(cell: str) -> bool:
    """Whether a cell above numbers is more likely a value than their name."""
    return is_meant_as_number(cell) or (
        not _NO_VALUE.isdisjoint(words(cell.strip("()[]"))[:1]) and not is_known(cell)
    )


def _names_columns(row: Row, numeric: list[int]) -> bool:
    """Whether it has a name that we know, or one with a unit, above a column of numbers."""
    return any(is_known(row.cell(at)) or all(split_name(row.cell(at))) for at in numeric)


def _first_data(rows: list[Row]) -> int:
    """The first row with a number, unless it is a line such as `Rated power;15` above a known header."""
    numeric = [i for i, row in enumerate(rows) if row.numbers]
    if not numeric:
        row = next((row for row in rows if any(map(is_missing, row.cells))), rows[-1])
        found = next(filter(is_missing, row.cells), row.cells[-1])
        raise InputError(f"line {row.line}: found {shown(found)}, and no row with a number in it")
    shapes_above: list[list[int]] = []  # for each such line, the columns with a bare number
    for i in numeric:
        row, before = rows[i], rows[i - 1]
        shape = [at for at, cell in enumerate(row.cells) if is_numeric(cell)]
        if shapes_above and shape not in shapes_above:
            is_header = not before.numbers and len(before.cells) >= len(row.cells)
            if is_header and (any(map(is_known, before.cells)) or not any(shapes_above)):
                return i
        starts_with_word = re.match(r"[^\W\d]{2}", row.cells[0])
        if not starts_with_word:
            break
        shapes_above.append(shape)
    return numeric[0]


def _choose_header(above: list[Row], numeric: list[int], width: int) -> Row | None:
    """The last line that is wide enough. But if its names are unknown, it may be a row under the header."""
    wide = [row for row in above if len(row.cells) >= min(2, width) and not row.numbers and not _is_rule(row)]
    candidates = [row for row in wide if not _is_unit_row(row, numeric)] or wide[:1]
    if not candidates:
        return None
    header = candidates.pop()
    for row in reversed(candidates):
        # Where rows start with a label, even `off,no power` has a known name, and proves nothing.
        rival = numeric[0] > 0 and _names_columns(row, numeric)
        if _names_columns(header, numeric) and not rival:
            break
        # One word may be a mistyped number, but words in several columns of numbers are their names.
        adjoins = len(numeric) == 1 and row.last_line + 1 == header.line
        is_title = len(row.cells) == 1 and not row.cells[0].isalnum()
        if len(row.cells) >= len(header.cells) and (
            _names_columns(row, numeric) or (adjoins and not is_title)
        ):
            header = row
    return header


def _unreadable(row: Row, numeric: list[int], header: Row | None) -> InputError:
    """For a line that is, or may be, a row without its numbers."""
    at = next((at for at in numeric if _is_no_name(row.cell(at))), numeric[0])
    if header and row.width == 1 < len(header.cells):
        cause = f"line {row.line}: expected numbers below the header, found {shown(row.cells[0])}"
    elif row.cell(at):
        cause = f"line {row.line}: {shown(row.cell(at))} is neither a number nor a column name"
    else:
        cause = f"line {row.line}, {title(at, header.cell(at) if header else None)}: the cell is empty"
    return InputError(f"{cause}. {_ADVICE}")


def _header(above: list[Row], data: list[Row]) -> tuple[Row | None, Row | None]:
    """The rows of names and of units, after seeing that no other line above the data may belong to it."""
    numeric = sorted({at for row in data for at in row.numbers})
    header = _choose_header(above, numeric, max(len(row.cells) for row in data))
    units = None
    for row in above:
        if _is_rule(row):
            continue
        if row is header:
            names = [row.cell(at) for at in numeric]
            may_be_data = any(map(is_meant_as_number, names)) or all(map(_is_no_name, filter(None, names)))
        elif header and row.line > header.line:
            if units or not _is_unit_row(row, numeric):
                raise _unreadable(row, numeric, header)
            units, may_be_data = row, False
        else:
            wordless = not any(re.search(r"[^\W\d]{4}", cell) for cell in row.cells)
            # Where rows start with a label, `off` or `off,` just above them is one of them.
            labels_a_row = numeric[0] > 0 and row.last_line + 1 == data[0].line
            may_be_data = (wordless and all(map(_is_no_name, row.cells))) or (
                labels_a_row and (row.width > 1 or " " not in row.cells[0])
            )
        if may_be_data:
            raise _unreadable(row, numeric, None)
    return header, units


def _commented_header(sample: list[Line], first: Row, delimiter: str) -> Row | None:
    """`# x,y` just above the data, as numpy.savetxt writes it."""
    text = dict(sample).get(first.line - 1, "")
    if is_comment(text):
        for row in split_rows([(first.line - 1, text.lstrip("# "))], delimiter, strict=False):
            if len(row.cells) == len(first.cells) and not row.numbers and any(map(is_known, row.cells)):
                return row
    return None


def _numbered_header(rows: list[Row]) -> Row | None:
    """`,0,1`, as pandas writes it above an index and unnamed columns."""
    numbers = [str(i) for i in range(len(rows[0].cells) - 1)]
    if rows[0].cells == ["", *numbers] and len(rows) > 1 and rows[1].cells[0] == "0":
        return rows[0]._replace(cells=["", *(f"x{number}" for number in numbers)])
    return None


def _is_one_column(above: list[Row], data: list[Row], delimiter: str) -> bool:
    """Whether what seemed a delimiter is a decimal comma or groups thousands, as in `1,5` or `1 500`."""
    if delimiter not in ", " or not all(is_quantity(delimiter.join(row.cells)) for row in data):
        return False
    split = [row for row in data if len(row.cells) > 1]
    if not split:
        return False
    ragged = len(split) < len(data)
    if above and ragged:
        return True
    zero_padded = [row for row in split if re.match("0[0-9]", row.cells[1])]
    under_one_name = above and (is_known(above[-1].cells[0]) or " " not in above[-1].cells[0])
    thousands = delimiter == " " and len(split[0].cells) == 2
    one_unit = not split[0].cells[-1][-1].isdigit()
    if ragged or zero_padded or under_one_name or thousands or one_unit:
        row = (zero_padded or split)[0]
        raise InputError(
            f"line {row.line}: {shown(delimiter.join(row.cells))} is ambiguous: it may be one number or "
            "several. Add a header that names every column, or write one number as in 1234.5"
        )
    return False


def _notes(top: list[Line], header: Row | None, units: Row | None) -> list[str]:
    read = {line for row in (header, units) if row for line in range(row.line, row.last_line + 1)}
    passed = [(n, text) for n, text in top if n not in read and any(c.isalnum() for c in text)]
    titles = Mentions(f"{n} ({shown(text.strip())})" for n, text in passed)
    notes = titles.note("Passed over above the table", "line")
    if header:
        notes.append(f"Line {header.line} is the header: {Mentions(shown(c) for c in header.cells if c)}.")
    if units:
        notes.append(f"Line {units.line} gives the units: {Mentions(shown(c) for c in units.cells if c)}.")
    return notes


def _layout(sample: list[Line], delimiter: str, stated: bool) -> tuple[str, Row | None, Row | None, int]:
    """The delimiter, the rows of names and of units, and the line on which the data starts."""
    rows = [row for row in split_rows(sample, delimiter, strict=False) if row.cells]
    if not rows:
        raise InputError("there are no rows")
    start = _first_data(rows)
    above, data = rows[:start], rows[start:]
    if header := _numbered_header(data):
        return delimiter, header, None, data[1].line
    header, units = _header(above, data)
    header = header or _commented_header(sample, data[0], delimiter)
    if not header and not stated and _is_one_column(above, data, delimiter):
        return _layout(sample, ONE_COLUMN, stated=True)
    return delimiter, header, units, data[0].line


def _refusing_empty_cells(lines: Iterable[Line]) -> Iterator[Line]:
    """In a single column, `""` is how pandas writes NaN."""
    for count, text in lines:
        if text.strip() == '""':
            raise InputError(f"line {count}: the cell is empty")
        yield count, text


def read_table(text: Iterable[str]) -> Table:
    lines = ((count, line) for count, line in enumerate(text, 1) if line.strip())
    sample = list(islice(lines, _SAMPLE))
    stated = _STATED_DELIMITER.fullmatch(sample[0][1]) if sample else None
    if stated:
        del sample[0]
    delimiter = stated[1] if stated else find_delimiter(sample)
    delimiter, header, units, first = _layout(sample, delimiter, bool(stated))
    top = [line for line in sample if line[0] < first]
    body: Iterable[Line] = chain(sample, lines)
    if delimiter == ONE_COLUMN:
        body = _refusing_empty_cells(line for line in body if not header or line[0] > header.line)
    rows = split_rows((line for line in body if line[0] >= first), delimiter)
    return Table(delimiter, header, units, rows, _notes(top, header, units))
