"""Fits a `choice` to the errors of a record. It works in floats, since whatever it proposes is tried."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count, pairwise
from typing import Protocol

import numpy as np

from .._model.dynamics import Choice, Name, Side
from .._model.problem import Problem
from .._model.words import rounded
from .listed import SiteCells
from .record import UNLISTED, Array, Sites

NEGLIGIBLE = 1e-7
"""Of the gap between setpoints. The estimated errors are as far off."""
_NOISE_DIGITS, _FEW_STEPS = 2, 100
"""Noise is rounded up to so many digits, or to whole steps if it is no more than so many."""
_WIDER_NOISE = 1.5
"""In space the fit looks at each border alone, so noise may have to be this much wider."""


class Fit(Protocol):
    def add(self, sites: Array, last: Array, errors: Array) -> None:
        """Steps whose setpoints were freely chosen."""

    @property
    def misfit(self) -> tuple[float, float]:
        """The width of the noise that any rule needs so far, and that one without hysteresis needs."""

    def choices(self, step: Fraction | None) -> Iterator[Choice | Side | None]:
        """Those that may explain the steps, the plainest first. `step` is that of the rounding."""


def usual_gap(sites: Sites) -> float:
    """The median distance from a setpoint to the next in its set, on the axis where they differ most."""
    gaps = []
    for own in sites.of_set.values():
        points = np.array(sites.points[own.start : own.stop], dtype=float)
        sample = points[:: len(points) // 100 + 1] if len(points) > 1 else ()
        gaps += [np.partition(abs(points - point).max(axis=1), 1)[1] for point in sample]
    return float(np.median(gaps)) if gaps else 0.0


def _decimal(value: float) -> Fraction:
    return Fraction(f"{value:.9g}")


def _roundest(low: float, high: float, *, inside: bool = False) -> Fraction:
    """A number of few digits near the middle. Ends that cross are taken to meet."""
    least, most = _decimal(low), _decimal(high)
    if least >= most:
        return least
    units = (
        Fraction(10) ** power / parts
        for power in count(math.ceil(math.log10(most - least)) + 1, -1)
        for parts in (1, 2)
    )
    near = (round((least + most) / 2 / unit) * unit for unit in units)
    return next(c for c in near if least < c < most or (not inside and c in (least, most)))


def _outwards(size: float, step: Fraction | None) -> Fraction:
    if step and size <= _FEW_STEPS * step:
        return math.ceil(_decimal(size) / step) * step
    return Fraction(rounded(_decimal(size), up=True, digits=_NOISE_DIGITS))


class LineFit:
    """On a line every cell is an interval, so the extremes of z tell all.

    Border j lies between the sites j and j + 1, where these belong to one set.
    """

    def __init__(self, problem: Problem, sites: Sites, gap: float) -> None:
        self._sites, self._gap = sites, gap
        self._given = (problem.choice.thresholds if isinstance(problem.choice, Choice) else None) or {}
        self._levels = np.array(sites.points, dtype=float)[:, 0]
        self._borders = np.flatnonzero([one == other for one, other in pairwise(sites.names)])
        self._most = np.full((3, len(self._levels)), -math.inf)
        """The greatest z with which each site was chosen, stayed, and was left downwards."""
        self._least = -self._most
        """The least with which it was chosen, stayed, and was left upwards."""

    def add(self, sites: Array, last: Array, errors: Array) -> None:
        z, stays = errors[:, 0] + self._levels[sites], sites == last
        for extremes, extreme, leaves in (
            (self._most, np.maximum, sites < last),
            (self._least, np.minimum, (sites > last) & (last != UNLISTED)),
        ):
            extreme.at(extremes[0], sites, z)
            extreme.at(extremes[1], sites[stays], z[stays])
            extreme.at(extremes[2], last[leaves], z[leaves])

    def _ranges(self) -> tuple[Array, Array]:
        """For each border, where it may lie: without hysteresis, on the way up, and on the way down."""
        j, most, least = self._borders, self._most, self._least
        return np.array([most[0, j], most[1, j], most[2, j + 1]]), np.array(
            [least[0, j + 1], least[2, j], least[1, j + 1]]
        )

    @property
    def misfit(self) -> tuple[float, float]:
        lows, highs = self._ranges()
        plain, up, down = (lows - highs).max(axis=1, initial=0).tolist()
        return max(up, down), plain

    def _usual_borders(self) -> list[Fraction]:
        """The problem's thresholds, or else the middles."""
        points, names, firsts = self._sites.points, self._sites.names, self._sites.of_set
        return [
            self._given[names[j]][j - firsts[names[j]].start]
            if names[j] in self._given
            else (points[j][0] + points[j + 1][0]) / 2
            for j in self._borders.tolist()
        ]

    def _thresholds(self, lows: Array, highs: Array) -> dict[Name, tuple[Fraction, ...]]:
        """Inside its range, a threshold leaves no tie open."""
        found: dict[Name, tuple[Fraction, ...]] = {}
        lows, highs = (
            np.maximum(lows, self._levels[self._borders]),
            np.minimum(highs, self._levels[self._borders + 1]),
        )
        for j, usual, low, high in zip(
            self._borders.tolist(), self._usual_borders(), lows.tolist(), highs.tolist(), strict=True
        ):
            own = usual if low <= float(usual) <= high else _roundest(low, high, inside=True)
            found[self._sites.names[j]] = (*found.get(self._sites.names[j], ()), own)
        return found

    def _with_hysteresis(self, usual: Array) -> Iterator[Choice]:
        (_, up_low, down_low), (_, up_high, down_high) = self._ranges()
        for moves_borders, lows, highs in (
            (False, [up_low - usual, usual - down_high], [up_high - usual, usual - down_low]),
            (True, [(up_low - down_high) / 2], [(up_high - down_low) / 2]),
        ):
            low, high = float(np.max(lows, initial=0)), float(np.min(highs, initial=math.inf))
            if 0 < low <= high + NEGLIGIBLE * self._gap:
                h = _roundest(low, min(high, 2 * low))
                ends = (
                    np.maximum(up_low - float(h), down_low + float(h)),
                    np.minimum(up_high - float(h), down_high + float(h)),
                )
                yield Choice(self._thresholds(*ends) if moves_borders else self._given or None, hysteresis=h)
                return

    def choices(self, step: Fraction | None) -> Iterator[Choice | Side | None]:
        (lows, *_), (highs, *_) = self._ranges()
        usual, negligible = np.array(self._usual_borders(), dtype=float), NEGLIGIBLE * self._gap
        with_hysteresis, plain = self.misfit
        if plain <= negligible:
            yield from (None, "floor", "ceiling", Choice(self._thresholds(lows, highs)))
        elif with_hysteresis <= negligible:
            yield from self._with_hysteresis(usual)
        down, up = float(np.max(lows - usual, initial=0)), float(np.max(usual - highs, initial=0))
        if down + up > 0:
            yield Choice(self._given or None, ((-_outwards(down, step), _outwards(up, step)),))


