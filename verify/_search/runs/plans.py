"""From a sequence of moves to the worst real run through it: first in floats, then exactly.

A *plan* is a sequence of words and cycles, which Leroux and Sutre (2004) call a linear path scheme.
If a word can return the state v to itself, and can also take u some share of the way
to v, then weighted means of those two runs take u as near to v as one likes. So a run of a billion steps
is a *lasso* of a few, and one small linear program finds the best v.

In a star-shaped system u can be zero, and any share will do: a cycle is real as soon as its moves can
together push zero in its direction.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._geometry.vectors import Number, Vector, add, dot, rational, scale, zero
from ..._runs.stages import Limit, RepeatedWord, Run, Segment
from ..._system.moves import Contact, Move
from ..._system.system import Start, System
from ..effort import Effort, affordable_steps
from ..numeric.batch import Floats, Indices
from ..numeric.frame import Frame
from ..numeric.programs import Array, Term
from ..objectives import Objective
from .runs import Path, RunProgram, Tabulation, choice_of

_TURNS, _SETTLED_TURN = 6, 1e-13
"""How often the aim of a plan is turned to its result, unless that gains less than this share."""
_LEAST_PUSH = 1e-8
"""A cycle that moves zero by less is taken not to move it."""
_CONTACT = 1e-7
"""A run that comes so near to a curved border is held back by it."""
_SLIDE_RATE = rational(1, 2**12)
"""The share of its way that a slide makes in a pass, when it is written as a cycle."""
_GUARD_MARGINS = (0, 2.0**-26)
"""If the basis that floats found breaks a guard by a hair, the guards are narrowed by this."""
_SECONDS_AN_EXACT_PROGRAM = 0.02
"""What `Effort` charges."""
_RATES_FROM_ZERO = (rational(1, 2**16), rational(1, 2**26))
"""For the first cycle of a chain, if it must have one."""


@dataclass(frozen=True)
class Cycle:
    words: tuple[RepeatedWord, ...]
    rate: Number | None
    """The share of the way that a pass makes. None for a cycle that is approached from zero, at any rate."""
    reach: Number = 1
    """The share of the way after which the run goes on. At 1 it is only a limit of runs."""
    pause_room: float | None = None
    """If set, the word must also be able to return u to itself, this far inside its guards. A pass can then
    make any smaller share of the way, and the same requests serve for several passes."""


class Plan(NamedTuple):
    start: Start | None
    """None while it is still open where the run comes from."""
    stages: tuple[RepeatedWord | Cycle, ...]
    last: Move | None = None
    """One more step, whose error counts. Without it the last state counts."""

    def with_endless_slides(self) -> "Plan":
        """A slide of finitely many passes stops a stride short of the rim. As a cycle it gets there."""
        stages = (
            Cycle((stage._replace(times=1),), _SLIDE_RATE)
            if isinstance(stage, RepeatedWord) and stage.times > 1
            else stage
            for stage in self.stages
        )
        return self._replace(stages=tuple(stages))

    def with_at_most(self, passes: int) -> "Plan":
        """With slides of no more passes than that."""

        def shortened(word: RepeatedWord) -> RepeatedWord:
            return word._replace(times=min(word.times, passes))

        stages = (
            replace(stage, words=tuple(map(shortened, stage.words)))
            if isinstance(stage, Cycle)
            else shortened(stage)
            for stage in self.stages
        )
        return self._replace(stages=tuple(stages))

    def variants(self) -> Iterator["Plan"]:
        """In a star-shaped system: itself, and others that may get as far. The shortest come first.

        Any cycle may be approached from zero, without all that comes before it. But the program does not see
        to it that zero can be pushed that way, so its best run may be void. With a rate it does.
        """
        for place, stage in reversed(list(enumerate(self.stages))):
            if isinstance(stage, Cycle):
                yield self._replace(stages=(Cycle(stage.words, None), *self.stages[place + 1 :]))
        if not (self.stages and isinstance(first := self.stages[0], Cycle) and first.rate is None):
            yield self
            return
        for rate in _RATES_FROM_ZERO:
            yield self._replace(stages=(replace(first, rate=rate), *self.stages[1:]))


class Costate(NamedTuple):
    """The end of a word in a plan's best run, in floats. For a cycle, that is its orbit."""

    word: RepeatedWord
    state: Floats
    travel: float
    """How far the word has moved the state."""
    worth: Floats
    """What the result would gain from a small push there, in each direction."""


class Estimate(NamedTuple):
    """How far a plan's best run gets along an aim, in floats."""

    size: float
    aim: Floats
    plan: Plan
    costates: list[Costate]


