"""Exact least squares, on which every projection of the controller rests.

The run-time code does without PPL, which must be loaded by the main thread and cannot be interrupted.
"""

from collections.abc import Sequence
from operator import mul

from .._geometry.vectors import Number, Vector, dot, integral, rational


def fit(columns: Sequence[Vector], target: Vector) -> Vector:
    """The weights that bring independent columns closest to the target, from the normal equations."""
    rows = [[dot(a, b) for b in (*columns, target)] for a in columns]
    for column in range(len(rows)):  # the matrix is positive definite, so no pivot is zero
        inverse = rational(1, rows[column][column])
        pivot = rows[column] = [c * inverse for c in rows[column]]
        for i, row in enumerate(rows):
            if i != column and (factor := row[column]):
                rows[i] = [c - factor * p for c, p in zip(row, pivot, strict=True)]
    return tuple([row[-1] for row in rows])


def remainder(target: Vector, columns: Sequence[Vector], weights: Sequence[Number]) -> Vector:
    """The target less the weighted columns."""
    return tuple([t - sum(map(mul, weights, row)) for t, *row in zip(target, *columns, strict=True)])


def cone_residual(columns: Sequence[Vector], target: Vector) -> Vector:
    """The target less its nearest point in the cone of the columns.

    This is Lawson and Hanson's non-negative least squares, which ends in exact arithmetic.
    """
    active: list[Vector] = []
    weights: Sequence[Number] = ()
    residual = target
    while any(residual):
        direction = [*map(int, integral(residual)[0])]
        gains = [sum(map(mul, column, direction)) for column in columns]
        if (best := max(gains)) <= 0:
            break
        active.append(columns[gains.index(best)])
        weights = (*weights, 0)
        while min(trial := fit(active, target)) <= 0:
            share = min(w / (w - t) for w, t in zip(weights, trial, strict=True) if t <= 0)
            moved = [w + share * (t - w) for w, t in zip(weights, trial, strict=True)]
            active = [column for column, w in zip(active, moved, strict=True) if w]
            weights = [w for w in moved if w]
        weights = trial
        residual = remainder(target, active, weights)
    return residual
