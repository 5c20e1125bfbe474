"""A system as a graph for the template method: a polytope at each node, and a move on each arc.

At first each mode is one node, and so has a convex set. `split` gives a mode more nodes, and its set is
then their union. A node is a memory of the last moves: each node has one arc for each move that can follow.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import takewhile

import numpy as np

from ..._geometry.vectors import Vector, zero
from ..._system.system import Mode, System
from ..numeric.batch import Flags, Indices
from ..numeric.frame import stacked, state_frame
from ..numeric.moves import FloatMoves


class ModeGraph:
    def __init__(self, system: System) -> None:
        self.system = system
        moves = [move for mode in system.modes for move in mode.moves]
        origin = [zero(system.problem.dimension)] if system.properties.star_shaped else []
        self.frame = state_frame(origin + system.start_vertices, [move.relation for move in moves])
        self.moves = FloatMoves(moves, self.frame)

        self.modes: list[Mode] = list(system.modes)
        """Of each node."""
        self._memories: list[tuple[int, ...]] = [() for _ in self.modes]
        """For each node, the moves by which all runs reach it. The latest comes first."""
        node_of = {mode: node for node, mode in enumerate(system.modes)}
        arcs = [
            (node_of[source], self.moves.index[move], node_of[target])
            for source, move, target in system.edges
        ]
        self.sources, self.arc_moves, self.targets = np.array(arcs, dtype=np.intp).reshape(-1, 3).T.copy()
        self.seeds: list[list[Vector]] = [_seeds(system, mode) for mode in system.modes]
        """For each node, states that it must hold whatever the arcs bring."""
        self.seed_points = [self.frame.points(seeds) for seeds in self.seeds]

        # The moves as blocks of one batch, followed by one that constrains nothing and changes nothing.
        each, basis = self.moves.each, self.frame.basis
        self.idle = len(each)
        width = max(move.relation.basis.shape[1] for move in each)
        self.normals = stacked([*(move.relation.normals for move in each), np.zeros((0, 1))], width=width)
        self.offsets = stacked([*(move.relation.offsets for move in each), np.zeros(0)], filler=1)
        self.next_matrices = stacked([move.next_state.matrix for move in each], width=width)
        self.next_constants = np.array([move.next_state.constant for move in each])
        self.error_matrices = stacked([*(move.error.matrix for move in each), basis], width=width)
        self.error_constants = np.vstack(
            [*(m.error.constant for m in each), self.frame.shifts([self.frame.origin])]
        )
        self.choice_extent = 2 * max(float(np.abs(move.relation.choices).max(initial=1)) for move in each)

    @property
    def is_split(self) -> bool:
        return len(self.modes) > len(self.system.modes)

    def error_blocks(self) -> tuple[Indices, Indices]:
        """Pairs of a node and a block whose error map gives, from the node's states, every error."""
        if self.system.problem.dynamics.state_is_error:
            return np.arange(len(self.modes)), np.full(len(self.modes), self.idle)
        return self.sources, self.arc_moves

    def reaching(self, node: int, moves: Flags) -> Flags:
        """The nodes from which these moves alone lead to a node, itself included."""
        found: Flags = np.arange(len(self.modes)) == node
        while True:
            more = self.sources[moves[self.arc_moves] & found[self.targets]]
            if found[more].all():
                return found
            found[more] = True

    def reached(self, arcs: Flags) -> Flags:
        """Those of some arcs to which they lead from a seed."""
        found = np.array([bool(seeds) for seeds in self.seeds])
        while not found[more := self.targets[arcs & found[self.sources]]].all():
            found[more] = True
        return np.asarray(arcs & found[self.sources])

    def closed_walk(self, word: Sequence[int]) -> Indices | None:
        """The node before each of these moves, if they can be repeated without end."""
        following = np.full((len(self.modes) + 1, len(self.moves.each)), -1)  # the last row is for no node
        following[self.sources, self.arc_moves] = self.targets
        walks = [np.arange(len(self.modes))]
        for move in word:
            walks.append(following[walks[-1], move])
        closed = np.flatnonzero(walks[-1] == walks[0])
        return np.array(walks[:-1])[:, closed[0]] if len(closed) else None

    def _word(self, arc: int) -> tuple[int, ...]:
        """The last moves of all runs through an arc, as far as they are known. The latest comes first."""
        return int(self.arc_moves[arc]), *self._memories[self.sources[arc]]

    def parting(self, arc: int, other: int) -> Indices:
        """The arcs into a node that go with one of two, if it remembers just enough to tell those apart."""
        word, rival = self._word(arc), self._word(other)
        shared = len(_shared([word, rival]))
        if word == rival or self.targets[arc] != self.targets[other]:
            return np.array([other])
        memory = (word if len(word) > shared else rival)[: shared + 1]
        arcs = np.flatnonzero(self.targets == self.targets[arc]).tolist()
        return np.array([each for each in arcs if self._word(each)[: len(memory)] == memory])

    def split(self, arcs: Indices, staying: Collection[int]) -> Indices:
        """Gives arcs into one node a new one, which keeps what they bring while only `staying` moves follow.

        Any routing of the moves is sound. Returns the arcs of the old target that the new arcs copy.
        """
        old, new = int(self.targets[arcs[0]]), len(self.modes)
        self._memories.append(_shared(map(self._word, arcs.tolist())))
        self.modes.append(self.modes[old])
        self.seeds.append([])
        self.seed_points.append(self.frame.points([]))
        self.targets[arcs] = new
        copied = np.flatnonzero(self.sources == old)
        within_mode = np.array(
            [self.modes[target] is self.modes[new] for target in self.targets[copied]], bool
        )
        stays = within_mode & np.isin(self.arc_moves[copied], list(staying))
        self.sources = np.concatenate([self.sources, np.full(len(copied), new)])
        self.targets = np.concatenate([self.targets, np.where(stays, new, self.targets[copied])])
        self.arc_moves = np.concatenate([self.arc_moves, self.arc_moves[copied]])
        return copied


def _shared(words: Iterable[tuple[int, ...]]) -> tuple[int, ...]:
    """What all of them begin with."""
    alike = takewhile(lambda moves: len(set(moves)) == 1, zip(*words, strict=False))
    return tuple(moves[0] for moves in alike)


def _seeds(system: System, mode: Mode) -> list[Vector]:
    """Its start states, and the results of first steps that its own arcs do not cover."""
    seeds = [vertex for start in mode.starts for vertex in start.states.vertices]
    if not (mode.starts and mode.cyclic):
        first_steps = (move.image(start.states) for start, move, _ in system.entries_into[mode])
        seeds += [vertex for image in first_steps for vertex in image.vertices]
    return list(dict.fromkeys(seeds))
