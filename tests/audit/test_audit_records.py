"""What `audit` reads, what it says, and what it refuses."""

import re
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from audit_devices import CUBE, ONE_BIT, dithered, log_of, photograph
from PIL import Image

import verify
from verify._audit import auditing, examiner, record, suggesting

RELAY = {"sets": {"relay": [0, 10]}}
LOG = "request,setpoint\n4,0\n4,10\n4,0\n"
COLOURS = {"sets": {"corners": CUBE}, "kernel": "floyd-steinberg"}


@pytest.fixture(autouse=True)
def little_effort(monkeypatch):
    monkeypatch.setattr(suggesting, "_EFFORT", 0)


def test_a_log_that_conforms(cli, tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    done = cli("audit", RELAY, "log.csv", "--json")
    expected = {"verdict": "conforms", "steps": 3, "deviations": 0, "first": None, "suggestions": []}
    assert done.returncode == 0 and expected.items() <= done.json.items()
    assert done.json["ranges"] == [["-2", "4"]] and done.json["read"]["points"] == 2 and done.json["assumes"]
    text = cli("audit", RELAY, "-", input=LOG).stdout
    assert text.startswith("conforms") and "can refute a model, but never prove it" in text


def test_a_log_that_deviates(cli, tmp_path):
    (tmp_path / "log.csv").write_text(LOG + "4,0\n0,0\n0,10\n")
    done = cli("audit", RELAY, "log.csv", "--json")
    assert (done.returncode, done.json["verdict"], done.json["deviations"]) == (1, "deviates", 2)
    first = {"step": 3, "z": ["6"], "setpoint": ["0"], "allowed": [["10"]]}
    assert first.items() <= done.json["first"].items() and "not nearest" in done.json["first"]["reason"]
    assert done.json["where"]["steps"] == [[3, 4]]
    text = cli("audit", RELAY, "log.csv").stdout
    assert "at step 3" in text and "steps 3 to 4" in text and len(text.splitlines()) <= 24


@pytest.mark.parametrize("points", [[0, 10], [[0, 0], [9, 1], [3, 7]]])
def test_a_trace_of_the_controller_conforms(cli, points):
    problem = {"sets": {"a": points}, "carry": "3/4", "rounding": "floor"}
    assert cli("simulate", problem, "--steps", "40", "--trace", "trace.csv").returncode == 0
    done = cli("audit", problem, "trace.csv", "--json")
    assert (done.json["verdict"], done.json["steps"]) == ("conforms", 40)


def test_a_log_without_setpoints_is_told_of_both_columns(cli):
    refused = cli("audit", RELAY, "-", input="request\n4\n4\n")
    assert refused.returncode == 2 and "time,set,request,setpoint" in refused.stderr


def test_a_key_that_the_audit_does_not_replay_is_refused(monkeypatch):
    monkeypatch.setattr("verify._model.dynamics.Dynamics.keys", ("delay",))
    with pytest.raises(verify.InputError, match="delay: a record cannot be audited"):
        verify.audit(RELAY, [4], [0])


def test_a_log_is_read_as_other_tables_are(cli, tmp_path):
    (tmp_path / "log.csv").write_text("# export\nSoll [W];Ist [W];note\n4500,5;0;a\n4000;10000;b\n", "utf-16")
    problem = RELAY | {"unit": "kW"}
    refused = cli("audit", problem, "log.csv")
    assert (
        refused.returncode == 2 and "log.csv: line 2" in refused.stderr and "--log-columns" in refused.stderr
    )
    done = cli("audit", problem, "log.csv", "--log-columns", "request=Soll,setpoint=Ist", "--json")
    assert done.json["ranges"] == [["-2999/2000", "9001/2000"]] and "note" in str(done.json["log_notes"])


@pytest.mark.parametrize(
    "given",
    [
        [[((1, 0), (0, 0)), ((1, 1), (2, 0))]],
        [np.array([[1, 0, 0, 0], [1, 1, 2, 0]], dtype=float)],
        [[{"request": (1, 0), "setpoint": (0, 0)}, {"request": (1, 1), "setpoint": (2, 0), "set": 0}]],
        [np.array([[1, 0], [1, 1]]), [(0, 0), (2, 0)]],
    ],
)
def test_rows_in_python(given):
    result = verify.audit([[0, 0], [2, 0], [0, 2]], *given)
    assert result.verdict == "conforms" and result.ranges == ((0, 1), (0, 1))
    assert "conforms" in result._repr_html_()


def test_two_lists_with_a_width_are_a_log():
    assert verify.audit(ONE_BIT, [100, 100], [0, 0], width=1).first.row == 1


def test_a_data_frame_goes_by_its_names():
    frame = pytest.importorskip("pandas").DataFrame({"setpoint": [0, 10], "request": [4, 4]})
    assert verify.audit(RELAY, frame).ranges == ((-2, 4),)


def test_runs_of_deviations_go_on_over_pages(monkeypatch):
    monkeypatch.setattr(record, "_PAGE", 4)
    rows = [(-1 if 2 <= step < 11 or (step > 12 and step % 2) else 0, 0) for step in range(400)]
    where = verify.audit(RELAY, rows).where
    assert (where.steps[:2], len(where.steps), where.runs, where.last) == (((2, 10), (13, 13)), 100, 195, 399)


def test_a_record_on_disk(monkeypatch):
    monkeypatch.setattr(record, "_PAGE", 16)
    monkeypatch.setattr(auditing, "_IN_MEMORY", 100)
    assert verify.audit(RELAY, log_of(RELAY)).verdict == "conforms"


def test_a_rounded_setpoint_is_taken_for_the_true_one():
    thirds, rows = [0, "1/3", 1], [("1/3", 0.333333)] * 3 + [(1.000001, 1)]
    result = verify.audit(thirds, rows)
    assert (result.verdict, result.ranges, result.rounding.numbers) == ("conforms", ((0, 0),), 4)
    assert verify.audit(thirds, rows, tolerance=0).where.kinds == {"request": 1, "setpoint": 3}
    assert verify.audit(thirds, [(0.3, 0.333)]).first.reason == "0.333 is no setpoint of the set 0"


def test_rounded_setpoints_of_a_solid_set_do_not_add_up():
    problem = {
        "prediction": "persistent",
        "carry": 0.9,
        "sets": {"pv": {"pv": {"p_max": 20, "tan_phi": 0.75}}},
    }
    agent, chance, available, rows = verify.PVAgent(problem), Random(0), 20, []
    for _ in range(600):
        x, available = (
            (round(0.9 * available, 2), round(chance.uniform(-0.6, 0.6) * available, 2)),
            chance.randint(1, 20),
        )
        rows.append((x, [f"{float(c):.5f}" for c in agent.step(x, available).setpoint]))
    result = verify.audit(problem, rows)
    assert result.verdict == "conforms" and result.rounding.numbers and "any member" in result.assumes[-1]
    assert verify.audit(problem, rows, tolerance=0).verdict == "deviates"


def test_heaters_need_a_member_that_explains_the_step():
    heaters = {"sets": {"rooms": {"heaters": [2, 3]}}}
    assert verify.audit(heaters, [(-1.4, 0), (0, 0), (-2, -2)]).verdict == "conforms"  # locked, at the end
    assert verify.audit(heaters, [(-1.6, 0)]).first.allowed == ((-2,),)
    assert verify.audit(heaters, [(-1, -1)]).first.kind == "setpoint"


@pytest.mark.parametrize(("choice", "request_", "border"), [("nearest", "1/20", "1/2"), ("floor", "1/10", 1)])
def test_a_leak_that_creeps_up_to_a_border_needs_no_more_bits(monkeypatch, choice, request_, border):
    monkeypatch.setattr(auditing, "_BITS_IN_ALL", 0)
    monkeypatch.setattr(examiner, "_MOST_BITS", examiner.FEWEST_BITS)
    problem, rows = {"sets": {"s": [0, 1]}, "carry": "9/10", "choice": choice}, [(request_, 0)] * 2000
    assert verify.audit(problem, rows).ranges[0][1] == Fraction(border)
    first = verify.audit(problem, [*rows, (request_, 1)]).first
    assert (first.step, first.allowed, first.z_is_exact) == (2000, ((0,),), False)


def test_a_near_tie_is_decided_exactly_or_not_at_all(monkeypatch):
    """A remainder of 2⁻³⁰⁰ has a sign, which only the exact error shows."""
    monkeypatch.setattr(auditing, "_BITS_IN_ALL", 0)
    problem = {"sets": {"s": [[0, 0], [2, 2]]}, "carry": "1/2", "requests": [[0, 0], [3, 0], [0, 3]]}
    problem["initial"] = [["-1/2", "1/4"]]
    rows = [((0, 0), (0, 0))] * 300
    assert verify.audit(problem, [*rows, ((1, 1), (0, 0))]).verdict == "conforms"
    assert verify.audit(problem, [*rows, ((1, 1), (2, 2))]).first.step == 300
    monkeypatch.setattr(examiner, "_MOST_BITS", 128)
    with pytest.raises(verify.InputError, match="so near a tie"):
        verify.audit(problem, [*rows, ((1, 1), (0, 0))])


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "size", [10**17, 10**30, 10**400, Fraction(1, 10**400)], ids=["17", "30", "400", "-400"]
)
@pytest.mark.parametrize("carry", [1, "1/2"])
def test_numbers_of_any_size(size, carry):
    problem, nudge = {"sets": {"s": [0, 2 * size]}, "carry": carry}, Fraction(size) / 10**17
    assert verify.audit(problem, [(0, 0), (size, 0)]).verdict == "conforms"
    assert verify.audit(problem, [(0, 0), (size + nudge, 0)]).first.step == 1


