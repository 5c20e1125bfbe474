"""The greedy local controller whose error `bound` and `certify` reason about."""

import math
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from .._formats.fields import shown
from .._formats.load import load
from .._geometry.nearest import Convex
from .._geometry.vectors import Vector, add, sub, to_point
from .._model.display import abridged_repr
from .._model.errors import InputError
from .._model.exact import Point, Vertices
from .._model.problem import Name, Problem
from .._runtime.inputs import sparing_inputs
from .device import Device
from .dynamics import Raster
from .enclosure import IntervalBox
from .inexact import brief, floats
from .leaks import Leaks
from .sets import Member, is_whole
from .shorten import Shortener, can_grow, denominator, is_long
from .state import ControllerState, read_state, write_state

Policy = Literal["raise", "clip", "accept"]

_NEAR_TIE = "the error is only known to lie in a tiny box, whose corners have different nearest setpoints"


class GuaranteeError(InputError):
    """A request outside the advertised set, or a set that may not follow the last one."""


@dataclass(frozen=True)
class Decision:
    """What to implement at one step."""

    setpoint: Point
    error: Point
    """The accumulated error after it."""
    request: Point
    """The request that was counted: the one given, unless it was clipped."""
    set: Name
    set_aside: Point
    """The part of `error` that is not fed back, to keep numbers short. The rest keeps the bound."""
    on: tuple[int, ...] = ()
    """For heaters, the indices of those that run."""
    violation: str | None = None
    """What the step did that the problem does not allow."""
    held: bool = False
    """Whether `dwell` kept the setpoint, whatever was requested."""
    clamped: bool = False
    """Whether a clamp changed a value."""

    __repr__ = abridged_repr


class CopyableLock:
    """A lock that does not stand in the way of copying or pickling its owner."""

    def __init__(self) -> None:
        self._lock = threading.RLock()

    def __enter__(self) -> None:
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return CopyableLock, ()


def _raster(device: Device, width: Any) -> Raster | None:
    if width is None:
        return None
    if not is_whole(width) or int(width) < 1:
        raise InputError(f"width: expected a whole number of pixels, 1 or more, found {shown(width)}")
    if raster := device.rules.raster(int(width)):
        return raster
    raise InputError("width: the problem has no kernel, by which error would spread over an image")


