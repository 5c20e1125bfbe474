"""A set is chosen by its name or by its place in the problem."""

import numpy as np
import pytest

from verify import Controller, HeaterAgent, InputError, PVAgent

NAMED = {"sets": {"coarse": [0, 4], "fine": [0, 1, 2]}}


@pytest.mark.parametrize(("index", "name", "top"), [(0, "coarse", 4), (np.int64(1), "fine", 2)])
def test_an_index_means_what_the_name_does(index, name, top):
    controller = Controller(NAMED)
    assert controller.advertised(index) == ((0,), (top,))
    assert controller.clip(9, index) == (top,)
    decision = controller.step(1, index)
    assert decision.set == name and decision == Controller(NAMED).step(1, name)


def test_the_controllers_of_agents_take_it_too():
    heaters = HeaterAgent({"sets": {"rooms": {"heaters": [2, 3]}}})
    pv = PVAgent({"sets": {"roof": {"pv": {"p_max": 4, "tan_phi": 1}}}})
    assert (heaters.controller.step(-2, 0).set, pv.controller.step((1, 0), 0).set) == ("rooms", "roof")


@pytest.mark.parametrize("index", [2, -1, True, 0.0])
def test_no_other_number_is_an_index(index):
    with pytest.raises(InputError, match="set: expected"):
        Controller(NAMED).step(1, index)


def test_where_sets_are_named_by_numbers_a_number_is_a_name():
    controller = Controller({"sets": {"1": [0, 4], "2": [0, 2]}})
    assert controller.step(1, 1).set == "1"
    with pytest.raises(InputError, match="no set '0'"):
        controller.step(1, 0)
