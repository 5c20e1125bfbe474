"""Whether a setpoint is nearest to z in a set that is no list of points.

A record does not name the member of a set that has many. So a step passes if any member explains it: one
that holds the request, and in which the setpoint is nearest. The few members tried here stand for all.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import product, starmap
from math import ceil, floor, gcd, lcm, prod
from typing import NamedTuple, Protocol, assert_never

from .._geometry.cut_discs import CutDisc, Nearby, least_member, shown_spacing, unshrunk
from .._geometry.nearest import ConvexHull, Halfspaces, distance_squared
from .._geometry.sums import combinations_of
from .._geometry.vectors import Number, Vector, add, dot, rational, scale, sub, to_fraction, to_vector
from .._geometry.weighted import Embedding, InMetric
from .._model.dynamics import Name
from .._model.errors import InputError
from .._model.problem import Problem
from .._model.sets import (
    MOST_LISTED,
    Alternatives,
    Disc,
    DiscMember,
    Family,
    Heaters,
    Points,
    Polytope,
    Sum,
    Union,
)
from .._system.dynamics import metric_of
from .findings import TooCoarse

_MOST_TOTALS = 1 << 24
"""Multiples of the heaters' common unit, a bit each."""
_REMEMBERED = 1024


class Leeway(NamedTuple):
    """Squares of distances."""

    tolerance: Number
    """From a logged setpoint to the true one."""
    radius: Number
    """From the replayed z to the true one, in the metric and without it."""
    spacing: Number = 0
    """No square: that of the rational points which stand for those of a circle."""

    def blurs(self, square: Number, other: Number) -> bool:
        """Whether two distances may be within twice the radius, as (√a + √b)² ≤ 2(a + b)."""
        return bool(self.radius and (square - other) ** 2 <= 8 * self.radius * (square + other))

    def covers(self, logged: Vector, nearest: Vector) -> bool:
        square = 0 if logged == nearest else distance_squared(logged, nearest)
        if self.blurs(square, self.tolerance):
            raise TooCoarse
        return bool(square <= self.tolerance)


class Nearness(Protocol):
    def nearest(self, z: Vector) -> list[Vector]:
        """Of the widest member, if the set has several."""

    def meant(self, z: Vector, logged: Vector, request: Vector | None, leeway: Leeway) -> Vector | None:
        """A nearest setpoint that the logged one stands for, in a member that holds the request."""


class NearParts:
    def __init__(self, pieces: Sequence[Sequence[Vector]], metric: Sequence[Vector] | None) -> None:
        embedded = Embedding(metric).square
        self._square = (lambda z, y: embedded(sub(z, y))) if metric else distance_squared
        self._hulls = sorted(map(ConvexHull, pieces), key=lambda hull: -len(hull.points))
        self._pieces: Sequence[ConvexHull | InMetric] = (
            [InMetric([(ConvexHull, own)], metric) for own in pieces] if metric else self._hulls
        )

    def nearest(self, z: Vector, leeway: Leeway | None = None) -> list[Vector]:
        found = [piece.nearest(z) for piece in self._pieces]
        if len(found) == 1:
            return found
        squares = [self._square(z, y) for y in found]
        least, second, *_ = sorted(squares)
        if leeway and leeway.blurs(least, second):
            raise TooCoarse
        return [y for y, square in zip(found, squares, strict=True) if square == least]

    def meant(self, z: Vector, logged: Vector, request: Vector | None, leeway: Leeway) -> Vector | None:
        if z == logged and not leeway.radius and any(z in hull for hull in self._hulls):
            return z
        return next((y for y in self.nearest(z, leeway) if leeway.covers(logged, y)), None)


