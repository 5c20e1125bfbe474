"""Strategy iteration (Gawlitza and Seidl): an invariant polytope from outside, for any problem.

For fixed normals, give each the jump that pushes it furthest, solve for the largest offsets that these
choices sustain, and repeat until no choice improves. Floats steer all of it. The offsets get a hair's
margin, so that the polytope rebuilt from them in rationals is invariant, and that is then tested exactly.

Too few normals give no bounded solution. So offsets are capped by an enlarged copy of what is known from
inside, and the normals that are missing show where the caps bind.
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
from .program import FloatJump, Reach, sustain

_LEAST_MARGIN, _MOST_MARGIN = 1e-8, 1e-2
_MOST_IMPROVEMENTS = 100
_MOST_HEADROOM = 1e5


class Template:
    """The least invariant polytope with given normals, and the choice of more normals."""

    def __init__(self, jumps: Sequence[Jump], seed: Polyhedron, tolerance: float) -> None:
        self._space, self._margin = seed.space, min(max(tolerance / 100, _LEAST_MARGIN), 1e-4)
        # A bounded cell that is filled already cannot push anything.
        self._jumps = jumps = [j for j in jumps if j.after is None or not j.after <= seed] or jumps
        self._normals = Normals(jumps, seed.space)
        self._normals.add(unit(seed.space, axis, sign) for axis in range(seed.space) for sign in (1, -1))
        if seed.dimension <= 2 or seed.dimension < seed.space:
            self._normals.add(a for a, _ in seed.rows)
        self._frame = Frame(seed)
        self._floats = [self._in_floats(jump) for jump in jumps]
        self._headroom = 0.5 if seed.dimension > 2 else 1000.0
        self._choices: dict[int, int] = {}
        self._sides: dict[int, set[int]] = {}
        self._offsets: Floats = np.zeros(0)
        self._floor: Floats = np.zeros((0, seed.space))
        self._points: Floats = np.zeros((0, seed.space))
        self._reach: list[Floats] | list[Reach] = []
        self.polytope = seed
        """The last solution, invariant or not."""

    def landmarks(self) -> list[Vector]:
        """The points that hold up the facets: likely vertices of the minimal set."""
        return self._frame.exact_points(self._points)

    def _caps(self, directions: Floats) -> Floats:
        floor = (directions @ self._floor.T).max(axis=1)
        return np.asarray(floor + self._headroom * np.maximum(floor, 100))

    def _capped(self) -> Floats:
        return np.asarray(self._offsets > self._caps(self._normals.floats[: len(self._offsets)]) - 1e-4)

    def solve(self, floor: Polyhedron, *, resume: bool) -> bool:
        """Whether these normals give an invariant polytope that holds `floor`.

        Resuming from the last choices is faster, and finds the least one if the dynamics have no other.
        """
        normals, frame = self._normals, self._frame
        exact = [floor.support(a) for a in normals.exact]
        lowest = np.array([frame.offset(a, b) for a, b in zip(normals.exact, exact, strict=True)])
        margin, self._offsets, self._floor = self._margin, lowest, frame.points(floor.vertices)
        changes = self._improvements(margin) if resume and self._reach else {}
        self._choices = {}
        for _ in range(_MOST_IMPROVEMENTS):
            if changes and not self._sustain(changes, lowest, margin):
                self._choices, self._offsets = {}, lowest
                margin *= 10
            bounds = list(exact)
            for i in self._choices:
                bounds[i] = max(exact[i], frame.exact_offset(normals.exact[i], float(self._offsets[i])))
            self.polytope = Polyhedron.where(self._space, zip(normals.exact, bounds, strict=True))
            reached: Iterable[Polyhedron] = images(self._jumps, self.polytope)
            if self._space <= 3:
                reached = list(reached)
                self._reach = [frame.points(image.vertices) for image in reached]
            else:  # listing vertices costs more than a linear program for each normal and jump
                self._reach = [Reach(normals.floats, self._offsets, jump) for jump in self._floats]
            changes = self._improvements(margin)
            if all(self._choices.get(i) == jump for i, jump in changes.items()):
                if self._capped().any():
                    return False
                if all(image <= self.polytope for image in reached):
                    return True
                margin, changes = margin * 10, dict(self._choices)
            if margin > _MOST_MARGIN:
                break
        return False

    def _sustain(self, changes: dict[int, int], lowest: Floats, margin: float) -> bool:
        self._choices |= changes
        free = [i in self._choices for i in range(len(lowest))]
        ceiling = np.where(free, self._caps(self._normals.floats), lowest)
        chosen = {i: self._floats[jump] for i, jump in self._choices.items()}
        if (solution := sustain(self._normals.floats, ceiling, chosen, margin, self._sides)) is None:
            return False
        offsets, self._points = solution
        self._offsets = np.maximum(offsets, lowest)
        if sunk := {i for i in self._choices if offsets[i] < lowest[i] - margin}:  # only after resuming
            self._choices = {i: jump for i, jump in self._choices.items() if i not in sunk}
            return not self._choices or self._sustain({}, lowest, margin)
        return True

    def _gains(self, directions: Floats, pushes: Sequence[Sequence[bool]]) -> Floats:
        """How far each jump gets along each direction. One that never moves that way keeps any offset."""
        gains = np.full((len(directions), len(self._jumps)), -np.inf)
        for column, (reach, wanted) in enumerate(zip(self._reach, np.array(pushes).T, strict=True)):
            if isinstance(reach, Reach):
                gains[wanted, column] = [reach.along(towards)[0] for towards in directions[wanted]]
            elif len(reach):
                gains[wanted, column] = (directions[wanted] @ reach.T).max(axis=1)
        return gains

    def _improvements(self, margin: float) -> dict[int, int]:
        gains = self._gains(self._normals.floats, self._normals.pushes)
        better = np.flatnonzero((gains.max(axis=1) + margin / 2 > self._offsets) & ~self._capped())
        return {i: int(gains[i].argmax()) for i in better.tolist()}

    def refine(self, concerns: Iterable[tuple[Vector, Jump]], *, everywhere: bool) -> bool:
        """Add the normals that the concerns lack most. False when that is the end of what can be done."""
        known, capped = (
            self._normals.floats,
            sorted(set(self._choices) & set(np.flatnonzero(self._capped()).tolist())),
        )
        roots = [(direction(a), self._in_floats(jump)) for a, jump in concerns]
        weights = dict.fromkeys(self._choices if everywhere or capped else (), 1.0 if everywhere else 0.1)
        wanted = self._overshoots(roots, weights | dict.fromkeys(capped, 1.0))
        ranked = sorted(
            (normal for normal in wanted if capped or wanted[normal] > 1e-7), key=lambda a: -wanted[a]
        )
        self._normals.add(ranked[: max(20, len(known) // 4)])
        added = len(self._normals.exact) - len(known)
        if capped:
            self._headroom *= 1.5 if added else 4
        return added > 0 or (bool(capped) and self._headroom < _MOST_HEADROOM)

    def _overshoots(
        self, roots: Sequence[tuple[Floats, FloatJump]], facets: dict[int, float]
    ) -> dict[Vector, float]:
        """Missing normals, each with how much it would help.

        How far a jump gets in one direction depends on the polytope's extent in one other direction, given
        by the dual solution. Where no facet has that normal, a corner stands in for it and overshoots. So
        follow these dependencies, and weigh each overshoot by its influence.
        """
        normals, order = self._normals, count()
        known, corners = normals.floats, self._frame.points(self.polytope.vertices)
        queue = [(-1.0, next(order), towards, jump) for towards, jump in roots]
        queue += [(-w, next(order), known[i], self._floats[self._choices[i]]) for i, w in facets.items()]
        heapq.heapify(queue)
        visited = set(facets)
        programs: dict[int, Reach] = {}
        wanted: dict[Vector, float] = {}
        for _ in range(2 * len(known) + 100):
            if not queue:
                break
            weight, _, towards, jump = heapq.heappop(queue)
            if id(jump) not in programs:
                programs[id(jump)] = Reach(known, self._offsets, jump)
            shares = programs[id(jump)].along(towards)[1]
            used = np.flatnonzero(shares > 1e-9).tolist()
            for i in sorted(set(used) & set(self._choices) - visited):
                visited.add(i)
                heapq.heappush(
                    queue, (weight * shares[i], next(order), known[i], self._floats[self._choices[i]])
                )
            needed = shares @ known
            if runaway := len(used) == 1 and np.allclose(needed, towards, atol=1e-9):
                # The facet reaches so far into the cell that the jump pushes it without end.
                needed = _nearest_unpushed(towards, jump.shifts)
            size = float(np.linalg.norm(needed))
            if (len(used) > 1 or runaway) and size > 1e-9:
                normal = normals.shortened(needed / size)
                if normal not in wanted and normals.lacks(normal):
                    towards = direction(normal)
                    gains = self._gains(towards[None], [normals.pushers(normal)])[0]
                    cut = min(gains.max(), self._caps(towards[None])[0])
                    cut = max(cut, (self._floor @ towards).max())
                    wanted[normal] = -weight * size * float((corners @ towards).max() - cut)
                    if gains.max() > -np.inf:
                        heapq.heappush(
                            queue, (weight * size, next(order), towards, self._floats[gains.argmax()])
                        )
        return wanted

    def _in_floats(self, jump: Jump) -> FloatJump:
        sides, room = self._frame.guard(jump.guard, [p for p, _ in jump.pairs])
        return FloatJump(sides, room, self._frame.shifts(q for _, q in jump.pairs))


def _nearest_unpushed(towards: Floats, shifts: Floats) -> Floats:
    """The nearest direction along which no shift gains, by dropping one shift after another (Lawson and Hanson)."""
    active: list[int] = []
    rest = towards
    for _ in range(4 * len(towards)):
        if (shifts @ rest).max() < 1e-9:
            break
        active.append(int((shifts @ rest).argmax()))
        while (weights := np.linalg.lstsq(shifts[active].T, towards, rcond=None)[0]).min() < 0:
            del active[int(weights.argmin())]
        rest = towards - weights @ shifts[active]
    return rest
