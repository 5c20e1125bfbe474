"""The least invariant polytopes with given facet normals, by strategy iteration in floats.

Each facet's offset must be at least as far as any arc can carry a state along its normal, which is a linear
program in the offsets of the arc's source. A *strategy* names one arc for each facet. Its value is found by
Newton's method: the duals of the programs give a linear system in the offsets. Then every facet that another
arc pushes further switches to that arc, until none is left. This is the method of Gawlitza and Seidl,
"Precise relational invariants through strategy iteration" (2007).

Too few normals give no bounded solution, so all offsets are capped. Nothing here is trusted: `proofs.py`
rebuilds the result in rationals, for which each offset gets a small margin.
"""

from typing import NamedTuple

import numpy as np

from ..effort import Effort
from ..numeric.batch import Batch, Flags, Floats, Indices, Solutions
from ..numeric.sparse import fixed_point
from .directions import Directions
from .network import ModeGraph

SEEDED = -1
"""In a strategy: the facet rests on the node's seeds, and no arc pushes it further."""

NO_PUSH = 1e-13
"""Normals are exactly perpendicular to edges or clearly not, so a smaller push is rounding noise."""
_NOISE = 2e-13
"""Of an offset, as a share of its size."""
_NOISE_OF_A_SOLUTION = 100
"""Newton steps that have stopped shrinking are noise, once they are within so many times that of the cap."""
_GAIN_OF_A_COPY = 1 / 64
"""In margins, what an arc must gain to take over a facet by copying an offset, which gets no margin."""
_CLEARLY_SINKING = 1e-3
"""Offsets are sinking if none is asked to rise by more than this share of the deepest fall."""
_MOST_GAIN = 1e11
"""A cycle of facets that amplifies a rise by more than this is taken to be unstable."""
_FIRST_MARGIN, LAST_MARGIN = 1e-9, 1e-3
"""What each offset gets on top, so that it holds in rationals. It grows whenever that test fails."""
_FIRST_RADIUS, LAST_RADIUS = 4096.0, 1e10
"""The cap on all offsets. Real palettes reach thousands of times their width; past the last, floats fail."""
_MOST_IMPROVEMENTS, _MOST_NEWTON_STEPS = 150, 30
"""Each normally ends within a tenth of this. They guard against cycling in rounding noise."""
_SECONDS_AN_UNKNOWN = 5e-6
"""What `Effort` charges for a linear system."""


class Linear(NamedTuple):
    """For each of some facets, offset = constant + Σ weights·offsets[columns], with the offsets flattened."""

    columns: Indices
    weights: Floats
    constants: Floats


class PushedFacets(NamedTuple):
    """The facets that an arc pushes, by their index among the flattened offsets, and how it does so."""

    facets: Indices
    arcs: Indices
    normals: Indices
    found: Solutions


