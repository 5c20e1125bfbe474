"""A system's moves in floats."""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from operator import and_

import numpy as np

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Vector, scale, sub, zero
from ..._runs.stages import RepeatedWord
from ..._system.moves import Move
from .batch import Flags, Floats
from .frame import Converter, FloatMap, Frame, direction, stacked, to_float

_ON_THE_BORDER = 1e-8
"""A state that is outside a cell by less than this share of its size counts as inside."""


class FloatMove:
    def __init__(self, move: Move, converter: Converter) -> None:
        self.exact, self._frame = move, converter.states
        self.relation = converter.relation(move.relation)
        self.next_state: FloatMap = converter.result(self.relation, move.law.next_state, self._frame.origin)
        self.error: FloatMap = converter.result(self.relation, move.law.error, zero(len(self._frame.origin)))

    @cached_property
    def fixed_states(self) -> tuple[Floats, Floats]:
        """Inequalities for the states that the move can keep as they are, in the coordinates of the frame."""
        frame, relation, choice = self._frame, self.relation, self.exact.resting_choice
        d, guards = frame.affine_dim, len(relation.guard_rows)
        if choice is None:
            return np.zeros((1, d)), -np.ones(1)
        # On a face, the best place to rest differs from row to row. To steer by, each row may have its own.
        vertices = self.exact.cell.factors[-1].vertices if self.exact.cell.borders else []
        choices = [choice, *(vertex[: len(frame.origin)] + vertex for vertex in vertices)]
        at_rest = np.array(
            [[to_float(c / frame.unit) for c in sub(frame.origin + u, relation.origin)] for u in choices]
        )
        normals = relation.normals[:guards]
        return normals[:, :d], relation.offsets[:guards] - (at_rest @ relation.basis @ normals.T).min(axis=0)

    @cached_property
    def shifts(self) -> list[Vector]:
        """What a translation can add to a state."""
        still = zero(len(self._frame.origin))
        return [self.exact.law.next_state(still + choice) for choice in self.exact.choices]

    @cached_property
    def shift_directions(self) -> Floats:
        d = self._frame.affine_dim
        matrix, constant = self.next_state
        shifts = (self.relation.choices @ matrix[:, d:].T + constant) @ self._frame.basis
        sizes = np.linalg.norm(shifts, axis=1)
        moving = sizes > _ON_THE_BORDER
        return np.asarray(shifts[moving] / sizes[moving, None])


class FloatMoves:
    """Several moves in padded arrays, for programs that are solved in one batch."""

    def __init__(self, moves: Iterable[Move], frame: Frame) -> None:
        self.frame, converter = frame, Converter(frame)
        self.each = [FloatMove(move, converter) for move in dict.fromkeys(moves)]
        self.index = {move.exact: index for index, move in enumerate(self.each)}
        self._cones: dict[tuple[frozenset[int], bool], Floats] = {}

    def words(self, moves: Iterable[int]) -> tuple[RepeatedWord, ...]:
        """One for each of these indices."""
        return tuple(RepeatedWord((self.each[move].exact,)) for move in moves)

    @cached_property
    def _fixed_states(self) -> tuple[Floats, Floats]:
        normals, offsets = zip(*(move.fixed_states for move in self.each), strict=True)
        return stacked(normals), stacked(offsets, filler=1)

    def resting_at(self, states: Floats) -> Flags:
        """For each state and move, whether the move can keep the state as it is."""
        normals, offsets = self._fixed_states
        excess = (normals @ states.T - offsets[:, :, None]).max(axis=1).T
        return np.asarray(excess <= _ON_THE_BORDER * (1 + np.abs(states).max(axis=1, keepdims=True)))

    def cone(self, group: Sequence[int], *, resting: bool = False) -> Floats:
        """Unit normals a with a·t ≤ 0 for the directions t in which some translations can move a state.

        With `resting` the state stays in all their cells. Where those meet flat, each shift must lie flat.
        """
        key, origin = (frozenset(group), resting), zero(len(self.frame.origin))
        if key not in self._cones:
            moves = [self.each[index] for index in sorted(key[0])]
            shifts = {shift for move in moves for shift in move.shifts}
            cells = [
                move.exact.cell.errors for move in moves if move.exact.law.error is move.exact.law.next_state
            ]
            if resting and not all(
                cell.affine_dim == len(origin) and cell.in_relative_interior(origin) for cell in cells
            ):
                region = reduce(and_, cells)
                spanning = [*region.rays, *(sub(vertex, region.vertices[0]) for vertex in region.vertices)]
                span = Polyhedron.hull([origin], [*spanning, *(scale(-1, ray) for ray in spanning)])
                shifts = {
                    ray for move in moves for ray in (Polyhedron.hull([origin], move.shifts) & span).rays
                }
            rows = Polyhedron.hull([origin], sorted(shifts)).constraints
            normals = np.array([direction(a) for a, _ in rows]).reshape(-1, len(origin)) @ self.frame.basis
            sizes = np.linalg.norm(normals, axis=1)
            self._cones[key] = normals[sizes > _ON_THE_BORDER] / sizes[sizes > _ON_THE_BORDER, None]
        return self._cones[key]
