"""Strategy iteration (Gawlitza and Seidl): an invariant polytope from outside, for any problem.

For fixed normals, give each the jump that pushes it furthest, solve for the largest offsets that these
choices sustain, and repeat until no choice improves. Floats steer all of it. The offsets get a hair's
margin, so that the polytope rebuilt from them in rationals is invariant, and that is then tested exactly.
"""

import heapq
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, unit
from .frame import Floats, Frame, direction
from .jumps import Jump, images
from .normals import Normals
from .program import FloatJump, reliance, sustain

_LEAST_MARGIN, _MOST_MARGIN = 1e-8, 1e-2
_MOST_IMPROVEMENTS = 100


class Template:
    """The least invariant polytope with given normals, and the choice of more normals."""

    def __init__(self, jumps: Sequence[Jump], seed: Polyhedron) -> None:
        self._jumps, self._space = jumps, seed.space
        self._normals = Normals(jumps, seed.space)
        self._normals.add(unit(seed.space, axis, sign) for axis in range(seed.space) for sign in (1, -1))
        if seed.dimension <= 2 or seed.dimension < seed.space:
            self._normals.add(a for a, _ in seed.rows)
        self._frame = Frame(seed)
        self._floats = [self._in_floats(jump) for jump in jumps]
        self._ceiling = 4000.0 if seed.dimension > 2 else 1e6
        self._choices: dict[int, int] = {}
        self._sides: dict[int, set[int]] = {}
        self._offsets: Floats = np.zeros(0)
        self._clouds: list[Floats] = []
        self._points: Floats = np.zeros((0, seed.space))
        self.polytope = seed
        """The last solution, invariant or not."""

    def __len__(self) -> int:
        return len(self._normals.exact)

    def landmarks(self) -> list[Vector]:
        """The points that hold up the facets: likely vertices of the minimal set."""
        return self._frame.exact_points(self._points)

    def solve(self, floor: Polyhedron, *, resume: bool) -> bool:
        """Whether these normals give an invariant polytope that holds `floor`.

        Resuming from the last choices is faster, and finds the least one if the dynamics have no other.
        """
        normals, frame = self._normals, self._frame
        exact = [floor.support(a) for a in normals.exact]
        lowest = np.array([frame.offset(a, b) for a, b in zip(normals.exact, exact, strict=True)])
        self._ceiling = max(self._ceiling, 4 * lowest.max())
        margin, self._offsets = _LEAST_MARGIN, lowest
        changes = self._improvements(margin) if resume and self._clouds else {}
        self._choices = {}
        for _ in range(_MOST_IMPROVEMENTS):
            if changes and not self._sustain(changes, lowest, margin):
                self._choices, self._offsets = {}, lowest
                margin *= 10
            bounds = list(exact)
            for i in self._choices:
                bounds[i] = max(exact[i], frame.exact_offset(normals.exact[i], float(self._offsets[i])))
            self.polytope = Polyhedron.where(self._space, zip(normals.exact, bounds, strict=True))
            reached = list(images(self._jumps, self.polytope))
            self._clouds = [frame.points(image.vertices) for image in reached]
            changes = self._improvements(margin)
            if all(self._choices.get(i) == jump for i, jump in changes.items()):
                if all(image <= self.polytope for image in reached):
                    return True
                if self._offsets.max() > self._ceiling * 0.999:
                    return False
                margin, changes = margin * 10, dict(self._choices)
            if margin > _MOST_MARGIN:
                break
        return False

    def _sustain(self, changes: dict[int, int], lowest: Floats, margin: float) -> bool:
        self._choices |= changes
        ceiling = lowest.copy()
        ceiling[list(self._choices)] = self._ceiling
        chosen = {i: self._floats[jump] for i, jump in self._choices.items()}
        if (solution := sustain(self._normals.floats, ceiling, chosen, margin, self._sides)) is None:
            return False
        offsets, self._points = solution
        self._offsets = np.maximum(offsets, lowest)
        if sunk := [i for i in self._choices if offsets[i] < lowest[i] - margin]:  # only after resuming
            self._choices = {i: jump for i, jump in self._choices.items() if i not in sunk}
            return not self._choices or self._sustain({}, lowest, margin)
        return True

    def _gains(self, directions: Floats, pushes: Sequence[Sequence[bool]]) -> Floats:
        """How far each jump gets along each direction. One that never moves that way keeps any offset."""
        nowhere = np.full(len(directions), -np.inf)
        gains = [(directions @ cloud.T).max(axis=1) if len(cloud) else nowhere for cloud in self._clouds]
        return np.where(pushes, np.array(gains).T, -np.inf)

    def _improvements(self, margin: float) -> dict[int, int]:
        gains = self._gains(self._normals.floats, self._normals.pushes)
        room = self._offsets < self._ceiling * 0.999
        better = np.flatnonzero((gains.max(axis=1) + margin / 2 > self._offsets) & room)
        return {i: int(gains[i].argmax()) for i in better.tolist()}

    def refine(self, concerns: Iterable[tuple[Vector, Jump]], *, everywhere: bool) -> bool:
        """Add the normals that the concerns lack most. False when there are none to add.

        How far a jump gets in one direction depends on the polytope's extent in one other direction, given
        by the dual solution. Where no facet has that normal, a corner stands in for it and overshoots. So
        follow these dependencies, and weigh each overshoot by its influence.
        """
        normals, order = self._normals, count()
        known, corners = normals.floats, self._frame.points(self.polytope.vertices)
        queue = [(-1.0, next(order), direction(a), self._in_floats(jump)) for a, jump in concerns]
        capped = {i for i in self._choices if self._offsets[i] > self._ceiling * 0.999}
        visited = set(self._choices) if everywhere else capped
        queue += [(-1.0, next(order), known[i], self._floats[self._choices[i]]) for i in sorted(visited)]
        wanted: dict[Vector, float] = {}
        for _ in range(2 * len(known) + 100):
            if not queue:
                break
            weight, _, towards, jump = heapq.heappop(queue)
            shares = reliance(known, self._offsets, jump, towards)
            for i in set(np.flatnonzero(shares > 1e-9).tolist()) & set(self._choices) - visited:
                visited.add(i)
                heapq.heappush(
                    queue, (weight * shares[i], next(order), known[i], self._floats[self._choices[i]])
                )
            size = float(np.linalg.norm(shares @ known))
            if np.count_nonzero(shares > 1e-9) > 1 and size > 1e-9:
                normal = normals.shortened(shares @ known / size)
                if normal not in wanted and normals.lacks(normal):
                    towards = direction(normal)
                    gains = self._gains(towards[None], [normals.pushers(normal)])[0]
                    wanted[normal] = -weight * size * float((corners @ towards).max() - gains.max())
                    if gains.max() > -np.inf:
                        heapq.heappush(
                            queue, (weight * size, next(order), towards, self._floats[gains.argmax()])
                        )
        ranked = sorted((normal for normal in wanted if wanted[normal] > 1e-7), key=lambda a: -wanted[a])
        before = len(self)
        normals.add(ranked[: max(20, before // 4)])
        if capped:
            self._ceiling *= 1.25 if len(self) > before else 8
        return len(self) > before or (bool(capped) and self._ceiling < 1e9)

    def _in_floats(self, jump: Jump) -> FloatJump:
        return FloatJump(
            *self._frame.guard(jump.guard, [p for p, _ in jump.pairs]),
            self._frame.shifts(q for _, q in jump.pairs),
        )
