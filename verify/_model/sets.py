"""The kinds of feasible set, with the plain facts about each.

Code that needs only such a fact asks the set, and works for any kind. Code that gives a kind its meaning has
one `match` on `FeasibleSet` that ends in `assert_never`, so mypy names each place that a new kind must reach.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

from .exact import Point, Vertices, point_json, points_json, text
from .words import plural, short_number

HeaterStates = tuple[tuple[int, ...], tuple[int, ...]]
"""The indices of the heaters that are locked on, and of those that are free."""
Alternatives = tuple[int, ...]
"""For each `either` of a sum, the index of the alternative that is in force."""
Range = tuple[Fraction, Fraction]
"""Low and high."""

MOST_LISTED = 4096
"""Points, intervals or polytopes of a sum, in all its members together."""
TOO_MANY_TO_LIST = (
    f"the devices make more than {MOST_LISTED:,} different points or ranges, which is the limit; "
    "take fewer devices, or round their setpoints so that sums coincide"
)
MOST_PIECES_WITH_CELLS = 512
"""Of a sum on a line, in all its members."""


class Summary(NamedTuple):
    """What an answer says about a set."""

    kind: str
    points: int
    """How many setpoints and corners the file lists."""
    extremes: Sequence[Point]
    """Points with the same bounding box as the set's requests. Empty where finding them needs a solver."""
    members: str | None = None
    """For a set that stands for many, a sentence on how its member of the moment limits the requests."""


