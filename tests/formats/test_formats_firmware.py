"""The keys `rounding` and `choice`: what they mean, and the place and cause of what is wrong."""

import re
from fractions import Fraction

import pytest

import verify
from verify._model.dynamics import Choice, Rounding

LINE = {"sets": {"a": [10, 0, 4]}}
PLANE = {"sets": {"a": [[0, 0], [4, 0], [0, 4]]}}
RANGE = {"sets": {"a": {"polytope": [0, 4]}}}


@pytest.mark.parametrize(
    ("problem", "rounding", "choice"),
    [
        (LINE | {"rounding": " Zero"}, Rounding("zero"), None),
        (
            LINE | {"rounding": {"mode": "floor", "step": 0.25, "each": "tap"}},
            Rounding("floor", Fraction(1, 4)),
            None,
        ),
        (
            LINE | {"kernel": "atkinson", "rounding": {"mode": "floor", "each": "tap"}},
            Rounding("floor", 1, "tap"),
            None,
        ),
        (LINE | {"choice": "ceiling"}, None, "ceiling"),
        (LINE | {"choice": "nearest"}, None, None),
        (LINE | {"choice": {"thresholds": [2, 7], "noise": [[0, 0]], "hysteresis": 0}}, None, None),
        (LINE | {"choice": {"thresholds": [0, 10], "hysteresis": 1}}, None, Choice({"a": (0, 10)}, None, 1)),
        (PLANE | {"choice": {"noise": 1}}, None, Choice(noise=((-1, 1), (-1, 1)))),
        (PLANE | {"rounding": "zero", "requests": [["1/2", "1/2"], ["9/2", "9/2"]]}, Rounding("zero"), None),
    ],
)
def test_what_is_read_is_written_and_read_again(problem, rounding, choice):
    read = verify.load(problem)
    assert (read.rounding, read.choice) == (rounding, choice)
    assert verify.load(read.to_json()) == read


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (LINE | {"rounding": "flor"}, "rounding: 'flor' is not known; did you mean 'floor'?"),
        (LINE | {"rounding": {"step": 1}}, "rounding: the key 'mode' is missing"),
        (LINE | {"rounding": {"mode": "zero", "step": 0}}, "rounding.step: expected a number above 0"),
        (LINE | {"rounding": {"mode": "zero", "each": "pixel"}}, "rounding.each: 'pixel' is not known"),
        (LINE | {"rounding": {"mode": "zero", "step": 4}}, "sets.a: the setpoint 10 is no multiple"),
        (
            LINE | {"rounding": "zero", "clamp": {"input": [0, 9.5]}},
            "clamp.input: the end 9.5 is no multiple",
        ),
        (
            LINE | {"rounding": "zero", "requests": [1.2, 1.8]},
            "requests: no multiple of the rounding's step, 1,",
        ),
        (LINE | {"rounding": {"mode": "zero", "step": 2}, "headroom": 1}, "headroom: no multiple"),
        (LINE | {"rounding": "zero", "initial": [0.5]}, "initial: no multiple"),
        (PLANE | {"rounding": "zero", "requests": [[0, 0.5], [3, 3.5]]}, "requests: no multiple"),
        (RANGE | {"rounding": "zero"}, "rounding: cannot be combined with polytope"),
        (RANGE | {"choice": "floor"}, "choice: cannot be combined with polytope"),
        (LINE | {"choice": "up"}, "choice: 'up' is not known"),
        (LINE | {"choice": {"threshold": [1, 5]}}, "did you mean 'thresholds'?"),
        (
            LINE | {"choice": {"thresholds": [2]}},
            "choice.thresholds: the set 'a' has 3 setpoints, so expected 2",
        ),
        (LINE | {"choice": {"thresholds": [7, 2]}}, "choice.thresholds[1]: 2 is out of order"),
        (
            LINE | {"choice": {"thresholds": {"a": [5, 7]}}},
            "choice.thresholds.a[0]: 5 is not between the setpoints 0 and 4",
        ),
        (LINE | {"choice": {"hysteresis": -1}}, "choice.hysteresis: it cannot be negative"),
        (LINE | {"choice": {"noise": [[1, 0]]}}, "choice.noise[0]: low, 1, is above high, 0"),
        (PLANE | {"choice": "floor"}, "choice = 'floor': it is for setpoints on a line"),
        (PLANE | {"choice": {"hysteresis": 1}}, "choice.hysteresis: it is for setpoints on a line"),
        (PLANE | {"choice": {"noise": [[0, 1]]}}, "choice.noise: expected a pair [low, high] for each axis"),
    ],
)
def test_a_fault_gets_its_place_and_cause(problem, message):
    with pytest.raises(verify.InputError, match=re.escape(message)):
        verify.load(problem)
