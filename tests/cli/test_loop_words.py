"""`read` and `assumes` are true for each key of the deployed loop."""

import pytest

import verify
from verify._model.describing import assumptions, context_json, read

LINE = {"sets": {"a": [0, 1, 8]}}
TWO = {"sets": {"a": [0, 1], "b": [0, 4]}}
PLANE = {"sets": {"a": [[0, 0], [4, 0], [0, 4]]}}
CORNER = [[0, 0], [9, 1]]
UNTRACKED = "the mean is no longer tracked"


@pytest.mark.parametrize(
    ("problem", "said", "not_said"),
    [
        (LINE, ["range 0 to 8.", "carries the whole error"], [UNTRACKED]),
        ({**LINE, "requests": [-1, 20], "unit": "kW"}, ["range -1 to 20 kW."], ["0 to 8", UNTRACKED]),
        ({**LINE, "requests": ["1/3"]}, ["Every request is 1/3."], ["range"]),
        ({**LINE, "headroom": "1/4"}, ["range 1 to 7.", "0.25 of the way"], ["0 to 8"]),
        ({**TWO, "requests": {"b": [1, 2]}}, ["0 to 1 for 'a', 1 to 2 for 'b'"], ["range of the set"]),
        ({**TWO, "requests": [1, 2], "prediction": "persistent"}, ["range 1 to 2."], []),
        ({**PLANE, "requests": CORNER}, ["given requests (greatest extent: 0 to 9 by 0 to 1)"], []),
        ({"colors": ["#000", "#fff"], "requests": [[9, 0, 0]]}, ["given requests"], ["a mix"]),
        ({**PLANE, "headroom": 0.05}, ["moves 0.05 of the way"], []),
        ({**LINE, "carry": "15/16"}, ["carries 0.9375 of the error", f"leaks, so {UNTRACKED}"], ["whole"]),
        (
            {**LINE, "clamp": {"error": [-2, 3]}},
            ["error is clamped to the range -2 to 3", UNTRACKED],
            ["whole"],
        ),
        (
            {**PLANE, "clamp": {"input": [[0, 1], [0, 2]]}},
            ["request is clamped to the box 0 to 1 by 0 to 2"],
            [],
        ),
        ({**PLANE, "metric": [1, 4]}, ["weights 1, 4", "Euclidean"], [UNTRACKED]),
        ({**PLANE, "metric": [[2, 1], [1, 2]]}, ["rows (2, 1), (1, 2)"], ["weights"]),
        ({**LINE, "dwell": 600}, ["Outside a hold", "holds for 600 steps"], ["change of set", UNTRACKED]),
        ({**LINE, "dwell": [3, 1, 2]}, ["3 steps at 0, 1 step at 1, 2 steps at 8"], []),
        ({**TWO, "dwell": {"a": 5}}, ["1 to 5 steps", "a change of set ends it"], []),
        (
            {**LINE, "kernel": "atkinson"},
            ["0.75 of its error on by the atkinson", "every image", UNTRACKED],
            [],
        ),
        ({**LINE, "kernel": [[0, 1]]}, ["whole error on by the given kernel", "off an edge"], ["leaks"]),
    ],
)
def test_what_is_assumed(problem, said, not_said):
    words = " ".join(assumptions(verify.load(problem)))
    assert [part for part in said if part not in words] == []
    assert [part for part in not_said if part in words] == []


def test_the_keys_that_were_read_are_named():
    problem = verify.load({**LINE, "dwell": 2, "carry": 0.5, "headroom": 0})
    assert read(problem)[0].endswith("perfect prediction, with carry and dwell")
    assert context_json(problem)["read"]["keys"] == ["carry", "dwell"]
