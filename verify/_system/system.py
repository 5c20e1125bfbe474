"""The modes of a problem, and the moves between them.

A *mode* is what the past decides about the next step, and each has one set of states. Without `transitions`
and holds there is just one. Otherwise it is the set of the last step, with what that step left on hold.
Where every set can rest, a state that is reached in one set is reached in all sets that can come later, and
each strongly connected component of the switching graph is then a single mode.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from .._geometry.linear import reduced_echelon
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, sub
from .._model.dynamics import Name
from .._model.problem import Problem
from .curved import Cut
from .dynamics import Device, Properties, properties_of, start_states
from .holds import Hold, Holds, has_exact_holds
from .moves import Move

Cuts = Mapping[Name, Sequence[Cut]]
"""For each set with curved cells, how its parts are cut into fragments."""


class Start:
    """States in which a run can begin, if its first step is in the set `name`."""

    def __init__(self, name: Name, states: Polyhedron) -> None:
        self.name, self.states = name, states


class Mode:
    def __init__(self, sets: dict[Name, list[Move]], starts: list[Start], hold: Hold | None = None) -> None:
        self.sets = sets
        """The sets whose steps end in this mode, each with its moves."""
        self.starts = starts
        """Those that count among the mode's own states. See `Dynamics.regions_hold_starts`."""
        self.sources: list[Mode] = []
        """The modes from which those steps can be taken."""
        self.hold = hold

    @cached_property
    def moves(self) -> list[Move]:
        return [move for moves in self.sets.values() for move in moves]

    @cached_property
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


class Entry(NamedTuple):
    """The first step of a run."""

    start: Start
    move: Move
    target: Mode


class System:
    """A problem's modes with its outer moves, which serve upper bounds, or with its inner ones."""

    def __init__(
        self,
        problem: Problem,
        devices: Mapping[Name, Device],
        cuts: Cuts | None,
        *,
        outer: bool,
        shared: bool = True,
        keeps: Callable[[Move], bool] | None = None,
    ) -> None:
        """Unless modes are `shared`, each set has its own. With `keeps` it has just some of the moves."""
        self.problem, self.devices, self.cuts = problem, devices, cuts
        self.keeps = keeps
        self._moves = {
            name: list(filter(keeps, device.outer if outer else device.inner))
            for name, device in devices.items()
        }
        self.modes: list[Mode] = []
        """Where sets can rest, each comes after those that lead into it."""
        self.edges: list[Edge] = []
        self.entries: list[Entry] = []
        if problem.dynamics.has_holds:
            self._connect_holds(Holds(problem, devices, outer=outer))
        else:
            self._connect_sets(_groups(problem) if shared else [[name] for name in problem.sets])
        for source, target in dict.fromkeys((source, target) for source, _, target in self.edges):
            target.sources.append(source)
        self.properties: Properties = properties_of(problem, [m for mode in self.modes for m in mode.moves])

    @cached_property
    def entries_into(self) -> dict[Mode, list[Entry]]:
        found: dict[Mode, list[Entry]] = {mode: [] for mode in self.modes}
        for entry in self.entries:
            found[entry.target].append(entry)
        return found

    @cached_property
    def start_vertices(self) -> list[Vector]:
        starts = dict.fromkeys(entry.start for entry in self.entries)
        return [vertex for start in starts for vertex in start.states.vertices]

    @cached_property
    def affine_dim(self) -> int:
        """Of the space that setpoints, requests and start states span, each measured from one of its kind."""
        d, points = self.problem.dimension, []
        for name, device in self.devices.items():
            own = [*device.requests.vertices, *(y for move in self._moves[name] for y in move.setpoints)]
            points += [sub(point, own[0]) for point in own]
        points += [sub(state, self.start_vertices[0]) for state in self.start_vertices]
        _, independent_rows = reduced_echelon(points)
        return min(d, len(independent_rows))

    def _starts(self, name: Name) -> list[Start]:
        return [Start(name, states) for states in start_states(self.problem, self.devices[name].requests)]

    def _connect_sets(self, groups: Sequence[Sequence[Name]]) -> None:
        problem, dynamics = self.problem, self.problem.dynamics
        for names in groups:
            alike = dynamics.state_is_error  # then all sets have the same start states
            first = names[:1] if alike else [name for name in names if self._moves[name]]
            starts = [start for name in first for start in self._starts(name)]
            mode = Mode(
                {name: self._moves[name] for name in names}, starts if dynamics.regions_hold_starts else []
            )
            self.modes.append(mode)
            for start in starts:
                self.entries += [
                    Entry(start, move, mode) for move in (mode.moves if alike else mode.sets[start.name])
                ]
        places = {name: place for place, names in enumerate(groups) for name in names}
        for source in self.modes:
            for place in sorted({places[name] for name in following(problem, source.sets)}):
                self.edges += [Edge(source, move, self.modes[place]) for move in self.modes[place].moves]

    def _connect_holds(self, holds: Holds) -> None:
        known: dict[tuple[Name, Hold], Mode] = {}

        def steps(before: Name | None, hold: Hold | None, name: Name) -> Iterator[tuple[Move, Mode]]:
            for move, held in holds.steps(before, hold, name):
                if self.keeps and not self.keeps(move):
                    continue
                if (name, held) not in known:
                    known[name, held] = Mode({name: []}, [], hold=held)
                    self.modes.append(known[name, held])
                if move not in known[name, held].sets[name]:
                    known[name, held].sets[name].append(move)
                yield move, known[name, held]

        for name in self.problem.sets:
            self.entries += [
                Entry(start, *step) for start in self._starts(name) for step in steps(None, None, name)
            ]
        for mode in self.modes:  # the list grows on the way
            (before,) = mode.sets
            for name in self.problem.successors(before):
                self.edges += [Edge(mode, *step) for step in steps(before, mode.hold, name)]


def following(problem: Problem, names: Iterable[Name]) -> Collection[Name]:
    """The sets that may come after one of these."""
    if problem.transitions is None:
        return problem.sets
    return {after for name in names for after in problem.transitions[name]}


def devices_of(problem: Problem, cuts: Cuts | None) -> dict[Name, Device]:
    return {
        name: Device(problem, name, None if cuts is None else cuts.get(name, ())) for name in problem.sets
    }


def systems_of(problem: Problem, cuts: Cuts | None = None) -> tuple[System, System]:
    """With the inner moves, and with the outer ones. They are one object where the moves are exact.

    Without `cuts`, curved cells come in their coarse form.
    """
    devices = devices_of(problem, cuts)
    inner = System(problem, devices, cuts, outer=False)
    exact = all(device.exact for device in devices.values()) and has_exact_holds(problem)
    return inner, inner if exact else System(problem, devices, cuts, outer=True)


def _groups(problem: Problem) -> list[list[Name]]:
    """The sets that share a mode. Components of the switching graph come in topological order."""
    names = list(problem.sets)
    if problem.transitions is not None and not problem.dynamics.can_rest:
        return [[name] for name in names]
    if problem.transitions is None or all(
        len(set(row)) == len(names) for row in problem.transitions.values()
    ):
        return [names]
    import networkx  # it takes longer to load than most problems take to solve

    index = {name: position for position, name in enumerate(names)}
    graph = networkx.DiGraph(
        {index[name]: [index[after] for after in problem.successors(name)] for name in names}
    )
    dag = networkx.condensation(graph)
    order = networkx.lexicographical_topological_sort(dag, key=lambda node: min(dag.nodes[node]["members"]))
    return [[names[position] for position in sorted(dag.nodes[node]["members"])] for node in order]
