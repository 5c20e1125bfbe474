"""Enclosures of a loop that rounds. Only their points of the grid count, so each bound is rounded inward."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from ..._geometry.grids import inward
from ..._geometry.vectors import Number, Vector, dot
from ..._model.dynamics import Name
from ..._system.holds import Hold
from ..enclosures import Enclosure
from ..objectives import NORM, Objective
from .segments import Segments


class GridEnclosure(Enclosure):
    def __init__(self, errors: Sequence[Vector], step: Number) -> None:
        """The hull of these errors holds all others."""
        super().__init__({})
        self.errors, self._step = list(errors), step
        self.ranges = inward(errors, step)

    @cached_property
    def _greatest_square(self) -> Number:
        farthest_corner = sum(max(low**2, high**2) for low, high in self.ranges)
        return min(max(map(NORM.value, self.errors)) // self._step**2 * self._step**2, farthest_corner)

    def maximum(self, objective: Objective) -> Number:
        if objective.direction is None:
            return self._greatest_square
        return max(dot(objective.direction, corner) for corner in zip(*self.ranges, strict=True))


class GridRegion(NamedTuple):
    """The states, in whole steps, after a step in one of these sets that leaves this hold."""

    sets: Sequence[Name]
    hold: Hold | None
    states: Segments


class ReachedPoints(GridEnclosure):
    def __init__(self, errors: Sequence[Vector], step: Number, parts: Sequence[GridRegion]) -> None:
        super().__init__(errors, step)
        self.parts = parts


class InvariantBox(GridEnclosure):
    def __init__(self, errors: Sequence[Vector], step: Number, box: Sequence[Vector]) -> None:
        super().__init__(errors, step)
        self.box = box


class Relaxed(GridEnclosure):
    """An invariant set of the relaxed loop."""

    def __init__(self, enclosure: Enclosure, step: Number) -> None:
        super().__init__(enclosure.errors, step)
        self.enclosure = enclosure
