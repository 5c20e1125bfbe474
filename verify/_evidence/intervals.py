"""What follows from the range of the error by interval arithmetic, axis by axis."""

from fractions import Fraction

from .._model.dynamics import Box, Clamp
from .._model.problem import Problem
from .._runs.members import members_of
from .certificates import ranges_of


def _sum(first: Box, second: Box) -> Box:
    return tuple((a + c, b + d) for (a, b), (c, d) in zip(first, second, strict=True))


def _common(first: Box, second: Box) -> Box:
    """Where they do not meet, low is above high."""
    return tuple((max(a, c), min(b, d)) for (a, b), (c, d) in zip(first, second, strict=True))


def scaled(factor: Fraction, box: Box) -> Box:
    return tuple((factor * low, factor * high) for low, high in box)


def lies_within(inner: Box, outer: Box) -> bool:
    return _common(inner, outer) == inner


class Extents:
    """The box around all requests of a problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._clamp = problem, problem.clamp or Clamp()
        members = (member for own in members_of(problem).values() for member in own)
        self._requests = ranges_of([x for member in members for x in member.request_points])

    def idle_errors(self) -> Box:
        """Those after which no request makes a clamp change a value. The problem must have a clamp."""
        boxes = [] if self._clamp.error is None else [self._clamp.error]
        if self._clamp.input is not None:
            room = tuple((-least, -greatest) for least, greatest in self._requests)
            boxes.append(_sum(self._clamp.input, room))
        return scaled(1 / self._problem.dynamics.carried, _common(boxes[0], boxes[-1]))
