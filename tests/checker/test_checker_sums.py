"""Certificates about sums, written by hand: what must pass, and what each rule must reject."""

import pytest
from checker_helpers import edited, failure

from verify import checker
from verify.checker._comparing.meaning import changes


def summed(*devices, **keys):
    return {"sets": {"s": {"sum": list(devices)}}, **keys}


FIXED = summed([0, 1], [0, 4], [0, 12])
"""Its setpoints are 0, 1, 4, 5, 12, 13, 16 and 17."""
VARYING = summed([0, 1], {"either": [[0], [0, 4], {"polytope": [8, 9]}]})
"""Its members are {0, 1}, {0, 1, 4, 5} and [8, 10]."""
PLANAR = summed({"polytope": [[0, 0], [0, 1]]}, {"either": [[[0, 0]], [[0, 0], [4, 0]]]})


def bound(problem, half, bands=None, region=None):
    claim = {"kind": "bound", "limits": [[f"-{half}", half]], "minimal": False}
    invariant = [{"sets": ["s"], "pieces": [region or [f"-{half}", half]]}]
    evidence = {"invariant": invariant} | ({"bands": {"s": bands}} if bands else {})
    return {"format": 3, "problem": problem, "claim": claim, **evidence}


def refutation(problem, *steps, squared=0):
    trajectory = [{"steps": [{"set": "s", **step} for step in steps], "repeat": 1}]
    claim = {"kind": "refutation", "bound_squared": squared}
    return {"format": 3, "problem": problem, "claim": claim, "trajectory": trajectory}


LOW, PERSISTENT = FIXED | {"requests": [0, 5]}, VARYING | {"prediction": "persistent"}
SIDE_BY_SIDE = bound(VARYING, "3/2") | {
    "claim": {"kind": "bound", "lower_bound_squared": 0, "minimal": False},
    "derivation": [
        {"rule": "start", "set": "s", "vertices": [0]},
        {
            "rule": "step",
            "from": [0],
            "runs": [{"state": 0, "steps": [{"set": "s", "x": x, "y": 1, "either": [1]}]} for x in (1, 2)],
        },
    ],
    "peak": {"from": [1], "run": {"state": 1, "steps": [{"set": "s", "x": 0, "y": 1}]}},
}
del SIDE_BY_SIDE["invariant"]


@pytest.mark.parametrize(
    "certificate",
    [
        bound(FIXED, "7/2"),
        bound(FIXED, "7/2", [[0, 17, 7]]),
        bound(LOW, "3/2", [[0, 5, 3], [12, 17, 3]]),
        bound(VARYING, "3/2"),
        bound(VARYING, "3/2", [[0, 10, 3]]),
        bound(PERSISTENT, "19/2", [[0, 5, 3], [0, 10, 1]], ["-3/2", "21/2"]),
        bound(FIXED | {"choice": "floor"}, "7", region=[0, 7]),
        refutation(FIXED, {"x": "17/2", "y": 12}),
        refutation(VARYING, {"x": "5/2", "y": 1, "either": [1]}, {"x": 10, "y": 10, "either": [2]}),
        refutation(VARYING, {"x": "5/2", "y": 4}, {"x": 10, "y": "17/2"}, {"x": "1/2", "y": 0}),
        refutation(PLANAR, {"x": [1, 0], "y": [0, 0], "either": [1]}),
        SIDE_BY_SIDE,
    ],
)
def test_true_claims_pass(certificate):
    assert "for this problem" in checker.check(certificate)


