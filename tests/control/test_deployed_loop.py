"""The controller under the keys of the deployed loop, against their definition in brute_force.py."""

import copy
import json
from fractions import Fraction as F
from random import Random

import pytest
from brute_force import Loop, State, between, difference, random_problem

import verify
from verify import Controller
from verify._control import enclosure, leaks, shorten
from verify._geometry.vectors import rational


def some_request(ring, chance):
    return between(chance.choice(ring), chance.choice(ring), F(chance.choice([0, 0, 1, 4, 7]), 8))


def bits(decision):
    return max(c.denominator.bit_length() for c in decision.error)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("dimension", [1, 2])
def test_every_step_follows_the_definition(dimension):
    for seed in range(100):
        chance = Random(seed)
        problem = random_problem(chance, dimension)
        loop, controller = Loop(problem), Controller(problem)
        state = State(loop.starts[0])
        for step in range(12):
            member = chance.choice(loop.following(state))
            ring, choice = loop.advertised(state, member), dict(member.choice)
            assert set(controller.advertised(member.name, **choice)) == set(ring), problem
            x = some_request(ring, chance)
            decision = controller.step(x, member.name, **choice)
            answers, engaged = loop.steps(state, member, x)
            assert decision.held == bool(state.still_held and state.member.name == member.name)
            state = answers[decision.setpoint]
            assert difference(decision.error, decision.set_aside) == state.error, problem
            assert decision.clamped == engaged
            if step == 5:
                saved, controller = json.dumps(controller.save()), Controller(problem)
                controller.restore(json.loads(saved))


def test_a_hold_outlasts_requests_and_ends_with_its_set():
    sets = {"a": {"points": [0, 1]}, "b": {"points": [0, 1]}}
    controller = Controller({"sets": sets, "dwell": 3}, diffusion=False)
    steps = [(1, "a"), (0, "a"), (0, "a"), (0, "a"), (1, "a"), (0, "b"), (1, "b"), (0, "b")]
    assert [controller.step(*step).setpoint[0] for step in steps] == [1, 1, 1, 0, 0, 0, 1, 1]


def test_format_2_is_written_only_where_needed_and_damage_is_refused():
    leaky = Controller({"point_sets": [[0, 1]], "carry": 0.5})
    leaky.step(0.3)
    assert leaky.save()["format"] == 1
    relay = Controller({"point_sets": [[0, 1]], "dwell": 3})
    relay.step(1)
    saved = relay.save()
    assert saved["format"] == 2 and saved["hold"] == {"setpoint": ["1"], "steps": 2}
    holds = [None, {"setpoint": ["1"], "steps": 3}, {"setpoint": ["2"], "steps": 0}, {"setpoint": ["1"]}]
    damaged = [{**saved, "hold": hold} for hold in holds]
    damaged += [{k: v for k, v in saved.items() if k != key} for key in saved]
    damaged += [{**saved, "format": 1}, {**saved, "enclosure": {"low": [0], "high": [1]}}]
    for state in damaged:
        with pytest.raises(verify.InputError, match="saved state"):
            relay.restore(state)
    with pytest.raises(verify.InputError, match="another problem"):
        Controller({"point_sets": [[0, 1]], "dwell": 4}).restore(saved)


@pytest.mark.parametrize("kernel", ["floyd-steinberg", "atkinson"])
@pytest.mark.parametrize("width", [1, 2, 7])
def test_with_a_width_it_dithers_an_image(kernel, width):
    problem = {"sets": {"ink": {"points": [0, 85, 255]}}, "kernel": kernel, "clamp": {"input": [[0, 255]]}}
    loop, chance, controller = Loop(problem), Random(width), Controller(problem, width=width)
    rows = [[(loop.member("ink"), (chance.randint(0, 255),)) for _ in range(width)] for _ in range(6)]
    errors = []
    for row in rows:
        errors += [controller.step(x).error for _, x in row]
        saved, controller = json.dumps(controller.save()), Controller(problem, width=width)
        controller.restore(json.loads(saved))
    assert errors == loop.dither(rows, lambda i, j, setpoints: setpoints[0])
    with pytest.raises(verify.InputError, match=f"width={width}"):
        Controller(problem).restore(controller.save())


@pytest.mark.parametrize("kernel, width", [(None, 3), ("atkinson", 0), ("atkinson", 2.5), ("atkinson", True)])
def test_a_width_needs_a_kernel_and_whole_pixels(kernel, width):
    with pytest.raises(verify.InputError, match="width"):
        Controller({"point_sets": [[0, 1]]} | ({"kernel": kernel} if kernel else {}), width=width)


SQUARE = [[0, 0], [4, 0], [0, 4], [5, 3]]
LEAKY = {
    "room to nudge": {"sets": {"a": {"points": SQUARE}}, "carry": "15/16"},
    "a fixed request": {"sets": {"a": {"points": [0, 1]}}, "requests": ["1/3"], "carry": "9/10"},
    "an error that tends to a tie": {"sets": {"a": {"points": [0, 1]}}, "requests": ["1/6"], "carry": "2/3"},
    "requests on a line": {"sets": {"a": {"points": SQUARE}}, "requests": [[1, 1], [3, 2]], "carry": "7/10"},
    "fixed requests in turn": {
        "sets": {"a": {"points": [0, 1]}, "b": {"points": [0, 3]}},
        "headroom": 1,
        "carry": "7/10",
        "dwell": 2,
    },
    "beyond an interval": {"sets": {"a": {"polytope": [0, 1]}}, "requests": [2], "carry": "9/10"},
    "locked heaters": {"sets": {"a": {"heaters": [2, 3]}}, "carry": "9/10"},
    "nights": {
        "sets": {"a": {"pv": {"p_max": 2, "tan_phi": 1}}},
        "prediction": "persistent",
        "carry": "9/10",
        "metric": [[2, 1], [1, 2]],
    },
}


