"""The greedy local controller whose error `bound` and `certify` reason about."""

import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .._formats.load import load
from .._geometry.nearest import Convex
from .._geometry.vectors import add, to_point
from .._model.display import abridged_repr
from .._model.exact import Point, Vertices
from .._model.problem import Name, Problem
from .._runtime.inputs import sparing_inputs
from .loop import ControlLoop, Policy
from .sets import Member, slack_of
from .state import read_state, write_state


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
    """Whether `dwell` kept the setpoint or its part, whatever was requested."""
    clamped: bool = False
    """Whether a clamp changed a value."""
    either: tuple[int, ...] = ()
    """For a sum, the index of the alternative that was in force in each `either`."""
    shares: Vertices = ()
    """For a sum, the setpoint of each device. They add up to `setpoint`."""
    part: int | None = None
    """Under `dwell` on a union or a polytope, the index of the part that the setpoint is taken from."""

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


class Controller:
    """Implements the feasible point nearest to the request plus the accumulated error, exactly.

    On a circle that point is irrational, so it takes a rational one inside, within `slack` of it.
    Under `choice` it takes the setpoint that this key gives. Under `rounding` it rounds what it carries, and
    only multiples of the step are advertised.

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
        self.problem: Problem = sparing_inputs(load)(problem)
        self._loop = ControlLoop(self.problem, outside=outside, error=error, diffusion=diffusion, width=width)
        self._device = self._loop.device
        self._lock = CopyableLock()

    @property
    def error(self) -> Point:
        """The first error, plus all requests, less all setpoints, and less what has leaked or was clamped."""
        state = self._loop.state
        return to_point(add(state.carried, state.set_aside))

    @property
    def steps(self) -> int:
        return self._loop.state.steps

    @property
    def slack(self) -> Fraction:
        """How far past a certified bound each step can take the error. It is zero unless there is a disc."""
        return slack_of(self.problem)

    @property
    def violations(self) -> int:
        """How many steps were clipped or accepted."""
        return self._loop.state.violations

    @property
    def guaranteed(self) -> bool:
        """Whether the problem's certified bound still applies."""
        return self._loop.state.guaranteed

    def advertised(
        self,
        set: Name | None = None,
        *,
        parameter: Any = None,
        on: Iterable[int] | None = None,
        free: Iterable[int] | None = None,
        either: Iterable[int] | None = None,
    ) -> Vertices:
        """The vertices of the requests that the next step allows, if it is made in this set.

        Under persistent prediction they are those of the last step's set, and before the first step
        those of all members of this one. Under `rounding` each is moved to the nearest allowed multiple.
        A disc gives those of a polygon inside it, and `clip` knows the rest.
        """
        return tuple(map(to_point, self._advertised(set, parameter, on, free, either).vertices))

    def clip(
        self,
        request: Any,
        set: Name | None = None,
        *,
        parameter: Any = None,
        on: Iterable[int] | None = None,
        free: Iterable[int] | None = None,
        either: Iterable[int] | None = None,
    ) -> Point:
        """The advertised request nearest to this one."""
        x = self._device.vector(request, "request")
        return to_point(self._advertised(set, parameter, on, free, either).nearest(x))

    def step(
        self,
        request: Any,
        set: Name | None = None,
        *,
        parameter: Any = None,
        on: Iterable[int] | None = None,
        free: Iterable[int] | None = None,
        either: Iterable[int] | None = None,
    ) -> Decision:
        """Answer one request from the set that is in force now, given by its name or its index.

        `parameter` picks the member of a family or a disc. `on` and `free` are the heaters that are locked on
        and those that may switch; among equal totals, those listed first in `free` are preferred. `either`
        has the index of the alternative in force for each `either` of a sum.
        """
        x = self._device.vector(request, "request")
        member = self._member(set, parameter, on, free, either)
        with self._lock:
            taken = self._loop.step(member, x)
            part = self._device.rules.index_of(self._loop.state.hold)
        return Decision(
            to_point(taken.setpoint),
            to_point(taken.error),
            to_point(taken.request),
            taken.set,
            to_point(taken.set_aside),
            taken.on,
            taken.violation,
            taken.held,
            taken.clamped,
            taken.either,
            tuple(map(to_point, taken.shares)),
            part,
        )

    def save(self) -> dict[str, Any]:
        """The whole state, exactly, as a JSON object."""
        return write_state(self._loop.state, self._device, self._loop.raster)

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Go on from a state that a controller of the same problem saved."""
        with self._lock:
            state = read_state(saved, self._device, self._loop.raster)
            self._loop.state = state._replace(guaranteed=state.guaranteed and self._loop.diffusion)

    def _member(self, chosen: Any, *arguments: Any) -> Member:
        return self._device.member(self._device.name_at(chosen), *arguments)

    def _advertised(self, *choice: Any) -> Convex:
        state = self._loop.state
        if state.previous and self._device.rules.requests_lag:
            return state.previous.requests  # the next set need not be known yet
        return self._device.advertised(state.previous, self._member(*choice), state.carried)
