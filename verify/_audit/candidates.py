"""The other keys that a real device is likely to have. Each change maps fields of a problem to values."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import floor, lcm, log2, log10
from typing import Any, get_args

import numpy as np

from .._model.dynamics import Box, Clamp, Matrix, Name, Rounding, RoundingMode
from .._model.exact import Vertices
from .._model.kernels import KERNELS
from .._model.sets import Points, Polytope, Sum, Union
from .examiner import is_listed
from .findings import Breach, Hypothesis
from .holds import shortest_stays
from .record import DeviceRecord
from .sequence import NO_SET, Recollection, set_pairs

Change = dict[str, Any]
"""Besides the fields it may have `serpentine`."""

_FULL = Fraction(255)
_CARRIES = [1 - Fraction(1, parts) for parts in (2, 3, 4, 5, 8, 10, 16, 20, 32, 50, 64, 100, 128, 256, 1000)]
_FINER_STEPS = (16, 256, 257)
"""Parts of a unit in fixed point. Go's image/draw widens 8 bits to 16 by the factor 257."""
_LUMA_WEIGHTS = ((299, 587, 114), (30, 59, 11), (2126, 7152, 722), (3, 6, 1), (2, 4, 3), (3, 4, 2))
_MOST_WEIGHTED = 32
"""Colours. Each metric needs cells of its own, which take seconds for a large palette."""
_ROUND_FIGURES = (10, 12, 15, 20, 25, 30, 40, 50, 60, 75, 80)
_DECADES, _OCTAVES, _MOST_WHOLE_LIMITS = 3, 8, 64
"""How far below the largest error a clamp on it is looked for."""
_MOST_BOXED_AXES = 8
_LONGEST_DWELL = 10**9


def changed(hypothesis: Hypothesis, change: Change) -> Hypothesis:
    fields = {key: value for key, value in change.items() if key != "serpentine"}
    return Hypothesis(replace(hypothesis.problem, **fields), change.get("serpentine", hypothesis.serpentine))


def _extent(points: list[Any]) -> Box:
    return tuple((min(axis), max(axis)) for axis in zip(*points, strict=True))


def _diagonal(weights: tuple[int, ...]) -> Matrix:
    return tuple(tuple(Fraction(w * (i == j)) for j in range(len(weights))) for i, w in enumerate(weights))


