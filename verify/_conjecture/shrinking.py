"""Makes a counterexample small: fewer sets, fewer points, whole coordinates, and those near zero."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from .._model.exact import Point, sub
from .._model.problem import Problem
from .cells import setpoints
from .spaces import problem_of

_Sets = list[list[Point]]


def _parts(problem: Problem) -> tuple[_Sets, Point | None]:
    sets = [list(points) for points in setpoints(problem).values()]
    return sets, problem.initial[0][0] if problem.initial else None


def _size(problem: Problem) -> tuple[int, int, bool, int, int]:
    """Every change lowers this, so shrinking ends."""
    sets, start = _parts(problem)
    numbers = [c for points in sets for point in points for c in point] + list(start or ())
    lengths = sum(c.denominator for c in numbers), sum(abs(c.numerator) for c in numbers)
    return len(sets), sum(map(len, sets)), start is not None, *lengths


def _nearby(point: Point) -> Iterator[Point]:
    for axis, c in enumerate(point):
        simpler = [c.limit_denominator(limit) for limit in (2, 10, max(c.denominator // 2, 1))]
        whole = map(Fraction, (0, int(c / 2), math.floor(c), math.ceil(c)))
        for value in dict.fromkeys([*whole, c - 1, c + 1, *simpler]):
            yield (*point[:axis], value, *point[axis + 1 :])


def _variants(problem: Problem) -> Iterator[Problem]:
    sets, start = _parts(problem)

    def changed(index: int, points: list[Point]) -> Problem:
        return problem_of([*sets[:index], *[points] * bool(points), *sets[index + 1 :]], start)

    yield from (changed(index, []) for index in range(len(sets)) if len(sets) > 1)
    for index, points in enumerate(sets):
        yield from (changed(index, [p for p in points if p != gone]) for gone in points if len(points) > 1)
    if start:
        yield from (problem_of(sets, other) for other in (None, *_nearby(start)))
    common = math.lcm(*(c.denominator for points in sets for point in points for c in point))
    for scaled in (lambda c: c * common, lambda c: c // 2):
        yield problem_of([[list(map(scaled, point)) for point in points] for points in sets], start)
    for index, points in enumerate(sets):
        middle = tuple(sorted(axis)[len(axis) // 2] for axis in zip(*points, strict=True))
        yield changed(index, [sub(point, middle) for point in points])
        for point in points:
            rest = [other for other in points if other != point]
            yield from (changed(index, [*rest, moved]) for moved in _nearby(point))


def _lone(problem: Problem) -> int:
    """Sets of one point offer no choice, and make a counterexample that teaches nothing."""
    return sum(len(points) == 1 for points in _parts(problem)[0])


def shrunk(problem: Problem, fails: Callable[[Problem], bool]) -> Iterator[Problem]:
    """Ever smaller problems that still fail. No single change makes the last one smaller."""
    passed: set[str] = set()
    while True:
        size, lone = _size(problem), _lone(problem)
        for variant in _variants(problem):
            if _size(variant) < size and _lone(variant) <= lone and (key := repr(variant)) not in passed:
                if fails(variant):
                    yield (problem := variant)
                    break
                passed.add(key)
        else:
            return
