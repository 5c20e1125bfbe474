"""A proof as it is written: a statement, with what it cites and the steps that lead to it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..._formats.decoding import located
from ..._formats.documents import read_document
from ..._formats.fields import inside, is_list, keyed, shown
from ..._formats.limits import at_most
from ..._model.errors import InputError
from ..._symbolic.grammar import checked_name
from ..model import file_named, texts, words
from .statements import Statement
from .symbols import (
    NATURAL,
    Declaration,
    Definition,
    Formula,
    Type,
    read_declarations,
    read_definition,
    read_formula,
)

KEYS = ("given", "define", "hypotheses", "conclusion", "induction", "by", "step")
"""Those that a theorem shares with its steps."""
DEPTH = 20
"""Of steps within steps."""


@dataclass(frozen=True)
class ProofStep:
    statement: Statement
    by: tuple[Formula, ...] = ()
    steps: tuple["ProofStep", ...] = ()
    induction: str | None = None
    name: str | None = None
    obtains: bool = False
    """Whether the statement's symbols are claimed to exist, rather than to be arbitrary."""
    place: str = ""


def _listed(fields: Mapping[str, Any], key: str, place: str) -> list[tuple[str, str]]:
    return texts(fields.get(key, []), inside(place, key))


def formulas(fields: Mapping[str, Any], key: str, place: str = "") -> tuple[Formula, ...]:
    return tuple(read_formula(*entry) for entry in _listed(fields, key, place))


def definitions(fields: Mapping[str, Any], key: str, place: str = "") -> tuple[Definition, ...]:
    return tuple(read_definition(*entry) for entry in _listed(fields, key, place))


def _entries(fields: Mapping[str, Any], place: str) -> Iterator[Declaration | Definition]:
    for entry in (*_listed(fields, "given", place), *_listed(fields, "obtain", place)):
        yield from read_declarations(*entry)
    yield from definitions(fields, "define", place)


@dataclass
class Shared:
    """What the files under `use` hold."""

    entries: list[Declaration | Definition] = field(default_factory=list)
    example: list[Definition] = field(default_factory=list)
    _files: set[Path] = field(default_factory=set)

    def read(self, fields: Mapping[str, Any], folder: Path) -> "Shared":
        """Adds the files that `fields` names, each after those that it uses itself, and only once."""
        for name, place in _listed(fields, "use", ""):
            path = file_named(name, place, folder)
            document = read_document(path)
            if path.resolve() in self._files:
                continue
            self._files.add(path.resolve())
            with located(path):
                used = keyed(document, "", ("use", "given", "define", "example"))
                self.read(used, path.parent)
                entries, example = list(_entries(used, "")), definitions(used, "example")
            self.entries += (replace(entry, place=f"{path.name}: {entry.place}") for entry in entries)
            self.example += (replace(entry, place=f"{path.name}: {entry.place}") for entry in example)
        return self


def read_step(
    fields: Mapping[str, Any], place: str = "", shared: tuple[Declaration | Definition, ...] = ()
) -> ProofStep:
    at_most(place.count("."), DEPTH, "levels of steps", "step")
    if not (conclusions := formulas(fields, "conclusion", place)):
        raise InputError(f"{place}: a step needs formulas under 'conclusion'")
    if "obtain" in fields and (clash := {"given", "hypotheses", "induction", "name"} & set(fields)):
        raise InputError(f"{place}: a step with 'obtain' cannot have {shown(min(clash))}")
    entries = (*shared, *_entries(fields, place))
    statement = Statement(entries, formulas(fields, "hypotheses", place), conclusions)
    return ProofStep(
        statement,
        by=formulas(fields, "by", place),
        steps=tuple(_inner_steps(fields.get("step", []), inside(place, "step"))),
        induction=_induction(fields, statement, place),
        name=checked_name(fields["name"], inside(place, "name")) if "name" in fields else None,
        obtains="obtain" in fields,
        place=place,
    )


def _inner_steps(written: Any, place: str) -> Iterator[ProofStep]:
    if not is_list(written):
        raise InputError(f"{place}: expected a list of tables, each headed [[step]], found {shown(written)}")
    for index, table in enumerate(written):
        yield read_step(keyed(table, inside(place, index), (*KEYS, "name", "obtain")), inside(place, index))


def _induction(fields: Mapping[str, Any], statement: Statement, place: str) -> str | None:
    if "induction" not in fields:
        return None
    place = inside(place, "induction")
    name = words(fields["induction"], place)
    declaration = statement.declarations.get(name)
    if declaration is None or declaration.type != Type((), NATURAL, is_set=False):
        raise InputError(f"{place}: {shown(name)} must be given here, as in '{name}: natural'")
    if "step" in fields:
        raise InputError(
            f"{place}: an induction has no steps inside it; make it a step, after those it needs"
        )
    return name
