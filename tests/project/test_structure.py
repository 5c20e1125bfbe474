"""No modules import each other in a circle, and no two unrelated classes have one name."""

import ast
from collections import defaultdict
from pathlib import Path

import grimp
import networkx

PACKAGE = Path(__file__).parents[2] / "verify"

INDEPENDENT = {
    "_model": "model",
    "checker": "checker",
    "_smt": "z3",
    "_control": "controller",
    **dict.fromkeys(["_geometry", "_system", "_runs", "_search", "_evidence"], "search"),
}
"""These interpret a problem each with code of its own, so that they can be held against each other."""

VERSIONS_ON_PURPOSE = {
    *("Problem", "Dynamics", "Points", "Union", "Heaters", "Family", "Member", "Device", "Metric"),
    *("PerfectPrediction", "PersistentPrediction", "Hold", "Control", "Raster"),
    *("Choice", "Rounding", "Arithmetic", "Segments", "Sum", "Band", "Disc"),
    *("Move", "Relation", "Fragment", "Step", "Block", "Run", "Region", "Proof", "Polygon", "Polyhedron"),
}
"""The concepts of which each of those may have one class."""


def circles(package):
    """Each group of modules that reach each other, by imports in functions and for type checkers too."""
    imports = grimp.build_graph(package, exclude_type_checking_imports=False, cache_dir=None)
    graph = networkx.DiGraph(
        {name: imports.find_modules_directly_imported_by(name) for name in imports.modules}
    )
    return sorted(sorted(group) for group in networkx.strongly_connected_components(graph) if len(group) > 1)


def test_no_modules_import_each_other_in_a_circle():
    assert circles("verify") == []


def test_a_circle_is_found_however_it_hides(tmp_path, monkeypatch):
    sources = {
        "__init__": "",
        "plain": "from . import lazy",
        "lazy": "def late():\n    from . import typed",
        "typed": "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from . import plain",
    }
    (tmp_path / "circular").mkdir()
    for name, source in sources.items():
        (tmp_path / f"circular/{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    assert circles("circular") == [["circular.lazy", "circular.plain", "circular.typed"]]


def classes_by_name():
    """The modules that define each. A leading underscore does not count."""
    found = defaultdict(list)
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ClassDef):
                found[node.name.lstrip("_")].append(path.relative_to(PACKAGE).as_posix())
    return found


def clash(name, modules):
    owners = [INDEPENDENT.get(module.partition("/")[0]) for module in modules]
    are_versions = name in VERSIONS_ON_PURPOSE and None not in owners and len(set(owners)) == len(owners)
    return len(modules) > 1 and not are_versions


def test_no_two_unrelated_classes_have_one_name():
    clashes = {name: modules for name, modules in classes_by_name().items() if clash(name, modules)}
    assert clashes == {}


def test_only_independent_parts_have_versions_of_a_concept():
    assert not clash("Metric", ["_smt/a.py", "checker/b.py", "_geometry/c.py"])
    assert clash("Metric", ["_system/a.py", "_geometry/b.py"])
    assert clash("Metric", ["_smt/a.py", "_cli/b.py"])
    assert clash("Plan", ["_smt/a.py", "checker/b.py"])
