"""Real runs to the tip of a long, thin set, by a chain of cycles.

There a run repeats one word for thousands of passes, and then another. The backward search is lost among
states that are all equally deep. So this goes forward: a beam shows which words gain height, a linear program
follows the best of them as a cycle for as far as it leads, and the next beam starts from there.

The worst error seldom lies at the very tip. A run climbs to that first, and then crosses over.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil, log2
from typing import NamedTuple

import numpy as np

from ..._geometry.vectors import rational
from ..._runs.stages import RepeatedWord
from .. import switches
from ..effort import Effort
from ..numeric.batch import Floats, Indices
from ..templates.corners import Corner
from .beams import Beam, Trace
from .loops import WIDEST_MISS, CandidateLoop, Orbit, detours, gaining_loops, likeliest
from .plans import Cycle, Plan, PlannedLasso, Planner
from .stepping import BatchStepper

LONG_SET = 4.0
"""Nearer to zero, a run has no need of slow cycles."""
_CLIMBING_ROUNDS, _CLIMBING_STALLS = 30, 4
"""An ascent ends after so many rounds, or so many in a row that gain nothing."""
_LEAST_CLIMB = 0.02
"""A gain counts if it is this share of the way that is left, or of `LONG_SET`."""
_HEAD_START = 0.25
"""A run that has got this share of the way to the tip is worth going on from."""
_BELOW_THE_TIP = (0.6, 0.95)
"""Between these shares of the way, a beam looks for a cycle that can be approached from zero."""
_NEAR_THE_TIP = 0.98
"""From below this share of a tip's height, the way on to the corner is hardly worth seeking."""
_LOOPS_AT_ONCE, _LOOPS_TO_FOLLOW = 16, 8
"""In a round, so many are tried alone, and the best of them with the way that leads there."""
_DETOUR_TRACES, _DETOURS_AT_ONCE, _DETOUR_SLOWNESS = 300, 24, 3
"""After a stall: from how many runs so many detours are taken, and a factor on their passes."""
_RATE_RESERVE = 16
"""A cycle is made so many times slower than its loop, which lets it lead further."""


class _Stems(NamedTuple):
    """Runs whose last states seed a beam: empty ones, a known one, or those to the states of an orbit."""

    places: Indices
    states: Floats
    plans: list[Plan]
    """The way to each."""
    orbit: Orbit | None = None


class Progress(NamedTuple):
    """The run with the worst error that an ascent has seen along its aim."""

    error: float
    aim: Floats
    plan: Plan


@dataclass(frozen=True)
class Climber:
    """It goes by chance, so a climb that has failed is worth another try."""

    planner: Planner
    stepper: BatchStepper
    chance: np.random.Generator
    effort: Effort
    shortfall: float
    """The share of a height by which a climb may stay below it."""
    room: float | None
    """That a cycle must have to pause in. Without any, its passes do not fold into repeated blocks."""

    def climb(
        self, route: Sequence[Floats], corner: Corner, enough: float, known: PlannedLasso | None
    ) -> Iterator[Progress | None]:
        """To each tip of a route, and then towards a corner until the error is large `enough`."""
        basis, stems, arrived = (
            self.stepper.frame.basis,
            self._first_stems(route[0] if route else None, known),
            True,
        )
        for tip in route:
            top = float(np.linalg.norm(tip))
            ascent = _Ascent(self, stems, basis @ tip / top, top)
            while ascent.goes_on(_CLIMBING_STALLS) and ascent.height < top * (1 - self.shortfall / 2):
                ascent.advance()
                yield ascent.progress
            stems, arrived = ascent.stems, ascent.height > top * _NEAR_THE_TIP
        ascent = _Ascent(self, stems, corner.aim, float(corner.aim @ basis @ corner.state))
        while ascent.goes_on(_CLIMBING_STALLS if arrived else 1) and ascent.worst_error < enough:
            ascent.advance()
            yield ascent.progress

    def _first_stems(self, tip: Floats | None, known: PlannedLasso | None) -> _Stems:
        """A head start on the way to the tip if there is one, and otherwise the start states."""
        stepper, system = self.stepper, self.planner.system
        if tip is not None and len(system.modes) == 1:
            place = np.array([stepper.places.index(system.modes[0])])
            ends = list(self._cycles_near(tip, place)) if system.properties.star_shaped else []
            if known is not None and known.planner is self.planner:
                ends.append((stepper.frame.points([known.last_state])[0], known.plan._replace(last=None)))
            basis = stepper.frame.basis
            for state, plan in sorted(ends, key=lambda end: -end[0] @ basis @ tip)[:1]:
                if state @ basis @ tip > _HEAD_START * (tip @ tip):
                    return _Stems(place, state[None] @ basis, [plan])
        plans = [Plan(stepper.start_at(place), ()) for place in stepper.start_places.tolist()]
        return _Stems(stepper.start_places, stepper.start_states, plans)

    def _cycles_near(self, tip: Floats, place: Indices) -> Iterator[tuple[Floats, Plan]]:
        """Those that can be approached from zero, with their highest states. They need no way up."""
        stepper, upward = self.stepper, tip / np.linalg.norm(tip)
        aim, start = stepper.frame.basis @ upward, self.planner.system.entries[0].start
        beam = Beam(stepper, self.chance, aim, place, tip[None] * self.chance.uniform(*_BELOW_THE_TIP))
        beam.advance()
        gaining = (loop for trace in beam.high_traces() for loop in gaining_loops(trace, upward))
        for loop in likeliest(gaining, _LOOPS_AT_ONCE, set()):
            plan = Plan(start, (Cycle(stepper.moves.words(loop.moves), None),))
            if estimate := self.planner.estimate(plan, aim, turning=False):
                yield estimate.costates[-1].state, plan


