"""Round invariant sets. Without a leak, a clamp or headroom, no polygon is invariant under a disc.

Why `ball` holds. If the request x lies in the convex member in force, the error is no farther from zero than
z is from x. A leak, and a clamp whose box holds zero, only shorten the error that is carried. A clamp on the
input that takes x to a point of the member takes z no farther from that point. So ‖e‖ never grows.

Why `discs` holds. The nearest point of a disc of radius r to z lies on the ray to z, so the error has the
norm ‖z‖ − r, or is zero. The next z is at most the carry times that, plus the largest request. That is convex
in r, so the least and the greatest radius decide. All of this stays true of half discs, as long as z stays on
their side.
"""

from collections.abc import Callable, Sequence

from .control import Name
from .devices import Device
from .discs import SIDES, root_above
from .fields import Field
from .limits import Limits
from .polygons import hull
from .polyhedra import Number, Point, Polyhedron, dot
from .problem import Problem
from .regions import Region
from .switching import Sets


def _square_around(radius: Number) -> Polyhedron:
    return hull((p * radius, q * radius) for p in SIDES for q in SIDES)


class RoundRegion(Region):
    """Only its outline is a polygon."""

    def __init__(self, field: Field, problem: Problem, outline: Polyhedron, *keys: str) -> None:
        super().__init__(field, problem, *keys)
        self.pieces, self.outlines, self.listed = [], [outline], None


class RoundInvariant:
    """Every error is an initial one, or has ‖e‖² ≤ `squared` and a P that is not against `side`."""

    regions: Sequence[RoundRegion]
    squared: Number
    side = 0

    def __init__(self, field: Field, problem: Problem) -> None:
        self._field, self._problem = field, problem
        self._initial = [corner for piece in problem.initial for corner in piece.vertices]
        holds_zero = all(low <= 0 <= high for low, high in problem.dynamics.intervals)
        field.require(holds_zero, "invariance", "a clamp does not hold zero")

    def keeps_to(self, limits: Limits) -> bool:
        def ends_by(end: Number, *, at_zero: bool) -> bool:
            return end >= 0 and (at_zero or end * end >= self.squared)

        in_box = all(
            ends_by(-low, at_zero=side > 0) and ends_by(high, at_zero=side < 0)
            for (low, high), side in zip(limits.box, (self.side, 0), strict=False)
        )
        initially = self._problem.initial_is_state or all(map(limits.admit, self._initial))
        return in_box and initially and (limits.squared is None or self.squared <= limits.squared)

    def require_minimal(self, homes: Callable[[Name], Sets]) -> None:
        """From no error, the first step can result in zero, and be followed by any request of its set."""
        problem = self._problem
        from_zero = not problem.initial_is_state and not any(map(any, self._initial))
        is_plain = from_zero and (problem.dynamics.state_is_error or not problem.dynamics.input_clamp)
        self._field.require(is_plain and self._is_filled(homes), "minimality", "first steps do not fill it")

    def _is_filled(self, homes: Callable[[Name], Sets]) -> bool:
        return self.squared == 0


def asks_within(device: Device, input_clamp: Sequence[Point]) -> bool:
    """Whether each member is convex and holds its requests, after the clamp too."""
    in_box = all(
        low <= c <= high
        for x in device.request_points
        for c, (low, high) in zip(x, input_clamp, strict=False)
    )
    if disc := device.disc:
        # Moving Q towards zero stays in a member, and so does moving P towards zero and the smallest one.
        if input_clamp and not in_box:
            (low, high), members = input_clamp[0], disc.members
            right, left = (min(members.reach[side][0], members.radius[0]) for side in SIDES)
            in_box = low <= right and -left <= high
        return in_box and all(map(disc.holds, device.own_requests or ()))
    spanned = hull(device.feasible.spanning)
    return in_box and device.feasible.is_continuous and all(x in spanned for x in device.own_requests or ())


