"""The checker's rule for a real step on a disc, against exact nearest points and against false steps."""

import random
from fractions import Fraction as F
from math import isqrt

import pytest
from checker_helpers import failure

from verify import checker
from verify._geometry.cut_discs import CutDisc
from verify._geometry.discs import unit_near
from verify._geometry.vectors import to_point, to_vector
from verify._model.sets import DiscMember

PV = {"radius": 10, "p_min": 0, "p_max": [0, 10]}
FIXED = {"radius": 10, "p_max": 7}
ROOT_51 = F(isqrt(51 * 10**70), 10**35)


def run(disc, steps, start=(0, 0), bound=-1, repeat=1, others=None, **keys):
    def written(point):
        return list(map(str, point))

    listed = [{"set": (*name, "s")[0], "x": written(x), "y": written(y)} for x, y, *name in steps]
    return {
        "format": 3,
        "problem": {"sets": {"s": {"disc": disc}, **(others or {})}, "initial": [written(start)], **keys},
        "claim": {"kind": "refutation", "bound_squared": str(bound)},
        "start": written(start),
        "trajectory": [{"steps": listed, "repeat": repeat}],
    }


def step(disc, z, y, x=(0, 0), **keys):
    return run(disc, [(x, y)], (z[0] - x[0], z[1] - x[1]), **keys)


@pytest.mark.parametrize(
    "certificate",
    [
        step(PV, (3, 4), (3, 4), x=(10, 0)),
        step(PV, (12, 16), (6, 8), x=(10, 0)),
        step(PV, (20, 5), (6, 5), x=(6, -8)),
        step(PV, (20, 9), (6, 8), x=(6, -8)),
        step(PV, (-20, -30), (0, -10), x=(10, 0)),
        step({"radius": [1, 2]}, (5, 5), (1, 1), x=(-1, 1)),
        step({"radius": 0}, (-3, 7), (0, 0)),
        step({"radius": 5, "p_min": 5}, (-3, 7), (5, 0), x=(5, 0)),
        step({"radius": 5, "p_max": 50}, (9, 0), (5, 0)),
        step({"radius": 10, "p_min": 2}, (20, 0), (10, 0), x=(8, 0), headroom="1/2"),
        step({"radius": 1}, (20, 0), (1, 0), x=(9, 9), requests=[[9, 9]]),
        step(FIXED, (20, 9), (7, ROOT_51)),
        run(PV, [((10, 0), (6, 0)), ((6, 8), (6, 8))], prediction="persistent", bound=15),
        run(PV, [((5, 0), (5, 0))], prediction="persistent", headroom="1/2"),
        run(PV, [((0, 0), (6, 0))], (60, 0), repeat=10),
    ],
)
def test_real_steps_pass(certificate):
    assert "breaks" in checker.check(certificate)


@pytest.mark.parametrize(
    ("rule", "certificate"),
    [
        ("move", step(PV, (12, 17), (6, 8))),
        ("move", step(PV, (3, 4), (6, 8))),
        ("move", step(PV, (6, 8), (3, 4))),
        ("move", step(PV, (9, 12), (9, 12))),
        ("move", step(PV, (-1, 0), (-1, 0))),
        ("move", step(PV, (20, 5), (6, 5), x=(7, 0))),
        ("move", step(PV, (20, 9), (6, 8), x=(7, 0))),
        ("move", step(PV, (20, 7), (6, 8))),
        ("move", step(PV, (20, 6), (6, 5))),
        ("move", step(PV, (2, 5), (6, 5))),
        ("move", step(PV, (3, 4), (3, 4), x=(8, 7))),
        ("move", step(FIXED, (20, 0), (6, 0))),
        ("move", step(FIXED, (16, 12), (8, 6))),
        ("move", step({"radius": [1, 2]}, (5, 5), (1, 1), x=(0, 2))),
        ("move", step({"radius": [1, 2]}, (5, 0), (F(1, 2), 0))),
        ("move", step({"radius": 5}, (9, 1), (5, 0))),
        ("move", step({"radius": 5, "p_max": [0, 5]}, (9, 1), (5, 0))),
        ("move", step({"radius": 10, "p_min": 2}, (20, 0), (10, 0), x=(F(81, 10), 0), headroom="1/2")),
        ("move", step({"radius": 10, "p_min": 2}, (20, 0), (10, 0), x=(3, 0), headroom="1/2")),
        ("move", step({"radius": 1}, (20, 0), (1, 0), requests=[[9, 9]])),
        ("move", step(FIXED, (20, 9), (7, ROOT_51 - F(1, 10**20)))),
        ("move", step(FIXED, (20, 9), (7, ROOT_51 + F(1, 10**35)))),
        ("move", step(FIXED, (20, 30), (7, ROOT_51))),
        ("move", step(FIXED, (20, 9), (7, ROOT_51), x=(8, 0))),
        ("move", run(PV, [((10, 0), (6, 0)), ((7, 0), (10, 0))], prediction="persistent")),
        ("move", run(PV, [((0, 0), (6, 0))], (60, 0), repeat=11)),
        ("start", run(PV, [((F(10001, 10**3), 0), (10, 0))], prediction="persistent")),
        ("start", run({"radius": 1}, [((1, F(1, 1000)), (1, 0))], prediction="persistent")),
    ],
)
def test_false_steps_fail(rule, certificate):
    assert failure(certificate)[0] == rule


