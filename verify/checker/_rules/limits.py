"""What errors must keep to: a bound on their norm, an interval on each axis, or both."""

from collections.abc import Sequence

from .fields import Field
from .polyhedra import Number, Point, dot


class Limits:
    def __init__(self, squared: Number | None, box: Sequence[Point] | None) -> None:
        self.squared, self.box = squared, box or ()

    @classmethod
    def read(cls, claim: Field) -> "Limits":
        squared = claim["bound_squared"].number() if "bound_squared" in claim else None
        return cls(squared, claim["limits"].points(2) if "limits" in claim else None)

    def __bool__(self) -> bool:
        return self.squared is not None or bool(self.box)

    def admit(self, error: Point) -> bool:
        in_ball = self.squared is None or dot(error, error) <= self.squared
        return in_ball and all(low <= c <= high for c, (low, high) in zip(error, self.box, strict=False))
