"""Real runs by trial: forward from the start states, in floats, keeping the states that get furthest.

The backward search finds a run at a given level or none at all. Where zero cannot stand in for the start,
that can leave the lower bound trivial for long. This search always has a run to show. It only chooses the
moves: the linear program of their plan then finds the best requests for them.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._system.system import Edge, Entry, Mode, Start, System
from .. import options
from ..effort import Effort
from ..inner.paths import RepeatedWord
from ..numeric.batch import Batch, Floats, Indices
from ..numeric.frame import Frame, direction, stacked
from ..numeric.moves import FloatMoves
from ..objectives import Objective
from .plans import Plan

_SAME_STATE = 9
"""States that agree to so many decimal places count as one."""
_SLACK = 1e-9
"""A move stays a candidate if a state misses its guard by less."""


class _Run(NamedTuple):
    start: Start
    moves: tuple[int, ...]
    place: Mode | Start
    """Where its last step has led."""
    state: Floats


class _Best(NamedTuple):
    size: float
    aim: Floats
    run: _Run


class ForwardSearch:
    def __init__(self, system: System, frame: Frame, objectives: Sequence[Objective], effort: Effort) -> None:
        self._effort, self._d = effort, frame.affine_dim
        self._moves = FloatMoves((move for mode in system.modes for move in mode.moves), frame)
        self._chance = np.random.default_rng(0)
        self._leaving: dict[Mode | Start, list[tuple[int, Mode]]] = {}
        steps: list[Entry | Edge] = [*system.entries, *system.edges]
        for place, move, target in steps:
            self._leaving.setdefault(place, []).append((self._moves.index[move], target))
        self._runs = [
            _Run(start, (), start, state)
            for start in dict.fromkeys(entry.start for entry in system.entries)
            for state in frame.points(start.states.vertices) @ frame.basis
        ]

        each, d, axes = self._moves.each, self._d, np.eye(self._d)
        relations = [move.relation for move in each]
        self._normals = stacked([relation.normals for relation in relations])
        offsets = stacked([relation.offsets for relation in relations], filler=1)
        self._loosest_offsets = stacked(
            [r.offsets - (r.normals[:, d:] @ r.choices.T).min(axis=1) for r in relations], filler=1
        )
        """What is left of each inequality for the state, if the choice suits it best."""
        extent = np.full(self._normals.shape[2], options.FORWARD_EXTENT)
        self._batch = Batch(extent, self._normals, offsets, np.vstack([axes, -axes]), effort)
        self._next_matrices = stacked([frame.basis.T @ move.next_state.matrix for move in each])
        self._next_constants = np.array([move.next_state.constant for move in each]) @ frame.basis
        self._error_matrices = stacked([move.error.matrix for move in each])
        self._error_constants = np.array([move.error.constant for move in each])

        scattered = self._chance.normal(size=(options.FORWARD_DIRECTIONS * (d - 1), d))
        self._directions = np.vstack([axes, -axes, scattered / np.linalg.norm(scattered, axis=1)[:, None]])
        self._records = {mode: np.full(len(self._directions), -np.inf) for mode in system.modes}
        """How far any state of a mode has got along each direction."""
        self._seen: set[tuple[Mode, bytes]] = set()
        self._best: dict[Objective, _Best | None] = dict.fromkeys(objectives)

    def plans(self) -> Iterator[tuple[Objective, Plan, Floats]]:
        """For each objective the plan of the best run that it finds, and the aim of that."""
        until, idle = self._effort.spent + options.EFFORT_FORWARD, 0
        for _ in range(options.LONGEST_FORWARD_RUN):
            if not self._runs or idle > options.IDLE_FORWARD_STEPS or self._effort.spent > until:
                break
            idle = 0 if self._step() else idle + 1
        for objective, best in self._best.items():
            if best is not None:
                *moves, last = (self._moves.each[index].exact for index in best.run.moves)
                words = tuple(RepeatedWord((move,)) for move in moves)
                yield objective, Plan(best.run.start, words, last), best.aim

    def _step(self) -> bool:
        """Makes the runs one step longer, and keeps the most promising. True if an objective has gained."""
        states = np.array([run.state for run in self._runs])
        trials = self._trials(states)
        if not trials:
            self._runs = []
            return False
        owners, moves = (np.array([trial[column] for trial in trials]) for column in (0, 1))
        self._batch.share(np.hstack([states, -states]))
        objectives = np.einsum("pi,pij->pj", self._aims(states[owners]), self._next_matrices[moves])
        found = self._batch.solve(objectives, moves, owners)
        self._effort.spent += options.SECONDS_A_TRIAL * len(trials)

        taken = np.flatnonzero(found.optimal)
        points, moves = found.points[taken], moves[taken]
        following = np.einsum("pij,pj->pi", self._next_matrices[moves], points) + self._next_constants[moves]
        errors = np.einsum("pij,pj->pi", self._error_matrices[moves], points) + self._error_constants[moves]
        longer = []
        for (owner, move, target), state in zip((trials[index] for index in taken), following, strict=True):
            run = self._runs[owner]
            longer.append(_Run(run.start, (*run.moves, move), target, state))
        leaders = [index for each in self._best if (index := self._leader(each, longer, errors)) is not None]
        self._runs = self._selection(longer, leaders)
        return bool(leaders)

    def _trials(self, states: Floats) -> list[tuple[int, int, Mode]]:
        """Runs by their index, each with a move that it may be able to take, and where that leads."""
        excess = self._normals[:, :, : self._d] @ states.T - self._loosest_offsets[:, :, None]
        is_near = excess.max(axis=1) <= _SLACK
        possible = [
            (owner, move, target)
            for owner, run in enumerate(self._runs)
            for move, target in self._leaving.get(run.place, ())
            if is_near[move, owner]
        ] * options.AIMS_FOR_A_MOVE
        return [possible[index] for index in self._chance.permutation(len(possible))[: options.MOST_TRIALS]]

    def _aims(self, states: Floats) -> Floats:
        """Outward from the middle of the states, and turned aside by anything from a little to a lot."""
        outward = states - states.mean(axis=0)
        outward /= np.linalg.norm(outward, axis=1, keepdims=True) + _SLACK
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
        by_mode: dict[Mode, list[int]] = {}
        for index, run in enumerate(runs):
            assert isinstance(run.place, Mode)
            by_mode.setdefault(run.place, []).append(index)
        holders: list[int] = []
        for mode, members in by_mode.items():
            heights = np.array([runs[index].state for index in members]) @ self._directions.T
            highest: Indices = np.array(members)[heights.argmax(axis=0)]
            holders += highest[heights.max(axis=0) > self._records[mode] + _SLACK].tolist()
            self._records[mode] = np.maximum(self._records[mode], heights.max(axis=0))

        kept: list[_Run] = []
        for index in dict.fromkeys([*leaders, *holders, *range(len(runs))]):
            run = runs[index]
            assert isinstance(run.place, Mode)
            key = run.place, (run.state.round(_SAME_STATE) + 0.0).tobytes()  # adding 0.0 turns −0.0 into it
            if key not in self._seen:
                self._seen.add(key)
                kept.append(run)
            if len(kept) >= options.FORWARD_RUNS:
                break
        return kept
