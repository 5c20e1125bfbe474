"""A disc is drawn with its true circle and its cuts."""

import numpy as np
import pytest

import verify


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