class Template:
    """A *facet* is a node with a normal; all nodes have all normals. A *test* is an arc with a normal."""

    def __init__(self, network: ModeGraph, directions: Directions, effort: Effort) -> None:
        self.network, self.directions, self.effort = network, directions, effort
        self.margin, self.radius = _FIRST_MARGIN, _FIRST_RADIUS
        nodes, arcs, variables = len(network.modes), len(network.sources), network.normals.shape[2]
        self.offsets: Floats = np.zeros((nodes, 0))
        self.strategy: Indices = np.zeros((nodes, 0), np.intp)
        """For each facet an arc, or `SEEDED`."""
        self._bases: Indices = np.zeros((arcs, 0, variables), np.intp)
        self._duals: Floats = np.zeros((arcs, 0, variables))
        self._arc_bases: Indices | None = None
        self.extra_margins: Floats = np.zeros(0)
        """For each normal, what it needs on top of `margin` because its programs are ill-conditioned."""
        self._take_new_normals()
        self.restart()

    def _take_new_normals(self) -> None:
        """A new facet starts at its cap, out of the way, until `_improve` has found it an arc."""
        network, known = self.network, self.offsets.shape[1]
        d, self.normals = network.frame.affine_dim, self.directions.floats
        self.rows = self.normals @ network.frame.basis
        """The normals in the coordinates of the frame."""
        self.objectives = self.normals @ network.next_matrices
        self.constants = network.next_constants @ self.normals.T
        """For each move and normal, the normal times the next state is objective·v + constant."""
        choices = [move.relation.choices for move in network.moves.each]
        pushes = [
            (own[:, d : d + c.shape[1]] @ c.T).max(axis=1)
            for own, c in zip(self.objectives, choices, strict=True)
        ]
        parallel = np.abs(self.objectives[:, :, :d] - self.rows).max(axis=2) < NO_PUSH
        self.pushes = np.where(parallel, self.constants + np.array(pushes), np.inf)
        """The most that each move adds along each normal, whatever the state."""
        self.floors = np.array(
            [(self.normals @ p.T).max(axis=1, initial=-np.inf) for p in network.seed_points]
        )
        """For each facet, the offset that the node's seeds alone demand."""

        extent = np.full(network.normals.shape[2], network.choice_extent)
        extent[:d] = 4 * len(network.frame.origin) ** 2 * self.radius
        self.batch = Batch(extent, network.normals, network.offsets, self.rows, self.effort)
        new = self.objectives[network.arc_moves, known:]
        self._bases = np.concatenate([self._bases, self.batch.cold_bases(new)], axis=1)
        self._duals = np.concatenate([self._duals, np.abs(new)], axis=1)
        alive = (self.offsets > -np.inf).all(axis=1, keepdims=True)
        caps = np.repeat(np.where(alive, self.radius, -np.inf), len(self.rows) - known, axis=1)
        self.offsets = np.hstack([self.offsets, caps])
        self.strategy = np.pad(self.strategy, ((0, 0), (0, len(self.rows) - known)), constant_values=SEEDED)
        self.extra_margins = np.pad(self.extra_margins, (0, len(self.rows) - known))
        self._first_new = known

    def restart(self) -> None:
        """From the seeds. Going on from higher offsets could keep some that only hold each other up."""
        self.offsets, self.strategy = self.floors.copy(), np.full(self.floors.shape, SEEDED)
        self._first_new = len(self.rows)

    def split(self, arc: int, staying: list[int]) -> None:
        """As `ModeGraph.split`."""
        copied = self.network.split(arc, staying)
        self._bases = np.concatenate([self._bases, self._bases[copied]])
        self._duals = np.concatenate([self._duals, self._duals[copied]])
        self.floors, self._arc_bases = np.vstack([self.floors, np.full(len(self.rows), -np.inf)]), None
        self.restart()

    @property
    def alive(self) -> Flags:
        """For each node, whether it holds any state."""
        return np.asarray((self.offsets > -np.inf).all(axis=1))

    @property
    def capped(self) -> Flags:
        return np.asarray(self.offsets >= self.radius)

    @property
    def out_of_range(self) -> bool:
        """Whether a seed, or a single step that can be taken, goes farther than any cap will."""
        self.load(np.minimum(self.offsets, self.radius))
        strides = self.network.next_constants[self.network.arc_moves[self.probe_arcs()[0]]]
        return bool(max(self.floors.max(), np.abs(strides).max(initial=0)) > LAST_RADIUS)

    @property
    def needed(self) -> Flags:
        """The tests, but for those whose arc only moves states of a node along its facet, or back from it."""
        network = self.network
        return np.asarray(
            (network.sources != network.targets)[:, None] | (self.pushes[network.arc_moves] > NO_PUSH)
        )

    def load(self, offsets: Floats) -> None:
        """Hands offsets to the programs."""
        self.batch.share(np.where(offsets > -np.inf, offsets, 0))

    def run(self, arcs: Indices, normals: Indices, cutoffs: Floats | None = None) -> Solutions:
        """Solves the programs of some tests, from their last bases. The values include the constants."""
        moves = self.network.arc_moves[arcs]
        constants = self.constants[moves, normals]
        cutoffs = None if cutoffs is None else cutoffs - constants
        objectives, sources = self.objectives[moves, normals], self.network.sources[arcs]
        found = self.batch.solve_carefully(objectives, moves, sources, self._bases[arcs, normals], cutoffs)
        self._bases[arcs, normals], self._duals[arcs, normals] = found.bases, found.duals
        found.values += constants
        return found

    def probe_arcs(self) -> tuple[Flags, Solutions]:
        """For each arc, whether it can be taken from any state of its source, and the programs that tell."""
        network = self.network
        objectives = np.ones((len(network.sources), self.batch.variables))
        found = self.batch.solve(objectives, network.arc_moves, network.sources, self._arc_bases)
        self._arc_bases = found.bases
        return self.alive[network.sources] & (found.conflict < 0), found

    def chosen(self) -> PushedFacets:
        self.load(self.offsets)
        facets = np.flatnonzero(self.strategy != SEEDED)
        arcs, normals = self.strategy.ravel()[facets], facets % len(self.rows)
        return PushedFacets(facets, arcs, normals, self.run(arcs, normals))

    def _demands(self, arcs: Indices, normals: Indices, values: Floats) -> tuple[Floats, Flags]:
        """The offsets that tests ask for, and whether that is just the source's own offset plus the push.

        That bound holds exactly in rationals too. It must get no margin, which would add up on a cycle.
        """
        network = self.network
        sources = network.sources[arcs]
        pushes = self.pushes[network.arc_moves[arcs], normals]
        # A push without a limit copies nothing, not even the −∞ of a source without states.
        copied = np.where(pushes < np.inf, self.offsets[sources, normals], 0) + pushes
        with_margin = values + self.margin + self.extra_margins[normals]
        copies = (copied <= with_margin) & (sources != network.targets[arcs])
        return np.where(copies, copied, with_margin), copies

    def copies(self, chosen: PushedFacets) -> Flags:
        return self._demands(chosen.arcs, chosen.normals, chosen.found.values)[1]

    def support_points(self, chosen: PushedFacets) -> Floats:
        """The next states that hold up the chosen facets, in the form of `Frame.points`."""
        network, moves = self.network, self.network.arc_moves[chosen.arcs]
        moved = np.einsum("pij,pj->pi", network.next_matrices[moves], chosen.found.points)
        return np.asarray(moved + network.next_constants[moves])

    def linearised(self, chosen: PushedFacets) -> tuple[Floats, Linear]:
        """What the chosen arcs demand, and linear bounds on that which are tight at the present offsets."""
        _, arcs, normals, found = chosen
        moves, sources = self.network.arc_moves[arcs], self.network.sources[arcs, None]
        shared = found.bases >= self.batch.first_shared
        columns = sources * len(self.rows) + np.where(shared, found.bases - self.batch.first_shared, 0)
        weights = np.where(shared, found.duals, 0)
        own_part = (found.duals - weights) * self.batch.offsets(found.bases, moves[:, None], sources)
        constants = (
            own_part.sum(axis=1) + self.constants[moves, normals] + self.margin + self.extra_margins[normals]
        )

        demands, copies = self._demands(arcs, normals, found.values)
        columns[copies], weights[copies] = (sources * len(self.rows) + normals[:, None])[copies], 0
        weights[copies, 0], constants[copies] = 1, self.pushes[moves, normals][copies]
        return demands, Linear(columns, weights, constants)

    def solve(self) -> bool:
        """With the normals that `directions` has now. Whether floats find the result invariant."""
        self._take_new_normals()
        for done in range(_MOST_IMPROVEMENTS + 2 * len(self.offsets)):
            if not self._improve() and done:
                return not self.capped.any()
            self._evaluate()
        return False

    def _improve(self) -> bool:
        """Gives each facet the arc that pushes it furthest, if that is further than now."""
        network, new = self.network, slice(self._first_new, None)
        self.load(self.offsets)
        present = np.where(self.capped, np.inf, self.offsets)
        present[:, new] = self.floors[:, new]
        # The last duals still bound each program from above, and mostly show that it need not be solved.
        last = self.batch.offsets(
            self._bases, network.arc_moves[:, None, None], network.sources[:, None, None]
        )
        bounds = np.einsum("aki,aki->ak", self._duals, last) + self.constants[network.arc_moves]
        cutoffs = present[network.targets] - self.margin / 2 - self.extra_margins
        arcs, normals = np.nonzero(self.probe_arcs()[0][:, None] & self.needed & (bounds > cutoffs))
        found = self.run(arcs, normals, cutoffs[arcs, normals])

        demands, copies = self._demands(arcs, normals, found.values)
        nodes = network.targets[arcs]
        least_gain = np.where(copies, self.margin * _GAIN_OF_A_COPY, self.margin / 2) + _NOISE * np.abs(
            demands
        )
        better = (demands > present[nodes, normals] + least_gain) & (self.strategy[nodes, normals] != arcs)
        order = np.flatnonzero(better)[np.argsort(demands[better], kind="stable")]
        self.offsets[:, new] = self.floors[:, new]
        self.strategy[nodes[order], normals[order]] = arcs[order]  # of several, the last and best stays
        self.offsets[nodes[order], normals[order]] = np.minimum(demands[order], self.radius)
        changed = bool(len(order)) or self._first_new < len(self.rows)
        self._first_new = len(self.rows)
        return changed

    def _evaluate(self) -> None:
        """The largest offsets, up to the caps, that the strategy sustains."""
        offsets, floors = self.offsets.reshape(-1), self.floors.reshape(-1)  # views
        last_change = np.inf
        for step in range(_MOST_NEWTON_STEPS):
            chosen = self.chosen()
            facets = chosen.facets
            demands, linear = self.linearised(chosen)
            lost = (demands < floors[facets]) | ~self.alive[self.network.sources[chosen.arcs]]
            if (chosen.found.conflict >= 0).any():
                lost |= ~self.probe_arcs()[0][chosen.arcs]
            if lost.any():  # new normals have cut off the states that an arc started from
                self.strategy.reshape(-1)[facets[lost]], offsets[facets[lost]] = SEEDED, floors[facets[lost]]
                continue
            present = offsets[facets]
            rises = np.minimum(demands, self.radius) - present
            change = (np.abs(rises) - _NOISE * np.abs(present)).max(initial=0)
            at_the_noise = last_change <= change < self.radius * _NOISE * _NOISE_OF_A_SOLUTION
            if step and (change < self.margin / 4 or at_the_noise):
                return
            last_change = change
            sinking = step > 0 and self._may_sink and rises.max() < _CLEARLY_SINKING * -rises.min()
            self._newton_step(facets, linear, demands < self.radius, sinking=sinking)

    @property
    def _may_sink(self) -> bool:
        """Whether a strategy can fail to sustain any offsets. In a star-shaped system it sustains zero."""
        return not self.network.system.properties.star_shaped

    def _newton_step(self, facets: Indices, linear: Linear, free: Flags, *, sinking: bool) -> None:
        """Solves for the free facets with the others at their caps. Any that would run away is capped too.

        If the offsets are `sinking`, it would run away inward, and so goes back to its seeds.
        """
        offsets = self.offsets.reshape(-1)
        while True:
            offsets[facets[~free]] = self.radius
            columns, weights, constants = linear.columns[free], linear.weights[free], linear.constants[free]
            places = _places(facets[free], len(offsets))[columns]
            outside = (weights * np.where((places < 0) & (weights > 0), offsets[columns], 0)).sum(axis=1)
            # With weights that are not negative, a system is stable just when raising it raises its solution.
            both = np.column_stack([constants + outside, np.ones(len(places))])
            solution, gains = fixed_point(places, np.where(places < 0, 0, weights), both).T
            self.effort.spent += _SECONDS_AN_UNKNOWN * len(places)
            stable = (gains > 1 / 2) & (gains < _MOST_GAIN)
            if stable.all():
                offsets[facets[free]] = np.minimum(solution, self.radius)
                return
            if sinking:
                lost = facets[free][~stable]
                self.strategy.reshape(-1)[lost], offsets[lost] = SEEDED, self.floors.reshape(-1)[lost]
                return
            free[np.flatnonzero(free)[~stable]] = False

    def influence(self, chosen: PushedFacets, linear: Linear, concern: Floats) -> Floats:
        """How much a rise of each chosen facet adds in the end to Σ concern·offsets."""
        places = _places(chosen.facets, self.offsets.size)[linear.columns]
        weights = np.where(places < 0, 0, linear.weights)
        return np.nan_to_num(
            np.abs(fixed_point(places, weights, concern.ravel()[chosen.facets], transposed=True))
        )


def _places(members: Indices, size: int) -> Indices:
    """For each index below `size`, its place among the members, or −1."""
    places = np.full(size, -1)
    places[members] = np.arange(len(members))
    return places
