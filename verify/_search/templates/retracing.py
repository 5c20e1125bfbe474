"""The way by which a template comes to its worst corner, followed backward one state at a time.

A run that climbs slowly can go round like a rotation, whose moves repeat only after dozens of steps. Support
points do not show that, since its states lie between them. The way does: it comes back to about where it has
been, or else it has a state that no single arc reaches.
"""

from typing import NamedTuple

import numpy as np

from ..numeric.batch import Batch, Floats, Indices, Solutions
from .corners import Corner
from .template import Template

_STEPS = 150
"""How far back a way is followed."""
_CLOSED = 1e-9
"""States that are so near count as one."""


class Way(NamedTuple):
    """Each field has an entry for each step, the last step first."""

    arcs: Indices
    states: Floats
    """After the step, in the coordinates of the frame."""
    misses: Floats
    """By how much the arc falls short of that state."""

    def returns(self) -> list[slice]:
        """Steps that end about where they began. Each part is longer than the last, and closes better."""
        found, least = [], np.inf
        for length in range(1, 2 * len(self.arcs) // 3):
            distances = np.abs(self.states[length:] - self.states[:-length]).max(axis=1)
            if distances.min() < least / 2:
                least = distances.min()
                first = int((distances <= least + _CLOSED).argmax())
                found.append(slice(first, first + length))
        return found


def nearest_arrivals(
    template: Template, arcs: Indices, states: Floats, cone: Floats, bases: Indices | None = None
) -> tuple[Floats, Solutions]:
    """By how much each arc misses its state, along the normals of a cone, and the programs that tell."""
    network, variables = template.network, template.batch.variables + 1  # the last one is the miss
    moves, basis, last = network.arc_moves[arcs], network.frame.basis, ((0, 0), (0, 0), (0, 1))
    misses = np.pad(-cone @ basis.T @ network.next_matrices[moves], last, constant_values=-1)
    normals = np.hstack([np.pad(network.normals[moves], last), misses])
    offsets = np.hstack([network.offsets[moves], (network.next_constants[moves] @ basis - states) @ cone.T])
    batch = Batch(np.full(variables, 4 * template.radius), normals, offsets, template.rows, template.effort)
    sources, blocks = np.unique(network.sources[arcs], return_inverse=True)
    batch.share(template.offsets[sources])
    objectives = np.tile(-np.eye(variables)[-1], (len(arcs), 1))
    found = batch.solve(objectives, np.arange(len(arcs)), blocks, bases)
    return np.where(found.conflict < 0, -found.values, np.inf), found


def retrace(template: Template, corner: Corner) -> Way:
    """Always by the arc that comes nearest, until the way closes or reaches a node that no arc leads to."""
    network, cone = template.network, template.network.moves.cone([])
    template.load(template.offsets)
    feasible, node, state = template.probe_arcs()[0], corner.node, corner.state
    bases: dict[int, Indices] = {}
    arcs, states, misses = list[int](), np.zeros((0, len(state))), []
    while len(arcs) < _STEPS and len(into := np.flatnonzero(feasible & (network.targets == node))):
        own, found = nearest_arrivals(template, into, state[None], cone, bases.get(node))
        bases[node], best = found.bases, int(own.argmin())
        if own[best] == np.inf or (np.abs(states - state).max(axis=1) < _CLOSED).sum() > 2:
            break
        arcs.append(into[best])
        misses.append(own[best])
        states = np.vstack([states, state])
        node, state = int(network.sources[into[best]]), found.points[best, : len(state)]
    return Way(np.array(arcs, dtype=np.intp), states, np.array(misses))
