"""Claim files: everything that must turn a run red, the claim language, and the pytest plugin."""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import verify
from verify._api.claims import prove
from verify._claims.files import collect
from verify._claims.running import run_claims

PROOFS = Path(__file__).parents[2] / "proofs"
DEVICE = "[sets.heater]\npoints = [0, 3, 7]\n"


@pytest.fixture
def edited(stored):
    """Runs one of the paper's claims, as version 0.1.0 wrote it, after an edit."""

    def run(name, old, new):
        path = stored / f"{name}.claim.toml"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
        (failure,) = prove(path).failures
        return failure

    return run


def outcome(path, **options):
    return prove(path, **options).claims[-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "old", "new", "verdict", "message"),
    [
        (
            "many-heaters",
            "P_max / 2",
            "P_max / 3",
            "refuted",
            "sympy derives P_max/2; they differ at P_max =",
        ),
        ("pv-diameter", "2 * P_max * tan", "P_max * tan", "refuted", "phi = 2*atan("),
        ("pv-diameter", "pi / 6", "pi / 4", "refuted", "sympy derives pi/6"),
        ("pv-invariant", "0 <= available <= P_max", "0 <= available", "refuted", "fails at P_max ="),
        ("pv-invariant", '"t >= 0"', '"t >= 0", "P_max < 0"', "vacuous", "contradict each other"),
        ("slides-are-necessary", "s + d <= 1", "s + d <= 2", "refuted", "fails at c[0] ="),
        ("boundedness-theorem", "16 * B * eps", "B * eps", "unknown", "fails at B ="),
        ("errors-stay-inside", " and e(zero) in Q", "", "unknown", "does not follow"),
        ("g-convex-invariance", '"convex(Q)",', "", "unknown", "does not follow"),
        ("grid-example", "[3, 1], ", "", "refuted", "the vertices are"),
        ("simulated-heater", "[15]", "[16]", "stale", "the problem has changed (sets)"),
    ],
)
def test_an_edit_turns_the_run_red(edited, name, old, new, verdict, message):
    failure = edited(name, old, new)
    assert (failure.name, failure.verdict) == (name, verdict)
    assert message in failure.complaint


@pytest.mark.slow
def test_an_equal_formula_in_other_words_is_accepted(claim, tmp_path):
    path = claim(kind="formula", derive="pv")
    path.write_text(path.read_text() + 'formulas.bound = "P_max * sqrt(1 + tan(phi)^2)"')
    assert outcome(path).verdict == "proved"


def test_a_changed_setpoint_refutes_the_bound(cli, claim, tmp_path):
    (tmp_path / "device.toml").write_text(DEVICE)
    claim(problem="device.toml", bound=2)
    assert cli("prove", ".").returncode == 0
    (tmp_path / "device.toml").write_text(DEVICE.replace("7", "8"))
    done = cli("prove", ".")
    assert done.returncode == 1
    assert "expected proved, but it is refuted: a checked run" in done.stdout


def test_limits_per_axis(claim):
    assert outcome(claim(problem=[[0, 0], [2, 0]], limits=[1, 0])).verdict == "proved"
    assert outcome(claim(problem=[[0, 0], [2, 0]], limits=[[-1, 0.9], [0, 0]])).verdict == "refuted"


def test_a_time_out_is_red_and_blocks_what_rests_on_it(cli, theorem):
    names = [f"x{i}" for i in range(12)]
    hard = " + ".join(
        f"({a}^5 * {b}^3 - {a} * {b} - 1)^2" for a, b in zip(names, names[1:] + names[:1], strict=True)
    )
    theorem("hard", f"{hard} > 0", ", ".join(names) + ": real", time_limit=0.3)
    theorem("next", rests_on="hard")
    done = cli("prove", ".", "--json")
    assert done.returncode == 3
    assert [(c["name"], c["expected"], c["verdict"]) for c in done.json["claims"]] == [
        ("hard", "proved", "unknown"),
        ("next", "proved", "blocked"),
    ]
    assert "timed out: its time limit of 0.3 s" in done.json["claims"][0]["detail"]
    assert not prove(theorem(), time_limit=1e-9).passed


def test_premises_come_first_and_must_be_true(theorem):
    theorem("z", "x > 0", expected="refuted")
    theorem("m", rests_on="z")
    run = prove(theorem("a", rests_on=["m"]))
    assert [(c.name, c.verdict) for c in run.claims] == [("z", "refuted"), ("m", "blocked"), ("a", "blocked")]


def test_cycles_are_rejected(theorem):
    theorem("a", rests_on="b")
    with pytest.raises(verify.InputError, match=r"cycle: (a rests on b rests on a|b rests on a rests on b)"):
        prove(theorem("b", rests_on="a"))
    with pytest.raises(verify.InputError, match="c rests on c"):
        prove(theorem("c", rests_on="c"))


def test_stored_certificates(claim, tmp_path, monkeypatch):
    device, stored = tmp_path / "device.toml", tmp_path / "a.cert.json"
    device.write_text(DEVICE)

    def verdict(bound=2, **options):
        return outcome(claim(problem="device.toml", bound=bound, certificate=stored.name), **options).verdict

    assert verdict() == "stale" and not stored.exists()
    assert verdict(update=True) == "proved"
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "verify._evidence.solving", None)  # solving is now impossible
        device.write_text("# only the spelling changes\n" + DEVICE.replace("3", '"6/2"'))
        assert (verdict(), verdict(3), verdict(1.9)) == ("proved", "proved", "stale")
        device.write_text(DEVICE.replace("3", "4"))
        assert verdict() == "stale"
        device.write_text(DEVICE)
        forged = json.loads(stored.read_text())
        forged["claim"]["bound_squared"] = "1"
        stored.write_text(json.dumps(forged))
        assert verdict() == "invalid"
    assert verdict(1, update=True) == "refuted"
    assert (verdict(1), verdict(0.5), verdict(1.5)) == ("refuted", "refuted", "stale")


