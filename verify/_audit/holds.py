"""Follows `dwell` through a record of sets that are not all lists of points.

A record does not name the part of a step, and parts may overlap. So all the holds that explain the steps so
far are kept, and a step passes if one of them explains it too.
"""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from .._geometry.nearest import ConvexHull, distance_squared
from .._geometry.vectors import Vector, to_vector
from .._model.dynamics import Name
from .._model.exact import Vertices
from .._model.problem import Problem
from .._system.dynamics import metric_of
from .findings import NO_BREACH, Breach
from .nearness import Leeway, NearParts
from .record import DeviceRecord


class JudgedStep(NamedTuple):
    setpoint: Vector
    """That which the error goes on from."""
    breach: Breach
    allowed: list[Vector]


class PossibleHolds:
    def __init__(self, problem: Problem) -> None:
        def near(parts: Iterable[Vertices]) -> NearParts:
            return NearParts([list(map(to_vector, corners)) for corners in parts], metric_of(problem))

        self._parts = problem.holds
        self._whole = {name: near(parts) for name, parts in self._parts.items()}
        self._each = {corners: near([corners]) for parts in self._parts.values() for corners in parts}
        self._name: Name | None = None
        self._steps = 0
        self._free: set[Vertices] = {()}
        """The parts that the last step may have taken with no hold left. The empty one stands for none."""
        self._ends: dict[Vertices, deque[int]] = {}
        """For each part that may be held, the steps at which that may be over, rising."""

    def _release(self, name: Name) -> None:
        for corners, ends in list(self._ends.items()):
            if name != self._name or ends[0] == self._steps:
                self._free.add(corners)
                ends.popleft()
            if name != self._name or not ends:
                del self._ends[corners]

    def _take(self, name: Name, held: list[Vertices], chosen: list[Vertices]) -> None:
        self._ends = {corners: self._ends[corners] for corners in held}
        for corners in chosen:
            if self._free != {corners}:  # it may be a switch
                self._ends.setdefault(corners, deque()).append(self._steps + self._parts[name][corners].dwell)
        self._free = self._free.intersection(chosen) if held or chosen else {()}
        self._name, self._steps = name, self._steps + 1

    def judged(self, name: Name, z: Vector, logged: Vector, leeway: Leeway) -> JudgedStep:
        """Of the next step. After a fault it follows what was logged, so a broken hold begins its own."""
        self._release(name)
        open_parts = self._parts[name] if self._free else self._ends
        own = {corners: self._each[corners].nearest(z)[0] for corners in open_parts}
        nearest = self._whole[name].nearest(z, leeway) if self._free else []
        allowed = [*(own[corners] for corners in self._ends), *nearest]
        held = [corners for corners in self._ends if leeway.covers(logged, own[corners])]
        chosen = [corners for corners, y in own.items() if y in nearest and leeway.covers(logged, y)]
        if held or chosen:
            self._take(name, held, chosen)
            y = min((own[corners] for corners in held + chosen), key=lambda y: distance_squared(y, logged))
            return JudgedStep(y, NO_BREACH, allowed)
        exact = leeway._replace(radius=0)
        homes = [each for each in self._parts[name] if self._each[each].meant(logged, logged, None, exact)]
        held = [corners for corners in homes if corners in self._ends]
        breach = Breach.SETPOINT if not homes else Breach.CHOICE if held or self._free else Breach.HOLD
        self._take(name, held, [] if held else homes)
        return JudgedStep(logged, breach, allowed)


def shortest_stays(problem: Problem, record: DeviceRecord) -> dict[tuple[Name, Vertices], int]:
    """For each set and piece that the record leaves for another of that set, the fewest steps until then."""
    hulls = {
        name: {piece: ConvexHull(list(map(to_vector, piece))) for piece in feasible.pieces}
        for name, feasible in problem.sets.items()
    }
    names, found = list(problem.sets), dict[tuple[Name, Vertices], int]()
    last: tuple[Name, Vertices] | None = None
    since: int | None = None
    for page in record.excerpts():
        for row, place in enumerate(page.sets.tolist()):
            name, y, step = names[place], to_vector(page.setpoint(row)), page.start + row
            gaps = {piece: distance_squared(hull.nearest(y), y) for piece, hull in hulls[name].items()}
            before = last[1] if last else None
            piece = (
                before
                if before and gaps.get(before) == min(gaps.values())
                else min(gaps, key=gaps.__getitem__)
            )
            if piece != before:
                if last and last[0] == name and since is not None:
                    found[last] = min(found.get(last, step), step - since)
                since = step
            elif last != (name, piece):  # a change of set has ended the hold
                since = None
            last = name, piece
    return found
