"""Finds out what kind of thing holds a problem, and hands it to the reader for that kind."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._model.errors import InputError
from .._model.problem import RGB, Problem
from .decoding import FilePath, decode, located, read_bytes, suffix
from .documents import parse_document, syntax_of
from .feasible import FILE_KEYS, FileReader, named_file
from .fields import is_list, keyed, shown
from .keys import PROBLEM_KEYS
from .palettes.binary import read_binary_palette
from .palettes.colours import HEX, css_as_hex
from .palettes.objects import palette_from
from .problems import no_files, problem_from
from .reading import UNSTATED, ReadingOptions

_NEVER_DOCUMENTS = (".csv", ".tsv", ".gpl", ".hex")
_LIKE_COLOURS = "The numbers are read as decimals; if they are hex colours, put # before each."


def _no_table(reading: ReadingOptions) -> InputError:
    return InputError(f"{reading.stated[0]}: it says how to read a table, but this problem has none")


def _from_object(value: Any, read_file: FileReader, reading: ReadingOptions) -> Problem:
    """`reading` holds for each table that the object names, where that does not say otherwise."""
    sources: list[Problem] = []

    def read_source(name: str, own: ReadingOptions) -> Problem:
        sources.append(read_file(name, reading._replace(**{key: getattr(own, key) for key in own.stated})))
        return sources[-1]

    if isinstance(value, Mapping) and "file" in value and set(value).isdisjoint(PROBLEM_KEYS):
        return named_file(keyed(value, "", FILE_KEYS), "", read_source)
    problem = palette_from(value) or problem_from(value, read_source)
    if reading.stated and not sources:
        raise _no_table(reading)
    tabulated = {id(source.sets[name]) for source in sources for name in source.tabulated}
    names = tuple(name for name, feasible in problem.sets.items() if id(feasible) in tabulated)
    return replace(problem, tabulated=names) if names else problem


def parse_problem(
    text: str, extension: str = "", read_file: FileReader = no_files, reading: ReadingOptions = UNSTATED
) -> Problem:
    if not text.strip():
        raise InputError("the file is empty")
    if extension not in _NEVER_DOCUMENTS and (syntax := syntax_of(text, extension)):
        return _from_object(parse_document(text, syntax), read_file, reading)
    from .palettes.text import parse_palette  # JSON and TOML do not pay for loading these
    from .tables import parse_table

    text = css_as_hex(text)
    if palette := parse_palette(text, extension, is_table=bool(reading.stated)):
        if reading.stated:
            raise _no_table(reading)
        return palette
    table = parse_table(text, reading)
    like_colours = table.axes != RGB and all(map(HEX.fullmatch, text.split()))
    return replace(table, notes=(*table.notes, _LIKE_COLOURS)) if like_colours else table


def _from_file(path: FilePath, read_file: FileReader, reading: ReadingOptions) -> Problem:
    data, extension = read_bytes(path), suffix(path)
    palette = read_binary_palette(data, extension)
    if palette and reading.stated:
        raise _no_table(reading)
    return palette or parse_problem(decode(data), extension, read_file, reading)


def _files_in(folder: FilePath) -> FileReader:
    def read_file(name: str, reading: ReadingOptions) -> Problem:
        path = os.path.join(folder or os.curdir, name)
        with located(path):
            return _from_file(path, no_files, reading)

    return read_file


def load(source: Any, folder: FilePath = "", reading: ReadingOptions = UNSTATED) -> Problem:
    """The work of `verify.load`. A set's file is found from the problem's own, or else from `folder`."""
    if isinstance(source, Problem):
        if reading.stated:
            raise _no_table(reading)
        return source
    if isinstance(source, str | os.PathLike):
        with located(source):
            folder = os.path.dirname(source)
            return replace(_from_file(source, _files_in(folder), reading), folder=folder)
    if isinstance(source, Mapping) or is_list(source):
        return _from_object(source, _files_in(folder), reading)
    raise InputError(f"a problem is a path, a mapping or a list of points, not {shown(source)}")
