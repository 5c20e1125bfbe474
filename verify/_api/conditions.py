"""`conditions`."""

from typing import Any

from .._claims import conditions as testing
from .._runtime.inputs import sparing_inputs
from .problems import load


@sparing_inputs
def conditions(problem: Any, *, time_limit: float | None = None) -> testing.Conditions:
    """Test the paper's conditions for boundedness and for nested convex sets, and bound the error."""
    return testing.conditions(load(problem), time_limit=time_limit)
