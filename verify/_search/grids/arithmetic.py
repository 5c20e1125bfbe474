"""The numbers of a loop that rounds, as Python's integers, which count steps of the grid."""

from collections.abc import Callable, Iterable
from math import ceil, floor, lcm

from ..._geometry.vectors import Number, Vector, scale, to_point, to_vector
from ..._model.dynamics import Box, Clamp, RoundingMode
from ..._model.problem import Problem
from ..._runs.leaping import last_true
from ..._system.slips import step_of, weights_of

Whole = tuple[int, ...]

_DIVISIONS: dict[RoundingMode, Callable[[int, int], int]] = {
    "floor": lambda top, bottom: top // bottom,
    "ceiling": lambda top, bottom: -(-top // bottom),
    "zero": lambda top, bottom: top // bottom if top >= 0 else -(-top // bottom),
    "nearest": lambda top, bottom: (2 * top + bottom) // (2 * bottom),
}


def within(value: int, ends: Whole) -> int:
    return min(max(value, ends[0]), ends[1])


class Arithmetic:
    def __init__(self, problem: Problem) -> None:
        assert problem.rounding is not None
        self.step, weights, clamp = step_of(problem), weights_of(problem), problem.clamp or Clamp()
        self.divisor = lcm(*(int(weight.denominator) for weight in weights))
        self.factors = [int(weight * self.divisor) for weight in weights]
        """The weights, times their divisor."""
        self.each_tap, self._division = problem.rounding.each == "tap", _DIVISIONS[problem.rounding.mode]
        self.error_clamp, self.input_clamp = self._ends(clamp.error), self._ends(clamp.input)

    def _ends(self, box: Box | None) -> list[Whole]:
        return [self.whole(to_vector(ends)) for ends in box or ()]

    def whole(self, point: Iterable[Number]) -> Whole:
        return tuple(int(c / self.step) for c in point)

    def vector(self, point: Whole) -> Vector:
        return scale(self.step, point)

    def divided(self, value: int) -> int:
        return self._division(value, self.divisor)

    def received(self, error: int) -> int:
        """On one axis, if every tap brings this error. It never falls as the error rises."""
        if self.each_tap:
            return sum(self.divided(factor * error) for factor in self.factors)
        return self.divided(sum(self.factors) * error)

    def _last_within(self, sign: int, most: int) -> int:
        """The greatest n such that the error sign·n passes on no more than `most` that way."""
        surely = (most - len(self.factors)) * self.divisor // sum(self.factors) - 1
        return surely + last_true(lambda n: sign * self.received(sign * (surely + n)) <= most, 1)

    def errors_within(self, box: Box) -> Box:
        """The largest box of errors of which a step receives no more than this one holds."""
        ends = ((ceil(low / self.step), floor(high / self.step)) for low, high in map(to_vector, box))
        wholes = ((-self._last_within(-1, -int(low)), self._last_within(1, int(high))) for low, high in ends)
        return tuple((low, high) for low, high in (to_point(self.vector(own)) for own in wholes))

    def kept(self, axis: int, error: int) -> int:
        """That, after the clamp on the error."""
        received = self.received(error)
        return within(received, self.error_clamp[axis]) if self.error_clamp else received
