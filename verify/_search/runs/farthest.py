"""For holds of parts: each mode keeps the runs that go farthest along the axes and the diagonals.

On a line a hold begins at the border of a cell or where another has ended, so few rounds leave nothing to
gain. If the intervals between those runs are then invariant, they are minimal. No float is involved, so the
length of a hold does not matter. In the plane the runs give only lower bounds.
"""

from collections.abc import Iterator
from functools import partial
from itertools import chain, combinations, starmap, takewhile

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import add, dot, signed_axes
from ..._runs.stages import Run
from ..._system.system import Mode
from ..enclosures import Enclosure
from ..knowledge import UpperBound
from ..objectives import NORM, Objective
from ..workspace import Workspace
from .continuations import Continuation, Spreading
from .plans import Lasso

_MOST_ROUNDS = 12
"""How often each move may be tried, on average. Runs that still gain then creep, and need a cycle."""
_SECONDS_A_TRIAL = 1e-4
"""What `Effort` charges."""


class ExtremeRuns:
    def __init__(self, search: Workspace) -> None:
        self._search, self._system = search, search.inner
        self._spreading = Spreading(self._system, self._enter)
        axes = signed_axes(search.problem.dimension)
        self._aims = [*axes, *filter(any, starmap(add, combinations(axes, 2)))]

    def _enter(self, mode: Mode, step: Continuation) -> bool:
        known = self._spreading.reached[mode] | {step.end: self._spreading.reached[mode].get(step.end, step)}
        ends = dict.fromkeys(max(known, key=partial(dot, aim)) for aim in self._aims)  # a tie keeps the older
        self._spreading.reached[mode] = {end: known[end] for end in ends}
        return step.end in ends and known[step.end] is step

    def _first_steps(self) -> Iterator[Continuation]:
        for start, move, target in self._system.entries:
            for state, choice in move.steps_from(start.states.vertices):
                step = Continuation(
                    (Lasso(self._system, start, NORM, state, (), state),), move, state, choice
                )
                self._enter(target, step)
                yield step

    def _later_steps(self, *, mixes: bool) -> list[Continuation]:
        spreading, before = self._spreading, self._spreading.trials
        limit = before + _MOST_ROUNDS * len(self._system.edges)
        steps = spreading.steps(self._system.modes, mixes=mixes)
        taken = list(takewhile(lambda _: spreading.trials <= limit, steps))
        self._search.effort.spent += _SECONDS_A_TRIAL * (spreading.trials - before)
        return taken

    def _witness(self, objective: Objective, last: Continuation) -> Lasso:
        stem: Lasso | Continuation = last
        runs: list[Run] = []
        while isinstance(stem, Continuation):
            runs.append(stem.run)
            (stem,) = stem.stems
        return Lasso(self._system, stem.start, objective, stem.state, tuple(reversed(runs)), last.error)

    def witnesses(self) -> Iterator[Lasso]:
        """Real runs, one for each objective."""
        steps = [*self._first_steps(), *self._later_steps(mixes=False)]
        for objective in self._search.knowledge.objectives:
            yield self._witness(objective, max(steps, key=lambda step: objective.value(step.error)))

    def upper_bound(self) -> UpperBound | None:
        """On a line, after the witnesses. None if the outer moves leave the intervals."""
        self._later_steps(mixes=True)
        outer = self._search.outer
        reached = zip(outer.modes, self._spreading.reached.values(), strict=True)
        runs = {mode: own for mode, own in reached if own}
        hulls = {mode: Polyhedron.hull(own) for mode, own in runs.items()}
        steps = chain(
            ((start.states, move, target) for start, move, target in outer.entries),
            ((hulls[source], move, target) for source, move, target in outer.edges if source in hulls),
        )
        for states, move, target in steps:
            self._search.effort.spent += _SECONDS_A_TRIAL
            if (image := move.image(states)) and not (target in hulls and image <= hulls[target]):
                return None
        enclosure = Enclosure({mode: [hull] for mode, hull in hulls.items()}, outer)
        minimality = [list(own.values()) for own in runs.values()]
        return UpperBound(enclosure, minimality if self._search.problem.convex else None)
