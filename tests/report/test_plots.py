"""Pictures: what they show, and that no input breaks them."""

import subprocess
import sys
from dataclasses import replace
from fractions import Fraction as F
from xml.etree import ElementTree

import numpy as np
import pytest

import verify
from verify._api.plots import figure, plot
from verify._api.second_opinion import certify_set
from verify._api.simulation import simulate
from verify._model.results import Bound, Iteration, Region, Verdict
from verify._model.trajectory import Block, Step, Trajectory
from verify._present.notebook import png_of
from verify._present.plots.target import check_target

# Older releases of matplotlib call pyparsing by names that it has since deprecated.
pytestmark = pytest.mark.filterwarnings("error", r"ignore:'\w+' (argument is )?deprecated")

TRIANGLE = {"point_sets": [[[0, 0], [2, 0], [0, 2]]]}
PV = {"prediction": "persistent", "sets": {"pv": {"pv": {"p_max": 1, "tan_phi": 2}}}}


def legend(drawn):
    boxes = [*drawn.legends, *filter(None, (axes.get_legend() for axes in drawn.axes))]
    return [text.get_text() for box in boxes for text in box.get_texts()]


def corners(axes):
    return {tuple(v) for shapes in axes.collections for path in shapes.get_paths() for v in path.vertices}


def radii(axes):
    return [np.hypot(*line.get_xydata().T) for line in axes.lines if len(line.get_xdata()) > 200]


@pytest.mark.slow
def test_the_joint_picture_shows_the_set_and_the_bound(examples):
    result = verify.bound(examples / "joint.toml")
    drawn = figure(result)
    errors = next(axes for axes in drawn.axes if axes.get_title() == "accumulated error")
    assert corners(errors) == {tuple(map(float, vertex)) for vertex in result.vertices}
    assert np.allclose(radii(errors), result.bound)
    assert {"setpoints", "Voronoi cells", "minimal invariant set", "bound √(85/4) ≈ 4.61"} <= set(
        legend(drawn)
    )
    assert all(axes.get_xlabel() and axes.get_ylabel() for axes in drawn.axes if axes.axison)
    assert result._repr_png_().startswith(b"\x89PNG")


