"""Random problems on a grid, rich in what strains the conjecture: points just inside their set's hull."""

from dataclasses import dataclass
from fractions import Fraction
from random import Random

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, add, centroid, dot, rational, scale, to_point, to_vector
from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Problem
from .domain import problem_of
from .spaces import ProblemSpace

_LAST_POINT = ("near a facet", "well inside", "on the grid", "on the grid")
"""Where the last point of a set goes; each entry is as likely. A point inside has a bounded cell."""
_DEPTHS = (4, 10, 100, 10**4, 10**9)
"""A point near a facet goes one part in so many of the way from that facet to the centre."""
_PLANAR_BLOCK = 5
"""Up to the plane a problem takes milliseconds, so several share the cost of one task."""


def _weighted_mean(chance: Random, points: list[Vector], most_weight: int) -> Vector:
    """With random whole weights."""
    return centroid([point for point in points for _ in range(chance.randint(1, most_weight))])


@dataclass(frozen=True)
class RandomSpace(ProblemSpace):
    """Problem number i depends on the seed and i alone."""

    exhaustive = False

    count: int
    seed: int
    anywhere: bool
    """Start from a random error, and not from zero."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if type(self.seed) is not int:
            raise InputError(f"seed: {self.seed!r} is not a whole number")

    @property
    def _candidates(self) -> int:
        return self.count

    @property
    def _block_size(self) -> int:
        return _PLANAR_BLOCK if self.dimension <= 2 else 1

    def _problem(self, number: int) -> Problem:
        chance = Random(f"{self.seed}/{number}")
        further_sets = chance.randint(0, self.sets - 1)
        # The first set gets enough points for a bounded cell: a simplex, and one inside it.
        fewest_points = [min(self.dimension + 2, self.points)] + [2] * further_sets
        sets = [self._set(chance, chance.randint(fewest, self.points)) for fewest in fewest_points]
        start = self._grid_point(chance, lowest=-self.size)
        return problem_of(sets, start if self.anywhere else None)

    def _grid_point(self, chance: Random, lowest: int = 0) -> Point:
        return tuple(Fraction(chance.randint(lowest, self.size)) for _ in range(self.dimension))

    def _set(self, chance: Random, count: int) -> list[Point]:
        *others, last = [self._grid_point(chance) for _ in range(count)]
        place = chance.choice(_LAST_POINT)
        hull = Polyhedron.hull(map(to_vector, others))
        if place == "on the grid" or hull.affine_dim < self.dimension:
            return [*others, last]
        inside = _weighted_mean(chance, list(hull.vertices), most_weight=2)
        if place == "near a facet":
            normal, offset = chance.choice(hull.constraints)
            facet = [vertex for vertex in hull.vertices if dot(normal, vertex) == offset]
            on_facet = _weighted_mean(chance, facet, most_weight=3)
            depth = rational(1, chance.choice(_DEPTHS))
            inside = add(scale(1 - depth, on_facet), scale(depth, inside))
        return [*others, to_point(inside)]
