"""The checker's rules for upper bounds with a disc: true claims pass, and false ones fail by their rule."""

import cmath
import math
import random
from fractions import Fraction as F

import pytest
from checker_helpers import DELETE, edited, failure

from verify import checker
from verify.checker._comparing.meaning import changes
from verify.checker._rules import arcs, fields, polygons, polyhedra, problem

PV = {"radius": 10, "p_min": 0, "p_max": [0, 10]}
DERATED = {"radius": [5, 10]}


def claim(disc, squared, evidence, minimal=False, others=None, **keys):
    return {
        "format": 3,
        "problem": {"sets": {"s": {"disc": disc}, **(others or {})}, "prediction": "persistent", **keys},
        "claim": {"kind": "bound", "bound_squared": squared, "minimal": minimal},
        **evidence,
    }


def ball(squared, *others):
    return {"ball": {"sets": ["s", *others], "radius_squared": squared}}


def discs(radius, side=0, *others):
    return {"discs": {"side": side, "regions": [{"sets": ["s", *others], "radius": radius}]}}


def box(left, right, height):
    return [[p, q] for p in (left, right) for q in (f"-{height}", height)]


def polygon(states, errors=None, **more):
    return {
        "invariant": [{"sets": ["s"], "pieces": [states]}],
        **({"errors": errors} if errors else {}),
        **more,
    }


PERFECT = {"prediction": "perfect"}
CONCENTRIC = claim(DERATED, 25, discs(10), minimal=True)
HALF = edited(claim(DERATED | {"p_min": 0}, 25, discs(10, 1)), {"claim.limits": [[0, 5], [-5, 5]]})
LEAKY = claim(PV, 700, polygon(box(-1, 21, 15), box(-2, 22, 10)), carry="1/2")
BATTERY = {"radius": 10, "p_min": -8, "p_max": [0, 8]}
IN_A_BALL = claim(BATTERY, 400, polygon(box(-14, 14, 20), box(-15, 15, 9), within_squared=297))
CLAMPED = claim(PV, 400, polygon(box(-3, 13, 13), box(-4, 14, 9)), clamp={"error": [[-2, 2], [-2, 2]]})
CUT_OFF = claim(PV, 400, polygon(box(-1, 12, 12), box(-2, 13, 9)), clamp={"input": [[-1, 12], [-12, 12]]})
ASKED = claim({"radius": 10}, 50, polygon(box(-1, 5, 1)), carry="1/2", requests=[[0, 0], [12, 0]], **PERFECT)
TURNED = claim(PV, 300, polygon(box(-11, 11, 11)), carry="1/2", initial=[[10, 10]], **PERFECT)


@pytest.mark.parametrize(
    "certificate",
    [
        CONCENTRIC,
        HALF,
        LEAKY,
        IN_A_BALL,
        CLAMPED,
        CUT_OFF,
        ASKED,
        TURNED,
        claim(PV, 0, ball(0), minimal=True, **PERFECT),
        claim({"radius": 10, "p_max": 7}, 2, ball(2), initial=[[1, 1]]),
        claim(DERATED, 100, discs(10, 0, "off"), others={"off": [[0, 0]]}),
        claim(DERATED, 16, discs(9), minimal=True, headroom="1/10"),
    ],
)
def test_true_bounds_pass(certificate):
    assert "every run keeps to" in checker.check(certificate)


def states(certificate, corners):
    return edited(certificate, {"invariant.0.pieces": [corners]})


