"""`bound` against known answers."""

from fractions import Fraction

import pytest
from replay import FULL, JOINT, exact

import verify
from verify.checker import check

CORNERS = [[10, 10], [10, -10], [-10, 10], [-10, -10]]
SEVEN = [(-3, "-7/2"), (-1, "-9/2"), (1, "-9/2"), (1, "1/2"), ("1/2", 1), ("-1/2", 1), (-3, "1/2")]
BLACK_WHITE_RED = [[0, 0, 0], [255, 255, 255], [255, 0, 0]]


def solved(problem, **options):
    result = verify.bound(problem, **options)
    assert result.status == "exact"
    assert result.lower_bound_squared == result.bound_squared
    assert "minimal" in check(result.certificate)
    return result


@pytest.mark.parametrize(
    ("sets", "vertices"),
    [
        (JOINT, SEVEN),
        ([JOINT[1]], [(-1, -1), (1, -1), (1, "1/2"), (-1, "1/2")]),
        ([JOINT[2]], [("-3/2", "-1/2"), ("1/2", "-3/2"), (1, "-1/2"), (1, "1/2"), ("-3/2", "1/2")]),
        ([[[x, y] for x in (-1, 1, 3, 5) for y in (-1, 1)]], [(-1, -1), (1, -1), (1, 1), (-1, 1)]),
        ([[*CORNERS, [0, 5]]], [(-10, "-65/6"), (10, "-65/6"), (10, "25/2"), (-10, "25/2")]),
        ([[*CORNERS, [0, 9]]], [(-10, "-461/38"), (10, "-461/38"), (10, "101/2"), (-10, "101/2")]),
        ([[[3, 4]]], [(0, 0)]),
        ([[[0, 0], [0, 0], [2, 2], [6, 6]]], [(-2, -2), (2, 2)]),
        ([[[0, 0], [2, 0]], [[0, 0], [0, 4]]], [(-1, -2), (1, -2), (1, 2), (-1, 2)]),
        ([[0, "1/3", 2]], [("-5/6",), ("5/6",)]),
    ],
)
def test_minimal_sets_of_points(sets, vertices):
    assert list(solved({"point_sets": sets}).vertices) == exact(vertices)


def one(entry, **keys):
    return {"sets": {"device": entry}, **keys}


PV = {"pv": {"p_max": 1, "tan_phi": 2}}
INTERVALS = {"family": {"normals": [1, -1], "offsets": [1, 0], "slopes": [2, -1], "parameter": [0, 2]}}


@pytest.mark.slow_after(6)
@pytest.mark.parametrize(
    ("problem", "square"),
    [
        ({"point_sets": [FULL]}, "5/4"),
        ({"point_sets": [[(7 * i % 300) ** 2 for i in range(300)]]}, "356409/4"),
        ({"point_sets": JOINT, "iteration": "F"}, "325/4"),
        ({"point_sets": JOINT, "transitions": {"0": [0], "1": [1], "2": [2]}}, "5/2"),
        ({"point_sets": JOINT, "transitions": {"0": [1], "1": [2], "2": [0]}}, "85/4"),
        (one({"union": [{"points": [0]}, {"polytope": [3, 10]}]}), "9/4"),
        (one({"union": [{"polytope": [0, 5]}, {"points": [1, 9]}, {"polytope": [4, 7]}]}), "1"),
        (one({"heaters": [2, 3, 7]}), "49/4"),
        (one({"heaters": [2, 3, 7]}, prediction="persistent"), "961/4"),
        (one({"heaters": list(range(1, 1001))}), "250000"),
        (one(PV, prediction="persistent"), "5"),
        (one(PV), "0"),
        (one(INTERVALS, prediction="persistent"), "16"),
        (one({"polytope": CORNERS}, initial=[[3, 4]]), "25"),
        ({"point_sets": [BLACK_WHITE_RED]}, "368475/4"),
        ({"point_sets": [[*BLACK_WHITE_RED, [255, 255, 0]]]}, "498525/4"),
        ({"point_sets": [[[a, b, c, 7] for a in (0, 2) for b in (0, 2) for c in (0, 2)]]}, "3"),
    ],
)
def test_known_bounds(problem, square):
    assert solved(problem).bound_squared == Fraction(square)


def test_a_thin_set_has_a_large_bound():
    assert 125 <= solved([[0, 0], [1, 0], [0, "1/1000"], [1, "1/1000"], ["1/2", "1/1000"]]).bound < 125.01


@pytest.mark.parametrize("factor", [Fraction(10**13), Fraction(1, 10**13)])
@pytest.mark.parametrize(("operator", "square"), [("G", Fraction(85, 4)), ("F", Fraction(325, 4))])
def test_extreme_scales(factor, operator, square):
    sets = [[[x * factor + 10**13, y * factor] for x, y in points] for points in JOINT]
    assert solved({"point_sets": sets, "iteration": operator}).bound_squared == square * factor**2


def test_persistent_set_is_of_the_modified_request():
    result = solved({"point_sets": JOINT, "iteration": "F"})
    corners = [(-6, "-15/2"), (-2, "-19/2"), (2, "-19/2"), (2, "3/2"), ("3/2", 2), ("-3/2", 2), (-6, "3/2")]
    assert list(result.vertices) == exact(corners)
    assert list(result.ranges) == exact([(-5, 1), ("-17/2", 1)])


def test_cycles_of_jumps_are_closed_exactly():
    sets = [[[2, -1], [2, 2], [1, 0]], [[-1, -1], [1, 0], [3, 1]]]
    result = solved({"point_sets": sets, "iteration": "F"})
    assert any(
        len(entry["anchor"]["steps"]) > 2 for entry in result.certificate["derivation"] if "anchor" in entry
    )


