"""What the search is asked for, and the best that it knows so far. None of it has been checked yet."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from math import inf
from types import MappingProxyType
from typing import NamedTuple, Protocol

from .._geometry.vectors import Number, Vector, signed_axes
from .._model.problem import Problem
from .._model.trajectory import Trajectory
from .._system.system import System, systems_of
from . import options, reasons
from .effort import Effort
from .enclosures import Enclosure
from .exact.facts import Source
from .objectives import NORM, Objective


class RealError(Protocol):
    """An error that runs reach or approach: an exact `Witness`, a `Course` or an `InitialError`."""

    @property
    def objective(self) -> Objective: ...
    @property
    def error(self) -> Vector: ...
    @property
    def value(self) -> Number: ...


class InitialError(NamedTuple):
    """An error that a run starts with. It is a witness of its own, since no step need lead back to it."""

    objective: Objective
    error: Vector

    @property
    def value(self) -> Number:
        return self.objective.value(self.error)


Unfold = Callable[[System, RealError, Number], Trajectory | None]
"""Makes a finite run that exceeds a limit out of a witness that does, if it can."""


class Goal(NamedTuple):
    """To decide whether the `limits` hold; without any, to bracket the worst error within `tolerance`."""

    limits: Mapping[Objective, Number] = MappingProxyType({})
    tolerance: Number = 0
    """The relative gap between the bounds on the norm."""
    convex_only: bool = False
    """Only a convex invariant set may give the upper bound."""
    eager: bool = False
    """The search may be stopped at any time, so early bounds are worth some work."""
    effort: float = inf
    """After so much work the search gives up. See `Effort`."""

    @property
    def precision(self) -> float:
        """The relative gap that floats aim for."""
        if self.limits:
            return options.PRECISION_FOR_LIMITS
        return max(float(min(self.tolerance, 1)), options.FINEST_PRECISION)


class UpperBound(NamedTuple):
    enclosure: Enclosure
    """It is invariant under the outer moves."""
    minimality: Sequence[Sequence[Source]] | Sequence[Sequence[RealError]] | None = None
    """For each region, the facts or the runs which show that it cannot be smaller."""


class Knowledge:
    """Steps of the search hand in upper bounds and witnesses, and this keeps the best of each."""

    def __init__(self, problem: Problem, goal: Goal, unfold: Unfold | None = None) -> None:
        self.problem, self.goal, self._unfold = problem, goal, unfold
        self.effort = Effort()
        self.convex: UpperBound | None = None
        """With one convex region for each mode."""
        self.union: UpperBound | None = None
        """With several pieces to a mode."""
        self.witnesses: dict[Objective, RealError] = {}
        self.refutation: tuple[Trajectory, System] | None = None
        self.stopped: str | None = None
        """Why the search has ended short of its goal."""
        self._exceeded = False

    @cached_property
    def systems(self) -> tuple[System, System]:
        """The inner and the outer one, with curved cells in their coarse form."""
        return systems_of(self.problem)

    @cached_property
    def reported(self) -> list[Objective]:
        """All that an answer gives a bound on."""
        return [NORM, *map(Objective, signed_axes(self.problem.dimension))]

    @cached_property
    def objectives(self) -> list[Objective]:
        """Those that get a witness. Where sets cannot rest, hulls often overstate just a range."""
        if self.goal.limits:
            return list(dict.fromkeys([NORM, *self.goal.limits]))
        ranges_matter = (
            not self.problem.dynamics.can_rest and self.problem.dimension <= options.MOST_AXES_TO_BRACKET
        )
        return self.reported if ranges_matter and not self.goal.convex_only else [NORM]

    @property
    def best(self) -> UpperBound | None:
        """The upper bound that leads. On a tie it is the one of the shape that the problem asks for."""
        if self.union is None or self.goal.convex_only:
            return self.convex
        if self.convex is None or not self.problem.convex:
            return self.union
        at_stake = list(self.goal.limits) or self.reported
        if _as_good(self.convex, self.union, at_stake):
            return self.convex
        if self.goal.limits or _as_good(self.union, self.convex, [NORM], self._noise):
            return self.union
        return self.convex

    @property
    def _noise(self) -> Number:
        return self.goal.tolerance * options.NOISE_SHARE_OF_TOLERANCE

    def _level(self, objective: Objective) -> Number | None:
        """The upper bound that would meet the goal: the limit, or the best witness plus the tolerance."""
        if self.goal.limits:
            return self.goal.limits[objective]
        if objective not in self.witnesses:
            return None
        value, tolerance = self.witnesses[objective].value, self.goal.tolerance
        if objective == NORM:
            return value * (1 + tolerance) ** 2
        return value + tolerance * max(abs(c) for known in self.witnesses.values() for c in known.error)

    def open_levels(self) -> dict[Objective, Number | None]:
        """For each objective on which the upper bound is too high, the value that would do, if known."""
        levels, best = {each: self._level(each) for each in self.goal.limits or self.objectives}, self.best
        return {
            objective: level
            for objective, level in levels.items()
            if best is None or level is None or best.enclosure.maximum(objective) > level
        }

    @property
    def settled(self) -> bool:
        """Whether the goal is met."""
        return self.refutation is not None or not self.open_levels()

    @property
    def out_of_effort(self) -> bool:
        return self.effort.spent >= self.goal.effort

    def add_witness(self, witness: RealError, system: System) -> None:
        objective = witness.objective
        known = self.witnesses.get(objective)
        if known is None or witness.value > known.value:
            self.witnesses[objective] = witness
        limit = self.goal.limits.get(objective)
        if limit is not None and witness.value > limit and self.refutation is None:
            self._exceeded = True
            run = self._unfold and self._unfold(system, witness, limit)
            self.refutation = (run, system) if run else None
            if self._unfold is None:
                self.stopped = reasons.NO_INVARIANT_SET

    def add_convex(self, found: UpperBound) -> None:
        if self.convex is None or (self.convex.minimality is None and self._improves(found, self.convex)):
            self.convex = found

    def add_union(self, found: UpperBound) -> None:
        if self.union is None or (self.union.minimality is None and self._improves(found, self.union)):
            self.union = found

    def _improves(self, found: UpperBound, known: UpperBound) -> bool:
        at_stake = list(self.open_levels()) or [NORM]
        return found.minimality is not None or _as_good(found, known, at_stake, self._noise)

    def explain_stop(self) -> None:
        """At the end of the search, makes `stopped` say why it is short of its goal, if it is."""
        if self.settled:
            self.stopped = None
            return
        if self._exceeded and self._unfold is not None:
            self.stopped = reasons.NO_SHORT_RUN
        elif self.out_of_effort:
            self.stopped = reasons.EFFORT_SPENT
        self.stopped = self.stopped or reasons.NO_WAY_ON
        if self.effort.undecided:
            self.stopped += f" ({self.effort.undecided} linear programs were too ill-conditioned for floats)"


def _as_good(one: UpperBound, other: UpperBound, objectives: Sequence[Objective], noise: Number = 0) -> bool:
    pairs = ((one.enclosure.maximum(each), other.enclosure.maximum(each)) for each in objectives)
    return all(own <= rival + noise * abs(rival) for own, rival in pairs)
