"""The cells of a sum with bands. docs/certificates.md lists the outer ones."""

from collections.abc import Iterator
from itertools import pairwise

from .._geometry.intervals import Stretch
from .._geometry.polyhedron import Polyhedron
from .._geometry.sums import combinations_of
from .._geometry.vectors import Number, to_vector
from .._model.dynamics import Dynamics
from .._model.sets import Alternatives, Sum
from .bands import Banding, around_requests, over_members
from .cells import Cell, Cells


def banding_of(feasible: Sum, dynamics: Dynamics, requests: Polyhedron) -> Banding:
    """Where a gap lies matters only if z need not follow the request into every part of its member."""
    clamp = dynamics.clamp and dynamics.clamp.input
    if feasible.has_members:
        return over_members(feasible, by_place=bool(clamp) or not dynamics.state_is_error)
    (low,), (high,) = requests.vertices[0], requests.vertices[-1]
    least, greatest = to_vector(clamp[0]) if clamp else (low, high)
    return around_requests(feasible, (min(max(low, least), greatest), min(max(high, least), greatest)))


def _span(*ends: Number) -> Polyhedron:
    return Polyhedron.hull((end,) for end in ends)


def _beyond(sign: int) -> Polyhedron:
    return Polyhedron.hull([(0,)], rays=[(sign,)])


def _gap_cells(requests: Polyhedron, gap: Stretch, either: Alternatives = ()) -> Iterator[Cell]:
    for near, far in (gap, gap[::-1]):
        yield Cell((requests, _span(near)), _span(0, (far - near) / 2), either=either)


def _end_cells(requests: Polyhedron, hull: Stretch, either: Alternatives = ()) -> Iterator[Cell]:
    for end, sign in zip(hull, (-1, 1), strict=True):
        yield Cell((requests, _span(end)), _beyond(sign), either=either)


def banded_cells(feasible: Sum, dynamics: Dynamics, requests: Polyhedron) -> Cells:
    bands, gaps = banding_of(feasible, dynamics, requests)
    hulls: dict[Alternatives, Stretch] = {}
    for either in (*feasible.extreme_members, *(gap.either for gap in gaps)):
        points = combinations_of(feasible).member(either).hull.points  # refuses what cannot be replayed
        hulls[either] = points[0][0], points[-1][0]

    def asked(hull: Stretch) -> Polyhedron:
        return _span(*hull) if feasible.has_members else requests

    outer = [Cell((asked((a, b)), _span(a, b)), _span(-width / 2, width / 2)) for a, b, width in bands]
    if feasible.has_members:
        lows, highs = ((min(ends), max(ends)) for ends in zip(*hulls.values(), strict=True))
        outer.append(Cell((Polyhedron.hull((x, y) for y in highs for x in (lows[0], y)),), _beyond(1)))
        outer.append(Cell((Polyhedron.hull((x, y) for y in lows for x in (y, highs[1])),), _beyond(-1)))
    else:
        outer += [cell for a, b in pairwise(bands) for cell in _gap_cells(requests, (a.high, b.low))]
        outer += _end_cells(requests, hulls[()])
    inner = [cell for either, hull in hulls.items() for cell in _end_cells(asked(hull), hull, either)]
    inner += [cell for either, hull, ends in gaps for cell in _gap_cells(asked(hull), ends, either)]
    return Cells(requests, outer, lambda: inner)
