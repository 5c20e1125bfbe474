"""What a search shows while it runs, and what is left of it after Ctrl-C."""

import json
import re
from contextlib import contextmanager

import pytest
from replay import JOINT

import verify
from verify._cli.main import run
from verify.checker import check

PROBLEM = {"point_sets": JOINT}


def interrupt_at_a_bracket(message):
    if "at least" in message or "between" in message:
        raise KeyboardInterrupt


def test_progress_shows_the_time_and_the_bracket():
    shown = []
    verify.bound(PROBLEM, progress=shown.append, time_limit=600)
    assert re.fullmatch(r"\d+ s: starting", shown[0])
    assert any(re.match(r"\d+ s, at least [\d.]+: ", message) for message in shown)
    assert re.match(r"\d+ s, between 4.60977 and 4.60978: ", shown[-1])


def test_an_interrupt_carries_the_best_checked_bracket():
    with pytest.raises(KeyboardInterrupt) as stop:
        verify.bound(PROBLEM, progress=interrupt_at_a_bracket, time_limit=600)
    known = stop.value.known
    assert known.lower_bound_squared > 0 and not known.timed_out
    assert check(known.certificate)


@pytest.mark.parametrize("command", [["bound"], ["certify", "--bound", "5"]])
def test_ctrl_c_prints_the_bracket_without_a_time_limit(command, examples, monkeypatch, capsys):
    @contextmanager
    def impatient_user():
        yield interrupt_at_a_bracket

    monkeypatch.setattr(f"verify._cli.{command[0]}.progress_line", impatient_user)
    monkeypatch.setattr("verify._evidence.pace._QUIET_SECONDS", 0)
    assert run([*command, str(examples / "joint.toml"), "--json"]) == 130
    printed = json.loads(capsys.readouterr().out)
    assert (printed["status"], printed["stopped"]) == ("unknown", "the search was interrupted")
    assert printed["lower_bound_squared"] != "0"
