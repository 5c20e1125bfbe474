"""Shortening the controller's numbers keeps every invariant set, also one that is not convex."""

from fractions import Fraction as F
from itertools import cycle, islice
from random import Random

import pytest

import verify
from verify._control import shorten
from verify._geometry.nearest import ConvexHull
from verify._geometry.vectors import rational, to_vector
from verify._model.exact import add, sub

SEGMENTS = {"a": {"polytope": [[0, 0], [3, 4]]}, "b": {"polytope": [[0, 0], [3, 3]]}}
NOTCHED = {"sets": SEGMENTS, "initial": [[4, -1]]}
NOTCHED_SET = [
    [(F(5, 2), F(-5, 2)), (F(133, 50), F(-133, 50)), (F(76, 25), F(-57, 25)), (4, -1)],
    [(0, 0), (F(133, 50), F(-133, 50)), (F(20, 7), F(-15, 7))],
]


def fed_back(decision):
    return sub(decision.error, decision.set_aside)


def inside(point, pieces):
    return any(to_vector(point) in ConvexHull(list(map(to_vector, piece))) for piece in pieces)


def bits(point):
    return max(c.denominator.bit_length() for c in point)


def test_a_run_along_the_edge_of_a_notch_stays_in_the_certified_set():
    """Mixing the state with earlier ones, which include (4, −1), would move it into the notch."""
    assert verify.certify_set(NOTCHED, {"pieces": NOTCHED_SET}).verdict == "proved"
    controller = verify.Controller(NOTCHED)
    rest, project_on_a, project_on_b = ((3, 4), "a"), ((1.5, 2), "a"), ((1.5, 1.5), "b")
    for step in islice(cycle([rest, project_on_a, rest, project_on_b]), 400):
        decision = controller.step(*step)
        assert inside(fed_back(decision), NOTCHED_SET), controller.steps
    assert any(decision.set_aside) and bits(decision.error) < 500


TRIANGLE = {"polytope": [[0, 0], [4, 1], [1, 2]]}
PAIR = {"points": [[0, 0], [-2, -4]]}
ONE_WAY = {"a": ["a", "b", "c"], "b": ["a"], "c": ["c"]}
NOT_CONVEX = {
    "segments": NOTCHED,
    "triangle": {"sets": {"a": TRIANGLE, "b": SEGMENTS["b"]}, "initial": [[4, -1]]},
    "points": {
        "sets": {"a": {"polytope": [[0, 0], [-2, 0]]}, "b": {"polytope": [[0, 0], [-3, 1]]}, "c": PAIR}
    },
    "one way": {**NOTCHED, "sets": {**SEGMENTS, "c": {"points": [[0, 0], [1, 0]]}}, "transitions": ONE_WAY},
    "a metric": {**NOTCHED, "metric": [[2, 1], [1, 3]]},
    "persistent": {"prediction": "persistent", "sets": SEGMENTS, "A": [[4, -1]]},
}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("kind", NOT_CONVEX)
def test_even_huge_nudges_keep_the_least_invariant_set(kind, monkeypatch):
    monkeypatch.setattr(shorten, "_NUDGE", rational(1, 4))
    monkeypatch.setattr(shorten, "_SPARE_BITS", 0)
    problem = verify.load(NOT_CONVEX[kind])
    least = verify.bound(problem, convex=False)
    assert least.status == "exact" and len(least.pieces) > 1
    chance, set_aside = Random(kind), 0
    for _ in range(40):
        controller, name = verify.Controller(problem), "a"
        for _ in range(10):
            corners = controller.advertised(name)
            middle = tuple(sum(axis) / len(corners) for axis in zip(*corners, strict=True))
            decision = controller.step(chance.choice([*corners, middle, middle]), name)
            state = fed_back(decision)
            if problem.persistent:
                state = add(state, decision.setpoint)
            assert inside(state, least.modes.get(name, least.region).pieces)
            set_aside = max(set_aside, *map(abs, decision.set_aside))
            name = chance.choice(problem.successors(name))
    assert set_aside > F(1, 100)


def polytopes(*corners):
    return {name: {"polytope": points} for name, points in zip("abc", corners, strict=False)}


SLIDING = {
    "normals": [[1, -5], [-1, 5], [1, 0], [-1, 0]],
    "offsets": [0, 0, 4, 4],
    "slopes": [1, -1, 0, 0],
    "parameter": [0, 1],
}
GROWING = {
    "lines in space": {
        "prediction": "persistent",
        "sets": polytopes([[0, 0, 0], [7, 2, 1]], [[0, 0, 1], [3, 8, 2]], [[1, 0, 0], [5, 3, 9]]),
    },
    "an error that dies away": {
        "sets": polytopes([[0, 0, 0], [7, 2, 0]], [[0, 0, 0], [-3, 8, 0]], [[0, 0, 0], [0, 0, 1]]),
        "initial": [[1, 1, 1]],
    },
    "a metric": {**NOTCHED, "metric": [[2, 1], [1, 3]]},
    "a family": {"prediction": "persistent", "sets": {"a": {"family": SLIDING}, "b": SEGMENTS["b"]}},
}


@pytest.mark.parametrize("kind", GROWING)
def test_numbers_stay_short_among_flat_sets(kind):
    controller, chance = verify.Controller(GROWING[kind]), Random(0)
    longest = set_aside = 0
    for _ in range(600):
        name = chance.choice("ab" if kind != "lines in space" else "abc")
        corners = controller.advertised(name)
        middle = tuple(sum(axis) / len(corners) for axis in zip(*corners, strict=True))
        parameter = chance.random() if (kind, name) == ("a family", "a") else None
        decision = controller.step(middle, name, parameter=parameter)
        longest = max(longest, bits(fed_back(decision)))
        set_aside = max(set_aside, *map(abs, decision.set_aside))
    assert longest < 600 and 0 < set_aside < F(1, 2**90)


def test_a_state_of_format_1_with_anchors_goes_on_as_it_would_have():
    controller = verify.Controller(NOTCHED)
    controller.restore(
        {
            "format": 1,
            "problem": "52124e2e0aff7f44af8fbf8f6b3a3c4fe7c6ff02419ddb3da7f8c15dfc2882b1",
            "carried": ["1862/625", "-2793/1250"],
            "set_aside": ["0", "0"],
            "previous": {"set": "a"},
            "steps": 4,
            "violations": 0,
            "guaranteed": True,
            "denominator": "50",
            "anchors": {"": [["4", "-1"], ["76/25", "-57/25"], ["133/50", "-133/50"]]},
        }
    )
    assert controller.step((1.5, 1.5), "b").setpoint == (F(4681, 2500), F(4681, 2500))
