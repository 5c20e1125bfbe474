"""Claims of the kind `minimal-set`: `bound` proves that a problem's minimal set is the one in the file."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from .._evidence.invariance import certify_set
from .._evidence.regions import inside_holds
from .._evidence.solving import bound
from .._formats.fields import keyed, table
from .._formats.modes import for_each_mode
from .._model.errors import InputError
from .._model.modes import ModeName
from .._model.problem import Problem
from .._model.results import Bound
from . import stated_sets
from .bounds import read_problem
from .model import Finding
from .stated_sets import StatedSet, read_set

KEYS = ("problem", *stated_sets.KEYS, "modes")

_AMONG_CONVEX = "Only convex sets are compared: the set is the least convex invariant one."
_AMONG_CONVEX_MODES = "Only convex sets are compared: each mode's set is the least convex one."


def _has_modes(problem: Problem) -> bool:
    return problem.transitions is not None or problem.dynamics.has_holds


@dataclass(frozen=True)
class MinimalSet:
    problem: Problem
    whole: StatedSet | None
    """With transitions or dwell, the union over all modes."""
    modes: Mapping[ModeName, StatedSet]
    scope: Literal["instance"] = "instance"

    def decide(self, update: bool) -> Finding:
        convex = self.problem.convex is not False and self.problem.rounding is None
        among = _AMONG_CONVEX_MODES if _has_modes(self.problem) else _AMONG_CONVEX
        return self._compared(convex).about(self.problem, *[among] * convex)

    def _compared(self, convex: bool) -> Finding:
        result = bound(self.problem, convex=convex)
        if result.status == "unbounded":
            return Finding("refuted", "the error is unbounded, so no bounded set is invariant")
        if result.status != "exact":
            return Finding("unknown", f"the set is not proved minimal: its status is {result.status}")
        if result.round_sets:
            return Finding("unknown", "the minimal set is round, and only polytopes can be compared")
        if result.region is None:
            return Finding("unknown", "the minimal set has too many vertices to compare")
        if (second := certify_set(self.problem, result).verdict) != "proved":
            return Finding("unknown", f"the checker accepts the set, but z3's verdict is {second}")
        if self.modes and (difference := self._mode_difference(result)):
            return difference
        if self.whole and result.region.has_hull_for_holds:
            return Finding("unknown", "the steps inside a hold are too many to compare; state the 'modes'")
        if self.whole and (difference := self.whole.difference(result.region)):
            return difference
        return Finding("proved", "the checker finds the set minimal, and z3 finds it invariant")

    def _mode_difference(self, result: Bound) -> Finding | None:
        """The file must name each mode that `bound` lists. It may add the steps inside a hold."""
        labels = {mode.label for mode in self.modes}
        if omitted := set(result.modes) - labels:
            return Finding("refuted", f"only the set found has the mode {min(omitted, key=str)!r}")
        found = dict(result.modes)
        if unlisted := [mode for mode in self.modes if mode.label not in found]:
            found |= inside_holds(result, unlisted)
        for mode, stated in self.modes.items():
            if mode.label not in found:
                return Finding("refuted", f"only the file's set has the mode {mode.label!r}")
            if difference := stated.difference(found[mode.label]):
                return replace(difference, detail=f"in the mode {mode.label!r}, {difference.detail}")
        return None


def _read_modes(value: Any, problem: Problem) -> dict[ModeName, StatedSet]:
    if not _has_modes(problem):
        raise InputError("modes: without transitions one set serves all modes; give 'vertices' or 'pieces'")

    def read_one(entry: Any, place: str) -> StatedSet:
        return read_set(keyed(entry, place, stated_sets.KEYS), problem.dimension, place)

    modes = for_each_mode(problem, table(value, "modes"), "modes", read_one)
    if problem.dynamics.has_holds and any(mode.part is None for mode in modes):
        raise InputError('modes: with holds, each is named as bound names it, like "relay holding 1 for 9"')
    return modes


def read(fields: Mapping[str, Any], folder: Path) -> MinimalSet:
    problem = read_problem(fields, folder)
    modes = _read_modes(fields["modes"], problem) if "modes" in fields else {}
    has_whole = not modes or any(key in fields for key in stated_sets.KEYS)
    return MinimalSet(problem, read_set(fields, problem.dimension) if has_whole else None, modes)