class Candidates:
    def __init__(
        self, hypothesis: Hypothesis, record: DeviceRecord, breaches: Breach, reach: Fraction
    ) -> None:
        """`reach` is the largest error before the first deviation. No wider clamp can have caused that."""
        (self._problem, self._serpentine), self._record = hypothesis, record
        self._breaches, self._reach = breaches, reach
        corners = [point for feasible in self._problem.sets.values() for point in feasible.summary.extremes]
        self._of_setpoints = _extent(corners) if corners else None
        for page in record.excerpts():
            ends = page.requests.min(axis=0).tolist(), page.requests.max(axis=0).tolist()
            corners += [tuple(Fraction(c, page.denominator) for c in end) for end in ends]
        self._of_all = _extent(corners)
        if record.width and all(low >= 0 and 1 < high <= _FULL for low, high in self._of_all):
            self._of_all = ((Fraction(0), _FULL),) * self._problem.dimension

    def _transitions(self) -> Change:
        names, before = list(self._problem.sets), NO_SET
        following = {name: dict.fromkeys(self._problem.successors(name)) for name in names}
        for page in self._record.excerpts():
            for one, other in sorted(set(set_pairs(page, before))):
                if one != NO_SET:
                    following[names[one]][names[other]] = None
            before = int(page.sets[-1])
        return {"transitions": {name: tuple(row) for name, row in following.items()}}

    def for_requests(self) -> Iterator[Change]:
        """Those that may allow the record's requests and order of sets, the mildest first."""
        problem, order = self._problem, self._transitions() if self._breaches & Breach.TRANSITION else {}
        if not self._breaches & Breach.REQUEST:
            yield order
            return
        if not problem.kernel and not problem.initial_is_state:
            yield order | {"prediction": "perfect" if problem.persistent else "persistent"}
        if problem.headroom:
            order |= {"headroom": Fraction(0)}
            yield order
        if problem.dimension <= _MOST_BOXED_AXES:
            corners = tuple(dict.fromkeys(product(*self._of_all)))
            yield order | {"requests": dict.fromkeys(problem.sets, corners)}

    def wide_start(self) -> Change:
        """For a log that begins while the device runs."""
        widths = [high - low + self._reach for low, high in self._of_all]
        corners = tuple(dict.fromkeys(product(*((-width, width) for width in widths))))
        return {"initial": (corners,), "initial_is_state": False} if len(widths) <= 3 else {}

    def _shortest_stays(self) -> dict[tuple[Name, Vertices], int]:
        """As `shortest_stays` gives them, but for many steps at once where all setpoints are listed."""
        problem, sites = self._problem, self._record.sites
        if not is_listed(problem):
            return shortest_stays(problem, self._record)
        endless = {name: (_LONGEST_DWELL,) * own.size for name, own in problem.sets.items()}
        recollection = Recollection(replace(problem, dwell=endless), sites)
        shortest, last_switch = np.full(len(sites.points), _LONGEST_DWELL), 0
        for page in self._record.excerpts():
            recalled = recollection.of(page)
            rows = np.flatnonzero(recalled.switches)
            switches, ends_hold = np.append(last_switch, page.start + rows), recalled.is_held[rows]
            np.minimum.at(shortest, recalled.last[rows][ends_hold], np.diff(switches)[ends_hold])
            last_switch = int(switches[-1])
        stays = zip(sites.names, sites.points, shortest.tolist(), strict=True)
        return {(name, (y,)): steps for name, y, steps in stays if steps < _LONGEST_DWELL}

    def _dwells(self) -> list[Any]:
        """The longest holds that the record keeps, alike for all parts or not. They excuse the most."""
        problem, sets = self._problem, self._problem.sets.values()
        can_hold = all(isinstance(own, Points | Polytope | Union) for own in sets) and not problem.kernel
        if not can_hold or all(isinstance(own, Polytope) for own in sets):
            return [problem.dwell]
        stays = self._shortest_stays()
        least = min(stays.values(), default=self._record.steps)
        each = {
            name: tuple(stays.get((name, piece), least) for piece in own.pieces)
            for name, own in problem.sets.items()
        }
        alike = {name: (least,) * len(row) for name, row in each.items()} if least > 1 else None
        own = [] if self._breaches & Breach.HOLD else [problem.dwell]
        return [*own, alike, *[each] * (max(stays.values(), default=least) > least)]

    def _roundings(self, *, finer: bool) -> list[Rounding | None]:
        problem, record = self._problem, self._record
        own = [] if self._breaches & Breach.GRID else [problem.rounding]
        if not all(isinstance(own, Points | Sum) and own.is_listed for own in problem.sets.values()):
            return own
        unit = Fraction(1, lcm(record.denominator, record.sites.denominator))
        steps = [unit / parts for parts in _FINER_STEPS] if finer else [*(r.step for r in own if r), unit]
        modes = ("zero", "floor") if finer else get_args(RoundingMode)
        options: Any = product(steps, ("sum", "tap") if record.width else ("sum",), modes)
        return list(
            dict.fromkeys([*own, None, *(Rounding(mode, step, each) for step, each, mode in options)])
        )

    def _input_clamps(self) -> list[Clamp | None]:
        own = self._problem.clamp
        boxes = [self._of_all] if self._record.width else [self._of_setpoints or self._of_all, self._of_all]
        return list(dict.fromkeys([own, None, *(Clamp(own.error if own else None, box) for box in boxes)]))

    def _error_clamps(self) -> Iterator[Clamp]:
        if not (reach := self._reach):
            return
        decade, octave = floor(log10(reach)), floor(log2(reach))
        powers = [Fraction(2) ** (octave - below) for below in range(_OCTAVES)]
        limits = {
            n * Fraction(10) ** (decade - 1 - below) for n in _ROUND_FIGURES for below in range(_DECADES)
        }
        limits |= {*powers, *(power - 1 for power in powers if power > 1)}
        limits |= {Fraction(n) for n in range(1, _MOST_WHOLE_LIMITS)}
        limits |= {(high - low) * Fraction(n, 2) for low, high in self._of_all for n in range(1, 9)}
        ranges = [(-limit, limit) for limit in sorted(limits, reverse=True) if 0 < limit < reach]
        ranges += [(-power, power - 1) for power in powers if power > 1]  # a register that saturates
        own = self._problem.clamp
        yield from (Clamp((ends,) * self._problem.dimension, own.input if own else None) for ends in ranges)

    def _spreads(self) -> list[Change]:
        """The problem's own comes first."""
        problem = self._problem
        if self._record.width:
            kernels = dict.fromkeys([problem.kernel, *KERNELS.values()])
            return [{"kernel": kernel} for kernel in kernels]
        carries = [] if problem.kernel else [Fraction(1), *_CARRIES]
        return [{"carry": carry} for carry in dict.fromkeys([problem.carry, *carries])]

    def _all_loops(self) -> Iterator[Change]:
        problem, is_image = self._problem, bool(self._record.width)
        dwells, spreads, roundings = self._dwells(), self._spreads(), self._roundings(finer=False)
        kept = {"dwell": dwells[0], "rounding": roundings[0]}
        yield from (kept | {"dwell": dwell} for dwell in dwells)
        scans = [self._serpentine, not self._serpentine][: 1 + (is_image and is_listed(problem))]
        for spread, serpentine, clamp in product(spreads, scans, self._input_clamps()):
            loop = kept | spread | {"serpentine": serpentine, "clamp": clamp}
            finer = self._roundings(finer=True) if spread == spreads[0] else []
            rounds = is_image or problem.kernel or spread["carry"] < 1
            yield from (
                loop | {"rounding": own} for own in ([*roundings, *finer] if rounds else roundings[:1])
            )
        if problem.dimension > 1:
            is_colour = (
                is_image and problem.dimension == 3 and len(self._record.sites.points) <= _MOST_WEIGHTED
            )
            weighted = map(_diagonal, _LUMA_WEIGHTS) if is_colour else ()
            yield from (kept | {"metric": metric} for metric in (None, *weighted))
        yield from (kept | {"clamp": clamp} for clamp in self._error_clamps())

    def loops(self) -> list[Change]:
        """Changes of all but the choice. The first is the least that the requests and the holds demand."""
        own = vars(self._problem) | {"serpentine": self._serpentine}
        changes = (
            {key: value for key, value in loop.items() if value != own[key]} for loop in self._all_loops()
        )
        return list({repr(sorted(change.items())): change for change in changes}.values())
