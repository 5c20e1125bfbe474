"""Moves long coordinates to simple fractions, so that an iteration can reach the limit that it approaches."""

from .._geometry.planar.homogeneous import to_corner
from .._geometry.planar.overlay import NotAPolygon, enclosed_by
from .._geometry.planar.polygon import Polygon
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Number, Vector, to_fraction, to_vector
from .._model.problem import Problem
from .iterates import Iterate, digits, union_of

# Both are as in the authors' program.
ROUNDING_PERIOD = 5
_LARGEST_DENOMINATOR = 1000


def rounded(iterate: Iterate, problem: Problem) -> Iterate:
    """The very same object if no coordinate moves."""
    if not isinstance(iterate, Polygon):
        moved = [_rounded_vertices(piece.vertices, problem) for piece in iterate]
        if moved == [piece.vertices for piece in iterate]:
            return iterate
        return union_of(list(map(Polyhedron.hull, moved)))
    exact = iterate.vertices
    ring = _rounded_vertices(exact, problem)
    try:
        return iterate if ring == exact else enclosed_by(list(map(to_corner, ring)))
    except NotAPolygon:  # rounding would tear the polygon, so it waits for a later turn
        return iterate


def _rounded_vertices(vertices: tuple[Vector, ...], problem: Problem) -> tuple[Vector, ...]:
    return tuple(tuple(_rounded_coordinate(c, problem) for c in vertex) for vertex in vertices)


def _rounded_coordinate(coordinate: Number, problem: Problem) -> Number:
    if digits(coordinate) < problem.digit_threshold:
        return coordinate
    exact = to_fraction(coordinate)
    simple = exact.limit_denominator(_LARGEST_DENOMINATOR)
    return to_vector([simple])[0] if abs(simple - exact) < problem.rounding_error else coordinate
