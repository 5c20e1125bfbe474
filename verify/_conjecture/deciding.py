"""Decides each reading on one problem, from estimates of the minimal convex set M.

    reading          is proved if                        is refuted if
    cover, extended  an inner set holds the cells        an outer set misses a vertex of one
    equal            an outer set lies in their hull     an inner set leaves their hull
    touch            one meets an outer set's boundary   all are in an inner set's interior

The rows of `equal` and `touch` use that M holds the bounded cells, which is the theorem `cover`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, dot, to_point
from .._model.words import exact_point
from .cells import Diagram
from .estimates import SetEstimate
from .results import Reading

_Rule = Callable[[Diagram, str, SetEstimate], Reading | None]
"""None when the estimate does not settle the reading."""


def _farthest_outside(points: Iterable[Vector], region: Polyhedron) -> Vector | None:
    """The farthest from zero makes the clearest witness. Ties go to the last in lexicographic order."""
    outside = (point for point in points if point not in region)
    return max(outside, key=lambda point: (dot(point, point), point), default=None)


def _witnessed(name: str, verdict: str, witness: Vector, reason: str) -> Reading:
    point = to_point(witness)
    return Reading(name, verdict, f"{exact_point(point)} {reason}", point=point)


def _holds_the_cells(diagram: Diagram, name: str, estimate: SetEstimate) -> Reading | None:
    parts = [part for _, part in diagram.demanded(name)]
    if all(part <= estimate.errors for part in parts):
        if not estimate.inner:
            return None
        if not estimate.runs:
            return Reading(name, "proved", f"every vertex is in {estimate.name}")
        reason = "a run from zero error ends on each vertex, and has been replayed exactly"
        if diagram.origin not in diagram.start:
            reason += "; the minimal set holds zero, as it is closed and the sets span the space"
        return Reading(name, "proved", reason, approaches=estimate.runs)
    vertices = (vertex for part in parts for vertex in part.vertices)
    if estimate.outer and (missed := _farthest_outside(vertices, estimate.errors)):
        cause = "" if diagram.spans else ": the sets are flat, and the error across them never changes"
        return _witnessed(name, "refuted", missed, f"is outside {estimate.name}{cause}")
    return None


def _equals_their_hull(diagram: Diagram, name: str, estimate: SetEstimate) -> Reading | None:
    beyond = _farthest_outside(estimate.errors.vertices, diagram.hull)
    if beyond is None and estimate.outer:
        return Reading(name, "proved", f"the hull of the cells is {estimate.name}")
    if beyond is not None and estimate.inner:
        how = estimate.how_reached or f"it is a vertex of {estimate.name}"
        refuted = _witnessed(name, "refuted", beyond, f"is outside the hull of the cells, and {how}")
        runs = [run for run in estimate.runs if run.trajectory.end == refuted.point]
        return replace(refuted, approaches=tuple(runs[-1:]))
    return None


def _touches_the_boundary(diagram: Diagram, name: str, estimate: SetEstimate) -> Reading | None:
    errors = estimate.errors
    if not diagram.hull <= errors:
        return None
    contacts = [vertex for vertex in diagram.hull.vertices if not errors.in_relative_interior(vertex)]
    if contacts and estimate.outer:
        reason = f"is a vertex of a cell, and on the boundary of {estimate.name}"
        return _witnessed(name, "proved", contacts[0], reason)
    if not contacts and estimate.inner:
        reason = f"every vertex of every bounded cell is in the interior of {estimate.name}"
        return Reading(name, "refuted", reason)
    return None


_RULES: Mapping[str, _Rule] = {
    "cover": _holds_the_cells,
    "equal": _equals_their_hull,
    "touch": _touches_the_boundary,
    "extended": _holds_the_cells,
}

_WHY_UNKNOWN = {
    "cover": "no set that is known to lie within the minimal one holds the cells",
    "equal": "z3 finds neither that the hull of the cells is invariant nor a step that leaves it",
    "touch": "the minimal set is only bracketed, and the cells fall in the gap",
    "extended": "the sets are flat, so the minimal set need not hold zero error",
}


def decide(diagram: Diagram, name: str, estimates: Iterable[SetEstimate]) -> Reading:
    """By the first estimate that settles the reading. Later ones are not asked for, so they may be dear."""
    if not diagram.demanded(name):
        return Reading(name, "proved", "it says nothing here, as no cell is bounded", vacuous=True)
    for estimate in estimates:
        if reading := _RULES[name](diagram, name, estimate):
            return reading
    return Reading(name, "unknown", _WHY_UNKNOWN[name])
