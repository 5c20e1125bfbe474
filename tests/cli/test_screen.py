"""An answer fits a screen, its rounded numbers stay true, and its units are right."""

import json
from dataclasses import replace
from fractions import Fraction as F

import pytest
from printed import printed

import verify
from verify._model.results import Region
from verify._model.trajectory import Block, Step, Trajectory
from verify._model.units import locks_text, total_in
from verify._model.words import end_text, short_point
from verify._present.terminal import width
from verify.checker._describing.judging import Judgement, folded
from verify.checker._describing.notation import SHORT
from verify.checker._rules.limits import Limits

LONG = F(-8179185065013, 8589934592)  # -952.18244...
COLOURS = [[17 * n, 67 * n % 256, 151 * n % 256] for n in range(16)]
EVERY_KEY = {
    "sets": {"palette": COLOURS},
    "axes": ["R", "G", "B"],
    "requests": [[0, 0, 0], [255, 0, 0], [0, 255, 0], [0, 0, 255]],
    "headroom": 0.05,
    "kernel": "atkinson",
    "metric": [0.299, 0.587, 0.114],
    "clamp": {"error": [[-128, 127]] * 3, "input": [[-64, 319]] * 3},
}


def fitting(answer):
    answer = list(answer)
    assert len(answer) <= 24 and max(map(width, answer)) <= 100, "\n".join(answer)
    return " ".join(" ".join(answer).split())


@pytest.mark.parametrize(
    ("value", "down", "up"),
    [
        (F(-9, 2), "-4.5", "-4.5"),
        (F("12.3456"), "12.3456", "12.3456"),
        (F(123456789012), "123456789012", "123456789012"),
        (LONG, "-952.1825", "-952.1824"),
        (1 + F(1, 10**5000), "1", "1.000001"),
        (F(10**400 + 1), "1e+400", "1.000001e+400"),
    ],
    ids=range(6),
)
def test_numbers_are_short_or_rounded_as_asked(value, down, up):
    assert (end_text(value, up=False), end_text(value, up=True)) == (down, up)


def test_a_rounded_point_is_marked():
    assert (short_point((F(1, 3), F(2))), short_point((LONG, F(2)))) == ("(1/3, 2)", "≈(-952.1825, 2)")


def bracket(problem, vertices=140):
    problem = verify.load(problem)
    points = tuple((LONG + n,) * problem.dimension for n in range(vertices))
    ranges = ((LONG, -LONG),) * problem.dimension
    region, stopped = Region(points, (points,)), "the effort that is allowed without a time limit ran out"
    return verify.Bound(
        problem, "bracketed", LONG**2 / 2, 9 * LONG**2, ranges, region, stopped=stopped, input_ranges=ranges
    )


def test_a_palette_with_every_key_fits_and_keeps_what_is_assumed():
    result = replace(bracket(EVERY_KEY), cause=verify.bound([[0, 0], [40, 0], [0, 40], [20, 1]]).cause)
    text = fitting(printed(result))
    assert all(sentence in text for sentence in result.assumes) and "cause:" in text
    assert "-952.1825 ≤ e[R] ≤ 952.1825" in text and "140 vertices; --full lists them" in text
    assert result.to_json()["ranges"][0][0] == "-8179185065013/8589934592"
    assert "\n".join(printed(result, full=True)).count("≈(") >= 140


def test_many_axes_share_one_range():
    result = bracket([[0] * 12, [1] * 12])
    assert "-952.1825 ≤ e ≤ 952.1825 on each of the 12 axes" in fitting(printed(result))
    assert "≤ e12 ≤" in "\n".join(printed(result, full=True))


