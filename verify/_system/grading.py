"""Where to cut curved cells further, given the steps that their borders hold back.

Graded cuts make fragments ever smaller towards the places where a point is about to change its setpoint.
A tangent from a fragment falls short by the square of its width, and may do so by the square of its distance
from the nearest setpoint. So no fragment there should be wider than that distance. Only the face that holds
the setpoint counts: halving a long part across its depth would gain nothing.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import starmap

from .._geometry.metric import Metric
from .._geometry.nearest import ConvexHull
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Number, Vector, dot, rational, scale, sub
from .._geometry.weighted import InMetric
from .curved import Cut, Fragment, fragments_of, halved, halving
from .moves import Contact

_MOST_FRAGMENTS = 250
"""Each has a row for every other, so the work grows with their square."""
_ZOOM = 8
"""One call makes fragments at most so many times smaller, since the place moves as they do."""
_RIVALRY = rational(101, 100)
"""A part competes for a point if its squared distance is within this factor of the setpoint's."""


def halving_cuts(
    parts: Sequence[Polyhedron], cuts: Sequence[Cut], contacts: Iterable[Contact], finest: Number
) -> list[Cut]:
    """Of the fragments on either side of each border, unless they are no wider than `finest`."""
    fragments, points = (
        fragments_of(parts, cuts),
        {p for each in contacts for p in (each.setpoint, each.rival)},
    )
    holders = ((i, own) for i, (_, own) in enumerate(fragments) if any(point in own for point in points))
    halvings = [cut for cut, width in starmap(halving, holders) if width > finest]
    return halvings if len(fragments) + len(halvings) <= _MOST_FRAGMENTS else []


def graded_cuts(
    parts: Sequence[Polyhedron],
    cuts: Sequence[Cut],
    contacts: Iterable[Contact],
    matrix: Sequence[Vector] | None,
    finest: Number,
) -> list[Cut]:
    """No fragment is cut below the width `finest`."""
    fragments, metric, more = fragments_of(parts, cuts), Metric(matrix), list[Cut]()
    coarse, shapes = list(fragments), [InMetric([(ConvexHull, part.vertices)], matrix) for part in parts]
    for _, point, setpoint, _ in contacts:
        for index, (part, shape) in enumerate(zip(parts, shapes, strict=True)):
            nearest = shape.nearest(point)
            if metric.square(sub(point, nearest)) > _RIVALRY * metric.square(sub(point, setpoint)):
                continue
            tight = [(scale(-1, a), -b) for a, b in part.constraints if dot(a, nearest) == b]
            face = part.cut(tight)
            if not tight or not face.affine_dim:
                continue
            widths = [halving(0, piece)[1] for _, piece in _pieces(coarse, index, face) if nearest in piece]
            width = max(finest, min(widths) / _ZOOM)
            while len(fragments) < _MOST_FRAGMENTS and (
                cut := _too_wide(fragments, index, face, nearest, width)
            ):
                fragments = halved(fragments, cut)
                more.append(cut)
    return more


def _pieces(fragments: Sequence[Fragment], part: int, face: Polyhedron) -> Iterator[tuple[int, Polyhedron]]:
    """The fragments of a face of a part."""
    for index, (owner, polytope) in enumerate(fragments):
        if owner == part and (piece := polytope & face).affine_dim == face.affine_dim:
            yield index, piece


def _too_wide(
    fragments: Sequence[Fragment], part: int, face: Polyhedron, centre: Vector, finest: Number
) -> Cut | None:
    for index, piece in _pieces(fragments, part, face):
        cut, width = halving(index, piece)
        extents = zip(centre, zip(*piece.vertices, strict=True), strict=True)
        distance = max(max(min(own) - c, c - max(own)) for c, own in extents)
        if width > max(finest, distance):
            return cut
    return None