def test_a_start_that_cannot_be_found_is_asked_for():
    problem = {"sets": {"s": {"union": [{"points": [0]}, {"polytope": [3, 10]}]}}, "initial": [-1, 1]}
    assert verify.audit(problem, [(5, 6)]).start == (1,)
    with pytest.raises(verify.InputError, match=r"initial: .* give the first error as one point"):
        verify.audit(problem, [(5, 5.3)])


def test_a_holds_the_first_error_plus_request():
    problem = RELAY | {"prediction": "persistent", "A": [12, 13]}
    assert verify.audit(problem, [(11, 10), (2.9, 0)]).verdict == "conforms"
    assert verify.audit(problem, [(11, 10), (3.1, 0)]).first.step == 1


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA"])
@pytest.mark.parametrize("problem", [ONE_BIT, COLOURS], ids=["grey", "colour"])
def test_pictures_of_any_usual_mode(tmp_path, mode, problem):
    before = photograph(9, 7)
    after = dithered(ONE_BIT, before)
    Image.fromarray(before).convert(mode if mode != "1" else "L").save(tmp_path / "in.png")
    Image.fromarray(after).convert(mode).save(tmp_path / "out.png")
    result = verify.audit(problem, tmp_path / "in.png", tmp_path / "out.png")
    assert result.verdict == "conforms" and result == verify.audit(problem, before / 1, after == 255)
    assert result == verify.audit(problem, before.tolist(), Image.fromarray(after).convert(mode))


