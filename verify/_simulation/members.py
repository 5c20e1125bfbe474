"""Picks a member of a set where nobody has named one: at random, or to fit a recorded step."""

from collections.abc import Sequence
from fractions import Fraction
from random import Random
from typing import Any, assert_never

from .._geometry.vectors import Vector, dot, to_fraction, to_vector
from .._model.errors import InputError
from .._model.sets import Disc, Family, FeasibleSet, Heaters, Points, Polytope, Sum, Union

Choice = dict[str, Any]
"""The arguments of a controller's step that pick a member."""

_PARAMETER_STEPS = 64  # few, so that the ends of the range come up often
_HEATER_ODDS = {"off": 1, "on": 1, "free": 2}


def random_member(feasible: FeasibleSet, chance: Random) -> Choice:
    match feasible:
        case Points() | Polytope() | Union():
            return {}
        case Sum():
            either = [chance.randrange(len(feasible.alternatives[index])) for index in feasible.varying]
            return {"either": either} if either else {}
        case Family():
            share = Fraction(chance.randint(0, _PARAMETER_STEPS), _PARAMETER_STEPS)
            return {"parameter": feasible.low + share * (feasible.high - feasible.low)}
        case Heaters(powers):
            states = chance.choices(list(_HEATER_ODDS), list(_HEATER_ODDS.values()), k=len(powers))
            return {
                "on": [index for index, state in enumerate(states) if state == "on"],
                "free": [index for index, state in enumerate(states) if state == "free"],
            }
        case Disc():
            raise InputError("simulate cannot take a set of the kind disc")
        case _:
            assert_never(feasible)


def likely_members(feasible: FeasibleSet, points: Sequence[Vector]) -> list[Choice]:
    """Those, besides the default one, in which a worst run may have made a step with these points."""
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
            raise InputError("simulate cannot take a set of the kind disc")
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
