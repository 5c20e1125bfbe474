"""Minkowski sums of devices: their pieces, their nearest points, and the shares that make up a setpoint.

A sum grows by one device at a time, and keeps what it was before each. So members share what they have in
common, and a setpoint is split by going back the same way. On a line, equal sums and intervals that meet are
merged on the way, and a long sum is kept as two lists that are never added up (meet in the middle).
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache, reduce
from itertools import chain, combinations, islice
from operator import itemgetter

from .._model.errors import InputError
from .._model.exact import Vertices
from .._model.sets import MOST_LISTED, Alternatives, Sum
from .intervals import ORIGIN, Stretches, merged, summed, widest_gap
from .nearest import ConvexHull, Halfspaces, distance_squared
from .vectors import Number, Vector, add, dot, sub, to_point, to_vector, zero

MOST_STRETCHES = 2**18
"""Sums of two intervals that are formed at once."""
_SUBSETS_TRIED = 256
"""Of devices that might change alone: every subset of eight devices, or every pair of twenty."""
_MEMBERS_KEPT, _SUMS_KEPT = 256, 8

Piece = tuple[Vector, ...]
"""The vertices of a polytope, in lexicographic order."""
Summand = Sequence[Piece]
"""The setpoints of one device, or of one alternative."""

TOO_MANY_SUMS = (
    f"sum: its devices make more than {MOST_STRETCHES:,} different sums on the way, which is the limit; "
    "round their setpoints to a common unit, such as 10 W, so that sums coincide"
)


def _piece(points: Sequence[Vector]) -> Piece:
    return tuple(points) if len(points) == 1 else ConvexHull(points).vertices


def stretches_of(summand: Summand) -> Stretches:
    return merged((piece[0][0], piece[-1][0]) for piece in summand)


class PartialSum(ABC):
    """Of some devices. `before` is that without the last of them, whose setpoints are the `summand`."""

    before: "PartialSum | None" = None
    summand: Summand = ()

    @abstractmethod
    def plus(self, summand: Summand, *, is_shared: bool = False) -> "PartialSum":
        """Raises `InputError` past a limit. A sum that `is_shared` by many members is worth more work."""

    @property
    def is_listed(self) -> bool:
        return True

    @property
    @abstractmethod
    def pieces(self) -> Sequence[Piece]:
        """If it is listed."""

    @abstractmethod
    def completions(self, total: Vector, piece: Piece, wish: Vector) -> Iterator[Vector]:
        """Points of the piece that one of this sum makes up to the total, with the nearest to the wish."""

    def shares(self, total: Vector, wishes: Sequence[Vector]) -> list[Vector] | None:
        """From the last device to the first, each takes what is nearest to its wish among what is left."""
        if self.before is None:
            return None if any(total) else []
        *earlier, wish = wishes
        options = (y for piece in self.summand for y in self.before.completions(total, piece, wish))
        share = min(options, key=lambda y: (distance_squared(y, wish), y), default=None)
        others = None if share is None else self.before.shares(sub(total, share), earlier)
        return None if share is None or others is None else [*others, share]


class LineSum(PartialSum):
    def __init__(self, longer: Stretches = ORIGIN, shorter: Stretches = ORIGIN) -> None:
        self._longer, self._shorter = sorted((longer, shorter), key=len, reverse=True)

    def plus(self, summand: Summand, *, is_shared: bool = False) -> "LineSum":
        own, room = stretches_of(summand), MOST_STRETCHES if is_shared else MOST_LISTED
        if self._shorter == ORIGIN and len(self._longer) <= min(room, MOST_STRETCHES // len(own)):
            result = LineSum(summed(self._longer, own))
        elif len(self._shorter) * len(own) <= MOST_STRETCHES:
            result = LineSum(self._longer, summed(self._shorter, own))
        else:
            raise InputError(TOO_MANY_SUMS)
        result.before, result.summand = self, summand
        return result

    @property
    def is_listed(self) -> bool:
        return self._shorter == ORIGIN and len(self._longer) <= MOST_LISTED

    @property
    def pieces(self) -> Sequence[Piece]:
        return [((low,),) if low == high else ((low,), (high,)) for low, high in self._longer]

    def around(self, value: Number) -> list[Number]:
        """The value if it is a setpoint. Else the next one below and the next one above, if there are any."""
        belows, aboves, longer, start = [], [], self._longer, itemgetter(0)
        for low, high in self._shorter:
            index = bisect_right(longer, value - low, key=start)
            if index:
                belows.append(longer[index - 1][1] + high)
                if belows[-1] >= value:
                    return [value]
            if index < len(longer):
                aboves.append(longer[index][0] + low)
        return [pick(found) for pick, found in ((max, belows), (min, aboves)) if found]

    def completions(self, total: Vector, piece: Piece, wish: Vector) -> Iterator[Vector]:
        (low,), (high,) = piece[0], piece[-1]
        shares = (total[0] - rest for rest in self.around(total[0] - min(max(wish[0], low), high)))
        return ((share,) for share in shares if low <= share <= high)


class SpaceSum(PartialSum):
    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._pieces = pieces

    def plus(self, summand: Summand, *, is_shared: bool = False) -> "SpaceSum":
        if len(self._pieces) * len(summand) > MOST_STRETCHES:
            raise InputError(TOO_MANY_SUMS)
        found = set()
        for one, other in ((one, other) for one in self._pieces for other in summand):
            sums = [add(a, b) for a in one for b in other]
            found.add(tuple(sums) if 1 in (len(one), len(other)) else _piece(sums))
            if len(found) > MOST_LISTED:
                raise InputError(TOO_MANY_SUMS)
        result = SpaceSum(sorted(found))
        result.before, result.summand = self, summand
        return result

    @property
    def pieces(self) -> Sequence[Piece]:
        return self._pieces

    @cached_property
    def _shapes(self) -> tuple[set[Vector], list[ConvexHull]]:
        points = {piece[0] for piece in self._pieces if len(piece) == 1}
        return points, [ConvexHull(piece) for piece in self._pieces if len(piece) > 1]

    def completions(self, total: Vector, piece: Piece, wish: Vector) -> Iterator[Vector]:
        (points, polytopes), rest = self._shapes, sub(total, piece[0])
        if len(piece) == 1:
            yield from piece if rest in points or any(rest in polytope for polytope in polytopes) else ()
            return
        own = ConvexHull(piece)
        yield from (share for point in points if (share := sub(total, point)) in own)
        for polytope in polytopes:
            mirrored = [(sub(zero(len(a)), a), b - dot(a, total)) for a, b in polytope.inequalities]
            normals, offsets = zip(*own.inequalities, *mirrored, strict=True)
            if (both := Halfspaces(normals, offsets)).vertices:
                yield both.nearest(wish)


def _nothing(dimension: int) -> PartialSum:
    return LineSum() if dimension == 1 else SpaceSum([(zero(dimension),)])


class Combination:
    """The devices of a sum, with one alternative of each `either`."""

    def __init__(self, whole: PartialSum, summands: Sequence[Summand], order: Sequence[int]) -> None:
        """The summands are in the order in which `whole` has added them, and `order` has their devices."""
        self._whole, self._summands, self._order = whole, summands, order
        self._dimension = len(summands[0][0][0])
        self._parts: dict[tuple[int, ...], PartialSum] = {(): _nothing(self._dimension)}

    @cached_property
    def _ends(self) -> tuple[list[Vector], list[Vector]]:
        """The lexicographically least setpoint of each device, and the greatest."""
        points = [[vertex for piece in summand for vertex in piece] for summand in self._summands]
        return list(map(min, points)), list(map(max, points))

    @cached_property
    def hull(self) -> ConvexHull:
        if self._dimension > 1:
            return ConvexHull([vertex for piece in self._whole.pieces for vertex in piece])
        return ConvexHull([reduce(add, ends) for ends in self._ends])

    @property
    def line(self) -> LineSum:
        assert isinstance(self._whole, LineSum)
        return self._whole

    def nearest(self, target: Vector) -> Vector:
        """On a line. Of two that are equally near, the one nearer to zero wins, and then the lower."""
        return (min(self.line.around(target[0]), key=lambda y: (abs(y - target[0]), abs(y))),)

    @cached_property
    def _hulls(self) -> list[list[ConvexHull]]:
        return [list(map(ConvexHull, summand)) for summand in self._summands]

    def allows(self, shares: Sequence[Vector]) -> bool:
        """Whether each device has its own."""
        pairs = zip(self._order, self._hulls, strict=True)
        is_complete = len(shares) == len(self._order)
        return is_complete and all(any(shares[index] in own for own in hulls) for index, hulls in pairs)

    def _part(self, places: tuple[int, ...]) -> PartialSum:
        if places not in self._parts:
            self._parts[places] = self._part(places[:-1]).plus(self._summands[places[-1]])
        return self._parts[places]

    def _fewest_changes(self, total: Vector, wishes: list[Vector]) -> list[Vector] | None:
        """Devices with a polytope are tried first, so one that modulates takes up a change before a relay."""
        places = sorted(range(len(wishes)), key=lambda place: max(map(len, self._summands[place])) == 1)
        subsets = chain.from_iterable(combinations(places, count) for count in range(len(wishes) + 1))
        missing, (lows, highs) = reduce(sub, wishes, total), self._ends
        falls, rises = (
            [sub(end, wish)[0] for end, wish in zip(own, wishes, strict=True)] for own in (lows, highs)
        )
        for changing in islice(subsets, _SUBSETS_TRIED):
            if not sum(falls[i] for i in changing) <= missing[0] <= sum(rises[i] for i in changing):
                continue  # most subsets cannot even reach that far along the first axis
            own = [wishes[place] for place in changing]
            if (shares := self._part(changing).shares(reduce(add, own, missing), own)) is not None:
                changed = dict(zip(changing, shares, strict=True))
                return [changed.get(place, wish) for place, wish in enumerate(wishes)]
        return self._whole.shares(total, wishes)

    def shares(self, setpoint: Vector, last: Sequence[Vector] = ()) -> tuple[Vector, ...] | None:
        """One for each device, as near to the last ones as may be, or else to zero. None for no setpoint."""
        wishes = []
        for device, hulls in zip(self._order, self._hulls, strict=True):
            before = last[device] if last else zero(self._dimension)
            wishes.append(min((distance_squared(y := hull.nearest(before), before), y) for hull in hulls)[1])
        shares = self._fewest_changes(setpoint, wishes)
        return tuple(share for _, share in sorted(zip(self._order, shares, strict=True))) if shares else None


class Combinations:
    """All members of a sum."""

    def __init__(self, feasible: Sum) -> None:
        self.devices: list[list[Summand]] = [
            [[_piece(list(map(to_vector, piece))) for piece in own.pieces] for own in alternatives]
            for alternatives in feasible.alternatives
        ]
        """For each, the setpoints of each alternative."""
        self._dimension, self._varying = feasible.dimension, feasible.varying
        self._fixed = [index for index in range(len(self.devices)) if index not in self._varying]
        if self._dimension == 1:  # what fills gaps comes first, so that the lists stay short
            self._fixed.sort(key=lambda index: widest_gap(stretches_of(self.devices[index][0])))
        self._known: dict[Alternatives, Combination] = {}

    def _of_the_fixed(self, *, is_shared: bool) -> PartialSum:
        whole = _nothing(self._dimension)
        for index in self._fixed:
            whole = whole.plus(self.devices[index][0], is_shared=is_shared)
            if not is_shared and not whole.is_listed:
                raise InputError(TOO_MANY_SUMS)
        return whole

    @cached_property
    def _shared(self) -> PartialSum:
        return self._of_the_fixed(is_shared=True)

    def member(self, either: Alternatives) -> Combination:
        if (found := self._known.get(either)) is None:
            chosen = [self.devices[index][which] for index, which in zip(self._varying, either, strict=True)]
            whole = reduce(lambda before, summand: before.plus(summand), chosen, self._shared)
            summands = [*(self.devices[index][0] for index in self._fixed), *chosen]
            if len(self._known) >= _MEMBERS_KEPT:
                self._known = {}
            found = self._known[either] = Combination(whole, summands, [*self._fixed, *self._varying])
        return found

    @cached_property
    def listing(self) -> dict[Alternatives, tuple[Vertices, ...]] | None:
        """The pieces of every member, unless they are more than `MOST_LISTED`, or were on the way."""
        try:
            members: dict[Alternatives, PartialSum] = {(): self._of_the_fixed(is_shared=False)}
            for index in self._varying:
                earlier, members, count = members, {}, 0
                for either, before in earlier.items():
                    for which, summand in enumerate(self.devices[index]):
                        whole = members[*either, which] = before.plus(summand)
                        if not whole.is_listed or (count := count + len(whole.pieces)) > MOST_LISTED:
                            return None
        except InputError:
            return None
        return {
            either: tuple(tuple(map(to_point, piece)) for piece in whole.pieces)
            for either, whole in members.items()
        }


combinations_of = lru_cache(maxsize=_SUMS_KEPT)(Combinations)
