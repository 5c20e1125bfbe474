"""The checks on Rocq's proofs can fail, and `make rocq` cannot pass by skipping them."""

import os
import shutil
import subprocess
import sys

import pytest
from rocq_helpers import AXIOMS_OF_THE_REALS, ROOT, assumptions, compiled, gaps

TRUE = "Lemma claim : True. Proof. exact I. Qed."


@pytest.mark.rocq
@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (TRUE, set()),
        ("Require Import Rbase. Definition claim := Rlt_0_1.", AXIOMS_OF_THE_REALS),
        ("Axiom wish : False. Definition claim := wish.", {"wish"}),
        ("Lemma claim : False. Admitted.", {"claim"}),
        ("Require Classical. Definition claim := Classical_Prop.classic.", {"Classical_Prop.classic"}),
        ("Unset Guard Checking. Fixpoint claim (n : nat) : False := claim n.", {"claim"}),
        (f"Axiom wish : False. Print Assumptions wish. {TRUE}", {"wish"}),
    ],
    ids=["none", "reals", "axiom", "admitted", "classic", "unguarded", "two lists"],
)
def test_every_assumption_is_read(tmp_path, source, expected):
    path = tmp_path / "Trial.v"
    path.write_text(f"{source}\nPrint Assumptions claim.\n")
    assert assumptions(compiled(path)) == expected


@pytest.mark.rocq
@pytest.mark.parametrize(
    ("source", "message"),
    [(TRUE, "no list of assumptions"), (TRUE.replace("True", "False"), "expected to have type")],
)
def test_a_file_without_a_list_or_a_proof_fails(tmp_path, source, message):
    path = tmp_path / "Trial.v"
    path.write_text(source)
    with pytest.raises(AssertionError, match=message):
        assumptions(compiled(path))


def test_gaps_are_found():
    assert gaps("Axiom a : False. Lemma b : False. admit. Admitted.") == ["Axiom", "admit", "Admitted"]
    assert gaps(TRUE) == []


@pytest.mark.slow
@pytest.mark.parametrize(("options", "code"), [([], 0), (["--no-skips", "-n", "1"], 1)])
def test_without_rocq_its_tests_skip_unless_skips_are_failures(tmp_path, options, code):
    for name in ("conftest.py", "warm_command.py"):
        shutil.copy(ROOT / "tests" / name, tmp_path)
    (tmp_path / "test_trial.py").write_text("import pytest\n@pytest.mark.rocq\ndef test_it(): assert False")
    command = [sys.executable, "-m", "pytest", *options]
    environment = os.environ | {"PATH": str(tmp_path)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == code and "1 skipped" in done.stdout, done.stdout