class _NearFamily:
    """Of the members that hold two points, those at the ends of the range have the most tight faces."""

    def __init__(self, family: Family, metric: Sequence[Vector] | None) -> None:
        self._normals, self._metric = list(map(to_vector, family.normals)), metric
        self._offsets, self._slopes = to_vector(family.offsets), to_vector(family.slopes)
        self._low, self._high = to_vector((family.low, family.high))
        self._member = lru_cache(maxsize=_REMEMBERED)(self._member_at)

    def _member_at(self, parameter: Number) -> tuple[Halfspaces, Halfspaces | InMetric]:
        member = Halfspaces(self._normals, add(self._offsets, scale(parameter, self._slopes)))
        return member, InMetric([(ConvexHull, member.vertices)], self._metric) if self._metric else member

    def _parameters(self, points: Sequence[Vector]) -> list[Number]:
        low, high = self._low, self._high
        for normal, offset, slope in zip(self._normals, self._offsets, self._slopes, strict=True):
            if slope:
                tight = (max(dot(normal, point) for point in points) - offset) / slope
                low, high = (max(low, tight), high) if slope > 0 else (low, min(high, tight))
        return [min(low, self._high), max(high, self._low)]

    def nearest(self, z: Vector) -> list[Vector]:
        return [self._member(self._high)[1].nearest(z)]

    def meant(self, z: Vector, logged: Vector, request: Vector | None, leeway: Leeway) -> Vector | None:
        found = []
        for member, shape in map(self._member, self._parameters([logged, request or logged])):
            is_asked = request is None or request in member
            if is_asked or (
                request and distance_squared(member.nearest(request), request) <= leeway.tolerance
            ):
                y = z if z in member else shape.nearest(z)
                if leeway.covers(logged, y):
                    if y == logged:
                        return y
                    found.append(y)
        # What a rounded setpoint leaves of the error would otherwise add up.
        return min(found, key=lambda y: distance_squared(y, z), default=None)


