"""A move's fast form, built factor by factor, is the move."""

import pytest

import verify
from verify._geometry.polyhedron import Polyhedron
from verify._geometry.vectors import to_vector, zero
from verify._system.system import systems_of
from verify._system.translations import GuardedTranslation

SETS = {"on": {"polytope": [[0, 0], [4, 1], [3, 3], [0, 2]]}, "steps": [[0, 0], [2, 0], [1, 3], [1, 1]]}


@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
def test_stages_give_what_the_law_gives_for_every_choice(prediction):
    system, _ = systems_of(verify.load({"sets": SETS, "prediction": prediction}))
    moves = [move for mode in system.modes for move in mode.moves]
    states = Polyhedron.hull(map(to_vector, [(-5, -4), (7, -3), (6, 8), (-4, 5)]))
    assert len(moves) > 4
    for move in moves:
        steps = [zero(2) + choice for choice in move.choices]
        pairs = [(move.law.error(step), move.law.next_state(step)) for step in steps]
        plain = GuardedTranslation(pairs, move.cell.errors)
        assert move.translation.pairs == plain.pairs
        assert move.translation.inverse.pairs == plain.inverse.pairs
        assert move.image(states).vertices == move.relation.image(states).vertices
        assert move.errors_from(states).vertices == move.error_relation.image(states).vertices
