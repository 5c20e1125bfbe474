"""Discs: z − y is a sum of the outward normals at y, which are y itself on the circle and ±(1, 0) on a cut.

z3 is slow on circles, and its points on them are irrational. So the circle is split into arcs at rational
points. Tangents there give a linear relaxation for most proofs, and the points themselves give real steps.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from ..._geometry.cut_discs import CutDisc, Nearby, shown_spacing
from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import to_point, to_vector
from ..._model.exact import Point, dot
from ..._model.sets import Disc, DiscMember
from ..._model.trajectory import Step
from ..pieces import ConvexPiece, satisfies
from ..terms import ZERO, Term, Terms, compare, difference, every, inner, minus, some, times
from .encoding import PARAMETER, Parts, Pick, SetEncoding

_ARCS_A_QUARTER = 8


def _circle() -> list[Point]:
    """Anticlockwise from (1, 0), and back to it."""
    slopes = (Fraction(k, _ARCS_A_QUARTER) for k in range(_ARCS_A_QUARTER))
    quarter = [((1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)) for t in slopes]
    half = quarter + [(-q, p) for p, q in quarter]
    return [*half, *((-p, -q) for p, q in half), half[0]]


_ARCS = list(pairwise(_circle()))


def _across(a: Terms, b: Terms) -> Term:
    return minus(times(a[0], b[1]), times(a[1], b[0]))


def _chord(start: Point, end: Point, radius: Term) -> tuple[Point, Term]:
    """The inequality of the side that holds the centre."""
    return (start[0] + end[0], start[1] + end[1]), times(1 + dot(start, end), radius)


def variables_of(parameter: str) -> list[str]:
    return [f"{parameter}_{field}" for field in DiscMember._fields]


class DiscEncoding(SetEncoding):
    """Its `hull` is a polygon around the requests, and `inscribed` one among them."""

    def __init__(self, disc: Disc, headroom: Fraction) -> None:
        self._disc, self._headroom = disc, headroom
        ranges = zip(variables_of(PARAMETER), disc.ranges, strict=True)
        self._radius, self._low, self._high = (name if low < high else low for name, (low, high) in ranges)
        radius, p_min, p_max = disc.largest
        rows = [(u, radius) for u, _ in _ARCS] + [((-1, 0), -p_min), ((1, 0), p_max)]
        around = Polyhedron.from_constraints(2, rows).vertices
        self.hull = ConvexPiece.hull(self._shrunk(to_point(corner)) for corner in around)
        self.inscribed = ConvexPiece.hull(
            self._shrunk(to_point(p)) for p in self._shape(disc.largest).vertices
        )

    def _shape(self, member: DiscMember) -> CutDisc:
        return CutDisc(member, shown_spacing(self._disc))

    def _shrunk(self, point: Point) -> Point:
        return tuple(
            c + self._headroom * (centre - c) for c, centre in zip(point, self._disc.centre, strict=True)
        )

    def _unshrunk(self, request: Terms) -> Terms:
        """The point that the member must hold. Full headroom leaves just the centre, which `hull` says."""
        if self._headroom == 1:
            return self._disc.centre
        offset = difference(request, [self._headroom * c for c in self._disc.centre])
        return [times(1 / (1 - self._headroom), c) for c in offset]

    def in_force(self, parameter: str = PARAMETER) -> Term:
        ranges = zip(variables_of(parameter), self._disc.ranges, strict=True)
        return every(every([compare(low, "<=", v), compare(v, "<=", high)]) for v, (low, high) in ranges)

    def _around(self, point: Terms) -> Term:
        cuts = [compare(self._low, "<=", point[0]), compare(point[0], "<=", self._high)]
        return every([*cuts, satisfies([(u, self._radius) for u, _ in _ARCS], point)])

    def _within_chords(self, point: Terms) -> Term:
        return satisfies([_chord(*arc, self._radius) for arc in _ARCS], point)

    def _to_the_circle(self, point: Terms, relation: str) -> Term:
        return compare(inner(point, point), relation, times(self._radius, self._radius))

    def in_member_hull(self, point: Terms) -> Term:
        """Only in a polygon around it. `asked` adds the rest."""
        return self._around(self._unshrunk(point)) if self._headroom < 1 else self.hull.contains(point)

    def asked(self, pick: Pick, request: Terms) -> Pick:
        point = self._unshrunk(request)
        assert pick.rational is not None
        member = every([pick.member, self._to_the_circle(point, "<=")])
        return replace(pick, member=member, rational=every([pick.rational, self._within_chords(point)]))

    def choices(self, z: Terms, y: Terms) -> Iterator[Pick]:
        error, is_near = difference(z, y), self._around(y)
        radius, (_, p_min, p_max) = self._disc.largest.radius, self._disc.smallest
        # With each limit that may be tight at y, and what is left of the error without its normal.
        cuts: list[tuple[Term, Terms]] = [(True, error)]
        for side, cut, can_cut in ((1, self._high, p_max < radius), (-1, self._low, p_min > -radius)):
            if can_cut:
                on_it = every([compare(y[0], "=", cut), compare(ZERO, "<=", times(Fraction(side), "push"))])
                cuts.append((on_it, difference(error, ["push", ZERO])))
                # A cut that leaves one point gives it every normal.
                alone = [compare(y[0], "=", times(Fraction(-side), self._radius)), compare(y[1], "=", ZERO)]
                yield Pick(y, every([is_near, compare(y[0], "=", cut), *alone]), rational=True)
        for on_it, rest in cuts:
            nothing_left = every([is_near, on_it, *(compare(c, "=", ZERO) for c in rest)])
            yield Pick(y, nothing_left, self._to_the_circle(y, "<="), rational=self._within_chords(y))
            yield from (self._on_arc(y, rest, every([is_near, on_it]), *arc) for arc in _ARCS)

    def _on_arc(self, y: Terms, normal: Terms, given: Term, start: Point, end: Point) -> Pick:
        a, b = _chord(start, end, self._radius)
        between = [compare(ZERO, "<=", _across(start, normal)), compare(ZERO, "<=", _across(normal, end))]
        exact = every([self._to_the_circle(y, "="), compare(_across(y, normal), "=", ZERO)])

        def at(end: Point) -> Term:
            is_there = (compare(c, "=", times(k, self._radius)) for c, k in zip(y, end, strict=True))
            return every([*is_there, compare(_across(end, normal), "=", ZERO)])

        relaxed = every([given, compare(b, "<=", inner(a, y)), *between])
        return Pick(y, relaxed, exact, rational=some([at(start), at(end)]))

    def member(self, step: Step) -> Parts:
        """No polygon is one. `takes` and `has_nearest` stand in."""
        return []

    def _named(self, step: Step) -> CutDisc | None:
        values = zip(step.disc or (), self._disc.ranges, strict=False)
        is_member = all(low <= value <= high for value, (low, high) in values)
        return self._shape(step.disc) if step.disc and is_member else None

    def takes(self, step: Step) -> bool:
        shape, (headroom,) = self._named(step), to_vector([self._headroom])
        return shape is not None and to_vector(step.x) in shape.shrunk(headroom, to_vector(self._disc.centre))

    def has_nearest(self, step: Step, z: Point) -> bool:
        nearest = (shape := self._named(step)) and shape.nearest(to_vector(z))
        return nearest == to_vector(step.y) and not isinstance(nearest, Nearby)

    def with_member(self, step: Step, model: Mapping[str, Fraction]) -> Step:
        return replace(step, disc=DiscMember(*(model[name] for name in variables_of(PARAMETER))))
