"""What `iterate` says when it does not converge."""

import json
from decimal import Decimal
from fractions import Fraction

import pytest
from replay import JOINT

import verify
from verify._cli.main import run
from verify._iteration import loop
from verify._runtime.worker import Interrupted


def test_a_run_that_converged_has_no_diagnosis():
    result = verify.iterate({"point_sets": [[0, 1]]})
    assert (result.converged, result.diagnosis, result.to_json()["diagnosis"]) == (True, None, None)


@pytest.mark.parametrize(("iterations", "trend"), [(3, "grows"), (100, "creeps")])
def test_the_joint_example_grows_and_then_creeps(iterations, trend):
    diagnosis = verify.iterate({"point_sets": JOINT}, operator="G", max_iterations=iterations).diagnosis
    assert (diagnosis.stopped_by, diagnosis.trend) == ("max_iterations", trend)
    assert (diagnosis.earlier.iteration, diagnosis.last.iteration) == (max(iterations - 10, 0), iterations)


def test_the_measures_are_those_of_the_last_two_iterates():
    before, result = (verify.iterate({"point_sets": JOINT}, max_iterations=n) for n in (29, 30))
    old, new, seen = before.region.outline, result.region.outline, result.diagnosis.last
    distances = {(x, y): min((x - p) ** 2 + (y - q) ** 2 for p, q in old) ** 0.5 for x, y in new}
    assert (seen.vertex_count, seen.moving_count) == (len(new), len(set(new) - set(old)))
    assert seen.digits == max(
        len(str(abs(n))) for vertex in new for c in vertex for n in c.as_integer_ratio()
    )
    furthest = sorted(distances.values(), reverse=True)[:3]
    assert [float(motion.distance) for motion in seen.fastest] == pytest.approx(furthest, rel=0.01)
    assert [distances[motion.vertex] for motion in seen.fastest] == pytest.approx(furthest)


def test_with_hulls_it_is_the_hull_that_is_measured():
    corners = [[0, 0, 0], [3, 0, 0], [0, 2, 0], [0, 0, 1]]
    for sets in (JOINT, [corners, [*corners[1:], [2, 2, 2]]]):
        result = verify.iterate({"point_sets": sets}, operator="F", max_iterations=2)
        assert result.diagnosis.last.vertex_count == len(result.region.vertices)


def test_moves_too_small_for_a_float_are_measured():
    tiny = [[[x * Fraction(1, 10**400), y * Fraction(1, 10**400)] for x, y in points] for points in JOINT]
    usual, small = (
        verify.iterate({"point_sets": sets, "digit_threshold": 999}, max_iterations=4).diagnosis
        for sets in (JOINT, tiny)
    )
    assert small.last.fastest[0].distance == usual.last.fastest[0].distance * Decimal("1e-400")


def test_long_numbers_end_only_a_run_without_a_time_limit(monkeypatch):
    monkeypatch.setattr(loop, "MAX_DIGITS", 5)
    stopped = verify.iterate({"point_sets": JOINT}, max_iterations=40).diagnosis
    assert (stopped.stopped_by, stopped.last.digits) == ("digits", 6)
    assert verify.iterate({"point_sets": JOINT}, max_iterations=40, time_limit=100).iterations == 40


def test_the_time_limit_is_named():
    endless = {"point_sets": JOINT, "digit_threshold": 10**4}
    result = verify.iterate(endless, max_iterations=10**9, time_limit=0.3)
    assert (result.converged, result.diagnosis.stopped_by) == (False, "time_limit")


def test_ctrl_c_keeps_the_last_report():
    def interrupt(message):
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        verify.iterate({"point_sets": JOINT}, progress=interrupt)
    assert caught.value.known.diagnosis.stopped_by == "interrupt"
    assert caught.value.known.region.vertices == ((0, 0),)


def test_text_and_json_point_to_bound(tmp_path, capsys):
    path = tmp_path / "problem.json"
    path.write_text(json.dumps({"point_sets": JOINT}))
    assert run(["iterate", str(path), "--max-iterations", "60"]) == 3
    text = capsys.readouterr().out
    assert run(["iterate", str(path), "--max-iterations", "60", "--json"]) == 3
    diagnosis = json.loads(capsys.readouterr().out)["diagnosis"]
    assert "the set only creeps" in text
    assert f"is {diagnosis['last']['fastest'][0]['distance']} from the nearest old vertex" in text
    assert f"up to {diagnosis['last']['digits']} digits" in text
    assert "driftproof bound" in diagnosis["advice"]
    assert diagnosis["advice"] in text
