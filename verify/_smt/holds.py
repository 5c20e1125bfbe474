"""The held steps that follow the first step of a passage, as terms."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._model.modes import HeldPart
from .._model.problem import Name
from .dynamics import StepEncoding, equal
from .passages import Passage
from .terms import ZERO, Term, Terms, compare, difference, every, some

_MOST_UNROLLED = 24
"""Steps in an interval. Each has three cases, and z3 is slow on many more."""
_LEADING_STEPS = 3
"""Of a longer hold, so many are taken one by one, and the rest with one request and one setpoint."""


class HeldSteps(NamedTuple):
    conditions: Term
    end: Terms
    requests: list[tuple[Terms, int]]
    """Each with the number of steps in a row that ask for it."""
    is_real: bool = True


def _in_blocks(loop: StepEncoding, passage: Passage, y: Terms, counts: Sequence[int]) -> HeldSteps:
    """Each block has one request and one setpoint, which its first and its last step vouch for."""
    part, state, conditions, requests = passage.part, loop.next_state(y), [], []
    for index, count in enumerate(counts, start=1):
        # Each state gets variables of its own, as a clamp repeats the term that it is given.
        before, x = (loop.variables(f"{letter}{index}_") for letter in ("s", "x"))
        conditions += [equal(before, state), loop.requests(passage.name).contains(x)]
        requests.append((x, count))
        if part and not part.is_point:
            y = loop.variables(f"y{index}_")
            for done in sorted({0, count - 1}):
                picks = loop.picks_within(part, loop.input_from(loop.after_held_steps(before, x, y, done), x))
                conditions.append(some(every([pick.nearest, equal(y, pick.y)]) for pick in picks))
        state = loop.after_held_steps(before, x, y, count)
    return HeldSteps(every(conditions), state, requests)


def _across(loop: StepEncoding, name: Name, interval: HeldPart, y: Terms, steps: int) -> HeldSteps:
    """It holds all runs of one request that do not keep to one end. See docs/certificates.md."""
    (low, high), requests = interval.corners, loop.requests(name)
    x, mean, first = loop.variables("x1_"), loop.variables("mean_"), loop.next_state(y)
    (error,) = difference(loop.input_from(loop.after_held_steps(first, x, mean, steps - 1), x), mean)
    carry = loop.inputs.carry
    weight = steps - 1 if carry == 1 else (1 - carry ** (steps - 1)) / (1 - carry)
    (least,), (greatest,) = min(requests.vertices), max(requests.vertices)
    rising = [
        (low[0], mean[0]),
        (mean[0], high[0]),
        (weight * min(least - low[0], ZERO), error),
        (error, weight * max(greatest - high[0], ZERO)),
    ]
    conditions = every([requests.contains(x), *(compare(a, "<=", b) for a, b in rising)])
    return HeldSteps(conditions, loop.after_held_steps(first, x, mean, steps), [(x, steps)], is_real=False)


def held_steps(
    loop: StepEncoding, passage: Passage, y: Terms, *, target_is_convex: bool
) -> Iterator[HeldSteps]:
    """Cases that hold all the states after `then_held` steps, which follow the one in z, x and y.

    In a point without clamps only a weighted mean of their requests counts, which is a request too. On a grid
    it is none, but a hold that leaves a convex target then does so under a constant request as well.
    """
    part, steps, is_affine = passage.part, passage.then_held, loop.inputs.is_affine
    if part is None or part.is_point:
        at_once = is_affine and (loop.arithmetic.step is None or target_is_convex)
        yield _in_blocks(loop, passage, y, [steps] if at_once and steps else [1] * steps)
    elif steps > _MOST_UNROLLED and is_affine and len(y) == 1:
        yield _in_blocks(loop, passage, y, [*[1] * _LEADING_STEPS, steps - _LEADING_STEPS])
        yield _across(loop, passage.name, part, y, steps)
    else:
        yield _in_blocks(loop, passage, y, [1] * steps)
