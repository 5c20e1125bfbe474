"""What an audit found."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from .._model.describing import context_json
from .._model.display import Displayed, abridged_repr
from .._model.dynamics import Box, Name
from .._model.exact import Point, Vertices, point_json, points_json, root_float, text
from .._model.problem import Problem

CAVEAT = "A record can refute a model, but never prove it: the device may act otherwise on other requests."

Spans = tuple[tuple[int, int], ...]
"""The first and the last of each run of consecutive numbers."""


class Moved(NamedTuple):
    """The logged numbers that were taken to be rounded."""

    tolerance: Fraction
    numbers: int = 0
    largest_squared: Fraction = Fraction(0)

    def with_more(self, count: int, square: Fraction) -> "Moved":
        return Moved(self.tolerance, self.numbers + count, max(self.largest_squared, square))

    def to_json(self) -> dict[str, Any]:
        largest = root_float(self.largest_squared)
        return {"tolerance": text(self.tolerance), "moved": self.numbers, "largest_move": largest}


@dataclass(frozen=True)
class Deviation:
    step: int
    """From 0, in the order of the scan."""
    row: int | None
    column: int | None
    set: Name
    request: Point
    z: Point
    z_is_exact: bool
    """If not, it is rounded down. The verdict does not rest on that."""
    setpoint: Point
    allowed: Vertices
    kind: str
    reason: str

    __repr__ = abridged_repr

    def to_json(self) -> dict[str, Any]:
        points = {key: point_json(getattr(self, key)) for key in ("request", "z", "setpoint")}
        given = {key: value for key, value in vars(self).items() if value is not None}
        return {**given, **points, "allowed": points_json(self.allowed)}


@dataclass(frozen=True)
class Whereabouts:
    """Of the deviations."""

    kinds: Mapping[str, int]
    """How many steps have each."""
    steps: Spans
    """The first runs of them."""
    runs: int
    last: int
    rows: Spans = ()
    columns: Spans = ()
    edges: tuple[str, ...] = ()
    """Those of the picture that all deviations are near, if there are such."""

    def to_json(self) -> dict[str, Any]:
        spans = {key: list(map(list, getattr(self, key))) for key in ("steps", "rows", "columns")}
        found = {**vars(self), **spans, "kinds": dict(self.kinds), "edges": list(self.edges)}
        return {key: value for key, value in found.items() if self.rows or value != []}


@dataclass(frozen=True)
class Audit(Displayed):
    """Whether each step of a record obeys a problem. That can refute the problem, but never prove it."""

    problem: Problem
    steps: int
    deviations: int
    first: Deviation | None
    where: Whereabouts | None
    ranges: Box
    """Of the errors after the steps. An end is rounded outwards if its error is too long to be kept."""
    start: Point
    """The first error."""
    width: int | None
    serpentine: bool
    rounding: Moved
    assumes: tuple[str, ...] = ()
    log_notes: tuple[str, ...] = ()
    suggestions: tuple[Mapping[str, Any], ...] = ()
    """Keys as a problem file has them, and perhaps `serpentine`. None takes a key away."""
    tried_all: bool = True
    """Whether the search for suggestions ended before its effort did."""

    __repr__ = abridged_repr

    @property
    def verdict(self) -> Literal["conforms", "deviates"]:
        return "deviates" if self.deviations else "conforms"

    def to_json(self) -> dict[str, Any]:
        return {
            **context_json(self.problem),
            "assumes": list(self.assumes),
            "verdict": self.verdict,
            "caveat": CAVEAT,
            "steps": self.steps,
            "deviations": self.deviations,
            "first": self.first and self.first.to_json(),
            "where": self.where and self.where.to_json(),
            "ranges": points_json(self.ranges),
            "suggestions": list(map(dict, self.suggestions)),
            "tried_all": self.tried_all,
            "start": point_json(self.start),
            "width": self.width,
            "serpentine": self.serpentine,
            "rounding": self.rounding.to_json(),
            "log_notes": list(self.log_notes),
        }
