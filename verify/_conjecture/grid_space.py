"""Every problem on a small grid, once for each class of problems that are alike.

A *shape* is a set of grid nodes, and a problem is a set of shapes. Both are numbered by the combinatorial
number system, so a worker can make problem number i without the ones before it. A problem is kept only if
it is the canonical one of its class: the least, in lexicographic order, among its images.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product

from .._model.errors import InputError
from .._model.problem import Problem
from .domain import problem_of
from .spaces import ProblemSpace

_Node = tuple[int, ...]
_Shape = tuple[_Node, ...]

_MOST_CANDIDATES = 10**12
"""Merely passing over more would take years."""


def _count_subsets(items: int, sizes: range) -> int:
    return sum(math.comb(items, size) for size in sizes)


def _unrank_subset(rank: int, items: int, sizes: range) -> list[int]:
    """The subset of range(items) with this number. Smaller subsets come first."""
    for size in sizes:
        if rank < math.comb(items, size):
            break
        rank -= math.comb(items, size)
    members = []
    for place in range(size, 0, -1):
        # The next member is the largest n with comb(n, place) ≤ rank.
        member = bisect_right(range(items), rank, key=lambda n: math.comb(n, place)) - 1
        members.append(member)
        rank -= math.comb(member, place)
    return members


def _at_origin(nodes: Sequence[Sequence[int]]) -> _Shape:
    """Moved so that the least coordinate on each axis is zero."""
    lows = [min(axis) for axis in zip(*nodes, strict=True)]
    moved = (tuple(c - low for c, low in zip(node, lows, strict=True)) for node in nodes)
    return tuple(sorted(moved))


def _images(shapes: Sequence[_Shape], dimension: int) -> Iterator[list[_Shape]]:
    """Under each symmetry of the cube, which permutes the axes and reverses some."""
    for axes, signs in product(permutations(range(dimension)), product((1, -1), repeat=dimension)):
        symmetry = list(zip(axes, signs, strict=True))
        turned = ([[sign * node[axis] for axis, sign in symmetry] for node in shape] for shape in shapes)
        yield sorted(map(_at_origin, turned))


def _is_canonical(shapes: list[_Shape], dimension: int) -> bool:
    coordinates = (c for shape in shapes for node in shape for c in node)
    return (
        all(shape == _at_origin(shape) for shape in shapes)
        and math.gcd(*coordinates) == 1
        and all(shapes <= image for image in _images(shapes, dimension))
    )


@dataclass(frozen=True)
class GridSpace(ProblemSpace):
    """One problem of each class on the grid.

    Two are alike if they differ by the grid's reflections and rotations, by a common scale, by the order of
    their sets, or by moving any one set. A set of one point changes nothing, and is left out.
    """

    exhaustive = True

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
    def _nodes_in_a_shape(self) -> range:
        return range(2, self.points + 1)

    @property
    def _shapes_in_a_problem(self) -> range:
        return range(1, self.sets + 1)

    @cached_property
    def _shapes(self) -> int:
        return _count_subsets(self._nodes, self._nodes_in_a_shape)

    @property
    def _candidates(self) -> int:
        return _count_subsets(self._shapes, self._shapes_in_a_problem)

    @property
    def _block_size(self) -> int:
        """A few times the size of a class, so that a block holds a few canonical problems."""
        return int(4**self.dimension * 4 * self.sets)

    def _node(self, number: int) -> _Node:
        """Its coordinates are the digits of its number."""
        base = self.size + 1
        return tuple(number // base**axis % base for axis in range(self.dimension))

    def _shape(self, number: int) -> _Shape:
        return tuple(sorted(map(self._node, _unrank_subset(number, self._nodes, self._nodes_in_a_shape))))

    def _problem(self, number: int) -> Problem | None:
        shapes = sorted(map(self._shape, _unrank_subset(number, self._shapes, self._shapes_in_a_problem)))
        return problem_of(shapes) if _is_canonical(shapes, self.dimension) else None
