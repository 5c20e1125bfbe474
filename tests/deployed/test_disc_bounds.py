"""Bounds for discs: the exact ones, and brackets that float runs on true discs must keep to."""

import cmath
import math
import random
from fractions import Fraction as F

import pytest

import verify
from verify import checker
from verify._present.answers.listings import round_words

PV = {"radius": 10, "p_min": 0, "p_max": [0, 10]}
DERATED = {"radius": [5, 10]}
slow = pytest.mark.slow


def problem(*sets, **keys):
    named = {f"s{k}": {"disc": own} if "radius" in own else own for k, own in enumerate(sets)}
    return {"sets": named, "prediction": "persistent", **keys}


# A stepper in floats, from the definitions. A point is a complex number.


def ends(value, default):
    value = default if value is None else value
    return value if isinstance(value, list) else [value, value]


class FloatSet:
    """One member, drawn at random with a liking for the ends of the ranges."""

    def __init__(self, entry, headroom, draw):
        self.points = None
        if isinstance(entry, list):
            self.points = [complex(*point) for point in entry]
            return
        disc, self.headroom = entry["disc"], headroom
        radius, low, high = (
            ends(disc.get(key), far) for key, far in (("radius", 0), ("p_min", -99), ("p_max", 99))
        )
        self.centre = (max(low[1], -radius[0]) + min(high[0], radius[0])) / 2
        self.r, low, high = (draw.choice([*own, draw.uniform(*own)]) for own in (radius, low, high))
        self.low, self.high = max(low, -self.r), min(high, self.r)

    def height(self, p):
        return math.sqrt(max(self.r**2 - p * p, 0))

    def nearest(self, z):
        """The best of all that could be: z, its foot on the circle, and its feet on both chords."""
        if self.points:
            return min(self.points, key=lambda y: abs(z - y))
        round_ones = [z if abs(z) <= self.r else z * self.r / abs(z)]
        chords = [
            complex(p, max(-self.height(p), min(z.imag, self.height(p)))) for p in (self.low, self.high)
        ]
        return min(
            [y for y in round_ones if self.low <= y.real <= self.high] + chords, key=lambda y: abs(z - y)
        )

    def request(self, way, draw):
        if self.points:
            first, second = draw.choices(self.points, k=2)
            return first + draw.choice([0, 0.5, draw.random()]) * (second - first)
        x = self.nearest(1e6 * way)
        return x + self.headroom * (self.centre - x)


def clamped(value, box):
    if box is None:
        return value
    return complex(
        *(min(max(c, low), high) for c, (low, high) in zip((value.real, value.imag), box, strict=True))
    )


def adversary(entry, steps, seed=0):
    """The errors of a beam of runs that keeps the longest state in each direction."""
    draw, carry, clamp = random.Random(seed), float(F(entry.get("carry", 1))), entry.get("clamp", {})
    names, is_perfect = list(entry["sets"]), entry["prediction"] == "perfect"

    def member(name):
        return FloatSet(entry["sets"][name], float(F(entry.get("headroom", 0))), draw)

    def input_of(error, own):
        way = cmath.rect(1, cmath.phase(error) + draw.gauss() * draw.choice([0.1, 0.5, 3]))
        return clamped(
            clamped(carry * error, clamp.get("error")) + own.request(way, draw), clamp.get("input")
        )

    starts = [(complex(*e), name) for e in entry.get("initial", [[0, 0]]) for name in names]
    beam = {
        start: (start[0] if is_perfect else input_of(start[0], member(start[1])), [start[1]])
        for start in starts
    }
    for _ in range(steps):
        state, allowed = draw.choice(list(beam.values()))
        own = member(name := draw.choice(allowed))
        z = input_of(state, own) if is_perfect else state
        yield (error := z - own.nearest(z))
        state = error if is_perfect else input_of(error, own)
        key = name, round(8 * cmath.phase(state))
        if key not in beam or abs(state) > abs(beam[key][0]):
            beam[key] = state, entry.get("transitions", {}).get(name, names)


def assert_holds(entry, result, reached):
    errors, (on_p, on_q) = list(adversary(entry, 12_000)), result.ranges
    assert reached * result.bound <= max(map(abs, errors)) <= result.bound + 1e-9
    assert all(on_p[0] - 1e-9 <= e.real <= on_p[1] + 1e-9 for e in errors)
    assert all(on_q[0] - 1e-9 <= e.imag <= on_q[1] + 1e-9 for e in errors)


