"""A fixed sequence of moves as one linear program: which runs through it are possible.

A move's choice is written as a weighted mean of its vertices, so the unknowns are those weights and the
states between blocks. States are measured from the frame's origin in its unit, so that floats stay near 1.

Only translations are repeated. Each pass then adds the same, so if the first and the last pass meet the
guards, which are convex, all passes do.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Number, Vector, add, rational, scale, sub, zero
from ..._runs.stages import RepeatedWord
from ..._system.moves import Move
from ..._system.relations import AffineMap
from ..numeric.batch import Indices
from ..numeric.frame import Frame, length, to_float, to_floats
from ..numeric.programs import Array, Program


class StepForm(NamedTuple):
    """of_state·s + of_weights·w, for the state s and the weights w of a move's choices."""

    of_state: Array
    of_weights: Array


class Tables(NamedTuple):
    guard: StepForm
    """All of it must be at most zero."""
    at_rest: Array
    """What the resting choice adds to it, if there is one."""
    has_interior: Array
    """For each row of the guard, 1 unless it is half of an equality, which leaves no room for a margin."""
    next_state: StepForm
    error: StepForm


class Tabulation:
    """The moves as matrices, in rationals and in floats."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self._known: dict[tuple[Move, bool], Tables] = {}

    def of(self, move: Move, *, exact: bool) -> Tables:
        if (move, exact) not in self._known:
            self._known[move, exact] = self._exact(move) if exact else _in_floats(self.of(move, exact=True))
        return self._known[move, exact]

    def _exact(self, move: Move) -> Tables:
        origin, d = self.frame.origin, len(self.frame.origin)
        at_origin = [origin + choice for choice in (*move.choices, move.resting_choice or move.choices[0])]

        def tabulated(result: AffineMap, base: Vector) -> tuple[StepForm, Array]:
            of_state = np.array([row[:d] for row in result.matrix], dtype=object).reshape(-1, d)
            columns = np.array([sub(result(point), base) for point in at_origin], dtype=object)
            columns = columns.reshape(len(at_origin), len(base)).T / self.frame.unit
            return StepForm(of_state, columns[:, :-1]), columns[:, -1]

        rows = [(a, b) for a, b in move.relation.guard if any(a) or b < 0]
        sizes = [length(a) or 1 for a, _ in rows]
        normals = [tuple(c / size for c in a) for (a, _), size in zip(rows, sizes, strict=True)]
        limits = tuple(b / size for (_, b), size in zip(rows, sizes, strict=True))
        opposed = {(scale(-1, a), -b) for a, b in rows}
        return Tables(
            *tabulated(AffineMap(tuple(normals), zero(len(rows))), limits),
            np.array([int(row not in opposed) for row in rows], dtype=object),
            tabulated(move.law.next_state, origin)[0],
            tabulated(move.law.error, zero(d))[0],
        )


def _in_floats(tables: Tables) -> Tables:
    def floats(linear: StepForm) -> StepForm:
        return StepForm(to_floats(linear.of_state), to_floats(linear.of_weights))

    return Tables(
        floats(tables.guard),
        to_floats(tables.at_rest),
        tables.has_interior.astype(float),
        floats(tables.next_state),
        floats(tables.error),
    )


class Path(NamedTuple):
    """The variables of a run through some blocks."""

    states: list[Indices]
    """Before each block, and after the last."""
    weights: list[list[Indices]]
    """For each block and each of its moves. See `choice_of`."""
    links: list[slice]
    """For each block, the rows which say that its start plus its shifts, less its end, is zero."""


class RunProgram(Program):
    def __init__(self, tabulation: Tabulation, *, exact: bool = False, margin: float = 0) -> None:
        """Guards are narrowed by `margin`, so that what floats think is inside them is so exactly."""
        super().__init__()
        self._tabulation, self._exact = tabulation, exact
        self.dimension = len(tabulation.frame.origin)
        self.one = rational(1) if exact else 1.0
        self.identity = np.eye(self.dimension, dtype=int) * self.one
        self.zeros = np.zeros(self.dimension, dtype=int) * self.one
        self._margin = rational(margin) if exact else margin

    def tables(self, move: Move) -> Tables:
        return self._tabulation.of(move, exact=self._exact)

    def state(self) -> Indices:
        return self.variables(self.dimension, signed=True)

    def weights(self, count: int, *, at_most: int = 0) -> Indices:
        """They add up to 1, or to `at_most` or less."""
        weights = self.variables(count, signed=False)
        self.require(
            [(weights, np.full((1, count), self.one))],
            np.array([(at_most or 1) * self.one]),
            equal=not at_most,
        )
        return weights

    def path(self, start: Indices, blocks: Sequence[RepeatedWord], end: Indices | None = None) -> Path:
        path = Path([start], [], [])
        for index, block in enumerate(blocks):
            following = end if end is not None and index == len(blocks) - 1 else self.state()
            path.weights.append(self._block(path.states[-1], block, following))
            path.states.append(following)
            path.links.append(slice(self.row_count - self.dimension, self.row_count))
        return path

    def narrowed_path(self, state: Indices, blocks: Sequence[RepeatedWord], room: float) -> Path:
        """From a state back to itself, with more room to its guards than other paths keep."""
        margin, self._margin = self._margin, self._margin + self.number(room)
        path = self.path(state, blocks, state)
        self._margin = margin
        return path

    def _block(self, start: Indices, block: RepeatedWord, end: Indices) -> list[Indices]:
        tables = [self.tables(move) for move in block.moves]
        if block.times == 1 and len(tables) == 1:
            ((guard, _, has_interior, next_state, _),) = tables
            weights = self.weights(len(block.moves[0].choices))
            terms = [(start, guard.of_state), (weights, guard.of_weights)]
            self.require(terms, -self._margin * has_interior, narrowed=has_interior)
            terms = [(start, next_state.of_state), (weights, next_state.of_weights), (end, -self.identity)]
            self.require(terms, self.zeros, equal=True)
            return [weights]
        return self._slide(start, block, tables, end)

    def _slide(
        self, start: Indices, block: RepeatedWord, tables: Sequence[Tables], end: Indices
    ) -> list[Indices]:
        """Nearly all weight is on the resting choices. Leaving that out keeps the unknowns small."""
        weights = [self.weights(len(move.choices), at_most=block.times) for move in block.moves]
        shifts = [(own, table.next_state.of_weights) for own, table in zip(weights, tables, strict=True)]
        share = self.one / block.times
        for place, (guard, at_rest, has_interior, _, _) in enumerate(tables):
            own = weights[place], (guard.of_weights - at_rest[:, None]) * share
            strides = [(variables, guard.of_state @ shift * share) for variables, shift in shifts]
            limits = -at_rest - self._margin * has_interior
            self.require([(start, guard.of_state), *strides[:place], own], limits, narrowed=has_interior)
            if block.times > 1:  # the last pass, measured back from its end
                back = [(variables, -stride) for variables, stride in strides[place:]]
                self.require([(end, guard.of_state), *back, own], limits, narrowed=has_interior)
        self.require([(start, self.identity), *shifts, (end, -self.identity)], self.zeros, equal=True)
        return weights

    def last_error(self, start: Indices, move: Move) -> tuple[Path, Indices]:
        """One more step, and the error that it results in."""
        path, error = self.path(start, [RepeatedWord((move,))]), self.state()
        of_state, of_weights = self.tables(move).error
        self.require(
            [(start, of_state), (path.weights[0][0], of_weights), (error, -self.identity)],
            self.zeros,
            equal=True,
        )
        return path, error

    def fix(self, state: Indices, point: Array) -> None:
        self.require([(state, self.identity)], point, equal=True)

    def weighted_sum(self, states: Sequence[tuple[Indices, Number]]) -> Indices:
        """A new state."""
        total = self.state()
        terms = [(state, self.identity * self.number(weight)) for state, weight in states]
        self.require([*terms, (total, -self.identity)], self.zeros, equal=True)
        return total

    def mixture(self, one: Indices, other: Indices, share: Number) -> Indices:
        """A new state that lies this share of the way from one to the other."""
        return self.weighted_sum([(one, 1 - self.number(share)), (other, share)])

    def state_in(self, polytope: Polyhedron) -> Indices:
        state, weights = self.state(), self.weights(len(polytope.vertices))
        corners = np.array([self.point(vertex) for vertex in polytope.vertices])
        self.require([(weights, corners.T), (state, -self.identity)], self.zeros, equal=True)
        return state

    def number(self, exact: Number) -> Number:
        return rational(exact) if self._exact else to_float(exact)

    def point(self, state: Vector) -> Array:
        """An exact state as the program measures it."""
        frame = self._tabulation.frame
        return np.array([self.number(c / frame.unit) for c in sub(state, frame.origin)])


def choice_of(move: Move, weights: Array, times: int) -> Vector:
    """What a solution's weights stand for. Any that is missing is on the resting choice."""
    missing = times - sum(weights)
    total = scale(missing, move.resting_choice or ()) if missing else zero(len(move.choices[0]))
    for vertex, weight in zip(move.choices, weights, strict=True):
        if weight:
            total = add(total, scale(weight, vertex))
    return scale(rational(1, times), total)
