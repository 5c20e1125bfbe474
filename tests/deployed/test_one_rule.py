"""`certify`, `sweep` and claims refute by the same evidence, and say no more than it shows."""

from dataclasses import replace
from fractions import Fraction

import pytest
from printed import printed

import verify
from verify import checker
from verify._evidence import solving
from verify.checker._describing.judging import decision
from verify.checker._rules.limits import Limits

OVERFLOW = {"sets": {"grey": [64, 192]}, "requests": [0, 255], "kernel": "floyd-steinberg"}
LONG_HOLD = {"dwell": 10**9, "sets": {"a": [0, 24]}}
GREYS = {"kernel": "floyd-steinberg", "sets": {"g": list(range(0, 256, 17))}}
NEVER_TIES = {"sets": {"relay": [0, 2]}, "requests": ["1/2"], "carry": "1/2", "dwell": [1, 5]}


@pytest.mark.parametrize(
    ("keys", "bound"),
    [
        ({}, 100),
        ({}, 23_999_999_987),
        ({"prediction": "persistent"}, 10**10),
        ({"sets": {"a": [0, 10, 24]}, "dwell": [1, 10**9, 1]}, 10**10),
        ({"sets": {"a": [[0, 0], [24, 0], [0, 24]]}}, 3 * 10**10),
        ({"carry": "0.99"}, 100),
        ({"clamp": {"error": 500}, "dwell": 100}, 100),
    ],
)
def test_a_long_hold_is_refuted_by_a_run(keys, bound):
    result = verify.certify(LONG_HOLD | keys, bound)
    assert result.verdict == "refuted" and "breaks" in checker.check(result.certificate)
    assert len(result.trajectory.blocks) <= 2


@pytest.mark.slow
def test_a_divergence_refutes_where_no_image_is_found(monkeypatch):
    monkeypatch.setattr("verify._search.images.search.images_past", lambda *_: iter(()))
    result = verify.certify(OVERFLOW, limits=[(-32768, 32767)])
    assert (result.verdict, result.image, result.known) == ("refuted", None, None)
    assert result.to_json()["divergence"] and "unbounded" in checker.check(result.certificate)
    assert "refuted: the error can grow without end" in result._repr_html_() and result._repr_png_()


@pytest.mark.slow
def test_every_output_copes_with_a_refutation_without_a_run(cli, tmp_path):
    files = ["--certificate", "c.json", "--plot", "p.png", "--report", "r.html", "--image", "i.png"]
    done = cli("certify", OVERFLOW, "--limit=-32768:32767", *files)
    assert done.returncode == 1 and "refuted by a divergence" in done.stderr
    assert "the error is unbounded" in (tmp_path / "r.html").read_text() and (tmp_path / "p.png").exists()
    assert cli("check", "c.json", "--problem", OVERFLOW).returncode == 0


def test_a_divergence_refutes_even_if_time_ends_the_search_for_a_run():
    known = replace(verify.bound(OVERFLOW), timed_out=True)
    open_verdict = verify.Verdict(known.problem, "unknown", Fraction(4), None, known=known)
    assert solving._by_the_evidence(open_verdict).verdict == "refuted"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("problem", "bound"), [(OVERFLOW, 100), (GREYS, 8), ({"sets": {"a": [0, 24]}, "dwell": 3}, 50)]
)
def test_a_sweep_refutes_with_a_certificate_that_a_claim_would_take(problem, bound):
    (row,) = verify.sweep(problem, "headroom", [0], bound=bound, jobs=1).rows
    assert row.verdict == verify.certify(problem, bound).verdict == "refuted"
    checker.check(row.certificate)
    assert decision(row.certificate, Limits(bound**2, None)) == "refuted"


@pytest.mark.slow
def test_a_sweep_does_not_call_a_row_the_best_while_a_better_one_is_unknown():
    headline, *_ = printed(verify.sweep(NEVER_TIES, "dwell", [1, 5], bound=1, jobs=1))
    assert headline == "proved: dwell = 1 keeps ‖e‖ ≤ 1; for dwell = 5 that is unknown"


@pytest.mark.slow
def test_the_first_line_says_that_a_bound_is_tight(cli):
    assert cli("bound", GREYS).stdout.startswith("tight: ‖e‖ ≤ 8.5\n")
    assert cli("bound", GREYS, "--json").json["status"] == "bracketed"


def test_image_is_suggested_only_until_it_is_used(cli):
    assert "--image" in cli("certify", GREYS, "--bound", 8).stdout
    assert "--image" not in cli("certify", GREYS, "--bound", 8, "--image", "i.png").stdout
