"""Each rule of format 2: small certificates that pass it, and more that must fail it."""

from fractions import Fraction

import pytest
from checker_builders import block, cover, lower, minimal, refutation, run, second, slide, start, step, upper
from checker_helpers import DELETE, drivers, edited, failure, point
from checker_plain import Loop, proofs
from checker_samples import (
    ALTERNATING,
    BLOCKS,
    BRIGHT_ROW,
    CLAMPED,
    DITHER,
    DWELL,
    ENGAGES,
    HELD_RUN,
    HOLDS,
    IDLE,
    IMAGE,
    IMAGE_RUN,
    LATE_LEAK,
    LEAK,
    LEAKY,
    LIMIT,
    PROVED,
    RELAY,
    SLIDE,
    SWINGS,
    TENDS,
    TWO,
    UNBOUNDED,
    WIDE,
    claiming,
    held,
    limit,
    proof,
    unbounded,
)

from verify import checker
from verify.checker._describing.judging import Judgement

LATE = {"prediction": "persistent"}
LATE_CLAMP = TWO | LATE | {"clamp": {"input": [[0, 2]]}}
ONWARD = {"sets": {name: [0, 2] for name in "abc"}, "transitions": {"a": ["b"], "b": ["c"], "c": []}}
BOTH = {"sets": {"a": [0, 2], "b": [0, 2]}}
UNABLE_TO_REST = [
    {"requests": [0, 2]},
    {"headroom": "1/4"},
    {"carry": "1/2"},
    {"clamp": {"error": [[-9, 9]]}},
    {"clamp": {"input": [[-9, 9]]}},
    {"dwell": 2},
]
BESIDE = {"sets": {"a": {"union": [{"points": [[0, 0]]}, {"polytope": [[2, -1], [2, 2]]}]}}}
NEAR_BORDER = second(refutation(BESIDE, 0, (1, ("a", ["15/16", "1/2"], [2, "1/2"]))))
FINE = {"a": [[1, 1, "7/16"], [2, 1, "9/16"]]}
UPPER = edited(PROVED, {"claim.minimal": False, "derivation": DELETE, "minimality": DELETE})
FROM_ZERO = [start("a", 0), step([0], run(0, ("a", 1, 0))), step([0], run(0, ("a", 1, 2)))]
CHANGE = BOTH | {"dwell": 3}
ROUND = [("a", 1, 2), ("a", 2, 2), ("a", 2, 2), ("a", 1, 0), ("a", 0, 0), ("a", 0, 0)]
RESTED = ("a", 0, 0), ("a", 0, 0), ("a", 0, 0)
FIXED = TWO | {"requests": [1], "carry": "1/2", "initial": [1]}


def reaches(problem, derivation, last, squared=0):
    return second(lower(problem, squared, derivation, [len(derivation) - 1], last))


def runs(problem, *blocks, **more):
    return second(refutation(problem, -1, *blocks, **more))


def with_clamp(certificate, **boxes):
    return edited(certificate, {"problem.clamp": boxes})


def late_engagement(*triples):
    certificate = claiming(second(upper(LATE_CLAMP, 1, (["a"], [[0, 2]]))), clamp_engages=True)
    return certificate | {"engagement": {"trajectory": [block(1, *triples)]}}


def one_fixed_point(problem, *regions):
    certificate = second(upper(problem, 0, *regions))
    return minimal(certificate, [start("a", 0)], *[[0]] * len(regions))


STILL = {"sets": {"a": [0], "b": [0]}, "carry": "1/2"}
ROUNDED = edited(
    UPPER,
    {"polyhedra.0.inequalities": [[1, 2], [-1, 2], [2, 5]], "claim.bound_squared": 4}
    | {"proofs.0.multipliers": [[100, 3, 99], [1, 1, 1], [1, 3, 2]], "proofs.1.multipliers.2": [1, 0, 2]},
)
# The first entry leaves 1/6 of s + x over, and has no room to spare: 5/6 + (5/2 + 3/2)/6 = 3/2.
UNEVEN = edited(
    UPPER,
    {
        "problem.requests": ["1/3", "3/2"],
        "claim.bound_squared": 7,
        "polyhedra.0.inequalities": [[1, "3/2"], [-2, 3], [2, 5]],
        "polyhedra.0.outline": [1, 2],
        "proofs.0.multipliers": [[6, 3, 5], [1, 1, 1], [1, 3, 2]],
        "proofs.1.multipliers.1": [1, 3, 1],
    },
)
SETTLED = [start("a", 0), step([0], run(0, *RESTED))]
HELD_STILL = minimal(
    second(upper({"sets": {"a": [0], "b": [0]}, "dwell": 2}, 0)), [start("a", 0), start("b", 0)]
)
HELD_STILL["derivation"] += [step([i], run(0, *[(n, 0, 0)] * k)) for i, n in enumerate("ab") for k in (1, 2)]
HELD_STILL["invariant"] = [held(0, count, [0], sets=name) for name in "ab" for count in (1, 0)]
HELD_STILL["minimality"] = [[2], [3], [4], [5]]
APART = {"sets": {"a": [0], "b": [0]}}
SEGMENT = {"sets": {"a": {"polytope": [0, 2]}}, "requests": [0, 3], "kernel": "burkes"}

