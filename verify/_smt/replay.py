"""Repeats a solver's step in exact arithmetic, so that no verdict rests on a model alone."""

from .._geometry.vectors import to_point
from .._model.exact import Point, dot, sub
from .._model.sets import Family, FeasibleSet, Heaters, Points, Polytope
from .._model.trajectory import Step
from .hulls import Hull, convex_parts, foot, lifted, requests, squared_distance
from .terms import ZERO, compare


def _heaters(powers: Point, step: Step, z: Point) -> bool:
    """Takes only steps to an end of the member, whose second point is the least free power away."""
    on, free = step.heaters or ((), ())
    high = -sum((powers[i] for i in on), ZERO)
    low = high - sum(powers[i] for i in free)
    gap = min((powers[i] for i in free), default=ZERO)
    (x,), (y,) = step.x, step.y
    nearest = all(abs(z[0] - y) <= abs(z[0] - p) for p in (low, low + gap, high - gap, high))
    return not set(on) & set(free) and low <= x <= high and y in (low, high) and nearest


def _no_closer(part: Hull, z: Point, y: Point) -> bool:
    """Finds the part's nearest point to z, known by its variational inequality, and compares."""
    feet = (foot(face, z) for face in part.faces)
    return any(
        part.is_nearest(z, w, w) and compare(squared_distance(z, y), "<=", squared_distance(z, w))
        for w in feet
    )


def is_step(feasible: FeasibleSet, step: Step, z: Point) -> bool:
    """Whether x is a request that the set admits, and y one of its nearest points to z."""
    if isinstance(feasible, Heaters):
        return _heaters(feasible.powers, step, z)
    if isinstance(feasible, Family):
        if step.parameter is None or not feasible.low <= step.parameter <= feasible.high:
            return False
        corners = lifted(feasible, step.parameter, step.parameter).vertices
        if not corners:
            return False
        feasible = Polytope(tuple(to_point(v[:-1]) for v in corners))
    hull, y = requests(feasible), step.y
    if not hull.holds(step.x):
        return False
    if isinstance(feasible, Polytope):
        return bool(hull.is_nearest(z, y, y))
    if isinstance(feasible, Points):
        distances = {p: dot(sub(z, p), sub(z, p)) for p in feasible.points}
        return distances.get(y) == min(distances.values())
    parts = convex_parts(feasible)
    return any(part.holds(y) for part in parts) and all(_no_closer(part, z, y) for part in parts)
