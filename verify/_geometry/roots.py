"""Square roots in rationals. The controller needs them, and must load no polyhedra."""

from math import isqrt

from .vectors import Number, rational


def root_below(square: Number, bits: int) -> Number:
    """The square root where it is rational. Otherwise it falls short by less than 2⁻ᵇⁱᵗˢ of it."""
    below = int(square.denominator) << bits
    return rational(isqrt(int(square.numerator * square.denominator) << 2 * bits), below)


def rational_root(square: Number) -> Number | None:
    root = root_below(square, 0)
    return root if root * root == square else None
