"""`certify` of bounds and limits, through the API."""

from fractions import Fraction

import pytest
from replay import JOINT, final_error, squared

import verify
from verify._model.errors import InternalError
from verify.checker import check

PROBLEM = verify.load({"point_sets": JOINT})


@pytest.mark.parametrize("bound", [5, "sqrt(85/4)", "4.6097722287"])
def test_proved(bound):
    result = verify.certify(PROBLEM, bound)
    assert (result.verdict, result.trajectory) == ("proved", None)
    assert "every run keeps to" in check(result.certificate)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "bound", [0, 1, "4.6", "4.6097722286", f"sqrt({Fraction(85, 4) - Fraction(1, 10**30)})"]
)
def test_refuted(bound):
    result = verify.certify(PROBLEM, bound)
    assert result.verdict == "refuted"
    assert squared(final_error(PROBLEM, result.trajectory)) > result.bound_squared
    assert "breaks" in check(result.certificate)


def test_limits_per_axis():
    assert verify.certify(PROBLEM, limits=[(-3, 1), ("-9/2", 1)]).verdict == "proved"
    assert verify.certify(PROBLEM, 4, limits=[3, 5]).verdict == "refuted"
    assert verify.certify(PROBLEM, limits=[(-3, "0.99"), 5]).trajectory.end[0] > Fraction("0.99")
    assert verify.certify(PROBLEM, 9, limits=[3, (-4, 1)]).trajectory.end[1] < -4
    assert verify.certify(PROBLEM, limits=[(1, 2), 9]).trajectory.end[0] < 1


def test_a_run_starts_from_the_initial_set():
    result = verify.certify({"sets": {"s": [0, 1]}, "initial": [2, 6]}, 5)
    assert 5 < result.trajectory.start[0] <= 6


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("problem", "bound"),
    [
        ({"sets": {"s": {"heaters": [2, 3, 7]}}}, "3.49"),
        ({"sets": {"s": {"heaters": [2, 3, 7]}}, "prediction": "persistent"}, "15.4"),
        ({"sets": {"s": {"pv": {"p_max": 1, "tan_phi": 2}}}, "prediction": "persistent"}, "2.23"),
        ({"sets": {"s": {"union": [{"points": [[0, 3]]}, {"polytope": [[-2, 0], [2, 0]]}]}}}, "1.49"),
        ({"point_sets": JOINT, "iteration": "F"}, "9.01"),
        ({"point_sets": JOINT, "iteration": "F", "A": [[20, 0]]}, "18"),
        ({"point_sets": [[[0, 0, 0], [255, 255, 255], [255, 255, 0], [255, 0, 0]]]}, "353"),
    ],
)
def test_every_kind_is_refuted_by_a_run(problem, bound):
    result = verify.certify(problem, bound)
    assert result.verdict == "refuted"
    assert squared(result.trajectory.end) > Fraction(bound) ** 2


def test_a_first_request_is_advertised_by_its_own_member():
    problem = {"sets": {"s": {"pv": {"p_max": 1, "tan_phi": 2}}}, "prediction": "persistent"}
    first = next(iter(verify.certify(problem, 2).trajectory))
    assert first.x[0] <= first.parameter


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "give a bound"),
        ({"bound": -1}, "negative"),
        ({"limits": [1]}, "2 axes"),
        ({"limits": [1, (2, 1)]}, r"limits\[1\]: expected \[low, high\] with low ≤ high"),
        ({"limits": [1, (1, 2, 3)]}, r"limits\[1\]: expected"),
        ({"bound": 5, "time_limit": 0}, "time_limit"),
    ],
)
def test_bad_questions(arguments, cause):
    with pytest.raises(verify.InputError, match=cause):
        verify.certify(PROBLEM, **arguments)


def test_a_wrong_search_never_becomes_a_verdict(monkeypatch):
    monkeypatch.setattr("verify._search.exact.convex.ConvexGrowth.round", lambda self: False)
    for call in (verify.bound, lambda problem: verify.certify(problem, 4)):
        with pytest.raises(InternalError, match="rule invariance"):
            call(PROBLEM)
