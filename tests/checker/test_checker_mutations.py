"""Changes or deletes every field of sample certificates. Whatever still passes must state a true claim.

The judges share nothing with the checker: `verify.load` reads the problem, z3 decides invariance, PPL
compares sets, and trajectories are replayed a step at a time.
"""

import json
import random
from fractions import Fraction
from functools import cache

import brute_force
import checker_samples
import pytest
from checker_helpers import DELETE, accepted, edited, hull, point, replayed, stored
from checker_plain import Loop, controls_of, merged, within

from verify import certify_set, load
from verify._geometry.unions import covered
from verify._model.exact import dot
from verify._search import schedule
from verify._search.knowledge import Goal, Knowledge

BOUNDS = ["line", "points", "persistent", "states", "pieces", "transitions", "union", "heaters", "pv"]
RUNS = ["points", "persistent", "states", "transitions", "polytope", "heaters-persistent", "pv", "family"]
WORDS = [
    ["perfect", "persistent"],
    ["bound", "refutation"],
    ["start", "step", "slide", "cover", "limit"],
    [*"abc"],
    ["floor", "ceiling", "zero", "nearest"],
]


def fields(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key), value[key]
            yield from fields(value[key], (*path, key))


def replacements(value, rng):
    yield DELETE
    yield rng.choice([None, True, "", [], {}, [[]], 0, "x"])
    if isinstance(value, bool):
        yield not value
    elif isinstance(value, int):
        yield from (value - 1, value + 1)
    elif isinstance(value, list):
        yield from (value[::-1], [*value, *rng.sample(value, min(1, len(value)))])
    elif isinstance(value, str) and value[-1].isdigit():
        yield from (str(Fraction(value) + sign * Fraction(1, rng.choice([1, 2, 1000]))) for sign in (1, -1))
    elif isinstance(value, str):
        yield from (word for group in WORDS if value in group for word in group)


def mutants(certificate):
    rng = random.Random(0)
    for path, value in fields(certificate):
        yield from (edited(certificate, {path: new}) for new in replacements(value, rng) if new != value)


def admits(claim, error):
    in_ball = dot(error, error) <= Fraction(claim.get("bound_squared", dot(error, error)))
    limits = map(point, claim.get("limits", []))
    return in_ball and all(low <= c <= high for c, (low, high) in zip(error, limits, strict=False))


@cache
def z3_agrees(question):
    verdict = certify_set(*json.loads(question))
    return verdict.verdict == "proved" and verdict.contains_initial


def invariant(problem, modes):
    candidate = {"modes": {str(name): {"pieces": pieces} for name, pieces in modes.items()}}
    return z3_agrees(json.dumps([problem, candidate]))


@cache
def solved(written):
    """The solver's set for each mode, confirmed by z3, and its errors. The checker has no part in it."""
    problem = json.loads(written)
    knowledge = Knowledge(load({"convex": True} | problem), Goal())
    for _ in schedule.run(knowledge):
        pass
    enclosure = (knowledge.convex if knowledge.problem.convex else knowledge.best).enclosure
    modes = {str(name): pieces for mode, pieces in enclosure.regions.items() for name in mode.sets}
    listed = {name: [[list(map(str, v)) for v in p.vertices] for p in modes[name]] for name in modes}
    assert invariant(problem, listed)
    return modes, [point(list(map(str, e))) for e in enclosure.errors]


def true_bound(certificate):
    problem, claim = certificate["problem"], certificate["claim"]
    least, errors = solved(json.dumps(problem))
    modes = {str(name): r["pieces"] for r in certificate.get("invariant", []) for name in r["sets"]}
    pieces = [(name, hull(tuple(map(point, piece)))) for name in modes for piece in modes[name]]
    return (
        invariant(problem, modes)
        and all(admits(claim, error) for error in errors)
        and Fraction(claim.get("lower_bound_squared", 0)) <= max(dot(e, e) for e in errors)
        and (not claim["minimal"] or all(covered(piece, least[name]) for name, piece in pieces))
    )


