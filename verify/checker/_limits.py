"""What errors must keep to: a bound on their norm, an interval on each axis, or both."""

from collections.abc import Sequence

from ._fields import Field, show
from ._polyhedra import Number, Point, dot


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

    @property
    def greatest_squared(self) -> Number | None:
        """A bound on the squared norm of what is admitted: the one given, or that of the farthest corner."""
        bounds = [] if self.squared is None else [self.squared]
        if self.box:
            bounds.append(sum(max(low * low, high * high) for low, high in self.box))
        return min(bounds, default=None)

    def _keep_within(self, axis: int, low: Number, high: Number) -> bool:
        def ball_ends_by(end: Number) -> bool:
            return self.squared is not None and end >= 0 and self.squared <= end * end

        above_low = ball_ends_by(-low) or (bool(self.box) and self.box[axis][0] >= low)
        below_high = ball_ends_by(high) or (bool(self.box) and self.box[axis][1] <= high)
        return above_low and below_high

    def imply(self, other: "Limits") -> bool:
        """True only if every error that these admit, `other` admits too. Both are of one dimension."""
        greatest = self.greatest_squared
        if other.squared is not None and (greatest is None or greatest > other.squared):
            return False
        return all(self._keep_within(axis, low, high) for axis, (low, high) in enumerate(other.box))

    def __str__(self) -> str:
        ball = [] if self.squared is None else [f"|e|^2 <= {show(self.squared)}"]
        box = [f"{show(low)} <= e{axis} <= {show(high)}" for axis, (low, high) in enumerate(self.box, 1)]
        return ", ".join(ball + box)
