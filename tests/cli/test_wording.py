"""An answer says what it read and what it assumes, and claims no more than was proved."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction as F
from pathlib import Path

import pytest
from matplotlib.text import Text
from printed import printed

import verify
from verify._cli.commands import SUMMARIES, command_named
from verify._cli.outputs import Outputs
from verify._model.describing import assumptions, read

LEVELS = {"point_sets": [[20, 84, 148, 200]]}
RANGE = "Every request lies in the range 20 to 200."
TWO = {"sets": {"a": [0, 3], "b": [1, 7]}}
SHRINKING = {"normals": [2, -1, 1], "offsets": [0, 1, 9], "slopes": [2, -1, -2], "parameter": [0, 3]}


@pytest.mark.parametrize(
    "words",
    [
        ["bound"],
        ["certify", "--bound", 32],
        ["certify", "--bound", 31],
        ["certify", "--set", {"vertices": [-32, 32]}],
        ["iterate"],
        ["conditions"],
        ["conjecture"],
        ["simulate", "--steps", 3],
    ],
    ids=str,
)
@pytest.mark.slow_after(2)
def test_every_command_says_it_under_its_first_line(cli, words):
    lines = cli(words[0], LEVELS, *words[1:]).stdout.splitlines()
    assert lines[1].split(maxsplit=1) == ["read:", "1 set, 4 points, dimension 1, perfect prediction"]
    assert lines[2].split(maxsplit=1) == ["assumes:", RANGE]
    answer = cli(words[0], LEVELS, *words[1:], "--json").json
    assert RANGE in answer["assumes"]
    assert answer["read"] == {"sets": 1, "points": 4, "dimension": 1, "notes": []}


def test_results_have_their_assumptions_and_the_readers_notes():
    problem = replace(verify.load(LEVELS), notes=("Line 1 was passed over.",))
    results = verify.bound(problem), verify.certify(problem, 32), verify.certify_set(problem, [-32, 32])
    for result in (*results, verify.iterate(problem)):
        assert result.assumes[0] == RANGE and list(result.assumes) == result.to_json()["assumes"]
        assert result.to_json()["read"]["notes"] == ["Line 1 was passed over."]
    assert list(printed(results[0]))[2].strip() == "Line 1 was passed over."


@pytest.mark.parametrize(
    ("problem", "phrase"),
    [
        (TWO, "the set in force: 0 to 3 for 'a', 1 to 7 for 'b'."),
        (TWO | {"prediction": "persistent"}, "the set of the step before: 0 to 3"),
        ({"point_sets": [[0, n] for n in range(1, 9)]}, "the set in force, which is 0 to 8 at its widest"),
        (LEVELS | {"unit": "kW"}, "20 to 200 kW"),
        ({"sets": {"h": {"heaters": [2, 3]}}}, "-5 to 0 at its widest. Locked heaters narrow"),
        ({"sets": {"u": {"union": [{"points": [0]}, {"polytope": [3, 10]}]}}}, "the range 0 to 10."),
        ({"sets": {"f": {"family": SHRINKING}}}, "-1 to 3 at its widest. In a family, only the member"),
        ({"sets": {"p": {"pv": {"p_max": 20, "tan_phi": 2}}}}, "|Q| ≤ 2·P, where the available power"),
        ([[0, 0], [4, 1], [1, 2]], "convex hull of the set (greatest extent: 0 to 4 by 0 to 2)"),
        (TWO | {"transitions": {"a": ["b"], "b": ["a"]}}, "as the transitions allow (2 of 4 pairs)"),
        (TWO | {"transitions": {"a": [], "b": []}}, "end every run after one step"),
        (TWO, "The first error is zero."),
        (TWO | {"initial": [2]}, "The first error is 2."),
        (TWO | {"initial": [-1, 2]}, "initial set, which spans -1 to 2."),
        (TWO | {"prediction": "persistent", "A": [1]}, "The first error plus request is 1."),
    ],
)
def test_assumptions(problem, phrase):
    assert phrase in " ".join(assumptions(verify.load(problem)))


def test_kinds_are_counted():
    problem = verify.load({"sets": TWO["sets"] | {"h": {"heaters": [2, 3]}}})
    assert read(problem) == ("3 sets (finite × 2, 2 heaters), 4 points, dimension 1, perfect prediction",)


def test_iterate_assumes_the_prediction_of_its_operator():
    assumed = " ".join(verify.iterate(TWO, operator="F", max_iterations=2).assumes)
    assert "step before" in assumed and "hull of the first set" in assumed


@pytest.fixture(scope="module")
def exact():
    return verify.bound([0, 4])


def text_of(result):
    return "\n".join(printed(result))


def drawn(result):
    return "\n".join(text.get_text() for text in verify.figure(result).findobj(Text))


def test_exact_stands_before_a_bound_only_if_it_is_tight(exact):
    assert exact.tight and exact.to_json()["tight"] is True
    assert text_of(exact).startswith("exact: ‖e‖ ≤ 2\n") and "may be smaller" not in drawn(exact)
    loose = replace(exact, lower_bound_squared=F(1))
    assert loose.to_json()["tight"] is False and "the worst error may be smaller" in drawn(loose)
    assert text_of(loose).startswith("exact set, bound not shown to be tight: ‖e‖ ≤ 2\n")
    assert "the worst error is at least 1" in text_of(loose) and "no smaller bound" not in text_of(loose)
    assert not verify.Bound(exact.problem, "unknown", F(0)).tight


def test_a_set_that_reaches_past_the_bound_is_explained(exact):
    assert "without hulls" not in text_of(exact) + drawn(exact)
    for tighter in (replace(exact, bound_squared=F(1)), replace(exact, ranges=((F(-2), F(1)),))):
        assert "without hulls" in text_of(tighter) and "without hulls" in drawn(tighter)


def test_the_reason_for_stopping_is_shown(exact):
    stopped = replace(exact, status="bracketed", lower_bound_squared=F(1), stopped="The effort ran out.")
    assert "stopped: The effort ran out." in text_of(stopped)
    assert (stopped.to_json()["stopped"], exact.to_json()["stopped"]) == ("The effort ran out.", None)
    assert "stopped: the time limit" in text_of(replace(stopped, stopped=None, timed_out=True))


def test_inequalities_can_stand_for_the_vertices(exact, tmp_path):
    rows = (((F(1),), F(2)), ((F(-1),), F(2)))
    bound = replace(exact, region=None, inequalities=rows)
    verdict = replace(verify.certify([0, 4], 2), region=None, inequalities=rows)
    assert text_of(bound).startswith("exact: ‖e‖ ≤ 2") and "given by 2 inequalities" in text_of(bound)
    lines = list(printed(verdict))
    assert lines[0].startswith("proved") and "given by 2 inequalities" in lines[-1]
    assert "range on each axis" in drawn(bound) and "Proved" in drawn(verdict)
    Outputs(ine=str(tmp_path / "set.ine")).write(bound, bound.pieces, None, rows)
    for candidate in (bound, verdict, json.loads(json.dumps(bound.to_json())), tmp_path / "set.ine"):
        second = verify.certify_set([0, 4], candidate)
        assert second.verdict == "proved" and sorted(second.pieces[0]) == [(-2,), (2,)]


@pytest.mark.slow
def test_flags_may_stand_between_arguments(cli, tmp_path):
    assert r"\frac{3}{2}" in cli("derive", "heaters", "--latex", 2, 3).stdout
    assert cli("derive", "discrete", "0,1", "--json", "-1,0,3").json["verdict"] == "proved"
    assert len(cli("bound", LEVELS, "--json", TWO).json["results"]) == 2
    (tmp_path / "-odd.csv").write_text("0\n2\n")
    assert cli("bound", "--json", "--", "-odd.csv").json["bound"] == 1
    for words in (["example", "joint", "pv"], ["bound", LEVELS, "--no-such-flag"], ["--json", "example"]):
        assert cli(*words).returncode == 2


@pytest.mark.parametrize("name", SUMMARIES)
@pytest.mark.slow
def test_help_names_only_files_that_its_example_makes(name, tmp_path):
    """The lines run in an empty folder, but for long jobs that read no file."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for line in command_named(name).EXAMPLE.splitlines():
        if "--search" in line or line == "driftproof conjecture":
            continue
        done = subprocess.run(
            line, shell=True, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True
        )
        assert done.returncode in (0, 1) and not done.stderr, (line, done.stderr)
