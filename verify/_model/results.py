"""What `bound`, `certify` and `iterate` return."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from .cause import Cause
from .describing import assumptions, context_json
from .diagnosis import Diagnosis
from .display import Displayed, abridged_repr
from .divergence import Divergence
from .exact import Point, Vertices, dot, point_json, points_json, root_float, text
from .image import Image
from .problem import Name, Problem
from .promise import Promise
from .reasons import Reason
from .trajectory import Trajectory

Ranges = tuple[tuple[Fraction, Fraction], ...]
"""A pair (low, high) for each axis."""
Inequalities = tuple[tuple[Point, Fraction], ...]
"""Pairs (a, b): the states s with a·s ≤ b for all of them."""


@dataclass(frozen=True)
class Region:
    """A set of states: the union of convex `pieces`."""

    vertices: Vertices
    """Of its hull; counter-clockwise in the plane."""
    pieces: tuple[Vertices, ...]
    outline: Vertices | None = None
    """The corners of a planar union in order, when its boundary is one simple polygon."""
    is_checked: bool = field(default=True, repr=False)
    """If not, the checker has passed its inequalities, but found too many vertices to confirm this list."""
    has_hull_for_holds: bool = field(default=False, repr=False)
    """Whether one piece stands for the many steps inside a hold, and so may hold more than they reach."""

    def to_json(self) -> dict[str, Any]:
        result = {"vertices": points_json(self.vertices), "pieces": [points_json(p) for p in self.pieces]}
        if self.outline is not None:
            result["outline"] = points_json(self.outline)
        if self.has_hull_for_holds:
            result["hull_for_holds"] = True
        return result


@dataclass(frozen=True)
class RoundSet:
    """A disc about zero that holds the states after a step in any of the `sets`."""

    sets: tuple[Name, ...]
    radius_squared: Fraction
    side: int = 0
    """If it is 1 or −1, just the half in which P has that sign holds them."""
    around_requests: bool = False
    """If so it holds the errors, and a state is one of them plus a request."""
    quadrant: tuple[int, int] | None = None
    """If given, it holds just those states whose P and Q have these signs, and others hold the rest."""

    def to_json(self) -> dict[str, Any]:
        result = {**vars(self), "sets": list(self.sets), "radius_squared": text(self.radius_squared)}
        quadrant = result.pop("quadrant")
        return result | ({"quadrant": list(quadrant)} if quadrant else {})


def _round_json(round_sets: tuple[RoundSet, ...]) -> dict[str, Any]:
    return {"round_sets": [own.to_json() for own in round_sets]} if round_sets else {}


def _region_json(region: Region | None) -> dict[str, Any]:
    return region.to_json() if region else {"vertices": None, "pieces": None}


def _modes_json(modes: Mapping[Name, Region]) -> dict[str, Any]:
    return {"modes": {str(name): region.to_json() for name, region in modes.items()}} if modes else {}


def _inequalities_json(inequalities: Inequalities | None) -> dict[str, Any]:
    """In the form that `certify --set` reads."""
    if inequalities is None:
        return {}
    return {"inequalities": [{"a": point_json(a), "b": text(b)} for a, b in inequalities]}


def _run_json(run: Trajectory | Image) -> dict[str, Any]:
    if isinstance(run, Image):
        return {"image": run.to_json(), "final_error": point_json(run.error)}
    return {"start": point_json(run.start), "trajectory": run.to_json(), "final_error": point_json(run.end)}


def _unchecked(region: Region | None, divergence: Divergence | None, cause: Cause | None) -> dict[str, str]:
    """What an answer says beyond its certificate: the keys of its JSON, each with its name in a sentence."""
    parts: dict[str, str] = {}
    if region and not region.is_checked:
        parts |= dict.fromkeys(region.to_json(), "the vertices listed for the checked inequalities")
    if divergence:
        parts |= dict.fromkeys(("divergence.drift", "divergence.rate"), "the size of the drift")
        parts |= dict.fromkeys(("divergence.cures", "divergence.least_headroom"), "what would stop it")
    if cause:
        parts["cause"] = "the cause and its advice"
    return parts


class ProblemResult(Displayed):
    """A result about one problem."""

    problem: Problem

    @property
    def assumes(self) -> tuple[str, ...]:
        """What must be true of a real device for this answer to hold, in sentences."""
        return assumptions(self.problem)


@dataclass(frozen=True)
class Bound(ProblemResult):
    """How large the error can get.

    All of it has passed the checker, but for what its JSON lists as `unchecked`.
    The status `exact` says that the invariant set is minimal; `tight`, that none gives a smaller bound.
    `bound_squared` and `ranges` are the best that is proved, so a convex `region` may reach past them.
    """

    problem: Problem = field(repr=False)
    status: Literal["exact", "bracketed", "unbounded", "unknown"]
    lower_bound_squared: Fraction
    bound_squared: Fraction | None = None
    ranges: Ranges | None = None
    region: Region | None = field(default=None, repr=False)
    """The invariant set; with transitions, the union of those in `modes`. None if no vertices were listed."""
    modes: Mapping[Name, Region] = field(default_factory=dict, repr=False)
    """With transitions, the states that a step in each set can leave."""
    certificate: dict[str, Any] | None = field(default=None, repr=False)
    timed_out: bool = False
    stopped: str | None = None
    """Why the search ended short of the tolerance, in a sentence."""
    inequalities: Inequalities | None = field(default=None, repr=False)
    """In place of `region`, where the invariant set has too many vertices to list."""
    divergence: Divergence | None = None
    """If unbounded, the requests that do it."""
    image: Image | None = field(default=None, repr=False)
    """With a kernel, the worst that is listed. It reaches the lower bound, unless a run gives that."""
    engagement: Trajectory | Image | None = field(default=None, repr=False)
    """A run in which a clamp changes a value."""
    clamp_is_idle: bool = field(default=False, repr=False)
    """Whether the problem has a clamp, and it is proved never to change a value."""
    input_ranges: Ranges | None = field(default=None, repr=False)
    """Of z, the point that is rounded to a setpoint. They follow from `ranges` by interval arithmetic."""
    sum_ranges: Ranges | None = field(default=None, repr=False)
    """With a clamp on the input, those of z before it."""
    cause: Cause | None = field(default=None, repr=False, compare=False)
    """The setpoints and requests behind the lower bound. None if that is zero."""
    bits: dict[str, tuple[int, ...]] | None = field(default=None, repr=False)
    """If all setpoints are whole numbers, for each axis the bits that e, z and z before its clamp need.

    They are those before the binary point in two's complement, with the sign. With rounding they count in
    its steps, whatever the setpoints, and cover `weighted_ranges` too.
    """
    weighted_ranges: Ranges | None = field(default=None, repr=False, kw_only=True)
    """With rounding, those of the largest product or sum of products before it is divided."""
    round_sets: tuple[RoundSet, ...] = field(default=(), repr=False, kw_only=True)
    """With a disc, the invariant set may be these, or the part of `region` that lies in them."""
    _lower_bound_of_runs: bool = field(default=False, repr=False)
    _reason: Reason | None = field(default=None, repr=False, compare=False)
    """What `stopped` puts in words, if the search itself has stopped."""

    __repr__ = abridged_repr

    def __post_init__(self) -> None:
        if self.timed_out and not self.stopped:
            object.__setattr__(self, "stopped", "the time limit was reached")

    @property
    def clamp_engages(self) -> bool | None:
        """Whether a clamp changes a value in some run; None if that is unknown. False without a clamp."""
        if self.engagement is not None:
            return True
        return False if self.clamp_is_idle or self.problem.clamp is None else None

    @property
    def bound(self) -> float:
        """The bound on ‖e‖, rounded up; infinity when none is known."""
        return math.inf if self.bound_squared is None else root_float(self.bound_squared)

    @property
    def tight(self) -> bool:
        """Whether the lower bound meets the bound."""
        return self.lower_bound_squared == self.bound_squared

    @property
    def _runs_approach_lower_bound(self) -> bool:
        """Whether the lower bound is known to hold for real runs, and not just for closed invariant sets.

        A tie at a state that is only approached can lead where no run goes (docs/certificates.md).
        """
        return (
            self._lower_bound_of_runs
            or self._image_of_lower_bound is not None
            or not self.lower_bound_squared
        )

    @property
    def _image_of_lower_bound(self) -> Image | None:
        """None if a run gives that, and `image` reaches less."""
        reaches = self.image and dot(self.image.error, self.image.error) >= self.lower_bound_squared
        return self.image if reaches else None

    @property
    def _set_exceeds_bound(self) -> bool:
        """Whether `region` visibly holds errors that `bound_squared` or `ranges` rule out."""
        if self.bound_squared is None or self.round_sets or not self.problem.dynamics.state_is_error:
            return False
        if any(dot(vertex, vertex) > self.bound_squared for vertex in self.vertices):
            return True
        return any(
            not low <= vertex[axis] <= high
            for axis, (low, high) in enumerate(self.ranges or ())
            for vertex in self.vertices
        )

    @property
    def vertices(self) -> Vertices:
        return self.region.vertices if self.region else ()

    @property
    def pieces(self) -> tuple[Vertices, ...]:
        return self.region.pieces if self.region else ()

    @property
    def _unchecked(self) -> dict[str, str]:
        parts = _unchecked(self.region, self.divergence, self.cause)
        return parts | {"modes": parts["pieces"]} if self.modes and "pieces" in parts else parts

    def _loop_json(self) -> dict[str, Any]:
        where_they_apply = {
            "sum_ranges": self.sum_ranges and points_json(self.sum_ranges),
            "weighted_ranges": self.weighted_ranges and points_json(self.weighted_ranges),
            "engagement": self.engagement and _run_json(self.engagement),
            "divergence": self.divergence and self.divergence.to_json(),
            "image": self.image and self.image.to_json(),
        }
        return {
            "input_ranges": self.input_ranges and points_json(self.input_ranges),
            "bits": self.bits and {variable: list(bits) for variable, bits in self.bits.items()},
            "clamp_engages": self.clamp_engages,
            **{key: value for key, value in where_they_apply.items() if value},
        }

    def to_json(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "bound": self.bound if math.isfinite(self.bound) else None,
            "bound_squared": None if self.bound_squared is None else text(self.bound_squared),
            "lower_bound_squared": text(self.lower_bound_squared),
            "tight": self.tight,
            "ranges": self.ranges and points_json(self.ranges),
            **self._loop_json(),
            **_region_json(self.region),
            **_modes_json(self.modes),
            **_inequalities_json(self.inequalities),
            **_round_json(self.round_sets),
            "timed_out": self.timed_out,
            "stopped": self.stopped,
            "cause": self.cause and self.cause.to_json(),
            "unchecked": list(self._unchecked),
            **context_json(self.problem),
        }


@dataclass(frozen=True)
class Verdict(ProblemResult):
    """Whether the error keeps to a proposed bound on its norm, to limits per axis, or to both."""

    problem: Problem = field(repr=False)
    verdict: Literal["proved", "refuted", "unknown"]
    bound_squared: Fraction | None
    limits: Ranges | None
    region: Region | None = field(default=None, repr=False)
    """If proved, the invariant set that shows it, unless no vertices were listed."""
    trajectory: Trajectory | None = field(default=None, repr=False)
    certificate: dict[str, Any] | None = field(default=None, repr=False)
    known: Bound | None = field(default=None, repr=False)
    """If unknown, the best bracket found."""
    inequalities: Inequalities | None = field(default=None, repr=False)
    """In place of `region`, where the invariant set has too many vertices to list."""
    image: Image | None = field(default=None, repr=False)
    """With a kernel it refutes, unless `trajectory` stands for a larger one."""
    reason: str | None = None
    """If unknown, why, where `known` does not tell. If refuted by a tiling, that it has no picture."""
    cause: Cause | None = field(default=None, repr=False, compare=False)
    """If refuted, the setpoints and requests that add most to the witness's error."""
    divergence: Divergence | None = None
    """It refutes every claim, and stands in for a run or an image that is too large to write down."""
    typed: Promise | None = field(default=None, repr=False, compare=False)
    """The claim as it was written, with its units."""
    round_sets: tuple[RoundSet, ...] = field(default=(), repr=False, kw_only=True)
    """With a disc, the invariant set may be these, or the part of `region` that lies in them."""

    @property
    def _promise(self) -> Promise:
        return self.typed or Promise(self.bound_squared, self.limits)

    @property
    def _unchecked(self) -> dict[str, str]:
        return _unchecked(self.region, self.divergence, self.cause)

    __repr__ = abridged_repr

    def to_json(self) -> dict[str, Any]:
        result: dict[str, Any] = {"verdict": self.verdict}
        if self.bound_squared is not None:
            result["bound_squared"] = text(self.bound_squared)
        if self.limits is not None:
            result["limits"] = points_json(self.limits)
        if self.region:
            result |= self.region.to_json()
        result |= _inequalities_json(self.inequalities) | _round_json(self.round_sets)
        if run := self.trajectory or self.image:
            result |= _run_json(run)
        if self.divergence:
            result["divergence"] = self.divergence.to_json()
        if self.reason:
            result["reason"] = self.reason
        if self.cause:
            result["cause"] = self.cause.to_json()
        if self.known:
            result["known"] = self.known.to_json()
        result["unchecked"] = list(self._unchecked)
        return result | self._promise.to_json() | context_json(self.problem)


