"""The names of the regions of an invariant set: "on", or with `dwell` "on holding 1 for 9"."""

from typing import NamedTuple

from .dynamics import Name
from .exact import Point, point_text


class ModeName(NamedTuple):
    """What a run remembers besides its error. Without a setpoint, it stands for all holds of its set."""

    set: Name
    """Of the last step."""
    setpoint: Point | None = None
    """Of the last step."""
    steps: int = 0
    """For how many more that setpoint holds."""

    @property
    def label(self) -> Name:
        """Its key in `modes`. `_formats.modes` reads it back."""
        if self.setpoint is None:
            return self.set
        return f"{self.set} holding {point_text(self.setpoint)} for {self.steps}"
