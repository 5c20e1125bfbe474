"""Rules out facets that no step crosses, by one linear program each.

HiGHS maximises a facet's normal over the steps, in floats, and only says which inequalities are tight at
the optimum. The facet is ruled out if, in exact arithmetic, a nonnegative combination of those is the
facet's own inequality or a stronger one (Farkas' lemma). Whatever goes wrong leaves the facet to z3.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import highspy
import numpy as np

from .._geometry.linear import solve_sparse
from .._geometry.vectors import Number, Vector, dot, to_point, to_vector
from .escapes import Escape
from .linear import CONSTANT, Sum, coefficients, is_linear, linear_conjuncts
from .pieces import Inequalities, satisfies
from .solver import solve
from .terms import ZERO, Term, Whole, every, inner, minus

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",  # each program starts from the basis of the one before
    "simplex_strategy": 4,  # primal: only the objective changes, so that basis stays feasible
    # The least that HiGHS takes. The sets that `bound` finds clear their facets by about 1e-9.
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}


@dataclass(frozen=True)
class Crossing:
    """A facet, by its index, that is not ruled out."""

    facet: int
    vertex: Mapping[str, Fraction] | None = None
    """Values of the variables that cross it, and are likely to be a step. Nothing has checked that."""


def _combination(vectors: Sequence[Vector], goal: Vector) -> list[Number] | None:
    """Weights by which the vectors sum to the goal, or None."""
    axes = zip(*vectors, goal, strict=True)
    weights = solve_sparse([({i: c for i, c in enumerate(row) if c}, total) for *row, total in axes])
    return None if weights is None else [weights.get(i, 0) for i in range(len(vectors))]


class _Premises:
    """The linear part of a formula, as inequalities a·v ≤ b, and what follows from them."""

    def __init__(self, formula: Term) -> None:
        self._formula = formula
        sums = list(linear_conjuncts(formula))
        self._variables = list(dict.fromkeys(part for row in sums for part in row if part != CONSTANT))
        self._rows = [self._inequality(row) for row in sums]
        self._highs = highspy.Highs()
        self._loaded = bool(self._variables) and self._load()

    def _inequality(self, excess: Sum) -> tuple[Vector, Number]:
        """Scaled so that the largest entry of a is one."""
        *a, constant = to_vector(excess.get(part, ZERO) for part in (*self._variables, CONSTANT))
        size = max(map(abs, a), default=0) or 1
        return tuple(c / size for c in a), -constant / size

    def _load(self) -> bool:
        highs, width, height = self._highs, len(self._variables), len(self._rows)
        unit = max(abs(b) for _, b in self._rows) or 1  # so that numbers of any size fit into floats
        matrix = np.array([a for a, _ in self._rows], dtype=float)
        limits = np.array([b / unit for _, b in self._rows], dtype=float)
        rows, columns = np.nonzero(matrix)
        starts = np.searchsorted(rows, np.arange(height))
        statuses = [
            *(highs.setOptionValue(option, value) for option, value in _OPTIONS.items()),
            highs.addVars(width, np.full(width, -np.inf), np.full(width, np.inf)),
            highs.addRows(
                height, np.full(height, -np.inf), limits, len(rows), starts, columns, matrix[rows, columns]
            ),
        ]
        return highspy.HighsStatus.kError not in statuses

    def _tight_rows(self, direction: Vector) -> list[tuple[Vector, Number]] | None:
        """The inequalities that stop a point moving in this direction. None if HiGHS finds no optimum."""
        highs, width = self._highs, len(direction)
        statuses = [
            highs.changeColsCost(width, np.arange(width), -np.array(direction, dtype=float)),
            highs.run(),
        ]
        if highspy.HighsStatus.kError in statuses:
            return None
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        at_limit = highspy.HighsBasisStatus.kUpper.value
        basis = zip(self._rows, highs.getBasis().row_status, strict=True)
        return [row for row, status in basis if status.value == at_limit]

    def are_contradictory(self) -> bool:
        """HiGHS only raises the suspicion, and z3 confirms it."""
        suspect = not self._loaded or self._tight_rows((0,) * len(self._variables)) is None
        return suspect and solve(self._formula).status == "unsat"

    def crossing(self, facet: int, excess: Sum) -> Crossing | None:
        """None if the sum is proved to be at most zero."""
        if not (self._loaded and is_linear(excess) and set(excess) <= {*self._variables, CONSTANT}):
            return Crossing(facet)
        normal, limit = self._inequality(excess)
        tight = self._tight_rows(normal)
        if tight is None:
            return Crossing(facet)
        normals, limits = [a for a, _ in tight], tuple(b for _, b in tight)
        weights = _combination(normals, normal)
        if weights is None or any(weight < 0 for weight in weights):
            return Crossing(facet)
        if dot(tuple(weights), limits) <= limit:
            return None
        vertex = _combination(list(zip(*normals, strict=True)), limits)
        if not vertex or any(isinstance(name, Whole) for name in self._variables):  # it may be off the grid
            return Crossing(facet)
        return Crossing(facet, dict(zip(map(str, self._variables), to_point(vertex), strict=True)))


def crossings(escape: Escape, target: Inequalities) -> Iterator[Crossing]:
    """One for each of the target's inequalities, save those that every step of the case is proved to keep."""
    kept_so_far = {i: coefficients(minus(inner(a, escape.end), b)) for i, (a, b) in enumerate(target)}
    for source in escape.sources:
        starts = satisfies(source, escape.start)
        for nearest in escape.choice.conjunctions():
            premises = _Premises(every([starts, escape.conditions, nearest]))
            if premises.are_contradictory():
                continue
            for facet, excess in list(kept_so_far.items()):
                if crossing := premises.crossing(facet, excess):
                    del kept_so_far[facet]
                    yield crossing
