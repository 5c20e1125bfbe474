"""Looks for changes of keys under which the whole record conforms.

Hundreds of loops race through the record, and the one that needs the least noise so far always goes next.
So a wrong one stops at about its first deviation. One that gets to the end is given the choices that fit its
errors. All that is steered by floats: a suggestion is read as a problem file is, and tried exactly.
"""

import heapq
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import islice
from operator import or_
from typing import Any

import numpy as np

from .._formats.problems import problem_from
from .._model.dynamics import Choice
from .._model.errors import InputError
from .._model.exact import Point
from .._model.kernels import name_of
from .candidates import Candidates, Change, changed
from .examiner import FEWEST_BITS, Examiner, first_miss, is_listed
from .findings import Breach, Hypothesis
from .fitting import NEGLIGIBLE, Fit, LineFit, SpaceFit, usual_gap
from .regions import in_floats
from .replay import ErrorReplay
from .sequence import NO_SET, Recollection, breaches_of_requests
from .starts import usual_start
from .tally import Tally

_MOST_SUGGESTIONS = 5
_EFFORT = 1_200_000
"""Coordinates to replay in the race. The first loop and the leader at the end go on as long as they last."""
_EFFORT_FOR_MORE = 400_000
"""What is left once a suggestion needs no noise."""
_EFFORT_OF_A_TURN = 500
_SOLID_STEP = 30
"""A step in a set that is no list of points takes as long as so many coordinates."""
_FIRST_TURN = 128
"""Steps."""
_MOST_STARTS = 40
_WIDEST_NOISE, _WIDEST_ADDED_NOISE = 0.7, 0.3
"""Of the gap between setpoints: alone, and with another loop. Wider noise explains nearly any choice."""
_CLEARLY_LESS = 0.5
"""Another loop is worth suggesting with noise only if it needs this share of the noise so far."""
_NOISE_MARGIN = 1.2
"""Noise is rounded up when it is written down."""
_DEFAULTS: dict[str, Any] = {"headroom": "0", "carry": "1", "clamp": {}, "dwell": 1, "choice": "nearest"}


def _for_all_sets(by_set: Mapping[str, Any], count: int) -> Any:
    """A table whose entries are all alike is written as one."""
    first, *others = by_set.values()
    return first if len(by_set) == count and all(other == first for other in others) else by_set


def _keys(hypothesis: Hypothesis, change: Change) -> dict[str, Any]:
    """As a user would write them."""
    problem, serpentine = changed(hypothesis, change)
    old, new, count = hypothesis.problem.to_json(), problem.to_json(), len(problem.sets)
    keys: dict[str, Any] = {
        key: new.get(key, _DEFAULTS.get(key)) for key in {**new, **old} if new.get(key) != old.get(key)
    }
    if problem.kernel and "kernel" in keys:
        keys["kernel"] = name_of(problem.kernel)
    if problem.rounding and "rounding" in keys:
        table = {key: value for key, value in keys["rounding"].items() if value not in ("1", "sum")}
        keys["rounding"] = table if len(table) > 1 else table["mode"]
    if problem.dwell and "dwell" in keys:
        steps = {name: row[0] if len(set(row)) == 1 else row for name, row in keys["dwell"].items()}
        keys["dwell"] = _for_all_sets(steps, count)
    if problem.requests and "requests" in keys:
        keys["requests"] = _for_all_sets(keys["requests"], count)
    if isinstance(keys.get("choice"), dict) and "thresholds" in keys["choice"]:
        keys["choice"]["thresholds"] = _for_all_sets(keys["choice"]["thresholds"], count)
    return keys | ({"serpentine": serpentine} if serpentine != hypothesis.serpentine else {})


def _noise_of(change: Change) -> Fraction:
    noise = change["choice"].noise if isinstance(change.get("choice"), Choice) else None
    return max((high - low for low, high in noise or ()), default=Fraction(0))


