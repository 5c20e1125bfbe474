"""Claims of the kind `iteration`: the paper's method ends on these vertices, after so many rounds."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from .._evidence.iterating import iterate
from .._formats.numbers import number
from .._model.errors import InputError
from .._model.exact import Vertices
from .._model.problem import Problem
from .bounds import read_problem
from .minimal_sets import other_vertices, read_vertices
from .model import Finding

KEYS = ("problem", "vertices", "iterations")


@dataclass(frozen=True)
class Iterated:
    problem: Problem
    vertices: Vertices
    iterations: int | None
    scope: Literal["instance"] = "instance"

    def decide(self, update: bool) -> Finding:
        result = iterate(self.problem)
        if not result.converged:
            return Finding("unknown", f"it has not converged after {result.iterations} iterations")
        as_stated = self.iterations in (None, result.iterations)
        ending = Finding(
            "proved" if as_stated else "refuted", f"it converges after {result.iterations} iterations"
        )
        return other_vertices(result.region.vertices, self.vertices) or ending


def read(fields: Mapping[str, Any], folder: Path) -> Iterated:
    problem = read_problem(fields, folder)
    rounds = number(fields["iterations"], "iterations") if "iterations" in fields else None
    if rounds is not None and (rounds < 0 or rounds.denominator != 1):
        raise InputError("iterations: expected a whole number")
    return Iterated(problem, read_vertices(fields, problem), None if rounds is None else int(rounds))
