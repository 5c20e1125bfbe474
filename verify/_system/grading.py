"""Cuts that make fragments ever smaller towards the places where a point is about to change its setpoint.

A tangent from a fragment falls short by the square of its width, and may do so by the square of its distance
from the nearest setpoint. So no fragment there should be wider than that distance. Only the face that holds
the setpoint counts: halving a long part across its depth would gain nothing.
"""

from collections.abc import Iterable, Iterator, Sequence

from .._geometry.metric import Metric
from .._geometry.nearest import ConvexHull
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Number, Vector, dot, rational, scale, sub
from .._geometry.weighted import InMetric
from .curved import MOST_FRAGMENTS, Cut, Fragment, fragments_of, halved, halving

_ZOOM = 8
"""One call makes fragments at most so many times smaller, since the place moves as they do."""
_RIVALRY = rational(101, 100)
"""A part competes for a point if its squared distance is within this factor of the setpoint's."""


def graded_cuts(
    parts: Sequence[Polyhedron],
    cuts: Sequence[Cut],
    contacts: Iterable[tuple[Vector, Vector]],
    matrix: Sequence[Vector] | None,
    finest: Number,
) -> list[Cut]:
    """A contact is a point and the setpoint that it is given. No fragment is cut below the width `finest`."""
    fragments, metric, more = fragments_of(parts, cuts), Metric(matrix), list[Cut]()
    coarse, shapes = list(fragments), [InMetric([(ConvexHull, part.vertices)], matrix) for part in parts]
    for point, setpoint in contacts:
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
            while len(fragments) < MOST_FRAGMENTS and (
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
