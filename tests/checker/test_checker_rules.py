"""Each rule of docs/certificates.md: small certificates that pass it, and more that must fail it."""

import pytest
from checker_builders import cover, lower, minimal, refutation, run, slide, start, step, steps, upper
from checker_helpers import DELETE, STORED, drivers, edited, stored

from verify import checker

TWO = {"point_sets": [[0, 2]]}
LATE = TWO | {"prediction": "persistent"}
CHAIN = {"sets": {"a": [0, 4], "b": [0, 2]}, "transitions": {"a": [], "b": ["a"]}}
SQUARE = [[-1, -1], [1, -1], [1, 1], [-1, 1]]
UPPER = upper(TWO, 1, ([0], [[-1, 1]]))
UPPER_LATE = upper(LATE, 1, ([0], [[-1, 3]]))
UPPER_CHAIN = upper(CHAIN, 4, (["a"], [[-2, 2]]), (["b"], [[-1, 1]]))
BOTH_ENDS = [start(0, 0), step([0], run(0, (0, 1, 0))), step([0], run(0, (0, 1, 2)))]
STEP = lower(TWO, 1, BOTH_ENDS, [1], run(1, (0, 0, 0)))
WIDE = lower(TWO, 1, [start(0, 0), step([0], run(0, (0, 0, 0)), run(0, (0, 1, 0)))], [1], run(1, (0, 0, 0)))
SLIDE = lower(TWO, 1, [start(0, 0), slide(0)], [1], run(1, (0, 0, 0)))
HALVES = [start(0, 0), *(step([0], run(0, (0, y, y)), run(0, (0, 1, y))) for y in (0, 2))]
COVER = lower(TWO, 1, [*HALVES, cover([1, 2], -1, 1)], [3], run(1, (0, 0, 0)))
MIXED = [*BOTH_ENDS, step([1, 2], run(0, (0, 0, 0)), run(1, (0, 0, 0)))]
MINIMAL = minimal(UPPER, BOTH_ENDS, [1, 2])
NONCONVEX = edited(minimal(UPPER, HALVES, [1, 2]), {"problem.convex": False})
STARTS = [start("a", 0), start("b", 0)]
LOWER_CHAIN = lower(CHAIN, 4, STARTS, [0], run(0, ("a", 2, 0)))
ENDS_OF_CHAIN = [
    *STARTS,
    *(step([0], run(0, ("a", 2, y))) for y in (0, 4)),
    *(step([1], run(0, ("b", 1, y))) for y in (0, 2)),
]
MINIMAL_CHAIN = minimal(UPPER_CHAIN, ENDS_OF_CHAIN, [2, 3], [4, 5])
RUN = refutation(TWO, "9/10", (4, (0, "1/4", 0)))
RING = {"sets": {"a": [0, 2], "b": [0, 2], "c": [0, 2]}, "transitions": {"a": ["b"], "b": ["c"], "c": ["a"]}}
APART = {"prediction": "persistent", "point_sets": [[0], [3]]}
STATES = {"iteration": "F", "point_sets": [[0, 2]], "A": [5]}
PAIR = {"point_sets": [[[0, 0], [2, 0]], [[0, 0], [0, 2]]]}
FRAME = [[[-1, -1], [1, -1], [1, 0], [-1, 0]], [[-1, 0], [0, 0], [0, 1], [-1, 1]], [[0, 0], [1, 0], [0, 1]]]
CORNER = [[1, 0], [1, 1], [0, 1]]
SLIVERED = [[1, 0], [1, 1], ["1/1000", 1]]
HEATERS = {"sets": {"a": {"heaters": [2, 3]}}}
ONWARD = {"sets": {"a": [0, 2], "b": [0], "c": [0]}, "transitions": {"a": ["b"], "b": ["c"], "c": []}}
INNER_ONLY = [["-1.2", -1], ["1.2", -1], ["1.2", 1], ["-1.2", 1]]
UP_TO = {"normals": [1, -1], "offsets": [0, 0], "slopes": [1, 0], "parameter": [0, 2]}
SHRINKING = {"prediction": "persistent", "sets": {"a": {"family": UP_TO}}, "initial": [-2]}
STILL = [start("a", 0), step([0], run(0, ("a", 1, 0))), step([0], run(0, ("a", 1, 2)))]
IDLE = ONWARD | {"sets": {"a": [0], "b": [0], "c": [0]}}