class _Racer:
    """One loop on its way through the record."""

    def __init__(
        self, examiner: Examiner, hypothesis: Hypothesis, start: Point, first: int, gap: float
    ) -> None:
        problem, record = hypothesis.problem, examiner.record
        self._examiner, self._hypothesis, self.gap = examiner, hypothesis, gap
        self._first = self.position = first
        self._replay = ErrorReplay(hypothesis, record, start, FEWEST_BITS, encloses=False)
        self._recollection = Recollection(problem, record.sites)
        self.fit: Fit = (
            LineFit(problem, record.sites, gap)
            if problem.dimension == 1
            else SpaceFit(examiner.cells(replace(problem, choice=None)), problem.dimension, gap)
        )
        self.keeps_choice = True
        """Whether the problem's own has explained every step so far."""

    def advance(self) -> None:
        problem, serpentine = self._hypothesis
        length = max(self.position - self._first, _FIRST_TURN)
        excerpt = self._examiner.record.excerpt(self.position, length, serpentine=serpentine)
        errors, recalled = self._replay.errors(excerpt), self._recollection.of(excerpt)
        free = ~recalled.is_held
        sites, last, floats = (
            excerpt.sites[free],
            recalled.last[free],
            in_floats(errors.low[free], errors.scale),
        )
        self.fit.add(sites, last, floats)
        if self.keeps_choice:
            cells, margins = self._examiner.cells(problem), np.full(len(sites), -NEGLIGIBLE * self.gap)
            excesses = cells.excesses(cells.numbers(sites, last), floats, margins)
            self.keeps_choice = not any(len(found.points) for found in excesses)
        self.position = excerpt.stop
        self._examiner.work += excerpt.requests.size + _EFFORT_OF_A_TURN

    @property
    def misfit(self) -> tuple[float, float]:
        """As that of its fit."""
        least, plain = (0 if self.keeps_choice or c <= NEGLIGIBLE * self.gap else c for c in self.fit.misfit)
        return least, plain


