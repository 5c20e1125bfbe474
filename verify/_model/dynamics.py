"""How the error evolves from step to step, as plain data. One step from the error e under the request x is

    z = clamp_input(clamp_error(carry·e) + x);    y = a nearest setpoint to z in the metric;    e' = z − y.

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
    """For every set and each of its points in order, the steps for which a switch to it holds."""
    kernel: Matrix | None = None
    """Rows of weights by which an image spreads an error. The pixel is the zero before the first weight."""
    _: KW_ONLY  # Further keys go below, where they leave the positions of `Problem`'s arguments as they are.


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
    def tracks_the_mean(self) -> bool:
        """Whether the error is always the sum of the requests less that of the setpoints."""
        return self.carried == 1 and self.clamp is None

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """Those in which this differs from the paper."""
        paper = DynamicsKeys()
        return tuple(key for key in LOOP_KEYS if getattr(self, key) != getattr(paper, key))

    @property
    def can_rest(self) -> bool:
        """Whether every set can keep every state as it is, by asking for a setpoint that is nearest."""
        return set(self.keys) <= {"metric"}

    @property
    def regions_hold_starts(self) -> bool:
        """Whether an invariant set holds the start states too, or just the states after a step.

        It does wherever that allows no further runs: where a start state can stand for any other.
        """
        return self.can_rest or (self.state_is_error and self.dwell is None)

    def to_json(self) -> dict[str, Any]:
        return {key: _written(getattr(self, key)) for key in ("prediction", *self.keys)}
