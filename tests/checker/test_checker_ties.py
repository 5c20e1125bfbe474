"""`check --problem --bound` accepts a certificate only for the user's device and the user's number."""

import json
from fractions import Fraction as F
from itertools import product
from random import Random

import pytest
from checker_helpers import STORED, edited, stored

import verify
from verify.checker import __main__ as bare
from verify.checker._comparing.meaning import Meaning, differences
from verify.checker._comparing.requirements import imply
from verify.checker._describing.judging import Judgement
from verify.checker._describing.notation import root
from verify.checker._rules.fields import Field
from verify.checker._rules.limits import Limits

LEVELS = {"point_sets": [[0, 2, 7]]}
TWO = {"sets": {"a": [0, 3], "b": [0, 8]}}
TRIANGLE = [[0, 0], [4, 0], [0, 4]]
RAMP = {"normals": [1, -1], "offsets": [0, 0], "slopes": [1, 0], "parameter": [0, 5]}


def one(**feasible):
    return {"sets": {"s": feasible}}


def changed(first, second):
    found = differences(Meaning(Field(first)), Meaning(Field(second)))
    assert sorted(found) == sorted(differences(Meaning(Field(second)), Meaning(Field(first))))
    return found


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (LEVELS, one(points=[["7.0"], "4/2", 0, 0]) | {"name": "dimmer", "unit": "kW"}),
        (LEVELS, LEVELS | {"convex": False, "initial": [0], "transitions": {"0": [0]}}),
        (LEVELS | {"iteration": "F"}, LEVELS | {"prediction": "persistent"}),
        (LEVELS | {"A": [1, 2]}, LEVELS | {"initial": {"pieces": [[2, "1.5"], [1, "1.5"]]}}),
        (TWO, {"point_sets": [[8, 0], [0, 3], [3, 0]]}),
        (
            TWO | {"transitions": {"a": ["b"], "b": []}},
            {"point_sets": [[0, 8], [0, 3]], "transitions": {"0": [], "1": [0]}},
        ),
        (one(polytope=TRIANGLE), one(union=[{"polytope": [*TRIANGLE, [2, 0]]}, {"points": [[1, 1]]}])),
        (one(polytope=[0, 4]), one(union=[{"polytope": [2, 4]}, {"polytope": [0, 2]}])),
        (one(heaters=[2, 3, 2]), one(heaters=[3, 2, 2])),
        (LEVELS, LEVELS | {"requests": [7, 0, 3], "carry": 1, "headroom": 0, "dwell": 1, "metric": [5]}),
        (LEVELS | {"requests": ["7/4", "21/4"]}, LEVELS | {"headroom": "0.5"}),
        (LEVELS | {"dwell": [1, 2, 3]}, one(points=[7, 2, 0]) | {"dwell": {"s": [3, 2, 1]}}),
        (TWO | {"requests": {"a": [1]}}, {"point_sets": [[0, 8], [0, 3]], "requests": {"1": [1]}}),
        (one(points=TRIANGLE) | {"metric": [1, 2]}, one(points=TRIANGLE) | {"metric": [[2, 0], [0, 4]]}),
        (LEVELS | {"kernel": "sierra-lite"}, LEVELS | {"kernel": [[0, 0, 0, "1/2"], [0, "1/4", "0.25"]]}),
        (
            one(family=RAMP),
            one(family={"normals": [-3, 1], "offsets": [0, -5], "slopes": [0, 5], "parameter": [1, 2]}),
        ),
    ],
)
def test_spelling_does_not_count(first, second):
    assert changed(first, second) == []


