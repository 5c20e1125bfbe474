"""Every set that an answer prints, each mode and each step inside a hold, against brute force.

On a line the brute force moves whole intervals a step at a time, with a region for every step of a hold, so
it shows both that nothing is missing and that nothing is too much. In the plane it follows single runs.
"""

from fractions import Fraction
from itertools import pairwise
from random import Random

import pytest
from brute_force import Loop, clamped, corners, holds, random_problem, search
from printed import mode_name

import verify
from verify._evidence.regions import inside_holds
from verify._model.modes import ModeName

LINE_SEEDS, PLANE_SEEDS = range(40), (0, 1, 4, 5, 6, 10)
QUICK_SEEDS = 8
ROUNDS = 90
"""With a carry of 1/2, what later rounds add is far below `NEAR`."""
NEAR = Fraction(1, 10**4)
FAR = 10**6
MOST_INTERVALS = 150


def line_problem(chance):
    def numbers(least, most, reach=6):
        return chance.sample(range(-reach, reach + 1), chance.randint(least, most))

    names = list("abc"[: chance.choice([1, 1, 1, 2, 2, 3])])
    problem = {"sets": {name: {"points": numbers(2, 3)} for name in names}, "convex": chance.random() < 0.7}
    options = {
        "dwell": (0.6, {n: [chance.randint(1, 5) for _ in problem["sets"][n]["points"]] for n in names}),
        "carry": (0.5, "1/2"),
        "requests": (0.4, numbers(1, 2, reach=3)),
        "headroom": (0.3, chance.choice(["1/2", "3/4", 1])),
        "clamp": (0.2, {chance.choice(["error", "input"]): [[-chance.randint(1, 6), chance.randint(1, 6)]]}),
        "prediction": (0.3, "persistent"),
        "initial": (0.2, numbers(1, 2)),
        "transitions": (0.6, {n: chance.choice([names, chance.sample(names, 1)]) for n in names}),
    }
    return problem | {key: value for key, (odds, value) in options.items() if chance.random() < odds}


def joined(intervals, *, convex=False):
    union = []
    for low, high in sorted(intervals):
        if union and (convex or low <= union[-1][1]):
            union[-1] = union[-1][0], max(union[-1][1], high)
        else:
            union.append((low, high))
    return union


class Intervals:
    """The states of each mode, grown from the start by the definition of a step."""

    def __init__(self, problem):
        self.problem, self.loop = problem, Loop(problem)
        self.has_dwell = any(steps > 1 for own in problem.get("dwell", {}).values() for steps in own)
        self.regions, self.inputs = {}, []

    def input_of(self, errors, name):
        """z rises with the error and with the request."""
        requests = self.loop.members[name][0].requests
        ends = zip(errors, (requests[0], requests[-1]), strict=True)
        return tuple(self.loop.target((self.loop.carry * e,), x)[0][0] for e, x in ends)

    def mode(self, name, y=None, steps=0):
        if self.has_dwell:
            return mode_name(name, (Fraction(y),), steps)
        return ModeName(name if "transitions" in self.problem else None)

    def steps(self, before, states, name):
        z = states if self.loop.persistent else self.input_of(states, name)
        self.inputs = joined([*self.inputs, z], convex=True)
        points = self.problem["sets"][name]["points"]
        if before and before.steps and before.set == name:
            choices = [(before.part.corners[0][0], before.steps - 1, -FAR, FAR)]
        else:
            borders = [-FAR, *(Fraction(a + b, 2) for a, b in pairwise(sorted(points))), FAR]
            dwell = dict(zip(points, self.problem.get("dwell", {}).get(name, [1] * len(points)), strict=True))
            choices = [
                (y, 0 if before and before.part and before.part.corners == ((y,),) else dwell[y] - 1, *cell)
                for y, cell in zip(sorted(points), pairwise(borders), strict=True)
            ]
        for y, steps, low, high in choices:
            errors = max(z[0], low) - y, min(z[1], high) - y
            if errors[0] <= errors[1]:
                yield (
                    self.mode(name, y, steps),
                    self.input_of(errors, name) if self.loop.persistent else errors,
                )

    def grow(self, holds_starts):
        """False if the union falls into too many intervals."""
        names, first, found = (
            list(self.problem["sets"]),
            (min(self.loop.starts)[0], max(self.loop.starts)[0]),
            [],
        )
        for name in names:
            start = self.input_of(first, name) if self.loop.persistent else first
            found += self.steps(None, start, name)
            found += [(self.mode(name), start)] if holds_starts else []
        for _ in range(ROUNDS):
            known = dict(self.regions)
            for mode, interval in found:
                self.regions[mode] = joined(
                    [*self.regions.get(mode, ()), interval], convex=self.problem["convex"]
                )
            if known == self.regions or sum(map(len, self.regions.values())) > MOST_INTERVALS:
                return known == self.regions
            found = [
                step
                for mode, region in self.regions.items()
                for name in self.problem.get("transitions", {}).get(mode.set, names)
                for interval in region
                for step in self.steps(mode, interval, name)
            ]
        return True


