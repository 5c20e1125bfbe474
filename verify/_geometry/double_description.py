"""Turns generators of a cone into its inequalities, and so also inequalities into generators.

This is Motzkin's double description method, in integers: start from the whole space, and cut it by one
halfspace at a time. It is for small sets, in programs that must not load PPL, such as the controller.
"""

from collections.abc import Sequence
from math import gcd
from operator import mul

IntegerVector = tuple[int, ...]

_Rays = dict[IntegerVector, int]
"""Each extreme ray, with a bit for every halfspace on whose boundary it lies."""

_Values = dict[IntegerVector, int]
"""Each generator's product with the normal of the halfspace that is being added."""


def dual_cone(vectors: Sequence[IntegerVector]) -> list[IntegerVector]:
    """Generators of {a : a·v ≥ 0 for every v}. A line counts as two."""
    size = len(vectors[0])
    lines = [tuple(int(i == j) for j in range(size)) for i in range(size)]
    rays: _Rays = {}
    for index, normal in enumerate(vectors):
        bit = 1 << index
        values = {generator: sum(map(mul, generator, normal)) for generator in (*lines, *rays)}
        if any(values[line] for line in lines):
            lines, rays = _cut_line(lines, rays, values, bit)
        else:
            rays = _cut_rays(rays, values, bit, dimension=size - len(lines))
    return [*rays, *lines, *map(_opposite, lines)]


def _cut_line(
    lines: list[IntegerVector], rays: _Rays, values: _Values, bit: int
) -> tuple[list[IntegerVector], _Rays]:
    """A line that crosses the boundary becomes a ray. All else slides along it, onto the boundary."""
    crossing = next(line for line in lines if values[line])
    inward = crossing if values[crossing] > 0 else _opposite(crossing)
    rate = abs(values[crossing])
    kept_lines = [_on_boundary(line, values[line], inward, rate) for line in lines if line != crossing]
    kept_rays = {_on_boundary(ray, values[ray], inward, rate): tight | bit for ray, tight in rays.items()}
    kept_rays[inward] = bit - 1  # as a line, it lay on every earlier boundary
    return kept_lines, kept_rays


def _cut_rays(rays: _Rays, values: _Values, bit: int, dimension: int) -> _Rays:
    """Drops the rays outside, and adds one wherever the boundary passes between two adjacent rays."""
    inside = {ray: tight for ray, tight in rays.items() if values[ray] > 0}
    outside = {ray: tight for ray, tight in rays.items() if values[ray] < 0}
    kept = inside | {ray: tight | bit for ray, tight in rays.items() if values[ray] == 0}
    for dropped, dropped_tight in outside.items():
        for ray, tight in inside.items():
            shared = tight & dropped_tight
            if shared.bit_count() < dimension - 2:
                continue  # too few boundaries for a face of two rays
            rays_on_face = sum(other & shared == shared for other in rays.values())
            if rays_on_face == 2:
                kept[_on_boundary(dropped, values[dropped], ray, values[ray])] = shared | bit
    return kept


def _on_boundary(
    vector: IntegerVector, value: int, inward: IntegerVector, inward_value: int
) -> IntegerVector:
    """The vector moved along `inward` until its value is zero, in lowest terms."""
    combined = [inward_value * x - value * y for x, y in zip(vector, inward, strict=True)]
    common = gcd(*combined)
    return tuple([c // common for c in combined])


def _opposite(vector: IntegerVector) -> IntegerVector:
    return tuple(-c for c in vector)
