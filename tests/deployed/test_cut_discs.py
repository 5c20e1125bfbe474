"""A disc that is sometimes cut has no bound, and exact runs show it."""

import math
import random
from fractions import Fraction as F
from itertools import product

import pytest

import verify
from verify import checker
from verify._search.chords import chases, described

PV = {"radius": 10, "p_min": 0, "p_max": [0, 10]}


def problem(*sets, **keys):
    named = {f"s{k}": own if "radius" not in own else {"disc": own} for k, own in enumerate(sets)}
    return {"sets": named, "prediction": "persistent", **keys}


RING = {"s0": ["s1"], "s1": ["s2"], "s2": ["s3"], "s3": ["s0"]}
UNBOUNDED = [
    problem(PV),
    problem({"radius": 10, "p_max": [7, 12]}),
    problem({"radius": [5, 10], "p_max": 6}),
    problem({"radius": [0, 10], "p_min": -6}),
    problem({"radius": 10, "p_min": [-10, -3], "p_max": 0}),
    problem({"radius": 10, "p_min": 0}, {"radius": 4}),
    problem({"radius": 10, "p_max": 0}, {"radius": 10, "p_min": 9}),
    problem({"radius": 10, "p_min": 8, "p_max": 8}, {"radius": 5}),
    problem(PV, initial=[[-3, 2], [-3, 4], [1, 2]]),
    problem(PV, A=[[1, 1], [2, 1]]),
    problem({"radius": [7, 10], "p_max": 7}, initial=[[3, -12]]),
    problem(
        {"radius": 10, "p_max": 1},
        {"radius": 3, "p_min": 3},
        {"radius": 9},
        {"radius": 7, "p_max": 0},
        transitions=RING,
    ),
    problem({"pv": {"p_max": 8, "tan_phi": 1}}, {"radius": 10, "p_min": 0}),
    problem({"polytope": [[0, 0], [8, 6]]}, {"radius": 10}),
    problem({"points": [[0, 0], [0, 8]]}, {"radius": 10}),
]


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("given", UNBOUNDED)
def test_an_exact_run_refutes_a_modest_bound(given):
    result = verify.bound(given)
    assert result.status == "unbounded"
    assert result.cause.kind == "circle"
    assert "unbounded" in checker.check(result.certificate)
    refuted = verify.certify(given, 18)
    assert refuted.trajectory
    assert "breaks" in checker.check(refuted.certificate)
    assert max(c.denominator for step in refuted.trajectory for c in (*step.x, *step.y)) < 10**40


def members(disc):
    ranges = verify.load(problem(disc)).sets["s0"].ranges
    values = [[low + F(k, 2) for k in range(int(2 * (high - low)) + 1)] for low, high in ranges]
    return [(r, max(a, -r), min(b, r)) for r, a, b in product(*values)]


def random_disc(chance):
    while True:
        disc = {"radius": sorted(chance.choices(range(5), k=2))}
        for key in chance.sample(["p_min", "p_max"], chance.randint(0, 2)):
            disc[key] = sorted(chance.choices(range(-5, 6), k=2))
        try:
            return disc, members(disc)
        except verify.InputError:
            continue


def test_the_search_finds_just_what_the_claims_call_unbounded():
    chance, answers = random.Random(0), set()
    for _ in range(120):
        discs, listed = zip(*(random_disc(chance) for _ in range(chance.randint(1, 2))), strict=True)
        right = [member for own in listed for member in own]
        expected = any(
            any(abs(b) < r for r, _, b in side) and any(a < b == r for r, a, b in side)
            for side in (right, [(r, -b, -a) for r, a, b in right])
        )
        assert bool(chases(verify.load(problem(*discs)))) == expected, discs
        answers.add(expected)
    assert answers == {True, False}


def test_sets_that_cannot_come_back_to_each_other_do_not_diverge():
    one_way = problem(
        {"radius": 10, "p_max": 6}, {"radius": 10}, transitions={"s0": ["s0", "s1"], "s1": ["s1"]}
    )
    assert not chases(verify.load(one_way))


def test_the_command_names_the_cures_and_keeps_the_released_keys(cli):
    done = cli("bound", problem(PV), "--json")
    assert (done.returncode, done.json["status"]) == (1, "unbounded")
    assert done.json["divergence"] == {
        "requests": [{"set": "s0", "x": ["0", "10"]}, {"set": "s0", "x": ["10", "0"]}],
        "direction": ["1", "0"],
        "drift": ["0", "0"],
        "rate": 0,
        "cures": ["carry", "clamp", "headroom", "prediction", "pv"],
        "least_headroom": None,
        "nearer": ["0", "0"],
    }
    assert "cube root of time" in cli("bound", problem(PV)).stdout


@pytest.mark.parametrize(
    ("given", "cures"),
    [
        (problem(PV, A=[[0, 0]]), ("headroom", "prediction", "pv")),
        (problem({"points": [[0, 0], [0, 8]]}, {"radius": 10}), ("carry", "clamp")),
        # Headroom moves no request away from a tip that is the centre.
        (
            problem({"radius": 10, "p_min": [0, 10]}, {"radius": 10, "p_max": 0}),
            ("carry", "clamp", "prediction"),
        ),
    ],
)
def test_only_true_cures_are_named(given, cures):
    loaded = verify.load(given)
    assert described(loaded, chases(loaded)[0]).cures == cures


@pytest.mark.parametrize(
    "cure", [{}, {"carry": "15/16"}, {"clamp": 20}, {"headroom": "1/10"}, {"prediction": "perfect"}]
)
def test_each_cure_stops_the_growth(cure):
    controller, norms = verify.Controller(problem(PV) | cure), []
    for _ in range(200):
        for p_max, request in ((0, (10, 0)), (10, (0, 10))):
            error = controller.step(controller.clip(request, parameter=p_max), parameter=p_max).error
            norms.append(math.hypot(*error))
    assert (max(norms) > max(norms[:200]) + 1) == (not cure)


def test_a_bound_of_50_takes_a_short_run():
    run = verify.certify(problem(PV), 50).trajectory
    assert run.length < 200
    assert {step.disc.p_max for step in run} == {0, 10}


def test_a_limit_is_broken_on_the_side_that_can_break_it():
    both_sides = problem({"radius": 10, "p_min": [-10, 0], "p_max": [0, 10]})
    assert verify.certify(both_sides, limits=[(-1000, 25), (-50, 50)]).trajectory.end[0] > 25


@pytest.mark.slow
def test_a_limit_on_the_slower_side_is_broken_too():
    both_sides = problem({"radius": 10, "p_min": [-10, 0], "p_max": [0, 10]})
    assert verify.certify(both_sides, limits=[(-25, 1000), (-50, 50)]).trajectory.end[0] < -25


@pytest.mark.slow
def test_a_large_bound_is_refuted_by_the_divergence():
    result = verify.certify(problem(PV), 10**6)
    assert (result.verdict, result.trajectory) == ("refuted", None)
    assert result.certificate["claim"] == {"kind": "unbounded"}


def test_a_claim_follows_the_same_rule(tmp_path):
    claim = tmp_path / "pv.claim.toml"
    claim.write_text(
        'expected = "refuted"\nbound = 30\n'
        'problem = { prediction = "persistent", sets.s.disc = { radius = 10, p_max = [0, 10] } }\n'
    )
    assert [outcome.verdict for outcome in verify.prove(claim).claims] == ["refuted"]
