"""A template in rationals: its offsets with their margin, or else the exact solution of its strategy."""

import numpy as np

from ..._geometry.linear import Equation, solve_sparse
from ..._geometry.vectors import Number, dot, power_of_two_near, rational
from ..numeric.frame import length
from .multipliers import Multipliers, push
from .template import Template

Offsets = dict[int, dict[int, Number]]
"""For each node that holds any state, an exact offset for each normal that it has."""

_GRID_IN_MARGINS = 1 / 256
"""Rounding an offset to this grid keeps it short, and uses up next to none of its margin."""
_NOISE = 1e-13
"""Of a seed's height, as a share of its size. Far from the origin that is more than the margin."""


def _floor(template: Template, node: int, normal: int) -> Number:
    return max(dot(template.directions.exact[normal], seed) for seed in template.network.seeds[node])


def with_margin(template: Template) -> Offsets:
    network, frame, normals = template.network, template.network.frame, template.directions.exact
    grid, present = frame.unit * rational(template.margin * _GRID_IN_MARGINS), template.present
    grids = [power_of_two_near(length(a) * grid) for a in normals]
    offsets: Offsets = {}
    for node in np.flatnonzero(template.alive).tolist():
        offsets[node], noise = {}, _NOISE * np.abs(network.seed_points[node]).max(initial=0)
        for index in np.flatnonzero(present[node]).tolist():
            offset, floor = template.offsets[node, index], template.floors[node, index]
            rounded = round(frame.exact_offset(normals[index], float(offset)) / grids[index]) * grids[index]
            if offset < floor + template.margin / 4 + noise:  # rounding must not cut off a seed
                rounded = (
                    _floor(template, node, index)
                    if offset == floor
                    else max(rounded, _floor(template, node, index))
                )
            offsets[node][index] = rounded

    # A facet that copies the offset of its source has no margin, so it must copy that exactly.
    template.load(template.offsets)
    between = template.probe_arcs()[0] & (network.sources != network.targets)
    with np.errstate(invalid="ignore"):
        copied = (
            template.offsets[network.sources]
            + template.pushes[network.arc_moves]
            - template.offsets[network.targets]
        )
    copies = [
        (
            int(network.sources[arc]),
            int(network.targets[arc]),
            index,
            push(network.moves.each[network.arc_moves[arc]].exact, normals[index]),
        )
        for arc, index in np.argwhere(between[:, None] & (np.abs(copied) < template.margin / 4)).tolist()
    ]
    for _ in offsets:
        short = [
            (s, t, index, added)
            for s, t, index, added in copies
            if offsets[t][index] < offsets[s][index] + added
        ]
        if not short:
            break
        for source, target, index, added in short:
            offsets[target][index] = max(offsets[target][index], offsets[source][index] + added)
    return offsets


def without_margin(template: Template) -> Offsets | None:
    """Solves the linear system of the last Newton step in rationals. Whether that is invariant is open."""
    network, normals, count = template.network, template.directions.exact, len(template.rows)
    alive = np.flatnonzero(template.alive).tolist()
    chosen = template.chosen()
    equations: dict[int, Equation] = {
        node * count + index: ({node * count + index: 1}, _floor(template, node, index))
        for node in alive
        if network.seeds[node]
        for index in range(count)
    }
    # With offsets of zero, what the multipliers bound is the constant of the facet's equation.
    multipliers = Multipliers(template, {node: [(a, 0) for a in normals] for node in alive})
    copies = template.copies(chosen)
    for place, (facet, arc, index) in enumerate(zip(*(part.tolist() for part in chosen[:3]), strict=True)):
        row = normals[index], 0
        found = chosen.found
        weights = (
            {index: rational(1)}
            if copies[place]
            else multipliers.exact(arc, row, found.bases[place], found.duals[place])
        )
        if weights is None:
            return None
        terms = {int(network.sources[arc]) * count + i: -weight for i, weight in weights.items() if i < count}
        terms[facet] = terms.get(facet, 0) + 1
        weights = multipliers.completed(arc, row, weights)
        if copies[place] and multipliers.leave_a_residue(arc, row, weights):  # a leak too slow for floats
            return None
        constant = multipliers.excess(arc, row, weights)
        equations[facet] = {unknown: c for unknown, c in terms.items() if c}, constant
    solution = solve_sparse(list(equations.values()))
    if solution is None or len(solution) < len(equations):
        return None
    offsets = {node: {index: solution[node * count + index] for index in range(count)} for node in alive}
    seeds_held = (
        offsets[node][index] >= _floor(template, node, index)
        for node in alive
        if network.seeds[node]
        for index in range(count)
    )
    return offsets if all(seeds_held) else None
