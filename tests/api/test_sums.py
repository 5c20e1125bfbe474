"""Buildings: what every command says about a sum of devices."""

import csv
import json
import math
from fractions import Fraction as F
from random import Random

import pytest

import verify
from verify import InputError
from verify._model.display import presenter

PUMP = {"union": [{"points": [0]}, {"polytope": [1.2, 4.5]}]}
CAR = {"either": [[0], {"union": [{"points": [0]}, {"polytope": [4.14, 11.04]}]}]}
TRIANGLE = {"polytope": [[0, 0], [4, 2], [4, -2]]}


def building(*devices, **keys):
    return {"sets": {"s": {"sum": list(devices)}}, **keys}


STEPPED = building([0, 1.2, 2.3, 3.4, 4.5], [0, 4.14, 6.9, 11.04], [0, 3])
CAR_AWAY = building(PUMP, CAR, [0, 7])


def twenty(seed, with_either):
    chance = Random(seed)
    loads = [[0, *(F(chance.randint(50, 900), 100) for _ in range(1 + 2 * (i % 3 == 0)))] for i in range(20)]
    return [{"either": [[0], own]} if index < with_either else own for index, own in enumerate(loads)]


@pytest.mark.parametrize(("problem", "half"), [(STEPPED, F(3, 5)), (CAR_AWAY, F(5, 4))])
def test_a_building_has_its_exact_range(problem, half):
    result = verify.bound(problem)
    assert (result.status, result.ranges) == ("exact", ((-half, half),))
    assert result.certificate["problem"]["sets"] == verify.load(problem).to_json()["sets"]
    assert verify.certify_set(problem, [-half, half]).verdict == "proved"
    assert verify.iterate(problem).converged
    assert verify.conditions(problem).bound_squared == half**2


@pytest.mark.parametrize(
    "keys", [{}, {"prediction": "persistent"}, {"prediction": "persistent", "carry": 0.9}]
)
def test_twenty_heaters_with_their_locks_are_those_heaters(keys):
    powers = Random(0).sample(range(500, 5000), 20)
    result = verify.bound(building(*({"either": [[0], [-p], [0, -p]]} for p in powers), **keys))
    assert result.status == "exact"
    assert result.ranges == verify.bound({"sets": {"s": {"heaters": powers}}, **keys}).ranges


@pytest.mark.slow
@pytest.mark.parametrize("with_either", [0, 6, 20])
@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
def test_twenty_devices_are_solved_exactly(with_either, prediction):
    problem = building(*twenty(1, with_either), prediction=prediction)
    result = verify.bound(problem)
    assert result.status == "exact" and "bands" in result.certificate
    refuted = verify.certify(problem, result.ranges[0][1] * F(99, 100))
    assert all(sum(share for (share,) in step.shares) == step.y[0] for step in refuted.trajectory)
    assert verify.simulate(problem, steps=10).to_json()["with_diffusion"]["within_bound"]


@pytest.mark.slow
def test_a_million_sums_without_a_coincidence_have_a_widest_gap():
    powers = [F(repr(2**k * math.pi)) for k in range(20)]
    widest = max(power - sum(powers[:k]) for k, power in enumerate(powers))
    problem = building(*([0, power] for power in powers))
    assert verify.bound(problem).ranges == ((-widest / 2, widest / 2),)
    with pytest.raises(InputError, match=r"choice: .* needs every setpoint, .* more than 4,096"):
        verify.load(problem | {"choice": "floor"})
    with pytest.raises(InputError, match="sum: z3 needs every setpoint"):
        verify.certify_set(problem, [-2, 2])


@pytest.mark.slow
def test_members_that_would_each_need_a_band_get_one_for_all():
    problem = building(*({"either": [[0], [0, 2**k]]} for k in range(20)), prediction="persistent")
    result = verify.bound(problem)
    assert len(result.certificate["bands"]["s"]) == 1
    assert (2**20 - 1) ** 2 <= result.lower_bound_squared <= result.bound_squared < 2**42


