"""Turns a slide into finitely many passes through its loop, as blocks that repeat the same requests.

The *pace* at a state is the share of the whole way that one pass can make there. It is concave along the
way, and falls to nothing at the rim of the loop's region. So the way is covered in stages, each of which
takes most of what is left at the pace of its slower end. A linear program finds requests that serve both
ends of a stage. Weighted means, as for a lasso, would need about ten times as many stages.
"""

from functools import reduce

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Number, Vector, add, bits, dot, rational, scale, sub, to_vector, zero
from ..._model.trajectory import Step
from ..._runs.idling import NoFiniteRun
from ..._runs.stages import RepeatedWord, Run, Segment
from ..exact.loops import Loop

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


def choice_of(step: Step) -> Vector:
    """For a move that is a guarded translation."""
    return to_vector((*step.x, *step.y, *([] if step.parameter is None else [step.parameter])))


def _equal_passes(loop: Loop, start: Vector, end: Vector, repeat: int) -> Run | None:
    """With requests that serve the first and the last, and so all between."""
    one_pass = scale(rational(1, repeat), sub(end, start))
    states, choices = [start, sub(end, one_pass)], []
    if (shifts := loop.program.shifts(states, one_pass)) is None:
        return None
    for move, shift in zip(loop.word, shifts, strict=True):
        if (step := move.step_with_shift(states, shift)) is None:
            return None
        states = [add(state, shift) for state in states]
        choices.append(choice_of(step))
    return Run(start, (Segment(RepeatedWord(loop.word, repeat), tuple(choices)),), end)


class Slides:
    """Those of one run."""

    def __init__(self) -> None:
        self._stages_left = _MOST_STAGES

    def runs(self, loop: Loop, start: Vector, end: Vector) -> list[Run]:
        if loop.is_cycle:  # along the rim of a cycle's region, the requests would have to change all the time
            centre = loop.region.inner_point()
            cone = Polyhedron.hull([zero(len(centre))], loop.cone(centre))
            if centre not in (start, end) and sub(centre, start) in cone and sub(end, centre) in cone:
                return self._straight(loop, start, centre) + self._straight(loop, centre, end)
        return self._straight(loop, start, end)

    def _straight(self, loop: Loop, start: Vector, end: Vector) -> list[Run]:
        way = sub(end, start)
        first_pace = _pace(loop, start, way)
        if run := _equal_passes(loop, start, end, 1 << int(1 / first_pace).bit_length()):
            return [run]  # within one cell the first pace holds up to the rim
        runs, last_pace, left, stride = [], _pace(loop, end, way), rational(1), _LONGEST_STRIDE
        while left:
            self._stages_left -= 1
            if self._stages_left < 0:
                raise NoFiniteRun
            rest, repeat = _next_stage(left, stride, first_pace, last_pace)
            if run := _equal_passes(loop, sub(end, scale(left, way)), sub(end, scale(rest, way)), repeat):
                runs.append(run)
                left, stride = rest, min(stride * _STRIDE_RECOVERY, _LONGEST_STRIDE)
            elif repeat == 1:
                first_pace, last_pace = first_pace / 2, last_pace / 2
            else:  # no fixed requests serve both ends
                stride /= 2
        return runs
