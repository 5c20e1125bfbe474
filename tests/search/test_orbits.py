"""The long cycles that hold up the worst error at the edge of a cliff."""

from fractions import Fraction

import numpy as np
import pytest

import verify
from verify import checker
from verify._search.knowledge import Goal, Knowledge
from verify._search.runs.loops import least_rotation
from verify._search.runs.orbits import balanced_words
from verify._search.workspace import Workspace

KITE = [[0, 0], [9, 1], [3, 7], [5, 1]]
INKY = "000000 d9f2ff 037c4c 1b2ec6 f55022 ffff44 ef792c"
SPECTRA = "1a0d23 b9cacd cab800 790900 00458b 285239"
ACEP = "312838 aeada8 306544 393f68 923d3e ada049 a05341"


def pushes(setpoints, low, high):
    """On a line, up and down."""
    return np.array([[high - y, y - low] for y in setpoints])


@pytest.mark.parametrize(
    ("low", "high", "word"),
    [(0.4, 0.6, "01"), (0.3, 0.35, "001"), (0.52, 0.54, "0101010101011"), (0.39, 0.41, "00101")],
)
def test_the_simplest_mix_that_the_requests_allow_is_spaced_evenly(low, high, word):
    (found,) = balanced_words([0, 1], pushes([0, 1], low, high))
    assert least_rotation(found) == tuple(map(int, word))


def test_moves_that_cannot_end_where_they_began_make_no_word():
    assert not list(balanced_words([0, 1], pushes([0, 1], 2, 3)))


def test_three_moves_take_turns_in_both_orders():
    words = set(map(least_rotation, balanced_words([0, 1, 2], pushes([0, 1, 2], 0, 2))))
    assert words == {(0,), (1,), (2,), (0, 1), (0, 2), (1, 2), (0, 1, 2), (0, 2, 1)}


def test_a_word_that_the_transitions_forbid_is_no_cycle():
    sets = {"a": KITE[:3], "b": KITE[1:]}
    problem = verify.load({"sets": sets, "carry": 0.5, "transitions": {"a": ["b"], "b": ["a", "b"]}})
    network = Workspace(Knowledge(problem, Goal())).templates.template.network
    move = {each.exact.name: index for index, each in enumerate(network.moves.each)}
    assert network.closed_walk([move["a"]]) is None
    assert network.closed_walk([move["a"], move["b"], move["a"]]) is None
    nodes = network.closed_walk([move["a"], move["b"], move["b"]])
    assert [list(network.modes[node].sets) for node in nodes] == [["b"], ["a"], ["b"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("colours", "headroom", "worst"),
    [
        pytest.param(INKY, "3/8", 472.7, id="27-steps-to-28"),
        pytest.param(ACEP, "3/20", 716, id="6-steps-to-7"),
        pytest.param(SPECTRA, "3/200", 8546.6, id="slow"),
    ],
)
def test_a_row_of_a_sweep_is_close_at_the_edge_of_a_cliff(colours, headroom, worst):
    (row,) = verify.sweep(
        [list(bytes.fromhex(colour)) for colour in colours.split()], f"headroom={headroom}"
    ).rows
    assert float(row.result.lower_bound_squared) ** 0.5 == pytest.approx(worst, rel=0.01)
    assert row.bound_squared <= row.result.lower_bound_squared * Fraction(51, 50) ** 2
    assert checker.check(row.result.certificate)


@pytest.mark.slow
def test_a_descent_that_holds_itself_up_is_restarted():
    colours = [list(bytes.fromhex(colour)) for colour in INKY.split()]
    assert verify.bound({"sets": {"a": colours}, "headroom": "3/8"}, tolerance=0.005).bound < 473
