"""`dwell` on unions, in every command, by worked cases and against brute_force.py."""

import json
from fractions import Fraction as F
from itertools import accumulate
from random import Random

import pytest
from brute_force import Loop, State, between, random_held_parts, replayed, search
from test_against_brute_force import CHECKS, TOLERANCE, check_divergence

import verify
from verify._evidence.regions import inside_holds
from verify._model.modes import ModeName


def union(*parts):
    return {"union": [{"polytope": p} if isinstance(p, list) else {"points": [p]} for p in parts]}


PUMP = {"sets": {"a": union(0, ["1.2", "4.5"])}, "dwell": [5, 10]}
CHARGER = {"sets": {"a": union(0, ["1.5", "3.5"], ["4.5", 11])}, "dwell": [2, 3, 6]}
OVERLAP = {"sets": {"a": union([0, 4], [2, 9])}, "dwell": [1, 4]}
RECTANGLE = [[2, -1], [2, 1], [4, 1], [4, -1]]
PLANAR = {"sets": {"a": {"union": [{"points": [[0, 0]]}, {"polytope": RECTANGLE}]}}, "dwell": [2, 3]}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("problem", "low", "high"),
    [
        (PUMP, "-57/5", "93/5"),
        (CHARGER, -23, "31/2"),
        (CHARGER | {"dwell": [300, 600, 10**9]}, -4499999996, 4493),
        (OVERLAP, -6, 0),  # the upper part is taken at 2, and then held against three requests for 0
        ({"sets": {"a": union([0, 2], [2, 5])}, "dwell": 3}, -4, 6),
        ({"sets": {"a": {"polytope": [1, 5]}}, "dwell": 7}, 0, 0),
    ],
)
def test_exact_ranges(problem, low, high):
    result = verify.bound(problem)
    assert (result.status, result.tight, result.ranges) == ("exact", True, ((F(low), F(high)),))
    assert verify.certify_set(problem, result).verdict == "proved"


def test_a_union_of_points_is_held_as_their_list_is():
    keys = {"dwell": [2, 4, 3], "carry": "1/2"}
    listed, parts = (verify.bound({"sets": {"a": own}} | keys) for own in ([0, 3, 4], union(0, 3, 4)))
    assert listed.modes == parts.modes and "a holding 3 for 3" in listed.modes
    assert [own.certificate["format"] for own in (listed, parts)] == [2, 3]


def test_regions_are_named_by_their_part():
    result = verify.bound(PUMP)
    assert list(result.modes)[:3] == ["a holding 0 for 0", "a holding 0 for 4", "a holding part 1 for 0"]
    assert {"part": 0, "steps": 4} in [region["held"] for region in result.certificate["invariant"]]
    assert "the hold at 0" in result.cause.text
    assert "the hold in 4.5 to 11, the longest" in verify.bound(CHARGER).cause.text


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_random_mixes_of_the_keys_on_a_line(seed):
    chance = Random(f"1 {seed}")
    problem = random_held_parts(chance, 1)
    loop, result = Loop(problem), verify.bound(problem, tolerance=TOLERANCE)
    if result.status == "unbounded":
        check_divergence(loop, result)
        return
    assert result.status == "exact"
    for check in CHECKS:
        check(loop, result, chance)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 3])
def test_random_mixes_of_the_keys_in_the_plane(seed):
    chance = Random(f"2 {seed}")
    problem = random_held_parts(chance, 2, longest=2)
    loop, result = Loop(problem), verify.bound(problem, tolerance=TOLERANCE)
    assert result.lower_bound_squared * (1 + TOLERANCE) ** 2 >= result.bound_squared
    for check in CHECKS:
        check(loop, result, chance)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", (0, 1, 3, 5, 6, 8, 10, 11))
def test_the_steps_that_a_long_hold_skips_are_those_of_single_steps(seed):
    """A clamp that is never met takes the shortcut away, and changes nothing else."""
    chance = Random(seed)
    ends = list(accumulate(chance.choices([1, 2, 7], k=4)))
    problem = {"sets": {"a": union(0, ends[:2], ends[2:])}, "dwell": [chance.randint(2, 26), 20, 24]}
    for keys in ({"prediction": "persistent"}, {"carry": "7/8"}, {"headroom": "1/4"}, {"initial": [-30]}):
        problem |= keys if chance.random() < 0.4 else {}
    quick, slow = verify.bound(problem), verify.bound(problem | {"clamp": 10**4})
    assert (quick.status, quick.ranges, quick.region) == ("exact", slow.ranges, slow.region)
    parts = quick.problem.holds["a"].values()
    every = [ModeName("a", part, steps) for part in parts for steps in range(part.dwell)]
    assert len(quick.modes) < len(slow.modes) and inside_holds(quick, every) == slow.modes


