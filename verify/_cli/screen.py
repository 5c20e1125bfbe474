"""Fits text to a terminal's screen."""

import argparse
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator

ROWS, COLUMNS = 24, 100
ENDLESS = sys.maxsize
"""The rows that `--full` allows."""

_WORD = re.compile(r"\S*\([^()]{1,45}\)\S*|\S+")
"""A point such as (1, 2, 3) counts as one."""


def add_full(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("--full", action="store_true", help=f"list {what}, even past one screen")


def width(line: str) -> int:
    """In columns, of which a Chinese character takes two and an accent none."""
    if line.isascii():
        return len(line)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in line)
    return len(line) + wide - sum(bool(unicodedata.combining(c)) for c in line)


def packed(parts: Iterable[str], opening: str = "", indent: str = "  ") -> list[str]:
    """As many parts to a line as fit, with a space between them. No part is broken."""
    lines: list[str] = []
    for part in parts:
        if lines and width(lines[-1]) + 1 + width(part) <= COLUMNS:
            lines[-1] += f" {part}"
        else:
            lines.append((indent if lines else opening) + part)
    return lines


def flowed(text: str, opening: str, indent: str) -> list[str]:
    return packed(_WORD.findall(text), opening, indent)


def wrapped(lines: Iterable[str]) -> Iterator[str]:
    """A line that is too long goes on below, further indented."""
    for line in lines:
        if width(line) <= COLUMNS:
            yield line
        else:
            margin = " " * (len(line) - len(line.lstrip()))
            yield from flowed(line, margin, f"{margin}  ")
