"""Reads `dwell`: for how many steps a switch to each setpoint holds."""

from collections.abc import Mapping
from typing import Any

from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Name, Problem
from .._model.sets import Points
from .._model.words import plural, short_number, short_point
from .feasible import ListedSet
from .fields import by_set, in_order, is_list, shown
from .limits import CONTROL_STATES, DWELL, POINTS, at_most
from .numbers import number


def _steps(value: Any, place: str) -> int:
    steps = number(value, place)
    if steps.denominator != 1 or steps < 1:
        raise InputError(f"{place}: expected a whole number of steps, 1 or more, found {short_number(steps)}")
    at_most(int(steps), DWELL, "steps", place)
    return int(steps)


def _one_or_each(value: Any, place: str) -> int | list[int]:
    if not is_list(value):
        return _steps(value, place)
    listed = in_order(value, place, "steps", limit=POINTS)
    return [_steps(entry, f"{place}[{i}]") for i, entry in enumerate(listed)]


def _aligned(steps: list[int], place: str, name: Name, listing: ListedSet) -> tuple[int, ...]:
    """One for each distinct setpoint, from one for each as it is listed."""
    whose = f"the set {shown(str(name))}"
    if listing.order is None:
        raise InputError(f"{place}: {whose} is a Python set, which has no order; give its points as a list")
    if len(steps) != len(listing.order):
        raise InputError(
            f"{place}: expected one for each setpoint, and {whose} lists {len(listing.order):,}; "
            f"found {len(steps):,}"
        )
    by_point: dict[Point, int] = {}
    for i, (point, count) in enumerate(zip(listing.order, steps, strict=True)):
        if by_point.setdefault(point, count) != count:
            raise InputError(
                f"{place}[{i}]: {whose} lists {short_point(point)} twice, "
                f"with {plural(by_point[point], 'step')} and with {count:,}; keep one"
            )
    return tuple(by_point.values())


def read_dwell(value: Any, listings: Mapping[Name, ListedSet]) -> dict[Name, tuple[int, ...]] | None:
    """A whole number, a list, or a table of either by set. A set that the table omits holds nothing."""
    written = by_set(value, "dwell", listings, _one_or_each)
    holds = any(steps != 1 for steps, _ in written.values())
    if not holds:
        return None
    found = {}
    for name, listing in listings.items():
        steps, place = written.get(name, (1, "dwell"))
        if not isinstance(listing.feasible, Points):
            raise InputError(
                f"{place}: cannot be combined with {listing.feasible.key} (the set {shown(str(name))}): "
                "every set must be a list of points"
            )
        if isinstance(steps, int):
            found[name] = (steps,) * len(listing.feasible.points)
        else:
            found[name] = _aligned(steps, place, name, listing)
    return found if any(max(row) > 1 for row in found.values()) else None


def check_holds(problem: Problem) -> None:
    """Each count of steps still to hold is a control state, unless a whole hold can be taken at once."""
    at_once = len(problem.sets) == 1 and problem.clamp is None
    dwells = [steps for name in problem.sets for steps in problem.dwells(name).values()]
    count = sum(min(steps, 2) if at_once else steps for steps in dwells)
    if count <= CONTROL_STATES:
        return
    if problem.dwell is None:
        cause = "each setpoint is one"
    elif at_once:
        cause = "each setpoint that holds has two"
    else:
        other = "several sets" if len(problem.sets) > 1 else "a clamp"
        cause = f"with {other}, each step of each setpoint's hold is one; take a longer step"
    key = "dwell" if problem.dwell else "choice.hysteresis"
    raise InputError(f"{key}: {count:,} control states, and the limit is {CONTROL_STATES:,}: {cause}")
