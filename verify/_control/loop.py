"""The steps of one run, in the vectors of `_geometry`. `Controller` puts a user's numbers around them."""

import math
from typing import Any, Literal, NamedTuple, get_args

from .._formats.fields import shown
from .._geometry.vectors import Vector, add, bits, sub, to_point, to_vector
from .._model.errors import InputError
from .._model.problem import Name, Problem
from .device import Device
from .dynamics import Raster
from .enclosure import IntervalBox
from .inexact import brief, floats
from .leaks import Leaks
from .multiples import Multiples
from .sets import SPACINGS_IN_SLACK, Member, is_whole, slack_of
from .shorten import Shortener, can_grow, denominator, is_long
from .state import ControllerState

Policy = Literal["raise", "clip", "accept"]

_LONG_BITS = 1024
"""Beyond those of the spacing. Until then the error beside a circle is exact."""
_NEAR_TIE = "the error is only known to lie in a tiny box, whose corners have different nearest setpoints"


class GuaranteeError(InputError):
    """A request that is not advertised, or a set that may not follow the last one."""


class StepTaken(NamedTuple):
    """A `Decision` before its numbers are converted, which takes longer than the step."""

    set: Name
    request: Vector
    setpoint: Vector
    carried: Vector
    set_aside: Vector
    held: bool = False
    clamped: bool = False
    on: tuple[int, ...] = ()
    violation: str | None = None
    either: tuple[int, ...] = ()
    shares: tuple[Vector, ...] = ()

    @property
    def error(self) -> Vector:
        return add(self.carried, self.set_aside) if any(self.set_aside) else self.carried


def _raster(device: Device, width: Any) -> Raster | None:
    if width is None:
        return None
    if not is_whole(width) or int(width) < 1:
        raise InputError(f"width: expected a whole number of pixels, 1 or more, found {shown(width)}")
    if raster := device.rules.raster(int(width)):
        return raster
    raise InputError("width: the problem has no kernel, by which error would spread over an image")