@pytest.fixture
def few_bits(monkeypatch):
    """So that shortening is frequent."""
    monkeypatch.setattr(leaks, "_SPARE_BITS", 100)
    monkeypatch.setattr(leaks, "_ENCLOSURE_BITS", 80)
    monkeypatch.setattr(shorten, "_NUDGE", rational(1, 2**40))


@pytest.mark.slow_after(3)
@pytest.mark.usefixtures("few_bits")
@pytest.mark.parametrize("kind", LEAKY)
def test_under_a_leak_numbers_stay_short_and_close_to_the_exact_run(kind):
    loop, controller, chance = Loop(LEAKY[kind]), Controller(LEAKY[kind]), Random(kind)
    state, shortened = State(loop.starts[0]), False
    for step in range(360):
        if step % 60 == 0 or kind == "fixed requests in turn":
            member = (
                loop.following(state)[step // 60 % 2 - 1]
                if step % 60 == 0
                else chance.choice(loop.following(state))
            )
        x = some_request(loop.advertised(state, member), chance)
        decision = controller.step(x, member.name, **dict(member.choice))
        answers, _ = loop.steps(state, member, x)
        state = answers[min(answers, key=lambda y: max(map(abs, difference(y, decision.setpoint))))]
        assert max(map(abs, difference(decision.error, state.error))) < F(1, 2**30)
        assert bits(decision) < 250 and not any(decision.set_aside) and decision.violation is None
        shortened |= decision.error != state.error
        if step % 50 == 0:
            twin = Controller(LEAKY[kind])
            twin.restore(json.loads(json.dumps(controller.save())))
            assert twin.save() == copy.deepcopy(controller).save()
            controller = twin
    assert shortened and controller.guaranteed


@pytest.mark.usefixtures("few_bits")
@pytest.mark.parametrize("kind", ["a fixed request", "an error that tends to a tie", "beyond an interval"])
def test_an_enclosure_holds_the_exact_error_which_is_never_overstated(kind):
    loop, controller = Loop(LEAKY[kind]), Controller(LEAKY[kind])
    state, member = State(loop.starts[0]), loop.member("a")
    for _ in range(300):
        decision = controller.step(member.requests[0])
        state = loop.steps(state, member, member.requests[0])[0][decision.setpoint]
        assert 0 <= decision.error[0] <= state.error[0] or state.error[0] <= decision.error[0] <= 0
    box = controller.save()["enclosure"]
    assert F(box["low"][0]) <= state.error[0] <= F(box["high"][0])


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "keys", [{}, {"dwell": 2}, {"prediction": "persistent"}, {"clamp": {"error": [-1, 2]}}]
)
def test_even_huge_nudges_keep_the_exact_range(keys, monkeypatch):
    monkeypatch.setattr(leaks, "_SPARE_BITS", 0)
    monkeypatch.setattr(shorten, "_NUDGE", rational(1, 4))
    sets = {"on": {"points": [0, 3]}, "off": {"points": [0]}}
    problem = {"sets": sets, "requests": {"on": [0, 4]}, "carry": "2/3", **keys}
    ((low, high),) = verify.bound(problem).ranges
    controller, chance, errors = Controller(problem), Random(0), []
    for _ in range(600):
        name = "on" if chance.random() < 0.8 else "off"
        request = some_request(controller.advertised(name), chance)
        errors += controller.step(request, name).error
    assert low <= min(errors) and high / 2 < max(errors) <= high and controller.guaranteed


def test_an_error_that_tends_to_the_end_of_its_range_never_passes_it():
    controller = Controller({"point_sets": [[0, 1]], "requests": [0, 2], "carry": "2/3"})
    errors = [controller.step(2).error[0] for _ in range(2000)]
    assert 3 - F(1, 2**90) < errors[-1] and max(errors) < 3
    assert max(error.denominator.bit_length() for error in errors) < 1100


def test_a_tie_inside_the_enclosure_ends_the_guarantee():
    controller = Controller({"point_sets": [[0, 1]], "requests": ["1/2"], "carry": "1/2"})
    straddling = {"format": 2, "enclosure": {"low": ["-1e-99"], "high": ["1e-99"]}}
    controller.restore(controller.save() | straddling)
    assert "different nearest setpoints" in controller.step("1/2").violation
    assert not controller.guaranteed and controller.step("1/2").violation is None


def test_neighbours_are_the_nearest_fractions_of_their_order():
    simple = {F(p, q) for q in range(1, 13) for p in range(-2 * q, 2 * q + 1)}
    for value in (F(p, 97) for p in range(-190, 190)):
        expected = max(f for f in simple if f <= value), min(f for f in simple if f >= value)
        assert enclosure.neighbours(rational(value.numerator, value.denominator), 12) == expected


def test_a_key_that_the_controller_does_not_read_is_refused(monkeypatch):
    monkeypatch.setattr("verify._model.dynamics.Dynamics.keys", ("delay",))
    with pytest.raises(verify.InputError, match="delay: the controller cannot run"):
        Controller([0, 1])
