"""Exact least squares, free and non-negative. Every projection on a polytope rests on the latter."""

from collections.abc import Iterable, Sequence
from operator import mul

from .vectors import Number, Vector, dot, integral, rational


def fit(columns: Sequence[Vector], target: Vector) -> Vector:
    """The weights that bring independent columns closest to the target, from the normal equations."""
    rows = [integral(tuple([dot(a, b) for b in (*columns, target)]))[0] for a in columns]
    divisor = 1  # Bareiss's elimination keeps to whole numbers, which need no greatest common divisor
    for column, pivot_row in enumerate(rows):
        pivot = pivot_row[column]  # the matrix is positive definite, so this is not zero
        for i, row in enumerate(rows):
            if i != column:
                factor = row[column]
                rows[i] = [(c * pivot - factor * p) // divisor for c, p in zip(row, pivot_row, strict=True)]
        divisor = pivot
    return tuple([rational(row[-1], divisor) for row in rows])


def residual(target: Vector, columns: Sequence[Vector], weights: Sequence[Number]) -> Vector:
    """The target less the weighted columns."""
    return tuple([t - sum(map(mul, weights, row)) for t, *row in zip(target, *columns, strict=True)])


def independent(vectors: Iterable[Vector], given: Sequence[Vector] = ()) -> list[Vector]:
    """Each vector that is outside the span of those before it and of the `given` independent ones."""
    basis = list(given)
    for vector in vectors:
        if len(basis) == len(vector):
            break
        if any(residual(vector, basis, fit(basis, vector))):
            basis.append(vector)
    return basis[len(given) :]


def cone_residual(columns: Sequence[Vector], target: Vector) -> Vector:
    """The target less its nearest point in the cone of the columns.

    This is Lawson and Hanson's non-negative least squares. Each round takes in the column that points
    most along the residual, and shortens the residual. So no set of active columns comes twice, and in
    exact arithmetic the rounds end.
    """
    active: list[Vector] = []
    weights: Sequence[Number] = ()
    rest = target
    while any(rest):
        direction = [*map(int, integral(rest)[0])]
        gains = [sum(map(mul, column, direction)) for column in columns]
        best = max(gains)
        if best <= 0:
            break
        active, weights = _positive_fit([*active, columns[gains.index(best)]], (*weights, 0), target)
        rest = residual(target, active, weights)
    return rest


def _positive_fit(
    active: list[Vector], weights: Sequence[Number], target: Vector
) -> tuple[list[Vector], Sequence[Number]]:
    """Moves the weights towards the free fit, and drops each column whose weight reaches zero."""
    free = fit(active, target)
    while min(free) <= 0:
        pairs = list(zip(weights, free, strict=True))
        step = min(now / (now - goal) for now, goal in pairs if goal <= 0)
        moved = [now + step * (goal - now) for now, goal in pairs]
        active = [column for column, weight in zip(active, moved, strict=True) if weight]
        weights = [weight for weight in moved if weight]
        free = fit(active, target)
    return active, free
