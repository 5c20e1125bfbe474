"""How many bits the variables of a loop need."""

import math
from fractions import Fraction
from typing import assert_never

from .dynamics import Box
from .problem import Problem
from .sets import Family, FeasibleSet, Heaters, Points, Polytope, Union


def _is_whole(feasible: FeasibleSet) -> bool:
    match feasible:
        case Points(points):
            return all(c.denominator == 1 for point in points for c in point)
        case Heaters(powers):
            return all(power.denominator == 1 for power in powers)
        case Union(parts):
            return all(map(_is_whole, parts))
        case Polytope() | Family():
            return False
        case _:
            assert_never(feasible)


def has_whole_setpoints(problem: Problem) -> bool:
    return all(map(_is_whole, problem.sets.values()))


def _width(value: Fraction) -> int:
    """In two's complement the bits before the binary point hold the floor, of negative numbers too."""
    whole = math.floor(value)
    return (whole if whole >= 0 else ~whole).bit_length() + 1


def signed_bits(ranges: Box) -> tuple[int, ...]:
    """For each axis the least n, the sign included, with −2ⁿ⁻¹ ≤ low and high < 2ⁿ⁻¹."""
    return tuple(max(_width(low), _width(high)) for low, high in ranges)
