"""Thousands of small linear programs at once, by the dual simplex method on NumPy arrays.

Each program maximises a linear function of a handful of variables over a few hundred inequalities. A
general solver spends far longer on being called than on such a program, so here all of them pivot in step.

A *basis* is as many inequalities as there are variables, whose normals give the objective as a sum with
weights that are not negative: the *duals*. The same sum of their offsets bounds the maximum from above. So
a basis stays a valid start when offsets change, and a program can stop as soon as its bound is low enough.
The method is that of Chvátal, Linear Programming (1983), chapter 10, with the ratio test of Harris.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, fields
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..effort import Effort

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

FEASIBLE = 1e-12
"""An inequality counts as met if it is broken by less than this share of the point's size."""
_LEAST_PIVOT = 1e-9
"""A smaller share of the largest entry is taken for rounding noise, since it would ruin the inverse."""
_LEAST_TIED_PIVOT = 1e-5
"""Of pivots that tie, one that is a smaller share of the largest is never taken."""
_LEAST_PIVOT_ON_NOISE = 1e-6
"""The same where noise alone may break the entering inequality, such as the other half of an equality."""
_DUAL_SLACK = 1e-14
"""How far below zero a dual may go, for the sake of a larger pivot."""
_PIVOTS_PER_VARIABLE = 25
"""Programs take about three. One that cycles is stopped, and its bound is still valid."""
_PATIENT_PIVOTS = 1
"""After this many for each variable, ties are broken by a second objective, which rules out cycling."""
_NOISE = 1e4
"""How much more than `FEASIBLE` an inequality of an ill-conditioned basis may seem broken."""
_FLAT_NOISE = 100
"""The same for an inequality that contradicts the basis."""
_SECONDS_A_ROUND, _SECONDS_A_PIVOT = 1.5e-4, 8e-7
"""What `Effort` charges for a round of pivots, and for each program in it."""
_SIZE_OF_A_DOUBLE_PIVOT = 150
"""A pivot is charged twice over in a program of this size."""
_PROGRAMS_PER_PRODUCT = 12
"""From this many programs a block on, one matrix product a block is faster than gathering the blocks."""
_REFRESH_PERIOD = 16
"""Pivots after which the inverses are computed afresh, to shed the rounding errors of updating them."""
_GROSS_RESIDUE = 1e-6
"""Duals that miss their objective by more come from a singular basis."""
_INHERITED_RESIDUE = 1e-10
"""The same for sparse blocks. Their bases are handed on through many splits, and any fault with them."""
_CHUNK = 2048
"""Programs that pivot together. More would no longer fit the processor's cache."""


@dataclass
class Solutions:
    bases: Indices
    """Numbered within each program: the box first, then its own block, then its shared one."""
    duals: Floats
    points: Floats
    values: Floats
    """An upper bound on each maximum."""
    optimal: Flags
    """Whether the point meets every inequality, so that the value is the maximum."""
    conflict: Indices
    """−1, or for an infeasible program an inequality that contradicts those of its basis."""
    residues: Floats
    """By how much the duals' sum misses the objective. Only `Batch.solve_carefully` measures that."""

    def put(self, places: Indices, others: "Solutions") -> None:
        for field in fields(self):
            getattr(self, field.name)[places] = getattr(others, field.name)


