"""The paper's heater and PV agents."""

import json
from fractions import Fraction as F
from itertools import groupby
from random import Random

import pytest

import verify
from verify import GuaranteeError, HeaterAgent, PVAgent
from verify._simulation.plants import Building
from verify._simulation.scenario import read_scenario


def building(*powers):
    return {"sets": {"rooms": {"heaters": list(powers)}}}


def test_a_switch_locks_the_heater_for_the_stated_steps():
    agent = HeaterAgent(building(15), lock_steps=10)
    states = [agent.step(agent.clip(-7.5, [21]), [21]).on for _ in range(100)]
    assert {len(list(run)) for _, run in groupby(states[1:-11])} == {11}


def test_a_lock_outranks_comfort_and_comfort_outranks_requests():
    agent = HeaterAgent(building(2, 3, 7), lock_steps=1)
    assert agent.advertised([18, 24, 21]) == ((-9,), (-2,))
    with pytest.raises(GuaranteeError):
        agent.step(0, [18, 24, 21])
    assert agent.step(-2, [18, 24, 21]).on == (0,)
    assert agent.advertised([30, 24, 24]) == ((-2,),)
    agent.step(-2, [30, 24, 24])
    assert agent.advertised([30, 19, 23]) == ((-10,), (0,))


@pytest.mark.parametrize(
    "temperatures, running",
    [([20, 21, 22, 21], (0, 1)), ([22, 21, 20, 21], (2,)), ([22, 22, 22, 20], (0, 3))],
)
def test_the_coldest_rooms_come_first_among_equal_totals(temperatures, running):
    assert HeaterAgent(building(2, 3, 5, 3)).step(-5, temperatures).on == running


def drive(agent, seed):
    chance = Random(seed)
    for _ in range(200):
        rooms = [chance.uniform(18, 24) for _ in range(3)]
        yield agent.step(agent.clip(chance.uniform(-12, 0), rooms), rooms)


def test_heaters_keep_their_bound_and_survive_a_restart():
    first, second = HeaterAgent(building(2, 3, 7), lock_steps=3), HeaterAgent(building(2, 3, 7), lock_steps=3)
    assert 3 < max(abs(decision.error[0]) for decision in drive(first, 0)) <= F(7, 2)
    second.restore(json.loads(json.dumps(first.save())))
    assert list(drive(first, 1)) == list(drive(second, 1))
    with pytest.raises(verify.InputError, match="waits"):
        second.restore({**first.save(), "waits": [1]})


def test_rooms_stay_near_their_band_whatever_is_asked():
    rooms = {"time_constant": 100, "temperature": [19.5, 22.5], "lock": 0.5}
    scenario = read_scenario(verify.load({**building(2, 3), "simulation": {"rooms": rooms}}))
    resource = scenario.resources[0]
    plant, seen = Building(resource.problem, resource.rooms, scenario.period, True), []
    for wish in [0] * 500 + [-5] * 500:
        plant.step(plant.clip(wish))
        seen += plant.temperatures
    assert 18.85 < min(seen) < 19 and 23 < max(seen) < 23.15


def test_pv_makes_up_for_a_cloud(examples):
    agent, resumed = PVAgent(examples / "pv.toml"), PVAgent(examples / "pv.toml")
    assert agent.step((20, 0), available=25).setpoint == (20, 0)
    assert agent.step((20, 0), available=4).error == (16, 0)
    resumed.restore(agent.save())
    assert resumed.advertised() == ((0, 0), (4, -3), (4, 3))
    assert resumed.step((4, 0), available=20).setpoint == (20, 0)
    assert resumed.step((1, 0), available=-0.01).setpoint == (0, 0)


@pytest.mark.parametrize(
    "attempt, message",
    [
        (lambda: HeaterAgent([0, 1]), "single set"),
        (lambda: PVAgent(building(1)), "single set"),
        (lambda: HeaterAgent(building(1), comfort=(23, 19)), "lower temperature"),
        (lambda: HeaterAgent(building(1), lock_steps=-1), "lock_steps"),
        (lambda: HeaterAgent(building(1), outside="ignore"), "outside"),
        (lambda: HeaterAgent(building(1)).step(0, [float("nan")]), "finite"),
        (lambda: HeaterAgent(building(1)).step(0, [20, 20]), "temperatures"),
        (lambda: PVAgent({"sets": {"s": {"pv": {"p_max": 1, "tan_phi": 1}}}}).advertised(), "available"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(verify.InputError, match=message):
        attempt()
