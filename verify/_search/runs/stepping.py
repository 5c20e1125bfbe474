"""Real steps from many states at once, in floats. Beams are built on these."""

from typing import NamedTuple

import numpy as np

from ..._system.system import Edge, Entry, Mode, Start, System
from ..effort import Effort
from ..numeric.batch import Batch, Floats, Indices
from ..numeric.frame import Frame, stacked
from ..numeric.moves import FloatMoves

Place = Mode | Start
"""What decides the moves that a run can take next."""

_NOISE = 1e-11
"""Of a state, as a share of its size."""
_SECONDS_A_TRIAL, _SECONDS_AN_ENTRY = 4e-6, 2e-8
"""What `Effort` charges for a step, besides its pivots."""
_LONG_PROGRAM = 3
"""A move with so many times the usual number of rows has a batch of its own, or all would be padded to it."""


def noise_of(states: Floats) -> float:
    """States that differ by less count as one, and a state may miss a guard by so much."""
    return _NOISE * (1 + float(np.abs(states).max(initial=0)))


class Steps(NamedTuple):
    """Each field has an entry for each step."""

    parents: Indices
    """Which of the given states it is taken from."""
    moves: Indices
    places: Indices
    states: Floats
    """After it, in the coordinates of the frame."""
    errors: Floats
    """Along the problem's own axes."""


class BatchStepper:
    """Moves and places go by their indices. A *link* is a move from one place to another."""

    def __init__(self, system: System, frame: Frame, effort: Effort) -> None:
        self.frame, self._effort = frame, effort
        self.moves = FloatMoves((move for mode in system.modes for move in mode.moves), frame)
        starts = list(dict.fromkeys(entry.start for entry in system.entries))
        self.places: list[Place] = [*starts, *system.modes]
        vertices = [frame.points(start.states.vertices) @ frame.basis for start in starts]
        self.start_places: Indices = np.repeat(np.arange(len(starts)), list(map(len, vertices)))
        self.start_states: Floats = np.vstack(vertices)

        links: list[Entry | Edge] = [*system.entries, *system.edges]
        index = {place: number for number, place in enumerate(self.places)}
        self._sources, self._link_moves, self._targets = np.array(
            [(index[source], self.moves.index[move], index[target]) for source, move, target in links]
        ).T

        each, d = self.moves.each, frame.affine_dim
        relations = [move.relation for move in each]
        width = d + 1  # a program needs a variable, even if no move has a choice
        normals = stacked([relation.normals for relation in relations], width=width)
        self._of_state, self._of_choice = normals[:, :, :d], normals[:, :, d:]
        self._offsets = stacked([relation.offsets for relation in relations], filler=1)
        loosest = [r.offsets - (r.normals[:, d:] @ r.choices.T).min(axis=1) for r in relations]
        guards = max(len(relation.guard_rows) for relation in relations) or 1
        self._guards, self._loosest_offsets = normals[:, :guards, :d], stacked(loosest, filler=1)[:, :guards]
        """What is left of the guards for the state, if the choice suits each best."""
        self._rows = np.array([len(relation.offsets) for relation in relations])
        self._is_long = self._rows > _LONG_PROGRAM * np.median(self._rows)
        widest_choice = max(np.abs(relation.choices).max(initial=0) for relation in relations)
        self._extent = np.full(normals.shape[2] - d, 1 + widest_choice)
        self._next_matrices = stacked([frame.basis.T @ move.next_state.matrix for move in each], width=width)
        self._next_constants = np.array([move.next_state.constant for move in each]) @ frame.basis
        self._error_matrices = stacked([move.error.matrix for move in each], width=width)
        self._error_constants = np.array([move.error.constant for move in each])

    @property
    def entries_a_step(self) -> int:
        """The size of a step's program."""
        return int(self._of_choice[0].size)

    def start_at(self, place: int) -> Start:
        start = self.places[place]
        assert isinstance(start, Start)
        return start

    def possible(self, places: Indices, states: Floats) -> tuple[Indices, Indices]:
        """States by their index, each with a link that it may be able to take."""
        loosest = self._loosest_offsets + noise_of(states)
        low, high = states.min(axis=0), states.max(axis=0)
        least = self._guards @ (low + high) / 2 - np.abs(self._guards) @ (high - low) / 2
        meets_the_box = (least <= loosest).all(axis=1)
        is_near = np.zeros((len(loosest), len(states)), bool)
        is_near[meets_the_box] = (
            self._guards[meets_the_box] @ states.T <= loosest[meets_the_box, :, None]
        ).all(axis=1)
        links = np.flatnonzero(meets_the_box[self._link_moves] & np.isin(self._sources, places))
        chosen, parents = np.nonzero(
            is_near[self._link_moves[links]] & (self._sources[links, None] == places)
        )
        return parents, links[chosen]

    def take(self, states: Floats, parents: Indices, links: Indices, aims: Floats, onward: Indices) -> Steps:
        """Some of the `possible` steps, each as far along its aim as it can go, if it can be taken at all.

        `onward` has for each a link that must be possible after it, or −1. Such a step may end on a border.
        """
        is_long = self._is_long[self._link_moves]
        long = is_long[links] | (is_long[onward] & (onward >= 0))
        batches = (
            self._taken(states, parents[own], links[own], aims[own], onward[own])
            for own in (~long, long)
            if own.any()
        )
        return Steps(*map(np.concatenate, zip(*batches, strict=True)))

    def _taken(
        self, states: Floats, parents: Indices, links: Indices, aims: Floats, onward: Indices
    ) -> Steps:
        d, moves, before = self.frame.affine_dim, self._link_moves[links], states[parents]
        following = self._link_moves[onward]
        rows, onward_rows = (
            self._rows[moves].max(initial=1),
            self._rows[following[onward >= 0]].max(initial=0),
        )
        shifts = self._next_matrices[moves, :, d:]
        unshifted = _times(self._next_matrices[moves, :, :d], before) + self._next_constants[moves]
        normals = self._of_choice[moves, :rows]
        room = self._offsets[moves, :rows] - _times(self._of_state[moves, :rows], before)
        room[~normals.any(axis=2)] = 1  # these are about the state alone, and `possible` has seen to them
        guards = self._guards[following, :onward_rows] * (onward >= 0)[:, None, None]
        room_onward = self._loosest_offsets[following, :onward_rows] - _times(guards, unshifted)
        normals = np.concatenate([normals, guards @ shifts], axis=1)
        room = np.hstack([room, np.where(guards.any(axis=2), room_onward, 1)])

        may_bind = np.asarray((np.abs(normals) @ self._extent > room).any(axis=0))
        may_bind[0] = True  # a program needs a row
        normals, room = normals[:, may_bind], room[:, may_bind]

        batch = Batch(self._extent, normals, room, np.zeros((0, len(self._extent))), self._effort)
        each = np.arange(len(moves))
        found = batch.solve(np.einsum("pi,pij->pj", aims, shifts), each, 0 * each)
        self._effort.spent += _SECONDS_A_TRIAL * len(moves) + _SECONDS_AN_ENTRY * normals.size
        errors = _times(self._error_matrices[moves], np.hstack([before, found.points]))
        errors += self._error_constants[moves]
        after, taken = unshifted + _times(shifts, found.points), found.optimal
        return Steps(parents[taken], moves[taken], self._targets[links[taken]], after[taken], errors[taken])


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("pij,pj->pi", matrices, vectors))