@pytest.mark.slow
@pytest.mark.parametrize("seed", (0, 1, 2, 4, 6, 7, 8, 9))
def test_long_holds_hold_every_run_where_requests_are_narrow(seed):
    """An error may then cross the interval late in the hold, where the one move is only an enclosure."""
    chance = Random(seed)
    requests = sorted(chance.choices(range(-2, 9), k=2))
    problem = {"sets": {"a": union(-2, [2, 3], [7, 8])}, "dwell": [chance.choice([1, 9]), 19, 20]}
    problem |= {"requests": requests, "prediction": chance.choice(["perfect", "persistent"])}
    result, reached = verify.bound(problem), search(Loop(problem), chance, 3000)
    ((low, high),), ((least, greatest),) = result.ranges, reached.ranges
    assert low <= least <= greatest <= high
    assert not reached.exhaustive or result.ranges == reached.ranges


@pytest.mark.parametrize("sets", [PUMP["sets"], {"a": [0, 2]}])
def test_a_leak_over_a_billion_held_steps_is_refused(sets):
    with pytest.raises(verify.InputError, match=r"dwell: under this carry.* over 57,142 steps"):
        verify.bound({"sets": sets, "dwell": [5, 10**9], "carry": "0.99"})


@pytest.mark.slow
def test_a_refutation_leaps_over_a_long_hold_and_is_replayed():
    problem = CHARGER | {"dwell": [2, 3, 10**9]}
    verdict = verify.certify(problem, 4 * 10**9)
    assert verdict.verdict == "refuted" and len(json.dumps(verdict.certificate)) < 3000
    replay = verify.simulate(problem, trajectory=verdict.to_json())
    assert replay.resources[0].with_diffusion.final_error == verdict.trajectory.end


def test_a_refutation_names_its_part_where_parts_overlap():
    verdict = verify.certify(OVERLAP, limits=[("-5.9", 1)])
    assert replayed(Loop(OVERLAP), verdict.trajectory)[0] < F("-5.9")
    assert next(iter(verdict.trajectory)).part == 1


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        (
            [{"x": 3, "y": 3, "part": 1}, {"x": 0, "y": 0}],
            "not the nearest point of the part that is still held",
        ),
        (
            [{"x": 3, "y": 3, "part": 1}, {"x": 3, "y": 3, "part": 0}],
            "part 0 is not the one that is still held",
        ),
        ([{"x": 1, "y": 1, "part": 1}], "y is not a setpoint of part 1 of set 'a'"),
        ([{"x": 1, "y": 1, "part": 2}], "part: expected an index from 0 to 1"),
    ],
)
def test_a_replay_refuses_a_step_outside_its_part(steps, words):
    with pytest.raises(verify.InputError, match=words):
        verify.simulate(OVERLAP, trajectory={"trajectory": [{"steps": steps}]})


def test_without_diffusion_a_held_step_takes_the_point_nearest_to_its_request():
    steps = [{"x": 3, "y": 3}, {"x": 0, "y": "1.2"}, {"x": 3, "y": "1.8"}]
    (both,) = verify.simulate(PUMP, trajectory={"trajectory": [{"steps": steps}]}).resources
    assert (both.with_diffusion.final_error, both.without_diffusion.final_error) == ((0,), (F("-1.2"),))


# Candidate sets


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("dwell", [10, 10**6])
def test_z3_shows_the_hold_that_leaves_a_candidate(dwell):
    problem = {"sets": {"a": union(0, [2, 4])}, "dwell": [1, dwell]}
    modes = {name: list(own.vertices) for name, own in verify.bound(problem).modes.items()}
    (low,), high = modes["a holding part 1 for 0"]
    modes["a holding part 1 for 0"] = [(low + 1,), high]
    step = verify.certify_set(problem, {"modes": modes}).counterexample
    assert step.part == 1 and low <= step.next[0] < low + 1
    step = verify.certify_set(problem, [-5, 5]).counterexample
    assert sum(count for _, count in step.then_held) == dwell - 1 and step.next[0] < -5


@pytest.mark.slow
def test_z3_follows_a_held_polygon():
    problem = {
        "sets": {"a": {"polytope": RECTANGLE}},
        "dwell": 3,
        "requests": [[1, 0], [3, 0]],
        "carry": "1/2",
    }
    assert verify.certify_set(problem, [[-2, 0], [0, 0]]).verdict == "proved"
    assert verify.certify_set(problem, [["-1.9", 0], [0, 0]]).verdict == "refuted"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a holding part 2 for 0", "has the parts 0 to 1"),
        ("a holding 1.2 for 0", 'name a polytope like "part 1"'),
        ("a holding part 1 for 10", "at most 9 more"),
    ],
)
def test_a_region_must_name_a_hold(name, words):
    with pytest.raises(verify.InputError, match=words):
        verify.certify_set(PUMP, {"modes": {name: [0, 1]}})


# The controller and the audit


def random_run(loop, chance, steps):
    """Of states with the request that led to each. Any nearest part may be taken."""
    state = State(loop.starts[0])
    for _ in range(steps):
        member = chance.choice(loop.following(state))
        x = between(*chance.choices(loop.advertised(state, member), k=2), F(chance.randint(0, 4), 4))
        y, state = chance.choice(loop.outcomes(state, member, x)[0])
        yield x, y, member.name


