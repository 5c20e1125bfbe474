"""What a search tries to break: readings of the conjecture, or a researcher's own predicate."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from .._model.errors import InputError, InternalError
from .._model.problem import Problem
from .._model.results import Bound
from .examining import examine
from .fingerprint import fingerprint
from .results import Counterexample, Reading
from .screening import screen
from .solving import minimal_set

Predicate = Callable[[Problem], bool | None]


class Subject(Protocol):
    @property
    def names(self) -> tuple[str, ...]:
        """Of the statements that it tests."""

    @property
    def identity(self) -> Any:
        """JSON that tells it from other subjects, in a journal."""

    def outcomes(self, problem: Problem) -> list[str]:
        """For each statement: holds, fails, vacuous or undecided."""

    def fails(self, name: str, problem: Problem) -> bool:
        """The test that shrinking repeats many times."""

    def evidence(self, name: str, problem: Problem) -> Iterator[Reading | Bound]:
        """For a problem on which the statement fails."""

    def is_confirmed(self, found: Counterexample) -> bool:
        """Whether a failure has enough evidence to be reported."""


def _with_problem(error: Exception, problem: Problem) -> str:
    """The user has never seen the problem, so the message spells it out."""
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
            raise InternalError(_with_problem(error, problem)) from error

    def fails(self, name: str, problem: Problem) -> bool:
        return screen([name], problem, quick=True) == ["fails"]

    def evidence(self, name: str, problem: Problem) -> Iterator[Reading | Bound]:
        verdict = None
        for item in examine(problem, [name], solve=True):
            if isinstance(item, Reading):
                verdict = item.verdict
            yield item
        if verdict != "refuted":
            raise InternalError(f"the counterexample to {name} fails its check: {problem.to_json()}")

    def is_confirmed(self, found: Counterexample) -> bool:
        return found.reading is not None and found.reading.verdict == "refuted"


@dataclass(frozen=True)
class UserPredicate:
    predicate: Predicate
    names: tuple[str, ...] = ("predicate",)

    @property
    def identity(self) -> Any:
        return fingerprint(self.predicate)

    def outcomes(self, problem: Problem) -> list[str]:
        try:
            answer: Any = self.predicate(problem)
        except InternalError as error:
            raise InternalError(_with_problem(error, problem)) from error
        except Exception as error:
            raise InputError(f"the predicate raised {_with_problem(error, problem)}") from error
        if answer is None:
            return ["undecided"]
        if type(answer).__name__ not in ("bool", "bool_"):  # NumPy has its own
            raise InputError(f"the predicate must return True, False or None, not a {type(answer).__name__}")
        return ["holds" if answer else "fails"]

    def fails(self, name: str, problem: Problem) -> bool:
        return self.outcomes(problem) == ["fails"]

    def evidence(self, name: str, problem: Problem) -> Iterator[Reading | Bound]:
        yield minimal_set(problem)

    def is_confirmed(self, found: Counterexample) -> bool:
        """The predicate is trusted."""
        return True
