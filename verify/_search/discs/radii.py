"""The radius in each quadrant of the ball around the states. They grow until the checker passes them."""

from collections.abc import Sequence

import numpy as np

from ..._geometry.vectors import Number, Vector
from ..objectives import NORM
from .frontier import Frontier
from .shapes import QUADRANTS

_FIRST_ROOM, _ROOM_GROWTH = 4, 3
"""A ball is first so many margins larger than the frontier. Each failure multiplies that room."""
_ROUNDING = 1e-7
"""A radius is written up to so much larger."""


class Radii:
    def __init__(self, frontier: Frontier, margin: float) -> None:
        longest = frontier.longest
        self._loop, self._longest, self._room = frontier.loop, float(longest.max()), _FIRST_ROOM * margin
        self._rooms = np.full(len(QUADRANTS), margin)
        """Of the smaller radii, beyond what a step into their quadrant needs."""
        self.values = longest + self._room

    def widen(self, excesses: Sequence[tuple[Vector, Number]]) -> bool:
        """For the quadrants in which a step may leave, and its squared norm. False if it is no use.

        The smaller radii give way first. One that comes near a greater one takes its value and grows with it
        from then on, since two that the states pass between would overtake each other for ever.
        """
        needed, values = np.zeros(len(QUADRANTS)), self.values.copy()
        for signs, square in excesses:
            index = QUADRANTS.index(signs)
            needed[index] = max(needed[index], self._loop.size_of(NORM, square))
        greatest, *smaller = sorted(set(values), reverse=True)
        for radius in smaller:
            if need := needed[own := self.values == radius].max():
                above = values[(values > radius) & (values >= need - _ROUNDING)].min(initial=greatest)
                values[own] = min(need + self._rooms[own].max(), above)
                self._rooms[own] *= _ROOM_GROWTH
        if (values != self.values).any():
            self.values = values
            return True
        self._room *= _ROOM_GROWTH
        self.values = np.where(self.values < greatest, self.values, self._longest + self._room)
        return self._room <= self._longest
