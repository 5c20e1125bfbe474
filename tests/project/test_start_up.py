"""Small problems do not pay for loading what they do not use."""

import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
HEAVY = {"scipy", "highspy", "z3", "sympy", "networkx", "matplotlib", "PIL"}


def printed_by(script):
    return subprocess.check_output([sys.executable, "-c", script], text=True).split()


@pytest.mark.parametrize(("example", "unused"), [("joint", HEAVY | {"numpy"}), ("joint-persistent", HEAVY)])
def test_a_planar_problem_loads_no_heavy_library(example, unused):
    path = str(EXAMPLES / f"{example}.toml")
    status, *loaded = printed_by(f"import sys, verify; print(verify.bound({path!r}).status, *sys.modules)")
    assert status == "exact"
    assert "verify._search.schedule" in loaded  # so the search ran in that very process
    assert not unused & set(loaded)