def test_a_long_run_and_a_long_iteration_are_cut():
    steps = tuple(Step(0, (F(n, 1000),), (F(0),)) for n in range(50))
    run = Trajectory((F(0),), (Block(steps, 3), *(Block((step,)) for step in steps)))
    refuted = replace(verify.certify([0, 9], 1), trajectory=run)
    text = fitting(printed(refuted))
    assert "--full lists every step" in text and "after 200 steps the error is 4.9" in text
    assert "\n".join(printed(refuted, full=True)).count("it implements") == 100
    iteration = replace(
        verify.iterate([0, 1]), rounded_at=tuple(range(1, 201)), region=bracket([0, 1]).region
    )
    assert "5 and 195 more, so the set may not be minimal" in fitting(printed(iteration))


def test_check_rounds_each_number_so_that_it_says_less():
    box = Limits(None, [(LONG, -LONG)])
    assert folded("", SHORT.limits(box, kept=True)) == ["-952.1825 <= e1 <= 952.1825"]
    assert folded("", SHORT.limits(box, kept=False)) == ["-952.1824 <= e1 <= 952.1824"]
    assert (SHORT.square(-LONG, up=False), SHORT.number(LONG)) == ("952.1824", "~-952.1825")


def test_check_fits_and_its_json_stays_exact():
    sets = {f"a set with the long name {n}": [k * LONG for k in range(9)] for n in range(10)}
    judgement = Judgement(verify.bound({"sets": sets}).certificate)
    text = fitting(judgement.lines("c.json"))
    assert "-476.0913 <= e1 <= 476.0913" in text and "--full describes them" in text and "transitions" in text
    assert str(LONG / 2) in judgement.to_json()["claim"]
    assert "name 7" in "\n".join(judgement.lines("c.json", full=True))
    refutation = Judgement(verify.certify([0, 4000], limits=[[str(LONG), str(-LONG)]]).certificate)
    assert "breaks -952.1824 <= e1 <= 952.1824" in fitting(refutation.lines("c.json"))


@pytest.mark.slow
def test_simulate_gives_each_of_many_resources_a_row(cli, examples):
    words = ("simulate", examples / "microgrid.toml", "--steps", 5)
    assert "--full has every figure" in fitting(cli(*words).stdout.splitlines())
    assert cli(*words, "--full").stdout.count("mean implemented") > 1


@pytest.mark.parametrize(
    ("unit", "period", "amount"),
    [("kW", 900, "1.5 kWh"), ("mA", 3600, "6 mAh"), ("L/min", 30, "3 L"), ("bar", 2, "12 bar·s")],
)
def test_an_error_times_the_period_is_an_amount(unit, period, amount):
    assert total_in(unit, F(period)).of_norm(F(36)) == amount


def test_the_figure_that_bound_takes_stays_beside_the_energy():
    problem = {"sets": {"boiler": [0, 24]}, "unit": "kW", "period": 900}
    text = fitting(printed(verify.bound(problem)))
    assert "‖e‖ ≤ 12 kW·steps, or 3 kWh at 900 s a step" in text and "-12 ≤ e ≤ 12, or -3 to 3 kWh" in text
    assert "12 kW·steps, or 3 kWh" in fitting(printed(verify.certify(problem, 12)))
    assert "kWh" not in fitting(printed(bracket(problem | {"kernel": "atkinson"})))


def test_a_witness_names_heaters_by_their_power():
    problem = verify.load({"sets": {"h": {"heaters": [2, 3, 7, 2]}}, "unit": "kW"})
    assert "the heater of 7 kW free" in fitting(printed(verify.certify(problem, 3)))
    assert "7 kW" in "\n".join(verify.certify_set(problem, [-3, 3]).lines())
    locks = locks_text(problem, "h", [0, 1, 3], [2])
    assert locks == "with the heaters of 2 × 2 and 3 kW locked on and the heater of 7 kW free"


def test_full_is_a_flag_of_each_command(cli):
    for command, *words in (["bound"], ["certify", "--bound", 1], ["iterate"]):
        assert "2 vertices:" in cli(command, {"sets": {"a": [0, 1]}}, *words, "--full").stdout
    assert json.loads(cli("bound", {"sets": {"a": [0, 1]}}, "--json").stdout)["cause"]["kind"] == "gap"
