import pytest

from verify import InputError, load


def summed(*devices, **keys):
    return {"sets": {"s": {"sum": list(devices)}}, **keys}


def test_a_sum_is_written_back_as_its_devices():
    problem = load(summed([0, 1], {"Either": [{"polytope": [2, 3]}, {"either": [[4], [5]]}]}))
    either = [{"polytope": [["2"], ["3"]]}, {"points": [["4"]]}, {"points": [["5"]]}]
    assert problem.to_json()["sets"] == {"s": {"sum": [{"points": [["0"], ["1"]]}, {"either": either}]}}
    assert load(problem.to_json()) == problem


def test_devices_come_from_files_with_their_unit(tmp_path):
    (tmp_path / "car.csv").write_text("P [kW]\n0\n4\n")
    (tmp_path / "site.toml").write_text('sets.s.sum = [[0, 3], {either = [[0], {file = "car.csv"}]}]\n')
    problem = load(tmp_path / "site.toml")
    assert problem.sets == load(summed([0, 3], {"either": [[0], [0, 4]]})).sets and problem.unit == "kW"
    (tmp_path / "pump.csv").write_text("P [W]\n0\n900\n")
    with pytest.raises(InputError, match="the units differ"):
        load(summed({"file": str(tmp_path / "car.csv")}, {"file": str(tmp_path / "pump.csv")}))


EITHER = {"either": [[0], [0, 1]]}


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (summed(), "sets.s.sum: the list of devices is empty"),
        (summed(0, 1), r"sets.s.sum\[0\]: expected the setpoints of a device"),
        (summed([0], [[0, 0]]), r"sets.s.sum\[1\]"),
        (summed({"either": []}), r"sum\[0\].either: the list of alternatives is empty"),
        (summed({"either": [[0]], "points": [1]}), "unknown key 'points'"),
        (summed({"eihter": [[0]]}), "did you mean 'either'"),
        (summed({"heaters": [1]}), "'heaters' cannot be a device of a sum; write a heater"),
        (summed({"either": [{"sum": [[0]]}]}), "'sum' cannot be a device"),
        (summed({"disc": {"radius": 1}}), "'disc' cannot be a device"),
        (summed(*[[0, 1]] * 201), "more than 200 devices"),
        (summed(*([[0, 0], [2**k, 1]] for k in range(13))), "above one dimension .* more than 4,096"),
        ({"sets": {"s": EITHER}}, "'either' is a device of a sum"),
        ({"sets": {"s": {"union": [{"sum": [[0]]}]}}}, "a part of a union is .* not 'sum'"),
        (summed([0, 1], dwell=2), "dwell: cannot be combined with sum"),
        (summed(EITHER, headroom=0.1), "headroom: cannot be combined with a sum with 'either'"),
        (summed(EITHER, requests=[0, 1]), "requests: cannot be combined with a sum with 'either'"),
        (summed(EITHER, rounding="floor"), "rounding: .* which has an 'either'"),
        (summed({"polytope": [0, 1]}, choice="floor"), "choice: .* which has a polytope"),
        (summed([0, 0.5], [0, 1], rounding="floor"), "the setpoint 0.5 is no multiple"),
    ],
)
def test_bad_sums_are_refused_with_place_and_cause(problem, message):
    with pytest.raises(InputError, match=message):
        load(problem)


def test_a_dwell_in_minutes_is_told_to_count_steps():
    with pytest.raises(InputError, match="dwell counts whole steps, so divide '8 min' by the period"):
        load({"sets": {"pump": [0, 4]}, "period": "2 min", "dwell": "8 min"})
