"""A disc's members, and its real steps.

A member is {(P, Q) : P² + Q² ≤ r², p_min ≤ P ≤ p_max}, for any real r, p_min and p_max of their ranges.
Members grow with r and p_max, and as p_min falls. So do their requests, since headroom shrinks them all to
one point.

y is nearest to y + e just when no point of the member lies farther along e. Then e is a sum of the outward
normals at y: y itself if it is on the circle, and ±(1, 0) if it is on a cut. One cut always suffices, and
every limit that e does not need may be as wide as its range allows, which only adds requests.
"""

from collections.abc import Hashable
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise
from math import isqrt
from typing import NamedTuple

from .fields import Field
from .polygons import Polygon
from .polyhedra import Number, Point, Polyhedron, Ray, add, at_most, dot, integers, reduced, scale, sub

SIDES = (1, -1)
"""Of the two cuts, as the sign of the P of their outward normals."""
_OUTLINE_SIDES = 64
"""In each quadrant. The outline then lies within 1/8000 of the radius from the circle."""
_DOUBT = Fraction(1, 10**30)
"""How far, in radii, a written setpoint may lie from an irrational one."""
_ROOT_BITS = 40


def root_above(square: Number) -> Number:
    """The square root where it is rational, and otherwise a little more."""
    whole = square.numerator * square.denominator
    if isqrt(whole) ** 2 == whole:
        return Fraction(isqrt(whole), square.denominator)
    return Fraction(isqrt(whole << 2 * _ROOT_BITS) + 1, square.denominator << _ROOT_BITS)


def on_circle(turn: Number) -> Point:
    """The rational points of the unit circle, anticlockwise from (1, 0). Each quadrant takes a turn of 1."""
    quadrant, t = divmod(turn, 1)
    p, q = Fraction(1 - t * t, 1 + t * t), Fraction(2 * t, 1 + t * t)
    return ((p, q), (-q, p), (-p, -q), (q, -p))[quadrant % 4]


@cache
def _around_unit_circle() -> list[Ray]:
    """The tangents at a and b meet at (a + b)/(1 + a·b)."""
    points = [on_circle(Fraction(k, _OUTLINE_SIDES)) for k in range(4 * _OUTLINE_SIDES + 1)]
    return [integers((1 + dot(a, b), *add(a, b))) for a, b in pairwise(points)]


def around_circle(radius: Number) -> Polyhedron:
    above, below = radius.as_integer_ratio()
    ring = [reduced([w * below, p * above, q * above]) for w, p, q in _around_unit_circle()]
    return Polygon(ring, is_ring=radius > 0)


def _range(field: Field) -> Point:
    low, high = field.numbers(2) if isinstance(field.value, list) else [field.number()] * 2
    field.require(low <= high, "shape", "low is above high")
    return low, high


class DiscRanges:
    """`radius` is a pair (low, high), and `reach` has such a pair for how far out each side's cut lies.

    A cut that lies beyond the largest circle, or is not given, counts as touching it.
    """

    def __init__(self, body: Field) -> None:
        self.body = body.only("radius", "p_min", "p_max")
        least, greatest = self.radius = _range(body["radius"])
        body["radius"].require(least >= 0, "shape", "a radius cannot be negative")
        self.reach: dict[int, Point] = {}
        for side, key in zip(SIDES, ("p_max", "p_min"), strict=True):
            ends = sorted(scale(side, _range(body[key]))) if key in body else [greatest] * 2
            self.reach[side] = tuple(min(end, greatest) for end in ends)
        right, left = (min(self.reach[side][0], least) for side in SIDES)
        body.require(right + left >= 0, "shape", "a member is empty")
        self.centre: Point = Fraction(right - left, 2), 0
        """Of the smallest member, which all others hold."""

    @property
    def is_single(self) -> bool:
        return all(low == high for low, high in (self.radius, *self.reach.values()))

    @cached_property
    def outline(self) -> list[Point]:
        """The corners of a polygon that holds every member."""
        return (
            around_circle(self.radius[1])
            .cut([at_most((side, 0), self.reach[side][1]) for side in SIDES])
            .vertices
        )


