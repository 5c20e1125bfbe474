"""Swaps and reflections of the axes that leave a system as it is. They map runs to runs."""

from collections.abc import Hashable, Iterator
from itertools import combinations
from typing import NamedTuple

from .._geometry.vectors import Vector, add, sub, zero
from .dynamics import initial_pieces
from .moves import Move
from .system import System


class Symmetry(NamedTuple):
    axes: tuple[tuple[int, int], ...]
    """For each axis, the one that it takes its coordinate from, and the sign."""
    moves: dict[Move, Move]

    def of_state(self, state: Vector) -> Vector:
        return tuple(sign * state[axis] for axis, sign in self.axes)

    def of_choice(self, move: Move, choice: Vector) -> Vector:
        d, (setpoint,) = len(self.axes), self.moves[move].setpoints
        return add(setpoint, self.of_state(sub(choice[:d], choice[d:]))) + setpoint


def symmetries(system: System) -> Iterator[Symmetry]:
    """Those of two axes or one. They are sought only among point sets under perfect prediction."""
    d, (mode, *others) = system.problem.dimension, system.modes
    from_zero = all(piece.vertices == (zero(d),) for piece in initial_pieces(system.problem))
    plain = system.properties.star_shaped and system.properties.translations and from_zero and not others
    if not plain or any(len(move.setpoints) > 1 or len(move.choices[0]) > 2 * d for move in mode.moves):
        return

    def shape(move: Move, symmetry: Symmetry) -> Hashable:
        shifts = frozenset(symmetry.of_state(shift) for _, shift in move.translation.pairs)
        return shifts, frozenset((symmetry.of_state(a), b) for a, b in move.cell.errors.constraints)

    same = [(axis, 1) for axis in range(d)]
    by_shape = {shape(move, Symmetry(tuple(same), {})): move for move in mode.moves}
    changes = [{i: (j, 1), j: (i, 1)} for i, j in combinations(range(d), 2)] + [
        {i: (i, -1)} for i in range(d)
    ]
    for change in changes:
        symmetry = Symmetry(tuple(change.get(axis, same[axis]) for axis in range(d)), {})
        for move in mode.moves:
            if (image := by_shape.get(shape(move, symmetry))) is None:
                break
            symmetry.moves[move] = image
        else:
            yield symmetry
