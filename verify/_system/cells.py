"""What each kind of feasible set lets happen, as finitely many convex cells.

This is the one place where the search reads the kinds of set. docs/certificates.md lists the cells and says
why they are right. *Outer* cells hold every real step, and *inner* cells hold real steps only. They differ
for heaters, which stand for exponentially many sets, and for unions above one dimension, whose true cells
are curved.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, assert_never

from .._geometry.polyhedron import Polyhedron, Row, voronoi_cell
from .._geometry.vectors import Vector, centroid, dot, rational, scale, sub, to_vector, unit, zero
from .._model.errors import InputError
from .._model.problem import Name
from .._model.sets import Family, FeasibleSet, Heaters, Points, Polytope, Union

HeaterStates = tuple[tuple[int, ...], tuple[int, ...]]
"""The indices of the heaters that are locked on, and of those that are free."""


class Cell(NamedTuple):
    """Requests x and setpoints y, and the errors e for which y is a nearest setpoint to y + e."""

    factors: tuple[Polyhedron, ...]
    """Their product holds x and y end to end, followed for a family by its parameter."""
    errors: Polyhedron
    heaters: HeaterStates | None = None
    has_parameter: bool = False


class Cells(NamedTuple):
    requests: Polyhedron
    outer: list[Cell]
    inner: list[Cell] | None = None
    """None when the outer cells hold real steps only."""


def cells_of(name: Name, feasible: FeasibleSet, resolution: int) -> Cells:
    match feasible:
        case Points():
            return _point_cells(map(to_vector, feasible.points))
        case Polytope():
            return _union_cells(_parts([feasible]), resolution)
        case Union():
            return _union_cells(_parts(feasible.parts), resolution)
        case Heaters():
            return _heater_cells(to_vector(feasible.powers))
        case Family():
            return _family_cells(name, feasible)
        case _:
            assert_never(feasible)


def _point_cells(points: Iterable[Vector], heaters: HeaterStates | None = None) -> Cells:
    sites = sorted(set(points))
    requests = Polyhedron.hull(sites)
    cells = []
    for index, site in enumerate(sites):
        neighbours_on_a_line = sites[max(index - 1, 0) : index + 2]
        errors = voronoi_cell(site, neighbours_on_a_line if len(site) == 1 else sites)
        cells.append(Cell((requests, Polyhedron.hull([site])), errors, heaters))
    return Cells(requests, cells)


def _normal_cone(tight: Iterable[Row], d: int) -> Polyhedron:
    return Polyhedron.hull([zero(d)], (a[:d] for a, _ in tight))


def _heater_cells(powers: Vector) -> Cells:
    """No member has a gap wider than the largest power, so a larger error occurs only at a member's end."""
    all_on, largest, least = -sum(powers), max(powers), min(powers)
    all_off = rational(0)
    requests = Polyhedron.hull([(all_on,), (all_off,)])
    request_below = Polyhedron.hull([(all_on, all_on), (all_on, all_off), (all_off, all_off)])
    request_above = Polyhedron.hull([(all_on, all_on), (all_off, all_on), (all_off, all_off)])
    outer = [
        Cell((requests, requests), Polyhedron.hull([(-largest / 2,), (largest / 2,)])),
        Cell((request_below,), Polyhedron.hull([(0,)], rays=[(1,)])),
        Cell((request_above,), Polyhedron.hull([(0,)], rays=[(-1,)])),
    ]

    everyone, big = tuple(range(len(powers))), powers.index(largest)
    all_but_big = everyone[:big] + everyone[big + 1 :]
    members: dict[HeaterStates, Vector] = {
        ((), (big,)): (all_off, -largest),
        (all_but_big, (big,)): (all_on, all_on + largest),
        ((), ()): (all_off,),
        (everyone, ()): (all_on,),
    }
    inner = []
    for states, setpoints in members.items():
        inner += _point_cells([(y,) for y in setpoints], states).outer
    for end, neighbour in ((all_off, -least), (all_on, all_on + least)):  # of the member with all free
        errors = voronoi_cell((end,), [(neighbour,)])
        inner.append(Cell((requests, Polyhedron.hull([(end,)])), errors, ((), everyone)))
    return Cells(requests, outer, inner)


