"""The linear programs of strategy iteration, solved in floats by HiGHS."""

from collections.abc import Mapping
from typing import NamedTuple

import highspy
import numpy as np

from .frame import Floats

_DUAL, _PRIMAL = 1, 4
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
    "simplex_iteration_limit": 20_000,
    "solver": "simplex",
}


class FloatJump(NamedTuple):
    guard: Floats
    """For each side of the guard, its unit normal."""
    room: Floats
    """For each side and each pair (p, q), how far normal·s may go."""
    shifts: Floats

    def gains(self, direction: Floats) -> Floats:
        """What each coordinate of the state, and the weight of each pair, adds along a direction."""
        return np.concatenate([direction, self.shifts @ direction])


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
        self.aim(first, gains)
        return list(range(first, first + len(lower)))

    def aim(self, first: int, gains: Floats) -> None:
        self._highs.changeColsCost(len(gains), np.arange(first, first + len(gains), dtype=np.int32), -gains)

    def row(self, columns: list[int], values: list[float], upper: float, lower: float = -np.inf) -> None:
        self._rows.append((columns, values, lower, upper))

    def jump(self, jump: FloatJump, direction: Floats, extent: float) -> tuple[list[int], Floats]:
        """Columns for a state and the weights of the jump's pairs, and what each adds along the direction."""
        d, pairs = len(direction), len(jump.shifts)
        gains = jump.gains(direction)
        lower, upper = np.array([-extent] * d + [0.0] * pairs), np.array([extent] * d + [1.0] * pairs)
        columns = self.columns(lower, upper, gains)
        self.row(columns[d:], [1] * pairs, 1, 1)
        for side, room in zip(jump.guard, jump.room, strict=True):
            self.row(columns, [*side, *-room], 0)
        return columns, gains

    def _flush(self) -> None:
        columns, values, lower, upper = zip(*self._rows, strict=True)
        starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
        matrix = starts[:-1], np.concatenate(columns, dtype=np.int32), np.concatenate(values, dtype=float)
        self._highs.addRows(
            len(lower), np.array(lower, float), np.array(upper, float), int(starts[-1]), *matrix
        )
        self._rows = []

    def solve(self) -> tuple[Floats, Floats] | None:
        """The values of the columns and the duals of the rows."""
        if self._rows:
            self._flush()
        for strategy in (_DUAL, _DUAL, _PRIMAL):  # a warm start can go astray
            self._highs.setOptionValue("simplex_strategy", strategy)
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

    Every chosen direction i has a state in the polytope, and offset i is at most where that can jump to.
    Of the rows that keep the state in the polytope, only those that prove necessary are added. `sides`
    remembers them.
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


class Reach:
    """How far one jump gets from a polytope."""

    def __init__(self, normals: Floats, offsets: Floats, jump: FloatJump) -> None:
        self._model, self._jump, self._count = _Model(), jump, len(normals)
        columns, _ = self._model.jump(jump, np.zeros(normals.shape[1]), np.inf)
        for normal, offset in zip(normals.tolist(), offsets.tolist(), strict=True):
            self._model.row(columns[: len(normal)], normal, offset)

    def along(self, direction: Floats) -> tuple[float, Floats]:
        """The furthest along a direction, and how much each offset of the polytope adds to that."""
        gains = self._jump.gains(direction)
        self._model.aim(0, gains)
        if (solution := self._model.solve()) is None:
            return -np.inf, np.zeros(self._count)
        return float(gains @ solution[0]), np.maximum(solution[1][-self._count :], 0)
