"""Runs that stand for images, and images that are written in stretches."""

import pytest
from checker_builders import block, lower, refutation, run, slide, start
from checker_helpers import DELETE, edited

from verify import checker

TWO = {"sets": {"a": [0, 4]}, "kernel": "floyd-steinberg"}
LEAKY = TWO | {"kernel": "atkinson"}
NARROW = TWO | {"requests": [1]}


def breaks(problem, square, *steps):
    blocks = [block(count, ("a", x, y)) for count, x, y in steps]
    return refutation(problem, square) | {"format": 3, "trajectory": blocks}


def slides(problem):
    problem = problem | {"sets": {"a": [0, 2]}}
    return lower(problem, 1, [start("a", 0), slide("a")], [1], run(1, ("a", 0, 0))) | {"format": 3}


def flat(width, height, square, at):
    image = {"pixels": [{"x": "1/8", "y": 0}], "rows": [[[0, width]]] * height, "at": at}
    return edited(breaks(TWO, square) | {"image": image}, {"trajectory": DELETE})


CLIMBS = breaks(TWO, 3, (200, "1/100", 0))
FLAT = flat(6, 4, "1/4", [3, 3])


@pytest.mark.parametrize(
    ("certificate", "words"),
    [
        (CLIMBS, "an image made from a run of 200 steps breaks |e|^2 <= 3"),
        (slides(TWO), "images reach or approach |e|^2 >= 1"),
        (breaks(LEAKY, 2, (1, 1, 0), (1, 1, 0)), "2 steps"),
        (breaks(LEAKY, 2, (1, 2, 4), (1, 0, 0)), "2 steps"),
        (breaks(NARROW, 0, (1, 1, 0)), "1 step"),
        *(
            (breaks(NARROW | {"kernel": k}, 3, (2, 1, 0)), "2 steps")
            for k in ([[0, 1]], [[0, 0], ["1/2"] * 2])
        ),
        (breaks(TWO | {"choice": {"thresholds": [3]}}, 8, (3, 1, 0)), "3 steps"),
        (breaks(TWO | {"clamp": {"input": [[0, 1]]}}, 0, (1, 3, 0), (1, 3, 0)), "2 steps"),
        (FLAT, "an image of 6 by 4 pixels"),
    ],
)
def test_a_run_that_is_an_image_is_accepted_from_format_3_on(certificate, words):
    assert words in checker.check(certificate)
    with pytest.raises(checker.Invalid) as failure:
        checker.check(certificate | {"format": 2, "problem": without_choice(certificate["problem"])})
    assert failure.value.rule == "shape"


def without_choice(problem):
    return {key: value for key, value in problem.items() if key != "choice"}


@pytest.mark.parametrize(
    ("problem", "steps"),
    [
        (NARROW, [(2, 1, 0)]),
        (NARROW, [(1, 1, 0), (1, 1, 0)]),
        (NARROW | {"kernel": [[0, "1/2", "1/2"]]}, [(2, 1, 0)]),
        (NARROW | {"kernel": [[0], ["1/2"], ["1/2"]]}, [(2, 1, 0)]),
        (TWO | {"headroom": "1/4"}, [(1, 1, 0), (1, 1, 0)]),
        # The error −3/2 beside the setpoint 0 would need a negative request.
        (LEAKY, [(1, 2, 4), (1, 0, 0), (1, 0, 0)]),
        # A clamp cuts the error 2 to 1, so it would need the request 1.
        (TWO | {"requests": [2, 4], "clamp": {"error": [[-1, 1]]}}, [(1, 2, 0), (1, 3, 4)]),
        (TWO | {"rounding": "zero"}, [(2, 1, 0)]),
        (TWO | {"choice": {"hysteresis": 1}}, [(2, 1, 0)]),
        (TWO, []),
    ],
)
def test_a_real_run_that_need_not_be_an_image_is_refused(problem, steps):
    with pytest.raises(checker.Invalid) as failure:
        checker.check(breaks(problem, -1, *steps))
    assert failure.value.rule == "kernel"
    one_tap = problem | {"carry": "3/4" if problem["kernel"] == "atkinson" else 1}
    assert checker.check(edited(breaks(one_tap, -1, *steps), {"problem.kernel": DELETE}))


