"""The cycle of the greatest mean weight, against all simple cycles."""

from fractions import Fraction
from random import Random

import networkx

from verify._search.divergence import _heaviest_cycle


def mean(weights, cycle):
    return Fraction(sum(weights[name] for name in cycle), len(cycle))


def test_no_cycle_is_heavier():
    chance = Random(0)
    for _ in range(300):
        names = range(chance.randint(2, 7))
        weights = {name: chance.randint(-3, 3) for name in names}
        after = {
            name: [(name + 1) % len(names), *chance.sample(names, chance.randint(0, 2))] for name in names
        }
        cycle = _heaviest_cycle(weights, after)
        assert all(cycle[place] in after[cycle[place - 1]] for place in range(len(cycle)))
        cycles = networkx.simple_cycles(networkx.DiGraph(after))
        assert mean(weights, cycle) == max(mean(weights, own) for own in cycles)
