"""The modes of a system that can rest, with what the exact search has learnt about each."""

from collections.abc import Mapping, Sequence

from ..._geometry.polyhedron import Polyhedron
from ..._system.system import Mode, System
from .facts import Start
from .loops import Loops


class Stage:
    def __init__(self, mode: Mode, earlier: list["Stage"]) -> None:
        self.mode, self.earlier = mode, earlier
        self.groups, self.moves, self.cyclic, self.owns = mode.sets, mode.moves, mode.cyclic, mode.has_all
        self.starts = [Start(start.states, start.name) for start in mode.starts]
        self.loops = Loops()

    @property
    def feeds(self) -> list["Stage"]:
        """The stages whose states a step of this one can start from."""
        return [self] if self.cyclic else self.earlier


Enclosures = Mapping[Stage, Sequence[Polyhedron]]
"""For each stage, the pieces of a set of states."""


def inputs(stage: Stage, enclosures: Enclosures) -> list[Polyhedron]:
    """The states that a step of the stage can start from."""
    found = [piece for feed in stage.feeds for piece in enclosures[feed]]
    return found if stage.cyclic else found + [start.body for start in stage.starts]


def stages(system: System) -> list[Stage]:
    found: dict[Mode, Stage] = {}
    for mode in system.modes:
        found[mode] = Stage(mode, [found[source] for source in mode.earlier])
    return list(found.values())
