"""The checker's polyhedra against PPL, and its moves against the definition of a step."""

import random
from fractions import Fraction
from itertools import product

import pytest
from checker_helpers import accepted, hull, is_real, members, point, replayed

from verify import load
from verify._geometry.polyhedron import Polyhedron as Reference
from verify._geometry.unions import covered
from verify._geometry.vectors import to_point, to_vector
from verify._model.exact import add, dot, sub
from verify.checker._rules.fields import Field
from verify.checker._rules.polygons import hull as own_hull
from verify.checker._rules.polyhedra import Polyhedron, at_most, faces, gap, point_of
from verify.checker._rules.problem import Problem

SPACES = pytest.mark.parametrize("d", [1, 2, 3, 4])


def cloud(rng, d, most=8):
    """On a tiny grid, so that repeats, flat hulls and degenerate vertices are common."""
    unit, reach = Fraction(1, rng.choice([1, 1, 3])), rng.choice([1, 1, 2])
    return [tuple(unit * rng.randint(-reach, reach) for _ in range(d)) for _ in range(rng.randint(1, most))]


def corners(reference):
    return sorted(map(to_point, reference.vertices))


def rays(polyhedron):
    return [to_vector(g[1:]) for g in polyhedron._cone.generators() if not g[0]]


@SPACES
def test_hulls_and_their_faces(d):
    rng = random.Random(d)
    for _ in range(40):
        points = cloud(rng, d, 14)
        own, reference = own_hull(points), hull(tuple(points))
        assert sorted(own.vertices) == corners(reference) and own.bounded
        assert all((p in own) == (to_vector(p) in reference) for p in cloud(rng, d))
        expected = [list(map(to_point, face)) for face, _ in reference.faces()]
        assert [face for face, _ in faces(own, own.rows)] == expected


@SPACES
def test_intersections_that_may_be_empty_flat_or_unbounded(d):
    rng, seen = random.Random(d), set()
    for _ in range(120):
        sides = [(a, rng.randint(-1, 2)) for a in cloud(rng, d, 3 * d + 2)]
        sides += [(tuple(-c for c in a), -b) for a, b in sides[:1] if rng.random() < 0.3]
        rows, split = [at_most(*side) for side in sides], rng.randrange(len(sides) + 1)
        own = Polyhedron(d, rows[:split]).cut(rows[split:])
        reference = Reference.from_constraints(d, [(to_vector(a), b) for a, b in sides])
        assert bool(own.vertices) == bool(reference)
        assert all((p in own) == (to_vector(p) in reference) for p in cloud(rng, d))
        if reference:
            rebuilt = Reference.hull(map(to_vector, own.vertices), rays(own))
            assert rebuilt <= reference <= rebuilt and len(own.vertices) == len(reference.vertices)
            assert own.bounded == (not reference.rays)
        seen.add(own.bounded if reference else None)
    assert seen == {None, True, False}


@SPACES
def test_sums(d):
    rng = random.Random(d)
    for _ in range(25):
        points, shifts = cloud(rng, d), cloud(rng, d, 5)
        expected = hull(tuple(add(p, s) for p in points for s in shifts))
        assert sorted(own_hull(points).plus(own_hull(shifts)).vertices) == corners(expected)


def test_polygons_keep_their_corners_in_order_through_sums_and_cuts():
    rng = random.Random(4)
    for _ in range(150):
        points, shifts = cloud(rng, 2), cloud(rng, 2, 4)
        sides = [(a, rng.randint(-1, 2)) for a in cloud(rng, 2, 3)]
        own = own_hull(points).plus(own_hull(shifts)).cut([at_most(*side) for side in sides])
        total = hull(tuple(add(p, s) for p in points for s in shifts))
        reference = total.cut([(to_vector(a), b) for a, b in sides])
        assert sorted(own.vertices) == corners(reference)
        assert all((p in own) == (to_vector(p) in reference) for p in cloud(rng, 2) + own.vertices)
        if reference:
            again = hull(tuple(add(p, s) for p in own.vertices for s in shifts))
            assert sorted(own.plus(own_hull(shifts)).vertices) == corners(again)