ORIGIN, STAYS = {"sets": {"a": [[0, 0]]}}, ("a", [0, 0], [0, 0])
FAR = TWO | {"carry": "1/2", "initial": [6]}
AT_ONCE = reaches(FAR, [start("a", 6)], run(6), 36)

TRUE = [
    (AT_ONCE, ">= 36"),
    (reaches(FAR | LATE, [start("a", 3)], run(6), 36), ">= 36"),
    (runs(TWO | {"headroom": 1}, (1, ("a", 1, 0))), "-1"),
    *(  # a value at the edge of a clamp is on both sides of it
        (
            reaches(
                TWO | {"clamp": {"input": [box]}},
                [start("a", 0), step([0], run(0, ("a", 0, 0)), run(0, ("a", 1, 0))), start("a", 0)],
                run(0, ("a", 0, 0)),
            ),
            ">= 0",
        )
        for box in ([1, 2], [0, 1], [-1, 0])
    ),
    (UNEVEN, "<= 7"),
    (HELD_STILL, "invariant set"),
    (
        minimal(second(upper(APART, 0, (["a"], [[0]]), (["b"], [[0]]))), [start("a", 0)], [0], [0]),
        "invariant set",
    ),
    (reaches(RELAY, [*SETTLED, slide("a") | {"from": [1]}], run(1, ("a", 0, 0)), 1), ">= 1"),
    (
        reaches(
            TWO, [start("a", 0), limit([0], run(1, ("a", 0, 0)), run(0, ("a", 1, 0)))], run(1, ("a", 0, 0)), 1
        ),
        ">= 1",
    ),
    (
        reaches(
            TWO, [start("a", 0), limit([0], run(0, ("a", 0, 0)), run(0, ("a", 1, 0)))], run(0, ("a", 0, 0))
        ),
        ">= 0",
    ),
    (
        reaches(
            TWO | {"clamp": {"input": [["1/2", 2]]}},
            [start("a", 0), step([0], run(0, ("a", 0, 0)), run(0, ("a", "1/4", 0)))],
            run("1/2", ("a", 2, 2)),
        ),
        ">= 0",
    ),
    (
        edited(late_engagement(("a", 2, 2)), {"problem.initial": [1], "engagement.start": 1}),
        "a clamp engages in a run of 1 step",
    ),
    (edited(IMAGE_RUN, {"problem": SEGMENT}), "breaks |e|^2 <= 2"),
    (runs({"sets": {"a": [[0] * 12]}, "clamp": {"input": [[0, 1]] * 12}}), "-1"),
    (PROVED, "the minimal convex invariant set"),
    (ROUNDED, "<= 4"),
    (edited(UPPER, {"proofs.0.multipliers.0": ["2", "3", "2.0"]}), "<= 1"),
    (edited(UPPER, {"proofs.0.guard.0": [1, 1, 0, 1]}), "<= 1"),  # with y put in
    (
        edited(
            UPPER,
            {
                "proofs.0.guard.0": ["1/3", "1/3", "-1/3", 0, "1/3"],
                "proofs.0.multipliers.0.2": 3,
                "proofs.0.multipliers.2.2": 6,
            },
        ),
        "<= 1",
    ),
    (edited(UPPER, {"proofs": [proof(0, [], None, [1]), *UPPER["proofs"]]}), "<= 1"),
    (LEAK, "|e|^2 >= 4; the set given is the minimal convex invariant set"),
    (
        edited(
            LIMIT,
            {"problem.initial": [2], "derivation": [start("a", 2), limit([0], *[TENDS[1]["orbit"]] * 2)]},
        ),
        ">= 4",
    ),
    (LATE_LEAK, "<= 4"),
    (
        second(
            upper(
                TWO | LATE | {"requests": [1], "A": [9], "clamp": {"input": [[0, 2]]}}, 49, (["a"], [[0, 2]])
            )
        ),
        "<= 49",
    ),
    (DWELL, "every run keeps to |e|^2 <= 25; every closed invariant set allows |e|^2 >= 25"),
    (BLOCKS, ">= 1"),
    (SLIDE, ">= 1"),
    (ENGAGES, "a clamp engages in a run of 4 steps"),
    (late_engagement(("a", 1, 0), ("a", 2, 2)), "a clamp engages in a run of 2 steps"),
    (IDLE, "no clamp ever engages"),
    (claiming(UPPER, clamp_engages=False), "no clamp ever engages"),
    (UNBOUNDED, "can grow by at least 1 in every step"),
    (ALTERNATING, "can grow by at least 1 in every 2 steps"),
    (unbounded(WIDE | {"kernel": "sierra-lite"}, 1, ("a", 3)), "the size of a flat image"),
    (HELD_RUN, "a run of 3 steps breaks |e|^2 <= 24"),
    (runs(CHANGE, (1, ("a", 1, 0), ("b", 2, 2), ("b", 0, 2))), "-1"),  # a change of set ends the hold
    (runs(CHANGE, (1, ("a", 0, 0), ("b", 0, 0), ("b", 2, 2))), "-1"),  # and what is no switch starts none
    (runs(RELAY, (1, *RESTED), (10**9, *ROUND)), "-1"),
    (
        second(
            refutation(
                TWO | {"dwell": 10**9}, 10**18, (1, ("a", 1, 0)), (10**9 - 1, ("a", 1, 0)), (1, ("a", 2, 2))
            )
        )
        | {"claim": {"kind": "refutation", "bound_squared": 10**18 - 1}},
        "999",
    ),
    (runs(TWO | LATE | {"requests": [3]}, (1, ("a", 3, 2))), "-1"),
    (IMAGE, "every image keeps to |e|^2 <= 4; an image of 2 by 2 pixels reaches |e|^2 >= 169/64"),
    (IMAGE_RUN, "an image of 2 by 2 pixels breaks |e|^2 <= 2"),
    (
        claiming(
            with_clamp(second(upper(DITHER, 4, (["a"], [[-1, 2]]))), error=[[0, "1/5"]]), clamp_engages=True
        )
        | {"engagement": BRIGHT_ROW},
        "2 by 1 pixels",
    ),
    (edited(NEAR_BORDER, {"trajectory.0.steps.0.x": ["31/32", "1/2"], "inner_cuts": FINE}), "<= 0"),
    (reaches(ONWARD | {"metric": [2]}, FROM_ZERO[:2], run(1, ("c", 0, 0))), ">= 0"),
    (reaches(ONWARD | {"dwell": 1, "carry": 1, "headroom": 0}, FROM_ZERO[:2], run(1, ("c", 0, 0))), ">= 0"),
    (reaches(RELAY, HOLDS, run(5, ("a", 2, 2)), 25), ">= 25"),
    (one_fixed_point(STILL, (["a", "b"], [[0]])), "invariant set"),
]

