"""Claims, what became of them, and the kinds that there are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Protocol, runtime_checkable

from .._formats.fields import is_list, shown
from .._model.describing import assumptions, read
from .._model.errors import InputError
from .._model.problem import Problem

Verdict = Literal["proved", "refuted", "unknown", "vacuous", "stale", "invalid", "blocked"]
Extent = Literal["general", "instance"]
"""Whether a claim is about all values of its symbols, or about one problem."""
Scope = Literal["general", "instance", "argued"]
"""A claim's extent, or `argued` if a step that no machine has checked lies anywhere under it."""


@dataclass(frozen=True)
class Finding:
    """What deciding one claim found. It speaks of that claim alone: the run adds what is inherited."""

    verdict: Verdict
    detail: str
    assumes: tuple[str, ...] = ()
    """The conditions under which the verdict holds, one sentence or formula each."""
    unchecked: tuple[str, ...] = ()
    """The steps to the verdict that no machine has checked. Any of them makes the scope `argued`."""
    extent: Extent | None = None
    """Takes the place of the question's `scope`, where only deciding it can tell."""
    read: tuple[str, ...] = ()
    """For a claim about a problem: what was read of it, and what was passed over."""

    def about(self, problem: Problem, *assumed: str) -> "Finding":
        return replace(self, read=read(problem), assumes=(*assumptions(problem), *assumed))


class Question(Protocol):
    """A claim's content, validated. It must be picklable, and is decided in a worker process."""

    @property
    def scope(self) -> Extent: ...

    def decide(self, update: bool) -> Finding:
        """`update` asks for stored evidence to be made anew."""


class Kind(Protocol):
    """A module. Reading refuses bad input, and solves nothing."""

    @property
    def KEYS(self) -> tuple[str, ...]: ...

    def read(self, fields: Mapping[str, Any], folder: Path) -> Question: ...


@runtime_checkable
class Citing(Protocol):
    """A question whose proof can use what its premises proved."""

    def citing(self, premises: "Sequence[Claim]") -> Question: ...


@dataclass(frozen=True)
class Claim:
    name: str
    path: Path
    kind: str
    statement: str
    expected: Literal["proved", "refuted"]
    question: Question = field(repr=False)
    rests_on: tuple[Path, ...] = ()
    paper: tuple[str, ...] = ()
    """The numbered results that it covers."""
    argued: str | None = None
    """The steps from what the machine checks to the statement, where there are any."""
    time_limit: float | None = None


def words(value: Any, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{place}: expected text, found {shown(value)}")
    return " ".join(value.split())


def texts(value: Any, place: str) -> list[tuple[str, str]]:
    """One text or a list of them, each with its place."""
    if not is_list(value):
        return [(words(value, place), place)]
    return [(words(entry, f"{place}[{i}]"), f"{place}[{i}]") for i, entry in enumerate(value)]


def needed(fields: Mapping[str, Any], key: str) -> Any:
    if key not in fields:
        raise InputError(f"the key {shown(key)} is missing")
    return fields[key]


def file_named(value: Any, place: str, folder: Path) -> Path:
    """Paths are relative to the claim file."""
    if not isinstance(value, str) or not value or "\0" in value:
        raise InputError(f"{place}: expected a file's name, found {shown(value)}")
    return folder / value
