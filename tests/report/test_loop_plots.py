"""Pictures under the keys of the deployed loop."""

from fractions import Fraction as F

import numpy as np
import pytest

import verify
from verify._model.divergence import Divergence
from verify._model.image import Image
from verify._model.results import Bound, Verdict
from verify._model.trajectory import Block, Step, Trajectory
from verify._present.plots.runs import path_of

pytestmark = pytest.mark.filterwarnings("error", r"ignore:'\w+' (argument is )?deprecated")

PAIR = {"sets": {"s": [[0, 0], [2, 2]]}}
RELAY = {"sets": {"s": [0, 1]}}


def picture(problem, **fields):
    return verify.figure(Bound(verify.load(problem), "unknown", F(0), **fields))


def labels(drawn):
    return {text.get_text() for box in drawn.legends for text in box.get_texts()}


def shapes(axes):
    return [{tuple(v) for v in path.vertices} for drawn in axes.collections for path in drawn.get_paths()]


def asking(x, y, repeat=1):
    return Block((Step("s", (F(x),), (F(y),)),), repeat)


def test_cells_are_those_of_the_metric():
    drawn = picture({**PAIR, "metric": [1, 4]})
    *_, first, second = shapes(drawn.axes[0])
    wall = np.array(sorted(first & second))
    assert len(wall) == 2 and np.allclose(wall @ [1, 4], 5)
    assert "Voronoi cells in the metric" in labels(drawn)


def test_requests_and_clamps_are_drawn_where_they_act():
    square = [[0, 0], [4, 0], [0, 4], [4, 4], [1, 1]]
    clamp = {"input": [[-1, 3], [0, 5]], "error": [[-2, 2], [-1, 1]]}
    drawn = picture({**PAIR, "requests": square, "headroom": 0.5, "clamp": clamp})
    sets, errors = drawn.axes
    assert {(1, 1), (3, 1), (3, 3), (1, 3)} in shapes(sets)
    assert {(-1, 0), (3, 0), (3, 5), (-1, 5)} in shapes(sets)
    assert shapes(errors) == [{(-2, -1), (2, -1), (2, 1), (-2, 1)}]


def test_a_far_clamp_does_not_shrink_the_picture():
    drawn = picture({**RELAY, "clamp": {"input": [-1000, 1000]}})
    assert drawn.axes[0].get_xlim()[1] < 2 and "clamp on the input (too wide to draw)" in labels(drawn)


def test_an_unbounded_answer_shows_its_request_and_its_rate():
    divergence = Divergence((("s", (F(3),)),), (F(1),), (F(2),), ("carry", "clamp"))
    drawn = picture({**RELAY, "requests": [0, 3], "unit": "kW"}, divergence=divergence)
    assert drawn.get_suptitle().strip() == "Unbounded: the error grows by 2 kW a step"
    assert "request that does it" in labels(drawn) and drawn.axes[1].get_ylim()[1] > 20


def test_a_run_leaks_and_is_clamped():
    clamped = verify.load({**RELAY, "clamp": {"error": [-3, 3]}})
    run = Trajectory((F(0),), (asking(2, 1, 3), asking(2, 1), asking(2, 1)))
    assert path_of(run, clamped) == tuple((n, (F(e),)) for n, e in enumerate([0, 1, 2, 3, 4, 4]))
    leaking = verify.load({**RELAY, "carry": 0.5})
    assert [e for _, (e,) in path_of(Trajectory((F(0),), (asking(1, 0, 4),)), leaking)] == [
        2 - F(2, 2**n) for n in range(5)
    ]
    steps, (last,) = path_of(Trajectory((F(0),), (asking(1, 0, 10**9),)), leaking)[-1]
    assert (steps, last) == (10**9, 2)


def test_an_image_marks_its_worst_pixel():
    image = Image((asking(0, 0).steps * 3,) * 2, (1, 2), (F(7),))
    problem = verify.load({**RELAY, "kernel": "atkinson"})
    drawn = verify.figure(Verdict(problem, "refuted", F(1), None, image=image))
    assert "worst pixel of an image of 3 × 2" in labels(drawn) and drawn.axes[1].get_xlim()[1] > 7


def test_a_set_without_vertices_is_drawn_from_its_inequalities():
    rows = tuple(((F(a), F(b)), F(1)) for a, b in [(1, 1), (1, -1), (-1, 1), (-1, -1)])
    drawn = picture(PAIR, bound_squared=F(1), inequalities=rows)
    assert {(1, 0), (0, 1), (-1, 0), (0, -1)} in shapes(drawn.axes[1])
