"""How much work the search has done."""

from dataclasses import dataclass


@dataclass
class Effort:
    """It counts work and not time, so that a limit on it ends a search at the same place on every machine."""

    spent: float = 0
    """In units of about a second on the machine of the benchmarks."""
    undecided: int = 0
    """Linear programs that were too ill-conditioned for floats."""
