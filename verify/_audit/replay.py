"""The errors that follow from given requests and setpoints, in whole numbers, and one axis at a time.

A loop that rounds is replayed as it is. In one that does not, a leak or a kernel lengthens the error at every
step. It is then run twice on a fine grid, rounding down and rounding up. Weights are positive and clamps
monotone, so the two runs enclose the true one, and they are equal for as long as it stays on the grid.

A leak can lead z ever closer to a threshold. That takes no more digits: the grid holds the thresholds, and
so every cycle through one. Rounding never crosses a point of the grid, and the true z is never at an end.
"""

from collections import deque
from collections.abc import Iterator
from fractions import Fraction
from math import ceil, inf, lcm, log2
from typing import Any, assert_never

import numpy as np

from .._geometry.vectors import to_fraction
from .._model.dynamics import Box, Choice, Clamp, RoundingMode
from .._model.exact import Point
from .._model.problem import Problem
from .._runs.stepping import taps_of
from .findings import Enclosed, Hypothesis
from .record import Array, DeviceRecord, Excerpt, whole_array, with_room


def _biases(mode: RoundingMode, divisor: int) -> tuple[int, int]:
    """What to add to a negative value, and to any other, before a division that rounds down."""
    match mode:
        case "floor":
            return 0, 0
        case "ceiling":
            return divisor - 1, divisor - 1
        case "zero":
            return divisor - 1, 0
        case "nearest":
            return divisor // 2, divisor // 2
        case _:
            assert_never(mode)


def _marks(problem: Problem) -> Iterator[Fraction]:
    """The numbers of the keys that the grid must hold."""
    clamp = problem.clamp or Clamp()
    choice = problem.choice if isinstance(problem.choice, Choice) else Choice()
    for box in (clamp.error, clamp.input, choice.noise, (choice.thresholds or {}).values()):
        yield from (end for ends in box or () for end in ends)
    yield problem.dynamics.hysteresis
    if problem.rounding:
        yield problem.rounding.step


class _WholeNumbers:
    """A problem's arithmetic. Values are multiples of 1 / `scale`, and the weights have one denominator."""

    def __init__(self, hypothesis: Hypothesis, record: DeviceRecord, start: Point, bits: int) -> None:
        problem, self.serpentine = hypothesis
        self.width, self.clamp = record.width, problem.clamp or Clamp()
        taps = [(0, 1, problem.dynamics.carried)]
        if problem.kernel:
            taps = [(down, right, to_fraction(weight)) for down, right, weight in taps_of(problem.kernel)]
        if not self.width:  # as in the controller, the next step gets every share
            taps = [(0, 1, weight) for *_, weight in taps]
        self.denominator = lcm(*(weight.denominator for *_, weight in taps))
        self.taps = [(down, right, int(weight * self.denominator)) for down, right, weight in taps]
        marks = (mark.denominator for mark in (*start, *_marks(problem)))
        self.scale = lcm(record.denominator, 2 * record.sites.denominator, *marks)
        self.step, self.rounds_taps = 1, False
        self.modes: list[RoundingMode] = ["floor"]
        if rounding := problem.rounding:
            self.step, self.rounds_taps = int(rounding.step * self.scale), rounding.each == "tap"
            self.modes = [rounding.mode]
        elif self.denominator > 1:
            self.scale *= self.denominator ** ceil(bits / log2(self.denominator))
            self.modes.append("ceiling")
        self.divisor = self.denominator * self.step

    def ends(self, box: Box | None, axis: int) -> list[Any]:
        return [int(end * self.scale) for end in box[axis]] if box else [-inf, inf]


