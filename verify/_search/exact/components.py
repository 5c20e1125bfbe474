"""The strongly connected components of the switching graph, with what the exact search has learnt of each."""

from random import Random

from ..._system.system import Mode, System
from ..effort import Effort
from .facts import StartFact
from .loops import Loops

_MANY_SETS = 100
"""More are shuffled. Listed by size, each would enlarge the hull and add a fact; shuffled, a handful do."""


class Component:
    def __init__(self, mode: Mode, earlier: list["Component"], effort: Effort) -> None:
        self.mode, self.earlier, self.effort = mode, earlier, effort
        self.moves_by_set = list(mode.sets.values())
        if len(self.moves_by_set) > _MANY_SETS:
            Random(0).shuffle(self.moves_by_set)
        self.moves, self.cyclic = [move for own in self.moves_by_set for move in own], mode.cyclic
        self.starts = [StartFact(start.states, start.name) for start in mode.starts]
        self.loops = Loops()

    @property
    def feeds(self) -> list["Component"]:
        """The components whose states a step of this one can start from."""
        return [self] if self.cyclic else self.earlier


def components_of(system: System, effort: Effort) -> dict[Mode, Component]:
    found: dict[Mode, Component] = {}
    for mode in system.modes:
        found[mode] = Component(mode, [found[source] for source in mode.earlier], effort)
    return found
