"""Over random mixes of all keys, `audit` agrees with the loop's definition and with the stepper."""

from fractions import Fraction
from random import Random

import pytest
from audit_devices import dithered, photograph, random_log, random_request, with_keys
from brute_force import Loop, State, corners, difference, grid_points, holds, random_firmware, random_problem

import verify
from verify._audit import auditing, record, suggesting
from verify._geometry.vectors import to_point, to_vector
from verify._runs.stepping import Given, Scan, Stepper


@pytest.fixture(autouse=True)
def short_pages(monkeypatch):
    monkeypatch.setattr(record, "_PAGE", 7)
    monkeypatch.setattr(suggesting, "_EFFORT", 1000)


@pytest.fixture(params=["exact", "enclosed"])
def is_exact(request, monkeypatch):
    if request.param == "enclosed":
        monkeypatch.setattr(auditing, "_BITS_IN_ALL", 0)
        monkeypatch.setattr(auditing, "FEWEST_BITS", 1)
    return request.param == "exact"


def drawn(seed):
    chance = Random(seed)
    return chance, (random_firmware if seed % 2 else random_problem)(chance, 1 + seed // 2 % 2)


def first_deviation(loop, rows, start):
    """Every member is followed. A PV set has too many, so those at the row's own powers are added."""
    states = {State(start)}
    for step, (x, y, name) in enumerate(rows):
        members = loop.members[name]
        if "pv" in loop.problem["sets"][name]:
            powers = {min(max(point[0], 0), 2) for row in rows[step : step + 2] for point in row[:2]}
            members = [*members, *(loop.member(name, Fraction(power)) for power in powers)]
        states = {
            loop.steps(state, member, x)[0].get(y)
            for state in states
            for member in members
            if name in {own.name for own in loop.following(state)}
            and holds(loop.advertised(state, member), x)
            and loop.is_on_grid(x)
        } - {None}
        if not states:
            return step
    return None


def spoilt(rows, chance):
    step, other, part = chance.randrange(len(rows)), chance.choice(rows), chance.choice([0, 0, 1, 1, 1, 2])
    row = list(rows[step])
    row[part] = (
        tuple(c + Fraction(1, 2) for c in row[part]) if part < 2 and chance.random() < 0.2 else other[part]
    )
    return [*rows[:step], tuple(row), *rows[step + 1 :]]


def assert_ranges(result, errors, is_exact):
    expected = tuple((min(axis), max(axis)) for axis in zip(*errors, strict=True))
    if is_exact:
        assert result.ranges == expected
    for (low, high), (least, most) in zip(result.ranges, expected, strict=True):
        assert low <= least <= most <= high


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("seed", range(200))
def test_logs(seed, is_exact):
    chance, problem = drawn(seed)
    rows, errors = random_log(problem, chance, 24)
    result, loop = verify.audit(problem, rows, tolerance=0), Loop(problem)
    assert (result.verdict, result.steps, result.first) == ("conforms", 24, None)
    assert_ranges(result, errors, is_exact)
    for _ in range(3):
        changed = spoilt(rows, chance)
        result = verify.audit(problem, changed, tolerance=0)
        assert (result.first and result.first.step) == first_deviation(loop, changed, loop.starts[0])
        for keys in result.suggestions:
            assert with_keys(problem, keys, changed, tolerance=0).verdict == "conforms"


@pytest.mark.slow_after(20)
@pytest.mark.parametrize("seed", range(80))
def test_images(seed, is_exact):
    chance, problem = drawn(seed)
    problem = {
        k: v
        for k, v in problem.items()
        if k not in ("carry", "dwell", "prediction", "transitions", "initial")
    }
    given = [[0, "1/3"], ["1/7", "1/2"]], [[0, 0, 0, "1/2"], ["1/2", 0, 0, 0]]
    problem["kernel"] = chance.choice(["floyd-steinberg", "atkinson", *given])
    if "rounding" in problem:
        problem["rounding"]["each"] = chance.choice(["sum", "tap"])
    loop, width, setpoints = Loop(problem), chance.randint(1, 6), []
    members = [chance.choice(loop.following(State(()))) for _ in range(5 * width)]
    pixels = [(member, random_request(loop, member.requests, chance)) for member in members]

    def choose(row, column, allowed):
        setpoints.append(chance.choice(allowed))
        return setpoints[-1]

    errors = loop.dither([pixels[first : first + width] for first in range(0, len(pixels), width)], choose)
    rows = [(x, y, member.name) for (member, x), y in zip(pixels, setpoints, strict=True)]
    result = verify.audit(problem, rows[:-1], width=width, tolerance=0)
    assert result.verdict == "conforms"
    assert_ranges(result, errors[:-1], is_exact)

    rows, scan = spoilt(rows, chance), Scan(Stepper(verify.load(problem)), width)
    errors = [to_point(scan.step(Given(name, to_vector(x), to_vector(y))).error) for x, y, name in rows]
    assert_ranges(verify.audit(problem, rows, width=width, tolerance=0), errors, is_exact)


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("seed", range(1, 60, 2))
def test_every_wrong_choice_is_counted_and_the_first_has_all_that_are_allowed(seed, is_exact):
    chance, problem = drawn(seed)
    problem.pop("dwell", None)
    loop = Loop(problem)
    rows, _ = random_log(problem, chance, 20)
    rows = [(x, chance.choice(loop.members[name][0].rings)[0], name) for x, _, name in rows]
    error, wrong = loop.starts[0], []
    for step, (x, y, name) in enumerate(rows):
        z = loop.target(loop.carried(error), x)[0]
        last = rows[step - 1][1] if step and rows[step - 1][2] == name else None
        if y not in (allowed := loop.chosen(loop.members[name][0], z, last)):
            wrong.append((step, sorted(allowed), z))
        error = difference(z, y)
    result = verify.audit(problem, rows)
    assert result.deviations == len(wrong)
    if wrong:
        assert (result.first.step, list(result.first.allowed)) == wrong[0][:2]
        assert result.first.z == wrong[0][2] or not (is_exact or result.first.z_is_exact)
        assert [n for a, b in result.where.steps for n in range(a, b + 1)] == [step for step, *_ in wrong]


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("seed", range(1, 60, 2))
def test_an_initial_set_of_many_points(seed):
    chance, problem = drawn(seed)
    if "kernel" in problem:
        problem["carry"] = "3/4"
        del problem["kernel"]
    problem["initial"] = [-6, 6] if seed // 2 % 2 == 0 else [[-3, -3], [3, -2], [0, 3]]
    loop = Loop(problem)
    starts = grid_points(corners(loop.starts), loop.step or 1)
    rows, _ = random_log(problem, chance, 12, chance.choice(starts))
    result = verify.audit(problem, rows)
    assert result.verdict == "conforms" and first_deviation(loop, rows, result.start) is None
    assert holds(corners(loop.starts), result.start) and loop.is_on_grid(result.start)
    if loop.rounding:
        rows = spoilt(rows, chance)
        result, firsts = verify.audit(problem, rows), [first_deviation(loop, rows, start) for start in starts]
        assert (result.first and result.first.step) == (None if None in firsts else max(firsts))


@pytest.mark.slow_after(4)
@pytest.mark.parametrize("kernel", ["floyd-steinberg", "atkinson"])
@pytest.mark.parametrize(
    "keys",
    [{}, {"rounding": {"mode": "zero", "each": "tap"}}, {"rounding": "nearest", "choice": {"hysteresis": 9}}],
)
def test_a_serpentine_scan(kernel, keys, is_exact):
    problem, before = {"sets": {"greys": [0, 100, 255]}, "kernel": kernel, **keys}, photograph(12, 7)
    after = dithered(problem, before, serpentine=True)
    assert verify.audit(problem, before, after, serpentine=True).verdict == "conforms"
    assert verify.audit(problem, before, after).verdict == "deviates"
    after[3, 2] = 0 if after[3, 2] == 255 else 255
    first = verify.audit(problem, before, after, serpentine=True).first
    assert (first.row, first.column, first.step) == (3, 2, 3 * 12 + 9)
