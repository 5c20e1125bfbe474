"""The command, the checker and the pytest plugin, as the wheel installs them."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = Path(sys.executable).with_name("driftproof")


def run(*words, code=0, **options):
    done = subprocess.run(words, capture_output=True, text=True, **options)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("start", [[COMMAND], *([sys.executable, "-m", n] for n in ("driftproof", "verify"))])
def test_a_bundled_example(start):
    assert "sqrt(85/4)" in run(*start, "bound", "-", input=run(*start, "example", "joint"))


def test_the_schema_is_bundled():
    assert "sets" in json.loads(run(COMMAND, "example", "--schema"))["properties"]


def test_a_certificate_and_a_report(tmp_path):
    certificate, report = tmp_path / "boiler.cert.json", tmp_path / "boiler.html"
    run(COMMAND, "bound", "boiler.toml", "--certificate", certificate, "--report", report)
    assert "<html" in report.read_text()
    run(COMMAND, "check", certificate, "--problem", "boiler.toml", "--bound", "12")
    for package in ("driftproof", "verify"):
        assert " valid" in run(sys.executable, "-m", f"{package}.checker", certificate)


@pytest.mark.parametrize(("bound", "code", "summary"), [(12, 0, "1 passed"), (11, 1, "1 failed")])
def test_a_claim_file_decides_a_run(tmp_path, bound, code, summary):
    shutil.copy("boiler.toml", tmp_path)
    (tmp_path / "boiler.claim.toml").write_text(f'problem = "boiler.toml"\nbound = {bound}\n')
    run(COMMAND, "prove", tmp_path, code=code)
    assert summary in run(sys.executable, "-m", "pytest", code=code, cwd=tmp_path)
