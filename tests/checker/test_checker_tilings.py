"""Lower bounds by images whose setpoints repeat."""

from fractions import Fraction
from itertools import product

import pytest
from checker_helpers import DELETE, edited

from verify import checker
from verify.checker._comparing.requirements import decision
from verify.checker._rules.limits import Limits

TAPS = {(0, 1): Fraction(1, 2), (1, 0): Fraction(1, 2)}
PROBLEM = {"sets": {"a": [0, 8]}, "requests": [1, 7], "kernel": [[0, "1/2"], ["1/2", 0]]}
PHASES = [{"set": "a", "y": 0, "low": 2, "high": 4}, {"set": "a", "y": 8, "low": -2, "high": 0}]
CHEQUERS = {
    "format": 3,
    "problem": PROBLEM,
    "claim": {"kind": "bound", "lower_bound_squared": 16, "minimal": False},
    "tiling": {"shift": 1, "room": 1, "phases": PHASES},
}


def test_a_tiling_gives_a_lower_bound():
    assert "images reach or approach |e|^2 >= 16" in checker.check(CHEQUERS)


def test_a_tiling_refutes_only_what_it_exceeds():
    assert [decision(CHEQUERS, Limits(square, None)) for square in (15, 16)] == ["refuted", "unknown"]


def test_the_image_of_the_argument_is_real_and_comes_near():
    size, errors = 41, {}
    for row, column in product(range(size), repeat=2):
        _, y, low, high = PHASES[(row + column) % 2].values()
        share = 1 - Fraction(3, 4) ** max(row + column - size, 0)
        errors[row, column] = error = low + share * (high - low)
        received = sum(w * errors.get((row - down, column - right), 0) for (down, right), w in TAPS.items())
        assert 1 <= y + error - received <= 7
        assert abs(error) <= abs(y + error - (8 - y))
    assert errors[size - 1, size - 1] > 3.9999


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        pytest.param({"claim.lower_bound_squared": 17}, "lower-bound", id="more than it shows"),
        pytest.param({"tiling.phases.0.high": 5}, "tiling", id="another setpoint is nearer at the top"),
        pytest.param({"tiling.phases.1.high": -4}, "tiling", id="no request keeps the top up"),
        pytest.param({"tiling.phases.0.low": 0}, "tiling", id="no request begins the first row"),
        pytest.param({"tiling.room": 2}, "tiling", id="too much room"),
        pytest.param({"tiling.room": 0}, "tiling", id="no room"),
        pytest.param({"tiling.room": -1}, "tiling", id="room the wrong way"),
        pytest.param({"problem.requests": [2, 4]}, "tiling", id="narrower requests"),
        pytest.param({"tiling.phases.0.y": 1}, "tiling", id="no setpoint"),
        pytest.param({"problem.clamp": {"error": [[-1, 1]]}}, "tiling", id="a clamp"),
        pytest.param({"problem.choice": {"hysteresis": 1}}, "tiling", id="hysteresis"),
        pytest.param({"problem.kernel": DELETE}, "shape", id="no kernel"),
        pytest.param({"format": 2}, "shape", id="an earlier format"),
        pytest.param({"tiling.phases": []}, "shape", id="no phase"),
        pytest.param({"claim": {"kind": "refutation", "bound_squared": 1}}, "shape", id="no refutation"),
    ],
)
def test_a_faulty_tiling_is_rejected(changes, rule):
    with pytest.raises(checker.Invalid) as failure:
        checker.check(edited(CHEQUERS, changes))
    assert failure.value.rule == rule


def test_a_top_that_holds_itself_up_but_cannot_be_climbed_is_rejected():
    """Where every request is the setpoint, the errors stay zero."""
    phases = [{"set": "a", "y": 0, "low": 0, "high": 4}]
    alone = {"problem.requests": [0], "tiling.phases": phases, "tiling.room": "1/1000000"}
    with pytest.raises(checker.Invalid, match="no one move"):
        checker.check(edited(CHEQUERS, alone))
    assert checker.check(edited(CHEQUERS, alone | {"problem.requests": [0, 1]}))
