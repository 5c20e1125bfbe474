"""Decides which tool to use next, and keeps the best that is known. No step depends on the clock."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass

from .._geometry.unions import covered
from .._geometry.vectors import Number, rational
from .._model.problem import Name, Problem
from .._system.dynamics import Device
from .._system.system import systems_of
from .._system.translations import images
from .inner.components import Enclosures, Stage, inputs, stages
from .inner.facts import Source
from .inner.nonconvex import UnionGrowth
from .search import Search
from .witness.peaks import Axis, Errors, Peak, peak_from

_RESOLUTIONS = (1, 2, 4, 8, 16)
_MOST_MOVES = 100
_MOST_REFINEMENTS = 40
_MOST_CHASES = 4
_HAIR, _CLOSE, _HALF = rational(1, 2**22), rational(1, 64), rational(1, 2)


@dataclass(frozen=True)
class Upper:
    """Invariant sets, and the errors that they allow."""

    errors: Errors
    minimal: Sequence[Sequence[Source]] | None = None
    """For each stage, what shows that it cannot be smaller."""


class Solver:
    """With `limits`, works until each is shown to hold or `refutes` accepts a peak above one.

    Without, works until the bound is tight. `eager` spends some time on early lower bounds.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        tolerance: Number = 0,
        eager: bool = False,
        limits: Mapping[Axis, Number] | None = None,
        refutes: Callable[[Peak], bool] = bool,
    ) -> None:
        self.problem, self._tolerance, self._eager = problem, tolerance, eager
        self._limits, self._refutes, self._refuted = limits or {}, refutes, False
        self.upper: Upper | None = None
        self.peaks: dict[Axis, Peak] = {}
        self.devices: dict[Name, Device] = {}
        self.resolution = 1
        """How finely unions are cut. Evidence from different resolutions cannot be mixed."""

    def open_levels(self) -> dict[Axis, Number]:
        """For each axis on which the upper bound is too high, what would do."""
        levels = self._limits or {None: self.peaks[None].value * (1 + self._tolerance) ** 2}
        return {
            a: level for a, level in levels.items() if not self.upper or self.upper.errors.most(a) > level
        }

    @property
    def _settled(self) -> bool:
        return self._refuted or not self.open_levels()

    def run(self) -> Iterator[str]:
        """Yields what it is doing, whenever there may be news."""
        for step in self._run():
            yield step
            if self._limits and self._settled:
                return

    def _run(self) -> Iterator[str]:
        problem, tolerance = self.problem, float(min(self._tolerance, 1))
        for resolution in _RESOLUTIONS:
            self.resolution, self.upper, self.peaks = resolution, None, {}
            inner_system, outer_system = systems_of(problem, resolution)
            self.devices, exact = dict(inner_system.devices), inner_system is outer_system
            inner = stages(inner_system)
            outer = inner if exact else stages(outer_system)
            start = inner[0].starts[0]
            for axis in dict.fromkeys([None, *self._limits]):
                self._record(peak_from([start], inner[0].groups[start.name], axis))
            yield "starting"
            search = Search(inner, tolerance)
            yield from self._convex(search, outer, lower=True)
            if not exact and not self.upper:
                yield from self._convex(Search(outer, tolerance), outer, lower=False)
            moves = sum(len(stage.moves) for stage in outer)
            if (
                exact
                or problem.dimension == 1
                or self._settled
                or moves * problem.dimension > 2 * _MOST_MOVES
            ):
                break
        if problem.convex is False or (exact and search.planar and not self._settled):
            yield from self._nonconvex(search, outer)

    def _record(self, peak: Peak) -> None:
        if peak.axis in self._limits and peak.value > self._limits[peak.axis]:
            self._refuted = self._refuted or self._refutes(peak)
        if peak.axis not in self.peaks or peak.value > self.peaks[peak.axis].value:
            self.peaks[peak.axis] = peak

    def _offer(self, upper: Upper) -> None:
        best, axes = self.upper, list(self.open_levels()) or [None]
        if not best or upper.minimal or all(upper.errors.most(a) <= best.errors.most(a) for a in axes):
            self.upper = best if best and best.minimal else upper

    def _close(
        self, fixed: Enclosures, outer: Sequence[Stage], minimal: Sequence[Sequence[Source]] | None
    ) -> Errors:
        """Offer a fixed point of some moves, if the outer ones keep it too."""
        errors = Errors(fixed)
        if outer[0] in fixed:
            self._offer(Upper(errors, minimal))
            return errors
        same = dict(zip(outer, fixed.values(), strict=True))
        reached = (
            (s, i)
            for s in outer
            for p in inputs(s, same)
            for i in images([m.translation for m in s.moves], p)
        )
        if all(covered(image, same[stage]) for stage, image in reached):
            self._offer(Upper(Errors(same), minimal))
        return errors

    def _climb(self, search: Search, errors: Errors, shares: Sequence[Number], budget: int) -> Iterator[str]:
        """Try for real errors that leave only these shares of the gap below the worst of `errors`."""
        if self._limits:  # any run above a limit will do, and one with room to spare is easier to find
            shares = [_HALF, 1 - _CLOSE]
        for axis in self._limits or [None]:
            top, floor = errors.most(axis), self._limits.get(axis, self.peaks[axis].value)
            for share in shares if top > floor else ():
                peak = search.climb(
                    errors, axis, top - (top - floor) * share, budget if share else min(budget, 20)
                )
                if peak:
                    self._record(peak)
                yield "looking for a worst run"
                if peak and not self._limits:
                    break

    def _grow(
        self, search: Search, outer: Sequence[Stage], *, first: bool, lower: bool
    ) -> Generator[str, None, bool]:
        """Rounds from inside, for as long as they are the better tool. True if they end."""
        rounds = 0
        while search.grow():
            rounds += 1
            for axis in list(self.peaks) if lower and first and rounds == 1 else ():
                for peak in search.real_peaks(axis):
                    self._record(peak)
            yield f"round {rounds}, {search.size} vertices"
            if lower and first and (self._limits or self._eager) and rounds.bit_count() == 1:
                yield from self._climb(search, Errors(search.inside), [0], 10)
            if rounds >= search.patience(first):
                return False
        minimal = (
            [growth.sources for growth in search.growth.values()] if lower and self.problem.convex else None
        )
        errors = self._close(search.inside, outer, minimal)
        yield "found a fixed point"
        if lower:
            yield from self._climb(search, errors, [0, _HAIR, _CLOSE, _HALF], 100)
        return True

    def _convex(self, search: Search, outer: Sequence[Stage], *, lower: bool) -> Iterator[str]:
        if (yield from self._grow(search, outer, first=True, lower=lower)):
            return
        found: list[Errors] = []
        climbed = False
        for attempt in range(1, _MOST_REFINEMENTS):
            enclosures, invariant = search.enclose()
            errors = Errors(enclosures if invariant else {})
            found += [errors] if invariant else []
            if invariant and search.stages is outer:
                self._offer(Upper(errors))
            yield f"enclosure {attempt}"
            if chasing := search.planar and search.stages is outer and lower and attempt <= _MOST_CHASES:
                yield from ("closing cycles" for _ in search.chase(enclosures, again=attempt > 1))
                if (yield from self._grow(search, outer, first=False, lower=lower)):
                    return
            if (
                lower
                and invariant
                and not climbed
                and not self._settled
                and self._steady(found, 1, _CLOSE / 8)
            ):
                climbed = True  # while an enclosure still shrinks, its worst corner is not real
                yield from self._climb(search, errors, [_CLOSE], 40)
            if not chasing and (self._settled or self._steady(found, 3, max(self._tolerance / 8, _HAIR**2))):
                break
            if not search.refine(errors, self.open_levels()) and not (chasing and attempt == 1):
                break
        if lower and found and not self._settled:
            top, floor = found[-1].most(None), self.peaks[None].value
            enough = top * self._tolerance / (top - floor) if top > floor else 0
            shares = sorted({min(max(enough, _HAIR), _HALF), _HALF, 1 - _CLOSE * 8})
            yield from self._climb(search, found[-1], shares, 100 if search.planar else 50)

    def _steady(self, found: Sequence[Errors], back: int, share: Number) -> bool:
        """Whether the last few enclosures have gained less than a share on every open axis."""
        if len(found) <= back:
            return False
        pairs = [(found[-1 - back].most(axis), found[-1].most(axis)) for axis in self.open_levels()]
        return all(old - new <= abs(new) * share for old, new in pairs)

    def _nonconvex(self, search: Search, outer: Sequence[Stage]) -> Iterator[str]:
        growths: dict[Stage, UnionGrowth] = {}
        for stage, convex in search.growth.items():
            before = [*stage.starts, *(fact for earlier in stage.earlier for fact in growths[earlier].facts)]
            growth = growths[stage] = UnionGrowth(stage, before, convex.useful_loops(), convex.hull.body)
            yield from growth.run()
            for axis in list(self.peaks):
                sources = growth.facts if stage.cyclic else before
                self._record(peak_from(sources, stage.moves, axis))
        if all(growth.closed for growth in growths.values()):
            minimal = None if self.problem.convex else [growth.facts for growth in growths.values()]
            self._close({stage: growth.pieces for stage, growth in growths.items()}, outer, minimal)
        yield "done without hulls"
