"""The sizes that the paper's boundedness theorem asks about, and the one that it should have asked about."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from .._geometry.polyhedron import Polyhedron, voronoi_cell
from .._geometry.vectors import Vector, dot, primitive, scale, sub, to_fraction, to_vector, zero
from .._model.exact import Point
from .._model.sets import Family, FeasibleSet, Heaters, Points, Union
from .._smt.hulls import Hull, convex_parts, requests


def radius_squared(polytope: Polyhedron) -> Fraction:
    return to_fraction(max(dot(v, v) for v in polytope.vertices))


def diameter_squared(hull: Hull) -> Fraction:
    gaps = (sub(a, b) for a, b in combinations(hull.polyhedron.vertices, 2))
    return to_fraction(max((dot(gap, gap) for gap in gaps), default=0))


def normals(feasible: FeasibleSet) -> set[Vector]:
    if isinstance(feasible, Family):
        return {primitive(to_vector(a)) for a in feasible.normals if any(a)}
    return {primitive(a) for a, _ in requests(feasible).polyhedron.constraints}


def _union_cells(union: Union) -> Iterator[Polyhedron]:
    """For each face of each part, a polyhedron around the cells of its points, bounded just when they are."""
    parts = [part.polyhedron for part in convex_parts(union)]
    for part in parts:
        rivals = [p for other in parts if other is not part for p in other.vertices]
        for face, tight in part.faces():
            rows = [(scale(2, sub(p, face[0])), max(dot(sub(p, y), sub(p, y)) for y in face)) for p in rivals]
            yield Polyhedron.hull([zero(part.ambient_dim)], [a for a, _ in tight]).cut(rows)


def _sites(feasible: Points | Heaters) -> list[Vector]:
    """Of heaters, the member with the widest gap."""
    if isinstance(feasible, Heaters):
        return [zero(1), to_vector((-max(feasible.powers),))]
    return list(map(to_vector, feasible.points))


def cell_radius_squared(feasible: FeasibleSet) -> Fraction:
    """No bounded cell reaches farther from its point. Those of a convex set are single points."""
    if isinstance(feasible, Heaters):
        return (max(feasible.powers) / 2) ** 2
    cells: list[Polyhedron] = []
    if isinstance(feasible, Points):
        sites = _sites(feasible)
        cells = [voronoi_cell(site, sites) for site in sites]
    elif isinstance(feasible, Union):
        cells = list(_union_cells(feasible))
    return max((radius_squared(cell) for cell in cells if not cell.rays), default=Fraction(0))


def slide_radius_squared(feasible: Points | Heaters) -> Fraction:
    """The largest norm in any W_c ∩ T_c: errors that repeated requests near c build up."""
    sites = _sites(feasible)
    hull, origin = Polyhedron.hull(sites), zero(feasible.dimension)
    cones = (Polyhedron.hull([origin], hull.directions_from(site)) for site in sites)
    return max(
        radius_squared(voronoi_cell(site, sites) & cone) for site, cone in zip(sites, cones, strict=True)
    )


def point_on_an_edge(feasible: FeasibleSet) -> Point | None:
    """A setpoint on the hull's boundary that is no corner, which the paper's proof takes for one."""
    if not isinstance(feasible, Points):
        return None
    hull = requests(feasible)
    others = (p for p in feasible.points if p not in hull.vertices)
    return next((p for p in others if not hull.polyhedron.in_relative_interior(to_vector(p))), None)
