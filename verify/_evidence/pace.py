"""How a search spends its time."""

from math import inf
from typing import NamedTuple

from .._search import options

_QUIET_SECONDS = 1.0
"""A search that ends sooner is not interrupted by hand, and should not pay for brackets on the way."""


class Pace(NamedTuple):
    effort: float
    """It gives up after so much work. See `Effort`."""
    interim_after: float | None
    """From so many seconds on it checks brackets on the way. None if nobody will stop it."""

    @classmethod
    def of(cls, *, timed: bool, watched: bool, effort: float | None = None) -> "Pace":
        """Under a time limit the work goes on until then."""
        if timed:
            return cls(inf, 0)
        return cls(options.DEFAULT_EFFORT if effort is None else effort, _QUIET_SECONDS if watched else None)

    def aside(self) -> "Pace":
        """For a question on the side, which shows no brackets and must end even under a time limit."""
        return Pace(min(self.effort, options.DEFAULT_EFFORT), None)