@pytest.mark.slow_after(4)
@pytest.mark.parametrize("seed", range(40))
def test_the_controller_follows_the_definition_through_its_saved_states(seed):
    chance = Random(seed)
    problem = random_held_parts(chance, 1 + seed % 2)
    loop, controller = Loop(problem), verify.Controller(problem)
    state = State(loop.starts[0])
    for x, _, name in random_run(loop, chance, 12):
        member, decision = loop.member(name), controller.step(x, name)
        assert decision.held == bool(state.still_held and state.member.name == name)
        state = loop.steps(state, member, x)[0][decision.setpoint]
        assert decision.error == state.error
        assert decision.part == (member.rings.index(state.part) if "union" in problem["sets"][name] else None)
        saved, controller = json.loads(json.dumps(controller.save())), verify.Controller(problem)
        controller.restore(saved)


@pytest.mark.parametrize("held", [{"part": 2, "steps": 0}, {"part": 0, "steps": 5}, {"steps": 0}])
def test_a_saved_hold_must_be_one_of_the_problem(held):
    controller = verify.Controller(PUMP)
    controller.step(3)
    saved = controller.save()
    assert (saved["format"], saved["held"]) == (3, {"part": 1, "steps": 9})
    with pytest.raises(verify.InputError, match="saved state"):
        controller.restore(saved | {"held": held})


@pytest.mark.slow
@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
def test_under_a_leak_the_controller_keeps_short_numbers_and_its_range(prediction):
    problem = PUMP | {"carry": "0.987654321", "dwell": [5, 200], "prediction": prediction}
    ((low, high),), controller = verify.bound(problem).ranges, verify.Controller(problem)
    for step in range(900):
        (error,) = controller.step("4.5" if step % 300 < 50 else 0).error
        assert low <= error <= high and error.denominator.bit_length() < 1500
    assert controller.guaranteed


def first_deviation(loop, rows):
    states = {State(loop.starts[0])}
    for step, (x, y, name) in enumerate(rows):
        outcomes = (loop.outcomes(state, loop.member(name), x)[0] for state in states)
        if not (states := {after for own in outcomes for setpoint, after in own if setpoint == y}):
            return step
    return None


@pytest.mark.slow_after(4)
@pytest.mark.parametrize("seed", range(40))
def test_an_audit_passes_just_the_logs_that_some_choice_of_parts_explains(seed, monkeypatch):
    monkeypatch.setattr("verify._audit.suggesting._EFFORT", 1000)
    chance = Random(seed)
    problem = random_held_parts(chance, 1 + seed % 2)
    loop = Loop(problem)
    plain = Loop(problem | {"dwell": chance.choice([1, 2])})
    for rows in (list(random_run(own, chance, 14)) for own in (loop, plain)):
        result = verify.audit(problem, rows, tolerance=0)
        assert (result.first and result.first.step) == first_deviation(loop, rows)


def test_an_audit_finds_a_short_run_time_and_suggests_it():
    device = verify.Controller(PUMP | {"dwell": [5, 7]})
    rows = [(x, device.step(x).setpoint) for x in [3, *[0] * 12, *[4] * 9] * 2]
    result = verify.audit(PUMP, rows)
    assert (result.first.step, result.first.kind, result.first.allowed) == (7, "hold", ((F("1.2"),),))
    assert result.suggestions[0] == {"dwell": 7}


# Sweeps and the reader


def test_sweeps_vary_the_dwell_and_drop_a_point_with_its_own():
    rows = verify.sweep(PUMP, "dwell", [1, 2]).rows
    assert [row.result.ranges for row in rows] == [((F("-0.6"), F("0.6")),), ((F("-1.8"), F("5.1")),)]
    problem = {"sets": {"a": union(0, 1, [1, 2], 4)}, "dwell": [2, 3, 4, 5], "carry": "1/2"}
    dropped = verify.sweep(problem, drop=True).rows
    assert sorted(row.result.problem.dwell["a"] for row in dropped) == [(2, 3, 4), (2, 4, 5), (3, 4, 5)]


def test_each_listed_point_has_a_number_and_equal_parts_are_one():
    parts = [{"points": [0, 7, 0]}, {"polytope": [1, 2, 3]}, {"polytope": [3, 1]}]
    problem = verify.load({"sets": {"a": {"union": parts}}, "dwell": [2, 3, 2, 4, 4]})
    assert [(part.place, part.dwell) for part in problem.holds["a"].values()] == [(0, 2), (1, 3), (2, 4)]
    assert verify.load(problem.to_json()) == problem


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (PUMP | {"dwell": [5]}, "one for each polytope and each listed point, and the set 'a' lists 2"),
        ({"sets": {"a": union([1, 3], [3, 2, 1])}, "dwell": [2, 3]}, "lists this polytope twice"),
        (PUMP | {"dwell": 600, "clamp": 9}, "1,200 control states.*with a clamp, each step of each part's"),
        (PLANAR | {"dwell": 1000}, "1,002 control states.*above one dimension"),
        ({"sets": {"a": {"heaters": [1, 2]}}, "dwell": 2}, "cannot be combined with heaters"),
    ],
)
def test_refusals(problem, words):
    with pytest.raises(verify.InputError, match=words):
        verify.load(problem)
