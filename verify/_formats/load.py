"""Finds out what kind of thing holds a problem, and hands it to the reader for that kind."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._model.errors import InputError
from .._model.problem import Problem
from .decoding import FilePath, decode, label, located, read_bytes, suffix
from .documents import parse_document, syntax_of
from .feasible import FileReader
from .fields import is_list, shown
from .palettes.binary import read_binary_palette
from .palettes.colours import HEX
from .palettes.objects import palette_from
from .problems import no_files, problem_from

_NEVER_DOCUMENTS = (".csv", ".tsv", ".gpl", ".hex")
_LIKE_COLOURS = "The numbers are read as decimals; if they are hex colours, put # before each."


def _from_object(value: Any, read_file: FileReader) -> Problem:
    return palette_from(value) or problem_from(value, read_file)


def parse_problem(text: str, extension: str = "", read_file: FileReader = no_files) -> Problem:
    if not text.strip():
        raise InputError("the file is empty")
    if extension not in _NEVER_DOCUMENTS and (syntax := syntax_of(text, extension)):
        return _from_object(parse_document(text, syntax), read_file)
    from .palettes.text import parse_palette  # JSON and TOML do not pay for loading these
    from .tables import parse_table

    if palette := parse_palette(text, extension):
        return palette
    table = parse_table(text)
    like_colours = all(map(HEX.fullmatch, text.split()))
    return replace(table, notes=(*table.notes, _LIKE_COLOURS)) if like_colours else table


def _from_file(path: FilePath, read_file: FileReader) -> Problem:
    data, extension = read_bytes(path), suffix(path)
    palette = read_binary_palette(data, extension)
    return palette or parse_problem(decode(data, label(path)), extension, read_file)


def _files_in(folder: FilePath) -> FileReader:
    def read_file(name: str) -> Problem:
        path = os.path.join(folder or os.curdir, name)
        with located(path):
            return _from_file(path, no_files)

    return read_file


def load(source: Any, folder: FilePath = "") -> Problem:
    """The work of `verify.load`. A set's file is found from the problem's own, or else from `folder`."""
    if isinstance(source, Problem):
        return source
    if isinstance(source, str | os.PathLike):
        with located(source):
            return _from_file(source, _files_in(os.path.dirname(source)))
    if isinstance(source, Mapping) or is_list(source):
        return _from_object(source, _files_in(folder))
    raise InputError(f"a problem is a path, a mapping or a list of points, not {shown(source)}")
