"""z3's verdicts on sets whose answer is known by hand, and what other solvers make of the query."""

import json
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import cvc5
import pytest

import verify
from verify._api.second_opinion import certify_set, smtlib
from verify._model.trajectory import Step
from verify._smt import invariance
from verify._smt.dynamics import loop_of
from verify._smt.replay import is_step

TRIANGLE = [[0, 0], [1, 2], [1, -2]]
PV = {"prediction": "persistent", "sets": {"pv": {"pv": {"p_max": 1, "tan_phi": 2}}}}
GAPS = {"sets": {"fine": [0, 1], "coarse": [0, 10]}}
ALONE = GAPS | {"transitions": {"fine": ["fine"], "coarse": ["coarse"]}}
EACH = {"modes": {"fine": [-0.5, 0.5], "coarse": [-5, 5]}}
INTERVALS = {"sets": {"u": {"union": [{"points": [0]}, {"polytope": [3, 10]}]}}}
HEATERS = {"sets": {"h": {"heaters": [2, 3, 7]}}}
RAILS = {"sets": {"u": {"union": [{"polytope": [[0, 0], [4, 0]]}, {"polytope": [[0, 2], [4, 2]]}]}}}
WEDGE = {"sets": {"u": {"union": [{"points": [[0, 2]]}, {"polytope": [[-2, 0], [2, 0]]}]}}}
SQUARE = {"prediction": "persistent", "sets": {"s": {"polytope": [[0, 0], [0, 1], [1, 0], [1, 1]]}}}
CROSS = {"point_sets": [[[0, 0], [2, 0]], [[0, 0], [0, 2]]]}


def box(*radii):
    return [list(corner) for corner in product(*[(-r, r) for r in radii])]


LINEAR = [
    ([0, 1], [-0.5, 0.5], "proved"),
    ([0, 1], [-0.5, 0.499], "refuted"),
    ([0, 1], {"pieces": [[-0.5, 0], [0, 0.5]]}, "proved"),
    ([0, 1], {"pieces": [[-0.5, 0], ["1e-30", 0.5]]}, "refuted"),
    ([0, 1], {"inequalities": [[2, 1], [-2, 1]]}, "proved"),
    ([[3, 4]], [[7, 7]], "proved"),
    ([[0, 0, 0], [2, 2, 2]], [[-1, -1, -1], [1, 1, 1]], "proved"),
    ([[0, 0, 0], [2, 2, 2]], [[-1, -1, -1], [1, 1, 0]], "refuted"),
    (box(1, 1, 1), box(1, 1, 1), "proved"),
    (box(1, 1, 1), box(1, 1, 0.99), "refuted"),
    (CROSS, box(1, 1), "proved"),
    (CROSS, {"pieces": [box(1, 0), box(0, 1)]}, "refuted"),
    (PV, TRIANGLE, "proved"),
    (PV, [[0, 0], [1, 2], [1, -1]], "refuted"),
    (PV | {"prediction": "perfect"}, [[0, 0]], "proved"),
    (SQUARE, SQUARE["sets"]["s"]["polytope"], "proved"),
    (SQUARE, [[0, 0], [0, 1], [1, 0]], "refuted"),
    (INTERVALS, [-1.5, 1.5], "proved"),
    (INTERVALS, [-1.5, 1.4], "refuted"),
    (HEATERS, [-3.5, 3.5], "proved"),
    (HEATERS, [-3.4, 3.5], "refuted"),
    (HEATERS | {"prediction": "persistent"}, [-15.5, 3.5], "proved"),
    (HEATERS | {"prediction": "persistent"}, [-15.4, 3.5], "refuted"),
    (ALONE, EACH, "proved"),
    (ALONE, [-5, 5], "proved"),
    (GAPS, EACH, "refuted"),
]


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(("problem", "candidate", "expected"), LINEAR)
def test_z3_and_cvc5_give_the_known_verdict(problem, candidate, expected):
    result = certify_set(problem, candidate)
    assert result.verdict == expected
    assert (result.counterexample is None) == (expected == "proved")

    solver = cvc5.Solver(terms := cvc5.TermManager())
    solver.setOption("strict-parsing", "true")
    parser = cvc5.InputParser(solver, symbols := cvc5.SymbolManager(terms))
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, smtlib(problem, candidate), "query")
    printed = ""
    while not (command := parser.nextCommand()).isNull():
        printed += command.invoke(solver, symbols)
    assert printed.strip() == {"proved": "unsat", "refuted": "sat"}[expected]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("problem", "candidate", "expected"), LINEAR)
def test_linear_programs_in_front_of_z3_change_no_verdict(monkeypatch, problem, candidate, expected):
    monkeypatch.setattr(invariance, "_MANY_FACETS", 0)
    assert certify_set(problem, candidate).verdict == expected


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("problem", "candidate", "expected"),
    [
        (RAILS, box(0, 1), "proved"),
        (RAILS, box(0, 0.99), "refuted"),
        (WEDGE, box(0.5, 1), "refuted"),
        (RAILS | {"prediction": "persistent"}, [[0, -1], [4, -1], [0, 3], [4, 3]], "proved"),
        (RAILS | {"prediction": "persistent"}, [[0, -1], [4, -1], [0, 3], [4, 2.9]], "refuted"),
    ],
)
def test_unions_with_curved_borders(problem, candidate, expected):
    assert certify_set(problem, candidate, time_limit=60).verdict == expected
    assert "(set-logic QF_NRA)" in smtlib(problem, candidate)


