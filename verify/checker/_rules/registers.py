"""The ranges of z, and the bits that hold them. They follow from the error's limits, axis by axis."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import floor, lcm
from typing import NamedTuple

from .polyhedra import Number, Point, add, scale
from .problem import Problem
from .rounding import Rounding

Box = tuple[tuple[Number, Number], ...]
"""A pair (low, high) for each axis."""


def box_around(points: Iterable[Point]) -> Box:
    return tuple((min(axis), max(axis)) for axis in zip(*points, strict=True))


def _corners(box: Sequence[Point]) -> tuple[Point, Point]:
    return tuple(low for low, _ in box), tuple(high for _, high in box)


def _common(first: Box, second: Box) -> Box:
    return tuple((max(a, c), min(b, d)) for (a, b), (c, d) in zip(first, second, strict=True))


def extreme_inputs(problem: Problem, errors: Sequence[Point]) -> list[tuple[Point, Point]]:
    """The least z and the greatest, each with the values that met the clamps. All grow with e and with x."""
    requests = box_around(x for device in problem.sets.values() for x in device.request_points)
    return list(map(problem.dynamics.input_of, _corners(errors), _corners(requests)))


def _width(value: Number) -> int:
    """In two's complement the bits before the binary point hold the floor, of negative numbers too."""
    whole = floor(value)
    return (whole if whole >= 0 else ~whole).bit_length() + 1


def signed_bits(ranges: Sequence[Point]) -> tuple[int, ...]:
    """For each axis the least n, the sign included, with −2ⁿ⁻¹ ≤ low and high < 2ⁿ⁻¹."""
    return tuple(max(_width(low), _width(high)) for low, high in ranges)


def _weighted(rounding: Rounding, errors: Sequence[Point]) -> Box | None:
    """Weights are whole numbers over their least common divisor. None if nothing is divided.

    A sum begins at zero. To round up or to the nearest by a shift, a program adds up to the divisor first.
    """
    divisor = lcm(*rounding.divisors)
    if divisor == 1:
        return None
    factor = divisor * (max(rounding.weights) if rounding.each_tap else sum(rounding.weights))
    bias = {"nearest": divisor // 2, "ceiling": divisor - 1}.get(rounding.mode, 0) * rounding.step
    return tuple((factor * min(low, 0), factor * max(high, 0) + bias) for low, high in errors)


class Registers(NamedTuple):
    """Ranges that hold in every run."""

    e: Box
    z: Box
    sum: Box | None
    """Of z before a clamp on the input."""
    weighted: Box | None
    """With rounding, of the largest product or sum of products before it is divided."""

    @classmethod
    def of(cls, problem: Problem, errors: Sequence[Point], states: Iterable[Point]) -> "Registers":
        """The hull of `states` holds every state of an invariant set."""
        setpoints = box_around(y for device in problem.sets.values() for y in device.feasible.spanning)
        z, sums = box_around(map(add, _corners(errors), _corners(setpoints))), None
        if not problem.initial_is_state:  # else the first z is given, and comes from no error
            inputs, unclamped = zip(*extreme_inputs(problem, errors), strict=True)
            z = _common(z, box_around(inputs))
            sums = box_around(unclamped)[-problem.dimension :] if problem.dynamics.input_clamp else None
        if problem.regions_hold_starts and not problem.dynamics.state_is_error:
            z = _common(z, box_around(states))
        rounding = problem.dynamics.rounding
        return cls(box_around(_corners(errors)), z, sums, _weighted(rounding, errors) if rounding else None)

    def bits(self, step: Number = 1) -> dict[str, tuple[int, ...]]:
        """For registers that count in this step."""
        boxes = {name: box for name, box in zip(self._fields, self, strict=True) if box}
        return {
            name: signed_bits([scale(1 / Fraction(step), ends) for ends in box])
            for name, box in boxes.items()
        }
