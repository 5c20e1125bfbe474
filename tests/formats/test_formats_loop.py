"""The keys of the deployed loop: every form that is read, and every value that is refused."""

import json
from fractions import Fraction as F
from importlib.resources import files

import jsonschema
import numpy
import pytest

import verify
from verify._model.kernels import KERNELS

LINE = {"sets": {"a": [0, 1, 4]}}
PLANE = {"sets": {"a": [[0, 0], [4, 0], [0, 4], [1, 1]]}}
TWO = {"sets": {"a": [0, 1], "b": [0, 2, 5]}}
SCHEMA = json.loads(files("verify._formats").joinpath("problem.schema.json").read_text())

READ = [
    (LINE, "requests", [0, "1/2", 0], {"a": [["0"], ["1/2"]]}),
    (TWO, "requests", {"B": [1, 9]}, {"b": [["1"], ["9"]]}),
    (TWO, "requests", [0, 5], {"a": [["0"], ["5"]]}),
    ({"point_sets": [[0, 1], [0, 2]]}, "requests", {"1": [1]}, {"1": [["1"]]}),
    (PLANE, "requests", [[0, 0], [4, 4]], {"a": [["0", "0"], ["4", "4"]]}),
    (LINE, "headroom", 0.05, "1/20"),
    (LINE, "headroom", 1, "1"),
    (LINE, "carry", "15/16", "15/16"),
    (LINE, "clamp", {"error": [-1, 2]}, {"error": [["-1", "2"]]}),
    (PLANE, "clamp", {"input": [[0, 1], [2, 2]]}, {"input": [["0", "1"], ["2", "2"]]}),
    (PLANE, "metric", [1, "0.5"], [["1", "0"], ["0", "1/2"]]),
    (PLANE, "metric", [[2, -1], [-1, 1]], [["2", "-1"], ["-1", "1"]]),
    (TWO, "dwell", 3, {"a": [3, 3], "b": [3, 3, 3]}),
    (TWO, "dwell", {"b": [1, 2, 3]}, {"a": [1, 1], "b": [1, 2, 3]}),
    ({"sets": {"a": [7, 0, 7, 3]}}, "dwell", [2, 5, 2, 4], {"a": [2, 5, 4]}),
    (LINE, "dwell", 10**6, {"a": [10**6] * 3}),
    (LINE, "kernel", "sierra-lite", [["0", "0", "1/2"], ["1/4", "1/4", "0"]]),
    (LINE, "kernel", [[0], ["1/2"]], [["0"], ["1/2"]]),
]


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(("base", "key", "value", "written"), READ)
def test_a_key_is_read_and_written_back(base, key, value, written):
    problem = verify.load({**base, key: value})
    assert problem.dynamics.keys == (key,)
    assert problem.to_json()[key] == written
    assert verify.load(problem.to_json()) == problem
    jsonschema.validate({**base, key: value}, SCHEMA)
    jsonschema.validate(problem.to_json(), SCHEMA)


@pytest.mark.parametrize(
    ("base", "keys"),
    [
        (LINE, {"requests": [4, 0], "headroom": 0, "carry": 1, "clamp": {}, "metric": [1], "dwell": 1}),
        (LINE, {"dwell": [1, 1, 1], "requests": {}, "kernel": None}),
        (PLANE, {"metric": [[1, 0], [0, 1]], "requests": [[0, 4], [2, 2], [4, 0], [0, 0]]}),
        ({"sets": {"a": {"heaters": [1, 2]}}}, {"headroom": 0, "dwell": 1}),
    ],
)
def test_a_default_that_is_written_out_is_the_default(base, keys):
    assert verify.load({**base, **keys}) == verify.load(base)


def test_named_kernels_spread_all_of_the_error_but_for_atkinson():
    assert list(KERNELS) == SCHEMA["properties"]["kernel"]["anyOf"][0]["enum"]
    for name in KERNELS:
        carried = verify.load({**LINE, "kernel": name}).dynamics.carried
        assert carried == (F(3, 4) if name == "atkinson" else 1)
    assert verify.load({**LINE, "kernel": "Floyd–Steinberg"}).kernel == KERNELS["floyd-steinberg"]


