"""The public names have one home and two spellings, and no import hides from the contract."""

import ast
import inspect
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import driftproof
import verify
from verify._api import public

ROOT = Path(__file__).parents[2]
CERTIFICATE = ROOT / "tests/certificates/line.json"


def test_type_checkers_see_the_names_that_load():
    listed = {name: value for name, value in vars(public).items() if not name.startswith("_")}
    assert {name: getattr(verify, name) for name in verify.__all__} == listed
    assert not hasattr(verify, "solving")


def test_every_public_function_is_in_the_api():
    functions = [value for value in vars(public).values() if inspect.isfunction(value)]
    assert functions and [f for f in functions if not f.__module__.startswith("verify._api.")] == []


def test_driftproof_is_verify():
    assert driftproof.__all__ == verify.__all__ and dir(driftproof) == dir(verify)
    assert all(getattr(driftproof, name) is getattr(verify, name) for name in verify.__all__)
    assert driftproof.__version__ == verify.__version__
    for name in verify.checker.__all__:
        assert getattr(driftproof.checker, name) is getattr(verify.checker, name)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["-c", "import driftproof; print(driftproof.bound([0, 3], time_limit=60).bound)"], "1.5"),
        (["-c", "import verify, driftproof; print(driftproof.bound([0, 3]).bound, verify.MINE)"], "1.5 1"),
        (["-m", "driftproof", "example"], "joint"),
        (["-m", "driftproof.checker", CERTIFICATE], "valid"),
    ],
)
def test_driftproof_works_beside_a_verify_of_the_users_own(tmp_path, arguments, expected):
    (tmp_path / "verify.py").write_text("MINE = 1")
    assert expected in subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, text=True)


def test_the_contract_sees_every_import():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    assert not settings.get("exclude_type_checking_imports")
    assert not any("ignore_imports" in contract for contract in settings["contracts"])

    def imports_by_name(path):
        calls = (node.func for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Call))
        return any(ast.unparse(call).endswith(("import_module", "__import__")) for call in calls)

    package = ROOT / "verify"
    found = {str(path.relative_to(package)) for path in package.rglob("*.py") if imports_by_name(path)}
    # The first loads what `_api/public.py` lists, and the second the module of a function that it was handed.
    assert found <= {"__init__.py", "_runtime/cluster.py"}
