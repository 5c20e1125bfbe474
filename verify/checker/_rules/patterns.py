"""The patterns of the clamps that need no proof, under perfect prediction. Most pairs with a move are such.

A pattern of the input puts z on a face of the clamp's box, so a move whose cell misses that face cannot have
it. And if the clamp on the error takes a state to what it keeps of another state of the same polyhedron, the
two have the same steps. The other state has the pattern 0 on the error, which is never passed over for that.
"""

from fractions import Fraction
from functools import cache
from itertools import product

from .dynamics import SIDES, Dynamics, Pattern, clamped, side_rows
from .moves import Move
from .polyhedra import Polyhedron, add, point_of, scale, unit
from .regions import Region


class Patterns:
    def __init__(self, dynamics: Dynamics) -> None:
        self._dynamics = dynamics
        self._unclamped = [scale(1 / Fraction(dynamics.carry), ends) for ends in dynamics.error_clamp]
        """The box of the states that the clamp on the error leaves as they are."""
        box = dynamics.input_clamp
        rows = [row for axis, ends in enumerate(box) for row in side_rows(0, ends, unit(axis, len(box)))]
        self._inputs = Polyhedron(len(box), rows)
        self._of_inputs, self._is_covered = cache(self._faces_met), cache(self._stays_inside)

    def _faces_met(self, move: Move) -> set[Pattern]:
        """For one setpoint. The z of its cell make a polytope in the box, which meets a face in a corner."""
        found: set[Pattern] = set()
        for error in move.errors(self._inputs):
            axes = zip(add(point_of(error), move.ends[0]), self._dynamics.input_clamp, strict=True)
            sides = (
                [s for s, end in zip(SIDES, (low, c, high), strict=True) if c == end]
                for c, (low, high) in axes
            )
            found.update(product(*sides))
        return found

    def _stays_inside(self, source: Region, pattern: Pattern) -> bool:
        """The clamp is affine on the outline's part with that pattern, so its vertices tell."""
        (polyhedron,), (outline,), d = source.pieces, source.outlines, len(pattern)
        slabs = (side_rows(pattern[axis], ends, unit(axis, d)) for axis, ends in enumerate(self._unclamped))
        part = outline.cut([row for slab in slabs for row in slab])
        return all(
            state in polyhedron for state in {clamped(v, self._unclamped, None) for v in part.vertices}
        )

    def needs_no_proof(self, source: Region, move: Move, pattern: Pattern) -> bool:
        if not self._dynamics.state_is_error:
            return False
        on_error, on_input = pattern[: len(self._unclamped)], pattern[len(self._unclamped) :]
        if any(on_error) and self._is_covered(source, on_error):
            return True
        has_one_setpoint = move.independent and len(move.setpoints) == 1
        return any(on_input) and has_one_setpoint and on_input not in self._of_inputs(move)
