"""The readings of the conjecture: on one problem, and in general."""

import json
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import verify
from verify import checker
from verify._api.conjectures import conjecture
from verify._conjecture import screening, settling, solving
from verify._conjecture.cells import Diagram
from verify._conjecture.random_space import RandomSpace
from verify._geometry.polyhedron import Polyhedron
from verify._geometry.vectors import scale
from verify._model.errors import InternalError
from verify._model.exact import add, dot, sub

SQUARE = [[10, 10], [10, -10], [-10, 10], [-10, -10]]
UNTOUCHED = [[-4, 0], [-1, 4], [2, 0], [2, 2], [3, 1], [4, 3]]
OFF_THE_FLAT = {"point_sets": [[[0, 0], [1, 0]]], "initial": [[0, 1]]}


def verdicts(problem, reading=None):
    return {name: found.verdict for name, found in conjecture(problem, reading).readings.items()}


def nearest(points, z):
    least = min(dot(sub(z, p), sub(z, p)) for p in points)
    return [p for p in points if dot(sub(z, p), sub(z, p)) == least]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("height", "top"), [(0, "10"), (5, "25/2"), (9, "101/2")])
def test_the_papers_cases(cli, examples, tmp_path, height, top):
    path = examples / f"inner-point-{height}.toml"
    done = cli("conjecture", path, "--json", "--save", "out")
    readings = done.json["readings"]
    assert (done.returncode, done.json["verdict"]) == (0, "proved")
    assert [r["verdict"] for r in readings.values()] == ["proved", "refuted", "proved", "proved"]
    runs = readings["cover"]["approaches"]
    assert sorted(run["vertex"] for run in runs) == sorted(readings["cover"]["cells"][0])
    assert ["0", top] in [run["vertex"] for run in runs]
    points = verify.load(path).sets["square"].points
    for run in runs:
        ((step,), repeat), error = run["trajectory"][0].values(), (0, 0)
        x, y = (tuple(map(Fraction, step[key])) for key in "xy")
        for _ in range(repeat):
            assert max(map(abs, x)) <= 10 and y in nearest(points, add(error, x))
            error = sub(add(error, x), y)
        assert error == tuple(map(Fraction, run["vertex"]))
    saved = list((tmp_path / "out").iterdir())
    assert len(saved) > len(runs) and all(checker.check(checker.read(path)) for path in saved)


@pytest.mark.slow
def test_a_named_reading_sets_the_exit_code(cli, tmp_path):
    flags = "--reading", "touch", "--json", "--plot", "p.svg", "--certificate", "c.json"
    done = cli("conjecture", {"point_sets": [UNTOUCHED]}, *flags)
    assert (done.returncode, done.json["verdict"], list(done.json["readings"])) == (1, "refuted", ["touch"])
    assert verify.load(done.json["problem"]) == verify.load(UNTOUCHED)
    assert "shifted Voronoi cells" in (tmp_path / "p.svg").read_text()
    assert "minimal convex" in checker.check(checker.read(tmp_path / "c.json"))


@pytest.mark.slow
def test_readings_that_hold_and_readings_that_say_nothing():
    assert set(verdicts([0, 1, 2]).values()) == {"proved"}
    assert verdicts([0, 1, 2, 9], "equal") == {
        "equal": "refuted"
    }  # the cell of 2 stops at −1/2, and 9 leaves −7/2
    for problem in (SQUARE, [[0, 0], [1, 1], [2, 2]], [[3, 3]]):
        readings = conjecture(problem).readings
        assert [r.vacuous for r in readings.values()] == [True, True, True, False]
        assert readings["extended"].verdict == "proved"


def test_a_point_a_hair_inside_the_hull():
    reading = conjecture([*SQUARE, [0, "9.999999999999"]], "cover").readings["cover"]
    assert reading.verdict == "proved"
    assert all(checker.check(run.certificate) for run in reading.approaches)
    assert max(run.trajectory.length for run in reading.approaches) > 10**25


def test_three_dimensions():
    found = conjecture([[0, 0, 0], [4, 0, 0], [0, 4, 0], [0, 0, 4], [1, 1, 1]], ["cover", "equal"])
    assert (found.readings["cover"].verdict, found.verdict, found.bound) == ("proved", "refuted", None)
    assert len(found.readings["cover"].approaches) == 4


@pytest.mark.slow
def test_starting_away_from_zero():
    flat = conjecture(OFF_THE_FLAT, "extended").readings["extended"]
    assert flat.verdict == "refuted" and flat.point[1] == 0
    assert "holds the initial error" in flat.to_json()["statement"]  # the theorem is not what fails
    assert verdicts(OFF_THE_FLAT | {"initial": [[7, 0]]}, "extended") == {"extended": "proved"}
    crossing = {"point_sets": [[[0, 0], [1, 0]], [[0, 0], [0, 1]]], "initial": [[3, 1]]}
    assert verdicts(crossing, "extended") == {"extended": "proved"}
    far = verdicts({"point_sets": [[0, 1, 2]], "initial": {"pieces": [[9], [-9]]}})
    assert far == {"cover": "proved", "equal": "refuted", "touch": "refuted", "extended": "proved"}


@pytest.mark.parametrize(
    ("problem", "place"),
    [
        ({"point_sets": [SQUARE], "prediction": "persistent"}, "prediction"),
        ({"sets": {"a": {"polytope": SQUARE}}}, "sets.a"),
        ({"sets": {"a": {"heaters": [1, 2]}}}, "sets.a"),
        ({"sets": {"a": [0, 1], "b": [0, 2]}, "transitions": {"a": ["a"], "b": ["a"]}}, "transitions"),
    ],
)
def test_problems_outside_the_conjecture_are_refused(problem, place):
    with pytest.raises(verify.InputError, match=f"^{place}: the conjecture"):
        conjecture(problem)


