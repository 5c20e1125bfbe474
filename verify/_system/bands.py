"""A sum on a line that has too many setpoints or members for a cell each. Only its gaps matter.

A *band* is a stretch of setpoints among which no gap is wider than a given width. The outer cells are those
of a few bands, and the inner ones those of a few real gaps that are just as wide, so the two meet. The gaps
wider than a *grain* are found without the others, by closing those after each device.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from .._geometry.intervals import ORIGIN, Stretch, Stretches, gaps_of, merged, summed, widest_gap, width_of
from .._geometry.sums import MOST_STRETCHES, TOO_MANY_SUMS, combinations_of, stretches_of
from .._geometry.vectors import Number, rational, to_vector
from .._model.errors import InputError
from .._model.sets import Alternatives, Sum

_GAPS_KEPT = (2**10, 2**16)
"""While the grain is unknown, a partial sum keeps so many of its widest gaps; and on a second attempt."""
_MOST_WORK, _WORK_OF_A_CASE = 2**21, 32
"""Of the search through the members, in sums of two intervals."""
_MOST_BANDS = 128
"""Each has cells of its own."""
_BANDINGS_KEPT = 64


class Band(NamedTuple):
    low: Number
    high: Number
    width: Number


class Gap(NamedTuple):
    """A real one. A member without any has an empty one."""

    either: Alternatives
    hull: Stretch
    """Of its member."""
    ends: Stretch


class Banding(NamedTuple):
    bands: Sequence[Band]
    """Without `either` they lie apart. With it each member lies in one, and the wider ones are shorter."""
    gaps: Sequence[Gap]


class _OutOfWork(Exception):
    pass


def _hull(stretches: Stretches) -> Stretch:
    return stretches[0][0], stretches[-1][1]


def _devices(feasible: Sum) -> dict[int, list[Stretches]]:
    """The alternatives of each. Those without a choice come first, and then those with narrow gaps."""
    devices = [list(map(stretches_of, own)) for own in combinations_of(feasible).devices]
    return dict(sorted(enumerate(devices), key=lambda own: (len(own[1]) > 1, max(map(widest_gap, own[1])))))


def _coarsely(summands: Sequence[Stretches], most: int) -> tuple[Stretches, Number, Number]:
    """Their sum at a grain that keeps it short; that grain; and where a gap of that width may have gone."""
    total, grain, probe = ORIGIN, rational(0), rational(0)
    for own in summands:
        room = min(most, MOST_STRETCHES // len(own))
        if len(total) > room:
            gaps = gaps_of(total)
            grain = sorted(map(width_of, gaps))[-room]
            probe = next(low for low, high in gaps if high - low == grain) + grain / 2
            total = merged(total, grain)
        total, probe = summed(total, own, grain), probe + own[0][0]
    return total, grain, probe


def _widest_within(feasible: Sum, either: Alternatives, core: Stretch) -> tuple[Stretches, Gap]:
    """A member with its widest gap that lies within the core, and with that gap's width as the grain."""
    chosen = dict(zip(feasible.varying, either, strict=True))
    summands = sorted((own[chosen.get(i, 0)] for i, own in _devices(feasible).items()), key=widest_gap)
    for most in _GAPS_KEPT:
        total, grain, probe = _coarsely(summands, most)
        gaps = [(low, high) for low, high in gaps_of(total) if core[0] <= low and high <= core[1]]
        if grain and not gaps:  # a closed one will do, if it is real and as wide as the grain
            exact = combinations_of(feasible).member(either).line
            near = (pairwise(exact.around(place)) for place in (probe, sum(core) / 2 + grain / 3))
            gaps = [(low, high) for own in near for low, high in own if core[0] <= low and high <= core[1]]
        widest = max(gaps, key=width_of, default=(total[0][0], total[0][0]))
        if width_of(widest) >= grain:
            return merged(total, width_of(widest)), Gap(either, _hull(total), widest)
    raise InputError(TOO_MANY_SUMS)


def _records(gaps: Sequence[Stretch]) -> Iterator[Stretch]:
    widest = 0
    for gap in gaps:
        if width_of(gap) > widest:
            widest = width_of(gap)
            yield gap


@lru_cache(maxsize=_BANDINGS_KEPT)
def around_requests(feasible: Sum, core: Stretch) -> Banding:
    """Without `either`, where z takes every value of the core, and perhaps some on either side.

    Going outward, a gap matters only if it is wider than all before it. Those gaps lie between the bands.
    """
    total, widest = _widest_within(feasible, (), core)
    below = [gap for gap in reversed(gaps_of(total)) if gap[0] < core[0]]
    above = [gap for gap in gaps_of(total) if gap[1] > core[1]]
    kept = sorted({*_records(below), *_records(above)})
    ends = [total[0][0], *(end for gap in kept for end in gap), total[-1][1]]
    bands = []
    for low, high in zip(ends[::2], ends[1::2], strict=True):
        own = [stretch for stretch in total if low <= stretch[0] <= high]
        bands.append(Band(low, high, max(width_of(widest.ends), widest_gap(own))))
    return Banding(bands, [widest, *(widest._replace(ends=gap) for gap in kept)])


