"""The checker's rule for the divergence of a flat side and a circle."""

import pytest
from checker_helpers import failure

from verify import checker

PV = {"disc": {"radius": 10, "p_min": 0, "p_max": [0, 10]}}
WHOLE = {"disc": {"radius": 10}}
BOX = {"polytope": [[0, -8], [6, -8], [6, 8], [0, 8]]}


def divergence(flat=PV, circle=None, *, end=(6, 8), nearer=(6, 0), tip=(10, 0), direction=(1, 0), **keys):
    sets = {"flat": flat, "circle": circle or flat}
    cycle = [{"set": "flat", "x": list(end)}, {"set": "circle", "x": list(tip)}]
    return {
        "format": 3,
        "problem": {"sets": sets, "prediction": "persistent", **keys},
        "claim": {"kind": "unbounded"},
        "divergence": {"direction": list(direction), "cycle": cycle, "nearer": list(nearer)},
    }


def disc(**values):
    return {"disc": values}


@pytest.mark.parametrize(
    "certificate",
    [
        divergence(),
        divergence(end=(0, -1), nearer=(0, 0), direction=(7, 0)),
        divergence(disc(radius=[5, 10], p_max=6), tip=(6, 0)),
        divergence(disc(radius=10, p_min=6), WHOLE, tip=(-10, 0), direction=(-1, 0)),
        divergence(BOX, WHOLE),
        divergence(BOX, WHOLE, end=(6, 8), nearer=(0, 8), tip=(0, 10), direction=(0, 1)),
        divergence({"points": [[6, 8], [6, 1], [0, 0]]}, WHOLE, nearer=(6, 1)),
        divergence({"pv": {"p_max": 9, "tan_phi": 2}}, PV),
        divergence(transitions={"flat": ["circle"], "circle": ["flat"]}, initial=[[50, -70]]),
    ],
)
def test_a_flat_side_and_a_circle_that_face_the_same_way_diverge(certificate):
    assert "the error is unbounded: a flat side and a circle" in checker.check(certificate)


@pytest.mark.parametrize(
    ("certificate", "rule"),
    [
        (divergence(prediction="perfect"), "divergence"),
        (divergence(carry="999/1000"), "divergence"),
        (divergence(clamp={"error": [[-99, 99]] * 2}), "divergence"),
        (divergence(headroom="1/1000"), "divergence"),
        (divergence(BOX, WHOLE, requests={"circle": [[0, 0]]}), "divergence"),
        (divergence(end=(6, 0)), "divergence"),
        (divergence(end=(6, 1), nearer=(6, -1)), "divergence"),
        (divergence(transitions={"flat": ["flat", "circle"], "circle": ["circle"]}), "transition"),
        (divergence(transitions={"flat": ["flat"], "circle": ["flat", "circle"]}), "transition"),
        # No circle has that tip.
        (divergence(disc(radius=10, p_max=[0, 6])), "move"),
        (divergence(disc(radius=10, p_max=[0, 6]), tip=(6, 0)), "move"),
        (divergence(disc(radius=[7, 10], p_max=6), tip=(6, 0)), "move"),
        (divergence(PV, disc(radius=10, p_min=10)), "move"),
        (divergence(PV, disc(radius=[0, 10]), tip=(0, 0)), "move"),
        (divergence(PV, WHOLE, tip=(11, 0)), "move"),
        (divergence(PV, WHOLE, tip=(-10, 0)), "move"),
        (divergence(PV, WHOLE, tip=(8, 6)), "move"),
        (divergence(PV, {"polytope": [[0, 0], [10, 0]]}), "move"),
        (divergence(BOX, disc(radius=10, p_min=0), nearer=(0, 8), tip=(0, 10), direction=(0, 1)), "move"),
        (divergence(direction=(0, 0)), "move"),
        # No member has that side.
        (divergence(WHOLE), "move"),
        (divergence(end=(6, 9)), "move"),
        (divergence(end=(5, 8)), "move"),
        (divergence(disc(radius=10, p_min=6), WHOLE), "move"),
        (divergence(disc(radius=10, p_max=7), WHOLE), "move"),
        (divergence(BOX, WHOLE, end=(5, 8), nearer=(5, 0)), "move"),
        (divergence({"points": [[6, 8], [6, -8]]}, WHOLE), "move"),
        (divergence({"points": [[6, 8], [6, 0], [60, 0]]}, WHOLE), "move"),
    ],
)
def test_what_does_not_show_a_divergence_is_rejected(certificate, rule):
    assert failure(certificate)[0] == rule


def test_the_cycle_has_two_steps():
    certificate = divergence()
    certificate["divergence"]["cycle"] *= 2
    assert failure(certificate)[0] == "divergence"


def test_it_needs_a_disc_and_format_3():
    with pytest.raises(checker.Malformed):
        checker.check(divergence() | {"format": 2})
    assert failure(divergence(BOX) | {"format": 2})[0] == "shape"
