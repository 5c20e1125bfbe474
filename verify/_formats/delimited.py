"""Splits the lines of a table into cells, and finds the separator: rule 1 of "Tables" in docs/problems.md."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .._model.errors import InputError
from .cells import is_missing, is_quantity, split_unit
from .columns import is_known
from .fields import shown
from .limits import COLUMNS, LINE, at_most
from .reading import ONE_COLUMN, SEPARATOR_NAMES, ReadingOptions
from .units import parse_unit, split_name

_STRONG = "\t;|"
"""These never stand inside a number, as a comma and a space may."""
_COLOUR = re.compile(r"#[0-9a-f]{3,8}", re.IGNORECASE)
_BEFORE_COMMENTS = " #`+"
"""A line that opens with anything else is no comment."""
_TRIED = 500
"""Characters of a line on which each separator is tried."""

Line = tuple[int, str]
"""A line's number and text."""


@dataclass(slots=True)
class Record:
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
        """The columns in which it has one, or a colour."""
        return [at for at, cell in enumerate(self.cells) if is_quantity(cell) or _COLOUR.fullmatch(cell)]


def is_comment(line: str) -> bool:
    """`#` then a space or words, a Markdown fence, or a frame. `#,x,y` is a header, and `#N/A` a cell."""
    if (line := line.strip(" "))[:1] not in "#`+":
        return False
    pattern = r"#+ |#$|#(?![0-9a-fA-F]{6}\b)[^\t;|,]*$|```\w*$|\+[-=+]+\+$"
    return re.match(pattern, line) is not None and not is_missing(line)


def split_rows(
    lines: Iterable[Line], separator: str, *, strict: bool = True, framed: bool = False
) -> Iterator[Record]:
    """A comment comes as a row without cells or width. Markdown's rows are `framed`."""
    source, last = iter(lines), 0

    def tidied(count: int, text: str) -> str:
        nonlocal last
        last = count
        if len(text) > COLUMNS:
            at_most(len(text), LINE, "characters", f"line {count}")
            at_most(text.count(separator), COLUMNS, "columns", f"line {count}")
        return re.sub(r"\s{2,}|\t", " ", text.strip()) if separator == " " else text

    def quoted(text: str) -> Iterator[str]:
        """The lines of one row. `csv` asks for another only inside quotes, where nothing is a comment."""
        while True:
            yield re.sub(rf'(?<=") ++(?={re.escape(separator)}|$)', "", text) + "\n"
            if not (line := next(source, None)):
                return
            text = tidied(*line)

    for count, text in source:
        if text[:1] in _BEFORE_COMMENTS and is_comment(text):
            yield Record(count, [], 0, count)
            continue
        text = tidied(count, text).replace("\u200b", "")
        record = text.split(separator)
        if '"' in text:
            try:
                record = next(
                    csv.reader(quoted(text), delimiter=separator, skipinitialspace=True, strict=strict)
                )
            except csv.Error as error:
                cause = (
                    "a cell has too many characters" if "limit" in str(error) else "its quotes do not pair up"
                )
                raise InputError(f"line {count}: {cause}") from None
        if framed and not record[0].strip():
            del record[0]
        cells = list(map(str.strip, record))
        while cells and not cells[-1]:
            cells.pop()
        if not cells and strict and separator == ONE_COLUMN and '"' in text:  # as pandas writes NaN
            raise InputError(f"line {count}: the cell is empty")
        yield Record(count, cells, len(record), last)


def _is_torn(row: Record, text: str, separator: str) -> bool:
    """The spaces in `4 kW`, `- 4` and `0, 4` separate nothing, and nor do the commas in `1,5 2,5`."""
    words = [cell for cell in row.cells if cell.endswith(",") or not is_quantity(cell)]
    if separator != " ":
        return separator == "," and any(re.fullmatch(r"\d+ +[-+]?\d[\d.']*", cell) for cell in words)
    is_one = is_quantity(text) and (row.cells[0] in "+-−–" or split_unit(text)[1] is not None)
    return is_one or any("," in cell and " " not in cell for cell in words)


