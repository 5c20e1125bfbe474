"""The real Pillow."""

from itertools import product

import numpy as np
import pytest
from audit_devices import ONE_BIT, photograph
from PIL import Image

import verify
from verify._audit import suggesting

PILLOWS_KEYS = {"clamp": {"input": [["0", "255"]]}, "rounding": "zero", "choice": {"thresholds": ["257/2"]}}
PILLOW_1_BIT = ONE_BIT | PILLOWS_KEYS
PILLOW_WEB = {
    "sets": {"web": list(product(range(0, 256, 51), repeat=3))},
    "kernel": "floyd-steinberg",
    "clamp": {"input": [[0, 255]] * 3},
    "rounding": "zero",
    "choice": {"noise": [[-3, 0]] * 3},
}


def test_one_bit_conforms_and_stays_in_our_range():
    before = Image.fromarray(photograph(200, 120))
    result = verify.audit(PILLOW_1_BIT, before, before.convert("1"))
    ((low, high),) = result.ranges
    assert (result.verdict, result.steps) == ("conforms", 24_000) and -126 <= low < 0 < high <= 128


@pytest.mark.parametrize(("limit", "side", "end"), [((-126, 127), 1, 128), ((-125, 128), 0, -126)])
def test_our_worst_image_takes_it_to_the_end_of_that_range(tmp_path, limit, side, end):
    verify.save_image(verify.certify(PILLOW_1_BIT, limits=[limit]), tmp_path / "worst.png")
    with Image.open(tmp_path / "worst.png") as worst:
        result = verify.audit(PILLOW_1_BIT, worst, worst.convert("1"))
    assert result.verdict == "conforms" and result.ranges[0][side] == end


def test_that_range_is_proved():
    assert verify.bound(PILLOW_1_BIT).ranges == ((-126, 128),)


def test_the_plain_problem_leads_to_pillows():
    before = Image.fromarray(photograph(100, 60))
    assert verify.audit(ONE_BIT, before, before.convert("1")).suggestions[0] == PILLOWS_KEYS


def test_its_palette_output_deviates_only_near_the_right_edge(monkeypatch):
    """Pillow gives the last column the blue errors for red and green. Mended, it conforms."""
    monkeypatch.setattr(suggesting.Suggester, "suggestions", lambda _: ())
    before = Image.fromarray(photograph(120, 80, 3))
    result = verify.audit(PILLOW_WEB, before, before.convert("P"))
    assert result.verdict == "conforms" or (result.where.edges == ("right",) and result.deviations < 80)


@pytest.mark.slow
def test_its_palette_output_conforms_where_no_error_reaches_that_edge():
    before = Image.fromarray(np.pad(photograph(40, 30, 3), [(0, 0), (0, 40), (0, 0)]))
    assert verify.audit(PILLOW_WEB, before, before.convert("P")).verdict == "conforms"
    exact = {key: value for key, value in PILLOW_WEB.items() if key != "choice"}
    assert verify.audit(exact, before, before.convert("P")).suggestions[0] == {
        "choice": {"noise": [["-3", "0"]] * 3}
    }
