"""Bounds, limits, claims and periods with units."""

import html
from fractions import Fraction as F

import pytest

import verify
from verify._formats.promises import read_promise

BOILER = {"unit": "kW", "period": "1 min", "dwell": 3, "sets": {"boiler": [0, 6, 12, 24]}}
LINE = {"sets": {"a": [0, 1]}}
PQ = {"sets": {"a": [[0, 0], [1, 0], [0, 1]]}, "axes": ["P", "Q"], "unit": "kW", "period": 900}
EV = {
    "unit": "kW",
    "period": 30,
    "prediction": "persistent",
    "sets": {"unplugged": [0], "one_phase": [0, 1.38, 3.68], "three_phase": [0, 4.14, 11.04]},
}


def said(done):
    return " ".join(done.stdout.split())


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(
    ("period", "seconds"),
    [("15 min", 900), ("15min", 900), ("100 ms", F(1, 10)), ("1/3 h", 1200), ("1.5 days", 129600), ("2", 2)],
)
def test_a_period_may_be_text(period, seconds):
    assert verify.load(LINE | {"period": period}).period == seconds
    assert verify.load(LINE | {"simulation": {"period": period}}).period == seconds
    both = LINE | {"period": seconds, "simulation": {"period": period, "steps": 2}}
    assert verify.simulate(both).scenario.period == seconds


@pytest.mark.parametrize(
    ("unit", "period", "bound", "steps"),
    [
        ("kW", 60, "1 kWh", 60),
        ("kW", 900, "500Wh", 2),
        ("kW", 900, "1 kW·h", 4),
        ("kW", 900, "1e-3 MWh", 4),
        ("kw", 900, "1 KWh", 4),
        ("W", 7, "1 J", F(1, 7)),
        ("kW", 60, "3.6 MJ", 60),
        ("kW", 60, "sqrt(4) kWh", 120),
        ("kW", None, "60 kW·steps", 60),
        ("kW", None, "500 W*steps", F(1, 2)),
        ("kvar", 60, "1 kvarh", 60),
        ("A", 36, "200 mAh", 20),
        ("l/min", 30, "2 l", 4),
        ("L/min", 30, "0.5 m³", 1000),
        ("m3/h", 360, "100 l", 1),
        ("l/min", None, "3 l/min·steps", 3),
        ("parts/h", 1800, "3 parts", 6),
        ("kWh", 900, "500 Wh", F(1, 2)),
        ("levels", None, "8 levels", 8),
        ("V", 2, "4 mV·s", F(1, 500)),
    ],
)
def test_a_bound_is_converted_exactly(unit, period, bound, steps):
    problem = verify.load(LINE | {"unit": unit} | ({"period": period} if period else {}))
    assert read_promise(problem, bound).squared == steps**2


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        (["-1:2 kWh"], (-60, 120)),
        ("-500 Wh:2 kWh", (-30, 120)),
        (["1 kWh"], (-60, 60)),
        ([["−1 kWh", "90 kW·steps"]], (-60, 90)),
        ([[0, "1 kWh"]], (0, 60)),
    ],
)
def test_limits_are_converted_exactly(limits, expected):
    assert read_promise(verify.load(BOILER), limits=limits).limits == (expected,)


@pytest.mark.parametrize("unit", ["kW", "kVA"])
def test_each_axis_has_its_own_unit(unit):
    promise = read_promise(verify.load(PQ | {"unit": unit}), "1 kVAh", ["1 kWh", "500 varh"])
    assert (promise.squared, promise.limits) == (16, ((-4, 4), (-2, 2)))


