"""Templates on a part of the moves give what all moves give, for a part of the work."""

from fractions import Fraction
from itertools import product
from math import inf
from random import Random

import pytest

import verify
from verify import checker
from verify._evidence import solving
from verify._search import line
from verify._search.numeric import moves

CUBE = [list(colour) for colour in product((0, 85, 170, 255), repeat=3)]
BYTES = [[0, 255]] * 3


def many_sets(count, **keys):
    return {"sets": {f"s{k}": [0, k, 2 * k + 3] for k in range(1, count + 1)}, **keys}


def neighbours(count):
    return {f"s{k}": [f"s{j}" for j in (k - 1, k, k + 1) if 1 <= j <= count] for k in range(1, count + 1)}


@pytest.fixture
def converted(monkeypatch):
    """The moves that are brought into floats."""
    seen, convert = [], moves.FloatMove.__init__
    monkeypatch.setattr(
        moves.FloatMove, "__init__", lambda own, move, *more: seen.append(move) or convert(own, move, *more)
    )
    return seen


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("keys", "worst"),
    [
        ({"carry": "7/8"}, "203/2"),
        ({"clamp": 50}, "203/2"),
        ({"headroom": "1/10"}, "203/2"),
        ({"carry": "7/8", "prediction": "persistent"}, "7789/16"),
    ],
)
def test_few_of_many_sets_on_a_line_are_solved_for(converted, keys, worst):
    result = verify.bound(many_sets(200, **keys))
    assert (result.status, result.bound_squared, result.tight) == ("exact", Fraction(worst) ** 2, True)
    assert len({move.name for move in converted}) < 20
    assert "invariant" in result.certificate


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("keys", [{}, {"prediction": "persistent"}, {"carry": "7/8"}])
def test_many_sets_with_sparse_transitions(keys):
    result = verify.bound(many_sets(40, transitions=neighbours(40), **keys))
    assert result.tight and len(result.modes) == 40
    assert "prediction" in keys or result.bound_squared == Fraction(43, 2) ** 2


def _on_a_line(chance):
    def drawn():
        points = chance.sample(range(-20, 21), chance.randint(1, 4))
        kinds = [points, points, {"polytope": points}, {"union": [{"points": [-25]}, {"polytope": points}]}]
        return chance.choice([*kinds, {"heaters": [chance.randint(1, 9), chance.randint(1, 9)]}])

    sets = {name: drawn() for name in "abcdef"}
    keys = [{"carry": "3/4"}, {"clamp": {"error": [[-3, 7]]}}, {"clamp": {"input": [[-12, 9]]}}]
    problem = {"sets": sets, "prediction": chance.choice(["perfect", "persistent"]), **chance.choice(keys)}
    if chance.random() < 0.4:
        problem["transitions"] = {name: chance.sample(list(sets), chance.randint(0, 3)) for name in sets}
    return problem | ({"initial": [chance.randint(-30, 30)]} if chance.random() < 0.4 else {})


def _clamped_in_the_plane(chance):
    def box(reach):
        return [[-chance.randint(0, reach), chance.randint(1, reach)] for _ in range(2)]

    points = [[chance.randint(-9, 9), chance.randint(-9, 9)] for _ in range(4)]
    clamp = chance.choice([{"error": box(8)}, {"input": box(12)}, {"error": box(8), "input": box(12)}])
    more = chance.choice([{}, {"carry": "3/4"}, {"initial": [[9, -9]]}, {"dwell": 2}])
    return {"sets": {"device": points}, "clamp": clamp, **more}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("seed", "draw"), list(product(range(8), [_on_a_line, _clamped_in_the_plane])))
def test_the_brackets_agree_with_those_from_all_moves(monkeypatch, seed, draw):
    problem, results = draw(Random(seed)), []
    for many in (inf, 0):
        monkeypatch.setattr(line, "MANY_MOVES", many)
        results.append(solving.bound(verify.load(problem), tolerance="1/100", effort=0.3))
    whole, partial = results
    assert partial.lower_bound_squared <= whole.bound_squared
    assert whole.lower_bound_squared <= partial.bound_squared
    assert partial.stopped or partial.bound_squared <= whole.bound_squared * Fraction(103, 100)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("clamp", "engages"),
    [
        ({"input": BYTES}, True),
        (16, True),
        (2000, False),
        (32767, False),
        ({"error": 16, "input": BYTES}, True),
    ],
)
def test_a_clamp_adds_few_moves_to_a_palette(converted, clamp, engages):
    result = verify.bound({"sets": {"cube": CUBE}, "clamp": clamp})
    assert (result.status, result.bound_squared) == ("exact", 3 * Fraction(85, 2) ** 2)
    assert result.to_json()["clamp_engages"] is engages
    assert len(result.certificate["proofs"]) <= 6**3 and len(converted) <= 4 * 6**3
    assert checker.check(result.certificate)


@pytest.mark.slow
@pytest.mark.parametrize(("height", "engages"), [(1, False), ("1/1000", True), ("1e-13", True)])
def test_a_far_clamp_gives_the_lesser_of_its_own_bound_and_that_without_it(monkeypatch, height, engages):
    monkeypatch.setattr(line, "MANY_MOVES", 0)
    problem = {"sets": {"flat": [[0, 0], [10, 0], [5, height]]}}
    clamped = solving.bound(verify.load(problem | {"clamp": 400}), tolerance="1/100", effort=1)
    assert (clamped.clamp_engages is False) != engages
    assert clamped.bound == pytest.approx(400 if engages else verify.bound(problem).bound, rel=0.02)
