"""Audits of an inverter that works in floats on the true circle."""

import math
import random

import pytest

from verify import audit

PV = {"radius": 10, "p_min": 0, "p_max": [0, 10]}
EVERYTHING = {"radius": [4, 10], "p_min": [-10, 3], "p_max": [3, 12]}


def problem(disc=PV, **keys):
    return {"sets": {"s": {"disc": disc}}, "prediction": "persistent", **keys}


def nearest(z, radius, p_min, p_max):
    p = min(max(z[0] * radius / max(math.hypot(*z), radius), p_min), p_max)
    height = math.sqrt(max(radius**2 - p**2, 0))
    return p, min(max(z[1], -height), height)


def log(disc=PV, carry=1, headroom=0, perfect=False, steps=120, digits=7):
    chance, error, before, rows = random.Random(1), (0, 0), None, []
    for _ in range(steps):
        member = {key: chance.uniform(*own) if isinstance(own, list) else own for key, own in disc.items()}
        wish = chance.uniform(-14, 14), chance.uniform(-14, 14)
        x = [(1 - headroom) * c for c in nearest(wish, **(member if perfect else before or member))]
        z = [carry * e + c for e, c in zip(error, x, strict=True)]
        y, before = nearest(z, **member), member
        error = z[0] - y[0], z[1] - y[1]
        rows.append({"request": [round(c, digits) for c in x], "setpoint": [round(c, digits) for c in y]})
    return rows


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("given", "rows"),
    [
        (problem(), log()),
        (problem(EVERYTHING, carry="15/16"), log(EVERYTHING, carry=15 / 16)),
        (problem(headroom="1/4"), log(headroom=1 / 4)),
        (problem(prediction="perfect"), log(perfect=True)),
        (problem(), log(steps=3000, digits=6)),
    ],
)
def test_a_true_device_conforms(given, rows):
    assert audit(given, rows).verdict == "conforms"


def test_exact_steps_need_no_tolerance():
    rows = [
        {"request": [6, 8], "setpoint": [6, 8]},
        {"request": ["50/13", "120/13"], "setpoint": ["50/13", "120/13"]},
    ]
    assert audit(problem(), rows, tolerance=0).verdict == "conforms"


def test_no_number_is_an_irrational_nearest_point():
    rows = [{"request": [0, 0], "setpoint": ["7.0710678118654752", "7.0710678118654752"]}]
    given = problem({"radius": 10}, initial=[[10, 10]])
    assert audit(given, rows).verdict == "conforms"
    assert audit(given, rows, tolerance=0).verdict == "deviates"


def test_a_request_outside_the_circle_deviates():
    rows = [{"request": [7.1, 7.1], "setpoint": [7.0710678, 7.0710678]}]
    assert "request" in audit(problem(), rows).first.reason


def test_requests_of_its_own_replace_the_circle():
    given = problem({"radius": 10}, requests=[[0, 0], [20, 0]])
    assert audit(given, [{"request": [20, 0], "setpoint": [10, 0]}]).verdict == "conforms"
    assert audit(given, [{"request": [0, 1], "setpoint": [0, 1]}]).verdict == "deviates"


def test_a_request_must_fit_the_cut_that_the_step_before_shows():
    rows = [{"request": [10, 0], "setpoint": [4, 0]}, {"request": [5, 0], "setpoint": [10, 0]}]
    assert audit(problem(), rows).first.step == 1


@pytest.mark.slow
def test_a_leak_is_noticed_and_suggested():
    result = audit(problem(), log(carry=15 / 16, steps=40))
    assert result.verdict == "deviates"
    assert {"carry": "15/16"} in result.suggestions