def test_a_tie_is_the_adversarys():
    # Only at z = 1 can the lower point be chosen with an error above the candidate's own.
    step = certify_set([0, 2], {"pieces": [[-1, "0.999"]]}).counterexample
    assert step.y == (0,) and Fraction("0.999") < step.next[0] <= 1
    assert is_step(loop_of(verify.load([0, 2])), Step(0, (Fraction(1),), (Fraction(2),)), (Fraction(1),))


@pytest.mark.slow
def test_heaters_agree_with_the_list_of_all_their_members():
    rng = random.Random(0)
    verdicts = set()
    for _ in range(12):
        powers = [rng.randint(1, 6) for _ in range(2)]
        states = product(*[[(0,), (-p,), (0, -p)] for p in powers])
        members = {f"m{i}": sorted(set(map(sum, product(*state)))) for i, state in enumerate(states)}
        before, after = ([rng.randint(-18, 0), rng.randint(0, 12)] for _ in range(2))
        before = [max(before[0], -4), min(before[1], 3)]
        everything = [-100, 100]

        def verdict(sets, before=before, after=after, everything=everything):
            problem = {
                "prediction": "persistent",
                "sets": {"first": [0], **sets, "last": [0]},
                "transitions": {"first": list(sets), "last": ["last"], **dict.fromkeys(sets, ("last",))},
            }
            modes = {"first": before, "last": everything, **dict.fromkeys(sets, after)}
            return certify_set(problem, {"modes": modes}).verdict

        verdicts.add(found := verdict({"h": {"heaters": powers}}))
        assert found == verdict(members)
    assert verdicts == {"proved", "refuted"}


def test_many_heaters_are_not_listed():
    problem = {"sets": {"h": {"heaters": list(range(1, 201))}}}
    assert certify_set(problem, [-100, 100]).verdict == "proved"
    assert certify_set(problem, [-100, 99.9]).counterexample.heaters[1] == (199,)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("problem", "candidate"), [(p, c) for p, c, v in LINEAR if v == "refuted"])
def test_replay_rejects_a_step_that_was_tampered_with(problem, candidate):
    result = certify_set(problem, candidate)
    step, loop = result.counterexample, loop_of(result.problem)
    z = step.state if result.problem.persistent else tuple(map(sum, zip(step.state, step.x, strict=True)))
    assert is_step(loop, step, z)
    assert not is_step(loop, replace(step, x=tuple(c + 100 for c in step.x)), z)
    assert not is_step(loop, replace(step, y=tuple(c + Fraction(1, 7) for c in step.y)), z)


def test_a_set_that_misses_the_start_is_flagged():
    result = certify_set([[3, 4]], [[7, 7]])
    assert (result.verdict, result.contains_initial) == ("proved", False)
    assert "misses some start states" in "\n".join(result.lines())
    assert certify_set(PV, TRIANGLE).contains_initial
    assert not certify_set(PV | {"initial": [[1, 0]]}, TRIANGLE).contains_initial


def test_json_of_a_counterexample():
    found = json.loads(json.dumps(certify_set(GAPS, EACH).to_json()))["counterexample"]
    assert (found["set"], found["previous"]) == ("fine", "coarse")
    e, x, y, following = (Fraction(found[key][0]) for key in ("state", "x", "y", "next"))
    assert e + x - y == following and abs(following) > Fraction(1, 2)


def test_set_names_stay_out_of_smtlib():
    assert "evil" not in smtlib({"sets": {"evil|)\n(exit)": [0, 1]}}, [-1, 1])


def test_numbers_too_long_for_int():
    huge = Fraction(10**5000 + 1, 7)
    assert certify_set([0, huge], [-huge / 2, huge / 3]).counterexample.next[0] > huge / 3


def test_time_limit_gives_unknown():
    result = certify_set(box(1, 1, 1, 1, 1, 1), box(1, 1, 1, 1, 1, 1), time_limit=0.001)
    assert (result.verdict, result.reason) == ("unknown", "the time limit was reached")


@pytest.mark.parametrize(
    ("candidate", "cause"),
    [
        ({"inequalities": [[1, 1]]}, "unbounded"),
        ({"inequalities": [[1, -1], [-1, -1]]}, "empty"),
        ({"modes": {"fine": [0, 1]}}, "no entry for the set 'coarse'"),
        ({"modes": {"fine": [0], "corse": [0]}}, "did you mean 'coarse'"),
        ([[0, 0]], "dimension"),
    ],
)
def test_bad_candidates_are_refused(candidate, cause):
    with pytest.raises(verify.InputError, match=cause):
        certify_set(ALONE, candidate)
