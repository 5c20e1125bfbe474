"""`make floors` tests the versions that pyproject.toml promises to work with, and no others."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.version import Version

ROOT = Path(__file__).parents[2]


def versions(lines, operator):
    """The version after the operator, by package; None if a requirement has none."""
    found = {}
    for requirement in map(Requirement, lines):
        stated = [Version(each.version) for each in requirement.specifier if each.operator == operator]
        found[requirement.name] = stated[0] if stated else None
    return found


def test_the_pins_are_the_declared_minimum_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [
        line for name, lines in project["optional-dependencies"].items() if name != "test" for line in lines
    ]
    pins = [line for line in (ROOT / "floors.txt").read_text().splitlines() if not line.startswith("#")]
    assert versions(pins, "==") == versions([*project["dependencies"], *extras], ">=")
