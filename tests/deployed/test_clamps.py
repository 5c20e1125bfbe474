"""Whether a clamp can engage, the range of z, and the bits of the accumulators."""

from fractions import Fraction

import pytest
from printed import printed

import verify
from verify import checker
from verify.checker._rules.registers import signed_bits

GREYS = {"sets": {"grey": [15, 30, 80, 210]}}
ANY_INPUT = GREYS | {"requests": [0, 255]}
HALF = Fraction(1, 2)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("problem", "ranges", "engages"),
    [
        (ANY_INPUT | {"clamp": {"error": [[-2048, 2048]]}}, (-2063, 2093), True),
        (ANY_INPUT | {"clamp": {"input": [[0, 255]]}}, (-65, 65), True),
        (GREYS | {"clamp": {"error": [[-65, 65]]}}, (-65, 65), False),
        (GREYS | {"clamp": {"input": [[-50, 275]]}}, (-65, 65), False),
        (ANY_INPUT | {"carry": "3/4", "clamp": {"error": [[-49, 135]]}}, (-65, 180), False),
    ],
)
def test_the_answer_and_the_certificate_say_whether_a_clamp_engages(problem, ranges, engages):
    result = verify.bound(problem)
    assert result.ranges == (ranges,)
    assert result.clamp_engages is result.to_json()["clamp_engages"] is engages
    assert result.certificate["claim"]["clamp_engages"] is engages
    assert ("no clamp ever engages" in checker.check(result.certificate)) is not engages
    assert ("a clamp can engage" in "\n".join(printed(result))) is engages


BARELY = {
    "error": GREYS | {"clamp": {"error": [[-65, "64.999"]]}},
    "input": GREYS | {"clamp": {"input": [["-49.999", 275]]}},
    "far": ANY_INPUT | {"clamp": {"error": [[-(10**6), 10**6]]}},
    "start": GREYS | {"clamp": {"error": [[-65, 65]]}, "initial": [0, 66]},
    "dwell": {"sets": {"relay": [0, 1]}, "dwell": 3, "clamp": {"error": [[-3, "2.4"]]}},
    "leak": GREYS | {"carry": "1/2", "clamp": {"error": [[-32, 33]]}},
    "two sets": {"sets": {"a": [0, 10], "b": [20, 21]}, "clamp": {"input": [[-99, "21.4"]]}},
    "heaters": {"sets": {"a": {"heaters": [2, 7]}}, "clamp": {"error": [[-3, 99]]}},
}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
@pytest.mark.parametrize("name", BARELY)
def test_a_clamp_that_is_hard_to_reach_is_reached(name, prediction):
    result = verify.bound(BARELY[name] | {"prediction": prediction})
    assert result.clamp_engages is True
    assert "a clamp engages in a run" in checker.check(result.certificate)


def test_what_intervals_cannot_show_and_no_run_does_is_unknown():
    """The largest error and the largest request never meet."""
    sets = {"sets": {"a": [0, 10], "b": [20, 21]}, "prediction": "persistent"}
    result = verify.bound(sets | {"clamp": {"input": [[-99, 25]]}})
    assert result.clamp_engages is None and "clamp_engages" not in result.certificate["claim"]
    assert "whether a clamp can engage is unknown" in "\n".join(printed(result))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("high", "engages"), [(100, True), (135, False)])
def test_with_a_kernel_an_image_engages_it(high, engages):
    result = verify.bound(ANY_INPUT | {"kernel": "atkinson", "clamp": {"error": [[-99, high]]}})
    assert result.clamp_engages is engages
    assert ("a clamp engages in an image" in checker.check(result.certificate)) is engages


@pytest.mark.parametrize(
    ("keys", "bound", "length"),
    [
        ({"clamp": {"error": [[-300, 300]]}}, 300, 7),
        ({"clamp": {"error": [[-300, 300]]}}, 344, 8),
        ({"clamp": {"error": [[100, 10**6]]}}, 1000, 21),
        ({"carry": "3/4"}, 179, 19),
    ],
)
def test_a_steady_request_refutes_where_it_can(keys, bound, length):
    run = verify.certify(ANY_INPUT | keys, bound).trajectory
    assert (run.length, {step.x for step in run}) == (length, {(255,)})


def test_without_a_clamp_none_engages():
    result = verify.bound(GREYS)
    assert result.to_json()["clamp_engages"] is False
    assert result.certificate["format"] == 1


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("problem", "inputs", "bits"),
    [
        (GREYS, (-50, 275), {"e": [8], "z": [10]}),
        ({"sets": {"a": [0, 255]}}, (-255 * HALF, 765 * HALF), {"e": [8], "z": [10]}),
        ({"sets": {"a": [0, "1/2"]}}, (-HALF / 2, 3 * HALF / 2), None),
        (ANY_INPUT | {"carry": "3/4"}, (Fraction(-195, 4), 390), {"e": [9], "z": [10]}),
        (ANY_INPUT | {"clamp": {"input": [[0, 255]]}}, (0, 255), {"e": [8], "z": [9], "sum": [10]}),
        (ANY_INPUT | {"clamp": {"error": [[-2048, 2048]]}}, (-2048, 2303), {"e": [13], "z": [13]}),
    ],
)
def test_the_range_of_z_and_the_bits(problem, inputs, bits):
    result = verify.bound(problem)
    assert result.input_ranges == (inputs,)
    assert result.to_json()["bits"] == bits


@pytest.mark.parametrize(
    ("low", "high", "bits"),
    [(0, 0, 1), (-1, HALF, 1), (0, 1, 2), (-128, 128 - HALF, 8), (-128 - HALF, 0, 9), (0, 128, 9)],
)
def test_bits_are_those_of_twos_complement(low, high, bits):
    assert signed_bits(((Fraction(low), Fraction(high)),)) == (bits,)
