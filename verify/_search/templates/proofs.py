"""Shows in rationals that a template is invariant, without listing its vertices."""

from collections.abc import Sequence

import numpy as np

from ..._geometry.vectors import Number, rational, zero
from .. import line
from ..enclosures import Piece, Proof, ProvedPolyhedra
from ..numeric.batch import Indices
from ..numeric.frame import to_float
from ..objectives import Objective
from .multipliers import Multipliers, Weights, conflict_duals, whole
from .outlines import outlines
from .polyhedra import Offsets
from .template import NO_PUSH, Template

_CLEAR = 1e-7
"""A program that stays this share of the template's size below its facet needs no exact test here."""
_SPARE = 64
"""Rounding the multipliers may use up one part in so many of a program's slack."""
_PRICE_RESERVE = 64
"""A residue is measured in the frame, but the checker prices it along up to so many axes."""
_COARSE, _FINEST = 1e-6, 1e-17
"""The precisions of multipliers that show an arc to be impossible: short ones first, then all of a float."""
_UNSEEN_RESIDUE = 1e-16
"""What floats may overlook of a residue. It matters where the states lie far from zero."""


def proved(
    template: Template, offsets: Offsets, objectives: Sequence[Objective], *, exact: bool
) -> ProvedPolyhedra | list[int]:
    """If these offsets cannot be shown to be invariant, the normals that are to blame, if some are."""
    network, normals = template.network, template.directions.exact
    facets = {node: [whole((normals[i], b)) for i, b in own.items()] for node, own in offsets.items()}
    floats = np.where(template.present, -np.inf, np.inf)
    for node, rows in facets.items():
        floats[node, list(offsets[node])] = list(map(network.frame.offset, rows))
    steering, template.offsets = template.offsets, floats
    try:
        multipliers = Multipliers(template, facets)
        outlined = outlines(template, multipliers.rows, objectives)
        if not all(polytope for _, polytope in outlined.values()):
            return []
        pieces = {
            node: Piece(network.modes[node], multipliers.rows[node], *outlined[node]) for node in offsets
        }
        if line.goes_by_ends(network.system):
            found = ProvedPolyhedra(network.system, pieces, [], exact=exact)
            return found if line.is_invariant(network.system, found) else []
        multipliers.radius = {n: max(abs(c) for v in p.vertices for c in v) for n, (_, p) in outlined.items()}
        prover = _Prover(template, multipliers, all_faults=not exact)
        proofs = prover.proofs()
    finally:
        template.offsets = steering
    if proofs is None or prover.faults:
        return sorted(prover.faults)
    return ProvedPolyhedra(network.system, pieces, proofs, exact=exact)


class _Prover:
    def __init__(self, template: Template, multipliers: Multipliers, *, all_faults: bool) -> None:
        self._all_faults, self.faults = all_faults, set[int]()
        self._template, self._network, self._multipliers = template, template.network, multipliers
        farthest = max(multipliers.radius.values()) / self._network.frame.unit
        self._radius = to_float(farthest) + 1
        self._clear = _CLEAR * (1 + template.size)

    def proofs(self) -> list[Proof] | None:
        template, network = self._template, self._network
        template.load(template.offsets)
        feasible, probes = template.probe_arcs()
        if not template.alive[network.targets[feasible]].all():
            return None
        proofs = []
        for arc in np.flatnonzero(template.alive[network.sources]).tolist():
            entries = (
                self._closed(arc)
                if feasible[arc]
                else self._empty(arc, probes.bases[arc], probes.conflict[arc])
            )
            if entries is None:
                return None
            move, target = int(network.arc_moves[arc]), int(network.targets[arc]) if feasible[arc] else None
            guard = self._multipliers.guard(move)[0]
            proofs.append(
                Proof(int(network.sources[arc]), network.moves.each[move].exact, target, guard, entries)
            )
        return proofs

    def _empty(self, arc: int, basis: Indices, conflict: int) -> list[Weights] | None:
        multipliers, nothing = self._multipliers, (zero(len(self._network.frame.origin)), 0)
        rows, duals = conflict_duals(self._template, int(self._network.arc_moves[arc]), basis, conflict)
        for precision in (_COARSE / self._radius, _FINEST):
            weights = multipliers.completed(arc, nothing, multipliers.rounded(arc, 1, rows, duals, precision))
            if multipliers.excess(arc, nothing, weights) < 0:
                return [weights]
        return None

    def _closed(self, arc: int) -> list[Weights] | None:
        """For each inequality of the arc's target, multipliers which show that the arc keeps to it."""
        template, network, multipliers = self._template, self._network, self._multipliers
        source, target = network.sources[arc], network.targets[arc]
        normals = np.flatnonzero(template.offsets[target] < np.inf)
        rows, allowed, count = multipliers.rows[target], template.offsets[target, normals], len(normals)
        entries: dict[int, Weights] = {}

        def accept(index: int, weights: Weights | None, slack: float) -> bool:
            if weights is not None:
                weights = multipliers.completed(arc, rows[index], weights)
                if slack > self._clear or multipliers.excess(arc, rows[index], weights) <= 0:
                    entries[index] = weights
            return index in entries

        for index in range(count, len(rows)):  # the equations of the affine hull
            accept(index, {}, 0)
        slacks = (
            allowed - template.offsets[source, normals] - template.pushes[network.arc_moves[arc], normals]
        )
        unseen = NO_PUSH * self._radius * _PRICE_RESERVE  # the facet may be just nearly parallel to its image
        for index in np.flatnonzero(slacks > -self._clear).tolist():  # the source's own facet may be enough
            own = int(multipliers.places[source, normals[index]])
            accept(
                index, {own: _ratio(rows[index][0], multipliers.rows[source][own][0])}, slacks[index] - unseen
            )

        others = np.array([index for index in range(count) if index not in entries], dtype=np.intp)
        found = template.run(np.full(len(others), arc), normals[others], allowed[others] - 2 * self._clear)
        prices = (found.residues + _UNSEEN_RESIDUE) * self._radius * _PRICE_RESERVE
        for index, basis, duals, value, price in zip(
            others.tolist(), found.bases, found.duals, found.values, prices, strict=True
        ):
            slack, size = float(allowed[index] - value), multipliers.length(rows[index][0])
            precision = max(slack, template.margin / 4) / self._radius / _SPARE / len(basis)
            may_round = slack > template.margin / 8
            if may_round and accept(
                index, multipliers.rounded(arc, size, basis, duals, precision), slack - price
            ):
                continue
            if not accept(index, multipliers.exact(arc, rows[index], basis, duals), 0):
                if not self._all_faults:
                    return None
                self.faults.add(int(normals[index]))
                entries[index] = {}
        return [entries[index] for index in range(len(rows))] if len(entries) == len(rows) else None


def _ratio(one: Sequence[Number], parallel: Sequence[Number]) -> Number:
    return next(rational(a, b) for a, b in zip(one, parallel, strict=True) if b)
