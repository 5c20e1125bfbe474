"""Runs the passes of a repeated block exactly, and leaps over those that are alike.

Passes are alike if they take the same setpoints, and hold and clamp in the same steps. Each then maps the
error e to a·e + b, so their errors lie in order on a line. The errors from which a pass is like another
form a convex set. So the first and the last of them vouch for those between, and hold their largest error.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from .._control.device import Device
from .._control.dynamics import Hold, Pattern, Rules
from .._control.sets import Member
from .._geometry.vectors import Number, Vector, add, bits, scale, sub
from .._model.errors import InputError
from .recorded import Recorded, member_for

_MOST_BITS = 1 << 19  # that a leak may add to an exact error in one leap
_MOST_UNROLLED = 100_000  # steps of one block, after its first pass, that are taken one by one


class Position(NamedTuple):
    error: Vector
    hold: Hold | None = None


class Move(NamedTuple):
    """One step of one run."""

    setpoint: Vector
    held: bool
    clamping: Pattern
    error: Vector


@dataclass(frozen=True)
class Pass:
    """Of one run, through the steps of a block."""

    start: Position
    moves: Sequence[Move]
    end: Position

    def is_like(self, other: "Pass") -> bool:
        pairs = zip(self.moves, other.moves, strict=True)
        return all(own._replace(error=theirs.error) == theirs for own, theirs in pairs)

    @property
    def all_held(self) -> bool:
        return all(move.held for move in self.moves)

    def most_repeats(self, wanted: int) -> int:
        """How many passes from this one on can be alike, as far as holds and clamps say."""
        for move in self.moves:
            for axis, changes in enumerate(move.clamping):
                if any(changes) and self.start.error[axis] != self.end.error[axis]:
                    return 1  # a clamped axis ends every like pass at one value, and so must begin there
        if self.start.hold and self.all_held:
            return min(wanted, self.start.hold.steps // len(self.moves))
        return wanted if self.start.hold == self.end.hold else 1

    def shift(self, passes: int, carry: Number) -> Vector:
        """What so many like passes add to the error."""
        change = sub(self.end.error, self.start.error)
        if carry == 1 or passes <= 1 or not any(change):
            return scale(passes, change)
        ratio = carry ** len(self.moves)
        return scale((1 - ratio**passes) / (1 - ratio), change)

    def position_after(self, passes: int, carry: Number) -> Position:
        hold = self.end.hold
        if hold and self.all_held:
            hold = hold._replace(steps=hold.steps - (passes - 1) * len(self.moves))
        return Position(add(self.start.error, self.shift(passes, carry)), hold)


@dataclass(frozen=True)
class Stretch:
    """Like passes, of the recorded run and of one without diffusion."""

    steps: Sequence[Recorded]
    members: Sequence[Member]
    first: tuple[Pass, Pass]
    repeat: int = 1


def _walk(
    rules: Rules, steps: Sequence[Recorded], start: Position, plain: Sequence[Member] | None = None
) -> Pass:
    """With the recorded setpoints, unchecked; or with those of the `plain` members that are nearest to x."""
    (error, hold), moves = start, []
    for index, step in enumerate(steps):
        incoming, held = rules.leak(error), rules.held(hold, step.member.set)
        if plain is not None:
            y = held or plain[index].shape.nearest(step.x)
        elif (y := step.y) != (held or y):
            raise InputError(f"{step.place}: y is not the setpoint that is still held")
        elif rules.dwells and y not in rules.dwells[step.member.set]:
            raise InputError(f"{step.place}: y is not a setpoint of set {step.member.set!r}")
        error = sub(rules.target(rules.clamp_error(incoming), step.x), y)
        hold = rules.next_hold(hold, step.member.set, y)
        moves.append(Move(y, held is not None, rules.clamping(incoming, step.x), error))
    return Pass(start, moves, Position(error, hold))


class Runner:
    """Checks one block after another, from a first error."""

    def __init__(self, device: Device, start: Vector) -> None:
        self._device, self._rules = device, device.rules
        self._positions = [Position(start), Position(start)]

    def stretches(self, steps: Sequence[Recorded], repeat: int, after: Recorded | None) -> Iterator[Stretch]:
        """For `repeat` passes, each of which is followed by the step `after`."""
        seen: dict[tuple[Hold | None, ...], int] = {}
        unrolled = -len(steps)
        while repeat:
            holds = tuple(position.hold for position in self._positions)
            period = seen.get(holds, repeat) - repeat
            if len(seen) > 1 and 1 < period <= min(repeat // 2, _MOST_UNROLLED // len(steps)):
                # the holds come round only after several passes
                joined, repeat = divmod(repeat, period)
                yield from self.stretches(list(steps) * period, joined, after)
                seen.clear()
                continue
            seen[holds] = repeat
            stretch = self._longest(steps, repeat, after)
            unrolled += len(steps)
            if unrolled > _MOST_UNROLLED:
                raise InputError(
                    f"{steps[0].place}: the passes of this block differ in their holds or clamps for more "
                    f"than {_MOST_UNROLLED:,} steps, which is the limit"
                )
            self._positions = [run.position_after(stretch.repeat, self._rules.carry) for run in stretch.first]
            repeat -= stretch.repeat
            yield stretch

    def _members(
        self, steps: Sequence[Recorded], after: Recorded | None, runs: Sequence[Pass]
    ) -> list[Member]:
        """For each step, one that allows it in all these passes."""
        found = []
        for index, (step, following) in enumerate(zip(steps, [*steps[1:], after], strict=True)):
            moves = [run.moves[index] for run in runs]
            targets = [add(move.error, move.setpoint) for move in moves if not move.held]
            found.append(member_for(self._device, step, following, targets))
        return found

    def _longest(self, steps: Sequence[Recorded], wanted: int, after: Recorded | None) -> Stretch:
        """As many like passes as there are from here on, found by bisection if they are not all alike."""
        used = _walk(self._rules, steps, self._positions[0])
        members = self._members(steps, after, [used])
        best = Stretch(steps, members, (used, _walk(self._rules, steps, self._positions[1], members)))
        possible = min(run.most_repeats(wanted) for run in best.first)
        lengthens = self._rules.leaks and any(run.start.error != run.end.error for run in best.first)
        affordable = _MOST_BITS // (len(steps) * bits((self._rules.carry,))) + 1 if lengthens else possible
        most = count = min(possible, affordable)
        while best.repeat < most:
            if longer := self._repeated(best, count, after):
                best = longer
            else:
                most = count - 1
            count = (best.repeat + most + 1) // 2
        if affordable == best.repeat < possible:
            raise InputError(
                f"{steps[0].place}: with a leak, this many repeats make the exact error longer than "
                f"{_MOST_BITS:,} bits, which is the limit"
            )
        return best

    def _repeated(self, stretch: Stretch, repeat: int, after: Recorded | None) -> Stretch | None:
        """The stretch with this many passes, if the last is allowed and is like the first."""
        rules, steps, (used, plain) = self._rules, stretch.steps, stretch.first
        last_used = _walk(rules, steps, used.position_after(repeat - 1, rules.carry))
        try:
            members = self._members(steps, after, [used, last_used])
        except InputError:
            return None  # the first pass that is at fault will say so
        plain = _walk(rules, steps, plain.start, members)
        if plain.most_repeats(repeat) < repeat:
            return None
        last_plain = _walk(rules, steps, plain.position_after(repeat - 1, rules.carry), members)
        if used.is_like(last_used) and plain.is_like(last_plain):
            return replace(stretch, members=members, first=(used, plain), repeat=repeat)
        return None
