"""The controller under `rounding` and `choice`, against their definition in brute_force.py and Pillow."""

import json
from fractions import Fraction as F
from itertools import product
from random import Random

import pytest
from brute_force import (
    KERNELS,
    Loop,
    State,
    between,
    corners,
    difference,
    grid_points,
    random_firmware,
    vectors,
)
from PIL import Image

import verify
from verify import Controller, GuaranteeError, InputError
from verify._control import leaks, shorten
from verify._control.device import Device
from verify._geometry.vectors import rational, to_vector

PILLOW = {
    "sets": {"device": [0, 255]},
    "kernel": "floyd-steinberg",
    "clamp": {"input": [[0, 255]]},
    "rounding": "zero",
    "choice": {"thresholds": ["257/2"]},
}


def some_request(loop, ring, chance):
    if loop.rounding:
        return chance.choice(grid_points(ring, loop.step))
    return between(chance.choice(ring), chance.choice(ring), F(chance.choice([0, 0, 1, 4, 7]), 8))


def with_least_noise(problem):
    """The same loop, but that its noise is the one that the controller takes."""
    if "noise" not in (choice := problem.get("choice", {})):
        return Loop(problem)
    least = [[min(max(0, low), high)] * 2 for low, high in vectors(choice["noise"])]
    return Loop(problem | {"choice": choice | {"noise": least}})


def preferred(loop, member, setpoints, last):
    if loop.choice.get("hysteresis") and last in setpoints:
        return last
    return min(setpoints, key=vectors(loop.problem["sets"][member.name]["points"]).index)


def restored(controller, problem, **options):
    twin = Controller(problem, **options)
    twin.restore(json.loads(json.dumps(controller.save())))
    return twin


def setpoints(problem, requests, **options):
    controller = Controller(problem, **options)
    return [controller.step(x).setpoint[0] for x in requests]


def square(a, b):
    return sum(c * c for c in difference(a, b))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("dimension", [1, 2])
