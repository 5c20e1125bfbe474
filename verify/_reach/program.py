"""The linear programs of strategy iteration, solved in floats by HiGHS."""

from collections.abc import Mapping
from typing import NamedTuple

import highspy
import numpy as np

from .frame import Floats

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}


class FloatJump(NamedTuple):
    guard: Floats
    """For each side of the guard, its unit normal."""
    room: Floats
    """For each side and each pair (p, q), how far normal·s may go."""
    shifts: Floats


class _Model:
    """Maximises, and takes more rows between solutions."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._rows: list[tuple[list[int], list[float], float, float]] = []

    def columns(self, lower: Floats, upper: Floats, gains: Floats) -> list[int]:
        first = self._highs.getNumCol()
        self._highs.addVars(len(lower), lower, upper)
        self._highs.changeColsCost(len(lower), np.arange(first, first + len(lower), dtype=np.int32), -gains)
        return list(range(first, first + len(lower)))

    def row(self, columns: list[int], values: list[float], upper: float, lower: float = -np.inf) -> None:
        self._rows.append((columns, values, lower, upper))

    def jump(self, jump: FloatJump, direction: Floats, extent: float) -> tuple[list[int], Floats]:
        """Columns for a state and the weights of the jump's pairs, and what each adds along the direction."""
        d, pairs = len(direction), len(jump.shifts)
        gains = np.concatenate([direction, jump.shifts @ direction])
        lower, upper = np.array([-extent] * d + [0.0] * pairs), np.array([extent] * d + [1.0] * pairs)
        columns = self.columns(lower, upper, gains)
        self.row(columns[d:], [1] * pairs, 1, 1)
        for side, room in zip(jump.guard, jump.room, strict=True):
            self.row(columns, [*side, *-room], 0)
        return columns, gains

    def solve(self) -> tuple[Floats, Floats] | None:
        """The values of the columns and the duals of the rows."""
        columns, values, lower, upper = zip(*self._rows, strict=True)
        starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
        matrix = starts[:-1], np.concatenate(columns, dtype=np.int32), np.concatenate(values, dtype=float)
        self._highs.addRows(
            len(lower), np.array(lower, float), np.array(upper, float), int(starts[-1]), *matrix
        )
        self._rows = []
        for solver in ("simplex", "simplex", "ipm"):  # a warm start can go astray
            self._highs.setOptionValue("solver", solver)
            self._highs.run()
            if self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                solution = self._highs.getSolution()
                return np.array(solution.col_value), -np.array(solution.row_dual)
            self._highs.clearSolver()
        return None


def sustain(
    normals: Floats,
    ceiling: Floats,
    choices: Mapping[int, FloatJump],
    margin: float,
    sides: dict[int, set[int]],
) -> tuple[Floats, Floats] | None:
    """The largest offsets up to `ceiling` that the chosen jumps sustain, and the point that sustains each.

    Every chosen direction i has a state in the polytope, and offset i is at most where that can jump to. Of
    the rows that keep the state in the polytope only those that prove necessary are added; `sides` keeps them.
    """
    count, d = normals.shape
    extent = 10 * d * float(np.abs(ceiling).max() + 1)
    model = _Model()
    model.columns(np.full(count, -extent), ceiling, np.ones(count))
    blocks = {}
    for i, jump in choices.items():
        blocks[i], gains = model.jump(jump, normals[i], extent)
        model.row([i, *blocks[i]], [1, *-gains], margin)
        sides.setdefault(i, set(np.argsort(-normals @ normals[i])[: d + 1].tolist()))
    missing = [(i, j) for i in choices for j in sorted(sides[i])]
    while True:
        for i, j in missing:
            sides[i].add(j)
            model.row([j, *blocks[i][:d]], [-1, *normals[j]], 0)
        if (solution := model.solve()) is None:
            return None
        values = solution[0]
        states = np.array([values[columns[:d]] for columns in blocks.values()])
        excess = states @ normals.T - values[:count]
        worst = zip(choices, excess.argmax(axis=1).tolist(), excess.max(axis=1), strict=True)
        if not (missing := [(i, j) for i, j, by in worst if by > 1e-8 and j not in sides[i]]):
            return values[:count], states + [
                values[blocks[i][d:]] @ jump.shifts for i, jump in choices.items()
            ]


def reliance(normals: Floats, offsets: Floats, jump: FloatJump, direction: Floats) -> Floats:
    """How much each offset of a polytope adds to the furthest that a jump from it gets along a direction."""
    model = _Model()
    columns, _ = model.jump(jump, direction, np.inf)
    for normal, offset in zip(normals.tolist(), offsets.tolist(), strict=True):
        model.row(columns[: len(direction)], normal, offset)
    solution = model.solve()
    return np.zeros(len(normals)) if solution is None else np.maximum(solution[1][-len(normals) :], 0)
