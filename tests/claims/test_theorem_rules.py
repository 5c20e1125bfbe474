"""The rules by which theorems are proved: each allows what is true, and none lets a falsehood through."""

import pytest

import verify
from verify import prove
from verify._smt.first_order import entailment


@pytest.fixture(autouse=True)
def little_effort(monkeypatch):
    """An unsound rule would make a proof easy, so there is no need to wait for z3 to give up."""
    monkeypatch.setattr(entailment, "EFFORTS", entailment.EFFORTS[:1])


def last(path):
    return prove(path).claims[-1]


def step(conclusion, **fields):
    return {"conclusion": conclusion, **fields}


# Scope and assumptions


def test_scope_is_inherited_and_shown(cli, theorem):
    theorem("a", argued="A leap.")
    theorem("b", rests_on="a")
    theorem("c", "x > 0", hypotheses="x > 1", rests_on="b", by="b")
    theorem("d", "x > 0", hypotheses="x > 1")
    claims = {claim["name"]: claim for claim in cli("prove", ".", "--json").json["claims"]}
    assert [claims[name]["scope"] for name in "abcd"] == ["argued", "argued", "argued", "general"]
    assert claims["c"]["assumes"] == ["x > 1", "(unchecked) it rests on b, which is argued"]
    assert "ok  d      proved    proved   general\n      assumes: x > 1\n" in cli("prove", ".").stdout


def test_a_bound_says_what_it_assumes(claim):
    assert any("request" in sentence.lower() for sentence in last(claim(problem=[0, 1], bound=1)).assumes)


def test_that_a_sort_is_not_empty_is_an_assumption(theorem):
    outcome = last(theorem(given="A: set of P", conclusion="any(p in A or p not in A for p in P)"))
    assert (outcome.verdict, outcome.assumes) == ("proved", ("there is a P",))


@pytest.mark.slow
def test_stored_claims_keep_their_verdicts_with_an_honest_scope(stored):
    run = prove(*(stored / f"{name}.claim.toml" for name in ("g-convex-invariance", "pv-invariant")))
    assert run.passed
    assert {outcome.name for outcome in run.claims if outcome.scope == "general"} == {
        "extreme-point-keeps-error",
        "union-of-hulls-is-minimal",
    }


def test_a_premise_restated_backwards_is_not_general(theorem):
    sets = "Q, image: set of Point"
    theorem("grows", "Q <= image", sets, hypotheses="all(q in image for q in Q)")
    restated = last(theorem("b", "image <= Q", sets, hypotheses="image <= Q", rests_on="grows"))
    assert (restated.verdict, restated.scope) == ("proved", "argued")
    assert "it does not cite grows" in restated.assumes[-1] and restated.assumes[0] == "image <= Q"
    cited = last(theorem("b", "image <= Q", sets, hypotheses="Q <= image", rests_on="grows", by="grows"))
    assert cited.verdict == "unknown"


# Refutations


def test_contradicted_by_refutes_nothing_formal(claim):
    outcome = last(claim(statement="1 + 1 = 2", kind="theorem", expected="refuted", contradicted_by="0 == 0"))
    assert (outcome.verdict, outcome.scope) == ("refuted", "argued")
    assert "nothing formal is refuted" in outcome.assumes[0]


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("given", "hypotheses", "conclusion", "counterexample", "verdict"),
    [
        ("f: real -> real", "f(0) == 0", "f(1) == 0", "f(x) = x", "refuted"),
        ("f: real -> real", "f(0) == 0", "f(1) == 0", "f(x) = 1", "unknown"),
        ("f: real -> real", "f(0) == 0", "f(1) == 0", "f(x) = 0", "unknown"),
        ("x, y: real", "x > y", "x > y", "x = 0", "unknown"),
        ("n: natural", [], "n >= 0", "n = -1", "unknown"),
        ("x: real", [], "x / x == 1", "x = 0", "unknown"),
        ("u, v: vector", [], "dot(u, v) != 0", ["vector = vector(2)", "u = (1, 0)", "v = (0, 1)"], "refuted"),
    ],
)
def test_a_counterexample_must_be_one(theorem, given, hypotheses, conclusion, counterexample, verdict):
    path = theorem("a", conclusion, given, hypotheses=hypotheses, counterexample=counterexample)
    assert (last(path).verdict, last(path).scope) == (verdict, "general")


# Citing premises


