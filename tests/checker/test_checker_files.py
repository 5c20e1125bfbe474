"""How the checker reads files, numbers and problems; its limits; and the commands around it."""

import json
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from checker_helpers import DELETE, STORED, edited, hull, stored

import verify
from verify import checker
from verify._geometry.vectors import to_point
from verify._model.exact import text
from verify.checker import __main__ as bare
from verify.checker._rules.fields import Field
from verify.checker._rules.problem import Problem

GOOD = STORED / "line.json"
LINE = stored("line")
FALSE = edited(LINE, {"claim.bound_squared": 2})
CROSSED = [[0, 0], [4, 0], [0, 4], [4, 4], [1, 2]]  # no simple polygon, so it means its hull
TRIANGLE = {"point_sets": [[[0, 0], [2, 0], [0, 2]]]}


def refusal(certificate):
    with pytest.raises(checker.Malformed) as caught:
        checker.check(certificate)
    return str(caught.value)


def read(tmp_path, data):
    (tmp_path / "c.json").write_bytes(data)
    return checker.read(tmp_path / "c.json")


@pytest.mark.parametrize(
    "written", ["0", "-0.10", "+7", "1e3", "-2.5E-2", "1e+0003", "6/04", "-0.5/3", "1e1000", "1e-1000"]
)
def test_numbers_mean_what_they_do_in_a_problem_file(written):
    assert Field(written).number() == verify.load([written]).sets[0].points[0][0]


def test_decimals_in_a_file_are_exact(tmp_path):
    document = read(tmp_path, b"\xef\xbb\xbf[0.1, 2.00000000000000000001, -3]")
    assert Field(document).numbers() == (Fraction(1, 10), 2 + Fraction(1, 10**20), -3)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"name": "n", "description": "d", "$schema": "s", "digit_threshold": 3, "rounding_error": "1e-3"},
        *({"iteration": letter, "A": [[1, 0]]} for letter in "gGfF"),
        {"iteration": "f", "prediction": "persistent", "convex": False, "initial": [[1, 0]]},
        {"A": [[0, 0], [1, 0], [2, 0], [0, 2]], "prediction": "persistent"},
        *({"A": CROSSED[i:] + CROSSED[:i]} for i in range(5)),
        {"A": {"pieces": [[[0, 0], [4, 0], [1, 1], [0, 4]]]}},
        {"initial": [[0, 0], [4, 0], [1, 1], [0, 4]]},
        {"point_sets": [[0, 2]], "A": [0, 1, 2], "iteration": "F"},
        {"point_sets": [[[0, 0, 0]]], "A": [[0, 0, 0], [9, 0, 0], [1, 1, 1], [0, 9, 0], [0, 0, 9]]},
        {"point_sets": [[0], [1], [2]], "transitions": {"0": ["1", 1], "1": [2], "2": []}},
    ],
)
def test_problems_mean_what_they_do_to_load(more):
    loaded = verify.load(TRIANGLE | more)
    initial = [list(map(to_point, hull(p).vertices)) for p in loaded.initial or [((0,) * loaded.dimension,)]]
    for written in (TRIANGLE | more, loaded.to_json()):
        own = Problem(Field(written))
        assert (not own.dynamics.state_is_error, own.initial_is_state) == (
            loaded.persistent,
            loaded.initial_is_state,
        )
        assert own.convex == (loaded.convex is not False)
        assert [sorted(piece.vertices) for piece in own.initial] == initial
        assert own.control.successors == {name: set(loaded.successors(name)) for name in loaded.sets}


def test_bound_certifies_a_start_with_points_that_are_not_corners():
    assert verify.bound({"point_sets": [[0, 2]], "A": [0, 1, 2], "iteration": "F"}).bound_squared == 1


def one(entry):
    return {"sets": {"a": entry}}


