"""What the backward search can undo: a step of one move, or a slide of several."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..._geometry.polyhedron import Row
from ..._system.system import Start, System
from ..numeric.batch import Flags, Floats
from ..numeric.frame import direction, distinct_rows, stacked
from ..numeric.moves import FloatMoves
from ..templates.template import Template

_SAME_ROW = 12
"""Inequalities that agree to so many decimal places count as one."""
_FEW_CELLS = 6
"""Up to so many at a preimage, each and each pair is tried as a slide. Otherwise only those that meet."""


class Action(NamedTuple):
    """From the variables v, which begin with the state, to matrix·v + constant, if normals·v ≤ offsets."""

    moves: tuple[int, ...]
    """Indices into `Actions.moves`."""
    slides: bool
    normals: Floats
    offsets: Floats
    matrix: Floats
    constant: Floats


class Actions:
    """The real moves of a system, between the nodes of a template that was solved for its outer ones."""

    def __init__(self, system: System, template: Template) -> None:
        self._network = network = template.network
        self._frame, self._alive = network.frame, template.alive
        nodes_of = {
            own: [node for node, mode in enumerate(network.modes) if mode is outer and self._alive[node]]
            for own, outer in zip(system.modes, network.system.modes, strict=True)
        }
        if system is network.system:  # the outer moves are real, so the template knows which arcs are taken
            self.moves = network.moves
            template.load(template.offsets)
            taken = template.probe_arcs()[0]
            columns = (part[taken].tolist() for part in (network.sources, network.arc_moves, network.targets))
            arcs = list(zip(*columns, strict=True))
        else:
            self.moves = FloatMoves((move for mode in system.modes for move in mode.moves), self._frame)
            arcs = [
                (source, self.moves.index[edge.move], target)
                for edge in system.edges
                for source in nodes_of[edge.source]
                for target in nodes_of[edge.target]
            ]
        self._into: list[list[tuple[int, int]]] = [[] for _ in network.modes]
        for source, move, target in arcs:
            self._into[target].append((source, move))
        self._arcs = arcs
        self._entries: list[list[tuple[Start, int]]] = [[] for _ in network.modes]
        for start, exact, mode in system.entries:
            for node in nodes_of[mode]:
                self._entries[node].append((start, self.moves.index[exact]))

        basis, d = self._frame.basis, self._frame.affine_dim
        self.steps = [
            Action(
                (index,),
                False,
                *move.relation[:2],
                basis.T @ move.next_state.matrix,
                basis.T @ move.next_state.constant,
            )
            for index, move in enumerate(self.moves.each)
        ]
        self.idle = Action(
            (), False, np.zeros((0, d)), np.zeros(0), basis, self._frame.shifts([self._frame.origin])[0]
        )
        """Reads a state along the problem's own axes."""
        self._start_rows = cache(lambda start: self._rows([start.states.constraints]))
        self._slides: dict[tuple[int, ...], Action] = {}
        # Where the state is the error, a move ends in its cell, which rules out most moves at once.
        state_is_error = system.problem.dynamics.state_is_error
        cells = [move.exact.cell.errors.constraints if state_is_error else () for move in self.moves.each]
        self._cell_normals, self._cell_offsets = self._rows(cells)

    def _rows(self, polyhedra: Sequence[Sequence[Row]]) -> tuple[Floats, Floats]:
        frame, ambient = self._frame, len(self._frame.origin)
        kept = [[row for row in rows if any(row[0])] for rows in polyhedra]
        normals = [
            np.array([direction(a) for a, _ in rows]).reshape(-1, ambient) @ frame.basis for rows in kept
        ]
        offsets = [np.array([frame.offset(row) for row in rows]) for rows in kept]
        return stacked(normals), stacked(offsets, filler=1)

    def last_steps(self) -> Iterator[tuple[Action, int]]:
        """With the nodes that they start from. These give the error, along the problem's own axes."""
        for node, index in dict.fromkeys((source, move) for source, move, _ in self._arcs):
            move = self.moves.each[index]
            yield Action((index,), False, *move.relation[:2], *move.error), node

    def _near(self, states: Floats, tolerance: float) -> Flags:
        beyond = (self._cell_normals @ states.T).min(axis=2) - self._cell_offsets
        return np.asarray(beyond.max(axis=1) <= tolerance)

    def before(self, node: int, states: Floats, tolerance: float) -> Iterator[tuple[Action, int]]:
        """Those that may lead into the hull of some states of a node, with the nodes that they start from."""
        near, modes = self._near(states, tolerance), self._network.modes
        yield from ((self.steps[move], source) for source, move in self._into[node] if near[move])

        cyclic = sorted(
            {move for source, move, target in self._arcs if modes[source] is modes[target] is modes[node]}
        )
        resting = self.moves.resting_at(states)[:, cyclic]
        anywhere = [move for place, move in enumerate(cyclic) if resting[:, place].any()]
        groups = {tuple(move for move, found in zip(cyclic, row, strict=True) if found) for row in resting}
        # A larger group has a wider cone, but a smaller region.
        if len(anywhere) <= _FEW_CELLS:
            groups |= set(combinations(anywhere, 2))
        groups |= {
            (move,)
            for move in anywhere
            if len(anywhere) <= _FEW_CELLS or self.moves.each[move].exact.setpoints[1:]
        }
        for group in sorted(groups - {()}):
            yield from ((self._slide(group), source) for source in self._sliding_into(node, group))

    def _sliding_into(self, node: int, group: tuple[int, ...]) -> list[int]:
        found, modes = [node], self._network.modes
        for target in found:
            more = (
                source
                for source, move in self._into[target]
                if move in group and modes[source] is modes[node]
            )
            found += [source for source in dict.fromkeys(more) if source not in found]
        return found

    def first_steps(self, node: int, states: Floats, tolerance: float) -> Iterator[tuple[Action, Start]]:
        """The same from start states, which are a part of each action's guard."""
        near = self._near(states, tolerance)
        for start, move in self._entries[node]:
            if near[move]:
                step, ((normals,), (offsets,)) = self.steps[move], self._start_rows(start)
                padded = np.pad(normals, ((0, 0), (0, step.normals.shape[1] - normals.shape[1])))
                all_normals, all_offsets = np.vstack([step.normals, padded]), np.append(step.offsets, offsets)
                yield step._replace(normals=all_normals, offsets=all_offsets), start

    def _slide(self, group: tuple[int, ...]) -> Action:
        """Where the moves can all rest, small requests zigzag the state along the sum of their cones."""
        if group not in self._slides:
            normals, offsets = map(
                np.concatenate, zip(*(self.moves.each[move].fixed_states for move in group), strict=True)
            )
            distinct = distinct_rows(np.column_stack([normals, offsets]).round(_SAME_ROW))
            normals, offsets = normals[distinct], offsets[distinct]
            cone, same = self.moves.cone(group, resting=True), np.eye(self._frame.affine_dim)
            self._slides[group] = Action(
                group,
                True,
                np.block([[normals, 0 * normals], [normals, normals], [0 * cone, cone]]),
                np.concatenate([offsets, offsets, np.zeros(len(cone))]),
                np.hstack([same, same]),
                np.zeros(len(same)),
            )
        return self._slides[group]
