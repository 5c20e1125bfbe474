"""The one budget of a search, and how long an exact run it can afford."""

from collections.abc import Callable
from math import inf

from .._geometry.vectors import Vector, bits

DEFAULT_EFFORT = 60.0
"""Without a time limit, the search gives up after so much work."""
_LONGEST_RUN_BITS, _STEPS_ALWAYS_AFFORDED = 40_000, 4
"""A run under a carry of many digits is kept so short that its numbers stay within this length."""


def affordable_steps(factors: Vector) -> int:
    """Each step multiplies the error by one of these, such as the carry, and so adds its digits."""
    return max(_LONGEST_RUN_BITS // bits(factors), _STEPS_ALWAYS_AFFORDED)


class Effort:
    """It counts work and not time, so that its limit ends a search at the same place on every machine."""

    def __init__(self, limit: float = inf) -> None:
        self.limit, self.spent = limit, 0.0
        """In units of about a second on the machine of the benchmarks."""
        self.undecided = 0
        """Linear programs that were too ill-conditioned for floats."""

    @property
    def is_spent(self) -> bool:
        return self.spent >= self.limit

    def allowance(self, amount: float) -> Callable[[], bool]:
        """A part of what is left, as a test for whether it still lasts."""
        until = min(self.spent + amount, self.limit)
        return lambda: self.spent < until
