"""Turns each kind of feasible set into finitely many convex moves (docs/certificates.md lists them).

Outer moves hold every real step, and inner moves hold real steps only. They differ for heaters, where
they stand for exponentially many sets, and for unions above one dimension, whose cells are curved.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

from .._geometry.polyhedron import Polyhedron, Row, voronoi_cell
from .._geometry.vectors import (
    Vector,
    add,
    centroid,
    dot,
    rational,
    scale,
    signed_axes,
    sub,
    to_fraction,
    to_point,
    to_vector,
    unit,
    zero,
)
from .._model.errors import InputError
from .._model.problem import Name
from .._model.sets import Family, FeasibleSet, Heaters, Points, Polytope
from .._model.trajectory import Step
from .jumps import Jump, Pair

_Member = tuple[tuple[int, ...], tuple[int, ...]]


class _Cell(NamedTuple):
    choices: Sequence[Vector]
    """Request and setpoint end to end, and for a family the parameter: anything in their hull."""
    errors: Polyhedron
    heaters: _Member | None = None


class Move:
    """Choosing a setpoint on one face of one set. Under persistent prediction x is the *next* request."""

    def __init__(self, name: Name, cell: _Cell, persistent: bool) -> None:
        self.name, self.cell, self.persistent = name, cell, persistent
        d = cell.errors.ambient_dim
        self.pairs: list[Pair] = [(v[:d], v[d : 2 * d]) for v in cell.choices]
        self.jump = Jump([(self._probe(x, y), sub(x, y)) for x, y in self.pairs], cell.errors)

    def _probe(self, x: Vector, y: Vector) -> Vector:
        return scale(-1, y) if self.persistent else sub(x, y)

    @cached_property
    def leave(self) -> Jump:
        """From a state to the error that the move leaves."""
        return Jump([(p, p) for p, _ in self.jump.pairs], self.cell.errors) if self.persistent else self.jump

    @cached_property
    def _choices(self) -> Polyhedron:
        return Polyhedron.hull(self.cell.choices)

    def last_step(self, state: Vector, error: Vector) -> Step | None:
        """A step that leaves this error. Under persistent prediction the request after it does not matter."""
        if not self.persistent:
            return self.step([state], sub(error, state))
        return self.step([state], zero(len(state)), setpoint=sub(state, error))

    def step(self, states: Sequence[Vector], shift: Vector, setpoint: Vector | None = None) -> Step | None:
        """One request and setpoint that add `shift` to each of the states, if there are any."""
        d, first = len(shift), self.pairs[0][1]
        if len(self.cell.choices[0]) == 2 * d and all(y == first for _, y in self.pairs):
            choice = add(first, shift) + first
            probe = self._probe(choice[:d], first)
            if shift not in self.jump.shift or any(add(s, probe) not in self.cell.errors for s in states):
                return None
        else:
            pad = zero(self._choices.ambient_dim - 2 * d)
            axes = signed_axes(d)
            rows: list[Row] = [(a + scale(-1, a) + pad, dot(a, shift)) for a in axes]
            rows += [(zero(d) + a + pad, dot(a, setpoint)) for a in axes if setpoint]
            for (a, b), state in product(self.cell.errors.constraints, states):
                rows.append(((zero(d) if self.persistent else a) + scale(-1, a) + pad, b - dot(a, state)))
            if not (found := self._choices.cut(rows)):
                return None
            choice = found.vertices[0]
        parameter = to_fraction(choice[-1]) if len(choice) > 2 * d else None
        return Step(
            self.name, to_point(choice[:d]), to_point(choice[d : 2 * d]), parameter, self.cell.heaters
        )


class Device(NamedTuple):
    requests: Polyhedron
    outer: list[Move]
    inner: list[Move]
    """The very same list when the moves are exact."""


_Cells = tuple[Polyhedron, list[_Cell], list[_Cell] | None]


def _choices(requests: Polyhedron, setpoints: Iterable[Vector]) -> list[Vector]:
    return [x + y for y in setpoints for x in requests.vertices]


def _point_cells(points: Iterable[Vector], heaters: _Member | None = None) -> _Cells:
    sites = sorted(set(points))
    requests = Polyhedron.hull(sites)
    cells = []
    for index, y in enumerate(sites):
        rivals = sites[max(index - 1, 0) : index + 2] if len(y) == 1 else sites
        cells.append(_Cell(_choices(requests, [y]), voronoi_cell(y, rivals), heaters))
    return requests, cells, None


def _normal_cone(tight: Iterable[Row], d: int) -> Polyhedron:
    return Polyhedron.hull([zero(d)], (a[:d] for a, _ in tight))


def _heater_cells(powers: Vector) -> _Cells:
    low, widest = -sum(powers), max(powers)
    requests = Polyhedron.hull([(low,), (0,)])
    square = _choices(requests, requests.vertices)
    outer = [
        _Cell(square, Polyhedron.hull([(-widest / 2,), (widest / 2,)])),
        _Cell([(x, y) for x, y in square if x <= y], Polyhedron.hull([(0,)], [(1,)])),
        _Cell([(x, y) for x, y in square if x >= y], Polyhedron.hull([(0,)], [(-1,)])),
    ]
    everyone, big = tuple(range(len(powers))), powers.index(widest)
    members: dict[_Member, Vector] = {
        ((), (big,)): (0, -widest),
        (everyone[:big] + everyone[big + 1 :], (big,)): (low, low + widest),
        ((), ()): (0,),
        (everyone, ()): (low,),
    }
    inner = [cell for m, ys in members.items() for cell in _point_cells((to_vector([y]) for y in ys), m)[1]]
    for y, neighbour in ((0, -min(powers)), (low, low + min(powers))):
        inner.append(_Cell(_choices(requests, [(y,)]), voronoi_cell((y,), [(neighbour,)]), ((), everyone)))
    return requests, outer, inner


def _family_cells(name: Name, family: Family) -> _Cells:
    d, span = family.dimension, to_vector((family.low, family.high))
    sides = zip(family.normals, family.slopes, to_vector(family.offsets), strict=True)
    rows = [(to_vector((*a, -slope)), b) for a, slope, b in sides]
    lifted = Polyhedron.from_constraints(
        d + 1, [*rows, (unit(d + 1, d, -1), -span[0]), (unit(d + 1, d), span[1])]
    )
    for t in span:
        if all(v[-1] != t for v in lifted.vertices):
            raise InputError(f"sets.{name}.family: the member with parameter {t} is empty")
    if lifted.rays:
        raise InputError(f"sets.{name}.family: the inequalities leave the members unbounded")
    triples = Polyhedron.from_constraints(
        2 * d + 1,
        [row for a, b in lifted.constraints for row in ((a[:d] + zero(d) + a[d:], b), (zero(d) + a, b))],
    )
    cells = []
    for _, tight in lifted.faces(rows):
        on_face = triples.cut((zero(d) + scale(-1, a), -b) for a, b in tight)
        cells.append(_Cell(on_face.vertices, _normal_cone(tight, d)))
    return Polyhedron.hull(v[:d] for v in lifted.vertices), cells, None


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


def _union_cells(parts: list[Polyhedron], resolution: int) -> _Cells:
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
        inner.append(_Cell(_choices(requests, part.vertices), _normal_cone([], d)))
        for face, tight in part.faces():
            cone = _normal_cone(tight, d)
            for own in _fragments(Polyhedron.hull(face), resolution if tight else 1):
                reach = [max(dot(gap, gap) for gap in (sub(p, y) for y in own)) for p in probes]
                rows = [(scale(2, sub(p, own[0])), far) for p, far in zip(probes, reach, strict=True)]
                outer.append(_Cell(_choices(requests, own), cone.cut(rows)))
                if not exact and (clear := cone.cut(row for r in rivals for row in _clear_of(own, r))):
                    inner.append(_Cell(outer[-1].choices, clear))
    return requests, outer, None if exact else inner


def _cells(name: Name, feasible: FeasibleSet, resolution: int) -> _Cells:
    if isinstance(feasible, Points):
        return _point_cells(map(to_vector, feasible.points))
    if isinstance(feasible, Heaters):
        return _heater_cells(to_vector(feasible.powers))
    if isinstance(feasible, Family):
        return _family_cells(name, feasible)
    parts = []
    for part in [feasible] if isinstance(feasible, Polytope) else feasible.parts:
        groups = [part.points] if isinstance(part, Polytope) else [(p,) for p in part.points]
        parts += [Polyhedron.hull(map(to_vector, group)) for group in groups]
    if all(part.affine_dim == 0 for part in parts):
        return _point_cells(part.vertices[0] for part in parts)
    return _union_cells(parts, resolution)


def device(name: Name, feasible: FeasibleSet, persistent: bool, resolution: int = 1) -> Device:
    requests, outer, inner = _cells(name, feasible, resolution)
    moves = [Move(name, cell, persistent) for cell in outer]
    return Device(requests, moves, moves if inner is None else [Move(name, c, persistent) for c in inner])