def test_every_step_follows_the_definition(dimension):
    for seed in range(120 // dimension):
        chance = Random(seed)
        problem = random_firmware(chance, dimension)
        loop, controller = with_least_noise(problem), Controller(problem)
        state = State(loop.starts[0])
        for step in range(14):
            member = chance.choice(loop.following(state))
            x = some_request(loop, loop.advertised(state, member), chance)
            decision = controller.step(x, member.name)
            answers, engaged = loop.steps(state, member, x)
            state = answers[preferred(loop, member, answers, state.member == member and state.setpoint)]
            assert (decision.error, decision.clamped) == (state.error, engaged), problem
            if step == 6:
                controller = restored(controller, problem)
        assert controller.guaranteed


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("dimension", [1, 2])
def test_every_pixel_follows_the_definition(dimension):
    for seed in range(60 // dimension):
        chance = Random(seed)
        drawn = random_firmware(chance, dimension)
        problem = {key: drawn[key] for key in drawn.keys() - {"dwell", "carry", "prediction", "transitions"}}
        problem.pop("initial", None)
        problem["kernel"] = chance.choice(list(KERNELS))
        if "rounding" in problem:
            problem["rounding"]["each"] = chance.choice(["sum", "tap"])
        loop, width = with_least_noise(problem), chance.randint(1, 5)
        controller, members = Controller(problem, width=width), loop.following(State(()))
        pixels = [(m, some_request(loop, m.requests, chance)) for m in chance.choices(members, k=4 * width)]
        decisions = []
        for member, x in pixels:
            decisions.append(controller.step(x, member.name))
            if len(decisions) == width + 1:
                controller = restored(controller, problem, width=width)

        def choose(row, column, allowed, loop=loop, width=width, pixels=pixels, decisions=decisions):
            at = row * width + column
            last = at and pixels[at - 1][0] == pixels[at][0] and decisions[at - 1].setpoint
            return preferred(loop, pixels[at][0], allowed, last)

        rows = [pixels[start : start + width] for start in range(0, len(pixels), width)]
        assert [decision.error for decision in decisions] == loop.dither(rows, choose), problem


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("dimension", [1, 2])
def test_the_setpoints_that_a_replay_accepts_are_those_of_the_definition(dimension):
    for seed in range(80 // dimension):
        chance = Random(seed)
        problem = random_firmware(chance, dimension)
        loop, device = Loop(problem), Device(verify.load(problem))
        for member in chance.choices(loop.following(State(())), k=8):
            own = [y for (y,) in member.rings]
            z = tuple(F(chance.randint(-14, 14), 2 * dimension) for _ in range(dimension))
            last = chance.choice([None, *own])
            given = to_vector(z), last and to_vector(last)
            chooser, answering = device.rules.chooser, device.member(member.name)
            allowed = {
                y for y in [*own, (F(1, 3),) * dimension] if chooser.allows(answering, to_vector(y), *given)
            }
            assert allowed == set(loop.chosen(member, z, last)), (problem, z, last)


@pytest.mark.parametrize("width, height", [(1, 9), (2, 9), (61, 40)])
def test_it_dithers_as_pillow_does(width, height):
    chance = Random(width)
    for shades in (range(256), [0, 1, 127, 128, 129, 254, 255]):
        greys = bytes(chance.choices(shades, k=width * height))
        dithered = Image.frombytes("L", (width, height), greys).convert("1")
        assert setpoints(PILLOW, greys, width=width) == list(dithered.convert("L").tobytes())


def test_who_wins_where_either_may():
    for listed in ([0, 10], [10, 0]):
        assert setpoints({"point_sets": [listed], "choice": {"thresholds": [2]}}, [2]) == listed[:1]
        relay = {"point_sets": [listed], "choice": {"hysteresis": 2}}
        assert setpoints(relay, [0, 7, "7.1", 3, "2.9"], diffusion=False) == [0, 0, 10, 10, 0]
        for side, expected in (("floor", [0, 0, 10]), ("ceiling", [0, 10, 10])):
            assert setpoints(relay | {"choice": side}, [0, 9, 10], diffusion=False) == expected


def test_the_one_tap_loop_rounds_each_tap_as_an_image_does():
    problem = {
        "point_sets": [[0, 8]],
        "kernel": "floyd-steinberg",
        "rounding": {"mode": "zero", "each": "tap"},
    }
    controller = Controller(problem)
    assert [controller.step(x).error for x in (4, 0)] == [(4,), (1 + 0 + 1 + 0,)]


def test_a_request_off_the_grid_is_one_that_is_not_advertised():
    problem = {"point_sets": [[0, 10]], "rounding": {"mode": "floor", "step": 2}, "headroom": "1/10"}
    strict, clipping, accepting = (Controller(problem, outside=how) for how in ("raise", "clip", "accept"))
    assert strict.advertised() == ((2,), (8,))
    with pytest.raises(GuaranteeError, match=r"request 9.2 is no multiple .* step, 2, .* being 8"):
        strict.step(9.2)
    with pytest.raises(GuaranteeError, match="outside the advertised set by 2"):
        strict.step(10)
    assert strict.steps == 0
    assert clipping.step(3.5).request == (4,) and clipping.guaranteed and clipping.violations == 1
    assert accepting.step(3.5).error == (F(7, 2),) and not accepting.guaranteed
    assert restored(accepting, problem).step(2).error == (4,)


def test_clip_gives_the_nearest_multiple_in_a_polygon():
    for seed in range(60):
        chance = Random(seed)
        asked = [[F(chance.randint(-24, 24), chance.choice([2, 3])) for _ in "xy"] for _ in range(3)]
        asked = [[0, 0], *asked[: chance.randint(0, 3)]]
        step = chance.choice([1, 2, F(1, 2)])
        allowed = grid_points(corners(vectors(asked)), step)
        rounding = {"mode": "zero", "step": step}
        controller = Controller({"point_sets": [[[0, 0]]], "requests": asked, "rounding": rounding})
        assert set(controller.advertised()) <= set(allowed)
        for _ in range(5):
            x = tuple(F(chance.randint(-60, 60), 4) for _ in "xy")
            found = controller.clip(x)
            assert found in allowed and square(found, x) == min(square(p, x) for p in allowed), (asked, x)


def test_clip_finds_the_few_multiples_of_a_flat_polytope():
    a, b = (41, 7, 30), (5, 38, 17)
    shares = [F(k, 41 * 38 - 7 * 5) for k in range(41 * 38 - 7 * 5 + 1)]
    allowed = []
    for x, y in product(range(42), range(39)):
        s, t = (38 * x - 5 * y) * shares[1], (41 * y - 7 * x) * shares[1]
        if s >= 0 and t >= 0 and s + t <= 1 and (z := s * a[2] + t * b[2]).denominator == 1:
            allowed.append((x, y, z))
    controller, chance = Controller({"point_sets": [[[0, 0, 0], a, b]], "rounding": "zero"}), Random(0)
    for x in (tuple(chance.randint(-9, 50) for _ in "xyz") for _ in range(20)):
        assert square(controller.clip(x), x) == min(square(p, x) for p in allowed)
    long = Controller({"point_sets": [[[0, 0], [2 * 10**9, 2 * 10**9 - 2]]], "rounding": "zero"})
    assert long.clip([7 * 10**8, 0]) == (0, 0) and long.clip([10**9, 10**8]) == (10**9, 10**9 - 1)


def test_the_first_error_is_on_the_grid():
    problem = {"point_sets": [[0, 4]], "rounding": "zero", "initial": ["1/2", "7/2"]}
    assert Controller(problem).error == (1,) and Controller(problem, error=3).error == (3,)
    with pytest.raises(InputError, match=r"error: .* is no multiple of the rounding's step, 1"):
        Controller(problem, error="3/2")
    of_z = Controller({"point_sets": [[0, 4]], "rounding": "zero", "iteration": "F", "A": ["1/2", "7/2"]})
    assert of_z.advertised() == ((1,), (3,)) and of_z.clip(0) == (1,)
    with pytest.raises(GuaranteeError, match="no multiple"):
        of_z.step("3/2")


def test_format_3_is_written_only_where_needed_and_damage_is_refused():
    line = {"point_sets": [[0, 4]]}
    relay = line | {"choice": {"hysteresis": 1}, "rounding": "zero"}
    formats = [(line | {"rounding": "zero", "choice": "floor"}, 1), (relay | {"dwell": 2}, 2), (relay, 3)]
    for problem, expected in formats:
        controller = Controller(problem)
        assert controller.save()["format"] == 1
        controller.step(3)
        saved = controller.save()
        assert saved["format"] == expected
    assert saved["last_setpoint"] == ["4"]
    damaged = [{k: v for k, v in saved.items() if k != key} for key in saved]
    damaged += [saved | change for change in ({"format": 2}, {"last_setpoint": ["1"]}, {"carried": ["1/2"]})]
    for state in damaged:
        with pytest.raises(InputError, match="saved state"):
            controller.restore(state)
    for other in ({"rounding": "floor"}, {"choice": {"hysteresis": 2}}, {"choice": "nearest"}):
        with pytest.raises(InputError, match="another problem"):
            Controller(relay | other).restore(saved)


@pytest.fixture
def few_bits(monkeypatch):
    """So that shortening is frequent."""
    monkeypatch.setattr(leaks, "_SPARE_BITS", 60)
    monkeypatch.setattr(leaks, "_ENCLOSURE_BITS", 50)
    monkeypatch.setattr(shorten, "_NUDGE", rational(1, 2**30))


def fixed(request, choice, **keys):
    return {"sets": {"a": {"points": [0, 1]}}, "requests": [request], "carry": "1/2", "choice": choice} | keys


@pytest.mark.usefixtures("few_bits")
@pytest.mark.parametrize(
    "problem",
    [
        fixed("1/2", "floor"),  # z tends to 1, which its cell lacks
        fixed("1/2", "floor", clamp={"input": [[0, 1]]}),
        fixed("1/2", "ceiling"),
        fixed("2/3", "floor", carry="9/10"),
        fixed("2/5", {"thresholds": ["4/5"]}),
        fixed("2/5", {"hysteresis": "3/10"}),
        fixed("1/3", {"hysteresis": "1/4", "noise": [["1/9", "1/5"]]}, carry="9/10", dwell=2),
    ],
)
def test_an_enclosure_takes_the_setpoints_of_the_exact_run(problem):
    loop, controller = with_least_noise(problem), Controller(problem)
    state, member, enclosed = State(loop.starts[0]), loop.member("a"), False
    for _ in range(200):
        decision = controller.step(member.requests[0])
        state = loop.steps(state, member, member.requests[0])[0][decision.setpoint]
        assert decision.error[0].denominator.bit_length() < 80
        if box := controller.save().get("enclosure"):
            enclosed, controller = True, restored(controller, problem)
            assert F(box["low"][0]) <= state.error[0] <= F(box["high"][0])
    assert enclosed and controller.guaranteed


def test_an_open_end_inside_the_enclosure_ends_the_guarantee():
    controller = Controller(fixed("1/2", "floor"))
    around_one = {"low": [f"0.{'9' * 99}"], "high": [f"1.{'0' * 99}1"]}
    controller.restore(controller.save() | {"format": 2, "carried": ["1"], "enclosure": around_one})
    assert controller.step("1/2").violation and not controller.guaranteed


@pytest.mark.usefixtures("few_bits")
@pytest.mark.parametrize("choice", ["floor", {"hysteresis": 1, "thresholds": [1]}])
def test_a_nudged_step_is_one_that_an_allowed_request_gives(choice):
    problem = {"sets": {"a": {"points": [0, 3]}}, "carry": "2/3", "choice": choice}
    loop, controller, chance = Loop(problem), Controller(problem), Random(0)
    state, member, nudges = State(loop.starts[0]), loop.member("a"), 0
    for x in chance.choices([0, 1, 3], k=300):
        decision = controller.step(x)
        real = decision.error[0] + decision.setpoint[0] - loop.carried(state.error)[0]
        state = loop.steps(state, member, (real,))[0][decision.setpoint]
        assert 0 <= real <= 3 and abs(real - x) < F(1, 2**25)
        nudges += real != x
    assert nudges > 3


def test_under_rounding_nothing_is_nudged(monkeypatch):
    monkeypatch.setattr(leaks, "_SPARE_BITS", -9)
    controller = Controller({"point_sets": [[0, 9]], "carry": "7/8", "rounding": "floor"})
    assert [controller.step(x).error[0] for x in (4, 4, 4, 4)] == [4, -2, 2, -4]
