"""`load`."""

from collections.abc import Sequence
from typing import Any

from .._formats import load as loading
from .._formats.reading import reading_from
from .._model.problem import Problem
from .._runtime.inputs import sparing_inputs


@sparing_inputs
def load(
    source: Any,
    *,
    columns: str | int | Sequence[str | int] | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    transpose: bool = False,
) -> Problem:
    """Read and validate a problem, or raise `InputError` with the place and the cause.

    `source` is a file's path, `-` for standard input, a problem object (a mapping), a list or
    array of points, or a `Problem`. A float means the shortest decimal that prints as it.

    The other arguments settle a table that is in doubt: the `columns` of the coordinates, by name or from 1,
    with `"set=NAME"` for that of the sets; the `separator`; the `decimal` mark; the line of the `header`,
    or 0; and `transpose`, if each column is a setpoint.
    """
    stated = {"columns": columns, "separator": separator, "decimal": decimal, "header": header}
    return loading.load(source, reading=reading_from({**stated, "transpose": transpose}))