FIRST = "derivation.1.runs.0"
FALSE = {
    "outline": [
        ("polyhedra[0].outline", edited(UPPER, {"polyhedra.0.outline": [0, 2]})),
        ("polyhedra[0].outline", edited(UPPER, {"polyhedra.0.inequalities.0.1": -2})),
    ],
    "modes": [("invariant", edited(DWELL, {"invariant.1.held.steps": 2}))],
    "cuts": [
        *(("cuts.a[0]", NEAR_BORDER | {"cuts": {"a": [cut]}}) for cut in ([1, 1, 2], [1, 1, -1], [1, 0, 2])),
        ("inner_cuts.a", runs(TWO) | {"inner_cuts": {"a": []}}),
        ("cuts.a", runs({"sets": {"a": {"polytope": [[0, 0], [2, 2]]}}}) | {"cuts": {"a": [[0, 0, 1]]}}),
    ],
    "start": [
        ("polyhedra[0]", edited(UPPER, {"problem.initial": [2]})),
        ("invariant[0]", edited(LEAK, {"problem.initial": [3]})),
        ("invariant", second(upper(BOTH, 1, (["a"], [[-1, 1]])))),
        ("derivation[0]", reaches(LATE_CLAMP | {"initial": [1]}, [start("a", 3)], None)),
        ("derivation[0]", reaches(LEAKY | LATE | {"initial": [2]}, [start("a", 5)], None)),
        ("start", runs(TWO | LATE | {"headroom": "1/2"}, (1, ("a", 0, 0)))),
    ],
    "proof": [
        ("proofs[0].multipliers[0]", edited(UNEVEN, {"problem.requests.1": "1.51"})),
        ("proofs[0].multipliers[0]", edited(UNEVEN, {"polyhedra.0.inequalities.2.1": "5.01"})),
        ("proofs[0].guard", edited(UPPER, {"proofs.0.guard": [[1, 1, 0, 1], [1, 0, 0, 0]]})),
        ("polyhedra[0]", edited(UPPER, {"proofs.1": DELETE})),
        ("polyhedra[0]", edited(UPPER, {"proofs": []})),
        (
            "polyhedra[0]",
            edited(with_clamp(UPPER, input=[[-9, 9]]), {f"proofs.{i}.clamp": [0] for i in (0, 1)}),
        ),
        ("proofs[2]", edited(UPPER, {"proofs": [*UPPER["proofs"], proof(1, [], None, [1])]})),
        ("proofs[0].guard", edited(UPPER, {"proofs.0.guard.0.3": "0.999"})),
        ("proofs[0].guard", edited(UPPER, {"proofs.0.guard.0": [-1, -1, 1, -1]})),
        ("proofs[0].guard", edited(UPPER, {"proofs.0.guard.0": [1, 1, -1, 1, 1]})),
        ("proofs[0].guard", edited(UPPER, {"proofs.0.guard": [[1, 1, -1, 1], [1, 0, 0, 0]]})),
        ("proofs[0].multipliers[0]", edited(UPPER, {"proofs.0.multipliers.0": [100, 3, 99]})),
        ("proofs[0].multipliers[0]", edited(UPPER, {"proofs.0.multipliers.0": [100, 3, 101]})),
        ("proofs[0].multipliers[0]", edited(ROUNDED, {"proofs.0.multipliers.0": [100, 3, 66]})),
        ("proofs[0].multipliers[2]", edited(UPPER, {"proofs.0.multipliers.2": [1]})),
        ("proofs[0].multipliers[1]", edited(UPPER, {"problem.requests": ["-1/9", 2]})),
        ("proofs[1].multipliers[0]", edited(UPPER, {"problem.requests": [0, "2.01"]})),
        ("proofs[0].multipliers[0]", edited(UPPER, {"proofs.0": proof(0, [], None, [1])})),
        (  # the move can just be taken
            "proofs[0].multipliers[0]",
            edited(
                UPPER, {"problem.requests": [2], "proofs.0": proof(0, [[1, 1, -1, 1]], None, [1, 1, 1, 3, 1])}
            ),
        ),
        (
            "proofs[2].to",
            edited(UPPER, {"problem": BOTH})
            | {"polyhedra": [UPPER["polyhedra"][0] | {"sets": [name]} for name in "ab"]}
            | {
                "proofs": [
                    p | {"from": i, "set": n}
                    for i, n in ((0, "a"), (0, "b"), (1, "a"))
                    for p in UPPER["proofs"]
                ]
            },
        ),
    ],
    "invariance": [
        (  # the start lies in a region, but there it is no switch
            "invariant",
            second(upper(RELAY | {"requests": [0]}, 0)) | {"invariant": [held(0, 0, [0])]},
        ),
        (
            "invariant",
            HELD_STILL
            | {"problem": APART | {"dwell": 3}}
            | {"invariant": [held(0, k, [0], sets="ab") for k in (0, 2)]},
        ),
        ("invariant[0]", edited(LEAK, {"problem.carry": "0.51"})),
        ("invariant[0]", edited(LATE_LEAK, {"invariant.0.pieces.0.0": 0})),
        ("invariant[0]", edited(LATE_LEAK, {"problem.A": [9]})),
        ("invariant[0]", edited(ENGAGES, {"problem.clamp.error.0.1": "2.1"})),
        ("invariant[1]", edited(DWELL, {"invariant.1.pieces.0.1": "4.9"})),
        ("invariant[0]", edited(DWELL, {"problem.initial": [-6]})),
        ("invariant", edited(DWELL, {"invariant.3": DELETE})),
        ("invariant", with_clamp(DWELL, error=[[-9, 9]])),  # then every held step needs a region
    ],
    "bound": [
        ("claim", edited(UPPER, {"polyhedra.0.outline": [1, 2]})),
        ("claim", claiming(LATE_LEAK, bound_squared="3.9")),
        ("claim", claiming(DWELL, bound_squared="24.9")),
        (
            "claim",
            second(upper(FIXED | {"initial": [3], "dwell": 2}, 8))
            | {"invariant": [held(y, r, [-2, 2]) for y in (0, 2) for r in (0, 1)]},
        ),
    ],
    "kernel": [
        ("invariant", edited(IMAGE, {"invariant.0.pieces": [[-1, 0], [0, 2]]})),
        ("invariant", edited(IMAGE, {"invariant.0.pieces": [[1, 2]]})),
        ("invariant", second(upper(BOTH | {"kernel": "burkes"}, 1, (["a"], [[-1, 1]]), (["b"], [[-1, 1]])))),
        ("invariant", second(upper(BOTH | {"kernel": "burkes"}, 1, (["a"], [[-1, 1]])))),
        ("claim", claiming(IMAGE, minimal=True)),
    ],
    "transition": [
        ("peak.run.steps[0]", reaches(ONWARD | {"requests": {"b": [1]}}, FROM_ZERO[:2], run(1, ("c", 1, 2)))),
        # A fact carries over to later sets only by resting.
        *(
            ("peak.run.steps[0]", reaches(ONWARD | key, FROM_ZERO[:2], run(1, ("c", 1, 0))))
            for key in UNABLE_TO_REST
        ),
        *(
            ("peak.run.steps[1]", reaches(ONWARD | key, FROM_ZERO[:1], run(0, ("a", 1, 0), ("c", 1, 2))))
            for key in UNABLE_TO_REST
        ),
        # Start states that no region need hold can only begin a run in their own set.
        *(
            ("peak.run.steps[0]", reaches(BOTH | LATE | key, [start("a", 1)], run(1, ("b", 1, 0))))
            for key in UNABLE_TO_REST
        ),
        ("peak.run.steps[0]", reaches(CHANGE, [start("a", 0)], run(0, ("b", 1, 0)))),
        ("peak.run.steps[0]", reaches(RELAY, [start("a", 0), cover([0], 0)], run(0, ("a", 1, 0)))),
        ("peak.run.steps[0]", reaches(RELAY, [*HOLDS, cover([1, 2], 5)], run(5, ("a", 2, 0)))),
        ("derivation[1]", reaches(RELAY, [start("a", 0), slide("a")], None)),
        (
            "derivation[2]",
            reaches(RELAY, [start("a", 0), step([0], run(0, RESTED[0])), slide("a") | {"from": [1]}], None),
        ),
        ("derivation[1]", reaches(LEAKY | {"dwell": 2}, TENDS, None)),
        ("derivation[1]", reaches(LEAKY | {"transitions": {"a": []}}, TENDS, None)),
        ("derivation[1].runs[0].steps[0]", edited(BLOCKS, {"problem.transitions": {"a": []}})),
        ("divergence.cycle[0]", edited(ALTERNATING, {"divergence.cycle.1": DELETE})),
        ("divergence.cycle[0]", edited(ALTERNATING, {"problem.transitions.b": []})),
        ("divergence.cycle[1]", edited(ALTERNATING, {"problem.transitions.a": []})),
    ],
    "move": [
        ("trajectory[0].steps[1]", runs(BOTH | {"dwell": {"a": 2}}, (1, ("a", 1, 0), ("a", 2, 2)))),
        ("trajectory[0].steps[4]", runs(RELAY, (1, *RESTED, ("a", 1, 2), ("a", 0, 0)))),
        (
            "trajectory[0].steps[0]",
            NEAR_BORDER | {"inner_cuts": FINE, "trajectory": [block(1, ("a", ["14/16", "1/2"], [2, "1/2"]))]},
        ),
        (
            "trajectory[0].steps[0]",
            edited(NEAR_BORDER, {"trajectory.0.steps.0.x": ["15/16", "1/4"], "cuts": FINE}),
        ),
        ("trajectory[0].steps[1]", runs(RELAY, (1, ("a", 1, 0), ("a", 2, 2)))),
        ("trajectory[0].steps[1]", runs(RELAY, (1, ("a", 1, 0), ("a", 3, 0)))),
        ("trajectory[0].steps[1]", runs(CHANGE, (1, ("a", 1, 0), ("b", 2, 0)))),
        ("trajectory[0].steps[2]", runs(CHANGE, (1, ("a", 0, 0), ("b", 0, 0), ("b", 2, 0)))),
        ("trajectory[1].steps[0]", edited(HELD_RUN, {"trajectory.1.repeat": 3})),
        ("trajectory[0].steps[0]", runs(TWO | {"headroom": "1/2"}, (1, ("a", 0, 0)))),
        (
            "trajectory[0].steps[0]",
            runs(
                {"sets": {"a": [[0, 0], [2, 2]]}, "requests": [[2, 0]], "metric": [1, 2]},
                (1, ("a", [2, 0], [2, 2])),
            ),
        ),
        ("derivation[1].runs[0].steps[0].steps[0]", edited(BLOCKS, {f"{FIRST}.steps.0.repeat": 9})),
        (
            "derivation[1].runs[0].steps[0].steps[0]",
            reaches(
                TWO | {"initial": [-2]}, [start("a", -2), step([0], run(-2, block(3, ("a", 2, 2))))], None
            ),
        ),
        ("derivation[1].orbit.steps[0]", edited(LIMIT, {"derivation.1.approach": run(0, ("a", 1, 0))})),
        # Across the edge of a clamp, a mean of two runs is no run.
        *(
            (
                "derivation[1].runs[0].steps[0]",
                reaches(
                    TWO | {"clamp": {"input": [box]}},
                    [start("a", 0), step([0], run(0, ("a", 0, 0)), run(0, ("a", 1, 0)))],
                    None,
                ),
            )
            for box in (["1/2", 2], [0, "1/2"], ["1/4", "1/2"])
        ),
        ("peak.run.steps[0]", reaches(RELAY, HOLDS[:2], run(1, ("a", 2, 2)))),
        ("peak.run.steps[0]", reaches(RELAY, HOLDS, run(5, ("a", 2, 0)))),
        ("divergence.cycle[0]", edited(UNBOUNDED, {"divergence.cycle.0.x": 4})),
        ("image.rows[0][0]", edited(IMAGE_RUN, {"image.pixels.0.y": 0})),
        ("image.rows[0][0]", edited(IMAGE_RUN, {"image.pixels.0.x": 4})),
    ],
    "block": [
        ("trajectory[1]", runs(TWO | {"dwell": 9}, (1, ("a", 0, 0)), (3, ("a", 0, 0), ("a", 1, 0)))),
        ("derivation[1].runs[0].steps[0]", edited(BLOCKS, {"problem.carry": "1/2"})),
        (
            "derivation[1].runs[0].steps[0]",
            with_clamp(BLOCKS, error=[[-1, 0]])
            | {"derivation": [start("a", 0), step([0], run(0, block(8, ("a", "1/8", 0))))]},
        ),
        ("derivation[2].runs[0].steps[0]", edited(DWELL, {"derivation.2.runs.0.steps.0.repeat": 3})),
        (
            "trajectory[1]",
            with_clamp(
                edited(HELD_RUN, {"problem.dwell.a": [4, 4], "trajectory.1.repeat": 3}), error=[[-9, 9]]
            ),
        ),
        ("trajectory[0]", runs(RELAY, (3, *ROUND))),
        ("trajectory[1]", runs(RELAY, (1, *RESTED), (3, ("a", 2, 2)))),
    ],
    "word": [
        (
            "derivation[1].runs[1].steps",
            edited(BLOCKS, {"derivation.1.runs": [run(0, block(n, ("a", 0, 0))) for n in (2, 3)]}),
        ),
    ],
    "source": [("derivation[1].approach.steps", edited(LIMIT, {"derivation.1.approach.state": 1}))],
    "cycle": [("derivation[1].orbit.steps", edited(LIMIT, {"derivation.1.orbit.state": 3}))],
    "approach": [
        *(
            ("derivation[1].approach.steps", edited(LIMIT, {"derivation.1.approach.steps.0.x": x}))
            for x in (2, 1)
        ),
        (  # past it, where the moves may differ
            "derivation[1].approach.steps",
            reaches(TWO, [start("a", 0), limit([0], run("1/2", ("a", 0, 0)), run(0, ("a", 1, 0)))], None),
        ),
        (  # the two states share one coordinate only
            "derivation[1].approach.steps",
            reaches(ORIGIN, [start("a", [0, 0]), limit([0], run([0, 9], STAYS), run([0, 0], STAYS))], None),
        ),
    ],
    "peak": [
        ("peak", edited(LIMIT, {"derivation.1.from": [0, 0]})),
        ("peak.run.state", edited(AT_ONCE, {"peak.run.state": 7})),
        ("peak.run.state", reaches(FAR | LATE, [start("a", 5)], run(5))),
        ("peak.run.state", reaches(TWO | LATE | {"A": [6]}, [start("a", 6)], run(6))),
    ],
    "lower-bound": [
        ("claim", claiming(IMAGE, lower_bound_squared="170/64")),
        ("claim", claiming(LIMIT, lower_bound_squared="4.01")),
    ],
    "minimality": [
        (  # "a" may be followed by any set, but as "b" may not, each has a region of its own
            "minimality[0]",
            one_fixed_point(STILL | {"transitions": {"a": ["a", "b"], "b": []}}, (["a", "b"], [[0]])),
        ),
        (  # one of its two control states has a second piece
            "minimality[0]",
            edited(PROVED, {"problem": APART, "derivation": [start("a", 0)], "minimality": [[0], [0]]})
            | {
                "polyhedra": [
                    {"sets": sets, "inequalities": [[1, 0], [-1, 0]], "outline": [0, 1]}
                    for sets in (["a", "b"], ["b"])
                ]
            }
            | {
                "proofs": [
                    proof(0, [], 0, [1, 0, 1], [1, 1, 1]) | {"from": i, "set": n}
                    for i in (0, 1)
                    for n in "ab"
                ]
            },
        ),
        ("minimality[0]", edited(PROVED, {"polyhedra.0.outline": [1, 2], "claim.bound_squared": 9})),
        ("minimality[0]", edited(PROVED, {"problem.convex": False})),
        ("minimality[0]", edited(LEAK, {"minimality.0": [0, 2]})),
        ("minimality[1]", one_fixed_point(STILL, (["a"], [[0]]), (["b"], [[0]]))),
        ("minimality[0]", one_fixed_point(STILL | LATE, (["a", "b"], [[0]]))),
        (
            "minimality[0]",
            one_fixed_point(STILL | {"transitions": {"a": ["b"], "b": []}}, (["a", "b"], [[0]])),
        ),
        (
            "minimality[0]",
            minimal(
                second(upper({"sets": {"a": [0]}, "dwell": 2}, 0)),
                [start("a", 0), step([0], run(0, RESTED[0]))],
                [1],
                [1],
            )
            | {"invariant": [held(0, 0, [0]), held(0, 1, [0])]},
        ),
        (
            "minimality[0]",
            PROVED
            | {"polyhedra": PROVED["polyhedra"] * 2, "minimality": [[1, 2]] * 2}
            | {"proofs": [p | {"from": i} for p in PROVED["proofs"] for i in (0, 1)]},
        ),
    ],
    "clamp": [
        ("claim", edited(IDLE, {"claim.limits": DELETE})),
        *(("claim", edited(IDLE, {f"problem.clamp.{key}.0.0": "-0.49"})) for key in ("error", "input")),
        ("claim", edited(IDLE, {"problem.clamp.error.0.1": "0.99"})),
        ("claim", edited(IDLE, {"problem.clamp.input.0.1": "3.99"})),
        ("engagement", edited(ENGAGES, {"engagement.trajectory.1": DELETE})),
        ("engagement", late_engagement(("a", 2, 2), ("a", 1, 0))),
        ("engagement", edited(late_engagement(("a", 1, 0)), {"problem.clamp": {"error": [[0, 0]]}})),
        (
            "engagement",
            claiming(
                with_clamp(second(upper(DITHER, 4, (["a"], [[-1, 2]]))), error=[[0, "1/4"]]),
                clamp_engages=True,
            )
            | {"engagement": BRIGHT_ROW},
        ),
    ],
    "divergence": [
        ("divergence", edited(UNBOUNDED, {"divergence.cycle.0.x": 2})),
        ("divergence", edited(UNBOUNDED, {"divergence.direction": -1})),
        ("divergence", edited(ALTERNATING, {"problem.requests.b": [0], "divergence.cycle.1.x": 0})),
        *(("divergence", UNBOUNDED | {"problem": problem}) for problem in (LEAKY, CLAMPED, DITHER)),
        ("divergence", unbounded(SWINGS | {"kernel": "stucki"}, 1, ("a", 4), ("b", 1))),
    ],
    "exceeds": [
        ("claim", claiming(IMAGE_RUN, bound_squared="169/64")),
        ("claim", claiming(HELD_RUN, bound_squared=25)),
    ],
    "shape": [
        ("peak.run.steps", lower(TWO, 0, [start("a", 0)], [0], run(0))),
        ("peak.from[0]", edited(AT_ONCE, {"peak.from": [1]})),
        ("the top level", LIMIT | {"polyhedra": []}),
        ("the top level", LIMIT | {"proofs": []}),
        ("the top level", LEAK | {"proofs": []}),
        ("the top level", NEAR_BORDER | {"format": 1, "cuts": {"b": []}}),
        *((f"proofs[0].{key}", edited(UPPER, {f"proofs.0.{key}": 1})) for key in ("from", "to")),
        ("polyhedra[0].outline[0]", edited(UPPER, {"polyhedra.0.outline.0": 3})),
        ("proofs[0].multipliers[0]", edited(UPPER, {"proofs.0.multipliers.0": [1, 0, 1, 4, 1]})),
        ("image.rows[0][0]", edited(IMAGE_RUN, {"image.rows.0.0": 1})),
        ("the top level", UPPER | {"format": 1}),
        ("the top level", UPPER | {"resolution": 2}),
        ("the top level", UPPER | {"invariant": []}),
        ("the top level", edited(ENGAGES, {"claim.clamp_engages": False})),
        ("the top level", edited(LIMIT, {"problem": DITHER})),
        ("the top level", runs(DITHER, (1, ("a", 3, 2)))),
        ("the top level", IMAGE_RUN | {"problem": LEAKY}),
        ("the top level", runs(TWO) | {"format": 1, "cuts": {}}),
        ("claim", claiming(upper(TWO, 1, (["a"], [[-1, 1]])), clamp_engages=False)),
        ("claim", claiming(UNBOUNDED, bound_squared=1)),
        ("derivation[1].runs[0].steps[0]", BLOCKS | {"format": 1}),
        ("derivation[1].rule", LIMIT | {"format": 1, "problem": TWO}),
        (
            "derivation[1].runs[0].steps[0].steps[0]",
            edited(BLOCKS, {f"{FIRST}.steps.0.steps.0": block(1, RESTED[0])}),
        ),
        ("invariant[0]", edited(DWELL, {"invariant.0.held": DELETE})),
        ("invariant[0]", edited(DWELL, {"problem.dwell": 1})),
        ("invariant[0].held", edited(DWELL, {"invariant.0.held.steps": 3})),
        ("invariant[1].held", edited(DWELL, {"invariant.1.held.setpoint": 1})),
        ("proofs[0]", edited(UPPER, {"proofs.0.clamp": [0]})),
        ("proofs[0].multipliers", edited(UPPER, {"proofs.0.multipliers.2": DELETE})),
        *(
            ("proofs[0].multipliers[0]", edited(UPPER, {"proofs.0.multipliers.0": bad}))
            for bad in ([0], [1, 3], [1, 4, 1], [])
        ),
        *(
            ("proofs[0].multipliers[0][2]", edited(UPPER, {"proofs.0.multipliers.0.2": bad}))
            for bad in (-1, "-1", True, 1.0, "١")
        ),
        ("proofs[0].multipliers[0][1]", edited(UPPER, {"proofs.0.multipliers.0.1": -1})),
        ("cuts.a[0]", NEAR_BORDER | {"cuts": {"a": [[1, 1]]}}),
        ("cuts.a[0][0]", NEAR_BORDER | {"cuts": {"a": [[2, 1, 0]]}}),
        ("cuts.a[0][1]", NEAR_BORDER | {"cuts": {"a": [[1, 2, 0]]}}),
        ("cuts", NEAR_BORDER | {"cuts": {"b": []}}),
        ("image.rows", edited(IMAGE_RUN, {"image.rows.1": [0]})),
        ("image.pixels[0]", edited(IMAGE_RUN, {"problem.sets.b": [0, 2]})),
    ],
}


