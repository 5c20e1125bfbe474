"""Why an error grows without bound."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .exact import Point, dot, point_json, root_float, text
from .problem import Name


@dataclass(frozen=True)
class Divergence:
    """Requests that add more to the error along one direction than the setpoints take away."""

    requests: tuple[tuple[Name, Point], ...]
    """Sets that can follow each other in a cycle, each with one of its requests."""
    direction: Point
    drift: Point
    """What a step adds to the error in the long run. The checker confirms its part along `direction`."""
    cures: tuple[str, ...]
    """The keys of which each alone can make the error bounded."""
    least_headroom: Fraction | None = None
    """If `headroom` is among them, and not every share will do."""
    nearer: Point | None = None
    """Where a circle is the cause: a setpoint on the flat side that the first request lies on.

    The second request is the circle's tip, and any sets between the two rest. The error grows like the cube
    root of time, so the drift is zero.
    """

    def cycle_json(self) -> list[dict[str, Any]]:
        return [{"set": name, "x": point_json(x)} for name, x in self.requests]

    def circle_json(self) -> dict[str, Any]:
        return {} if self.nearer is None else {"nearer": point_json(self.nearer)}

    def to_json(self) -> dict[str, Any]:
        rate = root_float(dot(self.drift, self.drift))
        return {
            "requests": self.cycle_json(),
            "direction": point_json(self.direction),
            "drift": point_json(self.drift),
            "rate": rate if math.isfinite(rate) else None,
            "cures": list(self.cures),
            "least_headroom": None if self.least_headroom is None else text(self.least_headroom),
            **self.circle_json(),
        }
