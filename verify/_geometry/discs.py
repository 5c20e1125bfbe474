"""Rational points of a circle, and polygons around it."""

from collections.abc import Sequence

from .._model.results import RoundSet
from .polyhedron import Polyhedron
from .roots import root_below
from .vectors import Number, Vector, rational

_ROOT_BITS = 50
_TANGENTS = 64
"""In each quadrant."""


def unit_near(direction: tuple[float, float], denominator: int) -> Vector:
    """A rational point of the unit circle, within about 1/denominator of this direction."""
    p, q = direction
    size = abs(complex(p, q))
    of_half_the_angle = q / (size + abs(p)) if size else 0
    slope = rational(round(of_half_the_angle * denominator), denominator)
    return (1 if p >= 0 else -1) * (1 - slope**2) / (1 + slope**2), 2 * slope / (1 + slope**2)


def tangent_polygon(radius: Number, p_min: Number, p_max: Number) -> tuple[Vector, ...]:
    """The vertices of a polygon around a disc between two cuts. It holds the one that the checker takes."""
    slopes = [rational(k, _TANGENTS) for k in range(_TANGENTS)]
    normals = [((1 - t**2) / (1 + t**2), 2 * t / (1 + t**2)) for t in slopes]
    for _ in range(3):
        normals += [(-q, p) for p, q in normals[-_TANGENTS:]]
    rows = [((1, 0), p_max), ((-1, 0), -p_min), *((normal, radius) for normal in normals)]
    return Polyhedron.from_constraints(2, rows).vertices


def trimmed(polygon: Polyhedron, balls: Sequence[RoundSet]) -> list[Polyhedron]:
    """Its parts in the balls, and up to 1/8000 of a radius more. Without any, it stays whole."""
    parts = []
    for ball in balls:
        radius = root_above(rational(ball.radius_squared))
        part = polygon & Polyhedron.hull(tangent_polygon(radius, -radius, radius))
        if ball.quadrant:
            part = part.cut([((-ball.quadrant[0], 0), 0), ((0, -ball.quadrant[1]), 0)])
        parts += [part] if part else []
    return parts if balls else [polygon]


def root_above(square: Number) -> Number:
    root = root_below(square, _ROOT_BITS)
    return root if root**2 == square else root * (1 + rational(4, 2**_ROOT_BITS))