test_accepts, test_rejects = drivers(TRUE, FALSE)


PLANE = {"sets": {"a": [[0, 0], [1, 1]]}}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        *(({"carry": bad}, "problem.carry") for bad in (0, "1.01")),
        *(({"headroom": bad}, "problem.headroom") for bad in ("-1/9", "1.01")),
        ({"requests": {"b": [0]}}, "problem.requests: unexpected key"),
        ({"requests": [[0, 0]]}, "problem.requests[0]"),
        ({"sets": {"a": {"heaters": [1]}}, "headroom": "1/2"}, "take no requests"),
        (PLANE | {"clamp": {"error": [[0, 1], [1, 0]]}}, "low is above high"),
        ({"clamp": {"error": [[0, 1], [0, 1]]}}, "each of 1 axes"),
        ({"clamp": {"output": [[0, 1]]}}, "unexpected key"),
        ({"sets": {"a": [[0] * 13]}, "clamp": {"input": [[0, 1]] * 13}}, "too many axes"),
        *((PLANE | {"metric": bad}, "not positive definite") for bad in ([1, 0], [[1, 2], [2, 4]], [-1, 1])),
        *((PLANE | {"metric": bad}, "symmetric") for bad in ([[2, 1], [0, 2]], [[2, 1]])),
        ({"dwell": 0}, "problem.dwell"),
        ({"dwell": [2]}, "one number for each setpoint"),
        ({"sets": {"a": [0, 0]}, "dwell": [2, 3]}, "another dwell"),
        ({"sets": {"a": [0], "b": {"polytope": [0, 1]}}, "dwell": {"a": 2}}, "must be point sets"),
        ({"kernel": [[0, "1/2"], ["0.51"]]}, "sum to more than 1"),
        ({"kernel": [[0, 1, "-1/2"]]}, "negative"),
        *(({"kernel": bad}, "a zero, and weights after it") for bad in ([[1]], [[0, 0]])),
        ({"kernel": "blur"}, "problem.kernel"),
        *(
            ({"kernel": "atkinson"} | key, "it needs perfect prediction")
            for key in (
                LATE,
                {"convex": False},
                {"carry": 1},
                {"dwell": 2},
                {"A": [0]},
                {"initial": [0]},
                {"transitions": {"a": []}},
            )
        ),
    ],
)
def test_keys_that_make_no_loop(keys, words):
    with pytest.raises(checker.Malformed) as caught:
        checker.check(runs(TWO | keys))
    assert words in str(caught.value)


