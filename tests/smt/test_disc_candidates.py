"""z3's second opinion, and the paper's conditions, on discs."""

import math
from fractions import Fraction as F

import pytest
import z3

from verify import InputError, bound, certify_set, conditions, smtlib

PV = {"radius": 10, "p_min": 0, "p_max": [0, 10]}


def problem(disc=PV, **keys):
    return {"sets": {"s": {"disc": disc}}, "prediction": "persistent", **keys}


def box(half):
    return [[-half, -half], [half, -half], [half, half], [-half, half]]


def polygon(radius, sides):
    angles = (2 * math.pi * k / sides for k in range(sides))
    return [[f"{radius * math.cos(a):.2f}", f"{radius * math.sin(a):.2f}"] for a in angles]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("given", "candidate"),
    [
        (problem({"radius": [5, 10]}, clamp=5), box(15)),
        (problem(carry="15/16"), box(200)),
        (problem(carry="15/16"), polygon(40, 32)),
        (problem({"radius": 10}, prediction="perfect"), [[0, 0]]),
        (problem({"radius": 10}, headroom=1), box(10)),
    ],
)
def test_an_invariant_set_is_proved(given, candidate):
    result = certify_set(given, candidate)
    assert (result.verdict, result.contains_initial) == ("proved", True)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("given", "candidate"),
    [
        (problem(), box(50)),
        (problem({"radius": [5, 10]}), box(10)),
        (problem(carry="15/16"), box(20)),
        (problem(headroom="1/5"), polygon(40, 16)),
        (problem({"radius": 10}, requests=[[0, 0], [11, 0]]), box(30)),
        (problem({"radius": 5, "p_min": 5}, carry="1/2"), [[0, 1], [5, 1], [5, 2]]),
    ],
)
def test_a_step_out_is_rational_and_names_its_member(given, candidate):
    step = certify_set(given, candidate).counterexample
    radius, p_min, p_max = step.disc
    assert p_min <= step.y[0] <= p_max
    assert step.y[0] ** 2 + step.y[1] ** 2 <= radius**2
    carry = F(given.get("carry", 1))
    assert step.next == tuple(carry * (z - y) + x for z, y, x in zip(step.state, step.y, step.x, strict=True))
    assert step.to_json()["parameter"].keys() == {"radius", "p_min", "p_max"}


@pytest.mark.slow
def test_starts_that_only_the_true_circle_decides_are_left_open():
    wide = problem({"radius": 10}, carry="1/2")
    assert certify_set(wide, polygon(9, 8)).contains_initial is False
    assert certify_set(wide, polygon(11, 8)).contains_initial is True


@pytest.mark.slow
@pytest.mark.parametrize(("p", "answer"), [(1.41, z3.unsat), (1.42, z3.sat)])
def test_the_script_states_the_true_circle(p, answer):
    script = smtlib(problem({"radius": 10}, prediction="perfect", requests=[[0, 0], [p, 9.9]]), [[0, 0]])
    assert "QF_NRA" in script
    solver = z3.Solver()
    solver.from_string(script)
    assert solver.check() == answer


def test_a_round_set_is_refused_and_not_taken_for_its_polygon():
    given = problem({"radius": [5, 10]})
    result = bound(given)
    for candidate in (result, result.to_json() | {"vertices": box(10)}):
        with pytest.raises(InputError, match="round_sets: a candidate is made of polytopes"):
            certify_set(given, candidate)


def findings(given):
    return {condition.name: condition.holds for condition in conditions(given).conditions}


def test_the_conditions_fail_on_a_cut_disc():
    result = conditions(problem())
    assert [c.name for c in result.conditions if not c.holds] == ["normals", "step"]
    assert result.to_json()["unbounded"] is True


@pytest.mark.slow
def test_discs_that_cross_are_not_nested():
    assert findings(problem({"radius": [5, 10], "p_max": [2, 10]}))["nested"] is False
    mixed = problem() | {"sets": {"s": {"disc": PV}, "off": [[0, 0]]}}
    assert findings(mixed)["nested"] is None
