"""Heaters, without listing their 3ⁿ members: two Booleans a heater say whether it is locked on, or free.

It is enough to let y be an end of its member, whose neighbours are one free heater away. If x ≤ y, lock
on the free heaters that y uses; otherwise lock off those that it does not use. The smaller member still
holds y, and its hull holds x, so it makes the same step.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from ..._geometry.vectors import to_vector
from ..._model.sets import Heaters
from ..._model.trajectory import Step
from ..pieces import ConvexPiece
from ..terms import ZERO, Term, Terms, compare, either, every, implies, minus, negation, some, total, vector
from .encoding import PARAMETER, Parts, Pick, SetEncoding

_LOW, _HIGH = "low", "high"
"""The variables for the ends of the member in force."""


class HeatersEncoding(SetEncoding):
    disjoint_members = "the members with all heaters locked on and all locked off"

    def __init__(self, heaters: Heaters) -> None:
        self._powers = heaters.powers
        self._on, self._free = (vector(name, len(self._powers)) for name in ("on", "free"))
        self._lowest = -sum(self._powers, ZERO)
        self.hull = ConvexPiece.hull([(self._lowest,), (ZERO,)])
        self.hole_in_a_member = (-min(self._powers) / 2,)

    def _power_of(self, flags: Terms) -> Term:
        return total(either(flag, power, ZERO) for flag, power in zip(flags, self._powers, strict=True))

    def choices(self, z: Terms, y: Terms) -> Iterator[Pick]:
        member = [
            compare(total([_HIGH, self._power_of(self._on)]), "=", ZERO),
            compare(minus(_HIGH, _LOW), "=", self._power_of(self._free)),
            *(negation(every(both)) for both in zip(self._on, self._free, strict=True)),
        ]
        for end, inward in ((_HIGH, minus(_HIGH, z[0])), (_LOW, minus(z[0], _LOW))):
            all_locked = compare(_HIGH, "<=", _LOW)
            within_widest_gap = some([all_locked, compare(inward, "<=", max(self._powers) / 2)])
            within_each_gap = [
                implies(free, compare(inward, "<=", power / 2))
                for free, power in zip(self._free, self._powers, strict=True)
            ]
            yield Pick([end], within_widest_gap, every(member + within_each_gap))

    def member(self, step: Step) -> Parts:
        """Only its ends and their neighbours, which is enough just for a step to an end."""
        on, free = step.heaters or ((), ())
        high = -sum((self._powers[i] for i in on), ZERO)
        low = high - sum(self._powers[i] for i in free)
        if set(on) & set(free) or step.y[0] not in (low, high):
            return []
        gap = min((self._powers[i] for i in free), default=ZERO)
        return [[to_vector([point])] for point in (low, low + gap, high - gap, high)]

    def in_force(self, parameter: str = PARAMETER) -> Term:
        return every(compare(a, "<=", b) for a, b in ((self._lowest, _LOW), (_LOW, _HIGH), (_HIGH, ZERO)))

    def in_member_hull(self, point: Terms) -> Term:
        return every([compare(_LOW, "<=", point[0]), compare(point[0], "<=", _HIGH)])

    def with_member(self, step: Step, model: Mapping[str, Fraction]) -> Step:
        def chosen(flags: Terms) -> tuple[int, ...]:
            return tuple(i for i, flag in enumerate(flags) if model[str(flag)])

        return replace(step, heaters=(chosen(self._on), chosen(self._free)))
