"""Draws one feasible set: its setpoints, its requests and its cells."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import assert_never

import numpy as np

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Vector, scale, to_point, to_vector
from ..._model.exact import Vertices
from ..._model.problem import Name, Problem
from ..._model.requests import with_headroom
from ..._model.sets import Disc, DiscMember, Family, Heaters, Points, Polytope, Sum, Union
from ..._model.units import either_text, is_palette
from ..._model.words import plural
from ..._system.choices import Choices
from .canvas import Canvas, Line
from .style import DASHES, GREEN, GREY, INK, ORANGE, PURPLE, Array, array, colours_of

MARGIN = 0.18
"""Around the sets, as a share of their extent, so that the outer cells show."""
_MOST_CELLS = {1: 64, 2: 300, 3: 16}
"""By dimension. More cells would be a blur."""
_MOST_TOTALS = 256
_MOST_SWATCHES = 4096
_CROWD = 40
"""From this many setpoints on, their dots are small."""
_MEMBERS_SHOWN = (Fraction(1), Fraction(2, 3), Fraction(1, 3), Fraction(0))
"""As shares of the way from a family's lowest parameter to its highest, or the least disc to the largest."""
_ARC_POINTS = 121
_MEMBER_COLOURS = (GREEN, PURPLE, ORANGE, GREY)
"""Of a sum."""


def _hull(points: Sequence[Sequence[Fraction]]) -> Polyhedron:
    return Polyhedron.hull(map(to_vector, points))


def _chosen_cells(
    problem: Problem, name: Name, window: Polyhedron, sites: Sequence[Vector]
) -> list[Polyhedron]:
    """Where each setpoint may be taken. Under noise or hysteresis they overlap."""
    choices = Choices(replace(problem, sets={name: Points(tuple(map(to_point, sites)))}, rounding=None), name)
    errors = {y: window.shifted(scale(-1, y)).cut(choices.of(y, "any").rows) for y in choices.setpoints}
    return [cell.shifted(y) for y, cell in errors.items() if cell]


def draw_cells(
    canvas: Canvas, problem: Problem, name: Name, sites: Sequence[Vector], low: Array, high: Array
) -> None:
    """They are cut off beyond the view from `low` to `high`; in space, at the hull."""
    if not 1 < len(sites) <= _MOST_CELLS[len(low)]:
        return
    ends = [to_vector(map(Fraction, (2 * a - b, 2 * b - a))) for a, b in zip(low, high, strict=True)]
    window = Polyhedron.hull(sites if len(low) == 3 else product(*ends))
    canvas.walls(_chosen_cells(problem, name, window, sites), color=GREY, linewidth=0.7)
    label = "Voronoi cells in the metric" if problem.metric else "Voronoi cells"
    canvas.key("borders of the choice" if problem.choice else label, color=GREY, linewidth=0.7)


def _family(canvas: Canvas, family: Family) -> None:
    normals = [to_vector(normal) for normal in family.normals]
    shares = _MEMBERS_SHOWN if family.low < family.high else _MEMBERS_SHOWN[:1]
    if isinstance(canvas, Line):
        canvas.stacked = True
    for share, dashes in zip(shares, DASHES, strict=False):
        t = family.low + share * (family.high - family.low)
        offsets = to_vector(b + t * slope for b, slope in zip(family.offsets, family.slopes, strict=True))
        if member := Polyhedron.from_constraints(family.dimension, zip(normals, offsets, strict=True)):
            label = "some members of the family" if share == 1 else ""
            canvas.region([member], label, GREEN, dashes, 0.14)


def outline_of(radius: float, low: float, high: float) -> Array:
    """The arcs and chords of a disc between two values of P, as a ring of points."""
    first, last = np.arccos([high / radius, low / radius] if radius else [0, 0])
    angles = np.linspace(first, last, _ARC_POINTS)
    upper = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.vstack([upper, upper[::-1] * (1, -1)])


def _outline(member: DiscMember) -> Array:
    radius, low, high = array([(member.radius, *member.p_range)])[0]
    return outline_of(radius, low, high)


def _disc(canvas: Canvas, problem: Problem, name: Name, disc: Disc) -> None:
    ends = list(zip(disc.smallest, disc.largest, strict=True))
    members = (DiscMember(*(a + share * (b - a) for a, b in ends)) for share in _MEMBERS_SHOWN)
    for member, dashes in zip(dict.fromkeys(members), DASHES, strict=False):
        label = "continuous setpoints" if disc.is_single else "some members of the disc"
        opacity = 0.45 if disc.is_single else 0.14
        canvas.curved(_outline(member), label * (member == disc.largest), GREEN, dashes, opacity)
    if listed := (problem.requests or {}).get(name):
        _requests(
            canvas, with_headroom(tuple(map(to_point, _hull(listed).vertices)), problem.headroom), "requests"
        )
    elif problem.headroom:
        ring = _outline(disc.largest)
        shrunk = ring + float(problem.headroom) * (array([disc.centre]) - ring)
        canvas.curved(shrunk, "requests" if disc.is_single else "requests of the largest", ORANGE, "-", 0.16)


