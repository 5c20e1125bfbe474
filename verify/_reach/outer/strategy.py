"""Strategy iteration (Gawlitza and Seidl): an invariant polytope from outside, for any problem.

For fixed normals, give each the jump that pushes it furthest, solve for the largest offsets that these
choices sustain, and repeat until no choice improves. Floats steer all of it. The offsets get a hair's
margin, so that the polytope rebuilt from them in rationals is invariant, and that is then tested exactly.

Too few normals give no bounded solution. So offsets are capped by an enlarged copy of what is known from
inside, and the normals that are missing show where the caps bind.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Vector, signed_axes
from ..._system.translations import GuardedTranslation, images
from .advice import Advice
from .frame import Floats, Frame, direction
from .normals import Normals
from .program import FloatJump, Reach, sustain

_LEAST_MARGIN, _MOST_MARGIN = 2e-9, 1e-2
_MOST_IMPROVEMENTS, _CAPPED_IMPROVEMENTS = 100, 3
_MOST_HEADROOM = 1e5


class Template:
    """The least invariant polytope with given normals, and the choice of more normals."""

    def __init__(self, jumps: Sequence[GuardedTranslation], seed: Polyhedron, tolerance: float) -> None:
        self._space, self._margin = seed.ambient_dim, min(max(tolerance / 100, _LEAST_MARGIN), 1e-4)
        # A bounded cell that is filled already cannot push anything.
        self._jumps = jumps = [
            j for j in jumps if j.postcondition is None or not j.postcondition <= seed
        ] or jumps
        self._normals = Normals(jumps, seed.ambient_dim)
        self._normals.add(signed_axes(seed.ambient_dim))
        if seed.affine_dim <= 2:
            self._normals.add(a for a, _ in seed.constraints)
        self._frame = Frame(seed)
        self._floats = [self._in_floats(jump) for jump in jumps]
        self._headroom = 0.5 if seed.affine_dim > 2 else 1000.0
        self._choices: dict[int, int] = {}
        self._sides: dict[int, set[int]] = {}
        self._offsets: Floats = np.zeros(0)
        self._floor: Floats = np.zeros((0, seed.ambient_dim))
        self._points: Floats = np.zeros((0, seed.ambient_dim))
        self._reach: list[Floats | Reach] = []
        self.polytope = seed
        """The last solution, invariant or not."""

    def landmarks(self) -> list[Vector]:
        """The points that hold up the facets: likely vertices of the minimal set."""
        return self._frame.exact_points(self._points)

    def _caps(self, directions: Floats) -> Floats:
        floor = (directions @ self._floor.T).max(axis=1)
        return np.asarray(floor + self._headroom * np.maximum(floor, 100))

    def _capped(self) -> NDArray[np.bool_]:
        return np.asarray(self._offsets > self._caps(self._normals.floats) - 1e-4)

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
        for done in range(_MOST_IMPROVEMENTS):
            if changes and not self._sustain(changes, lowest, margin):
                self._choices, self._offsets = {}, lowest
                margin *= 10
            bounds = list(exact)
            for i in self._choices:
                bounds[i] = max(exact[i], frame.exact_offset(normals.exact[i], float(self._offsets[i])))
            self.polytope = Polyhedron.from_constraints(self._space, zip(normals.exact, bounds, strict=True))
            reached: Iterable[Polyhedron] = images(self._jumps, self.polytope)
            if self._space <= 3:
                reached = list(reached)
                self._reach = [frame.points(image.vertices) for image in reached]
            else:  # listing vertices costs more than a linear program for each normal and jump
                self._reach = [Reach(normals.floats, self._offsets, jump) for jump in self._floats]
            changes = self._improvements(margin)
            stable = all(self._choices.get(i) == jump for i, jump in changes.items())
            if self._capped().any() and (stable or (resume and done >= _CAPPED_IMPROVEMENTS)):
                return False
            if stable:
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

    def refine(self, concerns: Iterable[tuple[Vector, GuardedTranslation]], *, everywhere: bool) -> bool:
        """Add the normals that the concerns lack most. False when that is the end of what can be done."""
        normals = self._normals
        capped = sorted(set(self._choices) & set(np.flatnonzero(self._capped()).tolist()))
        corners = self._frame.points(self.polytope.vertices)
        advice = Advice(normals, self._offsets, corners, self._floats, self._choices, self._prospect)
        for normal, jump in concerns:
            advice.question(direction(normal), self._in_floats(jump), 1)
        for i in self._choices if everywhere else capped:
            advice.question_facet(i, 1)
        ranking = advice.ranking()
        ranked = [normal for normal, gain in ranking if gain > self._margin * 10]
        if capped and not ranked:
            cuts = [cut / size for cut in advice.last_resort if (size := np.linalg.norm(cut)) > 1e-9]
            ranked = [*(normal for normal, _ in ranking), *map(normals.shortened, cuts)]
        if self._space > 2:  # normals that give no facet only slow the programs down
            normals.prune(advice.touching.sum(axis=0) >= self.polytope.affine_dim)
            self._sides = {}
        before = len(normals.exact)
        normals.add(ranked[: max(20, before // 4)])
        added = len(normals.exact) > before
        if capped:
            self._headroom *= 2 if added else 4
        return added or (bool(capped) and self._headroom < _MOST_HEADROOM)

    def _prospect(self, normal: Vector) -> tuple[float, int | None]:
        """About where a facet with this normal would lie, and the jump that would hold it there."""
        towards = direction(normal)[None]
        gains = self._gains(towards, [self._normals.pushers(normal)])[0]
        offset = max(min(gains.max(), self._caps(towards)[0]), (self._floor @ towards[0]).max())
        return offset, int(gains.argmax()) if gains.max() > -np.inf else None

    def _in_floats(self, jump: GuardedTranslation) -> FloatJump:
        sides, room = self._frame.guard(jump.guard, [p for p, _ in jump.pairs])
        return FloatJump(sides, room, self._frame.shifts(q for _, q in jump.pairs))