def test_a_premise_is_instantiated_at_sorts_sets_and_functions(theorem):
    image = "image(X) = {f(x) for x in X}"
    theorem(
        "lemma", "image(A) <= image(B)", ["A, B: set of P", "f: P -> R"], define=image, hypotheses="A <= B"
    )
    theorem("extreme", "norm2(v) <= norm2(v - p)", "v, p: vector", hypotheses="dot(v, p) <= 0")
    outcome = last(
        theorem(
            "user",
            ["{lift(s) for s in {t}} <= {lift(s) for s in real}", "t^2 <= t^2 + 1"],
            "t: real",
            define="lift(s) = (s, s^2)",
            hypotheses="t > 0",
            rests_on=["lemma", "extreme"],
            by=[
                "lemma(P=real, R=vector(2), A={t}, B=real, f=lift)",
                "extreme(vector=vector(2), v=(t, 0), p=(0, 1))",
            ],
        )
    )
    assert (outcome.verdict, outcome.scope) == ("proved", "general")


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("premise", "user"),
    [
        pytest.param(
            {"given": "x: real", "hypotheses": "x > 1", "conclusion": "x > 0"},
            {"given": "x: real", "conclusion": "x > 0", "by": "p"},
            id="its hypotheses are not waived",
        ),
        pytest.param(
            {"given": "n: natural", "conclusion": "n >= 0"},
            {"given": "x: real", "conclusion": "x >= 0", "by": "p(n=x)"},
            id="nor is a natural number's type",
        ),
        pytest.param(
            {"given": "f: real -> natural", "conclusion": "f(0) >= 0", "example": "f(x) = 1"},
            {"given": "g: real -> real", "conclusion": "g(0) >= 0", "by": "p(f=g)"},
            id="nor a function's",
        ),
        pytest.param(
            {"given": "A: set of natural", "conclusion": "-1 not in A", "example": "A = {1}"},
            {"given": "x: real", "conclusion": "x != x", "by": "p(A=real)"},
            id="nor a set's",
        ),
        pytest.param(
            {"given": "x: real", "conclusion": "any(y > x for y in real)"},
            {
                "given": "y: real",
                "conclusion": "any(y > y for y in real)",
                "by": ["p(x=y)", "all(p(x=y) for y in real)"],
            },
            id="a bound variable captures nothing",
        ),
        pytest.param(
            {"given": "x, y: real", "hypotheses": "x < y", "conclusion": "x <= y"},
            {"given": "x, y: real", "hypotheses": "x < y", "conclusion": "y <= x", "by": "p(x=y, y=x)"},
            id="values are put in at once",
        ),
        pytest.param(
            {"given": "x: real", "define": "d = x^2", "conclusion": "d >= 0"},
            {"given": "x: real", "define": "d = x", "conclusion": "d >= 0", "by": "p"},
            id="its definitions are its own",
        ),
        pytest.param(
            {"given": "u, v: vector(1)", "conclusion": "dot(u, v)^2 == norm2(u) * norm2(v)"},
            {"given": "a, b: vector", "conclusion": "dot(a, b)^2 == norm2(a) * norm2(b)", "by": "p"},
            id="a line is not any space",
        ),
    ],
)
def test_a_citation_gives_no_more_than_was_proved(theorem, premise, user):
    theorem("p", **premise)
    run = prove(theorem("user", rests_on="p", **user))
    assert run.claims[0].verdict == "proved" and run.claims[1].verdict in ("refuted", "unknown")


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    "premise",
    [{"conclusion": "x < x"}, {"conclusion": "x < x", "hypotheses": "x < x"}, {"conclusion": "1 / x != 0"}],
)
@pytest.mark.parametrize("expected", ["proved", "refuted"])
def test_a_premise_that_is_not_proved_blocks(theorem, premise, expected):
    theorem("p", **premise)
    assert last(theorem("user", "x < x", rests_on="p", by="p", expected=expected)).verdict == "blocked"


@pytest.mark.parametrize(
    ("premise", "cause"),
    [
        ({"kind": "theorem", "conclusion": "0 == 1", "expected": "refuted"}, "it is a refutation"),
        ({"kind": "theorem", "contradicted_by": "0 == 0"}, "it is a refutation"),
        ({"problem": [0, 1], "bound": 1}, "only a theorem proves a formula"),
    ],
)
def test_only_a_proof_can_be_cited(claim, theorem, premise, cause):
    claim("p", **premise)
    with pytest.raises(verify.InputError, match=cause):
        prove(theorem("user", rests_on="p", by="p", expected="refuted"))


# Steps, choice and induction

SLOW = {
    "given": "f: natural -> real",
    "define": "slow = all(f(n + 1) <= f(n) + 1 for n in natural)",
    "hypotheses": "slow",
    "example": "f(n) = n",
}


