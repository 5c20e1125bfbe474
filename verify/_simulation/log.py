"""Feeds a user's log of requests to the controller."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .._control.controller import Controller, GuaranteeError, Policy
from .._control.inexact import floats
from .._formats import numbers
from .._formats.fields import keyed
from .._formats.limits import COMPUTED
from .._model.errors import InputError
from .._model.exact import Point, dot, sub
from .._model.problem import Problem
from .record import Tick
from .results import Rounding

_TOLERANCE = Fraction(1, 10**5)
"""Of the width of all requests. It covers output rounded to six digits, and solvers' usual tolerances."""
_ADVICE = (
    "that voids the guarantee. If it is only rounding, raise `tolerance` (--tolerance). "
    "To go on anyway, set `outside` (--outside) to clip or accept"
)
_ENTRY_KEYS = ("x", "set", "parameter", "on", "free")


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


def _snapped(request: Point, nearest: Point, rounding: Rounding) -> tuple[Point, Rounding]:
    """The request to count: the nearest advertised one, if that is within the tolerance."""
    if request == nearest:
        return request, rounding
    gap = sub(request, nearest)
    if dot(gap, gap) > rounding.tolerance**2:
        return request, rounding
    distance = math.hypot(*floats(gap))
    return nearest, replace(
        rounding,
        moved=rounding.moved + 1,
        largest_move=max(rounding.largest_move, distance),
        total_move=rounding.total_move + distance,
    )


def replay_log(
    problem: Problem,
    entries: Iterable[Any],
    outside: Policy,
    tolerance: Fraction,
    log_notes: Callable[[], tuple[str, ...]] = tuple,
    width: int | None = None,
) -> Iterator[Tick]:
    """Each entry is a request, or a mapping with the request as `x` and the arguments of a step."""
    used, plain = (Controller(problem, outside=outside, diffusion=on, width=width) for on in (True, False))
    first, note, rounding = next(iter(problem.sets)), None, Rounding(tolerance)
    for number, entry in enumerate(entries, 1):
        place = f"request number {number}"
        given = keyed(entry, place, _ENTRY_KEYS) if isinstance(entry, Mapping) else {"x": entry}
        if "set" not in given and len(problem.sets) > 1:
            note = f"requests that name no set were answered from the first, {first!r}"
        written, member = given.pop("x", None), {"set": first, **given}
        try:
            request = numbers.point(written, "request", digits=COMPUTED.digits)
            if tolerance:
                request, rounding = _snapped(request, used.clip(request, **member), rounding)
            decisions = used.step(request, **member), plain.step(request, **member)
        except GuaranteeError as error:
            raise GuaranteeError(f"{place}: {error}; {_ADVICE}") from None
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        yield Tick([decisions], guaranteed=used.guaranteed, note=note, rounding=rounding, log_notes=log_notes)
    if not used.steps:
        raise InputError("there are no requests")
