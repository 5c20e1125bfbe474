"""Closed forms: their values, their proofs' power to fail, and what users may type."""

import pytest
import sympy
from sympy import Rational, sympify

import verify
from verify._api.formulas import derive
from verify._symbolic import lattices, photovoltaic
from verify._symbolic.expressions import ExpressionReader
from verify._symbolic.obligations import Obligation
from verify._symbolic.printing import sympifiable


def read(result, key="bound"):
    assert result.verdict == "proved"
    return sympify(result.to_json()[key])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("topic", "values", "expected"),
    [
        ("discrete", {}, "Delta/2"),
        ("discrete", {"sets": [[3, 0, 1], [0, 0.5]]}, "1"),
        ("discrete", {"sets": ["a+b", 0, "a"]}, "Max(a, b)/2"),
        ("discrete", {"sets": [7]}, "0"),
        ("discrete", {"step": "Δ"}, "Delta/2"),
        ("heaters", {}, "P_max/2"),
        ("heaters", {"powers": range(1, 1001)}, "500"),
        ("heaters", {"powers": [2, "P", sympy.Symbol("P") / 2]}, "Max(2, P)/2"),
        ("grid", {"steps": [3, 4]}, "5/2"),
        ("grid", {"steps": ["h", "2*h", "2*h"]}, "3*h/2"),
        ("average", {}, "B/n"),
        ("average", {"bound": "sqrt(85/4)", "count": 10, "initial": 1}, "sqrt(85)/20 + 1/10"),
        ("pv", {"p_max": 1, "tan_phi": 2}, "sqrt(5)"),
        ("pv", {"p_max": 8, "rated_power": 10}, "10"),
        ("pv", {"p_max": 1, "phi": "60°"}, "2"),
        ("pv", {"rated_power": "S", "power_factor": "pf"}, "Symbol('S')"),
    ],
)
def test_values(topic, values, expected):
    assert read(derive(topic, **values)) == sympify(expected)


@pytest.mark.slow
def test_pv_in_symbols(cli):
    done = cli("derive", "pv", "--json")
    assert (done.returncode, done.json["verdict"], done.json["switch"]) == (0, "proved", "pi/6")
    assert sympify(done.json["bound"]) == sympify("P_max/cos(phi)")
    assert sympify(done.json["diameter"]) == sympify("Max(P_max/cos(phi), 2*P_max*tan(phi))")


@pytest.mark.slow
@pytest.mark.parametrize(("factor", "diameter"), [("0.8", 12), ("0.96", 10), (1, 10)])
def test_diameter_on_both_sides_of_the_switch(factor, diameter):
    result = derive("pv", rated_power=10, power_factor=factor)
    assert (read(result), read(result, "diameter")) == (10, diameter)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("share", "failing"), [(Rational(1, 3), "step"), (Rational(2, 3), "tightness")])
@pytest.mark.parametrize("topic", ["discrete", "heaters", "grid"])
def test_z3_catches_a_wrong_derivation(monkeypatch, topic, share, failing):
    monkeypatch.setattr(lattices, "reach", lambda step: share * step)
    result = derive(topic)
    assert result.verdict == "refuted"
    assert result.reason.startswith(failing) and "it fails at" in result.reason


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("wrong", range(4))
@pytest.mark.parametrize("factor", [Rational(1, 2), Rational(3, 2)])
def test_z3_catches_each_wrong_pv_formula(wrong, factor):
    p, phi = photovoltaic.P_MAX, photovoltaic.PHI
    formulas = [p / sympy.cos(phi), p / sympy.cos(phi), 2 * p * sympy.tan(phi), sympy.pi / 6]
    formulas[wrong] *= factor
    assert any(o.decide().verdict != "proved" for o in photovoltaic.obligations(*formulas))


