"""Reads the keys of the deployed loop, and refuses the combinations that cannot be solved.

A value that means the same as the default becomes the default, so that such a problem is the paper's in
every respect. The keys with more to them have modules of their own.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from numbers import Number
from typing import Any

from .._model.dynamics import LOOP_KEYS, Clamp, Matrix, Name
from .._model.errors import InputError
from .._model.exact import Vertices
from .._model.problem import Problem
from .._model.sets import Disc, FeasibleSet, Sum
from .._model.words import plural, short_number
from .boxes import read_box
from .choice import read_choice
from .dwell import check_holds, read_dwell, with_corners_only
from .feasible import ListedSet, distinct
from .fields import by_set, in_order, is_list, keyed, shown
from .kernels import read_kernel
from .limits import DIMENSION, POINTS, at_most
from .numbers import is_number, number, numbers, same_dimension
from .rounding import check_grid, read_rounding

_MOST_COMPARED = 300
"""Points of two hulls that are tested for being the same. With more, `requests` stays as it is written."""


def _spanning_points(feasible: FeasibleSet, name: Name, place: str) -> Vertices:
    """Points with the hull of the set. A set that stands for many has no one hull to replace or shrink."""
    if feasible.has_members:
        kind = "a sum with 'either'" if isinstance(feasible, Sum) else feasible.key
        raise InputError(
            f"{place}: cannot be combined with {kind} (the set {shown(str(name))}), "
            "whose members each have a hull of their own"
        )
    return feasible.hull_points


def _extent(points: Vertices) -> list[tuple[Fraction, Fraction]]:
    return [(min(axis), max(axis)) for axis in zip(*points, strict=True)]


def _same_hull(first: Vertices, second: Vertices) -> bool:
    if _extent(first) != _extent(second):
        return False
    if len(first[0]) == 1 or set(first) == set(second):
        return True
    if len(first) + len(second) > _MOST_COMPARED:
        return False
    from .._geometry.nearest import ConvexHull  # few problems get here, and it loads gmpy2
    from .._geometry.vectors import to_vector

    def holds(outer: Vertices, inner: Vertices) -> bool:
        hull = ConvexHull([to_vector(point) for point in outer])
        return all(to_vector(point) in hull for point in set(inner) - set(outer))

    return holds(first, second) and holds(second, first)


def _requests(value: Any, problem: Problem) -> dict[Name, Vertices] | None:
    def polytope(entry: Any, place: str) -> Vertices:
        vertices = distinct(entry, place)
        same_dimension(len(vertices[0]), problem.dimension, place, "each set")
        return vertices

    found, total = {}, 0
    for name, (vertices, place) in by_set(value, "requests", problem.sets, polytope).items():
        total += len(vertices)
        at_most(total, POINTS, "points for all sets together", "requests")
        feasible = problem.sets[name]
        is_one_disc = isinstance(feasible, Disc) and feasible.is_single
        if is_one_disc or not _same_hull(vertices, _spanning_points(feasible, name, place)):
            found[name] = vertices
    return found or None


def _headroom(value: Any, problem: Problem) -> Fraction:
    share = number(value, "headroom")
    if not 0 <= share <= 1:
        raise InputError(f"headroom: expected a share from 0 to 1, found {short_number(share)}")
    if share:
        for name, feasible in problem.sets.items():
            if not isinstance(feasible, Disc):  # its members have a centre in common
                _spanning_points(feasible, name, "headroom")
    return share


def _carry(value: Any) -> Fraction:
    share = number(value, "carry")
    if not 0 < share <= 1:
        raise InputError(f"carry: expected a share above 0 and at most 1, found {short_number(share)}")
    return share


def _clamp(value: Any, dimension: int) -> Clamp | None:
    if isinstance(value, Number) or (isinstance(value, str) and is_number(value.strip())):
        return Clamp(error=read_box(value, "clamp", dimension))
    if not isinstance(value, Mapping):
        raise InputError(f"clamp: expected a table with 'error', 'input' or both, found {shown(value)}")
    given = keyed(value, "clamp", ("error", "input"))
    boxes = {key: read_box(entry, f"clamp.{key}", dimension) for key, entry in given.items()}
    return Clamp(**boxes) if boxes else None


def _diagonal(weights: tuple[Fraction, ...]) -> Matrix:
    axes = range(len(weights))
    return tuple(tuple(weights[i] if i == j else Fraction(0) for j in axes) for i in axes)


def _check_positive_definite(matrix: Matrix) -> None:
    """By Gaussian elimination: a symmetric matrix is positive definite just when every pivot is positive."""
    for i, row in enumerate(matrix):
        for j in range(i):
            if row[j] != matrix[j][i]:
                raise InputError(f"metric[{i}][{j}]: not symmetric: it differs from metric[{j}][{i}]")
    rest = [list(row) for row in matrix]
    for size in range(1, len(matrix) + 1):
        (pivot, *top), *below = rest
        if pivot <= 0:
            raise InputError(
                f"metric: not positive definite: the determinant of its upper left {size} × {size} block "
                f"is {'negative' if pivot else 'zero'}"
            )
        rest = [[a - first / pivot * b for a, b in zip(row, top, strict=True)] for first, *row in below]


def _metric(value: Any, dimension: int) -> Matrix | None:
    rows = in_order(value, "metric", "weights or rows", limit=DIMENSION)
    if len(rows) != dimension:
        raise InputError(
            f"metric: expected a weight or a row for each axis, {dimension} in all, found {len(rows)}"
        )
    if any(map(is_list, rows)):
        matrix = tuple(numbers(row, f"metric[{i}]", "numbers", DIMENSION) for i, row in enumerate(rows))
        for i, row in enumerate(matrix):
            if len(row) != dimension:
                raise InputError(f"metric[{i}]: expected {plural(dimension, 'number')}, found {len(row)}")
        _check_positive_definite(matrix)
    else:
        weights = numbers(rows, "metric", "weights", DIMENSION)
        for i, weight in enumerate(weights):
            if weight <= 0:
                raise InputError(f"metric[{i}]: a weight must be above 0, or it is not positive definite")
        matrix = _diagonal(weights)
    return None if matrix == _diagonal((Fraction(1),) * dimension) else matrix


def _check_kernel(problem: Problem, given: Mapping[str, Any]) -> None:
    """The proof for images is about one convex set, into which the errors of many pixels are averaged."""
    no_order = "a pixel takes error from several others, and not just from the step before"
    no_start = "an image starts without error"
    conflicts = (
        ("carry", problem.carry != 1, "the sum of its weights takes the place of carry"),
        ("dwell", problem.dwell is not None, no_order),
        ("persistent prediction", problem.persistent, no_order),
        ("transitions", problem.transitions is not None, no_order),
        ("initial", "initial" in given, no_start),
        ("A", "A" in given, no_start),
        ("convex = false", problem.convex is False, "only a convex set bounds the errors of an image"),
    )
    for other, present, reason in conflicts:
        if present:
            raise InputError(f"kernel: cannot be combined with {other}: {reason}")


def _check_discs(problem: Problem) -> None:
    reasons = {
        "metric": "its nearest point would be the root of a quartic",
        "kernel": "an image needs rational setpoints at every pixel",
    }
    for name, feasible in problem.sets.items():
        for key, reason in reasons.items():
            if isinstance(feasible, Disc) and key in problem.dynamics.keys:
                raise InputError(
                    f"{key}: cannot be combined with disc (the set {shown(str(name))}): {reason}"
                )


def _check_together(problem: Problem, given: Mapping[str, Any]) -> None:
    _check_discs(problem)
    if problem.kernel is not None:
        _check_kernel(problem, given)
    if problem.dynamics.has_holds:
        check_holds(problem)
    if problem.rounding is not None:
        check_grid(problem, problem.rounding.step)
    for key in ("carry", "clamp"):
        if problem.initial_is_state and key in problem.dynamics.keys:
            raise InputError(
                f"A: cannot be combined with {key} under persistent prediction: it gives the first error "
                "plus request, from which the first error does not follow; use 'initial'"
            )


def with_loop(problem: Problem, given: Mapping[str, Any], listings: Mapping[Name, ListedSet]) -> Problem:
    """The problem with those keys of the deployed loop that `given` has."""
    readers: dict[str, Callable[[Any], Any]] = {
        "requests": lambda value: _requests(value, problem),
        "headroom": lambda value: _headroom(value, problem),
        "carry": _carry,
        "clamp": lambda value: _clamp(value, problem.dimension),
        "metric": lambda value: _metric(value, problem.dimension),
        "dwell": lambda value: read_dwell(value, listings),
        "kernel": read_kernel,
        "rounding": lambda value: read_rounding(value, problem, has_kernel="kernel" in given),
        "choice": lambda value: read_choice(value, problem),
    }
    found = {key: readers[key](given[key]) for key in LOOP_KEYS if key in given}
    problem = replace(with_corners_only(problem) if found.get("dwell") else problem, **found)
    _check_together(problem, given)
    if problem.kernel is None and isinstance(given.get("rounding"), Mapping) and "each" in given["rounding"]:
        return replace(problem, notes=(*problem.notes, "Passed over, as there is no kernel: rounding.each."))
    return problem
