"""The pass over a record for sets that are no lists of points, one step at a time.

A log seldom has all the digits of a nearest point, so the error goes on from the true one. That can lengthen
it at every step. A long error is rounded, as is an irrational point of a circle, and a radius grows by as
much. No later step widens the radius: neither a leak, nor a kernel, nor a clamp, nor taking away the nearest
point of a convex piece moves two values apart in the metric.
"""

from collections.abc import Sequence
from math import floor

import numpy as np

from .._geometry.cut_discs import Nearby
from .._geometry.least_squares import fit
from .._geometry.nearest import distance_squared
from .._geometry.vectors import Number, Vector, bits, rational, sub, to_point, to_vector, unit
from .._model.exact import Point, Vertices
from .._model.problem import Problem
from .._runs.stepping import Given, Scan, Stepper
from .findings import NO_BREACH, Breach, Enclosed, Findings
from .holds import PossibleHolds
from .nearness import Leeway, Nearness
from .record import Array, DeviceRecord, Excerpt

_SPARE_BITS = 64
"""The radius is a sum over all steps, and must stay far below the tolerance."""


def _distortion(problem: Problem) -> Number | None:
    """A factor that covers both ways between the metric and plain distance. None if a clamp may widen."""
    if problem.metric is None:
        return 1
    matrix, axes = list(map(to_vector, problem.metric)), range(problem.dimension)
    if problem.clamp and any(matrix[i][j] for i in axes for j in range(i)):
        return None
    trace, inverse_trace = (
        sum(matrix[i][i] for i in axes),
        sum(fit(matrix, unit(len(axes), i))[i] for i in axes),
    )
    return max(trace, 1) * max(inverse_trace, 1)


def _vectors(values: Array, denominator: int) -> list[Vector]:
    share = rational(1, denominator)
    return list(map(tuple, (values.astype(object) * share).tolist()))


class SolidPass:
    def __init__(
        self,
        problem: Problem,
        record: DeviceRecord,
        start: Point,
        precision: int,
        nearness: Sequence[Nearness],
        tolerance: Number,
    ) -> None:
        self._problem, self._record, self._nearness = problem, record, nearness
        self._stepper, self._error = Stepper(problem), to_vector(start)
        self._scan = Scan(self._stepper, record.width) if record.width else None
        self._grid = record.denominator << precision + _SPARE_BITS
        self._longest = 2 * self._grid.bit_length()
        self._distortion, self._radius = _distortion(problem), rational(0)
        self._leeway = Leeway(tolerance**2, 0, rational(1, self._grid))
        self._holds = PossibleHolds(problem) if problem.dwell else None
        self._next_breach = NO_BREACH
        """Under persistent prediction, a member that cannot hold the next request is that step's fault."""

    def _widen(self, spacings: Number) -> None:
        self._radius += rational(spacings, self._grid)
        self._leeway = self._leeway._replace(radius=self._radius**2)

    def _shortened(self, error: Vector) -> Vector:
        if self._distortion is None or bits(error) <= self._longest:
            return error
        self._widen(len(error) * self._distortion)
        return tuple(rational(floor(c * self._grid), self._grid) for c in error)

    def _judged(
        self, own: Nearness, z: Vector, logged: Vector, asked: Vector | None
    ) -> tuple[Vector, Breach]:
        """The setpoint that the error goes on from, and what is wrong."""
        breach, self._next_breach = self._next_breach, NO_BREACH
        if (y := own.meant(z, logged, asked, self._leeway)) is not None:
            return y, breach
        if self._problem.persistent and (y := own.meant(z, logged, None, self._leeway)) is not None:
            self._next_breach = Breach.REQUEST
            return y, breach
        is_setpoint = own.meant(logged, logged, None, self._leeway._replace(radius=0)) is not None
        return logged, breach | (Breach.CHOICE if is_setpoint else Breach.SETPOINT)

    def _asked(self, excerpt: Excerpt, requests: list[Vector]) -> Sequence[Vector | None]:
        """The request that each step's member must hold."""
        if not self._problem.persistent:
            return requests
        has_more = excerpt.stop < self._record.steps
        return [
            *requests[1:],
            to_vector(self._record.excerpt(excerpt.stop, 1).request(0)) if has_more else None,
        ]

    def findings(self, excerpt: Excerpt) -> Findings:
        requests, setpoints = (
            _vectors(own, excerpt.denominator) for own in (excerpt.requests, excerpt.setpoints)
        )
        breaches, errors, inputs, moves = [], [], [], []
        names, under_dwell = list(self._problem.sets), []
        for place, x, logged, asked in zip(
            excerpt.sets.tolist(), requests, setpoints, self._asked(excerpt, requests), strict=True
        ):
            z, _ = self._stepper.input(
                self._scan.carried if self._scan else self._stepper.carried(self._error), x
            )
            if self._holds:
                y, breach, possible = self._holds.judged(names[place], z, logged, self._leeway)
                under_dwell.append(possible)
            else:
                y, breach = self._judged(self._nearness[place], z, logged, asked)
            if isinstance(y, Nearby):
                self._widen(2)
            self._error = self._shortened(sub(z, y))
            if self._scan:
                self._scan.step(Given("", x, sub(z, self._error)))
            if y != logged:
                moves.append(distance_squared(y, logged))
            breaches.append(breach)
            errors.append(self._error)
            inputs.append(z)

        def allowed(row: int) -> Vertices:
            found = (
                under_dwell[row] if self._holds else self._nearness[excerpt.sets[row]].nearest(inputs[row])
            )
            return tuple(sorted(set(map(to_point, found))))

        centres = np.array(errors, dtype=object)
        enclosed = Enclosed(centres - self._radius, centres + self._radius, 1)
        return Findings(
            excerpt, np.array(breaches, dtype=int), enclosed, allowed, moves=np.array(moves, dtype=object)
        )
