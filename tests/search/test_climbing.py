"""Sets that are hundreds of times as long as wide, whose worst runs are chains of slow cycles.

The palette is Javier Guerrero's NYX8, as aseprite ships it.
"""

from fractions import Fraction

import numpy as np
import pytest
from replay import final_error, squared

import verify
from verify import checker
from verify._search.runs.beams import Trace
from verify._search.runs.loops import Orbit, detours, gaining_loops, likeliest

TOLERANCE = Fraction(1, 1000)
NYX8 = "08141e 0f2a3f 20394f f6d6bd c3a38a 997577 816271 4e495f"


def persistent(*sets):
    return {"prediction": "persistent", "point_sets": list(sets)}


WORST_ERRORS = {
    "at the tip": (
        persistent(
            [[8, -9, 3], [5, 8, -10], [-4, 4, 5], [-2, 10, -5], [-9, 6, 5]],
            [[0, -8, -3], [1, -9, 3], [-6, 9, 1], [2, 3, -1], [-2, 4, -5]],
        ),
        3779.627,
    ),
    "across from the tip": (
        persistent(
            [[0, -5, -9], [-2, -7, -9], [9, -3, -1], [6, 9, -4], [10, 8, 1]],
            [[0, 4, -10], [-7, 5, -4], [6, -7, 9], [-4, -9, 2], [-7, 2, -6]],
        ),
        6197.235,
    ),
    "a palette": ({"point_sets": [[list(bytes.fromhex(colour)) for colour in NYX8.split()]]}, 55_645.05),
    "curved cells": (
        {
            "sets": {
                "device": {
                    "union": [
                        {"points": [[-5, -10]]},
                        {"polytope": [[-10, 0], [-9, -6], [-2, -3]]},
                        {"polytope": [[10, -5], [3, -3]]},
                    ]
                }
            }
        },
        129.586,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize(("problem", "worst"), WORST_ERRORS.values(), ids=WORST_ERRORS)
def test_a_run_comes_within_the_tolerance(problem, worst):
    result = verify.bound(problem, tolerance=TOLERANCE)
    assert result.stopped is None
    assert result.bound_squared <= result.lower_bound_squared * (1 + TOLERANCE) ** 2
    assert result.bound == pytest.approx(worst, rel=1.1e-3)
    assert checker.check(result.certificate)


@pytest.mark.slow
def test_a_chain_of_cycles_refutes_a_little_less_in_repeated_blocks():
    problem, worst = WORST_ERRORS["at the tip"]
    bound = round(0.99 * worst)
    verdict = verify.certify(problem, bound)
    assert verdict.verdict == "refuted" and checker.check(verdict.certificate)
    blocks = verdict.trajectory.blocks
    listed = sum(len(block.steps) for block in blocks)
    assert 10 * listed < sum(len(block.steps) * block.repeat for block in blocks)
    assert squared(final_error(verify.load(problem), verdict.trajectory)) > bound**2


UP = np.array([0.0, 1.0])


def trace(moves, states, places=None, seed=0):
    return Trace(seed, moves, np.array(places or [0] * len(states)), np.array(states, float))


def test_a_loop_gains_height_and_nearly_closes():
    zigzag = trace([7, 8, 9], [[5, 0], [0, -1], [2, -1], [0.1, -0.999]])
    (loop,) = gaining_loops(zigzag, UP)
    assert (loop.stem, loop.moves) == ([7], [8, 9])
    assert (loop.gain, loop.miss) == pytest.approx((0.001, 0.1))


def test_a_loop_ends_in_the_mode_that_it_began_in():
    assert not list(gaining_loops(trace([7], [[0, 0], [0, 1]], places=[0, 1]), UP))


def test_a_detour_is_closed_by_the_rest_of_the_orbit():
    orbit = Orbit([1, 2, 3], np.zeros(3, int), np.array([[0.0, 0], [2, 0], [4, 0]]))
    (loop,) = detours([trace([8, 9], [[4, 0], [9, 0], [0.1, 0]], seed=2)], orbit)
    assert (loop.seed, loop.moves, loop.gain) == (2, [8, 9, 1, 2], None)


def test_no_word_is_tried_twice_however_rotated():
    loops = list(gaining_loops(trace([1, 2, 1], [[0, 0], [9, 0], [0, 0.01], [9, 0.02]]), UP))
    assert sorted(loop.moves for loop in loops) == [[1, 2], [2, 1]]
    tried = set()
    assert [loop.moves for loop in likeliest(loops, 5, tried)] == [[2, 1]]
    assert likeliest(loops, 5, tried) == []
