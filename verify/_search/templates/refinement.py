"""Which normals a template lacks, and which of its hulls hold states that no run reaches.

Each facet is held up by a *support point*: where its arc carries some state of the source. That state is a
corner of the template, and may lie outside the true set. It is *explained* if it is a mean of support
points, followed by a slide of the moves that can rest at it. Support points of those very moves do not count,
since a state that stays where it is would explain itself. One linear program finds the weights, or else the
normal that cuts the state off. So the search goes back from the worst errors, through the explanations, and
asks for normals only where they matter.

Once all is explained the convex set is as small as it can be. A state whose explanation needs several arcs
may then lie in a dent of the true set, and the hull is opened there by giving two of those arcs a node each.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, starmap
from typing import NamedTuple

import numpy as np

from ..._geometry.vectors import add
from ..._system.moves import Contact
from ..numeric.batch import Batch, Flags, Floats, Indices
from ..numeric.frame import distinct_rows, stacked
from .corners import Corner
from .retracing import nearest_arrivals
from .template import SEEDED, Template

_NEGLIGIBLE = 1e-9
"""A smaller weight, share or length is rounding noise."""
_MET = _NEGLIGIBLE**1.5
"""A direction that leans less than this towards a guard's normal has no part along it."""
_LONGEST_NORMAL = 1e3
"""Bounds the programs that seek a normal, for a state that nothing is near."""
_MOST_DOUBTS, _DOUBTS_AT_ONCE = 400, 100
"""How many states are explained in one round, and in one batch."""
_LEAST_INFLUENCE = 1e-4
"""A state that moves the worst error by less than this share of its own move needs no explanation."""
_STRONG_INFLUENCE = 0.05
"""From here on, a facet gets the very normal that it depends on."""
_DISTANCE_IN_MARGINS = 20
"""A state that is outside its explanation by less is there because of the margins."""
_LEAST_CROSSING = 0.5
"""A normal that is perpendicular to more edges must keep this share of the one that it stands beside."""
_FEW_NORMALS = 4
"""If a round finds fewer, the explanations are cross-examined."""
_DENT_IN_DISTANCES, _LEAST_DENT = 2, 0.1
"""A dent must be so many times as deep as a normal would cut, and promise this share of the best gain."""
_NORMALS_AT_ONCE = 30
"""In one round, or a third of those there are if that is more."""


class _Doubt(NamedTuple):
    """A state that the worst error rests on, and what was found out about it."""

    node: int
    state: Floats
    weight: float
    """How much the worst error moves with it, as a share of that error."""
    resting: Flags
    """For each move, whether it can rest there."""
    normal: Floats
    distance: float
    """How far outside all explanations it lies, along `normal`."""
    arcs: Indices
    """Those of the support points that explain it, the weightiest first."""


class Dent(NamedTuple):
    """Two arcs whose states have means that no run reaches."""

    arc: int
    other: int
    """It is the same arc if the other states are seeds."""
    resting: list[int]
    """The moves that can rest there."""