@pytest.mark.parametrize("certificate", [LEAK, HELD_RUN, IMAGE, unbounded(TWO, 1, ("a", 0))])
def test_format_1_knows_none_of_the_keys(certificate):
    with pytest.raises(checker.Malformed):
        checker.check(certificate | {"format": 1})


def test_a_leak_over_an_endless_hold_is_past_a_limit():
    with pytest.raises(checker.Malformed, match="too many digits"):
        checker.check(runs(LEAKY | {"dwell": 10**9}, (1, ("a", 0, 0)), (10**8, ("a", 0, 0))))


def beside_a_segment(_loop, _name):
    """The outer moves of BESIDE, by the formula of the specification."""
    low, high, origin = point([2, -1]), point([2, 2]), point([0, 0])
    faces = [([origin], []), ([low, high], [(0, 1), (0, -1)]), ([low], [(0, 1)]), ([high], [(0, -1)])]
    for own, cone in faces:
        rivals = [low, high] if own == [origin] else [origin]
        cell = [(normal, [0, 0, 0], 0) for normal in cone]
        for p in rivals:
            normal = [2 * (a - b) for a, b in zip(p, own[0], strict=True)]
            cell.append((normal, [2 * p[0], 2 * p[1], -1], p[0] ** 2 + p[1] ** 2))
        yield [(*y, y[0] ** 2 + y[1] ** 2) for y in own], cell


