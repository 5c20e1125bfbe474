"""Sweeps over the keys `rounding` and `choice`."""

from fractions import Fraction

import pytest

import verify

LEAKY = {"sets": {"a": [2, 9]}, "requests": [0, 10], "carry": "7/8"}


def test_each_mode_of_rounding_has_its_own_range():
    result = verify.sweep(LEAKY, "rounding", "floor,zero,none", bound=10)
    assert [row.result.ranges[0][0] for row in result.rows] == [-16, -9, -16]
    assert result.best.value == "zero"


def test_the_step_changes_and_the_mode_stays():
    result = verify.sweep(LEAKY | {"rounding": "zero"}, "rounding.step", "1,1/4,2")
    assert [row.result and row.result.ranges[0][0] for row in result.rows] == [-9, Fraction(-57, 4), None]
    assert "no multiple" in result.rows[-1].refusal


@pytest.mark.slow
def test_the_widest_hysteresis_that_keeps_a_bound():
    assert verify.sweep([0, 60], "choice.hysteresis", "0,10,20,30", bound=50).best.value == 20
    with pytest.raises(verify.InputError, match="cannot be combined with choice = 'floor'"):
        verify.sweep({"sets": {"a": [0, 1]}, "choice": "floor"}, "choice.hysteresis", "1")


def test_the_rule_of_the_choice():
    result = verify.sweep({"sets": {"a": [0, 4]}, "rounding": "zero"}, "choice", "floor,ceiling,nearest")
    assert [row.result.ranges for row in result.rows] == [((0, 3),), ((-3, 0),), ((-2, 2),)]


@pytest.mark.parametrize("vary", ["rounding=up", "rounding.step=0", "choice.hysteresis=-1", "choice=none"])
def test_a_value_that_no_problem_has_is_refused(vary):
    with pytest.raises(verify.InputError):
        verify.sweep([0, 1], vary)


def test_no_setpoint_is_dropped_from_between_thresholds():
    with pytest.raises(verify.InputError, match="no setpoint can be left out"):
        verify.sweep({"sets": {"a": [0, 2, 4]}, "choice": {"thresholds": [0, 3]}}, drop=True)
