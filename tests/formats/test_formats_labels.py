"""`unit`, `axes` and `period` are validated, and change no problem and no certificate."""

from fractions import Fraction as F

import pytest

from verify import InputError, bound, load

PLAIN = {"point_sets": [[[0, 0], [2, 1]]]}


def test_labels_are_read_and_change_nothing():
    labelled = load({**PLAIN, "unit": " kW", "axes": ["P", "無効電力"], "period": 0.1})
    assert (labelled.unit, labelled.axes, labelled.period) == ("kW", ("P", "無効電力"), F(1, 10))
    assert labelled == load(PLAIN)
    assert bound(labelled).certificate == bound(PLAIN).certificate


def test_a_scenario_may_repeat_them():
    problem = load({**PLAIN, "unit": "kW", "period": "1/2", "simulation": {"unit": "kW", "period": 0.5}})
    assert (problem.unit, problem.period) == ("kW", F(1, 2))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"unit": 5}, "unit: expected text"),
        ({"unit": " "}, "unit: expected one line of text"),
        ({"unit": "k\x1b[2JW"}, "unit: expected one line of text"),
        ({"unit": "W" * 101}, "unit: more than 100 characters"),
        ({"unit": "W", "simulation": {"Unit": "kW"}}, "unit: 'W' contradicts simulation.unit"),
        ({"axes": "PQ"}, "axes: expected a list of names"),
        ({"axes": {"P", "Q"}}, "axes: a Python set has no order"),
        ({"axes": ["P"]}, "axes: expected a name for each of 2 axes, found 1"),
        ({"axes": ["P", 2]}, "axes[1]: expected text"),
        ({"axes": ["P", "P"]}, "axes[1]: duplicate name 'P'"),
        ({"period": 0}, "period: expected the seconds"),
        ({"period": "1 m"}, "period: 'm' is no unit of time"),
        ({"period": 1, "simulation": {"period": 2}}, "period: contradicts simulation.period"),
    ],
)
def test_a_bad_label_is_refused(keys, message):
    with pytest.raises(InputError) as refusal:
        load({**PLAIN, **keys})
    assert message in str(refusal.value)
