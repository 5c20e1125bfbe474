"""Splits a switching graph into stages that are solved one after another.

Every set can leave every state as it is. So sets that can follow each other, by any path, have one
invariant set between them, and only the graph's strongly connected components matter.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import to_vector, zero
from .._model.problem import Name, Problem
from .facts import Start
from .loops import Loops
from .moves import Device, Move


@dataclass(eq=False)
class Stage:
    groups: dict[Name, list[Move]]
    starts: list[Start]
    cyclic: bool
    """False for a lone set that cannot follow itself."""
    earlier: list["Stage"]
    """The stages that lead straight into this one."""
    loops: Loops = field(default_factory=Loops)

    @property
    def moves(self) -> list[Move]:
        return [move for group in self.groups.values() for move in group]

    def owns(self, word: Sequence[Move]) -> bool:
        return all(move.name in self.groups for move in word)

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


def initial_pieces(problem: Problem) -> list[Polyhedron]:
    if problem.initial is None:
        return [Polyhedron.hull([zero(problem.dimension)])]
    return [Polyhedron.hull(map(to_vector, piece)) for piece in problem.initial]


def start_states(problem: Problem, requests: Polyhedron) -> list[Polyhedron]:
    """Of a run whose first request is one of `requests`."""
    shifted = problem.persistent and not problem.initial_is_state
    return [piece + requests if shifted else piece for piece in initial_pieces(problem)]


def _components(problem: Problem) -> list[list[Name]]:
    names = list(problem.sets)
    if problem.transitions is None:
        return [names]
    import networkx

    graph = networkx.DiGraph()
    graph.add_nodes_from(range(len(names)))
    graph.add_edges_from(
        (i, names.index(after)) for i, name in enumerate(names) for after in problem.successors(name)
    )
    dag = networkx.condensation(graph)
    order = networkx.lexicographical_topological_sort(dag, key=lambda node: min(dag.nodes[node]["members"]))
    return [[names[i] for i in sorted(dag.nodes[node]["members"])] for node in order]


def stages(problem: Problem, devices: Mapping[Name, Device], *, outer: bool) -> list[Stage]:
    """With the outer or the inner moves, in an order in which each comes after those that lead into it."""
    found: list[Stage] = []
    for names in _components(problem):
        groups = {name: devices[name].outer if outer else devices[name].inner for name in names}
        first = names if problem.persistent else names[:1]  # else they all have the same start states
        starts = [
            Start(body, name) for name in first for body in start_states(problem, devices[name].requests)
        ]
        earlier = [s for s in found if any(set(names) & set(problem.successors(name)) for name in s.groups)]
        found.append(
            Stage(groups, starts, len(names) > 1 or names[0] in problem.successors(names[0]), earlier)
        )
    return found
