"""Scripts keep to SMT-LIB 2.6, and to the letter of the logic that they declare."""

import re

import cvc5
import pytest

import verify

THIRDS = [["-1/3", 0], [2, "1/7"], [0, 3]]
SLIDING = {"family": {"normals": [1, -1], "offsets": [1, 0], "slopes": ["1/3", "-1/3"], "parameter": [0, 1]}}
SETS = {
    "points": ({"points": THIRDS}, THIRDS),
    "one point": ({"points": [[0, 0]]}, [[0, 0]]),
    "polytope": ({"polytope": THIRDS}, {"pieces": [THIRDS, [[0, 0], [-5, -5]]]}),
    "pv": ({"pv": {"p_max": 1, "tan_phi": "2/3"}}, THIRDS),
    "family": (SLIDING, [-1, "1/3"]),
    "heaters": ({"heaters": ["1/3", 2]}, [-1, 1]),
    "one heater": ({"heaters": [2]}, [-1, 1]),
    "intervals": ({"union": [{"points": ["-1/3"]}, {"polytope": [3, 10]}]}, [-2, 2]),
    "curved": ({"union": [{"points": [[-4, 5]]}, {"polytope": THIRDS}]}, THIRDS),
}

NUMERAL = r"(?:0|[1-9]\d*)"
COEFFICIENT = rf"(?:{NUMERAL}\.\d+|\(- {NUMERAL}\.\d+\)|\(/ (?:{NUMERAL}|\(- {NUMERAL}\)) [1-9]\d*\))"


@pytest.mark.parametrize("prediction", ["perfect", "persistent"])
@pytest.mark.parametrize("kind", SETS)
def test_the_script_is_valid(kind, prediction):
    feasible, candidate = SETS[kind]
    script = verify.smtlib({"prediction": prediction, "sets": {"größe |": feasible}}, candidate)
    assert script.isascii()

    solver = cvc5.Solver(terms := cvc5.TermManager())
    solver.setOption("strict-parsing", "true")
    parser = cvc5.InputParser(solver, symbols := cvc5.SymbolManager(terms))
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "query")
    while (command := parser.nextCommand()).getCommandName() != "check-sat":
        assert command.invoke(solver, symbols) == ""

    if kind == "curved":
        assert "(set-logic QF_NRA)" in script
    else:  # solvers are more lenient than QF_LRA, in which only a coefficient may multiply, only a variable
        assert "(set-logic QF_LRA)" in script
        rest = re.sub(COEFFICIENT, "", re.sub(rf"\(\* {COEFFICIENT} [a-z]\w*\)", "", script))
        assert "(*" not in rest and "(/" not in rest
