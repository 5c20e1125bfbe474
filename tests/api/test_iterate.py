"""The paper's iteration."""

import pytest
from replay import FULL, JOINT, exact

import verify


@pytest.mark.slow
def test_joint_example_with_hulls():
    result = verify.iterate({"point_sets": JOINT, "iteration": "G"})
    assert (result.converged, result.iterations, result.rounded_at[-1]) == (True, 181, 180)
    assert result.region.vertices == verify.bound({"point_sets": JOINT}).vertices
    assert result.to_json()["minimal"] is False


@pytest.mark.slow
def test_joint_example_without_hulls_is_the_default():
    result = verify.iterate({"point_sets": JOINT})
    assert (result.operator, result.converged, len(result.region.outline)) == ("g", True, 9)
    assert result.region.outline == verify.bound({"point_sets": JOINT}, convex=False).region.outline


@pytest.mark.parametrize(("operator", "half"), [("g", 1), ("G", 1), ("f", 2), ("F", 2)])
def test_all_four_operators_on_a_square(operator, half):
    result = verify.iterate({"point_sets": [[[-1, -1], [1, -1], [1, 1], [-1, 1]]], "iteration": operator})
    assert (result.iterations, result.to_json()["minimal"]) == (1, True)
    assert list(result.region.vertices) == exact([(-half, -half), (half, -half), (half, half), (-half, half)])


def test_starting_set():
    big = [[-3, -3], [3, -3], [3, 3], [-3, 3]]
    result = verify.iterate({"point_sets": [FULL], "iteration": "G", "A": big})
    assert (result.iterations, list(result.region.vertices)) == (0, exact(big))


@pytest.mark.slow
def test_the_cap_and_the_rounding_keys():
    problem = {"point_sets": JOINT, "iteration": "G"}
    capped = verify.iterate(problem, max_iterations=7)
    assert (capped.converged, capped.iterations) == (False, 7)
    assert verify.iterate(problem | {"rounding_error": 1e-3}).iterations < 100
    assert verify.iterate(problem | {"digit_threshold": 10**4}, max_iterations=190).rounded_at == ()


@pytest.mark.parametrize(
    "problem",
    [
        {"point_sets": [[0, 1]], "transitions": {"0": [0]}},
        {"sets": {"s": {"heaters": [1, 2]}}},
        {"sets": {"s": {"union": [{"points": [[0, 3]]}, {"polytope": [[-2, 0], [2, 0]]}]}}},
    ],
)
def test_what_the_paper_cannot_do_is_refused(problem):
    with pytest.raises(verify.InputError, match="use bound"):
        verify.iterate(problem)