@dataclass(frozen=True, eq=False)
class Lasso:
    """A real run, or a limit of real runs, in exact numbers."""

    system: System
    start: Start | None
    objective: Objective
    state: Vector
    """The first one."""
    stages: tuple[Run | Limit, ...]
    error: Vector
    """The one that counts."""

    @property
    def value(self) -> Number:
        return self.objective.value(self.error)


@dataclass(frozen=True, eq=False)
class PlannedLasso(Lasso):
    """The best lasso through a plan."""

    planner: "Planner"
    plan: Plan
    aim: Floats

    @property
    def last_state(self) -> Vector:
        """After the plan's stages, and so before its last step if it has one."""
        last = self.stages[-1]
        return self.error if self.plan.last is None or isinstance(last, Limit) else last.state

    def contacts(self) -> Iterator[Contact]:
        near = self.planner.frame.unit**2 * rational(_CONTACT)
        for stage in self.stages:
            for move, step in (stage if isinstance(stage, Run) else stage.orbit).steps():
                for row, (a, b) in enumerate(move.relation.guard):
                    if row >= move.first_border and b - dot(a, step) <= near:
                        yield move.contact(row, step)


class _CycleVariables(NamedTuple):
    cycle: Cycle
    orbit: Path
    approach: Path | None
    pause: Path | None


class _Layout(NamedTuple):
    program: RunProgram
    first: Indices
    stages: list[tuple[RepeatedWord, Path] | _CycleVariables]
    result: Indices

    @property
    def paths(self) -> list[Path]:
        """One for each stage. That of a cycle is its orbit."""
        return [stage.orbit if isinstance(stage, _CycleVariables) else stage[1] for stage in self.stages]


def _push_from_zero(
    program: RunProgram, words: Sequence[RepeatedWord], state: Array, size: Number
) -> tuple[Path, Indices]:
    """A run from zero towards a state of this size, and how far it gets."""
    start, distance = program.state(), program.variables(1, signed=False)
    program.fix(start, program.zeros)
    path = program.path(start, words)
    program.require(
        [(path.states[-1], program.identity), (distance, -state[:, None] / size)], program.zeros, equal=True
    )
    program.require([(distance, np.array([[program.one]]))], np.array([size]))
    return path, distance


