"""What a feasible set lets happen, as finitely many convex moves.

Every real step belongs to an *outer* move, so those serve invariance. Every step of an *inner* move is
real, so those serve lower bounds. The two hold the same steps except for heaters and for unions above one
dimension.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise, product

from ._polyhedra import Number, Point, Polyhedron, Row, at_most, centre, dot, faces, opposite, scale, sub

_hull = lru_cache(maxsize=256)(Polyhedron.hull)  # the moves of a point set share their requests


class Move:
    """Request and setpoint (x, y) lie in the hull of `pairs`, and the error left satisfies `cell`.

    Under persistent prediction x is the request that follows y, which is drawn from the same set.
    """

    def __init__(self, pairs: Sequence[tuple[Point, Point]], cell: Iterable[Row]) -> None:
        self.pairs, self._rows = pairs, cell
        self.setpoints = sorted({y for _, y in pairs})

    @cached_property
    def cell(self) -> Polyhedron:
        return Polyhedron(len(self.setpoints[0]), list(self._rows))

    @cached_property
    def _choices(self) -> Polyhedron:
        return _hull(tuple(x if len(self.setpoints) == 1 else x + y for x, y in self.pairs))

    def allows(self, x: Point, y: Point, error: Point) -> bool:
        if len(self.setpoints) == 1:
            return y == self.setpoints[0] and error in self.cell and x in self._choices
        return error in self.cell and x + y in self._choices


class Device:
    """A feasible set: the points whose hull holds its requests, and its moves."""

    def __init__(self, requests: Sequence[Point], outer: list[Move], inner: list[Move] | None = None) -> None:
        self.requests, self.outer, self.inner = requests, outer, inner or outer


def _normal_cone(tight: Sequence[Row], dimension: int) -> list[Row]:
    """y is the nearest point of a polytope to y + e just when e is in the cone of the normals at y."""
    outward = [scale(-1, row[1 : dimension + 1]) for row in tight]
    return list(Polyhedron.hull([(0,) * dimension], outward).rows)


def _bisectors(site: Point, others: Sequence[Point]) -> Iterator[Row]:
    """‖e‖ ≤ ‖site + e − other‖ for all others, the nearest first. Worked out only for a cell in use."""
    gaps = sorted((dot(gap, gap), gap) for gap in (sub(other, site) for other in others))
    for length, gap in gaps:
        yield at_most(scale(2, gap), length)


def points(sites: Sequence[Point]) -> Device:
    requests, sites, moves = Polyhedron.hull(sites).vertices, sorted(set(sites)), []
    for index, y in enumerate(sites):
        rivals = sites[max(index - 1, 0) : index + 2] if len(y) == 1 else sites  # on a line, the neighbours
        moves.append(Move([(x, y) for x in requests], _bisectors(y, rivals)))
    return Device(requests, moves)


def family(lifted: Polyhedron, rows: Sequence[Row]) -> Device:
    """`lifted` holds (y, t) just when y is in member t; `rows` are its inequalities that involve y."""
    d = lifted.space - 1
    pad = (0,) * d
    both = [(r[0], *r[1:-1], *pad, r[-1]) for r in lifted.rows] + [(r[0], *pad, *r[1:]) for r in lifted.rows]
    triples = Polyhedron(2 * d + 1, both)
    moves = []
    for _, tight in faces(lifted, rows):
        on_face = triples.cut([opposite((r[0], *pad, *r[1:])) for r in tight])
        moves.append(Move([(v[:d], v[d:-1]) for v in on_face.vertices], _normal_cone(tight, d)))
    return Device([v[:d] for v in lifted.vertices], moves)


def heaters(powers: Point) -> Device:
    """No member has a gap wider than the largest power, and all lie between −total and 0."""
    low, widest = -sum(powers), max(powers)
    ends: list[Point] = [(low,), (0,)]
    outer = [
        Move(list(product(ends, ends)), [at_most((2,), widest), at_most((-2,), widest)]),
        Move([(x, y) for x, y in product(ends, ends) if x <= y], [at_most((-1,), 0)]),  # y is the highest
        Move([(x, y) for x, y in product(ends, ends) if x >= y], [at_most((1,), 0)]),  # y is the lowest
    ]
    members: list[Point] = [(0,), (low,), (0, -widest), (low, low + widest)]
    inner = [move for member in members for move in points([(y,) for y in member]).inner]
    for y, neighbour in ((0, -min(powers)), (low, low + min(powers))):  # the ends, when all are free
        inner.append(Move([(x, (y,)) for x in ends], _bisectors((y,), [(neighbour,)])))
    return Device(ends, outer, inner)


def joined_intervals(parts: Sequence[Sequence[Point]]) -> list[list[Point]]:
    """The same union on the line, with parts that meet joined."""
    joined: list[list[Point]] = []
    for low, high in sorted((min(part), max(part)) for part in parts):
        if joined and low <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], high)
        else:
            joined.append([low, high])
    return joined


def _fragments(vertices: Sequence[Point], resolution: int) -> list[list[Point]]:
    """A polytope cut into `resolution` equal slabs along each axis in turn."""
    parts = [list(vertices)]
    for axis in range(len(vertices[0])):
        low, high = min(v[axis] for v in vertices), max(v[axis] for v in vertices)
        unit = tuple(int(i == axis) for i in range(len(vertices[0])))
        marks = [low + (high - low) * Fraction(k, resolution) for k in range(resolution + 1)]
        slabs = {(at_most(scale(-1, unit), -a), at_most(unit, b)) for a, b in pairwise(marks)}
        cuts = [Polyhedron.hull(part).cut(slab).vertices for part in parts for slab in slabs]
        parts = [cut for cut in cuts if cut]
    largest = {tuple(sorted(part)) for part in parts}
    return [list(p) for p in sorted(largest) if not any(set(p) < set(q) for q in largest)]


def _necessary(own: Sequence[Point], rival: Point) -> Row:
    """From 2e·(p − y) ≤ ‖p − y‖². On a face, e·y is the same for all y, as e is normal to it."""
    return at_most(scale(2, sub(rival, own[0])), max(dot(sub(rival, y), sub(rival, y)) for y in own))


def _sufficient(own: Sequence[Point], rivals: Sequence[Point]) -> list[Row]:
    """The same for all p in a hull, by ‖p − y‖² ≥ 2w·(p − y) − ‖w‖², which holds for any w."""
    middle = centre(own)
    w = min((sub(p, middle) for p in sorted(rivals)), key=lambda gap: dot(gap, gap))

    def floor(p: Point) -> Number:
        return min(2 * dot(w, sub(p, y)) for y in own) - dot(w, w)

    return [at_most(scale(2, sub(p, own[0])), floor(p)) for p in rivals]


def union(parts: Sequence[Sequence[Point]], resolution: int) -> Device:
    """Each part is the hull of its points. A lone polytope is a union of one."""
    d = len(parts[0][0])
    requests = Polyhedron.hull([p for part in parts for p in part]).vertices
    polytopes = [Polyhedron.hull(part) for part in (joined_intervals(parts) if d == 1 else parts)]
    resolution = 1 if d == 1 or len(parts) == 1 else resolution
    pieces = [_fragments(polytope.vertices, resolution) for polytope in polytopes]
    outer, inner = [], []
    for index, polytope in enumerate(polytopes):
        rivals = [fragment for other in pieces[:index] + pieces[index + 1 :] for fragment in other]
        probes = sorted({p for fragment in rivals for p in fragment})
        for face, tight in faces(polytope, polytope.rows):
            cone = _normal_cone(tight, d)
            if len(face) == len(polytope.vertices):  # any feasible point can be hit without error
                inner.append(Move(list(product(requests, face)), _normal_cone([], d)))
            for own in _fragments(face, resolution if tight else 1):
                pairs = list(product(requests, own))
                outer.append(Move(pairs, cone + [_necessary(own, p) for p in probes]))
                inner.append(Move(pairs, cone + [row for rival in rivals for row in _sufficient(own, rival)]))
    return Device(requests, outer, inner)
