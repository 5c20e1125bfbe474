"""Which patterns of the clamps may go without a proof."""

from math import inf

import pytest
from checker_helpers import edited, failure

import verify
from verify import checker
from verify._search import line

SQUARE = {"sets": {"square": [[0, 0], [0, 8], [8, 0], [8, 8]]}}
SLANTED = {"sets": {"slanted": [[0, 0], [8, 1], [3, 6], [12, 9]]}}


def with_every_proof(monkeypatch, problem):
    monkeypatch.setattr(line, "MANY_MOVES", inf)
    certificate = verify.certify(problem, bound=100).certificate
    assert certificate["format"] == 2
    return certificate


def keeping(certificate, is_kept, version=3):
    proofs = [proof for proof in certificate["proofs"] if is_kept(proof)]
    assert len(proofs) < len(certificate["proofs"])
    return edited(certificate, {"format": version, "proofs": proofs})


def meets_its_face(proof):
    return all(
        side in (0, 1 if y else -1)
        for side, y in zip(proof["clamp"], map(int, proof["setpoints"][0]), strict=True)
    )


@pytest.mark.slow
def test_just_the_faces_that_a_cell_misses_need_no_proof(monkeypatch):
    whole = with_every_proof(monkeypatch, SQUARE | {"clamp": {"input": [[0, 8], [0, 8]]}})
    least = keeping(whole, meets_its_face)
    assert len(least["proofs"]) == 16 and checker.check(least)
    assert failure(keeping(whole, meets_its_face, version=2))[0] == "proof"
    for dropped in least["proofs"]:
        assert failure(keeping(least, dropped.__ne__))[0] == "proof"


def test_a_cell_that_only_touches_a_face_needs_its_proof(monkeypatch):
    whole = with_every_proof(monkeypatch, SQUARE | {"clamp": {"input": [[0, 4], [0, 8]]}})
    touching = keeping(whole, lambda own: (own["setpoints"][0], own["clamp"]) != (["0", "0"], [1, 0]))
    assert failure(touching)[0] == "proof"


@pytest.mark.parametrize("keys", [{"clamp": 1}, {"clamp": 50}, {"clamp": 1, "carry": "1/2"}])
def test_a_clamp_into_the_polyhedron_needs_only_the_inner_pattern(monkeypatch, keys):
    whole = with_every_proof(monkeypatch, SQUARE | keys)
    assert checker.check(keeping(whole, lambda proof: not any(proof["clamp"])))
    assert failure(keeping(whole, lambda proof: any(proof["clamp"])))[0] == "proof"


@pytest.mark.parametrize(
    "keys",
    [
        {"clamp": {"error": [[20, 30], [20, 30]]}, "headroom": 1},
        {"clamp": 1, "prediction": "persistent"},
    ],
)
def test_a_clamp_that_leads_elsewhere_needs_its_proofs(monkeypatch, keys):
    whole = with_every_proof(monkeypatch, SLANTED | keys)
    assert failure(keeping(whole, lambda proof: not any(proof["clamp"])))[0] == "proof"