@pytest.mark.parametrize(
    ("problem", "claim", "cause"),
    [
        (LINE, {"bound": "1 kWh"}, "needs a `unit`"),
        (LINE | {"unit": "kW"}, {"bound": "1 kWh"}, "needs a `period`"),
        (LINE | {"unit": "kW", "period": 1, "kernel": "atkinson"}, {"bound": "1 kWh"}, "they are pixels"),
        (BOILER, {"bound": "60 kW"}, "does not fit.*use kWh or kW·steps"),
        (BOILER, {"bound": "1 Ah"}, "does not fit"),
        (BOILER, {"bound": "1 mwh"}, "does not fit"),
        (BOILER, {"bound": "1 kWh or so"}, "does not fit"),
        (BOILER, {"bound": "1,5 kWh"}, "not a number"),
        (BOILER, {"bound": "-1 kWh"}, "negative"),
        (BOILER, {"limits": [[-1, "2 kWh"]]}, "only one end has a unit"),
        (BOILER, {"limits": ["1 kWh:500 Wh"]}, "low ≤ high"),
        (PQ, {"limits": ["1 kWh", "1 kWh"]}, "on axis 2.*use kvarh"),
        (PQ, {"limits": ["1 kvarh", 1]}, "on axis 1.*use kWh"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(problem, claim, cause):
    with pytest.raises(verify.InputError, match=cause):
        verify.certify(problem, **claim)


@pytest.mark.slow
def test_an_answer_shows_the_claim_as_it_was_typed(cli):
    done = cli("certify", BOILER, "--bound", "1000 Wh", "--limit", "-1:2 kWh")
    assert "keeps ‖e‖ ≤ 1000 Wh, or 60 kW·steps at 60 s a step, -1 kWh ≤ e ≤ 2 kWh (-60 to 120" in said(done)
    answer = cli("certify", BOILER, "--bound", "1 kWh", "--json").json
    assert (answer["bound_squared"], answer["typed"]["bound"]) == ("3600", "1 kWh")
    done = cli("sweep", BOILER, "--vary", "dwell=3,4", "--bound", "1 kWh", "--jobs", 1)
    assert said(done).startswith("proved: dwell = 3 keeps ‖e‖ ≤ 1 kWh")


@pytest.mark.slow
@pytest.mark.parametrize("change", [{"period": 900}, {"unit": "MW"}])
def test_a_promise_in_kwh_fails_when_the_period_or_the_unit_breaks_it(cli, tmp_path, change):
    def claim(problem):
        keys = "\n".join(f"problem.{key} = {problem[key]!r}" for key in ("unit", "period", "dwell"))
        rest = 'problem.sets.boiler = [0, 6, 12, 24]\nbound = "1 kWh"\ncertificate = "b.cert.json"\n'
        (tmp_path / "b.claim.toml").write_text(f"{keys}\n{rest}")

    def check(problem):
        return cli("check", "b.cert.json", "--problem", problem, "--bound", "1 kWh")

    claim(BOILER)
    assert cli("prove", ".", "--update").returncode == cli("prove", ".").returncode == 0
    assert check(BOILER).returncode == 0 and "60 kW·steps, or 1 kWh" in said(check(BOILER))
    claim(BOILER | change)
    rejected = check(BOILER | change)
    assert rejected.returncode == 1 and "does not prove |e| <= 1 kWh" in said(rejected)
    assert cli("prove", ".").returncode == 1
    assert cli("prove", ".", "--update", "--json").json["claims"][0]["verdict"] == "refuted"


def test_check_takes_a_unit_only_with_a_problem(cli):
    cli("bound", BOILER, "--certificate", "c.json")
    done = cli("check", "c.json", "--bound", "1 kWh")
    assert done.returncode == 2 and "give --problem" in done.stderr
    assert "kWh" not in cli("check", "c.json", "--problem", BOILER | {"dwell": 2}).stdout


def test_one_number_clamps_each_axis():
    box = [[-2, 2], [-2, 2]]
    assert verify.load(PQ | {"clamp": 2}) == verify.load(PQ | {"clamp": {"error": box}})
    for key in ("error", "input"):
        assert verify.load(PQ | {"clamp": {key: 2}}) == verify.load(PQ | {"clamp": {key: box}})
    with pytest.raises(verify.InputError, match=r"clamp\.error: expected a size L ≥ 0"):
        verify.load(PQ | {"clamp": {"error": -2}})


@pytest.mark.slow
def test_decimals_come_back_as_decimals(cli):
    commands = [
        ("bound", EV, "--certificate", "c.json"),
        ("check", "c.json", "--problem", EV),
        ("certify", EV, "--bound", "11.04"),
        ("sweep", EV, "--vary", "clamp.error=1.38", "--jobs", 1),
        ("bound", {"sets": {"a": [0, 11.04]}, "dwell": 2}, "--full"),
    ]
    for command in commands:
        text = cli(*command).stdout
        assert "11.04" in text and "/" not in text
    assert "/" not in cli("simulate", EV, "--steps", 5).stdout
    assert cli("bound", {"sets": {"a": [0, 11.04]}}, "--json").json["ranges"] == [["-138/25", "138/25"]]


def test_a_sum_of_amounts_keeps_its_unit(cli):
    assert cli("bound", LINE | {"unit": "kWh", "period": 900}).stdout.startswith("exact: ‖e‖ ≤ 0.5 kWh\n")


def test_a_sweep_of_kernels_refuses_a_bound_that_rests_on_the_period():
    with pytest.raises(verify.InputError, match="a kernel has pixels"):
        verify.sweep(LINE | {"unit": "kW", "period": 60}, "kernel", ["atkinson"], bound="1 kWh")


def test_a_report_rechecks_the_claim_in_its_units(cli, tmp_path):
    cli("certify", BOILER, "--bound", "1 kWh", "--limit", "-1:2 kWh", "--report", "r.html")
    page = html.unescape((tmp_path / "r.html").read_text())
    assert "--bound '1 kWh' '--limit=-1 kWh:2 kWh'" in page
