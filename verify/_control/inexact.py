"""Floats for statistics, pictures and messages. They never decide anything."""

import sys
from collections.abc import Iterable

from .._geometry.vectors import Number
from .._model.exact import Point
from .._model.words import exact_point

Floats = tuple[float, ...]

_BRIEF_CHARACTERS = 10  # for each coordinate


def floats(point: Iterable[Number]) -> Floats:
    """Numbers past the range of floats become the largest there are."""
    found = []
    for c in point:
        try:
            found.append(int(c.numerator) / int(c.denominator))
        except OverflowError:
            found.append(sys.float_info.max if c > 0 else -sys.float_info.max)
    return tuple(found)


def floats_text(values: Floats) -> str:
    written = ", ".join(f"{value:.6g}" for value in values)
    return written if len(values) == 1 else f"({written})"


def brief(point: Point) -> str:
    """Exact if that is short."""
    exact = exact_point(point)
    return exact if len(exact) <= _BRIEF_CHARACTERS * len(point) else floats_text(floats(point))
