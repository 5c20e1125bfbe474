"""A key of the dynamics is declared once, and `Problem`, the reader and the writer follow."""

import inspect
from dataclasses import dataclass
from fractions import Fraction

import verify
from verify._model.dynamics import LOOP_KEYS, Dynamics, DynamicsKeys


def test_the_positions_of_a_problems_arguments_hold():
    parameters = inspect.signature(verify.Problem).parameters.values()
    positional = " ".join(each.name for each in parameters if each.kind is not each.KEYWORD_ONLY)
    assert positional.startswith(
        "sets prediction convex initial initial_is_state transitions digit_threshold rounding_error "
        "simulation requests headroom carry clamp metric dwell kernel unit axes period notes"
    )


def test_a_problem_hands_every_key_to_its_dynamics():
    for key in LOOP_KEYS:
        dynamics = verify.Problem({}, **{key: "marked"}).dynamics
        assert dynamics.keys == (key,)
        assert dynamics.to_json() == {"prediction": "perfect", key: "marked"}
    assert vars(verify.Problem({}).dynamics) == vars(DynamicsKeys())


def test_a_key_that_is_a_record_is_written_as_a_table():
    @dataclass
    class Record:
        share: Fraction
        by_set: dict
        absent: None = None

    written = Dynamics(clamp=Record(Fraction(1, 2), {0: (1, 2)})).to_json()
    assert written["clamp"] == {"share": "1/2", "by_set": {"0": [1, 2]}}