class _Channel:
    """One axis, under one mode of rounding."""

    def __init__(self, arithmetic: _WholeNumbers, axis: int, mode: RoundingMode, start: Fraction) -> None:
        self._arithmetic, self._biases = arithmetic, _biases(mode, arithmetic.divisor)
        clamp, taps = arithmetic.clamp, arithmetic.taps
        self._ends = *arithmetic.ends(clamp.error, axis), *arithmetic.ends(clamp.input, axis)
        self._in_row = [(-right, weight) for down, right, weight in taps if not down]
        self._before = [int(start * arithmetic.scale)] * max(right for _, right, _ in [*taps, (0, 1, 0)])
        """The errors before the first step of a row, or before the next step of a log."""
        self._above: deque[Array] = deque(maxlen=max(down for down, _, _ in taps))
        """The errors of the rows before, each in the order of its scan, and the nearest first."""

    def _received(self, width: int) -> list[int]:
        """By each pixel of the next row from those above, times the denominator."""
        own, (negative, other) = self._arithmetic, self._biases
        total = np.zeros(width, dtype=np.int64)
        for down, right, weight in own.taps:
            if 0 < down <= len(self._above) and abs(right) < width:
                errors = self._above[down - 1]
                sent = errors[max(-right, 0) : width - max(right, 0)] * weight
                if own.rounds_taps:
                    sent = np.where(sent < 0, sent + negative, sent + other) // own.divisor * own.divisor
                shares = np.zeros(width, dtype=errors.dtype)
                shares[max(right, 0) : width + min(right, 0)] = sent
                total = total + (shares[::-1] if own.serpentine and down % 2 else shares)
        received: list[int] = total.tolist()
        return received

    def _along(
        self, received: list[int], requests: list[int], setpoints: list[int], clamped: list[int]
    ) -> list[int]:
        """Nearly all the time of an audit goes here, so it calls no function."""
        own, (negative, other), taps = self._arithmetic, self._biases, self._in_row
        divisor, step, rounds_taps, clamps = own.divisor, own.step, own.rounds_taps, own.clamp != Clamp()
        least_error, most_error, least_input, most_input = self._ends
        errors = list(self._before)
        for total, x, y in zip(received, requests, setpoints, strict=False):  # a last row may be short
            for back, weight in taps:
                share = weight * errors[back]
                if rounds_taps:
                    share = (share + (negative if share < 0 else other)) // divisor * divisor
                total += share
            carried = (total + (negative if total < 0 else other)) // divisor * step
            z = carried + x
            if clamps and not (least_error <= carried <= most_error and least_input <= z <= most_input):
                z = min(max(min(max(carried, least_error), most_error) + x, least_input), most_input)
                clamped.append(len(errors) - len(self._before))
            errors.append(z - y)
        return errors[len(self._before) :]

    def errors(self, requests: list[int], setpoints: list[int]) -> tuple[Array, list[int]]:
        """Of the next steps, with the places of those in which a clamp engaged."""
        own, clamped = self._arithmetic, list[int]()
        if not own.width:
            errors = self._along([0] * len(requests), requests, setpoints, clamped)
            self._before = errors[-1:]
            return whole_array(errors), clamped
        rows = []
        for first in range(0, len(requests), own.width):
            row, in_row = slice(first, first + own.width), list[int]()
            errors = self._along(self._received(own.width), requests[row], setpoints[row], in_row)
            rows.append(with_room(whole_array(errors), own.denominator, own.step * len(own.taps)))
            self._above.appendleft(rows[-1])
            clamped += [first + place for place in in_row]
        return np.concatenate(rows), clamped


class ErrorReplay:
    def __init__(
        self, hypothesis: Hypothesis, record: DeviceRecord, start: Point, bits: int, *, encloses: bool = True
    ) -> None:
        """The fine grid has so many `bits` more than the record. One run on it is enough for an estimate."""
        own = _WholeNumbers(hypothesis, record, start, bits)
        self._scale, self._is_strict = own.scale, True
        self._runs = [
            [_Channel(own, axis, mode, first) for axis, first in enumerate(start)]
            for mode in own.modes[: None if encloses else 1]
        ]

    def errors(self, excerpt: Excerpt) -> Enclosed:
        """After each step. Excerpts must come in their order."""
        factor = self._scale // excerpt.denominator
        xs, ys = (
            (with_room(own, factor) * factor).T.tolist() for own in (excerpt.requests, excerpt.setpoints)
        )
        runs = [list(map(_Channel.errors, channels, xs, ys)) for channels in self._runs]
        for (low, clamped), (high, also_clamped) in zip(runs[0], runs[-1], strict=True):
            either = clamped + also_clamped  # a clamp that cuts an enclosure may put the value on its end
            self._is_strict &= bool((low[either] == high[either]).all())
        low, high = (np.stack([errors for errors, _ in run], axis=1) for run in (runs[0], runs[-1]))
        return Enclosed(low, high, self._scale, self._is_strict)
