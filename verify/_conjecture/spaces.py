"""The problems that a search goes through, in numbered blocks that any worker can make by itself.

A journal stores results by the number of the block. So the problems of a block, and the names of a space's
fields, are part of the journal's format.
"""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from typing import ClassVar, NamedTuple

from .._model.errors import InputError
from .._model.problem import Problem

_RANGES = {
    "dimension": (1, 6),
    "points": (2, 100),
    "sets": (1, 20),
    "size": (1, 10**6),
    "count": (1, 10**10),
}
"""The least and the most for each setting. The most only guard against a search that could never end."""

DEFAULT_COUNT = 1000
"""Of random problems: a minute or two in the plane."""


class Sizes(NamedTuple):
    points: int
    sets: int
    size: int


def default_limits(dimension: int, *, exhaustive: bool) -> Sizes:
    """Large enough for a bounded cell, and smaller wherever a problem costs more or all must be tried."""
    if dimension in (1, 2):
        return Sizes(points=5, sets=1, size=3) if exhaustive else Sizes(points=6, sets=2, size=4)
    return Sizes(points=5, sets=1 if exhaustive else 2, size=2)


@dataclass(frozen=True)
class ProblemSpace(ABC):
    """Problems of up to `sets` sets of up to `points` points, with coordinates from 0 to `size`."""

    exhaustive: ClassVar[bool]

    dimension: int
    points: int
    sets: int
    size: int

    def __post_init__(self) -> None:
        settings = asdict(self)
        for key, (least, most) in _RANGES.items():
            value = settings.get(key, least)
            if type(value) is not int or not least <= value <= most:
                raise InputError(f"{key}: {value!r} is not a whole number from {least} to {most:,}")

    @property
    @abstractmethod
    def _candidates(self) -> int:
        """How many numbers there are that may stand for a problem."""

    @property
    @abstractmethod
    def _block_size(self) -> int:
        """How many of those numbers make one task."""

    @abstractmethod
    def _problem(self, number: int) -> Problem | None:
        """None if the number is passed over."""

    @property
    def blocks(self) -> int:
        return (self._candidates + self._block_size - 1) // self._block_size

    def block(self, index: int) -> list[Problem]:
        first = index * self._block_size
        numbers = range(first, min(first + self._block_size, self._candidates))
        return [problem for problem in map(self._problem, numbers) if problem is not None]
