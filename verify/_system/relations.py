"""Polyhedral relations between a state and the next: all that the search needs to know of a step."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product, starmap

from .._geometry.linear import reduced_echelon
from .._geometry.polyhedron import Polyhedron, Row
from .._geometry.vectors import Number, Vector, add, dot, scale, sub, unit, zero


@dataclass(frozen=True)
class AffineMap:
    """v goes to matrix·v + offset."""

    matrix: tuple[Vector, ...]
    offset: Vector

    @classmethod
    def slice(cls, width: int, first: int, count: int) -> "AffineMap":
        """Picks `count` of `width` coordinates, from the one with the index `first`."""
        return cls(tuple(unit(width, first + axis) for axis in range(count)), zero(count))

    def __call__(self, vector: Vector) -> Vector:
        return tuple([dot(row, vector) + c for row, c in zip(self.matrix, self.offset, strict=True)])

    def __add__(self, other: "AffineMap") -> "AffineMap":
        return AffineMap(tuple(map(add, self.matrix, other.matrix)), add(self.offset, other.offset))

    def __sub__(self, other: "AffineMap") -> "AffineMap":
        return AffineMap(tuple(map(sub, self.matrix, other.matrix)), sub(self.offset, other.offset))

    def __rmul__(self, factor: Number) -> "AffineMap":
        return AffineMap(tuple(scale(factor, row) for row in self.matrix), scale(factor, self.offset))

    def with_constants(self, values: Sequence[Number | None]) -> "AffineMap":
        """The same map, but for the coordinates that are given a value."""
        still = zero(len(self.matrix[0]))
        return AffineMap(
            tuple(row if value is None else still for row, value in zip(self.matrix, values, strict=True)),
            tuple(own if value is None else value for own, value in zip(self.offset, values, strict=True)),
        )

    def stacked(self, other: "AffineMap") -> "AffineMap":
        """Gives both results, end to end."""
        return AffineMap(self.matrix + other.matrix, self.offset + other.offset)

    @cached_property
    def _entries(self) -> list[tuple[int, int, Number]]:
        """Those that are not zero, which are few."""
        return [(i, j, c) for i, row in enumerate(self.matrix) for j, c in enumerate(row) if c]

    def pulled_back(self, row: Row) -> Row:
        """An inequality on the result, as an inequality on the argument."""
        a, b = row
        pulled = list(zero(len(self.matrix[0])))
        for i, j, c in self._entries:
            pulled[j] += a[i] * c
        return tuple(pulled), b - dot(a, self.offset) if any(self.offset) else b


class Relation:
    """The state s can go to `update(s, u)`, for any choice u such that (s, u) satisfies `guard`.

    A choice is one point of each of the `factors`, end to end: for most moves, a request and a setpoint.
    A weighted mean of two steps is a step again, which is what every method of the search relies on.
    """

    def __init__(self, factors: tuple[Polyhedron, ...], guard: tuple[Row, ...], update: AffineMap) -> None:
        self.factors, self.guard, self.update = factors, guard, update

    def image(self, states: Polyhedron) -> Polyhedron:
        """Where the states of a polytope can go."""
        if not states:
            return states
        if any(b < 0 for a, b in self.guard if not any(a)):
            return Polyhedron.from_constraints(states.ambient_dim, [(zero(states.ambient_dim), -1)])
        # Each step is recorded by its result and by what the guard reads of it, which is less than (s, u).
        pivots, readings = reduced_echelon([a for a, _ in self.guard])
        record = self.update.stacked(AffineMap(tuple(readings), zero(len(readings))))
        # It is a sum of a part from the state and one from the choice, and many choices give the same.
        no_state, no_choice = zero(states.ambient_dim), zero(len(record.matrix[0]) - states.ambient_dim)
        by_state = {sub(record(s + no_choice), record.offset) for s in states.vertices}
        by_choice = {record(no_state + u) for u in choices(self.factors)}
        steps = Polyhedron.hull(sorted(set(starmap(add, product(by_state, by_choice)))))
        d = len(self.update.matrix)
        return steps.cut((zero(d) + tuple(a[pivot] for pivot in pivots), b) for a, b in self.guard).project(d)


def choices(factors: Iterable[Polyhedron]) -> list[Vector]:
    """The vertices of a product of polytopes."""
    parts: Iterable[Sequence[Vector]] = product(*(factor.vertices for factor in factors))
    return [sum(vertices, ()) for vertices in parts]
