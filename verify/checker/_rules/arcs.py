"""Shows that all steps on a disc from a polygon of states keep to some inequalities.

No finite list of moves is tight enough, since a slow leak multiplies each step's slack by a hundred. So the
steps are split into *bundles*, and a bundle is halved until one bound on it shows each inequality.

Why the first bundles hold every real step. y is the point of its member that lies farthest along e. If e is
zero, it is in the first bundle. If e is level and y is on that side's cut, it is in a `_CutBundle`.
Otherwise y is on the circle and on e's side of the P axis: y = r·v, with the member's radius r and a unit
vector v. Either e points along v, or y is on a cut and e lies between v and that cut's normal. Those are the
`_ArcBundle`s. Halves cover their whole, as they split one range of the values that define it.

Why a bundle's bound holds. Its y lie in a polygon, and its e in the cone of two edges. The radius and the
cuts of the member are at most affine functions of y. So for any b and μ ≥ 0, every point x of the member has
b·x ≤ ‖b − μ·side‖·radius + μ·cut, which is affine in y; and b·x ≤ b·y if b is a normal at all its corners.
For any n, n·e = n·z − n·y is at most an affine function of y too, since z is a point of the source, or such a
point plus x. If λ ≥ 0 has λ·n·e ≥ a·e on both edges, then a·e + b·x is at most an affine function of y, and
the polygon's corners decide. Floats only choose n and the halves.

Why clamps hold. Take a term a·clamp(v) of one axis. Where v is beyond the end at which the term is least, it
is that least value. Elsewhere it is at most a·v, and at most its greatest value. So for each choice of the
axes on which it is least, one bound that takes either of the two on every other axis must hold, or a weighted
mean of such bounds.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import NamedTuple

from .discs import SIDES, DiscInLoop, DiscRanges, on_circle, root_above
from .dynamics import Dynamics, Interval
from .fields import Invalid
from .polygons import hull, spanned
from .polyhedra import (
    Number,
    Point,
    Polyhedron,
    Ray,
    Row,
    at_most,
    centre,
    dot,
    integers,
    over_one_denominator,
    point_of,
    scale,
)

MAX_BUNDLES = 2**16
_MOST_HALVINGS, _MOST_LEAD, _FARTHEST_LEAD = 80, 3, 8
_ONE = 2**40
"""Norms and slopes are whole multiples of its inverse."""
_NORMAL_BITS = 20
_WORTHWHILE = 0.95
"""A halving must leave less than this share of an excess. Otherwise the ranges take turns."""

_Vector = tuple[int, int]
_Form = tuple[Point, Number]
"""A vector and a constant: an affine function."""


def _norm_above(p: int, q: int) -> int:
    square = p * p + q * q
    return math.isqrt(square - 1) + 1 if square else 0


def _through_clamp(a: Point, box: Sequence[Interval], least: Sequence[bool]) -> list[_Form]:
    """Bounds on a·clamp(v), as functions of v, where its terms are least on just these axes."""
    if not box:
        return [(a, 0)]
    options = []
    for weight, ends, is_least in zip(a, box, least, strict=True):
        low, high = sorted(scale(weight, ends))
        options.append([(0, low)] if is_least else [(weight, 0), (0, high)])
    return list(dict.fromkeys(((p, q), c + d) for (p, c), (q, d) in product(*options)))


def _cases(box: Sequence[Interval]) -> Iterable[Sequence[bool]]:
    return product((False, True), repeat=len(box))


class _Support(NamedTuple):
    """n·z is at most constant + `by_request`·x, both over a denominator that the holder knows."""

    constant: int
    by_request: _Vector
    norm: int
    """Of `by_request`, rounded up, in units of 1/_ONE."""


class _Normal(NamedTuple):
    vector: _Vector
    cases: list[list[_Support]]
    """In one of the cases, all of its bounds hold."""
    denominator: int


class _Source:
    """A polygon that holds z or, if the request is `added`, the error that is carried into the step."""

    def __init__(self, polygon: Polyhedron, unit: Number, *, added: bool, clamp: Sequence[Interval]) -> None:
        self.added, self._clamp, self.unit = added, clamp if added else (), unit
        self.is_clamped = bool(self._clamp)
        self._ring = ring = spanned(polygon.corners).corners  # no three on a line
        self._floats = [self.in_floats(point_of(corner)) for corner in ring]
        self._float_clamp = [self.in_floats(ends) for ends in self._clamp]
        edges = zip(ring, ring[1:] + ring[:1], strict=True)
        normals = (_direction(b[2] * a[0] - a[2] * b[0], a[1] * b[0] - b[1] * a[0]) for a, b in edges)
        self._angles, self._starts = zip(*sorted((angle, i) for i, angle in enumerate(normals)), strict=True)
        self.normal = cache(self._normal)

    def in_floats(self, point: Point) -> tuple[float, ...]:
        far = Fraction(_ONE**2)
        return tuple(float(min(max(Fraction(c) / self.unit, -far), far)) for c in point)

    def _guess(self, angle: float) -> int:
        return int(self._starts[bisect(self._angles, angle) % len(self._ring)])

    def _reach(self, p: int, q: int) -> Fraction:
        """The greatest product with a corner. On a convex ring, one that no neighbour beats has it."""
        ring = self._ring

        def beats(one: Ray, other: Ray) -> bool:
            return (p * one[1] + q * one[2]) * other[0] > (p * other[1] + q * other[2]) * one[0]

        index = self._guess(_direction(p, q))
        for step in (1, -1):
            while beats(ring[(index + step) % len(ring)], ring[index]):
                index = (index + step) % len(ring)
        return Fraction(p * ring[index][1] + q * ring[index][2], ring[index][0])

    def _normal(self, vector: _Vector) -> _Normal:
        forms = [_through_clamp(vector, self._clamp, least) for least in _cases(self._clamp)]
        cases = [[(int(p), int(q), self._reach(int(p), int(q)) + c) for (p, q), c in own] for own in forms]
        common = math.lcm(*(value.denominator for own in cases for *_, value in own))
        supports = [
            [_Support(int(value * common), (p, q), _norm_above(p * _ONE, q * _ONE)) for p, q, value in own]
            for own in cases
        ]
        return _Normal(vector, supports, common)

    def exit_normal(self, start: Sequence[float], along: _Vector, requests: "_FloatRequests") -> _Normal:
        """Roughly, the normal where a ray leaves the set of all z. If it misses, one that shows so."""
        angle = ahead = _direction(*along)
        u, v, turn = math.cos(ahead), math.sin(ahead), math.pi / 2
        for _ in range(_NORMAL_BITS):
            p, q = self._floats[self._guess(math.remainder(angle, math.tau))]
            if self.added:
                more_p, more_q = requests.farthest(angle)
                p, q = p + more_p, q + more_q
            if self._float_clamp:
                p, q = (
                    min(max(c, low), high) for c, (low, high) in zip((p, q), self._float_clamp, strict=True)
                )
            turn /= 2
            angle += turn if u * (q - start[1]) < v * (p - start[0]) else -turn
        size = 4 << _NORMAL_BITS
        return self._normal((round(math.cos(angle) * size), round(math.sin(angle) * size)))


def _direction(p: int, q: int) -> float:
    size = max(abs(p), abs(q), 1)
    return math.atan2(q / size, p / size)


class _FloatRequests(NamedTuple):
    """Those of one member, about the point `shift`."""

    radius: float
    right: float
    left: float
    shift: float

    def farthest(self, angle: float) -> tuple[float, float]:
        p = max(min(self.radius * math.cos(angle), self.right), -self.left)
        return p + self.shift, math.copysign(math.sqrt(max(self.radius**2 - p * p, 0)), math.sin(angle))


class _Bundle(ABC):
    """Steps that are defined by some `ranges` of values, and all that a bound needs to know of them."""

    side: int
    """Of the cut that y lies on, if it is known to."""
    ranges: tuple[Point, ...]

    @abstractmethod
    def within(self, ranges: tuple[Point, ...]) -> "_Bundle": ...

    @abstractmethod
    def outline(self, members: DiscRanges) -> list[tuple[Point, Number]]:
        """The corners of a polygon around y, each with the value of an affine bound on the radius."""

    @abstractmethod
    def edges(self) -> list[Point] | None:
        """Of a cone around e. None if there is no such step."""

    def normals(self) -> list[Point]:
        """The edges of a cone, anticlockwise, along all of which y is farthest in its member. Or none."""
        return []

    def halves(self, index: int) -> list["_Bundle"]:
        low, high = self.ranges[index]
        middle, before, after = Fraction(low + high, 2), self.ranges[:index], self.ranges[index + 1 :]
        return [self.within((*before, half, *after)) for half in ((low, middle), (middle, high))]


def _between_cuts(polygon: Polyhedron, members: DiscRanges, side: int) -> Polyhedron:
    rows = [at_most((own, 0), members.reach[own][1]) for own in SIDES]
    return polygon.cut([*rows, at_most((-side, 0), -members.reach[side][0])] if side else rows)


_unit_at = lru_cache(maxsize=2**12)(on_circle)


class _ArcBundle(_Bundle):
    """Its ranges are of the turn of v, of the radius and, at a corner, of the turn of e.

    Turns run from 0 to 2, and each range lies in one quadrant. With the `sign` −1 they are mirrored in the P
    axis.
    """

    def __init__(self, sign: int, side: int, ranges: tuple[Point, ...]) -> None:
        self._sign, self.side, self.ranges = sign, side, ranges

    def within(self, ranges: tuple[Point, ...]) -> _Bundle:
        return _ArcBundle(self._sign, self.side, ranges)

    def _unit(self, turn: Number) -> Point:
        p, q = _unit_at(turn)
        return p, self._sign * q

    def outline(self, members: DiscRanges) -> list[tuple[Point, Number]]:
        """It lies between a chord of the least circle and a tangent of the greatest."""
        (low, high), (least, greatest) = self.ranges[:2]
        ends, middle = (self._unit(low), self._unit(high)), self._unit(Fraction(low + high, 2))
        corners = [scale(size, v) for v in ends for size in (least, Fraction(greatest) / dot(v, middle))]
        polygon = _between_cuts(hull(corners), members, self.side)
        if least == greatest:
            return [(y, greatest) for y in polygon.vertices]
        # This is 1 at both ends of the unit arc, and more between them.
        chord = scale(2 / Fraction(1 + dot(*ends)), centre(ends))
        return [(y, dot(chord, y)) for y in polygon.vertices]

    def normals(self) -> list[Point]:
        low, high = self.ranges[0]
        turns = {1: (0, low), 0: (0, 0), -1: (high, 2)}[self.side]
        return list(map(self._unit, turns[:: self._sign])) if turns[0] < turns[1] else []

    def edges(self) -> list[Point] | None:
        of_v = self.ranges[0]
        low, high = self.ranges[2] if self.side else of_v
        low, high = (low, min(high, of_v[1])) if self.side > 0 else (max(low, of_v[0]), high)
        return [self._unit(low), self._unit(high)] if low <= high else None


class _CutBundle(_Bundle):
    """Its ranges are of Q, and of how far out the cut lies. The side 0 stands for all steps without error."""

    def __init__(self, side: int, ranges: tuple[Point, ...]) -> None:
        self.side, self.ranges = side, ranges

    def within(self, ranges: tuple[Point, ...]) -> _Bundle:
        return _CutBundle(self.side, ranges)

    def outline(self, members: DiscRanges) -> list[tuple[Point, Number]]:
        radius = members.radius[1]
        if not self.side:  # nothing depends on y
            return [(members.centre, radius)]
        corners = [(self.side * reach, q) for q, reach in product(*self.ranges)]
        middle = centre(corners)
        tangent = at_most(middle, radius * root_above(dot(middle, middle)))
        return [(y, radius) for y in hull(corners).cut([tangent]).vertices]

    def edges(self) -> list[Point]:
        return [(self.side, 0)] if self.side else []


def _first_bundles(members: DiscRanges) -> Iterator[_Bundle]:
    """A cut that is never inside the largest circle has no steps of its own."""
    radius, quadrants = members.radius[1], [(0, 1), (1, 2)]
    sides = [side for side in SIDES if members.reach[side][0] < radius]
    yield _CutBundle(0, ())
    yield from (_CutBundle(side, ((-radius, radius), members.reach[side])) for side in sides)
    for sign, of_v in product((1, -1), quadrants):
        yield _ArcBundle(sign, 0, (of_v, members.radius))
        yield from (
            _ArcBundle(sign, side, (of_v, members.radius, own)) for side in sides for own in quadrants
        )


class _Inequality(NamedTuple):
    """by_error·e + by_request·x ≤ bound."""

    by_error: _Vector
    by_request: _Vector
    bound: int
    norm: int
    """Of `by_request`, rounded up, in units of 1/_ONE."""
    length: int
    """Of the whole, by which excesses are compared."""

    @classmethod
    def of(cls, by_error: Point, by_request: Point, bound: Number, length: Number) -> "_Inequality":
        a, b, c, d, whole_bound, whole_length = integers((*by_error, *by_request, bound, length))
        return cls((a, b), (c, d), whole_bound, _norm_above(c * _ONE, d * _ONE), whole_length)

    def mixed(self, weight: int, other: "_Inequality", other_weight: int) -> "_Inequality":
        both = ((*own.by_error, *own.by_request, own.bound, own.length) for own in (self, other))
        a, b, c, d, bound, length = (
            weight * one + other_weight * two for one, two in zip(*both, strict=True)
        )
        return _Inequality.of((a, b), (c, d), bound, length)


Goal = tuple[_Inequality, ...]
"""It is met on a bundle if one of these holds there."""


class _Bounds:
    """What is known of a bundle's steps, at each corner of its polygon, over one denominator."""

    def __init__(self, bundle: _Bundle, disc: DiscInLoop, source: _Source) -> None:
        self.bundle, self._source, members = bundle, source, disc.members
        edges = bundle.edges()
        outline = [] if edges is None else bundle.outline(members)
        self.is_empty = not outline
        if self.is_empty:
            return
        self._edges = [(p, q) for p, q in map(integers, edges or ())]
        kept, shift = 1 - disc.headroom, disc.headroom * members.centre[0]

        def values(y: Point, radius: Number) -> Point:
            cuts = (side * y[0] if side == bundle.side else members.reach[side][1] for side in SIDES)
            return *y, kept * y[0], kept * y[1], kept * radius, *(kept * cut for cut in cuts), shift

        corners, self._denominator = over_one_denominator([values(*corner) for corner in outline])
        self._p, self._q, *self._shrunk, self._radius, right, left, shifts = zip(*corners, strict=True)
        self._own_normals = [integers(edge) for edge in bundle.normals()]
        self._cuts, self._shift = {1: right, -1: left}, shifts[0]
        self._tangents = [self._tangent(side) for side in SIDES if sum(self._cuts[side]) < sum(self._radius)]
        self._exits: dict[_Vector, tuple[_Normal, list[int]]] = {}

    def _tangent(self, side: int) -> tuple[int, int, int]:
        """Near the corners of this cut, the circle has the normals (side·slope, ±1). Also their norm."""
        cut, radius = sum(self._cuts[side]), sum(self._radius)
        slope = cut * _ONE**2 // max(math.isqrt(max(radius**2 - cut**2, 0) * _ONE**2), radius, 1)
        return side, slope, _norm_above(slope, _ONE)

    def _requests(self, vector: _Vector, norm: int) -> list[int]:
        """Bounds on vector·x, times _ONE."""
        p, q = vector
        constant = p * self._shift * _ONE
        if self._own_normals:
            (a, b), (c, d) = self._own_normals
            if a * q >= b * p and p * d >= q * c:
                return [(p * y_p + q * y_q) * _ONE + constant for y_p, y_q in zip(*self._shrunk, strict=True)]
        for side, slope, length in self._tangents:
            if (by_cut := side * p * _ONE - slope * abs(q)) > 0:
                by_radius, both = length * abs(q), zip(self._radius, self._cuts[side], strict=True)
                return [by_radius * radius + by_cut * cut + constant for radius, cut in both]
        return [norm * radius + constant for radius in self._radius]

    def _depths(self, normal: _Normal) -> list[int]:
        """Bounds on n·e, times _ONE and the normal's denominator."""
        (p, q), cases, common = normal

        def reaches(support: _Support) -> list[int]:
            constant = support.constant * self._denominator * _ONE
            if not self._source.added:
                return [constant] * len(self._p)
            return [constant + common * c for c in self._requests(support.by_request, support.norm)]

        of_z = map(max, zip(*[min(map(reaches, own), key=max) for own in cases], strict=True))
        return [
            c - (p * y_p + q * y_q) * common * _ONE
            for c, y_p, y_q in zip(of_z, self._p, self._q, strict=True)
        ]

    @cached_property
    def _middle(self) -> tuple[float, ...]:
        columns = self._p, self._q, self._radius, *self._cuts.values(), [self._shift] * len(self._p)
        return self._source.in_floats(tuple(Fraction(sum(c), len(c) * self._denominator) for c in columns))

    def _normals(self, by_error: _Vector) -> Iterator[tuple[_Normal, list[int]]]:
        """The best is the inequality's own, or the one at which an edge of the cone leaves the source."""
        own = self._source.normal(by_error)
        yield own, self._depths(own)
        for edge in self._edges:
            if edge not in self._exits:
                found = self._source.exit_normal(self._middle[:2], edge, _FloatRequests(*self._middle[2:]))
                self._exits[edge] = found, self._depths(found)
            yield self._exits[edge]
            if self._source.is_clamped:  # the bounds under a clamp may not show what floats see
                yield (straight := self._source.normal(edge)), self._depths(straight)

    def _multiplier(self, by_error: _Vector, normal: _Vector) -> tuple[int, int] | None:
        """The least λ, as a numerator and a denominator."""
        pairs = [(by_error[0] * p + by_error[1] * q, normal[0] * p + normal[1] * q) for p, q in self._edges]
        above, below = 0, 1
        for wanted, given in pairs:
            if given > 0 and wanted * below > above * given:
                above, below = wanted, given
        return (above, below) if all(above * given >= below * wanted for wanted, given in pairs) else None

    def _with_mixes(self, goal: Goal) -> Iterator[_Inequality]:
        """Where one bound rises along e and another falls, a level mix of the two may be below both."""
        yield from goal
        for p, q in self._edges[:1] if len(goal) > 1 else ():
            slopes = [(own.by_error[0] * p + own.by_error[1] * q, own) for own in goal]
            for (rise, one), (fall, other) in product(slopes, repeat=2):
                if rise > 0 > fall:
                    yield one.mixed(-fall, other, rise)

    def excess(self, goal: Goal) -> float | None:
        """None if the goal is met. Otherwise, roughly by how much it is missed."""
        least = math.inf
        for by_error, by_request, bound, norm, length in self._with_mixes(goal) if not self.is_empty else ():
            allowed = bound * self._denominator * _ONE
            rest = [c - allowed for c in self._requests(by_request, norm)]
            for normal, depths in self._normals(by_error):
                p, q = normal.vector
                if max(depths) < 0 and self._edges and all(p * u + q * v >= 0 for u, v in self._edges):
                    self.is_empty = True
                    return None
                if multiplier := self._multiplier(by_error, normal.vector):
                    above, below = multiplier[0], multiplier[1] * normal.denominator
                    greatest = max([above * depth + below * c for depth, c in zip(depths, rest, strict=True)])
                    if greatest <= 0:
                        return None
                    size = below * length * self._denominator * _ONE
                    least = min(least, min(greatest, size * _ONE) / size)
        return None if self.is_empty else min(least, 2 * _ONE)

    @property
    def setpoint(self) -> Point:
        return Fraction(self._p[0], self._denominator), Fraction(self._q[0], self._denominator)


