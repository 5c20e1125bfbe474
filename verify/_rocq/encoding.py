"""The outer formulas of Encoding.v, under the same names and in the same shape."""

from collections.abc import Callable, Sequence
from functools import cache, partial

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Number, Vector, add, centroid, dot, rational, scale, sub, zero
from .formulas import (
    AFTER,
    BEFORE,
    CARRIED,
    CONDITIONS,
    ERROR,
    HELD,
    INPUT,
    PART,
    REQUEST,
    REQUEST_WEIGHT,
    SEEN,
    SET,
    SETPOINT,
    SETPOINT_WEIGHT,
    Conjunction,
    Consequence,
    Digest,
    Form,
    Formula,
    IsWhole,
    Path,
    Priority,
    at_most,
    below,
    both,
    branch,
    either,
    equal,
    form,
    share,
    some,
    total,
    truth,
    var,
    weighted,
    within,
)
from .loop import Corners, HeaterPowers, Parts, StatedDevice, StatedLoop, Thresholds, Triangles

_HALF = rational(1, 2)


def in_hull(weight: int, corners: Corners, amount: Form, point: int, offset: Vector = ()) -> Conjunction:
    count, offset = len(corners), offset or zero(len(corners[0]))

    def coordinate(i: int) -> Formula:
        return equal(var(point, i), weighted(weight, (corner[i] for corner in corners)) + offset[i])

    signs = Conjunction(count, lambda k: at_most(0, var(weight, k)))
    return both(
        both(signs, equal(weighted(weight, [1] * count), amount)), Conjunction(len(offset), coordinate)
    )


def _by_facets(weight: int, corners: Corners, point: int, offset: Vector = ()) -> Conjunction:
    """A hull whose weights nothing else speaks of. The search then needs only its facets."""
    offset = offset or zero(len(corners[0]))

    def side(path: Path, factor: Number) -> tuple[Path, Number]:
        return (*path, int(factor < 0)), abs(factor)

    @cache
    def digest() -> Digest:
        consequences = []
        for normal, bound in Polyhedron.hull(add(corner, offset) for corner in corners).constraints:
            room = bound - dot(normal, offset)
            sides = [side((1, i), c) for i, c in enumerate(normal)] + [side((0, 1), room)]
            inside = [(0, 0, k) for k, corner in enumerate(corners) if dot(normal, corner) < room]
            consequences.append(Consequence(at_most(weighted(point, normal), bound), sides, inside))
        return Digest([], consequences)

    formula = in_hull(weight, corners, form(1), point, offset)
    formula.digest = digest
    return formula


def _heats(heaters: HeaterPowers, point: int) -> Formula:
    lowest, highest, value = var(CONDITIONS, 0), var(CONDITIONS, 1), var(point, 0)
    from_below = both(at_most(-sum(heaters.powers), lowest), at_most(lowest, value))
    return both(from_below, both(at_most(value, highest), at_most(highest, 0)))


def _nearest_heat(heaters: HeaterPowers, z: int) -> Formula:
    y, most = var(SETPOINT, 0), max(heaters.powers)
    twice = (var(z, 0) - y) * 2
    return both(
        either(at_most(twice, most), at_most(var(CONDITIONS, 1), y)),
        either(at_most(twice * -1, most), at_most(y, var(CONDITIONS, 0))),
    )


def _in_triangle(pv: Triangles, weight: int, point: int) -> Formula:
    power = var(CONDITIONS, 0)
    return both(at_most(power, pv.p_max), in_hull(weight, pv.corners, power, point))


def _rounds(mode: str, value: Form, block: int, axis: int) -> Formula:
    n = var(block, axis)
    if mode == "zero":
        positive, negative = (
            both(at_most(0, value), at_most(n, value)),
            both(below(value, 0), at_most(value, n)),
        )
        near = both(both(below(value, n + 1), below(n, value + 1)), either(positive, negative))
    elif mode == "ceiling":
        near = both(at_most(value, n), below(n, value + 1))
    else:
        value += _HALF if mode == "nearest" else 0
        near = both(at_most(n, value), below(value, n + 1))
    return both(IsWhole((block, axis), rational(1)), near)


def _clamps(box: Corners, axis: int, value: Form, result: Form, priority: Priority) -> Formula:
    if not box:
        return equal(result, value)
    low, high = box[axis]
    at_low, at_high = (
        both(at_most(value, low), at_most(result, low)),
        both(at_most(high, value), at_most(high, result)),
    )
    return both(
        within(result, box[axis]), either(equal(result, value), either(at_low, at_high, priority), priority)
    )


