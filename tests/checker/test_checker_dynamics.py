"""The checker against a plain definition of a step, for random mixes of the loop's keys."""

from fractions import Fraction
from itertools import product
from math import ceil, floor
from random import Random

import pytest
from checker_builders import block, second, upper
from checker_helpers import accepted, is_real, point
from checker_helpers import hull as reference_hull
from checker_plain import Loop, clamp, proofs, within

from verify import load
from verify._geometry.vectors import to_point
from verify._model.exact import add, dot, sub
from verify.checker._rules.fields import Field
from verify.checker._rules.polygons import hull, spanned
from verify.checker._rules.polyhedra import point_of
from verify.checker._rules.problem import Problem

HALVES = [Fraction(k, 2) for k in range(-8, 13)]


def text(values):
    return list(map(str, values))


def random_problem(rng, d):
    def points(count):
        return sorted({tuple(rng.randint(0, 4) for _ in range(d)) for _ in range(count)})

    def box():
        return [[rng.randint(-3, 1), rng.randint(1, 5)] for _ in range(d)]

    sets = {name: list(map(list, points(3))) for name in "ab"[: rng.randint(1, 2)]}
    options = {
        "prediction": "persistent",
        "requests": {"a": list(map(list, points(3)))},
        "headroom": "1/4",
        "carry": rng.choice(["1/2", "3/4"]),
        "clamp": {key: box() for key in rng.choice([["error"], ["input"], ["error", "input"]])},
        "metric": [[3]] if d == 1 else [[2, 1], [1, 3]],
        "dwell": {name: [rng.choice([1, 2, 4]) for _ in own] for name, own in sets.items()},
        "transitions": {name: [other for other in sets if rng.random() < 0.7] for name in sets},
    }
    return {"sets": sets} | {key: value for key, value in options.items() if rng.random() < 0.4}


def rounded_fixed_point(loop, grid=4):
    """Intervals rounded outward, so that the iteration ends unless the error is unbounded."""
    regions = {}
    for _ in range(25):
        found, _ = loop.image(regions, whole_holds=True)
        if not loop.has_dwell:
            found = {(n, None, 0): [*found[n, None, 0], loop.starts(n)] for n in loop.sets}
        ends = {c: [end for pair in own + regions.get(c, []) for end in pair] for c, own in found.items()}
        wider = {
            c: [(Fraction(floor(grid * min(own)), grid), Fraction(ceil(grid * max(own)), grid))]
            for c, own in ends.items()
        }
        if wider == regions:
            return regions
        regions = wider
    return None


def place(control):
    name, setpoint, steps = control
    return {"sets": [name]} | ({"held": {"setpoint": text(setpoint), "steps": steps}} if setpoint else {})


@pytest.mark.parametrize("evidence", ["invariant", "polyhedra"])
@pytest.mark.slow
def test_intervals_check_just_when_they_are_invariant(evidence):
    rng, seen = Random(evidence), []
    while len(seen) < (200 if evidence == "invariant" else 25):
        problem = random_problem(rng, 1)
        loop = Loop(problem)
        if not (regions := rounded_fixed_point(loop)):
            continue
        control = rng.choice(list(regions))
        regions[control] = [
            tuple(sorted(end + rng.choice([-1, 0, 0, 1]) / Fraction(4) for end in regions[control][0]))
        ]
        found, errors = loop.image(regions, whole_holds=True)
        invariant = all(within(found[c], regions.get(c, [])) for c in found)
        plain = not any(key in problem for key in ("requests", "headroom", "carry", "clamp"))
        if not loop.has_dwell and (plain or not loop.persistent):
            invariant &= all(within([loop.starts(n)], regions[n, None, 0]) for n in loop.sets)
        certificate = second(upper(problem, 10**6))
        del certificate["invariant"]
        if evidence == "invariant":
            certificate["invariant"] = [place(c) | {"pieces": [text(own[0])]} for c, own in regions.items()]
        else:
            rows = {c: [[1, str(high)], [-1, str(-low)]] for c, ((low, high),) in regions.items()}
            certificate["polyhedra"] = [place(c) | {"inequalities": rows[c], "outline": [0, 1]} for c in rows]
            certificate["proofs"] = list(proofs(loop, certificate["polyhedra"]))
        assert accepted(certificate) == invariant, certificate
        seen.append(invariant)
        if invariant:
            worst = max(end * end for pair in errors for end in pair)
            certificate["claim"]["bound_squared"] = str(worst - Fraction(1, 100))
            assert not accepted(certificate), certificate
    assert 0.15 < sum(seen) / len(seen) < 0.85


