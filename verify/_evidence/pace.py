"""How a search spends its time."""

from math import inf
from typing import NamedTuple

from .._search import effort as budget

_QUIET_SECONDS = 1.0
"""A search that ends sooner is not interrupted by hand, and should not pay for brackets on the way."""


class Pace(NamedTuple):
    effort: float
    """It gives up after so much work. See `Effort`."""
    interim_after: float | None
    """From so many seconds on it checks brackets on the way. None if nobody will stop it."""
    effort_once_close: float = inf
    """See `Goal`."""

    @classmethod
    def of(cls, *, timed: bool, watched: bool, effort: float | None = None) -> "Pace":
        """Under a time limit the work goes on until then."""
        if timed:
            return cls(inf, 0)
        return cls(budget.DEFAULT_EFFORT if effort is None else effort, _QUIET_SECONDS if watched else None)
