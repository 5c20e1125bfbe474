"""Idle steps lead a run through the sets that the switching graph puts in its way."""

from fractions import Fraction as F

import verify
from verify._geometry.vectors import to_vector
from verify._model.trajectory import Block, Step
from verify._runs.idling import Idling
from verify._system.system import systems_of


def test_a_block_is_split_where_its_idle_step_must_change():
    sets = {"a": [0, 100], "b": [0, 10]}
    given = {"sets": sets, "prediction": "persistent", "transitions": {"a": ["b"], "b": ["a"]}}
    system, _ = systems_of(verify.load(given))
    drift = Block((Step("a", (F(1),), (F(0),)),), 40)
    blocks = list(Idling(system).connected(to_vector([F(1, 2)]), [drift]))
    steps = [step for block in blocks for _ in range(block.repeat) for step in block.steps]
    assert [step.set for step in steps] == ["a", "b"] * 40 and len(blocks) < 12
    assert [step.y for step in steps[1::2]] == [(0,)] * 4 + [(10,)] * 36
