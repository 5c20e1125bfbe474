"""Immutable exact convex polyhedra in any dimension: flat, unbounded and empty ones too.

PPL does the work, save on polytopes of the plane that are made as hulls: each of those is a `Polygon`. PPL
needs quadratic time to cut or add them. With it in their place, 50 sets of 10 points take half as long again.
On a line a polyhedron is just its two ends, since thousands of sets make too many calls of PPL.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import product, starmap
from math import inf
from typing import Any

from ._ppl import ppl
from .gmp import mpq
from .planar.convex import cut, edge_facing, including
from .planar.homogeneous import Corner, Line, bounding_line, coordinates, side, to_corner
from .planar.outlines import monotone_chain
from .planar.overlay import minkowski_sum
from .planar.polygon import Polygon, convex_hull
from .vectors import (
    Number,
    Vector,
    add,
    centroid,
    dot,
    integral,
    power_of_two_near,
    rational,
    scale,
    signed_axes,
    sub,
    zero,
)

Row = tuple[Vector, Number]
"""(a, b) stands for a·x ≤ b."""

_SUBSUMES = ppl.Poly_Gen_Relation.subsumes()


@lru_cache(maxsize=1024)
def _point(vector: Vector) -> Any:
    numerators, denominator = integral(vector)
    return ppl.point(ppl.Linear_Expression(numerators, 0), denominator)


@lru_cache(maxsize=1024)
def _ray(vector: Vector) -> Any:
    return ppl.ray(ppl.Linear_Expression(integral(vector)[0], 0))


def constraint(row: Row) -> Any:
    *a, b = integral((*row[0], row[1]))[0]
    return ppl.Linear_Expression([-c for c in a], b) >= 0


def _constraints_of(raw: Any) -> tuple[Row, ...]:
    rows = []
    for each in raw.minimized_constraints():
        a, b = each.coefficients(), each.inhomogeneous_term()
        rows.append((scale(-1, a), b))
        if each.is_equality():
            rows.append((a, -b))
    return tuple(sorted(rows))


class Polyhedron:
    def __init__(self, raw: Any) -> None:
        self._raw = raw
        self.ambient_dim: int = int(raw.space_dimension())

    @classmethod
    def hull(cls, points: Iterable[Vector], rays: Iterable[Vector] = ()) -> "Polyhedron":
        """The hull of at least one point, swept along the rays."""
        first, *rest = points
        if len(first) == 1:
            return _Ends(mpq(first[0]), mpq(first[0])).including(rest, rays)
        if len(first) == 2:
            return _Planar(convex_hull(map(to_corner, [first, *rest]))).including(rays=rays)
        raw = ppl.C_Polyhedron(len(first), "empty")
        raw.add_generator(_point(first))
        return cls(raw).including(rest, rays)

    @classmethod
    def from_constraints(cls, ambient_dim: int, rows: Iterable[Row] = ()) -> "Polyhedron":
        if ambient_dim == 1:
            return _Ends(-inf, inf).cut(rows)
        return cls(ppl.C_Polyhedron(ambient_dim, "universe")).cut(rows)

    def _copy(self) -> Any:
        return ppl.C_Polyhedron(self._raw)

    def _minimal_copy(self) -> Any:
        """With both descriptions in place, so that PPL updates them instead of starting over."""
        self._raw.affine_dimension()
        return self._copy()

    @cached_property
    def _generators(self) -> tuple[tuple[Vector, ...], tuple[Vector, ...]]:
        points, rays = [], []
        for generator in self._raw.minimized_generators():
            if generator.is_point():
                denominator = generator.divisor()
                points.append(tuple([mpq(c, denominator) for c in generator.coefficients()]))
            else:
                vector = tuple(map(mpq, generator.coefficients()))
                rays += [vector, scale(-1, vector)] if generator.is_line() else [vector]
        return tuple(sorted(points)), tuple(sorted(rays))

    @property
    def vertices(self) -> tuple[Vector, ...]:
        """In lexicographic order."""
        return self._generators[0]

    @property
    def rays(self) -> tuple[Vector, ...]:
        """A line counts as two rays."""
        return self._generators[1]

    @cached_property
    def constraints(self) -> tuple[Row, ...]:
        """Integer inequalities without redundancy. An equality counts as two."""
        return _constraints_of(self._raw)

    @cached_property
    def _borders(self) -> Sequence[Line]:
        """In the plane, the constraints as lines."""
        return [bounding_line(a, b) for a, b in self.constraints]

    @property
    def affine_dim(self) -> int:
        """Of its affine hull; −1 when it is empty."""
        return int(self._raw.affine_dimension()) if self else -1

    def __bool__(self) -> bool:
        return not self._raw.is_empty()

    def __contains__(self, point: Vector) -> bool:
        return bool(self._raw.relation_with(_point(point)).implies(_SUBSUMES))

    def __le__(self, other: "Polyhedron") -> bool:
        if isinstance(other, _Planar):
            generators = self._raw.minimized_generators()
            return all(g.is_point() and other._holds((*g.coefficients(), g.divisor())) for g in generators)
        return bool(other._raw.contains(self._raw))

    def __and__(self, other: "Polyhedron") -> "Polyhedron":
        if isinstance(other, _Planar):
            return other & self
        raw = self._minimal_copy()
        raw.intersection_assign(other._raw)
        return Polyhedron(raw)

    def __or__(self, other: "Polyhedron") -> "Polyhedron":
        """The hull of both."""
        raw = self._minimal_copy()
        other._raw.affine_dimension()
        raw.poly_hull_assign(other._raw)
        return Polyhedron(raw)

    def __add__(self, other: "Polyhedron") -> "Polyhedron":
        """The Minkowski sum: the hull of the sums of a vertex of each, which PPL lacks."""
        if not (self and other):
            return other if self else self
        if len(other.vertices) == 1 and not other.rays and all(c.denominator == 1 for c in other.vertices[0]):
            return self.shifted(other.vertices[0])  # which keeps the facets, where a hull must find them anew
        points = set(starmap(add, product(self.vertices, other.vertices)))
        return Polyhedron.hull(sorted(points), self.rays + other.rays)

    def __neg__(self) -> "Polyhedron":
        raw = self._minimal_copy()
        for axis in range(self.ambient_dim):
            raw.affine_image(ppl.Variable(axis), -ppl.Variable(axis))
        return Polyhedron(raw)

    def cut(self, rows: Iterable[Row]) -> "Polyhedron":
        raw = self._minimal_copy()
        for row in rows:
            raw.add_constraint(constraint(row))
        return Polyhedron(raw)

    def including(self, points: Iterable[Vector] = (), rays: Iterable[Vector] = ()) -> "Polyhedron":
        """The hull with more points, swept along more rays. The polyhedron must not be empty."""
        raw = self._copy()
        for point in points:
            raw.add_generator(_point(point))
        for ray in rays:
            if any(ray):
                raw.add_generator(_ray(ray))
        return Polyhedron(raw)

    def shifted(self, offset: Vector) -> "Polyhedron":
        if any(c.denominator != 1 for c in offset):  # pplpy maps with integer coefficients only
            return self + Polyhedron.hull([offset])
        raw = self._minimal_copy()
        for axis, c in enumerate(offset):
            raw.affine_image(ppl.Variable(axis), ppl.Variable(axis) + c.numerator)
        return Polyhedron(raw)

    def project(self, ambient_dim: int) -> "Polyhedron":
        """The projection on the first `ambient_dim` coordinates."""
        if ambient_dim == 1:
            points, rays = ([vector[:1] for vector in own] for own in self._generators)
            return Polyhedron.hull(points, rays) if points else _EMPTY_LINE
        raw = self._minimal_copy()
        raw.remove_higher_space_dimensions(ambient_dim)
        return Polyhedron(raw)

    def support(self, direction: Vector) -> Number:
        """The largest direction·x over a bounded polyhedron that is not empty."""
        return max(dot(direction, v) for v in self.vertices)

    @property
    def magnitude(self) -> int:
        """About the binary logarithm of a polytope's width; 0 for a point."""
        width = max(max(c) - min(c) for c in zip(*self.vertices, strict=True)) or 1
        return int(width.numerator.bit_length() - width.denominator.bit_length())

    def box(self, factor: int) -> "Polyhedron":
        """A box in short numbers around a polytope, at least `factor` times as wide."""
        side = rational(2) ** (self.magnitude + 1)
        axes = signed_axes(self.ambient_dim)
        return Polyhedron.from_constraints(
            self.ambient_dim, [(a, (self.support(a) // side + factor) * side) for a in axes]
        )

    def directions_from(self, apex: Vector) -> tuple[Vector, ...]:
        """Rays that generate the cone of the polyhedron seen from `apex`."""
        return Polyhedron.hull(
            [zero(self.ambient_dim)], [*(sub(v, apex) for v in self.vertices), *self.rays]
        ).rays

    def inner_point(self) -> Vector:
        """A point well inside the relative interior, with short numbers where there is room for them."""
        centre = centroid(self.vertices)
        for ray in self.rays:
            centre = add(centre, ray)
        if self.affine_dim < self.ambient_dim:
            return centre
        grid = self.grid_at(centre)
        return tuple(round(c / grid) * grid for c in centre)

    def grid_at(self, point: Vector) -> Number:
        """A power of two such that rounding an interior point to its multiples keeps it well inside."""
        slacks = (rational(b - dot(a, point), sum(map(abs, a))) for a, b in self.constraints)
        return power_of_two_near(min(slacks, default=rational(1))) / 4

    def has_vertex(self, point: Vector) -> bool:
        return point in self.vertices

    def around(self, vertex: Vector) -> list[Vector]:
        """The vertices that share a facet with this one."""
        tight = [(a, b) for a, b in self.constraints if dot(a, vertex) == b]
        return [v for v in self.vertices if any(dot(a, v) == b for a, b in tight)]

    def in_relative_interior(self, point: Vector) -> bool:
        """Whether the point is in the relative interior."""
        tight = {(a, b) for a, b in self.constraints if dot(a, point) == b}
        return point in self and all((scale(-1, a), -b) in tight for a, b in tight)

    def faces(self, rows: Sequence[Row] | None = None) -> list[tuple[tuple[Vector, ...], list[Row]]]:
        """A polytope and each face that some of the rows hold it to: the vertices, and all those rows."""
        rows = self.constraints if rows is None else rows
        vertices = self.vertices  # faces are sets of their indices, which are far quicker to hash
        on = {(a, b): frozenset(i for i, v in enumerate(vertices) if dot(a, v) == b) for a, b in rows}
        found = {frozenset(range(len(vertices)))}
        for tight in on.values():
            found |= {face & tight for face in found}
        return [
            (tuple(vertices[i] for i in face), [row for row, tight in on.items() if tight.issuperset(face)])
            for face in sorted(map(sorted, found))
            if face
        ]


class _Ends(Polyhedron):
    """A polyhedron on a line that is not empty. An end that it lacks is an infinite float."""

    ambient_dim = 1

    def __init__(self, low: Number, high: Number) -> None:
        self._low, self._high = low, high

    @cached_property
    def _raw(self) -> Any:
        return Polyhedron(ppl.C_Polyhedron(1, "universe")).cut(self.constraints)._raw

    @property
    def _generators(self) -> tuple[tuple[Vector, ...], tuple[Vector, ...]]:
        return self.vertices, self.rays

    @property
    def vertices(self) -> tuple[Vector, ...]:
        ends = (self._low,) if self._low == self._high else (self._low, self._high)
        return tuple([(end,) for end in ends if type(end) is not float]) or (zero(1),)

    @property
    def rays(self) -> tuple[Vector, ...]:
        up, down = signed_axes(1)
        return (down,) * (type(self._low) is float) + (up,) * (type(self._high) is float)

    @cached_property
    def constraints(self) -> tuple[Row, ...]:
        sides = ((sign, end) for sign, end in ((-1, self._low), (1, self._high)) if type(end) is not float)
        return tuple([((sign * end.denominator,), sign * end.numerator) for sign, end in sides])

    @property
    def affine_dim(self) -> int:
        return int(self._low < self._high)

    def __bool__(self) -> bool:
        return True

    def __contains__(self, point: Vector) -> bool:
        return bool(self._low <= point[0] <= self._high)

    def __le__(self, other: Polyhedron) -> bool:
        return isinstance(other, _Ends) and other._low <= self._low and self._high <= other._high

    def __and__(self, other: Polyhedron) -> Polyhedron:
        if not isinstance(other, _Ends):
            return other
        return self._between(max(self._low, other._low), min(self._high, other._high))

    def __or__(self, other: Polyhedron) -> Polyhedron:
        return self.including(other.vertices, other.rays)

    def __add__(self, other: Polyhedron) -> Polyhedron:
        if not isinstance(other, _Ends):
            return other
        return _Ends(_end_sum(self._low, other._low), _end_sum(self._high, other._high))

    def __neg__(self) -> Polyhedron:
        return _Ends(-self._high, -self._low)

    def _between(self, low: Number, high: Number) -> Polyhedron:
        return _Ends(low, high) if low <= high else _EMPTY_LINE

    def cut(self, rows: Iterable[Row]) -> Polyhedron:
        low, high = self._low, self._high
        for (a,), b in rows:
            if a > 0:
                high = min(high, rational(b, a))
            elif a < 0:
                low = max(low, rational(b, a))
            elif b < 0:
                return _EMPTY_LINE
        return self._between(low, high)

    def including(self, points: Iterable[Vector] = (), rays: Iterable[Vector] = ()) -> Polyhedron:
        ends = [
            self._low,
            self._high,
            *[mpq(c) for (c,) in points],
            *[inf if c > 0 else -inf for (c,) in rays if c],
        ]
        return _Ends(min(ends), max(ends))

    def shifted(self, offset: Vector) -> Polyhedron:
        return _Ends(_end_sum(self._low, offset[0]), _end_sum(self._high, offset[0]))


def _end_sum(one: Number, other: Number) -> Number:
    return one if type(one) is float else other if type(other) is float else one + other


class _EmptyLine(Polyhedron):
    """So that every other polyhedron on a line is an `_Ends`."""

    def __or__(self, other: Polyhedron) -> Polyhedron:
        return other

    def __and__(self, other: Polyhedron) -> Polyhedron:
        return self

    def __le__(self, other: Polyhedron) -> bool:
        return True


_EMPTY_LINE = _EmptyLine(ppl.C_Polyhedron(1, "empty"))


class _Planar(Polyhedron):
    """A polytope of the plane that is not empty. PPL's form is made only for what polygons cannot do."""

    ambient_dim = 2

    def __init__(self, polygon: Polygon) -> None:
        self._polygon = polygon

    @cached_property
    def _raw(self) -> Any:
        raw = ppl.C_Polyhedron(2, "empty")
        for vertex in self.vertices:
            raw.add_generator(_point(vertex))
        return raw

    @cached_property
    def _generators(self) -> tuple[tuple[Vector, ...], tuple[Vector, ...]]:
        return tuple(sorted(map(coordinates, self._polygon.corners))), ()

    @cached_property
    def constraints(self) -> tuple[Row, ...]:
        if self._polygon.flat:
            return _constraints_of(self._raw)
        return tuple(sorted(((-a, -b), c) for a, b, c in self._polygon.lines))

    @cached_property
    def _borders(self) -> Sequence[Line]:
        return super()._borders if self._polygon.flat else self._polygon.lines

    @property
    def affine_dim(self) -> int:
        return min(len(self._polygon.corners), 3) - 1

    def __bool__(self) -> bool:
        return True

    def _holds(self, corner: Corner) -> bool:
        if self._polygon.flat:
            return all(side(border, corner) >= 0 for border in self._borders)
        return edge_facing(self._polygon, corner) is None

    def __contains__(self, point: Vector) -> bool:
        return self._holds(to_corner(point))

    def __le__(self, other: Polyhedron) -> bool:
        if isinstance(other, _Planar):
            return all(map(other._holds, self._polygon.corners))
        return self._cut(other._borders) is self

    def __and__(self, other: Polyhedron) -> Polyhedron:
        if isinstance(other, _Planar) and _is_cheaper_to_cut(other._polygon, than=self._polygon):
            return other._cut(self._borders)
        return self._cut(other._borders)

    def __or__(self, other: Polyhedron) -> Polyhedron:
        if isinstance(other, _Planar):
            return self._as(including(self._polygon, other._polygon.corners))
        return self.including(other.vertices, other.rays)

    def __add__(self, other: Polyhedron) -> Polyhedron:
        if isinstance(other, _Planar):
            return _Planar(minkowski_sum(self._polygon, other._polygon))
        return other + self

    def cut(self, rows: Iterable[Row]) -> Polyhedron:
        return self._cut(bounding_line(a, b) for a, b in rows if b or any(a))

    def _cut(self, borders: Iterable[Line]) -> Polyhedron:
        part = cut(self._polygon, borders)
        return _EMPTY_PLANE if part is None else self._as(part)

    def including(self, points: Iterable[Vector] = (), rays: Iterable[Vector] = ()) -> Polyhedron:
        if rays := list(rays):
            return super().including(points, rays)
        return self._as(including(self._polygon, list(map(to_corner, points))))

    def _as(self, polygon: Polygon) -> Polyhedron:
        """If nothing has changed, what was worked out is kept."""
        return self if polygon is self._polygon else _Planar(polygon)

    def shifted(self, offset: Vector) -> Polyhedron:
        return _Planar(self._polygon.shifted(to_corner(offset)))

    def has_vertex(self, point: Vector) -> bool:
        return to_corner(point) in self._polygon.corners

    def around(self, vertex: Vector) -> list[Vector]:
        ring = self._polygon.corners
        index = ring.index(to_corner(vertex))
        return sorted({coordinates(ring[(index + step) % len(ring)]) for step in (-1, 0, 1)})


_EMPTY_PLANE = Polyhedron(ppl.C_Polyhedron(2, "empty"))


def _is_cheaper_to_cut(one: Polygon, than: Polygon) -> bool:
    """Each by the other. A flat polygon has few corners, and a large one soon loses most."""
    return one.flat or (not than.flat and len(one.corners) > len(than.corners))


def corners(polytope: Polyhedron) -> tuple[Vector, ...]:
    """The vertices; in the plane, counter-clockwise from the lexicographically least."""
    if isinstance(polytope, _Planar):
        return polytope._polygon.vertices
    return tuple(monotone_chain(polytope.vertices)) if polytope.ambient_dim == 2 else polytope.vertices


def which_hold(point: Vector, polyhedra: Iterable[Polyhedron]) -> Iterator[bool]:
    """`point in polyhedron` for each. It is quick for many planar ones that have few edges."""
    if len(point) != 2:
        yield from (point in polyhedron for polyhedron in polyhedra)
        return
    x, y, w = to_corner(point)
    for polyhedron in polyhedra:
        for a, b, c in polyhedron._borders:
            if a * x + b * y + c * w < 0:
                yield False
                break
        else:
            yield True
