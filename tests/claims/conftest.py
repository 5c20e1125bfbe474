"""Writes claim files for the tests of this folder."""

import shutil
from pathlib import Path

import pytest
from claim_files import write_claim


@pytest.fixture
def claim(tmp_path):
    def write(name="a", **fields):
        return write_claim(tmp_path / f"{name}.claim.toml", fields)

    return write


@pytest.fixture
def theorem(claim):
    def write(name="a", conclusion="x^2 >= 0", given="x: real", **fields):
        return claim(name, kind="theorem", given=given, conclusion=conclusion, **fields)

    return write


@pytest.fixture
def stored(tmp_path):
    """A folder of claim files that version 0.1.0 shipped. Their suffix keeps pytest from collecting them."""
    folder = tmp_path / "stored"
    folder.mkdir()
    for path in (Path(__file__).parent / "stored").iterdir():
        shutil.copy(path, folder / path.name.removesuffix(".stored"))
    return folder
