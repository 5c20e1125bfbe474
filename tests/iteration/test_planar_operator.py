"""The planar operators give the sets of the general ones."""

import random
from fractions import Fraction

import pytest
from replay import JOINT

import verify
from verify._geometry.planar.overlay import NotAPolygon
from verify._iteration import general, planar

ELL = [[0, 0], [4, 0], [4, 1], [1, 1], [1, 4], [0, 4]]
STARTS = [None, None, ELL, [[5, 5], [6, 5], [5, 6]], [[-3, 1], [2, 1]], {"pieces": [ELL[:3], [[7, 7]]]}]


def random_problem(chance):
    """Small sets on a small grid: single points, points on a line and ties between cells are common."""
    step = Fraction(1, chance.choice([1, 1, 3]))
    sets = {}
    for name in "abc"[: chance.randint(1, 3)]:
        points = {(chance.randint(-2, 2), chance.randint(-2, 2)) for _ in range(chance.randint(1, 5))}
        kind = "polytope" if chance.random() < 0.1 else "points"
        sets[name] = {kind: [[x * step, y * step] for x, y in sorted(points)]}
    start = chance.choice(STARTS)
    rounding = chance.choice([{}, {"digit_threshold": 2, "rounding_error": Fraction(1, 50)}])
    return {"sets": sets, **rounding, **({"initial": start} if start else {})}


@pytest.fixture
def planar_steps(monkeypatch):
    """Whether each call of the planar operator gave a polygon."""
    outcomes, applied = [], planar.PlanarOperator.applied

    def counted(self, states):
        try:
            result = applied(self, states)
        except NotAPolygon:
            outcomes.append(False)
            raise
        outcomes.append(True)
        return result

    monkeypatch.setattr(planar.PlanarOperator, "applied", counted)
    return outcomes


@pytest.mark.slow
@pytest.mark.parametrize("operator", "gGfF")
def test_random_problems_give_the_same_iterates(operator, planar_steps, monkeypatch):
    chance = random.Random(operator)
    problems = [random_problem(chance) for _ in range(15)]
    fast = [verify.iterate(problem, operator=operator, max_iterations=3) for problem in problems]
    assert planar_steps.count(True) > 15
    monkeypatch.setattr(planar, "suits", lambda moves: False)
    for problem, result in zip(problems, fast, strict=True):
        assert result == verify.iterate(problem, operator=operator, max_iterations=3), problem


def test_only_the_first_step_from_a_point_needs_the_general_operator(monkeypatch):
    calls, applied = [], general.applied
    monkeypatch.setattr(general, "applied", lambda *a, **k: calls.append(a) or applied(*a, **k))
    assert verify.iterate({"point_sets": JOINT}, max_iterations=20).iterations == 20
    assert len(calls) == 1


@pytest.mark.slow
def test_joint_example_under_persistent_prediction():
    result = verify.iterate({"point_sets": JOINT, "iteration": "F"})
    assert (result.converged, result.iterations) == (True, 362)
    assert result.region.vertices == verify.bound({"point_sets": JOINT, "iteration": "F"}).vertices
