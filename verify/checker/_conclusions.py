"""What a valid certificate has established, as data. An answer takes all that it vouches for from here."""

from collections.abc import Sequence
from functools import cached_property

from ._limits import Limits
from ._polyhedra import Point
from ._problem import Problem
from ._regions import Region
from ._registers import Registers
from ._states import States


class Conclusions:
    """Each rule that passes enters its result."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.words = ""
        self.limits = Limits(None, None)
        """Those that every run keeps to."""
        self.regions: Sequence[Region] = ()
        """Of the invariant set."""
        self.minimal = False
        self.lower_bound_of_runs = False
        """Whether real runs come as near to the lower bound as one likes, and not only closed sets."""
        self.run_errors: Sequence[Point] = ()
        """Of the run that refutes the claim or reaches its lower bound: the last, or that of every pixel."""
        self.engagement_errors: Sequence[Point] = ()
        """The same for the run in which a clamp engages."""

    @cached_property
    def states(self) -> States | None:
        return States.of(self.problem, self.regions) if self.regions else None

    @cached_property
    def registers(self) -> Registers | None:
        if not self.limits.box:
            return None
        states = (v for own in self.regions for piece in own.listed or own.outlines for v in piece.vertices)
        return Registers.of(self.problem, self.limits.box, states)