APART = {"discs": {"side": 0, "regions": [{"sets": ["s"], "radius": 10}, {"sets": ["t"], "radius": 4}]}}
BESIDE = {"problem.sets.t": [[12, 0], [-12, 0]], "invariant.0.sets": ["s", "t"]}
FALSE = [
    ("invariance", claim(PV, 0, ball(0))),
    ("invariance", claim({"radius": 5}, 0, ball(0, "t"), others={"t": {"disc": {"radius": 4}}})),
    ("invariance", claim(PV, 0, ball(0, "t"), others={"t": [[0, 0], [1, 0]]}, **PERFECT)),
    ("invariance", claim({"radius": 5}, 0, ball(0), requests=[[4, 4]], **PERFECT)),
    ("invariance", claim(PV, 0, ball(0), clamp={"error": [[1, 2], [0, 0]]}, **PERFECT)),
    (
        "invariance",
        claim({"radius": 5, "p_min": 4}, 0, ball(0), clamp={"input": [[-3, 3], [-9, 9]]}, **PERFECT),
    ),
    ("start", claim(PV, 1, ball(1), initial=[[1, 1]], **PERFECT)),
    ("start", claim({"radius": 1, "p_max": -1}, 25, ball(25), A=[[5, 0]])),
    ("modes", claim(PV, 0, ball(0), others={"t": {"disc": PV}}, **PERFECT)),
    ("bound", claim(PV, 1, ball(2), **PERFECT)),
    ("minimality", claim(PV, 1, ball(1), minimal=True, **PERFECT)),
    ("bound", edited(CONCENTRIC, {"claim.bound_squared": "24.99"})),
    ("bound", edited(CONCENTRIC, {"claim.limits": [[0, 5], [-5, 5]]})),
    ("bound", edited(HALF, {"claim.limits": [[0, 5], [-5, "4.9"]]})),
    ("bound", claim(DERATED, 36, discs(11), initial=[[8, 0]], carry="1/8")),
    ("start", claim(DERATED, 25, discs("9.99"))),
    ("start", claim(DERATED, 99, discs(11), initial=[[1, 1]])),
    ("start", edited(HALF, {"problem.initial": [[-1, 0]], "discs.regions.0.radius": 11})),
    ("invariance", claim(PV, 100, discs(10, 1))),
    ("invariance", claim(DERATED | {"p_min": 0}, 100, discs(10))),
    ("invariance", claim(DERATED, 100, discs(10, 1))),
    ("invariance", claim(DERATED, 100, discs(10, 0, "t"), others={"t": [[1, 0]]})),
    ("invariance", claim({"radius": 10}, 100, discs(10), requests=[[11, 0]])),
    ("invariance", claim({"radius": 10}, 100, APART, others={"t": {"disc": {"radius": 4}}})),
    ("modes", claim(DERATED, 25, discs(10), others={"t": {"disc": PV}})),
    ("shape", claim(DERATED, 25, discs(10), **PERFECT)),
    ("minimality", claim(DERATED, 36, discs(11), minimal=True)),
    ("minimality", edited(CONCENTRIC, {"problem.clamp": {"input": [[-1, 1], [-1, 1]]}})),
    ("minimality", edited(LEAKY, {"claim.minimal": True})),
    ("bound", edited(LEAKY, {"claim.bound_squared": 500})),
    ("invariance", edited(LEAKY, {"errors": box(-2, 20, 10)})),
    ("invariance", edited(LEAKY, {"errors": box(-2, 22, 5)})),
    ("invariance", edited(LEAKY, {"problem.carry": "9/10"})),
    ("invariance", states(LEAKY, box(-1, 21, "10.5"))),
    ("modes", edited(LEAKY, {"invariant.0.pieces": [box(-1, 21, 15)] * 2})),
    ("shape", edited(LEAKY, {"errors": DELETE})),
    ("invariance", states(CLAMPED, box(-3, "11.9", 13))),
    ("invariance", edited(CUT_OFF, {"problem.clamp.input": [[-1, "12.1"], [-12, 12]]})),
    ("invariance", states(ASKED, box(-1, "3.9", 1))),
    ("invariance", edited(TURNED, {"problem.carry": "9/10"})),
    ("invariance", edited(IN_A_BALL, {"within_squared": DELETE})),
    ("invariance", edited(IN_A_BALL, {"within_squared": 295})),
    ("invariance", edited(IN_A_BALL, {"within_squared": 320})),
    ("invariance", edited(IN_A_BALL, {"problem.carry": "9/10"})),
    ("invariance", edited(IN_A_BALL, BESIDE)),
    ("start", edited(IN_A_BALL, {"within_squared": 99})),
]


@pytest.mark.slow_after(33)
@pytest.mark.parametrize(("rule", "certificate"), FALSE, ids=range(len(FALSE)))
def test_false_bounds_fail(rule, certificate):
    assert failure(certificate)[0] == rule


def test_a_clamp_that_is_narrower_than_a_cut_can_lengthen_z():
    """z = (0, 20) leaves the error (6, 12). Clamped to (1, 12), it leads to (−5, 20)."""

    def with_clamp(limit):
        clamp = {"error": [[-limit, limit], [-99, 99]]}
        evidence = polygon(box(-30, 1, 30), box(-40, 40, 40), within_squared=400)
        return claim({"radius": 10, "p_max": -6}, 9999, evidence, clamp=clamp)

    assert failure(with_clamp(1)) == ("invariance", "within_squared")
    assert "every run keeps to" in checker.check(with_clamp(6))