@pytest.mark.parametrize(
    "flags",
    [
        "--reading covers",
        "--jobs 2",
        "--seed 0",
        "p.json --search 5",
        "--exhaustive --seed 1",
        "--search 5 --points 1",
        "--search 5 --dimension 4 --plot p.png",
        "--search 5 --journal j --certificate j",
        "--exhaustive --size 1000",
        "--save /dev/null/x",
    ],
)
def test_bad_usage(cli, flags):
    done = cli("conjecture", *flags.split())
    assert (done.returncode, done.stdout) == (2, "")


@pytest.mark.slow
def test_the_screen_agrees_with_the_minimal_set():
    space, seen = RandomSpace(2, 6, 2, 3, 12, 7, False), set()
    for problem in (p for block in range(space.blocks) for p in space.block(block)):
        readings = conjecture(problem).readings
        for reading, outcome in zip(readings.values(), screening.screen(readings, problem), strict=True):
            expected = {"proved": "holds", "refuted": "fails", "unknown": "undecided"}[reading.verdict]
            assert outcome == ("vacuous" if reading.vacuous else expected)
            seen.add((reading.name, outcome))
    assert {("touch", "holds"), ("touch", "fails"), ("cover", "vacuous")} <= seen


def test_the_operator_is_the_papers():
    chance = Random(3)
    for _ in range(10):
        sets = [[[chance.randint(0, 5), chance.randint(0, 5)] for _ in range(5)] for _ in range(2)]
        diagram = Diagram(verify.load({"point_sets": sets}))
        expected = verify.iterate(
            {"point_sets": sets, "digit_threshold": 999}, operator="G", max_iterations=2
        )
        assert set(diagram.stepped(diagram.stepped(diagram.start)).vertices) == set(expected.region.vertices)


@pytest.mark.parametrize("problem", [[0, 1, 2], [*SQUARE, [0, 9]]], ids=["by iteration", "by the solver"])
def test_a_false_cover_would_be_noticed(monkeypatch, problem):
    real = Diagram.demanded

    def inflated(diagram, reading):
        grow = Fraction(101, 100)
        return [(c, Polyhedron.hull(scale(grow, v) for v in p.vertices)) for c, p in real(diagram, reading)]

    monkeypatch.setattr(Diagram, "demanded", inflated)
    assert screening.screen(["cover"], verify.load(problem)) == ["fails"]
    with pytest.raises(InternalError, match="fails its replay"):
        conjecture(problem, "cover")


def test_a_set_that_z3_rejects_is_not_used(monkeypatch):
    monkeypatch.setattr(solving, "bound", lambda p, **_: replace(verify.bound([0, 1]), problem=p))
    with pytest.raises(InternalError, match="z3 rejects"):
        conjecture([0, 2, 4])


@pytest.mark.slow
def test_in_general(cli, tmp_path):
    done = cli("conjecture", "--json", "--save", "found")
    readings = done.json["readings"]
    assert done.returncode == 0 and "problem" not in done.json
    assert [r["verdict"] for r in readings.values()] == ["proved", "refuted", "refuted", "proved"]
    for name in ("cover", "extended"):
        assert {lemma["verdict"] for lemma in readings[name]["machine_checked"]} == {"proved"}
        assert (readings[name]["scope"], readings[name]["argued"]) == ("general", [])
        assert any("keeps(Q, S, H)" in hypothesis for hypothesis in readings[name]["assumes"])
    for name, stem in (("equal", "equal"), ("touch", "touch"), ("extended", "extended-off-zero")):
        problem = verify.load(tmp_path / f"found/{stem}.json")
        assert verdicts(problem, name) == {name: "refuted"}
        certificate = json.loads((tmp_path / f"found/{stem}.cert.json").read_text())
        assert "minimal" in checker.check(certificate)
        assert verify.load(certificate["problem"]).sets == problem.sets
    refuted = cli("conjecture", "--reading", "touch", "--json")
    assert (refuted.returncode, refuted.json["problem"]) == (1, readings["touch"]["problem"])


def test_no_refutation_from_an_empty_search(monkeypatch):
    monkeypatch.setattr(settling, "_PLANAR", replace(settling._PLANAR, points=3, count=5))
    assert set(verdicts(None, ["equal", "touch"]).values()) == {"unknown"}


def test_the_time_limit(cli):
    done = cli("conjecture", "--time-limit", "0.000001", "--json")
    assert (done.returncode, done.json["verdict"]) == (3, "unknown")


def test_claims(cli, tmp_path):
    for name, body in {
        "a": 'reading = "equal"\nproblem = [0, 1, 2]',
        "b": 'reading = "equal"\nproblem = [0, 1, 2, 9]',
        "c": 'reading = "cover"\nproblem = [0, 1]',
        "d": 'lemma = "slide"',
    }.items():
        (tmp_path / f"{name}.claim.toml").write_text(f'kind = "conjecture"\n{body}')
    done = cli("prove", ".", "--json", "--jobs", 2)
    assert [claim["verdict"] for claim in done.json["claims"]] == ["proved", "refuted", "vacuous", "proved"]
    assert done.returncode == 1


@pytest.mark.slow
def test_the_open_question(examples):
    done = subprocess.run(
        [sys.executable, examples / "hull_question.py", "3"], capture_output=True, text=True
    )
    assert "'fails': 0" in done.stdout and "'holds': 0" not in done.stdout and "not a proof" in done.stdout
