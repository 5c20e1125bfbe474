"""One answer is laid out for a terminal, a report and a notebook, each as its reader can use it."""

import pickle
import re
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction as F
from html import unescape

import pytest
from printed import printed

import verify
from verify._model.results import Region
from verify._model.trajectory import Block, Step, Trajectory
from verify._model.words import short_point
from verify._present.answer import Answer, Hint, Labelled, Shrinkable, Tabular
from verify._present.answers.choosing import answer_of
from verify._present.markup import marked_up
from verify._present.notebook import text_of
from verify._present.terminal import Terminal

BOILER = {"sets": {"boiler": [0, 24]}, "unit": "kW", "period": 900}
GREYS = {"sets": {"s": [0, 10]}, "kernel": "floyd-steinberg"}


def html_of(result):
    return "".join(marked_up(answer_of(result).parts))


def rows_of(html):
    return [re.findall("<t[dh][^>]*>(.*?)</t[dh]>", row) for row in re.findall("<tr>(.*?)</tr>", html)]


def with_vertices(count):
    points = tuple((F(n),) for n in range(count))
    return replace(verify.bound([0, 1]), region=Region(points, (points,)))


def with_long_run():
    steps = tuple(Step(0, (F(n, 1000),), (F(0),)) for n in range(50))
    blocks = (*(Block((step,)) for step in steps[:8]), Block(steps, 3))
    return replace(verify.certify([0, 9], 1), trajectory=Trajectory((F(0),), blocks))


@pytest.mark.parametrize(
    "make",
    [
        lambda: with_vertices(500),
        lambda: replace(verify.bound([0, 1]), region=None, inequalities=(((F(1),), F(2)),)),
        with_long_run,
        lambda: verify.certify(GREYS, 4),
        lambda: verify.iterate([[0, 0], [40, 0], [0, 40], [20, 1]], max_iterations=1),
        lambda: verify.simulate(GREYS, steps=3),
    ],
)
def test_only_a_terminal_names_flags(make):
    result = make()
    assert re.search("--[a-z]", "\n".join(printed(result)))
    assert not re.search("--[a-z]", text_of(result) + html_of(result))


def test_a_page_lists_more_than_a_screen_but_not_without_end():
    assert "498\N{EM SPACE}499<" in html_of(with_vertices(500))
    assert "invariant set, 12,000 vertices<" in html_of(with_vertices(12_000))


def test_a_cut_run_does_not_end_on_the_title_of_a_block():
    lines = printed(with_long_run())
    assert lines[lines.index("  … (--full lists every step)") - 1].startswith("  once:")


def test_a_report_gives_ranges_as_a_table(cli, tmp_path):
    cli("bound", BOILER, "--report", "page.html")
    assert rows_of(unescape((tmp_path / "page.html").read_text())) == [
        ["range of", "at least", "at most", "amounts to"],
        ["e", "-12 kW·steps", "12 kW·steps", "-3 to 3 kWh"],
        ["z", "-12", "36", ""],
    ]


def test_a_listing_gets_the_rows_that_are_left():
    listing = Shrinkable(lambda: ["a", "b", "c"], [["a", "…"], [Hint("--full", "…")]], gives_way=True)
    for taken, expected in ((20, ["a", "b", "c"]), (21, ["a", "…"]), (22, ["--full"]), (30, ["--full"])):
        lines = Terminal().lines(Answer("headline", "open", [listing, *["said"] * taken]))
        assert lines == ["headline", *expected, *["said"] * taken]


def test_wide_and_control_characters_keep_the_columns():
    parts = [Tabular(["set", "", "n"], [["锅炉", "", "1"], ["a\n", "", "2"]]), Labelled("note:", "\x1b")]
    assert list(Terminal().laid_out(parts)) == ["set   n", "锅炉  1", "a\\n   2", "note: \\x1b"]


def test_a_short_fraction_stays_exact_beside_a_rounded_coordinate():
    assert short_point((F(1, 3), F(10**9, 10**9 + 7), F(4207, 4328)), 5) == "≈(1/3, 1, 0.97205)"


def test_json_says_that_the_time_limit_stopped_the_search():
    answer = verify.bound([0, 3], time_limit=1e-6).to_json()
    assert (answer["timed_out"], answer["stopped"]) == (True, "the time limit was reached")


def test_a_simulation_that_cannot_be_drawn_still_answers(cli):
    done = cli("simulate", {"sets": {"s": [0, "1e200"]}}, "--steps", 3, "--plot", "p.png")
    assert (
        done.returncode == 0 and done.stdout.startswith("3 steps") and "p.png is not written" in done.stderr
    )


def test_a_candidate_set_has_no_use_for_convex():
    result = verify.certify_set({"sets": {"s": [0, 2]}, "convex": False}, [-1, 1])
    assert "convex = false" in result.to_json()["read"]["notes"][0] and "convex = false" in text_of(result)


def test_the_conjecture_gives_decimals_as_they_were_typed():
    text = text_of(verify.conjecture([[0, 0], [2.5, 0], [0, 2.5], [2.5, 2.5], [1, 1.25]], "cover"))
    assert "it implements (1, 1.25)" in text and "5/4" not in text


def test_a_result_has_its_words_in_a_process_that_only_unpickles_it():
    script = "import pickle, sys; print(*pickle.load(sys.stdin.buffer).lines())"
    stored = pickle.dumps(verify.certify_set([0, 2], [-1, 1]))
    assert subprocess.check_output([sys.executable, "-c", script], input=stored).startswith(b"proved")
