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
from .. import options
from ..effort import Effort
from ..numeric.batch import Floats, Indices
from ..templates.corners import Corner
from .beams import Beam, Trail
from .laps import Lap, Orbit, detours, gaining_laps, likeliest
from .plans import Cycle, Lasso, Plan, Planner
from .stepping import Stepper


class _Camp(NamedTuple):
    """States that runs reach, which seed a beam: the start states, the end of a run, or an orbit."""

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
    stepper: Stepper
    chance: np.random.Generator
    effort: Effort
    shortfall: float
    """The share of a height by which a climb may stay below it."""
    room: float | None
    """That a cycle must have to pause in. Without any, its passes do not fold into repeated blocks."""

    def climb(
        self, route: Sequence[Floats], corner: Corner, enough: float, known: Lasso | None
    ) -> Iterator[Progress | None]:
        """To each tip of a route, and then towards a corner until the error is large `enough`."""
        basis, camp, arrived = (
            self.stepper.frame.basis,
            self._base_camp(route[0] if route else None, known),
            True,
        )
        for tip in route:
            top = float(np.linalg.norm(tip))
            ascent = _Ascent(self, camp, basis @ tip / top, top)
            while ascent.goes_on(options.CLIMBING_STALLS) and ascent.height < top * (1 - self.shortfall / 2):
                ascent.advance()
                yield ascent.progress
            camp, arrived = ascent.camp, ascent.height > top * options.NEAR_THE_TIP
        ascent = _Ascent(self, camp, corner.aim, float(corner.aim @ basis @ corner.state))
        while ascent.goes_on(options.CLIMBING_STALLS if arrived else 1) and ascent.worst_error < enough:
            ascent.advance()
            yield ascent.progress

    def _base_camp(self, tip: Floats | None, known: Lasso | None) -> _Camp:
        """A head start on the way to the tip if there is one, and otherwise the start states."""
        stepper, system = self.stepper, self.planner.system
        if tip is not None and len(system.modes) == 1:
            place = np.array([stepper.places.index(system.modes[0])])
            ends = list(self._cycles_near(tip, place)) if system.properties.star_shaped else []
            if known is not None and known.planner is self.planner:
                ends.append((stepper.frame.points([known.last_state])[0], known.plan._replace(last=None)))
            basis = stepper.frame.basis
            for state, plan in sorted(ends, key=lambda end: -end[0] @ basis @ tip)[:1]:
                if state @ basis @ tip > options.HEAD_START * (tip @ tip):
                    return _Camp(place, state[None] @ basis, [plan])
        plans = [Plan(stepper.start_at(place), ()) for place in stepper.start_places.tolist()]
        return _Camp(stepper.start_places, stepper.start_states, plans)

    def _cycles_near(self, tip: Floats, place: Indices) -> Iterator[tuple[Floats, Plan]]:
        """Those that can be approached from zero, with their highest states. They need no way up."""
        stepper, upward = self.stepper, tip / np.linalg.norm(tip)
        aim, start = stepper.frame.basis @ upward, self.planner.system.entries[0].start
        beam = Beam(stepper, self.chance, aim, place, tip[None] * self.chance.uniform(*options.BELOW_THE_TIP))
        beam.advance()
        gaining = (lap for trail in beam.high_trails() for lap in gaining_laps(trail, upward))
        for lap in likeliest(gaining, options.LAPS_AT_ONCE, set()):
            plan = Plan(start, (Cycle(stepper.words(lap.moves), None),))
            if estimate := self.planner.estimate(plan, aim, turning=False):
                yield estimate.stops[-1].state, plan


