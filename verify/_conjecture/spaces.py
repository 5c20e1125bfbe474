"""The problems that a search goes through, in numbered blocks that any worker can make by itself."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations, product
from random import Random

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import add, centroid, dot, rational, scale, to_point, to_vector
from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Problem
from .._model.sets import Points

_Shape = tuple[tuple[int, ...], ...]

_MOST = {"dimension": 6, "points": 100, "sets": 20, "size": 10**6, "count": 10**10}
_MOST_CANDIDATES = 10**12
_DEPTHS = (4, 10, 100, 10**4, 10**9)
"""A point just inside the hull goes one part in so many of the way from a facet to the centre."""


def problem_of(sets: Iterable[Iterable[Sequence[int | Fraction]]], start: Point | None = None) -> Problem:
    listed = [Points(tuple(sorted({tuple(map(Fraction, p)) for p in points}))) for points in sets]
    return Problem(dict(enumerate(listed)), initial=((start,),) if start and any(start) else None)


@dataclass(frozen=True)
class Space:
    """Problems of up to `sets` sets of up to `points` points, with coordinates from 0 to `size`."""

    dimension: int
    points: int
    sets: int
    size: int

    def __post_init__(self) -> None:
        for key, most in _MOST.items():
            value, least = getattr(self, key, 1), 2 if key == "points" else 1
            if type(value) is not int or not least <= value <= most:
                raise InputError(f"{key}: {value!r} is not a whole number from {least} to {most:,}")


@dataclass(frozen=True)
class RandomSpace(Space):
    """Problem number i depends on the seed and i alone."""

    count: int
    seed: int
    anywhere: bool
    """Start from a random error, and not from zero."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if type(self.seed) is not int:
            raise InputError(f"seed: {self.seed!r} is not a whole number")

    @property
    def _block_size(self) -> int:
        return 5 if self.dimension < 3 else 1

    @property
    def blocks(self) -> int:
        return -(-self.count // self._block_size)

    def block(self, index: int) -> list[Problem]:
        numbers = range(self.count)[index * self._block_size :][: self._block_size]
        return [self._problem(Random(f"{self.seed}/{number}")) for number in numbers]

    def _problem(self, chance: Random) -> Problem:
        others = chance.randint(0, self.sets - 1)
        fewest = min(self.dimension + 2, self.points)
        sets = [self._set(chance, chance.randint(least, self.points)) for least in [fewest] + [2] * others]
        start = tuple(Fraction(chance.randint(-self.size, self.size)) for _ in range(self.dimension))
        return problem_of(sets, start if self.anywhere else None)

    def _set(self, chance: Random, count: int) -> list[Point]:
        """Grid points; but the last is just inside the hull one time in four, and as often well inside."""
        points = [
            tuple(Fraction(chance.randint(0, self.size)) for _ in range(self.dimension)) for _ in range(count)
        ]
        kind, hull = chance.randrange(4), Polyhedron.hull(map(to_vector, points[:-1]))
        if kind > 1 or hull.dimension < self.dimension:
            return points
        last = centroid([v for v in hull.vertices for _ in range(chance.randint(1, 2))])
        if kind == 0:
            a, b = chance.choice(hull.rows)
            foot = centroid([v for v in hull.vertices if dot(a, v) == b for _ in range(chance.randint(1, 3))])
            depth = rational(1, chance.choice(_DEPTHS))
            last = add(scale(1 - depth, foot), scale(depth, last))
        return [*points[:-1], to_point(last)]


def _subsets(items: int, sizes: range) -> int:
    return sum(math.comb(items, size) for size in sizes)


def _subset(rank: int, items: int, sizes: range) -> list[int]:
    """The subset of range(items) with this number, smaller ones first (the combinatorial number system)."""
    for size in sizes:
        if rank < math.comb(items, size):
            break
        rank -= math.comb(items, size)
    members = []
    for place in range(size, 0, -1):
        members.append(bisect_right(range(items), rank, key=lambda n: math.comb(n, place)) - 1)
        rank -= math.comb(members[-1], place)
    return members


def _at_corner(points: Sequence[Sequence[int]]) -> _Shape:
    low = [min(axis) for axis in zip(*points, strict=True)]
    return tuple(sorted(tuple(c - m for c, m in zip(p, low, strict=True)) for p in points))


def _images(shapes: Sequence[_Shape], dimension: int) -> Iterator[list[_Shape]]:
    for axes, signs in product(permutations(range(dimension)), product((1, -1), repeat=dimension)):
        turn = list(zip(axes, signs, strict=True))
        yield sorted(_at_corner([[sign * p[axis] for axis, sign in turn] for p in shape]) for shape in shapes)


@dataclass(frozen=True)
class GridSpace(Space):
    """One problem of each class on the grid.

    Two are alike if they differ by the grid's reflections and rotations, by a common scale, by the order of
    their sets, or by moving any one set. A set of one point changes nothing, and is left out.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self._shapes > _MOST_CANDIDATES or self._candidates > _MOST_CANDIDATES:
            raise InputError(
                f"exhaustive: that is over {_MOST_CANDIDATES:.0e} candidates; lower size, points or sets"
            )

    @property
    def _nodes(self) -> int:
        return int((self.size + 1) ** self.dimension)

    @property
    def _shapes(self) -> int:
        return _subsets(self._nodes, range(2, self.points + 1))

    @property
    def _candidates(self) -> int:
        return _subsets(self._shapes, range(1, self.sets + 1))

    @property
    def _block_size(self) -> int:
        """About as many as are alike, a few times over."""
        return int(4**self.dimension * 4 * self.sets)

    @property
    def blocks(self) -> int:
        return -(-self._candidates // self._block_size)

    def _shape(self, rank: int) -> _Shape:
        side, nodes = self.size + 1, _subset(rank, self._nodes, range(2, self.points + 1))
        return tuple(sorted(tuple(n // side**axis % side for axis in range(self.dimension)) for n in nodes))

    def block(self, index: int) -> list[Problem]:
        found, count = [], self._shapes
        for rank in range(self._candidates)[index * self._block_size :][: self._block_size]:
            shapes = sorted(map(self._shape, _subset(rank, count, range(1, self.sets + 1))))
            if (
                all(shape == _at_corner(shape) for shape in shapes)
                and math.gcd(*(c for shape in shapes for point in shape for c in point)) == 1
                and all(shapes <= image for image in _images(shapes, self.dimension))
            ):
                found.append(problem_of(shapes))
        return found
