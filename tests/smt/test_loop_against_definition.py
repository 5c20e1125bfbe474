"""z3's verdicts on random boxes, against the loop by its definition."""

import random
from fractions import Fraction
from itertools import product

import pytest
from brute_force import Loop, State, corners, holds, random_problem, recorded_member, search

import verify


def replay(loop, step):
    """Under perfect prediction, from a state in which any step is a switch."""
    member, state = recorded_member(loop, step), State(step.state)
    for x, count in [(step.x, 1), *step.then_held]:
        assert holds(member.requests, x)
        for _ in range(count):
            state = loop.steps(state, member, x)[0][step.y]
    return state.error


@pytest.mark.slow
@pytest.mark.parametrize("dimension", [1, 2])
def test_a_proved_box_holds_every_run_and_a_counterexample_is_real(dimension):
    chance, verdicts = random.Random(dimension), []
    while len(verdicts) < 25:
        problem = random_problem(chance, dimension)
        curved = dimension == 2 and any("union" in feasible for feasible in problem["sets"].values())
        if curved or "prediction" in problem:
            continue
        loop = Loop(problem)
        reached = search(loop, chance, 150)
        margin = chance.choice([0, Fraction(1, 2), 3])
        box = corners(list(product(*((low - margin, high + margin) for low, high in reached.ranges))))
        result = verify.certify_set(problem, box)
        verdicts.append(result.verdict)
        if step := result.counterexample:
            assert holds(box, step.state) and not holds(box, step.next)
            assert replay(loop, step) == step.next, problem
        elif result.contains_initial:
            assert all(holds(box, error) for error in search(loop, chance, 600).errors), problem
    assert set(verdicts) == {"proved", "refuted"}
