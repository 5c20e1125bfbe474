"""Huge, tiny and mixed numbers get the right answer or an honest one, and never a warning."""

import json
from fractions import Fraction as F

import pytest

import verify
from verify._evidence import solving

pytestmark = pytest.mark.filterwarnings("error")

GREYS = [15, 30, 80, 210]
LINE = [0, 3, 4, 10]
PLANE = [[0, 0], [4, 0], [0, 4], [1, 1]]
HALF = F(1, 2)


def problem(points, **keys):
    return {"sets": {"a": points}, **keys}


def assert_worst_error(result, worst):
    assert worst**2 * (1 - F(1, 10**5)) <= result.lower_bound_squared <= worst**2
    assert worst**2 <= result.bound_squared <= worst**2 * (1 + F(1, 10**5))


@pytest.mark.parametrize("limit", [2**63 - 1, 10**400], ids=["64 bits", "beyond floats"])
@pytest.mark.parametrize("clamped", ["error", "input"])
def test_an_idle_clamp_changes_nothing(clamped, limit):
    result = verify.bound(problem(GREYS, clamp={clamped: [[-limit, limit]]}))
    assert result.tight and result.bound_squared == 65**2 and result.clamp_engages is False


@pytest.mark.slow
def test_an_idle_clamp_in_the_plane():
    result = verify.bound(problem(PLANE, clamp={"error": [[-(2**63), 2**63]] * 2}))
    assert result.bound == pytest.approx(verify.bound(PLANE).bound, rel=1e-5)
    assert result.stopped is None and result.bound_squared < result.lower_bound_squared * F("1.00001")
    assert result.clamp_engages is False


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("limit", [2**31 - 1, 2**63 - 1, 10**4400], ids=["32 bits", "64 bits", "beyond str"])
def test_a_long_drift_reaches_the_clamp(limit):
    result = verify.bound(problem(GREYS, requests=[0, 255], clamp={"error": [[-limit, limit]]}))
    assert result.tight and result.ranges == ((-limit - 15, limit + 45),)
    assert result.clamp_engages and result.stopped is None
    verify.checker.check(json.loads(json.dumps(result.certificate)))


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("huge", [10**22, 10**400], ids=["1e22", "1e400"])
@pytest.mark.parametrize(
    "case",
    [
        lambda h: (problem(LINE, initial=[h], carry=HALF), h),
        lambda h: (problem(LINE, initial=[h], headroom=F(1, 10)), h),
        lambda h: (problem(LINE, requests=[h, h + 10], carry=HALF), 2 * h),
        lambda h: (problem(LINE, requests=[0, F(1, h)]), F(3, 2)),
        lambda h: (problem(LINE, requests=[0, 11], carry=1 - F(1, h)), h),
        lambda h: (problem(LINE, clamp={"input": [[h, 2 * h]]}), h - 10),
        lambda h: (problem([h + y for y in LINE], carry=HALF, prediction="persistent"), 3),
        lambda h: (problem(PLANE, initial=[[3 * h, 4 * h]], carry=HALF), 5 * h),
    ],
    ids=["leak", "headroom", "far requests", "narrow requests", "slow leak", "far clamp", "offset", "plane"],
)
def test_mixed_magnitudes(case, huge):
    given, worst = case(huge)
    assert_worst_error(verify.bound(given), worst)


def test_claims_about_a_far_initial_error_are_decided():
    given = problem(LINE, initial=[10**22], carry=HALF)
    assert verify.certify(given, limits=[[-3, 10**22]]).verdict == "proved"
    assert verify.certify(given, limits=[[-2, 10**22]]).verdict == "refuted"


def test_a_proof_in_floats_holds_far_from_zero():
    far = [[10**22 + c for c in point] for point in PLANE]
    bounds = [verify.certify(problem(own, carry=HALF, prediction="persistent"), 2.86) for own in (PLANE, far)]
    assert [each.verdict for each in bounds] == ["proved", "proved"]


@pytest.mark.slow
def test_a_mode_that_loses_its_states_gives_no_warning():
    given = problem([[2, 3], [3, 5], [6, 1], [1, 4]], requests=[[1, 4], [5, 0]], carry="1/3", dwell=3)
    given |= {"clamp": {"input": [[-2, 7], [1, 10]]}, "prediction": "persistent", "convex": False}
    result = solving.bound(verify.load(given), effort=1)
    assert 0 < result.lower_bound_squared <= result.bound_squared


def test_results_show_themselves_whatever_their_digits():
    points = [0, 10**4400]
    assert repr(verify.bound(points)).startswith("Bound(status='exact', lower_bound_squared=...")
    assert repr(verify.certify(points, points[1])).startswith("Verdict(verdict='proved'")
    assert repr(verify.Controller(points).step(points[1])).startswith("Decision(setpoint=...")


def test_a_leak_too_slow_for_floats_between_holds():
    result = verify.bound(problem([0, 4], dwell=2, carry=1 - F(1, 10**20), clamp={"error": [[-99, 99]]}))
    assert result.bound == pytest.approx(verify.bound(problem([0, 4], dwell=2)).bound)


def test_rounding_cuts_off_no_first_step_far_from_the_start():
    tiny = F(1, 10**9)
    given = problem(
        [[-3, 5], [0, 4], [-5, 5]], requests=[[3 * tiny, 4 * tiny], [2 * tiny, -5 * tiny]], dwell=3
    )
    given |= {"carry": F(1, 10**30), "clamp": {"error": [[-3 * 10**350, 5 * tiny], [-3, 5]]}, "convex": False}
    assert solving.bound(verify.load(given), effort=0.7).bound == pytest.approx(4)
