"""The modes of a problem, and the moves between them.

A *mode* is a place in the switching graph that has one set of states. Where every set can rest, a state
that is reached in one set is reached in all sets that can come later. The modes are then the strongly
connected components of the graph, and there is just one if the problem has no `transitions`.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from .._geometry.polyhedron import Polyhedron
from .._model.problem import Name, Problem
from .dynamics import Device, Properties, device_of, properties_of, start_states
from .moves import Move


class Start(NamedTuple):
    """States in which a run can begin, if its first step is in the set `name`."""

    name: Name
    states: Polyhedron


@dataclass(eq=False)
class Mode:
    sets: dict[Name, list[Move]]
    """The sets whose steps end in this mode, each with its moves."""
    starts: list[Start]
    sources: list["Mode"] = field(default_factory=list, repr=False)
    """The modes from which those steps can be taken."""

    @cached_property
    def moves(self) -> list[Move]:
        return [move for moves in self.sets.values() for move in moves]

    @property
    def cyclic(self) -> bool:
        """False for a lone set that cannot follow itself."""
        return self in self.sources

    @property
    def earlier(self) -> list["Mode"]:
        return [source for source in self.sources if source is not self]

    def has_all(self, moves: Sequence[Move]) -> bool:
        return all(move.name in self.sets for move in moves)


class Edge(NamedTuple):
    source: Mode
    move: Move
    target: Mode


class System:
    """A problem's modes with its outer moves, which serve upper bounds, or with its inner ones."""

    def __init__(self, problem: Problem, devices: Mapping[Name, Device], *, outer: bool) -> None:
        self.problem, self.devices = problem, devices
        moves = {name: device.outer if outer else device.inner for name, device in devices.items()}
        self.properties: Properties = properties_of(problem, [m for each in moves.values() for m in each])
        self.modes: list[Mode] = []
        """Each comes after those that lead into it."""
        for names in _components(problem):
            mode = Mode({name: moves[name] for name in names}, self._starts(names))
            self.modes.append(mode)
            mode.sources = [source for source in self.modes if self._can_follow(source, mode)]

    def _starts(self, names: Sequence[Name]) -> list[Start]:
        if self.problem.dynamics.state_is_error:
            names = names[:1]  # they all have the same start states, and can rest until another's turn
        return [
            Start(name, states)
            for name in names
            for states in start_states(self.problem, self.devices[name].requests)
        ]

    def _can_follow(self, source: Mode, target: Mode) -> bool:
        return any(after in target.sets for name in source.sets for after in self.problem.successors(name))

    def edges(self) -> Iterator[Edge]:
        for target in self.modes:
            yield from (Edge(source, move, target) for source in target.sources for move in target.moves)


def systems_of(problem: Problem, resolution: int = 1) -> tuple[System, System]:
    """With the inner moves, and with the outer ones. They are one object where the moves are exact."""
    devices = {name: device_of(problem, name, resolution) for name in problem.sets}
    inner = System(problem, devices, outer=False)
    exact = all(device.inner is device.outer for device in devices.values())
    return inner, inner if exact else System(problem, devices, outer=True)


def _components(problem: Problem) -> list[list[Name]]:
    """The strongly connected components of the switching graph, in topological order."""
    names = list(problem.sets)
    if problem.transitions is None:
        return [names]
    import networkx  # it takes longer to load than most problems take to solve

    index = {name: position for position, name in enumerate(names)}
    graph = networkx.DiGraph(
        {index[name]: [index[after] for after in problem.successors(name)] for name in names}
    )
    dag = networkx.condensation(graph)
    order = networkx.lexicographical_topological_sort(dag, key=lambda node: min(dag.nodes[node]["members"]))
    return [[names[position] for position in sorted(dag.nodes[node]["members"])] for node in order]
