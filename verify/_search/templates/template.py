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
NOISE = 2e-13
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
_MOST_NORMALS = 2**32
"""More than there can be, so that an arc and a normal make one number."""
_SECONDS_AN_UNKNOWN = 5e-6
"""What `Effort` charges for a linear system."""


class Linear(NamedTuple):
    """For each of some facets, offset = constant + Σ weights·offsets[columns], with the offsets flattened."""

    columns: Indices
    weights: Floats
    constants: Floats

    def at(self, offsets: Floats) -> Floats:
        return np.asarray(np.einsum("pi,pi->p", self.weights, offsets[self.columns]) + self.constants)


class PushedFacets(NamedTuple):
    """The facets that an arc pushes, by their index among the flattened offsets, and how it does so."""

    facets: Indices
    arcs: Indices
    normals: Indices
    found: Solutions


class _Tests(NamedTuple):
    """In order of their arcs and normals, each with the last solution of its program."""

    arcs: Indices
    normals: Indices
    bases: Indices
    duals: Floats

    def places(self, arcs: Indices, normals: Indices) -> Indices:
        """Where these tests are, or would be."""
        return np.searchsorted(self.arcs * _MOST_NORMALS + self.normals, arcs * _MOST_NORMALS + normals)


class Template:
    """A *facet* is a node with a normal. A *test* is an arc with the normal of a facet of its target.

    All nodes have all normals, unless the template `is_sparse`. The offset for one that a node lacks is +∞.
    """

    def __init__(self, network: ModeGraph, directions: Directions, effort: Effort) -> None:
        self.network, self.directions, self.effort = network, directions, effort
        self.margin, self.radius = _FIRST_MARGIN, _FIRST_RADIUS
        nodes, variables = len(network.modes), network.normals.shape[2]
        self.offsets: Floats = np.zeros((nodes, 0))
        self.strategy: Indices = np.zeros((nodes, 0), np.intp)
        """For each facet an arc, or `SEEDED`."""
        self._asked: set[tuple[int, int]] = set()
        """Facets that are to be added."""
        none = np.zeros(0, np.intp)
        self._tests = _Tests(none, none, np.zeros((0, variables), np.intp), np.zeros((0, variables)))
        self._origins = np.arange(len(network.sources))
        """For each arc, the one whose tests it takes over."""
        self._arc_bases: Indices | None = None
        self.extra_margins: Floats = np.zeros(0)
        """For each normal, what it needs on top of `margin` because its programs are ill-conditioned."""
        self.take_new_normals()
        self.restart()

    @property
    def is_sparse(self) -> bool:
        """Without a pull towards zero, margins add up on cycles unless nodes copy each other's offsets."""
        return self.network.is_split and self.network.system.problem.dynamics.pulls_back

    @property
    def present(self) -> Flags:
        """For each node and normal, whether that is a facet."""
        return np.asarray(self.offsets < np.inf)

    @property
    def size(self) -> float:
        """The greatest offset, without its sign."""
        return float(np.abs(self.offsets[np.isfinite(self.offsets)]).max(initial=0))

    def ask_for(self, node: int, towards: Floats) -> bool:
        """The next solution has a facet that faces this way, in the frame. False if that is nothing new."""
        known = len(self.directions.exact)
        normal = self.directions.near(self.network.frame.basis @ towards)
        if not self.is_sparse:
            return normal >= known
        if (node, normal) in self._asked or (normal < len(self.rows) and self.offsets[node, normal] < np.inf):
            return False
        self._asked.add((node, normal))
        return True

    def take_new_normals(self) -> None:
        """A new facet starts at its cap, out of the way."""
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
        more, caps = ((0, 0), (0, len(self.rows) - known)), np.where(self.alive, self.radius, -np.inf)
        new = np.pad(np.zeros(self.offsets.shape, bool), more, constant_values=not self.is_sparse)
        for facet in self._asked:
            new[facet] = True
        self.offsets = np.where(new, caps[:, None], np.pad(self.offsets, more, constant_values=np.inf))
        self.strategy = np.pad(self.strategy, more, constant_values=SEEDED)
        self.extra_margins = np.pad(self.extra_margins, more[1])
        self._first_new, self._asked = known, set()
        self._list_tests()

    def _list_tests(self) -> None:
        """Those that there were keep their bases."""
        network, known, batch = self.network, self._tests, self.batch
        arcs, normals = np.nonzero(self.present[network.targets])
        objectives = self.objectives[network.arc_moves[arcs], normals]
        self._tests = _Tests(arcs, normals, batch.cold_bases(objectives), np.abs(objectives))
        if len(known.arcs):
            places = np.minimum(known.places(self._origins[arcs], normals), len(known.arcs) - 1)
            kept = (known.arcs[places] == self._origins[arcs]) & (known.normals[places] == normals)
            self._tests.bases[kept], self._tests.duals[kept] = (
                known.bases[places[kept]],
                known.duals[places[kept]],
            )
        self._origins = np.arange(len(network.sources))

    def restart(self) -> None:
        """From the seeds. Going on from higher offsets could keep some that only hold each other up."""
        self.offsets = np.where(self.present, self.floors, np.inf)
        self.strategy, self._first_new = np.full(self.floors.shape, SEEDED), len(self.rows)

    def split(self, arcs: Indices, staying: list[int]) -> None:
        """As `ModeGraph.split`. The new node starts as a copy of the old one."""
        if not self.is_sparse:
            self.take_new_normals()
        old, new = self.network.targets[arcs[0]], len(self.offsets)
        copied = self.network.split(arcs, staying)
        self._origins, self._arc_bases = np.append(self._origins, self._origins[copied]), None
        self.floors = np.vstack([self.floors, np.full(len(self.rows), -np.inf)])
        self.offsets = np.vstack([self.offsets, self.offsets[old]])
        self.strategy = np.vstack([self.strategy, self.strategy[old]])
        self._asked |= {(new, normal) for node, normal in self._asked if node == old}
        if not self.is_sparse:
            self.restart()

    @property
    def alive(self) -> Flags:
        """For each node, whether it holds any state."""
        return np.asarray((self.offsets > -np.inf).all(axis=1))

    @property
    def capped(self) -> Flags:
        return (self.offsets >= self.radius) & self.present

    @property
    def out_of_range(self) -> bool:
        """Whether a seed, or a single step that can be taken, goes farther than any cap will."""
        self.load(np.minimum(self.offsets, self.radius))
        strides = self.network.next_constants[self.network.arc_moves[self.probe_arcs()[0]]]
        return bool(max(self.floors.max(), np.abs(strides).max(initial=0)) > LAST_RADIUS)

    def load(self, offsets: Floats) -> None:
        """Hands offsets to the programs."""
        self.batch.share(np.where(offsets > -np.inf, offsets, 0))

    def run(self, arcs: Indices, normals: Indices, cutoffs: Floats | None = None) -> Solutions:
        """Solves the programs of some tests, from their last bases. The values include the constants."""
        moves = self.network.arc_moves[arcs]
        constants = self.constants[moves, normals]
        cutoffs = None if cutoffs is None else cutoffs - constants
        objectives, sources = self.objectives[moves, normals], self.network.sources[arcs]
        tests, places = self._tests, self._tests.places(arcs, normals)
        found = self.batch.solve_carefully(objectives, moves, sources, tests.bases[places], cutoffs)
        tests.bases[places], tests.duals[places] = found.bases, found.duals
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

    def extents(self) -> Floats:
        """About how far all nodes together reach along each normal."""
        if not self.is_sparse:
            return np.asarray(self.offsets.max(axis=0))
        points = np.vstack([self.support_points(self.chosen()), *self.network.seed_points])
        return np.asarray((self.normals @ points.T).max(axis=1))

    def tests(self, arcs: Flags) -> tuple[Indices, Indices]:
        """Of these arcs, unless one only moves the states of a node along the facet, or back from it."""
        network, due = self.network, arcs[self._tests.arcs]
        own, normals = self._tests.arcs[due], self._tests.normals[due]
        needed = (network.sources != network.targets)[own] | (
            self.pushes[network.arc_moves[own], normals] > NO_PUSH
        )
        return own[needed], normals[needed]

    def last_bounds(self, arcs: Indices, normals: Indices) -> Floats:
        """The last duals of some tests still bound their programs from above."""
        places, moves = self._tests.places(arcs, normals), self.network.arc_moves[arcs]
        offsets = self.batch.offsets(
            self._tests.bases[places], moves[:, None], self.network.sources[arcs, None]
        )
        return np.asarray(
            np.einsum("pi,pi->p", self._tests.duals[places], offsets) + self.constants[moves, normals]
        )

    def linear_bounds(self, arcs: Indices, normals: Indices) -> Linear:
        """The same for any offsets, with the margin."""
        places, batch = self._tests.places(arcs, normals), self.batch
        bases, duals = self._tests.bases[places], self._tests.duals[places]
        moves, sources = self.network.arc_moves[arcs], self.network.sources[arcs, None]
        shared = bases >= batch.first_shared
        columns = sources * len(self.rows) + np.where(shared, bases - batch.first_shared, 0)
        weights = np.where(shared, duals, 0)
        own_part = ((duals - weights) * batch.offsets(bases, moves[:, None], sources)).sum(axis=1)
        constants = own_part + self.constants[moves, normals] + self.margin + self.extra_margins[normals]
        return Linear(columns, weights, constants)

    def linearised(self, chosen: PushedFacets) -> tuple[Floats, Linear]:
        """What the chosen arcs demand, and linear bounds on that which are tight at the present offsets."""
        _, arcs, normals, found = chosen
        moves, sources = self.network.arc_moves[arcs], self.network.sources[arcs, None]
        columns, weights, constants = self.linear_bounds(arcs, normals)
        demands, copies = self._demands(arcs, normals, found.values)
        columns[copies], weights[copies] = (sources * len(self.rows) + normals[:, None])[copies], 0
        weights[copies, 0], constants[copies] = 1, self.pushes[moves, normals][copies]
        return demands, Linear(columns, weights, constants)

    def solve(self) -> bool:
        """With the normals that `directions` has now. Whether floats find the result invariant."""
        self.take_new_normals()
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
        arcs, normals = self.tests(self.probe_arcs()[0])
        nodes = network.targets[arcs]
        cutoffs = present[nodes, normals] - self.margin / 2 - self.extra_margins[normals]
        needed = (self.last_bounds(arcs, normals) > cutoffs) & (self.strategy[nodes, normals] != arcs)
        arcs, normals = arcs[needed], normals[needed]
        found = self.run(arcs, normals, cutoffs[needed])

        demands, copies = self._demands(arcs, normals, found.values)
        nodes = network.targets[arcs]
        least_gain = np.where(copies, self.margin * _GAIN_OF_A_COPY, self.margin / 2) + NOISE * np.abs(
            demands
        )
        better = demands > present[nodes, normals] + least_gain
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
            change = (np.abs(rises) - NOISE * np.abs(present)).max(initial=0)
            at_the_noise = last_change <= change < self.radius * NOISE * _NOISE_OF_A_SOLUTION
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
            places = places_of(facets[free], len(offsets))[columns]
            outside = (weights * np.where((places < 0) & (weights > 0), offsets[columns], 0)).sum(axis=1)
            both = np.column_stack([constants + outside, np.ones(len(places))])
            solution, gains = fixed_point(places, np.where(places < 0, 0, weights), both).T
            self.effort.spent += _SECONDS_AN_UNKNOWN * len(places)
            stable = is_stable(gains)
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
        places = places_of(chosen.facets, self.offsets.size)[linear.columns]
        weights = np.where(places < 0, 0, linear.weights)
        return np.nan_to_num(
            np.abs(fixed_point(places, weights, concern.ravel()[chosen.facets], transposed=True))
        )


def is_stable(gains: Floats) -> Flags:
    """With weights that are not negative, a system is stable just when raising it raises its solution."""
    return (gains > 1 / 2) & (gains < _MOST_GAIN)


def places_of(members: Indices, size: int) -> Indices:
    """For each index below `size`, its place among the members, or −1."""
    places = np.full(size, -1)
    places[members] = np.arange(len(members))
    return places
