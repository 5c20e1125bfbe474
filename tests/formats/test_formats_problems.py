"""Problem objects and numbers: what they mean, and what is said when they are wrong."""

import json
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction as F

import networkx
import numpy
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from verify import InputError, load
from verify._formats.numbers import number, squared_bound
from verify._model.exact import root_text, text
from verify._model.sets import PV, Family, Heaters, Points, Polytope, Union

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
ELL = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]
FAMILY = {"normals": [1, -1], "offsets": [0, 0], "slopes": [1, 0], "parameter": [0, "5/2"]}


@pytest.mark.parametrize(
    "value",
    [
        *(-0.1, F(-1, 10), Decimal("-0.10"), "-1/10", " − 1 / 10 ", "-.1", "-1E-1", "–0.01e+01", "1/-10"),
        *(numpy.float64(-0.1), numpy.float32(-0.1), numpy.float16(-0.1), numpy.array(-0.1, "float32")),
        *(sympy.Rational(-1, 10), sympy.Float("-0.1")),
    ],
    ids=repr,
)
def test_every_spelling_of_a_number_is_exact(value):
    found = number(value, "here")
    assert found == F(-1, 10)
    assert type(found.numerator) is int


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        *((v, "not a finite number") for v in (float("nan"), float("-inf"), Decimal("sNaN"), "Infinity")),
        *((v, "not a number") for v in ("", ".", "1_0", "0x10", "1½", "2²", "1 1/2", "__import__('os')")),
        *((v, "expected a") for v in (True, None, [1], 1j, b"1", numpy.True_, sympy.pi, sympy.nan)),
        ("1,5", "use a decimal point"),
        ("1/0.0", "zero denominator"),
        ("1e999999999", "exponent"),
        (Decimal("1e-999999999"), "exponent"),
        pytest.param("1" * 10_001, "10,000 digits", id="long text"),
        pytest.param(F(1, 10**10_000), "10,000 digits", id="long fraction"),
    ],
)
def test_a_bad_number_is_refused_with_place_and_cause(value, cause):
    with pytest.raises(InputError, match=f"^here: .*{cause}"):
        number(value, "here")


def test_long_numbers_leave_the_interpreters_limit_alone():
    before = sys.get_int_max_str_digits()
    assert number(text(F(10**10_000 - 1, 7**9000)), "here") == F(10**10_000 - 1, 7**9000)
    assert squared_bound(root_text(F(2 * 3**50_000, 7)), "here") == F(2 * 3**50_000, 7)
    assert sys.get_int_max_str_digits() == before


def test_bounds():
    for value in ("sqrt(85/4)", " Sqrt( 21.25 ) ", sympy.sqrt(85) / 2):
        assert squared_bound(value, "--bound") == F(85, 4)
    assert squared_bound(4.5, "--bound") == F(81, 4)
    for value in ("-1", "sqrt(-1)", "sqrt(2)/2", "sqrt(sqrt(4))", "exit()", sympy.pi):
        with pytest.raises(InputError, match=r"^--bound: "):
            squared_bound(value, "--bound")


@pytest.mark.parametrize(
    "source",
    [
        [[0, 0.1], [2, 3], [0, "1/10"]],
        [[[0, 0.1], [2, 3]]],
        ((F(0), Decimal("0.1")), (numpy.int8(2), sympy.Integer(3))),
        numpy.array([[0, 0.1], [2, 3]], "float32"),
        numpy.array([[[0, 0.1], [2, 3]]]),
        sympy.Matrix([[0, sympy.Rational(1, 10)], [2, 3]]),
        {"point_sets": [numpy.array([[0, 0.1], [2, 3]])], "name": "n", "description": "d", "$schema": "s"},
        {" Point_Sets": [[[0, 0.1], [2, 3]]], "PREDICTION": "Perfect ", "transitions": None},
    ],
)
def test_lists_and_arrays_are_one_set(source):
    problem = load(source)
    assert problem.to_json() == {"prediction": "perfect", "point_sets": [[["0", "1/10"], ["2", "3"]]]}
    assert load(problem) is problem


