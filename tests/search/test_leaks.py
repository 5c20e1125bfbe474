"""Headroom and leaks, under which hulls hold states that no run reaches."""

from fractions import Fraction

import numpy as np
import pytest

import verify
from verify import checker
from verify._evidence import solving
from verify._search.effort import Effort
from verify._search.knowledge import Goal, Knowledge
from verify._search.numeric.batch import Batch
from verify._search.objectives import NORM
from verify._search.templates.descent import descend
from verify._search.templates.refinement import Dent
from verify._search.templates.retracing import Way, retrace
from verify._search.workspace import Workspace

TOLERANCE = Fraction(1, 1000)
KITE = [[0, 0], [9, 1], [3, 7], [5, 1]]


def palette(colours, **keys):
    return {"point_sets": [[list(bytes.fromhex(colour)) for colour in colours.split()]], **keys}


SIX = palette("1f2226 b9c7c9 c1bb1e 62201e 233f8e 35563a", headroom="1/4")
INKY = "000000 d9f2ff 037c4c 1b2ec6 f55022 ffff44 ef792c"


def test_a_block_lacks_the_rows_with_an_infinite_offset():
    chance, count = np.random.default_rng(0), 200
    normals, objectives = chance.normal(size=(30, 3)), chance.normal(size=(count, 3))
    offsets, absent = chance.uniform(1, 2, (4, 30)), chance.random((4, 30)) < 1 / 2
    batch = Batch(np.full(3, 50.0), np.zeros((1, 1, 3)), np.ones((1, 1)), normals, Effort())
    own, shared, values = np.zeros(count, np.intp), chance.integers(4, size=count), []
    for far in (np.inf, 1e6):
        batch.share(np.where(absent, far, offsets))
        values.append(batch.solve(objectives, own, shared).values)
    assert values[0] == pytest.approx(values[1])


def split_twice(problem):
    """A template whose nodes have been split wherever two arcs meet."""
    templates = Workspace(Knowledge(verify.load(problem), Goal())).templates
    template, network = templates.template, templates.template.network
    for _ in range(2):
        list(templates.solve())
        templates.examine(templates.corners(NORM)).add_normals(1e-4)
        arcs = np.flatnonzero(template.probe_arcs()[0]).tolist()
        dents = [
            Dent(a, b, []) for a in arcs for b in arcs if a < b and network.targets[a] == network.targets[b]
        ]
        assert templates.split(dents, 1e-4)
    return templates


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "problem",
    [
        {"point_sets": [KITE], "headroom": "1/8"},
        {"point_sets": [KITE], "carry": "15/16"},
        {"point_sets": [KITE], "carry": "7/8", "prediction": "persistent"},
        {"point_sets": [KITE], "carry": "7/8", "dwell": 2},
        {"point_sets": [KITE], "headroom": "1/8", "clamp": 4},
        {"point_sets": [[[x, y, x + y] for x, y in KITE]], "headroom": "1/8"},
    ],
)
def test_a_descent_ends_where_the_climb_from_the_seeds_does_and_is_proved(problem):
    templates = split_twice(problem)
    template = templates.template
    assert template.is_sparse and descend(template)
    lowered = template.offsets.copy()
    assert templates.prove([NORM]) is not None
    template.restart()
    assert template.solve()
    assert lowered == pytest.approx(template.offsets, abs=1e-3)


def test_a_new_node_takes_the_arcs_that_end_alike():
    network = Workspace(
        Knowledge(verify.load({"point_sets": [KITE], "carry": 0.5}), Goal())
    ).templates.template.network
    network.split(network.parting(1, 0), [])
    assert network.targets.tolist() == [0, 1, 0, 0] * 2
    network.split(network.parting(2, 0), [])
    assert network.targets.tolist() == [0, 1, 2, 0] * 3
    network.split(network.parting(6, 10), [])  # the third move after the second, and not after itself
    assert np.flatnonzero(network.targets == 3).tolist() == [6]


def test_the_way_to_a_real_corner_misses_nothing():
    problem = {"sets": {"grey": [15, 210]}, "requests": [0, 255], "carry": "3/4"}
    templates = Workspace(Knowledge(verify.load(problem), Goal())).templates
    list(templates.solve())
    way = retrace(templates.template, templates.corners(NORM)[0])
    assert way.states[0] * float(templates.template.network.frame.unit) == pytest.approx([180])
    assert way.misses.max() < 1e-6 and way.returns() == [slice(0, 1)]


def test_a_rotation_returns_after_the_denominators_of_its_angle():
    angles = 2 * np.pi * 7 / 30 * np.arange(60)
    way = Way(np.zeros(60, np.intp), np.column_stack([np.cos(angles), np.sin(angles)]), np.zeros(60))
    lengths = [part.stop - part.start for part in way.returns()]
    assert lengths[:2] == [1, 4] and lengths[-1] == 30


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "worst"),
    [
        pytest.param(SIX, 685.689, id="headroom"),
        pytest.param(palette(INKY, headroom="1/20"), 709.677, id="little-headroom"),
        pytest.param(
            palette("312838 aeada8 306544 393f68 923d3e ada049 a05341", carry="127/128"),
            412.55,
            id="a-cycle-of-41-steps",
        ),
    ],
)
def test_a_palette_meets_the_tolerance(problem, worst):
    result = verify.bound(problem, tolerance=TOLERANCE)
    assert result.bound_squared <= result.lower_bound_squared * (1 + TOLERANCE) ** 2
    assert float(result.bound_squared) ** 0.5 == pytest.approx(worst, rel=float(TOLERANCE))
    assert checker.check(result.certificate)


@pytest.mark.slow
def test_a_bound_that_no_convex_set_keeps_is_proved_and_a_little_less_is_refuted():
    assert [verify.certify(SIX, bound).verdict for bound in (686, 685)] == ["proved", "refuted"]


def test_no_tolerance_gives_no_worse_a_bound_than_a_small_one():
    exact, near = (verify.bound({"point_sets": [KITE], "headroom": "1/8"}, tolerance=t) for t in (0, 1e-6))
    assert exact.bound == pytest.approx(near.bound, rel=1e-6)


def test_a_search_may_stop_sooner_once_its_bounds_are_close():
    problem = verify.load({"point_sets": [KITE], "carry": "15/16"})
    result = solving.bound(problem, tolerance=0, effort_once_close=0)
    assert "effort" in result.stopped and "effort" not in solving.bound(problem, tolerance=0).stopped
    assert result.bound_squared <= result.lower_bound_squared * Fraction(51, 50) ** 2


@pytest.mark.slow
def test_the_rows_of_a_quick_sweep_are_tight():
    for row in verify.sweep(palette(INKY), "headroom=1/40,7/20").rows:
        assert row.bound_squared <= row.result.lower_bound_squared * Fraction(51, 50) ** 2
