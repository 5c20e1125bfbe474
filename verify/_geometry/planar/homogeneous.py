"""Points and lines of the plane as triples of integers.

Fractions take a greatest common divisor at every operation. Triples need one only when a point or a line is
made, and none to tell on which side of a line a point lies, which is most of the work. Every triple is kept
in lowest terms, so equal points and equal lines are equal tuples.
"""

from collections.abc import Callable
from functools import lru_cache

from ..gmp import gcd, lcm, mpq
from ..vectors import Number, Vector, integral

Corner = tuple[Number, Number, Number]
"""(x, y, w) with w > 0 is the point (x/w, y/w)."""

Line = tuple[Number, Number, Number]
"""(a, b, c) is a directed line, with a·x + b·y + c·w > 0 on its left. It runs in the direction (b, −a)."""


def _lowest_terms(p: Number, q: Number, r: Number) -> tuple[Number, Number, Number]:
    common = gcd(p, q, r)
    return (p, q, r) if common == 1 else (p // common, q // common, r // common)


def to_corner(vector: Vector) -> Corner:
    x, y = vector
    if x.denominator == y.denominator:
        return x.numerator, y.numerator, x.denominator
    w = lcm(x.denominator, y.denominator)
    return x.numerator * (w // x.denominator), y.numerator * (w // y.denominator), w


@lru_cache(maxsize=4096)  # a polygon that grows keeps most of its corners
def coordinates(corner: Corner) -> Vector:
    x, y, w = corner
    return mpq(x, w), mpq(y, w)


def bounding_line(normal: Vector, offset: Number) -> Line:
    """The line that has the half-plane normal·x ≤ offset on its left."""
    (a, b, c), _ = integral((*normal, offset))
    return _lowest_terms(-a, -b, c)


def side(line: Line, corner: Corner) -> Number:
    """Positive on the left of the line, negative on its right, and zero on it."""
    return line[0] * corner[0] + line[1] * corner[1] + line[2] * corner[2]


def bend(first: Line, second: Line) -> Number:
    """Positive if going from the first line onto the second is a left turn, and zero if they are parallel."""
    return first[0] * second[1] - first[1] * second[0]


def orientation(first: Corner, second: Corner, third: Corner) -> Number:
    """Positive if the path through the three turns left, and zero if they lie on a line."""
    (x, y, w), (p, q, r) = first, second
    return (y * r - w * q) * third[0] + (w * p - x * r) * third[1] + (x * q - y * p) * third[2]


def line_through(start: Corner, end: Corner) -> Line:
    (x, y, w), (p, q, r) = start, end
    return _lowest_terms(y * r - w * q, w * p - x * r, x * q - y * p)


def crossing(first: Line, second: Line) -> Corner:
    """Of two lines that are not parallel."""
    (a, b, c), (p, q, r) = first, second
    x, y, w = b * r - c * q, c * p - a * r, a * q - b * p
    return _lowest_terms(x, y, w) if w > 0 else _lowest_terms(-x, -y, -w)


def opposite(line: Line) -> Line:
    return -line[0], -line[1], -line[2]


def shifted_corner(corner: Corner, offset: Corner) -> Corner:
    (x, y, w), (p, q, r) = corner, offset
    if r == 1:  # adding whole numbers leaves a triple in lowest terms
        return x + p * w, y + q * w, w
    return _lowest_terms(x * r + p * w, y * r + q * w, w * r)


def shifted_line(line: Line, offset: Corner) -> Line:
    (a, b, c), (p, q, r) = line, offset
    if r == 1:
        return a, b, c - a * p - b * q
    return _lowest_terms(a * r, b * r, c * r - a * p - b * q)


def position_along(line: Line) -> Callable[[Corner], Number]:
    """A key that sorts points of the line in its direction."""
    a, b, _ = line
    axis, forward = (0, b > 0) if b else (1, a < 0)
    sign = 1 if forward else -1
    return lambda corner: mpq(sign * corner[axis], corner[2])
