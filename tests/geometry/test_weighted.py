"""Nearest points in a metric, against its definition."""

import random

import pytest

from verify._geometry.nearest import ConvexHull, FiniteSet
from verify._geometry.vectors import dot, rational, sub
from verify._geometry.weighted import InMetric


@pytest.mark.parametrize("seed", range(24))
def test_the_nearest_point_meets_the_definition(seed):
    draw, dimension = random.Random(seed), 1 + seed % 3

    def vector():
        return tuple(rational(draw.randint(-20, 20), draw.randint(1, 7)) for _ in range(dimension))

    factors = [vector() for _ in range(dimension)]
    matrix = [tuple(dot(a, b) + (i == j) for j, b in enumerate(factors)) for i, a in enumerate(factors)]
    points, target = [vector() for _ in range(1 + seed % 5)], vector()

    def product(a, b):
        return dot(a, [dot(row, b) for row in matrix])

    finite = InMetric([(FiniteSet, points)], matrix)
    assert finite.square(target) == product(target, target)
    assert finite.nearest(target) == min(points, key=lambda p: product(sub(p, target), sub(p, target)))
    foot = InMetric([(ConvexHull, points)], matrix).nearest(target)
    assert foot in ConvexHull(points)
    assert all(product(sub(target, foot), sub(point, foot)) <= 0 for point in points)
