"""The kinds of feasible set. `Heaters` and `Family` each stand for many sets, their members."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .exact import Point, Vertices, point_json, points_json, text


@dataclass(frozen=True)
class Points:
    """Finitely many setpoints, without duplicates."""

    points: Vertices

    @property
    def dimension(self) -> int:
        return len(self.points[0])

    def to_json(self) -> dict[str, Any]:
        return {"points": points_json(self.points)}


@dataclass(frozen=True)
class Polytope:
    """Every point of the hull of `points`."""

    points: Vertices

    @property
    def dimension(self) -> int:
        return len(self.points[0])

    def to_json(self) -> dict[str, Any]:
        return {"polytope": points_json(self.points)}


@dataclass(frozen=True)
class Union:
    """One non-convex set. Its parts may overlap."""

    parts: tuple[Points | Polytope, ...]

    @property
    def dimension(self) -> int:
        return self.parts[0].dimension

    def to_json(self) -> dict[str, Any]:
        return {"union": [part.to_json() for part in self.parts]}


@dataclass(frozen=True)
class Heaters:
    """On/off loads of positive `powers`, each locked on, locked off or free.

    Consumption is negative, as in the paper: a member holds −(the locked-on powers) − (any subset
    of the free ones).
    """

    powers: tuple[Fraction, ...]

    @property
    def dimension(self) -> int:
        return 1

    def to_json(self) -> dict[str, Any]:
        return {"heaters": point_json(self.powers)}


@dataclass(frozen=True)
class Family:
    """The polytopes {y : normals[i]·y ≤ offsets[i] + t·slopes[i]} for all low ≤ t ≤ high."""

    normals: Vertices
    offsets: Point
    slopes: Point
    low: Fraction
    high: Fraction

    @property
    def dimension(self) -> int:
        return len(self.normals[0])

    def to_json(self) -> dict[str, Any]:
        return {
            "family": {
                "normals": points_json(self.normals),
                "offsets": point_json(self.offsets),
                "slopes": point_json(self.slopes),
                "parameter": point_json((self.low, self.high)),
            }
        }


@dataclass(frozen=True)
class PV(Family):
    """The triangles 0 ≤ P ≤ t, |Q| ≤ P·tan φ for all 0 ≤ t ≤ p_max."""

    tan_phi: Fraction

    @classmethod
    def rated(cls, p_max: Fraction, tan_phi: Fraction) -> "PV":
        zero, one = Fraction(0), Fraction(1)
        normals = ((one, zero), (-one, zero), (-tan_phi, one), (-tan_phi, -one))
        return cls(normals, (zero,) * 4, (one, zero, zero, zero), zero, p_max, tan_phi)

    def to_json(self) -> dict[str, Any]:
        return {"pv": {"p_max": text(self.high), "tan_phi": text(self.tan_phi)}}


FeasibleSet = Points | Polytope | Union | Heaters | Family