@pytest.mark.slow
@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
def test_proofs_beside_a_curved_border_agree_with_vertices(prediction):
    keys = {"prediction": prediction, "carry": "1/2"}
    loop, seen = Loop({"sets": {"a": [[0, 0], [2, -1], [2, 2]]}} | keys), set()
    for left, right, height in [(3, 3, 4), ("3/2", 3, 3), (1, 3, 3), (3, 1, 4), (2, "5/2", 3), (3, 3, 1)]:
        rows = [[1, 0, right], [-1, 0, left], [0, 1, height], [0, -1, height]]
        polyhedra = [{"sets": ["a"], "inequalities": rows, "outline": [0, 1, 2, 3]}]
        corners = [[x, y] for x in (str(-Fraction(left)), right) for y in (height, -height)]
        by_vertices = second(upper(BESIDE | keys, 99, (["a"], [corners])))
        by_proofs = edited(by_vertices, {"invariant": DELETE, "polyhedra": polyhedra})
        by_proofs["proofs"] = list(proofs(loop, polyhedra, beside_a_segment))
        seen.add(valid := Judgement(by_vertices).to_json()["valid"])
        assert Judgement(by_proofs).to_json()["valid"] == valid
        for share in (0, "-1/2") if valid else ():  # less of ℓ makes the border too strict
            assert failure(edited(by_proofs, {"proofs.1.guard.2.6": share})) == ("proof", "proofs[1].guard")
    assert seen == {True, False}


