"""How much the readers take. Each limit is tested before the work that it guards against.

They keep a damaged or hostile file from holding a reader for long. Solving is slow well before them.
"""

from typing import NamedTuple

from .._model.errors import InputError

NESTING = 32
"""Levels of lists and tables."""
EXPONENT = 1_000
"""The largest size of the power of ten in a number."""
DIMENSION = 64
"""Coordinates of a point."""
POINTS = 20_000
"""Points, heaters and normals of a problem in all; or entries in one list of a candidate set."""
DEVICES = 200
"""In a sum."""
CORNERS = 1_000
"""Of a polygon that is cut into triangles, which takes cubic time at worst."""
CONTROL_STATES = 1_000
"""Of a problem with `dwell` or hysteresis. Each has a region of its own in an invariant set."""
DWELL = 10**9
"""Steps of a hold."""
WIDENED_AXES = 12
"""With `rounding` or noise, which widen by a box with all its corners."""
GRID_LINES = 20_000
"""That are searched for a multiple of the rounding's step among requests or initial errors."""
KERNEL_SIDE = 64
"""Rows of a kernel, and weights in a row."""
COLUMNS = 4_096
"""Cells in a row of a table."""
LINE = 1 << 20
"""Characters in a line."""
LINES = 250_000
"""Of a table, a palette or a cdd file. A log of requests may have any number."""
CELLS = 250_000
"""Of a table or a cdd file."""
LABEL = 100
"""Characters in a unit or the name of an axis."""
PIXELS = 1 << 24
"""Of a picture."""
SWATCH_COLOURS = 256
"""A picture without a colour table that has more is taken for a photograph."""


class FileLimits(NamedTuple):
    size: int
    """Bytes in a file."""
    values: int
    """Entries in a file."""
    digits: int
    """In a numerator or a denominator."""


WRITTEN = FileLimits(size=8 << 20, values=100_000, digits=10_000)
"""For what people write: problems and claims."""
COMPUTED = FileLimits(size=256 << 20, values=20_000_000, digits=1_000_000)
"""For what a solver may have written: candidate sets, bounds and trajectories."""


def at_most(count: int, limit: int, what: str, place: str = "") -> None:
    if count > limit:
        raise InputError(f"{place}{': ' if place else ''}more than {limit:,} {what}, which is the limit")
