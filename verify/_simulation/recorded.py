"""Reads the steps of a refutation, and holds each against what the problem allows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from .._control.device import Device
from .._control.loop import StepTaken
from .._control.sets import Member, is_whole
from .._formats.fields import in_order, inside, keyed
from .._geometry.vectors import Vector, add, zero
from .._model.errors import InputError
from .._runs.stepping import Given, State
from .members import likely_members

_Target = tuple[Vector, Vector | None]
"""A step's z, and the last setpoint if hysteresis starts from one."""


@dataclass(frozen=True)
class Recorded:
    place: str
    member: Member
    x: Vector
    y: Vector
    stated: bool
    """Whether the member of the set was given. If not, one that fits is looked for."""
    shares: tuple[Vector, ...] = ()
    part: int | None = None

    @property
    def given(self) -> Given:
        return Given(self.member.set, self.x, self.y, self.part)

    def without_diffusion(self, device: Device, member: Member, last: Vector | None) -> Given:
        y, _ = device.rules.chooser.choose(member, self.x, last)
        return Given(self.member.set, self.x, y)

    def taken(self, state: State) -> StepTaken:
        """In a run that this step has led to the state."""
        aside = zero(len(self.x))
        taken = StepTaken(
            self.member.set, self.x, state.setpoint, state.error, aside, state.held, state.engaged
        )
        is_split = self.shares and state.setpoint == self.y
        return taken._replace(either=self.member.either, shares=self.shares) if is_split else taken


def _shares(value: Any, place: str, device: Device, member: Member, y: Vector) -> tuple[Vector, ...]:
    shares = tuple(device.vector(own, place) for own in in_order(value, place, "setpoints"))
    if not (member.devices and member.devices.allows(shares) and reduce(add, shares) == y):
        raise InputError(f"{place}: expected a setpoint of each device of a sum, which add up to y")
    return shares


def read_step(value: Any, place: str, device: Device) -> Recorded:
    given = keyed(value, place, ("set", "x", "y", "parameter", "on", "free", "either", "shares", "part"))
    x, y = (device.vector(given.get(key), inside(place, key)) for key in "xy")
    device.require_on_grid(x, inside(place, "x"))
    member, is_stated = device.read_member(given, place), bool(given.keys() - {"set", "x", "y"})
    part, parts = given.get("part"), device.rules.listed_parts.get(member.set, ())
    if part is not None and not (is_whole(part) and 0 <= part < len(parts)):
        expected = f"an index from 0 to {len(parts) - 1}" if parts else "it only with dwell on a union"
        raise InputError(f"{inside(place, 'part')}: expected {expected}")
    if "shares" in given:
        return Recorded(
            place, member, x, y, True, _shares(given["shares"], inside(place, "shares"), device, member, y)
        )
    shares = member.devices.shares(y) if member.devices and (is_stated or not member.either) else None
    return Recorded(place, member, x, y, is_stated, shares or (), part)


def _candidates(device: Device, step: Recorded, request: Vector) -> Iterator[Member]:
    yield step.member
    if not step.stated:
        name = step.member.set
        for choice in likely_members(device.problem.sets[name], [step.y, request]):
            yield device.member(name, **choice)


def member_for(device: Device, step: Recorded, after: Recorded | None, targets: Sequence[_Target]) -> Member:
    """A member that allows the recorded setpoint for each target, and that advertises its request."""
    if after and not device.may_follow(step.member, after.member):
        raise InputError(f"{after.place}: set {after.member.set!r} may not follow set {step.member.set!r}")
    asked = after if device.rules.requests_lag else step
    wanted = "a nearest setpoint of a set that advertises the request"
    fault = f"{step.place}: y is not {'a setpoint that `choice` allows' if device.problem.choice else wanted}"
    for member in _candidates(device, step, asked.x if asked else step.y):
        if all(device.rules.chooser.allows(member, step.y, z, last) for z, last in targets):
            if not asked or asked.x in member.requests:
                return member
            fault = f"{asked.place}: x is outside the advertised set"
    raise InputError(fault)
