"""Unions and Minkowski sums of polygons.

Both rest on one question: which stretches of an edge are *exposed*, with nothing of a given set just to
their right? Winding numbers answer it, along a line that lies infinitesimally to the right of the edge. That
line meets no corner, so edges that overlap and corners that lie on edges need no cases of their own.

A result that has a hole, falls apart or touches itself is not a `Polygon`, and raises `NotAPolygon`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, product

from .homogeneous import (
    Corner,
    Line,
    bend,
    crossing,
    opposite,
    orientation,
    position_along,
    shifted_corner,
    shifted_line,
    side,
)
from .polygon import Edge, Polygon, convex_hull, flips


class NotAPolygon(Exception):
    """The boundary of a set is not one simple closed curve."""


def union(polygons: Sequence[Polygon]) -> Polygon:
    """Of polygons that are not flat. Its boundary is what none of them hides of the others' edges."""
    boundary: list[Edge] = []
    for polygon in polygons:
        edges = list(polygon.edges())
        for other in polygons:
            if edges and other is not polygon:
                edges = _exposed(edges, other)
        boundary += edges
    return _linked(boundary)


def enlarged(base: Polygon, others: Sequence[Polygon]) -> Polygon:
    """Like `union`, but fast when the others add little. It is `base` itself if they add nothing."""
    for done, other in enumerate(others):
        try:
            base = _joined(base, other)
        except NotAPolygon:  # the rest may yet fill the hole, or bridge the gap
            return union([base, *others[done:]])
    return base


def _joined(base: Polygon, other: Polygon) -> Polygon:
    """Walks around `base`, with a detour wherever `other` sticks out of it."""
    outside = _outside(other, base)
    if not outside:
        return base
    junctions = {corner for _, start, end in outside for corner in (start, end)}
    along_base = {edge[1]: edge for edge in _split(base, junctions.difference(base.corners))}
    detours = {edge[1]: edge for edge in outside[1:]}
    path = [outside[0]]
    while (here := path[-1][2]) != path[0][1]:
        onward = detours.pop(here, None) or along_base.pop(here, None)
        if onward is None:
            raise NotAPolygon
        path.append(onward)
    has_hole = bool(detours)
    touches_itself = len({start for _, start, _ in path}) < len(path)
    missed_base = len(path) == len(outside) and bool(_outside(base, other))
    if has_hole or touches_itself or missed_base:
        raise NotAPolygon
    return _straightened(path)


def _split(polygon: Polygon, points: set[Corner]) -> Iterator[Edge]:
    """The edges, cut at those of the points that lie on them."""
    on_line: defaultdict[Line, list[Corner]] = defaultdict(list)
    for point, line in product(points, set(polygon.lines)):
        if side(line, point) == 0:
            on_line[line].append(point)
    for line, start, end in polygon.edges():
        if line in on_line:
            position = position_along(line)
            for cut in sorted(on_line[line], key=position):
                if position(start) < position(cut) < position(end):
                    yield line, start, cut
                    start = cut
        yield line, start, end


def _outside(polygon: Polygon, base: Polygon) -> list[Edge]:
    """The stretches of a polygon's boundary that lie outside `base`. If there are none, it lies inside."""
    base_lines = set(base.lines)
    stretches: list[Edge] = []
    for stretch in _exposed(polygon.edges(), base):
        if stretch[0] in base_lines:  # it may run along the boundary of `base`, so look to its left as well
            stretches += map(_reversed, _exposed([_reversed(stretch)], base))
        else:
            stretches.append(stretch)
    return stretches


def _reversed(edge: Edge) -> Edge:
    line, start, end = edge
    return opposite(line), end, start


def minkowski_sum(polygon: Polygon, convex: Polygon) -> Polygon:
    """The set around which the convolution of the two boundaries winds.

    The method is from Guibas, Ramshaw and Stolfi, "A kinetic framework for computational geometry" (1983).
    """
    if len(convex.corners) == 1:
        return polygon.shifted(convex.corners[0])
    if polygon.flat:
        return convex_hull(shifted_corner(p, q) for p in polygon.corners for q in convex.corners)
    cycle, forward_edges = _convolution(polygon, convex)
    return _straightened(forward_edges) if polygon.convex else _linked(_exposed(forward_edges, cycle))


def _convolution(polygon: Polygon, convex: Polygon) -> tuple[Polygon, list[Edge]]:
    """A closed path that may cross itself, and those of its edges that can be on the boundary of the sum.

    Each edge of the polygon is shifted by the corner of `convex` that lies furthest to its right. At a corner
    of the polygon, the path follows `convex` from one such shift to the next: forwards if the polygon turns
    left there, and else backwards. Edges that are followed backwards lie inside the sum.
    """
    size = len(convex.corners)
    corners: list[Corner] = []
    lines: list[Line] = []
    forward: list[bool] = []
    at = _furthest_right(convex, polygon.lines[-1])
    for i, (line, start, end) in enumerate(polygon.edges()):
        target = _furthest_right(convex, line)
        left_turn = bend(polygon.lines[i - 1], line) > 0
        while at != target:
            followed = convex.lines[(at + 1) % size] if left_turn else opposite(convex.lines[at])
            at = (at + (1 if left_turn else -1)) % size
            lines.append(shifted_line(followed, start))
            corners.append(shifted_corner(start, convex.corners[at]))
            forward.append(left_turn)
        lines.append(shifted_line(line, convex.corners[at]))
        corners.append(shifted_corner(end, convex.corners[at]))
        forward.append(True)
    cycle = Polygon(tuple(corners), tuple(lines))
    return cycle, list(compress(cycle.edges(), forward))


