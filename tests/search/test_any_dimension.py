"""Tight answers above the plane. The palette is DawnBringer's db16, as aseprite ships it."""

from fractions import Fraction
from itertools import combinations, product

import pytest
from replay import final_error, squared

import verify
from verify import checker
from verify._model.reasons import Reason
from verify._search import effort, enclosures
from verify._search.knowledge import Goal, Knowledge
from verify._search.techniques.refinement import enclose
from verify._search.workspace import Workspace

TOLERANCE = Fraction(1, 1000)
DB16 = (
    "140c1c 30346d 346524 442434 4e4a4e 597dce 6daa2c 6dc2ca "
    "757161 854c30 8595a1 d04648 d27d2c d2aa99 dad45e deeed6"
)
TWO_SETS = [
    [[0, -6, 2], [10, -9, -8], [7, -7, 1], [8, -9, 6], [-4, -9, -8]],
    [[3, 3, -8], [-3, -8, 7], [3, -9, 8], [-7, -3, 10], [10, 8, -9]],
]
PERSISTENT = [
    [[4, 9, 1], [-2, -6, -5], [-10, 0, 6], [4, 9, -8], [0, 7, 9]],
    [[-9, 2, -5], [4, 3, -5], [-5, -3, -9], [-7, -6, 6], [8, -8, 2]],
]


def union(*parts):
    return {"sets": {"device": {"union": [{"points" if len(p) == 1 else "polytope": p} for p in parts]}}}


def corners(n):
    return [[int(i == j) for j in range(n)] for i in range(n)]


WORST_ERRORS = {
    "a needle": ({"point_sets": [[list(bytes.fromhex(colour)) for colour in DB16.split()]]}, 182_103.2),
    "two sets": ({"point_sets": TWO_SETS}, 600.5066),
    "persistent": ({"point_sets": PERSISTENT, "prediction": "persistent"}, 484.2693),
    "a heat pump": (union([[0, 0]], [[3, 1], [10, 3]]), 396.766),
    "a charger": (union([[0, 0, 0]], [[6, 0, 0], [16, 0, 0]], [[6, 6, 6], [16, 16, 16]]), 19.5959),
}


@pytest.mark.slow
@pytest.mark.parametrize(("problem", "worst"), WORST_ERRORS.values(), ids=WORST_ERRORS)
def test_the_bracket_meets_the_tolerance(problem, worst):
    result = verify.bound(problem, tolerance=TOLERANCE)
    assert result.stopped is None and result.vertices
    assert result.bound_squared <= result.lower_bound_squared * (1 + TOLERANCE) ** 2
    assert result.bound == pytest.approx(worst, rel=1.1e-3)
    assert all(number.denominator <= 10**12 for number in (result.bound_squared, result.lower_bound_squared))
    assert checker.check(result.certificate)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a needle", "two sets"])
def test_a_little_less_is_refuted_by_a_short_list_of_blocks(name):
    problem, worst = WORST_ERRORS[name]
    verdict = verify.certify(problem, round(0.99 * worst))
    assert verdict.verdict == "refuted"
    assert sum(len(block.steps) for block in verdict.trajectory.blocks) < 2000
    assert squared(final_error(verify.load(problem), verdict.trajectory)) > round(0.99 * worst) ** 2


@pytest.mark.slow
def test_a_simplex_is_exact():
    result = verify.bound(corners(5))
    assert (result.status, result.tight, len(result.vertices)) == ("exact", True, 120)
    assert set(result.ranges) == {(Fraction(-4, 5), Fraction(77, 60))}


@pytest.mark.slow
def test_the_faces_of_a_simplex_are_exact():
    faces = [list(face) for size in range(1, 6) for face in combinations(corners(5), size)]
    result = verify.bound({"point_sets": faces})
    assert (result.status, result.bound_squared, set(result.ranges)) == ("exact", 10, {(-2, 2)})


@pytest.mark.slow
def test_a_cube_is_exact():
    result = verify.bound(list(product((0, 1), repeat=5)))
    assert (result.status, result.bound_squared, result.tight) == ("exact", Fraction(5, 4), True)


@pytest.mark.slow
def test_limits_need_no_vertices(monkeypatch):
    monkeypatch.setattr(enclosures, "_MOST_LISTED_VERTICES", 10)
    verdict = verify.certify(corners(6), limits=[("-5/6", "29/20")] * 6)
    assert (verdict.verdict, verdict.region) == ("proved", None) and verdict.inequalities
    assert verify.certify(corners(6), limits=[("-5/6", "1.44")] * 6).verdict == "refuted"


ACEP = [
    [25, 30, 33],
    [241, 241, 241],
    [83, 164, 40],
    [49, 49, 143],
    [210, 14, 19],
    [243, 207, 17],
    [184, 94, 28],
]
LEAKY = {"sets": {"panel": ACEP}, "requests": list(product((0, 255), repeat=3)), "carry": "3/4"}


@pytest.mark.slow
def test_a_corner_that_is_not_real_is_cut_off():
    convex, best = (
        verify.bound(LEAKY, convex=True, tolerance=TOLERANCE),
        verify.bound(LEAKY, tolerance=TOLERANCE),
    )
    assert convex.bound == pytest.approx(785.84, rel=1e-3) and convex.stopped == Reason.HULL_OVERSTATES
    assert best.bound == pytest.approx(778.73, rel=1e-3) and best.stopped is None
    assert len(best.certificate["polyhedra"]) > 1 and len(best.pieces) == 1