def by_induction(conclusion, given="n: natural", by="slow(n=n)", **fields):
    return step(conclusion, name="all_n", given=given, induction="n", by=by, **fields)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("lemma", "failure"),
    [
        (by_induction("f(n) <= f(0) + n"), None),
        (by_induction("f(m + n) <= f(m) + n", "m, n: natural", ["slow(n=m)", "earlier(m=m + 1)"]), None),
        (by_induction("f(n) <= f(0) + n - 1"), "for n = 0"),
        (by_induction("f(n) <= f(0) + n / 2"), "for n + 1"),
        (by_induction("n < 0", by="earlier"), "for n = 0"),
        (by_induction("n <= 0", by="earlier"), "for n + 1"),
        (by_induction("n != 3", hypotheses="n >= 2"), "for n + 1"),
        (by_induction("n < 0", hypotheses="n >= 1"), "for n + 1"),
        (by_induction("m <= n", "m, n: natural", "earlier(m=m - 1)"), "for n = 0"),
    ],
)
def test_the_tool_builds_base_and_step(theorem, lemma, failure):
    outcome = last(theorem(conclusion="f(1) <= f(0) + 1", by="slow(n=0)", step=[lemma], **SLOW))
    assert outcome.verdict == ("unknown" if failure else "proved")
    assert (failure or "z3 proves") in outcome.detail


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    "steps",
    [
        pytest.param([step("x > 0", hypotheses="x > 0")], id="a step keeps its hypotheses"),
        pytest.param([step("0 == 0", hypotheses="x > 0", step=[step("x > 0")])], id="and its inner steps"),
        pytest.param([step("y > 0 and y == x", obtain="y: real")], id="what is obtained must exist"),
        pytest.param([step("n == x - 1", obtain="n: natural")], id="with its type"),
        pytest.param(
            [step("0 == 0", hypotheses="x > 0", step=[step("0 < y < x", obtain="y: real")])], id="inside"
        ),
        pytest.param([step("x > 0", by="any(x > 0 for y in real)(y=1)")], id="a witness must be one"),
        pytest.param([step("x > 0", by="all(y > 0 for y in real)(y=x)")], id="an instance needs its formula"),
        pytest.param([step("x > 0", by="all(y > 0 for y in real if y > 1)(y=x)")], id="and its guard"),
        pytest.param([step("x > 0", by="all(y > 0 for y in [1, 2])(y=x)")], id="and its list"),
        pytest.param([step(["x / (x - x) == 1", "x > 0"])], id="nothing is known of x/0"),
    ],
)
def test_steps_prove_no_falsehood(theorem, steps):
    assert last(theorem(conclusion="x > 0", step=steps)).verdict == "refuted"


def test_a_false_step_fails_a_true_theorem(theorem):
    outcome = last(theorem(step=[step("x > 0")]))
    assert (outcome.verdict, outcome.detail) == ("unknown", "z3 finds no proof of `x > 0` in step[0]")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"induction": "x"}, "'x' must be given here, as in 'x: natural'"),
        ({"given": "x: natural", "step": [step("x >= 0", induction="x")]}, "'x' must be given here"),
        ({"given": "x: natural", "induction": "x", "by": "earlier(x=x + 1)"}, "no symbol 'x'"),
        ({"given": "x: natural", "induction": "x", "step": [step("x >= 0")]}, "no steps inside"),
        ({"by": "earlier"}, "no earlier step"),
        ({"step": [step("x > 0", name="me", by="me")]}, "no earlier step"),
        ({"step": [step("x > 0", by="next"), step("x > 0", name="next")]}, "no earlier step"),
        ({"by": "inner", "step": [step("0 == 0", step=[step("0 == 0", name="inner")])]}, "no earlier step"),
        ({"by": "x > 0"}, "expected a step, a premise or a quantified formula"),
        ({"by": "all(x > 0 for y in real)"}, "expected a step, a premise or a quantified formula"),
        ({"by": "(x > 0)(x=1)"}, "only a formula of the form"),
        ({"by": "all(y == y for y in real)(z=1)"}, "no variable 'z'"),
        ({"by": "archimedes(x=(1, 2))"}, "for 'x', expected a number"),
        ({"by": "archimedes(vector=Point)"}, "vector can stand for"),
        (
            {"by": "lemma", "step": [step("A <= A", given="A: set of real", name="lemma")]},
            "for 'A', a set or a function needs a value",
        ),
        ({"conclusion": "y > x", "step": [step("y > x", obtain="y: real")]}, "'y' is not declared"),
        ({"step": [step("x > 0", given="x: real")]}, "already has a meaning"),
        ({"step": [step("y > z", obtain="y: real", given="z: real")]}, "cannot have 'given'"),
        ({"step": [step("0 in A", obtain="A: set of real")]}, "can be obtained"),
        ({"step": [step("A <= A", given="A: set of real")]}, "needs a name"),
        ({"step": [step("0 == 0", name="archimedes")]}, "already names"),
        ({"step": [{"conclusions": "x > 0"}]}, "did you mean 'conclusion'"),
        ({"step": "x > 0"}, "expected a list of tables"),
        ({"example": "x = (1, 2)"}, "example: expected a number"),
        ({"example": ["x = 1", "y = 1"]}, "'y' is no symbol of the theorem, and nothing uses it"),
        ({"example": "vector = vector"}, "needs coordinates"),
        ({"counterexample": "x = 1", "example": "x = 1"}, "cannot go with 'example'"),
        ({"counterexample": []}, "counterexample: the list is empty"),
    ],
)
def test_proofs_that_make_no_sense_are_refused(theorem, fields, cause):
    with pytest.raises(verify.InputError, match=rf"a\.claim\.toml: .*{cause}"):
        prove(theorem(**fields))