TRUE = [
    (refutation(SHRINKING, 0, (3, ("a", 1, 0)), start=-2), "a run of 3 steps breaks |e|^2 <= 0"),
    (refutation(LATE | {"initial": {"pieces": [[0], [3]]}}, 8, start=3), "0 steps breaks |e|^2 <= 8"),
    (refutation(RING, 0, (2, ("a", 0, 0), ("b", 0, 0), ("c", "1/2", 0))), "6 steps breaks |e|^2 <= 0"),
    (lower(ONWARD, 1, STILL, [1], run(1, ("c", 0, 0))), ">= 1"),
    (lower(ONWARD, 0, [start("a", 0), cover([0], 0)], [1], run(0, ("b", 0, 0))), ">= 0"),
    (minimal(upper(IDLE, 0, ([*"abc"], [[0]])), STILL[:1], [0]), "set"),
    (lower(APART, 9, [start(1, 3)], [0], run(3, (1, 3, 3), (0, 0, 0))), ">= 9"),
    (lower(LATE, 1, [start(0, 0)], [0], run(0, (0, 1, 0), (0, 0, 0))), ">= 1"),
    (refutation(HEATERS, 0, (1, ("a", "-3/2", 0)), (1, ("a", -5, -5))), "breaks |e|^2 <= 0"),
    (refutation(HEATERS | {"initial": [3]}, 0, (1, ("a", -4, 0)), start=3), "breaks |e|^2 <= 0"),
    (refutation(HEATERS | {"initial": [-3]}, 0, (1, ("a", -1, -5)), start=-3), "breaks |e|^2 <= 0"),
    (refutation(HEATERS | {"initial": [9]}, 0, (1, ("a", -5, -5)), start=9), "breaks |e|^2 <= 0"),
    (UPPER, "(1 set, dimension 1, perfect prediction), every run keeps to |e|^2 <= 1"),
    (UPPER_LATE, "(1 set, dimension 1, persistent prediction), every run keeps to |e|^2 <= 1"),
    (UPPER_CHAIN, "(2 sets, dimension 1, perfect prediction), every run keeps to |e|^2 <= 4"),
    (edited(UPPER, {"claim.limits": [[-1, "3/2"]]}), "keeps to |e|^2 <= 1, -1 <= e1 <= 3/2"),
    (edited(UPPER, {"invariant.0.pieces": [[-1, 0], [0, 1]]}), "keeps to |e|^2 <= 1"),
    (upper(PAIR, 2, ([0, 1], [*FRAME, CORNER])), "keeps to |e|^2 <= 2"),
    (upper(STATES, 9, ([0], [[-1, 5]])), "keeps to |e|^2 <= 9"),
    (STEP, "prediction), every closed invariant set allows |e|^2 >= 1"),
    (WIDE, "allows |e|^2 >= 1"),
    (SLIDE, "allows |e|^2 >= 1"),
    (COVER, "allows |e|^2 >= 1"),
    (LOWER_CHAIN, "allows |e|^2 >= 4"),
    (lower(RING, 1, [start("a", 0), slide("a")], [1], run(1, ("c", 0, 0), ("b", 0, 0))), ">= 1"),
    (lower(APART, 9, [start(1, 3)], [0], run(3, (0, 0, 0))), ">= 9"),
    (MINIMAL, "<= 1; the set given is the minimal convex invariant set"),
    (minimal(UPPER, MIXED, [2, 3]), "the minimal convex invariant set"),
    (MINIMAL_CHAIN, "the minimal convex invariant set"),
    (NONCONVEX, "the set given is the minimal invariant set"),
    (RUN, "a run of 4 steps breaks |e|^2 <= 9/10"),
    (
        edited(RUN, {"trajectory.0.repeat": "4", "trajectory.0.steps.0.set": "0"}),
        "4 steps breaks |e|^2 <= 9/10",
    ),
    (refutation(TWO, 0, (10**30, (0, "1e-30", 0))), f"a run of {10**30} steps breaks |e|^2 <= 0"),
    (refutation(TWO, 0, (3, (0, 1, 0), (0, 1, 2)), (1, (0, 1, 2))), "a run of 7 steps breaks |e|^2 <= 0"),
    (refutation(TWO | {"initial": [3]}, 8, start=3), "a run of 0 steps breaks |e|^2 <= 8"),
    (refutation(APART, 8, (1, (1, 3, 3), (0, 3, 0))), "a run of 2 steps breaks |e|^2 <= 8"),
    (refutation(STATES, 8, (1, (0, 4, 2)), start=1), "a run of 1 step breaks |e|^2 <= 8"),
    (refutation(CHAIN, 3, (1, ("b", 0, 0), ("a", 2, 0))), "2 steps breaks |e|^2 <= 3"),
    (edited(RUN, {"claim": {"kind": "refutation", "limits": [[-5, "1/2"]]}}), "breaks -5 <= e1 <= 1/2"),
]