def test_under_a_clamp_on_the_input_a_request_between_the_vertices_can_give_the_longest_z():
    """The error (0.4, 0.4) and the request (9.6, 5.4) give (10, 5.8), and the vertices only (10, 0.4)."""
    first, square = ["7.9", "7.9"], [[0, 0], [10, 0], [10, 10], [0, 10]]
    others = {"a": [first], "b": {"polytope": [[10, 0], [10, 5], [5, 10], [0, 10]]}, "c": [[0, 0]]}
    regions = {"s": box(-1, 1, 1), "a": [first], "b": square, "c": square}

    def within(squared):
        evidence = {
            "invariant": [{"sets": [name], "pieces": [piece]} for name, piece in regions.items()],
            "errors": box(-1, 1, 1),
            "within_squared": squared,
        }
        keys = {
            "requests": {"b": [[15, 0], [0, 15]]},
            "clamp": {"input": [[-10, 10], [-10, 10]]},
            "transitions": {"s": [], "a": ["b"], "b": ["c"], "c": []},
        }
        return claim({"radius": 0}, squared + 1, evidence, others=others, **keys)

    steps = [("a", first, first), ("b", first, ["7.5", "7.5"]), ("c", ["9.6", "5.4"], [0, 0])]
    run = [{"steps": [{"set": name, "x": x, "y": y} for name, x, y in steps], "repeat": 1}]
    refuted = {"kind": "refutation", "bound_squared": 133}
    assert checker.check({"format": 3, "problem": within(0)["problem"], "claim": refuted, "trajectory": run})
    assert failure(within(125)) == ("invariance", "within_squared")
    assert "every run keeps to" in checker.check(within(134))


def test_a_disc_has_no_derivation():
    lower = {
        "claim.lower_bound_squared": 1,
        "derivation": [{"rule": "start", "set": "s", "vertices": [[0, 0]]}],
    }
    assert failure(edited(CONCENTRIC, lower))[0] == "shape"


def test_problems_are_compared_by_their_members():
    def changed(disc, **keys):
        return changes(CONCENTRIC, claim(disc, 0, {}, **keys)["problem"])

    assert changed({"radius": ["5.0", 10], "p_max": [10, 12], "p_min": -99}) == []
    assert changed({"radius": [6, 10]}) == changed(DERATED | {"p_max": 9}) == ["sets"]
    assert changed(DERATED, headroom="1/10") == ["headroom"]


def test_requests_that_fill_the_outline_of_a_disc_are_not_its_own():
    plain = claim({"radius": 10}, 0, {})
    outline = problem.Problem(fields.Field(plain["problem"])).sets["s"].request_points
    assert changes(plain, plain["problem"] | {"requests": [list(map(str, x)) for x in outline]}) == [
        "requests"
    ]


def nearest(z, radius, low, high):
    p = min(max(z.real * min(1, radius / abs(z)), low), high)
    height = math.sqrt(max(radius**2 - p * p, 0))
    return complex(p, min(max(z.imag, -height), height))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_bundles_hold_every_step(seed):
    """One inequality is set just inside the farthest of many real steps, and then well outside it."""
    draw = random.Random(seed)
    ranges = [sorted(draw.choices(values, k=2)) for values in ([4, 7, 10], [-11, -6, -2, 1], [2, 3, 6, 11])]
    headroom, carry, is_perfect = draw.choice([0, F(1, 4)]), draw.choice([1, F(3, 4)]), seed % 2
    clamp = {key: [[-5, 9], [-8, 6]] for key in ("error", "input") if draw.random() < 0.4}
    entry = dict(zip(("radius", "p_min", "p_max"), ranges, strict=True))
    keys = {"headroom": str(headroom), "carry": str(carry), "clamp": clamp, **(PERFECT if is_perfect else {})}
    read = problem.Problem(fields.Field(claim(entry, 0, {}, **keys)["problem"]))
    source = polygons.hull([(0, 0), *((draw.randint(-20, 20), draw.randint(-20, 20)) for _ in range(5))])
    ring, normal = (
        [complex(*map(float, v)) for v in source.vertices],
        complex(draw.randint(-9, 9), draw.randint(1, 9) * draw.choice([-1, 1])),
    )
    centre = (max(ranges[1][1], -ranges[0][0]) + min(ranges[2][0], ranges[0][0])) / 2

    def clamped(v, key):
        return complex(min(max(v.real, -5), 9), min(max(v.imag, -8), 6)) if key in clamp else v

    def step():
        radius, low, high = (draw.choice([*own, draw.uniform(*own)]) for own in ranges)
        member, k = (radius, max(low, -radius), min(high, radius)), draw.randrange(len(ring))
        state = (ring[k] + draw.choice([0, draw.random()]) * (ring[k - 1] - ring[k])) or 1e-9
        x = nearest(1e5 * draw.choice([normal, cmath.rect(1, draw.uniform(0, 7))]), *member)
        x += headroom * (centre - x)
        if is_perfect:
            z = clamped(clamped(carry * state, "error") + x, "input") or 1e-9
            return z - nearest(z, *member)
        return clamped(clamped(carry * (state - nearest(state, *member)), "error") + x, "input")

    def escapes(bound):
        row = polyhedra.at_most((int(normal.real), int(normal.imag)), F(bound))
        return arcs.escape(read.dynamics, read.sets["s"].disc, tuple(source.corners), (row,), ())

    farthest = max((step() * normal.conjugate()).real for _ in range(4000))
    assert escapes(farthest - 1e-6) is not None
    if not (is_perfect and "input" in clamp):  # there the checker takes the hull of the clamped z
        assert escapes(farthest + 2 * abs(normal)) is None


