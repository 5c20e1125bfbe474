"""How the size of an error is measured: by its squared norm, or along a direction."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from .._geometry.polyhedron import Row
from .._geometry.vectors import Number, Vector, dot, scale, to_fraction, to_vector, unit
from .._model.dynamics import Box


class Objective(NamedTuple):
    direction: Vector | None
    """None for the squared norm."""

    def ascent(self, error: Vector) -> Vector:
        """The direction in which the value grows fastest."""
        return self.direction or error

    def value(self, error: Vector) -> Number:
        return dot(self.ascent(error), error)

    def at_least(self, level: Number, near: Vector) -> Row:
        """A half-space in which every value is at least `level`. It holds `near`, if that is so high."""
        if self.direction is not None:
            return scale(-1, self.direction), -level
        # If near·e ≥ (‖near‖² + level) / 2 then ‖e‖² ≥ level, as a mean is at least the geometric mean.
        return scale(-1, near), -(dot(near, near) + level) / 2


NORM = Objective(None)


def limits_of(squared: Fraction | None, box: Box | None) -> dict[Objective, Number]:
    """A bound on the squared norm and a range for each axis, as the greatest value of each objective."""
    limits = {} if squared is None else {NORM: to_vector([squared])[0]}
    ranges = list(map(to_vector, box or ()))
    for axis, (low, high) in enumerate(ranges):
        limits[Objective(unit(len(ranges), axis))] = high
        limits[Objective(unit(len(ranges), axis, -1))] = -low
    return limits


def ranges_of(points: Sequence[Vector]) -> Box:
    return tuple((to_fraction(min(c)), to_fraction(max(c))) for c in zip(*points, strict=True))


class RealError(Protocol):
    """An error that runs reach or approach: an exact `Witness`, a `Lasso` or an `InitialError`."""

    @property
    def objective(self) -> Objective: ...
    @property
    def error(self) -> Vector: ...
    @property
    def value(self) -> Number: ...


class InitialError(NamedTuple):
    """An error that a run starts with. It is a witness of its own, since no step need lead back to it."""

    objective: Objective
    error: Vector

    @property
    def value(self) -> Number:
        return self.objective.value(self.error)
