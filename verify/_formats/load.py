"""Finds out what kind of thing holds a problem, and hands it to the reader for that kind."""

import os
from collections.abc import Mapping
from typing import Any

from .._model.errors import InputError
from .._model.problem import Problem
from .decoding import located, read_text, suffix
from .documents import parse_document, syntax_of
from .fields import is_list, shown
from .problems import problem_from


def parse_problem(text: str, extension: str = "") -> Problem:
    if not text.strip():
        raise InputError("the file is empty")
    if extension not in (".csv", ".tsv", ".gpl", ".hex") and (syntax := syntax_of(text, extension)):
        return problem_from(parse_document(text, syntax))
    from .palettes import parse_palette
    from .tables import parse_table

    return parse_palette(text, extension) or parse_table(text)


def load(source: Any) -> Problem:
    """The work of `verify.load`."""
    if isinstance(source, Problem):
        return source
    if isinstance(source, str | os.PathLike):
        with located(source):
            return parse_problem(read_text(source), suffix(source))
    if isinstance(source, Mapping) or is_list(source):
        return problem_from(source)
    raise InputError(f"a problem is a path, a mapping or a list of points, not {shown(source)}")
