"""A move: the requests and setpoints that go together, and the errors that they may result in.

Every real step belongs to an *outer* move, so those serve invariance. Every step of an *inner* move is
real, so those serve lower bounds. Moves say nothing of how an error is carried to the next step.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

from .polygons import hull, spanned
from .polyhedra import (
    Number,
    Point,
    Polyhedron,
    Ray,
    Row,
    dot,
    facets,
    integers,
    opposite,
    ray_of,
    ray_sum,
    reduced,
    slack,
)

Part = tuple[Point, ...]
"""What `dwell` holds, by its sorted vertices: a point, or a polytope. Equal ones are one part."""


class Metric:
    """The inner product <a, b> = aᵀMb, by which a setpoint is nearest."""

    def __init__(self, matrix: Sequence[Point] | None = None) -> None:
        self.matrix = matrix

    def weighted(self, vector: Point) -> Point:
        return vector if self.matrix is None else tuple([dot(row, vector) for row in self.matrix])

    def square(self, vector: Point) -> Number:
        return dot(vector, self.weighted(vector))

    def normal_cone(self, tight: Sequence[Row], dimension: int) -> list[Row]:
        """y is the nearest point of a polytope to y + e just when Me is in the cone of the normals at y."""
        origin = ray_of((0,) * dimension)
        outward = [(0, *opposite(row[1 : dimension + 1])) for row in tight]
        return [integers((row[0], *self.weighted(row[1:]))) for row in facets([origin, *outward])]


def _negated(ray: Ray) -> Ray:
    return ray[0], *opposite(ray[1:])


class Move:
    """The choice (x, y) lies in the product of `factors`, and the error satisfies the rows of `cell`.

    There is one factor if x and y depend on each other, and otherwise one for each. Beside a curved
    border, y has one more coordinate ℓ, and a row of the cell may go on after e to y and ℓ.
    """

    def __init__(
        self,
        setpoints: Sequence[Point],
        factors: list[Polyhedron],
        cell: Iterable[Row],
        open_end: Row | None = None,
    ) -> None:
        self.setpoints, self.factors, self._lazy_cell = sorted(set(setpoints)), factors, cell
        self.open_end = open_end
        """A row of the cell on which no real error lies."""
        self.ends = self.setpoints[0], self.setpoints[-1]
        self.part: Part = tuple(self.setpoints)
        """That which it takes its setpoints from."""

    @classmethod
    def of(cls, requests: Polyhedron, setpoints: Sequence[Point], cell: Iterable[Row]) -> "Move":
        return cls(setpoints, [requests, hull(setpoints)], cell)

    @classmethod
    def of_pairs(cls, pairs: Sequence[tuple[Point, Point]], cell: Iterable[Row]) -> "Move":
        return cls([y for _, y in pairs], [hull(x + y for x, y in pairs)], cell)

    def within(self, part: Part) -> "Move":
        self.part = part
        return self

    @cached_property
    def cell(self) -> list[Row]:
        return list(self._lazy_cell)

    @property
    def independent(self) -> bool:
        return len(self.factors) == 2

    def misses(self, errors: Sequence[Ray]) -> bool:
        """Whether all these errors of the cell, and so their hull, lie on its open end."""
        return self.open_end is not None and not any(slack(self.open_end, error) for error in errors)

    def allows(self, x: Point, y: Point, error: Point) -> bool:
        """For a move without ℓ, as all inner moves are."""
        return self.has_error(ray_of(error + y)) and self.has_pair(x, y)

    def has_error(self, both: Ray) -> bool:
        """Of an error and its setpoint, end to end."""
        return all(slack(row, both) >= 0 for row in self.cell) and not self.misses([both])

    def has_pair(self, x: Point, y: Point) -> bool:
        if self.independent:
            return y in self.factors[1] and x in self.factors[0]
        return x + y in self.factors[0]

    def errors(self, inputs: Polyhedron) -> Sequence[Ray]:
        """Points that span the errors z − y, for z in a polytope. For an independent move."""
        size, choices = inputs.ambient_dim + 1, self.factors[1].spanning
        if len(choices) == 1:
            return self._errors_at(inputs, choices[0])
        setpoints = hull(self.setpoints)
        on_error = [row for row in self.cell if len(row) == size]
        errors = inputs.plus(spanned([_negated(y) for y in setpoints.spanning])).cut(on_error).spanning
        if not errors or len(on_error) == len(self.cell):
            return errors
        # The other rows need e, y and ℓ end to end. Only the inputs that are left have to be lifted.
        left = inputs.cut(spanned(errors).plus(setpoints).rows)
        padding = (0,) * (len(choices[0]) - 1)
        shifts = spanned([_negated(choice[:size]) + choice[1:] for choice in choices])
        lifted = spanned([z + padding for z in left.spanning]).plus(shifts).cut(self.cell)
        return [reduced(list(ray[:size])) for ray in lifted.spanning]

    def _errors_at(self, inputs: Polyhedron, choice: Ray) -> list[Ray]:
        """With one setpoint the cell is moved to it, so that all the cells of a set cut one polytope."""
        size = inputs.ambient_dim + 1
        back = _negated(choice[:size])
        at_zero = back + choice[1:]  # e, y and ℓ where z = 0
        rows = [(slack(row, at_zero), *[choice[0] * c for c in row[1:size]]) for row in self.cell]
        return [ray_sum(z, back) for z in inputs.cut(rows).spanning]
