"""Draws one feasible set: its setpoints, its hull and its Voronoi cells."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from .._geometry.polyhedron import Polyhedron, voronoi_cell
from .._geometry.vectors import Vector, rational, to_vector
from .._model.sets import Family, FeasibleSet, Heaters, Points, Polytope, Union
from .canvas import Canvas, Line
from .style import DASHES, GREEN, GREY, INK, ORANGE, Array, array

MARGIN = 0.18
_MOST_CELLS = {1: 64, 2: 300, 3: 16}
_MOST_TOTALS = 256


def _hull(points: Sequence[Sequence[Fraction]]) -> Polyhedron:
    return Polyhedron.hull(map(to_vector, points))


def _sites(feasible: FeasibleSet) -> list[Vector]:
    """The setpoints of a finite set, unless they are too many to list."""
    if isinstance(feasible, Points):
        return [to_vector(point) for point in feasible.points]
    if not isinstance(feasible, Heaters):
        return []
    totals = {rational(0)}
    for power in to_vector(feasible.powers):
        totals |= {total - power for total in totals}
        if len(totals) > _MOST_TOTALS:
            return []
    return [(total,) for total in sorted(totals)]


def draw_cells(canvas: Canvas, feasible: FeasibleSet, low: Array, high: Array) -> None:
    """They are cut off beyond the view from `low` to `high`; in space, at the hull."""
    sites = _sites(feasible)
    if not 1 < len(sites) <= _MOST_CELLS[len(low)]:
        return
    ends = [to_vector(map(Fraction, (2 * a - b, 2 * b - a))) for a, b in zip(low, high, strict=True)]
    window = Polyhedron.hull(sites if len(low) == 3 else product(*ends))
    canvas.walls(
        [voronoi_cell(site, sites).shifted(site) & window for site in sites], color=GREY, linewidth=0.7
    )
    canvas.key("Voronoi cells", color=GREY, linewidth=0.7)


def _family(canvas: Canvas, family: Family) -> None:
    normals = [to_vector(normal) for normal in family.normals]
    shares = [Fraction(k, 3) for k in (3, 2, 1, 0)][: 4 if family.low < family.high else 1]
    if isinstance(canvas, Line):
        canvas.stacked = True
    for share, dashes in zip(shares, DASHES, strict=False):
        t = family.low + share * (family.high - family.low)
        offsets = to_vector(b + t * slope for b, slope in zip(family.offsets, family.slopes, strict=True))
        if member := Polyhedron.from_constraints(family.dimension, zip(normals, offsets, strict=True)):
            canvas.region([member], "some members of the family" * (share == 1), GREEN, dashes, 0.14)


def draw_set(canvas: Canvas, feasible: FeasibleSet) -> None:
    if isinstance(canvas, Line):
        canvas.stacked = False
    if sites := _sites(feasible):
        canvas.region([Polyhedron.hull(sites)], "requests (hull)", ORANGE, opacity=0.16)
        label = "totals with every heater free" if isinstance(feasible, Heaters) else "setpoints"
        canvas.points(array(sites), label, INK, size=5 if len(sites) < 40 else 2)
    elif isinstance(feasible, Heaters):
        span = _hull([(-sum(feasible.powers, Fraction(0)),), (Fraction(0),)])
        canvas.region([span], "requests (too many totals to draw)", ORANGE, opacity=0.16)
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
