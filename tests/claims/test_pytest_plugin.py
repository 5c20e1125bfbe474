"""The pytest plugin, as projects that share an environment with driftproof meet it."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PLUGIN = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]["pytest11"]
HOLDS = "problem = [0, 1]\nbound = 0.5\n"
OWN_VERIFY = """
import sys, verify

def test_own_module():
    assert verify.MINE and not {"ppl", "z3", "sympy", "networkx"} & set(sys.modules)
"""


@pytest.fixture
def project(tmp_path):
    """Writes the files, and runs pytest on them with driftproof's plugin and no other."""

    def run(files, *options, **environment):
        for name, content in files.items():
            (tmp_path / name).write_text(content)
        return subprocess.run(
            [sys.executable, "-m", "pytest", "-q", "-W", "error", "-p", PLUGIN["driftproof"], *options],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            env=os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"} | environment,
        ).stdout

    return run


def test_it_imports_nothing_of_driftproof():
    code = f"import sys, {PLUGIN['driftproof']}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "pytest" in loaded and not {"verify", "driftproof", "z3", "sympy", "ppl"} & set(loaded)


@pytest.mark.slow
def test_a_project_keeps_its_own_verify_and_its_claims_still_run(project, tmp_path):
    files = {"verify.py": "MINE = True", "a.claim.toml": HOLDS, "test_z.py": OWN_VERIFY}
    files["b.claim.toml"] = HOLDS.replace("0.5", "0.4")
    printed = project(files, PYTHONPATH=str(tmp_path))
    assert "1 failed, 2 passed" in printed and "but it is refuted" in printed


def test_another_programs_file_is_skipped_but_a_broken_claim_fails(project):
    files = {"car.claim.toml": "policy = 17", "typo.claim.toml": "problm = [0, 1]\nbound = 1"}
    printed = project(files | {"empty.claim.toml": ""}, "-rs")
    assert "2 failed, 1 skipped" in printed and "none of the keys of a driftproof claim" in printed


@pytest.mark.slow
def test_certificates_are_stored_on_request(project, tmp_path):
    files = {"a.claim.toml": HOLDS + 'certificate = "a.cert.json"'}
    assert "1 passed" in project(files, "--driftproof-update")
    assert (tmp_path / "a.cert.json").exists()


@pytest.mark.slow
def test_an_interrupted_claim_leaves_no_answer_for_the_next(project):
    interrupt_first_answer = """
import pytest, pytest_driftproof

def interrupted(worker, path, update, decide=pytest_driftproof._Worker.decide):
    if path.name.startswith("a"):
        worker._process.stdout.readline = lambda: pytest.fail("timed out")
    return decide(worker, path, update)

pytest_driftproof._Worker.decide = interrupted
"""
    files = {"a.claim.toml": HOLDS, "b.claim.toml": HOLDS.replace("0.5", "0.4")}
    printed = project(files | {"conftest.py": interrupt_first_answer})
    assert "2 failed" in printed and "timed out" in printed and "but it is refuted" in printed


def test_the_hook_has_the_arguments_that_pytest_6_knows():
    code = (
        "import inspect, pytest; del pytest.version_tuple, pytest.StashKey, pytest.Parser, pytest.Config\n"
        "import pytest_driftproof as plugin; print(*inspect.signature(plugin.pytest_collect_file).parameters)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["path", "parent"]
