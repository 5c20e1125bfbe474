"""Polygons with many corners, and unions with a solid part, get a bound or the reason why not."""

import math
from fractions import Fraction
from itertools import product

import pytest

import verify
from verify._evidence.causes.obstacles import with_obstacles
from verify._search.exact import convex


def polygon(corners, radius):
    angles = [math.tau * corner / corners for corner in range(corners)]
    return [[round(radius * math.cos(angle), 3), round(radius * math.sin(angle), 3)] for angle in angles]


def persistent(*polygons):
    return {
        "prediction": "persistent",
        "sets": {f"s{i}": {"polytope": own} for i, own in enumerate(polygons)},
    }


def without_a_bound(problem):
    return with_obstacles(verify.Bound(verify.load(problem), "unknown", Fraction(0), timed_out=True))


BOX = [list(corner) for corner in product((2, 4), (0, 2), (0, 1))]
OFF_OR_BOX = {"sets": {"device": {"union": [{"points": [[0, 0, 0]]}, {"polytope": BOX}]}}}


@pytest.mark.slow
def test_rounded_circles_get_a_tight_bound_without_a_walk_along_the_boundary(monkeypatch):
    corners, visit = [], convex.facts_at_corner
    monkeypatch.setattr(convex, "facts_at_corner", lambda *given: corners.append(given) or visit(*given))
    result = verify.bound(persistent(polygon(32, 10), polygon(32, 5)), tolerance="1/1000")
    assert 29424**2 < result.lower_bound_squared <= result.bound_squared < 29455**2
    assert len(corners) < 32
    assert result.cause.kind == "rounding" and "`disc = {radius = 10}`" in result.cause.text


def test_polygons_that_are_multiples_of_each_other_need_no_advice():
    full = polygon(20, 10)
    result = verify.bound(persistent(full, [[p / 2, q / 2] for p, q in full]))
    assert result.status == "exact" and "disc" not in result.cause.text


def test_without_a_bound_a_circle_is_named_even_if_it_is_cut():
    cause = without_a_bound(persistent([corner for corner in polygon(48, 7.5) if corner[0] < 4])).cause
    assert (cause.kind, cause.sets) == ("shape", ("s0",))
    assert "many corners" in cause.text and "`disc = {radius = 7.5}`" in cause.text


def test_an_ellipse_is_no_disc():
    cause = without_a_bound(persistent([[p, q / 2] for p, q in polygon(48, 10)])).cause
    assert "many corners" in cause.text and "disc" not in cause.text


def test_without_a_bound_curved_borders_are_named():
    assert "borders between the parts of set 'device' are curved" in without_a_bound(OFF_OR_BOX).cause.text
    assert without_a_bound({"sets": {"device": BOX}}).cause is None


@pytest.mark.slow
@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
def test_a_point_and_a_box_in_space_have_a_bound(prediction):
    assert verify.certify(OFF_OR_BOX | {"prediction": prediction}, bound=10).verdict == "proved"
