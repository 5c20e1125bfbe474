"""A record of a device with other keys leads to those keys."""

import tomllib

import pytest
from audit_devices import ONE_BIT, dithered, log_of, photograph, with_keys

import verify
from verify._audit import suggesting

RELAY = {"sets": {"relay": [0, 60]}}
LEVELS = {"sets": {"levels": [0, 40, 100]}}


@pytest.fixture(autouse=True)
def content_with_the_first(monkeypatch):
    monkeypatch.setattr(suggesting, "_EFFORT_FOR_MORE", 2000)


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(
    ("problem", "keys"),
    [
        (LEVELS, {"choice": "floor"}),
        (LEVELS, {"choice": "ceiling"}),
        (RELAY, {"choice": {"hysteresis": "360"}}),
        (RELAY, {"choice": {"thresholds": ["21/2"]}}),
        (LEVELS, {"dwell": 3}),
        (LEVELS | {"dwell": 5}, {"dwell": 2}),
        (RELAY, {"dwell": [2, 5]}),
        (RELAY, {"carry": "15/16"}),
        (RELAY | {"carry": "3/4"}, {"rounding": "floor"}),
        (RELAY, {"carry": "7/8", "rounding": "zero"}),
        (RELAY | {"carry": "1/2"}, {"carry": "1"}),
        (RELAY, {"clamp": {"error": [["-20", "20"]]}}),
        (RELAY, {"clamp": {"input": [["0", "60"]]}}),
        (RELAY | {"clamp": {"error": [[-5, 5]]}}, {"clamp": {}}),
        (RELAY | {"choice": "floor"}, {"choice": "nearest"}),
        (RELAY | {"headroom": "1/2"}, {"headroom": "0"}),
        (RELAY | {"requests": [10, 20]}, {"requests": [["0"], ["60"]]}),
        ({"sets": {"charger": {"union": [{"points": [0]}, {"polytope": [30, 60]}]}}}, {"carry": "1/2"}),
    ],
    ids=str,
)
def test_of_a_log(problem, keys):
    rows = log_of(problem | keys, 1500 if "choice" in keys else 400)
    assert verify.audit(problem, rows).suggestions[0] == keys


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("choice", [{"noise": [[-9, 4]]}, {"hysteresis": 45, "thresholds": [10]}])
def test_a_choice_is_fitted(choice):
    rows = log_of(RELAY | {"choice": choice}, 3000)
    fitted = verify.load(RELAY | verify.audit(RELAY, rows).suggestions[0]).choice
    assert fitted == verify.load(RELAY | {"choice": choice}).choice


def test_a_log_that_begins_while_the_device_runs():
    rows = log_of(RELAY, start=(17,))
    assert {"initial": [["17"]]} in verify.audit(RELAY, rows).suggestions


def test_transitions_and_prediction():
    problem = {"sets": {"a": [0, 4], "b": [0, 2]}, "transitions": {"a": ["a"], "b": ["a", "b"]}}
    result = verify.audit(problem, [(4, 4, "a"), (3, 2, "b")])
    assert result.first.kind == "transition" and result.where.kinds == {"transition": 1, "request": 1}
    transitions = {"a": ["a", "b"], "b": ["a", "b"]}
    assert result.suggestions[0] == {"transitions": transitions, "prediction": "persistent"}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "keys",
    [
        {"kernel": "atkinson", "rounding": {"mode": "floor", "each": "tap"}},
        {"serpentine": True, "rounding": {"mode": "zero", "each": "tap"}},
        {"clamp": {"input": [["0", "255"]]}, "rounding": {"mode": "floor", "each": "tap"}, "choice": "floor"},
    ],
    ids=str,
)
def test_of_a_picture_with_a_flat_top(keys):
    problem, before = (
        {"sets": {"greys": list(range(0, 256, 17))}, "kernel": "floyd-steinberg"},
        photograph(48, 30),
    )
    before[:5] = 255
    after = dithered(problem | keys, before, serpentine="serpentine" in keys)
    suggestions = verify.audit(problem, before, after).suggestions
    assert keys.items() <= suggestions[0].items() or keys.keys() - suggestions[0].keys() == {"clamp"}
    assert all(with_keys(problem, own, before, after).verdict == "conforms" for own in suggestions)


def test_nothing_explains_a_negative():
    result = verify.audit(ONE_BIT, photograph(20, 20), photograph(20, 20) < 128)
    assert result.verdict == "deviates" and result.suggestions == ()


def test_a_printed_suggestion_can_be_pasted(cli, tmp_path):
    problem = {"sets": {"a b": [0, 60], "other": [0, 1]}}
    rows = log_of(RELAY | {"choice": {"thresholds": [10.5]}})
    (tmp_path / "log.csv").write_text(
        "set,request,setpoint\n" + "".join(f"a b,{x},{y}\n" for (x,), (y,) in rows)
    )
    line = next(
        line for line in cli("audit", problem, "log.csv").stdout.splitlines() if line.startswith("  - ")
    )
    assert cli("audit", problem | tomllib.loads(line[4:]), "log.csv").returncode == 0


def test_a_suggestion_names_the_part_of_a_key_that_it_drops(cli):
    problem = {"sets": {"a": [0, 4, 10]}, "choice": {"thresholds": [2.5, 6.5], "hysteresis": 1}}
    done = cli("audit", problem, "-", input="request,setpoint\n3,0\n3,4\n4,4\n1,4\n1,0\n")
    assert "choice = {thresholds = [3, 6.5]}, without hysteresis" in done.stdout
