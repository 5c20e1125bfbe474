"""What a valid certificate has established, as data. An answer takes all that it vouches for from here."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from .limits import Limits
from .polyhedra import Number, Point
from .problem import Problem
from .regions import Region
from .registers import Registers
from .states import States
from .trajectory import RealRun


class Growth(NamedTuple):
    """The error's product with `direction` can grow by `amount` in every so many `steps`, without end.

    If that is 0, it grows ever more slowly, yet past every bound.
    """

    direction: Point
    amount: Number
    steps: int


class Conclusions:
    """Each rule that passes enters its result."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.limits = Limits(None, None)
        """Those that every run keeps to."""
        self.regions: Sequence[Region] = ()
        """Of the invariant set, as written. `states` has every control state."""
        self.minimal = self.has_one_region = False
        """With the second, it is minimal only among the invariant sets with one region for all sets."""
        self.lower_bound: Number | None = None
        """On the squared norm that any closed invariant set allows."""
        self.lower_bound_of_runs = False
        """Whether real runs come as near to it as one likes."""
        self.broken = Limits(None, None)
        self.run: RealRun | None = None
        """The one that breaks those limits, or the image that reaches the lower bound."""
        self.engagement: RealRun | None = None
        self.clamp_is_idle = False
        self.growth: Growth | None = None

    @cached_property
    def states(self) -> States | None:
        return States.of(self.problem, self.regions) if self.regions else None

    @cached_property
    def registers(self) -> Registers | None:
        if not self.limits.box:
            return None
        states = (v for own in self.regions for piece in own.listed or own.outlines for v in piece.vertices)
        return Registers.of(self.problem, self.limits.box, states)