def true_refutation(certificate):
    error = replayed(certificate)
    return error is not None and not admits(certificate["claim"], error)


@pytest.mark.parametrize(
    ("name", "judge"), [(n, true_bound) for n in BOUNDS] + [(f"{n}-refuted", true_refutation) for n in RUNS]
)
@pytest.mark.slow
def test_whatever_is_accepted_is_true(name, judge):
    changed = list(mutants(stored(name)))
    passed = list(filter(accepted, changed))
    assert 0 < len(passed) < len(changed) / 2
    for certificate in passed:
        assert judge(certificate), certificate


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "changes",
    [
        {"claim.bound_squared": "2"},
        {"claim.limits.0.0": "-1"},
        {"claim.lower_bound_squared": "3"},
        {"invariant.0.pieces.0.0": "-1"},
        {"invariant.0.pieces.0.0": "-2"},
    ],
)
def test_the_judge_can_say_no(changes):
    assert true_bound(stored("line")) and not true_bound(edited(stored("line"), changes))


LOOPS = [
    "PROVED",
    "LEAK",
    "DWELL",
    "ENGAGES",
    "IDLE",
    "LATE_LEAK",
    "BLOCKS",
    "SLIDE",
    "UNBOUNDED",
    "ALTERNATING",
    "HELD_RUN",
]
SOLVED_LOOPS = [
    "carry",
    "clamp",
    "idle-clamp",
    "dwell",
    "headroom",
    "unbounded",
    "dwell-refuted",
]
MOST_MUTANTS = 600
NEARLY = Fraction(1, 10**4)
"""Runs of 70 steps come this near to their limits, and a mutant is off by 1/1000 or more."""


@cache
def followed(written, length=70):
    """On a line: the states and errors of all runs up to a length, and whether a clamp engages."""
    loop = Loop(json.loads(written))
    regions = {} if loop.has_dwell or loop.persistent else {(n, None, 0): [loop.starts(n)] for n in loop.sets}
    errors, engaged = [(min(loop.initial)[0], max(loop.initial)[0])], False
    for _ in range(length):
        found, more = loop.image(regions)
        regions = {c: merged(regions.get(c, []) + found.get(c, [])) for c in regions | found}
        errors, engaged = merged(errors + more), engaged or loop.engaged
    return regions, [end for interval in errors for end in interval], engaged


def given_intervals(certificate):
    regions = {}
    for region in certificate.get("invariant", []) + certificate.get("polyhedra", []):
        pieces = [[point(end)[0] for end in piece] for piece in region.get("pieces", [])]
        if rows := list(map(point, region.get("inequalities", []))):
            pieces = [[max(b / a for a, b in rows if a < 0), min(b / a for a, b in rows if a > 0)]]
        for control in controls_of(region):
            regions.setdefault(control, []).extend((min(piece), max(piece)) for piece in pieces)
    return regions


def true_of_the_loop(certificate):
    written, claim = json.dumps(certificate["problem"]), certificate["claim"]
    loop = Loop(certificate["problem"])
    if claim["kind"] == "refutation":
        listed = [s for block in certificate["trajectory"] for s in block["steps"] * int(block["repeat"])]
        outcome = loop.replay(
            point(certificate.get("start", 0)), [(s["set"], point(s["x"]), point(s["y"])) for s in listed]
        )
        return outcome and not admits(claim, outcome[0])
    reached, errors, engaged = followed(written)
    if claim["kind"] == "unbounded":
        return max(map(abs, errors)) > max(map(abs, followed(written, 30)[1])) + NEARLY
    given = given_intervals(certificate)
    image, _ = loop.image(given, whole_holds=True)
    hulls = {control: [(own[0][0], own[-1][1])] for control, own in reached.items()}
    return (
        (not given or all(within(image[c], given.get(c, [])) for c in image))
        and all(admits(claim, (error,)) for error in errors)
        and Fraction(claim.get("lower_bound_squared", 0)) <= max(e * e for e in errors) + NEARLY
        and (not claim["minimal"] or all(within(given[c], hulls[c], NEARLY) for c in given))
        and claim.get("clamp_engages", engaged) == engaged
    )


