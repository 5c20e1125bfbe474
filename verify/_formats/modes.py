"""Reads a table with an entry for each mode: by set or, with `dwell` or hysteresis, by set and hold."""

import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from .._model.errors import InputError
from .._model.modes import ModeName
from .._model.problem import Problem
from .._model.words import short_point
from .fields import SetNames, inside, shown
from .numbers import point

_Entry = TypeVar("_Entry")

_HOLD = re.compile(r"(.*) holding \(?([^()]+?)\)? for ([0-9]{1,12})", re.DOTALL)


def _mode(problem: Problem, names: SetNames, key: Any, place: str) -> ModeName:
    hold = _HOLD.fullmatch(key) if isinstance(key, str) and names.get(key) is None else None
    if hold is None or not problem.dynamics.has_holds:
        return ModeName(names.find(key, place))
    name, setpoint, steps = names.find(hold[1], place), point(hold[2].split(","), place), int(hold[3])
    dwell = problem.dwells(name).get(setpoint)
    if dwell is None:
        raise InputError(f"{place}: the set {shown(str(name))} has no setpoint {short_point(setpoint)}")
    if steps >= dwell:
        raise InputError(f"{place}: after the step of the switch, it holds for at most {dwell - 1:,} more")
    return ModeName(name, setpoint, steps)


def for_each_mode(
    problem: Problem, written: Mapping[Any, Any], place: str, read: Callable[[Any, str], _Entry]
) -> dict[ModeName, _Entry]:
    """`read` takes an entry and its place. Every set needs one; a hold that never occurs does not."""
    names, found = SetNames(problem.sets), {}
    for key, entry in written.items():
        at = inside(place, key)
        if (mode := _mode(problem, names, key, at)) in found:
            raise InputError(f"{at}: the set {shown(str(mode.label))} is given twice")
        found[mode] = read(entry, at)
    by_hold = {mode.setpoint is not None for mode in found}
    if len(by_hold) > 1:
        raise InputError(f"{place}: name each entry by its set alone, or each by its set and hold")
    if True in by_hold:
        return found
    if missing := [name for name in problem.sets if ModeName(name) not in found]:
        raise InputError(f"{place}: there is no entry for the set {shown(str(missing[0]))}")
    return {ModeName(name): found[ModeName(name)] for name in problem.sets}