class _Ascent:
    """From some stems along one aim, up to about the height `top`."""

    def __init__(self, climber: Climber, stems: _Stems, aim: Floats, top: float) -> None:
        self._climber, self._aim, self._top = climber, aim, top
        self._basis = climber.stepper.frame.basis
        self._upward = aim @ self._basis
        self.height = float((stems.states @ self._upward).max())
        self.progress: Progress | None = None
        self._rounds = self._stalls = 0
        self._set_out(stems)

    def _set_out(self, stems: _Stems) -> None:
        self.stems = stems
        self._beam = Beam(self._climber.stepper, self._climber.chance, self._aim, stems.places, stems.states)
        self._tried: set[tuple[int, ...]] = set()

    @property
    def worst_error(self) -> float:
        return self.progress.error if self.progress else -np.inf

    def goes_on(self, most_stalls: int) -> bool:
        return self._stalls < most_stalls and self._rounds < _CLIMBING_ROUNDS

    def advance(self) -> None:
        """Runs the beam for a while, and extends the stems if any cycle leads higher."""
        beam = self._beam
        beam.advance()
        if beam.worst_error > self.worst_error and (trace := beam.worst_trace()):
            start, stages, _ = self.stems.plans[trace.seed]
            *words, last = self._climber.stepper.moves.words(trace.moves)
            plan = Plan(start, (*stages, *words), last.moves[0])
            self.progress = Progress(beam.worst_error, self._aim, plan)

        traces = beam.high_traces()
        height = float(traces[0].states[-1] @ self._upward)
        way_left = max(self._top - height, self._climber.shortfall * abs(self._top))
        least_gain = _LEAST_CLIMB * min(way_left, LONG_SET)
        promises = sorted(
            ((self._promise(loop), loop) for loop in self._loops(traces)), key=lambda pair: -pair[0]
        )
        higher = None
        for promise, loop in promises[:_LOOPS_TO_FOLLOW]:
            stems = self._followed(loop) if promise > height + least_gain else None
            if stems is not None and stems.states[0] @ self._upward > height + least_gain:
                height, higher = float(stems.states[0] @ self._upward), stems
        if higher is not None:
            self._set_out(higher)
        self._stalls = 0 if height > self.height + least_gain else self._stalls + 1
        self._rounds, self.height = self._rounds + 1, height

    def _loops(self, traces: Sequence[Trace]) -> list[CandidateLoop]:
        gaining = (loop for trace in traces for loop in gaining_loops(trace, self._upward))
        loops = likeliest(gaining, _LOOPS_AT_ONCE, self._tried)
        if self._stalls and self.stems.orbit is not None and switches.is_on("detours"):
            closed = detours(self._beam.random_traces(_DETOUR_TRACES), self.stems.orbit)
            loops += likeliest(closed, _DETOURS_AT_ONCE, self._tried)
        return loops

    def _cycle(self, loop: CandidateLoop) -> Cycle:
        """At a rate that the loop's gain could keep up all the way to the top.

        Without one it is guessed. The borders meet at an angle of 1/top, and rates go with its square.
        """
        way_left = self._top - float(loop.state @ self._upward)
        passes = max(way_left / loop.gain if loop.gain else _DETOUR_SLOWNESS * self._top**2, 1)
        rate = rational(1, 2 ** ceil(log2(_RATE_RESERVE * passes)))
        return Cycle(self._climber.stepper.moves.words(loop.moves), rate, pause_room=self._climber.room)

    def _promise(self, loop: CandidateLoop) -> float:
        """How high the loop leads as a cycle, from any state that is near its own and no higher."""
        program, first, _, result = self._climber.planner.lay_out(Plan(None, (self._cycle(loop),)))
        state = self._basis @ loop.state
        program.require([(first, self._aim[None])], self._aim[None] @ state)
        for sign in (1, -1):
            program.require([(first, sign * program.identity)], sign * state + WIDEST_MISS)
        found = program.solver(self._climber.effort).maximiser((result, self._aim))
        return -np.inf if found is None else float(found[result] @ self._aim)

    def _followed(self, loop: CandidateLoop) -> _Stems | None:
        """The highest orbit that the loop leads to from the stems."""
        cycle = self._cycle(loop)
        more: tuple[RepeatedWord | Cycle, ...] = (*self._climber.stepper.moves.words(loop.stem), cycle)
        layout = self._climber.planner.lay_out(Plan(None, more))
        layout.program.fix(layout.first, self._basis @ self.stems.states[loop.seed])
        found = layout.program.solver(self._climber.effort).maximiser((layout.result, self._aim))
        if found is None:
            return None
        states = np.array([found[state] for state in layout.paths[-1].states[:-1]]) @ self._basis
        start, stages, _ = self.stems.plans[loop.seed]
        plans = [Plan(start, (*stages, *more, *cycle.words[:done])) for done in range(len(states))]
        return _Stems(loop.places, states, plans, Orbit(loop.moves, loop.places, states))
