"""Every result shows itself in a notebook, in the words of the command line."""

import re
from html import unescape
from types import SimpleNamespace

import pytest

import verify

SQUARE = [[0, 0], [2, 0], [0, 2], [2, 2]]


def plain(result):
    said = []
    result._repr_pretty_(SimpleNamespace(text=said.append), False)
    return "".join(said)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("make", "words", "has_picture"),
    [
        (lambda: verify.bound([0, 3]), "‖e‖ ≤ 1.5", True),
        (lambda: verify.bound([[0] * 4, [1] * 4]), "dimension 4", False),
        (lambda: verify.certify({"sets": {"<b>": [0, 3]}}, 1), "'<b>'", True),
        (lambda: verify.certify_set([0, 3], [-2, 2]), "proved", True),
        (lambda: verify.iterate([0, 3]), "converged", True),
        (lambda: verify.simulate([0, 3], steps=5), "5 steps", True),
        (lambda: verify.sweep([0, 3], "dwell=1,2"), "2 values of dwell", True),
        (lambda: verify.conditions([0, 3]), "boundedness theorem", False),
        (lambda: verify.conjecture(SQUARE, "cover"), "cover: proved", True),
        (lambda: verify.falsify(lambda _: True, count=2), "tested 2 problems", False),
    ],
)
def test_words_and_picture(make, words, has_picture):
    result = make()
    html = result._repr_html_()
    assert words in plain(result) and words in unescape(html)
    said, shown = (set(re.findall(r"[\w.]+", text)) for text in (plain(result), unescape(html)))
    assert said <= shown
    assert "<b>" not in html and ("<img" in html) == has_picture


def test_a_run_of_claims(tmp_path):
    (tmp_path / "p.json").write_text("[0, 3]")
    (tmp_path / "p.claim.toml").write_text('problem = "p.json"\nbound = 2\n')
    assert "1 of 1 claims are as expected" in verify.prove(tmp_path)._repr_html_()


def test_a_derivation_that_has_no_formula():
    assert plain(verify.Derivation.unfinished("pv")) == "unknown: the time limit was reached"
