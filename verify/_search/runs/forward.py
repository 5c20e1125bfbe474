"""Real runs by trial: forward from the start states, in floats, keeping the states that get furthest.

The backward search finds a run at a given level or none at all. Where zero cannot stand in for the start,
that can leave the lower bound trivial for long. This search always has a run to show. It only chooses the
moves: the linear program of their plan then finds the best requests for them.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .. import options
from ..effort import Effort
from ..numeric.batch import Floats, Indices
from ..numeric.frame import direction
from ..objectives import Objective
from .plans import Plan
from .stepping import Stepper

_SAME_STATE = 9
"""States that agree to so many decimal places count as one."""
_TINY = 1e-9
"""A smaller length is noise."""


class _Run(NamedTuple):
    start: int
    moves: tuple[int, ...]
    place: int
    """Where its last step has led. All three are as `Stepper` numbers them."""
    state: Floats


class _Best(NamedTuple):
    size: float
    aim: Floats
    run: _Run


class ForwardSearch:
    def __init__(self, stepper: Stepper, objectives: Sequence[Objective], effort: Effort) -> None:
        self._stepper, self._effort = stepper, effort
        self._chance = np.random.default_rng(0)
        starts = zip(stepper.start_places.tolist(), stepper.start_states, strict=True)
        self._runs = [_Run(start, (), start, state) for start, state in starts]

        d = stepper.frame.affine_dim
        axes = np.eye(d)
        scattered = self._chance.normal(size=(options.FORWARD_DIRECTIONS * (d - 1), d))
        self._directions = np.vstack([axes, -axes, scattered / np.linalg.norm(scattered, axis=1)[:, None]])
        self._records = np.full((len(stepper.places), len(self._directions)), -np.inf)
        """How far any state of a place has got along each direction."""
        self._seen: set[tuple[int, bytes]] = set()
        self._best: dict[Objective, _Best | None] = dict.fromkeys(objectives)

    def plans(self) -> Iterator[tuple[Objective, Plan, Floats]]:
        """For each objective the plan of the best run that it finds, and the aim of that."""
        lasts, idle = self._effort.allowance(options.EFFORT_FORWARD), 0
        for _ in range(options.LONGEST_FORWARD_RUN):
            if not self._runs or idle > options.IDLE_FORWARD_STEPS or not lasts():
                break
            idle = 0 if self._step() else idle + 1
        for objective, best in self._best.items():
            if best is not None:
                *words, last = self._stepper.words(best.run.moves)
                start = self._stepper.start_at(best.run.start)
                yield objective, Plan(start, tuple(words), last.moves[0]), best.aim

    def _step(self) -> bool:
        """Makes the runs one step longer, and keeps the most promising. True if an objective has gained."""
        states = np.array([run.state for run in self._runs])
        possible = np.array(self._stepper.possible(np.array([run.place for run in self._runs]), states))
        trials = np.tile(possible, options.AIMS_FOR_A_MOVE)
        parents, links = self._chance.permutation(trials, axis=1)[:, : options.MOST_TRIALS]
        if not len(parents):
            self._runs = []
            return False
        steps = self._stepper.take(states, parents, links, self._aims(states[parents]))
        longer = [
            _Run(self._runs[parent].start, (*self._runs[parent].moves, move), place, state)
            for parent, move, place, state in zip(
                steps.parents.tolist(), steps.moves.tolist(), steps.places.tolist(), steps.states, strict=True
            )
        ]
        found = (self._leader(objective, longer, steps.errors) for objective in self._best)
        leaders = [index for index in found if index is not None]
        self._runs = self._selection(longer, leaders)
        return bool(leaders)

    def _aims(self, states: Floats) -> Floats:
        """Outward from the middle of the states, and turned aside by anything from a little to a lot."""
        outward = states - states.mean(axis=0)
        outward /= np.linalg.norm(outward, axis=1, keepdims=True) + _TINY
        turn = options.WIDEST_TURN ** self._chance.uniform(-1, 1, (len(states), 1))
        return np.asarray(outward + turn * self._chance.normal(size=states.shape))

    def _leader(self, objective: Objective, runs: Sequence[_Run], errors: Floats) -> int | None:
        """Records the run with the worst error, if that is worse than any before."""
        if not runs:
            return None
        aim = None if objective.direction is None else direction(objective.direction)
        sizes = np.linalg.norm(errors, axis=1) if aim is None else errors @ aim
        index, known = int(sizes.argmax()), self._best[objective]
        if known is not None and sizes[index] <= known.size + options.LEAST_FORWARD_GAIN:
            return None
        aim = errors[index] / (sizes[index] or 1) if aim is None else aim
        self._best[objective] = _Best(sizes[index], aim, runs[index])
        return index

    def _selection(self, runs: Sequence[_Run], leaders: Sequence[int]) -> list[_Run]:
        """The leaders, then those that set a record, then any that are new: a run may dip before it peaks."""
        by_place: dict[int, list[int]] = {}
        for index, run in enumerate(runs):
            by_place.setdefault(run.place, []).append(index)
        holders: list[int] = []
        for place, members in by_place.items():
            heights = np.array([runs[index].state for index in members]) @ self._directions.T
            highest: Indices = np.array(members)[heights.argmax(axis=0)]
            holders += highest[heights.max(axis=0) > self._records[place] + _TINY].tolist()
            self._records[place] = np.maximum(self._records[place], heights.max(axis=0))

        kept: list[_Run] = []
        for index in dict.fromkeys([*leaders, *holders, *range(len(runs))]):
            run = runs[index]
            key = run.place, (run.state.round(_SAME_STATE) + 0.0).tobytes()  # adding 0.0 turns −0.0 into it
            if key not in self._seen:
                self._seen.add(key)
                kept.append(run)
            if len(kept) >= options.FORWARD_RUNS:
                break
        return kept
