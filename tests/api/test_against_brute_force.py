"""Random mixes of the keys of the deployed loop, held against the search in brute_force.py."""

from fractions import Fraction
from random import Random

import pytest
from brute_force import (
    Loop,
    State,
    between,
    difference,
    holds,
    random_problem,
    recorded_member,
    replayed,
    search,
)

import verify
from verify._model.dynamics import LOOP_KEYS

SEEDS = {1: range(20), 2: (0, 1, 4, 5, 6, 10, 11, 12, 14, 15)}
"""By dimension. In the plane they are the first whose problems are solved in a moment."""
SEARCHED_STEPS = {1: 12_000, 2: 1_500}
TOLERANCE = Fraction(1, 100)


def square(error):
    return sum(c * c for c in error)


def assert_inside(errors, result):
    for error in errors:
        assert square(error) <= result.bound_squared, error
        assert all(low <= c <= high for c, (low, high) in zip(error, result.ranges, strict=True)), error


def image_errors(loop, image):
    rows = [[(recorded_member(loop, pixel), pixel.x) for pixel in row] for row in image.rows]
    assert all(holds(member.requests, x) for row in rows for member, x in row)
    return loop.dither(rows, lambda i, j, setpoints: setpoints[setpoints.index(image.rows[i][j].y)])


def check_ranges(loop, result, chance):
    reached = search(loop, chance, SEARCHED_STEPS[loop.dimension])
    assert_inside(reached.errors, result)
    if loop.kernel:  # the search runs the one-tap loop, whose runs need not be images
        members = loop.following(State(()))
        rows = [chance.choices(members, k=8) for _ in range(8)]
        rows = [[(member, chance.choice(member.requests)) for member in row] for row in rows]
        assert_inside(loop.dither(rows, lambda i, j, setpoints: chance.choice(setpoints)), result)
        return
    assert not (reached.clamp_engaged and result.clamp_engages is False)
    if reached.exhaustive:
        assert result.ranges == reached.ranges
        assert result.clamp_engages == reached.clamp_engaged


def check_lower_bound(loop, result, chance):
    """A little less than the lower bound is refuted, by a run that the definition confirms."""
    if not result.lower_bound_squared:
        return
    less = result.lower_bound_squared * Fraction(99, 100) ** 2
    verdict = verify.certify(result.problem, f"sqrt({less})")
    assert verdict.verdict == "refuted"
    if loop.kernel:
        worst = max(map(square, image_errors(loop, verdict.image)))
    else:
        assert replayed(loop, verdict.trajectory) == verdict.trajectory.end
        worst = square(verdict.trajectory.end)
    assert less < worst <= result.bound_squared


def check_ends(loop, result, chance):
    """On a line, real runs come close to both ends of the range, also where the search cannot show it."""
    if loop.dimension > 1 or loop.kernel:
        return
    ((low, high),) = result.ranges
    margin = (high - low) / 25
    for least, greatest in ((low + margin, high), (low, high - margin)) if margin else ():
        verdict = verify.certify(result.problem, limits=[(least, greatest)])
        assert verdict.verdict == "refuted", (verdict.verdict, str(least), str(greatest))
        assert not least <= replayed(loop, verdict.trajectory)[0] <= greatest


def check_z3(loop, result, chance):
    assert verify.certify_set(result.problem, result).verdict == "proved"


def check_controller(loop, result, chance):
    """An adversary pushes the error one way for a while, by the best of a few requests."""
    controller, state = verify.Controller(result.problem), State(loop.starts[0])
    for step in range(60):
        if step % 15 == 0:
            direction = [chance.randint(-3, 3) for _ in state.error]
        options = []
        for member in chance.choices(loop.following(state), k=4):
            ring = loop.advertised(state, member)
            x = between(*chance.choices(ring, k=2), Fraction(chance.randint(0, 4), 8))
            answers, _ = loop.steps(state, member, x)
            push = min(sum(a * e for a, e in zip(direction, s.error, strict=True)) for s in answers.values())
            options.append((push, member, x, answers))
        _, member, x, answers = max(options, key=lambda option: option[0])
        decision = controller.step(x, member.name, **dict(member.choice))
        state = answers[min(answers, key=lambda y: square(difference(y, decision.setpoint)))]
        assert_inside([difference(decision.error, decision.set_aside)], result)


def check_divergence(loop, result):
    """Each round of the cycle gains more along the direction than any setpoints can take away."""

    def along(point):
        return sum(a * c for a, c in zip(result.divergence.direction, point, strict=True))

    assert loop.carry == 1 and not loop.clamp
    cycle, gain = result.divergence.requests, 0
    for (name, x), (following, _) in zip(cycle, cycle[1:] + cycle[:1], strict=True):
        widest = loop.whole(name)
        assert holds(widest.requests, x)
        assert following in {member.name for member in loop.following(State((), widest))}
        gain += along(x) - max(along(y) for ring in widest.rings for y in ring)
    assert gain > 0


CHECKS = (check_ranges, check_lower_bound, check_ends, check_z3, check_controller)


@pytest.mark.slow
@pytest.mark.parametrize("dimension, seed", [(d, seed) for d in SEEDS for seed in SEEDS[d]])
def test_random_mixes_of_the_keys(dimension, seed):
    chance = Random(f"{dimension} {seed}")
    problem = random_problem(chance, dimension)
    print(problem)
    loop, result = Loop(problem), verify.bound(problem, tolerance=TOLERANCE)
    if result.status == "unbounded":
        check_divergence(loop, result)
        return
    assert result.status in ("exact", "bracketed")
    for check in CHECKS:
        check(loop, result, chance)


def test_the_seeds_cover_every_key_and_searches_that_are_exhaustive():
    problems = [random_problem(Random(f"{d} {seed}"), d) for d in SEEDS for seed in SEEDS[d]]
    keys = {*LOOP_KEYS, "prediction", "transitions"} - {"rounding", "choice"}  # they have tests of their own
    assert keys <= {key for problem in problems for key in problem}
    kinds = {kind for problem in problems for feasible in problem["sets"].values() for kind in feasible}
    assert kinds >= {"points", "polytope", "union", "heaters"}
    relay = search(Loop({"sets": {"relay": {"points": [0, 1]}}, "dwell": 10}), Random(0), SEARCHED_STEPS[1])
    assert relay.exhaustive and relay.ranges == ((Fraction(-19, 2), Fraction(19, 2)),)
