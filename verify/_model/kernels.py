"""The published kernels of error diffusion in images, by the names that a problem file may use."""

from fractions import Fraction

from .dynamics import Matrix


def _over(divisor: int, *rows: tuple[int, ...]) -> Matrix:
    return tuple(tuple(Fraction(weight, divisor) for weight in row) for row in rows)


KERNELS = {
    "floyd-steinberg": _over(16, (0, 0, 7), (3, 5, 1)),
    "atkinson": _over(8, (0, 0, 1, 1), (1, 1, 1, 0), (0, 1, 0, 0)),
    "jarvis-judice-ninke": _over(48, (0, 0, 0, 7, 5), (3, 5, 7, 5, 3), (1, 3, 5, 3, 1)),
    "stucki": _over(42, (0, 0, 0, 8, 4), (2, 4, 8, 4, 2), (1, 2, 4, 2, 1)),
    "burkes": _over(32, (0, 0, 0, 8, 4), (2, 4, 8, 4, 2)),
    "sierra": _over(32, (0, 0, 0, 5, 3), (2, 4, 5, 4, 2), (0, 2, 3, 2, 0)),
    "sierra-two-row": _over(16, (0, 0, 0, 4, 3), (1, 2, 3, 2, 1)),
    "sierra-lite": _over(4, (0, 0, 2), (1, 1, 0)),
}
"""In each, the pixel itself is the last zero before the first weight."""


def name_of(kernel: Matrix) -> str | None:
    return next((name for name, weights in KERNELS.items() if weights == kernel), None)
