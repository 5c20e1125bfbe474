"""Splits the lines of a table into cells, and finds the separator: rule 1 of "Tables" in docs/problems.md."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, pairwise

from .._model.errors import InputError
from .cells import is_missing, is_quantity, split_unit
from .columns import is_known
from .fields import shown
from .limits import COLUMNS, LINE, LINES, at_most
from .reading import ONE_COLUMN, SEPARATOR_NAMES, ReadingOptions
from .units import parse_unit, split_name

_SAMPLE = 200
"""The lines from which the separator and the header are found."""
_STATED_SEPARATOR = re.compile(r'"?sep=([\t;|, :])"?[\s;,]*', re.IGNORECASE)
_BULLET = re.compile(r"^ *[-–*•] +(?=[^\s;,|])")
_STRONG = "\t;|"
"""These never stand inside a number, as a comma and a space may."""
_COLOUR = re.compile(r"#[0-9a-f]{3,8}", re.IGNORECASE)
_COMMENT = re.compile(r" *(?:#+ |#(?![0-9a-fA-F]{6}\b)[^\t;|,]*$|```\w* *$|\+[-=+]+\+ *$)")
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
    return _COMMENT.match(line) is not None and not is_missing(line.strip(" "))


def _split(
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
        if text[:1] in " #`+" and is_comment(text):  # the first test spares most rows the second
            yield Record(count, [], 0, count)
            continue
        text = tidied(count, text).replace("\u200b", "")
        record = text.split(separator)
        if '"' in text:  # only then is `csv` worth its time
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
        yield Record(count, cells, len(record), last)


def _is_torn(row: Record, separator: str) -> bool:
    """The spaces in `4 kW`, `- 4` and `0, 4` separate nothing, and nor do the commas in `1,5 2,5`."""
    words = [cell for cell in row.cells if cell.endswith(",") or not is_quantity(cell)]
    if separator != " ":
        return separator == "," and any(re.fullmatch(r"\d+ +[-+]?\d[\d.']*", cell) for cell in words)
    text = " ".join(row.cells)
    is_one = is_quantity(text) and (row.cells[0] in "+-−–" or split_unit(text)[1] is not None)
    return is_one or any("," in cell and " " not in cell for cell in words)


class _Trial:
    """How well header and rows agree under one separator."""

    def __init__(self, sample: list[Line], separator: str) -> None:
        self.separator = separator
        # Each line is split by itself, since under a wrong separator a quote may never close.
        lines = [row for line in sample for row in _split([line], separator, strict=False) if row.cells]
        split = [row for row in lines if row.width > 1 and not _is_torn(row, separator)]
        self.rows = {row.line: row for row in (lines if separator == ONE_COLUMN else split) if row.numbers}
        """The lines that it splits, and in which it finds a number."""
        names = {row.line: row.cells for row in split if row.line not in self.rows}
        self.is_known = any(len(cells) > 1 and all(map(is_known, cells)) for cells in names.values())
        """Whether it splits a line into names that are all known, as in `x,y,note`."""
        self.has_header = any(
            above.line in names and row.line in self.rows and self._heads(above, row)
            for above, row in pairwise(lines)
        )

    def _heads(self, names: Record, row: Record) -> bool:
        """Names or units cover the row. A title has commas and spaces too, so there they must fit closely."""
        fits = len(names.cells) <= row.width and set(_STRONG).isdisjoint("".join(names.cells))
        covered = names.width if parse_unit(names.cells[-1]) else len(names.cells)  # a label has no unit
        return covered >= len(row.cells) and (fits or self.separator in _STRONG)

    @property
    def rank(self) -> tuple[bool, bool, int, bool]:
        """A comma between names is no decimal mark, so there it is as sure as a semicolon."""
        is_sure = self.separator in _STRONG or (self.separator == "," and self.has_header)
        only_numbers = all(is_quantity(c) or parse_unit(c) for row in self.rows.values() for c in row.cells)
        return self.has_header, is_sure, len(self.rows), only_numbers


def _two_separators(reading: ReadingOptions, line: int, cause: str, *separators: str) -> InputError:
    names = {sign: name for name, sign in SEPARATOR_NAMES.items()}
    remedy = reading.remedy("separator", *(names.get(sign, sign) for sign in separators))
    return InputError(f"line {line}: {cause}. {remedy}")


def _lone_numbers(sample: list[Line], whole: _Trial, split: _Trial, reading: ReadingOptions) -> str:
    """Without a header that splits, `1,5` and `1 500` may be one number or two."""
    above = [text for count, text in sample if count < min(whole.rows)]
    rows = [row for line, row in split.rows.items() if line in whole.rows]
    is_ragged = len(rows) < len(whole.rows)
    if not rows or (above and is_ragged) or (reading.decimal == "," == split.separator):
        return ONE_COLUMN
    is_named = any(is_known(text) or split_name(text)[1] or " " not in above[-1] for text in above[-3:])
    for row in rows:
        # `1,05`, `1,5 kW`, `1.000,5` and `1 500` are odd ways to write two numbers.
        are_whole = all(re.fullmatch(r"[-+−]?\d+", row.cells[at]) for at in (0, -1))
        is_odd = re.match("0[0-9]", row.cell(1)) or not are_whole or (split.separator, row.width) == (" ", 2)
        if is_ragged or is_named or is_odd:
            cause = f"{shown(split.separator.join(row.cells))} is ambiguous: it may be one number or several"
            raise _two_separators(reading, row.line, cause, ONE_COLUMN, split.separator)
    return split.separator


def _find_separator(lines: list[Line], reading: ReadingOptions) -> str:
    tried = ((count, line[:_TRIED].strip(" ").rstrip()) for count, line in lines if not is_comment(line))
    sample = [(count, text) for count, text in tried if any(map(str.isalnum, text))]
    trials = [_Trial(sample, separator) for separator in (*_STRONG, ",", " ", ONE_COLUMN)]
    comma, space, whole = trials[-3:]
    if max(space.rows, default=0) < max(max(trial.rows, default=0) for trial in trials):
        trials.remove(space)  # rows run to the end, so these spaces are those of titles
    most = max(len(trial.rows) for trial in trials)
    likely = [trial for trial in trials if trial.rows and 2 * len(trial.rows) >= most]
    best, *others = sorted(likely, key=lambda trial: trial.rank, reverse=True) or [whole]
    for trial in trials:  # neither rows that lack a cell nor a `;` in a remark outvote `x,y,note`
        if trial.is_known and best in (whole, trial) and trial is not space:
            return trial.separator
    if best.rows.keys() <= whole.rows.keys() and not best.has_header and best.separator not in _STRONG:
        split = best if best is not whole else comma if comma.rows else space
        return _lone_numbers(sample, whole, split, reading) if whole.rows else ONE_COLUMN
    for other in others:
        is_surer = other.separator in _STRONG and best.separator not in _STRONG
        if (other.rank == best.rank or is_surer) and len(other.rows) >= len(best.rows):
            cause = "ambiguous: the rows agree under two separators"
            raise _two_separators(reading, min(best.rows), cause, best.separator, other.separator)
    return best.separator


def _is_list(sample: list[Line], reading: ReadingOptions) -> bool:
    """Whether the rows open with bullets, which are then no signs."""
    marked = [(count, text) for count, text in sample if _BULLET.match(text)]
    has_bare_row = any(is_quantity(re.split(r"[\s;,|]", text.strip())[0]) for _, text in sample)
    if not marked or has_bare_row or reading.separator:
        return False
    if all(re.match(r"\s*[-–]\s+0*+[.,]?0*+[1-9]", text) for _, text in marked):
        remedy = reading.remedy("separator", "-", "none")
        raise InputError(f"line {marked[0][0]}: ambiguous: the dashes may mark a list, or be signs. {remedy}")
    return True


class TableText:
    """The lines that are not blank, without bullets, and how they split into cells."""

    def __init__(self, text: Iterable[str], reading: ReadingOptions) -> None:
        self.rest: Iterator[Line] = ((count, line) for count, line in enumerate(text, 1) if line.strip())
        self.sample = list(islice(self.rest, _SAMPLE + min(reading.header or 0, LINES)))
        if stated := _STATED_SEPARATOR.fullmatch(self.sample[0][1]) if self.sample else None:
            del self.sample[0]
        if _is_list(self.sample, reading):
            self.rest = ((count, _BULLET.sub("", line)) for count, line in chain(self.sample, self.rest))
            self.sample = list(islice(self.rest, len(self.sample)))
        self.body = [
            (count, line.lstrip("# ") if count == reading.header and is_comment(line) else line)
            for count, line in self.sample
            if count >= (reading.header or 0)
        ]
        """The sample from a stated header on, which may stand in a comment."""
        self.separator = reading.separator or (stated[1] if stated else _find_separator(self.body, reading))
        self._framed = self.separator == "|" and all(t.lstrip()[0] in "|#" for _, t in self.body if "|" in t)

    def split(self, lines: Iterable[Line], *, strict: bool = True) -> Iterator[Record]:
        return _split(lines, self.separator, strict=strict, framed=self._framed)