def random_run(rng, loop):
    """Blocks whose first pass is real, but for an occasional slip."""
    control, error, blocks = None, (0,) * loop.dimension, []
    for _ in range(rng.randint(1, 3)):
        word = []
        for _ in range(rng.choice([1, 1, 2])):
            name = rng.choice(list(loop.sets))
            first, other = (
                rng.choice(loop.requests[control[0] if control and loop.persistent else name]) for _ in "12"
            )
            x = tuple(a + (b - a) / 4 + (rng.random() < 0.03) for a, b in zip(first, other, strict=True))
            z, _ = loop.input(error, x)
            y = control[1] if loop.held(control, name) else rng.choice(loop.nearest(name, z))
            y = rng.choice(loop.sets[name]) if rng.random() < 0.1 else y
            word.append((name, x, y))
            control, error = loop.after(control, name, y), sub(z, y)
        blocks.append((rng.choice([1, 1, 2, 3, 5]), word))
    return blocks


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("d", [1, 2])
def test_trajectories_check_only_if_real_and_always_when_listed_in_full(d):
    rng, seen = Random(d), []
    for _ in range(400):
        problem = random_problem(rng, d)
        loop = Loop(problem)
        blocks = random_run(rng, loop)
        listed = [step for repeat, word in blocks for step in word * repeat]
        outcome = loop.replay((0,) * d, listed)

        def written(these):
            return [block(repeat, *[(n, text(x), text(y)) for n, x, y in word]) for repeat, word in these]

        def refutes(these, squared, problem=problem):
            claim = {"kind": "refutation", "bound_squared": str(squared)}
            return accepted({"format": 2, "problem": problem, "claim": claim, "trajectory": written(these)})

        assert refutes([(1, listed)], -1) == bool(outcome), (problem, listed)
        seen.append(refutes(blocks, -1))
        if seen[-1]:
            squared = dot(outcome[0], outcome[0])
            assert refutes(blocks, squared - Fraction(1, 10**9)) and not refutes(blocks, squared)
            certificate = engagement(problem, d, written(blocks))
            assert certificate is None or accepted(certificate) == outcome[1], certificate
        elif not {"carry", "clamp", "dwell"} & problem.keys():
            assert not outcome
    assert 50 < sum(seen) < 350


def engagement(problem, d, trajectory):
    """Beside a trivial lower bound, as a claim of a bound needs some bound."""
    if problem.get("prediction") or "clamp" not in problem:
        return None
    first = trajectory[0]["steps"][0]
    return {
        "format": 2,
        "problem": problem,
        "claim": {"kind": "bound", "lower_bound_squared": 0, "minimal": False, "clamp_engages": True},
        "derivation": [{"rule": "start", "set": first["set"], "vertices": [[0] * d]}],
        "peak": {"from": [0], "run": {"state": [0] * d, "steps": [first]}},
        "engagement": {"trajectory": trajectory},
    }


SHAPES = [
    {"points": [[0, 0], [2, 0], [0, 2], [1, 1]]},
    {"polytope": [[0, 0], [2, 0], [0, 1]]},
    {"polytope": [[0, 0], [1, 1]]},
    {"union": [{"points": [[0, 0]]}, {"polytope": [[2, -1], [2, 2]]}]},
    {"union": [{"polytope": [[0, 0], [1, 0], [0, 1]]}, {"polytope": [[2, -1], [3, 2], [3, -1]]}]},
    {"union": [{"polytope": [[-1, 0], [2, 0]]}, {"polytope": [[0, -1], [1, 1]]}]},
]
CUTS = {
    3: [[1, 1, 0], [2, 1, "3/2"]],
    4: [[1, 1, 0], [0, 0, "1/2"], [2, 0, "5/2"]],
    5: [[0, 0, 0], [1, 1, "1/2"]],
}
SHEAR, ITS_METRIC = [(1, 1), (0, 2)], [[1, 1], [1, 5]]
"""The nearest point by the metric AᵀA is the one that is nearest after the map A."""


def mapped(value, matrix):
    if isinstance(value, dict):
        return {key: mapped(inner, matrix) for key, inner in value.items()}
    if isinstance(value[0], dict | list):
        return [mapped(inner, matrix) for inner in value]
    return [dot(row, value) for row in matrix]


