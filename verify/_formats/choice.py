"""Reads `choice`: which setpoint a list of points gives for z."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any, cast

from .._model.dynamics import Choice, Name, Side
from .._model.errors import InputError
from .._model.problem import Problem
from .._model.sets import TOO_MANY_TO_LIST, Points, Sum
from .._model.words import plural, short_number
from .boxes import read_box
from .fields import by_set, is_list, keyed, one_of, shown
from .limits import POINTS, WIDENED_AXES, at_most
from .numbers import number, numbers


def _require_listed_sum(feasible: Sum, opening: str) -> None:
    if feasible.has_members:
        raise InputError(f"{opening}, which has an 'either': every set must be one list of points")
    if not all(own.is_listed for (own,) in feasible.alternatives):
        raise InputError(f"{opening}, which has a polytope: every set must be a list of points")
    if not feasible.is_listed:
        raise InputError(f"{opening}: it needs every setpoint, and {TOO_MANY_TO_LIST}")


def require_points(problem: Problem, key: str) -> None:
    for name, feasible in problem.sets.items():
        if isinstance(feasible, Sum):
            _require_listed_sum(feasible, f"{key}: cannot be combined with the sum {shown(str(name))}")
        elif not isinstance(feasible, Points):
            raise InputError(
                f"{key}: cannot be combined with {feasible.key} (the set {shown(str(name))}): "
                "every set must be a list of points"
            )


def _require_line(problem: Problem, place: str) -> None:
    if problem.dimension > 1:
        raise InputError(f"{place}: it is for setpoints on a line, and these have {problem.dimension} axes")


def _list(value: Any, place: str) -> tuple[Fraction, ...]:
    if not is_list(value):
        return (number(value, place),)
    return () if value == [] else numbers(value, place, "thresholds", POINTS)


def _thresholds(value: Any, problem: Problem) -> dict[Name, tuple[Fraction, ...]] | None:
    """Without the sets whose thresholds are the middles."""
    _require_line(problem, "choice.thresholds")
    found = {}
    for name, (values, place) in by_set(value, "choice.thresholds", problem.sets, _list).items():
        gaps, whose = list(pairwise(sorted(y for (y,) in problem.sets[name].hull_points))), shown(str(name))
        if len(values) != len(gaps):
            raise InputError(
                f"{place}: the set {whose} has {plural(len(gaps) + 1, 'setpoint')}, so expected "
                f"{plural(len(gaps), 'threshold')}, one between each two; found {len(values):,}"
            )
        for index, (before, threshold) in enumerate(pairwise(values), 1):
            if threshold <= before:
                raise InputError(
                    f"{place}[{index}]: {short_number(threshold)} is out of order: it must be above "
                    f"the threshold before, {short_number(before)}"
                )
        for index, (threshold, (low, high)) in enumerate(zip(values, gaps, strict=True)):
            if not low <= threshold <= high:
                raise InputError(
                    f"{place}[{index}]: {short_number(threshold)} is not between the setpoints "
                    f"{short_number(low)} and {short_number(high)} of the set {whose}"
                )
        if values != tuple((low + high) / 2 for low, high in gaps):
            found[name] = values
    return found or None


def _hysteresis(value: Any, problem: Problem) -> Fraction | None:
    _require_line(problem, "choice.hysteresis")
    width = number(value, "choice.hysteresis")
    if width < 0:
        raise InputError(f"choice.hysteresis: it cannot be negative, found {short_number(width)}")
    return width or None


def read_choice(value: Any, problem: Problem) -> Choice | Side | None:
    if not isinstance(value, Mapping):
        if isinstance(value, str):
            value = value.strip().casefold()
        if one_of(value, "choice", ("nearest", "floor", "ceiling")) == "nearest":
            return None
        require_points(problem, "choice")
        _require_line(problem, f"choice = {shown(value)}")
        return cast(Side, value)
    given = keyed(value, "choice", ("thresholds", "noise", "hysteresis"))
    if given:
        require_points(problem, "choice")
    noise = read_box(given["noise"], "choice.noise", problem.dimension) if "noise" in given else ()
    at_most(len(noise), WIDENED_AXES, "axes", "choice.noise")
    choice = Choice(
        _thresholds(given["thresholds"], problem) if "thresholds" in given else None,
        noise if any(map(any, noise)) else None,
        _hysteresis(given["hysteresis"], problem) if "hysteresis" in given else None,
    )
    return None if choice == Choice() else choice
