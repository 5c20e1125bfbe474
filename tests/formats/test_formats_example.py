"""`driftproof example`, and the JSON Schema that it prints, which must keep in step with the reader."""

import json
import tomllib
from pathlib import Path

from jsonschema import Draft202012Validator

import verify
from verify._formats import feasible, limits, problems
from verify._formats.keys import PROBLEM_KEYS
from verify._model.dynamics import LOOP_KEYS

SCHEMA = json.loads((Path(verify.__file__).parent / "_formats/problem.schema.json").read_text())
VALIDATOR = Draft202012Validator(SCHEMA)
FAMILY = {"normals": [1, -1], "offsets": [0, 0], "slopes": [1, 0], "parameter": [0, 1]}


def test_every_listed_example_is_a_described_problem(cli, examples):
    listed = cli("example", "--json").json["examples"]
    assert {path.name for path in examples.glob("*.toml")} <= {entry["file"] for entry in listed}
    for entry in listed:
        assert entry["description"]
        VALIDATOR.validate(verify.load(examples / entry["file"]).to_json())
        if entry["file"].endswith(".toml"):
            VALIDATOR.validate(tomllib.loads((examples / entry["file"]).read_text("utf-8")))
    assert [line.split()[0] for line in cli("example").stdout.splitlines()] == [e["name"] for e in listed]


def test_printing_one(cli, examples):
    text = (examples / "joint.toml").read_text("utf-8")
    assert cli("example", "joint").stdout == cli("example", "joint.toml", "--json").json["text"] == text
    for name in ("jiont", "../examples/joint.toml"):
        done = cli("example", name)
        assert (done.returncode, done.stdout) == (2, "")
        assert "there is no example" in done.stderr


def test_the_schema_has_the_readers_keys_and_limits(cli):
    assert cli("example", "--schema", "--json").json == SCHEMA
    Draft202012Validator.check_schema(SCHEMA)
    keys, parts = SCHEMA["properties"], SCHEMA["$defs"]
    kinds = parts["set"]["anyOf"][1]["properties"]
    assert set(keys) == set(PROBLEM_KEYS)
    assert set(kinds) == {*feasible.KINDS, "sum", "file"}
    assert set(kinds["pv"]["properties"]) == set(feasible.PV_KEYS)
    assert set(kinds["family"]["properties"]) == set(feasible.FAMILY_KEYS)
    assert keys["iteration"]["enum"] == list(problems.OPERATORS)
    assert keys["prediction"]["enum"] == list(problems.PREDICTIONS)
    assert parts["points"]["maxItems"] == limits.POINTS
    assert parts["point"]["anyOf"][1]["maxItems"] == limits.DIMENSION


def test_schema_and_reader_agree():
    values = [0, 2, -1, 0.5, "4/5", "-4/5", "x", "F", "perfect", True, [], [1], [0], [[1], ["1e-3"]], {}]
    values += [[[[1]]], [{"points": [1]}], {"pieces": [[1]]}, {"p_max": 1, "tan_phi": 2}, FAMILY]
    documents = [{"sets": {"a": {kind: value}}} for kind in [*feasible.KINDS, "other"] for value in values]
    documents += [{"point_sets": [[0]], key: value} for key in [*PROBLEM_KEYS, "other"] for value in values]
    differing = []
    for document in documents:
        try:
            valid = bool(verify.load(document))
        except verify.InputError:
            valid = False
        if valid != VALIDATOR.is_valid(document):
            differing.append(document)
    assert not [d for d in differing if set(d) & set(LOOP_KEYS) and not VALIDATOR.is_valid(d)]
    # All that differs is what no schema can say: a row for each set, and text that holds a whole number.
    # tests/formats/test_formats_loop.py has the deployed loop, whose values depend on the sets.
    assert [document for document in differing if not set(document) & set(LOOP_KEYS)] == [
        {"point_sets": [[0]], "transitions": {}},
        {"point_sets": [[0]], "transitions": FAMILY},
        {"point_sets": [[0]], "digit_threshold": "4/5"},
    ]