def test_the_place_of_a_wrong_pixel(cli, tmp_path):
    before = photograph(20, 8)
    after = dithered(ONE_BIT, before, serpentine=True)
    after[7, 0] ^= 255
    Image.fromarray(before).save(tmp_path / "in.png")
    Image.fromarray(after).save(tmp_path / "out.png")
    done = cli("audit", ONE_BIT, "in.png", "out.png", "--serpentine", "--json")
    assert done.returncode == 1 and {"step": 159, "row": 7, "column": 0}.items() <= done.json["first"].items()
    assert {"rows": [[7, 7]], "columns": [[0, 0]], "edges": ["left"]}.items() <= done.json["where"].items()


def spotted(mode, colour):
    picture = Image.new(mode, (4, 3), "white")
    picture.putpixel((2, 1), colour)
    return picture


WHITE = spotted("L", 255)


@pytest.mark.parametrize(
    ("problem", "given", "options", "message"),
    [
        (
            ONE_BIT,
            [WHITE, Image.new("L", (3, 4))],
            {},
            "first picture is 4 × 3 pixels, and the second picture is 3 × 4",
        ),
        (ONE_BIT, [WHITE, spotted("L", 250)], {}, "row 1, column 2: the colour 250 is not in the palette"),
        (COLOURS, [spotted("RGBA", (0, 0, 0, 9)), WHITE], {}, "row 1, column 2: the pixel is transparent"),
        (ONE_BIT, [spotted("RGB", (1, 2, 3)), WHITE], {}, "row 1, column 2: the pixel is not grey"),
        (ONE_BIT, [[[0, float("nan")]], [[0, 0]]], {}, "row 0, column 1: the pixel: 'nan' is not a finite"),
        (ONE_BIT, [[[0, 0], [0]], WHITE], {}, "differ in length"),
        (ONE_BIT, [WHITE.convert("CMYK"), WHITE], {}, "the mode CMYK"),
        (ONE_BIT, [__file__, WHITE], {}, "not a PNG picture"),
        (ONE_BIT, ["missing.png", WHITE], {}, "missing.png: cannot read it"),
        (ONE_BIT, [WHITE], {}, "before and after"),
        (ONE_BIT, [WHITE, WHITE], {"width": 4}, "width: it is for a log"),
        (ONE_BIT | {"sets": {"a": [0, 255], "b": [0]}}, [WHITE, WHITE], {}, "cannot tell which a pixel had"),
        (ONE_BIT | {"sets": {"a": [[0, 0]]}}, [WHITE, WHITE], {}, "the problem has dimension 2"),
        (RELAY, [WHITE, WHITE], {}, "kernel: the problem has none"),
        (RELAY, [np.zeros((3, 4)), np.zeros((3, 4))], {}, "kernel: the problem has none"),
        (RELAY, [[]], {}, "the log has no steps"),
        (RELAY, [[(1, 0), (1,)]], {}, "step 1: expected a request, a setpoint"),
        (RELAY, [[(1, 0), (1, "x")]], {}, "step 1: setpoint: 'x' is not a number"),
        (RELAY, [[(1, 0, "rely")]], {}, "step 0: set: there is no set 'rely'"),
        (RELAY, [[1, 2], [0]], {}, "step 1 has no setpoint"),
        (RELAY, [[(1, 0)]], {"serpentine": True}, "serpentine: it is for pictures"),
        (RELAY, [[(1, 0)]], {"width": 2}, "width: only a problem with a kernel"),
        (RELAY, [[(1, 0)]], {"tolerance": -1}, "tolerance: "),
        (RELAY, [[(1, 0)]], {"log_decimal": ","}, "log_decimal: "),
        ({"sets": {"a": [0, 1], "b": [0]}}, [[(1, 1)]], {}, "step 0 names no set"),
        ({"sets": {"h": {"heaters": [1, 1e-9]}}}, [[(0, 0)]], {}, "too many digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_its_place_and_cause(problem, given, options, message):
    with pytest.raises(verify.InputError, match=re.escape(message)):
        verify.audit(problem, *given, **options)


def test_a_transparent_colour_of_a_png(tmp_path):
    spotted("L", 7).save(tmp_path / "in.png", transparency=7)
    with pytest.raises(verify.InputError, match=r"in\.png: row 1, column 2: the pixel is transparent"):
        verify.audit(ONE_BIT, tmp_path / "in.png", WHITE)


def test_no_output_replaces_the_record(tmp_path):
    WHITE.save(tmp_path / "in.png")
    problem = verify.audit(ONE_BIT, tmp_path / "in.png", WHITE).problem
    with pytest.raises(verify.InputError, match="overwrite an input"):
        verify.plot(verify.bound(problem), tmp_path / "in.png")
