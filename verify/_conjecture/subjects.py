"""What a search tries to break: readings of the conjecture, or a researcher's own predicate."""

import hashlib
import inspect
import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from .._evidence.solving import bound
from .._model.errors import InputError, InternalError
from .._model.problem import Problem
from .._model.results import Bound
from .examining import examine
from .results import Reading
from .screening import screen

Predicate = Callable[[Problem], bool | None]


def _blamed(error: Exception, problem: Problem) -> str:
    """With the problem, which the user has never seen."""
    return f"{type(error).__name__}: {error}, on {json.dumps(problem.to_json())}"


@dataclass(frozen=True)
class Readings:
    names: tuple[str, ...]
    quick: bool = False
    """Leave undecided what needs the solver."""

    @property
    def identity(self) -> Any:
        return [*self.names, self.quick]

    def outcomes(self, problem: Problem) -> list[str]:
        try:
            return screen(self.names, problem, quick=self.quick)
        except Exception as error:
            raise InternalError(_blamed(error, problem)) from error

    def fails(self, name: str, problem: Problem) -> bool:
        return screen([name], problem, quick=True) == ["fails"]

    def evidence(self, name: str, problem: Problem) -> Iterator[Reading | Bound]:
        reading = None
        for item in examine(problem, [name], solve=True):
            if isinstance(item, Reading):
                reading = item
            yield item
        if reading is None or reading.verdict != "refuted":
            raise InternalError(f"the counterexample to {name} fails its check: {problem.to_json()}")


def _described(value: Any, depth: int = 0) -> str:
    """A function's text, and the values bound in it: all of it that stays the same between two runs."""
    if isinstance(value, partial):
        bound_values = [value.func, *value.args, *sorted(value.keywords.items())]
        return " ".join(_described(each, depth + 1) for each in bound_values)
    if isinstance(value, set | frozenset):
        return str(sorted(map(repr, value)))
    if not inspect.isfunction(value) or depth > 3:
        return re.sub(r" at 0x[0-9a-f]+", "", repr(value))
    code = value.__code__
    text = _described((code.co_code, code.co_consts, code.co_names))
    with suppress(OSError):
        text = inspect.getsource(value)
    outside = inspect.getclosurevars(value)
    used = [*(value.__defaults__ or ()), value.__kwdefaults__, *outside.nonlocals.values()]
    used += [each for _, each in sorted(outside.globals.items()) if not inspect.ismodule(each)]
    return " ".join([value.__qualname__, text, *(_described(each, depth + 1) for each in used)])


@dataclass(frozen=True)
class Question:
    predicate: Predicate
    names: tuple[str, ...] = ("predicate",)

    @property
    def identity(self) -> Any:
        return hashlib.sha256(_described(self.predicate).encode(errors="replace")).hexdigest()

    def outcomes(self, problem: Problem) -> list[str]:
        try:
            answer: Any = self.predicate(problem)
        except InternalError as error:
            raise InternalError(_blamed(error, problem)) from error
        except Exception as error:
            raise InputError(f"the predicate raised {_blamed(error, problem)}") from error
        if answer is None:
            return ["undecided"]
        if type(answer).__name__ not in ("bool", "bool_"):  # NumPy has its own
            raise InputError(f"the predicate must return True, False or None, not a {type(answer).__name__}")
        return ["holds" if answer else "fails"]

    def fails(self, name: str, problem: Problem) -> bool:
        return self.outcomes(problem) == ["fails"]

    def evidence(self, name: str, problem: Problem) -> Iterator[Reading | Bound]:
        yield bound(problem, convex=True)


Subject = Readings | Question
