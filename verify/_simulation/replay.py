"""Replays a trajectory in block form, however often its blocks repeat.

The recorded setpoints break ties, and each must be a nearest one. The errors for which a setpoint is
nearest form a convex set, so a block's first and last pass vouch for those between, and hold its
largest error.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from .._control.controller import Decision
from .._control.device import Device
from .._control.sets import Member
from .._formats import numbers
from .._formats.fields import entries, inside, is_list, keyed, table
from .._formats.limits import COMPUTED
from .._geometry.nearest import is_nearest
from .._geometry.vectors import Vector, add, scale, sub, to_point
from .._model.errors import InputError
from .._model.problem import Problem
from .members import likely_members
from .record import OPENING, Tick

_SHOWN_STEPS = 5000  # about how many steps of a long trajectory reach the trace and the plot


@dataclass(frozen=True)
class _Step:
    place: str
    member: Member
    x: Vector
    y: Vector
    stated: bool
    """Whether the member of a family or of heaters was given. If not, one that fits is looked for."""


@dataclass(frozen=True)
class _Stretch:
    """Steps that run in order, `repeat` times, each with the member that allows it."""

    steps: Sequence[_Step]
    members: Sequence[Member]
    repeat: int


def _read_step(value: Any, place: str, device: Device) -> _Step:
    given = keyed(value, place, ("set", "x", "y", "parameter", "on", "free"))
    x, y = (device.vector(given.get(key), inside(place, key)) for key in "xy")
    return _Step(place, device.read_member(given, place), x, y, bool(given.keys() - {"set", "x", "y"}))


def _read_block(value: Any, place: str, device: Device) -> tuple[list[_Step], int]:
    given = keyed(value, place, ("steps", "repeat"))
    repeat = numbers.number(given.get("repeat", 1), f"{place}.repeat")
    if repeat.denominator != 1 or repeat < 1:
        raise InputError(f"{place}.repeat: expected a whole number above zero")
    steps = entries(given.get("steps"), f"{place}.steps", "steps", limit=COMPUTED.values)
    return [_read_step(step, f"{place}.steps[{i}]", device) for i, step in enumerate(steps)], repeat.numerator


def _candidates(device: Device, step: _Step, request: Vector) -> Iterator[Member]:
    yield step.member
    if not step.stated:
        name = step.member.set
        for choice in likely_members(device.problem.sets[name], [step.y, request]):
            yield device.member(name, **choice)


def _member_for(device: Device, step: _Step, after: _Step | None, targets: Sequence[Vector]) -> Member:
    """A member in which the recorded setpoint is nearest to each target, and that advertises its request."""
    if after and not device.may_follow(step.member, after.member):
        raise InputError(f"{after.place}: set {after.member.set!r} may not follow set {step.member.set!r}")
    asked = after if device.rules.requests_lag else step
    fault = f"{step.place}: y is not a nearest setpoint of a set that advertises the request"
    for member in _candidates(device, step, asked.x if asked else step.y):
        if all(is_nearest(member.shape, step.y, z) for z in targets):
            if not asked or asked.x in member.requests:
                return member
            fault = f"{asked.place}: x is outside the advertised set"
    raise InputError(fault)


def _drift(steps: Sequence[_Step]) -> Vector:
    return reduce(add, (sub(step.x, step.y) for step in steps))


def _checked(device: Device, steps: list[_Step], repeat: int, after: _Step | None, error: Vector) -> _Stretch:
    later = scale(repeat - 1, _drift(steps))
    members = []
    for step, following in zip(steps, [*steps[1:], after], strict=True):
        z = device.rules.target(error, step.x)
        first_and_last = [z, add(z, later)] if any(later) else [z]
        members.append(_member_for(device, step, following, first_and_last))
        error = sub(z, step.y)
    return _Stretch(steps, members, repeat)


def _shown_passes(repeat: int, length: int, opening: int) -> list[int]:
    """The first `opening` passes of a stretch, and evenly spaced ones in proportion to its length."""
    count = min(repeat, max(2, repeat * _SHOWN_STEPS // length))
    spaced = {index * (repeat - 1) // max(count - 1, 1) for index in range(count)}
    return sorted(spaced.union(range(min(repeat, opening))))


class Replay:
    """A trajectory that has been read and checked against the problem."""

    def __init__(self, problem: Problem, document: Any) -> None:
        given: Mapping[str, Any] = (
            {"trajectory": document} if is_list(document) else table(document, "top level")
        )
        if not is_list(given.get("trajectory")):
            raise InputError("there is no trajectory; `certify` writes one when it refutes a bound")
        device = self._device = Device(problem)
        self.start = error = device.start(given.get("start", to_point(device.origin)), "start")
        blocks = [
            _read_block(block, f"trajectory[{i}]", device) for i, block in enumerate(given["trajectory"])
        ]
        if blocks and device.rules.requests_lag:
            first = blocks[0][0][0]
            if not device.allows(None, first.member, error, first.x):
                raise InputError(f"{first.place}: x is outside the advertised set")
        self._stretches = []
        for index, (steps, repeat) in enumerate(blocks):
            after = blocks[index + 1][0][0] if index + 1 < len(blocks) else None
            # Every pass but the last is followed by the block's own first step.
            for count, following in ((repeat - 1, steps[0]), (1, after)):
                if count:
                    self._stretches.append(_checked(device, steps, count, following, error))
                    error = add(error, scale(count, _drift(steps)))

    def __iter__(self) -> Iterator[Tick]:
        """Every step of a short trajectory; of a long one, evenly spaced passes, with the rest in sums."""
        length = sum(len(stretch.steps) * stretch.repeat for stretch in self._stretches)
        errors = [self.start, self.start]
        aside = to_point(self._device.origin)

        def tick(name: str | int, x: Vector, answers: Sequence[Vector], steps: int) -> Tick:
            errors[:] = [sub(add(error, x), y) for error, y in zip(errors, answers, strict=True)]
            used, plain = (
                Decision(to_point(y), to_point(error), to_point(x), name, aside)
                for error, y in zip(errors, answers, strict=True)
            )
            return Tick([(used, plain)], steps)

        if not length:  # the first error alone refutes the bound
            origin = self._device.origin
            yield tick(next(iter(self._device.problem.sets)), origin, [origin, origin], 0)
        opening = OPENING
        for stretch in self._stretches:
            # A move is a set, a request, and the answers with diffusion and without.
            pairs = zip(stretch.steps, stretch.members, strict=True)
            moves = [(member.set, step.x, step.y, member.shape.nearest(step.x)) for step, member in pairs]
            names, *columns = zip(*moves, strict=True)
            totals = [reduce(add, column) for column in columns]
            done = 0
            for index in _shown_passes(stretch.repeat, length, opening):
                if skipped := index - done:
                    x, *answers = (scale(skipped, total) for total in totals)
                    yield tick(names[-1], x, answers, skipped * len(moves))
                for name, x, *answers in moves:
                    yield tick(name, x, answers, 1)
                done = index + 1
            opening = max(opening - stretch.repeat, 0)
