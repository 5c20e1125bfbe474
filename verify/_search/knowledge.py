"""What the search is asked for, and the best that it knows so far. None of it has been checked yet."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from math import inf
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple, Protocol

from .._geometry.vectors import Number, Vector, rational, signed_axes, to_vector
from .._model.divergence import Divergence
from .._model.dynamics import Box
from .._model.image import Image
from .._model.problem import Problem
from .._model.reasons import Reason
from .._model.trajectory import Trajectory
from .._runs.pictures import has_levels, longest_run, picture_of, runs_are_images
from .._system.system import System
from .effort import Effort
from .enclosures import Enclosure
from .exact.facts import Source
from .images import SMALL
from .objectives import NORM, Objective, RealError

if TYPE_CHECKING:
    from .images.tilings import RepeatingImage
    from .runs.continuations import Continuation
    from .runs.plans import Lasso

Accepts = Callable[[Trajectory | Image, System | None], bool]
"""Has the checker try a run: as a refutation if the goal has limits, and else as one that engages a clamp.

A run that is made of moves comes with their system. Any other may pass too near to a curved border.
"""
IsImage = Callable[[Trajectory | Image, System | None], bool]
"""Has the checker try pixels beside a curved border, or whether a run of the one-tap loop stands for some."""

_MOST_AXES_TO_BRACKET = 2
"""In more dimensions, a witness for each end of each range would cost several times that of the norm."""
_NOISE_SHARE_OF_TOLERANCE = rational(1, 16)
"""An upper bound that is worse by less than this may still replace another, for what it gains elsewhere."""
_NOISE_OF_A_MARGIN = rational(1, 10**6)
"""Whatever the tolerance, so may one that is worse by no more than this, if it gains more elsewhere."""
FINEST_PRECISION, _PRECISION_FOR_LIMITS = 1e-8, 1e-6
"""What floats aim for under a smaller tolerance, and where there is none."""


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
    effort_once_close: float = inf
    """Or after so much, once the bounds on the norm are close. See `Workspace.is_close`."""
    is_relaxed: bool = False
    """With rounding, it is about the relaxed loop, whose runs are not real."""

    @property
    def precision(self) -> float:
        """The relative gap that floats aim for."""
        if self.limits:
            return _PRECISION_FOR_LIMITS
        return max(float(min(self.tolerance, 1)), FINEST_PRECISION)

    def is_broken_by(self, error: Vector) -> bool:
        return any(objective.value(error) > limit for objective, limit in self.limits.items())


class UpperBound(NamedTuple):
    enclosure: Enclosure
    """It is invariant under the outer moves."""
    minimality: Sequence[Sequence[Source]] | Sequence[Sequence["Lasso | Continuation"]] | None = None
    """For each region, the facts or the runs which show that it cannot be smaller."""


class Judge(Protocol):
    """Has the checker try what rests on samples."""

    def passes(self, upper: UpperBound | None, witness: RealError | None) -> bool: ...

    def beyond_ball(self, enclosure: Enclosure) -> list[tuple[Vector, Number]] | None:
        """Just that rule, which is quick: the quadrants in which a step may leave, and its squared norm.

        None if no radius would do.
        """


class IdleClamp(NamedTuple):
    """No clamp engages, since an invariant set keeps the errors within these limits."""

    limits: Box
    enclosure: Enclosure


class Knowledge:
    """Techniques hand in upper bounds and witnesses, and this keeps the best of each."""

    def __init__(
        self,
        problem: Problem,
        goal: Goal,
        accepts: Accepts = lambda _run, _system: True,
        is_image: IsImage = lambda _run, _system: False,
        judge: Judge | None = None,
    ) -> None:
        self.problem, self.goal, self.accepts, self._is_image = problem, goal, accepts, is_image
        self._judge = judge
        self.effort = Effort(goal.effort)
        self.convex: UpperBound | None = None
        """With one convex region for each mode. With rounding, of any shape."""
        self.union: UpperBound | None = None
        """With several pieces to a mode."""
        self.witnesses: dict[Objective, RealError] = {}
        self.system: System | None = None
        """Whose moves the witnesses take."""
        self.refutation: Trajectory | Image | None = None
        self.divergence: Divergence | None = None
        self.image: Image | Trajectory | RepeatingImage | None = None
        """With a kernel, the one with the worst error, or what stands for it."""
        self.picture: Image | None = None
        """The worst of those whose pixels are listed."""
        self.engagement: Trajectory | Image | None = None
        """A run in which a clamp changes a value."""
        self.idle_clamp: IdleClamp | None = None
        self.stopped: Reason | None = None
        """Why the search has ended short of its goal."""
        self._exceeded = False

    @property
    def judge(self) -> Judge:
        assert self._judge is not None
        return self._judge

    @cached_property
    def reported(self) -> list[Objective]:
        """All that an answer gives a bound on."""
        return [NORM, *map(Objective, signed_axes(self.problem.dimension))]

    @cached_property
    def objectives(self) -> list[Objective]:
        """Those that get a witness. Where sets cannot rest, hulls often overstate just a range."""
        if self.goal.limits:
            return list(dict.fromkeys([NORM, *self.goal.limits]))
        ranges_matter = not self.problem.dynamics.can_rest and self.problem.dimension <= _MOST_AXES_TO_BRACKET
        ranges_matter &= not self.problem.has_discs  # their polygons are as fine all round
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
        return self.goal.tolerance * _NOISE_SHARE_OF_TOLERANCE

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

    @property
    def least_that_settles(self) -> Number:
        """The squared norm of a lower bound within the tolerance of the upper one, if there is one."""
        return self.best.enclosure.maximum(NORM) / (1 + self.goal.tolerance) ** 2 if self.best else 0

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
    def is_decided(self) -> bool:
        """Without limits a settled search goes on, since the minimal set is wanted as well as the bound."""
        return bool(self.goal.limits) and self.settled

    @property
    def is_open(self) -> bool:
        """Whether the goal is still to be met, and there is effort left for it."""
        return not (self.effort.is_spent or self.settled)

    def refute_by(self, runs: Iterable[Trajectory | Image], system: System | None = None) -> None:
        """By the first of these that the checker accepts. Each must break a limit."""
        self.refutation = next((run for run in runs if self.accepts(run, system)), None)

    def add_witness(self, witness: RealError, system: System) -> None:
        objective, self.system = witness.objective, system
        known = self.witnesses.get(objective)
        if known is None or witness.value > known.value:
            self.witnesses[objective] = witness
        limit = self.goal.limits.get(objective)
        if limit is None or witness.value <= limit or self.refutation is not None:
            return
        if (run := self.run_past(witness, limit)) is not None:
            self.refute_by([run], system)
        if self.refutation is None and not runs_are_images(self.problem):
            self.stopped = Reason.NO_INVARIANT_SET
        else:
            self._exceeded = True

    def run_past(self, witness: RealError, level: Number) -> Trajectory | Image | None:
        """A finite one on the way to the witness. With a kernel it stands for an image, or is a small one."""
        from .trajectory import unfold  # `bound` seldom pays for loading it

        problem, system = self.problem, self.system
        assert system is not None
        if problem.kernel is None:
            return unfold(system, witness, level)
        run = unfold(system, witness, level) if has_levels(problem) else None
        if not (run and run.blocks and (problem.dynamics.can_rest or self._is_image(run, system))):
            return None
        # Beside a curved border, the checker might decline the pixels that only fill the rectangle.
        return (
            run if self._is_curved or run.length > longest_run(problem, SMALL) else picture_of(problem, run)
        )

    @property
    def _is_curved(self) -> bool:
        return any(feasible.has_curved_cells for feasible in self.problem.sets.values())

    def add_image(self, image: "Image | Trajectory | RepeatingImage") -> None:
        """One that the checker declines must not take the place of the others."""
        if isinstance(image, Image) and self._is_curved and not self._is_image(image, None):
            return
        if self.image is None or _reach(image) > _reach(self.image):
            self.image = image
        if isinstance(image, Image) and (self.picture is None or _reach(image) > _reach(self.picture)):
            self.picture = image

    @property
    def image_reaches(self) -> Number:
        """As a squared norm."""
        return _reach(self.image) if self.image else 0

    @property
    def images_fall_short(self) -> bool:
        """Whether the lower bound rests on an image, and that is not within the tolerance."""
        if self.problem.kernel is None or (self.problem.dynamics.can_rest and self.settled):
            return False
        return self.best is None or bool(self.image_reaches < self.least_that_settles)

    def add_convex(self, found: UpperBound) -> None:
        if self.convex is None or (self.convex.minimality is None and self._improves(found, self.convex)):
            self.convex = found

    def add_union(self, found: UpperBound) -> None:
        if self.union is None or (self.union.minimality is None and self._improves(found, self.union)):
            self.union = found

    def _improves(self, found: UpperBound, known: UpperBound) -> bool:
        at_stake = list(self.open_levels()) or [NORM]
        is_a_gain = not _as_good(known, found, at_stake, _NOISE_OF_A_MARGIN)
        noise = max(self._noise, _NOISE_OF_A_MARGIN) if is_a_gain else self._noise
        return found.minimality is not None or _as_good(found, known, at_stake, noise)

    def explain_stop(self) -> None:
        """At the end of the search, makes `stopped` say why it is short of its goal, if it is."""
        rests_on_images = self.problem.kernel is not None and not self.goal.limits
        if self.settled or (rests_on_images and not self.images_fall_short):
            self.stopped = Reason.TAPS_APART if rests_on_images and self.images_fall_short else None
            return
        if self._exceeded:
            self.stopped = Reason.NO_SHORT_RUN
        elif self.effort.is_spent:
            self.stopped = Reason.EFFORT_SPENT
        self.stopped = self.stopped or Reason.NO_WAY_ON


def _reach(image: "Image | Trajectory | RepeatingImage") -> Number:
    return NORM.value(to_vector(image.end))


def _as_good(one: UpperBound, other: UpperBound, objectives: Sequence[Objective], noise: Number = 0) -> bool:
    pairs = ((one.enclosure.maximum(each), other.enclosure.maximum(each)) for each in objectives)
    return all(own <= rival + noise * abs(rival) for own, rival in pairs)
