"""A disc between two cuts, for code that must go on where the nearest point is irrational."""

from collections.abc import Sequence
from functools import cached_property
from math import isqrt

from .._model.sets import Disc, DiscMember
from .roots import rational_root
from .vectors import Number, Vector, add, dot, rational, scale, sub, to_fraction, to_vector, towards

_CORNERS_A_QUARTER = 8
_SHOWN_DIGITS = 16


class Nearby(tuple[Number, ...]):
    """A rational point of the set that stands for an irrational one, less than two spacings away."""


def _root(square: Number, spacing: Number) -> tuple[Number, bool]:
    """The root and True if it is rational; else the multiple of the spacing below it."""
    if (root := rational_root(square)) is not None:
        return root, True
    return isqrt(int(square / spacing**2)) * spacing, False


def shown_spacing(disc: Disc) -> Number:
    """One for points that are only shown, or only steer."""
    return to_vector([disc.largest.radius or 1])[0] / 10**_SHOWN_DIGITS


def least_member(disc: Disc, points: Sequence[Vector], spacing: Number) -> DiscMember:
    """The least that holds the points, or as much of them as any does. An irrational radius is rounded up."""
    radius, is_exact = _root(max(dot(point, point) for point in points), spacing)
    needed = radius + (0 if is_exact else spacing), min(p for p, _ in points), max(p for p, _ in points)
    ranges = zip(map(to_fraction, needed), disc.ranges, strict=True)
    return DiscMember(*(min(max(value, low), high) for value, (low, high) in ranges))


def unshrunk(disc: Disc, headroom: Number, request: Vector) -> Vector:
    """The point that a member must hold to take this request."""
    centre = to_vector(disc.centre)
    return centre if headroom == 1 else towards(centre, request, 1 / rational(1 - headroom))


def _signed(size: Number, like: Number) -> Number:
    return size if like >= 0 else -size


class CutDisc:
    """The points within `radius` of (shift, 0) with low ≤ P − shift ≤ high."""

    def __init__(self, member: DiscMember, spacing: Number, shift: Number = 0) -> None:
        self._member, self._spacing, self._origin = member, spacing, (rational(shift), rational(0))
        self._radius, self._low, self._high = to_vector((member.radius, *member.p_range))

    @property
    def hull(self) -> "CutDisc":
        return self

    def shrunk(self, share: Number, centre: Vector) -> "CutDisc":
        """Each point moves this share of the way to a centre on the P axis."""
        kept = DiscMember(*((1 - share) * value for value in self._member))
        return CutDisc(kept, self._spacing, share * centre[0])

    def __contains__(self, point: Vector) -> bool:
        p, q = sub(point, self._origin)
        return bool(self._low <= p <= self._high and p * p + q * q <= self._radius**2)

    def _height(self, p: Number) -> tuple[Number, bool]:
        return _root(self._radius**2 - p * p, self._spacing)

    def nearest(self, target: Vector) -> Vector:
        """It is exact if it is rational, and else `Nearby`.

        That of the whole disc lies on the ray to the target. If it is cut off, the chord has the nearest.
        """
        z = p, q = sub(target, self._origin)
        square = dot(z, z)
        share = min(1, self._radius**2 / square) if square else rational(1)  # of the square, on the ray
        signed_square = share * p * abs(p)
        if signed_square >= self._high * abs(self._high) or signed_square <= self._low * abs(self._low):
            p = self._high if signed_square >= self._high * abs(self._high) else self._low
            size, is_exact = (abs(q), True) if p * p + q * q <= self._radius**2 else self._height(p)
            found = p, _signed(size, q)
        elif (root := _root(rational(share), self._spacing))[1]:
            found, is_exact = scale(root[0], z), True
        else:
            p, q = (_signed(_root(share * c * c, self._spacing)[0], c) for c in z)
            found, is_exact = (min(max(p, self._low), self._high), q), False
        found = add(found, self._origin)
        return found if is_exact else Nearby(found)

    def rational_nearest(self, target: Vector) -> Vector | None:
        """None where the nearest point is irrational."""
        return None if isinstance(found := self.nearest(target), Nearby) else found

    @cached_property
    def vertices(self) -> tuple[Vector, ...]:
        """Of a polygon inside: rational points of the circle, and the ends of the chords."""
        n = _CORNERS_A_QUARTER
        cosines = [rational(n * n - k * k, n * n + k * k) for k in range(n + 1)]
        places = {sign * self._radius * cosine for cosine in cosines for sign in (1, -1)}
        places = {p for p in places if self._low < p < self._high} | {self._low, self._high}
        upper = [(p, self._height(p)[0]) for p in places]
        return tuple(sorted({add((p, sign * q), self._origin) for p, q in upper for sign in (1, -1)}))

    @property
    def points(self) -> tuple[Vector, ...]:
        return self.vertices