def _family_cells(name: Name, family: Family) -> Cells:
    """A cell for each face of the polytope of all (y, t) such that y is in the member with parameter t."""
    d, (low, high) = family.dimension, to_vector((family.low, family.high))
    sides = zip(family.normals, family.slopes, to_vector(family.offsets), strict=True)
    rows = [(to_vector((*normal, -slope)), offset) for normal, slope, offset in sides]
    members = Polyhedron.from_constraints(d + 1, [*rows, (unit(d + 1, d, -1), -low), (unit(d + 1, d), high)])
    for parameter in (low, high):
        if all(vertex[-1] != parameter for vertex in members.vertices):
            raise InputError(f"sets.{name}.family: the member with parameter {parameter} is empty")
    if members.rays:
        raise InputError(f"sets.{name}.family: the inequalities leave the members unbounded")

    x_in_member = [(a[:d] + zero(d) + a[d:], b) for a, b in members.constraints]
    y_in_member = [(zero(d) + a, b) for a, b in members.constraints]
    triples = Polyhedron.from_constraints(2 * d + 1, x_in_member + y_in_member)
    cells = []
    for _, tight in members.faces(rows):
        y_on_face = triples.cut((zero(d) + scale(-1, a), -b) for a, b in tight)
        cells.append(Cell((y_on_face,), _normal_cone(tight, d), has_parameter=True))
    return Cells(Polyhedron.hull(vertex[:d] for vertex in members.vertices), cells)


def _parts(parts: Iterable[Points | Polytope]) -> list[Polyhedron]:
    """Each polytope, and each point on its own."""
    found = []
    for part in parts:
        groups = [part.points] if isinstance(part, Polytope) else [(point,) for point in part.points]
        found += [Polyhedron.hull(map(to_vector, group)) for group in groups]
    return found


def _joined(intervals: Sequence[Polyhedron]) -> list[Polyhedron]:
    joined: list[Polyhedron] = []
    for interval in sorted(intervals, key=lambda part: part.vertices):
        joined.append(joined.pop() | interval if joined and joined[-1] & interval else interval)
    return joined


def _fragments(polytope: Polyhedron, resolution: int) -> list[tuple[Vector, ...]]:
    parts = [polytope]
    for axis in range(polytope.ambient_dim):
        up, down = unit(polytope.ambient_dim, axis), unit(polytope.ambient_dim, axis, -1)
        low, high = -polytope.support(down), polytope.support(up)
        if low < high:
            marks = [low + (high - low) * rational(k, resolution) for k in range(resolution + 1)]
            parts = [
                cut for part in parts for a, b in pairwise(marks) if (cut := part.cut([(down, -a), (up, b)]))
            ]
    return sorted({part.vertices for part in parts if part.affine_dim == polytope.affine_dim})


def _clear_of(own: Sequence[Vector], rival: Sequence[Vector]) -> Iterator[Row]:
    """Errors for which no point of the rival is nearer: ‖p − y‖² is replaced by a tangent below it."""
    w = min((sub(p, centroid(own)) for p in rival), key=lambda gap: dot(gap, gap))
    for p in rival:
        yield scale(2, sub(p, own[0])), min(2 * dot(w, sub(p, y)) for y in own) - dot(w, w)


def _union_cells(parts: list[Polyhedron], resolution: int) -> Cells:
    if all(part.affine_dim == 0 for part in parts):
        return _point_cells(part.vertices[0] for part in parts)
    d = parts[0].ambient_dim
    parts = _joined(parts) if d == 1 else parts
    exact = d == 1 or len(parts) == 1
    resolution = 1 if exact else resolution
    requests = Polyhedron.hull(v for part in parts for v in part.vertices)
    fragments = [_fragments(part, resolution) for part in parts]
    outer, inner = [], []
    for index, part in enumerate(parts):
        rivals = [fragment for other in fragments[:index] + fragments[index + 1 :] for fragment in other]
        probes = sorted({p for rival in rivals for p in rival})
        inner.append(Cell((requests, part), _normal_cone([], d)))
        for face, tight in part.faces():
            cone = _normal_cone(tight, d)
            for own in _fragments(Polyhedron.hull(face), resolution if tight else 1):
                reach = [max(dot(gap, gap) for gap in (sub(p, y) for y in own)) for p in probes]
                rows = [(scale(2, sub(p, own[0])), far) for p, far in zip(probes, reach, strict=True)]
                outer.append(Cell((requests, Polyhedron.hull(own)), cone.cut(rows)))
                if not exact and (clear := cone.cut(row for r in rivals for row in _clear_of(own, r))):
                    inner.append(Cell(outer[-1].factors, clear))
    return Cells(requests, outer, None if exact else inner)
