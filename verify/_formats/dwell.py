"""Reads `dwell`: for how many steps a switch to each setpoint, or each part of a union, holds."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._model.errors import InputError
from .._model.exact import Point, Vertices
from .._model.problem import Name, Problem
from .._model.sets import FeasibleSet, Points, Polytope, Union
from .._model.words import plural, short_number, short_point
from .feasible import ListedSet
from .fields import by_set, in_order, is_list, shown
from .limits import CONTROL_STATES, DWELL, POINTS, at_most
from .numbers import number


def _steps(value: Any, place: str) -> int:
    if isinstance(value, str) and re.fullmatch(r"\s*[\d.]+\s*[a-z]+\s*", value):
        raise InputError(f"{place}: dwell counts whole steps, so divide {shown(value)} by the period")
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


def _corners(piece: Vertices) -> Vertices:
    """The vertices of its hull, in the order in which they are listed."""
    if len(piece) <= 2:
        return piece
    from .._geometry.nearest import ConvexHull  # few problems get here, and it loads gmpy2
    from .._geometry.vectors import to_vector

    vertices = set(ConvexHull(list(map(to_vector, piece))).vertices)
    return tuple(point for point in piece if to_vector(point) in vertices)


def _aligned(steps: list[int], place: str, name: Name, listing: ListedSet) -> tuple[int, ...]:
    """One for each of the set's pieces, from one for each as it is listed."""
    whose = f"the set {shown(str(name))}"
    if listing.order is None:
        raise InputError(f"{place}: {whose} is a Python set, which has no order; give its points as a list")
    if len(steps) != len(listing.order):
        each = "setpoint" if isinstance(listing.feasible, Points) else "polytope and each listed point"
        raise InputError(
            f"{place}: expected one for each {each}, and {whose} lists {len(listing.order):,}; "
            f"found {len(steps):,}"
        )
    by_corners: dict[frozenset[Point], int] = {}
    for i, (piece, count) in enumerate(zip(listing.order, steps, strict=True)):
        if (first := by_corners.setdefault(frozenset(_corners(piece)), count)) != count:
            what = short_point(piece[0]) if len(piece) == 1 else "this polytope"
            raise InputError(
                f"{place}[{i}]: {whose} lists {what} twice, "
                f"with {plural(first, 'step')} and with {count:,}; keep one"
            )
    by_piece = dict(zip(listing.order, steps, strict=True))
    return tuple(by_piece[piece] for piece in listing.feasible.pieces)


def read_dwell(value: Any, listings: Mapping[Name, ListedSet]) -> dict[Name, tuple[int, ...]] | None:
    """A whole number, a list, or a table of either by set. A set that the table omits holds nothing."""
    written = by_set(value, "dwell", listings, _one_or_each)
    holds = any(steps != 1 for steps, _ in written.values())
    if not holds:
        return None
    found = {}
    for name, listing in listings.items():
        steps, place = written.get(name, (1, "dwell"))
        if not isinstance(listing.feasible, Points | Polytope | Union):
            raise InputError(
                f"{place}: cannot be combined with {listing.feasible.key} (the set {shown(str(name))}): "
                "every set must be a list of points, a polytope or a union of them"
            )
        if isinstance(steps, int):
            found[name] = (steps,) * len(listing.feasible.pieces)
        else:
            found[name] = _aligned(steps, place, name, listing)
    return found if any(max(row) > 1 for row in found.values()) else None


def with_corners_only(problem: Problem) -> Problem:
    """Points inside a polytope are dropped, so that equal parts have the same points in every set."""

    def bare(part: Points | Polytope) -> Points | Polytope:
        return part if part.is_listed else Polytope(_corners(part.points))

    def bare_set(feasible: FeasibleSet) -> FeasibleSet:
        parts = tuple(map(bare, feasible.parts))
        return Union(parts) if isinstance(feasible, Union) else parts[0]

    return replace(problem, sets={name: bare_set(feasible) for name, feasible in problem.sets.items()})


def check_holds(problem: Problem) -> None:
    """Each count of steps still to hold is a control state, unless the rest can be taken at once."""
    parts = [part for own in problem.holds.values() for part in own.values()]
    count = sum(min(part.dwell, problem.single_steps(part) + 1) for part in parts)
    if count <= CONTROL_STATES:
        return
    only_points = all(part.is_point for part in parts)
    if problem.dwell is None:
        cause = "each setpoint is one"
    elif len(problem.sets) > 1 or problem.clamp is not None:
        other, what = (
            "several sets" if len(problem.sets) > 1 else "a clamp",
            "setpoint" if only_points else "part",
        )
        cause = f"with {other}, each step of each {what}'s hold is one; take a longer step"
    elif only_points:
        cause = "each setpoint that holds has two"
    elif problem.dimension == 1:
        cause = f"an interval that holds has up to {max(map(problem.single_steps, parts)) + 1}"
    else:
        cause = "above one dimension, each step of a polytope's hold is one; take a longer step"
    key = "dwell" if problem.dwell else "choice.hysteresis"
    raise InputError(f"{key}: {count:,} control states, and the limit is {CONTROL_STATES:,}: {cause}")
