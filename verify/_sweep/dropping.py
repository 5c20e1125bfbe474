"""A problem without one of its setpoints. The requests stay those of the whole problem."""

from dataclasses import replace
from itertools import compress

from .._formats.fields import shown
from .._geometry.nearest import ConvexHull
from .._geometry.vectors import to_point, to_vector
from .._model.dynamics import Choice
from .._model.errors import InputError
from .._model.exact import Point, Vertices
from .._model.problem import Name, Problem
from .._model.requests import with_headroom
from .._model.sets import FeasibleSet, Points, Sum, Union
from .keys import changed


def setpoints(feasible: FeasibleSet) -> Vertices:
    """Those that are listed one by one. A sum lists none: its setpoints go with its devices."""
    if isinstance(feasible, Sum):
        return ()
    listed = (point for part in feasible.parts if part.is_listed for point in part.points)
    return tuple(dict.fromkeys(listed))


def _requests(problem: Problem, name: Name) -> Vertices:
    return (problem.requests or {}).get(name) or tuple(dict.fromkeys(problem.sets[name].hull_points))


def without(problem: Problem, name: Name, point: Point) -> Problem:
    feasible = problem.sets[name]
    thinned = (
        Points(tuple(other for other in part.points if other != point)) if part.is_listed else part
        for part in feasible.parts
    )
    parts = tuple(part for part in thinned if part.points)
    if not parts:
        raise InputError(f"it is the only setpoint of the set {shown(str(name))}")
    if isinstance(problem.choice, Choice) and name in (problem.choice.thresholds or {}):
        raise InputError(
            "choice.thresholds: no setpoint can be left out, as they do not say where its neighbours would "
            "then meet; take them out of the problem first"
        )
    is_kept = (piece != (point,) or not own.is_listed for own in feasible.parts for piece in own.pieces)
    smaller = replace(
        problem,
        sets={**problem.sets, name: Union(parts) if len(parts) > 1 else parts[0]},
        requests={**(problem.requests or {}), name: _requests(problem, name)},
        dwell=problem.dwell and {**problem.dwell, name: tuple(compress(problem.dwell[name], is_kept))},
    )
    return changed(smaller, {})


def holds_its_requests(problem: Problem, name: Name) -> bool:
    """Whether every request of a set is a mix of its setpoints."""
    requests = ConvexHull([to_vector(point) for point in _requests(problem, name)])
    extremes = with_headroom(tuple(map(to_point, requests.vertices)), problem.headroom)
    hull = ConvexHull([to_vector(point) for point in problem.sets[name].hull_points])
    return all(to_vector(request) in hull for request in extremes)
