"""A device and what may happen to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any

from .dynamics import Dynamics, DynamicsKeys, Prediction
from .dynamics import Name as Name
from .exact import Point, Vertices, points_json
from .modes import HeldPart
from .sets import Disc, FeasibleSet, Points

RGB = ("R", "G", "B")
"""The axes of a palette, each from 0 to 255."""
_SINGLE_STEPS_IN_AN_INTERVAL = 16
"""The format of certificates fixes it."""
KEYS_OF_ONE_COMMAND = {"iterate": ("digit_threshold", "rounding_error"), "simulate": ("simulation",)}


@dataclass(frozen=True)
class _FirstFields:
    """Those that come before the keys of the deployed loop among the arguments of `Problem`."""

    sets: Mapping[Name, FeasibleSet]
    """By key, or by index from 0 when they came as `point_sets` (then all are `Points`)."""
    prediction: Prediction = "perfect"
    convex: bool | None = None
    """None when the file does not say: `bound` then takes hulls and `iterate` does not."""
    initial: tuple[Vertices, ...] | None = None
    """Convex pieces whose union holds the first error. None means zero."""
    initial_is_state: bool = False
    """`initial` holds z instead, as the key `A` does under persistent prediction."""
    transitions: Mapping[Name, tuple[Name, ...]] | None = None
    """For every set, those that may follow it. None lets any follow any."""
    digit_threshold: int = 10
    rounding_error: Fraction = Fraction(1, 10**8)
    simulation: Mapping[str, Any] | None = None
    """The `[simulation]` table as it was read, with non-integers as fractions."""


@dataclass(frozen=True)
class Problem(DynamicsKeys, _FirstFields):
    """Build one with `verify.load`, which validates it.

    The *state* is the error e under perfect prediction and z = e + x under persistent prediction.
    A run may begin in any set; under persistent prediction its first request lies in that set's hull.
    """

    unit: str | None = field(default=None, compare=False)
    """Of every coordinate. It and `period` convert promises. No field from here on changes a run."""
    axes: tuple[str, ...] | None = field(default=None, compare=False)
    """A name for each axis. Those of a palette are `RGB`."""
    period: Fraction | None = field(default=None, compare=False)
    """Seconds a step."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """Short sentences on what the reader passed over, converted or assumed."""
    tabulated: tuple[Name, ...] = field(default=(), compare=False, repr=False)
    """The sets that came from a table or a palette. An answer shows their setpoints."""
    unused_keys: frozenset[str] = field(default=frozenset(), compare=False, repr=False)
    """Those that were given, and that the command at hand passes over. An answer names them."""
    folder: str = field(default="", compare=False, repr=False)
    """That of its file, from which the files of a scenario's further problems are found."""

    @property
    def dimension(self) -> int:
        return next(iter(self.sets.values())).dimension

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(**{key.name: getattr(self, key.name) for key in fields(Dynamics)})

    @property
    def persistent(self) -> bool:
        return self.prediction == "persistent"

    @property
    def has_discs(self) -> bool:
        return any(isinstance(feasible, Disc) for feasible in self.sets.values())

    @property
    def switches_freely(self) -> bool:
        """Whether any set may follow any."""
        return all(len(set(row)) == len(self.sets) for row in (self.transitions or {}).values())

    def successors(self, name: Name) -> tuple[Name, ...]:
        return self._names if self.transitions is None else self.transitions[name]

    @cached_property
    def _names(self) -> tuple[Name, ...]:
        return tuple(self.sets)

    @cached_property
    def holds(self) -> Mapping[Name, Mapping[Vertices, HeldPart]]:
        """For each set, its parts in order, by their corners. There are none without dwell or hysteresis."""
        found: dict[Name, dict[Vertices, HeldPart]] = {name: {} for name in self.sets}
        for name, feasible in self.sets.items() if self.dynamics.has_holds else ():
            for place, piece in enumerate(feasible.pieces):
                part = HeldPart(tuple(sorted(piece)), place, self.dwell[name][place] if self.dwell else 1)
                found[name].setdefault(part.corners, part)
        return found

    @property
    def holds_parts(self) -> bool:
        """Whether `dwell` meets a set that is no list of points."""
        return self.dwell is not None and not all(isinstance(own, Points) for own in self.sets.values())

    def dwells(self, name: Name) -> dict[Point, int]:
        """For each listed setpoint, the steps for which a switch to it holds. Empty without holds."""
        return {part.corners[0]: part.dwell for part in self.holds[name].values() if part.is_point}

    def single_steps(self, part: HeldPart) -> int:
        """How many of a hold's steps, the switch included, come before one move can take all the rest.

        That needs one set and no clamp. The steps of a point's hold then add up to one affine map, and those
        of an interval's to a few, once the error has had time to leave it or to settle in it.
        """
        if len(self.sets) > 1 or self.clamp is not None:
            return part.dwell
        if part.is_point:
            return 1
        return min(part.dwell, _SINGLE_STEPS_IN_AN_INTERVAL) if self.dimension == 1 else part.dwell

    def to_json(self) -> dict[str, Any]:
        """The dynamics as a problem object that `verify.load` reads back."""
        result = self.dynamics.to_json()
        if self.convex is not None:
            result["convex"] = self.convex
        indexed = [s for name, s in self.sets.items() if isinstance(name, int) and isinstance(s, Points)]
        if indexed:
            result["point_sets"] = [points_json(s.points) for s in indexed]
        else:
            result["sets"] = {name: s.to_json() for name, s in self.sets.items()}
        if self.initial is not None:
            pieces = [points_json(piece) for piece in self.initial]
            key = "A" if self.initial_is_state else "initial"
            result[key] = pieces[0] if len(pieces) == 1 else {"pieces": pieces}
        if self.transitions is not None:
            result["transitions"] = {str(name): list(row) for name, row in self.transitions.items()}
        return result
