"""Why an error gets as large as it does."""

from dataclasses import dataclass
from typing import Any, Literal

from .exact import Vertices, points_json
from .problem import Name
from .trajectory import Step

Kind = Literal[
    "initial",
    "outside",
    "circle",
    "hold",
    "rounding",
    "prediction",
    "heater",
    "gap",
    "face",
    "sets",
    "requests",
    "choice",
    "arithmetic",
    "shape",
]


@dataclass(frozen=True)
class Cause:
    """It describes checked evidence, or as `shape` what kept the search from any. Advice is not checked."""

    kind: Kind
    text: str
    """A sentence on what happens, and one on what to try."""
    sets: tuple[Name, ...] = ()
    setpoints: Vertices = ()
    requests: Vertices = ()
    face: Vertices = ()
    """For the kind `face`, the vertices of that face of the hull. For `rounding`, the points that the
    `setpoints` are almost in line with, or almost parallel to."""
    is_worst: bool = False
    """Whether the error that it explains is proved to be within 1% of the worst."""
    steps: tuple[Step, ...] = ()
    """Those of the `setpoints` that are in a sum, with each device's share and the alternatives in force."""

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "text": self.text,
            "sets": list(self.sets),
            "setpoints": points_json(self.setpoints),
            "requests": points_json(self.requests),
            **({"face": points_json(self.face)} if self.face else {}),
            **({"steps": [step.to_json() for step in self.steps]} if self.steps else {}),
            "is_worst": self.is_worst,
        }