ONE_WAY = {"s0": ["s0", "s1"], "s1": ["s1"]}


@pytest.mark.slow_after(6)
@pytest.mark.parametrize(
    ("entry", "bound", "status"),
    [
        (problem(DERATED), 5, "exact"),
        (problem(DERATED, prediction="perfect"), 0, "exact"),
        (problem(PV, DERATED, {"polytope": [[0, 0], [1, 2]]}, prediction="perfect"), 0, "exact"),
        (problem(PV, prediction="perfect", clamp={"input": [[-3, 3], [-3, 3]]}), 0, "exact"),
        (problem(PV, prediction="perfect", initial=[[3, 4], [0, 1]], carry="1/2"), 5, "bracketed"),
        (problem({"radius": 10, "p_max": 7}), 0, "exact"),
        (problem({"radius": 0}), 0, "exact"),
        (problem({"radius": 10}, {"radius": "5/2"}), F(15, 2), "exact"),
        (problem(DERATED, [[0, 0]]), 10, "exact"),
        (problem(DERATED, carry="15/16"), 5, "exact"),
        (problem(DERATED, headroom="1/10"), 4, "exact"),
        (problem(DERATED | {"p_min": 0}), 5, "exact"),
        (problem(DERATED | {"p_max": 0, "p_min": -99}), 5, "exact"),
        (problem(DERATED, initial=[[3, 4]]), 10, "bracketed"),
        (problem(DERATED, initial=[[3, 4]], carry="1/2"), F(15, 2), "bracketed"),
        (problem(DERATED, A=[[0, 12], [1, 1]]), 7, "bracketed"),
        (problem({"radius": 10}, {"radius": 4}, transitions=ONE_WAY), 6, "exact"),
        (problem({"radius": 4}, {"radius": 10}, transitions=ONE_WAY), 0, "exact"),
    ],
)
def test_round_sets_give_the_exact_bound(entry, bound, status):
    result = verify.bound(entry)
    assert (result.lower_bound_squared, result.bound_squared, result.status) == (bound**2, bound**2, status)


def test_an_irrational_bound_is_bracketed_closely():
    result = verify.bound(problem(DERATED, initial=[[1, 1]]))
    assert math.sqrt(result.lower_bound_squared) == pytest.approx(5 + math.sqrt(2), abs=1e-4)
    assert result.bound == pytest.approx(5 + math.sqrt(2), abs=1e-9)


@slow
def test_the_answer_gives_the_round_set():
    result = verify.bound(problem(DERATED))
    assert result.to_json()["round_sets"] == [
        {"sets": ["s0"], "radius_squared": "100", "side": 0, "around_requests": False}
    ]
    assert_holds(problem(DERATED), result, 0.99)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("promise", "verdict"),
    [
        ({"bound": 5}, "proved"),
        ({"bound": "4.999"}, "refuted"),
        ({"limits": [[-5, 5], [-5, 5]]}, "proved"),
        ({"limits": [[-5, 5], ["-4.999", 5]]}, "refuted"),
    ],
)
def test_concentric_discs_are_certified_exactly(promise, verdict):
    assert verify.certify(problem(DERATED), **promise).verdict == verdict


BOX = [[-20, 20], [-20, 20]]
BRACKETED = [
    problem(PV, carry="15/16"),
    problem(PV, headroom="1/4"),
    problem(PV, clamp={"error": [[-5, 5], [-20, 20]]}),
    problem(PV, clamp={"input": [[-15, 15], [-12, 12]]}, carry="7/8"),
    problem({"radius": 10, "p_min": -8, "p_max": [0, 8]}, clamp={"error": BOX}),
    problem({"radius": [6, 10], "p_min": [-5, 0], "p_max": [3, 7]}, carry="3/4"),
    problem({"radius": 7, "p_min": -3, "p_max": [-3, 5]}, clamp={"error": [[-5, 5], [-5, 5]]}),
    problem({"radius": 10, "p_max": 7}, [[0, 0]], carry="7/8"),
    problem({"radius": 10, "p_min": 3}, {"radius": 4}, carry="1/2", transitions={"s0": ["s1"], "s1": ["s0"]}),
    problem({"radius": 10, "p_max": 7}, [[-4, 0], [4, 0]], carry="1/2", prediction="perfect"),
]