def test_arrays_iterators_and_toml(tmp_path):
    path = tmp_path / "p.toml"
    path.write_text(
        "metric = [1, 4]\ndwell = [2, 3]\nsets.a = [[0, 0], [1, 1]]\n[clamp]\nerror = [[-1, 1], [-0.5, 2]]\n"
    )
    given = {
        "sets": {"a": (iter(point) for point in [[0, 0], [1, 1]])},
        "metric": numpy.diag([1.0, 4.0]),
        "dwell": numpy.array([2, 3]),
        "clamp": {"Error": numpy.array([[-1, 1], [-0.5, 2]])},
    }
    assert verify.load(given) == verify.load(path)


HEATERS = {"sets": {"h": {"heaters": [1]}}}
IMAGE = {**LINE, "kernel": "atkinson"}
REFUSED = [
    (PLANE, {"requests": [0, 1]}, "requests: mixed dimensions"),
    (LINE, {"requests": []}, "requests: the list of points is empty"),
    (LINE, {"requests": {"c": [0]}}, "requests: there is no set 'c'"),
    (LINE, {"requests": {"a": [0], "A": [1]}}, "requests.a: duplicate key"),
    (HEATERS, {"requests": [0]}, "requests: cannot be combined with heaters"),
    ({"sets": {"s": {"pv": {"p_max": 1, "tan_phi": 1}}}}, {"headroom": 0.1}, "headroom: cannot be .* pv"),
    (LINE, {"headroom": 5}, "headroom: expected a share from 0 to 1, found 5"),
    (LINE, {"headroom": -1}, "headroom: expected a share"),
    (LINE, {"carry": 0}, "carry: expected a share above 0"),
    (LINE, {"carry": "17/16"}, "carry: .* at most 1, found 1.0625"),
    (LINE, {"carry": True}, "carry: expected a number"),
    (LINE, {"clamp": [[0, 1]]}, "clamp: expected a table with 'error', 'input' or both"),
    (LINE, {"clamp": {"eror": [[0, 1]]}}, "clamp: unknown key 'eror'; did you mean 'error'"),
    (LINE, {"clamp": {"error": [[2, 1]]}}, r"clamp.error\[0\]: low, 2, is above high, 1"),
    (LINE, {"clamp": {"input": [[0, 1, 2]]}}, r"clamp.input\[0\]: expected \[low, high\]"),
    (PLANE, {"clamp": {"input": [[0, 1]]}}, "clamp.input: .* 2 in all, found 1 pair"),
    (PLANE, {"clamp": {"input": [0, 1]}}, "clamp.input: .* found 2 numbers"),
    (PLANE, {"metric": [1]}, "metric: .* 2 in all, found 1"),
    (PLANE, {"metric": [1, 0]}, r"metric\[1\]: a weight must be above 0"),
    (PLANE, {"metric": [[1, 0], [0]]}, r"metric\[1\]: expected 2 numbers"),
    (PLANE, {"metric": [[2, 1], [0, 2]]}, r"metric\[1\]\[0\]: not symmetric"),
    (PLANE, {"metric": [[1, 2], [2, 1]]}, "metric: not positive definite.* negative"),
    (PLANE, {"metric": [[1, 1], [1, 1]]}, "metric: not positive definite.* zero"),
    (PLANE, {"metric": [[-1, 0], [0, -1]]}, "metric: not positive definite"),
    (LINE, {"dwell": 0}, "dwell: expected a whole number of steps"),
    (LINE, {"dwell": [1, 2.5, 1]}, r"dwell\[1\]: expected a whole number"),
    (LINE, {"dwell": [1, 1]}, "dwell: expected one for each setpoint"),
    (TWO, {"dwell": [2, 3]}, "dwell: .* 'b' lists 3; found 2"),
    ({"sets": {"a": [0, 1, 0]}}, {"dwell": [2, 3, 4]}, r"dwell\[2\]: .* lists 0 twice"),
    ({"sets": {"a": {0, 1}}}, {"dwell": [2, 3]}, "dwell: .* no order"),
    (TWO, {"dwell": 201}, "dwell: 1,005 control states.* several sets"),
    (LINE, {"dwell": 600, "clamp": {"error": [-1, 1]}}, "dwell: 1,800 control states.* a clamp"),
    (LINE, {"kernel": "floyd"}, "kernel: there is no kernel 'floyd'"),
    (LINE, {"kernel": 1}, "kernel: expected a name or rows"),
    (LINE, {"kernel": [[0, 0, 7], [3, 5, 1]]}, "kernel: the weights sum to 16, which exceeds 1; write"),
    (LINE, {"kernel": [[0, 1], [-1, 1]]}, r"kernel\[1\]\[0\]: a weight cannot be negative"),
    (LINE, {"kernel": [[0, 0.5], [0.5]]}, r"kernel\[1\]: this row has 1"),
    (LINE, {"kernel": [[0, 0]]}, "kernel: every weight is zero"),
    (LINE, {"kernel": [[0.5, 0.5]]}, r"kernel\[0\]\[0\]: the pixel itself"),
    (IMAGE, {"carry": 0.5}, "kernel: cannot be combined with carry"),
    (IMAGE, {"dwell": 2}, "kernel: cannot be combined with dwell"),
    (IMAGE, {"prediction": "persistent"}, "kernel: cannot be combined with persistent"),
    (IMAGE, {"transitions": {"a": ["a"]}}, "kernel: cannot be combined with transitions"),
    (IMAGE, {"initial": [1]}, "kernel: cannot be combined with initial"),
    (IMAGE, {"A": [1]}, "kernel: cannot be combined with A"),
    (IMAGE, {"convex": False}, "kernel: cannot be combined with convex = false"),
    (LINE, {"A": [0], "prediction": "persistent", "carry": 0.5}, "A: cannot be combined with carry"),
]


