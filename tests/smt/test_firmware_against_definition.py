"""z3's verdicts under `rounding` and `choice`, against the loop by its definition."""

from fractions import Fraction
from functools import cache
from itertools import groupby, product
from random import Random

import pytest
from brute_force import Loop, State, corners, difference, grid_points, holds, random_firmware, search
from printed import mode_name
from test_loop_candidates import answer_of_cvc5

import verify
from verify import checker
from verify._evidence.candidates import of_candidate


def drawn(chance, dimension, suits):
    while not suits(loop := Loop(random_firmware(chance, dimension))):
        pass
    loop.chosen = cache(loop.chosen)  # with noise in the plane it is slow
    return loop


def rows(points, step):
    """The points as segments along the last axis."""
    numbered = enumerate(sorted(points))
    runs = [
        [p for _, p in run] for _, run in groupby(numbered, lambda n: (n[1][:-1], n[1][-1] - n[0] * step))
    ]
    return {"pieces": [[run[0], run[-1]] for run in runs]}


def reached_states(loop, reached):
    """By the name of their mode. Sets that may follow each other freely share one region."""
    regions, states = {}, set(reached.states)
    if not (loop.has_holds or loop.persistent):
        states |= {State(first, member) for first in loop.starts for (member,) in loop.members.values()}
    for state in states:
        label = mode_name(state.member.name, state.setpoint, state.still_held).label
        points = [state.error]
        if loop.persistent:
            requests = grid_points(state.member.requests, loop.step)
            points = [loop.target(loop.carried(state.error), x)[0] for x in requests]
        regions.setdefault(label, set()).update(points)
    return regions


def as_candidate(regions, step):
    return {"modes": {label: rows(points, step) for label, points in regions.items() if points}}


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "dimension"), list(product(range(8), (1, 2))))
def test_just_the_states_that_runs_reach_are_proved(seed, dimension):
    chance = Random(f"reached {seed}")
    while True:
        loop = drawn(chance, dimension, lambda loop: loop.rounding and not loop.kernel)
        if (reached := search(loop, chance, 400)).exhaustive:
            break
    print(problem := loop.problem)
    regions = reached_states(loop, reached)
    result = verify.certify_set(problem, as_candidate(regions, loop.step))
    assert (result.verdict, result.contains_initial) == ("proved", True)
    certificate = of_candidate(result.problem, result.modes)
    checker.check(certificate)
    assert verify.load(certificate["problem"]) == result.problem
    assert [tuple(map(Fraction, ends)) for ends in certificate["claim"]["limits"]] == list(reached.ranges)

    for label in [label for label in sorted(regions) if len(regions[label]) > 1][:2]:
        fewer = regions | {label: regions[label] - {chance.choice(sorted(regions[label]))}}
        result = verify.certify_set(problem, as_candidate(fewer, loop.step))
        assert result.verdict == "refuted" or result.contains_initial is False
        script = verify.smtlib(problem, as_candidate(fewer, loop.step))
        assert answer_of_cvc5(script) == ("sat" if result.counterexample else "unsat")


def received(loop, errors):
    weights = [weight for row in loop.kernel for weight in row if weight]
    of_tap = loop.rounded if loop.rounding.get("each") == "tap" else tuple
    shares = [of_tap([weight * c for c in error]) for weight, error in zip(weights, errors, strict=True)]
    return loop.rounded(tuple(map(sum, zip(*shares, strict=True))))


def all_received(loop, points):
    """Each tap brings one of the points, or zero."""
    of_tap = loop.rounded if loop.rounding.get("each") == "tap" else tuple
    sums = {(0,) * loop.dimension}
    for weight in (weight for row in loop.kernel for weight in row if weight):
        shares = {of_tap([weight * c for c in e]) for e in points}
        sums |= {tuple(map(sum, zip(a, b, strict=True))) for a in sums for b in shares}
    return set(map(loop.rounded, sums))


def errors_after(loop, incoming):
    """With any request, and any last setpoint."""
    found = set()
    for (member,) in loop.members.values():
        inputs = {loop.target(e, x)[0] for e in incoming for x in grid_points(member.requests, loop.step)}
        lasts = [None, *(y for (y,) in member.rings if "hysteresis" in loop.choice)]
        found |= {difference(z, y) for z in inputs for last in lasts for y in loop.chosen(member, z, last)}
    return found


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("seed", "dimension"), list(product(range(6), (1, 2))))
def test_just_the_errors_that_taps_lead_to_are_proved(seed, dimension):
    chance, most = Random(f"taps {seed}"), 25
    while True:
        loop = drawn(chance, dimension, lambda loop: loop.rounding and loop.kernel)
        points, before = {(Fraction(0),) * dimension}, None
        while points != before and len(points) <= most:
            points, before = points | errors_after(loop, all_received(loop, points)), points
        if 1 < len(points) <= most:
            break
    print(problem := loop.problem)
    result = verify.certify_set(problem, rows(points, loop.step))
    assert (result.verdict, result.contains_initial) == ("proved", True)
    checker.check(of_candidate(result.problem, result.modes))

    fewer = points - {chance.choice([point for point in sorted(points) if any(point)])}
    step = verify.certify_set(problem, rows(fewer, loop.step)).counterexample
    errors = [error for _, error in step.taps]
    z, _ = loop.target(received(loop, errors), step.x)
    assert set(errors) <= fewer and step.next == difference(z, step.y) and step.next not in fewer
    assert step.y in loop.chosen(loop.member(step.set), z, step.last)
    assert answer_of_cvc5(verify.smtlib(problem, rows(fewer, loop.step))) == "sat"


@pytest.mark.slow
@pytest.mark.parametrize("dimension", [1, 2])
def test_a_proved_box_holds_every_run_and_a_counterexample_is_real(dimension):
    chance, verdicts = Random(f"boxes {dimension}"), set()
    for _ in range(24 // dimension):
        loop = drawn(chance, dimension, lambda loop: not (loop.persistent or (loop.kernel and loop.rounding)))
        print(loop.problem)
        margin, ranges = chance.choice([0, Fraction(1, 2), 3]), search(loop, chance, 40).ranges
        box = corners(list(product(*((low - margin, high + margin) for low, high in ranges))))
        result = verify.certify_set(loop.problem, box)
        verdicts.add(result.verdict)
        if step := result.counterexample:
            member = loop.member(step.set)
            state = State(step.state, member if step.last else None, step.last and (step.last,))
            for x, count in [(step.x, 1), *step.then_held]:
                assert holds(member.requests, x) and loop.is_on_grid(x)
                for _ in range(count):
                    state = loop.steps(state, member, x)[0][step.y]
            assert state.error == step.next and holds(box, step.state) and not holds(box, step.next)
        elif result.contains_initial:
            assert all(holds(box, error) for error in search(loop, chance, 120).errors)
    assert verdicts == {"proved", "refuted"}
