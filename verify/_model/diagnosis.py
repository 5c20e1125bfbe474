"""What `iterate` saw when it did not converge."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from .exact import Point, point_json

StoppedBy = Literal["max_iterations", "time_limit", "digits", "interrupt"]

MAX_DIGITS = 20_000
"""Numbers can double in length at every iteration. A run without a time limit stops when they pass this."""

ADVICE = "`driftproof bound` finds invariant sets without iterating towards them, and checks its answer"


class Motion(NamedTuple):
    """A vertex that the iterate before did not have."""

    vertex: Point
    distance: Decimal
    """To the nearest vertex of the iterate before, to three digits."""


@dataclass(frozen=True)
class Observation:
    """One iterate, measured."""

    iteration: int
    vertex_count: int
    digits: int
    """Of the longest numerator or denominator."""
    moving_count: int
    fastest: tuple[Motion, ...]
    """The few vertices that moved furthest, the furthest first."""

    def to_json(self) -> dict[str, Any]:
        return {
            "iteration": self.iteration,
            "vertex_count": self.vertex_count,
            "digits": self.digits,
            "moving_count": self.moving_count,
            "fastest": [{"vertex": point_json(v), "distance": f"{far:g}"} for v, far in self.fastest],
        }


@dataclass(frozen=True)
class Diagnosis:
    """All but `stopped_by` is None if no iteration was finished."""

    stopped_by: StoppedBy
    trend: Literal["grows", "creeps"] | None = None
    """Whether some axis's range widened by more than 1% between `earlier` and `last`."""
    last: Observation | None = None
    earlier: Observation | None = None
    """Up to ten iterations before `last`."""

    def to_json(self) -> dict[str, Any]:
        return {
            "stopped_by": self.stopped_by,
            "trend": self.trend,
            "last": self.last and self.last.to_json(),
            "earlier": self.earlier and self.earlier.to_json(),
            "advice": ADVICE,
        }