def _was(s: int, k: int) -> Formula:
    return both(equal(var(BEFORE, SET), s), equal(var(BEFORE, PART), k))


def _clear_of(corners: Corners, z: int) -> Formula:
    (low,), (high,), y = corners[0], corners[-1], var(SETPOINT, 0)
    mirrored = var(z, 0) * 2 - y
    under, over = (
        both(at_most(y, low), at_most(mirrored, low)),
        both(at_most(high, y), at_most(high, mirrored)),
    )
    return either(equal(var(z, 0), y), either(under, over))


def _by_order(parts: Sequence[Corners], k: int, j: int, *, is_floor: bool) -> Formula:
    ((y,),), ((other,),), seen = parts[k], parts[j], var(SEEN, 0)
    if y < other:
        return below(seen, other) if is_floor else at_most(seen, y)
    if other < y:
        return at_most(y, seen) if is_floor else below(other, seen)
    return truth(True)


def _by_threshold(rule: Thresholds, s: int, k: int, j: int) -> Formula:
    threshold, seen, h = rule.rising[j], var(SEEN, 0), rule.hysteresis

    def passed(margin: Number) -> Formula:
        return at_most(threshold + margin, seen) if j < k else at_most(seen, threshold - margin)

    if not h:
        return passed(0)
    return branch(_was(s, k), passed(-h), branch(_was(s, j if j < k else j + 1), passed(h), passed(0)))


