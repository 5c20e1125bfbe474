"""Runs the loop under a cycle of constant requests, and jumps ahead wherever it repeats itself.

While no error leaks or is clamped, a word of steps adds the same to the error in each pass. The errors for
which it takes the same setpoints form a convex set, so if a late pass takes them, every pass before it does.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle, groupby, islice
from typing import NamedTuple

from .._geometry.vectors import (
    Vector,
    add,
    bits,
    centroid,
    farthest,
    scale,
    signed_axes,
    sub,
    to_point,
    to_vector,
    zero,
)
from .._model.problem import Problem
from .._model.trajectory import Block, Step, Trajectory
from .members import Turn, farthest_turn, members_of
from .stepping import Control, State, Stepper

Ending = Callable[[State], bool]
"""Whether a step has done what the run is for. The errors for which it has not must form a convex set."""

_STEADY_STEPS = 2_000
"""For all runs under one extreme request together. What takes longer is left to the search."""
_MOST_STEADY_STEPS = 200
"""For one of them."""
_LONG_HOLD = 64
"""In steps. The search has a mode for each step of a hold, so it is left the shorter ones."""
_MOST_HOLDS = 8
"""Of each set, the setpoints with so many of the longest holds are tried."""
_HALVINGS = 30
_MOST_BITS = 1_000
_MOST_BITS_PER_INPUT_BIT = 16


def length_guard(turns: Sequence[Turn]) -> Callable[[Vector], bool]:
    """A test for an error that has gained too many digits. Between skew polytopes it never repeats."""
    starts = [corner for piece in turns[0].member.problem.initial or () for corner in piece]
    given = [*starts, *(point for member, request in turns for point in (request, *member.points))]
    most = _MOST_BITS + _MOST_BITS_PER_INPUT_BIT * max(map(bits, given))
    return lambda error: any(c.denominator.bit_length() > most for c in error)


class _Taken(NamedTuple):
    turn: Turn
    state: State
    """After the step."""

    @property
    def step(self) -> Step:
        assert self.state.control is not None
        return self.turn.step(self.state.control.setpoint)


def _last_true(holds: Callable[[int], bool], known: int) -> int:
    """Where a test ends to hold. It holds for `known`, fails somewhere, and fails for good once it does."""
    stride = known
    while holds(known + stride):
        known, stride = known + stride, 2 * stride
    while stride > 1:
        stride = (stride + 1) // 2
        known += stride if holds(known + stride) else 0
    return known


def _period(steps: Sequence[_Taken]) -> int | None:
    """How many steps earlier the last quarter of these has occurred before."""
    codes: dict[tuple[Turn, Control | None], int] = {}
    letters = "".join(chr(codes.setdefault((turn, state.control), len(codes))) for turn, state in steps)
    tail = letters[-max(1, len(letters) // 4) :]
    place = letters.rfind(tail, 0, -1)
    return None if place < 0 else len(letters) - len(tail) - place


class _Run:
    """It jumps only to save more steps than it has taken one by one. A shorter jump would hide the longer
    period of which it is a part."""

    def __init__(self, stepper: Stepper, start: Vector, ends: Ending) -> None:
        self._stepper, self._start, self._ends = stepper, start, ends
        self._state, self._work = State(start), 0
        self._blocks: list[Block] = []
        self._recent: list[_Taken] = []
        """The steps that are in no block yet."""
        self._translates = stepper.carry == 1
        """Whether every step before the last has just added x − y to the error."""

    @property
    def error(self) -> Vector:
        return self._state.error

    def take(self, turn: Turn) -> bool:
        """Whether the step ends the run."""
        self._translates &= not self._state.engaged
        self._state = self._stepper.step(self._state, turn)
        self._recent.append(_Taken(turn, self._state))
        self._work += 1
        return self._ends(self._state)

    def _close(self, steps: Sequence[_Taken]) -> None:
        self._blocks += [Block((taken.step,)) for taken in steps]
        self._recent = []

    def _goes_alike(self, word: Sequence[_Taken], state: State) -> bool:
        for turn, expected in word:
            state = self._stepper.step(state, turn)
            if state.control != expected.control or state.engaged or self._ends(state):
                return False
        return True

    def repeat_last_word(self) -> None:
        if not self._translates or self._state.engaged:
            return
        count = len(self._recent)
        if count & (count - 1) or not (length := _period(self._recent)):  # looks at powers of two only
            return
        word, before = self._recent[-length:], self._recent[-length - 1].state
        drift = sub(self._state.error, before.error)

        def after(passes: int) -> State:
            return before._replace(error=add(before.error, scale(passes, drift)))

        def can_make(passes: int) -> bool:
            return self._goes_alike(word, after(passes - 1))

        worthwhile = self._work // length + 2
        if any(drift) and can_make(worthwhile):
            passes = _last_true(can_make, worthwhile)
            self._close(self._recent[:-length])
            self._blocks.append(Block(tuple(taken.step for taken in word), passes))
            self._state = after(passes)

    def sit_out_hold(self, turn: Turn) -> bool:
        """As far as it lasts under this one turn, in one block. Whether that ends the run."""
        error, control, _ = self._state
        if control is None or control.held <= self._work:
            return False
        drift = sub(turn.request, control.setpoint)

        def after(steps: int) -> State:
            return State(add(error, scale(steps, drift)), control._replace(held=control.held - steps))

        def can_make(steps: int) -> bool:
            return steps <= control.held and not self._ends(after(steps))

        steps = min(_last_true(can_make, 1) + 1, control.held) if can_make(1) else 1
        self._close(self._recent)
        self._blocks.append(Block((turn.step(control.setpoint),), steps))
        self._state = after(steps)
        return self._ends(self._state)

    def _gathered(self, blocks: Sequence[Block]) -> Iterator[Block]:
        """Equal neighbours become one block, where the checker takes that: each pass is a translation."""
        if not self._translates or self._stepper.problem.dwell is not None:
            yield from blocks
            return
        apart = len(blocks) - self._state.engaged
        for steps, alike in groupby(blocks[:apart], key=lambda block: block.steps):
            yield Block(steps, sum(block.repeat for block in alike))
        yield from blocks[apart:]

    def finished(self) -> Trajectory:
        self._close(self._recent)
        blocks: list[Block] = []
        for once, alike in groupby(self._gathered(self._blocks), key=lambda block: block.repeat == 1):
            group = list(alike)
            blocks += [Block(tuple(step for block in group for step in block.steps))] if once else group
        return Trajectory(to_point(self._start), tuple(blocks), to_point(self._state.error))


def start_of(problem: Problem, first: Turn, direction: Vector) -> Vector:
    """The error before the first turn, as far along the direction as it may be."""
    corners = [to_vector(corner) for piece in problem.initial or () for corner in piece]
    corner = farthest(corners or [zero(problem.dimension)], direction)
    return sub(corner, first.request) if problem.initial_is_state else corner


def drive(
    stepper: Stepper,
    turns: Sequence[Turn],
    direction: Vector,
    ends: Ending,
    most_steps: int,
    first: Turn | None = None,
) -> Trajectory | None:
    """The run that goes round the turns until it ends, if so many steps besides its jumps suffice.

    Each turn has a request of its own set. The run starts as far along the direction as it may.
    `first` takes the place of the first turn, once.
    """
    problem, first = stepper.problem, first or turns[0]
    run = _Run(stepper, start_of(problem, first, direction), ends)
    if run.take(first):
        return run.finished()
    following, is_too_long = [*turns[1:], turns[0]], length_guard(turns)
    if not problem.dynamics.state_is_error:  # a set's request comes one step later
        following = [Turn(later.member, turn.request) for turn, later in zip(turns, following, strict=True)]
    sits_out = len(turns) == 1 and problem.dynamics.tracks_the_mean
    for turn in islice(cycle(following), most_steps - 1):
        if (sits_out and run.sit_out_hold(turn)) or run.take(turn):
            return run.finished()
        if is_too_long(run.error):
            break
        run.repeat_last_word()
    return None


def steady_runs(stepper: Stepper, ends: Ending) -> Iterator[Trajectory]:
    """Those that end soon under one extreme request. They are the easiest for a reader to follow."""
    problem, axes = stepper.problem, signed_axes(stepper.problem.dimension)
    steps = min(max(_STEADY_STEPS // (len(problem.sets) * len(axes)), 2), _MOST_STEADY_STEPS)
    for name, members in members_of(problem).items():
        most = steps if name in problem.successors(name) else 1
        yield from filter(None, (drive(stepper, [farthest_turn(members, a)], a, ends, most) for a in axes))


def _switches(stepper: Stepper, setpoint: Vector, later: Turn, direction: Vector) -> Iterator[Turn]:
    """First steps that switch to a setpoint: a plain one, and one that already leans towards `later`."""

    def switches(request: Vector) -> bool:
        turn = Turn(later.member, request)
        control = stepper.step(State(start_of(stepper.problem, turn, direction)), turn).control
        return control is not None and control.setpoint == setpoint

    requests = later.member.requests
    inside = next((x for x in (setpoint, *requests.vertices) if x in requests and switches(x)), None)
    if inside is None:
        return
    yield Turn(later.member, inside)
    outside = later.request
    for _ in range(_HALVINGS):
        middle = centroid([inside, outside])
        inside, outside = (middle, outside) if switches(middle) else (inside, middle)
    yield Turn(later.member, inside)


def held_runs(stepper: Stepper, ends: Ending) -> Iterator[Trajectory]:
    """Those that switch to a setpoint with a long hold, and then keep up one extreme request."""
    problem = stepper.problem
    for name, members in members_of(problem).items():
        holds = sorted(problem.dwells(name).items(), key=lambda hold: -hold[1])
        held = [to_vector(point) for point, steps in holds if steps >= _LONG_HOLD]
        for axis in signed_axes(problem.dimension) if held and name in problem.successors(name) else ():
            later = farthest_turn(members, axis)
            for setpoint in dict.fromkeys([farthest(held, scale(-1, axis)), *held[:_MOST_HOLDS]]):
                for first in _switches(stepper, setpoint, later, axis):
                    if run := drive(stepper, [later], axis, ends, _MOST_STEADY_STEPS, first):
                        yield run
