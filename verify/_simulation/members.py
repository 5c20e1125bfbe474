"""Picks a member of a set where nobody has named one: at random, or to fit a recorded step."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from random import Random
from typing import Any, assert_never

from .._geometry.cut_discs import least_member
from .._geometry.vectors import Vector, dot, to_fraction, to_vector
from .._model.sets import Disc, DiscMember, Family, FeasibleSet, Heaters, Points, Polytope, Sum, Union

Choice = dict[str, Any]
"""The arguments of a controller's step that pick a member."""

_PARAMETER_STEPS = 64  # few, so that the ends of the range come up often
_FINE = Fraction(1, 10**60)
"""In radii. A radius that is rounded by so much moves no corner by the controller's slack."""
_HEATER_ODDS = {"off": 1, "on": 1, "free": 2}


def _random_value(low: Fraction, high: Fraction, chance: Random) -> Fraction:
    return low + Fraction(chance.randint(0, _PARAMETER_STEPS), _PARAMETER_STEPS) * (high - low)


def random_member(feasible: FeasibleSet, chance: Random) -> Choice:
    match feasible:
        case Points() | Polytope() | Union():
            return {}
        case Sum():
            either = [chance.randrange(len(feasible.alternatives[index])) for index in feasible.varying]
            return {"either": either} if either else {}
        case Family():
            return {"parameter": _random_value(feasible.low, feasible.high, chance)}
        case Heaters(powers):
            states = chance.choices(list(_HEATER_ODDS), list(_HEATER_ODDS.values()), k=len(powers))
            return {
                "on": [index for index, state in enumerate(states) if state == "on"],
                "free": [index for index, state in enumerate(states) if state == "free"],
            }
        case Disc():
            values = DiscMember(*(_random_value(*ends, chance) for ends in feasible.ranges))
            return {"parameter": values._asdict()}
        case _:
            assert_never(feasible)


def likely_members(feasible: FeasibleSet, points: Sequence[Vector]) -> list[Choice]:
    """Those, besides the default one, in which a worst run may have made a step with this y and x."""
    match feasible:
        case Points() | Polytope() | Union():
            return []
        case Family():
            return [{"parameter": t} for t in _extreme_parameters(feasible, points)]
        case Sum():
            return [{"either": either} for either in feasible.listing or feasible.extreme_members if either]
        case Heaters():
            return [{"on": list(on), "free": list(free)} for on, free in feasible.extreme_members]
        case Disc():
            (spacing,) = to_vector([_FINE * feasible.largest.radius or _FINE])
            least = least_member(feasible, points[:1], spacing)
            choices = product(*zip(feasible.largest, least, strict=True))
            return [{"parameter": DiscMember(*values)._asdict()} for values in dict.fromkeys(choices)]
        case _:
            assert_never(feasible)


def _extreme_parameters(family: Family, points: Sequence[Vector]) -> list[Fraction]:
    """The ends of the range of members that hold the points. No member between has more tight faces."""
    low, high = family.low, family.high
    for normal, offset, slope in zip(family.normals, family.offsets, family.slopes, strict=True):
        reach = to_fraction(max(dot(to_vector(normal), point) for point in points))
        if slope > 0:
            low = max(low, (reach - offset) / slope)
        elif slope < 0:
            high = min(high, (reach - offset) / slope)
    return [low, high] if low <= high else []
