"""What follows from the range of the error by interval arithmetic, axis by axis."""

from dataclasses import replace
from fractions import Fraction

from .._geometry.vectors import Vector
from .._model.dynamics import Box, Clamp
from .._model.problem import Problem
from .._model.results import Bound
from .._system.members import members_of
from .certificates import ranges_of


def _sum(first: Box, second: Box) -> Box:
    return tuple((a + c, b + d) for (a, b), (c, d) in zip(first, second, strict=True))


def _common(first: Box, second: Box) -> Box:
    """Where they do not meet, low is above high."""
    return tuple((max(a, c), min(b, d)) for (a, b), (c, d) in zip(first, second, strict=True))


def scaled(factor: Fraction, box: Box) -> Box:
    return tuple((factor * low, factor * high) for low, high in box)


def _clamped(box: Box, clamp: Box | None) -> Box:
    if clamp is None:
        return box
    return tuple(
        (min(max(a, low), high), min(max(b, low), high))
        for (a, b), (low, high) in zip(box, clamp, strict=True)
    )


def lies_within(inner: Box, outer: Box) -> bool:
    return _common(inner, outer) == inner


class Extents:
    """The boxes around all requests and all setpoints of a problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._clamp = problem, problem.clamp or Clamp()
        requests, setpoints = list[Vector](), list[Vector]()
        for members in members_of(problem).values():
            for member in members:
                requests += member.request_points
                setpoints += member.points
        self._requests, self._setpoints = ranges_of(requests), ranges_of(setpoints)

    def idle_errors(self) -> Box:
        """Those after which no request makes a clamp change a value. The problem must have a clamp."""
        boxes = [] if self._clamp.error is None else [self._clamp.error]
        if self._clamp.input is not None:
            room = tuple((-least, -greatest) for least, greatest in self._requests)
            boxes.append(_sum(self._clamp.input, room))
        return scaled(1 / self._problem.dynamics.carried, _common(boxes[0], boxes[-1]))

    def with_inputs(self, result: Bound) -> Bound:
        """z is the clamped sum of what is carried and a request. It is also an error plus a setpoint."""
        if result.ranges is None:
            return result
        problem, sums = self._problem, None
        inputs = _sum(result.ranges, self._setpoints)
        if not problem.initial_is_state:  # else the first z is given, and is no such sum
            carried = scaled(problem.dynamics.carried, result.ranges)
            sums = _sum(_clamped(carried, self._clamp.error), self._requests)
            inputs = _common(inputs, _clamped(sums, self._clamp.input))
        if result.vertices and problem.dynamics.regions_hold_starts and not problem.dynamics.state_is_error:
            inputs = _common(inputs, ranges_of(result.vertices))
        return replace(result, input_ranges=inputs, sum_ranges=sums if self._clamp.input else None)
