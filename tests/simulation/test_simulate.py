"""`simulate`: the paper's scenarios, logs of requests and refuting trajectories."""

import csv
import json
import sys
from fractions import Fraction as F

import pytest

import verify
from verify import GuaranteeError, simulate
from verify._api import simulation

LINE = {"point_sets": [[0, 4]]}
HEATERS = {"sets": {"h": {"heaters": [2, 3, 7]}}}
PV = {"prediction": "persistent", "sets": {"pv": {"pv": {"p_max": 1, "tan_phi": 2}}}}


def rows(path):
    with open(path, newline="") as stream:
        return list(csv.DictReader(stream))


def blocks(*listed, name=0):
    return [
        {"steps": [{"set": name, "x": x, "y": y} for x, y in steps], "repeat": repeat}
        for steps, repeat in listed
    ]


@pytest.mark.slow
def test_the_heater_converges_with_diffusion_and_sticks_without(cli, examples, tmp_path):
    done = cli("simulate", examples / "heater.toml", "--json", "--trace", "trace.csv")
    used, plain = done.json["with_diffusion"], done.json["without_diffusion"]
    assert (done.returncode, done.json["certified_bound"]) == (0, 7.5)
    assert used["max_error"] <= 7.5 and used["within_bound"] and not plain["within_bound"]
    assert used["mean_implemented"] == pytest.approx([-7.5], abs=0.05)
    trace = rows(tmp_path / "trace.csv")
    assert len(trace) == 3000 and {row["implemented_without"] for row in trace} == {"0.0"}
    assert [float(row["error_without"]) for row in trace] == [-0.75 * n for n in range(1, 3001)]
    assert max(abs(float(row["error"])) for row in trace) == used["max_error"]


def test_pv_keeps_its_bound_and_delivers_more(examples):
    result = simulate(examples / "pv.toml")
    used, plain = result.with_diffusion, result.without_diffusion
    assert used.max_error <= result.certified_bound == 25 < plain.max_error
    assert used.mean_implemented[0] > 3 * plain.mean_implemented[0]


def test_the_microgrid_runs_a_power_flow_that_balances(examples):
    pytest.importorskip("pandapower")
    result = simulate(examples / "microgrid.toml", steps=24)
    assert result.within_bound and list(result.to_json()["resources"]) == ["pv", "heater"]
    for grid, kind in zip(result.grid, ("with_diffusion", "without_diffusion"), strict=True):
        injected = sum(getattr(each, kind).mean_implemented[0] for each in result.resources)
        assert grid.mean_import + injected - grid.mean_losses == pytest.approx(686.6 / 2, abs=0.01)
        assert 0.9 < grid.lowest_voltage < grid.highest_voltage < 1
    assert result.with_diffusion.mean_requested[1] > 0.1  # low voltage calls for reactive power


def test_a_grid_without_its_extra_says_how_to_install_it(examples, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandapower", None)
    with pytest.raises(verify.InputError, match=r"pip install .*grid"):
        simulate(examples / "microgrid.toml")


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "problem",
    [
        HEATERS,
        PV,
        {**HEATERS, "prediction": "persistent"},
        {"sets": {"u": {"union": [{"points": [0]}, {"polytope": [3, 10]}]}}},
        {"point_sets": [[0, 1], [0, 5]], "transitions": {"0": [1], "1": [0, 1]}, "initial": [3, 4]},
        {"point_sets": [[0, 1], [0, 5]], "iteration": "F", "A": [1, 2]},
    ],
)
def test_without_a_scenario_seeded_random_requests_stay_within_the_bound(problem):
    result = simulate(problem, steps=300)
    assert (result.source, result.steps, result.within_bound) == ("random", 300, True)
    assert result.with_diffusion.max_error > result.certified_bound / 4
    assert result.to_json() == simulate(problem, steps=300, seed=0).to_json()
    assert result.to_json() != simulate(problem, steps=300, seed=1).to_json()