FIRST, PUSH = "derivation.1.runs.0", "derivation.1.slides.0.push"
WAY = "derivation.1.slides.0"
FALSE = {
    "modes": [
        ("invariant", edited(UPPER_CHAIN, {"invariant.0": DELETE})),
        ("invariant", edited(UPPER_CHAIN, {"invariant.0.sets": ["b"]})),
        ("invariant", edited(UPPER_CHAIN, {"invariant.0.sets": ["a", "b"]})),
        ("invariant", edited(UPPER, {"problem.point_sets": [[0, 2], [0, 9]]})),
    ],
    "start": [
        ("invariant[0]", edited(UPPER, {"problem.initial": [0, 2]})),
        ("invariant[0]", edited(UPPER, {"problem.initial": {"pieces": [[0], [2]]}})),
        ("invariant[0]", upper({"point_sets": [[0]], "initial": [0, 2]}, 4, ([0], [[0], [2]]))),
        ("invariant[0]", edited(UPPER_LATE, {"invariant.0.pieces": [[-1, 1]]})),
        ("invariant[0]", edited(UPPER_LATE, {"problem.initial": [2]})),
        ("invariant[1]", edited(UPPER_CHAIN, {"problem.initial": [2]})),
        ("derivation[0]", edited(STEP, {"derivation.0.vertices": [0, 1]})),
        ("derivation[0]", lower(TWO | {"initial": {"pieces": [[0], [2]]}}, 0, [start(0, 0, 2)], [0], None)),
        ("derivation[0]", lower(APART, 0, [start(0, 3)], [0], None)),
        ("derivation[0]", lower(STATES, 0, [start(0, 7)], [0], None)),
        ("start", edited(RUN, {"start": "1/100"})),
        ("start", refutation(TWO | {"initial": [3]}, 0, (1, (0, 1, 0)))),
        ("start", refutation(APART, 8, (1, (0, 3, 0)))),
        ("start", refutation(STATES, 8, (1, (0, 2, 2)), start=5)),
        ("start", refutation(STATES, 8, start=5)),
    ],
    "invariance": [
        (
            "invariant[0]",
            edited(stored("union-resolution"), {"resolution": 1}),
        ),  # the inner moves stay inside
        ("invariant[1]", upper(ONWARD, 1, (["a", "c"], [[-1, 1]]), (["b"], [[0]]))),
        ("invariant[0]", edited(stored("union-planar"), {"invariant.0.pieces": [INNER_ONLY]})),
        ("invariant[0]", edited(UPPER, {"invariant.0.pieces": [[-1, "0.999"]]})),
        ("invariant[0]", edited(UPPER, {"invariant.0.pieces": [["-0.999", 1]]})),
        ("invariant[0]", edited(UPPER, {"invariant.0.pieces": [[-1, 0], ["1e-900", 1]]})),
        ("invariant[0]", edited(UPPER, {"invariant.0.pieces": [[-1, 1], [5]], "claim.bound_squared": 25})),
        ("invariant[0]", edited(UPPER, {"problem.point_sets": [[0, 2, 5]]})),
        ("invariant[0]", edited(UPPER_LATE, {"invariant.0.pieces": [[-1, "2.9"]]})),
        ("invariant[0]", edited(UPPER_LATE, {"invariant.0.pieces": [["-0.9", 3]]})),
        ("invariant[0]", upper(PAIR, 2, ([0, 1], FRAME))),
        ("invariant[0]", upper(PAIR, 2, ([0, 1], [*FRAME, SLIVERED, [[0, 1], [1, 1]]]))),
        ("invariant[0]", upper(PAIR, 2, ([0, 1], [SQUARE[:3]]))),
        ("invariant[1]", edited(UPPER_CHAIN, {"problem.transitions.a": ["b"]})),
        ("invariant[1]", edited(UPPER_CHAIN, {"problem.transitions": DELETE})),
        ("invariant[1]", edited(UPPER_CHAIN, {"invariant.1.pieces": [[0]]})),  # only the start leads there
        ("invariant[0]", edited(stored("heaters"), {"problem.sets.a.heaters.0": "7.1"})),
        ("invariant[0]", edited(stored("union"), {"problem.sets.a.union.1.polytope.0": "3.1"})),
        ("invariant[0]", edited(stored("union-planar"), {"invariant.0.pieces": [SQUARE]})),
        ("invariant[0]", edited(stored("polytope"), {"problem.sets.b": {"points": [1, 5]}})),
    ],
    "bound": [
        ("claim", edited(UPPER, {"claim.bound_squared": "0.999999999999999999999"})),
        ("claim", edited(UPPER, {"claim.limits": [["-0.9", 1]]})),
        ("claim", edited(UPPER, {"claim.limits": [[-1, "0.9"]]})),
        ("claim", edited(UPPER, {"claim.limits": [[-1, 1]], "claim.bound_squared": 0})),
        ("claim", edited(UPPER_LATE, {"claim.bound_squared": "0.9"})),
        ("claim", edited(UPPER_CHAIN, {"claim.bound_squared": 1})),
        ("claim", edited(stored("limits"), {"claim.limits.1.1": "1.9"})),
        ("claim", edited(stored("pv"), {"claim.bound_squared": "4.9"})),
        ("claim", edited(stored("family"), {"claim.bound_squared": "3.9"})),
        ("claim", upper(STATES, 8, ([0], [[-1, 5]]))),
    ],
    "source": [
        ("derivation[1].runs[0].steps", edited(STEP, {f"{FIRST}.state": "-1/2"})),
        ("derivation[1].runs[1].steps", edited(WIDE, {"derivation.1.runs.1.state": "-1/2"})),
        ("derivation[1].anchor.steps", edited(SLIDE, {"derivation.1.anchor.state": "1/4"})),
        ("derivation[1].slides[0].origin.steps", edited(SLIDE, {f"{WAY}.origin.state": "1/4"})),
        ("peak.run.steps", edited(STEP, {"peak.from": [0]})),
        ("peak.run.steps", edited(SLIDE, {"peak.run.state": "1/2"})),
    ],
    "word": [
        ("derivation[1].runs[1].steps", edited(WIDE, {"derivation.1.runs.1": run(0, (0, 0, 0), (0, 1, 0))})),
        ("derivation[1].slides[0].push", edited(SLIDE, {PUSH: steps((0, 0, 0), (0, 1, 0))})),
        (
            "derivation[1].slides[0].push",
            edited(SLIDE, {"problem.point_sets": [[0, 2]] * 2, f"{PUSH}.0.set": 1}),
        ),
    ],
    "move": [
        ("trajectory[0].steps[0]", refutation(HEATERS, 0, (1, ("a", "-1/2", -1)))),
        ("trajectory[0].steps[0]", refutation(SHRINKING, 0, (4, ("a", 1, 0)), start=-2)),
        ("trajectory[0].steps[1]", refutation(TWO | {"initial": [3]}, 0, (3, (0, 1, 2), (0, 0, 0)), start=3)),
        ("peak.run.steps[0]", lower(HEATERS, 0, [start("a", 0)], [0], run(0, ("a", -1, -1)))),
        ("derivation[1].anchor.steps[0]", edited(SLIDE, {f"{WAY}.origin": run(0, (0, 2, 2))})),
        ("derivation[1].runs[0].steps[0]", edited(STEP, {f"{FIRST}.steps.0.x": "1.01"})),
        ("derivation[1].runs[0].steps[0]", edited(STEP, {f"{FIRST}.steps.0.x": -1})),
        ("derivation[1].runs[0].steps[0]", edited(STEP, {f"{FIRST}.steps.0.y": 1})),
        ("derivation[1].runs[0].steps[0]", edited(WIDE, {"derivation.1.runs.1.steps.0.y": 2})),
        ("derivation[1].anchor.steps[0]", edited(SLIDE, {f"{WAY}.target.state": 2})),
        ("derivation[1].anchor.steps[0]", edited(SLIDE, {f"{PUSH}.0.x": 2})),
        ("derivation[1].anchor.steps[0]", edited(SLIDE, {f"{WAY}.target.state": -1, f"{PUSH}.0.x": -1})),
        ("peak.run.steps[0]", edited(STEP, {"peak.run.steps.0.x": 1})),
        ("peak.run.steps[1]", edited(STEP, {"peak.run": run(1, (0, 0, 0), (0, 1, 0))})),
        ("peak.run.steps[0]", lower(APART, 9, [start(1, 3)], [0], run(3, (0, 3, 0)))),
        ("trajectory[0].steps[0]", edited(RUN, {"trajectory.0.repeat": 5})),
        ("trajectory[0].steps[0]", refutation(TWO, 0, (1, (0, -1, 0)))),
        ("trajectory[0].steps[0]", refutation(TWO, 0, (1, (0, "1/2", "1/4")))),
        ("trajectory[0].steps[0]", refutation(TWO, 0, (3, (0, 1, 0), (0, "1.1", 2)))),
        ("trajectory[0].steps[0]", refutation(TWO | {"initial": [3]}, 0, (3, (0, 1, 0), (0, 0, 2)), start=3)),
        (
            "trajectory[0].steps[0]",
            refutation(TWO | {"initial": [-3]}, 0, (3, (0, 2, 2), (0, 2, 0)), start=-3),
        ),
        ("trajectory[1].steps[0]", refutation(TWO, 0, (4, (0, "1/4", 0)), (1, (0, "1/4", 0)))),
        ("trajectory[0].steps[0]", refutation(APART, 0, (1, (0, 0, 0), (1, 3, 3)))),
        ("trajectory[0].steps[0]", refutation(APART, 0, (1, (0, 0, 0)), (1, (1, 3, 3)))),
        ("trajectory[0].steps[1]", refutation(APART, 0, (2, (1, 3, 3), (0, 3, 0)))),
        ("trajectory[0].steps[0]", refutation({"sets": {"a": {"heaters": [2, 3]}}}, 0, (1, ("a", -4, -1)))),
    ],
    "transition": [
        ("peak.run.steps[0]", edited(LOWER_CHAIN, {"peak.run": run(0, ("b", 1, 0))})),
        ("peak.run.steps[1]", edited(LOWER_CHAIN, {"peak.run": run(0, ("a", 0, 0), ("a", 2, 0))})),
        ("peak.run.steps[0]", lower(CHAIN, 0, ENDS_OF_CHAIN, [2], run(2, ("a", 0, 0)))),
        (
            "derivation[2].runs[0].steps[0]",
            lower(CHAIN, 0, [*STARTS, step([0, 1], run(0, ("a", 0, 0)))], [0], 0),
        ),
        ("derivation[1]", lower(CHAIN, 0, [start("a", 0), slide("a")], [0], None)),
        ("trajectory[0].steps[0]", refutation(CHAIN, 0, (2, ("a", 1, 0)))),
        ("trajectory[0].steps[0]", refutation(CHAIN, 0, (1, ("a", 1, 0), ("b", 0, 0)))),
        ("trajectory[0].steps[0]", refutation(RING, 0, (1, ("a", 1, 0)), (1, ("c", 0, 0)))),
        ("trajectory[0].steps[1]", refutation(CHAIN, 0, (2, ("b", 0, 0), ("a", 1, 0)))),
    ],
    "push": [
        ("derivation[1].slides[0]", edited(SLIDE, {f"{PUSH}.0.x": 0})),
        ("derivation[1].slides[0]", edited(SLIDE, {f"{WAY}.target.state": -1})),
    ],
    "cycle": [
        ("derivation[1].anchor.steps", edited(SLIDE, {"derivation.1.anchor.steps.0.x": "1/2"})),
        ("derivation[1].slides[0].origin.steps", edited(SLIDE, {f"{WAY}.origin.steps.0.x": "1/2"})),
        ("derivation[1].slides[0].target.steps", edited(SLIDE, {f"{WAY}.target": run("1/2", (0, "1/2", 0))})),
    ],
    "cover": [
        ("derivation[3]", edited(COVER, {"derivation.3.from": [1]})),
        ("derivation[3]", edited(COVER, {"derivation.1": BOTH_ENDS[1]})),
    ],
    "peak": [
        ("peak", edited(STEP, {"peak.from": [1, 2]})),
        ("peak", lower(TWO, 1, MIXED, [3], run(1, (0, 0, 0)))),
        ("peak", lower(TWO, 1, [*MIXED, step([3], run(1, (0, 0, 0)))], [4], run(1, (0, 0, 0)))),
        ("peak", lower(TWO, 1, [*MIXED, cover([0, 3], 1)], [4], run(1, (0, 0, 0)))),
    ],
    "lower-bound": [
        ("claim", edited(STEP, {"claim.lower_bound_squared": "1.000000000000000000001"})),
        ("claim", edited(STEP, {"peak.run": run(1, (0, 0, 0), (0, 1, 2))})),
        ("claim", lower(LATE, 4, [start(0, 2)], [0], run(2, (0, 2, 2)))),  # a state is not an error
    ],
    "minimality": [
        ("minimality", edited(MINIMAL, {"minimality": [[1, 2], [1, 2]]})),
        ("minimality", edited(MINIMAL_CHAIN, {"minimality.1": DELETE})),
        ("minimality[0]", edited(MINIMAL, {"minimality.0": [0, 1]})),
        ("minimality[0]", edited(MINIMAL, {"invariant.0.pieces": [[-1, 2]], "claim.bound_squared": 4})),
        ("minimality[0]", edited(MINIMAL, {"invariant.0.pieces": [[-1, 0], [0, 1]]})),
        ("minimality[0]", edited(MINIMAL, {"problem.convex": False})),
        ("minimality[0]", edited(MINIMAL, {"problem.iteration": "g"})),
        ("minimality[0]", edited(NONCONVEX, {"derivation": [*MIXED, HALVES[2]], "minimality.0": [3, 4]})),
        ("minimality[0]", edited(NONCONVEX, {"invariant.0.pieces": [[0, 1], [-1, 0]], "minimality.0": [1]})),
        ("minimality[1]", edited(MINIMAL_CHAIN, {"minimality.1": [2, 3]})),
        ("minimality[1]", edited(MINIMAL_CHAIN, {"minimality.1": [2, 5]})),
        ("minimality[0]", minimal(upper(CHAIN, 4, (["a", "b"], [[-2, 2]])), ENDS_OF_CHAIN, [2, 3])),
    ],
    "exceeds": [
        ("claim", edited(RUN, {"claim.bound_squared": 1})),
        ("claim", edited(RUN, {"trajectory.0.repeat": 3})),
        ("claim", edited(RUN, {"trajectory": []})),
        ("claim", edited(RUN, {"claim": {"kind": "refutation", "limits": [[1, 1]]}})),
    ],
    "shape": [
        ("the top level", edited(UPPER, {"invariant": DELETE})),
        ("the top level", edited(UPPER, {"note": "unread"})),
        ("the top level", edited(UPPER, {"claim.minimal": True})),
        ("the top level", edited(UPPER, {"claim.lower_bound_squared": 1})),
        ("the top level", edited(MINIMAL, {"claim.minimal": False})),
        ("the top level", edited(STEP, {"claim.bound_squared": 1})),
        ("the top level", edited(STEP, {"claim.limits": [[-1, 1]]})),
        ("the top level", edited(STEP, {"invariant": []})),
        ("the top level", edited(RUN, {"invariant": []})),
        ("claim", edited(STEP, {"claim.minimal": True})),
        ("claim", edited(UPPER, {"claim.bound_squared": DELETE})),
        ("claim", edited(UPPER, {"claim.bound": 0})),
        ("claim", edited(UPPER, {"claim.limits": [[-1, 1], [-1, 1]]})),
        ("claim", edited(RUN, {"claim.minimal": True})),
        ("claim", edited(stored("limits"), {"claim.limits.1": DELETE})),
        ("claim.minimal", edited(UPPER, {"claim.minimal": 0})),
        *(
            ("claim.bound_squared", edited(UPPER, {"claim.bound_squared": bad}))
            for bad in (1.0, True, None, [1], "", "1/0", "1/-1", "nan", "inf", " 1", "1\n", "1_0", "١", "0x1")
        ),
        ("invariant[0]", edited(UPPER, {"invariant.0": []})),
        ("invariant[0]", edited(UPPER, {"invariant.0.rays": [1]})),
        ("invariant[0].pieces", edited(UPPER, {"invariant.0.pieces": []})),
        ("invariant[0].pieces[0]", edited(UPPER, {"invariant.0.pieces": [-1, 1]})),
        ("invariant[0].pieces", edited(UPPER, {"invariant.0.pieces": "-1"})),
        ("invariant[0].pieces[0][1]", edited(UPPER, {"invariant.0.pieces.0.1": [1, 0]})),
        *(
            ("invariant[0].sets[0]", edited(UPPER, {"invariant.0.sets.0": bad}))
            for bad in (False, 1, -1, [0])
        ),
        *(("derivation[1].from[0]", edited(STEP, {"derivation.1.from.0": bad})) for bad in (1, 2, -1, False)),
        ("derivation[0].from[0]", edited(STEP, {"derivation.0": cover([0], 1)})),
        ("derivation[1].from", edited(STEP, {"derivation.1.from": []})),
        ("derivation[1].rule", edited(STEP, {"derivation.1.rule": "trust"})),
        ("derivation[1].runs[0].steps", edited(STEP, {f"{FIRST}.steps": []})),
        *(
            ("trajectory[0].repeat", edited(RUN, {"trajectory.0.repeat": bad}))
            for bad in (0, -4, "7/2", True)
        ),
        ("trajectory[0].steps[0]", edited(RUN, {"trajectory.0.steps.0.next": 1})),
    ],
}


test_accepts, test_rejects = drivers(TRUE, FALSE)


@pytest.mark.parametrize("name", sorted(path.stem for path in STORED.glob("*.json")))
def test_stored_certificates_stay_valid(name):
    """Users keep certificates. Never regenerate these: every release must accept them as they are."""
    claim = stored(name)["claim"]
    words = checker.check(checker.read(STORED / f"{name}.json"))
    assert ("breaks" in words) == name.endswith("refuted")
    assert claim.get("bound_squared", "e2" if "limits" in claim else "unbounded") in words


def test_a_failure_names_the_step_that_leaves():
    with pytest.raises(checker.Invalid) as caught:
        checker.check(edited(UPPER, {"invariant.0.pieces": [[-1, "1/2"]]}))
    reason = "in set 0, choosing (0) leaves it at (1)"
    assert str(caught.value) == f"rule invariance fails at invariant[0]: {reason}"