class Controller:
    """Implements the feasible point nearest to the request plus the accumulated error, exactly.

    `outside` says what a step does when the problem does not allow it. "raise": a `GuaranteeError`, with
    nothing changed. "clip": count the nearest advertised request instead. "accept": go on without the
    guarantee. The last two say so in `Decision.violation`. `error` is the first error, and without
    `diffusion` the error is only counted. Any thread may make and use a controller.

    With a `kernel` and a `width`, the steps are the pixels of an image, row by row from left to right.
    Without `width` it runs the one-tap loop, in which the next step gets all of the kernel's weight.
    """

    def __init__(
        self,
        problem: Any,
        *,
        outside: Policy = "raise",
        error: Any = None,
        diffusion: bool = True,
        width: int | None = None,
    ) -> None:
        if outside not in get_args(Policy):
            raise InputError(f"outside: expected 'raise', 'clip' or 'accept', found {outside!r}")
        self.problem: Problem = sparing_inputs(load)(problem)
        self._device = Device(self.problem)
        self._outside, self._diffusion = outside, diffusion
        self._raster = _raster(self._device, width)
        sums_up = self._device.rules.tracks_the_mean and not self._raster
        self._shortener = (
            Shortener(self._device) if sums_up and diffusion and can_grow(self._device) else None
        )
        self._leaks = None if sums_up else Leaks(self._device, in_image=self._raster is not None)
        self._lock = CopyableLock()
        self._state = ControllerState(self._device.start(error), self._device.origin, guaranteed=diffusion)

    @property
    def error(self) -> Point:
        """The first error, plus all requests, less all setpoints, and less what has leaked or was clamped."""
        state = self._state
        return to_point(add(state.carried, state.set_aside))

    @property
    def steps(self) -> int:
        return self._state.steps

    @property
    def violations(self) -> int:
        """How many steps were clipped or accepted."""
        return self._state.violations

    @property
    def guaranteed(self) -> bool:
        """Whether the problem's certified bound still applies."""
        return self._state.guaranteed

    def advertised(
        self,
        set: Name | None = None,
        *,
        parameter: Any = None,
        on: Iterable[int] | None = None,
        free: Iterable[int] | None = None,
    ) -> Vertices:
        """The vertices of the requests that the next step allows, if it is made in this set.

        Under persistent prediction they are those of the last step's set, and before the first step
        those of all members of this one.
        """
        return tuple(map(to_point, self._advertised(set, parameter, on, free).vertices))

    def clip(
        self,
        request: Any,
        set: Name | None = None,
        *,
        parameter: Any = None,
        on: Iterable[int] | None = None,
        free: Iterable[int] | None = None,
    ) -> Point:
        """The advertised request nearest to this one."""
        x = self._device.vector(request, "request")
        return to_point(self._advertised(set, parameter, on, free).nearest(x))

    def step(
        self,
        request: Any,
        set: Name | None = None,
        *,
        parameter: Any = None,
        on: Iterable[int] | None = None,
        free: Iterable[int] | None = None,
    ) -> Decision:
        """Answer one request from the set that is in force now, given by its name or its index.

        `parameter` picks the member of a family. `on` and `free` are the heaters that are locked on and
        those that may switch; among equal totals, those listed first in `free` are preferred.
        """
        x = self._device.vector(request, "request")
        member = self._member(set, parameter, on, free)
        with self._lock:
            state, x, violation = self._admit(self._state, member, x)
            if self._shortener:
                state = self._shorten(self._shortener, state, member, x)
            self._state, decision = self._implement(state, member, x, violation)
            return decision

    def save(self) -> dict[str, Any]:
        """The whole state, exactly, as a JSON object."""
        return write_state(self._state, self._device, self._raster)

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Go on from a state that a controller of the same problem saved."""
        with self._lock:
            state = read_state(saved, self._device, self._raster)
            self._state = replace(state, guaranteed=state.guaranteed and self._diffusion)

    def _member(self, chosen: Any, *arguments: Any) -> Member:
        return self._device.member(self._device.name_at(chosen), *arguments)

    def _advertised(self, *choice: Any) -> Convex:
        state = self._state
        if state.previous and self._device.rules.requests_lag:
            return state.previous.requests  # the next set need not be known yet
        return self._device.advertised(state.previous, self._member(*choice), state.carried)

    def _admit(
        self, state: ControllerState, member: Member, x: Vector
    ) -> tuple[ControllerState, Vector, str | None]:
        """Hold a step against the problem, and apply the policy if it is not allowed."""
        faults, covered = [], True
        if state.previous and not self._device.may_follow(state.previous, member):
            faults.append(f"set {member.set!r} may not follow set {state.previous.set!r}")
            covered = False
        if not self._device.allows(state.previous, member, state.carried, x):
            closest = self._device.advertised(state.previous, member, state.carried).nearest(x)
            gap = math.hypot(*floats(to_point(sub(x, closest))))
            faults.append(
                f"request {brief(to_point(x))} is outside the advertised set by {gap:.3g}, "
                f"the nearest point being {brief(to_point(closest))}"
            )
            if self._outside == "clip":
                x = closest
            else:
                covered = False
        if not faults:
            return state, x, None
        if self._outside == "raise":
            raise GuaranteeError("; ".join(faults))
        state = replace(state, violations=state.violations + 1, guaranteed=state.guaranteed and covered)
        return state, x, "; ".join(faults)

    def _shorten(
        self, shortener: Shortener, state: ControllerState, member: Member, x: Vector
    ) -> ControllerState:
        """Exchanges a long error for a short one, and sets the difference aside."""
        known = denominator((*x, member.parameter or 0), state.denominator)
        advertiser = self._device.advertiser(state.previous, member)
        if advertiser and state.previous and is_long(state.carried, known):
            short = shortener.shortened(state.carried, x, advertiser, guaranteed=state.guaranteed)
            if short is not None:
                set_aside = add(state.set_aside, sub(state.carried, short))
                return replace(
                    state, carried=short, set_aside=set_aside, denominator=denominator(short, known)
                )
        return state if known == state.denominator else replace(state, denominator=known)

    def _incoming(self, state: ControllerState) -> Vector:
        if self._raster:
            return self._raster.incoming(state.earlier, state.steps, self.problem.dimension)
        return self._device.rules.leak(state.carried)

    def _choose(
        self, member: Member, held: Vector | None, target: Vector, targets: IntervalBox | None
    ) -> tuple[Vector, tuple[int, ...], IntervalBox | None]:
        """The setpoint, the heaters that run, and an enclosure of the error if `targets` leads to one."""
        if held is not None:
            return held, (), targets and targets.less(held)
        if targets and self._leaks and (choice := self._leaks.choose(member, targets)):
            return choice
        return *member.implement(target), None

    def _implement(
        self, state: ControllerState, member: Member, x: Vector, violation: str | None
    ) -> tuple[ControllerState, Decision]:
        rules = self._device.rules
        incoming = self._incoming(state)
        fed, targets = rules.clamp_error(incoming), None
        if self._leaks:
            state = replace(state, denominator=denominator((*x, member.parameter or 0), state.denominator))
            fed, targets = self._leaks.shortened(state, fed, x, member)
        z, held = rules.target(fed, x), rules.held(state.hold, member.set)
        y, running, enclosure = self._choose(member, held, z if self._diffusion else x, targets)
        if targets and not enclosure:
            state = replace(state, violations=state.violations + 1, guaranteed=False)
            violation = f"{violation}; {_NEAR_TIE}" if violation else _NEAR_TIE
        carried, set_aside = enclosure.least if enclosure else sub(z, y), state.set_aside
        if any(set_aside) and not any(carried):
            settling = add(y, set_aside)
            if member.shape.nearest(settling) == settling:  # there is room to deliver what was set aside
                y, set_aside = settling, self._device.origin
        following = ControllerState(
            carried,
            set_aside,
            member,
            state.steps + 1,
            state.violations,
            state.guaranteed,
            state.denominator,
            rules.next_hold(state.hold, member.set, y),
            None if enclosure is None or enclosure.is_point else enclosure,
            (*state.earlier, carried)[-self._raster.memory :] if self._raster else (),
        )
        return following, Decision(
            to_point(y),
            to_point(add(carried, set_aside)),
            to_point(x),
            member.set,
            to_point(set_aside),
            running,
            violation,
            held=held is not None,
            clamped=bool(rules.clamping(incoming, x)),
        )
