"""The answer `unbounded`, its cures, and the runs by which `certify` refutes a bound on such a loop."""

import math
import random
from fractions import Fraction
from itertools import permutations, product

import pytest

import verify
from verify import checker
from verify._search.divergence import diverging_cycle

GREYS = {"sets": {"grey": [15, 30, 80, 210]}, "requests": [0, 255]}
# The colours of an ACeP panel, as dmellok/tesserae gives them.
ACEP = [[25, 30, 33], [241, 241, 241], [83, 164, 40], [49, 49, 143], [210, 14, 19], [243, 207, 17]]
PANEL = {"sets": {"panel": [*ACEP, [184, 94, 28]]}, "requests": list(map(list, product([0, 255], repeat=3)))}
ALTERNATING = {"a": ["b"], "b": ["a"]}
SQUARE = [[0, 0], [4, 0], [4, 4], [0, 4]]


def diverges(problem):
    return diverging_cycle(verify.load(problem)) is not None


def test_a_request_outside_the_hull_is_named_with_its_drift():
    result = verify.bound(GREYS)
    assert (result.status, result.bound, result.tight) == ("unbounded", math.inf, False)
    assert result.to_json()["divergence"] == {
        "requests": [{"set": "grey", "x": ["255"]}],
        "direction": ["1"],
        "drift": ["45"],
        "rate": 45.0,
        "cures": ["requests", "headroom", "carry", "clamp"],
        "least_headroom": "6/17",
    }
    assert "unbounded" in checker.check(result.certificate)


@pytest.mark.parametrize("metric", [[1, 1, 1], [2, 7, 1]])
def test_the_drift_is_that_of_a_plain_simulation(metric):
    divergence = verify.bound(PANEL | {"metric": metric}).divergence
    ((_, request),) = divergence.requests
    error, steps = [0, 0, 0], 5000
    for _ in range(steps):
        z = [e + int(x) for e, x in zip(error, request, strict=True)]
        errors = ([a - b for a, b in zip(z, y, strict=True)] for y in PANEL["sets"]["panel"])
        error = min(errors, key=lambda e: sum(w * c * c for w, c in zip(metric, e, strict=True)))
    assert [e / steps for e in error] == pytest.approx(list(map(float, divergence.drift)), abs=0.2)


@pytest.mark.parametrize("problem", [GREYS, PANEL])
def test_the_least_headroom_is_the_least(problem):
    least = verify.bound(problem).divergence.least_headroom
    assert not diverges(problem | {"headroom": least})
    assert diverges(problem | {"headroom": least - Fraction(1, 10**12)})


@pytest.mark.parametrize(
    ("problem", "cures"),
    [
        (GREYS | {"kernel": "floyd-steinberg"}, ("requests", "headroom", "kernel", "clamp")),
        (GREYS | {"requests": [200, 255]}, ("requests", "carry", "clamp")),
        (GREYS | {"prediction": "persistent", "A": [0, 1]}, ("requests", "headroom")),
        (
            {"sets": {"a": [0, 1], "b": {"heaters": [1]}}, "requests": {"a": [-1, 2]}},
            ("requests", "carry", "clamp"),
        ),
    ],
)
def test_only_keys_that_cure_are_named(problem, cures):
    assert verify.bound(problem).divergence.cures == cures


def test_excesses_count_only_round_a_cycle():
    sets = {"sets": {"a": [0, 10], "b": [0, 10]}}
    assert not diverges(sets | {"requests": {"a": [0, 12]}, "transitions": {"a": ["b"], "b": ["b"]}})
    assert not diverges(sets | {"requests": {"a": [0, 12], "b": [0, 8]}, "transitions": ALTERNATING})
    result = verify.bound(sets | {"requests": {"a": [0, 12], "b": [0, 9]}, "transitions": ALTERNATING})
    assert dict(result.divergence.requests) == {"a": (12,), "b": (9,)}
    assert result.divergence.drift == (Fraction(1, 2),)


def test_the_direction_may_be_normal_to_neither_hull():
    """Two skew segments sum to a flat square, and the requests leave its plane."""
    sets = {"a": [[-9, -9, 0], [9, 9, 0]], "b": [[0, -9, -9], [0, 9, 9]]}
    problem = {"sets": sets, "requests": {"a": [[1, 0, 0]], "b": [[0, 0, 0]]}, "transitions": ALTERNATING}
    assert verify.bound(problem).divergence.direction == (1, -1, 1)
    assert not diverges(problem | {"requests": {"a": [[1, 0, 0]], "b": [[0, 1, 0]]}})


