"""Real runs from zero error to the vertices of cells. Each is replayed, so none rests on a lemma.

To reach the error w of the cell of c, ask m times for c + w/m. The error moves along the segment from zero
to w, which lies in the cell, so c may be implemented at every step.
"""

from .._geometry.nearest import FiniteSet, is_nearest
from .._geometry.vectors import Vector, add, dot, rational, scale, to_point, zero
from .._model.errors import InternalError
from .._model.problem import Problem
from .._model.trajectory import Block, Step, Trajectory
from .cells import Diagram, VoronoiCell
from .results import Approach


def _fewest_steps(cell: VoronoiCell, vertex: Vector) -> int:
    """The least m for which the request c + vertex/m lies in the hull."""
    steps = 1
    for normal, offset in cell.requests.constraints:
        slack = offset - dot(normal, cell.site)
        if slack:
            rounded_up = -(-dot(normal, vertex) // slack)
            steps = max(steps, int(rounded_up))
    return steps


def _approach(problem: Problem, cell: VoronoiCell, vertex: Vector) -> Approach:
    repeat = _fewest_steps(cell, vertex)
    drift = scale(rational(1, repeat), vertex)
    request = add(cell.site, drift)
    # Cells are convex, so the first and the last step speak for all.
    sites = FiniteSet(cell.sites)  # the replay measures distances, and does not ask the cell
    chosen = all(is_nearest(sites, cell.site, add(cell.site, error)) for error in (drift, vertex))
    if not (chosen and request in cell.requests):
        raise InternalError("a run to a vertex of a cell fails its replay")
    step = Step(cell.set_name, to_point(request), to_point(cell.site))
    return Approach(problem, Trajectory(to_point(zero(len(vertex))), (Block((step,), repeat),)))


def approaches(diagram: Diagram, reading: str) -> tuple[Approach, ...]:
    """A run to every vertex that the reading demands, but for zero itself."""
    return tuple(
        _approach(diagram.problem, cell, vertex)
        for cell, part in diagram.demanded(reading)
        for vertex in part.vertices
        if any(vertex)
    )
