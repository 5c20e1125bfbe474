"""The controller on a sum: which device does what."""

import copy
import json
from fractions import Fraction as F
from itertools import product
from random import Random

import pytest
from brute_force import Loop, between, holds, in_force, random_sum, total

from verify import Controller, InputError

PUMP = {"union": [{"points": [0]}, {"polytope": [1, 4]}]}
BUILDING = {"sets": {"s": {"sum": [[0, 3], PUMP, {"either": [[0], [0, 5]]}, [0, 3]]}}}


def shares(decision):
    return [share for (share,) in decision.shares]


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(("seed", "dimension"), list(product(range(10), (1, 2))))
def test_shares_are_setpoints_that_add_up_to_a_nearest_one(seed, dimension):
    chance = Random(seed)
    problem = {"sets": {"s": random_sum(chance, dimension, has_either=True)}}
    loop, controller = Loop(problem), Controller(problem)
    for _ in range(20):
        member = chance.choice(loop.members["s"])
        x = between(*chance.choices(member.requests, k=2), F(chance.randint(0, 8), 8))
        z, decision = total([controller.error, x]), controller.step(x, **dict(member.choice))
        assert total(decision.shares) == decision.setpoint and decision.setpoint in loop.nearest(member, z)
        devices = in_force(problem["sets"]["s"]["sum"], decision.either)
        assert all(
            any(holds(ring, y) for ring in own) for y, own in zip(decision.shares, devices, strict=True)
        )


@pytest.mark.parametrize("seed", range(5))
def test_as_few_devices_as_possible_switch(seed):
    chance = Random(seed)
    devices = [[0, *chance.sample(range(1, 7), chance.randint(1, 2))] for _ in range(5)]
    controller, last = Controller({"sets": {"s": {"sum": devices}}}), [0] * 5
    for _ in range(20):
        now = shares(controller.step(chance.randint(0, sum(map(max, devices)))))
        ways = [way for way in product(*devices) if sum(way) == sum(now)]
        assert sum(map(int.__ne__, map(int, now), last)) == min(
            sum(map(int.__ne__, way, last)) for way in ways
        )
        last = list(map(int, now))


def test_a_device_that_modulates_takes_up_a_change_before_a_relay():
    controller = Controller(BUILDING)
    assert [shares(controller.step(x)) for x in (1, 4, 7, 7, 4)] == [
        [0, 1, 0, 0],
        [0, 4, 0, 0],
        [3, 4, 0, 0],
        [3, 4, 0, 0],
        [3, 1, 0, 0],
    ]


def test_a_device_under_either_modulates_before_a_relay_too():
    controller = Controller({"sets": {"s": {"sum": [[0, 3], {"either": [[0], PUMP]}]}}})
    assert [shares(controller.step(x)) for x in (1, 4)] == [[0, 1], [0, 4]]


def test_two_polytopes_share_a_setpoint():
    square = {"polytope": [[0, 0], [2, 0], [0, 2], [2, 2]]}
    controller = Controller({"sets": {"s": {"sum": [square, {"polytope": [[0, 0], [3, 3]]}]}}})
    assert controller.step((4, 3)).shares == ((2, 1), (2, 2))


def test_the_alternatives_decide_what_is_advertised():
    controller = Controller(BUILDING)
    assert controller.advertised() == controller.advertised(either=[1]) == ((0,), (15,))
    assert controller.clip(15, either=[0]) == (10,)
    assert controller.step(15).either == (1,)
    with pytest.raises(InputError, match="outside the advertised set"):
        controller.step(15, either=[0])


@pytest.mark.parametrize(
    ("problem", "either", "message"),
    [
        (BUILDING, [2], r"either\[0\]: expected the index of an alternative, from 0 to 1"),
        (BUILDING, [True], r"either\[0\]"),
        (BUILDING, [0, 0], "one index for each 'either'"),
        ({"sets": {"s": {"sum": [[0, 1]]}}}, [0], "has no 'either'"),
        ([0, 1], [0], "has no 'either'"),
    ],
)
def test_wrong_alternatives_are_refused(problem, either, message):
    with pytest.raises(InputError, match=message):
        Controller(problem).step(0, either=either)


def test_a_saved_state_keeps_the_shares_and_the_alternatives():
    problem = BUILDING | {"prediction": "persistent"}
    controller, restored = Controller(problem), Controller(problem)
    for x in (10, 7):
        controller.step(x, either=[0])
    saved = json.loads(json.dumps(controller.save()))
    assert (saved["format"], saved["previous"]["either"]) == (3, [0])
    restored.restore(saved)
    assert restored.advertised() == ((0,), (10,))
    assert restored.step(8) == copy.deepcopy(controller).step(8) == controller.step(8)
    for damage in ({"format": 2}, {"shares": [["0"]]}, {"shares": [["1"]] * 4}, {"shares": None}):
        with pytest.raises(InputError, match="saved state"):
            restored.restore(saved | damage)