@pytest.mark.parametrize("seed", range(40))
def test_on_a_line_it_agrees_with_trying_every_cycle(seed):
    draw, names = random.Random(seed), "abcd"
    requests = {name: [draw.randint(-2, 4), draw.randint(6, 12)] for name in names}
    transitions = {name: draw.sample(names.replace(name, ""), draw.randint(1, 2)) for name in names}
    cycles = [
        cycle
        for length in (2, 3, 4)
        for cycle in permutations(names, length)
        if all(name in transitions[cycle[index - 1]] for index, name in enumerate(cycle))
    ]
    expected = any(
        sum(requests[name][1] - 10 for name in cycle) > 0 or sum(requests[name][0] for name in cycle) < 0
        for cycle in cycles
    )
    problem = {"sets": {name: [0, 3, 10] for name in names}, "requests": requests, "transitions": transitions}
    assert diverges(problem) == expected
    if expected:
        assert verify.certify(problem, 10**9).verdict == "refuted"


def _in_turn_with(other):
    return {"sets": {"a": SQUARE, "b": other}, "requests": {"a": [[5, 1], [1, 1], [1, 3]]}} | {
        "transitions": ALTERNATING
    }


UNBOUNDED = {
    "greys": GREYS,
    "panel": PANEL,
    "metric": PANEL | {"metric": [[2, 1, 0], [1, 7, 0], [0, 0, 1]]},
    "long dwell": {"sets": {"a": [0, 1]}, "requests": [0, "1.000001"], "dwell": 10**6, "initial": [-5]},
    "dwell on an edge": {"sets": {"a": SQUARE}, "requests": [[5, "4/3"]], "dwell": 7},
    "initial": PANEL | {"initial": [[-900, 5000, 1]]},
    "polytope": {"sets": {"a": {"polytope": SQUARE}}, "requests": [[5, 1], [1, 1]], "initial": [[0, 9]]},
    "union": {
        "sets": {"a": {"union": [{"polytope": SQUARE}, {"polytope": [[5, 0], [30, 0], [5, 4]]}]}},
        "requests": [["9/2", -1], [1, 1], [5, 1]],
    },
    "pv": _in_turn_with({"pv": {"p_max": 3, "tan_phi": "1/2"}}),
    "heaters": {"sets": {"a": [0, 1], "b": {"heaters": [2, 3]}}, "requests": {"a": [-1, 1]}}
    | {"transitions": ALTERNATING},
}


@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
@pytest.mark.parametrize("name", UNBOUNDED)
def test_a_huge_bound_is_refuted_by_a_short_run(name, prediction):
    result = verify.certify(UNBOUNDED[name] | {"prediction": prediction}, 10**9)
    assert result.verdict == "refuted"
    assert sum(c * c for c in result.trajectory.end) > 10**18
    assert sum(len(block.steps) for block in result.trajectory.blocks) < 1000
    checker.check(result.certificate)


def test_a_run_that_never_repeats_leaves_a_huge_bound_to_the_divergence():
    skew = {"a": {"polytope": [[-9, -9, 0], [9, 9, 0]]}, "b": {"polytope": [[0, -9, -9], [0, 9, 9]]}}
    problem = {"sets": skew, "requests": {"a": [[1, 0, 0]], "b": [[0, 0, 0]]}, "transitions": ALTERNATING}
    assert verify.certify(problem, 10).verdict == "refuted"
    result = verify.certify(problem, 10**9)
    assert (result.verdict, result.trajectory) == ("refuted", None) and result.divergence
    assert "unbounded" in checker.check(result.certificate)


def test_a_faulty_family_is_refused_first():
    family = {"normals": [1, -1], "offsets": [0, -1], "slopes": [1, 0], "parameter": [0, 3]}
    with pytest.raises(verify.InputError, match="parameter 0 is empty"):
        verify.bound({"sets": {"a": {"family": family}, "b": [0, 1]}, "requests": {"b": [0, 2]}})


def test_a_run_stops_at_the_first_error_past_the_limits():
    run = verify.certify(GREYS, limits=[(-(10**6), 450)]).trajectory
    assert (run.length, run.end) == (11, (495,))


def test_the_command_exits_with_1_and_its_certificate_checks(cli):
    done = cli("bound", GREYS, "--certificate", "c.json")
    assert done.returncode == 1
    assert done.stdout.startswith("unbounded") and "request 255" in done.stdout and "adds 45" in done.stdout
    assert cli("check", "c.json", "--problem", GREYS).returncode == 0
    assert cli("check", "c.json", "--bound", "1e30").returncode == 1
    assert cli("bound", {"sets": GREYS["sets"]}, GREYS).returncode == 1