def test_every_kind_of_set():
    union = [{"points": [0]}, {"polytope": [3, 10]}]
    sets = {"a": [1, 2, 1], "b": {"union": union}, "c": {"heaters": [2, 2]}, "d": {"family": FAMILY}}
    problem = load({"sets": sets})
    assert problem.sets == {
        "a": Points(((1,), (2,))),
        "b": Union((Points(((0,),)), Polytope(((3,), (10,))))),
        "c": Heaters((2, 2)),
        "d": Family(((1,), (-1,)), (0, 0), (1, 0), 0, F(5, 2)),
    }
    assert load(problem.to_json()) == problem
    assert load({"sets": {"s": {"pv": {"tan_phi": 2, "p_max": 0}}}}).sets["s"] == PV.rated(F(0), F(2))


@pytest.mark.parametrize(
    ("keys", "prediction", "convex"),
    [
        ({}, "perfect", None),
        ({"iteration": "g"}, "perfect", False),
        ({"iteration": "G", "convex": True}, "perfect", True),
        ({"iteration": "f", "prediction": "persistent"}, "persistent", False),
        ({"iteration": "F"}, "persistent", True),
    ],
)
def test_operators(keys, prediction, convex):
    problem = load({"point_sets": [SQUARE], "A": [[0, 0]], **keys})
    assert (problem.prediction, problem.convex) == (prediction, convex)
    assert problem.initial_is_state == (prediction == "persistent")
    assert load({"sets": {"a": SQUARE}, **keys}).convex == (convex is not False)


@pytest.mark.parametrize(
    "keys",
    [
        {"A": ELL},
        {"A": ELL, "iteration": "f"},
        {"A": {"pieces": [ELL]}, "iteration": "f"},
        {"initial": ELL, "prediction": "persistent"},
        {"transitions": {"1": [], "0": [1, "0"]}},
        {"transitions": networkx.DiGraph([(0, 1), (1, 1)])},
    ],
)
def test_round_trip(keys):
    problem = load({"point_sets": [SQUARE, ELL], **keys})
    assert load(json.loads(json.dumps(problem.to_json()))) == problem


def test_simulation_and_rounding_keys():
    problem = load({"point_sets": [[0]], "simulation": {"a": [0.1, 2, "x", True]}, "digit_threshold": 5})
    assert problem.simulation == {"a": [F(1, 10), 2, "x", True]}
    assert (problem.digit_threshold, problem.rounding_error) == (5, F(1, 10**8))


def twice_area(ring):
    return sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(ring, [*ring[1:], ring[0]], strict=True))


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(1, 4), st.integers(1, 4)), min_size=2, max_size=6), st.data())
def test_a_polygon_is_tiled_exactly(bars, data):
    """A row of bars above and below an axis: simple, and full of collinear corners."""
    ring = [(x + side, -low) for x, (low, _) in enumerate(bars) for side in (0, 1)]
    ring += reversed([(x + side, high) for x, (_, high) in enumerate(bars) for side in (0, 1)])
    turn = data.draw(st.integers(0, len(ring)))
    ring = (ring[turn:] + ring[:turn])[:: data.draw(st.sampled_from([1, -1]))]
    pieces = load({"point_sets": [SQUARE], "A": ring}).initial
    assert sum(abs(twice_area(piece)) for piece in pieces) == 2 * sum(map(sum, bars))
    assert (len(pieces) == 1) == (len(set(bars)) == 1)


def test_what_outlines_no_polygon_is_a_hull():
    bow_tie, spike = [[0, 0], [1, 1], [1, 0], [0, 1]], [[0, 0], [2, 0], [1, 0], [1, 1]]
    for keys in ({"A": bow_tie}, {"A": spike}, {"A": [[0, 0], [2, 2], [1, 1]]}, {"initial": ELL}):
        assert load({"point_sets": [SQUARE], **keys}).initial == (tuple(map(tuple, *keys.values())),)
    lone = load({"point_sets": [SQUARE], "A": {"pieces": [ELL]}})
    assert lone.initial == (((0, 0), (2, 0), (2, 1), (1, 2), (0, 2)),)