class _MemberSearch:
    """Branch and bound, for the members that reach farthest either way among those with a gap so wide."""

    def __init__(self, feasible: Sum, *, by_place: bool) -> None:
        self._feasible, self._by_place, self._work = feasible, by_place, 0
        self._devices = _devices(feasible)
        self._indices, self._options = list(self._devices), list(self._devices.values())
        (low,), (high,) = map(to_vector, feasible.box)
        self._hull = low, high
        outermost = dict.fromkeys(feasible.extreme_members[:2])
        self._found = [_widest_within(feasible, either, self._hull)[1] for either in outermost]

    def _allowed(self, low: Number, high: Number) -> Number:
        """The width of gap that the members found so far account for, in one that lies between these."""
        widths = [(gap.hull, width_of(gap.ends)) for gap in self._found]
        if not self._by_place:
            return max(width for _, width in widths)
        return min(
            max(width for hull, width in widths if hull[0] <= low),
            max(width for hull, width in widths if hull[1] >= high),
        )

    def _summed(self, total: Stretches, own: Stretches, grain: Number) -> Stretches:
        if len(total) * len(own) > MOST_STRETCHES:
            raise InputError(TOO_MANY_SUMS)
        self._work += len(total) * len(own) + _WORK_OF_A_CASE
        if self._work > _MOST_WORK:
            raise _OutOfWork
        return summed(total, own, grain)

    def _explore(self, start: Stretches, first: int, choices: Sequence[Sequence[int]]) -> None:
        """The members that have one of these alternatives for each device from the first on."""
        rests = [(rational(0), rational(0), rational(0))]
        for options, indices in reversed(list(zip(self._options[first:], choices, strict=True))):
            (low, high, gap), own = rests[0], [options[index] for index in indices]
            lows, highs = zip(*map(_hull, own), strict=True)
            rests.insert(0, (low + min(lows), high + max(highs), max(gap, *map(widest_gap, own))))
        waiting, seen = [(start, tuple[int, ...]())], set()
        while waiting:
            total, taken = waiting.pop()
            (low, high), (least, greatest, gap) = _hull(total), rests[len(taken)]
            grain = self._allowed(low + least, high + greatest)
            total = merged(total, grain)
            # An interval shortens each gap of what is added to it by its own length.
            if (len(total) == 1 and gap - (high - low) <= grain) or (len(taken), *total) in seen:
                continue
            seen.add((len(taken), *total))
            if len(taken) == len(choices):
                chosen = dict(zip(self._indices[first:], taken, strict=True))
                either = tuple(chosen.get(device, 0) for device in self._feasible.varying)
                self._found = self._front(Gap(either, (low, high), max(gaps_of(total), key=width_of)))
                if self._by_place and len(self._found) > _MOST_BANDS:
                    raise _OutOfWork
                continue
            options = self._options[first + len(taken)]
            waiting += [(self._summed(total, options[i], grain), (*taken, i)) for i in choices[len(taken)]]

    def _front(self, *more: Gap) -> list[Gap]:
        """From the widest down, those whose members reach beyond all before."""
        front: list[Gap] = []
        for gap in sorted([*more, *self._found], key=lambda gap: (-width_of(gap.ends), -width_of(gap.hull))):
            if all(gap.hull[0] < own.hull[0] for own in front) or all(
                gap.hull[1] > own.hull[1] for own in front
            ):
                front.append(gap)
        return front

    def _guesses(self, options: Sequence[Sequence[Stretches]]) -> Iterator[list[list[int]]]:
        """A gap of one device stays wide if the others have short alternatives: high ones, or low ones."""
        for sign in (-1, 1):
            hulls = [[(width_of(_hull(own)), sign * own[0][0]) for own in each] for each in options]
            shortest = [[each.index(min(each))] for each in hulls]
            yield shortest
            for place, each in reversed(list(enumerate(options))):
                yield [*shortest[:place], list(range(len(each))), *shortest[place + 1 :]]

    def banding(self) -> Banding:
        start, first = ORIGIN, sum(len(options) == 1 for options in self._options)
        for (own,) in self._options[:first]:
            start = self._summed(start, own, self._allowed(*self._hull))
        varying = self._options[first:]
        for choices in (*self._guesses(varying), [list(range(len(options))) for options in varying]):
            self._explore(start, first, choices)
        front = self._front()
        if not self._by_place:
            return Banding([Band(*self._hull, width_of(front[0].ends))], front[:1])
        bands = {}
        for count, gap in enumerate(front, 1):
            lows, highs = zip(*(own.hull for own in front[:count]), strict=True)
            bands[width_of(gap.ends)] = Band(min(lows), max(highs), width_of(gap.ends))
        return Banding(list(bands.values()), front)


@lru_cache(maxsize=_BANDINGS_KEPT)
def over_members(feasible: Sum, *, by_place: bool) -> Banding:
    """With `either`. Unless it matters where a member lies, or that is too much work, one band holds all."""
    try:
        return _MemberSearch(feasible, by_place=by_place).banding()
    except _OutOfWork:
        if by_place:
            return over_members(feasible, by_place=False)
    raise InputError(
        f"sum: the widest gap among its members was not found within {_MOST_WORK:,} sums, which is the "
        "limit; give fewer devices an 'either', or round their setpoints so that sums coincide"
    )
