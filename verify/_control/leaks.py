"""Keeps numbers short where error leaks, is clamped, or spreads over an image.

A leak lengthens the exact error at every step, and plain rounding could carry it past a bound that is
tight. So there are two ways, and both stay with a *real run*, one that the problem allows.

1. The request is nudged, as in shorten.py, so that the error falls on a grid. The state is then exactly
   that of a real run. The nudge is not set aside, since what is set aside would have to leak too.
2. Where requests are flat, as for a device that is off, nothing can be nudged. The real error is then kept
   in a tiny enclosure, which the leak shrinks, and a setpoint is taken that is allowed for all of it. The
   first step whose requests have room turns the enclosure into one exact state again.

If neither can be done, the error stays exact and long.

Both begin once a denominator has gained 1,024 bits. Enclosures need a leak and at most six dimensions. They
are not used in images, nor where flat requests can meet a polytope again and again (one interval excepted).
The error reported for an enclosure is its point nearest to zero, which keeps the bound, and every range that
holds zero.

Neither way asks how the setpoint is chosen. After a nudge the target is exactly that of a real run with the
same setpoints so far. And the targets that allow a setpoint are convex under every `choice`, so the corners
of an enclosure vouch for it. Only "floor" and "ceiling" have cells that lack an end, to which an error can
tend for ever. For those, the real value is kept strictly inside its enclosure, whose ends then do not count.

None of this is used under `rounding`, where numbers do not grow.
"""

from collections.abc import Callable
from functools import cached_property

from .._geometry.least_squares import fit, residual
from .._geometry.vectors import Number, Vector, add, centroid, sub
from .device import Device
from .enclosure import IntervalBox
from .sets import Member, Members
from .shorten import directions, nudged
from .state import ControllerState

_SPARE_BITS = 1024  # what a denominator may gain over the input's; until then the run is the definition's
_ENCLOSURE_BITS = 400  # far finer than a nudge, so that a nudge has room for any point of an enclosure
_MOST_ENCLOSED_AXES = 6  # each step visits the corners of the enclosure


def _is_long(vector: Vector, known: Number) -> bool:
    return bool(max([c.denominator.bit_length() for c in vector]) > known.bit_length() + _SPARE_BITS)


def _is_short_across(error: Vector, edges: list[Vector], known: Number) -> bool:
    """Whether the part that no nudge along these edges can change is short."""
    return not _is_long(residual(error, edges, fit(edges, error)), known)


class Leaks:
    """It remembers nothing of the run."""

    def __init__(self, device: Device, *, in_image: bool) -> None:
        self._device, self._rules = device, device.rules
        self._in_image = in_image

    def shortened(
        self, state: ControllerState, fed: Vector, request: Vector, member: Member
    ) -> tuple[Vector, IntervalBox | None]:
        """The error to add to the request in place of `fed`, and if it is not exact, the possible targets."""
        known, rules = state.denominator, self._rules
        if not state.enclosure and not _is_long(fed, known):
            return fed, None
        order = known << _ENCLOSURE_BITS
        if not state.guaranteed:  # there is nothing to lose
            return IntervalBox(fed, fed).rounded(order).least, None
        enclosure = IntervalBox(fed, fed)
        if state.enclosure:
            enclosure = self._clamped(state.enclosure.through(rules.leak), rules.clamp_error)
        advertiser = self._device.advertiser(state.previous, member)
        if advertiser and (short := self._by_nudging(enclosure, request, advertiser, known)):
            return short, None
        if not state.enclosure and not self._can_enclose:
            return fed, None
        if _is_long((*enclosure.low, *enclosure.high), known):
            enclosure = enclosure.rounded(order)
        totals = enclosure.through(lambda error: add(error, request))
        return enclosure.least, self._clamped(totals, rules.clamp_input)

    def _clamped(self, box: IntervalBox, clamp: Callable[[Vector], Vector]) -> IntervalBox:
        """A limit inside the box could put the real value on an end. Left uncut, it holds that inside."""
        image = box.through(clamp)
        return box if self._rules.chooser.has_open_cells and not image.is_point else image

    def _by_nudging(
        self, errors: IntervalBox, request: Vector, advertiser: Member, known: Number
    ) -> Vector | None:
        """A short error that gives, with this request, what each of `errors` gives with an allowed one."""
        error, edges = errors.least, directions(advertiser)
        is_flat = len(edges) < len(error)
        if is_flat and not (errors.is_point and _is_short_across(error, edges, known)):
            return None
        short = nudged(error, request, advertiser)
        total = add(short, request)
        return short if all(sub(total, corner) in advertiser.requests for corner in errors.corners) else None

    @cached_property
    def _can_enclose(self) -> bool:
        few_corners = self._device.problem.dimension <= _MOST_ENCLOSED_AXES
        shrinks = self._rules.leaks and not self._in_image
        return few_corners and shrinks and all(map(self._keeps_enclosures_small, self._device.sets.values()))

    def _keeps_enclosures_small(self, members: Members) -> bool:
        """A projection on a polytope may widen one, so a nudge must come before the next projection."""
        dimension = self._device.problem.dimension
        if members.finite or (members.convex and dimension == 1):
            return True

        def has_room(member: Member) -> bool:
            return len(directions(member)) == dimension

        if not members.convex:  # the nudge must come first, or the enclosure might meet two parts
            return all(map(has_room, [members.widest, *members.narrowest])) and not self._rules.requests_lag
        telling = [members.widest, *members.narrowest]
        return all(has_room(member) or len(member.shape.hull.points) == 1 for member in telling)

    def choose(
        self, member: Member, targets: IntervalBox, last: Vector | None, *, is_convex: bool
    ) -> tuple[Vector, tuple[int, ...], IntervalBox] | None:
        """A setpoint for these targets, its heaters and the possible errors. None if they straddle a tie."""
        chooser, corners = self._rules.chooser, targets.corners
        if chooser.has_open_cells:
            y = chooser.throughout(member, targets.low, targets.high)
            return None if y is None else (y, (), targets.less(y))
        for y, running in dict.fromkeys(chooser.choose(member, corner, last) for corner in corners):
            if all(chooser.allows(member, y, corner, last) for corner in corners):
                return y, running, targets.less(y)
        if not is_convex:
            return None
        centre = centroid(targets)
        y, running = member.implement(centre)
        if len(centre) == 1:  # on a line, the error never falls as the target rises
            return y, running, targets.through(lambda z: sub(z, member.shape.nearest(z)))
        # On a convex set, two errors are no further apart in the metric than their targets.
        reach = (self._rules.metric.distortion * max(sub(targets.high, centre)),) * len(centre)
        return y, running, IntervalBox(sub(centre, reach), add(centre, reach)).less(y)
