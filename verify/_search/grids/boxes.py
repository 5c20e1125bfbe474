"""One box of errors that no step leaves. What a step receives lies between what its two corners give.

Rounding is then exact, so a box can hold where the relaxed loop drifts. It is as tight as any convex set on a
line, and for a palette that is a product of one list for each axis.
"""

from collections.abc import Callable, Sequence
from itertools import chain

from ..._geometry.grids import box_of, inward
from ..._geometry.vectors import Vector, bits, sub, to_vector
from ..._model.problem import Problem
from ..._runs.leaping import last_true
from ..._system.choices import Last
from ..._system.dynamics import initial_pieces, point_requests
from .arithmetic import Arithmetic
from .bounds import InvariantBox
from .cells import GridCells

Sides = list[int]
"""In whole steps: for each axis, how far a box reaches down, and then how far up."""

_ROUNDS_BETWEEN_LEAPS, _SHORTEST_LEAP, _DIGITS_OF_A_LEAP = 3, 4, 4
"""A leap takes the place of so many rounds at least, and so many binary digits of their number are sought."""
_MOST_ROUNDS, _MOST_CREEPING_ROUNDS = 1_000, 256
"""Sides that gain less than their taps can slip stop within the kernel's divisor of rounds, or drift."""
_SPARE_BITS = 8
"""No box is sought that is larger by more than these than the numbers of the problem let one expect."""


def applies(problem: Problem) -> bool:
    return problem.dynamics.state_is_error and not problem.dynamics.has_holds


class _Boxes:
    def __init__(self, problem: Problem, cells: GridCells, lasts: Callable[[], bool]) -> None:
        self._cells, self._lasts, self._arithmetic = cells, lasts, Arithmetic(problem)
        self._last: Last = "any" if problem.kernel else None
        self._requests = {name: point_requests(problem, name) for name in problem.sets}
        self._initial = [vertex for piece in initial_pieces(problem) for vertex in piece.vertices]
        clamps = chain(*self._arithmetic.error_clamp, *self._arithmetic.input_clamp)
        places = self._sides([y for member in cells.members.values() for y in member.points])
        size = 1 + sum(map(abs, [*self._sides(self._errors(self._sides(self._initial))), *places, *clamps]))
        self._farthest = size << (bits(to_vector([problem.dynamics.carried])) + _SPARE_BITS)

    def _sides(self, errors: Sequence[Vector]) -> Sides:
        ranges = map(self._arithmetic.whole, inward(errors, self._arithmetic.step))
        return [side for low, high in ranges for side in (-low, high)]

    def _errors(self, sides: Sides) -> list[Vector]:
        """The initial ones, and those one step on from a box."""
        kept, axes = self._arithmetic.kept, enumerate(zip(sides[::2], sides[1::2], strict=True))
        carried = box_of([self._arithmetic.vector((kept(i, -down), kept(i, up))) for i, (down, up) in axes])
        errors = set(self._initial)
        for name, requests in self._requests.items():
            for y, inputs in self._cells.inputs(carried + requests, name, self._last):
                errors.update(sub(z, y) for z in inputs.vertices)
        return sorted(errors)

    def _gains(self, sides: Sides) -> Sides:
        return [new - old for new, old in zip(self._sides(self._errors(sides)), sides, strict=True)]

    def _leapt(self, sides: Sides, gains: Sides, noise: int) -> Sides:
        """As far as all sides that gain more than the noise still do. So it stays below the least box."""
        moving = [gain if gain > noise else 0 for gain in gains]

        def after(rounds: int) -> Sides:
            return [side + rounds * gain for side, gain in zip(sides, moving, strict=True)]

        def still_gains(rounds: int) -> bool:
            if not self._lasts() or max(after(rounds)) > 2 * self._farthest:
                return False
            return all(
                gain > noise for gain, own in zip(self._gains(after(rounds)), moving, strict=True) if own
            )

        if not (any(moving) and still_gains(_SHORTEST_LEAP)):
            return sides
        return after(last_true(still_gains, _SHORTEST_LEAP, _DIGITS_OF_A_LEAP))

    def least(self) -> InvariantBox | None:
        arithmetic, sides = self._arithmetic, self._sides(self._initial)
        slack = len(arithmetic.factors) - 1 if arithmetic.each_tap else 0
        for done in range(1, _MOST_ROUNDS):
            errors = self._errors(sides)
            gains = [max(new - old, 0) for new, old in zip(self._sides(errors), sides, strict=True)]
            if not any(gains):  # the next box is invariant too, and smaller if a leap has gone too far
                return InvariantBox(errors, arithmetic.step, inward(errors, arithmetic.step))
            sides = [side + gain for side, gain in zip(sides, gains, strict=True)]
            if done % _ROUNDS_BETWEEN_LEAPS == 0:
                creeps = done <= min(2 * arithmetic.divisor, _MOST_CREEPING_ROUNDS)
                sides = self._leapt(sides, gains, slack if creeps else 0)
            if max(sides) > self._farthest or not self._lasts():
                break
        return None


def invariant_box(problem: Problem, cells: GridCells, lasts: Callable[[], bool]) -> InvariantBox | None:
    return _Boxes(problem, cells, lasts).least()
