"""Exact linear algebra."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence

from .vectors import Number, Vector, rational, scale, sub, unit


def reduced_echelon(vectors: Iterable[Vector]) -> tuple[list[int], list[Vector]]:
    """A basis of the span, and for each of its vectors a coordinate in which it is 1 and the others are 0."""
    pivots: list[int] = []
    basis: list[Vector] = []
    for vector in vectors:
        for pivot, known in zip(pivots, basis, strict=True):
            if vector[pivot]:
                vector = sub(vector, scale(vector[pivot], known))
        new_pivot = next((axis for axis, c in enumerate(vector) if c), None)
        if new_pivot is None:
            continue
        vector = scale(rational(1, vector[new_pivot]), vector)
        basis = [sub(known, scale(known[new_pivot], vector)) for known in basis] + [vector]
        pivots.append(new_pivot)
        if len(basis) == len(vector):
            break
    return pivots, basis


def orthogonal_complement(ambient_dim: int, vectors: Iterable[Vector]) -> dict[int, Vector]:
    """A basis of what is perpendicular to all the vectors, each under the coordinate that it alone has."""
    pivots, basis = reduced_echelon(vectors)
    complement = {}
    for free in sorted(set(range(ambient_dim)) - set(pivots)):
        coordinates = list(unit(ambient_dim, free))
        for pivot, vector in zip(pivots, basis, strict=True):
            coordinates[pivot] = -vector[free]
        complement[free] = tuple(coordinates)
    return complement


Equation = tuple[dict[int, Number], Number]
"""The coefficient of each unknown that occurs, and what their sum is."""


def solve_sparse(equations: Sequence[Equation]) -> dict[int, Number] | None:
    """A solution, or None. Unknowns that the equations leave open are absent from it, and so zero.

    Gaussian elimination, always on the shortest equation and its rarest unknown, which keeps the rest sparse.
    """
    rows = [dict(terms) for terms, _ in equations]
    sums = [rational(total) for _, total in equations]
    holders: defaultdict[int, set[int]] = defaultdict(set)
    for index, row in enumerate(rows):
        for unknown in row:
            holders[unknown].add(index)
    queue = [(len(row), index) for index, row in enumerate(rows)]
    heapq.heapify(queue)
    pivots: dict[int, int] = {}
    while queue:
        size, index = heapq.heappop(queue)
        row = rows[index]
        if index in pivots or size != len(row):
            continue
        if not row:
            if sums[index]:
                return None
            continue
        pivots[index] = pivot = min(row, key=lambda unknown: len(holders[unknown]))
        for unknown in row:
            holders[unknown].discard(index)
        for other in list(holders[pivot]):
            factor = rational(rows[other][pivot], row[pivot])
            sums[other] -= factor * sums[index]
            for unknown, coefficient in row.items():
                if remainder := rows[other].get(unknown, 0) - factor * coefficient:
                    rows[other][unknown] = remainder
                    holders[unknown].add(other)
                else:
                    del rows[other][unknown]
                    holders[unknown].discard(other)
            heapq.heappush(queue, (len(rows[other]), other))
    solution: dict[int, Number] = {}
    for index, pivot in reversed(pivots.items()):
        known = sum(c * solution.get(unknown, 0) for unknown, c in rows[index].items() if unknown != pivot)
        solution[pivot] = (sums[index] - known) / rows[index][pivot]
    return solution
