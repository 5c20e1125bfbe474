"""Where a setpoint and a request lie in their set: beside a gap, behind a face, or outside the hull."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..._geometry.nearest import ConvexHull
from ..._geometry.polyhedron import Polyhedron
from ..._geometry.sums import combinations_of
from ..._geometry.vectors import to_fraction, to_point, to_vector
from ..._model.exact import Point, Vertices, dot, sub
from ..._model.problem import Problem
from ..._model.sets import Alternatives, FeasibleSet, Points, Sum
from ..._model.trajectory import Step

_MOST_POINTS_FOR_FACES = {2: 2000, 3: 300, 4: 40}
"""By dimension. The hull of more would take a noticeable time."""
_ALIGNED = Fraction(1, 2)
"""The least squared cosine between the error and the normal of a face that is blamed for it."""
_LONG_CELL = 3
"""A cell is long if it reaches this many times as far outward as the face is from its setpoint."""
_SHALLOW = 10
"""A setpoint lies just behind a face if the error is this many times its distance from it."""


def is_in(points: Vertices, point: Point) -> bool:
    """In their hull."""
    return to_vector(point) in ConvexHull(list(map(to_vector, points)))


def is_outside(feasible: FeasibleSet, request: Point) -> bool:
    return bool(feasible.hull_points) and not is_in(feasible.hull_points, request)


def gaps(feasible: FeasibleSet) -> list[tuple[Fraction, Fraction]]:
    """Of a set on the line: the ends of each stretch without a setpoint."""
    stretches = sorted((min(piece)[0], max(piece)[0]) for piece in feasible.pieces)
    found = []
    reached = stretches[0][1] if stretches else Fraction(0)
    for _, (low, high) in pairwise(stretches):
        if low > reached:
            found.append((reached, low))
        reached = max(reached, high)
    return found


def around(feasible: Sum, either: Alternatives, point: Point) -> list[Point]:
    """The setpoints next to a point, in a member of a sum on the line."""
    return [to_point([y]) for y in combinations_of(feasible).member(either).line.around(*to_vector(point))]


class Face(NamedTuple):
    """A face of the hull, and a step whose setpoint lies behind it and whose request lies nearer to it."""

    vertices: Vertices
    step: Step
    depth_squared: Fraction
    is_shallow: bool
    is_inner: bool
    """Whether the setpoint is no vertex of the hull, so that all requests can be served without it."""


def _weighted(problem: Problem, vector: Point) -> Point:
    return tuple(dot(row, vector) for row in problem.metric) if problem.metric else vector


def _cell_reaches(problem: Problem, points: Vertices, site: Point, normal: Point, height: Fraction) -> bool:
    """Whether the Voronoi cell of the site has a point that is higher than it by this much."""
    offsets = [sub(point, site) for point in points if point != site]
    rows = [(*(2 * c for c in _weighted(problem, own)), dot(own, _weighted(problem, own))) for own in offsets]
    rows.append((*(-c for c in normal), -height))
    return bool(Polyhedron.from_constraints(len(site), [(row[:-1], row[-1]) for row in map(to_vector, rows)]))


def face_behind(problem: Problem, error: Point, steps: Sequence[Step]) -> Face | None:
    """The face that the error points out of, if a setpoint with a long cell lies close behind it."""
    name = steps[0].set
    feasible = problem.sets[name]
    if not isinstance(feasible, Points) or len(feasible.points) > _MOST_POINTS_FOR_FACES.get(len(error), 0):
        return None
    hull = Polyhedron.hull(map(to_vector, feasible.points))
    if hull.affine_dim < len(error):
        return None
    corners, outward = tuple(map(to_point, hull.vertices)), _weighted(problem, error)
    candidates = []
    for normal, offset in ((to_point(a), to_fraction(b)) for a, b in hull.constraints):
        along, length_squared = dot(normal, outward), dot(normal, normal)
        if along > 0 and along**2 >= _ALIGNED * length_squared * dot(outward, outward):
            heights = [(offset - dot(normal, step.y), step) for step in steps if step.set == name]
            candidates += [
                (height**2 / length_squared, normal, offset, step)
                for height, step in heights
                if 0 < dot(normal, sub(step.x, step.y)) <= height
            ]
    if not candidates:
        return None
    depth_squared, normal, offset, step = min(candidates, key=lambda candidate: candidate[0])
    is_shallow, is_inner = _SHALLOW**2 * depth_squared <= dot(error, error), step.y not in corners
    far = _LONG_CELL * (offset - dot(normal, step.y))
    if not (is_shallow or is_inner) or not _cell_reaches(problem, feasible.points, step.y, normal, far):
        return None
    vertices = tuple(corner for corner in corners if dot(normal, corner) == offset)
    return Face(vertices, step, depth_squared, is_shallow, is_inner)