def _furthest_right(convex: Polygon, line: Line) -> int:
    """The index of the corner that lies furthest to the right of a line.

    Where a whole edge does, it is that edge's end. Both ends of a parallel segment are such, and the one that
    lies ahead counts.
    """
    rightwards = [bend(edge, line) for edge in convex.lines]
    for i, arriving in enumerate(rightwards):
        if arriving >= 0 > rightwards[(i + 1) % len(rightwards)]:
            return i
    (a, b, _), (p, q, _) = convex.lines[0], line
    return 0 if a * p + b * q > 0 else 1


def enclosed_by(ring: Sequence[Corner]) -> Polygon:
    """The set around which a closed path winds counter-clockwise. Loops that run clockwise are dropped."""
    corners = list(ring)
    while (redundant := _redundant_corner(corners)) is not None:
        del corners[redundant]
    if not corners:
        raise NotAPolygon
    cycle = Polygon.through(corners)
    polygon = _linked(_exposed(cycle.edges(), cycle))
    if len(list(_split(polygon, set(polygon.corners)))) > len(polygon.corners):
        raise NotAPolygon  # a corner lies on an edge, so the set is pinched there
    return polygon


def _redundant_corner(ring: list[Corner]) -> int | None:
    """The index of one that is in line with its neighbours, such as a repeated one or a spike's tip."""
    for i, corner in enumerate(ring):
        if orientation(ring[i - 1], corner, ring[(i + 1) % len(ring)]) == 0:
            return i
    return None


def _exposed(edges: Iterable[Edge], cover: Polygon) -> list[Edge]:
    """The stretches of the edges just to whose right the winding number of `cover` is zero."""
    corners, lines = cover
    stretches: list[Edge] = []
    for line, start, end in edges:
        a, b, c = line
        on_right = [a * x + b * y + c * w < 0 for x, y, w in corners]  # `side`, written out for speed
        winding = 0  # at the start of the edge
        changes = []  # between its ends
        for i in flips(on_right):
            # Where the boundary of `cover` crosses from left to right, the line enters `cover`.
            change = 1 if on_right[i] else -1
            if change * side(lines[i], start) >= 0:  # the crossing comes before the edge starts
                winding += change
            elif change * side(lines[i], end) > 0:  # or before it ends
                changes.append((crossing(line, lines[i]), change))
        if changes:
            stretches += _where_zero((line, start, end), winding, changes)
        elif winding == 0:
            stretches.append((line, start, end))
    return stretches


def _where_zero(edge: Edge, winding: int, changes: list[tuple[Corner, int]]) -> Iterator[Edge]:
    """The stretches of an edge on which a winding number is zero, given its value at the start."""
    line, start, end = edge
    if len(changes) > 1:
        position = position_along(line)
        changes.sort(key=lambda change: position(change[0]))
    for corner, change in [*changes, (end, 0)]:
        if winding == 0 and corner != start:
            yield line, start, corner
        start = corner
        winding += change


def _linked(stretches: Iterable[Edge]) -> Polygon:
    """The polygon whose boundary consists of these stretches, which may overlap."""
    by_line: defaultdict[Line, set[Edge]] = defaultdict(set)
    for stretch in stretches:
        by_line[stretch[0]].add(stretch)
    leaving: dict[Corner, Edge] = {}
    for edge in (edge for on_line in by_line.values() for edge in _without_overlaps(on_line)):
        if leaving.setdefault(edge[1], edge) is not edge:
            raise NotAPolygon  # the boundary passes this point twice
    if not leaving:
        raise NotAPolygon
    path = [leaving.popitem()[1]]
    while path[-1][2] in leaving:
        path.append(leaving.pop(path[-1][2]))
    if leaving or path[-1][2] != path[0][1]:
        raise NotAPolygon
    return _straightened(path)


def _without_overlaps(stretches: set[Edge]) -> Iterator[Edge]:
    """Stretches of one line, each shortened to begin where those before it end."""
    if len(stretches) == 1:
        yield from stretches
        return
    position = position_along(next(iter(stretches))[0])
    reached = None
    for line, start, end in sorted(stretches, key=lambda stretch: position(stretch[1])):
        if reached is not None and position(start) < position(reached):
            if position(end) <= position(reached):
                continue
            start = reached
        yield line, start, end
        reached = end


def _straightened(path: Iterable[Edge]) -> Polygon:
    """The polygon along a closed path, without the corners at which it goes straight on."""
    edges = list(path)
    kept = [edge for edge, after in zip(edges, edges[1:] + edges[:1], strict=True) if edge[0] != after[0]]
    return Polygon(tuple([end for _, _, end in kept]), tuple([line for line, _, _ in kept]))
