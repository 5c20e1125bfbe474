"""Errors, and how their size is measured: by the norm, or along an axis."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..._geometry.polyhedron import Polyhedron, Row
from ..._geometry.vectors import Number, Vector, dot, scale
from ..._system.moves import Move
from ..._system.translations import images
from ..inner.components import Enclosures, Stage, inputs
from ..inner.facts import Fact

Axis = Vector | None
"""What is measured of an error: its product with a direction, or for None its squared norm."""


def measure(axis: Axis, error: Vector) -> Number:
    return dot(axis or error, error)


def beyond(axis: Axis, error: Vector, level: Number) -> Row:
    """A half-space that holds the error, in which everything measures at least `level`."""
    if axis is not None:
        return scale(-1, axis), -level
    return scale(-1, error), -(dot(error, error) + level) / 2  # the mean is at least the geometric mean


class Errors:
    """All the errors that steps from some sets of states can leave."""

    def __init__(self, enclosures: Enclosures) -> None:
        self.enclosures = enclosures
        self._parts: list[tuple[Stage, Sequence[Move], Polyhedron]] = []
        for stage, pieces in enclosures.items():
            if stage.moves[0].error_map is stage.moves[0].translation:  # the states are the errors
                self._parts += [(stage, stage.moves, piece) for piece in pieces]
                continue
            for piece in inputs(stage, enclosures):
                left = zip(stage.moves, images([move.error_map for move in stage.moves], piece), strict=True)
                self._parts += [(stage, [move], body) for move, body in left if body]

    @cached_property
    def vertices(self) -> list[Vector]:
        return sorted({v for *_, body in self._parts for v in body.vertices})

    def where(self, side: Row) -> Iterator[tuple[Stage, Move, Polyhedron]]:
        """The errors in a half-space, by the move that can leave them."""
        for stage, moves, body in self._parts:
            if any(dot(side[0], v) <= side[1] for v in body.vertices):
                part = body.cut([side])
                yield from ((stage, move, left) for move in moves if (left := part & move.cell.errors))

    def highest(self, axis: Axis, level: Number, count: int) -> Iterator[tuple[Stage, Move, Vector]]:
        """The worst few errors above a level, each with every move that can leave it."""
        high = [(v, stage, moves) for stage, moves, body in self._parts for v in body.vertices]
        high = sorted(
            (item for item in high if measure(axis, item[0]) > level), key=lambda i: -measure(axis, i[0])
        )
        for error, stage, moves in high[:count]:
            yield from ((stage, move, error) for move in moves if error in move.cell.errors)

    def worst(self, axis: Axis) -> Vector:
        return max(self.vertices, key=lambda v: measure(axis, v))

    def most(self, axis: Axis) -> Number:
        return measure(axis, self.worst(axis))


@dataclass(frozen=True)
class Peak:
    """An error that a real run reaches or approaches: one move from a fact that rests on no hull."""

    source: Fact
    move: Move
    body: Polyhedron
    """All the errors that this move leaves from this fact."""
    axis: Axis

    @cached_property
    def error(self) -> Vector:
        return max(self.body.vertices, key=lambda v: measure(self.axis, v))

    @property
    def value(self) -> Number:
        return measure(self.axis, self.error)

    def states(self, error: Vector) -> Polyhedron:
        """Those of the fact from which the move leaves this error."""
        return self.move.error_map.inverse.image(Polyhedron.hull([error])) & self.source.body


def peak_from(sources: Sequence[Fact], moves: Sequence[Move], axis: Axis) -> Peak:
    """The worst error that one of the moves leaves from one of the facts."""
    jumps = [move.error_map for move in moves]
    peaks = [
        Peak(source, move, body, axis)
        for source in sources
        for move, body in zip(moves, images(jumps, source.body), strict=True)
        if body
    ]
    return max(peaks, key=lambda peak: peak.value)
