"""The checker's rules for `dwell` on unions, on certificates that are written out here."""

import pytest
from checker_helpers import DELETE, drivers, edited

from verify import checker
from verify.checker._comparing.meaning import changes


def problem(parts, dwell, **keys):
    union = [{"polytope": part} if isinstance(part, list) else {"points": [part]} for part in parts]
    return {"sets": {"a": {"union": union}}, "dwell": dwell, **keys}


def bound(device, limits, regions):
    """`regions` has the interval of each part and count of steps."""
    return {
        "format": 3,
        "problem": device,
        "claim": {"kind": "bound", "limits": [limits], "minimal": False},
        "invariant": [
            {"sets": ["a"], "held": {"part": part, "steps": steps}, "pieces": [interval]}
            for (part, steps), interval in regions.items()
        ],
    }


def refutation(device, limit, *blocks):
    """A block is x, y, its repeat and perhaps its part."""
    return {
        "format": 3,
        "problem": device,
        "claim": {"kind": "refutation", "limits": [[-limit, limit]]},
        "trajectory": [
            {"steps": [{"set": "a", "x": x, "y": y, **({"part": part[0]} if part else {})}], "repeat": repeat}
            for x, y, repeat, *part in blocks
        ],
    }


PUMP = bound(problem([0, [2, 4]], [1, 2]), [-3, 1], {(0, 0): [-3, 1], (1, 1): [-1, 1], (1, 0): [-3, 1]})
# Joined, these two would never leave an error.
TOUCHING = bound(
    problem([[0, 2], [2, 5]], [1, 2]), [-2, 0], {(0, 0): [-2, 0], (1, 1): [0, 0], (1, 0): [-2, 0]}
)
N = 10**9
LONG = bound(
    problem([0, [2, 4]], [1, N]),
    [1 - 2 * N, 1],
    {(0, 0): [1 - 2 * N, 1], (1, 0): [1 - 2 * N, 1]} | {(1, N - k): [1 - 2 * k, 1] for k in range(1, 17)},
)
# After its single steps the error is −4. It then comes to rest inside the interval, at zero.
SETTLING = bound(
    problem([[0, 3]], 40, requests=[1], initial=[-20]),
    [-20, 0],
    {(0, 0): [0, 0]} | {(0, 40 - k): [k - 20] for k in range(1, 17)},
)
# Here it crosses the interval and rises by 1 a step, to 23 at the end of the hold.
CROSSING = bound(
    problem([[0, 3], 100], [40, 1], requests=[4], initial=[-65]),
    [-65, 50],
    {(0, 0): [-50, "95/2"], (1, 0): [-50, 0]} | {(0, 40 - k): [4 * k - 65] for k in range(1, 17)},
)
RUN = refutation(problem([0, [2, 4]], [1, 4]), 6, (1, 2, 1), (0, 2, 3))
OVERLAP = refutation(problem([[0, 4], [2, 9]], [1, 4]), 5, (3, 3, 1, 1), (0, 2, 3))
SQUARE = [[2, 0], [4, 0], [4, 2], [2, 2]]
PLANAR = refutation({"sets": {"a": {"union": [{"points": [[0, 0]]}, {"polytope": SQUARE}]}}, "dwell": 2}, 1)
PLANAR["claim"] = {"kind": "refutation", "bound_squared": "1/2"}
PLANAR["trajectory"] = refutation({}, 0, ([3, 1], [3, 1], 1), ([1, "1/2"], [2, "1/2"], 1))["trajectory"]
BOTH_PARTS = {
    "format": 3,
    "problem": OVERLAP["problem"],
    "claim": {"kind": "bound", "lower_bound_squared": 0, "minimal": False},
    "derivation": [
        {"rule": "start", "set": "a", "vertices": [0]},
        {
            "rule": "step",
            "from": [0],
            "runs": [{"state": 0, "steps": [{"set": "a", "x": y, "y": y, "part": 1}]} for y in (2, 3)],
        },
    ],
    "peak": {"from": [1], "run": {"state": 0, "steps": [{"set": "a", "x": 0, "y": 2}]}},
}

