"""Which normals a template lacks.

How far a jump gets in one direction depends on the polytope's extent in one other direction, given by the
dual solution. Where no facet has that normal, a corner stands in for it and overshoots. So follow these
dependencies from what matters, and weigh each overshoot by its influence.
"""

import heapq
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count

import numpy as np

from ..._geometry.vectors import Vector
from .frame import Floats, direction
from .normals import Normals
from .program import FloatJump, Reach

_TINY, _HEAVIEST = 1e-9, 1e3


def _nearest_unpushed(towards: Floats, shifts: Floats) -> Floats:
    """The nearest direction along which no shift gains, by an active-set method."""
    active: list[int] = []
    rest = towards
    for _ in range(4 * len(towards)):
        if (shifts @ rest).max() < _TINY:
            break
        active.append(int((shifts @ rest).argmax()))
        while (weights := np.linalg.lstsq(shifts[active].T, towards, rcond=None)[0]).min() < 0 and active[1:]:
            del active[int(weights.argmin())]
        rest = towards - weights @ shifts[active]
    return rest


class Advice:
    def __init__(
        self,
        normals: Normals,
        offsets: Floats,
        corners: Floats,
        jumps: Sequence[FloatJump],
        choices: Mapping[int, int],
        prospect: Callable[[Vector], tuple[float, int | None]],
    ) -> None:
        self._normals, self._offsets, self._corners = normals, offsets, corners
        self._jumps, self._choices, self._prospect = jumps, choices, prospect
        self.touching = corners @ normals.floats.T > offsets - 1e-9 * (1 + np.abs(offsets).max())
        """For each corner and normal, whether the corner is on that facet."""
        self._queue: list[tuple[float, int, Floats, FloatJump]] = []
        self._order, self._weights = count(), dict[int, float]()
        self.last_resort: list[Floats] = []
        """Directions that cut off corners through which a facet is pushed without end."""
        self._programs: dict[int, Reach] = {}

    def question(self, towards: Floats, jump: FloatJump, weight: float) -> None:
        heapq.heappush(self._queue, (-weight, next(self._order), towards, jump))

    def question_facet(self, i: int, weight: float) -> None:
        if i in self._choices and min(weight, _HEAVIEST) > 4 * self._weights.get(i, 0):
            self._weights[i] = weight
            self.question(self._normals.floats[i], self._jumps[self._choices[i]], weight)

    def _needs(self, towards: Floats, jump: FloatJump, weight: float) -> Iterator[Floats]:
        """The directions that a jump's reach depends on, each as long as its influence."""
        known = self._normals.floats
        if id(jump) not in self._programs:
            self._programs[id(jump)] = Reach(known, self._offsets, jump)
        shares = self._programs[id(jump)].along(towards)[1]
        used = np.flatnonzero(shares > _TINY).tolist()
        for i in used:
            self.question_facet(i, weight * shares[i])
        if len(used) > 1:
            yield shares @ known
        elif used and np.allclose(shares @ known, towards, atol=_TINY):
            # The facet reaches into a cell that pushes it without end: those beside it must close in.
            yield _nearest_unpushed(towards, jump.shifts)
            corners = np.flatnonzero(self.touching[:, used[0]])
            for corner in corners:
                if not len(jump.guard) or (jump.guard @ self._corners[corner] <= jump.room.max(axis=1)).all():
                    for i in np.flatnonzero(self.touching[corner]).tolist():
                        self.question_facet(i, _HEAVIEST)
                    self.last_resort.append(known[self.touching[corner]].mean(axis=0))

    def ranking(self) -> list[tuple[Vector, float]]:
        """Missing normals with how much each would help, the best first."""
        gains: dict[Vector, float] = {}
        for _ in range(2 * len(self._offsets) + 100):
            if not self._queue:
                break
            priority, _, towards, jump = heapq.heappop(self._queue)
            for needed in self._needs(towards, jump, -priority):
                if (size := float(np.linalg.norm(needed))) < _TINY:
                    continue
                normal = self._normals.shortened(needed / size)
                if normal not in gains and self._normals.lacks(normal):
                    offset, pusher = self._prospect(normal)
                    gains[normal] = -priority * size * ((self._corners @ direction(normal)).max() - offset)
                    if pusher is not None:
                        self.question(
                            direction(normal), self._jumps[pusher], min(-priority * size, _HEAVIEST)
                        )
        return sorted(gains.items(), key=lambda item: -item[1])
