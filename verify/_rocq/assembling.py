"""Puts the definition, a theorem, the checker and its evidence into one file."""

import re
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from textwrap import fill

from .statement import WIDTH

_LINE = 100
"""Digits in a numeral."""
_PAGE = 200
"""Numerals in a definition. Rocq's stack grows with the length of a list."""

_STANDARD = re.compile(r"^Require Import (.*)\.\n", re.MULTILINE)
_OWN = re.compile(r"^From Driftproof Require Import (.*)\.$", re.MULTILINE)


@cache
def _source(name: str) -> str:
    return (files(__package__) / "theories" / f"{name}.v").read_text(encoding="utf-8")


def _with_imports(name: str) -> list[str]:
    """A theory, after all that it rests on."""
    imported = (other for line in _OWN.findall(_source(name)) for other in line.split())
    return list(dict.fromkeys([*(own for other in imported for own in _with_imports(other)), name]))


def _module(name: str) -> str:
    """The standard library is imported once for all, as that takes a while."""
    body = _OWN.sub(r"Import \1.", _STANDARD.sub("", _source(name)))
    return f"Module {name}.\n{body}End {name}."


def _pages(digits: str) -> Iterator[str]:
    lines = [f"0x{digits[first : first + _LINE]}" for first in range(0, len(digits), _LINE)]
    for first in range(0, len(lines), _PAGE):
        yield ";\n".join(lines[first : first + _PAGE])


def evidence_text(digits: str) -> str:
    pages = [f"Definition page_{number} := [\n{page}]%line." for number, page in enumerate(_pages(digits))]
    names = "; ".join(f"page_{number}" for number in range(len(pages)))
    whole = fill(f"Definition pages := [{names}].", WIDTH, subsequent_indent="  ")
    return "\n".join(["Module Evidence.", "Import Reading.", *pages, whole, "End Evidence."])


def comment(*paragraphs: str) -> str:
    filled = (fill(own, WIDTH - 3, initial_indent="   ", subsequent_indent="   ") for own in paragraphs)
    return "(* " + "\n\n".join(filled).lstrip() + " *)"


def assembled(heading: str, theorem: str, checker: str, digits: str, proof: str) -> str:
    """`theorem` defines `the_theorem`, and `proof` proves it by `checker` from `Evidence.pages`."""
    _, *others = theories = _with_imports(checker)
    libraries = (
        own for name in theories for line in _STANDARD.findall(_source(name)) for own in line.split()
    )
    sections = [
        heading,
        fill(f"Require Import {' '.join(sorted(set(libraries)))}.", WIDTH),
        _module("Loop"),
        "Import ListNotations Loop.\nOpen Scope Q_scope.",
        theorem,
        comment("Rocq checks all that follows, so only the last lines of the file need to be read."),
        *map(_module, others),
        evidence_text(digits),
        f"Theorem certified : the_theorem.\nProof. {proof} Qed.",
        "Print Assumptions certified.",
    ]
    return "\n\n".join(sections) + "\n"