class _SparseBlocks(NamedTuple):
    """The rows that each shared block has, padded to one length."""

    indices: Indices
    rows: Floats
    """For each block a matrix with a column for each row: its normal, and last its offset, negated."""
    counts: Indices

    @classmethod
    def of(cls, normals: Floats, offsets: Floats, present: Flags) -> "_SparseBlocks":
        blocks, columns = np.nonzero(present)
        counts = np.bincount(blocks, minlength=len(offsets))
        places = np.arange(len(blocks)) - (np.cumsum(counts) - counts)[blocks]
        indices = np.zeros((len(offsets), max(counts.max(), 1)), np.intp)
        rows = np.zeros((len(offsets), normals.shape[1] + 1, indices.shape[1]))
        rows[:, -1] = -1
        indices[blocks, places] = columns
        rows[blocks, :, places] = np.column_stack([normals[columns], -offsets[blocks, columns]])
        return cls(indices, rows, counts)

    def most_broken(self, points: Floats, blocks: Indices) -> tuple[Indices, Floats]:
        lifted = np.column_stack([points[:, : self.rows.shape[1] - 1], np.ones(len(points))])
        rows = self.rows[:, :, : max(self.counts[blocks].max(), 1)]
        if (runs := _long_runs(blocks)) is None:
            broken = (lifted[:, None] @ rows[blocks])[:, 0]
        else:
            broken = np.empty((len(points), rows.shape[2]))
            for run in runs:
                np.matmul(lifted[run], rows[blocks[run.start]], out=broken[run])
        worst = broken.argmax(axis=1)
        return self.indices[blocks, worst], broken[np.arange(len(points)), worst]


def _long_runs(blocks: Indices) -> Iterator[slice] | None:
    """Of programs with the same block. None if they are too short to be worth a matrix product each."""
    changes = np.flatnonzero(blocks[1:] != blocks[:-1]) + 1
    if (len(changes) + 1) * _PROGRAMS_PER_PRODUCT > len(blocks):
        return None
    return starmap(slice, pairwise([0, *changes.tolist(), len(blocks)]))


