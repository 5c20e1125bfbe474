"""Polytopes with many faces under persistent prediction."""

import random

import verify
from verify._system.system import systems_of


def test_a_polygon_that_can_switch_off_is_its_own_minimal_set():
    polygon = [(x, x * x) for x in range(-10, 11)]
    result = verify.bound(
        {"prediction": "persistent", "sets": {"on": {"polytope": polygon}, "off": [[0, 0]]}}
    )
    assert (result.status, result.tight, result.bound_squared) == ("exact", True, 10**2 + 100**2)
    assert sorted(result.vertices) == polygon


def test_translations_agree_with_the_relations_that_they_stand_for():
    rng = random.Random(0)
    points = [[rng.randint(-5, 5), rng.randint(-5, 5)] for _ in range(6)]
    sets = {"a": {"polytope": points}, "b": {"pv": {"p_max": 3, "tan_phi": 1}}}
    system, _ = systems_of(verify.load({"prediction": "persistent", "sets": sets}))
    (mode,) = system.modes
    states = mode.starts[0].states + mode.starts[1].states
    for move in mode.moves:
        image = move.translation.image(states)
        assert image and image.vertices == move.relation.image(states).vertices
