"""Runs the loop under a cycle of constant requests, and leaps ahead wherever it repeats itself."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, cycle, groupby, islice, pairwise
from typing import NamedTuple

from .._geometry.grids import grid_corners
from .._geometry.vectors import (
    Vector,
    bits,
    centroid,
    dot,
    farthest,
    rational,
    signed_axes,
    sub,
    to_point,
    to_vector,
    zero,
)
from .._model.problem import Problem
from .._model.trajectory import Block, Step, Trajectory
from .._system.dynamics import initial_pieces
from .._system.holds import Corners, corners_of
from .._system.slips import step_of
from .leaping import Pass, last_true
from .members import Turn, farthest_turn, members_of
from .replaying import joined
from .stepping import State, Stepper

Ending = Callable[[State], bool]
"""Whether a step has done what the run is for. The errors for which it has not must form a convex set."""

_STEADY_STEPS = 2_000
"""For all runs under one extreme request together. What takes longer is left to the search."""
_MOST_STEADY_STEPS = 200
"""For one of them."""
_LONG_HOLD = 64
"""In steps. The search has a mode for each step of a hold, so it is left the shorter ones."""
_MOST_HOLDS = 8
"""Of each set, the parts with so many of the longest holds are tried."""
_MOST_GAPS = 8
"""And so many of the widest gaps between its setpoints."""
_HALVINGS = 30
_SHORT_OF_AN_OPEN_END = (rational(1, 10**12), rational(1, 10**60))
"""Shares of the gap between two setpoints, both finer than the search's floats see."""
_EXACT_DIGITS = 64
"""A run of so many binary digits of passes may end a little late. To find each digit takes a pass."""
_MOST_BITS = 1_000
_MOST_BITS_PER_INPUT_BIT = 16


def length_guard(turns: Sequence[Turn]) -> Callable[[Vector], bool]:
    """A test for an error that has gained too many digits. Between skew polytopes it never repeats."""
    starts = [corner for piece in turns[0].member.problem.initial or () for corner in piece]
    given = [*starts, *(point for turn in turns for point in (turn.request, *turn.member.points))]
    most = _MOST_BITS + _MOST_BITS_PER_INPUT_BIT * max(map(bits, given))
    return lambda error: any(c.denominator.bit_length() > most for c in error)


class _Taken(NamedTuple):
    turn: Turn
    before: State
    after: State

    @property
    def step(self) -> Step:
        return self.turn.step(self.after.setpoint)


