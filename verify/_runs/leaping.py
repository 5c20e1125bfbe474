"""Leaps over the passes of a repeated block, be they translations, a hold or a leak.

Passes are *alike* if they take the same setpoints, and hold and clamp in the same steps. Each then maps the
error e to a·e + b, so their errors lie in order on a line. The errors from which a pass is like another
form a convex set. So the first and the last of them vouch for those between, and hold their largest error.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from .._geometry.vectors import Number, Vector, add, rational, scale, sub
from .members import Turn
from .stepping import Given, State, Stepper

_MOST_PASSES = 10**18
"""A leak has long settled by then, and floats take no longer exponent."""


class Pass(NamedTuple):
    """Once through the steps of a block. Its methods speak of like passes that begin with this one."""

    start: State
    states: Sequence[State]
    """After each step."""
    carry: Number
    is_affine: bool = True
    """It is not where a leak is rounded, and then only passes that end as they began are alike."""

    @classmethod
    def taken(cls, stepper: Stepper, start: State, turns: Iterable[Turn | Given]) -> "Pass":
        _, *states = accumulate(turns, stepper.step, initial=start)
        return cls(start, states, stepper.carry, not stepper.problem.dynamics.drops_fractions)

    @property
    def end(self) -> State:
        return self.states[-1]

    @property
    def _all_held(self) -> bool:
        return all(state.held for state in self.states)

    def is_like(self, other: "Pass") -> bool:
        return all(
            (own.setpoint, own.held, own.clamping) == (theirs.setpoint, theirs.held, theirs.clamping)
            for own, theirs in zip(self.states, other.states, strict=True)
        )

    def most_repeats(self, wanted: int) -> int:
        """How many there can be, as far as holds and clamps say."""
        if not self.is_affine and self.start.error != self.end.error:
            return 1
        for state in self.states:
            for axis, changes in enumerate(state.clamping):
                if any(changes) and self.start.error[axis] != self.end.error[axis]:
                    return 1  # a clamped axis ends every like pass at one value, and so must begin there
        if self.start.control and self._all_held:
            return min(wanted, self.start.control.steps // len(self.states))
        return wanted if self.start.control == self.end.control else 1

    def shift(self, passes: int, *, rounded: bool = False) -> Vector:
        """What so many add to the error. Under a leak the exact sum can have millions of digits."""
        change = sub(self.end.error, self.start.error)
        if self.carry == 1 or passes <= 1 or not any(change):
            return scale(passes, change)
        kept = self.carry ** len(self.states)
        if not rounded:
            return scale((1 - kept**passes) / (1 - kept), change)
        left = rational(float(kept) ** min(passes, _MOST_PASSES))
        return scale(passes if left == 1 else (1 - left) / (1 - kept), change)

    def after(self, passes: int, *, rounded: bool = False) -> State:
        """The state after so many."""
        if not passes:
            return self.start
        control = self.end.control
        if control and self._all_held:
            control = control._replace(steps=control.steps - (passes - 1) * len(self.states))
        error = add(self.start.error, self.shift(passes, rounded=rounded))
        return self.end._replace(error=error, control=control)

    def later(self, passes: int, *, rounded: bool = False) -> Iterator[State]:
        """The states of the one that follows so many: these, with the shift of its start carried along."""
        shift = self.shift(passes, rounded=rounded)
        for state in self.states:
            shift = scale(self.carry, shift)
            yield state._replace(error=add(state.error, shift))


def evenly_spaced(repeat: int, count: int) -> list[int]:
    """About `count` of the passes of a block, counted from 0, with the first and the last."""
    count = min(repeat, max(2, count))
    return [index * (repeat - 1) // max(count - 1, 1) for index in range(count)]


def last_true(holds: Callable[[int], bool], known: int, digits: int | None = None) -> int:
    """Where a test ends to hold. It holds for `known` ≥ 1, fails somewhere, and fails for good once it does.

    The length of the answer is found first, and then its binary digits: all, or so many of the first.
    """
    low, high = known, 2 * known
    while holds(high):
        low, high = high, high * high
    while high - low > 1 + (0 if digits is None else low >> digits):
        lengths = low.bit_length(), high.bit_length()
        middle = 1 << (sum(lengths) // 2 - 1) if lengths[1] - lengths[0] > 1 else (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
