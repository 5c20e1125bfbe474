"""Real runs from zero error to the vertices of cells. The checker replays each, and assumes no lemma."""

from dataclasses import replace

from .._evidence import certificates
from .._geometry.vectors import Vector, add, dot, rational, scale, to_point
from .._model.errors import InternalError
from .._model.problem import Problem
from .._model.trajectory import Block, Step, Trajectory
from .cells import Cell, Diagram
from .results import Approach


def approach(problem: Problem, cell: Cell, vertex: Vector) -> Approach:
    """Asks for c + w/m, m times, with the least m that keeps the request in the hull."""
    rooms = [(dot(a, vertex), b - dot(a, cell.site)) for a, b in cell.requests.rows]
    repeat = max([1, *(int(-(-need // room)) for need, room in rooms if room)])
    request = add(cell.site, scale(rational(1, repeat), vertex))
    step = Step(cell.name, to_point(request), to_point(cell.site))
    run = Trajectory(to_point(scale(0, vertex)), (Block((step,), repeat),))
    if run.end != to_point(vertex):
        raise InternalError("a run misses the vertex that it was made for")
    # The checker takes runs as refutations, so the run is offered against a ball just short of its end.
    just_short = to_point([dot(vertex, vertex) * rational(9999, 10000)])[0]
    evidence = certificates.of_refutation(replace(problem, initial=None), just_short, None, run, 1)
    return Approach(cell.name, step.y, run, certificates.checked(evidence))


def approaches(diagram: Diagram, reading: str) -> tuple[Approach, ...]:
    """To every vertex that the reading demands, but for zero itself."""
    return tuple(
        approach(diagram.problem, cell, vertex)
        for cell, part in diagram.demanded(reading)
        for vertex in part.vertices
        if any(vertex)
    )
