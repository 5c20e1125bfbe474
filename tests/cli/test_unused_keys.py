"""An answer lists the keys of its problem that the command had no use for."""

import json

import pytest

import verify
from verify._cli.main import run

PROBLEM = "rounding_error = 1\ndigit_threshold = 10\nsets.bw = [0, 255]\nsimulation.steps = 3"
ROUNDING = "Passed over, being for iterate only: digit_threshold and rounding_error."
SCENARIO = "Passed over, being for simulate only: simulation."


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("bound", [ROUNDING, SCENARIO]),
        ("certify --bound 128", [ROUNDING, SCENARIO]),
        ("sweep --vary dwell=1,2 --jobs 1", [ROUNDING, SCENARIO]),
        ("conditions", [ROUNDING, SCENARIO]),
        ("conjecture", [ROUNDING, SCENARIO]),
        ("iterate", [SCENARIO]),
        ("simulate", [ROUNDING]),
    ],
)
def test_in_json_and_in_words(command, expected, tmp_path, capsys):
    (tmp_path / "p.toml").write_text(PROBLEM)
    words = [*command.split(), str(tmp_path / "p.toml")]
    run([*words, "--json"])
    assert json.loads(capsys.readouterr().out)["read"]["notes"] == expected
    run(words)
    printed = " ".join(capsys.readouterr().out.split())
    assert [note for note in (ROUNDING, SCENARIO) if note in printed] == expected


@pytest.mark.parametrize(("command", "noted"), [("simulate", 1), ("conjecture", 1), ("bound", 0)])
def test_a_choice_of_hulls_that_plays_no_part(command, noted, tmp_path, capsys):
    (tmp_path / "p.toml").write_text("convex = false\nsets.bw = [0, 255]")
    run([command, str(tmp_path / "p.toml"), "--json"])
    notes = json.loads(capsys.readouterr().out)["read"]["notes"]
    assert notes == ["Passed over, having no bearing on this answer: convex = false."] * noted


def test_only_the_keys_that_were_given():
    result = verify.bound({"rounding_error": 1, "sets": {"bw": [0, 255]}})
    assert result.bound == 127.5
    assert result.to_json()["read"]["notes"] == ["Passed over, being for iterate only: rounding_error."]
    assert verify.load({"sets": {"bw": [0, 255]}}).notes == ()