class _Trial:
    """How well header and rows agree under one separator."""

    def __init__(self, sample: list[Line], separator: str) -> None:
        self.separator, self.has_header = separator, False
        self.rows: list[Record] = []
        """The lines that it splits, and in which it finds a number."""
        self.is_known = False
        """Whether it splits a line into names that are all known, as in `x,y,note`."""
        above: list[Record] = []  # the line of names just above, with units and rules
        known: list[Record] = []
        for count, line in sample:
            text = line[:_TRIED].strip(" ").rstrip()
            row = next(split_rows([(count, text)], separator, strict=False), None)
            if not row or not row.cells:
                continue
            is_split = row.width > 1 and not _is_torn(row, text, separator)
            if (is_split or separator == ONE_COLUMN) and row.numbers:
                self.rows.append(row)
                self.has_header |= any(self._heads(names, row) for names in above + known)
                above = known = []
                continue
            names = [row] if is_split and len(row.cells) > 1 else []
            is_under = all(parse_unit(word) for word in re.findall(r"[\w%°]+", text.replace("_", "")))
            above = above + names if is_under else names
            if names and all(map(is_known, row.cells)):
                known, self.is_known = names, True

    def _heads(self, names: Record, row: Record) -> bool:
        fits = len(names.cells) <= row.width and set(_STRONG).isdisjoint("".join(names.cells))
        return len(names.cells) >= len(row.cells) and (fits or self.separator in _STRONG)

    @property
    def rank(self) -> tuple[bool, bool, int, bool]:
        """A comma between names is no decimal mark, so there it is as sure as a semicolon."""
        is_sure = self.separator in _STRONG or (self.separator == "," and self.has_header)
        only_numbers = all(is_quantity(c) or parse_unit(c) for row in self.rows for c in row.cells)
        return self.has_header, is_sure, len(self.rows), only_numbers


def _two_separators(reading: ReadingOptions, line: int, cause: str, *separators: str) -> InputError:
    names = {sign: name for name, sign in SEPARATOR_NAMES.items()}
    remedy = reading.remedy("separator", *(names.get(sign, sign) for sign in separators))
    return InputError(f"line {line}: {cause}. {remedy}")


def _lone_numbers(sample: list[Line], whole: _Trial, split: _Trial, reading: ReadingOptions) -> str:
    """Without a header that splits, `1,5` and `1 500` may be one number or two."""
    above = [text.strip() for count, text in sample if count < whole.rows[0].line and not is_comment(text)]
    lines = {row.line for row in whole.rows}
    rows = [row for row in split.rows if row.line in lines]
    is_ragged = len(rows) < len(whole.rows)
    if not rows or (above and is_ragged) or (reading.decimal == "," == split.separator):
        return ONE_COLUMN
    zero_padded = [row for row in rows if re.match("0[0-9]", row.cell(1))]
    under_a_name = (above and " " not in above[-1]) or any(
        is_known(t) or split_name(t)[1] for t in above[-3:]
    )
    like_one = (split.separator == " " and rows[0].width == 2) or not rows[0].cells[-1][-1].isdigit()
    is_grouped = any(not row.cells[0].lstrip("+-−").isdigit() for row in rows)
    if is_ragged or zero_padded or under_a_name or like_one or is_grouped:
        row = (zero_padded or rows)[0]
        cause = f"{shown(split.separator.join(row.cells))} is ambiguous: it may be one number or several"
        raise _two_separators(reading, row.line, cause, ONE_COLUMN, split.separator)
    return split.separator


def find_separator(sample: list[Line], reading: ReadingOptions) -> str:
    whole = _Trial(sample, ONE_COLUMN)
    trials = [_Trial(sample, separator) for separator in _STRONG + ", "]
    comma, space = trials[-2:]
    last = max((trial.rows[-1].line for trial in (whole, *trials) if trial.rows), default=0)
    if space.rows and space.rows[-1].line < last:  # then the spaces are those of titles
        trials.remove(space)
    most = max(len(trial.rows) for trial in (whole, *trials))
    likely = [trial for trial in (*trials, whole) if trial.rows and 2 * len(trial.rows) >= most]
    best, *others = sorted(likely, key=lambda trial: trial.rank, reverse=True) or [whole]
    for trial in trials[:4]:  # neither rows that lack a cell nor a `;` in a remark outvote `x,y,note`
        if best in (whole, trial) and trial.is_known:
            return trial.separator
    one_number_each = {row.line for row in best.rows} <= {row.line for row in whole.rows}
    if whole.rows and one_number_each and not best.rank[0] and not best.rank[1]:
        split = best if best is not whole else comma if comma.rows else space
        return _lone_numbers(sample, whole, split, reading)
    for other in others:
        is_surer = other.separator in _STRONG and best.separator not in _STRONG
        if (other.rank == best.rank or is_surer) and len(other.rows) >= len(best.rows):
            if other.has_header and is_surer:
                return other.separator
            cause = "ambiguous: the rows agree under two separators"
            raise _two_separators(reading, best.rows[0].line, cause, best.separator, other.separator)
    return best.separator