@pytest.mark.parametrize(
    "table, message",
    [
        ({"stesp": 5}, "simulation: unknown key 'stesp'; did you mean 'steps'"),
        ({"rooms": {"lokc": 1}}, "simulation.rooms: unknown key 'lokc'"),
        ({"cost": {"targt": 1}}, "simulation.cost: unknown key"),
        ({"resources": {"b": {"problem": LINE, "bsu": "R1"}}}, "resources.b: unknown key"),
        ({"resources": {"b": {"problem": "other.toml"}}}, "as a table"),
        ({"steps": 0}, "simulation.steps"),
        ({"period": -1}, "above zero"),
        ({"cost": {"target": [1, 2]}}, "expected 1 numbers"),
        ({"cost": {"target": "1e400"}}, "simulation.cost.target"),
        ({"step_size": 1}, "no cost"),
        ({"irradiance": {}}, "kind `pv`"),
        ({"bus": "R1"}, "no grid"),
        ({"grid": {}, "bus": "R1"}, "W, kW or MW"),
        ({"unit": 5}, "expected text"),
    ],
)
def test_a_bad_scenario_is_named(table, message):
    with pytest.raises(verify.InputError, match=message):
        simulate({**HEATERS, "simulation": table})


def test_a_log_is_replayed_and_a_stray_request_is_never_absorbed(cli, tmp_path):
    (tmp_path / "log.csv").write_text("time,request\n0,1\n1,1\n2,1\n3,1\n")
    done = cli("simulate", LINE, "--requests", "log.csv", "--json")
    assert done.json["with_diffusion"]["mean_implemented"] == [1.0]
    assert (done.json["with_diffusion"]["max_error"], done.json["without_diffusion"]["max_error"]) == (2, 4)
    (tmp_path / "log.csv").write_text("request\n1\n9\n1\n")
    (tmp_path / "trace.csv").write_text("kept")
    stopped = cli("simulate", LINE, "--requests", "log.csv", "--trace", "trace.csv")
    assert stopped.returncode == 2 and "log.csv: request number 2: request 9 is outside" in stopped.stderr
    assert (tmp_path / "trace.csv").read_text() == "kept"
    accepted = cli("simulate", LINE, "--requests", "log.csv", "--outside", "accept")
    assert accepted.returncode == 1 and "the guarantee is void" in accepted.stdout
    clipped = simulate(LINE, requests=tmp_path / "log.csv", outside="clip")
    assert (clipped.violations, clipped.guaranteed, clipped.within_bound) == (1, True, True)


def test_the_bound_is_compared_exactly():
    assert simulate(LINE, requests=[2, 4]).with_diffusion.max_error_squared == 4
    beyond = simulate(LINE, requests=[2, 0, 0, 4 + F(1, 10**40)], outside="accept")
    assert beyond.within_bound is False
    assert beyond.with_diffusion.max_error == pytest.approx(beyond.certified_bound, rel=1e-15)


def test_a_run_past_a_wrong_bound_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(simulation, "_certified", lambda problem, limit: verify.bound([0, 2]))
    with pytest.raises(RuntimeError, match="past the certified bound"):
        simulate(LINE, requests=[2])


def test_requests_can_name_members_and_an_assumed_set_is_noted():
    result = simulate(PV, requests=[{"x": [1, 2], "parameter": 0}])
    assert result.with_diffusion.final_error == (1, 2) and result.note is None
    assert "from the first" in simulate({"point_sets": [[0, 1], [0, 5]]}, requests=[1]).note
    with pytest.raises(GuaranteeError, match="number 2"):
        simulate(PV, requests=[{"x": [1, 2], "parameter": 0}, [1, 0]])


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem, size",
    [("joint.toml", "4.6"), (HEATERS, "3.4"), (PV, "2.2"), ({**HEATERS, "prediction": "persistent"}, "11.9")],
)
def test_a_refutation_replays_from_its_output_and_its_certificate(problem, size, examples, tmp_path):
    problem = examples / problem if isinstance(problem, str) else problem
    verdict = verify.certify(problem, size)
    (tmp_path / "certificate.json").write_text(json.dumps(verdict.certificate))
    for source in ({"trajectory": verdict}, {"requests": tmp_path / "certificate.json"}):
        result = simulate(problem, **source)
        assert result.steps == verdict.trajectory.length and result.within_bound
        assert result.with_diffusion.final_error == verdict.trajectory.end
        assert result.with_diffusion.max_error_squared > F(size) ** 2


def test_recorded_setpoints_break_ties():
    ends = [simulate(LINE, trajectory=blocks(([(2, y)], 1))).with_diffusion.final_error for y in (0, 4)]
    assert ends == [(2,), (-2,)]


@pytest.mark.slow
def test_a_trajectory_without_steps_keeps_its_start():
    result = simulate({**LINE, "initial": [3, 5]}, trajectory={"start": [5], "trajectory": []})
    assert (result.steps, result.with_diffusion.max_error, result.with_diffusion.final_error) == (0, 5, (5,))
    assert result._repr_png_()


