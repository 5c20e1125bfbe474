"""How much work the search has done, and how long an exact run it can afford."""

from .._geometry.vectors import Vector, bits
from . import options


def affordable_steps(factors: Vector) -> int:
    """Each step multiplies the error by one of these, such as the carry, and so adds its digits."""
    return max(options.LONGEST_RUN_BITS // bits(factors), options.STEPS_ALWAYS_AFFORDED)


class Effort:
    """It counts work and not time, so that a limit on it ends a search at the same place on every machine."""

    def __init__(self) -> None:
        self.spent = 0.0
        """In units of about a second on the machine of the benchmarks."""
        self.undecided = 0
        """Linear programs that were too ill-conditioned for floats."""
