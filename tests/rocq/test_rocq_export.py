"""`export` and `rocq`, as far as they need no Rocq."""

import json
import re

import pytest
from checker_helpers import STORED, edited, stored
from rocq_exports import statement_of
from rocq_helpers import THEORIES, gaps

import verify
from verify._rocq import regions, runs

BOILER = {"sets": {"boiler": [0, 11.04]}, "carry": "15/16", "dwell": [2, 3]}


def test_a_file_opens_with_the_definition_and_the_theorem_and_ends_with_its_assumptions():
    text = verify.rocq(verify.certify(BOILER, 40.5))
    definition = (THEORIES / "Loop.v").read_text().split("Import ListNotations.\n")[1]
    assert text.index(definition) < text.index("Definition the_theorem") < text.index("Module Formulas.")
    assert text.endswith("Print Assumptions certified.\n") and gaps(text) == []
    statement = statement_of(text)
    for words in ("Points [[0]; [11.04]]", "dwell := [2; 3]%Z", "carry := 15/16", "Some (6561/4)"):
        assert words in statement


@pytest.mark.parametrize("name", ["*) Axiom no : False. (*", 'a " b', "(* open", "line\nbreak"])
def test_the_name_of_a_set_stays_in_its_comment(name):
    certificate = {
        "format": 1,
        "problem": {"sets": {name: [0, 2]}},
        "claim": {"kind": "bound", "bound_squared": 1, "minimal": False},
        "invariant": [{"sets": [name], "pieces": [[-1, 1]]}],
    }
    (line,) = re.findall(r"\(\* set 0: .*", verify.rocq(certificate))
    assert re.fullmatch(r"\(\* set 0: [\w ?.-]+ \*\) \{\|", line)


def test_it_takes_a_certificate_its_path_or_a_result():
    result = verify.bound([0, 3, 4])
    assert verify.rocq(result) == verify.rocq(result.certificate)
    assert verify.rocq(STORED / "line.json") == verify.rocq(stored("line"))


def test_the_command_says_what_the_theorem_leaves_out(cli, tmp_path):
    done = cli("export", STORED / "points.json", "--rocq", "theorem.v", "--json")
    answer = json.loads(done.stdout)
    assert done.returncode == 0 and answer["valid"] and answer["rocq"] == "theorem.v"
    assert answer["left_out"] == ["the lower bound", "that the set is minimal"]
    text = (tmp_path / "theorem.v").read_text()
    assert (
        text == verify.rocq(stored("points")) == cli("export", STORED / "points.json", "--rocq", "-").stdout
    )


def test_an_invalid_certificate_writes_nothing(cli, tmp_path):
    invalid = edited(stored("points"), {"claim.bound_squared": "1/100"})
    (tmp_path / "invalid.json").write_text(json.dumps(invalid))
    done = cli("export", "invalid.json", "--rocq", "theorem.v")
    assert done.returncode == 1 and "INVALID" in done.stdout and not (tmp_path / "theorem.v").exists()
    with pytest.raises(verify.checker.Invalid):
        verify.rocq(invalid)


@pytest.mark.parametrize(
    ("certificate", "target", "words"),
    [
        ("family", "a.v", "is a family"),
        ("union-planar", "a.v", "is a union with a polytope above one dimension"),
        ("unbounded", "a.v", "that the error is unbounded"),
        ("missing", "a.v", "cannot be read"),
        ("points", "my-device.v", "only a name such as my_device.v"),
        ("points", "7.v", "only a name such as"),
        ("points", "a.txt", "only a name such as"),
        ("points", "nowhere/a.v", "nowhere"),
    ],
)
def test_what_it_cannot_do_is_refused_by_name(cli, tmp_path, certificate, target, words):
    done = cli("export", STORED / f"{certificate}.json", "--rocq", target)
    assert done.returncode == 2 and words in done.stderr and not (tmp_path / target).exists()


def test_it_does_not_replace_the_certificate(cli, tmp_path):
    (tmp_path / "own.v").write_text(before := json.dumps(stored("points")))
    assert cli("export", "own.v", "--rocq", "own.v").returncode == 2
    assert (tmp_path / "own.v").read_text() == before


@pytest.mark.parametrize(
    ("sets", "words"),
    [({"sum": [[0, 1], [0, 3]]}, "is a sum"), ({"disc": {"radius": [1, 2]}}, "is a disc")],
)
def test_a_kind_of_set_that_the_definition_lacks_is_refused(sets, words):
    with pytest.raises(verify.InputError, match=words):
        verify.rocq(verify.bound({"sets": {"device": sets}}))


def test_a_lower_bound_alone_is_refused():
    certificate = stored("line")
    lower = {key: certificate[key] for key in ("format", "problem", "derivation", "peak")}
    claim = {
        "kind": "bound",
        "minimal": False,
        "lower_bound_squared": certificate["claim"]["lower_bound_squared"],
    }
    with pytest.raises(verify.InputError, match="only a lower bound"):
        verify.rocq(lower | {"claim": claim})


def test_evidence_past_a_limit_is_refused(monkeypatch):
    monkeypatch.setattr(regions, "MAX_HELD_REGIONS", 0)
    monkeypatch.setattr(runs, "MAX_STEPS", 0)
    for result in (verify.bound(BOILER), verify.certify(BOILER, 1)):
        with pytest.raises(verify.InputError, match="too long for Rocq"):
            verify.rocq(result)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "is_offered"), [("2 kW-relay", True), ("whole", False)])
def test_the_report_offers_the_command_where_it_works(cli, tmp_path, name, is_offered):
    sets = [0, 2] if is_offered else {"sum": [[0, 1], [0, 3]]}
    (tmp_path / f"{name}.json").write_text(json.dumps({"sets": {"device": sets}}))
    assert cli("bound", f"{name}.json", "--report", "report.html").returncode == 0
    target = "problem_2_kW_relay.v"
    command = f"driftproof export 2-kW-relay.cert.json --rocq {target} &amp;&amp; coqc {target}"
    page = (tmp_path / "report.html").read_text()
    assert (command in page, "driftproof export" in page) == (is_offered, is_offered)
