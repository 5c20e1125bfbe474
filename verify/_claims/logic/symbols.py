"""The symbols that a claim file declares with `given`, and the abbreviations that it makes with `define`."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..._formats.fields import shown
from ..._formats.limits import DIMENSION, at_most
from ..._model.errors import InputError
from ..._symbolic import grammar
from .values import dimension, is_declared

NATURAL = "natural"


class Type(NamedTuple):
    """With its sorts as they are written: `real`, `natural`, `vector`, `vector(N)` or a capitalised word."""

    takes: tuple[str, ...]
    """Empty unless it is a function."""
    gives: str
    is_set: bool
    """Whether it is, or gives, a set of those."""

    @property
    def is_individual(self) -> bool:
        return not (self.takes or self.is_set)


@dataclass(frozen=True)
class Declaration:
    name: str
    type: Type
    place: str


@dataclass(frozen=True)
class Definition:
    name: str
    parameters: tuple[str, ...]
    body: ast.expr
    place: str
    written: str


@dataclass(frozen=True)
class Formula:
    written: str
    tree: ast.expr
    place: str


def read_formula(written: str, place: str) -> Formula:
    return Formula(written, grammar.parse(written, place), place)


def read_sort(written: str, place: str) -> str:
    written = written.strip()
    if axes := dimension(written):
        at_most(axes, DIMENSION, "coordinates", place)
    elif written not in ("real", NATURAL, "vector") and not is_declared(grammar.checked_name(written, place)):
        kinds = "real, natural, vector, vector(N), a capitalised sort, set of SORT, or SORT, SORT -> SORT"
        raise InputError(f"{place}: unknown type {shown(written)}; expected {kinds}")
    return written


def read_declarations(written: str, place: str) -> Iterator[Declaration]:
    """`x, y: real`, `v: vector`, `z: vector(2)`, `A: set of Point` or `f: Point, natural -> real`."""
    at_most(len(written), grammar.LENGTH, "characters", place)
    names, colon, kind = written.partition(":")
    if not colon:
        raise InputError(f"{place}: expected names, a colon and a type, as in 'x, y: real'")
    arguments, arrow, result = (part.strip() for part in kind.rpartition("->"))
    takes = tuple(read_sort(argument, place) for argument in arguments.split(",")) if arrow else ()
    declared = Type(takes, read_sort(result.removeprefix("set of "), place), result.startswith("set of "))
    for name in names.split(","):
        yield Declaration(grammar.checked_name(name.strip(), place), declared, place)


def read_definition(written: str, place: str) -> Definition:
    """`name = …` or `name(a, b) = …`."""
    head, _, body = written.partition("=")
    match grammar.parse(head, place):
        case ast.Name(name):
            return Definition(name, (), grammar.parse(body, place), place, written)
        case ast.Call(ast.Name(name), [_, *_] as parts, []) if all(isinstance(p, ast.Name) for p in parts):
            return Definition(
                name, tuple(map(ast.unparse, parts)), grammar.parse(body, place), place, written
            )
    raise InputError(f"{place}: expected 'name = ...' or 'name(a, b) = ...'")
