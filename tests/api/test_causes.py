"""An answer names the setpoints and requests behind its error, and says no more than the evidence does."""

from dataclasses import replace
from fractions import Fraction as F

import pytest

import verify
from verify._evidence.causes.explaining import explained_bound

SQUARE = [[-10, -10], [10, -10], [10, 10], [-10, 10]]
PV = {"sets": {"pv": {"pv": {"p_max": 20, "tan_phi": 0}}}, "prediction": "persistent"}


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(
    ("problem", "kind", "setpoints", "phrase"),
    [
        ([0, 2, 7, 8], "gap", [[2], [7]], "between the setpoints 2 and 7, the widest"),
        ({"sets": {"a": [0, 1], "b": [3, 9]}}, "gap", [[3], [9]], "of set 'b', the widest"),
        ([0, 4, 8], "gap", None, "as wide as any"),
        ({"sets": {"u": {"union": [{"points": [0]}, {"polytope": [3, 10]}]}}}, "gap", [[0], [3]], "half"),
        (
            {"sets": {"h": {"heaters": [2, 7, 3]}}, "unit": "kW"},
            "heater",
            None,
            "heater of 7 kW, the largest",
        ),
        ({"sets": {"a": [0, 24]}, "dwell": [5, 10]}, "hold", [[24]], "lasts 10 steps, even while 0 is"),
        ({"sets": {"a": [15, 210]}, "requests": [0, 255], "carry": 0.9}, "outside", [[210]], "such as 255"),
        ({"sets": {"a": [0, 9]}, "requests": [0, 10]}, "outside", [], "without end"),
        ([*SQUARE, [0, 9]], "face", [[0, 9]], "just 1 inside the hull's edge through (-10, 10) and (10, 10)"),
        (SQUARE, "requests", None, "a setpoint nearer"),
        (PV, "prediction", [[0, 0]], "after (20, 0) is requested"),
        ({"sets": {"a": [0, 1]}, "initial": [-5, 5]}, "initial", [], "initial set"),
    ],
)
def test_kinds(problem, kind, setpoints, phrase):
    cause = verify.bound(problem).to_json()["cause"]
    assert cause["kind"] == kind and phrase in cause["text"] and cause["is_worst"]
    assert setpoints is None or [list(map(F, point)) for point in cause["setpoints"]] == setpoints


def test_sets_that_alternate(examples):
    cause = verify.bound(examples / "joint.toml").cause
    assert cause.kind == "sets" and set(cause.sets) == {"one-out", "two-out"}


@pytest.mark.slow
def test_the_colour_that_is_blamed_is_the_one_whose_removal_helps(examples):
    problem = verify.load(examples / "inky-7.toml")
    result = verify.bound(problem, tolerance=0.01)
    assert result.cause.setpoints == ((239, 121, 44),) and "leaving that colour out" in result.cause.text
    assert len(result.cause.face) == 3
    rest = [point for point in problem.sets["palette"].points if point not in result.cause.setpoints]
    assert verify.bound({"sets": {"a": rest}}, tolerance=0.1).bound_squared < result.lower_bound_squared


def test_a_loose_bracket_is_hedged():
    exact = verify.bound([0, 4])
    loose = explained_bound(replace(exact, bound_squared=F(36))).cause
    assert loose.text.startswith("The largest error found") and "3 times as large" in loose.text
    assert not loose.is_worst
    assert "No bound is known" in explained_bound(replace(exact, bound_squared=None)).cause.text


def test_no_error_has_no_cause():
    assert verify.bound([3]).to_json()["cause"] is None and verify.certify([0, 4], 2).cause is None


def test_runs_and_images_that_refute_have_one():
    assert verify.certify([*SQUARE, [0, 9]], 40).to_json()["cause"]["setpoints"] == [["0", "9"]]
    greys = {"sets": {"a": [15, 210]}, "requests": [15, 255], "kernel": "floyd-steinberg"}
    cause = verify.certify(greys, 300).cause
    assert (cause.kind, cause.requests) == ("outside", ((255,),)) and "a kernel that" in cause.text