def test_what_is_left_over_is_bounded_by_the_longest_side_of_the_outline():
    def without_multipliers(height):
        rows = [[1, 0, 2], [-1, 0, 2], [0, 1, height], [0, -1, height]]
        problem = {"sets": {"a": [[0, 0]]}, "carry": "1/2"}
        polyhedra = [{"sets": ["a"], "inequalities": rows, "outline": [0, 1, 2, 3]}]
        evidence = {"polyhedra": polyhedra, "proofs": [proof([0, 0], [], 0, *[[1]] * 4)]}
        return UPPER | evidence | {"problem": problem, "claim": UPPER["claim"] | {"bound_squared": 9}}

    assert checker.check(without_multipliers(1))
    assert failure(without_multipliers("0.99")) == ("proof", "proofs[0].multipliers[2]")


def test_the_outline_bounds_the_errors_where_the_state_is_not_the_error():
    certificate = edited(LATE_LEAK, {"invariant": DELETE})
    certificate["polyhedra"] = [{"sets": ["a"], "inequalities": [[1, 4], [-2, 1], [1, 5]], "outline": [0, 1]}]
    certificate["proofs"] = list(proofs(Loop(certificate["problem"]), certificate["polyhedra"]))
    assert checker.check(certificate)
    assert failure(edited(certificate, {"polyhedra.0.outline": [1, 2]})) == ("bound", "claim")


@pytest.mark.parametrize(
    ("certificate", "phrases"),
    [
        (
            IDLE,
            [
                "its own requests, carry, clamp",
                "the hull of 0, 3",
                "carry: 1/2",
                "input is kept within -1/2 to 4",
            ],
        ),
        (runs(ONWARD | {"initial": [1]}, start=1), ["restricted transitions and its own initial set"]),
        (UPPER, ["for this problem (1 set"]),
        (DWELL, ["holds 0 of 'a' for 3 steps"]),
        (IMAGE, ["whose weights sum to 1/2"]),
        (UNBOUNDED, ["bound: NONE, the error is unbounded"]),
        (
            runs(TWO | {"headroom": "1/2", "metric": [3]}),
            ["headroom: 1/2", "1/2 to 3/2", "with the rows (3)"],
        ),
    ],
)
def test_the_description_names_every_key(certificate, phrases):
    entry = Judgement(certificate).to_json()
    assert all(phrase in "\n".join([entry["claim"], *entry["description"]]) for phrase in phrases)
