"""Makes a counterexample small: fewer sets, fewer points, whole coordinates, and those near zero.

The method is the greedy one of property-based testing. It tries simple changes in turn, keeps the first that
is smaller and still fails, and starts again.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from .._model.exact import Point, sub
from .._model.problem import Problem
from .domain import problem_of, setpoints

_Sets = list[list[Point]]

_SIMPLE_DENOMINATORS = (2, 10)
"""A coordinate is tried as the nearest fraction with each of these as its largest denominator."""


class _Size(NamedTuple):
    """Compared in this order. Every change that is kept lowers it, so shrinking ends."""

    sets: int
    points: int
    starts_off_zero: bool
    denominators: int
    numerators: int


def _parts(problem: Problem) -> tuple[_Sets, Point | None]:
    """Its sets, and its initial error unless that is zero."""
    sets = [list(points) for points in setpoints(problem).values()]
    return sets, problem.initial[0][0] if problem.initial else None


def _coordinates(sets: _Sets) -> list[Fraction]:
    return [c for points in sets for point in points for c in point]


def _size(problem: Problem) -> _Size:
    sets, start = _parts(problem)
    numbers = _coordinates(sets) + list(start or ())
    return _Size(
        sets=len(sets),
        points=sum(map(len, sets)),
        starts_off_zero=start is not None,
        denominators=sum(c.denominator for c in numbers),
        numerators=sum(abs(c.numerator) for c in numbers),
    )


def _singletons(problem: Problem) -> int:
    """Sets of one point offer no choice, and make a counterexample that teaches nothing."""
    return sum(len(points) == 1 for points in setpoints(problem).values())


def _simpler_points(point: Point) -> Iterator[Point]:
    """With one coordinate changed, the boldest change first."""
    for axis, c in enumerate(point):
        whole = map(Fraction, (0, int(c / 2), math.floor(c), math.ceil(c)))
        limits = (*_SIMPLE_DENOMINATORS, max(c.denominator // 2, 1))
        fractions = [c.limit_denominator(limit) for limit in limits]
        for value in dict.fromkeys([*whole, c - 1, c + 1, *fractions]):
            yield (*point[:axis], value, *point[axis + 1 :])


def _with_set(sets: _Sets, index: int, points: list[Point]) -> _Sets:
    return [*sets[:index], points, *sets[index + 1 :]]


def _without(points: list[Point], dropped: Point) -> list[Point]:
    return [point for point in points if point != dropped]


def _with_less(sets: _Sets) -> Iterator[_Sets]:
    """Without one set; then without one point."""
    if len(sets) > 1:
        for index in range(len(sets)):
            yield sets[:index] + sets[index + 1 :]
    for index, points in enumerate(sets):
        if len(points) > 1:
            for point in points:
                yield _with_set(sets, index, _without(points, point))


def _rescaled(sets: _Sets) -> Iterator[_Sets]:
    """Scaled up to whole numbers; then halved and rounded down."""
    denominator = math.lcm(*(c.denominator for c in _coordinates(sets)))
    yield [[tuple(c * denominator for c in point) for point in points] for points in sets]
    yield [[tuple(Fraction(c // 2) for c in point) for point in points] for points in sets]


def _moved(sets: _Sets) -> Iterator[_Sets]:
    """With a whole set centred on its median; then with one of its points made simpler."""
    for index, points in enumerate(sets):
        median = tuple(sorted(axis)[len(axis) // 2] for axis in zip(*points, strict=True))
        yield _with_set(sets, index, [sub(point, median) for point in points])
        for point in points:
            for simpler in _simpler_points(point):
                yield _with_set(sets, index, [*_without(points, point), simpler])


def _variants(problem: Problem) -> Iterator[Problem]:
    sets, start = _parts(problem)
    for changed in _with_less(sets):
        yield problem_of(changed, start)
    if start:
        for other_start in (None, *_simpler_points(start)):
            yield problem_of(sets, other_start)
    for change in (_rescaled, _moved):
        for changed in change(sets):
            yield problem_of(changed, start)


def _smaller_variants(problem: Problem) -> Iterator[Problem]:
    size, singletons = _size(problem), _singletons(problem)
    for variant in _variants(problem):
        if _size(variant) < size and _singletons(variant) <= singletons:
            yield variant


def shrunk(problem: Problem, fails: Callable[[Problem], bool]) -> Iterator[Problem]:
    """Ever smaller problems that still fail. No single change makes the last one smaller."""
    tried: set[str] = set()

    def is_new_failure(variant: Problem) -> bool:
        key = repr(variant)
        if key in tried:
            return False
        tried.add(key)
        return fails(variant)

    while smaller := next(filter(is_new_failure, _smaller_variants(problem)), None):
        problem = smaller
        yield problem
