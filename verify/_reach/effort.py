"""How much work the search has done."""


class Effort:
    """It counts work and not time, so that a limit on it ends a search at the same place on every machine."""

    def __init__(self) -> None:
        self.spent = 0.0
        """In units of about a second on the machine of the benchmarks."""
        self.undecided = 0
        """Linear programs that were too ill-conditioned for floats."""