class _Ascent:
    """From a camp along one aim, up to about the height `top`."""

    def __init__(self, climber: Climber, camp: _Camp, aim: Floats, top: float) -> None:
        self._climber, self._aim, self._top = climber, aim, top
        self._basis = climber.stepper.frame.basis
        self._upward = aim @ self._basis
        self.height = float((camp.states @ self._upward).max())
        self.progress: Progress | None = None
        self._rounds = self._stalls = 0
        self._set_out(camp)

    def _set_out(self, camp: _Camp) -> None:
        self.camp = camp
        self._beam = Beam(self._climber.stepper, self._climber.chance, self._aim, camp.places, camp.states)
        self._tried: set[tuple[int, ...]] = set()

    @property
    def worst_error(self) -> float:
        return self.progress.error if self.progress else -np.inf

    def goes_on(self, most_stalls: int) -> bool:
        return self._stalls < most_stalls and self._rounds < options.CLIMBING_ROUNDS

    def advance(self) -> None:
        """Runs the beam for a while, and moves the camp if any cycle leads higher."""
        beam = self._beam
        beam.advance()
        if beam.worst_error > self.worst_error and (trail := beam.worst_trail()):
            start, stages, _ = self.camp.plans[trail.seed]
            *words, last = self._climber.stepper.words(trail.moves)
            plan = Plan(start, (*stages, *words), last.moves[0])
            self.progress = Progress(beam.worst_error, self._aim, plan)

        trails = beam.high_trails()
        height = float(trails[0].states[-1] @ self._upward)
        way_left = max(self._top - height, self._climber.shortfall * abs(self._top))
        least_gain = options.LEAST_CLIMB * min(way_left, options.LONG_SET)
        promises = sorted(
            ((self._promise(lap), lap) for lap in self._laps(trails)), key=lambda pair: -pair[0]
        )
        higher = None
        for promise, lap in promises[: options.LAPS_TO_FOLLOW]:
            camp = self._followed(lap) if promise > height + least_gain else None
            if camp is not None and camp.states[0] @ self._upward > height + least_gain:
                height, higher = float(camp.states[0] @ self._upward), camp
        if higher is not None:
            self._set_out(higher)
        self._stalls = 0 if height > self.height + least_gain else self._stalls + 1
        self._rounds, self.height = self._rounds + 1, height

    def _laps(self, trails: Sequence[Trail]) -> list[Lap]:
        gaining = (lap for trail in trails for lap in gaining_laps(trail, self._upward))
        laps = likeliest(gaining, options.LAPS_AT_ONCE, self._tried)
        if self._stalls and self.camp.orbit is not None:
            closed = detours(self._beam.random_trails(options.DETOUR_TRAILS), self.camp.orbit)
            laps += likeliest(closed, options.DETOURS_AT_ONCE, self._tried)
        return laps

    def _cycle(self, lap: Lap) -> Cycle:
        """At a rate that the lap's gain could keep up all the way to the top.

        Without one it is guessed. The borders meet at an angle of 1/top, and rates go with its square.
        """
        way_left = self._top - float(lap.state @ self._upward)
        passes = max(way_left / lap.gain if lap.gain else options.DETOUR_SLOWNESS * self._top**2, 1)
        rate = rational(1, 2 ** ceil(log2(options.RATE_RESERVE * passes)))
        return Cycle(self._climber.stepper.words(lap.moves), rate, pause_room=self._climber.room)

    def _promise(self, lap: Lap) -> float:
        """How high the lap leads as a cycle, from any state that is near its own and no higher."""
        program, first, _, result = self._climber.planner.lay_out(Plan(None, (self._cycle(lap),)))
        state = self._basis @ lap.state
        program.require([(first, self._aim[None])], self._aim[None] @ state)
        for sign in (1, -1):
            program.require([(first, sign * program.identity)], sign * state + options.WIDEST_MISS)
        found = program.solver(self._climber.effort).maximiser((result, self._aim))
        return -np.inf if found is None else float(found[result] @ self._aim)

    def _followed(self, lap: Lap) -> _Camp | None:
        """The highest orbit that the lap leads to from the camp."""
        cycle = self._cycle(lap)
        more: tuple[RepeatedWord | Cycle, ...] = (*self._climber.stepper.words(lap.lead_in), cycle)
        layout = self._climber.planner.lay_out(Plan(None, more))
        layout.program.fix(layout.first, self._basis @ self.camp.states[lap.seed])
        found = layout.program.solver(self._climber.effort).maximiser((layout.result, self._aim))
        if found is None:
            return None
        states = np.array([found[state] for state in layout.paths[-1].states[:-1]]) @ self._basis
        start, stages, _ = self.camp.plans[lap.seed]
        plans = [Plan(start, (*stages, *more, *cycle.words[:done])) for done in range(len(states))]
        return _Camp(lap.places, states, plans, Orbit(lap.moves, lap.places, states))
