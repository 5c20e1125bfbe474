"""Help fits the terminal, and its examples keep their lines."""

import pytest

from verify._cli.commands import SUMMARIES, command_named
from verify._cli.main import run


@pytest.fixture
def paragraphs(monkeypatch, capsys):
    def of(*command):
        monkeypatch.setenv("COLUMNS", "40")
        assert run([*command, "--help"]) == 0
        return capsys.readouterr().out.split("\n\n")

    return of


@pytest.mark.parametrize("command", SUMMARIES)
def test_a_description_wraps_and_an_example_does_not(paragraphs, command):
    _, description, *_, example = paragraphs(command)
    assert description.split() == SUMMARIES[command].split()
    assert max(map(len, description.splitlines())) <= 40
    assert all(line in example for line in command_named(command).EXAMPLE.splitlines())


def test_the_overview_wraps(paragraphs):
    _, description, *_, exit_codes = paragraphs()
    assert max(map(len, f"{description}\n{exit_codes}".splitlines())) <= 40
