"""Which of the paper's conditions a problem meets, on problems where the answer is known by hand."""

from dataclasses import make_dataclass
from fractions import Fraction

import pytest

import verify
from verify._api.conditions import conditions
from verify._model.dynamics import Dynamics

PV = {"pv": {"p_max": 1, "tan_phi": 2}}
SLIDING = {"family": {"normals": [1, -1], "offsets": [1, 0], "slopes": [1, -1], "parameter": [0, 1]}}
SQUARE = {"polytope": [[0, 0], [2, 0], [0, 2], [2, 2]]}


def persistent(*sets, **more):
    return {"prediction": "persistent", "sets": {f"s{i}": s for i, s in enumerate(sets)}, **more}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("problem", "failing"),
    [
        (persistent(PV), set()),
        (persistent(PV, {"points": [[0, 0]]}), set()),
        (persistent({"union": [{"polytope": [0, 2]}, {"polytope": [1, 3]}]}, {"polytope": [1, 2]}), set()),
        (persistent(PV, {"polytope": [[0, 0], [1, 0]]}), {"nested", "step"}),
        (persistent(SLIDING), {"nested"}),
        (persistent(SQUARE, {"polytope": [[0, 0], [2, 2]]}), {"step"}),
        (persistent({"points": [0, 1]}), {"convex", "step"}),
        (persistent({"heaters": [2, 3]}), {"convex", "nested", "step"}),
    ],
)
def test_which_conditions_fail(problem, failing):
    result = conditions(problem, time_limit=20)
    assert {c.name for c in result.conditions if not c.holds} == failing
    assert result.verdict == ("refuted" if failing else "proved")
    assert result.lower_bound_squared <= result.bound_squared


def test_the_tight_bound_follows_beside_the_diameter():
    result = conditions(persistent(PV))
    assert result.bound_squared == 5
    assert any("within its diameter, 4." in sentence for sentence in result.follows)


def test_a_start_outside_the_largest_set_voids_the_diameter():
    follows = " ".join(conditions(persistent(PV, initial=[[1, 0]])).follows)
    assert "z can start outside" in follows and "within its diameter" not in follows


def test_a_thin_set_meets_the_conditions_and_has_a_large_error():
    result = conditions([[0, 0], [1, 0], [0, 0.01], [1, 0.01], [0.5, 0.01]])
    details = {c.name: c.detail for c in result.conditions}
    assert "at most 4 outward" in details["normals"] and "farther than 0 " in details["cells"]
    assert "(0.5, 0.01)" in result.follows[1]
    assert result.follows[2].endswith("take the error to 12.505.")
    assert result.bound_squared >= Fraction(2501, 200) ** 2


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("feasible", "reach"),
    [
        ({"points": [[10, 10], [10, -10], [-10, 10], [-10, -10], [0, 0]]}, 10),
        ({"union": [{"points": [0]}, {"polytope": [3, 10]}]}, "1.5"),
        ({"heaters": [2, 3, 7]}, "3.5"),
    ],
)
def test_the_reach_of_bounded_cells(feasible, reach):
    assert f"farther than {reach} from" in conditions({"sets": {"s": feasible}}).conditions[2].detail


def test_command_line(cli):
    assert cli("conditions", {"point_sets": [[0, 1]]}).returncode == 0
    failed = cli("conditions", persistent({"points": [0, 1]}))
    assert failed.returncode == 1 and "FAILS   convex" in failed.stdout
    late = cli("conditions", persistent(PV), "--time-limit", "0.0001", "--json")
    assert (late.returncode, late.json["verdict"]) == (3, "unknown")


def test_dynamics_that_the_paper_does_not_have_are_refused(monkeypatch):
    leaking = make_dataclass("Leaking", [("leak", float, 0.0)], bases=(Dynamics,), frozen=True)
    monkeypatch.setattr(verify.Problem, "dynamics", leaking(leak=0.5))
    with pytest.raises(verify.InputError, match="leak: the conditions are about the paper's dynamics"):
        conditions([0, 1])
