"""`simulate` under the keys of the deployed loop."""

import csv
from fractions import Fraction as F
from random import Random

import pytest
from brute_force import KERNELS, Loop, State, between, grid_points, random_firmware, random_problem

import verify
from verify import Controller, GuaranteeError, simulate
from verify._api import simulation
from verify._model.results import Bound
from verify._present.answers.simulations import of_simulation
from verify._present.terminal import Terminal


@pytest.fixture
def unsolved(monkeypatch):
    """A replay is judged here by its errors alone."""
    monkeypatch.setattr(simulation, "_certified", lambda problem, limit: Bound(problem, "unknown", F(0)))


def block(repeat, *steps):
    return {"steps": [{"x": x, "y": y} for x, y in steps], "repeat": repeat}


def folded(steps, size):
    """Equal neighbouring passes of this many steps become one block."""
    blocks = []
    for start in range(0, len(steps), size):
        if blocks and blocks[-1]["steps"] == steps[start : start + size]:
            blocks[-1]["repeat"] += 1
        else:
            blocks.append({"steps": steps[start : start + size], "repeat": 1})
    return blocks


@pytest.mark.slow_after(1)
@pytest.mark.usefixtures("unsolved")
@pytest.mark.parametrize("dimension", [1, 2])
def test_blocks_replay_as_their_steps_do_one_by_one(dimension, monkeypatch):
    monkeypatch.setattr("verify._simulation.replay._SHOWN_STEPS", 2)
    monkeypatch.setattr("verify._simulation.replay.OPENING", 1)
    repeats = 0
    for seed in range(50):
        chance = Random(seed)
        problem = random_problem(chance, dimension)
        problem.pop("transitions", None)
        loop, size = Loop(problem), chance.randint(1, 2)
        member = chance.choice(loop.following(State(())))
        asked = [between(*chance.choices(member.requests, k=2), F(1, 16)) for _ in range(size)]
        state, steps, worst, clamps = State(loop.starts[0]), [], sum(c * c for c in loop.starts[0]), 0
        for x in asked * 20:
            answers, engaged = loop.steps(state, member, x)
            y, state = next(iter(answers.items()))
            steps.append({"set": member.name, "x": x, "y": y, **dict(member.choice)})
            worst, clamps = max(worst, sum(c * c for c in state.error)), clamps + engaged
        blocks = folded(steps, size)
        repeats += len(steps) // size - len(blocks)
        leapt, walked = (
            simulate(problem, trajectory={"start": loop.starts[0], "trajectory": each})
            for each in (blocks, [{"steps": steps}])
        )
        used = leapt.with_diffusion
        assert (used.final_error, used.max_error_squared, used.clamped_steps) == (state.error, worst, clamps)
        assert leapt.to_json() == walked.to_json(), problem
    assert repeats > 400


@pytest.mark.usefixtures("unsolved")
def test_huge_repeats_with_holds_and_clamps(monkeypatch):
    monkeypatch.setattr("verify._simulation.replay._SHOWN_STEPS", 10)
    held = simulate(
        {"point_sets": [[0, 1]], "dwell": 10**9}, trajectory=[block(1, (0, 0)), block(10**9 - 1, (1, 0))]
    )
    assert held.with_diffusion.final_error == (10**9 - 1,)
    saturating = {"point_sets": [[0, 1]], "requests": [0, 2], "clamp": {"error": [[0, 10**12]]}}
    used = simulate(saturating, trajectory=[block(10**15, (2, 1))]).with_diffusion
    assert (used.final_error, used.first_clamped) == ((10**12 + 1,), 10**12 + 2)
    assert used.clamped_steps == 10**15 - 10**12 - 1
    leaky = simulate(
        saturating | {"carry": 0.5, "clamp": {"error": [[0, 0.9]]}}, trajectory=[block(10**15, (2, 1))]
    )
    assert leaky.with_diffusion.final_error == (F("1.9"),)
    cycle = block(10**12, (1, 1), (1, 1), (0, 0), (0, 0))
    assert simulate({"point_sets": [[0, 1]], "dwell": 2}, trajectory=[cycle]).steps == 4 * 10**12


