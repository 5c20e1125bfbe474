"""Real runs of a loop that rounds: greedy ones, and those that follow a run of the relaxed loop."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..._geometry.grids import neighbours
from ..._geometry.nearest import ConvexHull
from ..._geometry.vectors import Number, Vector, add, sub, to_point, to_vector
from ..._model.problem import Name
from ..._model.trajectory import Block, Step, Trajectory
from ..._runs.leaping import Pass, last_true
from ..._runs.members import Turn
from ..._runs.replaying import joined
from ..._runs.stepping import Given, State, Stepper
from ..._system.slips import step_of
from ..effort import Effort
from ..objectives import Objective
from .cells import GridCells

MOST_STEPS = 20_000
"""That a run lists, as it must wherever a leak is rounded. The checker takes some seconds for as many."""
_MOST_PASSES = 2**1024
_GREEDY_ROUNDS = 12
"""How often a greedy run seeks the worst step. It repeats each for as long as that gains."""
_PASSES_FOLLOWED = 4
"""Of a repeated block, before the last of them is repeated as it is."""
_SECONDS_A_STEP = 3e-5
"""What `Effort` charges."""


class RunWitness(NamedTuple):
    """A witness that is a run itself."""

    objective: Objective
    error: Vector
    run: Trajectory

    @property
    def value(self) -> Number:
        return self.objective.value(self.error)


class _Stretch(NamedTuple):
    turns: Sequence[Turn]
    first: Pass
    passes: int
    end: State


class Walk:
    """A run under way. It repeats steps in a block wherever the checker can follow that."""

    def __init__(self, cells: GridCells, start: Vector, effort: Effort) -> None:
        self._cells, self._stepper, self._effort = cells, cells.stepper, effort
        self._problem, self._start, self.state = cells.stepper.problem, start, State(start)
        self._stretches: list[_Stretch] = []
        self._listed = 0

    def _pass(self, start: State, turns: Sequence[Turn]) -> Pass:
        self._effort.spent += _SECONDS_A_STEP * len(turns)
        return Pass.taken(self._stepper, start, turns)

    def _may_repeat(self, taken: Pass) -> bool:
        if taken.carry != 1 or any(state.engaged for state in taken.states):
            return False
        if len(taken.states) == 1 and taken.end.held:
            return self._problem.clamp is None
        return taken.start.control == taken.end.control

    def _add(self, turns: Sequence[Turn], first: Pass, passes: int = 1) -> None:
        self.state = first.after(passes)
        last = self._stretches[-1] if self._stretches else None
        same = last and last.turns == turns and last.first.is_like(first)
        if last and same and self._may_repeat(last.first) and self._may_repeat(first):
            self._stretches[-1] = last._replace(passes=last.passes + passes, end=self.state)
        else:
            self._stretches.append(_Stretch(turns, first, passes, self.state))
            self._listed += len(turns)

    def take(self, turn: Turn) -> None:
        self._add([turn], self._pass(self.state, [turn]))

    def _repeat(self, turns: Sequence[Turn], most: int, goes_on: Callable[[Pass], bool]) -> None:
        while most and self._listed < MOST_STEPS:
            first = self._pass(self.state, turns)
            if first.end[:2] == first.start[:2] or not goes_on(first):
                return
            passes = self._like_passes(turns, first, most) if self._may_repeat(first) else 1
            self._add(turns, first, passes)
            most -= passes

    def _like_passes(self, turns: Sequence[Turn], first: Pass, most: int) -> int:
        return last_true(lambda n: n <= most and first.is_like(self._pass(first.after(n - 1), turns)), 1)

    @property
    def _last_set(self) -> Name | None:
        return self._stretches[-1].turns[-1].name if self._stretches else None

    def _asker(self, name: Name) -> Name:
        return self._last_set if self._problem.persistent and self._last_set is not None else name

    def push(self, objective: Objective, lasts: Callable[[], bool]) -> None:
        """Takes the step that does the most harm, again and again."""
        problem, seen = self._problem, set[object]()

        def gains(taken: Pass) -> bool:
            return bool(objective.value(taken.end.error) > objective.value(taken.start.error))

        for _ in range(_GREEDY_ROUNDS):
            names = list(problem.sets) if self._last_set is None else problem.successors(self._last_set)
            if not names or (place := (self.state[:2], self._last_set)) in seen or self._listed >= MOST_STEPS:
                return
            seen.add(place)
            carried, control = self._stepper.carried(self.state.error), self.state.control
            turns = [self._cells.worst_turn(carried, control, n, self._asker(n), objective) for n in names]
            turn = max(turns, key=lambda own: objective.value(self._stepper.step(self.state, own).error))
            is_its_own = self._asker(turn.name) == turn.name
            self.take(turn)
            if is_its_own and turn.name in problem.successors(turn.name):
                self._repeat([turn], _MOST_PASSES, gains)
            if not lasts():
                return

    def _turn_towards(self, total: Vector, step: Step) -> Turn:
        """Its request brings the sum with what is carried near to a total, and gets the step's setpoint."""
        member, asker = self._cells.members[step.set], self._cells.members[self._asker(step.set)]
        wanted, setpoint = (
            sub(total, self._stepper.kept(self._stepper.carried(self.state.error))),
            to_vector(step.y),
        )
        if wanted not in asker.requests:
            wanted = ConvexHull(asker.request_points).nearest(wanted)
        turns = [Turn(member, x, setpoint) for x in asker.requests_near(wanted)]
        self._effort.spent += _SECONDS_A_STEP * len(wanted) ** 2
        return next(
            (own for own in turns if self._stepper.step(self.state, own).setpoint == setpoint), turns[0]
        )

    def follow(self, run: Trajectory, relaxed: Stepper, opening: Turn | None = None) -> None:
        """Keeps as near to a run of the relaxed loop as real requests allow. The first turn may be given."""
        ideal, step_size = State(to_vector(run.start)), step_of(self._problem)
        for block in run.blocks:
            given = [Given(step.set, to_vector(step.x), to_vector(step.y)) for step in block.steps]
            left = block.repeat
            while left and self._listed < MOST_STEPS:
                turns = []
                for step, own in zip(block.steps[: MOST_STEPS - self._listed], given, strict=False):
                    total = add(relaxed.kept(relaxed.carried(ideal.error)), own.request)
                    turns.append(
                        opening if opening and not self._stretches else self._turn_towards(total, step)
                    )
                    self.take(turns[-1])
                    ideal = _shortened(relaxed.step(ideal, own), step_size)
                left -= 1
                if left > _PASSES_FOLLOWED <= block.repeat - left and len(turns) == len(given):
                    self._repeat(turns, left, lambda _: True)
                    ideal, left = Pass.taken(relaxed, ideal, given).after(left, rounded=True), 0

    def run(self, stretches: int | None = None) -> Trajectory:
        """All of it, or its beginning."""
        taken = self._stretches[:stretches]
        blocks = (
            Block(
                tuple(turn.step(state.setpoint) for turn, state in zip(turns, first.states, strict=True)),
                passes,
            )
            for turns, first, passes, _ in taken
        )
        end = taken[-1].end.error if taken else self._start
        return Trajectory(to_point(self._start), tuple(joined(blocks)), to_point(end))

    def witness(self, objective: Objective, above: Number | None, enough: Number | None) -> RunWitness | None:
        """Up to its worst error, or to the first one past `enough`. None unless that is above a value."""
        errors = [self._start, *(stretch.end.error for stretch in self._stretches)]
        counts = range(self._problem.initial_is_state, len(errors))  # such a start is no error
        values = {count: objective.value(errors[count]) for count in counts}
        past = (count for count, value in values.items() if enough is not None and value > enough)
        count = next(past, max(values, key=values.__getitem__, default=None))
        if count is None or (above is not None and values[count] <= above):
            return None
        return RunWitness(objective, errors[count], self.run(count))


def _shortened(state: State, step: Number) -> State:
    """Under a leak, exact errors would gain digits with every step."""
    return state._replace(error=neighbours(state.error, step / 2**32)[0])
