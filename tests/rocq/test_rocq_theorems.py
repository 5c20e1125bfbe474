"""Rocq accepts the theorems of proofs/rocq, on no axioms but those of its reals."""

import re

import pytest
from rocq_helpers import AXIOMS_OF_THE_REALS, ROOT, THEORIES, assumptions, compile_library, gaps

PROOFS = ROOT / "proofs/rocq"
SOURCES = sorted(PROOFS.rglob("*.v"))

RESULTS = {
    "Cover.v": ["cover", "extended", "cover_occurs", "extended_occurs", "invariance_is_the_papers"],
    "Line.v": ["middle_cell", "half_is_invariant", "hypotheses_of_cover", "hypotheses_of_extended"],
    "ThinSets.v": [
        "thin_sets_meet_the_conditions",
        "thin_sets_pass_every_bound",
        "thin_sets_have_no_bounded_invariant_set",
    ],
}


@pytest.mark.rocq
def test_the_theorems_assume_only_the_reals(tmp_path):
    printed = compile_library([THEORIES / "Loop.v", *SOURCES], tmp_path)
    found = {name: assumptions(printed[name]) for name in RESULTS}
    assert found == dict.fromkeys(RESULTS, AXIOMS_OF_THE_REALS)


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.name)
def test_a_file_ends_with_the_assumptions_of_each_of_its_results(path):
    source, results = path.read_text(), RESULTS.get(path.name, [])
    assert re.findall(r"^(?:Theorem|Corollary|Example) (\w+)", source, re.MULTILINE) == results
    assert source.endswith("".join(f"Print Assumptions {name}.\n" for name in results))


@pytest.mark.parametrize("path", [*SOURCES, *sorted(THEORIES.rglob("*.v"))], ids=lambda path: path.name)
def test_no_source_has_a_gap(path):
    assert gaps(path.read_text()) == []