@pytest.mark.parametrize(
    ("first", "second", "key"),
    [
        (LEVELS, {"point_sets": [[0, 7]]}, "sets"),
        (LEVELS, {"point_sets": [[0, 2, 7], [0, 7]]}, "sets"),
        (LEVELS, {"point_sets": [[0, 2], [7]]}, "sets"),
        (LEVELS, one(polytope=[0, 2, 7]), "sets"),
        (LEVELS, {"point_sets": [TRIANGLE]}, "sets"),
        (one(points=TRIANGLE), one(polytope=TRIANGLE), "sets"),
        (one(heaters=[2, 3, 2]), one(heaters=[2, 3]), "sets"),
        (one(pv={"p_max": 1, "tan_phi": 2}), one(pv={"p_max": 2, "tan_phi": 1}), "sets"),
        (one(family=RAMP), one(family=RAMP | {"parameter": [1, 5]}), "sets"),
        (LEVELS, LEVELS | {"prediction": "persistent"}, "prediction"),
        (LEVELS, LEVELS | {"initial": [0, 1]}, "initial"),
        (LEVELS | {"initial": [0, 1]}, LEVELS | {"initial": {"pieces": [[0], [1]]}}, "initial"),
        (LEVELS | {"iteration": "F"}, LEVELS | {"iteration": "F", "A": [0]}, "initial"),
        (LEVELS, LEVELS | {"transitions": {"0": []}}, "transitions"),
        (TWO, TWO | {"transitions": {"a": ["a", "b"], "b": ["a"]}}, "transitions"),
        (LEVELS, LEVELS | {"requests": [0, 8]}, "requests"),
        (TWO | {"requests": {"a": [1], "b": [2]}}, TWO | {"requests": {"a": [2], "b": [1]}}, "requests"),
        (LEVELS, LEVELS | {"headroom": "1/9"}, "headroom"),
        (LEVELS, LEVELS | {"carry": "1/2"}, "carry"),
        (LEVELS | {"clamp": {"error": [[0, 1]]}}, LEVELS | {"clamp": {"input": [[0, 1]]}}, "clamp"),
        (one(points=TRIANGLE), one(points=TRIANGLE) | {"metric": [1, 2]}, "metric"),
        (LEVELS | {"dwell": [1, 2, 3]}, one(points=[7, 2, 0]) | {"dwell": [1, 2, 3]}, "dwell"),
        ({"point_sets": [[0, 1]], "dwell": 2}, {"point_sets": [[0, 1], [0, 1]], "dwell": 2}, "sets"),
        (LEVELS | {"kernel": "burkes"}, LEVELS | {"kernel": "stucki"}, "kernel"),
        (LEVELS, LEVELS | {"kernel": "stucki"}, "kernel"),
        (LEVELS, LEVELS | {"unheard_of": 1}, "unheard_of"),
        (LEVELS | {"by_place": [1, 2, 3]}, {"point_sets": [[7, 2, 0]], "by_place": [1, 2, 3]}, "sets"),
    ],
)
def test_meaning_does(first, second, key):
    assert changed(first, second) == [key]


@pytest.mark.slow
def test_problems_found_equal_allow_the_same_sequences_of_sets():
    chance, equal = Random(1), 0

    def problem():
        count = chance.randint(1, 3)
        rows = {str(i): [j for j in range(count) if chance.random() < 0.6] for i in range(count)}
        return {"point_sets": [[0, chance.randint(1, 2)] for _ in range(count)], "transitions": rows}

    def sequences(of):
        paths, found = [[i] for i in range(len(of["point_sets"]))], set()
        for _ in range(5):
            found |= {tuple(of["point_sets"][i][1] for i in path) for path in paths}
            paths = [[*path, j] for path in paths for j in of["transitions"][str(path[-1])]]
        return found

    for _ in range(600):
        first, second = problem(), problem()
        if not changed(first, second):
            equal += first != second
            assert sequences(first) == sequences(second)
    assert equal > 10


def test_limits_imply_only_what_is_true():
    ends = [(-2, 2), (-1, 2), (-2, 0), (1, 2)]
    boxes = [None, *product(ends, ends)]
    choices = [Limits(squared, box) for squared in (None, 1, 4, 5, 8) for box in boxes]
    grid = list(product([F(k, 2) for k in range(-6, 7)], repeat=2))
    admitted = [{error for error in grid if limits.admit(error)} for limits in choices]
    for (first, inside), (second, around) in product(zip(choices, admitted, strict=True), repeat=2):
        assert not imply(first, second) or inside <= around
    assert imply(Limits(None, [(-2, 1), (0, 1)]), Limits(5, None))
    assert imply(Limits(4, None), Limits(None, [(-2, 2), (-3, 2)]))