class _Member(NamedTuple):
    radius_squared: Number
    reach: dict[int, Number]

    def holds(self, point: Point) -> bool:
        between = all(side * point[0] <= reach for side, reach in self.reach.items())
        return between and dot(point, point) <= self.radius_squared


def _is_normal(error: Point, y: Point, side: int, *, on_the_circle: bool) -> bool:
    """Whether the error is a sum of the normals at y: of the cut on this side, if any, and of the circle."""
    if on_the_circle and y[1]:
        multiple = Fraction(error[1]) / y[1]
        rest = error[0] - multiple * y[0]
        return multiple >= 0 and (rest == 0 or side * rest > 0)
    if on_the_circle and (y[0] == 0 or side * y[0] < 0):
        return True  # the member is the one point y
    along = [side, y[0]] if on_the_circle else [side]
    return error[1] == 0 and (error[0] == 0 or any(error[0] * normal > 0 for normal in along))


class DiscInLoop:
    """A disc with its requests: the polygon `given`, or else the member in force less its headroom."""

    def __init__(self, members: DiscRanges, headroom: Number, given: Polyhedron | None) -> None:
        self.members, self.headroom, self.given = members, headroom, given
        self._largest = _Member(members.radius[1] ** 2, {side: members.reach[side][1] for side in SIDES})

    @property
    def _meaning(self) -> Hashable:
        members, given = self.members, self.given and tuple(self.given.corners)
        return members.radius, *members.reach.values(), self.headroom, given

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DiscInLoop) and self._meaning == other._meaning

    def __hash__(self) -> int:
        return hash(self._meaning)

    def shrunk(self, point: Point) -> Point:
        return add(point, scale(self.headroom, sub(self.members.centre, point)))

    @property
    def common_request(self) -> Point:
        """One that every member takes."""
        return self.given.vertices[0] if self.given else self.members.centre

    def holds(self, point: Point) -> bool:
        """Whether the largest member does."""
        return self._largest.holds(point)

    def takes(self, x: Point, member: _Member | None = None) -> bool:
        """Whether it is a request of this member; by default, of any."""
        if self.given:
            return x in self.given
        centre = self.members.centre
        if self.headroom == 1:
            return x == centre
        unshrunk = add(centre, scale(1 / Fraction(1 - self.headroom), sub(x, centre)))
        return (member or self._largest).holds(unshrunk)

    def doubt(self, x: Point, y: Point, error: Point) -> Number | None:
        """Zero if one member takes x and has y as its nearest point to y + error. None if none does.

        For one x and y, such errors form a convex set, as a repeated block needs: what two members have in
        common is a member, with the normals of both and the requests that they share.

        The nearest point may be irrational. y may then fall just short of a corner, or lie on the circle just
        beside the ray to z. The error is then the real one for a z that is moved a little, and the result is
        a bound on how far.
        """
        (least, greatest), square = self.members.radius, dot(y, y)
        cuts = [side for side, (low, high) in self.members.reach.items() if low <= side * y[0] <= high]
        for side in (0, *cuts):
            reach = self._largest.reach | ({side: side * y[0]} if side else {})
            for radius_squared in (greatest**2, square):
                member = _Member(radius_squared, reach)
                is_member = least**2 <= radius_squared <= greatest**2
                is_nearest = member.holds(y) and _is_normal(
                    error, y, side, on_the_circle=square == radius_squared
                )
                if is_member and is_nearest and self.takes(x, member):
                    return 0
            if side and y[1] and square < least**2:
                # The corner of the least circle lies between y and this point, and so do its normals.
                beyond = y[0], Fraction(least**2 - y[0] ** 2) / y[1]
                doubt, member = _DOUBT * least, _Member(least**2, reach)
                is_nearest = all(_is_normal(error, end, side, on_the_circle=True) for end in (y, beyond))
                if abs(beyond[1] - y[1]) <= doubt and is_nearest and self.takes(x, member):
                    return doubt
        if square:
            radial, doubt = scale(Fraction(dot(error, y)) / square, y), _DOUBT * greatest
            if 0 < dot(miss := sub(error, radial), miss) <= doubt**2 and self.doubt(x, y, radial) == 0:
                return doubt
        return None