def _period(steps: Sequence[_Taken]) -> int | None:
    """How many steps earlier the last quarter of these has occurred before."""
    codes: dict[object, int] = {}
    kinds = ((turn, state.setpoint, state.control) for turn, _, state in steps)
    letters = "".join(chr(codes.setdefault(kind, len(codes))) for kind in kinds)
    tail = letters[-max(1, len(letters) // 4) :]
    place = letters.rfind(tail, 0, -1)
    return None if place < 0 else len(letters) - len(tail) - place


class _Drive:
    """A run under way. It leaps only where the checker can follow: over translations, and over a hold."""

    def __init__(self, stepper: Stepper, start: Vector, ends: Ending) -> None:
        self._stepper, self._start, self._ends = stepper, start, ends
        self.state, self._work = State(start), 0
        self._blocks: list[Block] = []
        self._recent: list[_Taken] = []
        """The steps that are in no block yet."""
        self._translates = stepper.carry == 1
        """Whether every step before the last has just added x − y to the error."""

    def take(self, turn: Turn) -> None:
        self._translates &= not self.state.engaged
        before, self.state = self.state, self._stepper.step(self.state, turn)
        self._recent.append(_Taken(turn, before, self.state))
        self._work += 1

    def _close(self, steps: Sequence[_Taken]) -> None:
        self._blocks += [Block((taken.step,)) for taken in steps]
        self._recent = []

    def leap(self, *, over_holds: bool) -> None:
        """Repeats the last word for as long as its passes are alike and the run does not end."""
        count = len(self._recent)
        if not self._translates or self.state.engaged:
            return
        if over_holds and self.state.held:
            length: int | None = 1
        else:
            length = _period(self._recent) if count.bit_count() == 1 else None  # at powers of two only
        if not length:
            return
        word = self._recent[-length:]
        first = Pass(word[0].before, [taken.after for taken in word], self._stepper.carry)
        if (passes := self._repeats(first, [taken.turn for taken in word])) > 1:
            self._close(self._recent[:-length])
            self._blocks.append(Block(tuple(taken.step for taken in word), passes))
            self.state = first.after(passes)

    def _repeats(self, first: Pass, turns: Sequence[Turn]) -> int:
        def last_of(passes: int) -> Pass:
            return Pass.taken(self._stepper, first.after(passes - 1), turns)

        def goes_on(passes: int) -> bool:
            last = last_of(passes)
            return first.is_like(last) and not any(map(self._ends, last.states))

        # A leap must save more steps than were taken singly. A shorter one would hide a longer period.
        worthwhile = self._work // len(turns) + 2
        if first.after(2) == first.end or not goes_on(worthwhile):
            return 1
        passes = last_true(goes_on, worthwhile, _EXACT_DIGITS)
        unsettled = passes >> _EXACT_DIGITS
        if (unsettled or len(turns) == 1) and first.is_like(last_of(passes + unsettled + 1)):
            return passes + unsettled + 1  # so it is the end of the run that lies there
        return last_true(goes_on, passes) if unsettled else passes

    def _gathered(self, blocks: Sequence[Block]) -> Iterator[Block]:
        """Equal neighbours become one block, where the checker takes that: each pass is a translation."""
        if not self._translates or self._stepper.problem.dynamics.has_holds:
            yield from blocks
            return
        apart = len(blocks) - self.state.engaged
        for steps, alike in groupby(blocks[:apart], key=lambda block: block.steps):
            yield Block(steps, sum(block.repeat for block in alike))
        yield from blocks[apart:]

    def finished(self) -> Trajectory:
        self._close(self._recent)
        blocks = tuple(joined(self._gathered(self._blocks)))
        return Trajectory(to_point(self._start), blocks, to_point(self.state.error))


def start_of(problem: Problem, first: Turn, direction: Vector) -> Vector:
    """The error before the first turn, as far along the direction as it may be."""
    corners = [to_vector(corner) for piece in problem.initial or () for corner in piece]
    if problem.rounding:
        corners = [own for piece in initial_pieces(problem) for own in grid_corners(piece, step_of(problem))]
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
    """The run that goes round the turns until it ends, if so many steps besides its leaps suffice.

    Each turn has a request of its own set. The run starts as far along the direction as it may.
    `first` takes the place of the first turn, once.
    """
    problem, first = stepper.problem, first or turns[0]
    run = _Drive(stepper, start_of(problem, first, direction), ends)
    following, is_too_long = [*turns[1:], turns[0]], length_guard(turns)
    if not problem.dynamics.state_is_error:  # a set's request comes one step later
        following = [Turn(later.member, turn.request) for turn, later in zip(turns, following, strict=True)]
    over_holds = len(turns) == 1 and problem.dynamics.tracks_the_mean
    for count, turn in enumerate(islice(chain([first], cycle(following)), most_steps)):
        run.take(turn)
        if count and not ends(run.state):
            run.leap(over_holds=over_holds)
        if ends(run.state):
            return run.finished()
        if is_too_long(run.state.error):
            break
    return None


def _switches(stepper: Stepper, part: Corners, later: Turn, direction: Vector) -> Iterator[Turn]:
    """First steps that switch to a part: a plain one, and one that already leans towards `later`."""

    def switches(request: Vector) -> bool:
        turn = Turn(later.member, request)
        control = stepper.step(State(start_of(stepper.problem, turn, direction)), turn).control
        return control is not None and control.part == part

    requests = later.member.request_hull
    inside = next(
        (x for x in (*part, centroid(part), *requests.vertices) if x in requests and switches(x)), None
    )
    if inside is None:
        return
    yield Turn(later.member, inside)
    outside = later.request
    for _ in range(_HALVINGS):
        middle, *_ = later.member.requests_near(centroid([inside, outside]))
        inside, outside = (middle, outside) if switches(middle) else (inside, middle)
    yield Turn(later.member, inside)


def _long_holds(stepper: Stepper, later: Turn, direction: Vector) -> Iterator[Turn]:
    """First steps that begin a long hold, against which `later` can then build up an error."""
    parts = sorted(stepper.problem.holds[later.name].values(), key=lambda part: -part.dwell)
    if held := [corners_of(part.corners) for part in parts if part.dwell >= _LONG_HOLD]:
        hindmost = min(held, key=lambda part: dot(direction, farthest(part, direction)))
        for part in dict.fromkeys([hindmost, *held[:_MOST_HOLDS]]):
            yield from _switches(stepper, part, later, direction)


def _open_ends(problem: Problem, later: Turn, direction: Vector) -> Iterator[Turn]:
    """First requests that stop just short of the next setpoint, where "floor" or "ceiling" errs the most."""
    if problem.rounding or problem.choice != ("floor" if direction[0] > 0 else "ceiling"):
        return
    (sign,), member = direction, later.member
    sites = sorted((y for (y,) in member.points), key=lambda y: sign * y)
    for share in _SHORT_OF_AN_OPEN_END:
        for near, far in sorted(pairwise(sites), key=lambda pair: -abs(pair[1] - pair[0]))[:_MOST_GAPS]:
            if (request := (far - share * (far - near),)) in member.request_hull:
                yield Turn(member, request)


def steady_runs(stepper: Stepper, ends: Ending) -> Iterator[Trajectory]:
    """Those that end soon under one extreme request. They are the easiest for a reader to follow."""
    problem, axes = stepper.problem, signed_axes(stepper.problem.dimension)
    steps = min(max(_STEADY_STEPS // (len(problem.sets) * len(axes)), 2), _MOST_STEADY_STEPS)
    extremes = [(farthest_turn(own, axis), axis) for own in members_of(problem).values() for axis in axes]
    lasting = {name for name in problem.sets if name in problem.successors(name)}
    for turn, axis in extremes:
        if run := drive(stepper, [turn], axis, ends, steps if turn.name in lasting else 1):
            yield run
    for turn, axis in extremes:
        firsts = chain(_long_holds(stepper, turn, axis), _open_ends(problem, turn, axis))
        for first in firsts if turn.name in lasting else ():
            if run := drive(stepper, [turn], axis, ends, _MOST_STEADY_STEPS, first):
                yield run
