"""`iterate`."""

from collections.abc import Callable
from typing import Any

from .._evidence import iterating
from .._formats.problems import as_read_by
from .._model.results import Iteration
from .._runtime.inputs import sparing_inputs
from .problems import load


@sparing_inputs
def iterate(
    problem: Any,
    *,
    operator: str | None = None,
    max_iterations: int = iterating.MAX_ITERATIONS,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Iteration:
    """The paper's iteration, with the defaults of its authors' program. `bound` is faster, and certified."""
    return iterating.iterate(
        as_read_by("iterate", load(problem)),
        operator=operator,
        max_iterations=max_iterations,
        time_limit=time_limit,
        progress=progress,
    )
