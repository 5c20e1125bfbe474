"""Random sums of devices, held against the search in brute_force.py, which lists every combination."""

from fractions import Fraction
from itertools import pairwise
from random import Random

import pytest
from brute_force import Loop, random_building, random_firmware, random_sum
from test_against_brute_force import (
    CHECKS,
    TOLERANCE,
    check_divergence,
    check_ranges,
    check_z3,
)

import verify
from verify._geometry import sums
from verify._model import sets
from verify._system import bands


@pytest.fixture
def all_sums_are_long(monkeypatch):
    """Small sums then take the way of those that cannot be listed."""
    monkeypatch.setattr(sets, "MOST_PIECES_WITH_CELLS", 0)
    monkeypatch.setattr(sums, "MOST_LISTED", 2)
    monkeypatch.setattr(bands, "_GAPS_KEPT", (3, 100))


def hold_against_brute_force(dimension, seed, checks):
    chance = Random(f"{dimension} {seed}")
    problem = random_building(chance, dimension)
    print(problem)
    loop, result = Loop(problem), verify.bound(problem, tolerance=TOLERANCE)
    assert result.certificate["format"] == 3
    if result.status == "unbounded":
        check_divergence(loop, result)
        return
    for check in checks:
        check(loop, result, chance)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "dimension, seed", [*((1, seed) for seed in range(2, 16)), (2, 1), (2, 3), (2, 7), (2, 9)]
)
def test_random_sums_with_random_keys(dimension, seed):
    hold_against_brute_force(dimension, seed, CHECKS)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(2, 18))
def test_bands_give_the_same_answers(all_sums_are_long, seed):
    hold_against_brute_force(1, seed, [check for check in CHECKS if check is not check_z3])


@pytest.mark.slow_after(4)
@pytest.mark.parametrize("seed", range(40))
def test_the_bound_is_half_the_widest_gap_of_any_member(all_sums_are_long, seed):
    chance = Random(seed)

    def device():
        points = [chance.randint(0, 40) for _ in range(chance.randint(1, 3))]
        return {"polytope": points[:2]} if chance.random() < 0.1 else points

    devices = [{"either": [device(), device()]} if chance.random() < 0.5 else device() for _ in range(6)]
    problem, widest = {"sets": {"s": {"sum": devices}}}, 0
    for member in Loop(problem).members["s"]:
        reached = member.rings[0][-1][0]
        for _, ring in pairwise(member.rings):
            widest, reached = max(widest, ring[0][0] - reached), max(reached, ring[-1][0])
    result = verify.bound(problem)
    assert (result.status, result.ranges) == ("exact", ((-Fraction(widest, 2), Fraction(widest, 2)),))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(8))
def test_a_sum_of_points_takes_rounding_and_choice(seed):
    chance = Random(seed)
    while {"dwell", "kernel"} & (problem := random_firmware(chance, 1)).keys() or "thresholds" in str(
        problem
    ):
        pass
    problem["sets"]["a"] = random_sum(chance, 1, has_either=False, has_ranges=False)
    problem.pop("headroom", None)
    loop, result = Loop(problem), verify.bound(problem, tolerance=TOLERANCE)
    if result.status == "unbounded":
        check_divergence(loop, result)
        return
    check_ranges(loop, result, chance)
    assert verify.certify_set(problem, result).verdict == "proved"
