"""Each technique has a switch, and all of them count their work against one budget."""

from fractions import Fraction

import pytest
from replay import JOINT

import verify
from verify._evidence import solving
from verify._model.reasons import Reason
from verify._search import schedule, switches
from verify._search.knowledge import Goal, Knowledge

PLANAR = {"point_sets": JOINT}
GREYS = {"sets": {"grey": [15, 30, 80, 210]}, "requests": [0, 255]}


def searched(problem, without=()):
    knowledge = Knowledge(verify.load({"convex": True} | problem), Goal())
    list(schedule.run(knowledge, without))
    return knowledge


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("name", schedule.SWITCHES)
def test_no_answer_is_wrong_without_a_technique(name, monkeypatch):
    monkeypatch.setenv(switches.VARIABLE, name)
    for problem, worst in (([0, 3, 10], Fraction(7, 2)), (GREYS | {"carry": "3/4"}, 180)):
        result = solving.bound(verify.load(problem), effort=0.3)
        assert result.lower_bound_squared <= worst**2 <= result.bound_squared


def test_a_switch_takes_its_technique_out(monkeypatch):
    assert searched(GREYS).divergence is not None
    monkeypatch.setenv(switches.VARIABLE, "divergence,templates")
    assert searched(GREYS).divergence is None


def test_an_unknown_switch_is_an_error(monkeypatch):
    monkeypatch.setenv(switches.VARIABLE, "climbing,flying")
    with pytest.raises(verify.InputError, match="'flying' is none of divergence, "):
        verify.bound([0, 1])


def test_the_exact_search_is_counted_and_stops_with_the_budget():
    whole = searched(PLANAR)
    assert whole.settled and whole.effort.spent == searched(PLANAR).effort.spent > 0
    result = solving.bound(verify.load(PLANAR), effort=whole.effort.spent / 100)
    assert result._reason is Reason.EFFORT_SPENT and not result.tight
    assert type(result.stopped) is str and result.stopped == Reason.EFFORT_SPENT


@pytest.mark.slow
def test_images_are_counted():
    problem = GREYS | {"kernel": "atkinson"}
    with_image, without = (
        searched(problem),
        searched(problem, ["images", "flat-images", "levels", "level-programs", "tilings"]),
    )
    assert (with_image.image is not None, without.image) == (True, None)
    assert with_image.effort.spent > without.effort.spent
