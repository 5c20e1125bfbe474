from fractions import Fraction as F

import pytest

from verify import InputError, load
from verify._model.sets import Disc


def disc(entry, **keys):
    return {"sets": {"s": {"disc": entry}}, **keys}


def test_a_number_is_a_range_of_one_value_and_is_written_back():
    problem = load(disc({"radius": "5/2", "p_max": [0, 2]}))
    assert problem.sets["s"] == Disc((F(5, 2), F(5, 2)), None, (0, 2))
    assert problem.to_json()["sets"] == {"s": {"disc": {"radius": "5/2", "p_max": ["0", "2"]}}}
    assert load(problem.to_json()) == problem


@pytest.mark.parametrize(
    ("entry", "is_cut"),
    [
        ({"radius": 0}, False),
        ({"radius": [0, 5]}, False),
        ({"radius": [1, 5], "p_min": [-9, -5], "p_max": 5}, False),
        ({"radius": [1, 5], "p_max": 4}, True),
        ({"radius": 5, "p_min": [-9, -4]}, True),
        ({"radius": 5, "p_min": 5}, True),
    ],
)
def test_a_cut_beyond_the_circle_cuts_nothing(entry, is_cut):
    assert load(disc(entry)).sets["s"].is_cut is is_cut


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (disc({"p_max": 1}), "sets.s.disc: the key 'radius' is missing"),
        (disc({"radius": [-1, 1]}), "sets.s.disc.radius: cannot be negative"),
        (disc({"radius": [2, 1]}), r"sets.s.disc.radius: expected a number, or \[low, high\]"),
        (disc({"radius": 1, "p_min": [0, 0, 0]}), "sets.s.disc.p_min: expected a number, or"),
        (disc({"radius": 1, "pmax": 1}), "did you mean 'p_max'"),
        (disc({"radius": 1, "p_min": 2}), "p_min 2 is above the radius 1, which leaves no setpoint$"),
        (disc({"radius": [1, 3], "p_max": -2}), "p_max -2 is below minus the radius 1.*several sets"),
        (disc({"radius": 9, "p_min": [0, 5], "p_max": [4, 9]}), "p_min 5 is above p_max 4"),
        (disc({"radius": 1}, metric=[1, 2]), "metric: cannot be combined with disc"),
        (disc({"radius": 1}, kernel="atkinson"), "kernel: cannot be combined with disc"),
        (disc({"radius": 1}, dwell=2), "dwell"),
        (disc({"radius": 1}, rounding="floor"), "rounding"),
    ],
)
def test_bad_discs_are_refused_with_place_and_cause(problem, message):
    with pytest.raises(InputError, match=message):
        load(problem)
