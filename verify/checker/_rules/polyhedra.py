"""Convex polyhedra by the double description method, in integers.

A point x is the ray (1, x), and an inequality a·x ≤ b the row (b, −a), so a point satisfies a row when
their product is not negative. The one algorithm here, `_Cone.cut`, lists the generators of an
intersection of half-spaces; applied to points instead of rows, it lists the facets of their hull.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm
from operator import le, mul

Number = int | Fraction
Point = tuple[Number, ...]
Row = tuple[int, ...]
Ray = tuple[int, ...]


def dot(a: Point, b: Point) -> Number:
    total: Number = sum(map(mul, a, b))
    return total


def add(a: Point, b: Point) -> Point:
    return tuple([p + q for p, q in zip(a, b, strict=True)])


def sub(a: Point, b: Point) -> Point:
    return tuple([p - q for p, q in zip(a, b, strict=True)])


def scale(factor: Number, a: Point) -> Point:
    return tuple(factor * p for p in a)


def centre(points: Sequence[Point]) -> Point:
    return tuple(Fraction(sum(c), len(points)) for c in zip(*points, strict=True))


def reduced(vector: list[int]) -> Row:
    common = gcd(*vector)
    return tuple([c // common for c in vector] if common > 1 else vector)


def integers(vector: Point) -> Row:
    """The shortest integer vector that points the same way."""
    ratios = [c.as_integer_ratio() for c in vector]
    common = lcm(*[denominator for _, denominator in ratios])
    return reduced([numerator * (common // denominator) for numerator, denominator in ratios])


def over_one_denominator(vectors: Sequence[Point]) -> tuple[list[Row], int]:
    """The numerators, and their least common denominator."""
    common = lcm(*{c.denominator for vector in vectors for c in vector})
    return [tuple([c.numerator * (common // c.denominator) for c in vector]) for vector in vectors], common


def ray_of(point: Point) -> Ray:
    return integers((1, *point))


def point_of(ray: Ray) -> Point:
    denominator = ray[0]
    return tuple([Fraction(c, denominator) if c % denominator else c // denominator for c in ray[1:]])


def ray_sum(p: Ray, q: Ray) -> Ray:
    """The ray of the sum of two points."""
    total = [a * q[0] + b * p[0] for a, b in zip(p, q, strict=True)]
    total[0] = p[0] * q[0]
    return reduced(total)


def unit(axis: int, dimension: int) -> Row:
    return tuple(int(i == axis) for i in range(dimension))


def at_most(a: Point, b: Number) -> Row:
    return integers((b, *scale(-1, a)))


def opposite(row: Row) -> Row:
    return tuple(-c for c in row)


def slack(row: Row, ray: Ray) -> int:
    """Not negative just when the point satisfies the row. A row may leave out zeros at its end."""
    total: int = sum(map(mul, row, ray))
    return total


def cancel(p: Row, p_value: int, q: Row, q_value: int) -> Row:
    """The combination of q with p, on which a row is positive, that makes the row zero."""
    return reduced([p_value * b - q_value * a for a, b in zip(p, q, strict=True)])


class _Cone:
    """Lines and extreme rays. Each ray has a bit set for every earlier cut that it lies on."""

    def __init__(self, size: int, lines: list[Row], rays: dict[Row, int], cuts: int) -> None:
        self.size, self.lines, self.rays, self.cuts = size, lines, rays, cuts

    @classmethod
    def everything(cls, size: int) -> "_Cone":
        return cls(size, [unit(axis, size) for axis in range(size)], {}, 0)

    def generators(self) -> list[Row]:
        return [*self.rays, *self.lines, *map(opposite, self.lines)]

    def cut(self, rows: Iterable[Row]) -> "_Cone":
        cone = _Cone(self.size, self.lines, self.rays, self.cuts)
        for row in rows:
            values = {ray: sum(map(mul, row, ray)) for ray in cone.rays}
            along = {line: sum(map(mul, row, line)) for line in cone.lines}
            if any(along.values()):
                cone._halve(values, along)
            elif min(values.values(), default=0) < 0:
                cone._split(values)
        return cone

    def _halve(self, values: dict[Row, int], along: dict[Row, int]) -> None:
        """Half of a line that crosses the cut survives as a ray. All else slides along it on to the cut."""
        bit = 1 << self.cuts
        line = next(filter(along.get, along))
        half, value = line if along[line] > 0 else opposite(line), abs(along[line])
        self.lines = [cancel(half, value, other, along[other]) for other in along if other != line]
        self.rays = {cancel(half, value, ray, values[ray]): on | bit for ray, on in self.rays.items()}
        self.rays[half] = bit - 1
        self.cuts += 1

    def _split(self, values: dict[Row, int]) -> None:
        """Keep the rays on the good side, and add one wherever an edge crosses the cut."""
        bit = 1 << self.cuts
        needed = self.size - len(self.lines) - 2  # an edge lies on at least this many cuts
        kept = {ray: on if values[ray] else on | bit for ray, on in self.rays.items() if values[ray] >= 0}
        for bad, on_bad in self.rays.items():
            if values[bad] < 0:
                near = [
                    (ray, on & on_bad) for ray, on in self.rays.items() if (on & on_bad).bit_count() >= needed
                ]
                for good, shared in near:
                    # Two rays span an edge just when no third lies on all the cuts that they share.
                    if values[good] > 0 and sum(shared & on == shared for _, on in near) == 2:
                        kept[cancel(good, values[good], bad, values[bad])] = shared | bit
        self.rays = kept
        self.cuts += 1


def facets(generators: Sequence[Ray]) -> list[Row]:
    """Rows that describe the hull of points and directions. An equation comes as two opposite rows."""
    scattered = sorted(set(generators), key=hash)  # this order keeps the hulls on the way small
    return _Cone.everything(len(scattered[0])).cut(scattered).generators()


def affine_dimension(points: Sequence[Point]) -> int:
    ambient = len(points[0])
    equations = _Cone.everything(ambient + 1).cut(map(ray_of, points)).lines
    return ambient - len(equations)


class Polyhedron:
    """The points that satisfy `rows`."""

    def __init__(self, ambient_dim: int, rows: Sequence[Row], cone: _Cone | None = None) -> None:
        self.ambient_dim, self._rows, self._known_cone = ambient_dim, rows, cone

    @property
    def rows(self) -> Sequence[Row]:
        return self._rows

    @cached_property
    def _cone(self) -> _Cone:
        if self._known_cone:
            return self._known_cone
        size = self.ambient_dim + 1
        return _Cone.everything(size).cut([unit(0, size), *sorted(self.rows, key=hash)])

    @cached_property
    def corners(self) -> list[Ray]:
        """The vertices as rays. Empty just when the polyhedron is."""
        return [ray for ray in self._cone.rays if ray[0]]

    @cached_property
    def vertices(self) -> list[Point]:
        return [point_of(ray) for ray in self.corners]

    @property
    def spanning(self) -> Sequence[Ray]:
        """Points whose hull is this polytope. They may be cheaper to come by than its corners."""
        return self.corners

    @property
    def generators(self) -> list[Ray]:
        """Its corners, and the directions in which it has no end."""
        return self._cone.generators()

    @property
    def bounded(self) -> bool:
        return all(generator[0] for generator in self.generators)

    def implies(self, row: Row) -> bool:
        """True only if all its points satisfy the row."""
        return all(slack(row, generator) >= 0 for generator in self.generators)

    def holds(self, ray: Ray) -> bool:
        return all(sum(map(mul, row, ray)) >= 0 for row in self.rows)

    def __contains__(self, point: Point) -> bool:
        return self.holds(ray_of(point))

    def cut(self, rows: Sequence[Row]) -> "Polyhedron":
        return Polyhedron(self.ambient_dim, [*self.rows, *rows], self._cone.cut(rows))

    def tight(self, ray: Ray) -> list[Row]:
        return [row for row in self.rows if not sum(map(mul, row, ray))]

    def plus(self, other: "Polyhedron") -> "Polyhedron":
        """The Minkowski sum of two polytopes."""
        if len(self.spanning) == 1 or len(other.spanning) == 1:
            return Hull(self.ambient_dim, [ray_sum(p, q) for p in self.spanning for q in other.spanning])
        common = lcm(*[shift[0] for shift in other.spanning])
        shifts = [tuple([c * (common // shift[0]) for c in shift]) for shift in other.spanning]
        sums = []
        for corner in self.corners:
            # A shift is left out when another does as well in every direction in which the corner is extreme.
            tight = self.tight(corner)
            scores = {tuple([slack(row, shift) for row in tight]): shift for shift in shifts}
            for score, shift in scores.items():
                if sum(all(map(le, rival, score)) for rival in scores) == 1:
                    sums.append(ray_sum(corner, shift))
        return Hull(self.ambient_dim, sums)


class Hull(Polyhedron):
    """The hull of some points. Its rows are worked out only if they are needed."""

    def __init__(self, ambient_dim: int, points: Sequence[Ray]) -> None:
        super().__init__(ambient_dim, ())
        self._points = points

    @property
    def spanning(self) -> Sequence[Ray]:
        return self._points

    @cached_property
    def rows(self) -> Sequence[Row]:
        return facets(self._points)

    @cached_property
    def _listed(self) -> frozenset[Ray]:
        return frozenset(self._points)

    def holds(self, ray: Ray) -> bool:
        return ray in self._listed or super().holds(ray)


def faces(polytope: Polyhedron, rows: Sequence[Row]) -> list[tuple[list[Point], list[Row]]]:
    """The polytope and every face that some of `rows` hold it to: the vertices, and all those rows."""
    corners = sorted(polytope.corners, key=point_of)
    vertices = [point_of(corner) for corner in corners]
    on = {row: frozenset(i for i, corner in enumerate(corners) if not slack(row, corner)) for row in rows}
    found = {frozenset(range(len(corners)))}
    for indices in on.values():
        found |= {face & indices for face in found}
    return [
        ([vertices[i] for i in face], [row for row in on if on[row].issuperset(face)])
        for face in sorted(map(sorted, found))
        if face
    ]


def gap(polytope: Polyhedron, pieces: Sequence[Polyhedron]) -> Point | None:
    """A point of the polytope that is in none of the pieces, if there is one.

    It picks a piece that holds the polytope's centre, and goes on with what lies beyond that piece's rows.
    """
    points = polytope.spanning
    if not points or any(all(map(piece.holds, points)) for piece in pieces):
        return None
    for ray in points:
        if not any(piece.holds(ray) for piece in pieces):
            return point_of(ray)
    stack = [polytope]
    while stack:
        part = stack.pop()
        middle = ray_of(centre(part.vertices))
        holders = [piece for piece in pieces if piece.holds(middle)]
        if not holders:
            return point_of(middle)
        best = max(holders, key=lambda piece: sum(map(piece.holds, part.corners)))
        # What lies beyond a row never meets that piece at a centre again, unless its dimension falls.
        for row in best.rows:
            if any(slack(row, corner) < 0 for corner in part.corners):
                stack.append(part.cut([opposite(row)]))
                part = part.cut([row])
    return None