def _goals(dynamics: Dynamics, disc: DiscInLoop, states: Sequence[Row], errors: Sequence[Row]) -> list[Goal]:
    """Rows for the next state and for the error, as goals for e and x."""
    unit, goals = disc.members.radius[1] or 1, list[Goal]()
    for bound, *inward in states if dynamics.state_is_error else errors:
        length = unit * max(1, *map(abs, inward))
        goals.append((_Inequality.of(scale(-1, tuple(inward)), (0, 0), bound, length),))
    cases = list(product(_cases(dynamics.input_clamp), _cases(dynamics.error_clamp)))
    for (bound, *inward), (of_input, of_error) in product(() if dynamics.state_is_error else states, cases):
        goal, length = [], unit * max(1, *map(abs, inward))
        for by_sum, first in _through_clamp(scale(-1, tuple(inward)), dynamics.input_clamp, of_input):
            by_request = (0, 0) if disc.given else by_sum
            fixed = max(dot(by_sum, x) for x in disc.given.vertices) if disc.given else 0
            for by_carried, second in _through_clamp(by_sum, dynamics.error_clamp, of_error):
                by_error = scale(dynamics.carry, by_carried)
                goal.append(_Inequality.of(by_error, by_request, bound - first - second - fixed, length))
        goals.append(tuple(goal))
    return list(dict.fromkeys(goals))


