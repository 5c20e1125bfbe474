"""Sets of states, one for each mode, and the errors that they allow."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from .._geometry.polyhedron import Polyhedron, Row
from .._geometry.unions import covered
from .._geometry.vectors import Number, Vector, dot
from .._system.moves import Move
from .._system.system import Mode
from .._system.translations import images
from .objectives import Objective

Regions = Mapping[Mode, Sequence[Polyhedron]]
"""For each mode, the convex pieces of a set of states."""


def inputs(mode: Mode, regions: Regions) -> list[Polyhedron]:
    """The states that a step of the mode can start from. A cyclic mode's own region holds them all."""
    if mode.cyclic:
        return list(regions[mode])
    handed_on = [piece for source in mode.earlier for piece in regions[source]]
    return handed_on + [start.states for start in mode.starts]


def successors(mode: Mode, regions: Regions) -> Iterator[Polyhedron]:
    """The states that a step of the mode can end in."""
    translations = [move.translation for move in mode.moves]
    for piece in inputs(mode, regions):
        yield from images(translations, piece)


class _Errors(NamedTuple):
    """A polytope of errors, each of which may be the result of one of the moves."""

    mode: Mode
    moves: Sequence[Move]
    polytope: Polyhedron


class Enclosure:
    """Regions that are meant to hold every run. If they are invariant, their errors bound all others."""

    def __init__(self, regions: Regions) -> None:
        self.regions = regions

    def is_invariant(self) -> bool:
        return all(
            covered(image, pieces)
            for mode, pieces in self.regions.items()
            for image in successors(mode, self.regions)
        )

    @cached_property
    def _parts(self) -> list[_Errors]:
        parts = []
        for mode, pieces in self.regions.items():
            error_maps = [move.error_map for move in mode.moves]
            if error_maps[0] is mode.moves[0].translation:  # the states are the errors
                parts += [_Errors(mode, mode.moves, piece) for piece in pieces]
                continue
            for piece in inputs(mode, self.regions):
                results = zip(mode.moves, images(error_maps, piece), strict=True)
                parts += [_Errors(mode, [move], errors) for move, errors in results if errors]
        return parts

    @cached_property
    def errors(self) -> list[Vector]:
        """Errors that the regions allow, and whose hull holds all others."""
        return sorted({vertex for part in self._parts for vertex in part.polytope.vertices})

    def worst_error(self, objective: Objective) -> Vector:
        return max(self.errors, key=objective.value)

    def maximum(self, objective: Objective) -> Number:
        return objective.value(self.worst_error(objective))

    def errors_in(self, half_space: Row) -> Iterator[tuple[Mode, Move, Polyhedron]]:
        """The errors in a half-space, by the move that can result in them."""
        normal, offset = half_space
        for mode, moves, polytope in self._parts:
            if all(dot(normal, vertex) > offset for vertex in polytope.vertices):
                continue
            within = polytope.cut([half_space])
            for move in moves:
                errors = within & move.cell.errors
                if errors:
                    yield mode, move, errors

    def errors_above(
        self, objective: Objective, level: Number, count: int
    ) -> Iterator[tuple[Mode, Move, Vector]]:
        """The worst few errors above a level, each with every move that can result in it."""
        corners = [(error, part) for part in self._parts for error in part.polytope.vertices]
        corners.sort(key=lambda corner: -objective.value(corner[0]))
        for error, part in corners[:count]:
            if objective.value(error) > level:
                yield from ((part.mode, move, error) for move in part.moves if error in move.cell.errors)
