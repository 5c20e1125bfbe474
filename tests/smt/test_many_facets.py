"""Candidates with many facets, which linear programs screen before z3 sees them."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

import verify
from verify._smt import facets, invariance


def ball(count, radius, dimension=4):
    """Inequalities with random normals of nine decimals."""
    rng = random.Random(count)
    rows = []
    for _ in range(count):
        normal = [rng.gauss(0, 1) for _ in range(dimension)]
        length = sum(c * c for c in normal) ** 0.5
        rows.append([*(f"{c / length:.9f}" for c in normal), radius])
    return {"inequalities": rows}


def rounded_cube(shrunk):
    """The cube [-1, 1]⁴ plus a body with its mirror symmetries, which is invariant for the cube's corners."""
    orthant = [(4, 1, 1, 1), (1, 4, 1, 1), (1, 1, 4, 1), (1, 1, 1, 4), (3, 3, 2, 2), (2, 2, 3, 3)]
    mirrors = product(orthant, product((1, -1), repeat=4))
    vertices = [[c * sign for c, sign in zip(corner, signs, strict=True)] for corner, signs in mirrors]
    vertices[0][0] -= shrunk
    return vertices


@pytest.mark.slow
def test_an_error_that_never_changes_stays_in_120_facets():
    result = verify.certify_set([[0, 0, 0, 0]], ball(120, 1))
    assert (result.verdict, result.contains_initial) == ("proved", True)
    assert verify.certify_set([[0, 0, 0, 0]], result.to_json()).verdict == "proved"


def test_120_facets_around_a_real_device_are_refuted():
    simplex = [[0, 0, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
    assert verify.certify_set(simplex, ball(120, 5)).verdict == "refuted"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("shrunk", "expected"), [(0, "proved"), (Fraction(1, 10**30), "refuted")])
def test_a_gap_that_floats_cannot_see_decides(shrunk, expected):
    corners = list(product((1, -1), repeat=4))
    assert verify.certify_set(corners, rounded_cube(shrunk)).verdict == expected


@pytest.mark.slow
def test_a_wrong_hint_from_the_floats_proves_nothing(monkeypatch):
    rng = random.Random(0)
    monkeypatch.setattr(invariance, "_MANY_FACETS", 0)
    monkeypatch.setattr(facets._Premises, "_tight_rows", lambda self, _: rng.sample(self._rows, 1))
    for width in range(40, 50):
        assert verify.certify_set([0, 100], [-50, width]).verdict == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
@pytest.mark.parametrize("kind", ["points", "polytope"])
def test_z3_alone_agrees(monkeypatch, prediction, kind):
    verdicts = set()
    for radius in (2, 4, 6, 9):
        problem = {
            "prediction": prediction,
            "sets": {"a": [[0, 0]], "b": {kind: [[0, 0], [2, 1], [-1, 2]]}, "c": [[0, 0]]},
            "transitions": {"a": ["b"], "b": ["c"], "c": ["c"]},
        }
        candidate = {"modes": {"a": ball(9, 3, 2), "b": ball(12, radius, 2), "c": ball(12, radius, 2)}}
        found = set()
        for threshold in (0, 1000):
            monkeypatch.setattr(invariance, "_MANY_FACETS", threshold)
            found.add(verify.certify_set(problem, candidate).verdict)
        assert len(found) == 1
        verdicts |= found
    assert verdicts == {"proved", "refuted"}


def test_a_result_that_has_only_inequalities_is_a_candidate():
    half = Fraction(1, 2)
    found = replace(verify.bound([0, 1]), region=None, inequalities=(((1,), half), ((-1,), half)))
    assert verify.certify_set([0, 1], found).pieces == (((-half,), (half,)),)
