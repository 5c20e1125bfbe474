"""The cause names the rounding of the input where that makes a bound huge, and nowhere else."""

from dataclasses import replace
from fractions import Fraction as F
from math import cos, pi, sin, sqrt

import pytest

import verify
from verify._evidence.causes.explaining import explained_bound

THIRDS = [(-4, 0), (-2, 0), (0, 0), (2, 0), (4, 0)]
THIRDS += [(x, y) for x in (-3, -1, 1, 3) for y in (-1, 1)] + [(x, y) for x in (-2, 0, 2) for y in (-2, 2)]
SPACE_VECTORS = [[x / 3, y * (1 / sqrt(3))] for x, y in THIRDS]
SIMPLEX = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]


def circle(radius):
    return [[round(radius * part(pi * i / 8), 3) for part in (cos, sin)] for i in range(16)]


def derating(full, derated):
    return {
        "sets": {"full": {"polytope": full}, "derated": {"polytope": derated}},
        "prediction": "persistent",
    }


@pytest.mark.parametrize(
    ("points", "phrase", "digit"),
    [
        (SPACE_VECTORS, "on the line through", "1e-16"),
        ([[0, 0], [3, 1], [3, 0], [1, 0.333]], "(1, 0.333) lies almost but not exactly on the line", "0.001"),
        ([*SIMPLEX, [0.333] * 3], "(0.333, 0.333, 0.333) lies almost but not exactly on the plane", "0.001"),
    ],
)
def test_a_point_almost_on_a_face(points, phrase, digit):
    cause = verify.bound(points).cause
    assert cause.kind == "rounding" and phrase in cause.text and "headroom" not in cause.text
    assert f"last digit typed is worth {digit}." in cause.text
    assert "disc" not in cause.text
    assert len(cause.setpoints) == 1 and len(cause.face) == len(points[0])


@pytest.mark.slow
def test_edges_that_are_almost_parallel():
    result = verify.bound(derating(circle(10), circle(5)))
    cause = result.cause
    assert result.bound == pytest.approx(9710.386) and cause.kind == "rounding"
    assert "almost but not exactly parallel" in cause.text and "headroom" not in cause.text
    assert cause.text.endswith("give it as one, such as `disc = {radius = 10}`.")
    assert set(cause.sets) == {"full", "derated"} and len(cause.setpoints) == len(cause.face) == 2


def test_exact_multiples_cure_it():
    result = verify.bound(derating(circle(10), [[c / 2 for c in point] for point in circle(10)]))
    assert result.bound == pytest.approx(5, rel=1e-4) and result.cause.kind == "prediction"


@pytest.mark.parametrize(
    "points",
    [
        [[-1, -1], [1, -1], [1, 1], [-1, 1], [0, 0.999]],
        [[0, 0], [3, 1], [3, 0], [1.001, 0.323]],
        [[0, 0], [3, 1], [3, 0], [1, "100/301"]],
        [[0, 0, 0], [255, 0, 0], [0, 254, 0], [0, 0, 253], [85, 84, 84]],
    ],
    ids=["a whole digit", "many digits", "a fraction", "colours"],
)
def test_what_was_meant_is_not_blamed(points):
    assert verify.bound(points, tolerance=0.1).cause.kind == "face"


def test_a_request_that_rounding_takes_outside():
    def cause(request):
        return verify.bound({"sets": {"a": [[0, 0], [3, 1], [3, 0]]}, "requests": [[0, 0], request]}).cause

    assert "may be rounding" in cause([2, 0.667]).text and "rounding" not in cause([2, 0.675]).text


def test_a_huge_bound_that_no_run_comes_near():
    huge, small = verify.bound([[0, 0], [3, 1], [3, 0], [1, 0.333]]), verify.bound([[0, 0], [3, 1], [3, 0]])
    loose = replace(huge, lower_bound_squared=small.lower_bound_squared, certificate=small.certificate)
    assert "Its size may come from rounding in the input" in explained_bound(loose).cause.text


def test_a_ratio_is_not_rounded_up():
    loose = replace(verify.bound([0, 18]), bound_squared=F(100))
    assert "≈1.11 times as large" in explained_bound(loose).cause.text
