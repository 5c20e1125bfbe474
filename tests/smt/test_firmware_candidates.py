"""`certify_set` under `rounding` and `choice`, on sets that are known by hand."""

import json
from fractions import Fraction as F
from itertools import product

import pytest
from test_loop_candidates import answer_of_cvc5

import verify
from verify import checker
from verify._evidence.candidates import of_candidate
from verify._smt.dynamics import equal, loop_of
from verify._smt.holds import held_steps
from verify._smt.passages import Passage
from verify._smt.solver import solve
from verify._smt.terms import every


def device(*points, **keys):
    return {"sets": {"a": list(points)}, **keys}


def cube(low, high, dimension=3):
    return [list(corner) for corner in product((low, high), repeat=dimension)]


FS = {"kernel": "floyd-steinberg"}
GREYS = device(15, 30, 80, 210, requests=[0, 255])
SHIFTS = device(*range(0, 256, 8), **FS, rounding={"mode": "floor", "each": "tap"})
RELAY = device(0, 60, choice={"hysteresis": 360})
PILLOW = device(0, 255, **FS, clamp={"input": [0, 255]}, rounding="zero", choice={"thresholds": ["257/2"]})

# Each with an invariant interval from which neither end can be taken, its logic, and its form of evidence.
INTERVALS = [
    (device(0, 255, rounding="zero"), -127, 127, "QF_LIA", "box"),
    (SHIFTS, -16, 4, "QF_LIA", "box"),
    (RELAY, -390, 390, "QF_LRA", "invariant"),
    (device(0, 85, 170, 255, choice={"noise": [[-3, 0]]}, rounding="zero"), -42, 45, "QF_LIRA", "box"),
    (PILLOW, -126, 128, "QF_LIA", "box"),
    (SHIFTS | {"rounding": "floor"}, -4, 4, "QF_LIA", "box"),
    (GREYS | {"carry": "15/16", "rounding": "floor"}, -240, 705, "QF_LIA", "box"),
    (GREYS | {"carry": "15/16", "rounding": "zero"}, -225, 705, "QF_LIA", "box"),
    (GREYS | {"kernel": "atkinson", "rounding": {"mode": "floor", "each": "tap"}}, -69, 159, "QF_LIA", "box"),
    (
        device(2, 9, requests=[0, 10], carry="7/8", rounding={"mode": "nearest", "step": "1/4"}),
        *(-15, F(29, 4), "QF_LIA", "box"),
    ),
    (device(0, 128, requests=[0, 127], choice="floor", rounding="floor"), 0, 127, "QF_LIA", "box"),
    (device(0, 4, choice="ceiling"), -4, 0, "QF_LRA", "invariant"),
    (device(0, 1, choice={"thresholds": [0]}), -1, 0, "QF_LRA", "invariant"),
    (device(0, 4, **FS, choice={"hysteresis": 1}), -3, 3, "QF_LRA", "invariant"),
    (device(0, 5, prediction="persistent", rounding="zero"), -2, 7, "QF_LIA", "grid"),
    (device(0, 1, dwell=10**6, rounding="zero"), 1 - 10**6, 10**6 - 1, "QF_LIA", None),
]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("problem", "low", "high", "logic", "form"), INTERVALS)
def test_the_interval_is_proved_and_a_smaller_one_refuted(problem, low, high, logic, form):
    result = verify.certify_set(problem, [low, high])
    assert (result.verdict, result.contains_initial) == ("proved", True)
    script = verify.smtlib(problem, [low, high])
    assert f"(set-logic {logic})" in script and answer_of_cvc5(script) == "unsat"
    for smaller in ([low + F(1, 100), high], [low, high - F(1, 100)]):
        assert verify.certify_set(problem, smaller).verdict == "refuted"
        assert answer_of_cvc5(verify.smtlib(problem, smaller)) == "sat"
    certificate = of_candidate(result.problem, result.modes)
    if form is None:
        assert certificate is None
    else:
        checker.check(certificate)
        assert certificate["format"] == 3 and form in certificate


def test_a_set_is_its_points_on_the_grid():
    problem = device(0, 255, rounding="zero")
    result = verify.certify_set(problem, {"pieces": [[-127.9, -1], [0, 127.2]]})
    assert (result.verdict, result.contains_initial) == ("proved", True)
    assert "multiples of 1" in "\n".join(result.lines())
    assert of_candidate(result.problem, result.modes)["claim"]["limits"] == [["-127", "127"]]
    assert verify.certify_set(problem | {"initial": [-127.5, 0]}, [-127, 127]).contains_initial
    with pytest.raises(verify.InputError, match="holds no multiple of the step 1"):
        verify.certify_set(problem, [0.1, 0.9])


def test_a_cell_of_floor_leaves_out_the_next_setpoint():
    assert verify.certify_set(device(0, 4, requests=[4], choice="floor"), [0]).verdict == "proved"
    assert verify.certify_set(device(0, 4, requests=[0], choice="ceiling"), [0]).verdict == "proved"
    at_threshold = device(0, 4, requests=[0], choice={"thresholds": [0]})
    assert verify.certify_set(at_threshold, [0]).counterexample.next == (-4,)