def _sources(dynamics: Dynamics, disc: DiscInLoop, states: Polyhedron) -> Iterator[_Source]:
    added = dynamics.state_is_error and not disc.given
    if not dynamics.state_is_error:
        parts = [states]
    elif disc.given:
        parts = dynamics.carried(states, disc.given)
    else:
        parts = dynamics._replace(input_clamp=()).carried(states, hull([(0, 0)]))
    unit = disc.members.radius[1] or max(max(c, -c) for y in states.vertices for c in y) or 1
    return (_Source(part, unit, added=added, clamp=dynamics.input_clamp) for part in parts)


class _Open(NamedTuple):
    bounds: _Bounds
    goals: Sequence[Goal]
    halvings: tuple[int, ...]
    """Of each of the bundle's ranges."""


def _halved(
    job: _Open, worst: Goal, excess: float, disc: DiscInLoop, source: _Source, most: int
) -> list[_Open]:
    """In that one of its first so many ranges which does most for the worst goal. The worse half is last."""
    bundle, options = job.bounds.bundle, []
    wide = [index for index, (low, high) in enumerate(bundle.ranges[:most]) if low < high]
    fewest = min((job.halvings[index] for index in wide), default=0)
    for index in wide:
        halves = [_Bounds(half, disc, source) for half in bundle.halves(index)]
        left = {half: half.excess(worst) or 0 for half in halves}
        # To shed a half helps only for so long, as the other may be as bad as the whole.
        is_ahead = job.halvings[index] >= fewest + _MOST_LEAD
        remaining = max(left.values()) if is_ahead else sum(left.values()) / 2
        # And where an excess passes through zero, one range could go on gaining a share of next to nothing.
        may_gain = excess and job.halvings[index] < fewest + _FARTHEST_LEAD
        share = min(remaining / excess, _WORTHWHILE) if may_gain else _WORTHWHILE
        options.append((share, job.halvings[index], index, sorted(halves, key=left.__getitem__)))
    if not options or sum(job.halvings) >= _MOST_HALVINGS:
        return []
    *_, index, halves = min(options)
    halvings = tuple(count + (place == index) for place, count in enumerate(job.halvings))
    return [_Open(half, job.goals, halvings) for half in halves]


