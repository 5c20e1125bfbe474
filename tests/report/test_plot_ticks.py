"""Time runs across every plot of a run, and no two tick labels overlap."""

from fractions import Fraction as F
from itertools import combinations

import pytest
from matplotlib.figure import Figure

import verify
from verify._model.trajectory import Block, Step, Trajectory
from verify._present.plots.ticks import keep_apart, scales_of

PUMP = "examples/heat-pump.toml"


def refuted(size, dimension, steps, sets=1, **keys):
    """A made-up run, in which the error grows by `size` a step along the first axis."""
    corners = [[size * (axis == corner) for axis in range(dimension)] for corner in range(dimension + 1)]
    problem = verify.load({"sets": {f"s{index}": corners for index in range(sets)}} | keys)
    x, y = (tuple(map(F, corners[index])) for index in (0, -1))
    run = Trajectory(y, (Block((Step("s0", x, y),), steps),))
    return verify.Verdict(problem, "refuted", F(size * steps, 2) ** 2, None, trajectory=run)


def overlaps(figure):
    """Among the labels that are drawn, measured on the page."""
    figure.draw_without_rendering()
    boxes = []
    for axis in scales_of(figure):
        low, high = sorted(axis.get_view_interval())
        shown = (tick for tick in axis.get_major_ticks() if axis.axes.axison or axis.axes.name == "3d")
        labels = (
            own for tick in shown if low <= tick.get_loc() <= high for own in (tick.label1, tick.label2)
        )
        boxes += [(own.get_text(), own.get_window_extent()) for own in labels if own.get_visible()]
    assert len(boxes) > 1
    return [(one, other) for (one, box), (other, rival) in combinations(boxes, 2) if box.overlaps(rival)]


def test_labels_that_would_overlap_are_thinned_around_zero():
    figure = Figure(figsize=(2, 2))
    axes = figure.add_subplot(xlim=(-900_000, 900_000))
    axes.locator_params(nbins=9)
    assert overlaps(figure)
    keep_apart(figure)
    assert not overlaps(figure) and 0 in axes.get_xticks()


RESULTS = {
    "a long run": lambda: refuted(7, 1, 987_654),
    "large numbers in small panels": lambda: refuted(-876_543, 2, 1, sets=4),
    "small numbers": lambda: refuted(F(1, 3_000), 2, 3, sets=3, unit="kW", period=1),
    "space": lambda: refuted(12_345, 3, 10**12, sets=4),
    "many regions": lambda: verify.bound(
        {"sets": {"a": [0, 45_678, 99_999]}, "dwell": 9, "unit": "W", "period": 60}
    ),
    "a simulation": lambda: verify.simulate(
        {"sets": {"a": [0, 900_000]}, "unit": "W", "period": 1}, steps=300
    ),
    "a sweep": lambda: verify.sweep(PUMP, "dwell", [2, 400_000, 900_000]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RESULTS)
def test_no_tick_labels_overlap(name):
    assert overlaps(verify.figure(RESULTS[name]())) == []


@pytest.mark.parametrize(
    ("dimension", "keys", "label", "end"),
    [(1, {}, "step", 600), (2, {"period": 60}, "time (h)", 10), (3, {"period": "0.1"}, "time (s)", 60)],
)
def test_time_runs_across(dimension, keys, label, end):
    axes = verify.figure(refuted(2, dimension, 600, **keys)).axes[-1]
    path = axes.lines[-3].get_xydata()
    assert axes.get_xlabel() == label and [*path[0], *path[-1]] == pytest.approx([0, 0, end, 1200])


def test_holds_are_named_in_words():
    problem = {"sets": {"a": {"union": [{"points": [0]}, {"polytope": [2, 4]}]}}, "dwell": [3, 2]}
    labels = {text.get_text() for text in verify.figure(verify.bound(problem)).legends[0].get_texts()}
    assert {
        "at 0, free to switch",
        "at 0, held for 2 more steps",
        "in 2 to 4, held for 1 more step",
    } <= labels