def test_persistent_prediction_keeps_states_and_errors_apart():
    _, states, errors = figure(verify.bound({**PV, "simulation": {"unit": "kW"}})).axes
    assert corners(states) == {(0, 0), (1, 2), (1, -2)} and not radii(states)
    assert np.allclose(radii(errors), 5**0.5)
    assert (errors.get_xlabel(), errors.get_ylabel()) == ("error in P (kW)", "error in Q (kvar)")


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(
    "problem, label",
    [
        ({"sets": {"h": {"heaters": [2, 3, 7]}}}, "totals with every heater free"),
        ({"sets": {"h": {"heaters": list(range(1, 100))}}}, "requests (too many totals to draw)"),
        ({"sets": {"u": {"union": [{"points": [0]}, {"polytope": [3, 10]}]}}}, "continuous setpoints"),
        ({"point_sets": [[0, 1], [0, 5]], "transitions": {"0": [0], "1": [1]}}, "after set “1”"),
        ({"point_sets": [[[1, 1]]]}, "bound 0"),
        ({"point_sets": [[[0, 0], [k, k]] for k in range(1, 7)]}, "minimal invariant set"),
        ({"point_sets": [[["1e13", 0], ["1e13", "1e-13"]]]}, "bound 5e-14"),
        ({"point_sets": [[[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]]}, "Voronoi cells"),
        ({"point_sets": [[[0, 0, 0], [1, 1, 1]]]}, "setpoints"),
        ({"sets": {"flat": {"polytope": [[0, 0, 0], [1, 1, 1], [1, 0, 0]]}}}, "continuous setpoints"),
    ],
)
def test_every_kind_of_set_is_drawn(problem, label):
    drawn = figure(verify.bound(problem))
    drawn.draw_without_rendering()
    assert label in legend(drawn)


def test_a_path_of_any_length_ends_at_the_last_error():
    step = Step(0, (F(1, 10**15), F(0)), (F(0), F(0)))
    run = Trajectory((F(0), F(0)), (Block((step,), 10**15),))
    drawn = figure(Verdict(verify.load(TRIANGLE), "refuted", F(1, 4), None, trajectory=run))
    path = drawn.axes[-2].lines[-3].get_xydata()
    assert len(path) < 3000 and (tuple(path[0]), tuple(path[-1])) == ((0, 0), (1, 0))
    assert drawn.get_suptitle() == "Refuted: the error does not stay within 0.5"


def test_verdicts_iterates_and_unknowns_say_what_they_are():
    problem, square = verify.load(TRIANGLE), ((F(0), F(0)), (F(1), F(0)), (F(1), F(1)), (F(0), F(1)))
    unknown = Bound(problem, "unknown", F(1))
    ell = Region(square, (square, tuple((x + 1, 2 * y) for x, y in square)))
    for result, title, label in [
        (verify.certify(problem, limits=[(-5, 5), (-5, 5)]), "Proved", "proposed limits"),
        (verify.certify([0, 4], 1.9), "Refuted", "first error"),
        (unknown, "Unknown", "lower bound 1"),
        (Verdict(problem, "unknown", F(4), None, known=unknown), "Unknown", "proposed bound 2"),
        (certify_set(problem, square), "Refuted", "state after it"),
        (certify_set([0, 4], [-2, 2]), "Proved", "candidate set"),
        (Iteration("g", False, 7, (), ell), "had not converged", "last iterate"),
    ]:
        drawn = figure(result)
        assert title in drawn.get_suptitle() and label in legend(drawn)
    assert corners(drawn.axes[0]) == {(0, 0), (2, 0), (2, 2), (1, 2), (1, 1), (0, 1)}


def test_cells_and_marks_go_over_a_bound():
    drawn = figure(verify.bound(TRIANGLE), cells=[[(0, 0), (9, 0), (0, "1/2")]], marks={"_witness": [(7, 7)]})
    assert {"shifted Voronoi cells", "_witness"} <= set(legend(drawn))
    assert (9, 0) in corners(drawn.axes[-1]) and drawn.axes[-1].get_ylim()[1] > 7


@pytest.mark.slow
def test_a_simulation_has_the_three_time_plots_twice(examples):
    result = simulate(examples / "heater.toml", steps=200)
    drawn = figure(result)
    assert [axes.get_xlabel() for axes in drawn.axes] == ["time (s)"] * 6
    units = [axes.get_ylabel().split("\n")[1] for axes in drawn.axes[::2]]
    assert units == ["(kW)", "(kW·steps)", "(kW)"]
    assert [min(axes.lines[0].get_ydata()) for axes in drawn.axes[2:4]] == [-150, -7.5]
    assert result._repr_png_().startswith(b"\x89PNG")


@pytest.mark.slow
def test_hostile_names_stay_text_in_every_format(tmp_path):
    names = ["$\\nosuch{$", "</text>&\x00\x1b\n", "温度\U0001f600" + "x" * 500]
    problem = {
        "sets": {name: {"points": [0, size]} for size, name in enumerate(names, 1)},
        "transitions": {name: [name] for name in names},
        "simulation": {"unit": "$\\bad$", "name": "$^$"},
    }
    result = verify.bound(problem)
    for kind, start in (("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")):
        plot(result, tmp_path / f"a.{kind}")
        assert (tmp_path / f"a.{kind}").read_bytes().startswith(start)
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")
    assert png_of(simulate(problem, steps=1))


def test_what_cannot_be_drawn_is_refused_and_leaves_the_file(tmp_path):
    (target := tmp_path / "kept.png").write_text("kept")
    high = Bound(verify.load([[0, 0, 0, 0], [1, 1, 1, 1]]), "unknown", F(0))
    vast = replace(high, problem=verify.load([0, "1e400"]))
    for result, message in (
        (high, "one to three dimensions"),
        (vast, "beyond 1e150"),
        ("text", "no picture"),
    ):
        with pytest.raises(verify.InputError, match=message):
            plot(result, target)
        assert png_of(result) is None and target.read_text() == "kept"
    for path, dimension in (("a.jpg", 2), ("png", 2), ("a.png", 4), (tmp_path / "no" / "a.png", 2)):
        with pytest.raises(verify.InputError):
            check_target(path, dimension)


@pytest.mark.slow
def test_the_target_check_needs_no_matplotlib_and_plots_no_pyplot():
    script = """
import sys, verify, verify._present.plots.target
assert "matplotlib" not in sys.modules
assert verify.bound([0, 1])._repr_png_()
print("matplotlib.pyplot" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"