def test_junit_is_well_formed_whatever_the_text(cli, theorem, tmp_path):
    theorem("good", statement="<a> & \x1b[31m \x00 ]]>")
    theorem("bad<&\x1b", "x > 0")
    done = cli("prove", ".", "--junit", "out.xml")
    assert done.returncode == 1 and "\x1b" not in done.stdout
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert suite.find("testcase/failure").get("type") == "refuted"


@pytest.mark.slow
def test_tasks_and_outcomes_can_travel_between_processes():
    def far_away(function, tasks):
        function, tasks = pickle.loads(pickle.dumps((function, tasks)))
        return [pickle.loads(pickle.dumps(function(task))) for task in tasks]

    names = ("pv-diameter", "g-grows", "grid-example", "thin-set-run")
    assert run_claims(collect(PROOFS / f"{name}.claim.toml" for name in names), mapper=far_away).passed


def test_no_claim_is_silently_skipped(theorem, tmp_path):
    with pytest.raises(verify.InputError, match=r"no \*.claim.toml file"):
        prove(tmp_path)
    theorem()
    (tmp_path / "sub").mkdir()
    shutil.copy(tmp_path / "a.claim.toml", tmp_path / "sub")
    assert [c.name for c in prove(tmp_path).claims] == ["a", "sub/a"]
    (tmp_path / "b.toml").write_text("problem = [0, 1]\nbound = 1")
    with pytest.raises(verify.InputError, match="would be skipped"):
        prove(tmp_path)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("given", "conclusion", "verdict"),
    [
        ("x, y: real", "abs(x) == max(x, -x) and min(x, y) <= (x + y) / 2", "proved"),
        ("x: real", "0.1 + 0.2 == 0.3", "proved"),
        ("x: real", "x / x == 1", "unknown"),
        ("x: real", "x^2 != 2", "unknown"),
        ("x: real", "x not in [1, 2] or 1 <= x < 2", "refuted"),
        ("u, v: vector", "dot(u, v)^2 <= norm2(u) * norm2(v)", "proved"),
        ("u, v: vector", "dot(u, v)^2 == norm2(u) * norm2(v)", "refuted"),
        ("u, v: vector(1)", "dot(u, v)^2 == norm2(u) * norm2(v)", "proved"),
        ("u: vector(2)", "any(u[0] * s >= 0 for s in [1, -1])", "proved"),
        ("u: vector(2)", "all(u[0] * s >= 0 for s in [1, -1])", "refuted"),
        ("A, B: set of P", "A & B <= A <= A | B", "proved"),
        ("A, B: set of P", "A | B <= A", "unknown"),
        ("A, B: set of P", "A + B == B + A", "unknown"),
        ("A, B: set of P", "{a for a in A if a in B} == A & B", "proved"),
    ],
)
def test_the_language(theorem, given, conclusion, verdict):
    assert outcome(theorem(given=given, conclusion=conclusion)).verdict == verdict


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"conclusion": "y > 0"}, "conclusion: 'y' is not declared"),
        ({"conclusion": "x + 1"}, "expected a statement, found a number"),
        ({"conclusion": "open(x)"}, "'open' is not declared"),
        ({"conclusion": "x.real > 0"}, "not part of the claim language"),
        ({"conclusion": "(x, 1) == (1, 2, 3)"}, "mixed dimensions"),
        ({"conclusion": "x^x > 0"}, "exponent"),
        ({"conclusion": "abs(x, x) > 0"}, "takes 1 argument"),
        ({"conclusion": []}, "needs formulas"),
        ({"given": "x: integer"}, "unknown type"),
        ({"given": "x, x: real"}, "already has a meaning"),
        ({"define": "f(a) = f(a)", "conclusion": "f(x)"}, "'f' is not declared"),
        (
            {"define": ["d0 = x", *(f"d{i + 1} = d{i} + d{i}" for i in range(40))], "conclusion": "d40 > 0"},
            "limit",
        ),
        ({"hypothesis": "x > 0"}, "did you mean 'hypotheses'"),
        ({"expected": "unknown"}, "expected: 'unknown' is not known"),
        ({"rests_on": "nothing"}, "there is no claim 'nothing'"),
        ({"time_limit": 0}, "positive"),
    ],
)
def test_bad_claims_name_the_file_and_the_cause(theorem, fields, cause):
    with pytest.raises(verify.InputError, match=rf"a\.claim\.toml: .*{cause}"):
        prove(theorem(**fields))


def test_the_pytest_plugin(claim, theorem, tmp_path):
    claim("holds", problem=[0, 1], bound=0.5)
    claim("breaks", problem=[0, 1], bound=0.4)
    theorem("later", rests_on="breaks")
    claim("typo", problem=[0, 1], bond=1)
    command = [sys.executable, "-m", "pytest", "-q", "-p", "verify._claims.pytest_plugin"]
    environment = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=environment)
    assert "3 failed, 1 passed" in done.stdout and "Traceback" not in done.stdout
    for message in ("but it is refuted", "it rests on breaks", "did you mean 'bound'"):
        assert message in done.stdout


def test_the_plugin_is_light():
    code = "import sys, verify._claims.pytest_plugin; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "pytest" in loaded and not {"z3", "sympy", "ppl", "networkx"} & set(loaded)
