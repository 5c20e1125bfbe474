"""A set as a claim writes it down, and whether it has the same points as the one that was found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .._formats.candidates import read_pieces, read_vertices
from .._formats.fields import inside, shown
from .._formats.limits import CORNERS
from .._geometry.planar.outlines import convex_pieces
from .._model.errors import InputError
from .._model.exact import Point, Vertices
from .._model.results import Region
from .._model.words import exact_point
from ..checker._rules import states
from ..checker._rules.polygons import hull
from ..checker._rules.polyhedra import Polyhedron, centre, ray_of
from .model import Finding

KEYS = ("vertices", "pieces")

_MOST_SHOWN = 24
"""A complaint lists the right vertices, unless there are more than these."""


def _polytopes(region: Region) -> list[Polyhedron]:
    return list(map(hull, region.pieces))


def _text(point: Sequence[Fraction | int]) -> str:
    return exact_point(tuple(map(Fraction, point)))


def _in_words(found: Region) -> str:
    if len(found.pieces) > 1 and found.outline is None:
        return f"it is a union of {len(found.pieces)} convex pieces, and no simple polygon"
    vertices = found.outline or found.vertices
    if len(vertices) > _MOST_SHOWN:
        return f"it has {len(vertices)} vertices"
    return f"the vertices are {', '.join(map(exact_point, vertices))}"


@dataclass(frozen=True)
class StatedSet:
    pieces: tuple[Vertices, ...]
    """It is the union of their hulls."""
    is_bare_list: bool = False
    """The one piece was written as `vertices`, so none of them may lie inside it."""

    def difference(self, found: Region) -> Finding | None:
        """None if both are the same set. The checker's geometry decides."""
        if self.is_bare_list and (inner := self._inner_vertex()):
            return self._without_a_shape(inner, found)
        only_stated, only_found = states.difference(self.pieces, _polytopes(found))
        if only_stated:
            fault = f"{_text(only_stated)} is in the file's set, but not in the one found"
        elif only_found:
            fault = f"{_text(only_found)} is in the set found, but not in the file's"
        else:
            return None
        return Finding("refuted", f"{fault}; {_in_words(found)}")

    def _inner_vertex(self) -> Point | None:
        """One that lies on no proper face of the hull."""
        around = hull(self.pieces[0])
        listed = self.pieces[0] if len(around.vertices) > 1 else ()
        inside = around.tight(ray_of(centre(around.vertices)))
        return next((point for point in listed if around.tight(ray_of(point)) == inside), None)

    def _without_a_shape(self, inner: Point, found: Region) -> Finding:
        """Vertices that neither span a convex set nor outline a polygon leave open which set is meant."""
        if not states.is_hull(self.pieces[0], _polytopes(found)):
            return Finding("refuted", f"not even the hulls are the same; {_in_words(found)}")
        if states.is_union(self.pieces, _polytopes(found)):
            return Finding("refuted", f"{exact_point(inner)} is no vertex; {_in_words(found)}")
        advice = "list a polygon's corners in order, or give 'pieces'"
        return Finding("unknown", f"the vertices do not say which set is meant; {advice}; {_in_words(found)}")


def read_set(fields: Mapping[str, Any], dimension: int, place: str = "") -> StatedSet:
    """From `pieces`, or from `vertices`: those of a convex set, or in the plane a polygon's in order."""
    if ("vertices" in fields) == ("pieces" in fields):
        where = f"{place}: " if place else ""
        raise InputError(f"{where}give the set by one of the keys {' and '.join(map(shown, KEYS))}")
    if "pieces" in fields:
        return StatedSet(read_pieces(fields["pieces"], inside(place, "pieces"), dimension))
    vertices = read_vertices(fields["vertices"], inside(place, "vertices"), dimension)
    tiles = convex_pieces(vertices) if dimension == 2 and len(vertices) <= CORNERS else (vertices,)
    return StatedSet(tiles, is_bare_list=len(tiles) == 1)
