"""Which setpoint the controller takes for a target, and which others the key `choice` would allow."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from .._geometry.least_squares import cone_residual
from .._geometry.vectors import Number, Vector, add, dot, rational, scale, signed_axes, sub, to_vector, unit
from .._model.dynamics import Choice, Name
from .._model.problem import Problem
from .._model.sets import Points, Sum
from .metric import Metric
from .sets import Member, slack_of


class _Ladder:
    """Setpoints on a line, and the borders between their cells."""

    def __init__(self, problem: Problem, name: Name, listed: Sequence[Vector]) -> None:
        choice, places = problem.choice, {y: place for place, y in enumerate(dict.fromkeys(listed))}
        self._setpoints = sorted(places)
        self._rungs = {y: rung for rung, y in enumerate(self._setpoints)}
        neighbours = list(pairwise(self._setpoints))
        (self._hysteresis,) = to_vector([problem.dynamics.hysteresis])
        self._is_sided = isinstance(choice, str)
        if self._is_sided:  # each border is a setpoint, and belongs to it alone
            self._winners = [above if choice == "floor" else below for below, above in neighbours]
            self._borders = [y for (y,) in self._winners]
        else:
            self._winners = [min(pair, key=places.__getitem__) for pair in neighbours]
            given = (choice.thresholds or {}).get(name) if isinstance(choice, Choice) else None
            self._borders = list(to_vector(given)) if given else [(a + b) / 2 for (a,), (b,) in neighbours]
        self._stays = {y: self._cell(y, self._hysteresis) for y in self._setpoints if self._hysteresis}
        """The values for which each stays, once it is the last setpoint."""

    def _cell(self, setpoint: Vector, margin: Number = 0) -> tuple[Number, Number]:
        rung, borders = self._rungs[setpoint], self._borders
        low = borders[rung - 1] - margin if rung else -math.inf
        return low, borders[rung] + margin if rung < len(borders) else math.inf

    def choose(self, value: Number, last: Vector | None) -> Vector:
        if last and self._stays:
            low, high = self._stays[last]
            if low <= value <= high:
                return last
        rung = bisect_left(self._borders, value)
        is_tie = rung < len(self._borders) and self._borders[rung] == value
        return self._winners[rung] if is_tie else self._setpoints[rung]

    def throughout(self, least: Number, greatest: Number) -> Vector | None:
        setpoint = self.choose((least + greatest) / 2, None)
        low, high = self._cell(setpoint)
        return setpoint if low <= least and greatest <= high else None

    def allows(self, setpoint: Vector, least: Number, greatest: Number, last: Vector | None) -> bool:
        """For some value in this range."""
        if setpoint not in self._rungs:
            return False
        if self._is_sided:  # which has no noise, and so no range
            return self.choose(least, None) == setpoint
        low, high = self._cell(setpoint, self._hysteresis if setpoint == last else 0)
        if last and setpoint != last:
            below, above = self._cell(last, self._hysteresis)
            low, high = (max(low, above), high) if setpoint > last else (low, min(high, below))
        return bool(max(low, least) <= min(high, greatest))


class Chooser:
    """In each method, `last` is the setpoint of the step before, if that was made in the same set."""

    def __init__(self, problem: Problem, metric: Metric) -> None:
        self._metric, (self._slack,) = metric, to_vector([slack_of(problem)])
        self._listed = {
            name: [to_vector(point) for point in feasible.hull_points]
            for name, feasible in problem.sets.items()
            if isinstance(feasible, Points) or (isinstance(feasible, Sum) and problem.choice)
        }
        on_a_line = self._listed if problem.dimension == 1 else {}
        self._ladders = {name: _Ladder(problem, name, points) for name, points in on_a_line.items()}
        self.has_open_cells = isinstance(problem.choice, str)
        noise = problem.choice.noise if isinstance(problem.choice, Choice) else None
        self._noise = [to_vector(pair) for pair in noise or ()]
        self._least_noise = tuple([min(max(rational(0), low), high) for low, high in self._noise])

    def choose(self, member: Member, target: Vector, last: Vector | None) -> tuple[Vector, tuple[int, ...]]:
        """The setpoint, and the heaters that then run.

        The noise is that nearest to zero. Where either of two may be chosen, `last` stays if there is
        hysteresis, and otherwise the first listed wins.
        """
        if self._noise:
            target = add(target, self._least_noise)
        if ladder := self._ladders.get(member.set):
            return ladder.choose(target[0], last), ()
        return member.implement(target)

    def throughout(self, member: Member, low: Vector, high: Vector) -> Vector | None:
        """Among open cells: the setpoint of all targets strictly between these two, or of both if equal."""
        return self._ladders[member.set].throughout(low[0], high[0])

    def allows(self, member: Member, setpoint: Vector, target: Vector, last: Vector | None) -> bool:
        """With any noise, and either way at a tie. The targets that allow a setpoint form a convex set."""
        if ladder := self._ladders.get(member.set):
            low, high = self._noise[0] if self._noise else (0, 0)
            return ladder.allows(setpoint, target[0] + low, target[0] + high, last)
        chosen, _ = self.choose(member, target, last)
        if chosen == setpoint:
            return True
        if member.shape.nearest(setpoint) != setpoint:
            return False
        if member.disc:  # either may stand for an irrational point
            return bool(self._metric.square(sub(chosen, setpoint)) <= (2 * self._slack) ** 2)
        if self._noise:
            return self._is_nearest_with_some_noise(self._listed[member.set], setpoint, target)
        return bool(self._metric.square(sub(target, setpoint)) == self._metric.square(sub(target, chosen)))

    def _is_nearest_with_some_noise(self, rivals: Sequence[Vector], setpoint: Vector, target: Vector) -> bool:
        """By Farkas' lemma, inequalities a·d + b ≤ 0 have a solution unless they combine to 1 ≤ 0."""
        dimension, square = len(target), self._metric.square
        axes = [self._metric.image(unit(dimension, axis)) for axis in range(dimension)]
        ends = [end for low, high in self._noise for end in (-high, low)]
        rows = [(*axis, end) for axis, end in zip(signed_axes(dimension), ends, strict=True)]
        own = square(sub(target, setpoint))
        for rival in rivals:
            away = self._metric.image(scale(2, sub(rival, setpoint)))
            rows.append((*(dot(away, axis) for axis in axes), own - square(sub(target, rival))))
        return any(cone_residual(rows, unit(dimension + 1, dimension)))