@pytest.mark.usefixtures("unsolved")
def test_the_run_without_diffusion_may_hold_across_passes():
    problem = {"point_sets": [[0, 1]], "dwell": 3, "initial": [10**15]}
    run = {"start": 10**15, "trajectory": [block(10**12, (1, 1), (0, 1))]}
    result = simulate(problem, trajectory=run)
    assert result.with_diffusion.final_error == (10**15 - 10**12,)
    assert result.without_diffusion.mean_implemented[0] == pytest.approx(0.5)


@pytest.mark.usefixtures("unsolved")
@pytest.mark.parametrize(
    "keys, blocks, message",
    [
        ({"dwell": 3}, [block(1, (0, 0), (1, 1))], r"steps\[1\]: y is not the setpoint that is still held"),
        ({"dwell": 3}, [block(1, (0, 0)), block(3, (1, 0))], "not a nearest"),
        ({"dwell": 3}, [block(1, (0.5, 0.5))], "not a setpoint"),
        ({"carry": 0.5}, [block(10**9, (0.3, 0))], "not a nearest"),
        ({"carry": 0.5}, [block(10**9, (0.2, 0))], "longer than"),
        ({"headroom": 0.5}, [block(1, (0, 0))], "outside the advertised"),
    ],
)
def test_a_run_that_the_keys_forbid_is_refused(keys, blocks, message):
    with pytest.raises(verify.InputError, match=message):
        simulate({"point_sets": [[0, 1]], **keys}, trajectory=blocks)


@pytest.mark.usefixtures("unsolved")
def test_an_image_is_replayed_and_a_log_is_dithered():
    problem = {"point_sets": [[0, 16]], "kernel": "floyd-steinberg"}
    pixels = [{"x": 8, "y": 0}, {"x": 0, "y": 0}]
    images = [{"rows": [pixels, pixels[::-1]]}, {"pixels": pixels, "rows": [[0, 1], [1, 0]]}]
    with pytest.raises(verify.InputError, match=r"image.rows\[1\]\[1\]: y is not a nearest"):
        simulate(problem, trajectory={"image": images[0]})
    for image in ({"rows": [pixels, [pixels[1]] * 2]}, images[1] | {"rows": [[0, 1], [1, 1]]}):
        result = simulate(problem, trajectory={"image": image})
        assert result.with_diffusion.final_error == (F(1523, 512),) and result.to_json()["width"] == 2
    assert simulate(problem, requests=[8, 0, 0, 0], width=2).with_diffusion.final_error == (F(1523, 512),)
    assert simulate(problem, requests=[8, 0, 0, 0]).with_diffusion.final_error == (8,)
    with pytest.raises(verify.InputError, match="no kernel"):
        simulate([0, 16], trajectory={"image": images[1]})


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "keys, options, code, words",
    [
        ({"carry": 0.5}, [], 0, ["is not tracked, since error leaks"]),
        ({"clamp": {"input": [[0, 4]]}}, [], 0, ["engaged in", "is not tracked, since a clamp engaged"]),
        ({"clamp": {"error": [[-9, 9]]}}, [], 0, ["did not engage in this run"]),
        ({"requests": [0, 5]}, [], 1, ["the error is unbounded"]),
        ({"kernel": "atkinson"}, [], 0, ["one-tap loop with carry 0.75"]),
        ({"kernel": "burkes"}, ["--width", "8"], 0, ["image of width 8", "falls off the edges"]),
    ],
)
def test_the_report_says_what_the_keys_did(keys, options, code, words, cli):
    done = cli("simulate", {"point_sets": [[0, 4]], **keys}, "--steps", 64, *options)
    assert done.returncode == code and all(word in done.stdout for word in words), done.stdout


