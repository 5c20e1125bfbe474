"""Exact linear programs, for polytopes with too many dimensions to list their vertices."""

from collections.abc import Callable, Iterable, Sequence

from ._ppl import ppl
from .polyhedron import Polyhedron, Row, constraint
from .vectors import Vector, dot, integral, rational, signed_axes, zero


class ExactProgram:
    def __init__(self, ambient_dim: int, rows: Iterable[Row]) -> None:
        self._raw = ppl.MIP_Problem(ambient_dim)
        self._ambient_dim = ambient_dim
        for row in rows:
            self._raw.add_constraint(constraint(row))

    def maximiser(self, direction: Vector = ()) -> Vector | None:
        """A point furthest along a direction in the first coordinates. None if there is no such point."""
        self._raw.set_objective_function(ppl.Linear_Expression(integral(direction)[0], 0))
        if self._raw.solve()["status"] != "optimized":
            return None
        point = self._raw.optimizing_point()
        found = tuple(rational(c, point.divisor()) for c in point.coefficients())
        return found + zero(self._ambient_dim - len(found))

    def inner_projection(
        self,
        ambient_dim: int,
        budget: int,
        known: Sequence[Vector] = (),
        matters: Callable[[Row], bool] = bool,
    ) -> Polyhedron:
        """The bounded projection on the first coordinates, or a part of it if `budget` programs are too few.

        It is grown from inside, by pushing outward on each facet that matters until none gives way: the
        convex hull method of Lassez and Lassez.
        """
        points = []
        for axis in signed_axes(ambient_dim):
            point = self.maximiser(axis)
            if point is None:
                return Polyhedron.from_constraints(ambient_dim, [(zero(ambient_dim), -1)])
            points.append(point[:ambient_dim])
        projection, firm = Polyhedron.hull([*points, *known]), set[Row]()
        while budget > 0:
            loose = [row for row in projection.constraints if row not in firm and matters(row)]
            if not loose:
                break
            points = []
            for a, b in loose[:budget]:
                point = self.maximiser(a)
                if point is not None and dot(a, point) > b:
                    points.append(point[:ambient_dim])
                else:
                    firm.add((a, b))
            projection, budget = projection.including(points), budget - len(loose)
        return projection
