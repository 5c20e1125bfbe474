"""Every printed number keeps its sentence true."""

import re
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.text import Text

import verify
from verify._model.promise import Promise
from verify._model.results import Region
from verify._model.words import exact_number, span_text
from verify._present.answers.listings import region_listing
from verify._present.terminal import Terminal
from verify.checker._describing.notation import SHORT

UNIT = {"sets": {"a": [0, 1]}}
TIMED = UNIT | {"unit": "kW", "period": 7}
FIGURE = r"≈?(-?\d[\d./e+-]*)"
FRACTIONS = st.fractions(F(1, 1000), 1000, max_denominator=10**14)


def figures(pattern, text):
    return [F(figure) for figure in re.search(pattern.replace("#", FIGURE), " ".join(text.split())).groups()]


@pytest.mark.parametrize("claim", ["0.499999999", "0.49999999999999999999999999999999"])
def test_a_refuted_claim_is_shown_as_typed_and_the_run_is_seen_to_break_it(cli, claim):
    for flag, words in (("--limit", f"-{claim} ≤ e ≤ {claim}"), ("--bound", f"‖e‖ ≤ {claim}")):
        text = cli("certify", UNIT, flag, claim).stdout
        assert f"this run breaks {words}" in " ".join(text.split())
        assert all(F(claim) < abs(x) <= F(1, 2) for x in figures("the error is #, of norm #", text))


def test_what_a_refuted_claim_amounts_to_is_rounded_inward(cli):
    text = cli("certify", TIMED, "--bound", "0.499999999", "--certificate", "c.json").stdout
    exact = F("0.499999999") * 7 / 3600
    assert figures("or # kWh", text)[0] <= exact < figures(r"\(# kWh\) or more", text)[0] <= F(7, 7200)
    assert figures("or # kWh", cli("check", "c.json", "--problem", TIMED).stdout)[0] <= exact
    text = cli("sweep", TIMED, "--vary", "carry=1", "--bound", "0.499999999", "--jobs", 1).stdout
    assert text.startswith("refuted") and figures("or # kWh", text)[0] <= exact


def test_a_picture_does_not_round_a_refuted_claim_outward():
    drawn = verify.figure(verify.certify(UNIT, "0.49999999999999999999"))
    words = " ".join(text.get_text() for text in drawn.findobj(Text))
    assert figures("does not stay within #", words)[0] < F(1, 2)


@given(FRACTIONS, FRACTIONS, st.booleans())
def test_a_converted_claim_is_rounded_to_its_side(size, period, kept):
    problem = verify.load(TIMED | {"period": period})
    text = Promise(size**2, ((-size, size),)).words(problem, kept=kept)
    steps, hours, low, high = figures("# kW·steps.*or # kWh.*step, # ≤ e ≤ #", text)
    for shown in (steps, hours * 3600 / period, -low, high):
        assert shown >= size if kept else shown <= size


@given(FRACTIONS, st.integers(1, 40))
def test_a_breach_is_visible_and_not_overstated(bound, places):
    error = bound + F(1, 3 * 10**places)
    text = Promise(bound**2).breach_words(verify.load(TIMED), (-error,))
    point, norm, hours = figures(r"#, of norm # kW·steps \(# kWh", text)
    assert all(bound < shown <= error for shown in (-point, norm, hours * 3600 / 7))


@given(FRACTIONS, FRACTIONS)
def test_an_assumed_range_is_never_shown_wider(low, width):
    high = low + width / 10**9
    first, last = figures("# to #", span_text(low, high))
    assert low <= first <= last <= high
    first, last = figures("~?# to ~?#", SHORT.extent([(low,), (high,)]))
    assert low <= first and last <= high


@given(st.integers(-(10**25), 10**25), st.integers(0, 25))
def test_an_exact_number_reads_back(digits, places):
    assert F(exact_number(F(digits, 10**places))) == F(digits, 10**places)


def test_vertices_that_round_alike_are_shown_once():
    near = F(10**30 + 1, 3 * 10**30)
    points = ((F(0), F(0)), (near, F(1)), (near**2 * 3, F(1)))
    title, listed = Terminal().laid_out([region_listing("set", Region(points, (points,)), gives_way=False)])
    assert "3 vertices (those that round alike are shown once)" in title and listed.count("≈") == 1


def test_the_range_of_requests_is_not_assumed_wider_than_it_is():
    end = F(1234567891, 3000000007)
    low, high = figures("range # to #\\.$", verify.bound([-end, end]).assumes[0])
    assert -end <= low < high <= end
