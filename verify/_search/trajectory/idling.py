"""Steps that keep the state as it is, which lead a run from one set to another."""

from collections.abc import Sequence

from ..._geometry.vectors import Vector, zero
from ..._model.problem import Name
from ..._model.trajectory import Step
from ..._system.system import System


def idle_step(system: System, name: Name, states: Sequence[Vector]) -> Step | None:
    """One step of a set that keeps each of the states."""
    no_shift = zero(len(states[0]))
    steps = (move.step_with_shift(states, no_shift) for move in system.devices[name].inner)
    return next(filter(None, steps), None)


def idle_steps_between(
    system: System, before: Name, after: Name, states: Sequence[Vector]
) -> list[Step] | None:
    """Through the sets on a shortest path of the switching graph, without its ends."""
    problem = system.problem
    if after in problem.successors(before):
        return []
    import networkx  # it takes longer to load than most problems take to solve

    graph = networkx.DiGraph({name: problem.successors(name) for name in problem.sets})
    paths = networkx.single_target_shortest_path(graph, after)
    path = min((paths[name] for name in graph[before] if name in paths), key=len)
    steps = [idle_step(system, name, states) for name in path[:-1]]
    return None if None in steps else [step for step in steps if step]
