"""What `dwell` holds, and the names of the regions of an invariant set: "on", or "on holding 1 for 9"."""

from collections.abc import Callable
from typing import NamedTuple

from .dynamics import Name
from .exact import Point, Vertices, point_text
from .words import short_point


class HeldPart(NamedTuple):
    """A listed point or a polytope. Parts with the same corners are one, in whichever set they are."""

    corners: Vertices
    """Sorted."""
    place: int
    """Its first among the parts of its set, from 0."""
    dwell: int
    """The steps for which a switch to it holds."""

    @property
    def is_point(self) -> bool:
        return len(self.corners) == 1


def where_held(part: HeldPart, words: Callable[[Point], str] = short_point) -> str:
    """Such as "at 0", "in 1.2 to 4.5" or "in part 2"."""
    first, last = part.corners[0], part.corners[-1]
    if part.is_point:
        return f"at {words(first)}"
    return f"in {short_point(first)} to {words(last)}" if len(first) == 1 else f"in part {part.place}"


class ModeName(NamedTuple):
    """What a run remembers besides its error. Without a part, it stands for all holds of its set."""

    set: Name
    """Of the last step."""
    part: HeldPart | None = None
    """Of the last step."""
    steps: int = 0
    """For how many more that part holds."""

    @property
    def label(self) -> Name:
        """Its key in `modes`. `_formats.modes` reads it back."""
        if self.part is None:
            return self.set
        held = point_text(self.part.corners[0]) if self.part.is_point else f"part {self.part.place}"
        return f"{self.set} holding {held} for {self.steps}"