@lru_cache(maxsize=64)  # an answer checks one invariant set again with each better run
def escape(
    dynamics: Dynamics,
    disc: DiscInLoop,
    source: tuple[Ray, ...],
    states: tuple[Row, ...],
    errors: tuple[Row, ...],
) -> Point | None:
    """None if every step from the source's hull keeps to the rows. Else a setpoint near one that may not."""
    goals, count = _goals(dynamics, disc, states, errors), 0
    # The direction of e at a corner matters only for the side of a clamp that it falls on.
    most_ranges = 3 if dynamics.intervals else 2
    for part in _sources(dynamics, disc, spanned(source)):
        firsts = _first_bundles(disc.members)
        stack = [_Open(_Bounds(bundle, disc, part), goals, (0,) * len(bundle.ranges)) for bundle in firsts]
        while stack:
            job, count = stack.pop(), count + 1
            if count > MAX_BUNDLES:
                raise Invalid("limit", "invariant", f"a disc needs over {MAX_BUNDLES} bundles of steps")
            missed = [(excess, goal) for goal in job.goals if (excess := job.bounds.excess(goal)) is not None]
            if missed and not job.bounds.is_empty:
                excess, worst = max(missed)
                halves = _halved(
                    job._replace(goals=[goal for _, goal in missed]), worst, excess, disc, part, most_ranges
                )
                if not halves:
                    return job.bounds.setpoint
                stack += halves
    return None
