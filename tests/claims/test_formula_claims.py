"""A formula claim proves or states every assumption, and the domain of every root and quotient."""

import json

import pytest

import verify


@pytest.fixture
def outcome(tmp_path):
    def run(topic, values, formulas, *hypotheses):
        lines = ['kind = "formula"', f'derive = "{topic}"', f"hypotheses = {json.dumps(hypotheses)}"]
        lines += [f"values.{key} = {json.dumps(value)}" for key, value in values.items()]
        formulas = {"bound": formulas} if isinstance(formulas, str) else formulas
        lines += [f"formulas.{key} = {json.dumps(value)}" for key, value in formulas.items()]
        (tmp_path / "a.claim.toml").write_text("\n".join(lines))
        return verify.prove(tmp_path, time_limit=60).claims[0]

    return run


UNORDERED = "discrete", {"sets": [["a", "h", "2*h"]]}, "h/2"
HIDDEN_ROOT = "heaters", {"powers": [3, "P"]}, "((sqrt(P - 3) + 1)^2 - 2*sqrt(P - 3) + 2) / 2"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "cause", "hypothesis"),
    [
        (UNORDERED, "the order of the points needs", "a <= h"),
        (HIDDEN_ROOT, "needs P - 3 >= 0", "P >= 3"),
        (("heaters", {"powers": ["P"]}, "P/2 + 0*sqrt(1 - P)"), "needs 1 - P >= 0", "P < 1"),
        (("heaters", {"powers": ["P"]}, "P*(P - 7)/(P - 7)/2"), "no value at P = 7", "P != 7"),
        (("heaters", {"powers": ["P"]}, "cos(acos(P))/2"), "needs P <= 1", "P <= 1"),
        (("grid", {"steps": ["a", "b"]}, "a/sqrt(2)"), "they differ at", "a == b"),
        (("pv", {}, {"diameter": "P_max/cos(phi)"}), "phi = 2*atan(", "phi <= pi/6"),
    ],
)
def test_a_claim_is_false_without_its_hypothesis_and_shows_it(outcome, claim, cause, hypothesis):
    bare = outcome(*claim)
    assert (bare.verdict, bare.scope) == ("refuted", "instance") and cause in bare.detail
    stated = outcome(*claim, hypothesis)
    assert (stated.verdict, stated.scope) == ("proved", "general")
    assert hypothesis in stated.assumes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "hypothesis"),
    [
        (("discrete", {"sets": ["a", "b"]}, "max(a - b, b - a)/2"), "a < b"),
        (("heaters", {"powers": ["a - b"]}, "(a - b)/2"), "a >= b + 1"),
        (("heaters", {"powers": ["sqrt(P - 3)^2 + 3"]}, "P/2"), "P > pi"),
        (("pv", {"p_max": "P", "rated_power": "S"}, "S"), "P <= S"),
        (("pv", {"p_max": 1, "phi": "2*a"}, "1/cos(2*a)"), "a < pi/4"),
    ],
)
def test_an_unstated_assumption_that_shows_nothing_false_is_unknown(outcome, claim, hypothesis):
    bare = outcome(*claim)
    assert bare.verdict == "unknown" and "'hypotheses'" in bare.detail
    assert outcome(*claim, hypothesis).verdict == "proved"


@pytest.mark.slow
def test_the_start_of_an_average_is_shown(outcome):
    found = outcome("average", {}, "B / n")
    assert found.verdict == "proved"
    assert {"e_0 = 0 for the first error", "n >= 1"} <= set(found.to_json()["assumes"])
    assert outcome("average", {"initial": "E"}, "B / n").verdict == "refuted"


@pytest.mark.slow
def test_the_range_of_a_parameter_is_shown(outcome):
    found = outcome("pv", {"p_max": "P", "power_factor": "f"}, "P/f")
    assert found.verdict == "proved" and "f <= 1" in found.assumes


@pytest.mark.slow
@pytest.mark.parametrize("hypotheses", [["P < 1", "P > 2"], ["P < 0"], ["pi < P < 3"], ["sin(P) > 1"]])
def test_impossible_hypotheses_prove_nothing(outcome, hypotheses):
    assert outcome("heaters", {"powers": ["P"]}, "17", *hypotheses).verdict == "vacuous"


def test_impossible_hypotheses_that_z3_cannot_see_through_prove_nothing(outcome):
    assert outcome("heaters", {"powers": ["P"]}, "P/2", "atan(P) > 2*P").verdict == "unknown"


@pytest.mark.slow
def test_a_domain_that_always_holds_needs_no_hypothesis(outcome):
    assert outcome("heaters", {"powers": ["P"]}, "P*(P^2 - P + 1)/(2*P^2 - 2*P + 2)").verdict == "proved"


def test_numbers_alone_are_an_instance(outcome):
    found = outcome("grid", {"steps": [3, 4]}, "2.5")
    assert (found.verdict, found.scope) == ("proved", "instance")


@pytest.mark.parametrize("hypothesis", ["P", "P < 1 or P > 2", "P in [1]"])
def test_a_hypothesis_is_made_of_comparisons(outcome, hypothesis):
    with pytest.raises(verify.InputError, match=r"hypotheses\[0\]: expected comparisons"):
        outcome("heaters", {}, "P_max/2", hypothesis)
