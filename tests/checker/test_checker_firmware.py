"""The rules of format 3: loops that round, or that choose by another rule than the nearest."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest
from brute_force import Loop, State, corners, grid_points, random_firmware, search
from checker_builders import block, lower, minimal, refutation, run, start, step, steps, upper
from checker_helpers import DELETE, accepted, drivers, edited
from checker_samples import limit

from verify import checker
from verify.checker._comparing.meaning import changes
from verify.checker._rules import grids, rounding, segments
from verify.checker._rules.claims import concluded
from verify.checker._rules.polygons import hull
from verify.checker._rules.rounding import MODES, Rounding
from verify.checker._rules.segments import Segments


def third(certificate, **more):
    return certificate | {"format": 3} | more


def bound(problem, limits, **evidence):
    claim = {"kind": "bound", "limits": limits, "minimal": evidence.pop("minimal", False)}
    return {"format": 3, "problem": problem, "claim": claim} | evidence


def on_grid(problem, low, high, **more):
    return bound(problem, [[low, high]], grid=[{"sets": ["a"], "segments": [[low, high]]}], **more)


def in_box(problem, *ranges):
    return bound(problem, list(ranges), box={"sets": ["a"], "ranges": list(ranges)})


def interval(problem, low, high):
    return bound(problem, [[low, high]], invariant=[{"sets": ["a"], "pieces": [[low, high]]}])


def held(problem, size, *regions):
    invariant = [
        {"sets": ["a"], "held": {"setpoint": y, "steps": 0}, "pieces": [ends]} for y, ends in regions
    ]
    return bound(problem, [[-size, size]], invariant=invariant)


def breaks(problem, squared, *blocks, **more):
    return third(refutation(problem, squared, *blocks, **more))


def picture(problem, squared, *rows):
    image = {"rows": [[{"x": x, "y": y} for x, y in row] for row in rows]}
    return {
        "format": 3,
        "problem": problem,
        "claim": {"kind": "refutation", "bound_squared": squared},
        "image": image,
    }


def diverges(problem, x):
    evidence = {"direction": 1, "cycle": [{"set": "a", "x": x}]}
    return {"format": 3, "problem": problem, "claim": {"kind": "unbounded"}, "divergence": evidence}


def slides(problem, first, target):
    """From the error of a first step to the target, beside the setpoint 0."""
    still = ("a", 0, 0)
    way = {"origin": run(first, still), "target": run(target, still), "push": steps(("a", 1, 0))}
    slide = {"rule": "slide", "from": [1], "anchor": run(first, still), "slides": [way]}
    facts = [start("a", 0), step([0], run(0, ("a", first, 0))), slide]
    return third(lower(problem, target**2, facts, [2], run(target, still)))


def tends(problem, x):
    """To the error 2x under a carry of 1/2, beside the setpoint 0."""
    again = ("a", x, 0)
    facts = [start("a", 0), limit([0], run(2 * x, again), run(0, again))]
    return third(lower(problem | {"carry": "1/2"}, 4 * x * x, facts, [1], run(2 * x, again)))


def device(*points, **keys):
    return {"sets": {"a": list(points)}, **keys}


WHOLE = device(0, 255, rounding="zero")
LEAK = device(15, 30, 80, 210, requests=[0, 255], carry="15/16", rounding="floor")
FLOOR = device(0, 4, choice="floor")
RELAY = device(0, 60, choice={"hysteresis": 360})
NOISY = device(0, 10, choice={"noise": [[-3, 0]]})
PILLOW = device(
    0,
    255,
    kernel="floyd-steinberg",
    clamp={"input": [[0, 255]]},
    rounding="zero",
    choice={"thresholds": ["257/2"]},
)
SHIFTS = device(*range(0, 256, 8), kernel="floyd-steinberg", rounding={"mode": "floor", "each": "tap"})
SUMMED = SHIFTS | {"rounding": "floor"}
STICKY = device(0, 4, kernel="floyd-steinberg", choice={"hysteresis": 1})
SQUARE = {"sets": {"a": [[0, 0], [0, 5], [5, 0], [5, 5]]}, "kernel": "floyd-steinberg", "rounding": "zero"}
HELD_LEAK = device(0, 10, dwell=4, carry="1/2", rounding="floor")
OUTSIDE = device(0, 8, requests=[0, 10], kernel="floyd-steinberg")
REACHED = on_grid(WHOLE, -127, 127, trajectory=[block(1, ("a", 127, 0))])
REACHED["claim"]["lower_bound_squared"] = 127**2
TWINS = {"sets": {"a": [0, 4], "b": [0, 4]}, "choice": {"hysteresis": 1}}
STEPS = device(0, 2, 4, choice={"hysteresis": 3, "noise": [[-1, 1]]})
"""From 0, the next setpoint has no cell left, however the noise would widen it."""
PAIR = {"sets": {"a": [0, 2], "b": [0, 2]}, "rounding": "zero"}
APART = bound(PAIR, [[-1, 1]], grid=[{"sets": [name], "segments": [[-1, 1]]} for name in "ab"])
SHARED = bound(PAIR, [[-1, 1]], grid=[{"sets": ["a", "b"], "segments": [[-1, 1]]}], minimal=True)
STILL = {"sets": {"a": [[0, 0]]}, "rounding": "zero"}
BETWEEN = [[0, "1/2"], ["1/2", 0], [1, "1/2"], ["1/2", 1]]
"""It reaches a multiple of 1 on each axis, and holds no point of the grid."""
ENDS = [start("a", 0), step([0], run(0, ("a", 8, 0))), step([0], run(0, ("a", 5, 10)))]

TRUE = [
    (breaks(TWINS, 8, (1, ("a", 0, 0)), (1, ("a", 3, 0))), "breaks |e|^2 <= 8"),
    (breaks(STEPS, 0, (1, ("a", 0, 0)), (1, ("a", 3, 4))), "breaks |e|^2 <= 0"),
    (APART, "-1 <= e1 <= 1"),
    (SHARED, "among those with one region for all sets, the minimal invariant set"),
    (minimal(interval(NOISY, -5, 8), ENDS, [1, 2]), "the minimal convex invariant set"),
    (slides(FLOOR, 0, 3), "allows |e|^2 >= 9"),
    (slides(RELAY, 30, 390), "allows |e|^2 >= 152100"),
    (tends(FLOOR, 1), "allows |e|^2 >= 4"),
    (on_grid(WHOLE, -127, 127, minimal=True), "the set given is the minimal invariant set"),
    (interval(WHOLE, -127, 127), "-127 <= e1 <= 127"),
    (edited(interval(WHOLE, "-255/2", "255/2"), {"claim.limits": [[-127, 127]]}), "-127 <= e1 <= 127"),
    (REACHED, "a run of 1 step reaches |e|^2 >= 16129"),
    (on_grid(LEAK, -240, 705, minimal=True), "minimal invariant set"),
    (in_box(LEAK, [-240, 705]), "-240 <= e1 <= 705"),
    (interval(LEAK, -255, 720), "-255 <= e1 <= 720"),
    (in_box(PILLOW, [-126, 128]), "every image keeps to -126 <= e1 <= 128"),
    (in_box(SHIFTS, [-16, 4]), "-16 <= e1 <= 4"),
    (on_grid(SHIFTS, -16, 4), "-16 <= e1 <= 4"),
    (in_box(SUMMED, [-4, 4]), "-4 <= e1 <= 4"),
    (in_box(SQUARE, [-2, 2], [-2, 2]), "-2 <= e2 <= 2"),
    (interval(FLOOR, 0, 4), "0 <= e1 <= 4"),
    (
        bound(FLOOR | {"requests": [4]}, [[0, 0]], invariant=[{"sets": ["a"], "pieces": [[0]]}]),
        "0 <= e1 <= 0",
    ),
    (on_grid(FLOOR | {"rounding": "zero"}, 0, 3, minimal=True), "minimal invariant set"),
    (interval(NOISY, -5, 8), "-5 <= e1 <= 8"),
    (held(RELAY, 390, (0, [-390, 390]), (60, [-390, 390])), "-390 <= e1 <= 390"),
    (interval(STICKY, -3, 3), "every image keeps to -3 <= e1 <= 3"),
    (breaks(FLOOR, 15, (1, ("a", "3.9", 0))), "breaks |e|^2 <= 15"),
    (breaks(NOISY, 63, (1, ("a", 8, 0))), "breaks |e|^2 <= 63"),
    (breaks(RELAY, 389**2, (1, ("a", 30, 0)), (6, ("a", 60, 0))), "a run of 7 steps breaks |e|^2 <= 151321"),
    (breaks(HELD_LEAK, 80, (1, ("a", 1, 0)), (1, ("a", 9, 0))), "breaks |e|^2 <= 80"),
    (picture(PILLOW, 127**2, [(128, 0)]), "breaks |e|^2 <= 16129"),
    (picture(STICKY, 8, [(0, 0), (3, 0)]), "breaks |e|^2 <= 8"),
    (diverges(OUTSIDE | {"rounding": "floor"}, 9), "the size of a flat image"),
]
FALSE = {
    "start": [
        ("grid[0]", on_grid(WHOLE | {"initial": [200]}, -127, 127)),
        ("start", breaks(WHOLE | {"initial": [0, 9]}, 0, start="1/2")),
    ],
    "invariance": [
        ("grid[0]", on_grid(LEAK, -239, 705)),
        ("grid[0]", on_grid(LEAK, -240, 704)),
        ("grid[0]", on_grid(SHIFTS, -15, 4)),
        ("box", in_box(LEAK, [-225, 705])),
        ("box", in_box(PILLOW, [-127, 127])),
        ("box", in_box(SHIFTS, [-4, 4])),
        ("box", in_box(WHOLE | {"initial": [200]}, [-127, 127])),
        ("box", in_box(SQUARE | {"requests": [[0, 0], [6, 6]]}, [-2, 2], [-2, 2])),
        ("invariant[0]", interval(LEAK | {"rounding": "ceiling"}, -240, 720)),
        ("invariant[0]", interval(SHIFTS, -4, 4)),
        ("invariant[0]", interval(FLOOR, -2, 2)),
        ("invariant[0]", interval(FLOOR, 0, "3.99")),
        ("invariant[0]", interval(NOISY, -5, 5)),
        ("invariant[0]", interval(STICKY, -2, 2)),
        ("invariant[0]", held(RELAY, 390, (0, [-390, 389]), (60, [-390, 390]))),
    ],
    "bound": [
        ("claim", edited(on_grid(WHOLE, -127, 127), {"claim.limits": [[-126, 127]]})),
        (
            "claim",
            edited(interval(device(0, 256, rounding="zero"), -128, 128), {"claim.limits": [[-128, "127.9"]]}),
        ),
        ("claim", edited(on_grid(WHOLE, -127, 127), {"claim.bound_squared": 127**2 - 1})),
    ],
    "minimality": [
        ("grid[0]", edited(SHARED, {"problem.transitions": {"a": ["b"], "b": ["a"]}})),
        ("minimality[0]", minimal(interval(NOISY, -8, 8), ENDS, [1, 2])),
        ("grid[0]", on_grid(WHOLE, -127, 128, minimal=True)),
        ("grid[0]", on_grid(device(0, 254, rounding="zero", requests=[2]), -127, 127, minimal=True)),
        ("claim", edited(interval(WHOLE, -127, 127), {"claim.minimal": True})),
        ("claim", edited(in_box(WHOLE, [-127, 127]), {"claim.minimal": True})),
    ],
    "kernel": [
        ("claim", on_grid(SHIFTS, -16, 4, minimal=True)),
        ("grid", edited(APART, {"problem.kernel": "floyd-steinberg"})),
    ],
    "modes": [
        ("grid", edited(APART, {"grid.0.sets": ["a", "b"]})),
        ("box", in_box(PAIR, [-1, 1])),
    ],
    "lower-bound": [("claim", edited(REACHED, {"trajectory": [block(1, ("a", 126, 0))]}))],
    "transition": [("derivation[1]", tends(RELAY, 1))],
    "move": [
        ("trajectory[1].steps[0]", breaks(TWINS, 8, (1, ("a", 0, 0)), (1, ("b", 3, 0)))),
        ("trajectory[1].steps[0]", breaks(STEPS, 0, (1, ("a", 0, 0)), (1, ("a", 3, 2)))),
        ("trajectory[0].steps[0]", breaks(NOISY, 0, (1, ("a", 2, 1)))),
        ("derivation[2].anchor.steps[0]", slides(FLOOR, 0, 4)),
        ("derivation[2].anchor.steps[0]", slides(RELAY, 30, 391)),
        ("derivation[1].orbit.steps[0]", tends(FLOOR, 2)),
        ("trajectory[0].steps[0]", breaks(WHOLE, 127**2, (1, ("a", "255/2", 0)))),
        ("trajectory[0].steps[0]", breaks(FLOOR, 15, (1, ("a", 4, 0)))),
        ("trajectory[0].steps[0]", breaks(FLOOR, 0, (1, ("a", 3, 4)))),
        ("trajectory[0].steps[0]", breaks(FLOOR | {"choice": "ceiling"}, 15, (1, ("a", 0, 4)))),
        ("trajectory[0].steps[0]", breaks(NOISY, 0, (1, ("a", 4, 10)))),
        ("trajectory[0].steps[0]", breaks(RELAY, 0, (1, ("a", 60, 0)))),
        ("trajectory[1].steps[0]", breaks(RELAY, 0, (1, ("a", 30, 0)), (1, ("a", 50, 60)))),
        ("image.rows[0][0]", picture(PILLOW, 0, [(128, 255)])),
        ("image.rows[0][0]", picture(PILLOW, 0, [("255/2", 0)])),
        ("image.rows[0][0]", picture(STICKY, 0, [(3, 0)])),
        ("image.rows[0][1]", picture(STICKY, 0, [(0, 0), ("5/2", 4)])),
        ("divergence.cycle[0]", diverges(device(0, 8, requests=[0, 10], rounding="zero"), "17/2")),
    ],
    "exceeds": [
        ("claim", breaks(HELD_LEAK, 81, (1, ("a", 1, 0)), (1, ("a", 9, 0)))),
        ("claim", picture(SHIFTS, 4, [(2, 0), (2, 0)])),
    ],
    "block": [("trajectory[1]", breaks(HELD_LEAK, 0, (1, ("a", 1, 0)), (3, ("a", 9, 0))))],
    "divergence": [("divergence", diverges(OUTSIDE | {"rounding": {"mode": "floor", "each": "tap"}}, 9))],
    "shape": [
        ("the top level", third(lower(WHOLE, 1, [start("a", 0)], [0], run(0, ("a", 1, 0))))),
        ("the top level", minimal(third(upper(WHOLE, 127**2, (["a"], [[-127, 127]]))), [start("a", 0)], [0])),
        ("the top level", on_grid(device(0, 255), -127, 127)),
        ("the top level", in_box(device(0, 255), [-127, 127])),
        ("box", in_box(WHOLE | {"prediction": "persistent"}, [-127, 127])),
        ("box", in_box(WHOLE | {"dwell": 2}, [-127, 127])),
        ("grid[0].segments", edited(on_grid(WHOLE, -127, 127), {"grid.0.segments": [["-255/2", 127]]})),
        ("grid[0].segments", edited(APART, {"grid.0.segments": [[-1, 1], [9, 8]]})),
        ("box.ranges", edited(in_box(WHOLE, [-127, 127]), {"box.ranges": [[-127, 127]] * 2})),
    ],
}
test_accepts, test_rejects = drivers(TRUE, FALSE)


@pytest.mark.parametrize(
    "changed",
    [
        {"format": 2},
        {"problem.sets.a": [0, "1/2"]},
        {"problem.sets.a": {"polytope": [0, 255]}},
        {"problem.clamp": {"error": [["-1/2", 1]]}},
        {"problem.requests": ["1/3", "2/3"]},
        {"problem.initial": ["1/2"]},
        {"problem.rounding": {"mode": "zero", "step": 0}},
        {"problem.rounding": "up"},
        {"problem.choice": {"thresholds": [256]}},
        {"problem.choice": {"thresholds": [1, 2]}},
        {"problem.choice": {"thresholds": {"b": [1]}}},
        {"problem.choice": {"hysteresis": -1}},
        {"problem.choice": {"noise": [[1, 0]]}},
        {"problem.choice": "floor", "problem.sets.a": [[0, 0], [1, 1]]},
        {"problem.rounding": DELETE, "problem.choice": "floor", "problem.sets.a": {"polytope": [0, 255]}},
        {"problem": STILL | {"initial": BETWEEN}},
        {"problem": STILL | {"requests": BETWEEN}},
        {"problem": {"sets": {"a": [[0] * 13]}, "rounding": "zero"}},
        {"problem": {"sets": {"a": [[0] * 13]}, "choice": {"noise": [[0, 1]] * 13}}},
    ],
)
def test_a_problem_that_has_no_meaning_is_malformed(changed):
    with pytest.raises(checker.Malformed):
        checker.check(edited(on_grid(WHOLE, -127, 127), changed))


@pytest.mark.parametrize(
    ("module", "limit", "certificate"),
    [
        (
            grids,
            "MAX_FOLLOWED_STEPS",
            on_grid(device(0, 20, rounding="zero", requests=[1]), -10, 10, minimal=True),
        ),
        (
            segments,
            "MAX_SEGMENTS",
            bound(
                SQUARE, [[-2, 2]] * 2, grid=[{"sets": ["a"], "segments": [[k, -2, 2] for k in range(-2, 3)]}]
            ),
        ),
        (
            rounding,
            "MAX_PARTS",
            in_box(STILL | {"initial": [["-1/2", "-1/2"], ["9/2", "9/2"]]}, [0, 4], [0, 4]),
        ),
    ],
)
def test_work_past_a_limit_is_malformed(monkeypatch, module, limit, certificate):
    checker.check(certificate)
    monkeypatch.setattr(module, limit, 0)
    with pytest.raises(checker.Malformed):
        checker.check(certificate)


@pytest.mark.parametrize(
    ("certificate", "expected"),
    [
        (slides(device(0, 4), 0, 2), True),
        (slides(device(0, 4, initial=[0, 1]), 0, 2), True),
        (slides(device(0, 4, initial={"pieces": [[0], [1]]}), 0, 2), False),
        (slides(device(0, 4, prediction="persistent"), 0, 2), False),
        (slides(device(0, 4, requests=[0, 1]), 0, 2), False),
        (slides(FLOOR, 0, 3), False),
        (tends(device(0, 4), 1), False),
        (tends({"sets": {"a": {"polytope": [-1, 0]}}, "requests": [1]}, 1), True),
        (third(lower(NOISY, 64, ENDS, [0], run(0, ("a", 8, 0)))), True),
        (REACHED, True),
    ],
)
def test_a_slide_or_a_limit_speaks_of_real_runs_only_where_no_tie_can_mislead(certificate, expected):
    assert concluded(certificate).lower_bound_of_runs is expected


def test_points_far_apart_need_no_search_between_them():
    far = 10**30
    grid = [{"sets": ["a"], "segments": [[0, 0, 0], [far, 0, 0]]}]
    states = concluded(bound(STILL, [[0, far], [0, 0]], grid=grid)).states
    assert [piece.vertices for piece in states.everywhere().pieces] == [[(0, 0)], [(far, 0)]]


@pytest.mark.parametrize("seed", range(3))
def test_a_polytope_is_kept_just_if_it_meets_the_grid(seed):
    chance, grid, kept = Random(seed), Rounding("zero", 2, (1,), each_tap=True), set()
    for _ in range(40):
        ends = [
            tuple(Fraction(chance.randint(-20, 20), 3) for _ in range(2)) for _ in range(chance.randint(2, 3))
        ]
        kept.add(is_kept := grid.trimmed(hull(ends)) is not None)
        assert is_kept == bool(grid_points(corners(ends), 2))
    assert kept == {True, False}


@pytest.mark.parametrize(
    ("other", "keys"),
    [
        (
            {
                "rounding": {"mode": "zero", "step": 1, "each": "sum"},
                "choice": {"thresholds": {"a": ["128.5"]}},
            },
            [],
        ),
        ({"rounding": "floor"}, ["rounding"]),
        ({"rounding": {"mode": "zero", "each": "tap"}}, ["rounding"]),
        ({"rounding": DELETE}, ["rounding"]),
        ({"choice": DELETE}, ["choice"]),
        ({"choice": {"thresholds": ["257/2"], "noise": [[0, 1]]}}, ["choice"]),
        ({"choice": {"thresholds": ["257/2"], "hysteresis": 1}}, ["choice"]),
    ],
)
def test_the_keys_are_compared_by_their_meaning(other, keys):
    assert changes(in_box(PILLOW, [-126, 128]), edited(PILLOW, other)) == keys


def test_the_bits_cover_the_sum_before_its_division():
    registers = concluded(in_box(PILLOW, [-126, 128])).registers
    assert registers.weighted == ((-126 * 16, 128 * 16),)
    assert registers.bits() == {"e": (9,), "z": (9,), "sum": (10,), "weighted": (13,)}
    assert concluded(in_box(SHIFTS, [-16, 4])).registers.weighted == ((-16 * 7, 4 * 7),)


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(("mode", "each_tap"), list(product(MODES, (True, False))))
def test_the_slips_are_the_extremes_of_what_rounding_adds(mode, each_tap):
    weights = (Fraction(1, 4), Fraction(1, 3), Fraction(1, 6))
    rule = Rounding(mode, Fraction(1, 2), weights, each_tap)
    slips = [
        rule.received([(Fraction(k, 2),) for k in counts])[0]
        - sum(map(Fraction.__mul__, weights, counts)) / 2
        for counts in product(range(-6, 7), repeat=3)
    ]
    assert sorted(rule.slips(1)) == [(min(slips),), (max(slips),)]


def segments_of(points):
    return Segments((point[:-1], point[-1], point[-1]) for point in points)


@pytest.mark.parametrize("seed", range(10))
def test_segments_are_sets_of_points(seed):
    chance = Random(seed)
    one, other = ({tuple(chance.choices(range(-3, 4), k=2)) for _ in range(20)} for _ in range(2))
    row = tuple(chance.choices(range(-3, 4), k=3))
    assert segments_of(one) - segments_of(other) == segments_of(one - other)
    left = segments_of(one)
    assert (left.remove(segments_of(other)), left) == (segments_of(one & other), segments_of(one - other))
    assert segments_of(one).plus(segments_of(other)) == segments_of(
        (a + c, b + d) for a, b in one for c, d in other
    )
    assert segments_of(one).cut([row]) == segments_of(
        p for p in one if row[0] + row[1] * p[0] + row[2] * p[1] >= 0
    )
    assert segments_of(one).mapped(lambda _, c: c // 2) == segments_of((a // 2, b // 2) for a, b in one)


def regions_by_brute_force(loop, reached):
    """For each control state, the states in steps of the grid."""
    regions, names = {}, list(loop.members)
    shared = not (loop.has_holds or "transitions" in loop.problem)
    states = reached.states | (
        set()
        if loop.has_holds or loop.persistent
        else {State(first, member) for first in loop.starts for (member,) in loop.members.values()}
    )
    for state in states:
        inputs = [
            loop.target(loop.carried(state.error), x)[0]
            for x in grid_points(state.member.requests, loop.step)
        ]
        key = tuple(names) if shared else (state.member.name,), state.setpoint, state.still_held
        for point in inputs if loop.persistent else [state.error]:
            regions.setdefault(key, set()).add(tuple(int(c / loop.step) for c in point))
    return regions


def written(problem, reached, regions, *, least):
    grid = [
        {"sets": list(names), "segments": [[*point, point[-1]] for point in points]}
        | ({"held": {"setpoint": list(map(str, y)), "steps": left}} if y else {})
        for (names, y, left), points in regions.items()
        if points
    ]
    return bound(problem, [list(map(str, ends)) for ends in reached.ranges], grid=grid, minimal=least)


@pytest.mark.parametrize("dimension", [1, 2])
@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(8))
def test_just_the_states_that_brute_force_reaches_are_invariant_and_minimal(seed, dimension):
    chance = Random(f"grid {seed}")
    while True:
        problem = random_firmware(chance, dimension)
        loop = Loop(problem)
        if (
            loop.rounding
            and not loop.kernel
            and (reached := search(loop, chance, 1_000 // dimension**2)).exhaustive
        ):
            break
    print(problem)
    regions = regions_by_brute_force(loop, reached)
    checker.check(written(problem, reached, regions, least=True))
    key = chance.choice(sorted(regions, key=str))
    fewer = regions | {key: regions[key] - {chance.choice(sorted(regions[key]))}}
    assert not accepted(written(problem, reached, fewer, least=False))
    more = regions | {key: regions[key] | {(*max(regions[key])[:-1], max(regions[key])[-1] + 1)}}
    assert not accepted(written(problem, reached, more, least=True))