class BallOfErrors(RoundInvariant):
    def __init__(self, field: Field, problem: Problem) -> None:
        super().__init__(field, problem)
        self.squared, devices = field["radius_squared"].number(), list(problem.sets.values())
        starts_within = not problem.initial_is_state and all(dot(e, e) <= self.squared for e in self._initial)
        field.require(starts_within, "start", "it does not hold the initial errors")
        never_changes = len(devices) == 1 and not devices[0].feasible.has_members
        is_served = all(asks_within(device, problem.dynamics.input_clamp) for device in devices)
        field.require(
            is_served and (problem.dynamics.state_is_error or never_changes),
            "invariance",
            "a request may lie outside the convex set in force",
        )
        outline = _square_around(root_above(self.squared))
        outline = outline if problem.dynamics.state_is_error else outline.plus(devices[0].requests)
        self.regions = [RoundRegion(field, problem, outline, "radius_squared")]
        field.require(len(set(self.regions[0].controls)) == len(devices), "modes", "it is not for all sets")


class DiscsOfInputs(RoundInvariant):
    def __init__(self, field: Field, problem: Problem) -> None:
        super().__init__(field.only("side", "regions"), problem)
        field.require(not problem.dynamics.state_is_error, "shape", "it is for persistent prediction")
        self.side, self.squared = field["side"].whole(-1, 1), 0
        self.regions = [
            RoundRegion(item, problem, _square_around(item["radius"].number()), "radius")
            for item in field["regions"].items()
        ]
        pairs = [
            (own.name, region.field["radius"].number()) for region in self.regions for own in region.controls
        ]
        self._radius = dict(pairs)
        field.require(
            len(pairs) == len(self._radius) == len(problem.sets), "modes", "every set needs one region"
        )
        for name in problem.sets:
            self._steps_in(name)

    def _members(self, name: Name) -> list[tuple[Number, Number]]:
        """The least and the greatest radius of the set's members, each with that of its requests."""
        device = self._problem.sets[name]
        if not any(map(any, (*device.feasible.spanning, *device.request_points))):
            return [(0, 0)]
        disc = device.disc
        if disc is None or disc.given:
            self._field.fail("invariance", f"set {name!r} is no disc that holds its requests")
        members = disc.members
        wanted = {side: (0 if side == -self.side else members.radius[1],) * 2 for side in SIDES}
        self._field.require(members.reach == wanted, "invariance", f"set {name!r} is cut in another way")
        shift = disc.headroom * max(members.centre[0], -members.centre[0])
        return [(radius, (1 - disc.headroom) * radius + shift) for radius in members.radius]

    def _steps_in(self, name: Name) -> None:
        problem, radius, members = self._problem, self._radius[name], self._members(name)
        carry = problem.dynamics.carry
        factor, room = (1, radius) if problem.initial_is_state else (carry, radius - members[-1][1])
        holds = all(factor**2 * dot(e, e) <= room**2 and self.side * e[0] >= 0 for e in self._initial)
        self._field.require(room >= 0 and holds, "start", f"a run in set {name!r} can start outside it")
        successors = problem.control.successors
        before = max(own for other, own in self._radius.items() if other == name or name in successors[other])
        for member, requests in members:
            error = max(before - member, 0)
            self._field.require(carry * error + requests <= radius, "invariance", f"set {name!r} leaves it")
            self.squared = max(self.squared, error**2)

    def _is_filled(self, homes: Callable[[Name], Sets]) -> bool:
        """Under headroom, the requests of a half disc have another centre."""
        is_shifted = self.side and any(own.disc and own.disc.headroom for own in self._problem.sets.values())
        only = self._problem.control.switching.only
        widest = {name: self._members(name)[-1][1] for name in self._radius}
        return not is_shifted and all(
            any(own == radius and homes(other) & only(name) for other, own in widest.items())
            for name, radius in self._radius.items()
        )