TRUE = [PUMP, TOUCHING, LONG, SETTLING, RUN, OVERLAP, PLANAR, BOTH_PARTS]
FALSE = {
    "invariance": [
        ("invariant[2]", edited(PUMP, {"invariant.2.pieces.0.0": -2})),
        ("invariant", edited(PUMP, {"problem.dwell.1": 3})),
        ("invariant[2]", edited(TOUCHING, {"invariant.2.pieces.0.0": 0})),
        ("invariant", edited(TOUCHING, {"invariant.1": DELETE})),
        ("invariant[1]", edited(LONG, {"invariant.1.pieces.0.0": 2 - 2 * N})),
        ("invariant", edited(LONG, {"invariant.17": DELETE})),
        ("invariant", edited(SETTLING, {"invariant.0": DELETE})),
    ],
    "shape": [
        ("invariant[1].held.part", edited(PUMP, {"invariant.1.held.part": 2})),
        ("invariant[1].held", edited(PUMP, {"invariant.1.held.steps": 2})),
        ("invariant[1].held", edited(PUMP, {"invariant.1.held": {"setpoint": 2, "steps": 1}})),
        ("invariant[1].held", edited(PUMP, {"invariant.1.held.setpoint": 2})),
        ("trajectory[0].steps[0].part", edited(OVERLAP, {"trajectory.0.steps.0.part": 2})),
    ],
    "move": [
        # In a hold, only the nearest point of the part will do: at both ends of a block.
        ("trajectory[1].steps[0]", edited(RUN, {"trajectory.1.steps.0.y": 3})),
        ("trajectory[1].steps[0]", refutation(problem([0, [2, 4]], [1, 9]), 3, (2, 2, 1), (0, 0, 3))),
        (
            "trajectory[2].steps[0]",
            refutation(problem([0, [2, 4], 9], 20), 3, (2, 2, 1), (9, 4, 1), (0, 2, 6)),
        ),
        (
            "trajectory[2].steps[0]",
            refutation(problem([0, [2, 4], 9], 20), 3, (2, 2, 1), (9, 4, 1), (0, 4, 6)),
        ),
        ("trajectory[1].steps[0]", edited(PLANAR, {"trajectory.1.steps.0.y": [2, 1]})),
        # The part that a step takes decides what is held.
        ("trajectory[1].steps[0]", edited(OVERLAP, {"trajectory.0.steps.0.part": 0})),
        ("trajectory[1].steps[0]", edited(OVERLAP, {"trajectory.0.steps.0.part": DELETE})),
        ("trajectory[1].steps[0]", edited(OVERLAP, {"trajectory.1.steps.0.part": 0})),
        (
            "trajectory[0].steps[0]",
            edited(OVERLAP, {"trajectory.0.steps.0.x": 1, "trajectory.0.steps.0.y": 1}),
        ),
        ("derivation[1].runs[0].steps[0]", edited(BOTH_PARTS, {"derivation.1.runs.1.steps.0.part": 0})),
        # An end of one part that lies inside another leaves no error.
        ("trajectory[0].steps[0]", refutation(OVERLAP["problem"], 0, (5, 4, 1, 0))),
    ],
    "block": [("trajectory[1]", edited(RUN, {"trajectory.1.repeat": 5}))],
}
_, test_rejects = drivers([], FALSE)


@pytest.mark.parametrize("certificate", TRUE, ids=range(len(TRUE)))
def test_accepts(certificate):
    assert checker.check(certificate)


def test_a_long_hold_reaches_as_far_as_an_error_that_crosses_the_interval():
    after_the_hold = edited(CROSSING, {"invariant.0.pieces.0.1": 22})
    after_the_hold["invariant"].reverse()  # so that the hold is checked first
    with pytest.raises(checker.Invalid, match=r"leaves it at \(23\)"):
        checker.check(after_the_hold)


@pytest.mark.parametrize(
    "changed",
    [
        {"format": 2},
        {"problem.dwell": [1, 2, 3]},
        {"problem.sets.a.union.0": {"polytope": [4, 3, 2]}},
        {"problem.sets.a": {"heaters": [1, 2]}},
    ],
)
def test_a_dwell_that_cannot_be_read(changed):
    with pytest.raises(checker.Malformed, match=r"problem\.dwell"):
        checker.check(edited(PUMP, changed))


def test_format_2_has_no_parts():
    points = refutation({"sets": {"a": [0, 2]}, "dwell": 2}, 2, (1, 2, 1, 1), (0, 2, 1))
    assert checker.check(points)
    with pytest.raises(checker.Invalid, match="part"):
        checker.check(points | {"format": 2})


@pytest.mark.parametrize(
    ("other", "keys"),
    [
        (problem([[5, 3, 2], [0, 2]], [2, 1]), []),
        (problem([[0, 2], [2, 5]], [2, 1]), ["dwell"]),
        (problem([[0, 3], [2, 5]], [1, 2]), ["dwell"]),
        (problem([[0, 2], [2, 5], 3], [1, 2, 1]), ["dwell"]),
        (problem([[0, 5]], 2), ["dwell"]),
    ],
)
def test_problems_are_the_same_only_with_the_same_parts(other, keys):
    assert changes(TOUCHING, other) == keys