@pytest.mark.parametrize("name", LOOPS + SOLVED_LOOPS)
@pytest.mark.slow_after(1)
def test_whatever_is_accepted_in_format_2_is_true(name):
    sample = getattr(checker_samples, name) if name in LOOPS else stored(name)
    changed = list(mutants(sample))
    changed = random.Random(0).sample(changed, min(len(changed), MOST_MUTANTS))
    passed = list(filter(accepted, changed))
    assert 0 < len(passed) < len(changed) / 2
    for certificate in [sample, *passed]:
        assert true_of_the_loop(certificate), certificate


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("LEAK", {"claim.bound_squared": "3.999"}),
        ("LEAK", {"claim.lower_bound_squared": "4.001"}),
        ("LEAK", {"invariant.0.pieces.0.0": "-1.001"}),
        ("PROVED", {"polyhedra.0.inequalities.0.1": "0.999"}),
        ("IDLE", {"problem.clamp.input.0.1": "3.999"}),
        ("UNBOUNDED", {"problem.carry": "1/2"}),
        ("HELD_RUN", {"problem.dwell.a.0": 2}),
    ],
)
def test_the_judge_of_format_2_can_say_no(name, changes):
    assert not true_of_the_loop(edited(getattr(checker_samples, name), changes))


FIRMWARE = [
    "rounding-grid",
    "rounding-slips",
    "rounding-proofs",
    "rounding-refuted",
    "noise",
    "floor",
    "hysteresis",
]


@cache
def searched(written):
    return brute_force.search(brute_force.Loop(json.loads(written)), random.Random(0), 2_000)


def true_of_the_firmware(certificate):
    """By brute force, for one set. Without rounding it tries just some runs, and these reach the ends."""
    problem, claim = certificate["problem"], certificate["claim"]
    problem = edited(problem, {"sets.a.points": sorted(set(problem["sets"]["a"]["points"]))})
    if claim["kind"] == "refutation":
        loop = brute_force.Loop(problem)
        (member,), state = loop.members["a"], brute_force.State((0,))
        for step in (own for block in certificate["trajectory"] for own in block["steps"] * block["repeat"]):
            x, y = point(step["x"]), point(step["y"])
            state = loop.steps(state, member, x)[0].get(y)
            if not (state and loop.is_on_grid(x) and brute_force.holds(member.requests, x)):
                return False
        return not admits(claim, state.error)
    reached = searched(json.dumps(problem))
    (ends,), regions = reached.ranges, certificate.get("grid", certificate.get("invariant", []))
    given = [end for own in regions for piece in own.get("segments", own.get("pieces")) for end in piece]
    return (
        all(admits(claim, error) for error in reached.errors)
        and Fraction(claim.get("lower_bound_squared", 0)) <= max(end * end for end in ends)
        and (not claim["minimal"] or all(point(end) in reached.errors for end in given))
    )


@pytest.mark.parametrize("name", FIRMWARE)
@pytest.mark.slow_after(2)
def test_whatever_is_accepted_in_format_3_is_true(name):
    changed = list(mutants(stored(name)))
    passed = list(filter(accepted, changed))
    assert 0 < len(passed) < len(changed) / 2
    for certificate in [stored(name), *passed]:
        assert true_of_the_firmware(certificate), certificate


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("rounding-grid", {"claim.limits.0.1": 2}),
        ("rounding-grid", {"claim.lower_bound_squared": 10}),
        ("rounding-grid", {"grid.0.segments.0.0": -4}),
        ("rounding-refuted", {"trajectory.1.steps.0.y": 10}),
        ("hysteresis", {"problem.choice.hysteresis": 2}),
    ],
)
def test_the_judge_of_format_3_can_say_no(name, changes):
    assert not true_of_the_firmware(edited(stored(name), changes))
