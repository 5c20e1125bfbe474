"""Small problems do not pay for loading what they do not use."""

import importlib.metadata
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
HEAVY = {"scipy", "highspy", "z3", "sympy", "networkx", "matplotlib", "PIL", "importlib.metadata"}


def printed_by(script):
    return subprocess.check_output([sys.executable, "-c", script], text=True).split()


@pytest.mark.parametrize(("example", "unused"), [("joint", HEAVY | {"numpy"}), ("joint-persistent", HEAVY)])
def test_a_planar_problem_loads_no_heavy_library(example, unused):
    path = str(EXAMPLES / f"{example}.toml")
    status, *loaded = printed_by(f"import sys, verify; print(verify.bound({path!r}).status, *sys.modules)")
    assert status == "exact"
    assert "verify._reach.schedule" in loaded  # so the search ran in that very process
    assert not unused & set(loaded)


def test_gmpy2_knows_its_version_and_the_host_gets_the_real_metadata():
    script = """
import verify._geometry.gmp, gmpy2, importlib.metadata
print(gmpy2.__version__, importlib.metadata.version("pytest"))"""
    assert printed_by(script) == [importlib.metadata.version("gmpy2"), pytest.__version__]


def test_no_stand_in_is_left_where_another_thread_could_find_it():
    script = """
import sys, threading
from verify._runtime.metadata import version_at_hand

def look():
    with version_at_hand("gmpy2"):
        print("importlib.metadata" in sys.modules)

look()
other = threading.Thread(target=look)
other.start()
other.join()"""
    assert printed_by(script) == ["True", "False"]
