"""Lays out an answer as lines that fit a screen. What must be said stays, and listings get what is left."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from .._model.words import printable
from .answer import (
    COLUMNS,
    ROWS,
    Answer,
    Hint,
    Indented,
    Labelled,
    Part,
    Phrases,
    Shrinkable,
    Tabular,
    Text,
    Verbatim,
)

_INDENT = "  "
_WORD = re.compile(r"\S*\([^()]{1,45}\)\S*|\S+")
"""A point such as (1, 2, 3) counts as one."""
_MOST_APART = 4
"""Sentences of context that would take more lines than this, each on its own, run on as a paragraph."""


def width(line: str) -> int:
    """In columns, of which a Chinese character takes two and an accent none."""
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in line)


def _flowed(phrases: Iterable[str], opening: str, margin: str) -> Iterator[str]:
    """As many phrases to a line as fit. Only one that is longer than a line is broken."""
    line, gap = opening, ""
    for phrase in map(printable, phrases):
        for word in [phrase] if width(margin + phrase) <= COLUMNS else _WORD.findall(phrase):
            if gap and width(line + gap + word) > COLUMNS:
                yield line
                line, gap = margin, ""
            line, gap = line + gap + word, " "
    if gap:
        yield line


def _aligned(table: Tabular, margin: str) -> Iterator[str]:
    rows = [list(map(printable, row)) for row in (table.heading, *table.rows) if row]
    needed = (max(map(width, column)) for column in zip(*rows, strict=True))
    widths = list(map(max, zip_longest(needed, table.widths, fillvalue=0)))
    remarks = [()] * bool(table.heading) + list(table.remarks)
    for row, below in zip_longest(rows, remarks, fillvalue=()):
        cells = (cell + " " * (room - width(cell)) for cell, room in zip(row, widths, strict=True) if room)
        yield (margin + (" " * table.gap).join(cells)).rstrip()
        yield from (margin + " " * (widths[0] + table.gap) + _INDENT + printable(line) for line in below)


@dataclass(frozen=True)
class Terminal:
    full: bool = False
    """Whether everything is shown whole, however long it is."""
    has_flags: bool = True
    """Whether the reader has a command line."""
    _rows_left: int | None = None
    """For the part that gives way. It is left out while the others are counted."""

    def lines(self, answer: Answer) -> list[str]:
        parts = [answer.headline, Indented(self._context(answer)), *answer.parts]
        rows_left = ROWS - len(list(self.laid_out(parts)))
        return list(replace(self, _rows_left=rows_left).laid_out(parts))

    def lines_of_files(self, answers: Iterable[tuple[str, Answer | None]]) -> Iterator[str]:
        """Each file's answer under its name. A file without one has had its error on standard error."""
        for path, answer in answers:
            yield f"{path}:"
            yield from (_INDENT + line for line in (self.lines(answer) if answer else ["error"]))

    def _context(self, answer: Answer) -> Iterator[Labelled]:
        column = len("assumes: ")
        for label, (first, *others) in answer.context(whole=self.full).items():
            yield Labelled(label, first, column)
            apart = [Labelled("", sentence, column) for sentence in others]
            is_short = len(list(self.laid_out(apart, _INDENT))) <= _MOST_APART
            yield from apart if is_short else [Labelled("", " ".join(others), column)]

    def _phrases(self, text: Text) -> Sequence[str]:
        if isinstance(text, Hint):
            return [text.words] if self.has_flags else [text.otherwise] * bool(text.otherwise)
        return text if isinstance(text, Phrases) else [text] * bool(text)

    def _fitted(self, part: Shrinkable, rows: int, margin: str) -> Sequence[Part]:
        """The longest form that takes no more than so many rows."""
        whole = list(islice(part.whole(), max(rows, 0) + 1))
        lines = list(islice(self.laid_out(whole, margin), max(rows, 0) + 1))
        if len(lines) <= rows and all(width(line) <= COLUMNS for line in lines):
            return whole
        fitting = (form for form in part.shorter if len(list(self.laid_out(form, margin))) <= rows)
        return next(fitting, part.shorter[-1])

    def _shown(self, part: Shrinkable, margin: str) -> Iterable[Part]:
        rows = self._rows_left if part.gives_way else part.most
        if rows is None:
            return ()
        return part.whole() if self.full else self._fitted(part, min(rows, part.most), margin)

    def laid_out(self, parts: Iterable[Part], margin: str = "") -> Iterator[str]:
        for part in parts:
            match part:
                case Shrinkable():
                    yield from self.laid_out(self._shown(part, margin), margin)
                case Indented():
                    yield from self.laid_out(part.parts, margin + _INDENT)
                case Tabular():
                    yield from (
                        self.laid_out(part.in_words, margin) if part.in_words else _aligned(part, margin)
                    )
                case Labelled():
                    opening = margin + (part.label and f"{part.label} ").ljust(part.column)
                    yield from _flowed(self._phrases(part.text), opening, " " * len(opening))
                case Verbatim():
                    yield margin + printable(part)
                case _:
                    yield from _flowed(self._phrases(part), margin, margin + _INDENT)
