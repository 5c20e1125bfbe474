"""Replays a trajectory in block form, however often its blocks repeat.

The recorded setpoints break ties, and each must be one that `choice` allows, or the one that is held.
"""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

from .._control.device import Device
from .._control.loop import StepTaken
from .._formats import numbers
from .._formats.fields import entries, is_list, keyed
from .._formats.limits import COMPUTED
from .._geometry.vectors import Vector, add, bits, scale, to_point
from .._model.errors import InputError
from .._model.problem import Problem
from .._runs.leaping import Pass, evenly_spaced
from .passes import BlockReplay, LikePasses
from .record import OPENING, Tick
from .recorded import Recorded, read_step

_SHOWN_STEPS = 5000  # about how many steps of a long trajectory reach the trace and the plot
_SHOWN_BITS = 1 << 22  # and fewer, where a leak makes their errors longer than this in all


def _read_block(value: Any, place: str, device: Device) -> tuple[list[Recorded], int]:
    given = keyed(value, place, ("steps", "repeat"))
    repeat = numbers.number(given.get("repeat", 1), f"{place}.repeat")
    if repeat.denominator != 1 or repeat < 1:
        raise InputError(f"{place}.repeat: expected a whole number above zero")
    steps = entries(given.get("steps"), f"{place}.steps", "steps", limit=COMPUTED.values)
    return [read_step(step, f"{place}.steps[{i}]", device) for i, step in enumerate(steps)], repeat.numerator


class RecordedRun:
    """A trajectory that has been read and checked against the problem."""

    def __init__(self, problem: Problem, given: Mapping[str, Any]) -> None:
        if not is_list(given.get("trajectory")):
            raise InputError("there is no trajectory; `certify` writes one when it refutes a bound")
        if problem.rounding and problem.rounding.each == "tap":
            raise InputError("trajectory: where each tap is rounded, only an image can be replayed")
        device = self._device = Device(problem)
        self.start = device.start(given.get("start", to_point(device.origin)), "start")
        blocks = [
            _read_block(block, f"trajectory[{i}]", device) for i, block in enumerate(given["trajectory"])
        ]
        if blocks and device.rules.requests_lag:
            first = blocks[0][0][0]
            if not device.allows(None, first.member, self.start, first.x):
                raise InputError(f"{first.place}: x is outside the advertised set")
        replay = BlockReplay(device, self.start)
        self._passes: list[LikePasses] = []
        for index, (steps, repeat) in enumerate(blocks):
            after = blocks[index + 1][0][0] if index + 1 < len(blocks) else None
            # Every pass but the last is followed by the block's own first step.
            self._passes += replay.passes(steps, repeat - 1, steps[0])
            self._passes += replay.passes(steps, 1, after)

    def __iter__(self) -> Iterator[Tick]:
        """Every step of a short trajectory; of a long one, evenly spaced passes, with the rest in sums."""
        length = sum(len(steps) * repeat for steps, _, repeat in self._passes)
        start = to_point(self.start)
        if not length:  # the first error alone refutes the bound
            name, origin = next(iter(self._device.problem.sets)), self._device.origin
            taken = StepTaken(name, origin, origin, self.start, origin)
            yield Tick([(taken, taken)], 0, start=start)
        opening = OPENING
        for alike in self._passes:
            steps, runs, repeat = alike
            count = repeat * _SHOWN_STEPS // length
            if self._device.rules.leaks:
                longest = max(bits(run.shift(repeat)) for run in runs)
                count = min(count, _SHOWN_BITS // (longest * len(steps)))
            done = 0
            for index in sorted({*evenly_spaced(repeat, count), *range(min(repeat, opening))}):
                if index > done:
                    yield self._skipped(alike, done, index)
                both = [map(Recorded.taken, steps, run.later(index)) for run in runs]
                yield from (Tick([pair], start=start) for pair in zip(*both, strict=True))
                done = index + 1
            opening = max(opening - repeat, 0)

    def _skipped(self, alike: LikePasses, begin: int, end: int) -> Tick:
        """The passes from `begin` to before `end`, as one tick."""
        (steps, runs, _), count = alike, end - begin

        def total(vectors: list[Vector]) -> Vector:
            return scale(count, reduce(add, vectors))

        def summed(run: Pass) -> StepTaken:
            requests, setpoints = [step.x for step in steps], [state.setpoint for state in run.states]
            name, error = steps[-1].member.set, run.after(end).error
            return StepTaken(name, total(requests), total(setpoints), error, self._device.origin)

        used, plain = runs
        clamped = tuple(count * sum(state.engaged for state in run.states) for run in runs)
        return Tick([(summed(used), summed(plain))], count * len(steps), clamped_steps=clamped)