class SpaceFit:
    """Noise that is alike on all axes: below zero, as where low bits are dropped, above it, or both."""

    _SIDES = ((-1, 0), (0, 1), (-1, 1))

    def __init__(self, nearest: SiteCells, dimension: int, gap: float) -> None:
        self._nearest, self._dimension, self._gap = nearest, dimension, gap
        self._sizes = np.zeros(len(self._SIDES))

    def add(self, sites: Array, last: Array, errors: Array) -> None:
        for found in self._nearest.excesses(sites, errors, np.full(len(sites), -NEGLIGIBLE * self._gap)):
            rising, falling = found.normals.clip(min=0).sum(axis=1), (-found.normals).clip(min=0).sum(axis=1)
            sizes = found.amounts / np.array([rising, falling, rising + falling])
            self._sizes = np.maximum(self._sizes, sizes.max(axis=1, initial=0))

    @property
    def _widths(self) -> list[float]:
        return [
            size * (high - low) for size, (low, high) in zip(self._sizes.tolist(), self._SIDES, strict=True)
        ]

    @property
    def misfit(self) -> tuple[float, float]:
        return min(self._widths), min(self._widths)

    def choices(self, step: Fraction | None) -> Iterator[Choice | Side | None]:
        best = int(np.argmin(self._widths))
        if not (size := float(self._sizes[best])):
            yield None
            return
        low, high = self._SIDES[best]
        for own in dict.fromkeys(_outwards(factor * size, step) for factor in (1, _WIDER_NOISE)):
            yield Choice(noise=((low * own, high * own),) * self._dimension)
