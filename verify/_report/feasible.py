"""Draws one feasible set: its setpoints, its hull and its Voronoi cells."""

from collections.abc import Sequence
from fractions import Fraction

from .._geometry.polyhedron import Polyhedron, voronoi_cell
from .._geometry.vectors import Vector, rational, to_vector, unit
from .._model.sets import Family, FeasibleSet, Heaters, Points, Polytope, Union
from .canvas import Canvas, Line
from .style import DASHES, GREEN, GREY, INK, ORANGE, array

MARGIN = 0.18
_MOST_CELLS = {1: 64, 2: 300, 3: 16}
_MOST_TOTALS = 256


def _hull(points: Sequence[Sequence[Fraction]]) -> Polyhedron:
    return Polyhedron.hull(map(to_vector, points))


def _cells(sites: Sequence[Vector], hull: Polyhedron) -> list[Polyhedron]:
    """Cut off beyond the edge of the picture; in space, at the hull."""
    view = hull
    if hull.space < 3:
        axes = list(zip(*sites, strict=True))
        reach = max(max(axis) - min(axis) for axis in axes)
        rows = [(unit(hull.space, i), max(axis) + reach) for i, axis in enumerate(axes)]
        rows += [(unit(hull.space, i, -1), reach - min(axis)) for i, axis in enumerate(axes)]
        view = Polyhedron.where(hull.space, rows)
    return [voronoi_cell(site, sites).shifted(site) & view for site in sites]


def _sites(canvas: Canvas, sites: Sequence[Vector], label: str) -> None:
    hull = Polyhedron.hull(sites)
    canvas.region([hull], "requests (hull)", ORANGE, opacity=0.16)
    canvas.points(array(sites), label, INK, size=5 if len(sites) < 40 else 2)
    if 1 < len(sites) <= _MOST_CELLS[hull.space]:
        canvas.walls(_cells(sites, hull), color=GREY, linewidth=0.7)
        canvas.key("Voronoi cells", color=GREY, linewidth=0.7)


def _heaters(canvas: Canvas, heaters: Heaters) -> None:
    totals = {rational(0)}
    for power in to_vector(heaters.powers):
        totals |= {total - power for total in totals}
        if len(totals) > _MOST_TOTALS:
            span = _hull([(-sum(heaters.powers, Fraction(0)),), (Fraction(0),)])
            canvas.region([span], "requests (too many totals to draw)", ORANGE, opacity=0.16)
            return
    _sites(canvas, [(total,) for total in sorted(totals)], "totals with every heater free")


def _family(canvas: Canvas, family: Family) -> None:
    normals = [to_vector(normal) for normal in family.normals]
    shares = [Fraction(k, 3) for k in (3, 2, 1, 0)][: 4 if family.low < family.high else 1]
    if isinstance(canvas, Line):
        canvas.stacked = True
    for share, dashes in zip(shares, DASHES, strict=False):
        t = family.low + share * (family.high - family.low)
        offsets = to_vector(b + t * slope for b, slope in zip(family.offsets, family.slopes, strict=True))
        if member := Polyhedron.where(family.dimension, zip(normals, offsets, strict=True)):
            canvas.region([member], "some members of the family" * (share == 1), GREEN, dashes, 0.14)


def draw_set(canvas: Canvas, feasible: FeasibleSet) -> None:
    if isinstance(canvas, Line):
        canvas.stacked = False
    if isinstance(feasible, Points):
        _sites(canvas, [to_vector(point) for point in feasible.points], "setpoints")
    elif isinstance(feasible, Heaters):
        _heaters(canvas, feasible)
    elif isinstance(feasible, Family):
        _family(canvas, feasible)
    else:
        parts = feasible.parts if isinstance(feasible, Union) else (feasible,)
        if isinstance(feasible, Union):
            canvas.region(
                [_hull([p for part in parts for p in part.points])], "requests (hull)", ORANGE, opacity=0.16
            )
        for part in parts:
            if isinstance(part, Polytope):
                canvas.region([_hull(part.points)], "continuous setpoints", GREEN, opacity=0.45)
            else:
                canvas.points(array(part.points), "setpoints", INK)
