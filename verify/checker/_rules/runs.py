"""Replays runs exactly. Several are replayed side by side, and must then take the same moves.

A move with its clamp pattern is convex, so any weighted mean of such runs is a real run too.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from .control import Control, Name
from .dynamics import Effect
from .fields import Field
from .moves import Part
from .polyhedra import Number, Point, add, scale, sub
from .problem import Problem
from .sets import Member
from .switching import Sets


class Step(NamedTuple):
    name: Name
    x: Point
    y: Point
    field: Field
    member: Member
    """Empty unless it names the alternatives of a sum."""
    part: Part | None = None
    """With dwell a step may name it, as y may lie in several."""


class Block(NamedTuple):
    steps: Sequence[Step]
    repeat: int
    field: Field


class Run(NamedTuple):
    """Where the state is z, the x of a step is the request that follows its y."""

    state: Point
    blocks: Sequence[Block]
    field: Field

    @property
    def word(self) -> list[tuple[list[Name], int]]:
        return [([step.name for step in block.steps], block.repeat) for block in self.blocks]


def read_step(field: Field, problem: Problem) -> Step:
    may_name_a_part = problem.version > 2 and problem.control.has_holds
    name = problem.name(field.only("set", "x", "y", "either", *["part"] * may_name_a_part)["set"])
    step = step_in(name, field, problem)
    return step._replace(part=problem.part(name, field["part"])) if "part" in field else step


def step_in(name: Name, field: Field, problem: Problem) -> Step:
    x, y, rounding = (
        field["x"].point(problem.dimension),
        field["y"].point(problem.dimension),
        problem.dynamics.rounding,
    )
    field.require(not rounding or rounding.is_on_grid(x), "move", "the request is no multiple of the step")
    member = problem.sets[name].feasible.member(field["either"]) if "either" in field else ()
    return Step(name, x, y, field, member)


def read_block(field: Field, problem: Problem) -> Block:
    steps = [read_step(item, problem) for item in field.only("steps", "repeat")["steps"].items()]
    return Block(steps, field["repeat"].whole(1), field)


def read_steps(state: Point, field: Field, problem: Problem) -> Run:
    def block(item: Field) -> Block:
        if problem.version > 1 and "steps" in item:
            return read_block(item, problem)
        return Block([read_step(item, problem)], 1, item)

    return Run(state, [block(item) for item in field.items()], field)


def read_run(field: Field, problem: Problem) -> Run:
    state = field.only("state", "steps")["state"].point(problem.dimension)
    return read_steps(state, field["steps"], problem)


def chosen(problem: Problem) -> str:
    return "a chosen" if any(device.choice for device in problem.sets.values()) else "a nearest"


class Replay:
    """Where the runs stand: their last `outcomes`, their `control` state, and the sets that may come next."""

    def __init__(
        self,
        problem: Problem,
        states: Sequence[Point],
        control: Control | None,
        may_be_first: Callable[[Name], bool],
        homes: Callable[[Name], Sets],
    ) -> None:
        """After a step, any set may come that may follow one of the `homes` of that step's set."""
        self._problem, self._may_be_first, self._homes = problem, may_be_first, homes
        self.control = control
        self._last: Name | None = None
        self.outcomes = [Effect(state, state, ()) for state in states]
        self.engagements = 0
        """The number of steps in which a clamp has changed a value."""
        self.doubt: Number = 0
        """How far the real run with these requests may lie from this one, after irrational setpoints.

        Leaks, clamps and the error of a convex set never move two states apart. In any other set, all states
        that are so near must get the same setpoint.
        """

    @property
    def states(self) -> list[Point]:
        return [outcome.state for outcome in self.outcomes]

    def may_take(self, name: Name) -> bool:
        if self._last is None:
            return self._may_be_first(name)
        return self._problem.control.switching.may_follow(name, self._homes(self._last))

    def take(self, blocks: Sequence[Block]) -> None:
        """One block of each run. They have the same sets and the same repeat."""
        first = blocks[0]
        word = list(zip(*[block.steps for block in blocks], strict=True))
        hold = self._problem.control.hold_in_force(self.control, first.steps[0].name)
        if first.repeat == 1:
            for steps in word:
                self._step(steps)
        elif hold and len(word) == 1:
            first.field.require(first.repeat <= hold.steps, "block", "it outlasts the hold")
            first.field.require(not self._problem.dynamics.intervals, "block", "with a clamp, list each step")
            is_exact = self._problem.dynamics.carry == 1 or not self._problem.dynamics.rounding
            first.field.require(is_exact, "block", "a leak is rounded, so list each step")
            self._step(word[0], first.repeat)
        else:
            self._passes(blocks, word)

    def _passes(self, blocks: Sequence[Block], word: Sequence[Sequence[Step]]) -> None:
        """If each pass is a translation, the passes between are weighted means of the first and the last."""
        problem, (steps, repeat, field) = self._problem, blocks[0]
        field.require(problem.dynamics.carry == 1, "block", "error leaks, so a pass is no translation")
        control, engagements = self.control, self.engagements
        for state, block in zip(self.states, blocks, strict=True):
            for step in block.steps:
                state = add(state, scale(repeat - 1, sub(step.x, step.y)))
            self.outcomes.append(Effect(state, state, ()))
        for side_by_side in word:
            self._step([*side_by_side, *side_by_side])
        self.outcomes = self.outcomes[len(blocks) :]
        field.require(
            self.engagements == engagements, "block", "a clamp engages, so a pass is no translation"
        )
        field.require(not self.doubt, "block", "after an irrational setpoint, list each step")
        if problem.control.has_holds:
            field.require(self.control == control, "block", "a pass ends in another control state")
        field.require(self.may_take(steps[0].name), "transition", "the block cannot be repeated")

    def _is_real(
        self, name: Name, member: Member, part: Part | None, taken: Sequence[tuple[Point, Point, Point]]
    ) -> bool:
        """Of a request, a setpoint and an error for each run. With a disc, runs differ only in the error."""
        device = self._problem.sets[name]
        if device.disc:
            doubts = [doubt for one in taken if (doubt := device.disc.doubt(*one)) is not None]
            self.doubt += sum(doubts)
            return len(doubts) == len(taken)
        if self.doubt and not device.feasible.is_continuous:
            shifts = list(product((-self.doubt, self.doubt), repeat=self._problem.dimension))
            taken = [(x, y, add(error, shift)) for x, y, error in taken for shift in shifts]
        moves = self._problem.control.inner(self.control, name, taken[0][1], member)
        return any(all(move.allows(*one) for one in taken) for move in moves if part in (None, move.part))

    def _part(self, steps: Sequence[Step]) -> Part | None:
        """That which all the runs take, if it bears on later steps."""
        control = self._problem.control
        if not control.has_holds:
            return None
        part, *others = {step.part or control.part_of(self.control, step.name, step.y) for step in steps}
        steps[0].field.require(not others, "move", "the runs take different parts")
        return part

    def _step(self, steps: Sequence[Step], count: int = 1) -> None:
        """The errors of equal held steps lie on a line, so the first and the last vouch for all."""
        problem, dynamics = self._problem, self._problem.dynamics
        name, _, y, field, member, _ = steps[0]
        field.require(
            all(step.member == member for step in steps), "move", "the runs name other alternatives"
        )
        if not self.may_take(name):
            field.fail("transition", f"set {name!r} cannot come here")
        pairs, taken = list(zip(self.states, steps, strict=True)), []
        for done in sorted({1, count}):
            self.outcomes = [dynamics.step(state, step.x, step.y, None, done) for state, step in pairs]
            taken += [(step.x, step.y, own.error) for step, own in zip(steps, self.outcomes, strict=True)]

        part = self._part(steps)
        if not self._is_real(name, member, part, taken):
            request = "request" if dynamics.state_is_error else "next request"
            setpoint = "the held" if problem.control.hold_in_force(self.control, name) else chosen(problem)
            field.fail("move", f"no one move has y as {setpoint} setpoint and allows the {request}")
        if dynamics.intervals:
            field.require(dynamics.one_pattern(self.outcomes), "move", "a clamp treats the runs differently")
            self.engagements += any(
                dynamics.engages(outcome.unclamped, self.doubt) for outcome in self.outcomes
            )
        self.control, self._last = problem.control.after(self.control, name, part or (y,), count), name
