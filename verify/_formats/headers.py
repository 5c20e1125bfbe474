"""Parts titles, header and units from the rows: rule 2 of "Tables" in docs/problems.md."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from .._model.errors import InputError
from .cells import is_meant_as_number, is_missing, is_numeric
from .columns import DATE, UNIT_WORDS, is_known, title, words
from .delimited import Record, TableText, is_comment
from .fields import shown
from .notes import Mentions
from .reading import ReadingOptions
from .units import parse_unit, split_name

_NO_VALUE = {"off", "aus", "none", "nil", "zero", "tbd", "unknown", "missing", "about", "approx", "ca"}
"""What people write where they have no number, or no sure one."""


class SplitTable(NamedTuple):
    separator: str
    header: Record | None
    units: Record | None
    rows: Iterator[Record]
    """Comments and empty rows come without cells."""
    title_notes: list[str]
    """On the lines above the table."""


def _is_rule(row: Record) -> bool:
    """A line drawn under a title or a header. A lone dash is a missing number."""
    return re.fullmatch(r"[-=_*:+ ]{3,}", "".join(row.cells)) is not None and set(row.cells) != {"-"}


def _is_value(cell: str) -> bool:
    """Whether a cell above numbers is more likely one of them than their name."""
    in_words = not _NO_VALUE.isdisjoint(words(cell.strip("()[]"))[:1]) and not is_known(cell)
    return in_words or is_meant_as_number(cell)


def _is_units(row: Record, numeric: list[int]) -> bool:
    def is_unit(cell: str) -> bool:
        bracketed = re.fullmatch(r"[(\[]([^\d].*)[)\]]", cell)
        return not _is_value(bracketed[1].strip("-")) if bracketed else parse_unit(cell) is not None

    stated = [cell for cell in row.cells if cell.strip("-") and cell.casefold() not in UNIT_WORDS]
    if not stated:  # dashes alone may be a spreadsheet's zeros, unless the row lacks the label of a row
        return any(at not in numeric for at in range(len(row.cells)))
    return all(map(is_unit, stated)) and any(row.cell(at) in stated for at in numeric)


def _is_unlike(line: Record, row: Record, *, known: bool) -> bool:
    """Whether a line with a number is shaped unlike a row. That takes more unless `known` names part them."""
    bare, in_row = ([at for at, cell in enumerate(each.cells) if is_numeric(cell)] for each in (line, row))
    return bare != in_row if known else len(line.cells) > row.width or (bool(in_row) and not bare)


def _first_row(lines: list[Record], reading: ReadingOptions) -> int:
    """The first line with a number, unless it is a title such as `Rated power;15` above a header."""
    numeric = [i for i, row in enumerate(lines) if row.numbers]
    if not numeric:
        row = next((row for row in lines if any(map(is_missing, row.cells))), lines[-1])
        found = next(filter(is_missing, row.cells), row.cells[-1])
        raise InputError(f"line {row.line}: found {shown(found)}, and no row with a number in it")
    titles = []
    for previous, i in pairwise(numeric if reading.header is None else ()):
        if not re.match(r"[^\W\d]{2}", lines[previous].cells[0]):  # a title opens with a word
            break
        titles.append(lines[previous])
        row, width = lines[i], len(lines[i].cells)
        names = [line for line in lines[previous + 1 : i] if len(line.cells) >= width]
        known = [line for line in names if any(map(is_known, line.cells))]
        is_unheaded = all(len(line.cells) < width for line in lines[: numeric[0]])
        if not (known or (names and is_unheaded)):  # then those names are a faulty row
            continue
        if all(_is_unlike(line, row, known=bool(known)) for line in titles):
            return i
        last = (known or names)[-1]
        if is_unheaded and not any(map(_is_value, last.cells)):
            cause = "ambiguous: this may be a row without its number, or the header below titles"
            raise InputError(f"line {last.line}: {cause}. {reading.remedy('header', str(last.line))}")
    return numeric[0]


def _header(above: list[Record], numeric: list[int], width: int) -> Record | None:
    """The last wide line before any units or rule; but if one above may be the header, it is a faulty row."""

    def is_named(row: Record) -> bool:
        return any(is_known(row.cell(at)) or all(split_name(row.cell(at))) for at in numeric)

    candidates: list[Record] = []
    for row in above:
        is_under = _is_units(row, numeric) or (_is_rule(row) and row.cells[1:])
        if is_under and candidates and len(candidates[-1].cells) >= len(row.cells):
            break
        if len(row.cells) >= min(2, width) and not row.numbers and not _is_rule(row):
            candidates += [row] * (not is_under or not candidates)
    while len(candidates) > 1:
        row, header = candidates[-2:]
        # Where rows start with a label, even `off,no power` has a known name, and proves nothing.
        if is_named(header) and not (numeric[0] > 0 and is_named(row)):
            break
        # One word may be a mistyped number, but words in several columns of numbers are their names.
        adjoins = len(numeric) == 1 and row.last_line + 1 == header.line
        is_title = len(row.cells) == 1 and not row.cells[0].isalnum()
        may_head = len(row.cells) >= len(header.cells) and (is_named(row) or (adjoins and not is_title))
        candidates.remove(header if may_head else row)
    return candidates[-1] if candidates else None


def _may_be_row(row: Record, header: Record | None, numeric: list[int], rows: list[Record]) -> bool:
    """For a line above the first row that does not give the units."""
    if row is header:
        names = [row.cell(at) for at in numeric]
        like_below = any(
            (DATE.match(cell) and DATE.match(rows[0].cell(at))) or any(cell == each.cell(at) for each in rows)
            for at, cell in enumerate(row.cells)
            if cell and not is_known(cell) and not any(map(is_known, names))
        )
        return like_below or any(map(is_meant_as_number, names)) or all(map(_is_value, filter(None, names)))
    if header and row.line > header.line:
        return True
    if all(_is_value(cell) and not re.search(r"[^\W\d]{4}", cell) for cell in row.cells):
        return True
    # Where rows start with a label, `off` or `off,` just above them is one of them.
    return numeric[0] > 0 and row.last_line + 1 == rows[0].line and (row.width > 1 or " " not in row.cells[0])


def _faulty(
    row: Record, header: Record | None, above: list[Record], numeric: list[int], reading: ReadingOptions
) -> InputError:
    at = next((at for at in numeric if _is_value(row.cell(at))), numeric[0])
    if header and row.line > header.line and row.width == 1 < len(header.cells):
        cause = f"line {row.line}: expected numbers below the header, found {shown(row.cells[0])}"
    elif row.cell(at):
        cause = f"line {row.line}: {shown(row.cell(at))} is neither a number nor a column name"
    else:
        cause = f"line {row.line}, {title(at, header.cell(at) if header else None)}: the cell is empty"
    last = next((line for line in reversed(above) if not _is_units(line, numeric)), row)
    is_names = all(last.cell(at) for at in numeric) and not any(map(_is_value, last.cells))
    may_head = is_names and last.line >= row.line and (last is not header or last is not row)
    remedy = f". Or is line {last.line} the header? {reading.remedy('header', str(last.line))}" * may_head
    return InputError(f"{cause}. Give the number, or start a title or a remark with '# '{remedy}")


def _written_by_program(text: TableText, rows: list[Record]) -> Record | None:
    """The header `,0,1` of pandas, above an index and unnamed columns, or `# x,y` of numpy.savetxt."""
    first, numbers = rows[0], [str(i) for i in range(len(rows[0].cells) - 1)]
    if first.cells == ["", *numbers] and len(rows) > 1 and rows[1].cells[0] == "0":
        return replace(first, cells=["", *(f"x{number}" for number in numbers)])
    if is_comment(line := dict(text.body).get(first.line - 1, "")):
        for row in text.split([(first.line - 1, line.lstrip("# "))], strict=False):
            if len(row.cells) == len(first.cells) and not row.numbers and any(map(is_known, row.cells)):
                return row
    return None


def _top(text: TableText, reading: ReadingOptions) -> tuple[Record | None, Record | None, int]:
    """The header, the units, and the line on which the rows start."""
    lines = [row for row in text.split(text.body, strict=False) if row.cells]
    if reading.header and (len(lines) < 2 or lines[0].line != reading.header):
        raise InputError(f"line {reading.header}: expected the header here, and rows below it")
    if not lines:
        raise InputError("there are no rows")
    if reading.header == 0:
        return None, None, lines[0].line
    header = lines.pop(0) if reading.header else None
    start = _first_row(lines, reading)
    above, rows = [row for row in lines[:start] if not _is_rule(row)], lines[start:]
    numeric = sorted({at for row in rows for at in row.numbers})
    header = header or _header(lines[:start], numeric, max(len(row.cells) for row in rows))
    below = [row for row in above if header and row.line > header.line]
    units = below[0] if below and _is_units(below[0], numeric) else None
    for row in above:
        if row is not units and _may_be_row(row, header, numeric, rows):
            raise _faulty(row, header, above, numeric, reading)
    header = header or _written_by_program(text, rows)
    return header, units, max(rows[0].line, header.line + 1 if header else 0)


def read_table(lines: Iterable[str], reading: ReadingOptions) -> SplitTable:
    text = TableText(lines, reading)
    header, units, first = _top(text, reading)
    read = {line for row in (header, units) if row for line in range(row.line, row.last_line + 1)}
    titles, rows = Mentions(), []
    for n, line in text.sample:
        if n >= first or (header and n > header.line and not line.strip(f'" {text.separator}')):
            rows.append((n, line))  # an empty row too, which the notes name
        elif n not in read and any(map(str.isalnum, line)):
            titles.add(f"{n} ({shown(line.strip())})")
    notes = titles.note("Passed over above the table", "line")
    return SplitTable(text.separator, header, units, text.split(chain(rows, text.rest)), notes)