def real_steps(rng, entry, matrix, count):
    """Triples (x, y, error) on a grid, each with whether it is real."""
    feasible = load({"sets": {"a": mapped(entry, matrix)}}).sets["a"]
    own = Problem(Field({"sets": {"a": entry}})).sets["a"]
    grid = [
        y for y in product(HALVES[6:15], repeat=2) if any(y in hull(m.setpoints) for m in own.outer(None))
    ]
    for _ in range(count):
        y = rng.choice([*grid, *own.feasible.spanning])
        way = rng.choice([(1, 0), (0, 1), (5, -1), (-1, 1), (1, 1), (-3, 1), (2, -1), (3, -1), (9, -1)])
        error = tuple(Fraction(c * k, 12) for k in [rng.randint(-9, 9)] for c in way)
        step = rng.choice(own.feasible.spanning), y, error
        yield step, is_real(feasible, *(tuple(mapped(part, matrix)) for part in step))


def problem_of(index, cut, **keys):
    problem = Problem(Field({"sets": {"a": SHAPES[index]}} | keys))
    for inner in (False, True) if cut else ():
        problem.take_hints(Field({"inner_cuts" if inner else "cuts": {"a": CUTS[index]}}))
    return problem


@pytest.mark.parametrize("sheared", [False, True])
@pytest.mark.parametrize(("index", "cut"), [*((i, False) for i in range(6)), *((i, True) for i in CUTS)])
@pytest.mark.slow_after(6)
def test_inner_moves_are_real_and_real_steps_lie_in_the_images(index, cut, sheared):
    rng, seen = Random(index), set()
    metric = {"metric": ITS_METRIC} if sheared else {}
    device = problem_of(index, cut, **metric).sets["a"]
    for (x, y, error), real in real_steps(rng, SHAPES[index], SHEAR if sheared else [(1, 0), (0, 1)], 80):
        inner = any(move.allows(x, y, error) for move in device.inner_around(None, y))
        z = add(y, error)
        found = [
            spanned(errors)
            for move in device.outer(None)
            if (errors := move.errors(hull([z, add(z, (1, 0))])))
        ]
        assert inner <= real <= any(error in errors for errors in found), (x, y, error)
        assert inner == real or index in CUTS
        seen.add((inner, real))
    assert seen >= {(True, True), (False, False)}


def cell_of(moves, ends):
    """Of two moves with these ends, the first is the one whose cell is {0}."""
    return set([move for move in moves if move.ends == ends][-1].cell)


def test_curved_borders_have_the_rows_that_the_formats_give():
    """For the segment from (2, 0) to (2, 2), beside that from (0, 0) to (−1, 0). A row is (b, −a)."""
    union = {"union": [{"polytope": [[0, 0], [-1, 0]]}, {"polytope": [[2, 0], [2, 2]]}]}
    first, later = (Problem(Field({"sets": {"a": union}}), version).sets["a"] for version in (1, 2))
    ends, cone = ((2, 0), (2, 2)), {(0, 0, 1), (0, 0, -1), (1, 0, 0)}
    assert cell_of(first.outer(None), ends) - cone == {(2, 1, 0), (13, 6, 0)}
    assert cell_of(first.inner(None), ends) - cone == {(3, 4, 0), (7, 6, 0)}
    assert cell_of(later.outer(None), ends) - cone == {(0, 4, 0, 0, 0, 1), (1, 6, 0, 2, 0, 1)}
    assert cell_of(later.inner(None), ends) - cone == {(-5, 4, 0, 4, 2), (-1, 6, 0, 4, 2)}


def test_a_fragment_has_a_move_only_where_it_spans_a_face():
    moves = problem_of(4, cut=True).sets["a"].outer(None)
    on_triangle = sorted(len(move.setpoints) for move in moves if move.ends[1][0] <= 1)
    assert on_triangle == [1] * 3 + [2] * 5 + [3]
    assert len(problem_of(5, cut=True).sets["a"].outer(None)) == 2 * (2 + 2)


@pytest.mark.parametrize("index", list(CUTS))
def test_errors_beside_a_curved_border_are_those_of_the_move(index):
    inputs = [(-1, -2), (4, 0), (Fraction(1, 2), 3)]
    for move in problem_of(index, cut=True).sets["a"].outer(None):
        choices = move.factors[1].vertices
        lifted = reference_hull(tuple(sub(z, choice[:2]) + choice for z in inputs for choice in choices))
        padded = [(*(-c for c in a), *[0] * (2 + len(choices[0]) - len(a))) for _, *a in move.cell]
        expected = lifted.cut([(a, row[0]) for a, row in zip(padded, move.cell, strict=True)]).vertices
        found = tuple(map(point_of, move.errors(hull(inputs))))
        assert bool(found) == bool(expected)
        if found:
            assert (
                reference_hull(found).vertices
                == reference_hull(tuple(to_point(v[:2]) for v in expected)).vertices
            )