def one(entry):
    return {"sets": {"a": entry}}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (5, "a path, a mapping or a list"),
        ([], "list of points is empty"),
        ([[0, 0], {1, 2}], "no order"),
        ({}, "'sets' or 'point_sets'; this has neither"),
        ({"sets": {}}, "sets: the table of sets is empty"),
        ({"sets": [SQUARE]}, "goes under 'point_sets'"),
        ({"sets": {" ": SQUARE}}, "not blank"),
        ({"sets": {"\ud800": SQUARE}}, "half of a Unicode character"),
        ({"pointsets": [SQUARE]}, "unknown key 'pointsets'; did you mean 'point_sets'?"),
        ({"point_sets": [SQUARE, []]}, "point_sets[1]: the list of points is empty"),
        ({"point_sets": [SQUARE, [1]]}, "point_sets[1]: mixed dimensions"),
        (one({"points": [[0, 0], [1]]}), "sets.a.points[1]: mixed dimensions"),
        (one({"points": [[0, "1/0"]]}), "sets.a.points[0][1]: '1/0' has a zero denominator"),
        (one({"points": [[]]}), "sets.a.points[0]: the list of coordinates is empty"),
        (one({"point": [0]}), "sets.a: unknown key 'point'; did you mean 'points'?"),
        (one({"points": [0], "convex": True}), "above the first [table]"),
        (one({"points": [0], "polytope": [1]}), "exactly one of"),
        (one({}), "an empty set"),
        (one({"union": [{"heaters": [1]}]}), "sets.a.union[0]: a part of a union"),
        (one({"union": [{"points": [0]}, {"points": SQUARE}]}), "sets.a.union[1]: mixed dimensions"),
        (one({"heaters": [1, 0]}), "sets.a.heaters[1]: a heater's power must be positive"),
        (one({"pv": {"p_max": 1}}), "sets.a.pv: the key 'tan_phi' is missing"),
        (one({"pv": {"p_max": 1, "tan_phi": -1}}), "sets.a.pv.tan_phi: cannot be negative"),
        (one({"family": {**FAMILY, "slopes": [1]}}), "sets.a.family.slopes: expected one for each"),
        (one({"family": {**FAMILY, "parameter": [1, 0]}}), "sets.a.family.parameter: expected [low, high]"),
        (one([0]) | {"Sets": {}}, "duplicate key 'sets'"),
        (one([0]) | {"point_sets": [[0]]}, "this has both"),
        (one([0]) | {"prediction": "persistant"}, "did you mean 'persistent'?"),
        (one([0]) | {"convex": "false"}, "convex: expected true or false"),
        (one([0]) | {"iteration": "P"}, "iteration: expected 'g', 'G', 'f' or 'F'"),
        (one([0]) | {"iteration": "G", "convex": False}, "convex: contradicts"),
        (one([0]) | {"iteration": "F", "prediction": "perfect"}, "prediction: contradicts"),
        (one([0]) | {"initial": SQUARE}, "initial: mixed dimensions"),
        (one([0]) | {"initial": [0], "A": [0]}, "keep one"),
        (one([0]) | {"transitions": {}}, "the set 'a' has no row"),
        (one([0]) | {"transitions": {"a": ["aa"]}}, "transitions.a[0]: there is no set 'aa'; did you mean"),
        (one([0]) | {"transitions": {"a": [], "A": []}}, "transitions.a: duplicate key"),
        (one([0]) | {"transitions": {"a": "a"}}, "transitions.a: expected a list"),
        (one([0]) | {"digit_threshold": 1.5}, "digit_threshold: expected a whole number"),
        (one([0]) | {"simulation": {"x": [float("nan")]}}, "simulation.x[0]: 'nan' is not a finite"),
        (one([[0] * 65]), "more than 64 coordinates"),
        (range(10**12), "more than 20,000 points"),
        ({"point_sets": [[0] * 15_000] * 2}, "more than 20,000 points"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_problem_is_refused_with_place_and_cause(source, message):
    with pytest.raises(InputError) as refusal:
        load(source)
    assert message in str(refusal.value)


def test_reading_json_loads_no_other_reader(tmp_path):
    (tmp_path / "p.json").write_text('{"point_sets": [[0, 1]]}')
    script = "import sys, verify; verify.load('p.json'); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert "verify._formats.load" in done.stdout.split()
    assert not {"csv", "tomllib", "difflib", "numpy"} & set(done.stdout.split())