@pytest.mark.parametrize("d", [1, 2, 3])
def test_covers(d):
    rng, seen = random.Random(d), set()
    for _ in range(60):
        points = cloud(rng, d, 6)
        parts = [hull(tuple(points + cloud(rng, d, 2)))]
        for a in map(to_vector, cloud(rng, d, 3)):
            parts = [cut for p in parts for side in (a, [-c for c in a]) if (cut := p.cut([(side, 0)]))]
        parts.pop(rng.randrange(len(parts)) if len(parts) > 1 and rng.random() < 0.6 else 0)
        parts += [hull(tuple(cloud(rng, d))) for _ in range(rng.randrange(3))]
        parts += [hull((p,)) for p in points]  # so that no vertex gives a gap away
        found = gap(own_hull(points), [own_hull(corners(part)) for part in parts])
        assert (found is None) == covered(hull(tuple(points)), parts)
        if found is not None:
            assert to_vector(found) in hull(tuple(points)) and not any(to_vector(found) in p for p in parts)
        seen.add(found is None)
    assert seen == {True, False}


EXACT = [
    {"points": [0, 1, 1, 3]},
    {"points": [[0, 0], [2, 0], [0, 2], [2, 2], [1, 1]]},
    {"polytope": [[0, 0], [2, 0], [0, 1]]},
    {"polytope": [[0, 0], [1, 1]]},
    {"union": [{"points": [-2, 1]}, {"polytope": [0, 2]}, {"polytope": [2, 3]}, {"polytope": [5, 6]}]},
    {"union": [{"points": [-3, -1]}, {"polytope": [0, 2]}, {"polytope": [1, 4]}, {"points": [3]}]},
    {"union": [{"points": [[0, 0], [2, 0]]}, {"points": [[0, 1]]}]},
    {"pv": {"p_max": 2, "tan_phi": 0}},
    {"pv": {"p_max": 2, "tan_phi": "1/2"}},
    {"family": {"normals": [1, -1], "offsets": [1, 0], "slopes": [2, -1], "parameter": [-1, 1]}},
]
BRACKETED = [
    {"heaters": [1, 3]},
    {"heaters": [3, 2, 2]},
    {"union": [{"points": [[0, 0]]}, {"polytope": [[2, -1], [2, 2]]}]},
    {"union": [{"polytope": [[0, 0], [1, 0], [0, 1]]}, {"polytope": [[2, -1], [3, 2], [3, -1]]}]},
    {"union": [{"polytope": [[-1, 0], [2, 0]]}, {"polytope": [[0, -1], [1, 1]]}]},
]


def nearby(feasible):
    """Points of a half-integer grid: those that some member advertises, and a few more."""
    listed = [p for member in members(feasible) for part in member for p in part]
    axes = [range(int(2 * min(c)) - 1, int(2 * max(c)) + 2) for c in zip(*listed, strict=True)]
    grid = [tuple(Fraction(c, 2) for c in p) for p in product(*axes)]
    parts = [part for member in members(feasible, grid) for part in member]
    setpoints = [p for p in grid if any(to_vector(p) in hull(part) for part in parts)]
    return grid, setpoints + listed


def tries(feasible, count):
    rng, (grid, setpoints) = random.Random(1), nearby(feasible)
    for _ in range(count):
        error = tuple(Fraction(rng.choice([0, rng.randint(-8, 8)]), 4) for _ in grid[0])
        yield rng.choice(grid + setpoints), rng.choice(grid if rng.random() < 0.1 else setpoints), error


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(("entry", "resolution"), [(e, 1) for e in EXACT] + list(product(BRACKETED, [1, 3])))
def test_inner_moves_are_real_and_real_steps_are_outer(entry, resolution):
    feasible, device = load({"sets": {"a": entry}}).sets["a"], Device(entry, resolution)
    seen = set()
    for step in tries(feasible, 300):
        inner, outer = (
            any(move.allows(*step) for move in moves) for moves in (device.inner(None), device.outer(None))
        )
        real = is_real(feasible, *step)
        assert inner <= real <= outer, step
        assert inner == outer or (entry in BRACKETED and (any(step[2]) or "heaters" in entry)), step
        seen.add((inner, outer))
    assert seen >= {(True, True), (False, False)}


