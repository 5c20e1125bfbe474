"""Random mixes of `rounding` and `choice` with all other keys, held against the search in brute_force.py."""

from fractions import Fraction
from random import Random

import pytest
from brute_force import Loop, State, corners, holds, random_firmware, replayed, search
from test_against_brute_force import assert_inside, check_divergence, image_errors, square

import verify
from verify._model.dynamics import LOOP_KEYS

SEEDS = {1: range(40), 2: range(7)}
SEARCHED_STEPS = {1: 4_000, 2: 800}
TOLERANCE = Fraction(1, 100)


def check_images(loop, result, chance):
    members = loop.following(State(()))
    rows = [chance.choices(members, k=6) for _ in range(6)]
    asked = {m: [x for x in m.requests if loop.is_on_grid(x)] for m in members}
    if all(asked.values()):
        rows = [[(member, chance.choice(asked[member])) for member in row] for row in rows]
        assert_inside(loop.dither(rows, lambda i, j, setpoints: chance.choice(setpoints)), result)
    assert all(loop.is_on_grid(pixel.x) for row in result.image.rows for pixel in row)
    assert max(map(square, image_errors(loop, result.image))) >= result.lower_bound_squared


def check_runs(loop, result, chance):
    reached = search(loop, chance, SEARCHED_STEPS[loop.dimension])
    assert_inside(reached.errors, result)
    assert not (reached.clamp_engaged and result.clamp_engages is False)
    if reached.exhaustive:
        assert result.ranges == reached.ranges
        assert bool(result.clamp_engages) == reached.clamp_engaged
    if reached.exhaustive and loop.rounding:
        assert result.status == "exact"
        assert result.lower_bound_squared == result.bound_squared == max(map(square, reached.errors))
    if not loop.persistent:
        rings = list(map(corners, result.pieces))
        assert all(any(holds(ring, state.error) for ring in rings) for state in reached.states)


def check_lower_bound(loop, result):
    less = result.lower_bound_squared * Fraction(99, 100) ** 2
    verdict = verify.certify(result.problem, f"sqrt({less})")
    assert verdict.verdict == "refuted"
    if loop.kernel:
        assert max(map(square, image_errors(loop, verdict.image))) > less
    else:
        assert replayed(loop, verdict.trajectory) == verdict.trajectory.end
        assert square(verdict.trajectory.end) > less


def check_mix(dimension, seed):
    chance = Random(f"firmware {dimension} {seed}")
    problem = random_firmware(chance, dimension)
    print(problem)
    loop, result = Loop(problem), verify.bound(problem, tolerance=TOLERANCE)
    assert str(result)
    if result.status == "unbounded":
        assert all(loop.is_on_grid(x) for _, x in result.divergence.requests)
        check_divergence(loop, result)
    elif result.status == "unknown":
        assert loop.kernel and "acts like a request outside the hull" in result.stopped
    else:
        (check_images if loop.kernel else check_runs)(loop, result, chance)
        if result.lower_bound_squared:
            check_lower_bound(loop, result)
        if loop.rounding:
            assert verify.certify(result.problem, limits=result.ranges).verdict == "proved"
    return result


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("dimension, seed", [(d, seed) for d in SEEDS for seed in SEEDS[d]])
def test_random_mixes_of_all_keys(dimension, seed):
    check_mix(dimension, seed)


def test_the_seeds_cover_every_key():
    problems = [random_firmware(Random(f"firmware {d} {seed}"), d) for d in SEEDS for seed in SEEDS[d]]
    assert {*LOOP_KEYS, "prediction", "transitions"} <= {key for problem in problems for key in problem}