class ControlLoop:
    """Its arguments are those of `Controller`. A step replaces `state` whole, or raises and leaves it."""

    def __init__(
        self,
        problem: Problem,
        *,
        outside: Policy = "raise",
        error: Any = None,
        diffusion: bool = True,
        width: int | None = None,
    ) -> None:
        if outside not in get_args(Policy):
            raise InputError(f"outside: expected 'raise', 'clip' or 'accept', found {outside!r}")
        self._outside, self.diffusion = outside, diffusion
        device = self.device = Device(problem)
        self.raster = _raster(device, width)
        sums_up = device.rules.tracks_the_mean and not self.raster
        (self._spacing,) = to_vector([slack_of(problem) / SPACINGS_IN_SLACK])
        """Beside a circle no real run can be followed, so a long error is cut to multiples of this."""
        follows_runs = not self._spacing
        self._shortener = (
            Shortener(device) if follows_runs and sums_up and diffusion and can_grow(device) else None
        )
        # Rounding keeps numbers short by itself, and a nudged request would be off its grid.
        lengthens = (device.rules.leaks or self.raster or can_grow(device)) and not device.rules.grid
        self._leaks = (
            Leaks(device, in_image=self.raster is not None)
            if follows_runs and lengthens and not sums_up
            else None
        )
        self.state = ControllerState(device.start(error), device.origin, guaranteed=diffusion)

    def allows(self, member: Member, x: Vector) -> bool:
        """Whether the problem allows this step next."""
        state, device = self.state, self.device
        return device.may_follow(state.previous, member) and device.allows(
            state.previous, member, state.carried, x
        )

    def clip(self, member: Member, x: Vector) -> Vector:
        return self.device.advertised(self.state.previous, member, self.state.carried).nearest(x)

    def step(self, member: Member, x: Vector) -> StepTaken:
        """Holds the step against the problem, and applies the policy if it is not allowed."""
        if self.allows(member, x):
            return self.answer(member, x)
        state, faults, covered = self.state, [], True
        if state.previous and not self.device.may_follow(state.previous, member):
            faults.append(f"set {member.set!r} may not follow set {state.previous.set!r}")
            covered = False
        if not self.device.allows(state.previous, member, state.carried, x):
            closest = self.clip(member, x)
            faults.append(self._fault_of(member, x, closest))
            if self._outside == "clip":
                x = closest
            else:
                covered = False
        if self._outside == "raise":
            raise GuaranteeError("; ".join(faults))
        state = state._replace(violations=state.violations + 1, guaranteed=state.guaranteed and covered)
        return self._implement(state, member, x, "; ".join(faults))

    def answer(self, member: Member, x: Vector) -> StepTaken:
        """A step that the caller has held against the problem."""
        return self._implement(self.state, member, x, None)

    def _fault_of(self, member: Member, x: Vector, closest: Vector) -> str:
        advertised = self.device.advertised(self.state.previous, member, self.state.carried)
        grid, request, nearest = self.device.rules.grid, brief(to_point(x)), brief(to_point(closest))
        if grid and isinstance(advertised, Multiples) and x in advertised.polytope:
            step = brief(to_point([grid.step]))
            return (
                f"request {request} is no multiple of the rounding's step, {step}, "
                f"the nearest advertised one being {nearest}"
            )
        gap = math.hypot(*floats(sub(x, closest)))
        return (
            f"request {request} is outside the advertised set by {gap:.3g}, the nearest point being {nearest}"
        )

    def _shorten(
        self, shortener: Shortener, state: ControllerState, member: Member, x: Vector
    ) -> ControllerState:
        """Exchanges a long error for a short one, and sets the difference aside."""
        known = denominator((*x, member.parameter or 0), state.denominator)
        advertiser = self.device.advertiser(state.previous, member)
        if advertiser and state.previous and is_long(state.carried, known):
            short = shortener.shortened(state.carried, x, advertiser, guaranteed=state.guaranteed)
            if short is not None:
                set_aside = add(state.set_aside, sub(state.carried, short))
                return state._replace(
                    carried=short, set_aside=set_aside, denominator=denominator(short, known)
                )
        return state if known == state.denominator else state._replace(denominator=known)

    def _cut_short(self, state: ControllerState) -> ControllerState:
        short = tuple(math.trunc(c / self._spacing) * self._spacing for c in state.carried)
        if not self.device.rules.tracks_the_mean:
            return state._replace(carried=short)
        return state._replace(carried=short, set_aside=add(state.set_aside, sub(state.carried, short)))

    def _choose(
        self, state: ControllerState, member: Member, target: Vector, targets: IntervalBox | None
    ) -> tuple[Vector, tuple[int, ...], IntervalBox | None, bool]:
        """The setpoint, the heaters that run, any enclosure of the error, and whether the step is held."""
        hold = state.hold if state.hold and state.hold.set == member.set else None
        is_held, is_convex = bool(hold and hold.steps), self.device.sets[member.set].convex
        if hold and is_held:
            if len(hold.part) == 1:
                return hold.part[0], (), targets and targets.less(hold.part[0]), True
            member, is_convex = self.device.rules.within(hold.part, member), True
        last = hold.part[0] if hold else None  # only hysteresis asks, which is for lists of points
        if (
            targets
            and self._leaks
            and (choice := self._leaks.choose(member, targets, last, is_convex=is_convex))
        ):
            return *choice, is_held
        y, running = self.device.rules.chooser.choose(member, target, last)
        return y, running, None, is_held

    def _implement(
        self, state: ControllerState, member: Member, x: Vector, violation: str | None
    ) -> StepTaken:
        rules, raster, targets = self.device.rules, self.raster, None
        if self._shortener:
            state = self._shorten(self._shortener, state, member, x)
        elif self._spacing and bits(state.carried) > _LONG_BITS + bits((self._spacing,)):
            state = self._cut_short(state)
        incoming = (
            raster.incoming(state.earlier, state.steps, len(x)) if raster else rules.leak(state.carried)
        )
        fed, z, clamped = rules.clamped(incoming, x)
        if self._leaks:
            if (known := denominator((*x, member.parameter or 0), state.denominator)) != state.denominator:
                state = state._replace(denominator=known)
            short, targets = self._leaks.shortened(state, fed, x, member)
            if short is not fed:
                z = rules.clamp_input(add(short, x))
        y, running, enclosure, held = self._choose(state, member, z if self.diffusion else x, targets)
        if targets and not enclosure:
            state = state._replace(violations=state.violations + 1, guaranteed=False)
            violation = f"{violation}; {_NEAR_TIE}" if violation else _NEAR_TIE
        carried, set_aside = enclosure.least if enclosure else sub(z, y), state.set_aside
        hold = rules.next_hold(state.hold, member.set, y) if rules.remembers_setpoint else None
        if any(set_aside) and not any(carried):
            settling = add(y, set_aside)
            nearest = rules.nearest_in(hold.part, settling) if hold else member.shape.nearest(settling)
            if nearest == settling:  # there is room to deliver what was set aside
                y, set_aside = settling, self.device.origin
        last = state.shares if state.previous and state.previous.set == member.set else ()
        shares = (member.devices and member.devices.shares(y, last)) or ()
        self.state = ControllerState(
            carried,
            set_aside,
            member,
            state.steps + 1,
            state.violations,
            state.guaranteed,
            state.denominator,
            hold,
            None if enclosure is None or enclosure.is_point else enclosure,
            (*state.earlier, carried)[-raster.memory :] if raster else (),
            shares,
        )
        return StepTaken(
            member.set, x, y, carried, set_aside, held, clamped, running, violation, member.either, shares
        )