# Domains, vectors and natural numbers


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(
    "conclusion",
    [
        "x / x == x / x",
        "0 * (1 / x) == 0",
        "(1 / x)^0 == 1",
        "x^-1 * x^2 == x",
        "1 / x > 0 or x <= 0",
        "dot((0, 1), (1 / x, 1)) == 1",
        "sqrt(x) >= 0",
        "sqrt(x)^2 == x",
        "all(y / y == 1 for y in real)",
    ],
)
def test_a_domain_is_never_assumed(theorem, conclusion):
    outcome = last(theorem(conclusion=conclusion))
    assert outcome.verdict == "unknown" and "may be undefined" in outcome.detail


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("given", "hypotheses", "conclusion", "verdict"),
    [
        ("x: real", "x > 0", ["x / x == 1", "sqrt(x)^2 == x"], "proved"),
        ("x: real", [], ["x == 0 or x / x == 1", "1 / (1 + x^2) <= 1", "sqrt(x^2) == abs(x)"], "proved"),
        ("x: real", [], "1 / x > 0", "refuted"),
        ("x: real", "sqrt(x - 3) >= 0", "x >= 3", "unknown"),
        ("x: real", ["x / x == 1", "x == 0"], "0 == 1", "vacuous"),
        ("x: real", ["x < 0", "sqrt(x) == 1"], "0 == 1", "vacuous"),
        ("n: natural", "0 < n < 1", "0 == 1", "vacuous"),
        ("m, n: natural", "m < n", ["m + 1 <= n", "m * n in natural"], "proved"),
        ("m, n: natural", [], "m - n in natural", "refuted"),
        ("n: natural", [], "n < 100", "unknown"),
        ("u, v, w: vector", ["u == v + w", "w == origin"], "u == v", "proved"),
        ("u, v: vector", "norm2(u) == norm2(v)", "u == v or u == -v", "refuted"),
        ("u, v, w: vector", "dot(u, w) == dot(v, w)", "u == v", "refuted"),
        ("u, v: vector", ["norm2(u) == 1", "norm2(v) == 1", "dot(u, v) == 2"], "0 == 1", "vacuous"),
        (["u, v: vector", "A: set of vector"], "u + v in A", "v + 2 * u - u in A", "proved"),
        (["u, v: vector", "A: set of vector"], ["u in A", "norm2(u - v) <= 0"], "v in A", "proved"),
        (["u, v: vector", "A: set of vector"], ["u in A", "norm2(u) == norm2(v)"], "v in A", "unknown"),
        ("u: vector", "u != origin", "all(dot(u, v) != 0 for v in vector if v != origin)", "unknown"),
        ("u: vector", [], "any(v != u for v in vector)", "unknown"),
        ("u: vector", "all(v == u for v in vector)", "u == origin", "unknown"),
        ("Nat: real", [], "Nat == Nat", "proved"),
        ("natural, sqrt, origin: real", "natural < sqrt", "natural + origin < sqrt + origin", "proved"),
    ],
)
def test_verdicts(theorem, given, hypotheses, conclusion, verdict):
    assert last(theorem("a", conclusion, given, hypotheses=hypotheses)).verdict == verdict


def test_an_example_must_meet_the_hypotheses(theorem):
    outcome = last(theorem(hypotheses="x > 1", example="x = 0"))
    assert (outcome.verdict, outcome.detail) == ("unknown", "the hypotheses do not hold at the example")
    assert last(theorem(hypotheses="x > x", example="x = 0")).verdict == "vacuous"