@slow
@pytest.mark.parametrize("entry", BRACKETED, ids=range(len(BRACKETED)))
def test_brackets_are_within_a_percent_and_hold_float_runs(entry):
    result = verify.bound(entry, tolerance=0.01)
    assert result.bound_squared <= F(101, 100) ** 2 * result.lower_bound_squared
    assert result.stopped is None
    assert "every run keeps to" in checker.check(result.certificate)
    assert_holds(entry, result, 0.8)


@slow
def test_discs_that_are_always_cut_need_no_leak():
    """The set of z is the member of radius 50/3 with |P| ≤ 40/3, and the member P = 0 leaves all of P."""
    result = verify.bound(problem({"radius": 10, "p_min": -8, "p_max": [0, 8]}))
    assert (
        F(133, 10) ** 2
        < result.lower_bound_squared
        <= F(40, 3) ** 2
        <= result.bound_squared
        < F(134, 10) ** 2
    )
    assert "polygons only approach a circle" in result.stopped


@slow
@pytest.mark.parametrize(("bound", "verdict"), [("17.05", "refuted"), ("17.4", "proved")])
def test_a_bound_just_below_the_worst_error_is_refuted_by_an_exact_run(bound, verdict):
    result = verify.certify(problem(PV, carry="15/16"), bound=bound)
    assert result.verdict == verdict
    for step in result.trajectory or ():
        assert step.y[0] ** 2 + step.y[1] ** 2 <= 100
        assert 0 <= step.y[0] <= step.disc.p_max


@slow
def test_requests_beyond_the_circle_are_unbounded_unless_error_leaks():
    keys = {"prediction": "perfect", "requests": [[0, 0], [12, 0]]}
    assert verify.bound(problem({"radius": 10}, **keys)).status == "unbounded"
    assert verify.certify(problem({"radius": 10}, **keys), bound=9).trajectory.length == 5
    leaky = verify.bound(problem({"radius": 10}, carry="1/2", **keys), tolerance=0.01)
    assert (
        leaky.lower_bound_squared <= 16 <= leaky.bound_squared <= F(101, 100) ** 2 * leaky.lower_bound_squared
    )


@pytest.mark.parametrize("command", [verify.iterate, verify.conjecture])
def test_the_papers_methods_refuse_a_disc_by_name(command):
    with pytest.raises(verify.InputError, match=r"sets\.s0: .*disc"):
        command(problem(PV, prediction="perfect"))


@slow
def test_a_clamp_that_keeps_quadrants_apart_gives_each_its_radius():
    """Below the P axis z reaches (3, −24), and above it (3, 36)."""
    entry = problem({"radius": 7, "p_max": [1, 6]}, [[6, 6]], clamp={"error": [[-3, 3], [-30, 30]]})
    result = verify.bound(entry, tolerance=0.01)
    assert result.bound_squared <= F(101, 100) ** 2 * result.lower_bound_squared
    balls = result.to_json()["round_sets"]
    assert [ball["quadrant"] for ball in balls] == [[1, 1], [-1, 1], [-1, -1], [1, -1]]
    for ball, reached in zip(balls, (1305, 1305, 585, 585), strict=True):
        assert reached <= F(ball["radius_squared"]) <= 1.03 * reached
    assert round_words("z", result.problem, result.round_sets).endswith("of zero in the quadrants I to IV")
    assert_holds(entry, result, 0.5)


@slow
@pytest.mark.parametrize(
    "entry",
    [
        problem(
            {"radius": [6, 10], "p_min": -7, "p_max": [3, 10]},
            {"polytope": [[5, -6], [-4, -1], [-1, -7], [5, 5]]},
            clamp={"error": [[-10, 10], [-30, 30]]},
        ),
        problem(
            {"radius": 7, "p_min": [-7, -6], "p_max": [0, 5]},
            clamp={"error": [[-5, 5], [-5, 5]]},
            initial=[[2, 5], [-6, -6]],
        ),
        problem({"radius": [1, 7], "p_min": 0, "p_max": [4, 5]}, carry="63/64"),
    ],
    ids=["an uneven clamp beside a polygon", "a start in one quadrant", "a slow leak and many radii"],
)
def test_discs_that_leave_little_slack_are_within_a_percent(entry):
    result = verify.bound(entry, tolerance=0.01)
    assert result.bound_squared <= F(101, 100) ** 2 * result.lower_bound_squared