class _Set(ABC):
    """Every kind also has `parts`: the `Points` and `Polytope`s that make it up, unless it has members."""

    key: ClassVar[str]
    """That of its kind in a problem file."""
    has_members: ClassVar[bool] = False
    """Whether it stands for many sets, its *members*, of which any may be in force at a step."""
    is_power: ClassVar[bool] = False
    """Whether its axes are known to be real and reactive power."""
    first_format: ClassVar[int] = 1
    """The earliest format of certificates that has its kind."""

    @property
    @abstractmethod
    def dimension(self) -> int: ...

    @property
    @abstractmethod
    def size(self) -> int:
        """What it counts towards the limit on points."""

    @property
    @abstractmethod
    def pieces(self) -> tuple[Vertices, ...]:
        """The points of each polytope, and each listed setpoint on its own. Empty if it has members."""

    @property
    def hull_points(self) -> Vertices:
        """Points whose hull is that of the set. Empty if it has members, as each has a hull of its own."""
        return tuple(point for piece in self.pieces for point in piece)

    @property
    def is_listed(self) -> bool:
        """Whether `hull_points` are all of its setpoints."""
        return False

    @property
    def is_whole(self) -> bool:
        """Whether all of its setpoints are known to be whole numbers."""
        return self.is_listed and all(c.denominator == 1 for point in self.hull_points for c in point)

    @property
    def has_curved_cells(self) -> bool:
        """Whether the border between the Voronoi cells of two pieces may be curved."""
        return False

    @property
    def has_exact_cells(self) -> bool:
        """Whether the search's cells hold just its real steps. If not, there are outer and inner ones."""
        return not self.has_curved_cells

    @property
    @abstractmethod
    def summary(self) -> Summary: ...

    @abstractmethod
    def to_json(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class _GivenByPoints(_Set):
    """A kind that is given by points, and that a union can hold."""

    points: Vertices

    @property
    def parts(self) -> tuple[Self]:
        return (self,)

    @property
    def dimension(self) -> int:
        return len(self.points[0])

    @property
    def size(self) -> int:
        return len(self.points)

    @property
    def hull_points(self) -> Vertices:
        return self.points

    def to_json(self) -> dict[str, Any]:
        return {self.key: points_json(self.points)}


class Points(_GivenByPoints):
    """Finitely many setpoints, without duplicates."""

    key = "points"

    @property
    def pieces(self) -> tuple[Vertices, ...]:
        return tuple((point,) for point in self.points)

    @property
    def is_listed(self) -> bool:
        return True

    @property
    def summary(self) -> Summary:
        return Summary("finite", self.size, self.points)


class Polytope(_GivenByPoints):
    """Every point of the hull of `points`."""

    key = "polytope"

    @property
    def pieces(self) -> tuple[Vertices, ...]:
        return (self.points,)

    @property
    def summary(self) -> Summary:
        return Summary("polytope", self.size, self.points)


@dataclass(frozen=True)
class Union(_Set):
    """One non-convex set. Its parts may overlap."""

    key = "union"

    parts: tuple[Points | Polytope, ...]

    @property
    def dimension(self) -> int:
        return self.parts[0].dimension

    @property
    def size(self) -> int:
        return sum(part.size for part in self.parts)

    @property
    def pieces(self) -> tuple[Vertices, ...]:
        return tuple(piece for part in self.parts for piece in part.pieces)

    @property
    def is_listed(self) -> bool:
        return all(part.is_listed for part in self.parts)

    @property
    def has_curved_cells(self) -> bool:
        """Above one dimension they are curved between a polytope and any other part."""
        return self.dimension > 1 and len(self.parts) > 1 and not self.is_listed

    @property
    def summary(self) -> Summary:
        return Summary("union", self.size, self.hull_points)

    def to_json(self) -> dict[str, Any]:
        return {self.key: [part.to_json() for part in self.parts]}


class _WithMembers(_Set):
    has_members = True
    parts: ClassVar[tuple[Points | Polytope, ...]] = ()

    @property
    def pieces(self) -> tuple[Vertices, ...]:
        return ()


@dataclass(frozen=True)
class Heaters(_WithMembers):
    """On/off loads of positive `powers`, each locked on, locked off or free.

    Consumption is negative, as in the paper: a member holds −(the locked-on powers) − (any subset
    of the free ones).
    """

    key = "heaters"
    is_power = True

    powers: tuple[Fraction, ...]

    @property
    def dimension(self) -> int:
        return 1

    @property
    def size(self) -> int:
        return len(self.powers)

    @property
    def is_whole(self) -> bool:
        return all(power.denominator == 1 for power in self.powers)

    @property
    def has_exact_cells(self) -> bool:
        """Its members are exponentially many."""
        return False

    @property
    def extreme_members(self) -> dict[HeaterStates, tuple[Fraction, ...]]:
        """The widest gap at either end of the range, and each end alone, with their setpoints."""
        all_off, largest = Fraction(0), max(self.powers)
        all_on = -sum(self.powers, all_off)
        everyone, big = tuple(range(len(self.powers))), self.powers.index(largest)
        all_but_big = everyone[:big] + everyone[big + 1 :]
        return {
            ((), (big,)): (all_off, -largest),
            (all_but_big, (big,)): (all_on, all_on + largest),
            ((), ()): (all_off,),
            (everyone, ()): (all_on,),
        }

    @property
    def summary(self) -> Summary:
        zero = Fraction(0)
        locks = "Locked heaters narrow that range to what the free ones can add to those locked on."
        return Summary(plural(self.size, "heater"), 0, [(-sum(self.powers, zero),), (zero,)], locks)

    def to_json(self) -> dict[str, Any]:
        return {self.key: point_json(self.powers)}


@dataclass(frozen=True)
class Family(_WithMembers):
    """The polytopes {y : normals[i]·y ≤ offsets[i] + t·slopes[i]} for all low ≤ t ≤ high."""

    key = "family"

    normals: Vertices
    offsets: Point
    slopes: Point
    low: Fraction
    high: Fraction

    @property
    def dimension(self) -> int:
        return len(self.normals[0])

    @property
    def size(self) -> int:
        return len(self.normals)

    @property
    def summary(self) -> Summary:
        ends = self._ends() if self.dimension == 1 else []
        return Summary("family", 0, ends, "In a family, only the member of that step counts as the set.")

    def _ends(self) -> list[Point]:
        """The least and the greatest point of a family on the line, by Fourier–Motzkin elimination of t."""
        zero, one = Fraction(0), Fraction(1)
        # Each row (a, b, slope) says a·y ≤ b + slope·t.
        rows = list(zip((a for (a,) in self.normals), self.offsets, self.slopes, strict=True))
        rows += [(zero, -self.low, one), (zero, self.high, -one)]
        rising = [(a / slope, b / slope) for a, b, slope in rows if slope > 0]
        falling = [(a / -slope, b / -slope) for a, b, slope in rows if slope < 0]
        without_t = [(a, b) for a, b, slope in rows if slope == 0]
        without_t += [(a + other_a, b + other_b) for a, b in rising for other_a, other_b in falling]
        least = max(b / a for a, b in without_t if a < 0)
        greatest = min(b / a for a, b in without_t if a > 0)
        return [(least,), (greatest,)]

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

    key = "pv"
    is_power = True

    tan_phi: Fraction

    @classmethod
    def rated(cls, p_max: Fraction, tan_phi: Fraction) -> "PV":
        zero, one = Fraction(0), Fraction(1)
        normals = ((one, zero), (-one, zero), (-tan_phi, one), (-tan_phi, -one))
        return cls(normals, (zero,) * 4, (one, zero, zero, zero), zero, p_max, tan_phi)

    @property
    def summary(self) -> Summary:
        p_max, q_max = self.high, self.high * self.tan_phi
        triangle = (
            f"A PV set is the triangle 0 ≤ P ≤ t, |Q| ≤ {short_number(self.tan_phi)}·P, "
            f"where the available power t is at most {short_number(p_max)}."
        )
        return Summary("PV", 0, [(Fraction(0), -q_max), (p_max, q_max)], triangle)

    def to_json(self) -> dict[str, Any]:
        return {self.key: {"p_max": text(self.high), "tan_phi": text(self.tan_phi)}}


class DiscMember(NamedTuple):
    """The (P, Q) with P² + Q² ≤ radius² and p_min ≤ P ≤ p_max. A cut at or beyond the circle cuts nothing."""

    radius: Fraction
    p_min: Fraction
    p_max: Fraction

    @property
    def p_range(self) -> Range:
        """The least and the greatest P of its points."""
        return max(self.p_min, -self.radius), min(self.p_max, self.radius)

    @property
    def is_cut(self) -> bool:
        return self.p_range != (-self.radius, self.radius)

    @property
    def words(self) -> str:
        """Only the cuts that cut."""
        values = {"radius": self.radius}
        values |= {"p_min": self.p_min} if self.p_min > -self.radius else {}
        values |= {"p_max": self.p_max} if self.p_max < self.radius else {}
        return ", ".join(f"{key} {short_number(value)}" for key, value in values.items())

    def to_json(self) -> dict[str, str]:
        return {key: text(value) for key, value in self._asdict().items()}


@dataclass(frozen=True)
class Disc(_WithMembers):
    """A `DiscMember` for every choice of one value from each range. None of them is empty."""

    key = "disc"
    is_power = True
    first_format = 3

    radius: Range
    p_min: Range | None = None
    p_max: Range | None = None

    @property
    def dimension(self) -> int:
        return 2

    @property
    def size(self) -> int:
        return 1

    @property
    def has_exact_cells(self) -> bool:
        return False

    @property
    def ranges(self) -> tuple[Range, Range, Range]:
        """Of the fields of a member. A cut that is not given touches the largest circle."""
        largest = self.radius[1]
        return self.radius, self.p_min or (-largest, -largest), self.p_max or (largest, largest)

    @property
    def largest(self) -> DiscMember:
        """It holds every other member."""
        radius, p_min, p_max = self.ranges
        return DiscMember(radius[1], p_min[0], p_max[1])

    @property
    def smallest(self) -> DiscMember:
        """Every other member holds it."""
        radius, p_min, p_max = self.ranges
        return DiscMember(radius[0], p_min[1], p_max[0])

    @property
    def centre(self) -> Point:
        """Of the smallest member. `headroom` shrinks every member towards it, so their requests nest too."""
        return sum(self.smallest.p_range, Fraction(0)) / 2, Fraction(0)

    @property
    def is_single(self) -> bool:
        """Whether all members are the same set. Only then can `requests` replace its hull."""
        smallest, largest = self.smallest, self.largest
        return (smallest.radius, smallest.p_range) == (largest.radius, largest.p_range)

    @property
    def is_cut(self) -> bool:
        """Whether some member is less than a whole disc."""
        return self.smallest._replace(radius=self.radius[1]).is_cut

    @property
    def _given(self) -> dict[str, Range]:
        ranges = {"radius": self.radius, "p_min": self.p_min, "p_max": self.p_max}
        return {key: ends for key, ends in ranges.items() if ends}

    @property
    def summary(self) -> Summary:
        """Where a cut takes off the top of the circle, the extremes of Q are irrational, and overstated."""
        values = {key: " to ".join(map(short_number, sorted(set(ends)))) for key, ends in self._given.items()}
        cuts = ["p_min ≤ " * ("p_min" in values), "P", " ≤ p_max" * ("p_max" in values)]
        shape = "P² + Q² ≤ radius²" + (f" and {''.join(cuts)}" if len(values) > 1 else "")
        given = ", ".join(f"{key} {value}" for key, value in values.items())
        varies = any(low < high for low, high in self._given.values())
        members = f"A disc is {shape}, with {given}." + " Any of these may be in force at any step." * varies
        (least, greatest), radius = self.largest.p_range, self.radius[1]
        return Summary("disc", 0, [(least, -radius), (greatest, radius)], members)

    def to_json(self) -> dict[str, Any]:
        written = {
            key: text(low) if low == high else point_json((low, high))
            for key, (low, high) in self._given.items()
        }
        return {self.key: written}


def union_of_pieces(pieces: Sequence[Vertices]) -> Points | Polytope | Union:
    points = tuple(piece[0] for piece in pieces if len(piece) == 1)
    parts: list[Points | Polytope] = [Points(points)] if points else []
    parts += [Polytope(piece) for piece in pieces if len(piece) > 1]
    return parts[0] if len(parts) == 1 else Union(tuple(parts))


class Either(NamedTuple):
    """A device of a sum, of whose alternatives any one may be in force at any step."""

    alternatives: tuple[Points | Polytope | Union, ...]

    def to_json(self) -> dict[str, Any]:
        return {"either": [own.to_json() for own in self.alternatives]}


@dataclass(frozen=True)
class Sum(_Set):
    """Devices that serve one request together: every sum of one setpoint from each."""

    key = "sum"
    first_format = 3

    devices: tuple[Points | Polytope | Union | Either, ...]
    listing: Mapping[Alternatives, tuple[Vertices, ...]] | None = field(
        default=None, compare=False, repr=False
    )
    """The pieces of each member, all in lexicographic order. On a line they may be too many to list."""

    @cached_property
    def alternatives(self) -> list[tuple[Points | Polytope | Union, ...]]:
        """Of each device. One without `either` has one."""
        return [own.alternatives if isinstance(own, Either) else (own,) for own in self.devices]

    @cached_property
    def varying(self) -> list[int]:
        """The indices of the devices with `either`."""
        return [index for index, own in enumerate(self.devices) if isinstance(own, Either)]

    @cached_property
    def members(self) -> dict[Alternatives, Points | Polytope | Union]:
        """Empty unless they are listed."""
        return {either: union_of_pieces(pieces) for either, pieces in (self.listing or {}).items()}

    def _picked(self, end: int, sign: int) -> list[int]:
        """On a line: for each device, the alternative whose low or high end is the least or the greatest."""
        ends = [[sign * sorted(own.hull_points)[end][0] for own in each] for each in self.alternatives]
        return [each.index(max(each)) for each in ends]

    @property
    def extreme_members(self) -> list[Alternatives]:
        """On a line: those with the least low end, the greatest high end, and the reverse of each."""
        picks = (self._picked(end, sign) for end, sign in ((0, -1), (-1, 1), (0, 1), (-1, -1)))
        return [tuple(picked[index] for index in self.varying) for picked in picks]

    @cached_property
    def widest_member(self) -> Alternatives:
        return self.member_by_extent(max)

    def member_by_extent(self, pick: Callable[..., Any]) -> Alternatives:
        """Of each `either`, the first alternative with the least or greatest sum of extents on the axes."""

        def extent(own: _Set) -> Fraction:
            return sum((max(axis) - min(axis) for axis in zip(*own.hull_points, strict=True)), Fraction(0))

        choices = (self.alternatives[index] for index in self.varying)
        return tuple(own.index(pick(own, key=extent)) for own in choices)

    @property
    def dimension(self) -> int:
        return self.alternatives[0][0].dimension

    @property
    def size(self) -> int:
        return sum(own.size for each in self.alternatives for own in each)

    @property
    def parts(self) -> tuple[Points | Polytope, ...]:
        """Empty unless they are listed."""
        return self.members[()].parts if () in self.members else ()

    @property
    def pieces(self) -> tuple[Vertices, ...]:
        return (self.listing or {}).get((), ())

    @cached_property
    def box(self) -> tuple[Point, Point]:
        """The least and the greatest corner of the box around all members."""
        points = ([point for own in each for point in own.hull_points] for each in self.alternatives)
        axes = list(zip(*(zip(*own, strict=True) for own in points), strict=True))
        low, high = (tuple(sum(map(pick, axis), Fraction(0)) for axis in axes) for pick in (min, max))
        return low, high

    @property
    def hull_points(self) -> Vertices:
        return () if self.has_members else super().hull_points or self.box

    @cached_property
    def is_listed(self) -> bool:
        return bool(self.parts) and all(part.is_listed for part in self.parts)

    @property
    def is_whole(self) -> bool:
        return all(own.is_whole for each in self.alternatives for own in each)

    @property
    def has_curved_cells(self) -> bool:
        return any(member.has_curved_cells for member in self.members.values())

    @property
    def has_bands(self) -> bool:
        """Whether it lies on a line, and has so many pieces that the search takes only its widest gaps."""
        is_long = self.listing is None or sum(map(len, self.listing.values())) > MOST_PIECES_WITH_CELLS
        return self.dimension == 1 and is_long

    @property
    def has_exact_cells(self) -> bool:
        return not (self.has_bands or self.has_curved_cells)

    @property
    def summary(self) -> Summary:
        return Summary(f"sum of {plural(len(self.devices), 'device')}", self.size, self.box)

    def to_json(self) -> dict[str, Any]:
        return {self.key: [device.to_json() for device in self.devices]}


class SumWithEither(Sum):
    """It has a member for each choice of one alternative from each `either`."""

    has_members = True

    @property
    def summary(self) -> Summary:
        members = "Any alternative of an `either` may be in force at any step, and only it counts in the sum."
        return super().summary._replace(members=members)


FeasibleSet = Points | Polytope | Union | Heaters | Family | Disc | Sum
