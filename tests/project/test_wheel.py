"""The built wheel works away from the checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder


def test_wheel(tmp_path):
    (wheel,) = WheelBuilder(str(Path(__file__).parents[2])).build(directory=str(tmp_path))
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")

    def python(*arguments, **options):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, text=True, **options
        )

    assert python("-c", "import verify; print(verify.__file__)").startswith(str(tmp_path))
    assert (tmp_path / "site/verify/py.typed").exists()
    assert (tmp_path / "site/pytest_driftproof.py").exists()
    assert (tmp_path / "site/driftproof/py.typed").exists()
    assert python("-c", "import driftproof; print(driftproof.__file__)").startswith(str(tmp_path))
    assert "joint" in python("-m", "driftproof", "example")
    assert "joint" in python("-m", "verify", "example")
    assert "extended: proved" in python("-m", "verify", "conjecture", "--reading", "extended")
    assert "sqrt(85/4)" in python(
        "-m", "verify", "bound", "-", input=python("-m", "verify", "example", "joint")
    )