def family(**changes):
    return one(
        {"family": {"normals": [1, -1], "offsets": [0, 0], "slopes": [1, 0], "parameter": [0, 1]} | changes}
    )


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        ({}, "problem: the key 'sets' is missing"),
        ({"sets": {}}, "at least one set"),
        ({"point_sets": [[]]}, "problem.point_sets[0]: the list is empty"),
        ({"point_sets": [{"points": [0]}]}, "expected lists of points"),
        ({"point_sets": [[0], [[0, 0]]]}, "all of one dimension"),
        ({"point_sets": [[0, [0, 0]]]}, "problem.point_sets[0][1]: expected a list of length 1"),
        (TRIANGLE | one([0]), "both sets and point_sets"),
        (TRIANGLE | {"A": [[0, 0]], "initial": [[0, 0]]}, "both initial and A"),
        (TRIANGLE | {"A": [[0, 0], [4, 0], [1, 1], [0, 4]]}, "concave"),
        (TRIANGLE | {"A": [[0, 0], [4, 0], [4, 0], [1, 1], [0, 4], [0, 0]]}, "concave"),
        (TRIANGLE | {"initial": [0, 0]}, "problem.initial[0]"),
        (TRIANGLE | {"initial": {"pieces": [[[0, 0]]], "rays": []}}, "unexpected key 'rays'"),
        (TRIANGLE | {"Prediction": "persistent"}, "unexpected key 'Prediction'"),
        (TRIANGLE | {"prediction": "Persistent"}, "problem.prediction"),
        (TRIANGLE | {"convex": 0}, "problem.convex"),
        (TRIANGLE | {"iteration": "fF"}, "problem.iteration"),
        (TRIANGLE | {"iteration": "g", "convex": True}, "contradicts"),
        (TRIANGLE | {"iteration": "F", "prediction": "perfect"}, "contradicts"),
        (TRIANGLE | {"transitions": {}}, "the key '0' is missing"),
        (TRIANGLE | {"transitions": {"0": [0], "00": []}}, "unexpected key '00'"),
        (TRIANGLE | {"transitions": {"0": [1]}}, "no such set"),
        ({"sets": {"\x1b[2J": 1}}, "problem.sets.'\\x1b[2J'"),
        (one({"points": [0], "polytope": [1]}), "one of the keys"),
        (one({"union": [{"heaters": [1]}]}), "unexpected key 'heaters'"),
        (one({"union": [{"points": [0]}, {"points": [[0, 1]]}]}), "union[1].points[0]"),
        (one({"heaters": [1, 0]}), "positive"),
        (one({"pv": {"p_max": -1, "tan_phi": 1}}), "empty"),
        (one({"pv": {"p_max": 1, "tan_phi": "-1/2"}}), "negative"),
        (family(parameter=[-1, 1]), "a member is empty"),
        (family(parameter=[1, 0]), "a member is empty"),
        (family(normals=[1], offsets=[0], slopes=[0]), "unbounded"),
        (family(normals=[1, 1]), "unbounded"),
        (family(normals=[[1, 0], [-1, 0]]), "unbounded"),
        (family(slopes=[1]), "slopes: expected a list of length 2"),
    ],
)
def test_what_is_not_a_problem(problem, words):
    assert words in refusal(LINE | {"problem": problem})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        *(({key: DELETE}, f"the key '{key}' is missing") for key in ("format", "problem", "claim")),
        *(({"format": version}, "this version reads: format") for version in (4, "1", True)),
        ({"claim.kind": "theorem"}, "claim.kind"),
        *(({"resolution": n}, "resolution: expected a whole number from 1 to 64") for n in (0, 65)),
        ({"claim.bound_squared": "1e999999999"}, "claim.bound_squared: an exponent is beyond 1000"),
        ({"peak.run.state": "1e-1001"}, "an exponent is beyond 1000"),
        ({"claim.bound_squared": "1" * 100_001}, "over 100000 digits"),
        ({"claim.bound_squared": "1/" + "1" * 100_001}, "over 100000 digits"),
        ({"problem.point_sets": [[[0] * 65]]}, "over 64 dimensions"),
        ({"problem.point_sets": [[0]] * 20_001}, "over 20000 sets"),
        ({"problem.point_sets": [[0] * 50_001] * 2}, "problem: over 100000 points"),
        ({"problem": one({"union": [{"points": [0] * 50_001}] * 2})}, "problem: over 100000 points"),
        ({"invariant.0.pieces.0": [0] * 100_001}, "invariant[0].pieces[0]: over 100000 points"),
        (
            {"problem": one({"union": [{"polytope": [[0] * 4] * n} for n in (1, 5)]}), "resolution": 23},
            "too fine",
        ),
    ],
)
def test_what_is_not_a_certificate_or_is_past_a_limit(changes, words):
    assert words in refusal(edited(LINE, changes))


def test_what_is_at_a_limit():
    assert Problem(Field({"point_sets": [[[0] * 64]]}), 1).dimension == 64
    assert Problem(Field(one({"union": [{"polytope": [[0] * 4] * 4}]})), 1, 64).dimension == 4
    assert Problem(Field(one({"heaters": [1] * 100_000})), 1).dimension == 1
    assert Problem(Field(one({"pv": {"p_max": 0, "tan_phi": 0}})), 1).dimension == 2
    assert Field("-" + "0" * 99_999 + "1").number() == -1


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (lambda: b"", "Expecting value"),
        (lambda: GOOD.read_bytes()[:-9], "not a certificate"),
        (lambda: b'"\xff"', "decode"),
        (lambda: b'{"claim": {"a": 1, "a": 2}}', "repeats a key"),
        (lambda: b'{"a":' * 16 + b"[" * 17 + b"]" * 17 + b"}" * 16, "nested over 32 deep"),
        (lambda: b"[" * 100_000, "nested over 32 deep"),
        (lambda: b"[" + b"[]," * 1_000_000 + b"0]", "over 2000000 entries"),
        (lambda: b"1234567890" * 10_000 + b"1", "over 100000 digits"),
        (lambda: ("1" * 100_001).encode("utf-16"), "over 100000 digits"),
        (lambda: b" " * (64 << 20) + b"1", "larger than 64 MiB"),
    ],
)
def test_files_that_are_refused(tmp_path, data, words):
    with pytest.raises(checker.Malformed, match=words):
        read(tmp_path, data())


