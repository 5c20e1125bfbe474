"""Reads a table with an entry for each mode: by set or, with `dwell` or hysteresis, by set and hold."""

import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from .._model.errors import InputError
from .._model.modes import HeldPart, ModeName
from .._model.problem import Name, Problem
from .._model.words import short_point
from .fields import SetNames, inside, shown
from .numbers import point

_Entry = TypeVar("_Entry")

_HOLD = re.compile(r"(.*) holding \(?([^()]+?)\)? for ([0-9]{1,12})", re.DOTALL)
_PART = re.compile(r"part ([0-9]{1,12})")


def _part(problem: Problem, name: Name, written: str, place: str) -> HeldPart:
    """By its index, or by its setpoint if it is a point."""
    parts, pieces, whose = problem.holds[name], problem.sets[name].pieces, f"the set {shown(str(name))}"
    if index := _PART.fullmatch(written):
        if int(index[1]) >= len(pieces):
            raise InputError(f"{place}: {whose} has the parts 0 to {len(pieces) - 1}")
        return parts[tuple(sorted(pieces[int(index[1])]))]
    setpoint = point(written.split(","), place)
    if (setpoint,) not in parts:
        advice = "" if problem.sets[name].is_listed else ' of its own; name a polytope like "part 1"'
        raise InputError(f"{place}: {whose} has no setpoint {short_point(setpoint)}{advice}")
    return parts[(setpoint,)]


def _mode(problem: Problem, names: SetNames, key: Any, place: str) -> ModeName:
    hold = _HOLD.fullmatch(key) if isinstance(key, str) and names.get(key) is None else None
    if hold is None or not problem.dynamics.has_holds:
        return ModeName(names.find(key, place))
    name, steps = names.find(hold[1], place), int(hold[3])
    part = _part(problem, name, hold[2], place)
    if steps >= part.dwell:
        raise InputError(
            f"{place}: after the step of the switch, it holds for at most {part.dwell - 1:,} more"
        )
    return ModeName(name, part, steps)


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
    by_hold = {mode.part is not None for mode in found}
    if len(by_hold) > 1:
        raise InputError(f"{place}: name each entry by its set alone, or each by its set and hold")
    if True in by_hold:
        return found
    if missing := [name for name in problem.sets if ModeName(name) not in found]:
        raise InputError(f"{place}: there is no entry for the set {shown(str(missing[0]))}")
    return {ModeName(name): found[ModeName(name)] for name in problem.sets}
