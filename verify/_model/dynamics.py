"""How the error evolves from step to step, as plain data. One step from the error e under the request x is

    z = clamp_input(clamp_error(round(carry·e)) + x);    y = the setpoint chosen for z;    e' = z − y.

The search, z3's encoding, the controller and the checker give this value its meaning, each on its own so that
they can be held against each other. Other code asks the properties below where it can. docs/method.md names
the files that a new key needs.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, fields, is_dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from .exact import Vertices, text

Name = str | int
"""Of a feasible set: its key, or its index if the sets came as a list."""

Prediction = Literal["perfect", "persistent"]
Box = tuple[tuple[Fraction, Fraction], ...]
"""A pair (low, high) for each axis."""
Matrix = tuple[tuple[Fraction, ...], ...]


def _written(value: Any) -> Any:
    """As a problem file has it. A record becomes a table of those of its fields that are not None."""
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        return {str(key): _written(entry) for key, entry in value.items() if entry is not None}
    if isinstance(value, tuple | list):
        return list(map(_written, value))
    return text(value) if isinstance(value, Fraction) else value


@dataclass(frozen=True)
class Clamp:
    error: Box | None = None
    """On the error that is carried, before the request is added."""
    input: Box | None = None
    """On z, the sum of the two."""

    def to_json(self) -> dict[str, Any]:
        return dict(_written(self))


RoundingMode = Literal["floor", "ceiling", "zero", "nearest"]


@dataclass(frozen=True)
class Rounding:
    """Arithmetic in whole steps. Requests and initial errors are the multiples in their polytopes."""

    mode: RoundingMode
    """On each axis. Halves go up under `nearest`."""
    step: Fraction = Fraction(1)
    each: Literal["sum", "tap"] = "sum"
    """Whether a pixel rounds what it receives once, or each neighbour's share. `sum` without a kernel."""


@dataclass(frozen=True)
class Choice:
    """A setpoint is chosen for z + d. At a threshold, and at the end of the hysteresis, either may be."""

    thresholds: Mapping[Name, tuple[Fraction, ...]] | None = None
    """On a line, between each two setpoints in rising order. A set that is not named has the middles."""
    noise: Box | None = None
    """It holds d."""
    hysteresis: Fraction | None = None
    """On a line, the last setpoint stays while z + d is nearer than this to its cell.

    The first step has no last setpoint, nor has a change of set. A pixel's is that of the one scanned before.
    """


Side = Literal["floor", "ceiling"]
"""On a line: the greatest setpoint not above z, or else the least; and the mirror image."""


@dataclass(frozen=True)
class DynamicsKeys:
    """Each field is a key of a problem file, and a field of `Problem`. The defaults are the paper's."""

    prediction: Prediction = "perfect"
    """Whether a request is made for the set in force, or for the set of the step before."""
    requests: Mapping[Name, Vertices] | None = None
    """Points whose hull holds the requests of a set. A set that is not named keeps its own hull."""
    headroom: Fraction = Fraction(0)
    """Each vertex of the polytope of requests moves this share of the way to the mean of its vertices."""
    carry: Fraction = Fraction(1)
    """As the problem gives it. `carried` is the share that counts."""
    clamp: Clamp | None = None
    metric: Matrix | None = None
    """Symmetric and positive definite. None is the identity."""
    dwell: Mapping[Name, tuple[int, ...]] | None = None
    """For every set and each of its `pieces`, the steps for which a switch to it holds. Polytopes then list
    just their vertices."""
    kernel: Matrix | None = None
    """Rows of weights by which an image spreads an error. The pixel is the zero before the first weight."""
    _: KW_ONLY  # Further keys go below, where they leave the positions of `Problem`'s arguments as they are.
    rounding: Rounding | None = None
    choice: Choice | Side | None = None
    """None is a nearest setpoint."""


LOOP_KEYS = tuple(field.name for field in fields(DynamicsKeys) if field.name != "prediction")
"""Those of the deployed loop. The paper has none of them, but it has both predictions."""


class Dynamics(DynamicsKeys):
    """The keys without the sets, and what follows from them."""

    @property
    def state_is_error(self) -> bool:
        """Whether invariant sets hold the error e. If not, they hold z."""
        return self.prediction == "perfect"

    @property
    def carried(self) -> Fraction:
        """The share of an error that reaches later steps."""
        if self.kernel is None:
            return self.carry
        return sum((weight for row in self.kernel for weight in row), Fraction(0))

    @property
    def pulls_back(self) -> bool:
        """Whether a leak or headroom makes every error shrink that is large enough."""
        return self.carried < 1 or bool(self.headroom)

    @property
    def tracks_the_mean(self) -> bool:
        """Whether the error is always the sum of the requests less that of the setpoints."""
        return self.carried == 1 and self.clamp is None and not self.drops_fractions

    @property
    def drops_fractions(self) -> bool:
        """Whether rounding ever changes a value. It does not if a step gets one whole error."""
        weights = [weight for row in self.kernel or [(self.carry,)] for weight in row]
        return self.rounding is not None and any(weight.denominator > 1 for weight in weights)

    @property
    def hysteresis(self) -> Fraction:
        return (self.choice.hysteresis if isinstance(self.choice, Choice) else None) or Fraction(0)

    @property
    def has_holds(self) -> bool:
        """Whether a mode has the last setpoint or part, and the steps for which it still holds."""
        return self.dwell is not None or (self.hysteresis > 0 and self.kernel is None)

    @property
    def runs_mix(self) -> bool:
        """Whether a weighted mean of runs through the same moves is real, as slides and cycles need.

        With a kernel, every run must be an image too.
        """
        return self.rounding is None and (self.kernel is None or self.can_rest)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """Those in which this differs from the paper."""
        own = (field for field in fields(self) if field.name != "prediction")
        return tuple(field.name for field in own if getattr(self, field.name) != field.default)

    @property
    def can_rest(self) -> bool:
        """Whether every set can keep every state as it is, by asking for a setpoint that is nearest."""
        return set(self.keys) <= {"metric", "kernel"} and self.carried == 1

    @property
    def regions_hold_starts(self) -> bool:
        """Whether an invariant set holds the start states too, or just the states after a step.

        It does wherever that allows no further runs: where a start state can stand for any other.
        """
        return self.can_rest or (self.state_is_error and not self.has_holds)

    def to_json(self) -> dict[str, Any]:
        return {key: _written(getattr(self, key)) for key in ("prediction", *self.keys)}
