"""What a pass over a record is asked, and what it finds."""

from collections.abc import Callable
from enum import IntFlag, auto
from fractions import Fraction
from typing import NamedTuple

from .._geometry.vectors import Number, Vector, rational, to_fraction
from .._model.exact import Point, Vertices
from .._model.problem import Problem
from .record import Array, Excerpt


class Hypothesis(NamedTuple):
    problem: Problem
    serpentine: bool


class Breach(IntFlag):
    """Of a step that has several, the first gives the reason."""

    TRANSITION = auto()
    REQUEST = auto()
    GRID = auto()
    SETPOINT = auto()
    HOLD = auto()
    CHOICE = auto()
    """The only one that depends on the error."""


NO_BREACH, ANY_BREACH = Breach(0), ~Breach(0)


class TooCoarse(Exception):
    """An enclosure of the error holds values that obey the problem, and values that do not."""


class Enclosed(NamedTuple):
    """A point in each row, between low / scale and high / scale."""

    low: Array
    high: Array
    scale: int
    is_strict: bool = False
    """Whether a value is at neither end, wherever the two differ."""

    def ends(self, row: int) -> tuple[Point, Point]:
        low, high = (tuple(map(self.unscaled, end[row].tolist())) for end in (self.low, self.high))
        return low, high

    def unscaled(self, value: Number) -> Fraction:
        return to_fraction(rational(value, self.scale))


class Findings(NamedTuple):
    excerpt: Excerpt
    breaches: Array
    errors: Enclosed
    """After each step."""
    allowed: Callable[[int], Vertices]
    """The setpoints that the step in this row could have implemented."""
    excess: Callable[[int], tuple[Vector, Number]] | None = None
    """For a wrong choice: a direction a, and how far a·z must fall at the least. None for solid sets."""
    moves: Array | None = None
    """The squares of the distances by which setpoints were taken to be rounded."""