def test_the_papers_heater_under_a_controller_that_does_not_know_of_its_lock(examples):
    result = simulate(examples / "locked-heater.toml", steps=300)
    assert result.certified_bound == 157.5 and result.within_bound
    assert result.with_diffusion.max_error > verify.bound(examples / "heater.toml").bound


WHOLE = {"point_sets": [[0, 10]], "rounding": "floor"}
RELAY = {"point_sets": [[0, 10]], "choice": {"hysteresis": 2}}


def allowed_requests(loop, member):
    if loop.rounding:
        return grid_points(member.requests, loop.step)
    return [between(a, b, F(1, 4)) for a in member.requests for b in member.requests]


def last_error(problem, member, requests, **options):
    controller = Controller(problem, **options)
    return [controller.step(x, member.name).error for x in requests][-1]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("dimension", [1, 2])
@pytest.mark.usefixtures("unsolved")
def test_blocks_replay_with_any_setpoints_that_the_choice_allows(dimension, monkeypatch):
    monkeypatch.setattr("verify._simulation.replay._SHOWN_STEPS", 2)
    monkeypatch.setattr("verify._simulation.replay.OPENING", 1)
    for seed in range(50 // dimension**2):
        chance = Random(seed)
        problem = random_firmware(chance, dimension)
        problem = {key: problem[key] for key in problem.keys() - {"transitions", "kernel"}}
        loop, size, pick = Loop(problem), chance.randint(1, 2), chance.choice([min, max])
        member = chance.choice(loop.following(State(())))
        asked = chance.choices(allowed_requests(loop, member), k=size) * 16
        state, steps, worst = State(loop.starts[0]), [], sum(c * c for c in loop.starts[0])
        for x in asked:
            answers, _ = loop.steps(state, member, x)
            state = answers[pick(answers)]
            steps.append({"set": member.name, "x": x, "y": pick(answers)})
            worst = max(worst, sum(c * c for c in state.error))
        result = simulate(problem, trajectory={"start": loop.starts[0], "trajectory": folded(steps, size)})
        used, plain = result.with_diffusion, result.without_diffusion
        assert (used.final_error, used.max_error_squared) == (state.error, worst), problem
        assert plain.final_error == last_error(problem, member, asked, diffusion=False), problem


@pytest.mark.parametrize("dimension", [1, 2])
@pytest.mark.usefixtures("unsolved")
def test_images_replay_with_any_setpoints_that_the_choice_allows(dimension):
    for seed in range(30 // dimension):
        chance = Random(seed)
        drawn = random_firmware(chance, dimension)
        problem = {key: drawn[key] for key in drawn.keys() & {"sets", "clamp", "rounding", "choice"}}
        problem["kernel"] = chance.choice(list(KERNELS))
        if "rounding" in problem:
            problem["rounding"]["each"] = chance.choice(["sum", "tap"])
        loop = Loop(problem)
        member = chance.choice(loop.following(State(())))
        asked = chance.choices(allowed_requests(loop, member), k=9)
        rows = [[{"set": member.name, "x": x} for x in asked[start : start + 3]] for start in (0, 3, 6)]

        def choose(row, column, allowed, rows=rows, chance=chance):
            return rows[row][column].setdefault("y", chance.choice(allowed))

        errors = loop.dither([[(member, pixel["x"]) for pixel in row] for row in rows], choose)
        result = simulate(problem, trajectory={"image": {"rows": rows}})
        assert result.with_diffusion.final_error == errors[-1], problem
        plain = last_error(problem, member, asked, diffusion=False, width=3)
        assert result.without_diffusion.final_error == plain, problem


@pytest.mark.usefixtures("unsolved")
def test_a_rounded_leak_is_leapt_over_once_it_has_settled(monkeypatch):
    monkeypatch.setattr("verify._simulation.replay._SHOWN_STEPS", 10)
    problem = WHOLE | {"requests": [0, 13], "carry": "15/16"}
    result = simulate(problem, trajectory=[block(10**15, (13, 10))])
    assert result.steps == 10**15 and result.with_diffusion.final_error == (33,)


@pytest.mark.parametrize(
    "problem, run, message",
    [
        (RELAY, [block(1, (0, 0), (6, 10))], r"steps\[1\]: y is not a setpoint that `choice` allows"),
        (RELAY, [block(8, (1, 0))], "`choice` allows"),
        (RELAY | {"choice": "floor"}, [block(10, (1, 0))], "`choice` allows"),
        (RELAY | {"choice": {"noise": [[-3, 0]]}}, [block(1, (4, 10))], "`choice` allows"),
        (
            RELAY | {"kernel": "atkinson"},
            {"image": {"rows": [[{"x": 0, "y": 0}], [{"x": 6, "y": 10}]]}},
            "allows",
        ),
        (WHOLE, [block(1, (0.5, 0))], r"steps\[0\].x: .* is no multiple of the rounding's step"),
        (WHOLE | {"initial": [0, 1]}, {"start": 0.5, "trajectory": []}, "start: .* is no multiple"),
        (WHOLE | {"kernel": "atkinson", "rounding": {"mode": "zero", "each": "tap"}}, [], "only an image"),
    ],
)
@pytest.mark.usefixtures("unsolved")
def test_a_run_that_rounding_or_choice_forbids_is_refused(problem, run, message):
    with pytest.raises(verify.InputError, match=message):
        simulate(problem, trajectory=run)


@pytest.mark.parametrize("scenario", [{}, {"cost": {"target": [4.4, 2.6]}, "step_size": 0.3}])
@pytest.mark.usefixtures("unsolved")
def test_the_requests_of_a_scenario_are_on_the_grid(scenario, tmp_path):
    problem = {"point_sets": [[[0, 0], [9, 1], [3, 7]]], "headroom": "1/7", "simulation": scenario}
    problem["rounding"] = {"mode": "zero", "step": "1/2"}
    assert simulate(problem, steps=40, trace=tmp_path / "trace.csv").guaranteed
    rows = csv.DictReader((tmp_path / "trace.csv").read_text().splitlines())
    asked = {F(row[f"requested_{axis}"]) for row in rows for axis in (1, 2)}
    assert {x.denominator for x in asked} == {1, 2}


@pytest.mark.usefixtures("unsolved")
def test_a_logged_request_off_the_grid_is_one_that_is_not_advertised():
    with pytest.raises(GuaranteeError, match=r"number 2: request 3.5 is no multiple of .*--outside"):
        simulate(WHOLE, requests=[1, 3.5])
    clipped, accepted = (simulate(WHOLE, requests=[1, 3.25, 0], outside=how) for how in ("clip", "accept"))
    assert clipped.guaranteed and clipped.resources[0].tracks_the_mean and "step 2" in clipped.first_violation
    assert not (accepted.guaranteed or accepted.resources[0].tracks_the_mean)
    assert clipped.with_diffusion.final_error == accepted.with_diffusion.final_error == (4,)


@pytest.mark.usefixtures("unsolved")
def test_the_answer_says_what_rounding_did():
    result = simulate(WHOLE | {"kernel": "burkes"}, requests=[3.0000001, 4], width=2)
    answer = "\n".join(Terminal().lines(of_simulation(result)))
    assert "moved onto an advertised multiple of the step" in answer
    assert "is not tracked, since rounding drops fractions" in answer


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "problem, bound", [(RELAY, 7), (WHOLE | {"requests": [0, 13], "carry": "15/16"}, 33)]
)
def test_a_refutation_under_the_keys_is_replayed_within_the_certified_bound(problem, bound):
    result = simulate(problem, trajectory=verify.certify(problem, bound - 1))
    assert bound - 1 < result.with_diffusion.max_error <= result.certified_bound == bound
