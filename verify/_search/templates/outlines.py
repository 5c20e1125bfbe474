"""A few of a polyhedron's facets that allow no worse errors than all of them.

The greatest norm is found at a vertex, and a template in four dimensions has thousands. Its *outline* has
dozens. It is found by cutting planes: list the vertices of the outline so far, and wherever one is too far
out, add the facets that hold the template back in that direction.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..._geometry.polyhedron import Polyhedron, Row
from ..._geometry.vectors import Vector, rational, signed_axes
from ..numeric.frame import direction
from ..objectives import Objective
from .corners import extremes, worst_corners
from .template import Template

_OUTLINE_SLACK, _CUTS_AT_ONCE = 1e-13, 8
"""How far beyond the worst error a vertex of an outline may lie, and how many are cut off together."""
_MOST_OUTLINE_VERTICES = 6000
"""Past this many, an outline is left as it is."""


def outlines(
    template: Template, rows: Mapping[int, Sequence[Row]], objectives: Sequence[Objective]
) -> dict[int, tuple[list[int], Polyhedron]]:
    """For each node, the indices of those facets and their polytope."""
    unit, d = template.network.frame.unit, len(template.network.frame.origin)
    levels = {}
    for objective in objectives:
        corners = worst_corners(template, objective)
        size = (
            rational(corners[0].size + _OUTLINE_SLACK * (1 + abs(corners[0].size))) * unit if corners else 0
        )
        levels[objective] = size * size if objective.direction is None else size
    box = {index for axis in signed_axes(d) if (index := template.directions.along(axis)) is not None}

    found = {}
    for node, own in rows.items():
        places = np.cumsum(template.offsets[node] < np.inf) - 1  # of the normals among the node's rows
        indices = {*places[list(box)].tolist(), *range(places[-1] + 1, len(own))}
        polytope = Polyhedron.from_constraints(d, [own[index] for index in sorted(indices)])
        if d == 2 and polytope:  # as a polygon, whose errors under each move are far quicker to find
            polytope = Polyhedron.hull(polytope.vertices)
        while len(polytope.vertices) <= _MOST_OUTLINE_VERTICES:
            aims, blocks = [], []
            for block, errors in _errors(template, node, polytope):
                for objective, level in levels.items():
                    too_far = sorted((e for e in errors if objective.value(e) > level), key=objective.value)
                    count = 1 if objective.direction else max(_CUTS_AT_ONCE, len(too_far) // 8)
                    aims += [direction(objective.ascent(error)) for error in too_far[-count:]]
                    blocks += [block] * len(too_far[-count:])
            if not aims:
                break
            solved = extremes(template, np.array(aims), np.full(len(aims), node), np.array(blocks))[1]
            binding = np.append(solved.bases, solved.conflict) - template.batch.first_shared
            new = set(places[binding[binding >= 0]].tolist()) - indices
            if not new:
                break
            indices |= new
            polytope = polytope.cut(own[index] for index in sorted(new))
        found[node] = sorted(indices), polytope
    return found


def _errors(template: Template, node: int, states: Polyhedron) -> Iterator[tuple[int, Sequence[Vector]]]:
    network = template.network
    nodes, blocks = network.error_blocks()
    for block in dict.fromkeys(blocks[nodes == node].tolist()):
        errors = states if block == network.idle else network.moves.each[block].exact.errors_from(states)
        yield block, errors.vertices