class Planner:
    """Lays a plan out as a linear program, and solves that: to `estimate` in floats, to `solve` exactly."""

    def __init__(self, system: System, frame: Frame, effort: Effort) -> None:
        self.system, self.frame, self._effort = system, frame, effort
        self._tabulation = Tabulation(frame)
        self._origin = frame.shifts([frame.origin])[0]

    def lay_out(self, plan: Plan, *, exact: bool = False, margin: float = 0) -> _Layout:
        program = RunProgram(self._tabulation, exact=exact, margin=margin)
        first = state = program.state() if plan.start is None else program.state_in(plan.start.states)
        stages: list[tuple[RepeatedWord, Path] | _CycleVariables] = []
        for stage in plan.stages:
            if isinstance(stage, RepeatedWord):
                path = program.path(state, [stage])
                stages.append((stage, path))
                state = path.states[-1]
                continue
            fixed = program.state()
            orbit, approach, pause = program.path(fixed, stage.words, fixed), None, None
            if stage.rate is None:
                program.fix(state, program.zeros)
            else:
                approach = program.path(state, stage.words, program.mixture(state, fixed, stage.rate))
                if stage.pause_room is not None:
                    pause = program.narrowed_path(state, stage.words, stage.pause_room)
            stages.append(_CycleVariables(stage, orbit, approach, pause))
            state = program.mixture(state, fixed, stage.reach)
        if plan.last is not None:
            path, state = program.last_error(state, plan.last)
            stages.append((RepeatedWord((plan.last,)), path))
        return _Layout(program, first, stages, state)

    def estimate(self, plan: Plan, aim: Floats, *, turning: bool, above: float = -np.inf) -> Estimate | None:
        """How far the plan gets along an aim, if that is `above`. If `turning`, the aim follows suit."""
        layout = self.lay_out(plan)
        solver = layout.program.solver(self._effort)
        size, solution = -np.inf, None
        for _ in range(_TURNS if turning else 1):
            solution = solver.maximiser((layout.result, aim))
            if solution is None:
                return None
            result = solution[layout.result] + (self._origin if plan.last is None else 0)
            size = float(aim @ result)
            if not turning or np.linalg.norm(result) <= size * (1 + _SETTLED_TURN) or not result.any():
                break
            aim = result / np.linalg.norm(result)
        if size <= above or solution is None:
            return None
        first = layout.stages[0]
        if isinstance(first, _CycleVariables) and first.cycle.rate is None:
            state, program = solution[first.orbit.states[0]], RunProgram(self._tabulation)
            if extent := np.abs(state).max():
                distance = _push_from_zero(program, first.cycle.words, state, extent)[1]
                pushed = program.solver(self._effort).maximiser((distance, np.ones(1)))
                if pushed is None or pushed[distance][0] < _LEAST_PUSH:
                    return None
        duals, costates = solver.duals(), []
        for stage, path in zip(layout.stages, layout.paths, strict=True):
            words = stage.cycle.words if isinstance(stage, _CycleVariables) else [stage[0]]
            for word, (before, after), link in zip(words, pairwise(path.states), path.links, strict=True):
                travel = float(np.abs(solution[after] - solution[before]).max())
                costates.append(Costate(word, solution[after], travel, -duals[link]))
        return Estimate(size, aim, plan, costates)

    def solve(self, plan: Plan, aim: Floats, objective: Objective) -> PlannedLasso | None:
        """The exact optimum if floats find its basis, and else a run a little inside the guards."""
        words = [w for stage in plan.stages for w in (stage.words if isinstance(stage, Cycle) else [stage])]
        if len(words) > affordable_steps((self.system.problem.dynamics.carried,)):
            return None
        for margin in _GUARD_MARGINS:
            layout = self.lay_out(plan, exact=True, margin=margin)
            point = self._exact_maximiser(layout.program, (layout.result, aim), margin)
            stages = None if point is None else self._stages(layout, point)
            if point is not None and stages is not None:
                result = scale(self.frame.unit, tuple(point[layout.result]))
                error = add(self.frame.origin, result) if plan.last is None else result
                first = self._state(point[layout.first])
                return PlannedLasso(self.system, plan.start, objective, first, stages, error, self, plan, aim)
        return None

    def _exact_maximiser(self, program: RunProgram, term: Term, margin: float) -> Array | None:
        solver = program.solver(self._effort)
        self._effort.spent += _SECONDS_AN_EXACT_PROGRAM
        if solver.maximiser(term) is None:
            return None
        return program.exact_solution(solver.basis(), slack=rational(margin))

    def _stages(self, layout: _Layout, point: Array) -> tuple[Run | Limit, ...] | None:
        stages: list[Run | Limit] = []
        for stage in layout.stages:
            if not isinstance(stage, _CycleVariables):
                stages.append(self._run([stage[0]], stage[1], point))
                continue
            cycle, words = stage.cycle, stage.cycle.words
            orbit = self._run(words, stage.orbit, point)
            if stage.approach is not None:
                pause = stage.pause and self._run(words, stage.pause, point)
                stages.append(
                    Limit(orbit, self._run(words, stage.approach, point), pause, cycle.rate, cycle.reach)
                )
            elif limit := self._from_zero(cycle, orbit):
                stages.append(limit)
            else:
                return None
        return tuple(stages)

    def _from_zero(self, cycle: Cycle, orbit: Run) -> Limit | None:
        """With the longest push from zero that the cycle's words can make towards its state."""
        origin, words = zero(len(orbit.state)), cycle.words
        pause = Run(
            origin,
            tuple(Segment(w, tuple(move.resting_choice or () for move in w.moves)) for w in words),
            origin,
        )
        size = max(map(abs, orbit.state)) / self.frame.unit
        if not size:
            return Limit(orbit, orbit, pause, rational(1), cycle.reach)
        for margin in _GUARD_MARGINS:
            program = RunProgram(self._tabulation, exact=True, margin=margin)
            path, distance = _push_from_zero(program, words, program.point(orbit.state), size)
            point = self._exact_maximiser(program, (distance, np.ones(1)), margin)
            if point is not None and point[distance][0] > 0:
                return Limit(
                    orbit, self._run(words, path, point), pause, point[distance][0] / size, cycle.reach
                )
        return None

    def _state(self, measured: Array) -> Vector:
        return add(self.frame.origin, scale(self.frame.unit, tuple(measured)))

    def _run(self, words: Sequence[RepeatedWord], path: Path, point: Array) -> Run:
        segments = []
        for word, weights in zip(words, path.weights, strict=True):
            pairs = zip(word.moves, weights, strict=True)
            segments.append(
                Segment(word, tuple(choice_of(move, point[own], word.times) for move, own in pairs))
            )
        return Run(self._state(point[path.states[0]]), tuple(segments), self._state(point[path.states[-1]]))
