"""Sparse linear programs: solved in floats by HiGHS, and then exactly from its last basis.

A program is written down once, by code that works on NumPy arrays of floats and of rationals alike.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from ..._geometry.linear import solve_sparse
from ..._geometry.vectors import Number, rational
from ..._model.errors import InternalError
from ..effort import Effort
from .batch import Floats, Indices
from .frame import to_floats

Array = NDArray[Any]
"""Of floats, or of rationals."""

Term = tuple[Indices, Array]
"""Some variables, and a matrix with a column for each of them."""

_OPTIONS = {
    "output_flag": False,
    "solver": "simplex",
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,  # the programs are written in well-scaled units
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
    "simplex_iteration_limit": 50_000,
}
_NO_MAXIMUM = (
    highspy.HighsModelStatus.kInfeasible,
    highspy.HighsModelStatus.kUnbounded,
    highspy.HighsModelStatus.kUnboundedOrInfeasible,
)
_LARGEST_ENTRY = 1e9
"""A row with a larger number is scaled down to this, as HiGHS refuses 1e15."""
_FAR_GUARD = 1e5
"""An inequality with a larger entry, such as a wide clamp, is scaled to 1, or its noise hides the rest."""
_SECONDS_A_CALL, _SECONDS_A_ROW = 1e-3, 1.5e-5
"""What `Effort` charges for a program, building it included."""


class Basis(NamedTuple):
    columns: list[int]
    """The variables that may differ from zero."""
    rows: list[int]
    """The rows that hold with equality, and so fix those variables."""


class Program:
    """Each row says that a sum of terms is at most a limit, or is equal to it."""

    def __init__(self) -> None:
        self._signed: list[bool] = []
        self._blocks: list[tuple[Indices, Array]] = []
        self._limits: list[Array] = []
        self._equal: list[bool] = []
        self._narrowed: list[bool] = []

    def variables(self, count: int, *, signed: bool) -> Indices:
        """New variables, which are free if `signed` and otherwise not negative."""
        self._signed += [signed] * count
        return np.arange(len(self._signed) - count, len(self._signed))

    def require(
        self, terms: Sequence[Term], limits: Array, *, equal: bool = False, narrowed: Array | None = None
    ) -> None:
        if not len(limits):
            return
        self._narrowed += [False] * len(limits) if narrowed is None else list(map(bool, narrowed))
        columns = np.concatenate([variables for variables, _ in terms])
        matrix = np.hstack([part for _, part in terms])
        distinct, places = np.unique(columns, return_inverse=True)
        if len(distinct) < len(columns):
            merged = np.zeros((len(limits), len(distinct)), dtype=matrix.dtype)
            np.add.at(merged.T, places, matrix.T)
            columns, matrix = distinct, merged
        self._blocks.append((columns, matrix))
        self._limits.append(limits)
        self._equal += [equal] * len(limits)

    @property
    def row_count(self) -> int:
        return len(self._equal)

    def solver(self, effort: Effort) -> "Solver":
        columns, values, sizes = [], [], []
        for variables, matrix in self._blocks:
            floats = to_floats(matrix)
            rows, places = np.nonzero(floats)
            columns.append(variables[places])
            values.append(floats[rows, places])
            sizes.append(np.bincount(rows, minlength=len(matrix)))
        upper = to_floats(np.concatenate(self._limits))
        entries, owners = np.concatenate(values), np.repeat(np.arange(len(upper)), np.concatenate(sizes))
        largest = np.zeros(len(upper))
        np.maximum.at(largest, owners, np.abs(entries))
        is_far_guard = (largest > _FAR_GUARD) & ~np.array(self._equal)
        divisors = np.maximum(
            np.maximum(largest, np.abs(upper)) / _LARGEST_ENTRY, np.where(is_far_guard, largest, 1)
        )
        upper /= divisors
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(self._signed), len(upper)
        model.col_cost_ = np.zeros(len(self._signed))
        model.col_lower_ = np.where(self._signed, -np.inf, 0)
        model.col_upper_ = np.full(len(self._signed), np.inf)
        model.row_lower_, model.row_upper_ = np.where(self._equal, upper, -np.inf), upper
        model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        model.a_matrix_.start_ = np.concatenate([[0], np.cumsum(np.concatenate(sizes))])
        model.a_matrix_.index_, model.a_matrix_.value_ = np.concatenate(columns), entries / divisors[owners]
        return Solver(model, divisors, effort)

    def exact_solution(self, basis: Basis, slack: Number) -> Array | None:
        """The point that a basis stands for in a program of rationals, if it meets every row exactly.

        Rows that were narrowed by a margin may be off by that `slack`.
        """
        rows = [(variables, row) for variables, matrix in self._blocks for row in matrix]
        limits, basic = np.concatenate(self._limits), set(basis.columns)
        equations = [
            (
                {v: c for v, c in zip(rows[i][0].tolist(), rows[i][1], strict=True) if c and v in basic},
                limits[i],
            )
            for i in basis.rows
        ]
        if (found := solve_sparse(equations)) is None:
            return None
        point = np.array([found.get(v, rational(0)) for v in range(len(self._signed))], dtype=object)
        if any(value < 0 and not self._signed[v] for v, value in found.items()):
            return None
        sums: list[Number] = []
        for variables, matrix in self._blocks:
            used = np.flatnonzero(point[variables])
            sums += list(matrix[:, used] @ point[variables[used]]) if len(used) else [0] * len(matrix)
        met = (
            total == limit if equal else total <= limit + slack * narrowed
            for total, limit, equal, narrowed in zip(sums, limits, self._equal, self._narrowed, strict=True)
        )
        return point if all(met) else None


class Solver:
    """One program in HiGHS. Each objective starts from the basis of the one before."""

    def __init__(self, model: Any, divisors: Floats, effort: Effort) -> None:
        """`divisors` are what the rows of the model were divided by."""
        self._highs, self._size, self._effort = highspy.Highs(), model.num_col_, effort
        self._rows, self._divisors = model.num_row_, divisors
        for option, value in _OPTIONS.items():
            _require(self._highs.setOptionValue(option, value), f"set its option {option}")
        _require(self._highs.passModel(model), "take a program")

    def maximiser(self, term: Term) -> Floats | None:
        """None if the program is infeasible or unbounded, or if floats cannot tell: `Effort` counts those."""
        costs = np.zeros(self._size)
        costs[term[0]] = -term[1]
        columns = np.arange(self._size, dtype=np.int32)
        _require(self._highs.changeColsCost(self._size, columns, costs), "take an objective")
        ran = _run(self._highs)
        self._effort.spent += _SECONDS_A_CALL + _SECONDS_A_ROW * self._rows
        status = self._highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return np.array(self._highs.getSolution().col_value)
        if ran == highspy.HighsStatus.kError:
            _require_that_it_works()
        if status not in _NO_MAXIMUM:
            self._effort.undecided += 1
        return None

    def duals(self) -> Floats:
        """What the last maximum would gain for each unit by which a row's limit rose."""
        return np.asarray(-np.array(self._highs.getSolution().row_dual) / self._divisors)

    def basis(self) -> Basis:
        found, basic = self._highs.getBasis(), highspy.HighsBasisStatus.kBasic
        return Basis(
            [index for index, status in enumerate(found.col_status) if status == basic],
            [index for index, status in enumerate(found.row_status) if status != basic],
        )


def _run(highs: Any) -> Any:
    """HiGHS keeps a scheduler for each thread, and refuses to run if `threads` differs from its first use.

    The program that calls us may use HiGHS too. Dropping the scheduler before and after suits both sides.
    """
    highspy.Highs.resetGlobalScheduler(False)
    try:
        return highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(False)


def _require_that_it_works() -> None:
    """An error may be an ill-conditioned program's, and then the search goes on. Any other ends it."""
    highs = highspy.Highs()
    _require(highs.setOptionValue("output_flag", False), "set its option output_flag")
    _require(highs.addVars(1, np.zeros(1), np.ones(1)), "take a variable")
    _require(_run(highs), "solve even a trivial program")


def _require(status: Any, purpose: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise InternalError(f"the linear-programming library HiGHS failed to {purpose}")
