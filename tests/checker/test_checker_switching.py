"""The order of the sets, against networkx."""

from random import Random

import networkx
import pytest

from verify.checker._rules.switching import Switching


@pytest.mark.parametrize("seed", range(20))
def test_sets_are_onward_just_when_a_path_leads_there(seed):
    chance, names = Random(seed), range(9)
    rows = {name: frozenset(chance.sample(names, chance.randint(0, 2))) for name in names}
    switching, graph = Switching(rows), networkx.DiGraph({name: list(row) for name, row in rows.items()})
    for name in names:
        assert switching.onward(name) == switching.only(name, *networkx.descendants(graph, name))
        assert {other for other in names if switching.may_follow(other, switching.only(name))} == rows[name]


def test_a_chain_of_thousands_of_sets_needs_no_deep_recursion():
    switching = Switching({name: frozenset([min(name + 1, 4999)]) for name in range(5000)})
    assert [switching.onward(name).bit_count() for name in (0, 2000, 4999)] == [5000, 3000, 1]
