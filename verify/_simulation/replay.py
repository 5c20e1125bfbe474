"""Replays a trajectory in block form, however often its blocks repeat.

The recorded setpoints break ties, and each must be a nearest one, or the one that is held.
"""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

from .._control.controller import Decision
from .._control.device import Device
from .._formats import numbers
from .._formats.fields import entries, is_list, keyed
from .._formats.limits import COMPUTED
from .._geometry.vectors import Vector, add, bits, scale, to_point
from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Problem
from .passes import Pass, Runner, Stretch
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


def _shown_passes(repeat: int, count: int, opening: int) -> list[int]:
    """The first `opening` passes of a stretch, and about `count` evenly spaced ones with the last."""
    count = min(repeat, max(2, count))
    spaced = {index * (repeat - 1) // max(count - 1, 1) for index in range(count)}
    return sorted(spaced.union(range(min(repeat, opening))))


class Replay:
    """A trajectory that has been read and checked against the problem."""

    def __init__(self, problem: Problem, given: Mapping[str, Any]) -> None:
        if not is_list(given.get("trajectory")):
            raise InputError("there is no trajectory; `certify` writes one when it refutes a bound")
        device = self._device = Device(problem)
        self._aside = to_point(device.origin)
        self.start = device.start(given.get("start", to_point(device.origin)), "start")
        blocks = [
            _read_block(block, f"trajectory[{i}]", device) for i, block in enumerate(given["trajectory"])
        ]
        if blocks and device.rules.requests_lag:
            first = blocks[0][0][0]
            if not device.allows(None, first.member, self.start, first.x):
                raise InputError(f"{first.place}: x is outside the advertised set")
        runner = Runner(device, self.start)
        self._stretches: list[Stretch] = []
        for index, (steps, repeat) in enumerate(blocks):
            after = blocks[index + 1][0][0] if index + 1 < len(blocks) else None
            # Every pass but the last is followed by the block's own first step.
            self._stretches += runner.stretches(steps, repeat - 1, steps[0])
            self._stretches += runner.stretches(steps, 1, after)

    def __iter__(self) -> Iterator[Tick]:
        """Every step of a short trajectory; of a long one, evenly spaced passes, with the rest in sums."""
        length = sum(len(stretch.steps) * stretch.repeat for stretch in self._stretches)
        start, rules = to_point(self.start), self._device.rules
        if not length:  # the first error alone refutes the bound
            name = next(iter(self._device.problem.sets))
            decision = Decision(self._aside, start, self._aside, name, self._aside)
            yield Tick([(decision, decision)], 0, start=start)
        opening = OPENING
        for stretch in self._stretches:
            count = stretch.repeat * _SHOWN_STEPS // length
            if rules.leaks:
                longest = max(bits(run.shift(stretch.repeat, rules.carry)) for run in stretch.first)
                count = min(count, _SHOWN_BITS // (longest * len(stretch.steps)))
            done = 0
            for index in _shown_passes(stretch.repeat, count, opening):
                if index > done:
                    yield self._skipped(stretch, done, index)
                decisions = [self._decisions(stretch, run, index) for run in stretch.first]
                yield from (Tick([pair], start=start) for pair in zip(*decisions, strict=True))
                done = index + 1
            opening = max(opening - stretch.repeat, 0)

    def _decisions(self, stretch: Stretch, first: Pass, index: int) -> Iterator[Decision]:
        """Of the pass with this index: the first, with the shift of its start carried along."""
        rules = self._device.rules
        shift = first.shift(index, rules.carry)
        for step, move in zip(stretch.steps, first.moves, strict=True):
            shift = rules.leak(shift)
            y, error, x = map(to_point, (move.setpoint, add(move.error, shift), step.x))
            clamped = bool(move.clamping)
            yield Decision(y, error, x, step.member.set, self._aside, held=move.held, clamped=clamped)

    def _skipped(self, stretch: Stretch, begin: int, end: int) -> Tick:
        """The passes from `begin` to before `end`, as one tick."""
        count, name = end - begin, stretch.steps[-1].member.set

        def total(vectors: list[Vector]) -> Point:
            return to_point(scale(count, reduce(add, vectors)))

        def summed(run: Pass) -> Decision:
            error = to_point(run.position_after(end, self._device.rules.carry).error)
            requests, setpoints = [step.x for step in stretch.steps], [move.setpoint for move in run.moves]
            return Decision(total(setpoints), error, total(requests), name, self._aside)

        used, plain = stretch.first
        clamped = tuple(count * sum(bool(move.clamping) for move in run.moves) for run in stretch.first)
        return Tick([(summed(used), summed(plain))], count * len(stretch.steps), clamped_steps=clamped)
