"""Reads the set that `certify --set` is asked about."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from .._model.errors import InputError
from .._model.exact import Point, Vertices
from .cdd import Inequalities, is_cdd, parse_cdd
from .decoding import located, read_text, suffix
from .documents import parse_document, syntax_of
from .feasible import distinct
from .fields import closest, entries, inside, is_list, keyed, shown, table
from .limits import COMPUTED, DIMENSION, POINTS
from .numbers import number, numbers, point, points, same_dimension

_KEYS = ("pieces", "vertices", "inequalities", "A", "b", "modes")
_MISSPELT = 0.75
"""A key this like one of those is taken for a misspelling of it, and refused."""


@dataclass(frozen=True)
class Candidate:
    """The union of the hulls of `pieces`, or the solutions of `inequalities`; neither if only `modes`."""

    pieces: tuple[Vertices, ...] = ()
    inequalities: Inequalities | None = None
    """Rows (a, b), each meaning a·x ≤ b."""
    modes: Mapping[str, "Candidate"] = field(default_factory=dict)


def read_vertices(value: Any, place: str, dimension: int) -> Vertices:
    found = distinct(value, place, digits=COMPUTED.digits)
    same_dimension(len(found[0]), dimension, place, "the problem")
    return found


def read_pieces(value: Any, place: str, dimension: int) -> tuple[Vertices, ...]:
    pieces = entries(value, place, "pieces", limit=POINTS)
    return tuple(read_vertices(piece, f"{place}[{i}]", dimension) for i, piece in enumerate(pieces))


def _row(value: Any, place: str, dimension: int) -> tuple[Point, Fraction]:
    if isinstance(value, Mapping):
        given = keyed(value, place, ("a", "b"), required=True)
        normal = point(given["a"], f"{place}.a", digits=COMPUTED.digits)
        same_dimension(len(normal), dimension, f"{place}.a", "the problem")
        return normal, number(given["b"], f"{place}.b", digits=COMPUTED.digits)
    row = numbers(value, place, "numbers", DIMENSION + 1, digits=COMPUTED.digits)
    if len(row) != dimension + 1:
        raise InputError(
            f"{place}: expected {dimension + 1} numbers (a, then b, for a·x ≤ b), found {len(row)}"
        )
    return row[:-1], row[-1]


def _inequalities(value: Any, place: str, dimension: int) -> Inequalities:
    if not isinstance(value, Mapping):
        rows = entries(value, place, "inequalities", limit=POINTS)
        return tuple(_row(row, f"{place}[{i}]", dimension) for i, row in enumerate(rows))
    given = keyed(value, place, ("A", "b"), required=True)
    normals = points(given["A"], inside(place, "A"), digits=COMPUTED.digits)
    same_dimension(len(normals[0]), dimension, inside(place, "A"), "the problem")
    offsets = numbers(given["b"], inside(place, "b"), "numbers", POINTS, digits=COMPUTED.digits)
    if len(normals) != len(offsets):
        raise InputError(f"{inside(place, 'b')}: {len(offsets)} numbers for the {len(normals)} rows of A")
    return tuple(zip(normals, offsets, strict=True))


def _relevant(value: Any, place: str) -> dict[str, Any]:
    """Our keys among those of a command's output. One that is nearly ours is a misspelling."""
    written = table(value, place or "top level")
    return keyed(
        {k: v for k, v in written.items() if closest(str(k).strip(), _KEYS, _MISSPELT)}, place, _KEYS
    )


def _candidate(value: Any, place: str, dimension: int) -> Candidate:
    if is_list(value):
        return Candidate((read_vertices(value, place or "vertices", dimension),))
    given, where = _relevant(value, place), place or "top level"
    modes = {}
    if "modes" in given and place:
        raise InputError(f"{place}: a mode cannot have modes")
    for name, entry in table(given.pop("modes", {}), "modes").items():
        if str(name) in modes:
            raise InputError(f"modes: duplicate key {shown(str(name))}")
        modes[str(name)] = _candidate(entry, inside("modes", str(name)), dimension)
    if value.get("round_sets"):
        raise InputError(f"{inside(place, 'round_sets')}: a candidate is made of polytopes, and is not round")
    forms = [keys for keys in ({"pieces", "vertices"}, {"inequalities"}, {"A", "b"}) if keys & set(given)]
    if len(forms) > 1:
        raise InputError(
            f"{where}: the set is given twice, by {' and '.join(map(repr, given))}; keep one form"
        )
    if "pieces" in given:
        return Candidate(read_pieces(given["pieces"], inside(place, "pieces"), dimension), None, modes)
    if "vertices" in given:
        return Candidate(
            (read_vertices(given["vertices"], inside(place, "vertices"), dimension),), None, modes
        )
    if "inequalities" in given:
        return Candidate(
            (), _inequalities(given["inequalities"], inside(place, "inequalities"), dimension), modes
        )
    if given:
        return Candidate((), _inequalities(given, place, dimension), modes)
    if not modes:
        raise InputError(f"{where}: there is no set here; expected 'vertices', 'pieces' or 'inequalities'")
    return Candidate(modes=modes)


def parse_candidate(text: str, extension: str, dimension: int) -> Candidate:
    if is_cdd(text, extension):
        vertices, inequalities = parse_cdd(text, extension, dimension)
        return Candidate((vertices,)) if vertices else Candidate(inequalities=inequalities)
    syntax = syntax_of(text, extension)
    if syntax is None:
        raise InputError("expected JSON, TOML, or a cdd .ine or .ext file")
    return _candidate(parse_document(text, syntax, COMPUTED), "", dimension)


def read_candidate(source: Any, dimension: int) -> Candidate:
    """From a path, `-`, a mapping or a list of vertices."""
    if not isinstance(source, str | os.PathLike):
        return _candidate(source, "", dimension)
    with located(source):
        return parse_candidate(read_text(source, COMPUTED.size), suffix(source), dimension)
