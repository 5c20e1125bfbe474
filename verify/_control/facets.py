"""Turns generators of a cone into its inequalities, and so also inequalities into generators.

This is the double description method in integers. It stands in for PPL at run time, for small sets only.
"""

from collections.abc import Sequence
from math import gcd
from operator import mul

Whole = tuple[int, ...]


def _mixed(a: Whole, p: int, b: Whole, q: int) -> Whole:
    """p·a − q·b in lowest terms."""
    mixed = [p * x - q * y for x, y in zip(a, b, strict=True)]
    common = gcd(*mixed)
    return tuple([c // common for c in mixed])


def dual_cone(vectors: Sequence[Whole]) -> list[Whole]:
    """Generators of {a : a·v ≥ 0 for every v}. A line counts as two."""
    size = len(vectors[0])
    lines = [tuple(int(i == j) for j in range(size)) for i in range(size)]
    rays: dict[Whole, int] = {}  # each with a bit for every vector that it is orthogonal to
    for index, vector in enumerate(vectors):
        bit = 1 << index
        value = {a: sum(map(mul, a, vector)) for a in (*lines, *rays)}
        if line := next((line for line in lines if value[line]), None):
            lines.remove(line)
            pivot, height = tuple(c if value[line] > 0 else -c for c in line), abs(value[line])
            lines = [_mixed(other, height, pivot, value[other]) for other in lines]
            rays = {_mixed(ray, height, pivot, value[ray]): tight | bit for ray, tight in rays.items()}
            rays[pivot] = bit - 1
            continue
        kept = {ray: tight if value[ray] else tight | bit for ray, tight in rays.items() if value[ray] >= 0}
        inside = [(ray, tight) for ray, tight in rays.items() if value[ray] > 0]
        for cut in [ray for ray in rays if value[ray] < 0]:
            for ray, tight in inside:
                shared = tight & rays[cut]
                close = shared.bit_count() >= size - len(lines) - 2
                if close and sum(other & shared == shared for other in rays.values()) == 2:
                    kept[_mixed(cut, value[ray], ray, value[cut])] = shared | bit
        rays = kept
    return [*rays, *lines, *(tuple(-c for c in line) for line in lines)]