@pytest.mark.parametrize("name", ["S", "N", "E", "I", "gamma", "len", "P_1"])
def test_json_survives_names_that_sympy_uses(name):
    assert sympify(sympifiable(ExpressionReader().expression(name, "here"))) == sympy.Symbol(name)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').system('true')",
        "a.b",
        "exec(a)",
        "lambda: 1",
        "[1][0]",
        "True",
        "0x10",
        "2j",
        "9^9^9",
        "((((((9^16)^16)^16)^16)^16)^16)^16",
        "((a+1)^16)^16",
        "1e999999999*a",
        "1/(a-a)",
        "sqrt(-1)",
        "nan",
        "\\input{x}",
        "a # b",
        "-" * 1500 + "a",
        "a" * 3000,
        "",
    ],
)
def test_only_the_grammar_is_accepted(text):
    with pytest.raises(verify.InputError, match=r"^here"):
        ExpressionReader().expression(text, "here")


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(
    ("topic", "values", "cause"),
    [
        ("heater", {}, "did you mean 'heaters'"),
        ("heaters", {"power": [1]}, "did you mean 'powers'"),
        ("heaters", {"powers": [1, 0]}, r"powers\[1\]: must be positive"),
        ("heaters", {"powers": ["a-b", "b-a"]}, "no positive values"),
        ("discrete", {"sets": ["a", "b", "a-1"]}, "no positive values"),
        ("pv", {"phi": 30}, "30deg"),
        ("pv", {"power_factor": 1.1}, "at most 1"),
        ("pv", {"phi": 0, "tan_phi": 0}, "only one"),
        ("pv", {"p_max": 3, "rated_power": 2}, "at most rated_power"),
        ("average", {"count": 2.5}, "whole number"),
    ],
)
def test_bad_values(topic, values, cause):
    with pytest.raises(verify.InputError, match=cause):
        derive(topic, **values)


@pytest.mark.slow
def test_command_line(cli):
    assert "bound = 3/2" in cli("derive", "discrete", "-1,2", "0,1").stdout
    assert r"\text{bound} &= \frac{P_{a}}{2}" in cli("derive", "heaters", "P_a", "--latex").stdout
    assert cli("derive", "heaters", "--phi", "1").returncode == 2
    late = cli("derive", "pv", "--time-limit", "0.001", "--json")
    assert (late.returncode, late.json["verdict"], late.json["bound"]) == (3, "unknown", None)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("power", "conditions"),
    [
        ("sqrt(P - 3)^2 + 3", ["P - 3 >= 0"]),
        ("(P - 3)/(P - 3)", ["P - 3 != 0"]),
        ("1 + 0*(P - 3)^-1", ["P - 3 != 0"]),
        ("cos(acos(P))", ["P <= 1"]),
        ("1 + tan(P) - tan(P)", ["cos(P) != 0"]),
        ("a - b", ["a - b > 0"]),
        ("1/(P^2 - P + 1)", []),
    ],
)
def test_a_domain_is_shown_although_sympy_simplifies_it_away(power, conditions):
    result = derive("heaters", powers=[power])
    assert result.verdict == "proved" and result.assumes[len(result.premises) :] == conditions
    assert len([sympify(condition) for condition in result.to_json()["assumptions"]]) == len(conditions)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "power", ["1/((a + 1)^2 - a^2 - 2*a - 1)", "1/(sin(a)^2 + cos(a)^2 - 1)", "sqrt(a - pi) + sqrt(3 - a)"]
)
def test_a_value_that_is_nowhere_defined_is_refused(power):
    with pytest.raises(verify.InputError, match=r"no positive values|not a finite real"):
        derive("heaters", powers=[power])


def test_a_symbol_is_not_made_positive_against_its_declaration():
    with pytest.raises(verify.InputError, match="declared not to be"):
        derive("discrete", sets=[0, 1, sympy.Symbol("a", negative=True)])


@pytest.mark.slow
def test_every_form_of_output_says_what_is_assumed(cli):
    assert "e_0 = 0" in "\n".join(derive("average").lines())
    assert "e_0 = 0" in derive("average")._repr_latex_()
    assert "‖e_0‖ <= 2 for the first error" in derive("average", initial=2).to_json()["assumes"]
    latex = cli("derive", "discrete", "a", "h", "--latex").stdout
    assert r"\text{assuming} &\quad - a + h \geq 0" in latex and "% assuming a, h > 0" in latex


def test_an_obligation_proves_its_domain_and_does_not_assume_it():
    x = sympy.Symbol("x", real=True)
    assert Obligation("", [], sympy.sqrt(x - 3) + x >= 3).decide().verdict == "refuted"
    assert Obligation("", [x >= 3], sympy.sqrt(x - 3) + x >= 3).decide().verdict == "proved"
    assert Obligation("", [], sympy.Or(x <= 0, 1 / x > 0)).decide().verdict != "proved"


def test_an_instance_of_a_lemma_keeps_the_signs_of_its_symbols():
    size, x = sympy.Symbol("size", nonnegative=True), sympy.Symbol("x", real=True)
    lemma = Obligation("", [], size**2 - size + 1 <= (size + 1) ** 2 - sympy.Min(size, size**2))
    assert lemma.decide().verdict == "proved"
    assert Obligation("", [lemma.at({size: x})], x >= 0).decide().verdict == "refuted"
