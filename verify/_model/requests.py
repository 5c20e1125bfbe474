"""`headroom`, for words, plots, sweeps and z3. The search, the controller and the checker have their own."""

from fractions import Fraction

from .exact import Vertices


def with_headroom(vertices: Vertices, headroom: Fraction) -> Vertices:
    """Each moved this share of the way to their mean. They must be true vertices, or the mean is off."""
    mean = [sum(axis, Fraction(0)) / len(vertices) for axis in zip(*vertices, strict=True)]
    return tuple(tuple(c + headroom * (m - c) for c, m in zip(v, mean, strict=True)) for v in vertices)
