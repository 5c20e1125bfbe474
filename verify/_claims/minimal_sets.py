"""Claims of the kind `minimal-set`: `bound` proves that a problem's minimal set has these vertices."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from .._evidence.invariance import certify_set
from .._evidence.solving import bound
from .._formats.numbers import points, same_dimension
from .._model.exact import Vertices, point_text
from .._model.problem import Problem
from .bounds import read_problem
from .model import Finding, needed

KEYS = ("problem", "vertices")


def read_vertices(fields: Mapping[str, Any], problem: Problem) -> Vertices:
    vertices = points(needed(fields, "vertices"), "vertices")
    same_dimension(len(vertices[0]), problem.dimension, "vertices", "the problem")
    return vertices


def other_vertices(found: Vertices, stated: Vertices) -> Finding | None:
    if set(found) == set(stated):
        return None
    return Finding("refuted", f"the vertices are {', '.join(map(point_text, found))}")


@dataclass(frozen=True)
class MinimalSet:
    problem: Problem
    vertices: Vertices
    scope: Literal["instance"] = "instance"

    def decide(self, update: bool) -> Finding:
        result = bound(self.problem)
        if result.status != "exact":
            return Finding("unknown", f"the set is not proved minimal: its status is {result.status}")
        if (second := certify_set(self.problem, result).verdict) != "proved":
            return Finding("unknown", f"the checker accepts the set, but z3's verdict is {second}")
        agreed = Finding("proved", "the checker finds the set minimal, and z3 finds it invariant")
        return other_vertices(result.vertices, self.vertices) or agreed


def read(fields: Mapping[str, Any], folder: Path) -> MinimalSet:
    problem = read_problem(fields, folder)
    return MinimalSet(problem, read_vertices(fields, problem))
