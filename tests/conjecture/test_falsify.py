"""The search: what it goes through, what it finds, and that nothing but its arguments changes that."""

import time
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from math import gcd

import pytest

import verify
from verify import checker
from verify._api.conjectures import falsify
from verify._conjecture.cells import Diagram
from verify._conjecture.grid_space import GridSpace
from verify._conjecture.random_space import RandomSpace
from verify._model.errors import InternalError


def everything(space):
    return [problem for block in range(space.blocks) for problem in space.block(block)]


def orbit(sets):
    """By quarter turns and a mirror, which is not how the search does it."""
    found = set()
    for mirror, turns in product((1, -1j), range(4)):
        shapes = []
        for points in sets:
            moved = [complex(*map(int, p)) for p in points]
            moved = [(z if mirror == 1 else z.conjugate()) * 1j**turns for z in moved]
            low = complex(min(z.real for z in moved), min(z.imag for z in moved))
            shapes.append([(int((z - low).real), int((z - low).imag)) for z in moved])
        unit = gcd(*(c for shape in shapes for p in shape for c in p))
        found.add(frozenset(frozenset((x // unit, y // unit) for x, y in shape) for shape in shapes))
    return frozenset(found)


@pytest.mark.parametrize(("points", "sets", "size"), [(5, 1, 2), (3, 1, 3), (4, 2, 1), (2, 2, 2)])
def test_the_grid_has_each_class_once(points, sets, size):
    nodes = list(product(range(size + 1), repeat=2))
    shapes = [shape for n in range(2, points + 1) for shape in combinations(nodes, n)]
    expected = {orbit(chosen) for k in range(1, sets + 1) for chosen in combinations(shapes, k)}
    found = [orbit([s.points for s in p.sets.values()]) for p in everything(GridSpace(2, points, sets, size))]
    assert len(found) == len(expected) and set(found) == expected


def test_the_cube():
    """Its corners make 22 figures, of which two have no point or one."""
    assert len(everything(GridSpace(3, 8, 1, 1))) == 20


@pytest.mark.parametrize("dimension", [2, 3])
def test_random_problems_are_varied_and_seeded(dimension):
    problems = everything(RandomSpace(dimension, 6, 2, 4, 103, 0, False))
    assert len(problems) == 103 and {len(p.sets) for p in problems} == {1, 2}
    assert problems[:7] == everything(RandomSpace(dimension, 6, 2, 4, 7, 0, False))
    assert problems[:7] != everything(RandomSpace(dimension, 6, 2, 4, 7, 1, False))
    cells = [cell for problem in problems for cell in Diagram(problem).bounded]
    assert max(cell.errors.magnitude for cell in cells) > 20  # a point just inside the hull


def small_bound(problem):
    return verify.bound(problem).bound_squared <= 4


def test_a_predicate_is_refuted_shrunk_and_certified():
    result = falsify(small_bound, count=50, dimension=1, size=30, first=True)
    found = result.counterexample
    (((low,), (high,)),) = (s.points for s in found.problem.sets.values())
    assert (result.verdict, high - low, result.tested) == ("refuted", 5, found.number + 1)
    assert not small_bound(found.found) and "25/4" in checker.check(found.certificate)


def test_finding_nothing_is_no_proof(cli):
    done = cli("conjecture", "--exhaustive", "--size", 2, "--points", 4, "--reading", "cover")
    assert done.returncode == 3 and "not a proof" in done.stdout
    result = falsify(lambda problem: None if len(problem.sets) > 1 else True, count=40)
    counts = result.counts["predicate"]
    assert (result.verdict, counts["holds"] + counts["undecided"]) == ("unknown", 40)
    assert counts["undecided"] and all(len(problem.sets) > 1 for problem in result.undecided)


@pytest.mark.slow
def test_the_result_is_the_same_for_any_number_of_workers():
    for first in (False, True):
        search = partial(falsify, ["equal", "touch"], count=16, points=5, sets=1, seed=2, first=first)
        assert search().to_json() == search(jobs=3).to_json()
        assert search().verdict == "refuted"


@pytest.mark.slow
def test_an_error_past_the_first_counterexample_is_never_seen():
    problems = everything(RandomSpace(2, 6, 2, 4, 30, 0, False))

    def predicate(problem):
        time.sleep(0.3 * (problem == problems[0]))
        return Fraction(1, problem not in problems[5:]) and problem != problems[0]

    assert falsify(predicate, count=30, first=True, jobs=2).tested == 1
    with pytest.raises(verify.InputError, match=r"raised ZeroDivisionError.*point_sets"):
        falsify(predicate, count=30, jobs=2)


def test_a_crash_names_its_problem(monkeypatch):
    monkeypatch.setattr(Diagram, "stepped", None)
    with pytest.raises(InternalError, match=r"TypeError.*point_sets"):
        falsify("extended", jobs=2)


def test_random_starts_break_extended_but_not_cover():
    result = falsify(["cover", "extended"], count=30, points=4, sets=1, size=1, anywhere=True)
    assert list(result.counterexamples) == ["extended"] and not result.counts["cover"]["fails"]
    assert not Diagram(result.counterexample.problem).spans


@pytest.mark.slow
def test_slow_problems_are_counted_apart():
    result = falsify(lambda p: len(p.sets) == 1 or time.sleep(60), count=4, problem_time_limit=0.3)
    slow = [problem for problem in everything(RandomSpace(2, 6, 2, 4, 4, 0, False)) if len(problem.sets) > 1]
    assert result.counts["predicate"]["timed_out"] >= len(slow) > 0 and not result.timed_out
    assert all(problem in result.undecided for problem in slow)


def test_the_time_limit_keeps_what_is_known():
    result = falsify(lambda _: time.sleep(600), time_limit=0.2, jobs=2)
    assert (result.timed_out, result.tested, result.verdict) == (True, 0, "unknown")


def at_most(count, problem):
    return len(problem.sets) <= count


def test_a_journal_knows_its_search(tmp_path):
    search = partial(falsify, count=10, journal=tmp_path / "log")
    first, again = search(partial(at_most, 2)), search(partial(at_most, 2), jobs=2)
    assert first == again and (first.resumed, again.resumed) == (0, 10)
    kept = (tmp_path / "log").read_bytes()
    for other, differing in ((partial(at_most, 1), "question"), ("cover", "question")):
        with pytest.raises(verify.InputError, match=f"another search .*{differing}"):
            search(other)
    with pytest.raises(verify.InputError, match="differs in seed"):
        search(partial(at_most, 2), seed=1)
    assert (tmp_path / "log").read_bytes() == kept


@pytest.mark.parametrize(
    ("claim", "options", "message"),
    [
        ("tuch", {}, "touch"),
        ([], {}, "reading"),
        (verify.load, {}, "True, False or None, not a Problem"),
        ("cover", {"count": 0}, "count"),
        ("cover", {"size": 1.5}, "size"),
        ("cover", {"seed": "a"}, "seed"),
        ("cover", {"jobs": 0}, "jobs"),
        ("cover", {"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "not both"),
        ("cover", {"time_limit": -1}, "time_limit"),
        ("cover", {"journal": "/dev/null"}, "regular file"),
    ],
)
def test_bad_arguments(claim, options, message):
    with pytest.raises(verify.InputError, match=message):
        falsify(claim, **options)