def test_cuts_narrow_the_band_between_inner_and_outer_moves():
    def band(cut):
        device = problem_of(3, cut).sets["a"]
        inputs = [(Fraction(k, 8), Fraction(1, 2)) for k in range(17)]
        outer = sum(any(m.errors(hull([z])) for m in device.outer(None) if m.ends[0][0]) for z in inputs)
        y = (2, Fraction(1, 2))
        return outer, sum(any(m.allows(y, y, sub(z, y)) for m in device.inner(None)) for z in inputs)

    (coarse_outer, coarse_inner), (fine_outer, fine_inner) = band(False), band(True)
    assert coarse_outer > fine_outer >= fine_inner >= coarse_inner > 0


@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
@pytest.mark.parametrize("entry", [*SHAPES[:2], {"pv": {"p_max": 2, "tan_phi": 1}}, {"heaters": [1, 3]}])
@pytest.mark.slow_after(4)
def test_clamped_and_leaky_steps_lie_in_the_images(entry, prediction):
    rng, d = Random(1), 1 if "heaters" in entry else 2
    boxes = {"error": [[-1, "1/2"], [0, 1]][:d], "input": [[-2, 2], ["-1/2", 1]][:d]}
    problem = Problem(Field({"sets": {"a": entry}, "prediction": prediction, "carry": "1/2", "clamp": boxes}))
    device, corners = problem.sets["a"], list(product([-3, 3], repeat=d))
    images = [
        (spanned(e), states()) for _, e, states in problem.dynamics.images(hull(corners), device.outer(None))
    ]

    def rounded(error, x):
        kept = clamp([c / 2 for c in error], list(map(point, boxes["error"])))
        return clamp(add(kept, x), list(map(point, boxes["input"])))

    grid, tried = list(product(HALVES[2:15], repeat=d)), 0
    requests = [x for x in grid if x in device.requests]
    for state, x in ((rng.choice(grid), rng.choice(requests)) for _ in range(60)):
        z = rounded(state, x) if prediction == "perfect" else state
        for y in requests:
            error = sub(z, y)
            if any(move.allows(x, y, error) for move in device.inner_around(None, y)):
                following = error if prediction == "perfect" else rounded(error, x)
                assert any(error in errors and any(following in p for p in parts) for errors, parts in images)
                tried += 1
    assert tried > 20
    if prediction == "perfect":
        assert all(set(errors.vertices) == set(parts[0].vertices) for errors, parts in images)
    else:
        assert all(
            clamp(v, list(map(point, boxes["input"]))) == v
            for _, parts in images
            for p in parts
            for v in p.vertices
        )


@pytest.mark.parametrize(
    ("kernel", "spread"),
    [
        ("floyd-steinberg", {(0, 1): "7/16", (1, -1): "3/16", (1, 0): "5/16", (1, 1): "1/16"}),
        ("atkinson", dict.fromkeys([(0, 1), (0, 2), (1, -1), (1, 0), (1, 1), (2, 0)], "1/8")),
        ([[0, 0, 0], [0, "1/2", 0], ["1/4"]], {(0, 1): "1/2", (1, 0): "1/4"}),
    ],
)
def test_an_image_is_replayed_as_a_ditherer_makes_it(kernel, spread):
    rng, levels = Random(2), [15, 30, 80, 210]
    problem = {"sets": {"a": levels}, "requests": [0, 255], "kernel": kernel, "clamp": {"error": [[-40, 50]]}}
    carried, rows, worst = {}, [[] for _ in range(5)], 0
    for i, j in product(range(5), range(6)):
        x = rng.randrange(256)
        z = min(max(carried.get((i, j), 0), -40), 50) + x
        y = min(levels, key=lambda level, z=z: abs(z - level))
        rows[i].append({"x": x, "y": y})
        worst = max(worst, (z - y) ** 2)
        for (down, right), weight in spread.items():
            carried[i + down, j + right] = carried.get((i + down, j + right), 0) + Fraction(weight) * (z - y)

    def refutes(squared):
        claim = {"kind": "refutation", "bound_squared": str(squared)}
        return accepted({"format": 2, "problem": problem, "claim": claim, "image": {"rows": rows}})

    assert refutes(worst - Fraction(1, 10**30)) and not refutes(worst)


def test_named_kernels_carry_what_they_are_known_to():
    names = [
        "floyd-steinberg",
        "jarvis-judice-ninke",
        "stucki",
        "burkes",
        "sierra",
        "sierra-two-row",
        "sierra-lite",
    ]
    for name in [*names, "atkinson"]:
        problem = Problem(Field({"point_sets": [[0, 1]], "kernel": name}))
        assert problem.dynamics.carry == (Fraction(3, 4) if name == "atkinson" else 1)
        assert min(problem.kernel) == (0, 1)
