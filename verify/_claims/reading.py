"""Reads claim files, and links each to its premises. They are data: nothing in them is run."""

import os
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._formats.decoding import located
from .._formats.documents import read_document
from .._formats.fields import keyed, one_of, shown, suggestion, table
from .._model.errors import InputError
from .._runtime.deadline import checked_seconds
from .model import Citing, Claim, Kind, file_named, texts, words

SUFFIX = ".claim.toml"
KINDS = ("bound", "minimal-set", "iteration", "formula", "theorem", "conjecture")
_KEYS = ("kind", "statement", "expected", "rests_on", "paper", "argued", "time_limit")


KindNamed = Callable[[str], Kind]
"""Gives one of the `KINDS`. It is handed in, because a `conjecture` claim reads theorems itself."""


def _choice(value: Any, place: str, options: Collection[str]) -> Any:
    return one_of(words(value, place).casefold(), place, options)


def _premise(name: str, place: str, folder: Path) -> Path:
    path = file_named(name if name.endswith(".toml") else name + SUFFIX, place, folder)
    if not os.path.isfile(path):
        nearby = [p.name.removesuffix(SUFFIX) for p in sorted(folder.glob("*" + SUFFIX))]
        raise InputError(
            f"{place}: there is no claim {shown(name)} beside this one; {suggestion(name, nearby)}"
        )
    return path.resolve()


def _read_claim(path: Path, kind_named: KindNamed) -> Claim:
    document = read_document(path)
    with located(path):
        loose = {str(key).strip().casefold(): value for key, value in table(document, "top level").items()}
        kind_name = _choice(loose.get("kind", "bound"), "kind", KINDS)
        kind, folder = kind_named(kind_name), path.parent
        fields = keyed(document, "", (*_KEYS, *kind.KEYS))
        return Claim(
            name=path.name.removesuffix(SUFFIX).removesuffix(".toml"),
            path=path,
            kind=kind_name,
            statement=words(fields.get("statement", ""), "statement"),
            expected=_choice(fields.get("expected", "proved"), "expected", ("proved", "refuted")),
            question=kind.read({key: fields[key] for key in kind.KEYS if key in fields}, folder),
            rests_on=tuple(
                _premise(*entry, folder) for entry in texts(fields.get("rests_on", []), "rests_on")
            ),
            paper=tuple(label for label, _ in texts(fields.get("paper", []), "paper")),
            argued=words(fields["argued"], "argued") if "argued" in fields else None,
            time_limit=checked_seconds(fields.get("time_limit")),
        )


def _linked(claim: Claim, claims: Mapping[Path, Claim]) -> Claim:
    """Hands a claim the very premises that the run will decide."""
    if not isinstance(claim.question, Citing):
        return claim
    with located(claim.path):
        premises = [claims[path] for path in dict.fromkeys(claim.rests_on)]
        return replace(claim, question=claim.question.citing(premises))


def read_claims(paths: Iterable[Path], kind_named: KindNamed) -> Mapping[Path, Claim]:
    """The claims in these files, and all that they rest on, by resolved path."""
    waiting = list(paths)
    claims: dict[Path, Claim] = {}
    for path in waiting:  # it grows as premises turn up
        if (key := Path(os.path.realpath(path))) not in claims:
            claims[key] = _read_claim(path, kind_named)
            waiting += claims[key].rests_on
    claims = {path: _linked(claim, claims) for path, claim in claims.items()}
    uses = Counter(claim.name for claim in claims.values())
    root = os.path.commonpath([path.parent for path in claims])
    return {
        path: replace(claim, name=str(path.relative_to(root)).removesuffix(SUFFIX))
        if uses[claim.name] > 1
        else claim
        for path, claim in claims.items()
    }