@pytest.mark.slow
def test_headroom_leaves_the_wide_gaps_at_the_ends_behind():
    devices, totals = twenty(2, 0), {0}
    for device in devices:
        totals = {total + int(100 * power) for total in totals for power in device}
    assert set(range(max(totals) // 10 - 1, max(totals) * 9 // 10 + 2)) <= totals
    assert verify.bound(building(*devices, headroom="1/5")).ranges == ((F(-1, 200), F(1, 200)),)


@pytest.mark.slow
def test_too_many_sums_are_refused_with_the_cause_even_from_a_child_process():
    chance = Random(0)
    problem = building(*([0, *(chance.uniform(1, 9) for _ in range(3))] for _ in range(20)))
    with pytest.raises(InputError, match=r"more than 262,144 different sums .* round their setpoints"):
        verify.bound(problem, time_limit=100)


def test_overlaps_that_leave_a_convex_set_have_no_error():
    battery = {"polytope": [[-2, -1], [2, -1], [2, 1], [-2, 1]]}
    result = verify.bound(building(battery, [[0, 0], [-3, 0]], {"either": [[[0, 0]], [[0, 0], [-2, 0]]]}))
    assert (result.status, result.bound_squared) == ("exact", 0)


@pytest.mark.slow
def test_a_triangle_and_a_heater_that_may_be_locked():
    problem = building(TRIANGLE, {"either": [[[-7, 0]], [[0, 0], [-7, 0]]]})
    result = verify.bound(problem, tolerance=0.05)
    assert result.lower_bound_squared <= F(245, 4) <= result.bound_squared <= F(246, 4)
    steps = list(verify.certify(problem, 3).trajectory)
    assert steps[-1].either == (1,) and steps[-1].shares[1] in [(0, 0), (-7, 0)]


@pytest.mark.slow
def test_too_many_curved_parts_are_refused():
    with pytest.raises(InputError, match="more than 32 parts with curved borders"):
        verify.bound(building(TRIANGLE, *([[0, 0], [-(2**k), 0]] for k in range(6))))


def test_a_claim_is_about_a_sum(tmp_path):
    (tmp_path / "site.toml").write_text("sets.s.sum = [[0, 1], {either = [[0], [0, 4]]}]")
    for bound, verdict in (("3/2", "proved"), ("7/5", "refuted")):
        (tmp_path / "site.claim.toml").write_text(f'problem = "site.toml"\nbound = "{bound}"')
        assert f'"{verdict}"' in json.dumps(verify.prove(tmp_path / "site.claim.toml").to_json())


def test_evidence_names_shares_and_alternatives():
    refuted = verify.certify(CAR_AWAY, 1.2)
    (step,) = refuted.to_json()["trajectory"][0]["steps"]
    assert (step["either"], step["shares"]) == ([0], [["9/2"], ["0"], ["0"]])
    assert "with sum[1].either[0], request" in (words := " ".join(presenter().lines_of(refuted)))
    assert "it implements 4.5 = 4.5 + 0 + 0" in words
    cause = verify.bound(CAR_AWAY).cause
    assert [(own.y, own.either) for own in cause.steps] == [((F(9, 2),), (0,)), ((7,), (0,))]
    assert cause.to_json()["steps"][1]["shares"] == [["0"], ["0"], ["7"]]
    escape = verify.certify_set(CAR_AWAY, [-1, 1]).counterexample
    assert escape.either == (0,) and sum(share for (share,) in escape.shares) == escape.y[0]


@pytest.mark.slow
def test_an_image_is_dithered_with_a_sum():
    image = verify.certify(CAR_AWAY | {"kernel": "floyd-steinberg"}, 1.2).image
    assert all(sum(share for (share,) in pixel.shares) == pixel.y[0] for row in image.rows for pixel in row)


def test_a_trace_has_the_alternatives_and_the_shares(tmp_path):
    log = [{"x": 12, "either": [1]}, {"x": 7, "either": [0]}, 8.5]
    result = verify.simulate(CAR_AWAY, requests=log, trace=tmp_path / "trace.csv")
    rows = list(csv.DictReader((tmp_path / "trace.csv").read_text().splitlines()))
    assert [row["either_1"] for row in rows] == ["1", "0", "1"]
    assert [[float(row[f"share_{i}"]) for i in range(3)] for row in rows[1:]] == [[0, 0, 7], [1.5, 0, 7]]
    assert "the widest of each `either`" in result.note


def test_a_replay_holds_shares_and_alternatives_against_the_devices():
    def replayed(**keys):
        step = {"set": "s", "x": 5.7, "y": 4.5, **keys}
        return verify.simulate(CAR_AWAY, trajectory={"trajectory": [{"steps": [step]}]})

    assert replayed().with_diffusion.final_error == (F(6, 5),)
    assert replayed(either=[0], shares=[4.5, 0, 0]).steps == 1
    for wrong in (
        {"either": [1]},
        {"either": [0], "shares": [0, 4.5, 0]},
        {"either": [0], "shares": [2, 0, 0]},
    ):
        with pytest.raises(InputError, match=r"trajectory\[0\]"):
            replayed(**wrong)


@pytest.mark.parametrize(
    "problem", [STEPPED, CAR_AWAY, building(TRIANGLE, {"either": [[[0, 0]], [[0, 0], [-7, 0]]]})]
)
@pytest.mark.slow
def test_an_audit_passes_the_controller_and_no_other(problem):
    controller, chance, steps = verify.Controller(problem), Random(0), []
    for _ in range(30):
        either = [chance.randrange(2)] if "either" in str(problem) else None
        request = controller.clip([chance.randint(-7, 20) / 2] * controller.problem.dimension, either=either)
        steps.append((request, controller.step(request, either=either).setpoint))
    assert verify.audit(problem, steps).verdict == "conforms"
    origin = (0,) * controller.problem.dimension
    assert verify.audit(problem, [((4, *origin[1:]), origin)]).verdict == "deviates"


def test_several_sets_are_said_to_be_alternatives():
    def said(problem):
        return " ".join(verify.bound(problem).to_json()["assumes"])

    assert "One set is in force at a time. Devices that" in said({"sets": {"car": [0, 4], "water": [0, 3]}})
    for same_device in ({"sets": {"full": [0, 4, 8], "derated": [0, 4]}}, {"point_sets": [[0, 4], [0, 3]]}):
        assert "One set is in force at a time." in said(same_device) and "`sum`" not in said(same_device)
    assert "One set" not in said(STEPPED)
