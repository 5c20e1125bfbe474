"""Units, a palette's colours and names in other scripts reach the picture."""

import logging
import warnings
from fractions import Fraction as F

import pytest
from matplotlib.colors import to_hex

import verify
from verify._present.plots.fonts import can_draw
from verify._present.plots.plots import rendered
from verify._present.plots.style import plain


@pytest.mark.slow
def test_errors_get_a_second_scale_of_energy():
    drawn = verify.figure(verify.bound({"sets": {"a": [0, 24]}, "unit": "kW", "period": 900}))
    rendered(drawn, "svg")
    errors = drawn.axes[-1]
    (energy,) = errors.child_axes
    assert "12 kW·steps (3 kWh)" in drawn.get_suptitle()
    assert errors.get_xlabel().endswith("(kW·steps)") and energy.get_xlabel() == "kWh"
    assert energy.get_xlim() == pytest.approx([end / 4 for end in errors.get_xlim()])


def test_a_palette_is_drawn_in_its_colours():
    colours = ["#000000", "#ff8000", "#2040c0", "#ffffff"]
    setpoints = verify.figure(verify.Bound(verify.load({"colors": colours}), "unknown", F(0))).axes[0]
    assert [setpoints.get_xlabel(), setpoints.get_ylabel(), setpoints.get_zlabel()] == ["R", "G", "B"]
    assert set(colours) <= {to_hex(line.get_color()) for line in setpoints.lines}


def test_an_iteration_has_the_names_of_its_axes():
    drawn = verify.figure(verify.iterate({"sets": {"a": [0, 2]}, "axes": ["flow"], "unit": "L"}))
    assert [axes.get_xlabel() for axes in drawn.axes] == ["error in flow (L)"]


@pytest.mark.slow
def test_other_fonts_stand_in_without_a_warning(caplog):
    name = "\u210a\u2a0d"  # not in DejaVu Sans together, but in the STIX fonts that come with matplotlib
    result = verify.bound({"sets": {f"{name} 温度": [0, 1]}, "unit": name, "period": 1})
    with warnings.catch_warnings(action="error"), caplog.at_level(logging.WARNING):
        drawn = verify.figure(result)
        for kind in ("png", "pdf"):
            rendered(drawn, kind)
    assert name in drawn.axes[0].get_title() and name in drawn.get_suptitle() and not caplog.records
    assert len(drawn.axes[0].title.get_fontfamily()) > 1


def test_what_no_font_has_is_escaped():
    assert plain("a\x1b") == r"a\x1b" and not can_draw("\U000e01ff")
