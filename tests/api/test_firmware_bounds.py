"""`bound` and `certify` on loops as firmware runs them."""

from fractions import Fraction
from itertools import product

import pytest

import verify

GREYS = {"sets": {"device": [15, 30, 80, 210]}, "requests": [0, 255]}
TRIANGLE = {"sets": {"device": [[0, 0], [9, 1], [3, 7]]}}
FLOORED = {"kernel": "floyd-steinberg", "rounding": {"mode": "floor", "each": "tap"}}


def device(setpoints, **keys):
    return {"sets": {"device": list(setpoints)}, **keys}


ONE_BIT = device(
    [0, 255],
    kernel="floyd-steinberg",
    clamp={"input": [[0, 255]]},
    rounding="zero",
    choice={"thresholds": ["257/2"]},
)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    "problem, ranges, cause",
    [
        (device([0, 255], rounding="zero"), [(-127, 127)], "gap"),
        (device([0, 1], choice={"thresholds": [0]}), [(-1, 0)], "choice"),
        (device([0, 128], requests=[0, 127], choice="floor", rounding="floor"), [(0, 127)], "choice"),
        (device([0, 60], choice={"hysteresis": 360}), [(-390, 390)], "choice"),
        (device([0, 4, 10], choice={"hysteresis": 3}, dwell=3), [(-23, 22)], "hold"),
        (device([0, 85, 170, 255], choice={"noise": [[-3, 0]]}, rounding="zero"), [(-42, 45)], "choice"),
        (GREYS | {"carry": "15/16", "rounding": "floor"}, [(-240, 705)], "outside"),
        (GREYS | {"carry": "15/16", "rounding": "zero"}, [(-225, 705)], "outside"),
        (GREYS | {"carry": "255/256", "rounding": "floor"}, [(-3840, 11265)], "outside"),
        (
            GREYS | {"clamp": {"error": [[-(10**9), 10**9]]}, "rounding": "zero"},
            [(-(10**9) - 15, 10**9 + 45)],
            "outside",
        ),
        (device([0, 1000], dwell=10**6, rounding="zero"), [(-(10**9) + 500, 10**9 - 500)], "hold"),
        (device([0, 65535], rounding={"mode": "zero", "step": "1/65536"}), [("-65535/2", "65535/2")], "gap"),
        (TRIANGLE | {"rounding": "zero"}, [(-5, 6), (-4, 6)], None),
        (ONE_BIT, [(-126, 128)], "choice"),
        (device(range(0, 256, 8), **FLOORED), [(-16, 4)], "arithmetic"),
    ],
)
def test_the_ranges_are_tight_and_their_cause_is_named(problem, ranges, cause):
    result = verify.bound(problem)
    assert result.ranges == tuple(tuple(map(Fraction, ends)) for ends in ranges)
    assert result.tight and result.certificate["format"] == 3
    assert cause is None or result.cause.kind == cause


@pytest.mark.parametrize("limits, error", [((-125, 128), -126), ((-126, 127), 128)])
def test_an_image_refutes_each_end_of_one_bit_dithering(limits, error):
    assert verify.certify(ONE_BIT, limits=[limits]).image.error == (error,)


def test_the_sum_of_a_kernel_has_a_range_and_bits():
    answer = verify.bound(ONE_BIT).to_json()
    assert answer["weighted_ranges"] == [["-2016", "2048"]]
    assert answer["bits"]["e"] == [9] and answer["bits"]["weighted"] == [13]


@pytest.mark.slow
def test_a_box_bounds_a_product_palette_whose_taps_are_floored():
    result = verify.bound(device(map(list, product((0, 8, 16), repeat=2)), **FLOORED))
    assert result.ranges == ((-16, 4),) * 2 and "box" in result.certificate


def test_an_open_end_is_approached_and_never_taken():
    result = verify.bound(device([0, 8], choice="floor"))
    assert result.ranges == ((0, 8),) and 63.999 < result.lower_bound_squared < 64
    assert verify.bound(device([0, 2], requests=[1], choice="floor")).ranges == ((0, 1),)


def test_a_divergence_must_gain_more_than_rounding_loses():
    truncated = {"kernel": "floyd-steinberg", "rounding": {"mode": "zero", "each": "tap"}}
    assert verify.bound(device([0, 8], requests=[0, 12], **truncated)).status == "unbounded"
    assert verify.bound(device([0, 8], requests=[0, "17/2"], rounding="zero")).ranges == ((-4, 4),)
    assert verify.bound(device([0, 8], requests=[0, 9], **truncated)).status == "bracketed"


@pytest.mark.slow
def test_rounding_that_leaves_no_bound_is_given_as_the_reason():
    drifting = verify.bound(device([[0, 0], [900, 100], [300, 700]], **FLOORED))
    assert drifting.status == "unknown" and "like a request outside the hull" in drifting.stopped


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "problem",
    [
        device([0, 4, 10], choice={"hysteresis": 3}, dwell=3, rounding="zero"),
        device([0, 3, 10], prediction="persistent", A=[[-4], [14]], rounding="zero"),
        GREYS | {"carry": "1/2", "rounding": "floor", "prediction": "persistent"},
    ],
)
def test_the_relaxed_loop_and_the_runs_that_follow_it_agree_with_the_points(problem, monkeypatch):
    listed = verify.bound(problem)
    monkeypatch.setenv("DRIFTPROOF_WITHOUT", "points,boxes")
    relaxed = verify.bound(problem)
    assert listed.status == "exact" and "grid" not in relaxed.certificate
    assert relaxed.lower_bound_squared == listed.bound_squared <= relaxed.bound_squared
    assert relaxed.tight or "carry" in problem  # only a leak slips


@pytest.mark.slow
@pytest.mark.parametrize(
    "choice, limit", [("floor", "0:5.9999999999"), ("ceiling", "-5.99999999999999999999999:0")]
)
def test_a_limit_just_short_of_an_open_end_is_refuted(cli, choice, limit):
    done = cli("certify", device([0, 4, 10], choice=choice), f"--limit={limit}")
    assert done.returncode == 1
    assert "request ≈10;" not in done.stdout and "request ≈4;" not in done.stdout


def test_a_cause_does_not_round_z_onto_the_setpoint_that_it_misses(cli):
    assert "≈9.9999" in cli("bound", device([0, 4, 10], choice="floor")).stdout


def test_each_without_a_kernel_is_not_passed_over_in_silence(cli):
    done = cli("bound", device([0, 4], rounding={"mode": "floor", "each": "tap"}))
    assert "there is no kernel: rounding.each" in " ".join(done.stdout.split())
