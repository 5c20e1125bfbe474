"""What errors must keep to: a bound on their norm, an interval on each axis, or both."""

from collections.abc import Sequence

from .fields import Field
from .polyhedra import Number, Point


def least_square(error: Point, doubt: Number) -> Number:
    """Of the norm of any error whose coordinates are within the doubt of these."""
    return sum(max(c - doubt, -c - doubt, 0) ** 2 for c in error)


class Limits:
    def __init__(self, squared: Number | None, box: Sequence[Point] | None) -> None:
        self.squared, self.box = squared, box or ()

    @classmethod
    def read(cls, claim: Field) -> "Limits":
        squared = claim["bound_squared"].number() if "bound_squared" in claim else None
        return cls(squared, claim["limits"].points(2) if "limits" in claim else None)

    def __bool__(self) -> bool:
        return self.squared is not None or bool(self.box)

    def admit(self, error: Point, doubt: Number = 0) -> bool:
        """If not, they admit no error within the doubt of it either."""
        in_ball = self.squared is None or least_square(error, doubt) <= self.squared
        axes = zip(error, self.box, strict=False)
        return in_ball and all(low - doubt <= c <= high + doubt for c, (low, high) in axes)
