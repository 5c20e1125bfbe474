"""Real runs from zero error to the vertices of cells. Each is replayed, so none rests on a lemma."""

from .._geometry.vectors import Vector, add, dot, rational, scale, sub, to_point
from .._model.errors import InternalError
from .._model.problem import Problem
from .._model.trajectory import Block, Step, Trajectory
from .cells import Cell, Diagram
from .results import Approach


def _is_nearest(cell: Cell, error: Vector) -> bool:
    gaps = (sub(add(cell.site, error), other) for other in cell.sites)
    return bool(min(dot(gap, gap) for gap in gaps) == dot(error, error))


def approach(problem: Problem, cell: Cell, vertex: Vector) -> Approach:
    """Asks for c + w/m, m times, with the least m that keeps the request in the hull."""
    rooms = [(dot(a, vertex), b - dot(a, cell.site)) for a, b in cell.requests.rows]
    repeat = max([1, *(int(-(-need // room)) for need, room in rooms if room)])
    drift = scale(rational(1, repeat), vertex)
    request = add(cell.site, drift)
    # Cells are convex, so the first and the last pass speak for all.
    if not (request in cell.requests and _is_nearest(cell, drift) and _is_nearest(cell, vertex)):
        raise InternalError("a run to a vertex of a cell fails its replay")
    step = Step(cell.name, to_point(request), to_point(cell.site))
    return Approach(problem, Trajectory(to_point(scale(0, vertex)), (Block((step,), repeat),)))


def approaches(diagram: Diagram, reading: str) -> tuple[Approach, ...]:
    """To every vertex that the reading demands, but for zero itself."""
    return tuple(
        approach(diagram.problem, cell, vertex)
        for cell, part in diagram.demanded(reading)
        for vertex in part.vertices
        if any(vertex)
    )
