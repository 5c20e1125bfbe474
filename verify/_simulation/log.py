"""Feeds a user's log of requests to the controller."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from .._control.controller import Controller, GuaranteeError, Policy
from .._formats.fields import keyed
from .._model.errors import InputError
from .._model.problem import Problem
from .record import Tick

_ADVICE = "that voids the guarantee. To go on anyway, set `outside` (--outside) to clip or accept"


def replay_log(problem: Problem, entries: Iterable[Any], outside: Policy) -> Iterator[Tick]:
    """Each entry is a request, or a mapping with the request as `x` and the arguments of a step."""
    used, plain = Controller(problem, outside=outside), Controller(problem, outside=outside, diffusion=False)
    first, note = next(iter(problem.sets)), None
    for number, entry in enumerate(entries, 1):
        place = f"request number {number}"
        known = ("x", "set", "parameter", "on", "free")
        given = keyed(entry, place, known) if isinstance(entry, Mapping) else {"x": entry}
        if "set" not in given and len(problem.sets) > 1:
            note = f"requests that name no set were answered from the first, {first!r}"
        request, member = given.pop("x", None), {"set": first, **given}
        try:
            decisions = used.step(request, **member), plain.step(request, **member)
        except GuaranteeError as error:
            raise GuaranteeError(f"{place}: {error}; {_ADVICE}") from None
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        yield Tick([decisions], guaranteed=used.guaranteed, note=note)
    if not used.steps:
        raise InputError("there are no requests")
