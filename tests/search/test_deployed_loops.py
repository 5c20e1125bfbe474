"""The search on loops with the deployed keys, where the tightest ranges are known."""

from fractions import Fraction

import pytest

import verify
from verify._search import effort

GREYS = {"sets": {"grey": [15, 30, 80, 210]}, "requests": [0, 255]}
RELAY = {"sets": {"relay": [0, 1]}}
RANGES = [
    (GREYS | {"clamp": {"error": [[-2048, 2048]]}}, "-2063 2093"),
    (GREYS | {"clamp": {"input": [[0, 255]]}}, "-65 65"),
    (GREYS | {"carry": "3/4"}, "-65 180"),
    (RELAY | {"dwell": 10}, "-19/2 19/2"),
    (RELAY | {"dwell": 600}, "-1199/2 1199/2"),
    (RELAY | {"dwell": [3, 10]}, "-19/2 5/2"),
    (RELAY | {"requests": ["1/3"]}, "-1/3 1/3"),
    (RELAY | {"requests": ["37/100"]}, "-1/2 1/2"),
    ({"sets": {"levels": [0, 3, 7]}, "dwell": 4}, "-23 45/2"),
    ({"sets": {"levels": [0, 3, 7, 20]}, "requests": [0, 5]}, "-2 2"),
    ({"point_sets": [[-2, 2]], "headroom": "1/2", "initial": [5]}, "-2 5"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("problem", "ends"), RANGES)
def test_ranges_are_exact_and_tight(problem, ends):
    result = verify.bound(problem)
    assert result.ranges == (tuple(map(Fraction, ends.split())),) and result.tight


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(("problem", "ends"), RANGES)
def test_each_end_is_proved_and_a_little_less_is_refuted(problem, ends):
    low, high = map(Fraction, ends.split())
    assert verify.certify(problem, limits=[(low, high)]).verdict == "proved"
    for limits in ((low * Fraction(999, 1000), high), (low, high * Fraction(999, 1000))):
        assert verify.certify(problem, limits=[limits]).verdict == "refuted"


def test_a_metric_changes_the_cells():
    result = verify.bound({"sets": {"device": [[0, 0], [4, 0], [1, 1], [3, 3]]}, "metric": [1, 4]})
    assert result.to_json()["ranges"] == [["-27/10", "1027/296"], ["-47/32", "2069/1184"]]
    assert (result.status, result.tight) == ("exact", True)


def test_transitions_that_allow_everything_are_no_transitions():
    problem = {
        "sets": {"a": {"heaters": [1, 3]}, "b": [4, 0, 2]},
        "clamp": {"error": [[1, 2]]},
        "initial": [-3],
    }
    listed = problem | {"transitions": {"a": ["a", "b"], "b": ["b", "a"]}}
    assert verify.bound(listed).ranges == verify.bound(problem).ranges


@pytest.mark.parametrize(
    "problem",
    [{"point_sets": [[-2]], "dwell": 2}, {"sets": {"a": {"points": [[1, -1]]}}, "kernel": "atkinson"}],
)
def test_a_single_setpoint_makes_no_error(problem):
    assert verify.bound(problem).bound_squared == 0


def test_a_fixed_request_in_the_plane_gets_the_ranges_of_its_one_run():
    points = [[-2, 2], [0, 2], [2, -2], [-1, 0]]
    result = verify.bound({"sets": {"a": {"points": points}}, "requests": [[1, -1]], "initial": [[-3, 1]]})
    assert (result.ranges, result.tight) == (((-3, 2), (-1, 2)), True)


@pytest.mark.slow
def test_an_input_clamp_always_gives_a_bound():
    problem = {
        "sets": {"a": {"points": [[-2, 0], [0, 2]]}},
        "dwell": [1, 2],
        "requests": [[-1, 2], [2, -2]],
        "clamp": {"error": [[-6, 3], [-2, -1]], "input": [[-1, 6], [-1, 6]]},
        "metric": [[1, -1], [-1, 3]],
        "initial": [[-5, -4]],
    }
    result = verify.bound(problem, tolerance="0.01")
    assert result.lower_bound_squared == 50 and result.bound == pytest.approx(50**0.5, rel=0.01)


@pytest.mark.slow
def test_a_palette_with_headroom_soon_has_both_bounds(examples, monkeypatch):
    monkeypatch.setattr(effort, "DEFAULT_EFFORT", 1)
    result = verify.bound(verify.load(examples / "inky-7.toml").to_json() | {"headroom": "0.4"})
    assert 240**2 < result.lower_bound_squared <= result.bound_squared < 450**2
