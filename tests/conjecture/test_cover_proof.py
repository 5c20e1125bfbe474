"""The general proofs: what is reported of them is computed from the claim files, and they can fail."""

import json
import re
import shutil
import tomllib
from pathlib import Path

import pytest

import verify
from verify._claims import cover_proof
from verify._claims.conjectures import LEMMAS
from verify._claims.files import collect
from verify._smt.first_order import entailment

PROOFS = Path(__file__).parents[2] / "proofs"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A copy of the proofs, which the product then uses. z3 gives up early on what is false."""
    copy = shutil.copytree(PROOFS / "conjecture", tmp_path / "proofs/conjecture")
    shutil.copy(PROOFS / "geometry.toml", copy.parent)
    monkeypatch.setattr(cover_proof, "FOLDER", copy)
    monkeypatch.setattr(entailment, "EFFORTS", entailment.EFFORTS[:1])
    return copy


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def claim(tmp_path, body):
    path = tmp_path / "mine.claim.toml"
    path.write_text(f'kind = "conjecture"\n{body}')
    return verify.prove(path).to_json()["claims"][0]


@pytest.mark.slow
def test_a_claim_of_cover_has_the_scope_and_the_hypotheses_of_the_theorem(tmp_path):
    found = claim(tmp_path, 'reading = "cover"')
    theorem = tomllib.loads((PROOFS / "conjecture/cover.claim.toml").read_text())
    assert (found["verdict"], found["scope"]) == ("proved", "general")
    assert found["assumes"] == theorem["hypotheses"]


@pytest.mark.slow
def test_the_companion_theorem_is_proved():
    (*_, theorem) = verify.prove(PROOFS / "conjecture/closed-sets-hold-zero.claim.toml").claims
    assert (theorem.verdict, theorem.scope) == ("proved", "general")


@pytest.mark.slow
def test_an_argued_step_under_the_proof_shows(folder, tmp_path):
    edit(folder / "lemma-slide.claim.toml", 'kind = "theorem"', 'argued = "Plain."\nkind = "theorem"')
    reading = verify.conjecture(reading="extended").readings["extended"]
    assert (reading.verdict, reading.scope) == ("proved", "argued") and "lemma-slide" in reading.argued[0]
    assert claim(tmp_path, 'reading = "extended"')["scope"] == "argued"
    assert claim(tmp_path, 'lemma = "slide"')["scope"] == "argued"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("hypothesis", ["0 <= s <= 2", "1 < s < 0"], ids=["false", "vacuous"])
def test_no_proof_from_a_broken_lemma(folder, tmp_path, hypothesis):
    edit(folder / "lemma-slide.claim.toml", "0 <= s <= 1", hypothesis)
    reading = verify.conjecture(reading="extended").readings["extended"]
    assert (reading.verdict, reading.scope) == ("unknown", None)
    assert reading.reason.startswith("lemma-slide is not proved")
    assert claim(tmp_path, 'reading = "extended"')["verdict"] == "unknown"


@pytest.mark.slow
@pytest.mark.parametrize("name", LEMMAS)
def test_each_lemma_needs_each_hypothesis(folder, tmp_path, name):
    assert claim(tmp_path, f'lemma = "{name}"')["verdict"] == "proved"
    path = folder / f"lemma-{name}.claim.toml"
    text = path.read_text()
    hypotheses = tomllib.loads(text)["hypotheses"]
    for dropped in hypotheses:
        rest = [hypothesis for hypothesis in hypotheses if hypothesis != dropped]
        path.write_text(re.sub(r"(?m)^hypotheses = .*", f"hypotheses = {json.dumps(rest)}", text))
        assert claim(tmp_path, f'lemma = "{name}"')["verdict"] == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("cover", "c in S and bounded(cell(c, S))", "c in S"),
        ("cover", "start in Q and keeps", "keeps"),
        ("cover", "S <= H and convex(H)", "S <= H"),
        ("cover", '"cell(c, S) <= Q"', '"Q <= cell(c, S)"'),
        ("extended", "origin in Q and keeps", "keeps"),
        ("extended", "cell(c, S) & cone(c, H) <= Q", "cell(c, S) <= Q"),
    ],
)
def test_a_stronger_statement_is_not_proved(folder, name, old, new):
    path = folder / f"{name}.claim.toml"
    edit(path, old, new)
    theorem = collect([path])[path.resolve()].question
    assert theorem.decide(False).verdict in ("unknown", "refuted")
