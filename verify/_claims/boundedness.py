"""The sizes that the paper's boundedness theorem asks about, and the one that it should have asked about."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import assert_never

from .._geometry.metric import voronoi_cell
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, dot, primitive, scale, sub, to_fraction, to_point, to_vector, zero
from .._model.exact import Point
from .._model.sets import Disc, Family, FeasibleSet, Heaters, Points, Polytope, Sum, Union
from .._smt.sets import encode


def _radius_squared(polytope: Polyhedron) -> Fraction:
    return to_fraction(max(dot(v, v) for v in polytope.vertices))


def diameter_squared(polytope: Polyhedron) -> Fraction:
    gaps = (sub(a, b) for a, b in combinations(polytope.vertices, 2))
    return to_fraction(max((dot(gap, gap) for gap in gaps), default=0))


@dataclass(frozen=True)
class SetGeometry:
    """What the theorem asks about one feasible set, and all its members."""

    hull: Polyhedron
    """Of a disc, just a diameter of its circle."""
    normals: set[Vector]
    cells: Sequence[Polyhedron] = ()
    """Around the Voronoi cells of its points, each seen from its point. A convex set has none to speak of."""
    sites: Sequence[Vector] = ()
    """The points of a finite member."""
    has_an_arc: bool = False
    """Then its normals are infinitely many."""

    def cell_radius_squared(self) -> Fraction:
        """No bounded cell reaches farther from its point."""
        return max((_radius_squared(cell) for cell in self.cells if not cell.rays), default=Fraction(0))

    def slide_radius_squared(self) -> Fraction:
        """The largest error that repeated requests near one site build up: in its cell and tangent cone."""
        hull, origin = Polyhedron.hull(self.sites), zero(self.hull.ambient_dim)
        radii = []
        for site in self.sites:
            tangent_cone = Polyhedron.hull([origin], hull.directions_from(site))
            radii.append(_radius_squared(voronoi_cell(site, self.sites) & tangent_cone))
        return max(radii)

    def site_on_an_edge(self) -> Point | None:
        """A setpoint on the hull's boundary that is no corner, which the paper's proof takes for one."""
        hull = Polyhedron.hull(self.sites) if self.sites else self.hull
        on_edges = (
            site for site in self.sites if site not in hull.vertices and not hull.in_relative_interior(site)
        )
        return next(map(to_point, on_edges), None)


def _union_cells(parts: Sequence[Polyhedron]) -> Iterator[Polyhedron]:
    """For each face of each part, a polyhedron around the cells of its points, bounded just when they are."""
    for part in parts:
        rivals = [vertex for other in parts if other is not part for vertex in other.vertices]
        for face, tight in part.faces():
            normal_cone = Polyhedron.hull([zero(part.ambient_dim)], [a for a, _ in tight])
            bisectors = []
            for rival in rivals:
                farthest = max(dot(sub(rival, y), sub(rival, y)) for y in face)
                bisectors.append((scale(2, sub(rival, face[0])), farthest))
            yield normal_cone.cut(bisectors)


def shape_of(feasible: FeasibleSet) -> SetGeometry:
    encoding = encode(feasible)
    hull = encoding.hull.polyhedron
    normals = {primitive(a) for a, _ in hull.constraints}
    match feasible:
        case Points():
            sites = list(map(to_vector, feasible.points))
            return SetGeometry(hull, normals, [voronoi_cell(site, sites) for site in sites], sites)
        case Polytope():
            return SetGeometry(hull, normals)
        case Family():
            return SetGeometry(hull, {primitive(to_vector(a)) for a in feasible.normals if any(a)})
        case Heaters():
            widest_gap = to_vector([max(feasible.powers)])
            cell = Polyhedron.hull([scale(Fraction(1, 2), widest_gap), scale(Fraction(-1, 2), widest_gap)])
            return SetGeometry(hull, normals, [cell], [zero(1), scale(-1, widest_gap)])
        case Sum():
            members = list(map(shape_of, feasible.members.values()))
            normals = {normal for own in members for normal in own.normals}
            sites = max((list(own.sites) for own in members), key=len)
            return SetGeometry(hull, normals, [cell for own in members for cell in own.cells], sites)
        case Union():
            return SetGeometry(
                hull, normals, list(_union_cells([part.polyhedron for part in encoding.parts]))
            )
        case Disc():
            radius, (least, greatest) = feasible.largest.radius, feasible.largest.p_range
            diameter = Polyhedron.hull(to_vector((0, q)) for q in (radius, -radius))
            return SetGeometry(diameter, normals, has_an_arc=least < greatest)
        case _:
            assert_never(feasible)