@pytest.mark.parametrize(("base", "keys", "message"), REFUSED)
def test_a_bad_value_is_refused_with_its_place_and_cause(base, keys, message):
    with pytest.raises(verify.InputError, match=f"^{message}"):
        verify.load({**base, **keys})


@pytest.mark.parametrize("command", ["iterate", "conditions", "conjecture"])
def test_commands_about_the_paper_refuse_each_key_by_name(command):
    for base, key, value, _ in READ:
        with pytest.raises(verify.InputError, match=f"^{key}: .* the paper's dynamics"):
            getattr(verify, command)({**base, key: value})


def test_a_set_takes_its_points_from_a_file_beside_the_problem(tmp_path):
    (tmp_path / "panel.hex").write_text("000000\nffffff\nff0000\n")
    (tmp_path / "p.toml").write_text('kernel = "atkinson"\nsets.panel.file = "panel.hex"\n')
    problem = verify.load(tmp_path / "p.toml")
    colours = [[0, 0, 0], [255, 255, 255], [255, 0, 0]]
    assert problem == verify.load({"sets": {"panel": colours}, "kernel": "atkinson"})
    assert problem.axes == ("R", "G", "B")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot read it"),
        ("[[[0], [1]], [[0], [2]]]", "must hold one set of points"),
        ('{"sets": {"a": [0, 1]}, "carry": 0.5}', "has keys beside its points"),
        ('{"sets": {"a": {"file": "other.json"}}}', "cannot name another"),
    ],
)
def test_a_named_file_holds_points_and_nothing_else(tmp_path, content, message):
    if content:
        (tmp_path / "other.json").write_text(content)
    with pytest.raises(verify.InputError, match=f"^sets.a.file: .*{message}"):
        verify.load({"sets": {"a": {"file": tmp_path / "other.json"}}})
