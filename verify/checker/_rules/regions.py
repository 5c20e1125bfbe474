"""The regions of an invariant set, given by vertices or by inequalities."""

from collections.abc import Sequence
from functools import cached_property

from .control import Control, Hold, Name
from .fields import Field
from .moves import Part
from .polygons import hull, spanned
from .polyhedra import Point, Polyhedron, integers, scale
from .problem import Problem

MAX_LISTED_VERTICES = 300
"""Above the plane, the time to list the vertices of a polyhedron grows with the square of their number."""


def read_row(field: Field, count: int) -> Point:
    """a·v ≤ b is written [a…, b]. As a row it is (b, −a), at the scale at which it is written."""
    *normal, offset = field.numbers(count + 1)
    return offset, *scale(-1, tuple(normal))


def _controls(field: Field, problem: Problem) -> list[Control]:
    names = [problem.name(name) for name in field["sets"].items()]
    if not problem.control.has_holds:
        return [Control(name, None) for name in names]
    held = field["held"]
    held.only("part" if "part" in held and problem.version > 2 else "setpoint", "steps")

    def part(name: Name) -> Part:
        if "part" in held:
            return problem.part(name, held["part"])
        return (held["setpoint"].point(problem.dimension),)

    controls = [Control(name, Hold(part(name), held["steps"].whole(0))) for name in names]
    held.require(all(map(problem.control.can_be, controls)), "shape", "one of the sets has no such hold")
    return controls


class Region:
    """States in the control states `controls`: the union of `pieces`.

    `outlines` are polytopes around the pieces, one for each, whose vertices are cheap to list.
    """

    pieces: list[Polyhedron]
    outlines: list[Polyhedron]

    def __init__(self, field: Field, problem: Problem, *keys: str) -> None:
        self.field = field.only("sets", *keys, *["held"] * problem.control.has_holds)
        self.controls = _controls(field, problem)

    @cached_property
    def listed(self) -> list[Polyhedron] | None:
        """The pieces by their vertices, unless those are too many."""
        return self.pieces


class ByVertices(Region):
    def __init__(self, field: Field, problem: Problem) -> None:
        super().__init__(field, problem, "pieces")
        self.pieces = self.outlines = [
            hull(item.points(problem.dimension)) for item in field["pieces"].items()
        ]


class ByInequalities(Region):
    def __init__(self, field: Field, problem: Problem) -> None:
        super().__init__(field, problem, "inequalities", "outline")
        self.written_rows = [read_row(item, problem.dimension) for item in field["inequalities"].items()]
        rows = [integers(row) for row in self.written_rows]
        chosen = [rows[item.whole(0, len(rows) - 1)] for item in field["outline"].items()]
        outline = Polyhedron(problem.dimension, chosen)
        field["outline"].require(outline.corners and outline.bounded, "outline", "it bounds no polytope")
        self.pieces = [Polyhedron(problem.dimension, rows)]
        self.outlines = [spanned(outline.corners) if problem.dimension == 2 else outline]
        self._beyond_outline = sorted(set(rows) - set(chosen), key=hash)

    @cached_property
    def listed(self) -> list[Polyhedron] | None:
        (polytope,) = self.outlines
        for row in self._beyond_outline:
            if polytope.ambient_dim > 2 and len(polytope.corners) > MAX_LISTED_VERTICES:
                return None
            polytope = polytope.cut([row])
        return [polytope] if polytope.corners else []


def by_vertices(field: Field, problem: Problem) -> list[ByVertices]:
    regions = [ByVertices(item, problem) for item in field.items()]
    controls = [control for region in regions for control in region.controls]
    once = len(set(controls)) == len(controls)
    if problem.version == 1:
        field.require(
            once and len(controls) == len(problem.sets), "modes", "every set needs exactly one region"
        )
    field.require(once, "modes", "a control state has two regions")
    return regions


def by_inequalities(field: Field, problem: Problem) -> list[ByInequalities]:
    return [ByInequalities(item, problem) for item in field.items()]


def pieces_by_control(regions: Sequence[Region]) -> dict[Control, list[Polyhedron]]:
    pieces: dict[Control, list[Polyhedron]] = {}
    for region in regions:
        for control in set(region.controls):
            pieces.setdefault(control, []).extend(region.pieces)
    return pieces