def in_quadrants(squares, disc=None, **keys):
    """The clamp keeps z within 4 + 10 of the P axis below it, and within 30 + 10 above."""
    piece = [[p, q] for p in (-13, 13) for q in (-15, 41)]
    evidence = polygon(piece, box(-60, 60, 60), within_squared=squares)
    return claim(disc or {"radius": 10}, 7200, evidence, clamp={"error": [[-2, 2], [-4, 30]]}, **keys)


@pytest.mark.parametrize("squares", [[900, 900, 144, 144], [144, 144, 900, 900], [101] * 4])
def test_a_clamp_lets_each_quadrant_have_its_own_radius(squares):
    """A step across the P axis carries at most 2 along it, and the request adds 10."""
    assert "every run keeps to" in checker.check(in_quadrants(squares))


@pytest.mark.parametrize(
    ("rule", "certificate"),
    [
        # z = (12, 0) lies in two quadrants, and can stay where it is.
        ("invariance", in_quadrants([900, 900, 143, 143])),
        # z = (0, 30) turns to either side.
        ("invariance", in_quadrants([900, 800, 269, 269])),
        ("invariance", in_quadrants([800, 900, 269, 269])),
        # A cut lengthens z in both quadrants on its side: (10, 0) leads to (2, 0) + (8, −6).
        ("invariance", in_quadrants([300, 300, 300, 120], {"radius": 10, "p_max": [0, 8]})),
        ("start", in_quadrants([900, 900, 269, 269], A=[[1, -17]])),
        ("start", in_quadrants([900, 900, -1, 269])),
        ("shape", in_quadrants([900, 900, 269])),
    ],
    ids=range(7),
)
def test_a_quadrant_with_too_small_a_radius_fails(rule, certificate):
    assert failure(certificate)[0] == rule


def test_without_a_clamp_on_the_error_the_polygon_keeps_a_step_across_an_axis_short():
    """It ends within 10 of the P axis, and the polygon has |P| ≤ 13."""

    def clamped(square):
        box_of_z = {"input": [[-12, 12], [-14, 40]]}
        return edited(in_quadrants([900, 900, square, square]), {"problem.clamp": box_of_z})

    assert "every run keeps to" in checker.check(clamped(269))
    assert failure(clamped(143)) == ("invariance", "within_squared")


def test_a_step_on_a_polygon_must_keep_to_the_quadrant_that_it_lands_in():
    """From z = (0, −4), the setpoint (0, 0) and the request (0, −60) lead to (0, −64)."""

    def beside(squares):
        keys = {"problem.sets.t": [[0, 0]], "problem.requests": {"t": [[0, -60]]}}
        certificate = edited(in_quadrants(squares), keys | {"invariant.0.sets": ["s", "t"]})
        return states(certificate, box(-13, 13, 65))

    assert failure(beside([900, 900, 3600, 3600])) == ("invariance", "within_squared")
    assert "every run keeps to" in checker.check(beside([900, 900, 4200, 4200]))
