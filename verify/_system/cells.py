"""What each kind of feasible set lets happen, as finitely many convex cells.

docs/certificates.md lists the cells and says why they are right. *Outer* cells hold every real step, and
*inner* cells hold real steps only. They differ for heaters, which stand for exponentially many sets, and for
unions above one dimension, whose true cells are curved.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple, assert_never

from .._geometry.metric import Metric
from .._geometry.polyhedron import Polyhedron, Row
from .._geometry.unions import covered
from .._geometry.vectors import Vector, rational, scale, to_vector, unit, zero
from .._model.errors import InputError
from .._model.problem import Name
from .._model.sets import (
    Alternatives,
    Disc,
    Family,
    FeasibleSet,
    Heaters,
    HeaterStates,
    Points,
    Polytope,
    Sum,
    Union,
)
from . import curved

_MOST_CURVED_PARTS = 32
"""In all members of a sum together. The work grows with the square of their fragments."""
_SUMS_KEPT = 16

_PartsByMember = dict[Alternatives, list[Polyhedron]]


class Cell(NamedTuple):
    """Requests x and setpoints y, and the errors e for which y is a nearest setpoint to y + e."""

    factors: tuple[Polyhedron, ...]
    """Their product holds x and y end to end, followed by a family's parameter or a curved cell's ℓ."""
    errors: Polyhedron
    heaters: HeaterStates | None = None
    has_parameter: bool = False
    borders: tuple[Row, ...] = ()
    """Further conditions, on the error followed by all of the choice but x."""
    rivals: tuple[Vector, ...] = ()
    """For each border, the point of another part that the setpoint must beat."""
    open_end: Row | None = None
    """A side of `errors` on which no real error lies."""
    either: Alternatives = ()
    part: int | None = None
    """Under dwell, the index of the part that y is taken from. None if that is the point y."""
    names_part: bool = False
    """Whether y may lie in another part too, so that a step must say which it takes."""


class Cells(NamedTuple):
    requests: Polyhedron
    outer: list[Cell]
    inner: Callable[[], list[Cell]] | None = None
    """They are made on demand. None when the outer cells hold real steps only."""
    curved_parts: Sequence[Polyhedron] = ()
    """What `Setting.cuts` cuts."""


class Setting(NamedTuple):
    """What the cells depend on besides the set."""

    metric: Metric
    requests: Callable[[Polyhedron], Polyhedron]
    """From the hull of a set that has one, to the polytope of its requests."""
    cuts: Sequence[curved.Cut] | None
    """None asks for coarse cells without `borders`, whose moves are guarded translations."""
    by_part: bool = False
    """Whether each cell must lie in one part, as `dwell` needs."""


def cells_of(name: Name, feasible: FeasibleSet, setting: Setting) -> Cells:
    match feasible:
        case Points():
            return _point_cells(map(to_vector, feasible.points), setting)
        case Polytope() | Union():
            return _union_cells(
                [Polyhedron.hull(map(to_vector, piece)) for piece in feasible.pieces], setting
            )
        case Heaters():
            return _heater_cells(feasible, setting)
        case Family():
            return _family_cells(name, feasible, setting.metric)
        case Sum():
            return _sum_cells(feasible, setting)
        case Disc():
            raise InputError("the search cannot take a set of the kind disc")
        case _:
            assert_never(feasible)


def _point_cells(points: Iterable[Vector], setting: Setting, heaters: HeaterStates | None = None) -> Cells:
    sites = sorted(set(points))
    requests = setting.requests(Polyhedron.hull(sites))
    cells = []
    for index, site in enumerate(sites):
        neighbours_on_a_line = sites[max(index - 1, 0) : index + 2]
        errors = setting.metric.voronoi_cell(site, neighbours_on_a_line if len(site) == 1 else sites)
        cells.append(Cell((requests, Polyhedron.hull([site])), errors, heaters))
    return Cells(requests, cells)


def _heater_cells(heaters: Heaters, setting: Setting) -> Cells:
    """No member has a gap wider than the largest power, so a larger error occurs only at a member's end."""
    powers = to_vector(heaters.powers)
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

    inner = []
    for states, setpoints in heaters.extreme_members.items():
        inner += _point_cells([(y,) for y in to_vector(setpoints)], setting, states).outer
    everyone = tuple(range(len(powers)))
    for end, neighbour in ((all_off, -least), (all_on, all_on + least)):  # of the member with all free
        errors = setting.metric.voronoi_cell((end,), [(neighbour,)])
        inner.append(Cell((requests, Polyhedron.hull([(end,)])), errors, ((), everyone)))
    return Cells(requests, outer, lambda: inner)


def _convex_parts(pieces: Sequence[Polyhedron]) -> list[Polyhedron]:
    """Each is joined to the first before it with which its union is convex, for as long as there is one."""
    kept: list[Polyhedron] = []
    for part in pieces:
        while other := next((own for own in kept if covered(own | part, [own, part])), None):
            kept.remove(other)
            part = part | other
        kept.append(part)
        _require_few(kept)
    return kept


def _require_few(curved_parts: Sequence[Polyhedron]) -> None:
    if len(curved_parts) > _MOST_CURVED_PARTS:
        raise InputError(
            f"sum: its devices make more than {_MOST_CURVED_PARTS} parts with curved borders between them, "
            "which is the limit; take fewer devices beside a polytope"
        )