def test_where_a_clamp_bends_the_requests_must_hold_a_box():
    """The second step asks for (0, 8) and rests by (2, 4), and the triangle does not hold (2, 8)."""
    problem = TWO | {"sets": {"a": [[0, 0], [2, 4]]}, "requests": [[0, 0], [8, 0], [0, 8]]}
    steps = [(1, [1, 0], [0, 0]), (1, [0, 8], [2, 4]), (1, [2, 0], [2, 4])]
    bent = problem | {"clamp": {"error": [[-9, "1/2"], [-9, 9]]}}
    assert checker.check(breaks(problem | {"clamp": {"error": [[-9, 9]] * 2}}, -1, *steps))
    assert checker.check(breaks(bent | {"requests": [[0, 0], [8, 0], [0, 8], [8, 8]]}, -1, *steps))
    with pytest.raises(checker.Invalid, match="no allowed request"):
        checker.check(breaks(bent, -1, *steps))


@pytest.mark.parametrize(
    ("certificate", "rule"),
    [
        (edited(CLIMBS, {"trajectory.0.repeat": 201}), "move"),
        (edited(CLIMBS, {"claim.bound_squared": 4}), "exceeds"),
        (CLIMBS | {"start": 1}, "start"),
        *((slides(TWO | keys), "shape") for keys in ({"requests": [0, 1]}, {"clamp": {"error": [[-9, 9]]}})),
        (slides(LEAKY), "shape"),
        (edited(slides(TWO), {"claim.minimal": True}), "kernel"),
        (edited(FLAT, {"image.at": [0, 0]}), "exceeds"),
        (flat(40, 20, 0, [0, 0]), "move"),
        *((edited(FLAT, {"image.at": at}), "shape") for at in ([4, 0], [0, 6], [0], [-1, 0], DELETE)),
        *((edited(FLAT, {"image.rows": [[own]] * 4}), "shape") for own in ([0, 0], [1, 6], [0, 6, 1])),
        (edited(FLAT, {"image.rows": [[[0, 6]]] * 3 + [[[0, 5]]]}), "shape"),
    ],
)
def test_the_other_rules_hold_as_ever(certificate, rule):
    with pytest.raises(checker.Invalid) as failure:
        checker.check(certificate)
    assert failure.value.rule == rule


def test_a_run_does_not_show_that_a_clamp_engages_in_an_image():
    claim = {"kind": "bound", "bound_squared": 4, "minimal": False, "clamp_engages": True}
    evidence = {
        "invariant": [{"sets": ["a"], "pieces": [[-2, 2]]}],
        "engagement": {"trajectory": [block(1, ("a", 2, 0), ("a", 0, 0))]},
    }
    with pytest.raises(checker.Invalid, match="unexpected key 'trajectory'"):
        checker.check(
            {"format": 3, "problem": TWO | {"clamp": {"error": [[-1, 1]]}}, "claim": claim} | evidence
        )


@pytest.mark.parametrize(("width", "height"), [(10**9, 1), (10**5, 2)])
def test_a_vast_image_is_past_the_limits(width, height):
    with pytest.raises(checker.Malformed, match="too large"):
        checker.check(flat(width, height, 0, [0, 0]))


def test_a_far_reaching_kernel_makes_no_vast_numbers():
    """Its last tap goes 301 rows down and 299 columns left, and its divisor has 1,000 digits."""
    far = {"problem.kernel": [[0] * 300 + ["1e-1000"], *[[0]] * 300, ["1/2"]]}
    assert "an image of 2 by 2 pixels" in checker.check(edited(flat(2, 2, 0, [1, 1]), far))
    with pytest.raises(checker.Malformed, match="too large"):
        checker.check(edited(flat(400, 400, 0, [1, 1]), far))
