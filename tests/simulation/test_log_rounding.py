"""A log's rounded requests are moved onto the advertised set, within a tolerance that the report states."""

import math
from fractions import Fraction as F

import pytest

from verify import GuaranteeError, InputError, simulate

MODES = {"point_sets": [[[1, 0, 0], [0, 1, 0], [0, 0, 1]]]}
LINE = {"point_sets": [[0, 4]]}


@pytest.mark.parametrize("flags", [(), ("--outside", "clip")])
def test_an_optimisers_thirds_are_taken(flags, cli, tmp_path):
    (tmp_path / "thirds.csv").write_text(
        "request_1,request_2,request_3\n" + "0.333333,0.333333,0.333333\n" * 3
    )
    done = cli("simulate", MODES, "--requests", "thirds.csv", *flags, "--json")
    assert (done.returncode, done.json["violations"], done.json["guaranteed"]) == (0, 0, True)
    assert done.json["with_diffusion"]["final_error"] == ["0", "0", "0"]
    move = 1e-6 / math.sqrt(3)
    expected = {"tolerance": 1e-5, "moved": 3, "largest_move": move, "total_move": 3 * move}
    assert done.json["rounding"] == pytest.approx(expected)


def test_the_report_says_what_was_moved_converted_and_passed_over(cli, tmp_path):
    (tmp_path / "log.csv").write_text("time,request [W]\n0,4001\n1,0\n# the end\n")
    problem = {**LINE, "simulation": {"unit": "kW"}}
    report = cli("simulate", problem, "--requests", "log.csv", "--tolerance", "0.01").stdout
    assert "within the tolerance 0.01: 1\n  by at most 0.001 each" in report
    assert "Converted: W to kW." in report and "Passed over as comments: line 4." in report


def test_the_tolerance_is_exact_and_follows_the_width_not_the_offset():
    far = {"point_sets": [[10**6, 10**6 + 4]]}
    edge = 10**6 + 4 + F(4, 10**5)
    assert simulate(far, requests=[edge]).rounding.moved == 1
    with pytest.raises(GuaranteeError, match="--tolerance"):
        simulate(far, requests=[edge + F(1, 10**30)])


def test_a_set_of_one_point_has_the_tolerance_of_the_whole_problem():
    problem = {"sets": {"unplugged": [0], "charging": [0, 11]}}
    assert simulate(problem, requests=[{"x": 1e-9, "set": "unplugged"}]).rounding.moved == 1


def test_requests_can_be_taken_as_written():
    with pytest.raises(GuaranteeError):
        simulate(LINE, requests=[-1e-9], tolerance=0)
    assert not simulate(LINE, requests=[-1e-9], outside="accept").guaranteed
    assert simulate(LINE, requests=[-1e-9], outside="accept", tolerance=1e-6).guaranteed


def test_a_bad_tolerance():
    with pytest.raises(InputError, match="tolerance: it cannot be negative"):
        simulate(LINE, requests=[1], tolerance=-1)
    with pytest.raises(InputError, match="tolerance: only a log"):
        simulate(LINE, tolerance=1)
