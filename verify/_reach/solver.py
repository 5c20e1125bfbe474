"""Decides which tool to use next, and keeps the best that is known. No step depends on the clock."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import covered
from .._geometry.vectors import Number, rational
from .._model.problem import Name, Problem
from .facts import Source, steps
from .jumps import images
from .moves import Device, device
from .nonconvex import UnionGrowth
from .peaks import Axis, Errors, Peak, peak_from
from .search import Search
from .stages import Stage, inputs, stages

_RESOLUTIONS = (1, 2, 4, 8, 16)
_MOST_MOVES = 400
_MOST_REFINEMENTS = 60
_MOST_CHASES = 5
_UNION_ROUNDS, _UNION_PIECES, _UNION_BITS = 40, 40, 1000
_HAIR = rational(1, 2**22)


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
        self.problem, self._limits, self._eager, self._refutes = problem, limits or {}, eager, refutes
        self._factor = (1 + tolerance) ** 2
        self._refuted = False
        self.upper: Upper | None = None
        self.peaks: dict[Axis, Peak] = {}
        self.devices: dict[Name, Device] = {}
        self.resolution = 1
        """How finely unions are cut. Evidence from different resolutions cannot be mixed."""

    def open_levels(self, errors: Errors | None) -> dict[Axis, Number]:
        """For each axis on which these errors are too large, what would do."""
        levels = self._limits or {None: self.peaks[None].value * self._factor}
        return {axis: level for axis, level in levels.items() if errors is None or errors.most(axis) > level}

    @property
    def _settled(self) -> bool:
        return self._refuted or not self.open_levels(self.upper and self.upper.errors)

    def run(self) -> Iterator[str]:
        """Yields what it is doing, whenever there may be news."""
        for step in self._run():
            yield step
            if self._limits and self._settled:
                return

    def _run(self) -> Iterator[str]:
        problem = self.problem
        for self.resolution in _RESOLUTIONS:
            self.upper, self.peaks = None, {}
            devices = self.devices = {
                n: device(n, s, problem.persistent, self.resolution) for n, s in problem.sets.items()
            }
            exact = all(d.inner is d.outer for d in devices.values())
            inner = stages(problem, devices, outer=False)
            outer = inner if exact else stages(problem, devices, outer=True)
            for axis in dict.fromkeys([None, *self._limits]):
                self._record(peak_from(inner[0].starts[:1], next(iter(inner[0].groups.values())), axis))
            yield "starting"
            search = Search(inner)
            yield from self._convex(search, outer, lower=True)
            if not exact and not (self.upper and self.upper.minimal):
                yield from self._convex(Search(outer), outer, lower=False)
            if (
                exact
                or problem.dimension == 1
                or self._settled
                or sum(len(s.moves) for s in outer) > _MOST_MOVES / 2
            ):
                break
        if problem.convex is False or (exact and search.planar and not self._settled):
            yield from self._nonconvex(search, outer)

    def _record(self, peak: Peak | None) -> None:
        if peak and peak.axis in self._limits and peak.value > self._limits[peak.axis]:
            self._refuted = self._refuted or self._refutes(peak)
        if peak and (peak.axis not in self.peaks or peak.value > self.peaks[peak.axis].value):
            self.peaks[peak.axis] = peak

    def _offer(self, upper: Upper) -> None:
        axes = list(self.open_levels(self.upper and self.upper.errors)) or [None]
        if (
            not self.upper
            or upper.minimal
            or all(upper.errors.most(a) <= self.upper.errors.most(a) for a in axes)
        ):
            self.upper = upper

    def _close(
        self,
        enclosures: Mapping[Stage, Sequence[Polyhedron]],
        outer: Sequence[Stage],
        minimal: Sequence[Sequence[Source]] | None,
    ) -> Errors:
        """Offer a fixed point of the inner moves, if the outer ones keep it too."""
        errors = Errors(enclosures)
        if outer[0] in enclosures:
            self._offer(Upper(errors, minimal))
            return errors
        same = dict(zip(outer, enclosures.values(), strict=True))
        reached = (
            (s, i) for s in outer for p in inputs(s, same) for i in images([m.jump for m in s.moves], p)
        )
        if all(covered(image, same[stage]) for stage, image in reached):
            self._offer(Upper(Errors(same), minimal))
        return errors

    def _climb(self, search: Search, errors: Errors, shares: Sequence[Number], budget: int) -> Iterator[str]:
        """Try for real errors that leave only these shares of the gap below the worst of `errors`."""
        for axis in self._limits or [None]:
            top = errors.most(axis)
            floor = self._limits.get(axis, self.peaks[axis].value)
            # Any run above a limit will do, and one with room to spare is easier to find and to write down.
            for share in (
                ([rational(1, 2), rational(255, 256)] if self._limits else shares) if top > floor else ()
            ):
                peak = search.climb(errors, axis, top - (top - floor) * share, budget if share else 30)
                self._record(peak)
                yield "looking for a worst run"
                if peak and not self._limits:
                    break

    def _grow(self, search: Search, first: bool, lower: bool) -> Iterator[str | None]:
        """Rounds for as long as they are the better tool; None last if they reach a fixed point."""
        for rounds in range(1, 40):
            if not search.grow():
                yield None
                return
            yield f"round {rounds}, {search.size} vertices"
            if lower and first and (self._limits or self._eager) and rounds.bit_count() == 1:
                yield from self._climb(search, Errors(search.inside), [0], 30)
            if not search.planar:
                patience = 6 if search.size <= 20 else 1
            else:
                patience = 6 if not first else 30 if search.rests else 2
            if rounds >= patience:
                return

    def _convex(self, search: Search, outer: Sequence[Stage], *, lower: bool) -> Iterator[str]:
        last = None
        for attempt in range(_MOST_REFINEMENTS):
            chasing = attempt == 0 or (search.planar and attempt <= _MOST_CHASES)
            for step in self._grow(search, attempt == 0, lower) if chasing else ():
                if step is None:
                    hulls = [growth.sources for growth in search.growth.values()]
                    errors = self._close(
                        search.inside, outer, hulls if lower and self.problem.convex else None
                    )
                    yield "found a fixed point"
                    if lower:
                        yield from self._climb(
                            search, errors, [0, _HAIR, rational(1, 100), rational(1, 2)], 200
                        )
                    return
                yield step
            if attempt == 0 and lower and not search.planar:
                yield from self._climb(search, Errors(search.inside), [0, rational(1, 10)], 30)
            if last and (self._settled or not search.refine(last, self.open_levels(None))) and not chasing:
                break
            enclosures, invariant = search.enclose()
            previous, last = last, Errors(enclosures)
            if invariant and search.stages is outer:
                self._offer(Upper(last))
            yield f"refinement {attempt}"
            if search.planar and attempt < _MOST_CHASES:
                yield from ("closing cycles" for _ in search.chase(enclosures))
            elif lower and invariant and not self._settled:
                stalled = previous and last.most(None) > previous.most(None) * rational(999, 1000)
                yield from self._climb(
                    search,
                    last,
                    [rational(1, 1000), rational(1, 10)][: 2 if stalled else 1],
                    100 if stalled else 10,
                )
        if lower and last and not self._settled:
            yield from self._climb(
                search, last, [_HAIR, rational(1, 100), rational(1, 4), rational(3, 4)], 200
            )

    def _nonconvex(self, search: Search, outer: Sequence[Stage]) -> Iterator[str]:
        growths: dict[Stage, UnionGrowth] = {}
        closed = True
        for stage, convex in search.growth.items():
            hints = [*convex.useful_loops(), *stage.loops.cycles.values()]
            growth = growths[stage] = UnionGrowth(stage, hints, convex.hull.body)
            before = [*stage.starts, *(fact for earlier in stage.earlier for fact in growths[earlier].facts)]
            for source in before:
                for fact in [source] if stage.cyclic else steps(source, stage.moves):
                    growth.absorb(fact)
            for rounds in range(1, _UNION_ROUNDS if stage.cyclic else 0):
                for _ in growth.round():
                    yield f"without hulls, round {rounds}, {len(growth.facts)} pieces"
                    if len(growth.facts) > _UNION_PIECES or growth.longest > _UNION_BITS:
                        closed = False
                        break
                if growth.closed or not closed:
                    break
            closed &= growth.closed or not stage.cyclic
            for axis in self.peaks:
                self._record(peak_from(growth.facts if stage.cyclic else before, stage.moves, axis))
        if closed:
            facts = [growth.facts for growth in growths.values()]
            self._close(
                {s: g.pieces for s, g in growths.items()}, outer, None if self.problem.convex else facts
            )
        yield "done without hulls"