class Suggester:
    def __init__(self, examiner: Examiner, hypothesis: Hypothesis, tally: Tally) -> None:
        self._examiner, self._hypothesis, self._record = examiner, hypothesis, examiner.record
        self._breaches, self._reach = reduce(or_, tally.kinds), tally.reach
        self._found: list[tuple[Fraction, dict[str, Any]]] = []
        """Each with the width of the noise that it brings."""
        self._price = 1 if is_listed(hypothesis.problem) else _SOLID_STEP
        self._limit = examiner.work + _EFFORT // self._price
        self._noise_share, self.tried_all = _WIDEST_NOISE, True

    def _goes_on(self) -> bool:
        self.tried_all &= self._examiner.work < self._limit and len(self._found) < _MOST_SUGGESTIONS
        return self.tried_all

    def _adds_to_one_found(self, keys: Mapping[str, Any]) -> bool:
        """A short record has many explanations. Those that change more keys than one needs tell nothing."""
        return any(
            found.items() <= keys.items() or (not noise and found.keys() < keys.keys())
            for noise, found in self._found
        )

    def _try(self, change: Change) -> bool:
        """Whether the record conforms under it, or under a plainer change."""
        keys = _keys(self._hypothesis, change)
        if not keys or self._adds_to_one_found(keys):
            return bool(keys)
        written = self._hypothesis.problem.to_json() | keys
        serpentine = written.pop("serpentine", self._hypothesis.serpentine)
        try:
            tried = Hypothesis(problem_from({k: v for k, v in written.items() if v is not None}), serpentine)
            if self._examiner.decided(tried, self._examiner.start(tried, _MOST_STARTS), first_miss):
                return False
        except InputError:  # the keys cannot be combined, or the record cannot decide
            return False
        self._found.append((_noise_of(change), keys))
        if not _noise_of(change):
            self._limit = min(self._limit, self._examiner.work + _EFFORT_FOR_MORE // self._price)
        return True

    def _allows_requests(self, change: Change) -> bool:
        if not change:
            return True
        problem, before = changed(self._hypothesis, change).problem, NO_SET
        if problem.requests and any(feasible.has_members for feasible in problem.sets.values()):
            return False
        for page in self._record.excerpts():
            if (
                breaches_of_requests(problem, self._examiner.rules(problem), page, before) & ~Breach.GRID
            ).any():
                return False
            before = int(page.sets[-1])
        return True

    def _try_a_start(self, change: Change, wide: Change) -> None:
        if wide and not self._hypothesis.problem.kernel and self._breaches & Breach.CHOICE:
            with suppress(InputError):
                start = self._examiner.start(changed(self._hypothesis, change | wide), _MOST_STARTS)
                self._try(change | wide | {"initial": ((start,),)})

    def _first_with_error(self) -> int:
        """A flat margin at the top of a picture tells no two loops apart. Whole pairs of rows are skipped."""
        for page in self._record.excerpts():
            for row in np.flatnonzero((page.requests != page.setpoints).any(axis=1))[:1].tolist():
                return int(page.start + row - (page.start + row) % (2 * (self._record.width or 1)))
        return 0

    def _try_choices(self, loop: Change, racer: _Racer) -> None:
        most_noise = _NOISE_MARGIN * self._most_noise(racer.gap)
        if racer.keeps_choice and self._try(loop):
            return
        rounding = changed(self._hypothesis, loop).problem.rounding
        for choice in racer.fit.choices(rounding.step if rounding else None):
            if _noise_of({"choice": choice}) > most_noise:
                return
            is_last = not isinstance(choice, Choice) or choice.noise  # what follows is only looser
            if self._try(loop | {"choice": choice}) and (is_last or self._examiner.work >= self._limit):
                return

    def _finish(self, loop: Change, racer: _Racer) -> None:
        while racer.position < self._record.steps and racer.misfit[0] <= self._most_noise(racer.gap):
            racer.advance()
        if racer.misfit[0] <= self._most_noise(racer.gap):
            self._try_choices(loop, racer)

    def _most_noise(self, gap: float) -> float:
        return min([self._noise_share * gap, *(_CLEARLY_LESS * float(noise) for noise, _ in self._found)])

    def _race(self, least: Change, others: list[Change]) -> None:
        """The first loop runs alone, since to change nothing else is the plainest explanation."""
        record, gap = self._record, usual_gap(self._record.sites)
        start = usual_start(self._hypothesis.problem, record.excerpt(0, 1).request(0))
        first = self._first_with_error() if record.width else 0

        def entered(loop: Change) -> _Racer:
            return _Racer(self._examiner, changed(self._hypothesis, loop), start, first, gap)

        self._finish(least, entered(least))
        self._noise_share = _WIDEST_ADDED_NOISE
        self._renew_effort()
        racers: dict[int, _Racer] = {}
        queue = sorted((0.0, 0.0, len(loop), place) for place, loop in enumerate(others))
        while queue and queue[0][0] <= self._most_noise(gap) and self._goes_on():
            *_, place = heapq.heappop(queue)
            loop, racer = others[place], racers.pop(place, None)
            if racer and racer.position == record.steps:
                self._try_choices(loop, racer)
            elif not any(not noise and keys.keys() < loop.keys() for noise, keys in self._found):
                racer = racer or entered(loop)
                racer.advance()
                if racer.misfit[0] <= self._most_noise(gap):
                    racers[place] = racer
                    heapq.heappush(queue, (*racer.misfit, len(loop) + (not racer.keeps_choice), place))
        if racers and not self.tried_all and all(noise for noise, _ in self._found):
            leader = min(racers, key=lambda place: (racers[place].misfit[0] > 0, -racers[place].position))
            if not (self._found and racers[leader].misfit[0]):
                self._finish(others[leader], racers[leader])

    def _renew_effort(self) -> None:
        effort = _EFFORT if all(noise for noise, _ in self._found) else _EFFORT_FOR_MORE
        self._limit = self._examiner.work + effort // self._price

    def suggestions(self) -> tuple[dict[str, Any], ...]:
        """Those with the least noise come first, and then those with the fewest keys."""
        if self._breaches & Breach.SETPOINT:
            return ()
        candidates = Candidates(self._hypothesis, self._record, self._breaches, self._reach)
        needs = list(islice(filter(self._allows_requests, candidates.for_requests()), 1))
        problem = self._hypothesis.problem
        # A request that some member takes can seem not to fit just because the replayed error is wrong.
        if self._breaches & Breach.REQUEST and self._allows_requests({"prediction": problem.prediction}):
            needs.append({})
        if not needs:
            return ()
        loops = [needed | loop for loop in candidates.loops() for needed in needs]
        if is_listed(problem):
            # Floats that overflow end a racer, or the race.
            with np.errstate(all="ignore"), suppress(OverflowError):
                self._race(loops[0], loops[1:])
        else:
            self._try(loops[0])
            self._renew_effort()
            for loop in loops[1:]:
                if self._goes_on():
                    self._try(loop)
        self._try_a_start(loops[0], candidates.wide_start())
        return tuple(keys for _, keys in sorted(self._found, key=lambda found: (found[0], len(found[1]))))
