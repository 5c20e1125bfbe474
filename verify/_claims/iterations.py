"""Claims of the kind `iteration`: the paper's method ends on this set, after so many rounds."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from .._evidence.iterating import iterate
from .._formats.numbers import number
from .._model.errors import InputError
from .._model.paper import require_paper_dynamics
from .._model.problem import Problem
from .._model.results import Iteration
from .._model.words import plural
from . import stated_sets
from .bounds import read_problem
from .model import Finding, Verdict
from .stated_sets import StatedSet, read_set

KEYS = ("problem", *stated_sets.KEYS, "iterations")


@dataclass(frozen=True)
class Iterated:
    problem: Problem
    stated: StatedSet
    iterations: int | None
    scope: Literal["instance"] = "instance"

    def decide(self, update: bool) -> Finding:
        result = iterate(self.problem)
        return replace(self._compared(result).about(result.problem or self.problem), assumes=result.assumes)

    def _compared(self, result: Iteration) -> Finding:
        rounds = plural(result.iterations, "iteration")
        if not result.converged:
            return Finding("unknown", f"it has not converged after {rounds}")
        if difference := self.stated.difference(result.region):
            return difference
        verdict: Verdict = "proved" if self.iterations in (None, result.iterations) else "refuted"
        caveat = "; it rounded on the way, so the set need not be minimal" if result.rounded_at else ""
        return Finding(verdict, f"it converges after {rounds}{caveat} (unchecked: the solver's own result)")


def read(fields: Mapping[str, Any], folder: Path) -> Iterated:
    problem = read_problem(fields, folder)
    require_paper_dynamics(problem, "the iteration is")
    rounds = number(fields["iterations"], "iterations") if "iterations" in fields else None
    if rounds is not None and (rounds < 0 or rounds.denominator != 1):
        raise InputError("iterations: expected a whole number")
    return Iterated(problem, read_set(fields, problem.dimension), None if rounds is None else int(rounds))