@pytest.mark.parametrize(
    ("square", "up", "expected"),
    [
        (F(25, 4), True, "2.5"),
        (0, True, "0"),
        (2, True, "1.414213563 (rounded up)"),
        (2, False, "1.414213562 (rounded down)"),
        (F(1, 10**60), True, "1e-30"),
    ],
)
def test_roots(square, up, expected):
    assert root(square, up=up) == expected


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda path: path.stem)
def test_each_stored_certificate_is_about_its_own_problem_as_the_reader_gives_it(path):
    certificate = stored(path.stem)
    judgement = Judgement(certificate)
    judgement.require_problem(verify.load(certificate["problem"]).to_json())
    assert judgement.to_json()["valid"]


@pytest.fixture
def files(tmp_path):
    (tmp_path / "levels.csv").write_text("7\n0\n2.0\n")
    (tmp_path / "levels.json").write_text(json.dumps(LEVELS))
    (tmp_path / "other.json").write_text(json.dumps({"point_sets": [[0, 7]]}))
    best = verify.bound(LEVELS).certificate
    lower = {key: value for key, value in best.items() if key not in ("invariant", "minimality")}
    lower["claim"] = {"kind": "bound", "lower_bound_squared": "25/4", "minimal": False}
    certificates = {
        "best": best,
        "lower": lower,
        "limits": verify.certify(LEVELS, limits=[(-3, 4)]).certificate,
        "refutation": verify.certify(LEVELS, 2).certificate,
        "frozen": verify.bound(LEVELS | {"transitions": {"0": []}}).certificate,
        "forged": edited(best, {"claim.bound_squared": "1"}),
    }
    for name, certificate in certificates.items():
        (tmp_path / name).write_text(json.dumps(certificate))


@pytest.mark.slow_after(7)
@pytest.mark.parametrize(
    ("words", "code"),
    [
        ("best --problem levels.json --bound 2.5", 0),
        ("--bound sqrt(25/4) best --problem levels.json best", 0),
        ("best --bound 2.4999", 1),
        ("best --bound 0", 1),
        ("best --problem other.json --bound 9", 1),
        ("frozen --problem levels.json --bound 9", 1),
        ("limits --bound 4", 0),
        ("limits --bound 3.9", 1),
        ("lower", 0),
        ("lower --bound 9", 1),
        ("refutation --problem levels.json", 0),
        ("refutation --bound 2", 1),
        ("best refutation --bound 9", 1),
        ("forged --problem levels.json --bound 9", 1),
        ("best --bound=-1", 2),
        ("best --problem missing.json", 2),
        ("best --problem best", 2),
    ],
)
def test_exit_codes_of_both_commands(files, cli, tmp_path, monkeypatch, words, code):
    assert cli("check", *words.split()).returncode == code
    monkeypatch.chdir(tmp_path)
    try:
        assert bare.main(words.split()) == code
    except SystemExit as end:
        assert end.code == code == 2


def test_any_format_and_limits(files, cli):
    assert cli("check", "best", "--problem", "levels.csv", "--limit", "-2.5:3").returncode == 0
    assert cli("check", "limits", "--limit", "3").returncode == 1
    assert "for 2 axes" in cli("check", "best", "--limit", "3", "--limit", "3").stdout
    assert cli("check", "-", "--problem", "-", input="").returncode == 2


def test_the_answer_describes_the_problem_and_names_what_is_wrong(files, cli):
    good = cli("check", "best").stdout
    for phrase in ("|e| <= 2.5", "the points 0, 2, 7", "0 to 7", "initial error: 0", "any set may follow"):
        assert phrase in good
    frozen = cli("check", "frozen").stdout
    assert "restricted transitions" in frozen.splitlines()[0] and "transitions: NONE" in frozen
    assert "bound: NONE" in cli("check", "refutation").stdout
    answer = cli("check", "frozen", "--problem", "levels.csv", "--json").json
    (entry,) = answer["certificates"]
    assert (answer["valid"], entry["valid"], entry["rule"]) == (False, False, "same-problem")
    assert "transitions" in entry["reason"]


def test_a_claim_stays_fresh_when_its_problem_is_only_rearranged(files, tmp_path):
    (tmp_path / "best").rename(tmp_path / "a.cert.json")
    claim = tmp_path / "a.claim.toml"
    claim.write_text('problem = { sets = { dimmer = [7, 2, 0] } }\nbound = 3\ncertificate = "a.cert.json"\n')
    assert verify.prove(claim).passed
