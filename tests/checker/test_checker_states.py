"""What the checker says of the sets, ranges and bits that an answer prints."""

from dataclasses import replace
from fractions import Fraction

import pytest

import verify
from verify import checker
from verify._evidence import regions
from verify._model.errors import InternalError
from verify.checker._rules import regions as _regions
from verify.checker._rules import states as _states
from verify.checker._rules.claims import concluded
from verify.checker._rules.polygons import hull

ELL = [hull([(0, 0), (2, 0), (2, 1), (0, 1)]), hull([(0, 0), (1, 0), (1, 2), (0, 2)])]
RING = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
TILES = [[(0, 0), (2, 0), (2, 1), (0, 1)], [(0, 1), (1, 1), (1, 2), (0, 2)]]


def test_an_outline_must_enclose_just_the_union():
    assert _states.is_outline(RING, TILES, ELL)
    assert not _states.is_outline(RING[::-1], TILES, ELL)
    assert not _states.is_outline([*RING[:3], *RING[4:]], TILES, ELL)
    assert not _states.is_outline(RING, TILES, ELL[:1])
    assert not _states.is_outline(TILES[0], TILES[:1], ELL)


def test_a_listing_must_be_neither_larger_nor_smaller():
    assert _states.is_union(TILES, ELL) and _states.is_hull(RING, ELL)
    assert not _states.is_union([RING], ELL)
    assert not _states.is_union(TILES[:1], ELL)
    assert not _states.is_hull(RING[1:], ELL)


@pytest.mark.parametrize("key", ["vertices", "pieces"])
def test_a_set_that_the_solver_lists_wrongly_is_not_printed(monkeypatch, key):
    describe, half = regions.describe, ((Fraction(0),), (Fraction(1),))
    wrong = {key: half if key == "vertices" else (half,)}
    monkeypatch.setattr(
        regions, "describe", lambda *given, **more: replace(describe(*given, **more), **wrong)
    )
    with pytest.raises(InternalError, match="not the one that the checker has passed"):
        verify.bound([0, 2])


@pytest.mark.slow
def test_vertices_that_are_too_many_to_confirm_are_marked(monkeypatch):
    problem = {"sets": {"a": [[0, 0, 0], [7, 1, 0], [1, 6, 2], [2, 1, 9], [5, 5, 5]]}, "carry": "1/2"}
    assert verify.bound(problem, tolerance="1/10").region.is_checked
    monkeypatch.setattr(_regions, "MAX_LISTED_VERTICES", 3)
    assert {"vertices", "pieces"} <= set(verify.bound(problem, tolerance="1/10").to_json()["unchecked"])


def test_a_long_hold_on_a_line_fills_an_interval():
    result = verify.bound({"sets": {"relay": [0, 24]}, "requests": [10, 12], "dwell": 10**9})
    assert result.pieces == (result.vertices,) and not result.region.has_hull_for_holds


@pytest.mark.slow
def test_a_hull_stands_for_too_many_steps_and_says_so(monkeypatch):
    problem = {"sets": {"relay": [0, 10]}, "requests": [1], "dwell": 8, "carry": "1/2"}
    assert len(verify.bound(problem).pieces) == 8
    monkeypatch.setattr(_states, "MAX_HELD_PIECES", 3)
    answer = verify.bound(problem).to_json()
    assert answer["hull_for_holds"] and answer["pieces"] == [[["1"], ["2"]]]


def test_one_region_for_all_sets_is_minimal_only_among_such_sets():
    problem = {"sets": {"fine": [0, 1], "coarse": [0, 10]}, "carry": "1/2"}
    shared = verify.bound(problem).certificate
    assert "is, among those with one region for all sets, the minimal" in checker.check(shared)

    any_order = problem | {"transitions": dict.fromkeys(problem["sets"], ("fine", "coarse"))}
    assert "the set given is the minimal" in checker.check(verify.bound(any_order).certificate)

    apart = {key: value for key, value in shared.items() if key not in ("polyhedra", "proofs")}
    apart["invariant"] = [{"sets": [name], "pieces": [[-5, 5]]} for name in problem["sets"]]
    apart["minimality"] = shared["minimality"] * 2
    with pytest.raises(checker.Invalid, match="a fact belongs to other sets"):
        checker.check(apart)


def test_the_registers_follow_from_the_certificate_alone():
    problem = {"sets": {"grey": [64, 192]}, "requests": [0, 255], "clamp": {"input": [[0, 255]]}}
    registers = concluded(verify.bound(problem).certificate).registers
    assert registers == (((-64, 64),), ((0, 255),), ((-64, 319),), None)
    assert registers.bits() == {"e": (8,), "z": (9,), "sum": (10,)}


def test_a_run_whose_error_the_checker_does_not_find_is_not_printed(monkeypatch):
    monkeypatch.setattr(verify.Trajectory, "end", (Fraction(7),))
    with pytest.raises(InternalError, match="another error"):
        verify.certify([0, 2], "1/2")


def test_an_answer_names_what_the_checker_has_not_seen(cli):
    assert verify.bound([0, 2]).to_json()["unchecked"] == ["cause"]
    assert verify.certify([0, 2], 1).to_json()["unchecked"] == []
    assert "minimal" in verify.iterate([0, 2]).to_json()["unchecked"]
    unbounded = {"sets": {"a": [0, 2]}, "requests": [0, 3]}
    assert "divergence.cures" in cli("bound", unbounded, "--json").json["unchecked"]
    assert "unchecked: the size of the drift; what would stop it" in cli("bound", unbounded).stdout