def test_a_huge_repeat_takes_bounded_work(tmp_path):
    count = 10**30
    listed = blocks(([(F(2, count), 0)], count), ([(3, 4), (1, 0)], count))
    result = simulate(LINE, trajectory=listed, trace=tmp_path / "trace.csv")
    assert (result.steps, result.with_diffusion.max_error_squared) == (3 * count, 4)
    assert result.with_diffusion.mean_requested == pytest.approx((4 / 3,))
    trace = rows(tmp_path / "trace.csv")
    assert len(trace) < 5100 and (trace[0]["step"], trace[-1]["step"]) == ("1", str(3 * count))
    history = result.with_diffusion.history
    assert len(history) <= 1024 and max(sample.greatest_error for sample in history) == (2,)


@pytest.mark.parametrize(
    "problem, document, message",
    [
        (LINE, blocks(([(F(1, 10**9), 0)], 2 * 10**9 + 1)), "not a nearest"),
        (LINE, blocks(([(1, 1)], 1)), "not a nearest"),
        (LINE, blocks(([(5, 4)], 1)), "outside the advertised"),
        (LINE, blocks(([(1, 0)], 0)), "repeat"),
        (LINE, blocks(([(1, 0)], 1), name=7), "no set"),
        (LINE, {"start": [1], "trajectory": []}, "initial set"),
        (LINE, {"verdict": "proved"}, "no trajectory"),
        (PV, blocks(([([1, 0], [0, 0])], 2), name="pv"), "not a nearest"),
        (PV, blocks(([([2, 0], [1, 0])], 1), name="pv"), "outside the advertised"),
        (
            {"point_sets": [[0], [1]], "transitions": {"0": [1], "1": [0]}},
            blocks(([(0, 0)], 2)),
            "may not follow",
        ),
    ],
)
def test_a_false_trajectory_is_refused(problem, document, message):
    with pytest.raises(verify.InputError, match=message):
        simulate(problem, trajectory=document)


@pytest.mark.slow
def test_a_time_limit_reports_the_steps_so_far(cli, tmp_path):
    done = cli(
        "simulate", LINE, "--steps", 10**12, "--time-limit", 2, "--trace", "t.csv", "--json", timeout=60
    )
    assert done.returncode == 3 and done.json["timed_out"]
    assert done.json["steps"] == len(rows(tmp_path / "t.csv")) < 10**12


def test_set_names_cannot_become_formulas(tmp_path):
    simulate({"sets": {"=1+1": {"points": [0, 1]}}}, steps=1, trace=tmp_path / "trace.csv")
    assert rows(tmp_path / "trace.csv")[0]["set"] == "'=1+1"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "arguments, message",
    [
        (({**LINE, "simulation": {"sede": 1}},), "did you mean 'seed'"),
        ((LINE, "--plot", "run.jpg", "--steps", 10**12), ".png, .svg or .pdf"),
        ((LINE, "--requests", "log.csv", "--trace", "log.csv"), "already uses"),
        ((LINE, "--requests", "missing.csv"), "missing.csv"),
        ((LINE, "--outside", "clip"), "only a log"),
    ],
)
def test_bad_usage_exits_2(cli, arguments, message):
    done = cli("simulate", *arguments, timeout=60)
    assert done.returncode == 2 and message in done.stderr


DEAD_END = {
    "prediction": "persistent",
    "A": {"pieces": [[-1], [1]]},
    "sets": {"a": [0], "b": [-2, 2]},
    "transitions": {"a": ["b"], "b": []},
}


def test_a_random_run_ends_where_no_set_may_follow():
    result = simulate(DEAD_END)
    assert result.steps <= 2 and result.within_bound
    assert result.note == "the run ends here, since no set may follow set 'b'"


def test_the_run_is_held_against_the_bound_that_bound_reports():
    assert simulate(DEAD_END).resources[0].bound_squared == verify.bound(DEAD_END).bound_squared


def test_the_unit_and_the_period_of_the_problem_serve_the_scenario():
    scenario = simulate({"sets": {"s": [0, 2]}, "unit": "kW", "period": 60}, steps=2).scenario
    assert (scenario.unit, scenario.period) == ("kW", 60)


def test_a_further_resource_finds_its_file_from_the_scenario(tmp_path):
    (tmp_path / "levels.csv").write_text("P\n0\n6\n")
    (tmp_path / "site.toml").write_text(
        'sets.a = [0, 1]\n[simulation.resources.b]\nproblem.sets.b.file = "levels.csv"'
    )
    assert "6" in str(verify.simulate(tmp_path / "site.toml", steps=5).to_json()["resources"])
