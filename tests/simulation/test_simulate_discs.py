"""Scenarios, logs and refutations on a disc."""

import csv
from fractions import Fraction as F

import pytest

from verify import InputError, audit, certify, simulate

PV = {"radius": 10, "p_min": 0, "p_max": [0, 10]}


def problem(disc=PV, **keys):
    return {"sets": {"s": {"disc": disc}}, "prediction": "persistent", **keys}


def test_random_steps_keep_an_exact_bound_and_say_what_stands_for_the_circle():
    result = simulate(problem({"radius": [5, 10]}), steps=200)
    assert (result.certified_bound, result.within_bound) == (5, True)
    assert result.with_diffusion.max_error > 3
    assert F(result.to_json()["slack"]) == F(200, 10**29)


def test_a_run_on_the_very_bound_is_within_it():
    # The request is on the outer circle, and the nearest point of the inner one is irrational.
    log = [
        {"x": [2, 0], "parameter": 2},
        {"x": [1, "1.7320508075688772935274463415058723669428"], "parameter": 1},
    ]
    result = simulate(problem({"radius": [1, 2]}), requests=log)
    assert result.with_diffusion.max_error_squared > 1
    assert result.within_bound


def test_the_sun_drives_the_cut_and_the_trace_passes_an_audit(tmp_path):
    scenario = {"cost": {"reward": [1, 1]}, "step_size": 3, "irradiance": {"low": 2}, "steps": 60}
    result = simulate(problem(simulation=scenario), trace=tmp_path / "trace.csv")
    assert result.unbounded
    with open(tmp_path / "trace.csv") as trace:
        powers = {float(row["implemented_1"]) for row in csv.DictReader(trace)}
    assert 2 in powers
    assert max(powers) > 6
    assert audit(problem(), tmp_path / "trace.csv").verdict == "conforms"


def test_a_log_that_was_rounded_past_the_circle_is_moved_onto_it():
    assert simulate(problem(), requests=[[7.07107, 7.07107]]).rounding.moved == 1
    with pytest.raises(InputError, match="outside the advertised set"):
        simulate(problem(), requests=[[7.1, 7.1]])


@pytest.mark.parametrize("names_members", [True, False])
def test_a_refutation_is_replayed(names_members):
    refuted = certify(problem(), 20)
    result = simulate(problem(), trajectory=refuted if names_members else refuted.certificate)
    assert result.with_diffusion.final_error == refuted.trajectory.end


def test_a_setpoint_that_is_not_nearest_is_not_replayed():
    run = [{"steps": [{"set": "s", "x": [6, 8], "y": [6, "7.999999999999"]}]}]
    with pytest.raises(InputError, match="y is not a nearest setpoint"):
        simulate(problem(), trajectory=run)