class Batch:
    """The inequalities of many programs. Each has those of one *own* block and one *shared* block.

    Own blocks are many and short, and are padded with rows 0 ≤ 1. Shared blocks are long. They all have the
    same normals, which may constrain just the first variables, but a block lacks those whose offset is
    infinite. All variables lie within ±`extent`.
    """

    def __init__(
        self, extent: Floats, own_normals: Floats, own_offsets: Floats, shared_normals: Floats, effort: Effort
    ) -> None:
        self.variables = n = len(extent)
        self._extent, self._own_normals, self._own_offsets = extent, own_normals, own_offsets
        self._shared_normals, self._effort = np.ascontiguousarray(shared_normals.T), effort
        self.first_own = 2 * n
        self.first_shared = self.first_own + own_normals.shape[1]
        padded = np.pad(shared_normals, ((0, 0), (0, n - shared_normals.shape[1])))
        self._normals = np.vstack([np.eye(n), -np.eye(n), own_normals.reshape(-1, n), padded])
        self.share(np.zeros((1, len(shared_normals))))

    def share(self, offsets: Floats) -> None:
        """Sets the offsets of the shared blocks, a row for each."""
        self._shared_offsets = offsets
        self._offsets = np.concatenate(
            [self._extent, self._extent, self._own_offsets.ravel(), offsets.ravel()]
        )
        present = offsets < np.inf
        self._sparse = None if present.all() else _SparseBlocks.of(self._shared_normals.T, offsets, present)

    def cold_bases(self, objectives: Floats) -> Indices:
        """The corner of the box that each objective points to."""
        return np.arange(self.variables) + self.variables * (objectives < 0)

    def normals(self, rows: Indices, own: Indices) -> Floats:
        """Of some inequalities of each program. `own` has the shape of `rows`, or broadcasts to it."""
        block = np.where(rows < self.first_shared, own, len(self._own_offsets) - 1)
        return self._normals[np.where(rows < self.first_own, rows, rows + block * self._own_offsets.shape[1])]

    def offsets(self, rows: Indices, own: Indices, shared: Indices) -> Floats:
        own_size = self._own_offsets.shape[1]
        past_own = (len(self._own_offsets) - 1) * own_size + shared * self._shared_offsets.shape[1]
        skipped = np.where(rows < self.first_shared, own * own_size, past_own)
        return self._offsets[np.where(rows < self.first_own, rows, rows + skipped)]

    def solve(
        self,
        objectives: Floats,
        own: Indices,
        shared: Indices,
        bases: Indices | None = None,
        cutoffs: Floats | None = None,
    ) -> Solutions:
        """Maximises each objective over its two blocks, or stops once it is known to be below its cutoff."""
        count, n = objectives.shape
        found = Solutions(
            self.cold_bases(objectives) if bases is None else bases.astype(np.intp),
            np.zeros((count, n)),
            np.zeros((count, n)),
            np.zeros(count),
            np.zeros(count, bool),
            np.full(count, -1),
            np.zeros(count),
        )
        cutoffs = np.full(count, -np.inf) if cutoffs is None else cutoffs
        order = np.argsort(own, kind="stable") if self._sparse is None else np.lexsort((shared, own))
        for first in range(0, count, _CHUNK):
            self._pivot(order[first : first + _CHUNK], objectives, own, shared, cutoffs, found)
        return found

    def solve_carefully(
        self, objectives: Floats, own: Indices, shared: Indices, bases: Indices, cutoffs: Floats | None = None
    ) -> Solutions:
        """With duals that are fit for a proof. A program whose basis has gone singular starts afresh."""
        most = _GROSS_RESIDUE if self._sparse is None else _INHERITED_RESIDUE
        found = self.solve(objectives, own, shared, bases, cutoffs)
        self._polish(found, objectives, own, shared)
        if len(spoilt := np.flatnonzero(~(found.residues < most))):
            programs = objectives[spoilt], own[spoilt], shared[spoilt]
            again = self.solve(*programs, None, None if cutoffs is None else cutoffs[spoilt])
            self._polish(again, *programs)
            found.put(spoilt, again)
        return found

    def _polish(self, found: Solutions, objectives: Floats, own: Indices, shared: Indices) -> None:
        """Solves for the duals afresh. Those of the updated inverses miss the objective by far more."""
        transposed = self.normals(found.bases, own[:, None]).transpose(0, 2, 1)
        with suppress(np.linalg.LinAlgError):  # then they stay as they are
            found.duals = np.maximum(np.linalg.solve(transposed, objectives[:, :, None])[:, :, 0], 0)
        offsets = self.offsets(found.bases, own[:, None], shared[:, None])
        found.values = np.einsum("pi,pi->p", found.duals, offsets)
        found.residues = np.abs(np.einsum("pij,pj->pi", transposed, found.duals) - objectives).sum(axis=1)

    def _pivot(
        self,
        active: Indices,
        objectives: Floats,
        own: Indices,
        shared: Indices,
        cutoffs: Floats,
        found: Solutions,
    ) -> None:
        """Works on the `active` programs until each is solved, cut off or infeasible."""
        n = self.variables
        inverses, tie_breakers = np.zeros((0, n, n)), np.zeros(objectives.shape)
        offsets = self.offsets(found.bases[active], own[active, None], shared[active, None])
        last_round = _PIVOTS_PER_VARIABLE * n
        for done in range(last_round + 1):
            dearness = 1 + self._size / _SIZE_OF_A_DOUBLE_PIVOT
            self._effort.spent += _SECONDS_A_ROUND + len(active) * _SECONDS_A_PIVOT * dearness
            if done % _REFRESH_PERIOD == 0:
                inverses = _inverses(self.normals(found.bases[active], own[active, None]))
            points = (inverses @ offsets[:, :, None])[:, :, 0]
            duals = np.maximum((objectives[active, None, :] @ inverses)[:, 0], 0)
            values = np.einsum("pi,pi->p", duals, offsets)
            found.points[active], found.duals[active], found.values[active] = points, duals, values

            entering, excess = self._most_broken(points, own[active], shared[active])
            allowed = FEASIBLE * (1 + np.abs(points).max(axis=1))
            # Rounding can make an inequality of the basis itself look broken, and no pivot mends that.
            in_basis = (found.bases[active] == entering[:, None]).any(axis=1)
            found.optimal[active] = excess <= np.where(in_basis, _NOISE * allowed, allowed)
            going = (excess > allowed) & (values > cutoffs[active]) & ~in_basis
            if done == last_round or not going.any():
                return

            columns = (self.normals(entering, own[active])[:, None, :] @ inverses)[:, 0]
            if done == _PATIENT_PIVOTS * n:  # any objective whose duals are now all positive, and uneven
                weights = 1 + np.sin(np.arange(n)) / 2
                tie_breakers[active] = weights @ self.normals(found.bases[active], own[active, None])
            tie_duals = (
                (tie_breakers[active, None, :] @ inverses)[:, 0] if done >= _PATIENT_PIVOTS * n else None
            )
            least_pivots = np.where(excess <= _NOISE * allowed, _LEAST_PIVOT_ON_NOISE, _LEAST_PIVOT)
            leaving = _ratio_test(duals, columns, tie_duals, least_pivots)
            stuck = going & (leaving < 0)
            # A conflict within rounding noise is a polyhedron without interior, not an empty one.
            found.optimal[active[stuck]] = excess[stuck] <= _FLAT_NOISE * allowed[stuck]
            infeasible = stuck & ~found.optimal[active]
            found.conflict[active[infeasible]] = entering[infeasible]
            going &= ~stuck
            if not going.any():
                return
            active, inverses, offsets = active[going], inverses[going], offsets[going]
            columns, entering, leaving = columns[going], entering[going], leaving[going]

            each = np.arange(len(active))
            exchanged = inverses[each, :, leaving] / columns[each, leaving][:, None]
            inverses -= exchanged[:, :, None] * columns[:, None, :]
            inverses[each, :, leaving] = exchanged
            found.bases[active, leaving] = entering
            offsets[each, leaving] = self.offsets(entering, own[active], shared[active])

    @property
    def _size(self) -> int:
        shared = self._shared_offsets if self._sparse is None else self._sparse.indices
        return int(self._own_offsets.shape[1] + shared.shape[1])

    def _most_broken(self, points: Floats, own: Indices, shared: Indices) -> tuple[Indices, Floats]:
        """For each point, the inequality that it breaks most, and by how much."""
        each = np.arange(len(points))
        if (runs := _long_runs(own)) is not None:
            broken = np.empty((len(points), self._own_offsets.shape[1]))
            for run in runs:
                block = own[run.start]
                np.matmul(points[run], self._own_normals[block].T, out=broken[run])
                broken[run] -= self._own_offsets[block]
        else:
            broken = (self._own_normals[own] @ points[:, :, None])[:, :, 0] - self._own_offsets[own]
        worst = broken.argmax(axis=1)
        rows, excess = self.first_own + worst, broken[each, worst]
        if not self._shared_offsets.size:
            return rows, excess
        if self._sparse is None:
            broken = points[:, : len(self._shared_normals)] @ self._shared_normals
            broken -= self._shared_offsets[shared] if len(self._shared_offsets) > 1 else self._shared_offsets
            worst = broken.argmax(axis=1)
            by = broken[each, worst]
        else:
            worst, by = self._sparse.most_broken(points, shared)
        return np.where(by > excess, self.first_shared + worst, rows), np.maximum(by, excess)


def _inverses(matrices: Floats) -> Floats:
    try:
        return np.asarray(np.linalg.inv(matrices), dtype=float)
    except np.linalg.LinAlgError:  # the program then ends as not optimal
        return np.asarray(np.linalg.pinv(matrices), dtype=float)


def _ratio_test(duals: Floats, column: Floats, tie_duals: Floats | None, least_pivots: Floats) -> Indices:
    """The place in each basis whose dual reaches zero first as the entering one grows; −1 if none does."""
    falling = column > least_pivots[:, None] * np.abs(column).max(axis=1, keepdims=True)
    rates = np.where(falling, column, 1.0)
    longest = np.where(falling, (duals + _DUAL_SLACK) / rates, np.inf).min(axis=1, keepdims=True)
    pivots = np.where(falling & (duals / rates <= longest), column, -1.0)
    if tie_duals is None:
        leaving = pivots.argmax(axis=1)
    else:
        sturdy = pivots >= _LEAST_TIED_PIVOT * pivots.max(axis=1, keepdims=True)
        leaving = np.where(sturdy, tie_duals / rates, np.inf).argmin(axis=1)
    return np.where(falling.any(axis=1), leaving, -1)
