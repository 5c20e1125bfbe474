import math
import random

import pytest
import sympy

from verify import InputError, derive


@pytest.fixture(scope="module")
def numbers():
    result = derive("disc", radius=10, least_radius=4, p_max=6, carry="15/16")
    assert result.verdict == "proved"
    return result.formulas


def nearest(z, radius, p_min, p_max):
    p = min(max(z[0] * radius / max(math.hypot(*z), radius), p_min), p_max)
    height = math.sqrt(max(radius**2 - p**2, 0))
    return p, min(max(z[1], -height), height)


def test_the_formulas_in_numbers(numbers):
    assert numbers == {"bound": 6, "gain": 64, "growth": 960, "leak_bound": 5 * sympy.sqrt(34)}


def test_a_run_grows_as_the_formula_says(numbers):
    z = (10, 8)
    for rounds in range(1, 3000):
        for p_max, x in ((10, (10, 0)), (6, (6, 8))):
            y = nearest(z, 10, 0, p_max)
            z = z[0] - y[0] + x[0], z[1] - y[1] + x[1]
        assert abs(z[0] - float(rounds * numbers["growth"]) ** (1 / 3)) <= 10
    assert z[0] > 130


def test_greedy_runs_keep_the_leak_bound(numbers):
    chance, z, worst = random.Random(0), (10, 0), 0
    for _ in range(2000):
        cuts = chance.choice([-10, 0]), chance.choice([0, 10, chance.uniform(0, 10)])
        y = nearest(z, 10, *cuts)
        e = z[0] - y[0], z[1] - y[1]
        requests = [nearest((chance.gauss(0, 99), chance.gauss(0, 99)), 10, *cuts) for _ in range(6)]
        z = max(((15 / 16 * e[0] + p, 15 / 16 * e[1] + q) for p, q in requests), key=lambda z: math.hypot(*z))
        worst = max(worst, math.hypot(*e))
    assert 12 < worst <= numbers["leak_bound"]


def test_an_option_asks_for_its_own_formulas():
    assert derive("disc", radius=10, p_max=0).formulas == {"gain": 100, "growth": 1500}


@pytest.mark.parametrize(
    "values",
    [{"radius": 0}, {"least_radius": -1}, {"least_radius": 11}, {"p_max": 10}, {"p_max": -10}, {"carry": 1}],
)
def test_values_out_of_range_are_refused_by_name(values):
    with pytest.raises(InputError, match=f"^{next(iter(values))}: must"):
        derive("disc", **{"radius": 10, **values})
