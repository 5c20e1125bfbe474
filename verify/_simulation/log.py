"""Feeds a user's log of requests to the controller."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

from .._control.controller import Controller
from .._control.device import Device
from .._control.inexact import floats
from .._control.loop import ControlLoop, GuaranteeError, Policy
from .._control.sets import Member
from .._formats import numbers
from .._formats.fields import keyed
from .._formats.logs import RequestLog
from .._geometry.vectors import Vector, dot, sub, to_fraction, to_vector
from .._model.errors import InputError
from .._model.problem import Name, Problem
from .record import Tick
from .results import MovedRequests

_TOLERANCE = Fraction(1, 10**5)
"""Of the width of all requests. It covers output rounded to six digits, and solvers' usual tolerances."""
_ADVICE = (
    "that voids the guarantee. If it is only rounding, raise `tolerance` (--tolerance). "
    "To go on anyway, set `outside` (--outside) to clip or accept"
)
_ENTRY_KEYS = ("x", "set", "parameter", "on", "free", "either")

_Request = tuple[Vector, Member, bool, bool]
"""With the member that answers it, whether its set was named, and whether its alternatives were."""


def rounding_tolerance(problem: Problem, given: Any, outside: Policy) -> Fraction:
    """How far outside the advertised set a request may lie and still count as rounded."""
    if given is not None:
        tolerance = numbers.number(given, "tolerance")
        if tolerance < 0:
            raise InputError("tolerance: it cannot be negative")
        return tolerance
    if outside == "accept":  # which asks for requests as they are written
        return Fraction(0)
    controller = Controller(replace(problem, initial=None, initial_is_state=False))
    corners = [corner for name in problem.sets for corner in controller.advertised(name)]
    width: Fraction = max(max(axis) - min(axis) for axis in zip(*corners, strict=True))
    return _TOLERANCE * width


def _snapped(request: Vector, nearest: Vector, rounding: MovedRequests) -> tuple[Vector, MovedRequests]:
    """The request to count: the nearest advertised one, if that is within the tolerance."""
    if request == nearest:
        return request, rounding
    gap = sub(request, nearest)
    if to_fraction(dot(gap, gap)) > rounding.tolerance**2:
        return request, rounding
    distance = math.hypot(*floats(gap))
    return nearest, replace(
        rounding,
        moved=rounding.moved + 1,
        largest_move=max(rounding.largest_move, distance),
        total_move=rounding.total_move + distance,
    )


def _logged(log: RequestLog, device: Device) -> Iterator[_Request]:
    @cache
    def member(name: Name | None) -> Member:
        return device.sets[next(iter(device.sets)) if name is None else name].member()

    return ((to_vector(x), member(name), name is not None, False) for x, name in log)


def _listed(entries: Iterable[Any], device: Device) -> Iterator[_Request]:
    """Each entry is a request, or a mapping with the request as `x` and the arguments of a step."""
    for number, entry in enumerate(entries, 1):
        place = f"request number {number}"
        given = keyed(entry, place, _ENTRY_KEYS) if isinstance(entry, Mapping) else {"x": entry}
        try:
            x = device.vector(given.pop("x", None), "request")
            name = device.name_at(given.get("set", next(iter(device.sets))))
            member = device.member(name, *map(given.get, _ENTRY_KEYS[2:]))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        yield x, member, "set" in given, "either" in given


def replay_log(
    problem: Problem,
    log: RequestLog | Iterable[Any],
    outside: Policy,
    tolerance: Fraction,
    width: int | None = None,
) -> Iterator[Tick]:
    used, plain = (ControlLoop(problem, outside=outside, diffusion=on, width=width) for on in (True, False))
    requests = _logged(log, used.device) if isinstance(log, RequestLog) else _listed(log, used.device)
    log_notes = log.notes if isinstance(log, RequestLog) else tuple
    notes, rounding = dict[str, None](), MovedRequests(tolerance)
    for x, member, names_set, names_alternatives in requests:
        if not names_set and len(problem.sets) > 1:
            notes[f"requests that name no set were answered from the first, {member.set!r}"] = None
        if member.either and not names_alternatives:
            notes["requests that name no alternatives were answered with the widest of each `either`"] = None
        note = "; ".join(notes) or None
        try:
            if used.allows(member, x):
                taken = used.answer(member, x)
            else:
                request, rounding = _snapped(x, used.clip(member, x), rounding)
                taken = used.step(member, request)
        except GuaranteeError as error:
            raise GuaranteeError(f"request number {used.state.steps + 1}: {error}; {_ADVICE}") from None
        except InputError as error:
            raise InputError(f"request number {used.state.steps + 1}: {error}") from None
        both = taken, plain.answer(member, taken.request)  # what is allowed does not depend on the errors
        yield Tick(
            (both,), guaranteed=used.state.guaranteed, note=note, rounding=rounding, log_notes=log_notes
        )
    if not used.state.steps:
        raise InputError("there are no requests")
