"""What the controller's tests do not show of the nearest points: ties, and points outside the set."""

import pytest

from verify._geometry.least_squares import independent
from verify._geometry.nearest import ConvexHull, FiniteSet, Halfspaces, UnionOf, is_nearest

ENDS = [(0, 0), (2, 0)]
SEGMENT = Halfspaces([(1, 0), (-1, 0), (0, 1), (0, -1)], (2, 0, 0, 0))


@pytest.mark.parametrize("shape", [FiniteSet(ENDS), UnionOf([ConvexHull([end]) for end in ENDS])])
def test_either_of_two_equally_near_points_is_nearest(shape):
    assert shape.nearest((1, 1)) == (0, 0)
    assert all(is_nearest(shape, end, (1, 1)) for end in ENDS)
    assert not is_nearest(shape, (2, 0), (0, 1))


@pytest.mark.parametrize("shape", [ConvexHull(ENDS), SEGMENT])
def test_a_point_at_the_least_distance_must_also_be_in_the_set(shape):
    assert is_nearest(shape, (1, 0), (1, 1))
    assert not is_nearest(shape, (1, 2), (1, 1))


def test_independent_vectors_extend_the_given_ones():
    vectors = [(0, 0, 0), (2, 2, 0), (1, 0, 0), (0, 1, 0), (1, 1, 1)]
    assert independent(vectors, [(1, 1, 0)]) == [(1, 0, 0), (1, 1, 1)]