def intervals_of(region):
    return joined((min(piece)[0], max(piece)[0]) for piece in region.pieces)


def within(inner, outer, slack=0):
    widened = joined((low - slack, high + slack) for low, high in outer)
    return all(any(a <= low and high <= b for a, b in widened) for low, high in inner)


def check_on_a_line(problem):
    """Whether the answer was minimal, and could be compared both ways."""
    result = verify.bound(problem, convex=problem["convex"], tolerance="1/100")
    if result.region is None:
        assert result.status == "unbounded"
        return False
    brute = Intervals(problem)
    is_complete = brute.grow(result.problem.dynamics.regions_hold_starts) and result.status == "exact"
    pairs = [(joined(part for own in brute.regions.values() for part in own), result.region)]
    if result.modes:
        printed = inside_holds(result, list(brute.regions)) | dict(result.modes)
        pairs += [(own, printed[mode.label]) for mode, own in brute.regions.items()]
        assert not is_complete or set(result.modes) <= {mode.label for mode in brute.regions}
    for reached, region in pairs:
        assert within(reached, intervals_of(region))
        assert not is_complete or within(intervals_of(region), reached, NEAR)
        assert set(region.vertices) == {(intervals_of(region)[0][0],), (intervals_of(region)[-1][1],)}
    if not problem["convex"] or result.status == "exact":
        assert within(brute.inputs, result.input_ranges)
    return is_complete


@pytest.mark.parametrize(
    "seed", [s if s < QUICK_SEEDS else pytest.param(s, marks=pytest.mark.slow) for s in LINE_SEEDS]
)
def test_on_a_line(seed):
    problem = line_problem(Random(seed))
    print(problem)
    check_on_a_line(problem)


@pytest.mark.parametrize(
    "problem",
    [
        {"sets": {"relay": {"points": [0, 10]}}, "requests": [1], "dwell": {"relay": [3, 3]}, "carry": "1/2"},
        {"sets": {"relay": {"points": [0, 24]}}, "requests": [10, 12], "dwell": {"relay": [9, 7]}},
        {
            "sets": {"fine": {"points": [0, 1]}, "coarse": {"points": [0, 10]}},
            "carry": "1/2",
            "transitions": {"fine": ["fine", "coarse"], "coarse": ["fine", "coarse"]},
        },
    ],
)
def test_holds_and_full_transitions_are_minimal_in_every_mode(problem):
    assert check_on_a_line(problem | {"convex": True})


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", PLANE_SEEDS)
def test_in_the_plane(seed):
    chance = Random(f"2 {seed}")
    problem = random_problem(chance, 2)
    if seed % 2:
        points = [[0, 0], [4, 0], [chance.randint(0, 4), 4]]
        problem = {
            "sets": {"a": {"points": points}},
            "dwell": 3,
            "carry": "1/2",
            "requests": [[1, 1], [2, 1]],
        }
    loop, result = Loop(problem), verify.bound(problem, tolerance="1/100")
    if result.status == "unbounded":
        return
    reached = search(loop, chance, 600).states
    modes = {state: mode_name(state.member.name, state.setpoint, state.still_held) for state in reached}
    printed = inside_holds(result, list(set(modes.values()))) | dict(result.modes)
    for state, mode in modes.items():
        carried = loop.carried(state.error)
        inputs = [loop.target(carried, x)[0] for x in state.member.requests]
        for region in [result.region, *([printed[mode.label]] if result.modes else [])]:
            for point in inputs if loop.persistent else [state.error]:
                assert any(holds(corners(piece), point) for piece in region.pieces)
                assert holds(corners(region.vertices), point)
        assert all(clamped(z, result.input_ranges) == z for z in inputs if len(loop.members) == 1)
