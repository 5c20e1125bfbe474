"""Which steps must lead from which regions of a candidate into which, under `dwell` and hysteresis.

A candidate has a region for each set, or one for each set and hold. A region for a set knows nothing of
holds: any setpoint may have been the last, any step from it may be a switch, and then the whole hold must
stay in the region.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from .._model.exact import Point
from .._model.modes import HeldPart, ModeName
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
    part: HeldPart | None = None
    """If given, only the steps that take it."""
    is_held: bool = False
    """Whether it is taken whatever is requested, and not by choice."""
    then_held: int = 0
    last: Point | Literal["any"] | None = None
    """The setpoint from which hysteresis starts."""
    is_first: bool = False
    """Whether it begins a run."""

    def last_before(self, y: Point) -> Point | None:
        """If any last setpoint allows y, then y itself does."""
        return y if self.last == "any" else self.last

    @property
    def sources(self) -> list[ConvexPiece]:
        """The pieces of the origins, each once."""
        pieces = dict.fromkeys(piece for region in self.origins.values() for piece in region)
        return list({piece.vertices: piece for piece in pieces}.values())


def is_by_hold(modes: Modes) -> bool:
    return any(mode.part is not None for mode in modes)


def before(problem: Problem, modes: Modes, name: Name) -> Modes:
    """The regions that a step in this set can follow."""
    return {mode: region for mode, region in modes.items() if name in problem.successors(mode.set)}


def _with_any_last(problem: Problem, step: Passage) -> Iterator[Passage]:
    """Only a step in the same set leaves a last setpoint. The errors that reach a pixel come from any set."""
    sticky = {
        mode: region
        for mode, region in step.origins.items()
        if problem.dynamics.hysteresis and not step.is_first and (mode.set == step.name or problem.kernel)
    }
    if sticky:
        yield replace(step, origins=sticky, last="any")
    if plain := {mode: region for mode, region in step.origins.items() if mode not in sticky}:
        yield replace(step, origins=plain)


def _within_one_region(problem: Problem, modes: Modes, step: Passage) -> Iterator[Passage]:
    """Hysteresis only delays a switch, so the holds that start without it are all that can."""
    name = step.name
    yield from _with_any_last(problem, step)
    if name not in problem.successors(name):  # every hold ends at once
        return
    # An affine hold runs between its first state and the end of a hold under a constant request. So does
    # that of an interval, whose states only rise or only fall under one.
    is_affine = problem.clamp is None and not problem.dynamics.drops_fractions
    ends_suffice = is_affine and len(modes[ModeName(name)]) == 1
    for part in problem.holds[name].values():
        lengths = range(1, part.dwell)
        for length in lengths[-1:] if ends_suffice and (part.is_point or problem.dimension == 1) else lengths:
            yield replace(step, part=part, then_held=length)


def _between_holds(problem: Problem, step: Passage) -> Iterator[Passage]:
    """The steps that choose a setpoint. Only a switch starts a hold."""
    name = step.name
    free = {mode: region for mode, region in step.origins.items() if mode.set != name or not mode.steps}
    for part in problem.holds[name].values():
        alike: dict[tuple[int, Point | None], dict[ModeName, Sequence[ConvexPiece]]] = {}
        for mode, region in free.items():
            corners = mode.part.corners if mode.part else ()
            steps = 0 if corners == part.corners else part.dwell - 1
            last = corners[0] if corners and problem.dynamics.hysteresis and mode.set == name else None
            alike.setdefault((steps, last), {})[mode] = region
        for (steps, last), origins in alike.items():
            yield replace(step, origins=origins, target=ModeName(name, part, steps), part=part, last=last)


def _held(problem: Problem, modes: Modes, mode: ModeName) -> Passage:
    """To the next step of the hold; or, where nothing can cut it short or bend it, to its next region."""
    remaining = mode.steps - 1
    is_straight = problem.dimension == 1 or not problem.dynamics.drops_fractions
    if len(problem.sets) == 1 and problem.clamp is None and is_straight:
        later = (other.steps for other in modes if other.part == mode.part)
        remaining = max((steps for steps in later if steps < mode.steps), default=0)
    target = mode._replace(steps=remaining)
    then_held = mode.steps - remaining - 1
    return Passage(mode.set, {mode: modes[mode]}, target, mode.part, is_held=True, then_held=then_held)


def passages_from(
    problem: Problem, modes: Modes, name: Name, origins: Modes, *, is_first: bool = False
) -> Iterator[Passage]:
    """All steps in one set from these regions."""
    step = Passage(name, origins, ModeName(name), is_first=is_first)
    if not is_by_hold(modes):
        yield from _within_one_region(problem, modes, step)
        return
    yield from _between_holds(problem, step)
    yield from (_held(problem, modes, mode) for mode in origins if mode.set == name and mode.steps)


def passages(problem: Problem, modes: Modes) -> Iterator[Passage]:
    """The candidate is invariant just when all of these end where they should."""
    for name in problem.sets:
        yield from passages_from(problem, modes, name, before(problem, modes, name))
