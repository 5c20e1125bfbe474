"""Planar polyhedra against the same ones in a plane of space, where PPL does the work."""

import random

import pytest

from verify._geometry.polyhedron import Polyhedron
from verify._geometry.vectors import rational


def lifted(vectors):
    return [(*vector, 0) for vector in vectors]


def random_pair(rng):
    """Small numbers, so that flat, touching and parallel cases are common."""

    def vectors(count, size):
        numbers = [rational(rng.randint(-size, size), rng.choice([1, 1, 2])) for _ in range(2 * count)]
        return list(zip(numbers[::2], numbers[1::2], strict=True))

    points = vectors(rng.choice([1, 2, 3, 5, 20]), rng.choice([1, 3, 9]))
    rays = vectors(rng.choice([0, 0, 0, 1, 2, 3]), 1)
    return Polyhedron.hull(points, rays), Polyhedron.hull(lifted(points), lifted(rays))


def assert_same(planar, spatial):
    assert planar.affine_dim == spatial.affine_dim
    rows = [((*a, 0), b) for a, b in planar.constraints] + [((0, 0, 1), 0), ((0, 0, -1), 0)]
    from_rows = Polyhedron.from_constraints(3, rows)
    assert from_rows <= spatial <= from_rows
    assert (len(planar.vertices), len(planar.rays)) == (len(spatial.vertices), len(spatial.rays))
    if planar:
        assert len(planar.constraints) + 2 == len(spatial.constraints)
        from_generators = Polyhedron.hull(lifted(planar.vertices), lifted(planar.rays))
        assert from_generators <= spatial <= from_generators


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(4))
def test_every_operation_agrees(seed):
    rng = random.Random(seed)
    for _ in range(60):
        (a, a3), (b, b3), (c, c3) = (random_pair(rng) for _ in range(3))
        point = (rational(rng.randint(-4, 4), 2), rational(rng.randint(-2, 2)))
        normal, offset = (rng.randint(-1, 1), rng.randint(-1, 1)), rng.randint(-1, 1)
        results = [
            (a, a3),
            (a & b, a3 & b3),
            (a | b, a3 | b3),
            (a + b, a3 + b3),
            (-a, -a3),
            (Polyhedron.from_constraints(2, a.constraints + b.constraints), a3 & b3),
            (a.shifted(point), a3.shifted((*point, 0))),
            (a.cut([(normal, offset)]), a3.cut([((*normal, 0), offset)])),
            ((a & b) + c, (a3 & b3) + c3),
            ((a + b) & c, (a3 + b3) & c3),
            (c | (a & b), c3 | (a3 & b3)),
        ]
        for planar, spatial in results:
            assert_same(planar, spatial)
            assert (point in planar) == ((*point, 0) in spatial)
            assert (planar <= b, b <= planar) == (spatial <= b3, b3 <= spatial)