@pytest.mark.slow
def test_the_limit_on_effort_is_kept_and_stated(monkeypatch):
    monkeypatch.setattr(effort, "DEFAULT_EFFORT", 0.3)
    result = verify.bound({"point_sets": TWO_SETS})
    assert result.status == "bracketed" and result.stopped.startswith(Reason.EFFORT_SPENT)
    assert verify.bound({"point_sets": TWO_SETS}, tolerance=TOLERANCE, time_limit=600).stopped is None


@pytest.mark.parametrize("scale", [Fraction(1, 10**40), 10**40])
def test_the_scale_and_the_place_of_a_problem_do_not_matter(scale):
    points = [[0, 0, 0], [7, 1, 0], [2, 9, 1], [3, 3, 8], [3, 3, 1]]
    plain = verify.bound(points, tolerance=TOLERANCE)
    moved = verify.bound([[(c + 10**6) * scale for c in point] for point in points], tolerance=TOLERANCE)
    assert moved.stopped is None
    assert moved.bound / float(scale) == pytest.approx(plain.bound, rel=1.1e-3)


@pytest.mark.slow
def test_a_blunt_corner_that_floats_overlook_is_refined(monkeypatch):
    monkeypatch.setattr(effort, "DEFAULT_EFFORT", 2)
    spectra = "1a0d23 b9cacd cab800 790900 00458b 285239"  # from OpenDisplay/epaper-dithering
    result = verify.bound([list(bytes.fromhex(colour)) for colour in spectra.split()])
    assert result.stopped is None and result.bound == pytest.approx(9597.7006, rel=1e-6)


@pytest.mark.slow
def test_a_flat_polytope_leaves_no_singular_basis_in_a_proof():
    """Its cells are flat, so each has two opposite inequalities, which noise can bring into one basis."""
    points = [[6, -3, -4], [10, 8, 4], [-8, 0, -4], [-3, -2, 0], [1, -5, -7]]
    triangle = [[0, -1, -6], [-1, -1, -1], [-4, -4, 6]]
    problem = {"prediction": "persistent", "sets": {"a": {"points": points}, "b": {"polytope": triangle}}}
    verdict = verify.certify(problem, 857)
    assert verdict.verdict == "proved" and checker.check(verdict.certificate)


@pytest.mark.slow
def test_edges_of_two_sets_that_nearly_align_still_give_a_bound():
    """A facet must be perpendicular to an edge of each. Projecting on them in turn never gets there."""
    points = [[2, 7, -9], [5, -2, -8], [-4, -6, 2], [6, -2, 3]]
    solid = [[-6, 9, -2], [-9, -3, 4], [-1, -4, 3], [-4, -7, -5]]
    problem = {"prediction": "persistent", "sets": {"a": {"points": points}, "b": {"polytope": solid}}}
    verdict = verify.certify(problem, 1508)
    assert verdict.verdict == "proved" and checker.check(verdict.certificate)


@pytest.mark.slow
def test_a_run_keeps_to_the_transitions():
    solid = [[1, -5, 0], [4, -1, 9], [-8, 7, -1], [2, 9, -6]]
    points = [[-9, -6, 6], [2, -9, 1], [6, -8, -9], [-2, 1, -7], [-4, 1, -4], [9, -7, 6]]
    sets = {"a": {"polytope": solid}, "b": {"points": points}}
    verdict = verify.certify({"sets": sets, "transitions": {"a": ["a"], "b": ["b"]}}, "69.54")
    assert verdict.verdict == "refuted" and checker.check(verdict.certificate)
    assert {step.set for block in verdict.trajectory.blocks for step in block.steps} == {"b"}


@pytest.mark.slow
def test_a_narrow_dead_band_beside_wide_ranges_is_cut_only_where_it_matters():
    """Off is nearest up to (0, 1). From there the request (0, 3) gets a corner, with the error (1, 1)."""
    charging = [[1, -3], [1, 3], [31, 3], [31, -3]]
    result = verify.bound(union([[0, 0]], charging, [[-p, q] for p, q in charging]), tolerance=TOLERANCE)
    assert result.stopped is None and checker.check(result.certificate)
    assert 2 / (1 + TOLERANCE) ** 2 <= result.lower_bound_squared <= 2 <= result.bound_squared


@pytest.mark.slow
def test_the_search_goes_on_without_splits_if_floats_fail_on_them(monkeypatch):
    knowledge = Knowledge(verify.load({"point_sets": TWO_SETS}), Goal(tolerance=1))
    search = Workspace(knowledge)
    templates, prove = search.templates, search.templates.prove
    list(enclose(search))
    templates.template.split(templates.template.network.parting(0, 0), [])
    monkeypatch.setattr(
        templates,
        "prove",
        lambda objectives: None if templates.template.network.is_split else prove(objectives),
    )
    list(enclose(search))
    assert knowledge.stopped is None and templates.bounded
    assert not templates.template.network.is_split
