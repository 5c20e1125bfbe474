"""How the size of an error is measured: by its squared norm, or along a direction."""

from typing import NamedTuple

from .._geometry.polyhedron import Row
from .._geometry.vectors import Number, Vector, dot, scale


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