class Refinement:
    """Of a solved template. With no corners it is about the facets that are capped."""

    def __init__(self, template: Template, corners: Sequence[Corner]) -> None:
        self._template, self._network = template, template.network
        network, d = template.network, template.network.frame.affine_dim
        self._chosen = chosen = template.chosen()
        self._capped = template.capped.ravel()[chosen.facets]
        seeds = np.vstack(network.seed_points)
        self._supports = np.vstack([template.support_points(chosen), seeds]) @ network.frame.basis
        seed_nodes = np.repeat(np.arange(len(network.modes)), list(map(len, network.seeds)))
        self._support_nodes = np.concatenate([network.targets[chosen.arcs], seed_nodes])
        self._support_arcs = np.concatenate([chosen.arcs, np.full(len(seeds), SEEDED)])
        labelled = np.column_stack(
            [self._supports.astype(np.float32), self._support_nodes, self._support_arcs]
        )
        self._distinct = np.sort(distinct_rows(labelled))

        concern = template.capped / template.radius
        scale = max((abs(corner.size) for corner in corners), default=0) or 1
        for corner in corners:
            concern[corner.node] = np.maximum(concern[corner.node], corner.weight * corner.duals / scale)
        linear = template.linearised(chosen)[1]
        # A capped facet would run away. Damping it keeps the influences finite.
        amplification = linear.weights[self._capped].sum(axis=1, keepdims=True)
        linear.weights[self._capped] /= 2 * np.maximum(amplification, 1)
        self._needs = np.einsum(
            "pi,pij->pj", linear.weights, template.rows[linear.columns % len(template.rows)]
        )
        """For each chosen facet, the direction in which it depends on its source."""
        self._blended = (linear.weights > _NEGLIGIBLE).sum(axis=1) > 1
        self._weights = template.influence(chosen, linear, concern)
        self._influence = self._weights * np.linalg.norm(self._needs, axis=1)
        self._scale = scale if corners else template.radius

        states = np.vstack([chosen.found.points[:, :d], *(corner.state for corner in corners)])
        nodes = np.array([*network.sources[chosen.arcs], *(corner.node for corner in corners)], dtype=np.intp)
        weights = np.array([*self._influence, *(corner.weight / scale for corner in corners)])
        self._doubts = list(self._follow(states, nodes, weights))

    def _follow(self, states: Floats, nodes: Indices, weights: Floats) -> Iterator[_Doubt]:
        """Explains the weightiest states, and hands their weight on to those that the explanations use."""
        waiting, left = np.ones(len(states), bool), _MOST_DOUBTS
        while left > 0:
            due = np.flatnonzero(waiting & (weights * self._scale > _LEAST_INFLUENCE))
            due = due[np.argsort(-weights[due], kind="stable")][: min(left, _DOUBTS_AT_ONCE)]
            if not len(due):
                return
            waiting[due] = False
            labelled = np.column_stack([states[due].astype(np.float32), nodes[due]])
            due = due[np.sort(distinct_rows(labelled))]
            left -= len(due)
            resting = self._network.moves.resting_at(states[due])
            doubts, parents, shares = self._examined(states[due], nodes[due], weights[due], resting)
            yield from doubts
            pushed = parents < len(self._chosen.facets)
            np.maximum.at(weights, parents[pushed], (weights[due, None] * shares)[pushed])

    def _cross_examined(self) -> list[_Doubt]:
        """The explained states again, with more moves barred from explaining them.

        Two moves that hand states to and fro along a face would each explain the other's. So the moves of
        an explanation join the resting ones in turn, while some normal is left that none of them pushes.
        """
        network, found = self._network, list[_Doubt]()
        doubts = sorted(self._doubts, key=lambda doubt: -doubt.weight)[:_DOUBTS_AT_ONCE]
        for level in range(network.frame.affine_dim - 1):
            widened = []
            for doubt in doubts:
                moves = network.arc_moves[doubt.arcs[doubt.arcs != SEEDED]].tolist()
                for move in list(dict.fromkeys(moves))[: 1 if level else None]:
                    barred = doubt.resting | (np.arange(len(doubt.resting)) == move)
                    translates = network.moves.each[move].exact.law.translates
                    if translates and len(network.moves.cone(np.flatnonzero(barred).tolist())):
                        widened.append(doubt._replace(resting=barred))
            if not widened:
                break
            states, nodes, barred = (
                np.array(part) for part in zip(*((d.state, d.node, d.resting) for d in widened), strict=True)
            )
            doubts = self._examined(states, nodes, np.array([doubt.weight for doubt in widened]), barred)[0]
            found += doubts
        return found

    def _examined(
        self, states: Floats, nodes: Indices, weights: Floats, resting: Flags
    ) -> tuple[list[_Doubt], Indices, Floats]:
        """Also the support points that explain each state, and their shares."""
        normals, distances, parents, shares = self._explain(states, nodes, resting)
        doubts = []
        for i, node in enumerate(nodes.tolist()):
            used = np.argsort(-shares[i])[: int((shares[i] > _NEGLIGIBLE).sum())]
            arcs = self._support_arcs[parents[i, used]]
            doubts.append(_Doubt(node, states[i], weights[i], resting[i], normals[i], distances[i], arcs))
        return doubts, parents, shares

    def _explain(
        self, states: Floats, nodes: Indices, resting: Flags
    ) -> tuple[Floats, Floats, Indices, Floats]:
        """For each state a normal, how far out along it the state lies, and support points with their shares.

        The program maximises a·(state − centre), with a·(support point − centre) ≤ 1 and a·shift ≤ 0.
        """
        network, supports = self._network, self._distinct
        support_moves = np.append(network.arc_moves, -1)[self._support_arcs[supports]]
        blocks, used, centres = [], [], []
        for node, moves in zip(nodes.tolist(), resting, strict=True):
            nearby = network.reaching(node, moves)[self._support_nodes[supports]]
            own = supports[nearby & ~np.append(moves, False)[support_moves]]
            centre = self._supports[own].mean(axis=0) if len(own) else np.zeros(states.shape[1])
            shifts = [network.moves.each[move].shift_directions for move in np.flatnonzero(moves)]
            blocks.append(np.vstack([self._supports[own] - centre, *shifts]))
            used.append(own)
            centres.append(centre)
        rows = stacked(blocks)
        is_support = np.arange(rows.shape[1]) < np.array(list(map(len, used)))[:, None]
        extent, no_rows = np.full(states.shape[1], _LONGEST_NORMAL), np.zeros((0, states.shape[1]))
        batch = Batch(extent, rows, is_support.astype(float), no_rows, self._template.effort)
        each = np.arange(len(states))
        found = batch.solve(states - np.array(centres), each, 0 * each)

        places = np.clip(found.bases - batch.first_own, 0, rows.shape[1] - 1)
        counts = (found.bases >= batch.first_own) & is_support[each[:, None], places]
        support_indices = stacked([own.astype(float) for own in used], width=rows.shape[1]).astype(np.intp)
        parents = support_indices[each[:, None], places]
        shares = np.where(counts, found.duals, 0) / np.maximum(found.values, 1)[:, None]
        lengths = np.maximum(np.linalg.norm(found.points, axis=1), _NEGLIGIBLE)
        return found.points / lengths[:, None], (found.values - 1) / lengths, parents, shares

    def add_normals(self, least_gain: float) -> int:
        """Adds those that may each lower the worst error by this share. Returns how many are new."""
        template, network = self._template, self._network
        known = int(template.present.sum()) if template.is_sparse else len(template.rows)
        most = max(_NORMALS_AT_ONCE, known // 3)

        def add(candidates: Iterable[tuple[int, Floats]], count: int) -> int:
            long = (each for each in candidates if np.linalg.norm(each[1]) > _NEGLIGIBLE)
            return sum(islice(filter(None, starmap(template.ask_for, long)), count))

        arcs, capped = self._chosen.arcs, np.flatnonzero(self._capped).tolist()
        ends = ((network.targets[arcs[index]], network.sources[arcs[index]], index) for index in capped)
        added = add(((node, a) for *nodes, i in ends for a in self._stoppers(i) for node in nodes), 4 * most)
        added += add(self._cutting_normals(self._doubts, least_gain), most)
        if added < _FEW_NORMALS:
            added += add(self._cutting_normals(self._cross_examined(), least_gain), most)
        if added or not network.system.properties.can_rest:
            # Where no facet has the normal that an arc depends on, an edge stands in for it and overshoots.
            strength = self._influence * self._scale * self._blended
            order = np.argsort(-strength, kind="stable")
            order = order[strength[order] > _STRONG_INFLUENCE]
            added += add(
                zip(network.sources[arcs[order]].tolist(), self._needs[order], strict=True), most // 2
            )
        return added

    def _cutting_normals(self, doubts: Sequence[_Doubt], least_gain: float) -> Iterator[tuple[int, Floats]]:
        noise = _DISTANCE_IN_MARGINS * self._template.margin
        for doubt in sorted(doubts, key=lambda doubt: -doubt.weight * doubt.distance):
            if doubt.distance > noise and doubt.weight * doubt.distance > least_gain:
                yield doubt.node, doubt.normal

    def _stoppers(self, index: int) -> Iterator[Floats]:
        """Normals for a facet that runs away.

        With several sets, each new one runs away by the next set, and they would only creep towards one that
        is perpendicular to an edge of each. So that one comes too.
        """
        basis = self._network.frame.basis
        yield (least_pushed := self._least_pushed(index))
        if np.linalg.norm(least_pushed) > _NEGLIGIBLE:
            own = self._template.normals[self._chosen.normals[index]]
            crossing = self._template.directions.crossing(own, basis @ least_pushed) @ basis
            if np.linalg.norm(crossing) > _LEAST_CROSSING * np.linalg.norm(least_pushed):
                yield crossing

    def _least_pushed(self, index: int) -> Floats:
        """For a facet that runs away: the shortest direction that bounds its arc, were the set a huge ball.

        It is the normal less a sum of the guard's normals, by the active-set method of Lawson and Hanson.
        """
        network, d = self._network, self._network.frame.affine_dim
        move = network.arc_moves[self._chosen.arcs[index]]
        relation = network.moves.each[move].relation
        guard = relation.normals[: len(relation.guard_rows), :d]
        towards = rest = self._template.objectives[move, self._chosen.normals[index], :d]
        active: list[int] = []
        for _ in range(4 * d):
            if (guard @ rest).max(initial=0) < _MET:
                break
            active.append(int((guard @ rest).argmax()))
            weights = np.linalg.lstsq(guard[active].T, towards, rcond=None)[0]
            while weights.min() < 0 and len(active) > 1:
                del active[int(weights.argmin())]
                weights = np.linalg.lstsq(guard[active].T, towards, rcond=None)[0]
            rest = towards - weights @ guard[active]
        return np.asarray(rest)

    def contacts(self) -> list[Contact]:
        """Where curved borders hold back the worst error, the weightiest first."""
        network, found, first_own = self._network, self._chosen.found, self._template.batch.first_own
        weighted = []
        for index in np.flatnonzero(self._weights * self._scale > _LEAST_INFLUENCE).tolist():
            move = network.moves.each[network.arc_moves[self._chosen.arcs[index]]]
            relation, rows = move.relation, (found.bases[index] - first_own).tolist()
            for row, dual in zip(rows, found.duals[index].tolist(), strict=True):
                is_guard = 0 <= row < len(relation.guard_rows)
                if dual > _NEGLIGIBLE and is_guard and relation.guard_rows[row] >= move.exact.first_border:
                    measured = relation.basis @ found.points[index, : relation.basis.shape[1]]
                    step = add(relation.origin, network.frame.exact_shift(measured))
                    contact = move.exact.contact(relation.guard_rows[row], step)
                    weighted.append((self._weights[index] * dual / relation.guard_lengths[row], contact))
        return [contact for _, contact in sorted(weighted, key=lambda pair: -pair[0])]

    @property
    def greatest_gain(self) -> float:
        """The share by which the best new normal may lower the worst error."""
        return max((doubt.weight * doubt.distance for doubt in self._doubts), default=0)

    def dents(self, least_gain: float) -> list[Dent]:
        """The most promising first."""
        mixed = [doubt for doubt in self._doubts if len(set(doubt.arcs.tolist())) > 1]
        gains = [
            doubt.weight * depth if depth > _DENT_IN_DISTANCES * doubt.distance else 0
            for doubt, depth in zip(mixed, self._depths_of_dents(mixed), strict=True)
        ]
        found, least_gain = [], max(least_gain, _LEAST_DENT * max(gains, default=0))
        for gain, doubt in sorted(zip(gains, mixed, strict=True), key=lambda pair: -pair[0]):
            arcs = [arc for arc in dict.fromkeys(doubt.arcs.tolist()) if arc != SEEDED]
            if gain > least_gain:
                found.append(Dent(arcs[0], arcs[:2][-1], np.flatnonzero(doubt.resting).tolist()))
        return found

    def _depths_of_dents(self, doubts: Sequence[_Doubt]) -> Floats:
        """How far each state is from all that a single arc and a slide can reach."""
        network, template = self._network, self._template
        template.load(template.offsets)
        feasible = template.probe_arcs()[0]
        depths = np.full(len(doubts), np.inf)
        alike = defaultdict[tuple[int, ...], list[int]](list)
        for index, doubt in enumerate(doubts):
            alike[tuple(np.flatnonzero(doubt.resting).tolist())].append(index)
        for resting, indices in alike.items():
            is_resting, cone = doubts[indices[0]].resting, network.moves.cone(resting)
            into = np.array([network.reaching(doubts[i].node, is_resting) for i in indices])[
                :, network.targets
            ]
            places, arcs = np.nonzero(into & feasible & ~is_resting[network.arc_moves])
            states = np.array([doubts[i].state for i in indices])[places]
            if len(arcs):
                np.minimum.at(
                    depths, np.array(indices)[places], nearest_arrivals(template, arcs, states, cone)[0]
                )
        return depths
