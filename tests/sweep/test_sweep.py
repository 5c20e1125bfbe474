"""Sweeps of problems on a line, whose bounds are known in closed form."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

import verify
from verify._runtime.deadline import Deadline
from verify._sweep import solving
from verify._sweep.results import Row
from verify._sweep.values import read_values

RELAY = {"sets": {"relay": [0, 2]}}
"""With a dwell of n its worst error is 2n − 1."""
BEYOND = {"sets": {"s": [0, 10]}, "requests": [-2, 12]}
"""With a carry of c its worst error is max(5, 2 / (1 − c)). It needs a headroom of 2/7."""


def column(result, name):
    return [getattr(row, name) for row in result.rows]


@pytest.mark.slow
def test_a_row_is_the_answer_of_bound(cli):
    done = cli("sweep", RELAY, "--vary", "dwell=3,1,2", "--bound", 3, "--json")
    assert done.returncode == 0 and [row["value"] for row in done.json["rows"]] == [3, 1, 2]
    assert [row["verdict"] for row in done.json["rows"]] == ["refuted", "proved", "proved"]
    assert done.json["best"] == {
        "value": 2,
        "verdict": "proved",
        **verify.bound(RELAY | {"dwell": 2}).to_json(),
    }


@pytest.mark.parametrize(
    ("problem", "vary", "bound", "best"),
    [
        (RELAY, "dwell=1:30", 26, 13),
        (BEYOND, "carry=0:1", 7, Fraction("0.714")),
        (BEYOND, "headroom=0:0.5", 5, Fraction("0.286")),
        (BEYOND, "clamp.error=1,4,none,9", 6, 4),
        (BEYOND, "kernel=Floyd Steinberg,atkinson", 8.1, "atkinson"),
        (RELAY, "prediction=perfect,persistent", 1, "persistent"),
    ],
)
@pytest.mark.slow
def test_the_least_sacrifice(problem, vary, bound, best):
    result = verify.sweep(problem, vary, bound=bound)
    assert result.best.value == best and result.verdict == "proved"
    assert result.best.bound_squared <= Fraction(str(bound)) ** 2
    assert verify.certify(result.best.result.problem, bound).verdict == "proved"


def test_the_best_row_may_lie_beyond_one_that_fails():
    result = verify.sweep(RELAY, "dwell", [1, 2, 3], bound=5)
    first, second, third = result.rows
    assert replace(result, rows=(first, replace(second, verdict="refuted"), third)).best is third
    assert replace(result, rows=(first, second, replace(third, verdict="unknown"))).best is second


@pytest.mark.parametrize(("squared", "verdict"), [(Fraction(1), "proved"), (Fraction(9, 10), "refuted")])
def test_a_wide_bracket_is_left_to_certify(squared, verdict):
    wide = replace(verify.bound(RELAY), bound_squared=Fraction(4), lower_bound_squared=Fraction(1, 2))
    wide = replace(wide, certificate=verify.certify(RELAY, 2).certificate)
    row = solving._decided(Row(1), wide, squared, Deadline(), None)
    assert row.verdict == verdict and (row.bound_squared <= squared) == (verdict == "proved")


@pytest.mark.parametrize(
    ("vary", "values"),
    [
        ("carry=0.75:1", "0.75 0.8 0.85 0.9 0.95 1"),
        ("headroom=1/3:1", "1/3 0.4 0.5 0.6 0.7 0.8 0.9 1"),
        ("dwell=2:5", "2 3 4 5"),
        ("dwell=4:4", "4"),
        ("carry=0.5, 1/2,1", "0.5 1"),
    ],
)
def test_values_are_round(vary, values):
    assert read_values(vary, None).first == tuple(map(Fraction, values.split()))


@pytest.mark.slow
def test_the_answer_does_not_depend_on_the_workers():
    one, three = (
        verify.sweep(BEYOND, "headroom=0.25:0.5", bound=5, tolerance=0.01, jobs=jobs).to_json()
        for jobs in (1, 3)
    )
    assert one == three and one["best"]["value"] == "1429/5000"


def test_on_a_cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "silence_logs": 50}
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, scheduler_kwargs=quiet, **options
    ) as local:
        found = verify.sweep(RELAY, "dwell=1:3", bound=3, scheduler=local.scheduler_address, time_limit=600)
    assert column(found, "bound_squared") == [1, 9, 25] and found.best.value == 2


def test_dropping_keeps_the_requests():
    result = verify.sweep([0, 1, 5, 6, 8], drop=True)
    assert column(result, "value") == [(0,), (1,), (5,), (6,), (8,)]
    assert column(result, "bound_squared") == [None, Fraction(25, 4), Fraction(25, 4), 4, None]
    assert column(result, "status")[0] == "unbounded" and result.baseline.bound_squared == 4
    assert result.to_json()["best"]["value"] == ["6"]
    assert verify.sweep([0, 1, 5, 6, 8], drop=True, bound=1.9).verdict == "refuted"


@pytest.mark.slow
def test_a_leak_does_not_make_a_corner_dispensable():
    result = verify.sweep({"sets": {"s": [0, 1, 11, 21]}, "carry": 0.5}, drop=True)
    assert column(result, "serves_requests") == [False, True, True, False]
    assert result.rows[0].bound_squared < result.best.bound_squared and result.best.value == (1,)


def test_headroom_can_make_a_corner_dispensable():
    result = verify.sweep({"sets": {"s": [0, 1, 11, 20]}, "headroom": 0.1}, drop=True)
    assert column(result, "serves_requests") == [True, True, True, False] and result.best.value == (0,)


@pytest.mark.slow
def test_dropping_keeps_each_dwell_with_its_setpoint():
    problem = {"sets": {"a": [0, 1, 2], "b": [1]}, "dwell": {"a": [1, 2, 3]}}
    result = verify.sweep(problem, drop=True)
    assert result.rows[1].result.problem.dwells("a") == {(0,): 1, (2,): 3}
    assert (result.rows[3].set, result.rows[3].status) == ("b", "refused")


@pytest.mark.slow
def test_the_table_and_its_files(cli, tmp_path):
    files = ("--plot", "curve.svg", "--certificate", "best.json")
    done = cli("sweep", BEYOND, "--vary", "carry=0.5,0.75,1", "--bound", 6, *files)
    assert done.returncode == 0 and done.stdout.startswith("proved: carry = 0.5 keeps")
    rows = {line.split()[0]: line.split() for line in done.stdout.splitlines()}
    assert "best" in rows["0.5"] and "no" in rows["0.75"] and rows["1"] == ["1", "unbounded", "no"]
    assert "unbounded" in (tmp_path / "curve.svg").read_text()
    assert cli("check", "best.json", "--problem", BEYOND | {"carry": 0.5}, "--bound", 6).returncode == 0


def test_the_curve_has_the_bounds():
    (axes,) = verify.figure(verify.sweep(RELAY, "dwell", [3, 1, 2])).axes
    assert axes.lines[0].get_xydata().tolist() == [[1, 1], [2, 3], [3, 5]]


def test_a_curve_without_any_bound():
    assert verify.sweep(BEYOND, "carry=1")._repr_png_()


def test_a_quick_row_goes_on_until_it_has_a_bound(monkeypatch):
    monkeypatch.setattr(solving, "_EFFORT_FOR_BRACKET", 0)
    triangle = [[0, 0], [7, 1], [2, 5]]
    (quick,), (full,) = (verify.sweep(triangle, "carry=0.9", tolerance=gap).rows for gap in (None, 0.01))
    assert quick.bound_squared >= full.result.lower_bound_squared and not full.is_cut_short


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("arguments", "code", "status"),
    [
        ([BEYOND, "--vary", "carry=1"], 0, "unbounded"),
        ([RELAY, "--vary", "dwell=1,2", "--bound", 0.5], 1, "exact"),
        ([RELAY | {"kernel": "atkinson"}, "--vary", "dwell=2,1", "--bound", 9], 2, "refused"),
        ([RELAY, "--vary", "dwell=1:9", "--bound", 9, "--time-limit", "1e-6"], 3, "unknown"),
    ],
)
def test_exit_codes(cli, arguments, code, status):
    done = cli("sweep", *arguments, "--json")
    assert (done.returncode, done.json["rows"][0]["status"]) == (code, status)
    assert (done.json["best"] is None) == (code != 2)


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ("metric=1,2", "'metric' cannot be varied"),
        ("cary=1", "'carry'"),
        ("carry", "give the values"),
        ("carry=0.5,2", "at most 1"),
        ("carry=1:0.5", "LOW:HIGH"),
        ("carry=0.1:0.5:1", "one range"),
        ("dwell=1.5:3", "whole number"),
        ("kernel=atkinson:stucki", "names"),
        ("kernel=atkins", "no kernel"),
        ("clamp.error=-1", "a size"),
        ("kernel=atkinson", "cannot be combined with carry"),
    ],
)
def test_refusals(vary, cause):
    with pytest.raises(verify.InputError, match=cause):
        verify.sweep(RELAY | {"carry": 0.5}, vary)


def test_heaters_have_no_setpoints_to_drop():
    with pytest.raises(verify.InputError, match="no single setpoints"):
        verify.sweep({"sets": {"h": {"heaters": [1, 2]}}}, drop=True)


def test_a_clamp_on_the_input_stays():
    problem = BEYOND | {"clamp": {"input": [[-5, 15]]}}
    (row,) = verify.sweep(problem, "clamp.error", [2]).rows
    assert (
        json.dumps(row.result.problem.clamp.to_json()) == '{"error": [["-2", "2"]], "input": [["-5", "15"]]}'
    )
