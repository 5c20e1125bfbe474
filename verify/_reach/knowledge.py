"""What the search is asked for, and the best that it knows so far. None of it has been checked yet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from .._geometry.vectors import Number, signed_axes
from .._model.problem import Problem
from .._model.trajectory import Trajectory
from .._system.system import System
from .enclosures import Enclosure
from .inner.facts import Source
from .inner.witnesses import Witness
from .objectives import NORM, Objective

Unfold = Callable[[System, Witness, Number], Trajectory | None]
"""Makes a finite run that exceeds a limit out of a witness that does, if it can."""


@dataclass(frozen=True)
class Goal:
    """To decide whether the `limits` hold; without any, to bracket the worst error within `tolerance`."""

    limits: Mapping[Objective, Number] = field(default_factory=dict)
    tolerance: Number = 0
    """The relative gap between the bounds on the norm."""
    convex_only: bool = False
    """Only a convex invariant set may give the upper bound."""
    eager: bool = False
    """The search may be stopped at any time, so early lower bounds are worth some work."""


@dataclass(frozen=True)
class UpperBound:
    enclosure: Enclosure
    """It is invariant under the outer moves."""
    minimality: Sequence[Sequence[Source]] | None = None
    """For each mode, the facts which show that its region cannot be smaller."""


class Knowledge:
    """Steps of the search hand in upper bounds and witnesses, and this keeps the best of each."""

    def __init__(self, problem: Problem, goal: Goal, unfold: Unfold | None = None) -> None:
        self.problem, self.goal, self._unfold = problem, goal, unfold
        self.convex: UpperBound | None = None
        """With one convex region for each mode."""
        self.union: UpperBound | None = None
        """Found without taking hulls."""
        self.witnesses: dict[Objective, Witness] = {}
        self.refutation: Trajectory | None = None
        self.resolution = 1
        self._system: System | None = None

    def restart(self, system: System, resolution: int) -> None:
        """For a system whose curved cells are cut more finely. One certificate cannot mix resolutions."""
        self._system, self.resolution = system, resolution
        self.convex, self.union, self.witnesses = None, None, {}

    @property
    def objectives(self) -> list[Objective]:
        return list(dict.fromkeys([NORM, *self.goal.limits]))

    @property
    def best(self) -> UpperBound | None:
        """The upper bound that leads. On a tie it is the one of the shape that the problem asks for."""
        if self.union is None or self.goal.convex_only:
            return self.convex
        if self.convex is None or not self.problem.convex:
            return self.union
        reported = [NORM, *map(Objective, signed_axes(self.problem.dimension))]
        return self.convex if _as_good(self.convex, self.union, reported) else self.union

    def open_levels(self) -> dict[Objective, Number]:
        """For each objective on which the upper bound is too high, the value that would do."""
        levels = self.goal.limits or {NORM: self.witnesses[NORM].value * (1 + self.goal.tolerance) ** 2}
        best = self.best
        return {
            objective: level
            for objective, level in levels.items()
            if best is None or best.enclosure.maximum(objective) > level
        }

    @property
    def settled(self) -> bool:
        """Whether the goal is met."""
        return self.refutation is not None or not self.open_levels()

    def add_witness(self, witness: Witness) -> None:
        objective = witness.objective
        known = self.witnesses.get(objective)
        if known is None or witness.value > known.value:
            self.witnesses[objective] = witness
        limit = self.goal.limits.get(objective)
        if limit is not None and witness.value > limit and self.refutation is None:
            assert self._unfold is not None and self._system is not None
            self.refutation = self._unfold(self._system, witness, limit)

    def add_convex(self, found: UpperBound) -> None:
        known = self.convex
        if known is None:
            self.convex = found
        elif known.minimality is None:
            at_stake = list(self.open_levels()) or [NORM]
            if found.minimality is not None or _as_good(found, known, at_stake):
                self.convex = found


def _as_good(one: UpperBound, other: UpperBound, objectives: Sequence[Objective]) -> bool:
    return all(one.enclosure.maximum(each) <= other.enclosure.maximum(each) for each in objectives)
