"""Exact linear algebra."""

from collections.abc import Iterable

from .vectors import Vector, rational, scale, sub, unit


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