class _NearHeaters:
    """Totals of power, in the heaters' common unit. A table has a bit for each total that can be reached."""

    def __init__(self, heaters: Heaters, name: Name) -> None:
        denominator = lcm(*(power.denominator for power in heaters.powers))
        whole = sorted(int(power * denominator) for power in heaters.powers)
        self._unit, self._powers = rational(gcd(*whole), denominator), [c // gcd(*whole) for c in whole]
        self._total = sum(self._powers)
        if self._total > _MOST_TOTALS:
            raise InputError(
                f"heaters: the powers of the set {name!r} have too many digits to audit; "
                "round them, to whole watts for example"
            )
        self._table = cache(self._table_of)
        self._spare = lru_cache(maxsize=_REMEMBERED)(self._most_spare)

    def _table_of(self, first: int, stop: int) -> int:
        table = 1
        for power in self._powers[first:stop]:
            table |= table << power
        return table

    def _most_spare(self, total: int, small: int) -> int | None:
        """The most power that can be off among all but the `small` first heaters, while `total` is on."""
        large_table, small_table = self._table(small, len(self._powers)), self._table(0, small)
        # A table is its own mirror image, so shifting it gives the totals that the large heaters must add.
        fitting = large_table & (small_table << total >> sum(self._powers[:small]))
        least_on = (fitting & -fitting).bit_length() - 1
        return sum(self._powers[small:]) - least_on if fitting else None

    def _explains(self, total: int, goal: Number, asked: Number) -> bool:
        """The heaters that lead from the total to the request are free, and none may lead nearer the goal."""
        if asked < total:  # the same, with on and off exchanged
            return self._explains(self._total - total, self._total - goal, self._total - asked)
        spare = self._spare(total, bisect_left(self._powers, 2 * (goal - total)))
        return spare is not None and spare >= asked - total

    def nearest(self, z: Vector) -> list[Vector]:
        goal = to_fraction(min(max(-z[0] / self._unit, 0), self._total))
        table = self._table(0, len(self._powers))
        below, higher = (table % (2 << floor(goal))).bit_length() - 1, table >> ceil(goal)
        above = ceil(goal) + (higher & -higher).bit_length() - 1
        least = min(goal - below, above - goal)
        return [(-total * self._unit,) for total in {above, below} if abs(total - goal) == least]

    def meant(self, z: Vector, logged: Vector, request: Vector | None, leeway: Leeway) -> Vector | None:
        total = round(to_fraction(-logged[0] / self._unit))
        y = (-total * self._unit,)
        if not 0 <= total <= self._total or distance_squared(y, logged) > leeway.tolerance:
            return None
        (wanted,) = y if request is None or request == logged else request
        goal, asked = -z[0] / self._unit, -wanted / self._unit
        if leeway.radius:  # the verdict changes only where half a heater's power lies between goal and total
            gap = abs(goal - total) * self._unit
            if any(leeway.blurs(gap**2, (power * self._unit / 2) ** 2) for power in set(self._powers)):
                raise TooCoarse
        return y if self._explains(total, goal, asked) else None


class _NearSum:
    """It tries one member after another, and first the one that explained the last step."""

    def __init__(self, feasible: Sum, name: Name, metric: Sequence[Vector] | None) -> None:
        counts = [len(feasible.alternatives[index]) for index in feasible.varying]
        if prod(counts) > MOST_LISTED:
            raise InputError(
                f"sum: an audit tries every member, and the set {name!r} has more than {MOST_LISTED:,}, "
                "which is the limit; give fewer devices an 'either'"
            )
        self._feasible, self._member = feasible, cache(combinations_of(feasible).member)
        self._order = list(product(*map(range, counts)))
        in_space = feasible.listing or {} if feasible.dimension > 1 else {}
        self._listed = {
            either: NearParts([list(map(to_vector, piece)) for piece in pieces], metric)
            for either, pieces in in_space.items()
        }

    def _near(self, either: Alternatives, z: Vector) -> NearParts:
        """On a line, the setpoints next to z stand for all."""
        return self._listed.get(either) or NearParts(
            [[(y,)] for y in self._member(either).line.around(*z)], None
        )

    def nearest(self, z: Vector) -> list[Vector]:
        return self._near(self._feasible.widest_member, z).nearest(z)

    def meant(self, z: Vector, logged: Vector, request: Vector | None, leeway: Leeway) -> Vector | None:
        found = []
        for place, either in enumerate(self._order):
            asked = request and either and self._member(either).hull.nearest(request)
            if request and asked and distance_squared(asked, request) > leeway.tolerance:
                continue
            if (y := self._near(either, z).meant(z, logged, request, leeway)) == logged:
                self._order.insert(0, self._order.pop(place))
                return y
            found += [y] if y else []
        return min(found, key=lambda y: distance_squared(y, logged), default=None)


class _NearDisc:
    """A setpoint that is nearest in a member is so in the least one that holds it and takes the request.

    Last digits make that member a little too small or too large, so the widest values are tried too.
    """

    def __init__(self, disc: Disc, problem: Problem, name: Name) -> None:
        self._disc, self._centre = disc, to_vector(disc.centre)
        self._has_own_requests = name in (problem.requests or {})
        (self._headroom,) = to_vector([problem.headroom])

    def nearest(self, z: Vector) -> list[Vector]:
        return [CutDisc(self._disc.largest, shown_spacing(self._disc)).nearest(z)]

    def _members(self, logged: Vector, request: Vector | None, spacing: Number) -> Iterator[DiscMember]:
        disc, (p, q) = self._disc, logged
        held = [unshrunk(disc, self._headroom, request)] if request else []
        least = least_member(disc, [logged, *held], spacing)
        yield from starmap(DiscMember, dict.fromkeys(product(*zip(least, disc.largest, strict=True))))
        for radius in to_vector(dict.fromkeys(disc.radius)):  # near the P axis, Q tells a corner better
            if abs(q) < radius:
                corner = CutDisc(DiscMember(radius, abs(q), radius), spacing).nearest((0, 2 * radius))[1]
                cuts = least_member(disc, [(corner if p > 0 else -corner, 0), *held], spacing)
                yield cuts._replace(radius=radius)

    def meant(self, z: Vector, logged: Vector, request: Vector | None, leeway: Leeway) -> Vector | None:
        request, found = None if self._has_own_requests else request, []
        blurred = leeway._replace(radius=2 * (leeway.radius + (2 * leeway.spacing) ** 2))
        for member in self._members(logged, request, leeway.spacing):
            shape = CutDisc(member, leeway.spacing)
            asked = shape.shrunk(self._headroom, self._centre) if self._headroom else shape
            if request is None or distance_squared(asked.nearest(request), request) <= leeway.tolerance:
                y = shape.nearest(z)
                if (blurred if isinstance(y, Nearby) else leeway).covers(logged, y):
                    if y == logged:
                        return y
                    found.append(y)
        return min(found, key=lambda y: distance_squared(y, z), default=None)


def nearness_of(problem: Problem, name: Name) -> Nearness:
    metric = metric_of(problem)
    match feasible := problem.sets[name]:
        case Points() | Polytope() | Union():
            return NearParts([list(map(to_vector, piece)) for piece in feasible.pieces], metric)
        case Family():
            return _NearFamily(feasible, metric)
        case Sum():
            return _NearSum(feasible, name, metric)
        case Heaters():
            return _NearHeaters(feasible, name)
        case Disc():
            return _NearDisc(feasible, problem, name)
        case _:
            assert_never(feasible)
