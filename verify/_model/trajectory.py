"""Runs of a device, in a form that holds millions of steps in a few lines."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from .exact import Point, Vertices, add, count_json, point_json, points_json, sub, text
from .problem import Name
from .sets import Alternatives, DiscMember, HeaterStates


@dataclass(frozen=True)
class Step:
    """The device, in `set`, is asked for `x` and implements `y`."""

    set: Name
    x: Point
    y: Point
    parameter: Fraction | None = None
    """Which member of a family is in force."""
    heaters: HeaterStates | None = None
    """The indices of the heaters that are locked on, and of those that are free."""
    either: Alternatives = field(default=(), kw_only=True)
    """Of a sum, the index of the alternative in force in each `either`. A certificate names them too."""
    shares: Vertices = field(default=(), kw_only=True)
    """Of a sum, the setpoint of each device."""
    disc: DiscMember | None = field(default=None, kw_only=True)
    part: int | None = field(default=None, kw_only=True)
    """With dwell, its index. None stands for the last part if that holds `y`, or else the first that does."""

    def asked(self, x: Point) -> "Step":
        return replace(self, x=x)

    def to_json(self, *, member: bool = True) -> dict[str, Any]:
        result: dict[str, Any] = {"set": self.set, "x": point_json(self.x), "y": point_json(self.y)}
        if self.part is not None:
            result["part"] = self.part
        if member and self.parameter is not None:
            result["parameter"] = text(self.parameter)
        if member and self.disc is not None:
            result["parameter"] = self.disc.to_json()
        if member and self.heaters is not None:
            result["on"], result["free"] = map(list, self.heaters)
        if self.either:
            result["either"] = list(self.either)
        if member and self.shares:
            result["shares"] = points_json(self.shares)
        return result


@dataclass(frozen=True)
class Block:
    """Steps that run in order, `repeat` times."""

    steps: tuple[Step, ...]
    repeat: int = 1

    @property
    def drift(self) -> Point:
        """What one pass adds to the error."""
        return tuple(sum(c, Fraction(0)) for c in zip(*(sub(s.x, s.y) for s in self.steps), strict=True))


@dataclass(frozen=True)
class Trajectory:
    start: Point
    """The error before the first step."""
    blocks: tuple[Block, ...]
    last_error: Point | None = None
    """Needed where error leaks or is clamped. Otherwise it follows from the steps alone."""

    @property
    def length(self) -> int:
        return sum(len(block.steps) * block.repeat for block in self.blocks)

    @property
    def end(self) -> Point:
        """The error after the last step."""
        if self.last_error is not None:
            return self.last_error
        error = self.start
        for block in self.blocks:
            error = add(error, tuple(block.repeat * c for c in block.drift))
        return error

    def __iter__(self) -> Iterator[Step]:
        for block in self.blocks:
            for _ in range(block.repeat):
                yield from block.steps

    def to_json(self, *, member: bool = True) -> list[dict[str, Any]]:
        return [
            {
                "steps": [step.to_json(member=member) for step in block.steps],
                "repeat": count_json(block.repeat),
            }
            for block in self.blocks
        ]
