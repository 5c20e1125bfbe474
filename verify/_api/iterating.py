"""`iterate`."""

from collections.abc import Callable
from typing import Any

from .._evidence import iterating
from .._model.results import Iteration
from .problems import load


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
        load(problem),
        operator=operator,
        max_iterations=max_iterations,
        time_limit=time_limit,
        progress=progress,
    )
