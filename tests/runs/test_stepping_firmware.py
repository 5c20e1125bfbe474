"""Steps in numbers under `rounding` and `choice`, against their definition."""

from fractions import Fraction
from random import Random

import pytest
from brute_force import Loop, State, grid_points, grid_requests, random_firmware

import verify
from verify._geometry.vectors import add, to_point, to_vector
from verify._runs import stepping
from verify._runs.members import Turn, members_of


def drawn(dimension, seed):
    chance = Random(f"{dimension} {seed}")
    problem = random_firmware(chance, dimension)
    loop, read = Loop(problem), verify.load(problem)

    def turn():
        (own,) = loop.members[name := chance.choice(list(problem["sets"]))]
        requests = (
            grid_points(own.requests, loop.step)
            if loop.rounding
            else grid_requests(own.requests, Fraction(1, 2))
        )
        return own, chance.choice(requests), members_of(read)[name][0]

    return loop, stepping.Stepper(read), [turn() for _ in range(12)]


@pytest.mark.slow_after(7)
@pytest.mark.parametrize("dimension", [1, 2])
@pytest.mark.parametrize("seed", range(25))
def test_steps_are_those_of_the_definition(dimension, seed):
    loop, stepper, turns = drawn(dimension, seed)
    if loop.kernel:
        scan = stepping.Scan(stepper, 4)
        states = [scan.step(Turn(member, to_vector(x))) for _, x, member in turns]
        rows = [[(own, x) for own, x, _ in turns[first : first + 4]] for first in (0, 4, 8)]
        errors = loop.dither(rows, lambda i, j, ys: ys[ys.index(to_point(states[4 * i + j].setpoint))])
        assert errors == [to_point(state.error) for state in states]
        return
    expected, state = State(loop.starts[0]), stepping.State(to_vector(loop.starts[0]))
    for own, x, member in turns:
        answers, _ = loop.steps(expected, own, x)
        last, state = stepper.last(state.control, own.name), stepper.step(state, Turn(member, to_vector(x)))
        expected = answers[to_point(state.setpoint)]
        assert expected.error == to_point(state.error)
        if not state.held:
            allowed = member.choices.allowed(add(state.error, state.setpoint), last)
            assert set(map(to_point, allowed)) == set(answers)