def test_a_limit_that_slides_only_creep_up_on():
    assert solved(
        [[-7, 0], [-4, -5], [-4, 1], [-2, 8], [0, -4], [1, -5], [4, 1], [4, 5], [7, 3], [8, 7]]
    ).bound_squared == Fraction(82025, 256)


@pytest.mark.slow
def test_cycles_along_a_face_are_closed_exactly():
    sets = {
        "a": [[-2, 0], [2, 1]],
        "b": [[2, -1], [2, -2], [3, -3]],
        "c": {"polytope": [[3, -3], [-1, -3], [-3, 0]]},
    }
    assert solved({"sets": sets, "prediction": "persistent"}).bound == pytest.approx(28.9352726)


def test_non_convex_set():
    result = solved({"point_sets": JOINT}, convex=False)
    assert list(result.vertices) == exact(SEVEN)
    notch = exact([("1/2", "1/2"), ("1/2", 1), ("-1/2", 1), ("-1/2", "1/2")])
    assert list(result.region.outline) == exact(SEVEN[:4]) + notch + exact(SEVEN[6:])
    assert solved({"point_sets": JOINT, "iteration": "g"}).pieces == result.pieces
    assert len(solved({"point_sets": JOINT, "iteration": "g"}, convex=True).pieces) == 1


def test_each_mode_gets_what_can_come_before_it():
    sets = {"fine": [0, 2], "coarse": [0, 6], "last": [0, 10]}
    graph = {"fine": ["fine", "coarse"], "coarse": ["coarse"], "last": []}
    modes = solved({"sets": sets, "transitions": graph}).modes
    assert {name: region.vertices[-1][0] for name, region in modes.items()} == {
        "fine": 1,
        "coarse": 3,
        "last": 5,
    }


def test_a_set_that_cannot_repeat_acts_once():
    problem = {"sets": {"once": [0, 2]}, "initial": [5], "transitions": {"once": []}}
    assert solved(problem).ranges == ((3, 5),)
    assert solved(problem | {"transitions": {"once": ["once"]}}).ranges == ((-1, 5),)


def test_loops_stay_within_their_modes():
    sets = {
        "a": [[-1, -2], [1, 3], [2, -4]],
        "b": [[-2, -2], [1, -2], [0, 1]],
        "c": [[4, 4], [1, 4], [-2, -3]],
    }
    graph = {"a": ["b"], "b": ["b", "c"], "c": ["b"]}
    result = solved({"sets": sets, "transitions": graph, "prediction": "persistent"})
    assert result.modes["b"] == result.modes["c"] != result.modes["a"]


def test_peak_of_a_family_names_its_own_setpoint():
    sets = {"a": INTERVALS, "b": {"heaters": [4, 5, 2]}}
    problem = {
        "prediction": "persistent",
        "sets": sets,
        "transitions": {"a": ["b"], "b": ["a", "b"]},
        "initial": [-2],
    }
    assert solved(problem).bound_squared > 4


@pytest.mark.slow
@pytest.mark.parametrize(
    "sets",
    [
        [
            [
                [0, 0, 0],
                [217, 242, 255],
                [3, 124, 76],
                [27, 46, 198],
                [245, 80, 34],
                [255, 255, 68],
                [239, 121, 44],
            ]
        ],
        [[[0, 0, 0], [2, -2, -1], [-2, -2, 1], [1, 0, -1]]],
    ],
    ids=["inky-7, from pimoroni/inky", "a limit of cycles"],
)
def test_brackets_in_three_dimensions(sets):
    result = verify.bound({"point_sets": sets})
    assert result.status == "bracketed"
    assert (
        result.lower_bound_squared
        <= result.bound_squared
        <= result.lower_bound_squared * Fraction("1.000002")
    )


@pytest.mark.slow
def test_curved_cells_get_a_bracket_that_follows_the_tolerance():
    problem = one({"union": [{"points": [[0, 3]]}, {"polytope": [[-2, 0], [2, 0]]}]})
    loose, tight = (verify.bound(problem, tolerance=gap) for gap in (10, "0.05"))
    assert loose.lower_bound_squared <= tight.bound_squared <= loose.bound_squared
    assert Fraction(9, 4) <= tight.lower_bound_squared <= tight.bound_squared
    assert tight.bound_squared <= tight.lower_bound_squared * Fraction("1.05") ** 2


@pytest.mark.slow
def test_many_sets_are_followed_along_the_boundary():
    spokes = [(x, y) for x in range(-4, 5) for y in range(1, 5) if Fraction(x, y).denominator == y]
    assert len(solved({"point_sets": [[(0, 0), spoke] for spoke in spokes]}).vertices) > 40


@pytest.mark.parametrize(
    ("family", "cause"),
    [
        (
            {"normals": [1, -1], "offsets": [1, 0], "slopes": [-1, 0], "parameter": [0, 2]},
            "parameter 2 is empty",
        ),
        ({"normals": [1], "offsets": [1], "slopes": [1], "parameter": [0, 2]}, "unbounded"),
    ],
)
def test_families_must_be_polytopes(family, cause):
    with pytest.raises(verify.InputError, match=cause):
        verify.bound(one({"family": family}))


@pytest.mark.slow
def test_certificates_are_deterministic_and_hold_the_problem():
    problem = {"point_sets": JOINT, "iteration": "F"}
    first, second = verify.bound(problem), verify.bound(problem, progress=lambda _: None)
    assert first.certificate == second.certificate
    assert verify.load(first.certificate["problem"]) == first.problem


def test_numbers_of_over_4300_digits():
    tiny = Fraction(1, 10**2500 + 1)
    result = solved({"point_sets": [[0, tiny]]})
    assert result.bound_squared == tiny**2 / 4
    assert len(result.to_json()["bound_squared"]) > 5000
