"""Control states: what the past decides about the next step, and the order in which sets can come.

Every shortcut on control states is taken here, so that the rules need not know of it:

- With one set and no clamp, one outer move takes all the steps that remain of a point's hold, under a
  constant request. Requests are convex, so that reaches the same states. The same goes for an interval on a
  line, after its first `SINGLE_STEPS`. `skipped` names the control states on the way.
- Where the system can rest, a state can be carried to any later set, and `homes` counts it in all of them.
- An image has no control states. Under hysteresis, its outer moves allow what any last setpoint would.
- Control states that decide the next step alike need their moves checked only once: see `steps_after`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from .choice import Last
from .devices import Device
from .dynamics import Dynamics
from .moves import Move, Part
from .polyhedra import Point
from .sets import Member
from .switching import Name as Name
from .switching import Sets, Switching

SINGLE_STEPS = 16
"""Of the hold of an interval, the switch included. A move for many steps may hold more than they reach, but
seldom once the error has left the interval, or settled in it."""


class Hold(NamedTuple):
    part: Part
    steps: int
    """How many are still to be held."""


class Control(NamedTuple):
    """A control state: the set of the last step and, with dwell or hysteresis, its hold."""

    name: Name
    hold: Hold | None


class Fan(NamedTuple):
    """The outer moves of one set from one control state."""

    moves: Sequence[Move]
    steps: int
    """How many each takes."""
    arrival: Callable[[Part], Control]
    """The control state after a move in this part."""


class Automaton:
    """There is no control state before the first step, which None stands for."""

    def __init__(
        self,
        devices: Mapping[Name, Device],
        successors: Mapping[Name, frozenset[Name]],
        *,
        can_rest: bool,
        dynamics: Dynamics,
        is_image: bool,
    ) -> None:
        self._devices, self.successors, self._can_rest = devices, successors, can_rest
        self._takes_holds_at_once = len(devices) == 1 and not dynamics.intervals
        self._dynamics, self._is_image = dynamics, is_image
        self.has_hysteresis = any(own.choice and own.choice.hysteresis for own in devices.values())
        self.has_holds = any(own.dwell for own in devices.values()) or (self.has_hysteresis and not is_image)
        """Whether control states have a `Hold`. Under hysteresis alone it has just the last setpoint."""
        self.switching = Switching(successors)
        self.restricts_order = not self.switching.is_free

    @property
    def may_share_a_region(self) -> bool:
        """Whether the past decides nothing, though regions may differ since no state can rest."""
        return not (self._can_rest or self.restricts_order or self.has_holds)

    def homes(self, name: Name, *, one_region: bool = False) -> Sets:
        """The sets whose regions hold all that the region of this one holds."""
        return self.switching.onward(name) if self._can_rest or one_region else self.switching.only(name)

    def can_be(self, control: Control) -> bool:
        device, hold = self._devices[control.name], control.hold
        return hold is None or (hold.part in device.parts and hold.steps < device.dwell.get(hold.part, 1))

    def hold_in_force(self, control: Control | None, name: Name) -> Hold | None:
        """The hold that decides a step in this set."""
        if control and control.hold and control.hold.steps and control.name == name:
            return control.hold
        return None

    def after(self, control: Control | None, name: Name, part: Part, steps: int = 1) -> Control:
        """The control state after a step, or after several held ones."""
        if not self.has_holds:
            return Control(name, None)
        if hold := self.hold_in_force(control, name):
            return Control(name, Hold(part, hold.steps - steps))
        switch = not (control and control.hold and control.hold.part == part)
        return Control(name, Hold(part, self._devices[name].dwell.get(part, 1) - 1 if switch else 0))

    def steps_after(self, controls: Iterable[Control]) -> list[tuple[Control, Name]]:
        """Each set that may follow, with one of these for each way in which they bear on its step."""
        unlike = {(self.successors[own.name], own.hold and own): own for own in controls}.values()
        steps = ((own, name) for own in unlike for name in sorted(self.successors[own.name], key=str))
        return list(
            {(own.hold, own.hold and own.name == name, name): (own, name) for own, name in steps}.values()
        )

    def _last(self, control: Control | None, name: Name) -> Last:
        """For outer moves. The first step, and a change of set, have no last setpoint."""
        if self.has_hysteresis and self._is_image:
            return "any"
        has_last = self.has_hysteresis and control is not None and control.name == name
        return control.hold.part[0] if has_last and control and control.hold else None

    def _at_once(self, device: Device, hold: Hold) -> int:
        """How many steps of a hold an outer move takes."""
        part, steps = hold
        has_settled = len(part[0]) == 1 and device.dwell[part] - steps >= SINGLE_STEPS
        return steps if self._takes_holds_at_once and (len(part) == 1 or has_settled) else 1

    def outer(self, control: Control | None, name: Name) -> Fan:
        device, hold = self._devices[name], self.hold_in_force(control, name)
        steps = self._at_once(device, hold) if hold else 1
        if hold is None:
            moves = device.outer(self._last(control, name))
        elif steps > 1 and len(hold.part) > 1:
            moves = device.holding_on(hold.part, self._dynamics.sum_of_powers(steps - 1))
        else:
            moves = device.holding(hold.part, inner=False)
        return Fan(moves, steps, partial(self.after, control, name, steps=steps))

    def single(self, control: Control | None, name: Name) -> list[Move]:
        """For a list of points: moves of one step each that hold every real step, with the real requests."""
        device, hold = self._devices[name], self.hold_in_force(control, name)
        return device.holding(hold.part, inner=True) if hold else device.inner(self._last(control, name))

    def inner(self, control: Control | None, name: Name, y: Point, member: Member = ()) -> list[Move]:
        """The inner moves, of one step each, that may have this setpoint."""
        assert not (self._is_image and self.has_hysteresis)
        device, hold = self._devices[name], self.hold_in_force(control, name)
        if hold:
            return device.holding(hold.part, inner=True)
        return device.inner_around(self._last(control, name), y, member)

    def part_of(self, control: Control | None, name: Name, y: Point) -> Part:
        """That of a step which names none."""
        return self._devices[name].part_with(y, control.hold.part if control and control.hold else None)

    def skipped(self, control: Control) -> range:
        """After how many steps of its outer move a run is in a control state that the move passes over."""
        may_go_on = control.hold is not None and control.name in self.successors[control.name]
        return range(1, self.outer(control, control.name).steps if may_go_on else 0)
