"""Writes claim files for the tests of this folder."""

import json
import shutil
from pathlib import Path

import pytest


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(entry)}" for key, entry in value.items()) + "}"
    return f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)


@pytest.fixture
def claim(tmp_path):
    def write(name="a", **fields):
        path = tmp_path / f"{name}.claim.toml"
        path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in fields.items()))
        return path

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
