"""Which steps must lead from which regions of a candidate into which. This is where `dwell` has its meaning.

A candidate has a region for each set, or with `dwell` one for each set and hold. A region for a set knows
nothing of holds: any step from it may be a switch, and then the whole hold must stay in the region.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from .._model.exact import Point
from .._model.modes import ModeName
from .._model.problem import Name, Problem
from .pieces import ConvexPiece

Modes = Mapping[ModeName, Sequence[ConvexPiece]]
"""A candidate: the convex pieces that should hold the state in each mode. An omitted hold has none."""


@dataclass(frozen=True)
class Passage:
    """A step in the set `name`, and perhaps held steps after it, that should end in the mode `target`."""

    name: Name
    origins: Modes
    """The regions from which it starts."""
    target: ModeName
    setpoint: Point | None = None
    """If given, only the steps that implement it."""
    is_held: bool = False
    """Whether it is implemented whatever is requested, and not for being nearest."""
    then_held: int = 0

    @property
    def sources(self) -> list[ConvexPiece]:
        """The pieces of the origins, each once."""
        pieces = dict.fromkeys(piece for region in self.origins.values() for piece in region)
        return list({piece.vertices: piece for piece in pieces}.values())


def is_by_hold(modes: Modes) -> bool:
    return any(mode.setpoint is not None for mode in modes)


def before(problem: Problem, modes: Modes, name: Name) -> Modes:
    """The regions that a step in this set can follow."""
    return {mode: region for mode, region in modes.items() if name in problem.successors(mode.set)}


def _within_one_region(problem: Problem, modes: Modes, name: Name, origins: Modes) -> Iterator[Passage]:
    step = Passage(name, origins, ModeName(name))
    yield step
    if name not in problem.successors(name):  # every hold ends at once
        return
    # Without clamps a hold runs between its first state and the end of a hold under a constant request.
    ends_suffice = problem.clamp is None and len(modes[ModeName(name)]) == 1
    for setpoint, dwell in problem.dwells(name).items():
        lengths = range(1, dwell)
        for length in lengths[-1:] if ends_suffice else lengths:
            yield replace(step, setpoint=setpoint, then_held=length)


def _between_holds(problem: Problem, name: Name, origins: Modes) -> Iterator[Passage]:
    """The steps that take a nearest setpoint. Only a switch starts a hold."""
    free = {mode: region for mode, region in origins.items() if mode.set != name or not mode.steps}
    for setpoint, dwell in problem.dwells(name).items():
        staying = {mode: region for mode, region in free.items() if mode.setpoint == setpoint}
        switching = {mode: region for mode, region in free.items() if mode.setpoint != setpoint}
        for part, steps in ((staying, 0), (switching, dwell - 1)):
            if part:
                yield Passage(name, part, ModeName(name, setpoint, steps), setpoint)


def _held(problem: Problem, modes: Modes, mode: ModeName) -> Passage:
    """To the next step of the hold; or, where nothing can cut it short or bend it, to its next region."""
    remaining = mode.steps - 1
    if len(problem.sets) == 1 and problem.clamp is None:
        later = (other.steps for other in modes if other.setpoint == mode.setpoint)
        remaining = max((steps for steps in later if steps < mode.steps), default=0)
    target = mode._replace(steps=remaining)
    then_held = mode.steps - remaining - 1
    return Passage(mode.set, {mode: modes[mode]}, target, mode.setpoint, is_held=True, then_held=then_held)


def passages_from(problem: Problem, modes: Modes, name: Name, origins: Modes) -> Iterator[Passage]:
    """All steps in one set from these regions."""
    if not is_by_hold(modes):
        yield from _within_one_region(problem, modes, name, origins)
        return
    yield from _between_holds(problem, name, origins)
    yield from (_held(problem, modes, mode) for mode in origins if mode.set == name and mode.steps)


def passages(problem: Problem, modes: Modes) -> Iterator[Passage]:
    """The candidate is invariant just when all of these end where they should."""
    for name in problem.sets:
        yield from passages_from(problem, modes, name, before(problem, modes, name))