class Encoding:
    def __init__(self, loop: StatedLoop) -> None:
        self._loop, self._d = loop, loop.dimension
        self._twins: dict[Corners, list[tuple[int, int]]] = {}
        for s, own in enumerate(loop.sets):
            for k, part in enumerate(own.parts):
                self._twins.setdefault(part, []).append((s, k))

    def on_grid(self, block: int) -> Formula:
        if (rounding := self._loop.rounding) is None:
            return truth(True)
        return Conjunction(self._d, lambda i: IsWhole((block, i), 1 / rational(rounding.step)))

    def may_request(self, own: StatedDevice) -> Formula:
        spans: Formula
        if own.requests:
            corners, headroom = own.requests
            moved = tuple(scale(1 - headroom, corner) for corner in corners)
            spans = _by_facets(REQUEST_WEIGHT, moved, REQUEST, scale(headroom, centroid(corners)))
        elif isinstance(own.setpoints, Parts):
            spans = _by_facets(REQUEST_WEIGHT, sum(own.parts, ()), REQUEST)
        elif isinstance(own.setpoints, HeaterPowers):
            spans = _heats(own.setpoints, REQUEST)
        else:
            spans = _in_triangle(own.setpoints, REQUEST_WEIGHT, REQUEST)
        return both(self.on_grid(REQUEST), spans)

    def no_request(self) -> Formula:
        return Conjunction(self._d, lambda i: equal(var(REQUEST, i), 0))

    def forms(self, source: Callable[[int], int], clamp_priority: Priority) -> Formula:
        loop, rounding = self._loop, self._loop.rounding

        def clamped(i: int, brought: Form) -> Formula:
            carried = var(CARRIED, i)
            return both(
                _clamps(loop.clamp_error, i, brought, carried, clamp_priority),
                _clamps(loop.clamp_input, i, carried + var(REQUEST, i), var(INPUT, i), clamp_priority),
            )

        def on_axis(i: int) -> Formula:
            shares = [var(source(t), i) * weight for t, weight in enumerate(loop.weights)]
            if rounding is None:
                return clamped(i, total(shares))
            step = rational(rounding.step)
            each_tap = rounding.each_tap and loop.kernel
            shares = shares if each_tap else [total(shares)]
            each = Conjunction(
                len(shares), lambda t: _rounds(rounding.mode, shares[t] * (1 / step), share(t), i)
            )
            brought = total(var(share(t), i) for t in range(len(shares))) * step
            return both(each if each_tap else each[0], clamped(i, brought))

        return Conjunction(self._d, on_axis)

    def _slope(self, step: Vector) -> Vector:
        metric = self._loop.metric
        return scale(2, step if metric is None else tuple(dot(row, step) for row in metric))

    def _gain(self, z: int, step: Vector) -> Form:
        slope = self._slope(step)
        return weighted(z, slope) - weighted(SETPOINT, slope)

    def _supports(self, corners: Corners, z: int) -> Formula:
        def is_farthest(k: int) -> Formula:
            return Conjunction(len(corners), lambda j: at_most(self._gain(z, sub(corners[j], corners[k])), 0))

        return Conjunction(
            len(corners), lambda k: either(at_most(var(SETPOINT_WEIGHT, k), 0), is_farthest(k), Priority.FACE)
        )

    def _no_farther(self, own: StatedDevice, z: int, k: int, j: int) -> Formula:
        if isinstance(own.setpoints, HeaterPowers):
            return _nearest_heat(own.setpoints, z)
        if isinstance(own.setpoints, Triangles):
            return self._supports(own.setpoints.corners, z)
        part, other = own.parts[k], own.parts[j]
        if len(part) == len(other) == 1:
            step = sub(other[0], part[0])
            return at_most(self._gain(z, step), dot(self._slope(step), step) / 2)
        return self._supports(part, z) if j == k else _clear_of(other, z)

    def _offers(self, own: StatedDevice, k: int) -> Formula:
        if isinstance(own.setpoints, HeaterPowers):
            return _heats(own.setpoints, SETPOINT)
        if isinstance(own.setpoints, Triangles):
            return _in_triangle(own.setpoints, SETPOINT_WEIGHT, SETPOINT)
        if len(part := own.parts[k]) == 1:
            return _by_facets(SETPOINT_WEIGHT, part, SETPOINT)
        return in_hull(SETPOINT_WEIGHT, part, form(1), SETPOINT)

    def _picks(self, s: int, k: int) -> Formula:
        own = self._loop.sets[s]
        if isinstance(own.choice, Thresholds):
            return Conjunction(len(own.choice.rising), partial(_by_threshold, own.choice, s, k))
        if own.choice == "nearest":
            return Conjunction(len(own.parts), partial(self._no_farther, own, SEEN, k))
        return Conjunction(len(own.parts), partial(_by_order, own.parts, k, is_floor=own.choice == "floor"))

    def picks_for(self, z: int, s: int, k: int) -> Formula:
        """`And (Disturbs z) (Picks D s k)`."""
        noise = self._loop.noise or [zero(2)] * self._d

        def disturbs(i: int) -> Formula:
            shift = var(SEEN, i) - var(z, i)
            return within(shift, noise[i]) if self._loop.noise else equal(shift, 0)

        return both(Conjunction(self._d, disturbs), self._picks(s, k))

    def _dwells(self, s: int, k: int) -> Formula:
        own, held = self._loop.sets[s], var(AFTER, HELD)
        if not (steps := own.steps_after_switch(k)):
            return equal(held, 0)
        twins = self._twins[own.parts[k]]
        stays = some(len(twins), lambda index: _was(*twins[index]))
        return branch(stays, equal(held, 0), equal(held, steps), Priority.STRUCTURE)

    def chooses(self, z: int, s: int, k: int) -> Formula:
        own, left = self._loop.sets[s], var(BEFORE, HELD)
        is_held = both(below(0, left), both(equal(var(BEFORE, SET), s), at_most(0, var(BEFORE, PART))))
        holds_on = both(_was(s, k), both(equal(var(AFTER, HELD), left - 1), self._no_farther(own, z, k, k)))
        is_free = both(self.picks_for(z, s, k), self._dwells(s, k))
        return both(self._offers(own, k), branch(is_held, holds_on, is_free, Priority.STRUCTURE))

    def leaves(self, z: int) -> Formula:
        return Conjunction(self._d, lambda i: equal(var(ERROR, i), var(z, i) - var(SETPOINT, i)))

    def follows(self) -> Formula:
        earlier, later, pairs = var(BEFORE, SET), var(AFTER, SET), self._loop.transitions

        def pair(index: int) -> Formula:
            assert pairs is not None
            return both(equal(earlier, pairs[index][0]), equal(later, pairs[index][1]))

        allowed = truth(True) if pairs is None else some(len(pairs), pair, Priority.STRUCTURE)
        priority = Priority.DETAIL if pairs is None else Priority.STRUCTURE
        return branch(below(var(BEFORE, PART), 0), equal(later, earlier), allowed, priority)

    def begins(self) -> Formula:
        initial = self._loop.initial
        pieces = some(
            len(initial), lambda index: _by_facets(SETPOINT_WEIGHT, initial[index], ERROR), Priority.KIND
        )
        status = both(equal(var(AFTER, PART), -1), equal(var(AFTER, HELD), 0))
        return both(status, both(self.on_grid(ERROR), pieces))
