"""Small true certificates of format 2, for the tests of its rules and for mutation."""

from checker_builders import block, lower, minimal, refutation, run, second, slide, start, step, steps, upper
from checker_helpers import DELETE, edited


def claiming(certificate, **claims):
    return edited(certificate, {f"claim.{key}": value for key, value in claims.items()})


def held(setpoint, count, *pieces, sets=("a",)):
    return {"sets": list(sets), "held": {"setpoint": setpoint, "steps": count}, "pieces": list(pieces)}


def limit(cited, orbit, approach):
    return {"rule": "limit", "from": cited, "orbit": orbit, "approach": approach}


def proof(y, guard, to, *entries):
    return {
        "from": 0,
        "set": "a",
        "setpoints": [y, y],
        "guard": guard,
        "to": to,
        "multipliers": list(entries),
    }


def unbounded(problem, direction, *cycle):
    divergence = {"direction": direction, "cycle": [{"set": name, "x": x} for name, x in cycle]}
    return {"format": 2, "problem": problem, "claim": {"kind": "unbounded"}, "divergence": divergence}


TWO = {"sets": {"a": [0, 2]}}
LEAKY = TWO | {"requests": {"a": [0, 3]}, "carry": "1/2"}
RELAY = TWO | {"dwell": {"a": [3, 3]}}
CLAMPED = TWO | {"requests": {"a": [0, 3]}, "clamp": {"error": [[-2, 2]]}}
DITHER = TWO | {"requests": {"a": [0, 3]}, "kernel": [[0, "1/4"], ["1/4", 0]]}
WIDE = TWO | {"requests": {"a": [0, 3]}}

PROVED = {
    "format": 2,
    "problem": TWO,
    "claim": {"kind": "bound", "bound_squared": 1, "minimal": True},
    "polyhedra": [{"sets": ["a"], "inequalities": [[1, 1], [-1, 1], [2, 5]], "outline": [0, 1]}],
    "proofs": [
        proof(0, [[1, 1, -1, 1]], 0, [1, 3, 1], [1, 1, 1], [1, 3, 2]),
        proof(2, [[-2, -2, 2, 2]], 0, [1, 0, 1], [2, 3, 1], [1, 2, 1]),
    ],
    "derivation": [start("a", 0), *(step([0], run(0, ("a", 1, y))) for y in (0, 2))],
    "minimality": [[1, 2]],
}

# The error tends to 2 under the request 3, and never gets there.
TENDS = [
    start("a", 0),
    limit([0], run(2, ("a", 3, 2)), run(0, ("a", 3, 2))),
    step([0], run(0, ("a", 1, 2))),
]
LIMIT = second(lower(LEAKY, 4, TENDS, [1], run(2, ("a", 3, 2))))
LEAK = claiming(minimal(LIMIT, TENDS, [1, 2]), bound_squared=4) | {
    "invariant": [{"sets": ["a"], "pieces": [[-1, 2]]}]
}

HOLDS = [
    start("a", 0),
    step([0], run(0, ("a", 1, 0))),
    step([1], run(1, block(2, ("a", 2, 0)))),
]
DWELL = second(lower(RELAY, 25, HOLDS, [0], run(0, ("a", 1, 0), block(2, ("a", 2, 0)))))
DWELL = claiming(DWELL, bound_squared=25) | {
    "invariant": [held(0, 2, [-5, 1]), held(0, 0, [-5, 5]), held(2, 2, [-1, 5]), held(2, 0, [-5, 5])]
}

ENGAGES = claiming(second(upper(CLAMPED, 9, (["a"], [[-1, 3]]))), clamp_engages=True) | {
    "engagement": {"trajectory": [block(3, ("a", 3, 2)), block(1, ("a", 0, 2))]}
}
IDLE = claiming(
    second(upper(LEAKY | {"clamp": {"error": [["-1/2", 1]], "input": [["-1/2", 4]]}}, 4, (["a"], [[-1, 2]]))),
    limits=[[-1, 2]],
    clamp_engages=False,
)
LATE_LEAK = second(upper(LEAKY | {"prediction": "persistent"}, 4, (["a"], [["-1/2", 4]])))
BLOCKS = second(
    lower(TWO, 1, [start("a", 0), step([0], run(0, block(8, ("a", "1/8", 0))))], [1], run(1, ("a", 0, 0)))
)
SLIDE = second(
    lower(TWO | {"requests": {"a": [0, 1]}}, 1, [start("a", 0), slide("a")], [1], run(1, ("a", 0, 0)))
)
UNBOUNDED = unbounded(WIDE, 1, ("a", 3))
SWINGS = {"sets": {"a": [0, 2], "b": [0, 2]}, "requests": {"a": [4], "b": [1]}}
ALTERNATING = unbounded(SWINGS | {"transitions": {"a": ["b"], "b": ["a"]}}, 1, ("a", 4), ("b", 1))
HELD_RUN = second(refutation(RELAY, 24, (1, ("a", 1, 0)), (2, ("a", 2, 0))))

PIXELS = {"pixels": [{"x": 3, "y": 2}], "rows": [[0, 0], [0, 0]]}
IMAGE = claiming(second(upper(DITHER, 4, (["a"], [[-1, 2]])), image=PIXELS), lower_bound_squared="169/64")
IMAGE_RUN = edited(second(refutation(DITHER, 2), image=PIXELS), {"trajectory": DELETE})
BRIGHT_ROW = {"image": {"rows": [steps(*[("a", 3, 2)] * 2)]}}
