"""Polytopes and families of them: y is the projection of z, by the Karush–Kuhn–Tucker conditions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from ..._geometry.polyhedron import Polyhedron, Row
from ..._geometry.vectors import to_vector
from ..._model.sets import Family, Polytope
from ..._model.trajectory import Step
from ..metric import Metric
from ..pieces import ConvexPiece, Inequalities, satisfies
from ..terms import ZERO, Term, Terms, compare, difference, every, inner, some, times, total, vector
from .encoding import PARAMETER, Parts, Pick, SetEncoding


def _projection(
    metric: Metric, z: Terms, y: Terms, inequalities: Inequalities, polytope: Polyhedron, rows: Sequence[Row]
) -> Pick:
    """y is feasible, and z − y lies in the cone of the normals of the inequalities that are tight at y.

    `rows` are the same inequalities in the space of `polytope`, whose faces say which can be tight together.
    """
    error, feasible = difference(z, y), satisfies(inequalities, y)
    normals = [a for a, _ in inequalities]
    weights = vector("weight", len(normals))
    tight = [compare(b, "<=", inner(a, y)) for a, b in inequalities]

    def by_faces() -> Iterator[Term]:
        for _, face_rows in polytope.faces(rows):
            active = [i for i, row in enumerate(rows) if row in face_rows]
            cone = metric.in_cone(error, [normals[i] for i in active], [weights[i] for i in active])
            yield every([feasible, cone, *(tight[i] for i in active)])

    complementary = (some([compare(w, "<=", ZERO), on]) for w, on in zip(weights, tight, strict=True))
    conditions = every([feasible, metric.in_cone(error, normals, weights), *complementary])
    return Pick(y, conditions, by_faces=by_faces)


class PolytopeEncoding(SetEncoding):
    def __init__(self, feasible: Polytope, metric: Metric) -> None:
        self._metric = metric
        self.hull = ConvexPiece.hull(feasible.points)
        self.parts = [self.hull]

    def choices(self, z: Terms, y: Terms) -> Iterator[Pick]:
        polytope = self.hull.polyhedron
        yield _projection(self._metric, z, y, self.hull.inequalities, polytope, polytope.constraints)

    def member(self, step: Step) -> Parts:
        return [self.hull.polyhedron.vertices]


class FamilyEncoding(SetEncoding):
    """The parameter is one more variable."""

    def __init__(self, family: Family, metric: Metric) -> None:
        self._family, self._metric = family, metric
        rows = zip(family.normals, family.offsets, family.slopes, strict=True)
        self._lifted_rows: list[Row] = [(to_vector((*a, -slope)), b) for a, b, slope in rows]
        self._lifted = self._members_between(family.low, family.high)
        self.hull = ConvexPiece(self._lifted.project(family.dimension))

    def _inequalities(self, parameter: str) -> Inequalities:
        rows = zip(self._family.normals, self._family.offsets, self._family.slopes, strict=True)
        return [(a, total([b, times(slope, parameter)])) for a, b, slope in rows]

    def _members_between(self, low: Fraction, high: Fraction) -> Polyhedron:
        """The pairs (y, t) with y in member t, for low ≤ t ≤ high."""
        any_y = (ZERO,) * self._family.dimension
        limits = [((*any_y, Fraction(1)), high), ((*any_y, Fraction(-1)), -low)]
        return Polyhedron.from_constraints(len(any_y) + 1, self._lifted_rows + limits)

    def choices(self, z: Terms, y: Terms) -> Iterator[Pick]:
        yield _projection(self._metric, z, y, self._inequalities(PARAMETER), self._lifted, self._lifted_rows)

    def in_force(self, parameter: str = PARAMETER) -> Term:
        return every(
            [compare(self._family.low, "<=", parameter), compare(parameter, "<=", self._family.high)]
        )

    def contains(self, point: Terms, parameter: str) -> Term:
        return satisfies(self._inequalities(parameter), point)

    def in_member_hull(self, point: Terms) -> Term:
        return self.contains(point, PARAMETER)

    def member(self, step: Step) -> Parts:
        if step.parameter is None or not self._family.low <= step.parameter <= self._family.high:
            return []
        member = self._members_between(step.parameter, step.parameter).project(self._family.dimension)
        return [member.vertices] if member else []

    def with_member(self, step: Step, model: Mapping[str, Fraction]) -> Step:
        return replace(step, parameter=model[PARAMETER])