@lru_cache(maxsize=_SUMS_KEPT)
def _parts_of_members(feasible: Sum) -> tuple[_PartsByMember, _PartsByMember]:
    """Of all members, and of those with curved cells. Overlaps may leave one convex part, which has none."""
    members: _PartsByMember = {}
    curved_members: _PartsByMember = {}
    for either, pieces in (feasible.listing or {}).items():
        members[either] = [Polyhedron.hull(map(to_vector, piece)) for piece in pieces]
        if feasible.members[either].has_curved_cells:
            members[either] = _convex_parts(members[either])
            curved_members |= {either: members[either]} if len(members[either]) > 1 else {}
            _require_few([part for parts in curved_members.values() for part in parts])
    return members, curved_members


def curved_parts_of(feasible: FeasibleSet) -> list[Polyhedron]:
    """Those that cuts divide into fragments."""
    if isinstance(feasible, Sum):
        return [part for parts in _parts_of_members(feasible)[1].values() for part in parts]
    pieces = feasible.pieces if feasible.has_curved_cells else ()
    return [Polyhedron.hull(map(to_vector, piece)) for piece in pieces]


def _sum_cells(feasible: Sum, setting: Setting) -> Cells:
    """Those of every member. Cuts count through the parts of all members that have curved cells."""
    members, curved_members = _parts_of_members(feasible)
    counts = list(map(len, curved_members.values()))
    cuts = dict(zip(curved_members, curved.by_group(counts, setting.cuts or ()), strict=True))
    found = {
        either: _union_cells(parts, setting._replace(cuts=setting.cuts and cuts.get(either, ())))
        for either, parts in members.items()
    }

    def cells(*, inner: bool) -> list[Cell]:
        each = {either: own.inner() if inner and own.inner else own.outer for either, own in found.items()}
        return [cell._replace(either=either) for either, own in each.items() for cell in own]

    return Cells(
        Polyhedron.hull(vertex for own in found.values() for vertex in own.requests.vertices),
        cells(inner=False),
        partial(cells, inner=True) if cuts else None,
        curved_parts_of(feasible),
    )


def _family_cells(name: Name, family: Family, metric: Metric) -> Cells:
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
        cells.append(Cell((y_on_face,), metric.normal_cone((a[:d] for a, _ in tight), d), has_parameter=True))
    return Cells(Polyhedron.hull(vertex[:d] for vertex in members.vertices), cells)


def joined_intervals(intervals: Sequence[Polyhedron]) -> list[Polyhedron]:
    joined: list[Polyhedron] = []
    for interval in sorted(intervals, key=lambda part: part.vertices):
        joined.append(joined.pop() | interval if joined and joined[-1] & interval else interval)
    return joined


def _union_cells(parts: list[Polyhedron], setting: Setting) -> Cells:
    if all(part.affine_dim == 0 for part in parts):
        return _point_cells([part.vertices[0] for part in parts], setting)
    d = parts[0].ambient_dim
    requests = setting.requests(Polyhedron.hull(vertex for part in parts for vertex in part.vertices))
    if d > 1 and len(parts) > 1:
        return _curved_cells(parts, requests, setting)
    joined, cells = joined_intervals(parts) if d == 1 else parts, []
    for whole in joined:
        ends_of_others = [end for other in joined if other is not whole for end in other.vertices]
        cells += face_cells(whole, requests, setting.metric, ends_of_others)
    if setting.by_part:
        cells = [
            Cell((requests, common), cell.errors, part=index, names_part=len(joined) < len(parts))
            for cell in cells
            for index, part in enumerate(parts)
            if (common := cell.factors[1] & part)
        ]
    return Cells(requests, cells)


def face_cells(
    part: Polyhedron, requests: Polyhedron, metric: Metric, ends_of_others: Sequence[Vector] = ()
) -> list[Cell]:
    """Of a polytope alone, or of an interval that is apart from the others on a line."""
    cells = []
    for face, tight in part.faces():
        errors = metric.normal_cone((a for a, _ in tight), part.ambient_dim)
        if tight and ends_of_others:
            errors &= metric.voronoi_cell(face[0], ends_of_others)
        cells.append(Cell((requests, Polyhedron.hull(face)), errors))
    return cells


def _curved_cells(parts: list[Polyhedron], requests: Polyhedron, setting: Setting) -> Cells:
    metric, coarse = setting.metric, setting.cuts is None
    patches = list(curved.patches(parts, setting.cuts or (), metric))

    def outer(patch: curved.Patch) -> Cell:
        if not patch.rivals:
            return Cell((requests, patch.setpoints), patch.cone)
        rows, lifted = curved.chords(patch, metric), curved.lifted(patch.setpoints, metric)
        if coarse:
            errors = patch.cone.cut(curved.on_errors_alone(rows, lifted, for_all=False))
            return Cell((requests, patch.setpoints), errors)
        return Cell((requests, lifted), patch.cone, borders=tuple(rows), rivals=patch.probes)

    def inner(patch: curved.Patch) -> Cell:
        rows = curved.tangents(patch, metric)
        if coarse:
            errors = patch.cone.cut(curved.on_errors_alone(rows, patch.setpoints, for_all=True))
            return Cell((requests, patch.setpoints), errors)
        return Cell((requests, patch.setpoints), patch.cone, borders=tuple(rows), rivals=patch.tangent_points)

    def within(part: int, cell: Cell) -> Cell:
        return cell._replace(part=part, names_part=True) if setting.by_part else cell

    def inner_cells() -> list[Cell]:
        no_error = Polyhedron.hull([zero(requests.ambient_dim)])
        cells = [within(index, Cell((requests, part), no_error)) for index, part in enumerate(parts)]
        bordered = (within(patch.part, inner(patch)) for patch in patches if patch.rivals)
        return cells + [cell for cell in bordered if cell.errors]

    return Cells(requests, [within(patch.part, outer(patch)) for patch in patches], inner_cells, parts)
