"""The controller on a circle, where it takes a rational point near the nearest."""

import json
import random
from decimal import Decimal, localcontext
from fractions import Fraction as F

import pytest

from verify import Controller, GuaranteeError, InputError, PVAgent

PV = {"radius": 10, "p_min": 0, "p_max": [0, 10]}
EVERYTHING = {"radius": [4, 10], "p_min": [-10, 3], "p_max": [3, 12]}


def problem(disc=PV, **keys):
    return {"sets": {"s": {"disc": disc}}, "prediction": "persistent", **keys}


def nearest(z, radius, p_min, p_max):
    """To 80 digits."""
    with localcontext(prec=80):
        p, q, radius, p_min, p_max = (
            Decimal(c.numerator) / c.denominator for c in (*z, radius, p_min, p_max)
        )
        p = min(max(p * radius / max((p * p + q * q).sqrt(), radius), p_min), p_max)
        height = max(radius**2 - p * p, Decimal(0)).sqrt()
        return F(p), F(min(max(q, -height), height))


def random_steps(controller, count, ranges, seed=0):
    chance = random.Random(seed)
    for _ in range(count):
        member = {key: F(chance.randint(10 * low, 10 * high), 10) for key, (low, high) in ranges.items()}
        request = controller.clip([chance.uniform(-14, 14) for _ in range(2)], parameter=member)
        before = controller.error
        yield member, before, controller.step(request, parameter=member)


def test_the_setpoint_is_in_the_member_and_within_the_slack_and_the_error_is_exact():
    controller = Controller(problem(EVERYTHING))
    assert controller.slack == F(1, 10**29)
    for member, before, made in random_steps(controller, 300, EVERYTHING):
        z, (p, q) = [e + x for e, x in zip(before, made.request, strict=True)], made.setpoint
        assert p * p + q * q <= member["radius"] ** 2
        assert member["p_min"] <= p <= member["p_max"]
        true_p, true_q = nearest(z, **member)
        assert (p - true_p) ** 2 + (q - true_q) ** 2 <= controller.slack**2
        assert made.error == (z[0] - p, z[1] - q)


def test_a_rational_nearest_point_is_taken_exactly():
    controller = Controller(problem(initial=[[9, 12]]))
    assert controller.step((0, 0)).setpoint == (6, 8)
    assert controller.step((6, 0), parameter=2).setpoint == (2, 4)


@pytest.mark.parametrize("keys", [{}, {"carry": "15/16"}, {"carry": "99/100", "clamp": 3}])
def test_numbers_do_not_grow_even_through_the_night(keys):
    controller = Controller(problem(initial=[[7, 0]], **keys))
    for _, _, made in random_steps(controller, 400, {"p_max": (0, 0)}):
        assert max(c.denominator.bit_length() for c in made.error) < 1500


def test_what_is_cut_off_beside_a_polygon_is_set_aside():
    sets = {
        "s": {"disc": {"radius": 1}},
        "a": {"polytope": [[0, 0], [97, 61]]},
        "b": {"polytope": [[0, 0], [-53, 89]]},
    }
    controller, total = Controller({"sets": sets, "initial": [[1, 50]]}), (1, 50)
    for name, request in [("a", (F(97, 2), F(61, 2))), ("b", (F(-53, 2), F(89, 2)))] * 100:
        made = controller.step(request, name)
        total = tuple(t + x - y for t, x, y in zip(total, request, made.setpoint, strict=True))
        assert made.error == total
        assert (
            max((e - aside).denominator.bit_length() for e, aside in zip(total, made.set_aside, strict=True))
            < 1500
        )


def test_concentric_discs_keep_their_bound():
    controller = Controller(problem({"radius": [5, 10]}))
    worst = max(
        sum(c * c for c in made.error) for *_, made in random_steps(controller, 400, {"radius": (5, 10)})
    )
    assert 20 < worst <= (5 + 400 * controller.slack) ** 2


def test_requests_are_held_against_the_true_circle():
    controller = Controller(problem())
    assert controller.clip((50, 120)) == (F(50, 13), F(120, 13))
    assert (F(50, 13), F(120, 13)) not in controller.advertised()
    controller.step((F(50, 13), F(120, 13)), parameter=7)
    assert all(0 <= p <= 7 and p * p + q * q <= 100 for p, q in controller.advertised())
    with pytest.raises(GuaranteeError, match="outside the advertised set"):
        controller.step((7, "7.1415"))


def test_headroom_and_requests():
    assert Controller(problem({"radius": 10, "p_min": 2}, headroom="1/2")).clip((99, 0)) == (8, 0)
    assert Controller(problem(headroom=1)).advertised() == ((0, 0),)
    assert Controller(problem({"radius": 10}, requests=[[0, 0], [1, 1]])).clip((9, 9)) == (1, 1)


@pytest.mark.parametrize(
    ("disc", "parameter", "message"),
    [
        (PV, 11, "parameter: 11 is not from 0 to 10"),
        (PV, {"radius": 9}, "parameter.radius: 9 is not from 10 to 10"),
        (PV, {"pmax": 9}, "did you mean 'p_max'"),
        (EVERYTHING, 5, "3 values of set 's' vary"),
        ({"radius": 1}, 1, "no values of set 's' vary"),
    ],
)
def test_a_wrong_member_is_refused(disc, parameter, message):
    with pytest.raises(InputError, match=message):
        Controller(problem(disc)).step((0, 0), parameter=parameter)


def test_a_saved_state_has_format_3_and_goes_on_alike():
    first, second = (Controller(problem(EVERYTHING, carry="15/16")) for _ in range(2))
    list(random_steps(first, 20, EVERYTHING))
    saved = json.loads(json.dumps(first.save()))
    assert saved["format"] == 3
    second.restore(saved)
    assert list(random_steps(first, 20, EVERYTHING, 1)) == list(random_steps(second, 20, EVERYTHING, 1))
    with pytest.raises(InputError, match="format"):
        second.restore(saved | {"format": 2})


def test_the_pv_agent_cuts_the_disc_at_the_available_power():
    agent = PVAgent(problem())
    assert agent.step((10, 0), available=4).setpoint == (4, 0)
    assert agent.step((4, 0), available=99).setpoint == (10, 0)
    with pytest.raises(InputError, match="a `disc` with `p_max`"):
        PVAgent(problem({"radius": 10}))
