"""Keeps outputs from replacing the files that a piece of work has read.

A piece of work is a command, or a call of a public function. Readers report each file to `note_input`, and
writers ask `refuse_input`. A result remembers its inputs, so that a later call that is handed the result
spares them too. Work on something else is free to replace them.
"""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import ParamSpec, TypeVar

from .._model.display import Displayed
from .._model.errors import InputError
from .._model.problem import Problem

P = ParamSpec("P")
R = TypeVar("R")

_REMEMBERED = "_inputs"
"""The attribute of a result. It is no field, so it takes no part in comparing or printing."""
_DEEPEST_RESULT = 4
"""As in `conjecture.readings[name].counterexample.bound.problem`."""
_inputs: ContextVar[set[str] | None] = ContextVar("inputs", default=None)
"""Paths with their links resolved. A worker inherits them, but what it adds stays with it."""


@contextmanager
def piece_of_work() -> Iterator[set[str]]:
    """Gives the inputs so far. Inside another piece of work, it is part of that one."""
    outer = _inputs.get()
    inputs = set() if outer is None else outer
    token = _inputs.set(inputs)
    try:
        yield inputs
    finally:
        _inputs.reset(token)


def note_input(source: object) -> None:
    """A file that is read, now or later. Anything but a path is passed over, as it names no file."""
    inputs = _inputs.get()
    if inputs is not None and isinstance(source, str | os.PathLike) and "\0" not in os.fsdecode(source):
        inputs.add(os.path.realpath("/dev/stdin" if source == "-" else source))


def _is_hard_link(found: os.stat_result, other: str) -> bool:
    return os.path.exists(other) and os.path.samestat(found, os.stat(other))


def refuse_input(path: str | os.PathLike[str], others: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Refuses to let an output take the place of an input, or of one of `others`, under whatever name."""
    real = os.path.realpath(path)
    found = os.stat(real) if os.path.exists(real) else None
    if path == "-" or (found and not stat.S_ISREG(found.st_mode)):
        return  # writing to a terminal or a pipe replaces nothing
    has_hard_links = found is not None and found.st_nlink > 1
    for other in (*(_inputs.get() or ()), *map(os.path.realpath, others)):
        if other == real or (found and has_hard_links and _is_hard_link(found, other)):
            raise InputError(f"{path}: that would overwrite an input file: this run already uses {other}")


def _records(field: object) -> Iterable[object]:
    """The dataclasses that a field holds. Its first entry tells, as lists of numbers can be long."""
    entries = list(field.values()) if isinstance(field, dict) else field
    if not isinstance(entries, tuple | list):
        entries = [field]
    return filter(is_dataclass, entries) if entries and is_dataclass(entries[0]) else ()


def _remember(value: object, inputs: frozenset[str], depth: int = 0) -> None:
    """In a problem or a result, and in those that it holds, such as the results in a sweep's rows."""
    if isinstance(value, Problem | Displayed):
        vars(value).setdefault(_REMEMBERED, inputs)  # a problem that was handed in keeps its own
    if depth < _DEEPEST_RESULT and is_dataclass(value) and not isinstance(value, Problem):
        for field in fields(value):
            for record in _records(getattr(value, field.name)):
                _remember(record, inputs, depth + 1)


def sparing_inputs(function: Callable[P, R]) -> Callable[P, R]:
    """Makes a public function a piece of work, whose inputs begin with those of its arguments."""

    @wraps(function)
    def call(*arguments: P.args, **options: P.kwargs) -> R:
        with piece_of_work() as inputs:
            for argument in (*arguments, *options.values()):
                inputs.update(getattr(argument, _REMEMBERED, ()))
            result = function(*arguments, **options)
        _remember(result, frozenset(inputs))
        return result

    return call