def test_what_follows_an_irrational_corner_must_hold_for_all_that_is_near():
    corner, error = ((0, 0), (7, ROOT_51)), (13, 9 - ROOT_51)
    square = error[0] ** 2 + error[1] ** 2
    checker.check(run(FIXED, [corner], (20, 9), square - F(1, 10**20)))
    assert failure(run(FIXED, [corner], (20, 9), square - F(1, 10**40)))[0] == "exceeds"
    pair = {"pair": [[0, 0], [26, 0]]}
    checker.check(run(FIXED, [corner, ((1, 0), (26, 0), "pair")], (20, 9), others=pair))
    assert failure(run(FIXED, [corner, ((0, 0), (26, 0), "pair")], (20, 9), others=pair))[0] == "move"
    assert failure(run(FIXED, [((7, 7), (7, ROOT_51))], (20, 9), repeat=3))[0] == "block"


@pytest.mark.parametrize(
    "certificate",
    [
        step(PV, (0, 0), (0, 0)) | {"format": 2},
        step(PV, (0, 0), (0, 0), metric=[1, 2]),
        step(PV, (0, 0), (0, 0), requests=[[0, 0]]),
        step({"radius": [-1, 1]}, (0, 0), (0, 0)),
        step({"radius": [2, 1]}, (0, 0), (0, 0)),
        step({"radius": [1, 3], "p_min": 2}, (0, 0), (0, 0)),
        step({"radius": 9, "p_min": [0, 5], "p_max": [4, 9]}, (0, 0), (0, 0)),
        step({"radius": 1, "q_max": 1}, (0, 0), (0, 0)),
    ],
)
def test_bad_discs_are_malformed(certificate):
    with pytest.raises(checker.Malformed):
        checker.check(certificate)


def nearest(z, *member):
    return CutDisc(DiscMember(*map(F, member)), spacing=1).rational_nearest(to_vector(z))


def test_the_checker_takes_the_nearest_point_and_no_other():
    draw, kinds = random.Random(0), set()
    for _ in range(150):
        p_min, p_max = sorted(draw.choices([-30, -25, -24, -15, -7, 0, 7, 15, 20, 25], k=2))
        disc = {"radius": 25, "p_min": p_min, "p_max": max(p_max, -25)}
        along, size = to_point(unit_near((draw.gauss(), draw.gauss()), 4)), draw.randint(0, 80)
        z, x = (size * along[0], size * along[1]), (disc["p_max"], 0)
        y = to_point(nearest(z, *disc.values()))
        kinds.add((y[0] in (p_min, p_max), y[0] ** 2 + y[1] ** 2 == 625))
        checker.check(step(disc, z, y, x))
        assert failure(step(disc, z, (y[0], y[1] + draw.choice([-1, 1]) * F(1, 1000)), x))[0] == "move"
    assert len(kinds) == 4


def test_an_irrational_nearest_point_is_none():
    assert nearest((9, 9), 10, -10, 10) is None
    assert nearest((20, 9), 10, -10, 7) is None
    assert nearest((20, 7), 10, -10, 7) == (7, 7)
