"""Sets of states, one for each mode, and the errors that they allow."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from .._geometry.discs import root_above
from .._geometry.polyhedron import Polyhedron, Row
from .._geometry.unions import covered
from .._geometry.vectors import Number, Vector, dot
from .._model.results import RoundSet
from .._system.dynamics import initial_pieces
from .._system.moves import Move
from .._system.system import Mode, System
from .._system.translations import images
from .objectives import NORM, Objective

Regions = Mapping[Mode, Sequence[Polyhedron]]
"""For each mode, the convex pieces of a set of states."""

_MOST_LISTED_VERTICES, _ROWS_LISTED_AT_ONCE = 6000, 32
"""Past this many vertices an answer gives inequalities instead. They are counted every so many rows."""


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


def _errors(system: System, regions: Regions, *, by_vertices: bool) -> Iterator[Polyhedron]:
    """Only by vertices can the checker tell that a step ends on the open end of a cell."""
    if not system.problem.initial_is_state:
        yield from initial_pieces(system.problem)
    if system.problem.dynamics.state_is_error:
        yield from (piece for pieces in regions.values() for piece in pieces)
        return
    steps = [(move, start.states) for start, move, _ in system.entries]
    for source, move in dict.fromkeys((source, move) for source, move, _ in system.edges):
        steps += [(move, piece) for piece in regions.get(source, ())]
    yield from (move.errors_from(own) for move, own in steps if not (by_vertices and move.is_void_from(own)))


class _Errors(NamedTuple):
    """A polytope of errors, each of which may be the result of one of the moves."""

    mode: Mode
    moves: Sequence[Move]
    polytope: Polyhedron


class Enclosure:
    """Regions that are meant to hold every run. If they are invariant, their errors bound all others."""

    has_margin = False
    """Whether floats have made it a little too large, and its numbers long."""

    def __init__(self, regions: Regions, system: System | None = None) -> None:
        """Without a system, the modes must be those of one that can rest and has guarded translations."""
        self.regions, self.system = regions, system

    @property
    def listed(self) -> Regions | None:
        """The invariant set itself, unless it has too many vertices."""
        return self.regions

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
        parts = (
            (part.polytope for part in self._parts)
            if self.system is None
            else _errors(self.system, self.regions, by_vertices=not isinstance(self, ProvedPolyhedra))
        )
        return sorted({vertex for part in parts for vertex in part.vertices})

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


class Piece(NamedTuple):
    mode: Mode
    rows: Sequence[Row]
    outline: Sequence[int]
    """The indices of a few rows that allow no worse errors than all of them."""
    outlined: Polyhedron


class Proof(NamedTuple):
    """That a move takes all states of one piece into another; or, without a target, cannot be taken."""

    source: int
    move: Move
    target: int | None
    guard: Sequence[Row]
    multipliers: Sequence[Mapping[int, Number]]
    """For each row of the target, on the rows of the source followed by those of the guard."""


class ProvedPolyhedra(Enclosure):
    """An invariant set by its inequalities. Its `regions` are the outlines, which hold it."""

    def __init__(
        self, system: System, pieces: Mapping[int, Piece], proofs: Sequence[Proof], *, exact: bool
    ) -> None:
        regions: dict[Mode, list[Polyhedron]] = {}
        for piece in pieces.values():
            regions.setdefault(piece.mode, []).append(piece.outlined)
        super().__init__(regions, system)
        self._system, self.pieces, self.proofs = system, pieces, proofs
        self.exact, self.has_margin = exact, not exact
        """Whether it has no margin, and so may be the minimal set."""

    @cached_property
    def listed(self) -> Regions | None:
        regions: dict[Mode, list[Polyhedron]] = {}
        for piece in self.pieces.values():
            polytope = piece.outlined
            rest = [row for i, row in enumerate(piece.rows) if i not in piece.outline]
            for first in range(0, len(rest), _ROWS_LISTED_AT_ONCE):
                if len(polytope.vertices) > _MOST_LISTED_VERTICES:
                    return None
                polytope = polytope.cut(rest[first : first + _ROWS_LISTED_AT_ONCE])
            regions.setdefault(piece.mode, []).append(polytope)
        return regions

    def whole(self) -> "ProvedPolyhedra":
        """With every row in its outline. It must be listed, and have one piece to a mode."""
        assert self.listed is not None
        pieces = {
            node: piece._replace(outline=range(len(piece.rows)), outlined=self.listed[piece.mode][0])
            for node, piece in self.pieces.items()
        }
        return ProvedPolyhedra(self._system, pieces, self.proofs, exact=self.exact)


class SampledPolygons(Enclosure):
    """One for each group of sets. The hull of `errors` is meant to hold the error of every step.

    If there are `balls`, just their parts in those are invariant. There is one, or one for each quadrant.
    """

    has_margin = True

    def __init__(
        self,
        regions: Mapping[Mode, Sequence[Polyhedron]],
        errors: Sequence[Vector],
        balls: Sequence[RoundSet],
    ) -> None:
        super().__init__(regions)
        self.errors, self.balls = list(errors), tuple(balls)


class Round(Enclosure):
    """Each error is an initial one, or has at most this squared norm and a P that is not against `side`."""

    def __init__(
        self, sets: Sequence[RoundSet], squared: Number, initial: Sequence[Vector], side: int = 0
    ) -> None:
        super().__init__({})
        self.sets, self.side, radius = tuple(sets), side, root_above(squared)
        self._squared = max([squared, *map(NORM.value, initial)])
        self.errors = [(-radius * (side <= 0), -radius), (radius * (side >= 0), radius), *initial]

    def maximum(self, objective: Objective) -> Number:
        return self._squared if objective == NORM else super().maximum(objective)
