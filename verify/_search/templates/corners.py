"""The worst errors that a template allows, in floats."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..numeric.batch import Flags, Floats, Indices, Solutions
from ..numeric.frame import direction, distinct_rows
from ..objectives import Objective
from .template import PushedFacets, Template

_TIGHT = 1e-7
"""A facet that is so near to a state passes through it."""
_ASCENTS, _ASCENT_STEPS = 300, 3
"""From about how many directions the error of greatest norm is sought, and for how many steps."""
_CORNER_TILT = 1e-4
"""A normal that is tilted by so much tells the ends of its facet apart."""
_LEAST_WEIGHT = 1e-3
"""A move on which a corner rests by less has no part in the run to it."""
_NEUTRAL_GAIN = 1e9
"""The slowest real cycles multiply a rise by about a million."""
_MOST_TIPS, _TIPS_APART = 5, 4.0
"""If a climb fails, the next may go by way of another tip: of so many, which are so far apart."""


class Corner(NamedTuple):
    size: float
    """The norm of the error, or how far it lies along a unit direction, in the frame's unit."""
    aim: Floats
    """The unit direction along which the error is extreme."""
    node: int
    state: Floats
    """The one that the error comes from, in the coordinates of the frame."""
    duals: Floats
    """How much each of the node's offsets adds to the size."""
    weight: float = 1
    """How much it matters."""


def extremes(template: Template, aims: Floats, nodes: Indices, blocks: Indices) -> tuple[Floats, Solutions]:
    """The error that lies furthest along each aim, from a node through one of `ModeGraph.error_blocks`."""
    matrices = template.network.error_matrices[blocks]
    found = template.batch.solve(np.einsum("pi,pij->pj", aims, matrices), blocks, nodes)
    return np.einsum("pij,pj->pi", matrices, found.points) + template.network.error_constants[blocks], found


def worst_corners(template: Template, objective: Objective, hints: Sequence[Floats] = ()) -> list[Corner]:
    """Locally worst errors, the worst first. For the norm, a still worse one may have been missed.

    The hints are directions in which one was missed before.
    """
    network = template.network
    template.load(template.offsets)
    nodes, blocks = network.error_blocks()
    nodes, blocks = nodes[template.alive[nodes]], blocks[template.alive[nodes]]
    if objective.direction is None:
        count = max(_ASCENTS // max(len(nodes), 1), 2 * len(network.frame.origin))
        every = max(len(template.normals) // count, 1)
        axes = 2 * len(network.frame.origin)  # the first normals
        starts = np.vstack([template.normals[:axes], template.normals[axes::every], *hints])
    else:
        starts = direction(objective.direction)[None]
    aims = np.tile(starts, (len(nodes), 1))
    nodes, blocks = np.repeat(nodes, len(starts)), np.repeat(blocks, len(starts))

    errors, found = extremes(template, aims, nodes, blocks)
    for _ in range(_ASCENT_STEPS if objective.direction is None else 0):
        # The norm is convex, so the vertex that is extreme along an error is no nearer to zero.
        sizes = np.linalg.norm(errors, axis=1)
        kept = _distinct(errors, nodes, found.optimal & (sizes > 0))
        if not len(kept):
            break
        aims, nodes, blocks = errors[kept] / sizes[kept, None], nodes[kept], blocks[kept]
        errors, found = extremes(template, aims, nodes, blocks)

    return _corners(template, aims, nodes, errors, found)


def singled_out(template: Template, corner: Corner) -> Corner:
    """With an aim along which no other state gets as far, where the state is the error.

    The errors near a whole facet make polytopes with very many vertices, and those near one vertex do not.
    """
    frame = template.network.frame
    slack = template.offsets[corner.node] - template.rows @ corner.state
    aim = template.normals[slack <= _TIGHT].sum(axis=0)
    aim = aim / np.linalg.norm(aim)
    error = frame.basis @ corner.state + frame.shifts([frame.origin])[0]
    return corner._replace(aim=aim, size=float(aim @ error))


def _influence(template: Template, chosen: PushedFacets, corner: Corner) -> Floats:
    """How much a rise of each chosen facet adds to a corner."""
    if not len(chosen.facets):
        return np.zeros(0)
    concern = np.zeros(template.offsets.shape)
    concern[corner.node] = corner.duals
    return template.influence(chosen, template.linearised(chosen)[1], concern)


def leading_moves(template: Template, corner: Corner) -> list[int]:
    """Those that hold a corner up, the weightiest first."""
    chosen = template.chosen()
    weights = np.bincount(template.network.arc_moves[chosen.arcs], _influence(template, chosen, corner))
    return [move for move in np.argsort(-weights, kind="stable").tolist() if weights[move] > _LEAST_WEIGHT]


def holds_itself_up(template: Template, corner: Corner) -> bool:
    """Whether it rests on a cycle of facets that would stay at any height. A descent cannot lower those."""
    return bool(_influence(template, template.chosen(), corner).max(initial=0) > _NEUTRAL_GAIN)


def tips(template: Template, corner: Corner) -> list[Floats]:
    """The states that cycles creep to, in the coordinates of the frame. A corner rests most on the first.

    Such a cycle multiplies any rise of its facets, so their influence gives it away.
    """
    chosen = template.chosen()
    if not len(chosen.facets):
        return []
    states = template.support_points(chosen) @ template.network.frame.basis
    on_the_corner = _influence(template, chosen, corner)
    on_all = template.influence(chosen, template.linearised(chosen)[1], np.ones(template.offsets.shape))
    found: list[Floats] = []
    for state in states[[on_the_corner.argmax(), *np.argsort(-on_all, kind="stable")]]:
        is_new = all(np.linalg.norm(state - known) > _TIPS_APART for known in found)
        if is_new and state.any() and len(found) < _MOST_TIPS:
            found.append(state)
    return found


def all_corners(template: Template) -> list[Corner]:
    """Of the states: the vertices at the ends of each facet, in the plane."""
    template.load(template.offsets)
    tilt = _CORNER_TILT * template.network.frame.basis @ np.cos(1 + np.arange(template.rows.shape[1]))
    starts = np.vstack([template.normals + tilt, template.normals - tilt])
    alive = np.flatnonzero(template.alive)
    aims, nodes = np.tile(starts, (len(alive), 1)), np.repeat(alive, len(starts))
    states, found = extremes(template, aims, nodes, np.full(len(nodes), template.network.idle))
    return _corners(template, aims, nodes, states - template.network.error_constants[-1], found)


def _corners(
    template: Template, aims: Floats, nodes: Indices, errors: Floats, found: Solutions
) -> list[Corner]:
    sizes, corners = np.einsum("pi,pi->p", aims, errors), []
    for i in sorted(_distinct(errors, nodes, found.optimal).tolist(), key=lambda i: -sizes[i]):
        shared = found.bases[i] >= template.batch.first_shared
        duals = np.zeros(len(template.rows))
        duals[found.bases[i, shared] - template.batch.first_shared] = found.duals[i, shared]
        state = found.points[i, : template.network.frame.affine_dim]
        corners.append(Corner(float(sizes[i]), aims[i], int(nodes[i]), state, duals))
    return corners


def _distinct(errors: Floats, nodes: Indices, wanted: Flags) -> Indices:
    rounded = np.column_stack([errors.astype(np.float32), nodes])[wanted]
    return np.flatnonzero(wanted)[distinct_rows(rounded)]
