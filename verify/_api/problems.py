"""`load`."""

from typing import Any

from .._formats import load as reading
from .._model.problem import Problem
from .._runtime.inputs import sparing_inputs


@sparing_inputs
def load(source: Any) -> Problem:
    """Read and validate a problem, or raise `InputError` with the place and the cause.

    `source` is a file's path, `-` for standard input, a problem object (a mapping), a list or
    array of points, or a `Problem`. A float means the shortest decimal that prints as it.
    """
    return reading.load(source)
