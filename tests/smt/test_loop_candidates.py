"""`certify_set` under the keys of the deployed loop, on sets that are known by hand."""

from fractions import Fraction as F

import cvc5
import pytest

import verify

GREYS = {"sets": {"grey": [15, 30, 80, 210]}, "requests": [0, 255]}
RELAY = {"sets": {"relay": [0, 1]}}
LATE = {"prediction": "persistent"}
NUDGE = F(1, 1000)

# Each with its least invariant interval.
INTERVALS = [
    ({"sets": {"s": [0, 3, 7, 20]}, "requests": [0, 5]}, -2, 2),
    ({**GREYS, "carry": "3/4"}, -65, 180),
    ({**GREYS, "kernel": "atkinson"}, -65, 180),
    ({**GREYS, "clamp": {"error": [-2048, 2048]}}, -2063, 2093),
    ({**GREYS, "clamp": {"input": [0, 255]}}, -65, 65),
    # Requests from −2 to 6 miss by 2, and half of that is carried.
    ({"sets": {"s": {"polytope": [0, 4]}}, "requests": [-6, 10], "headroom": 0.5, "carry": 0.5}, -4, 4),
    ({**RELAY, "dwell": 10}, F(-19, 2), F(19, 2)),
    ({**RELAY, "dwell": 10**6}, F(1, 2) - 10**6, 10**6 - F(1, 2)),
    ({**RELAY, "dwell": [3, 10]}, F(-19, 2), F(5, 2)),
    ({**RELAY, "dwell": 3, "carry": 0.5}, F(-13, 8), F(13, 8)),
    ({**RELAY, "dwell": 5, "clamp": {"error": [-2, 2]}}, -3, 3),
    ({"sets": {"s": [0, 3, 7]}, "dwell": 4}, -23, F(45, 2)),
    ({**RELAY, **LATE, "carry": 0.5}, F(-1, 4), F(5, 4)),
    ({**GREYS, **LATE, "clamp": {"error": [-10, 20], "input": [-5, 300]}}, -5, 275),
    ({**RELAY, **LATE, "dwell": 3}, F(-5, 2), F(7, 2)),
]


def answer_of_cvc5(script):
    solver = cvc5.Solver(terms := cvc5.TermManager())
    solver.setOption("strict-parsing", "true")
    parser = cvc5.InputParser(solver, symbols := cvc5.SymbolManager(terms))
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "query")
    while (command := parser.nextCommand()).getCommandName() != "check-sat":
        command.invoke(solver, symbols)
    return command.invoke(solver, symbols).strip()


def replayed_on_a_line(problem, step):
    def clamp(value, box):
        return min(max(value, box[0][0]), box[0][1]) if box else value

    def z_of(e, x):
        error, given = (problem.clamp.error, problem.clamp.input) if problem.clamp else (None, None)
        return clamp(clamp(problem.dynamics.carried * e, error) + x, given)

    (state,), (y,) = step.state, step.y
    for (x,), count in [(step.x, 1), *step.then_held]:
        if count > 100:
            state += count * (x - y)
            continue
        for _ in range(count):
            state = z_of(state - y, x) if problem.persistent else z_of(state, x) - y
    return (state,)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("problem", "low", "high"), INTERVALS)
def test_the_least_interval_is_proved_and_a_smaller_one_refuted(problem, low, high):
    result = verify.certify_set(problem, [low, high])
    assert (result.verdict, result.contains_initial) == ("proved", True)
    assert answer_of_cvc5(verify.smtlib(problem, [low, high])) == "unsat"
    for smaller in ([low + NUDGE, high], [low, high - NUDGE]):
        result = verify.certify_set(problem, smaller)
        step = result.counterexample
        assert step.next == replayed_on_a_line(result.problem, step)
        assert smaller[0] <= step.state[0] <= smaller[1] and not smaller[0] <= step.next[0] <= smaller[1]
        assert answer_of_cvc5(verify.smtlib(problem, smaller)) == "sat"


@pytest.mark.parametrize("feasible", [{"heaters": [2]}, {"union": [{"points": [-2]}, {"polytope": [0, 1]}]}])
def test_a_leak_for_other_kinds_of_set(feasible):
    problem = {"sets": {"s": feasible}, "carry": 0.5, "metric": [3]}
    assert verify.certify_set(problem, [-2, 2]).verdict == "proved"
    assert verify.certify_set(problem, [-0.9, 0.9]).verdict == "refuted"


def test_headroom_goes_towards_the_mean_of_the_true_vertices():
    problem = {"sets": {"s": [0]}, "requests": [0, 1, 1, 2, 8], "headroom": 1, "carry": 0.5}
    assert verify.certify_set(problem, [8]).verdict == "proved"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "feasible",
    [
        {"polytope": [[-9, 0], [9, 0]]},
        {"union": [{"polytope": [[-9, 0], [9, 0]]}, {"points": [[0, 50]]}]},
        {"family": {"normals": [[1, 0], [-1, 0], [0, 1], [0, -1]], "offsets": [9, 9, 0, 0]}},
    ],
)
def test_a_metric_tilts_the_projection(feasible):
    if "family" in feasible:
        feasible = {"family": {**feasible["family"], "slopes": [0] * 4, "parameter": [0, 1]}}
    plain = {"sets": {"s": feasible}, "clamp": {"input": [[-1, 1], [1, 1]]}}
    tilted = {**plain, "metric": [[2, 1], [1, 3]]}
    assert verify.certify_set(plain, [[0, 1]]).verdict == "proved"
    assert verify.certify_set(tilted, [[0, 1]]).counterexample.next == (F(-1, 2), 1)
    assert verify.certify_set(tilted, [["-1/2", 1]]).verdict == "proved"