def _requests(canvas: Canvas, points: Sequence[Sequence[Fraction]], label: str = "requests (hull)") -> None:
    canvas.region([_hull(points)], label, ORANGE, opacity=0.16)


def _requests_of(canvas: Canvas, problem: Problem, name: Name, listed: Vertices) -> None:
    """`listed` are points with the hull of the set."""
    if name not in (problem.requests or {}) and not problem.headroom:
        _requests(canvas, listed)
        return
    vertices = tuple(map(to_point, _hull((problem.requests or {}).get(name, listed)).vertices))
    _requests(canvas, with_headroom(vertices, problem.headroom), "requests")
    if problem.dimension > 1:
        style = {"color": INK, "linestyle": ":", "linewidth": 0.9}
        canvas.walls([_hull(listed)], **style)
        canvas.key("hull of the setpoints", **style)


def _finite(canvas: Canvas, points: Vertices, label: str) -> list[Vector]:
    canvas.points(array(points), label, INK, size=5 if len(points) < _CROWD else 2)
    return [to_vector(point) for point in points]


def _colours(canvas: Canvas, points: Vertices) -> list[Vector]:
    canvas.swatches(
        array(points), colours_of(points), "the palette's colours", 11 if len(points) < _CROWD else 5
    )
    return [to_vector(point) for point in points]


def _heaters(canvas: Canvas, powers: Sequence[Fraction]) -> list[Vector]:
    totals = {Fraction(0)}
    for power in powers:
        totals |= {total - power for total in totals}
        if len(totals) > _MOST_TOTALS:
            ends = [(-sum(powers, Fraction(0)),), (Fraction(0),)]
            _requests(canvas, ends, "requests (too many totals to draw)")
            return []
    points = tuple((total,) for total in sorted(totals))
    _requests(canvas, points)
    return _finite(canvas, points, "totals with every heater free")


def _part(canvas: Canvas, part: Points | Polytope) -> None:
    if part.is_listed:
        canvas.points(array(part.points), "setpoints", INK)
    else:
        canvas.region([_hull(part.points)], "continuous setpoints", GREEN, opacity=0.45)


def _sum(canvas: Canvas, problem: Problem, name: Name, feasible: Sum) -> list[Vector]:
    """On a line each member has a row. Above it they lie over each other."""
    if feasible.listing is None:
        _requests_of(canvas, problem, name, feasible.box)
        canvas.key("too many setpoints to draw", color="none")
        return []
    if not feasible.has_members:
        return draw_set(canvas, replace(problem, sets={name: feasible.members[()]}), name)
    if isinstance(canvas, Line):
        canvas.stacked = True
    shown = list(dict.fromkeys([feasible.widest_member, *feasible.members]))[: len(_MEMBER_COLOURS)]
    for either, colour, dashes in zip(shown, _MEMBER_COLOURS, DASHES, strict=False):
        pieces = list(map(_hull, feasible.listing[either]))
        canvas.region(pieces, f"setpoints{either_text(problem, name, either)}", colour, dashes, 0.25)
    if more := len(feasible.members) - len(shown):
        canvas.key(f"and {plural(more, 'more member')}", color="none")
    return []


def draw_set(canvas: Canvas, problem: Problem, name: Name) -> list[Vector]:
    """Returns the setpoints whose Voronoi cells can be drawn: none unless the set is finite."""
    if isinstance(canvas, Line):
        canvas.stacked = False
    match feasible := problem.sets[name]:
        case Points(points):
            _requests_of(canvas, problem, name, points)
            if is_palette(problem) and len(points) <= _MOST_SWATCHES:
                return _colours(canvas, points)
            return _finite(canvas, points, "setpoints")
        case Sum():
            return _sum(canvas, problem, name, feasible)
        case Heaters(powers):
            return _heaters(canvas, powers)
        case Family():
            _family(canvas, feasible)
        case Polytope(corners):
            if problem.requests or problem.headroom:
                _requests_of(canvas, problem, name, corners)
            _part(canvas, feasible)
        case Union(parts):
            _requests_of(canvas, problem, name, feasible.hull_points)
            for part in parts:
                _part(canvas, part)
        case Disc():
            _disc(canvas, problem, name, feasible)
        case _:
            assert_never(feasible)
    return []
