"""How many bits the variables of a loop need."""

import math
from fractions import Fraction

from .dynamics import Box
from .problem import Problem


def has_whole_setpoints(problem: Problem) -> bool:
    return all(feasible.is_whole for feasible in problem.sets.values())


def _width(value: Fraction) -> int:
    """In two's complement the bits before the binary point hold the floor, of negative numbers too."""
    whole = math.floor(value)
    return (whole if whole >= 0 else ~whole).bit_length() + 1


def signed_bits(ranges: Box) -> tuple[int, ...]:
    """For each axis the least n, the sign included, with −2ⁿ⁻¹ ≤ low and high < 2ⁿ⁻¹."""
    return tuple(max(_width(low), _width(high)) for low, high in ranges)