def test_a_metric_moves_the_cells_of_points():
    plain = {"sets": {"s": [[0, 0], [2, 2]]}, "clamp": {"input": [[0, 0], ["3/2", "3/2"]]}}
    assert verify.certify_set(plain, [[0, 1.5]]).verdict == "proved"
    assert verify.certify_set({**plain, "metric": [1, 4]}, [[0, 1.5]]).counterexample.y == (2, 2)


HOLDS = {
    "relay holding 0 for 9": [-9.5, 0.5],
    "relay holding 0 for 0": [-9.5, 9.5],
    "relay holding 1 for 9": [-0.5, 9.5],
    "relay holding 1 for 0": [-9.5, 9.5],
}


@pytest.mark.slow
def test_a_region_for_each_hold():
    problem = {**RELAY, "dwell": 10}
    result = verify.certify_set(problem, {"modes": HOLDS})
    assert (result.verdict, result.contains_initial) == ("proved", True)
    assert verify.certify_set(problem, result.to_json()).modes == result.modes
    assert answer_of_cvc5(verify.smtlib(problem, {"modes": HOLDS})) == "unsat"

    too_wide = verify.certify_set(problem, {"modes": {**HOLDS, "relay holding 0 for 9": [-9.5, 0.6]}})
    step = too_wide.counterexample
    assert (step.is_held, step.previous, step.next_mode) == (True, *list(HOLDS)[:2])
    assert step.then_held[0][1] == 8 and step.next == replayed_on_a_line(too_wide.problem, step)

    never_on = verify.certify_set(problem, {"modes": dict(list(HOLDS.items())[:2])})
    assert (never_on.counterexample.next_mode, never_on.contains_initial) == ("relay holding 1 for 9", False)


@pytest.mark.slow
def test_staying_starts_no_hold_and_a_change_of_set_ends_one():
    problem = {"sets": {"a": [0], "b": [0, 4]}, "requests": [1], "dwell": 2, "clamp": {"error": [0, 0]}}
    modes = {f"{name} holding 0 for {steps}": [1] for name in "ab" for steps in (0, 1)}
    result = verify.certify_set(problem, {"modes": modes})
    assert (result.verdict, result.contains_initial) == ("proved", True)
    settled = {name: region for name, region in modes.items() if name.endswith("0")}
    result = verify.certify_set(problem, {"modes": settled})
    assert (result.verdict, result.contains_initial) == ("proved", False)
    step = verify.certify_set(problem, {"modes": {**modes, "b holding 4 for 1": [-3]}}).counterexample
    assert (step.set, step.y, step.next_mode) == ("b", (4,), "b holding 4 for 0")


def test_a_hold_may_not_jump_over_a_gap():
    problem = {"sets": {"s": [0]}, "requests": [1], "dwell": 3, "carry": 0.5}
    pieces = [[0], [1], ["7/4", 2]]
    assert verify.certify_set(problem, {"pieces": pieces}).counterexample.next == (F(3, 2),)
    assert verify.certify_set(problem, {"pieces": [*pieces, ["3/2"]]}).verdict == "proved"


@pytest.mark.parametrize(
    ("modes", "message"),
    [
        ({"relay holding 2 for 0": [0]}, "has no setpoint 2"),
        ({"relay holding 1 for 10": [0]}, "at most 9 more"),
        ({"relay": [0], "relay holding 1 for 0": [0]}, "by its set alone, or each by its set and hold"),
        ({"relay holding 1 for 0": [0], "relay holding 1.0 for 0": [0]}, "given twice"),
    ],
)
def test_bad_holds_are_refused(modes, message):
    with pytest.raises(verify.InputError, match=message):
        verify.certify_set({**RELAY, "dwell": 10}, {"modes": modes})


def test_with_a_kernel_only_a_convex_set_with_zero_is_proved():
    one_tap = {**RELAY, "requests": ["1/3"]}
    images = {**one_tap, "kernel": "floyd-steinberg"}
    thirds = {"pieces": [["-1/3"], [0], ["1/3"]]}
    assert verify.certify_set(one_tap, thirds).verdict == "proved"
    assert "one convex set" in verify.certify_set(images, thirds).reason
    assert verify.certify_set(images, {"pieces": [[-0.5, 0], [0, 0.5]]}).verdict == "proved"
    off_zero = verify.certify_set({"sets": {"s": [0]}, "requests": [1], "kernel": [[0, 0.5]]}, [1, 2])
    assert off_zero.verdict == "unknown" and "must hold zero" in off_zero.reason


def test_the_first_step_counts_in_a_set_that_follows_none():
    problem = {
        "sets": {"first": [0, 10], "then": [0, 1]},
        "transitions": {"first": ["then"], "then": ["then"]},
    }
    result = verify.certify_set(problem, [-0.5, 0.5])
    assert (result.verdict, result.contains_initial) == ("proved", False)
    assert verify.certify_set(problem, [-5, 5]).contains_initial
