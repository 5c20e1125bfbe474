"""What `simulate` returns."""

import math
import sys
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from .._control.inexact import Floats, floats
from .._model.display import Displayed
from .._model.exact import Point, point_json, root_float, text
from .scenario import Resource, Scenario


def _norm_json(square: Fraction | None) -> float | None:
    return None if square is None else min(root_float(square), sys.float_info.max)


class Sample(NamedTuple):
    """A stretch of a run that ends with `step`."""

    step: int
    least_error: Floats
    greatest_error: Floats
    mean_requested: Floats
    mean_implemented: Floats


@dataclass(frozen=True)
class RunSummary:
    """One resource, with or without error diffusion."""

    max_error_squared: Fraction
    """Exact, without what the controller set aside."""
    final_error: Point
    mean_requested: Floats
    mean_implemented: Floats
    max_set_aside: float
    opening: tuple[tuple[Floats, Floats], ...] = field(repr=False)
    """The first requests and setpoints."""
    history: tuple[Sample, ...] = field(repr=False)
    clamped_steps: int = 0
    """In how many a clamp changed a value."""
    first_clamped: int | None = None
    """The first of those, counted from 1."""
    left_the_grid: bool = False
    """Whether an accepted request gave an error that is no multiple of the rounding's step."""

    @property
    def max_error(self) -> float:
        """The largest ‖e‖, rounded up."""
        return root_float(self.max_error_squared)

    def to_json(self) -> dict[str, Any]:
        return {
            "max_error": _norm_json(self.max_error_squared),
            "mean_requested": list(self.mean_requested),
            "mean_implemented": list(self.mean_implemented),
            "max_error_squared": text(self.max_error_squared),
            "final_error": point_json(self.final_error),
            "max_set_aside": self.max_set_aside,
            "clamped_steps": self.clamped_steps,
            "first_clamped": self.first_clamped,
        }


@dataclass(frozen=True)
class Comparison:
    """One resource's two runs, and its certified bound if one was found."""

    resource: Resource
    with_diffusion: RunSummary
    without_diffusion: RunSummary
    bound_squared: Fraction | None = None
    unbounded: bool = False
    """Whether it is proved that there is no bound."""
    slack: Fraction = Fraction(0)
    """How far past the bound the run may be, since it took rational points for those of a circle."""

    @property
    def tracks_the_mean(self) -> bool:
        """Whether the error with diffusion stayed the sum of the requests less that of the setpoints."""
        dynamics = self.resource.problem.dynamics
        spills = self.resource.width is not None  # over the edges of an image
        is_lossy = dynamics.carried < 1 or self.drops_fractions or self.with_diffusion.clamped_steps > 0
        return not (spills or is_lossy)

    @property
    def drops_fractions(self) -> bool:
        """Whether rounding can have changed an error of the run with diffusion."""
        return self.resource.problem.dynamics.drops_fractions or self.with_diffusion.left_the_grid

    @property
    def certified_bound(self) -> float:
        """Rounded up; infinity when none is known."""
        return math.inf if self.bound_squared is None else root_float(self.bound_squared)

    def within_bound(self, run: RunSummary) -> bool | None:
        if self.bound_squared is None:
            return None
        excess = run.max_error_squared - self.bound_squared - self.slack**2
        return excess <= 0 or excess**2 <= 4 * self.bound_squared * self.slack**2

    def to_json(self) -> dict[str, Any]:
        runs = {"with_diffusion": self.with_diffusion, "without_diffusion": self.without_diffusion}
        return {
            **{key: {**run.to_json(), "within_bound": self.within_bound(run)} for key, run in runs.items()},
            "certified_bound": _norm_json(self.bound_squared),
            "bound_squared": None if self.bound_squared is None else text(self.bound_squared),
            "unbounded": self.unbounded,
            **({"slack": text(self.slack)} if self.slack else {}),
            "tracks_the_mean": self.tracks_the_mean,
        }


@dataclass(frozen=True)
class GridRun:
    """Voltages are per unit, powers in the scenario's unit."""

    lowest_voltage: float
    highest_voltage: float
    mean_import: float
    mean_losses: float


@dataclass(frozen=True)
class MovedRequests:
    """The logged requests that lay just outside the advertised set, and were moved onto it."""

    tolerance: Fraction
    moved: int = 0
    largest_move: float = 0.0
    total_move: float = 0.0
    """The sum of the distances, which bounds what the errors of the run leave out."""

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"tolerance": floats([self.tolerance])[0]}


@dataclass(frozen=True)
class Simulation(Displayed):
    """Runs with and without error diffusion. The shortcuts describe the problem's own resource."""

    scenario: Scenario = field(repr=False)
    source: str
    """Where the requests came from: `loop`, `random`, `requests` or `trajectory`."""
    steps: int
    resources: tuple[Comparison, ...]
    violations: int = 0
    first_violation: str | None = None
    guaranteed: bool = True
    grid: tuple[GridRun, GridRun] | None = None
    """With diffusion, then without."""
    note: str | None = None
    """What was assumed about the requests."""
    timed_out: bool = False
    rounding: MovedRequests | None = None
    """For replayed requests only."""
    log_notes: tuple[str, ...] = ()
    """What was passed over or converted in a file of requests."""

    @property
    def with_diffusion(self) -> RunSummary:
        return self.resources[0].with_diffusion

    @property
    def without_diffusion(self) -> RunSummary:
        return self.resources[0].without_diffusion

    @property
    def certified_bound(self) -> float:
        return self.resources[0].certified_bound

    @property
    def within_bound(self) -> bool | None:
        """Whether every run with diffusion kept its bound, decided exactly; None if one has no bound."""
        answers = [each.within_bound(each.with_diffusion) for each in self.resources]
        return False if False in answers else None if None in answers else True

    @property
    def unbounded(self) -> bool:
        """Whether some resource is proved to have no bound, however small its error was in this run."""
        return any(each.unbounded for each in self.resources)

    def to_json(self) -> dict[str, Any]:
        result = self.resources[0].to_json() | {
            "unbounded": self.unbounded,
            "width": self.resources[0].resource.width,
            "within_bound": self.within_bound,
            "source": self.source,
            "steps": self.steps,
            "unit": self.scenario.unit or None,
            "guaranteed": self.guaranteed,
            "violations": self.violations,
            "first_violation": self.first_violation,
            "note": self.note,
            "timed_out": self.timed_out,
        }
        if self.rounding:
            result |= {"rounding": self.rounding.to_json(), "log_notes": list(self.log_notes)}
        if len(self.resources) > 1:
            result["resources"] = {each.resource.name: each.to_json() for each in self.resources}
        if self.grid:
            result["grid"] = {
                "with_diffusion": asdict(self.grid[0]),
                "without_diffusion": asdict(self.grid[1]),
            }
        return result