@dataclass(frozen=True)
class Iteration(Displayed):
    """The last iterate of the paper's method."""

    operator: str
    converged: bool
    iterations: int
    rounded_at: tuple[int, ...]
    region: Region = field(repr=False)
    problem: Problem | None = field(default=None, repr=False, compare=False)
    """With the prediction that the operator stands for."""
    diagnosis: Diagnosis | None = field(default=None, repr=False, compare=False)
    """If it did not converge: why it stopped, and what the iterates were doing."""

    @property
    def assumes(self) -> tuple[str, ...]:
        if self.problem is None:
            return ()
        sentences = assumptions(self.problem)
        start_depends_on_set = not (self.problem.dynamics.state_is_error or self.problem.initial_is_state)
        if start_depends_on_set and len(self.problem.sets) > 1:
            return (*sentences, "As in the paper, the first request lies in the hull of the first set.")
        return sentences

    def to_json(self) -> dict[str, Any]:
        result = {
            "operator": self.operator,
            "converged": self.converged,
            "iterations": self.iterations,
            "rounded_at": list(self.rounded_at),
            "minimal": self.converged and not self.rounded_at,
            "diagnosis": self.diagnosis and self.diagnosis.to_json(),
            **self.region.to_json(),
            **(context_json(self.problem) if self.problem else {}),
            "assumes": list(self.assumes),
        }
        return result | {"unchecked": ["converged", "minimal", *self.region.to_json()]}
