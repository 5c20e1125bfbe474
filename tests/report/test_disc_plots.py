"""A disc is drawn with its true circle and its cuts."""

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import verify
from verify._cli.main import run
from verify._model.results import RoundSet


@pytest.mark.slow
def test_an_unbounded_disc_shows_its_members_and_a_run(examples):
    drawn = verify.figure(verify.bound(examples / "inverter-unbounded.toml"))
    sets, errors = drawn.axes[:2]
    rings = [patch.get_xy() for patch in sets.patches]
    assert [ring[:, 0].max() for ring in rings] == pytest.approx([10, 20 / 3, 10 / 3, 0], abs=1e-9)
    assert all(np.allclose(np.hypot(*ring.T), 10) for ring in rings)
    assert "cube root of time" in drawn.get_suptitle()
    assert max(line.get_xdata().max() for line in errors.lines) > 25


@pytest.mark.slow
def test_a_round_invariant_set_is_drawn():
    given = {"sets": {"s": {"disc": {"radius": [5, 10], "p_min": 0}}}, "prediction": "persistent"}
    (patch,) = verify.figure(verify.bound(given)).axes[1].patches
    assert np.allclose(np.hypot(*patch.get_xy().T), 10)
    assert patch.get_xy()[:, 0].min() == pytest.approx(0, abs=1e-9)


DERATED = {"sets": {"s": {"disc": {"radius": [5, 10]}}}, "prediction": "persistent"}
CLAMPED = {
    "sets": {"s": {"disc": {"radius": 10, "p_min": 0, "p_max": [0, 10]}}},
    "prediction": "persistent",
    "clamp": {"error": [[-5, 5], [-5, 5]]},
}


@pytest.mark.slow
def test_of_a_polygon_within_a_ball_just_that_part_is_drawn():
    result = verify.bound(CLAMPED, tolerance=0.2)
    radii = {(1, 1): 12, (-1, 1): 12, (-1, -1): 7, (1, -1): 7}  # so small that they cut much off
    balls = tuple(RoundSet(("s",), Fraction(radius**2), quadrant=own) for own, radius in radii.items())
    paths = verify.figure(replace(result, round_sets=balls)).axes[1].collections[0].get_paths()
    p, q = np.vstack([path.vertices for path in paths]).T
    assert np.hypot(p, q)[q > 0].max() == pytest.approx(12, rel=2e-4)
    assert np.hypot(p, q)[q < 0].max() == pytest.approx(7, rel=2e-4)
    assert p.min() == pytest.approx(float(min(result.region.vertices)[0]))


@pytest.mark.slow
@pytest.mark.parametrize("given", [CLAMPED, DERATED])
@pytest.mark.parametrize("command", [["bound", "--tolerance", "0.2"], ["certify", "--bound", "30"]])
def test_no_cdd_file_passes_a_polygon_off_as_a_round_set(given, command, tmp_path, capsys):
    source, ine, ext = (tmp_path / name for name in ("p.json", "s.ine", "s.ext"))
    source.write_text(json.dumps(given))
    run([*command, str(source), "--ine", str(ine), "--ext", str(ext)])
    notes = capsys.readouterr().err
    for path in (ine, ext):
        assert not path.exists()
        assert f"{path} is not written, as a circle bounds the set" in notes
