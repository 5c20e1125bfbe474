"""Errors that real runs reach or approach: the source of every lower bound and trajectory."""

from collections.abc import Sequence
from functools import cached_property

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Number, Vector
from ..._system.moves import Move
from ..._system.translations import images
from ..objectives import Objective
from .facts import Fact


class Witness:
    """One move from a fact that rests on no hull. A certificate calls it the `peak`."""

    def __init__(self, source: Fact, move: Move, errors: Polyhedron, objective: Objective) -> None:
        self.source, self.move, self.objective = source, move, objective
        self.errors = errors
        """All that this move can result in from this fact."""

    @cached_property
    def error(self) -> Vector:
        return max(self.errors.vertices, key=self.objective.value)

    @property
    def value(self) -> Number:
        return self.objective.value(self.error)

    def states_before(self, error: Vector) -> Polyhedron:
        """Those of the fact from which the move can result in this error."""
        return self.move.error_map.inverse.image(Polyhedron.hull([error])) & self.source.body


def best_witness(sources: Sequence[Fact], moves: Sequence[Move], objective: Objective) -> Witness:
    """The worst error that one of the moves results in from one of the facts."""
    error_maps = [move.error_map for move in moves]
    witnesses = [
        Witness(source, move, errors, objective)
        for source in sources
        for move, errors in zip(moves, images(error_maps, source.body), strict=True)
        if errors
    ]
    return max(witnesses, key=lambda witness: witness.value)
