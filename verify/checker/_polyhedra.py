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


def _reduced(vector: list[int]) -> Row:
    common = gcd(*vector)
    return tuple([c // common for c in vector] if common > 1 else vector)


def integers(vector: Point) -> Row:
    """The shortest integer vector that points the same way."""
    ratios = [c.as_integer_ratio() for c in vector]
    common = lcm(*[bottom for _, bottom in ratios])
    return _reduced([top * (common // bottom) for top, bottom in ratios])


def at_most(a: Point, b: Number) -> Row:
    return integers((b, *scale(-1, a)))


def opposite(row: Row) -> Row:
    return tuple(-c for c in row)


def slack(row: Row, point: Point) -> Number:
    return row[0] + dot(row[1:], point)


def _cancel(p: Row, p_value: int, q: Row, q_value: int) -> Row:
    """The combination of q with p, on which a row is positive, that makes the row zero."""
    return _reduced([p_value * b - q_value * a for a, b in zip(p, q, strict=True)])


class _Cone:
    """Lines and extreme rays. Each ray has a bit set for every earlier cut that it lies on."""

    def __init__(self, size: int, lines: list[Row], rays: dict[Row, int], cuts: int) -> None:
        self.size, self.lines, self.rays, self.cuts = size, lines, rays, cuts

    @classmethod
    def everything(cls, size: int) -> "_Cone":
        return cls(size, [(0,) * i + (1,) + (0,) * (size - i - 1) for i in range(size)], {}, 0)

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
        self.lines = [_cancel(half, value, other, along[other]) for other in along if other != line]
        self.rays = {_cancel(half, value, ray, values[ray]): on | bit for ray, on in self.rays.items()}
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
                        kept[_cancel(good, values[good], bad, values[bad])] = shared | bit
        self.rays = kept
        self.cuts += 1


class Polyhedron:
    def __init__(self, space: int, rows: Sequence[Row], cone: _Cone | None = None) -> None:
        self.space, self.rows, self._known = space, rows, cone

    @classmethod
    def hull(cls, points: Sequence[Point], rays: Sequence[Point] = ()) -> "Polyhedron":
        generators = [integers((1, *p)) for p in points] + [integers((0, *r)) for r in rays]
        generators = sorted(set(generators), key=hash)  # a scattered order keeps the hulls on the way small
        return cls(len(points[0]), _Cone.everything(len(points[0]) + 1).cut(generators).generators())

    @cached_property
    def _cone(self) -> _Cone:
        positive = (1, *[0] * self.space)
        return self._known or _Cone.everything(self.space + 1).cut([positive, *sorted(self.rows, key=hash)])

    @cached_property
    def vertices(self) -> list[Point]:
        """Empty just when the polyhedron is."""
        return [tuple(Fraction(c, t) if c % t else c // t for c in x) for t, *x in self._cone.rays if t]

    @property
    def bounded(self) -> bool:
        return all(generator[0] for generator in self._cone.generators())

    def __contains__(self, point: Point) -> bool:
        ray = integers((1, *point))
        return all(sum(map(mul, row, ray)) >= 0 for row in self.rows)

    def cut(self, rows: Sequence[Row]) -> "Polyhedron":
        return Polyhedron(self.space, [*self.rows, *rows], self._cone.cut(rows))

    def tight(self, point: Point) -> list[Row]:
        ray = integers((1, *point))
        return [row for row in self.rows if not sum(map(mul, row, ray))]

    def plus(self, shifts: Sequence[Point]) -> "Polyhedron":
        """The Minkowski sum of a polytope with the hull of `shifts`."""
        sums = []
        for vertex in self.vertices:
            # A shift is left out when another does as well in every direction in which the vertex is extreme.
            tight = self.tight(vertex)
            scores = {tuple([slack(row, shift) for row in tight]): shift for shift in shifts}
            for score, shift in scores.items():
                if sum(all(map(le, other, score)) for other in scores) == 1:
                    sums.append(add(vertex, shift))
        return Polyhedron.hull(sums)


def faces(polytope: Polyhedron, rows: Sequence[Row]) -> list[tuple[list[Point], list[Row]]]:
    """The polytope and every face that some of `rows` hold it to: the vertices, and all those rows."""
    on = {row: frozenset(v for v in polytope.vertices if not slack(row, v)) for row in rows}
    found = {frozenset(polytope.vertices)}
    for vertices in on.values():
        found |= {face & vertices for face in found}
    return [(face, [r for r in on if on[r].issuperset(face)]) for face in sorted(map(sorted, found)) if face]


def gap(points: Sequence[Point], pieces: Sequence[Polyhedron]) -> Point | None:
    """A point of the hull of `points` that is in none of the pieces, if there is one."""
    if not points or any(all(p in piece for p in points) for piece in pieces):
        return None
    outside = next((p for p in points if not any(p in piece for piece in pieces)), None)
    if outside is not None:
        return outside
    stack = [Polyhedron.hull(points)]
    while stack:
        part = stack.pop()
        middle = centre(part.vertices)
        holders = [piece for piece in pieces if middle in piece]
        if not holders:
            return middle
        # What lies beyond a row never meets that piece at a centre again, unless its dimension falls.
        for row in max(holders, key=lambda piece: sum(v in piece for v in part.vertices)).rows:
            if any(slack(row, v) < 0 for v in part.vertices):
                stack.append(part.cut([opposite(row)]))
                part = part.cut([row])
    return None