def test_a_counterexample_shows_its_taps_noise_and_last_setpoint():
    problem = SHIFTS | {"choice": {"noise": [[-1, 0]], "hysteresis": 1}}
    result = verify.certify_set(problem, [-4, 4])
    step, written = result.counterexample, result.to_json()["counterexample"]
    assert [tap["weight"] for tap in written["taps"]] == ["7/16", "3/16", "5/16", "1/16"]
    assert sum(weight * e // 1 for weight, (e,) in step.taps) + step.x[0] - step.y[0] == step.next[0]
    assert -1 <= F(written["noise"][0]) <= 0 and written["last"] == written["y"]
    shown = "\n".join(result.lines())
    assert (
        "with the weight 7/16" in shown and "under the noise d = " in shown and "after the setpoint" in shown
    )


def test_taps_bring_unlike_errors_and_nothing_at_an_edge():
    problem = device(0, 4, requests=[2], kernel=[[0, "1/2"], ["1/2", 0]], rounding="floor")
    assert verify.certify_set(problem, {"pieces": [[-2], [0], [2]]}).counterexample.next in [(1,), (-1,)]
    off_zero = device(0, requests=[1], kernel=[[0, "1/2"]], rounding="ceiling")
    assert verify.certify_set(off_zero, [2]).counterexample.taps == ((F(1, 2), (0,)),)
    sparse = device(
        0, 9, requests=[3], kernel=[[0, "1/4"], ["1/4", 0]], rounding={"mode": "floor", "each": "tap"}
    )
    result = verify.certify_set(sparse, {"pieces": [[0], [3]]})
    assert result.verdict == "proved" and "grid" in of_candidate(result.problem, result.modes)


def test_a_hold_on_the_grid_mixes_its_requests():
    """Under one request, three steps add only 0 or 3, which would jump over a gap in the candidate."""
    problem = device(0, requests=[0, 1], dwell=5, rounding="zero")
    loop = loop_of(verify.load(problem))
    hold = next(held_steps(loop, Passage("a", {}, None, then_held=3), (F(0),), target_is_convex=False))
    from_zero = every([hold.conditions, equal(loop.z, [F(0)])])
    reached = [n for n in range(-1, 5) if solve(every([from_zero, equal(hold.end, [F(n)])])).status == "sat"]
    assert reached == [0, 1, 2, 3]


def test_a_change_of_set_leaves_no_last_setpoint():
    problem = {"sets": {"a": [0, 4], "b": [0, 4]}, "choice": {"hysteresis": 9}}
    in_turn = problem | {"transitions": {"a": ["b"], "b": ["a"]}}
    result = verify.certify_set(in_turn, [-2, 2])
    assert (result.verdict, result.contains_initial) == ("proved", True)
    checker.check(of_candidate(result.problem, result.modes))
    assert verify.certify_set(problem, [-2, 2]).counterexample.last is not None


def test_the_first_input_is_rounded_exactly():
    problem = device([0, 0], requests=[[0, 0]], initial=[[0, 0], [2, 1]], prediction="persistent")
    problem |= {"carry": "1/2", "rounding": "ceiling"}
    assert verify.certify_set(problem, {"pieces": [[[0, 0]], [[1, 1]]]}).contains_initial
    assert verify.certify_set(problem, [[0, 0]]).contains_initial is False


@pytest.mark.slow
def test_the_216_colours_of_the_web():
    problem = device(*product(range(0, 256, 51), repeat=3), **FS, rounding="zero")
    problem |= {"clamp": {"input": [[0, 255]] * 3}, "choice": {"noise": [[-3, 0]] * 3}}
    assert verify.certify_set(problem, cube(-25, 28)).verdict == "proved"
    assert max(verify.certify_set(problem, cube(-25, 27)).counterexample.next) == 28


@pytest.mark.slow
@pytest.mark.parametrize("metric", [[1, 1], [[2, 1], [1, 2]]])
def test_dropping_bisectors_changes_no_verdict(monkeypatch, metric):
    problem = device(*product(range(0, 9, 4), repeat=2), clamp={"input": [[0, 8]] * 2}, metric=metric)
    boxes = [cube(-size, size, 2) for size in (1.9, 2, 2.9, 3)]
    expected = [verify.certify_set(problem, box).verdict for box in boxes]
    monkeypatch.setattr("verify._smt.metric._MANY_SITES", 0)
    assert [verify.certify_set(problem, box).verdict for box in boxes] == expected
    assert set(expected) == {"proved", "refuted"}


def test_the_command_writes_a_certificate_and_a_script(cli, tmp_path):
    files = ["--certificate", "c.json", "--smtlib", "q.smt2"]
    assert cli("certify", PILLOW, "--set", {"vertices": [-126, 128]}, *files).returncode == 0
    checker.check(json.loads((tmp_path / "c.json").read_text()))
    assert answer_of_cvc5((tmp_path / "q.smt2").read_text()) == "unsat"
