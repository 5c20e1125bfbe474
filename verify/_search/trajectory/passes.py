"""Turns a slide into finitely many passes through its loop, as blocks that repeat the same requests.

The *pace* at a state is the share of the whole way that one pass can make there. It is concave along the
way, and falls to nothing at the rim of the loop's region. So the way is covered in stages, each of which
takes most of what is left at the pace of its slower end.
"""

from functools import reduce
from itertools import pairwise

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Number, Vector, add, bits, dot, rational, scale, sub, zero
from ..._model.trajectory import Block, Step
from ..._system.system import System
from ..exact.loops import Loop
from .idling import idle_steps_between

_MOST_STAGES = 10_000
"""That may be tried for one run. Along a polytope's face the setpoint moves with the state, so no block can
repeat and thousands are needed. More would take too long to find and to check."""
_LONGEST_STRIDE = rational(15, 16)
"""The share of what is left that a stage tries to cover."""
_STRIDE_RECOVERY = rational(5, 4)
"""A stride that fails is halved. One that succeeds grows by this factor."""
_EVEN_PACE = 32
"""If the pace falls by less than this factor until the end, one block finishes the way."""
_SHARE_BITS = 24
"""Stages end at shares with so many binary digits, which keeps the requests short."""


class NoFiniteRun(Exception):
    """The limit is exceeded in the closure only, or by no run short enough to write down."""


def _pace(loop: Loop, state: Vector, way: Vector) -> Number:
    """From the state; or, if it is on a rim at which the loop must stop, to it."""
    push = reduce(add, loop.program.push(state, way) or [zero(len(way))])
    if any(push):
        return dot(push, way) / dot(way, way)
    # A pass that is shorter than the numbers can tell apart will not do if none before it did.
    halvings, most_halvings = 0, 4 * bits(state + way) + 64
    while True:
        pace = rational(1, 2**halvings)
        last_pass = scale(pace, way)
        if loop.program.shifts([sub(state, last_pass)], last_pass) is not None:
            return pace
        if halvings > most_halvings:
            raise NoFiniteRun
        halvings += 1 + halvings // 4


def _rounded_up(share: Number) -> Number:
    grid = 2 ** (share.denominator.bit_length() - share.numerator.bit_length() + _SHARE_BITS)
    return rational(-(-share * grid // 1), grid)


def _next_stage(left: Number, stride: Number, first_pace: Number, last_pace: Number) -> tuple[Number, int]:
    """The share of the way that will still be left after it, and its passes: a power of two."""

    def pace_with(share_left: Number) -> Number:
        return last_pace + share_left * (first_pace - last_pace)  # by concavity, at least this

    pace = pace_with(left)
    if left * stride <= pace:  # a single pass does as well
        return _rounded_up(left - pace) if left > pace else 0, 1
    finishes = stride > rational(1, 2) and pace < _EVEN_PACE * last_pace
    rest = 0 if finishes else _rounded_up(left * (1 - stride))
    least_passes = (left - rest) // min(pace, pace_with(rest))
    return rest, 1 << int(2 * least_passes).bit_length()


class Passes:
    """For the slides of one run."""

    def __init__(self, system: System) -> None:
        self._system, self._stages_left = system, _MOST_STAGES

    def blocks(self, loop: Loop, start: Vector, end: Vector) -> list[Block]:
        if start == end:
            return []
        if loop.is_cycle:  # along the rim of a cycle's region, the requests would have to change all the time
            centre = loop.region.inner_point()
            cone = Polyhedron.hull([zero(len(centre))], loop.cone(centre))
            if centre not in (start, end) and sub(centre, start) in cone and sub(end, centre) in cone:
                return self._straight(loop, start, centre) + self._straight(loop, centre, end)
        return self._straight(loop, start, end)

    def _straight(self, loop: Loop, start: Vector, end: Vector) -> list[Block]:
        way = sub(end, start)
        first_pace, last_pace = _pace(loop, start, way), _pace(loop, end, way)
        blocks, left, stride = [], rational(1), _LONGEST_STRIDE
        while left:
            self._stages_left -= 1
            if self._stages_left < 0:
                raise NoFiniteRun
            rest, repeat = _next_stage(left, stride, first_pace, last_pace)
            block = self._block(loop, sub(end, scale(left, way)), sub(end, scale(rest, way)), repeat)
            if block is not None:
                blocks.append(block)
                left, stride = rest, min(stride * _STRIDE_RECOVERY, _LONGEST_STRIDE)
            elif repeat == 1:
                first_pace, last_pace = first_pace / 2, last_pace / 2
            else:  # no fixed requests serve both ends
                stride /= 2
        return blocks

    def _block(self, loop: Loop, start: Vector, end: Vector, repeat: int) -> Block | None:
        """Steps that serve the first pass and the last, and so all between."""
        one_pass = scale(rational(1, repeat), sub(end, start))
        states, steps = [start, sub(end, one_pass)], list[Step]()
        shifts = loop.program.shifts(states, one_pass)
        if shifts is None:
            return None
        for (move, following), shift in zip(pairwise(loop.word + loop.word[:1]), shifts, strict=True):
            step = move.step_with_shift(states, shift)
            if step is None:
                return None
            states = [add(state, shift) for state in states]
            idling = idle_steps_between(self._system, move.name, following.name, states)
            if idling is None:
                return None
            steps += [step, *idling]
        return Block(tuple(steps), repeat)
