"""Finitely many setpoints: y is one of them, and no other is closer."""

from collections.abc import Iterator
from functools import cached_property

from ..._geometry.vectors import to_vector
from ..._model.sets import Points
from ..._model.trajectory import Step
from ..metric import Metric
from ..pieces import ConvexPiece
from ..terms import Terms
from .encoding import Parts, Pick, SetEncoding


class PointsEncoding(SetEncoding):
    def __init__(self, feasible: Points, metric: Metric) -> None:
        self._sites, self._metric = feasible.points, metric
        self.hull = ConvexPiece.hull(self._sites)

    @cached_property
    def parts(self) -> list[ConvexPiece]:  # type: ignore[override]
        return [ConvexPiece.hull([site]) for site in self._sites]

    def choices(self, z: Terms, y: Terms) -> Iterator[Pick]:
        for site in self._sites:
            yield Pick(site, self._metric.prefers_to_all(z, site, self._sites))

    def member(self, step: Step) -> Parts:
        return [[to_vector(site)] for site in self._sites]
