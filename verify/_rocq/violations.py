"""The formulas of Bounds.v, which say that a union of regions fails to prove a promise."""

from collections.abc import Callable, Sequence
from functools import cache

from .._geometry.vectors import rational, to_vector
from ..checker._rules.limits import Limits
from .encoding import Encoding
from .formulas import (
    AFTER,
    BEFORE,
    ERROR,
    HELD,
    INPUT,
    PART,
    SET,
    SQUARE,
    Conjunction,
    Consequence,
    Digest,
    Form,
    Formula,
    IsWhole,
    Priority,
    at_most,
    both,
    either,
    equal,
    negate,
    some,
    tap,
    total,
    truth,
    var,
    weighted,
    within,
)
from .loop import StatedLoop
from .regions import STATUS_AXES, Rows


def _row(row: Sequence[int], status: int | None, point: int | None) -> Form:
    """None stands for a block of zeros."""
    constant, *coefficients = row
    on_status = Form() if status is None else weighted(status, coefficients[:STATUS_AXES])
    on_point = Form() if point is None else weighted(point, coefficients[STATUS_AXES:])
    return on_status + on_point + constant


class _Violations:
    def __init__(self, loop: StatedLoop, promise: Limits, regions: Sequence[Rows]) -> None:
        self._loop, self._promise, self._regions = loop, promise, regions
        self._encoding = Encoding(loop)
        self._are_boxes = all(sum(map(bool, row[1 + STATUS_AXES :])) <= 1 for rows in regions for row in rows)
        # A row of a box needs only the clamp of its own axis. Other rows share the work of each pattern.
        self._clamp_priority = Priority.DETAIL if self._are_boxes else Priority.CLAMP

    def _invariant(self, status: int, point: int | None, priority: Priority = Priority.STRUCTURE) -> Formula:
        regions, is_image = self._regions, bool(self._loop.kernel)

        def region(index: int) -> Formula:
            rows = regions[index]
            return Conjunction(
                len(rows), lambda i: at_most(_row(rows[i], None if is_image else status, point), 0)
            )

        inside = some(len(regions), region, priority)
        return both(at_most(var(status, HELD), 0), inside) if is_image else inside

    def _leaves_invariant(self, point: int | None) -> Formula:
        return negate(self._invariant(AFTER, point), Priority.TARGET)

    def _breaks_promise(self) -> Formula:
        d, squared, box = self._loop.dimension, self._promise.squared, self._promise.box
        in_ball = truth(True) if squared is None else at_most(weighted(SQUARE, [1] * d), rational(squared))
        in_box = Conjunction(d, lambda i: within(var(ERROR, i), to_vector(box[i])) if box else truth(True))
        return negate(both(in_ball, in_box), Priority.PROMISE)

    def _in_set(self, then: Callable[[int], Formula]) -> Formula:
        return some(
            len(self._loop.sets), lambda s: both(equal(var(AFTER, SET), s), then(s)), Priority.STRUCTURE
        )

    def _in_part(self, z: int, s: int) -> Formula:
        def part(k: int) -> Formula:
            return both(equal(var(AFTER, PART), k), self._encoding.chooses(z, s, k))

        return some(len(self._loop.sets[s].parts), part, Priority.STRUCTURE)

    def _steps(self, z: int) -> Formula:
        encoding = self._encoding
        counters = both(IsWhole((BEFORE, HELD), rational(1)), IsWhole((AFTER, HELD), rational(1)))
        on_grid = both(encoding.on_grid(z), encoding.on_grid(ERROR))
        return both(counters, both(on_grid, both(encoding.leaves(z), encoding.follows())))

    def _taps(self) -> Formula:
        weights = self._loop.weights
        taps = Conjunction(
            len(weights), lambda t: both(self._encoding.on_grid(tap(t)), self._invariant(BEFORE, tap(t)))
        )

        def digest() -> Digest:
            """Each row of the one region holds for the weighted sum of the taps, as it does for each."""
            consequences = [
                Consequence(
                    at_most(total(_row(row, None, tap(t)) * weight for t, weight in enumerate(weights)), 0),
                    [((t, 1, 1, 0, i), weight) for t, weight in enumerate(weights)],
                )
                for i, row in enumerate(self._regions[0])
            ]
            return Digest([(0, 1, 0), *((t, 0) for t in range(len(weights)))], consequences)

        if self._loop.kernel and len(self._regions) == 1 and not (self._are_boxes and self._loop.rounding):
            taps.digest = cache(digest)
        return taps

    def perfect(self) -> Formula:
        encoding, sets = self._encoding, self._loop.sets
        breaks_inside = both(self._invariant(AFTER, ERROR, Priority.PROMISE), self._breaks_promise())
        unsafe = either(self._leaves_invariant(ERROR), breaks_inside, Priority.KIND)
        lacks_zero = both(truth(bool(self._loop.kernel)), self._leaves_invariant(None))
        start = both(
            both(encoding.begins(), self._in_set(lambda _: truth(True))),
            either(unsafe, lacks_zero, Priority.KIND),
        )
        forms = both(self._taps(), both(self._steps(INPUT), encoding.forms(tap, self._clamp_priority)))
        choice = self._in_set(lambda s: both(encoding.may_request(sets[s]), self._in_part(INPUT, s)))
        return either(start, both(forms, both(choice, unsafe)), Priority.KIND)

    def persistent(self) -> Formula:
        encoding, loop = self._encoding, self._loop
        forms = both(encoding.forms(lambda _: ERROR, self._clamp_priority), encoding.on_grid(INPUT))
        breaks, leaves = self._breaks_promise(), self._leaves_invariant(INPUT)

        def ahead(s: int, *, from_z: bool) -> Formula:
            requested = encoding.no_request() if from_z else encoding.may_request(loop.sets[s])
            return either(
                both(truth(not from_z), breaks), both(both(requested, forms), leaves), Priority.STRUCTURE
            )

        start = both(encoding.begins(), self._in_set(lambda s: ahead(s, from_z=loop.initial_is_z)))
        choice = self._in_set(lambda s: both(self._in_part(tap(0), s), ahead(s, from_z=False)))
        step = both(both(self._invariant(BEFORE, tap(0)), self._steps(tap(0))), choice)
        return either(start, step, Priority.KIND)


def violation(loop: StatedLoop, promise: Limits, regions: Sequence[Rows]) -> Formula:
    violations = _Violations(loop, promise, regions)
    return violations.persistent() if loop.is_persistent else violations.perfect()
