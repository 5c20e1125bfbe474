"""Rational points of a circle, and the nearest point of a cut disc where that is rational."""

from math import isqrt

from .polyhedron import Polyhedron
from .vectors import Number, Vector, dot, rational, scale

_ROOT_BITS = 50
_TANGENTS = 64
"""In each quadrant."""


def root_below(square: Number, bits: int) -> Number:
    """The square root where it is rational. Otherwise it falls short by less than 2⁻ᵇⁱᵗˢ of it."""
    below = int(square.denominator) << bits
    return rational(isqrt(int(square.numerator * square.denominator) << 2 * bits), below)


def rational_root(square: Number) -> Number | None:
    root = root_below(square, 0)
    return root if root * root == square else None


def unit_near(direction: tuple[float, float], denominator: int) -> Vector:
    """A rational point of the unit circle, within about 1/denominator of this direction."""
    p, q = direction
    size = abs(complex(p, q))
    of_half_the_angle = q / (size + abs(p)) if size else 0
    slope = rational(round(of_half_the_angle * denominator), denominator)
    return (1 if p >= 0 else -1) * (1 - slope**2) / (1 + slope**2), 2 * slope / (1 + slope**2)


def nearest_in_disc(z: Vector, radius: Number, p_min: Number, p_max: Number) -> Vector | None:
    """Of the points within the radius that have p_min ≤ P ≤ p_max. None if it is irrational.

    If the nearest point of the whole disc lies beyond a cut, the answer lies on that cut.
    """
    square = dot(z, z)
    shrinking = (
        min(radius**2 / square, 1) if square else 1
    )  # the square of the factor that takes z to the disc
    signed_square = shrinking * z[0] * abs(z[0])
    if p_min * abs(p_min) <= signed_square <= p_max * abs(p_max):
        factor = rational_root(rational(shrinking))
        return None if factor is None else scale(factor, z)
    p = p_max if signed_square > p_max * abs(p_max) else p_min
    if p**2 + z[1] ** 2 <= radius**2:
        return p, z[1]
    q = rational_root(radius**2 - p**2)
    return None if q is None else (p, q if z[1] > 0 else -q)


def tangent_polygon(radius: Number, p_min: Number, p_max: Number) -> tuple[Vector, ...]:
    """The vertices of a polygon around such a disc. It holds the one that the checker takes."""
    slopes = [rational(k, _TANGENTS) for k in range(_TANGENTS)]
    normals = [((1 - t**2) / (1 + t**2), 2 * t / (1 + t**2)) for t in slopes]
    for _ in range(3):
        normals += [(-q, p) for p, q in normals[-_TANGENTS:]]
    rows = [((1, 0), p_max), ((-1, 0), -p_min), *((normal, radius) for normal in normals)]
    return Polyhedron.from_constraints(2, rows).vertices


def root_above(square: Number) -> Number:
    root = root_below(square, _ROOT_BITS)
    return root if root**2 == square else root * (1 + rational(4, 2**_ROOT_BITS))
