"""What must hold of `bound` and `certify` on any problem. test_second_opinion.py has z3's view."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from replay import exact, final_error, random_states, squared

import verify
from verify._geometry.polyhedron import Polyhedron

points = st.tuples(st.integers(-4, 4), st.integers(-4, 4))
collections = st.lists(st.lists(points, min_size=1, max_size=5), min_size=1, max_size=2)
fractions = st.fractions(-20, 20, max_denominator=7)


def vertices(sets):
    result = verify.bound({"point_sets": sets})
    assert result.status == "exact"
    return set(result.vertices)


@settings(max_examples=15)
@given(collections, st.sampled_from("GgF"), st.integers(0, 99))
def test_random_runs_stay_inside(sets, operator, seed):
    result = verify.bound({"point_sets": sets, "iteration": operator})
    pieces = [Polyhedron.hull(piece) for piece in result.pieces]
    for state, error in random_states(sets, operator == "F", random.Random(seed)):
        assert any(state in piece for piece in pieces)
        assert squared(error) <= result.bound_squared
        assert all(low <= c <= high for c, (low, high) in zip(error, result.ranges, strict=True))


@pytest.mark.slow
@given(collections, st.lists(st.tuples(fractions, fractions), min_size=2, max_size=2))
def test_translating_each_set_changes_nothing(sets, shifts):
    moved = [[(x + dx, y + dy) for x, y in points] for points, (dx, dy) in zip(sets, shifts, strict=False)]
    assert vertices(moved) == vertices(sets)


@pytest.mark.slow
@given(
    collections,
    fractions.filter(bool),
    st.sampled_from([(1, 0), (0, 1), ("3/5", "4/5")]),
    st.sampled_from([1, -1]),
)
def test_scaling_turning_and_reflecting_carry_over(sets, factor, turn, flip):
    ((cos, sin),) = exact([turn])

    def image(point):
        x, y = point[0], flip * point[1]
        return factor * (cos * x - sin * y), factor * (sin * x + cos * y)

    assert vertices([list(map(image, points)) for points in sets]) == set(map(image, vertices(sets)))


@pytest.mark.slow
@given(collections, st.randoms(use_true_random=False))
def test_order_and_repeats_change_nothing(sets, rng):
    shuffled = [rng.sample(points * 2, 2 * len(points)) for points in rng.sample(sets, len(sets))]
    assert vertices(shuffled) == vertices(sets)


@settings(max_examples=10)
@given(collections)
def test_a_plane_inside_a_larger_space(sets):
    def lifted(point):
        return point[0] * Fraction(3, 5), point[1], point[0] * Fraction(4, 5)

    assert vertices([list(map(lifted, points)) for points in sets]) == set(map(lifted, vertices(sets)))


@pytest.mark.slow
@settings(max_examples=15)
@given(collections, st.sampled_from("GF"), st.booleans())
def test_the_bound_is_proved_and_a_little_less_is_refuted(sets, operator, alternate):
    names = range(len(sets))
    graph = {"transitions": {str(i): [(i + 1) % len(sets)] for i in names}} if alternate else {}
    problem = verify.load({"point_sets": sets, "iteration": operator, **graph})
    square = verify.bound(problem).bound_squared
    assert verify.certify(problem, f"sqrt({square})").verdict == "proved"
    if square:
        less = square * Fraction("0.9999") ** 2
        run = verify.certify(problem, f"sqrt({less})").trajectory
        assert less < squared(final_error(problem, run)) <= square
