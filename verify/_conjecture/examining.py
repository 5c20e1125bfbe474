"""Tests the readings on one problem, with evidence for each verdict."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from .._evidence.invariance import certify_set
from .._evidence.solving import bound
from .._geometry.plane import corners
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, to_point, to_vector
from .._model.errors import InternalError
from .._model.exact import Vertices, point_text
from .._model.problem import Problem
from .._model.results import Bound
from .cells import Diagram, farthest_outside
from .results import Reading
from .runs import approaches
from .screening import confirmed


def _outlines(parts: Iterable[Polyhedron]) -> tuple[Vertices, ...]:
    return tuple(dict.fromkeys(tuple(map(to_point, corners(part))) for part in parts))


def _at(name: str, verdict: str, point: Vector, reason: str) -> Reading:
    return Reading(name, verdict, f"{point_text(to_point(point))} {reason}", point=to_point(point))


def _held(diagram: Diagram, name: str) -> Reading:
    runs = approaches(diagram, name)
    reason = "a run from zero error ends on each vertex, and has been replayed exactly"
    if diagram.origin in diagram.start:
        return Reading(name, "proved", reason, approaches=runs)
    if diagram.spans:
        reason += "; the minimal set holds zero, as the sets span the space"
        return Reading(name, "proved", reason, approaches=runs)
    return Reading(name, "unknown", "the sets are flat, so the minimal set need not hold zero error")


def _equal(diagram: Diagram) -> Reading:
    """The minimal set holds the hull of the cells, so the two are equal just when that is invariant."""
    hull, outside = diagram.hull, "is outside the hull of the cells"
    if (point := farthest_outside(diagram.start.vertices, hull)) is not None:
        return _at("equal", "refuted", point, f"is an initial error, and {outside}")
    runs = {to_vector(run.trajectory.end): run for run in approaches(diagram, "extended")}
    if (point := farthest_outside(runs, hull)) is not None:
        found = _at("equal", "refuted", point, f"{outside}, and a replayed run ends there")
        return replace(found, approaches=(runs[point],))
    second = certify_set(diagram.problem, list(map(to_point, hull.vertices)))
    if step := second.counterexample:
        how = f"from {point_text(step.state)} inside it, by the request {point_text(step.x)}"
        return _at("equal", "refuted", to_vector(step.next), f"{outside}, one step {how} in set {step.set!r}")
    return Reading("equal", second.verdict, second.reason or "z3 finds the hull of the cells invariant")


def _touched(contact: Vector, which: str) -> Reading:
    return _at("touch", "proved", contact, f"is a vertex of a cell, and on the boundary of {which}")


def _untouched(which: str) -> Reading:
    return Reading("touch", "refuted", f"every vertex of every bounded cell is in the interior of {which}")


def _touch(diagram: Diagram) -> Reading:
    inner, invariant = diagram.grown()
    if (contact := diagram.contact(inner)) is None:
        return _untouched("an exact iterate of the paper's operator")
    if invariant:
        return _touched(contact, "an exact fixed point of the paper's operator")
    return Reading("touch", "unknown", "the minimal set is only bracketed, and the cells fall in the gap")


def _unaided(diagram: Diagram, name: str) -> Reading:
    """Without the solver."""
    if name != "extended" and not diagram.bounded:
        return Reading(name, "proved", "it says nothing here, as no cell is bounded", vacuous=True)
    if name in ("cover", "extended"):
        return _held(diagram, name)
    return _equal(diagram) if name == "equal" else _touch(diagram)


def _against(diagram: Diagram, name: str, outer: Polyhedron, exact: bool) -> Reading | None:
    """What an invariant set shows, which the checker and z3 have both accepted."""
    which = "the minimal set" if exact else "an invariant set"
    if name == "touch":
        if (contact := diagram.contact(outer)) is not None:
            return _touched(contact, which)
        return _untouched(which) if exact else None
    if name == "equal":
        point = farthest_outside(outer.vertices, diagram.hull)
        if point is None:
            return Reading(name, "proved", "the hull of the cells is invariant, by the checker and by z3")
        reason = "is a vertex of the minimal set, and outside the hull of the cells"
        return _at(name, "refuted", point, reason) if exact else None
    demanded = [vertex for _, part in diagram.demanded(name) for vertex in part.vertices]
    if (point := farthest_outside(demanded, outer)) is not None:
        flat = "" if diagram.spans else ": the sets are flat, and the error across them never changes"
        return _at(name, "refuted", point, f"is outside {which}{flat}")
    if exact:
        return Reading(name, "proved", "the minimal set holds them all, by the checker and by z3")
    return None


def examine(problem: Problem, names: Sequence[str], *, solve: bool) -> Iterator[Reading | Bound]:
    """Each verdict as soon as it is known, and then any that the solver's set adds.

    Above the plane, where it is slow, the solver runs only with `solve` or if a reading needs it.
    """
    diagram, known = Diagram(problem), dict[str, Reading]()

    def drawn(reading: Reading) -> Reading:
        demanded = diagram.demanded("extended" if reading.name == "extended" else "cover")
        return replace(reading, cells=_outlines(part for _, part in demanded))

    for name in names:
        yield known.setdefault(name, drawn(_unaided(diagram, name)))
    if not (solve or problem.dimension < 3 or any(r.verdict == "unknown" for r in known.values())):
        return
    yield (solved := bound(problem, convex=True))
    if (outer := confirmed(solved)) is None:
        return
    for name, first in known.items():
        second = None if first.vacuous else _against(diagram, name, outer, solved.status == "exact")
        if second is None:
            continue
        if first.verdict not in ("unknown", second.verdict):
            raise InternalError(f"two methods disagree on {name}: {first.reason}; but {second.reason}")
        if first.verdict == "unknown" or name == "touch":
            yield drawn(second)
