"""Real runs to the tip of a long, thin set, by a chain of cycles.

There a run repeats one word for thousands of passes, and then another. The backward search is lost among
states that are all equally deep. So this goes forward: a beam shows which words gain height, a linear program
follows the best of them as a cycle for as far as it leads, and the next beam starts from there.

The worst error seldom lies at the very tip. A run climbs to that first, and then crosses over.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._geometry.vectors import rational
from ..._system.system import Start
from .. import options
from ..effort import Effort
from ..inner.paths import RepeatedWord
from ..numeric.batch import Floats, Indices
from ..outer.corners import Corner
from .beams import Beam, Trail
from .plans import Cycle, Plan, Planner
from .stepping import Stepper, noise_of


class _Camp(NamedTuple):
    """States that runs reach. Each field has an entry for each of them."""

    places: Indices
    states: Floats
    plans: list[Plan]


class _Loop(NamedTuple):
    """A stretch of a trail that ends higher than it began, and near there across the aim."""

    trail: Trail
    first: int
    end: int
    gain: float
    miss: float
    """How far across."""

    @property
    def moves(self) -> list[int]:
        return self.trail.moves[self.first : self.end]


@dataclass(frozen=True)
class Climber:
    """It goes by chance, so a climb that has failed is worth another try."""

    planner: Planner
    stepper: Stepper
    chance: np.random.Generator
    effort: Effort
    precision: float
    """The share of a height that is worth gaining."""
    room: float | None
    """That a cycle must have to pause in. Without any, its passes cannot be listed as a few repeated blocks."""

    def climb(self, tip: Floats | None, corner: Corner, enough: float) -> Iterator[Plan | None]:
        """To a tip, and then towards a corner until the error is large `enough`.

        After each round it yields the plan of the worst error so far, if it has come to the corner's turn.
        """
        stepper, basis = self.stepper, self.stepper.frame.basis
        starts: list[Start] = [stepper.start_at(place) for place in stepper.start_places.tolist()]
        camp = _Camp(stepper.start_places, stepper.start_states, [Plan(start, ()) for start in starts])
        arrived = True
        if tip is not None and (top := float(np.linalg.norm(tip))):
            ascent = _Ascent(self, camp, basis @ tip / top, top)
            while ascent.goes_on(options.CLIMBING_STALLS) and ascent.height < top * (1 - self.precision / 4):
                ascent.advance()
                yield None
            camp, arrived = ascent.camp, ascent.height > top * options.NEAR_THE_TIP
        ascent = _Ascent(self, camp, corner.aim, float(corner.aim @ basis @ corner.state))
        while ascent.goes_on(options.CLIMBING_STALLS if arrived else 1) and ascent.worst_error < enough:
            ascent.advance()
            yield ascent.worst_plan


class _Ascent:
    """From a camp along one aim, up to about the height `top`."""

    def __init__(self, climber: Climber, camp: _Camp, aim: Floats, top: float) -> None:
        self._climber, self._aim, self._top = climber, aim, top
        self._basis = climber.stepper.frame.basis
        self._upward = aim @ self._basis
        self.height = self.worst_error = -np.inf
        self.worst_plan: Plan | None = None
        self._rounds = self._stalls = 0
        self._set_out(camp)

    def _set_out(self, camp: _Camp) -> None:
        self.camp = camp
        self._beam = Beam(self._climber.stepper, self._climber.chance, self._aim, camp.places, camp.states)
        self._tried: set[tuple[int, ...]] = set()

    def goes_on(self, most_stalls: int) -> bool:
        return self._stalls < most_stalls and self._rounds < options.CLIMBING_ROUNDS

    def advance(self) -> None:
        """Runs the beam for a while, and moves the camp if any cycle leads higher."""
        beam = self._beam
        for _ in range(options.BEAM_STEPS):
            beam.advance()
        if beam.worst_error > self.worst_error and (trail := beam.worst_trail()):
            start, stages, _ = self.camp.plans[trail.seed]
            *words, last = self._climber.stepper.words(trail.moves)
            self.worst_error, self.worst_plan = (
                beam.worst_error,
                Plan(start, (*stages, *words), last.moves[0]),
            )

        trails = beam.high_trails()
        height = float(trails[0].states[-1] @ self._upward)
        way_left = max(self._top - height, self._climber.precision * abs(self._top))
        least_gain = options.LEAST_CLIMB * min(way_left, abs(height))
        promises = sorted(((self._promise(loop), loop) for loop in self._loops(trails)), key=lambda p: -p[0])
        higher = None
        for promise, loop in promises[: options.LOOPS_TO_FOLLOW]:
            camp = self._followed(loop) if promise > height + least_gain else None
            if camp is not None and camp.states[0] @ self._upward > height + least_gain:
                height, higher = float(camp.states[0] @ self._upward), camp
        if higher is not None:
            self._set_out(higher)
        self._stalls = 0 if height > self.height + least_gain else self._stalls + 1
        self._rounds, self.height = self._rounds + 1, height

    def _loops(self, trails: Sequence[Trail]) -> list[_Loop]:
        """Those that gain most for their length and close best. No word is given twice, however rotated."""
        loops = []
        for trail in trails:
            shifts, steps = trail.states - trail.states[:, None], np.arange(len(trail.states))
            gains, lengths = shifts @ self._upward, steps - steps[:, None]
            misses = np.linalg.norm(shifts - gains[:, :, None] * self._upward, axis=2)
            closes = (trail.places == trail.places[:, None]) & (misses < options.WIDEST_MISS)
            closes &= (lengths > 0) & (lengths <= options.LONGEST_LOOP) & (gains > noise_of(trail.states))
            loops += [_Loop(trail, i, j, gains[i, j], misses[i, j]) for i, j in np.argwhere(closes).tolist()]
        new: list[_Loop] = []
        for loop in sorted(loops, key=lambda o: len(o.moves) * (o.miss + options.SLIGHT_MISS) / o.gain):
            word = loop.moves
            least_rotation = min(tuple(word[place:] + word[:place]) for place in range(len(word)))
            if least_rotation not in self._tried:
                self._tried.add(least_rotation)
                new.append(loop)
            if len(new) == options.LOOPS_AT_ONCE:
                break
        return new

    def _cycle(self, loop: _Loop) -> Cycle:
        """At a rate that the loop's own gain could keep up all the way to the top."""
        way_left = max(self._top - loop.trail.states[loop.first] @ self._upward, loop.gain)
        exponent = int(np.ceil(np.log2(options.RATE_RESERVE * way_left / loop.gain)))
        return Cycle(
            self._climber.stepper.words(loop.moves), rational(1, 2**exponent), pause_room=self._climber.room
        )

    def _promise(self, loop: _Loop) -> float:
        """How high the loop leads as a cycle, from any state near its own."""
        program, first, _, result = self._climber.planner.lay_out(Plan(None, (self._cycle(loop),)))
        state = self._basis @ loop.trail.states[loop.first]
        for sign in (1, -1):
            program.require([(first, sign * program.identity)], sign * state + options.WIDEST_MISS)
        found = program.solver(self._climber.effort).maximiser((result, self._aim))
        return -np.inf if found is None else float(found[result] @ self._aim)

    def _followed(self, loop: _Loop) -> _Camp | None:
        """The states of the highest orbit that the loop leads to, by way of its trail."""
        trail, cycle = loop.trail, self._cycle(loop)
        more: tuple[RepeatedWord | Cycle, ...] = (
            *self._climber.stepper.words(trail.moves[: loop.first]),
            cycle,
        )
        layout = self._climber.planner.lay_out(Plan(None, more))
        layout.program.fix(layout.first, self._basis @ trail.states[0])
        found = layout.program.solver(self._climber.effort).maximiser((layout.result, self._aim))
        if found is None:
            return None
        start, stages, _ = self.camp.plans[trail.seed]
        return _Camp(
            trail.places[loop.first : loop.end],
            np.array([found[state] for state in layout.paths[-1].states[:-1]]) @ self._basis,
            [Plan(start, (*stages, *more, *cycle.words[:done])) for done in range(len(cycle.words))],
        )
