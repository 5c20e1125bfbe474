"""A set as a claim writes it down, and whether it has the same points as the one that was found."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import Any

from .._formats.fields import entries, inside, shown
from .._formats.limits import COMPUTED, CORNERS, POINTS
from .._formats.numbers import points, same_dimension
from .._geometry.polygons import convex_pieces
from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import covered, hull_of, uncovered
from .._geometry.vectors import Vector, dot, rational, to_point, to_vector
from .._model.errors import InputError
from .._model.exact import Point, Vertices, point_text
from .._model.results import Region
from .model import Finding

KEYS = ("vertices", "pieces")

_MOST_SHOWN = 24
"""A complaint lists the right vertices, unless there are more than these."""


def _polytopes(pieces: Sequence[Vertices]) -> list[Polyhedron]:
    return [Polyhedron.hull(map(to_vector, piece)) for piece in pieces]


def _inner_points(polytope: Polyhedron) -> Iterator[Vector]:
    """Endless means of the vertices. Their weights are powers, so that a hyperplane holds only a few."""
    for base in count(1):
        weights = tuple(base**i for i in range(len(polytope.vertices)))
        yield tuple(
            rational(dot(weights, axis), sum(weights)) for axis in zip(*polytope.vertices, strict=True)
        )


def _point_outside(inner: Sequence[Polyhedron], outer: Sequence[Polyhedron]) -> Point | None:
    """A point of the first union that is not in the second."""
    for piece in inner:
        for rest in uncovered(piece, outer):  # `outer` meets it in lower dimensions only, so the search ends
            candidates = chain(rest.vertices, _inner_points(rest))
            return to_point(next(p for p in candidates if not any(p in other for other in outer)))
    return None


def _in_words(found: Region) -> str:
    if len(found.pieces) > 1 and found.outline is None:
        return f"it is a union of {len(found.pieces)} convex pieces, and no simple polygon"
    vertices = found.outline or found.vertices
    if len(vertices) > _MOST_SHOWN:
        return f"it has {len(vertices)} vertices"
    return f"the vertices are {', '.join(map(point_text, vertices))}"


@dataclass(frozen=True)
class StatedSet:
    pieces: tuple[Vertices, ...]
    """It is the union of their hulls."""
    is_bare_list: bool = False
    """The one piece was written as `vertices`, so none of them may lie inside it."""

    def difference(self, found: Region) -> Finding | None:
        """None if both are the same set."""
        stated, real = _polytopes(self.pieces), _polytopes(found.pieces)
        if self.is_bare_list and (inner := self._inner_vertex(stated[0])):
            return self._without_a_shape(inner, stated[0], found)
        if point := _point_outside(stated, real):
            fault = f"{point_text(point)} is in the file's set, but not in the one found"
        elif point := _point_outside(real, stated):
            fault = f"{point_text(point)} is in the set found, but not in the file's"
        else:
            return None
        return Finding("refuted", f"{fault}; {_in_words(found)}")

    def _inner_vertex(self, hull: Polyhedron) -> Point | None:
        listed = self.pieces[0] if hull.affine_dim > 0 else ()
        return next((point for point in listed if hull.in_relative_interior(to_vector(point))), None)

    def _without_a_shape(self, inner: Point, hull: Polyhedron, found: Region) -> Finding:
        """Vertices that neither span a convex set nor outline a polygon leave open which set is meant."""
        real = _polytopes(found.pieces)
        if hull.vertices != hull_of(real).vertices:
            return Finding("refuted", f"not even the hulls are the same; {_in_words(found)}")
        if covered(hull, real):
            return Finding("refuted", f"{point_text(inner)} is no vertex; {_in_words(found)}")
        advice = "list a polygon's corners in order, or give 'pieces'"
        return Finding("unknown", f"the vertices do not say which set is meant; {advice}; {_in_words(found)}")


def _read_points(value: Any, place: str, dimension: int) -> Vertices:
    listed = points(value, place, digits=COMPUTED.digits)
    same_dimension(len(listed[0]), dimension, place, "the problem")
    return listed


def read_set(fields: Mapping[str, Any], dimension: int, place: str = "") -> StatedSet:
    """From `pieces`, or from `vertices`: those of a convex set, or in the plane a polygon's in order."""
    if ("vertices" in fields) == ("pieces" in fields):
        where = f"{place}: " if place else ""
        raise InputError(f"{where}give the set by one of the keys {' and '.join(map(shown, KEYS))}")
    if "pieces" in fields:
        at = inside(place, "pieces")
        pieces = entries(fields["pieces"], at, "pieces", limit=POINTS)
        return StatedSet(
            tuple(_read_points(piece, f"{at}[{i}]", dimension) for i, piece in enumerate(pieces))
        )
    vertices = _read_points(fields["vertices"], inside(place, "vertices"), dimension)
    tiles = convex_pieces(vertices) if dimension == 2 and len(vertices) <= CORNERS else (vertices,)
    return StatedSet(tiles, is_bare_list=len(tiles) == 1)
