"""The moves of a union of polytopes. Each face of a part has its normal cone, cut short by the other parts.

Above one dimension the border between two parts is curved. Parts are then cut into fragments, and each
fragment has an outer cell, which holds the true one, and an inner cell, which lies in it.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, pairwise
from typing import NamedTuple

from .fields import Field
from .moves import Metric, Move, Part
from .polygons import hull
from .polyhedra import (
    Number,
    Point,
    Polyhedron,
    Row,
    affine_dimension,
    at_most,
    centre,
    dot,
    faces,
    opposite,
    ray_of,
    scale,
    slack,
    sub,
    unit,
)

MAX_CUTS = 2**16

Vertices = Sequence[Point]


class Fragment(NamedTuple):
    part: int
    vertices: Vertices


def _evenly(vertices: Vertices, resolution: int) -> Sequence[Vertices]:
    """A polytope cut into `resolution` equal slabs along each axis in turn."""
    if resolution == 1:
        return [sorted(vertices)]
    parts = [list(vertices)]
    for axis, coordinates in enumerate(zip(*vertices, strict=True)):
        low, high, along = min(coordinates), max(coordinates), unit(axis, len(vertices[0]))
        marks = [low + (high - low) * Fraction(k, resolution) for k in range(resolution + 1)]
        slabs = {(at_most(opposite(along), -a), at_most(along, b)) for a, b in pairwise(marks)}
        cuts = [polytope.cut(slab).vertices for polytope in map(hull, parts) for slab in slabs]
        parts = [cut for cut in cuts if cut]
    distinct = {tuple(sorted(part)) for part in parts}
    return [part for part in sorted(distinct) if not any(set(part) < set(other) for other in distinct)]


def even_fragments(parts: Sequence[Polyhedron], resolution: int) -> list[Fragment]:
    cuts = [_evenly(part.vertices, resolution) for part in parts]
    return [Fragment(index, vertices) for index, own in enumerate(cuts) for vertices in own]


def listed_fragments(parts: Sequence[Polyhedron], cuts: Field) -> list[Fragment]:
    fragments = even_fragments(parts, 1)
    dimension = parts[0].ambient_dim
    for cut in cuts.limited(MAX_CUTS, "cuts").items(least=0):
        cut.require(len(cut.items()) == 3, "shape", "expected a fragment, an axis and a mark")
        index, axis = cut.items()[0].whole(0, len(fragments) - 1), cut.items()[1].whole(0, dimension - 1)
        mark = cut.items()[2].number()
        part, vertices = fragments[index]
        extent = [vertex[axis] for vertex in vertices]
        cut.require(min(extent) < mark < max(extent), "cuts", "the mark is not inside the fragment")
        polytope, below = hull(vertices), at_most(unit(axis, dimension), mark)
        fragments[index] = Fragment(part, sorted(polytope.cut([below]).vertices))
        fragments.append(Fragment(part, sorted(polytope.cut([opposite(below)]).vertices)))
    return fragments


def _necessary(metric: Metric, own: Vertices, rivals: Sequence[Point]) -> Iterator[Row]:
    """From 2<e, p − y> ≤ <p − y, p − y>. On a face <e, y> is the same for all y, as Me is normal to it."""
    for p in rivals:
        farthest = max(metric.square(sub(p, y)) for y in own)
        yield at_most(scale(2, metric.weighted(sub(p, own[0]))), farthest)


def _necessary_by_chord(metric: Metric, own: Vertices, rivals: Sequence[Point]) -> Iterator[Row]:
    """The same with y kept, and ℓ ≥ <y, y> in the place of its square."""
    for p in rivals:
        by_error, by_setpoint = metric.weighted(sub(p, own[0])), metric.weighted(p)
        yield at_most((*scale(2, by_error + by_setpoint), -1), metric.square(p))


def _sufficient(metric: Metric, own: Vertices, rivals: Sequence[Vertices], *, keep_y: bool) -> Iterator[Row]:
    """The same for all p in a hull, by <p − y, p − y> ≥ 2<w, p − y> − <w, w>, which holds for any w."""
    middle = centre(own)
    for rival in rivals:
        w = min((sub(p, middle) for p in rival), key=metric.square)
        by_setpoint = scale(2, metric.weighted(w))
        worst: Number = max(dot(by_setpoint, y) for y in own)
        for p in rival:
            by_error = scale(2, metric.weighted(sub(p, own[0])))
            floor = dot(by_setpoint, p) - metric.square(w)
            yield at_most(by_error + by_setpoint, floor) if keep_y else at_most(by_error, floor - worst)


def _on_face(face: Vertices, tight: Sequence[Row], fragments: Sequence[Vertices]) -> list[Vertices]:
    """Where fragments meet a face of their part in its full dimension. Those places cover the face."""

    def on_it(vertex: Point) -> bool:
        ray = ray_of(vertex)
        return not any(slack(row, ray) for row in tight)

    meets = {tuple(filter(on_it, fragment)) for fragment in fragments} - {()}
    dimension = affine_dimension(face)
    return [meet for meet in sorted(meets) if affine_dimension(meet) == dimension]


def moves(
    parts: Sequence[Polyhedron],
    fragments: Sequence[Fragment],
    requests: Polyhedron,
    metric: Metric,
    *,
    inner: bool,
    resolution: int | None,
) -> Iterator[Move]:
    """With a resolution, each face is cut evenly, as in format 1. With none, the fragments cut it."""
    dimension = parts[0].ambient_dim

    def of_part(index: int, part: Polyhedron) -> Iterator[Move]:
        ours = [fragment.vertices for fragment in fragments if fragment.part == index]
        rivals = [fragment.vertices for fragment in fragments if fragment.part != index]
        corners = sorted({p for rival in rivals for p in rival})
        part_faces = faces(part, part.rows)
        if inner or any(not tight for _, tight in part_faces):  # a feasible point can be hit without error
            yield Move.of(requests, part.vertices, metric.normal_cone([], dimension))
        for face, tight in part_faces:
            if not tight:
                continue
            cone = metric.normal_cone(tight, dimension)
            for own in _evenly(face, resolution) if resolution else _on_face(face, tight, ours):
                if inner:
                    borders = _sufficient(metric, own, rivals, keep_y=not resolution)
                    yield Move.of(requests, own, chain(cone, borders))
                elif resolution:
                    yield Move.of(requests, own, chain(cone, _necessary(metric, own, corners)))
                else:
                    chord = hull((*y, metric.square(y)) for y in own)
                    yield Move(own, [requests, chord], chain(cone, _necessary_by_chord(metric, own, corners)))

    for index, part in enumerate(parts):
        yield from (move.within(tuple(sorted(part.vertices))) for move in of_part(index, part))


def by_part(joined: Iterable[Move], parts: Sequence[Part]) -> Iterator[Move]:
    """On a line, the moves of the joined intervals, shared out among the parts that have their y."""
    for move in joined:
        for part in parts:
            low, high = max(move.ends[0], part[0]), min(move.ends[1], part[-1])
            if low <= high:
                yield Move.of(move.factors[0], [low, high], move.cell).within(part)
