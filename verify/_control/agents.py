"""The paper's resource agents: a controller that works out its own feasible set from measurements."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .._formats import numbers
from .._model.errors import InputError
from .._model.exact import Point, Vertices
from .._model.problem import Problem
from .._model.sets import PV, Disc, Heaters, Range
from .controller import Controller, CopyableLock, Decision
from .dynamics import rules_of
from .loop import Policy
from .state import saved_field


def only_heaters(problem: Problem, user: str) -> Heaters:
    first, *others = problem.sets.values()
    if others or not isinstance(first, Heaters):
        raise InputError(f"{user} needs a problem with a single set, of kind `heaters`")
    return first


def available_range(problem: Problem, user: str) -> Range:
    """Of the power that the problem's PV converter can be left with."""
    first, *others = problem.sets.values()
    if not others and isinstance(first, PV):
        return first.low, first.high
    if not others and isinstance(first, Disc) and first.p_max:
        return first.p_max
    raise InputError(f"{user} needs a problem with a single set, of kind `pv` or a `disc` with `p_max`")


def _finite(values: Iterable[Any], count: int, place: str) -> list[float]:
    try:
        read = [float(value) for value in values]
    except (TypeError, ValueError, OverflowError):
        read = []
    if len(read) != count or isinstance(values, str) or not all(map(math.isfinite, read)):
        raise InputError(f"{place}: expected a list of {count} finite numbers")
    return read


class HeaterAgent:
    """Heaters, one to a room, for a problem with one `heaters` set. All start off and unlocked.

    A heater keeps its state for `lock_steps` steps after a switch. Otherwise it runs if its room is below
    the `comfort` band, rests if above, and is free within. Among equal totals the coldest rooms are heated.
    """

    def __init__(
        self,
        problem: Any,
        *,
        lock_steps: int = 10,
        comfort: Sequence[float] = (19, 23),
        outside: Policy = "raise",
        diffusion: bool = True,
    ) -> None:
        self.controller = Controller(problem, outside=outside, diffusion=diffusion)
        self._count = len(only_heaters(self.controller.problem, "a heater agent").powers)
        self._low, self._high = _finite(comfort, 2, "comfort")
        if self._low > self._high:
            raise InputError("comfort: the lower temperature comes first")
        if type(lock_steps) is not int or lock_steps < 0:
            raise InputError("lock_steps: expected a whole number, zero or more")
        self._lock_steps = lock_steps
        self._running: frozenset[int] = frozenset()
        self._waits = [0] * self._count
        self._lock = CopyableLock()

    def _member(self, temperatures: Iterable[float]) -> dict[str, Any]:
        rooms = _finite(temperatures, self._count, "temperatures")
        on, free = [], []
        for index in sorted(range(self._count), key=rooms.__getitem__):
            locked = self._waits[index] > 0
            must_run = index in self._running if locked else rooms[index] < self._low
            if must_run:
                on.append(index)
            elif not locked and rooms[index] <= self._high:
                free.append(index)
        return {"on": on, "free": free}

    def advertised(self, temperatures: Iterable[float]) -> Vertices:
        """The ends of the range that the next request may lie in."""
        return self.controller.advertised(**self._member(temperatures))

    def clip(self, request: Any, temperatures: Iterable[float]) -> Point:
        """The advertised request nearest to this one."""
        return self.controller.clip(request, **self._member(temperatures))

    def step(self, request: Any, temperatures: Iterable[float]) -> Decision:
        """Answer one request. `Decision.on` lists the heaters to run."""
        with self._lock:
            decision = self.controller.step(request, **self._member(temperatures))
            switched = self._running.symmetric_difference(decision.on)
            self._waits = [
                self._lock_steps if index in switched else max(wait - 1, 0)
                for index, wait in enumerate(self._waits)
            ]
            self._running = frozenset(decision.on)
            return decision

    def save(self) -> dict[str, Any]:
        """The controller's state with the switches and locks, as a JSON object."""
        with self._lock:
            running = [index in self._running for index in range(self._count)]
            return {**self.controller.save(), "running": running, "waits": list(self._waits)}

    def restore(self, saved: Mapping[str, Any]) -> None:
        for key, kind in (("running", bool), ("waits", int)):
            if [type(value) for value in saved_field(saved, key, list)] != [kind] * self._count:
                raise InputError(f"saved state: {key} is not as it was saved")
        with self._lock:
            self.controller.restore(saved)
            self._running = frozenset(index for index, runs in enumerate(saved["running"]) if runs)
            self._waits = list(saved["waits"])


class PVAgent:
    """A PV converter, for a problem with one `pv` set, or one `disc` with `p_max`. Setpoints are (P, Q).

    `available` is the power that the sun offers, of which the converter can use from 0 to `p_max`, or
    within a disc's range of `p_max`. Under persistent prediction only `step` needs it, since the last step's
    set is what is advertised.
    """

    def __init__(self, problem: Any, *, outside: Policy = "raise", diffusion: bool = True) -> None:
        self.controller = Controller(problem, outside=outside, diffusion=diffusion)
        self._low, self._high = available_range(self.controller.problem, "a PV agent")
        self._is_disc = any(isinstance(own, Disc) for own in self.controller.problem.sets.values())
        self._advertises_now = not rules_of(self.controller.problem).requests_lag

    def _usable(self, available: Any, *, needed: bool) -> Any:
        if available is None and not needed:
            return None
        power = min(max(numbers.number(available, "available"), self._low), self._high)
        return {"p_max": power} if self._is_disc else power

    def advertised(self, available: Any = None) -> Vertices:
        """The vertices of the requests that the next step allows, as for `Controller`."""
        return self.controller.advertised(parameter=self._usable(available, needed=self._advertises_now))

    def clip(self, request: Any, available: Any = None) -> Point:
        """The advertised request nearest to this one."""
        return self.controller.clip(request, parameter=self._usable(available, needed=self._advertises_now))

    def step(self, request: Any, available: Any) -> Decision:
        return self.controller.step(request, parameter=self._usable(available, needed=True))

    def save(self) -> dict[str, Any]:
        return self.controller.save()

    def restore(self, saved: Mapping[str, Any]) -> None:
        self.controller.restore(saved)