def test_files_at_the_limits_are_read(tmp_path):
    assert read(tmp_path, b"[" * 32 + b"]" * 32)
    assert read(tmp_path, b"1" * 100_000) == "1" * 100_000


def test_numbers_of_over_4300_digits_check_and_print(tmp_path):
    count = text(10**5000)
    steps = [{"set": 0, "x": f"1/{count}", "y": 0}]
    claim = {"kind": "refutation", "bound_squared": f"1/{count}"}
    run = {"format": 1, "problem": {"point_sets": [[0, 2]]}, "claim": claim}
    written = json.dumps(run | {"trajectory": [{"steps": steps, "repeat": "N"}]}).replace('"N"', count)
    assert checker.check(read(tmp_path, written.encode())).endswith(
        f"{count} steps breaks |e|^2 <= 1/{count}"
    )


def test_deep_values_from_python_are_refused():
    entry = [0]
    for _ in range(5000):
        entry = {"union": [entry]}
    assert "unexpected key 'union'" in refusal(LINE | {"problem": one(entry)})


@pytest.mark.parametrize("value", [None, 1, "x", [], {}, [LINE], TRIANGLE])
def test_other_json_is_not_a_certificate(value):
    assert refusal(value).startswith("not a certificate")


def test_the_example_in_the_specification():
    page = (Path(__file__).parents[2] / "docs" / "certificates.md").read_text()
    (example,) = re.findall(r"```json\n(.*?)```", page, re.DOTALL)
    assert f"valid: {checker.check(json.loads(example))}\n" in page


def test_the_bare_checker_exits_with_the_worst_code(tmp_path, capsys):
    (tmp_path / "false.json").write_text(json.dumps(FALSE))
    good, false, absent = map(str, (GOOD, tmp_path / "false.json", tmp_path / "absent.json"))
    assert [bare.main(paths) for paths in ([good], [false, good], [absent, false])] == [0, 1, 2]
    printed = capsys.readouterr()
    assert "INVALID: rule bound fails at claim" in printed.out and "cannot be read" in printed.err


@pytest.mark.slow
def test_command_exit_codes(cli, tmp_path):
    (tmp_path / "cut.json").write_bytes(GOOD.read_bytes()[:200])
    good = cli("check", "-", "--json", "--time-limit", 60, input=GOOD.read_text())
    assert (good.returncode, good.json["valid"]) == (0, True)
    false = cli("check", GOOD, FALSE, "--json")
    assert (false.returncode, false.json["valid"]) == (1, False)
    assert [c.get("rule") for c in false.json["certificates"]] == [None, "bound"]
    cut = cli("check", "cut.json", FALSE, TRIANGLE, GOOD)
    assert cut.returncode == 2 and cut.stderr.count("not a certificate") == 2
    assert "INVALID: rule bound fails at claim" in cut.stdout and ": valid: for this problem" in cut.stdout


def test_command_stops_at_the_time_limit(cli):
    axes = [[sign * (i == j) for j in range(40)] for i in range(40) for sign in (1, -1)]
    claim = {"kind": "bound", "bound_squared": 1, "minimal": False}
    invariant = [{"sets": [0], "pieces": [axes]}]  # this hull has 2^40 facets
    endless = {"format": 1, "problem": {"point_sets": [axes]}, "claim": claim, "invariant": invariant}
    done = cli("check", endless, "--time-limit", 0.2, timeout=60)
    assert done.returncode == 3 and "not checked" in done.stdout


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("command", [["verify", "check"], ["verify.checker"]])
def test_checking_needs_only_the_standard_library(command):
    root = Path(verify.__file__).parent.parent
    without_packages = [sys.executable, "-S", "-E"]
    assert subprocess.run([*without_packages, "-c", "import gmpy2"], cwd=root, capture_output=True).returncode
    paths = sorted(STORED.glob("*.json"))
    done = subprocess.run(
        [*without_packages, "-m", *command, *paths], cwd=root, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.count(": valid: ")) == (0, len(paths))