def Device(entry, resolution=1):
    return Problem(Field({"sets": {"a": entry}}), 1, resolution).sets["a"]


def test_heaters_have_the_moves_that_the_format_lists():
    def listed(moves):
        return sorted(
            ([y for (y,) in m.setpoints], sorted(e for (e,) in Polyhedron(1, m.cell).vertices)) for m in moves
        )

    device = Device({"heaters": [2, 4, 6]})
    assert listed(device.outer(None)) == [([-12, 0], [-3, 3]), ([-12, 0], [0]), ([-12, 0], [0])]
    ends = [([-12], [0]), ([-12], [1]), ([-12], [3]), ([0], [-3]), ([0], [-1]), ([0], [0])]
    assert listed(device.inner(None)) == sorted([*ends, ([-6], [-3]), ([-6], [3])])


@pytest.mark.parametrize(
    ("parts", "moves"),
    [
        ([[0, 1], [3, 4]], 2 * 3),
        ([[[0, 0], [1, 0], [0, 1]]], 7),
        ([[[0, 0], [1, 0], [0, 1]], [[5, 5]]], 1 + 3 * 4 + 3 + 1),
    ],
)
def test_resolution_cuts_only_the_borders_of_unions_above_one_dimension(parts, moves):
    assert len(Device({"union": [{"polytope": part} for part in parts]}, 4).outer(None)) == moves


@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
@pytest.mark.parametrize("entry", EXACT[1:] + BRACKETED[1:3])
def test_images_are_those_of_the_moves(entry, prediction):
    problem = Problem(Field({"sets": {"a": entry}, "prediction": prediction}), 1)
    d = problem.dimension
    states = [tuple(3 * c + 1 for c in p) for p in cloud(random.Random(5), d)]
    for move in problem.sets["a"].outer(None):
        choices = [sum(parts, ()) for parts in product(*(factor.vertices for factor in move.factors))]
        ends = [(sub(z, c[d:]), sub(add(z, c[:d]), c[d:])) for z in states for c in choices]
        both = hull(tuple((state if prediction == "perfect" else error) + state for error, state in ends))
        image = corners(both.cut([(tuple(-c for c in a) + (0,) * d, b) for b, *a in move.cell]))
        found = list(problem.dynamics.images(own_hull(states), [move]))
        assert len(found) == bool(image)
        for _, errors, following in found:
            assert hull(tuple(map(point_of, errors))).vertices == hull(tuple(v[:d] for v in image)).vertices
            assert sorted(following()[0].vertices) == corners(hull(tuple(v[d:] for v in image)))


@pytest.mark.slow
@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
def test_a_trajectory_checks_just_when_a_plain_replay_does(prediction):
    sets = {"a": {"points": [0, 2]}, "b": {"union": [{"points": [0]}, {"polytope": [1, 2]}]}}
    problem = {"prediction": prediction, "sets": sets, "transitions": {"a": ["a", "b"], "b": ["a"]}}
    rng, seen = random.Random(3), []

    def block():
        ys = [rng.choice([0, 2]) for _ in range(rng.randint(1, 2))]
        xs = [str(abs(y - Fraction(rng.choice([-1, 0, 1, 1, 2, 2, 3]), 8))) for y in ys]
        steps = [{"set": rng.choice("aaab"), "x": x, "y": y} for x, y in zip(xs, ys, strict=True)]
        return {"steps": steps, "repeat": rng.randint(1, 5)}

    for _ in range(300):
        claim = {"kind": "refutation", "bound_squared": "1/16"}
        run = {"format": 1, "problem": problem, "claim": claim, "trajectory": [block(), block()]}
        error = replayed(run)
        seen.append(error is not None and dot(error, error) > point("1/16")[0])
        assert accepted(run) == seen[-1], run
    assert 30 < sum(seen) < 270
