"""How much the readers take. Each limit is tested before the work that it guards against."""

from typing import NamedTuple

from .._model.errors import InputError

NESTING = 32
EXPONENT = 1_000
DIMENSION = 64
POINTS = 20_000
CORNERS = 1_000
COLUMNS = 4_096
LINE = 1 << 20
LINES = 250_000
CELLS = 250_000
LABEL = 100
"""Characters in a unit or the name of an axis."""


class Limits(NamedTuple):
    size: int
    """Bytes in a file."""
    values: int
    """Entries in a file."""
    digits: int
    """In a numerator or a denominator."""


WRITTEN = Limits(size=8 << 20, values=100_000, digits=10_000)
"""For what people write: problems and claims."""
COMPUTED = Limits(size=256 << 20, values=20_000_000, digits=1_000_000)
"""For what a solver may have written: candidate sets, bounds and trajectories."""


def at_most(count: int, limit: int, what: str, place: str) -> None:
    if count > limit:
        raise InputError(f"{place}: more than {limit:,} {what}, which is the limit")