@pytest.mark.parametrize(
    ("rule", "certificate"),
    [
        ("invariance", bound(FIXED, "17/5")),
        ("invariance", bound(VARYING, "7/5")),
        ("invariance", bound(FIXED, "17/5", [[0, 17, 7]])),
        ("invariance", bound(FIXED, "3/2", [[0, 5, 3], [12, 17, 3]])),  # the gap between the bands
        ("invariance", bound(FIXED | {"requests": [0, 18]}, "7/2", [[0, 17, 7]])),  # the ends
        ("invariance", bound(FIXED | {"requests": [-1, 17]}, "7/2", [[0, 17, 7]])),
        ("invariance", bound(PERSISTENT, "21/2", [[0, 10, 3]], ["-3/2", "21/2"])),
        ("bound", bound(PERSISTENT, "47/5", [[0, 5, 3], [0, 10, 1]], ["-3/2", "21/2"])),
        ("bands", bound(FIXED, "7/2", [[0, 17, "69/10"]])),
        ("bands", bound(FIXED, "7/2", [[0, 5, 3]])),
        ("bands", bound(FIXED, "7/2", [[0, 6, 3], [12, 17, 3]])),
        ("bands", bound(FIXED, "7/2", [[0, 5, 3], [11, 17, 3]])),
        ("bands", bound(FIXED, "7/2", [[0, 5, 3], [13, 17, 3]])),
        ("bands", bound(FIXED, "7/2", [[12, 17, 3], [0, 5, 3]])),
        ("bands", bound(FIXED, "7/2", [[0, 17, 7], [20, 21, 7]])),
        ("bands", bound(VARYING, "3/2", [[0, 10, "29/10"]])),
        ("bands", bound(VARYING, "3/2", [[0, 9, 3]])),
        ("bands", bound(VARYING, "3/2", [[1, 10, 3]])),
        ("bands", bound(VARYING, "3/2", [[0, 4, 3], [0, 10, 1]])),
        ("bands", bound({"sets": {"s": [0, 1]}}, "1/2", [[0, 1, 1]])),
        ("bands", refutation(PLANAR, {"x": [1, 0], "y": [0, 0]}) | {"bands": {"s": [[0, 1, 1]]}}),
        ("shape", bound(FIXED, "7/2", [[0, 17, -1]])),
        ("cuts", bound(FIXED, "7/2") | {"cuts": {"s": [[0, 0, 1]]}}),
        ("move", refutation(FIXED, {"x": "43/5", "y": 5})),
        ("move", refutation(FIXED, {"x": "42/5", "y": 12})),
        ("move", refutation(FIXED, {"x": 3, "y": 2})),
        ("move", refutation(FIXED, {"x": 18, "y": 17})),
        ("move", refutation(VARYING, {"x": "5/2", "y": 1, "either": [0]})),
        ("move", refutation(VARYING, {"x": 3, "y": 1})),  # one member has the request, another the setpoint
        ("move", refutation(VARYING, {"x": 9, "y": "17/2", "either": [2]})),
        ("move", refutation(PLANAR, {"x": [1, 0], "y": [0, 0], "either": [0]})),
        ("move", refutation(PLANAR, {"x": [3, 0], "y": [0, 0]})),
        ("move", edited(SIDE_BY_SIDE, {"derivation.1.runs.1.steps.0.either": [0]})),
        ("shape", refutation(VARYING, {"x": 2, "y": 1, "either": [3]})),
        ("shape", refutation(VARYING, {"x": 2, "y": 1, "either": [0, 1]})),
        ("shape", refutation(FIXED, {"x": 2, "y": 1, "either": [0]})),
        ("shape", refutation({"sets": {"s": [0, 4]}}, {"x": 1, "y": 0, "either": [0]})),
        ("shape", bound({"sets": {"s": [0, 1]}}, "1/2", [[0, 1, 1]]) | {"format": 2}),
    ],
)
def test_false_claims_fail_by_their_rule(rule, certificate):
    assert failure(certificate)[0] == rule


@pytest.mark.parametrize(
    ("certificate", "words"),
    [
        (bound(FIXED, "7/2") | {"format": 1}, "a sum needs format 3"),
        (bound(FIXED, "7/2") | {"format": 2}, "a sum needs format 3"),
        (bound(FIXED | {"dwell": 2, "rounding": "floor"}, "7/2"), "a sum takes no dwell"),
        (bound(VARYING | {"headroom": "1/2"}, "7/2"), "take no requests or headroom"),
        (bound(VARYING | {"choice": "floor"}, "7/2"), "a sum with either is no list of points"),
        (bound(summed({"polytope": [0, 1]}, rounding="floor"), "1"), "must be point sets"),
        (bound(summed([0], [[0, 0]]), "1"), "devices of one dimension"),
        (bound(summed({"heaters": [1]}), "1"), "unexpected key 'heaters'"),
        (bound(summed(*([0, 2**k] for k in range(20))), "1/2"), "over 8192 pieces"),
        pytest.param(
            bound(summed(*[[0, *(c * 8**k for c in (2, 3, 5))] for k in range(20)]), "1", [[0, 1, 0]]),
            "too many different sums",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_what_cannot_be_read(certificate, words):
    with pytest.raises(checker.Malformed, match=words):
        checker.check(certificate)


LONG = [[0, 3**k] for k in range(14)]


@pytest.mark.parametrize(
    ("problem", "other", "is_same"),
    [
        (FIXED, summed([12, 0], [0, 1, 4, 5]), True),
        (FIXED, {"point_sets": [[0, 1, 4, 5, 12, 13, 16, 17]]}, True),
        (FIXED, summed([0, 1], [0, 4], [0, 11]), False),
        (VARYING, summed({"either": [{"polytope": [8, 10]}, [0, 1], [0, 1, 4, 5]]}), True),
        (VARYING, summed([0, 1], {"either": [[0, 4], {"polytope": [8, 9]}]}), False),
        (summed({"either": [[0], [0, 4]]}), summed([0, 4]), False),
        (summed(*LONG), summed(*reversed(LONG)), True),
        (summed(*LONG), summed(*LONG, LONG[0]), False),
    ],
)
def test_problems_are_compared_by_meaning(problem, other, is_same):
    assert changes({"problem": problem}, other) == ([] if is_same else ["sets"])
