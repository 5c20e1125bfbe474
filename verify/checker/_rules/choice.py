"""Which setpoint a list of points gives for z: the key `choice`.

For each setpoint y, the errors z − y with which it may be chosen are a convex cell, as they are for the
nearest. So the rules that need only convex moves hold as they stand.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import Literal, NamedTuple

from .polyhedra import Number, Point, Polyhedron, Row, at_most, facets, ray_of, ray_sum, scale


class Choice(NamedTuple):
    """Of one set. All but `noise` are for a line."""

    side: Literal["floor", "ceiling"] | None = None
    thresholds: Point | None = None
    """Between the setpoints in rising order. None stands for the middles."""
    noise: Sequence[Point] = ()
    """A pair (low, high) for each axis."""
    hysteresis: Number = 0

    def borders(self, sites: Sequence[Number]) -> Point:
        """Where one setpoint gives way to the next, without noise or hysteresis."""
        if self.side:
            return tuple(sites[1:] if self.side == "floor" else sites[:-1])
        return self.thresholds or tuple(Fraction(a + b, 2) for a, b in pairwise(sites))


class Interval(NamedTuple):
    """The errors with which a setpoint on a line may be chosen."""

    rows: list[Row]
    open_end: Row | None
    """One of the rows, if the errors on it are left out."""


Last = Point | Literal["any"] | None
"""The setpoint that hysteresis starts from. "any" asks for cells that hold those of every one."""


class LineCells:
    """Of the setpoints of one set on a line."""

    def __init__(self, choice: Choice, setpoints: Iterable[Point]) -> None:
        rising = sorted(set(setpoints))
        self.places = {setpoint: index for index, setpoint in enumerate(rising)}
        self._choice, self._borders = choice, choice.borders([site for (site,) in rising])

    def interval(self, setpoint: Point, last: Last) -> Interval:
        """Its ends are those of z + d, for some d of the noise."""
        choice, borders, h = self._choice, self._borders, self._choice.hysteresis
        least_noise, greatest_noise = choice.noise[0] if choice.noise else (0, 0)
        (site,), index = setpoint, self.places[setpoint]
        stays = self.places[last] if isinstance(last, tuple) else None
        lows, highs = list(borders[index - 1 : index] if index else ()), list(borders[index : index + 1])
        if last == "any" or index == stays:
            lows, highs = [low - h for low in lows], [high + h for high in highs]
        elif stays is not None and index > stays:
            lows.append(borders[stays] + h)
        elif stays is not None:
            highs.append(borders[stays - 1] - h)
        if lows and highs and max(lows) > min(highs):  # noise must not widen what is empty
            return Interval([(-1, 0)], None)
        below = [at_most((-1,), site + greatest_noise - max(lows))] if lows else []
        above = [at_most((1,), min(highs) - least_noise - site)] if highs else []
        open_ends = {"floor": above, "ceiling": below, None: []}[choice.side]
        return Interval(below + above, open_ends[0] if open_ends else None)


def with_noise(cell: Sequence[Row], noise: Sequence[Point]) -> list[Row]:
    """The errors e for which e + d is in the cell, for some d of the box."""
    shifts = [ray_of(scale(-1, corner)) for corner in product(*noise)]
    generators = Polyhedron(len(noise), cell).generators
    corners = [ray_sum(ray, shift) for ray in generators if ray[0] for shift in shifts]
    return facets([*corners, *(ray for ray in generators if not ray[0])])
