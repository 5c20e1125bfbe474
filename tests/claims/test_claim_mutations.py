"""Falsifies every shipped claim, and sees that none stays green.

That a mutant is false is known without the product. For a theorem, `worlds` finds values at which it fails.
Minimal sets and closed forms are unique, so any other than the paper's is wrong.
"""

import ast
import copy
import random
import shutil
import tomllib
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from claim_files import write_claim
from worlds import World, listed, parse, with_shared

from verify._claims import theorems
from verify._claims.files import collect
from verify._claims.reading import KINDS
from verify._runtime.worker import within
from verify._smt.first_order import entailment

ROOT = Path(__file__).parents[2]
SHIPPED = {
    str(path.relative_to(ROOT / "proofs")).removesuffix(".claim.toml"): tomllib.loads(path.read_text())
    for path in sorted((ROOT / "proofs").rglob("*.claim.toml"))
}
CITED = {Path(premise).name for fields in SHIPPED.values() for premise in listed(fields, "rests_on")}
WORLDS = 60
QUICK = {"hull-monotone", "joint-example", "grid-iteration", "simulated-heater", "conjecture/touch"}
"""The claims whose mutants `make test` tries."""

TRUE_BOUNDS = {
    # z₀ lies in T(2), which is invariant, so the error stays within its leg √5.
    "pv-theorem-run": 3,
    # The error sinks only while a corner is no nearer than the middle point, which ends at 125.
    "thin-set-run": 200,
}
"""For the problems of the claims that refute a bound."""

SWAPS = {
    ast.Lt: [ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Gt: [ast.Lt],
    ast.Eq: [ast.NotEq],
    ast.In: [ast.NotIn],
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.BitOr: [ast.BitAnd],
}


def small_edits(written):
    """The formula with one relation, operator or number changed."""
    tree = parse(written)
    for position, node in enumerate(ast.walk(tree)):
        match node:
            case ast.Compare(ops=[first, *rest]):
                edits = [("ops", [other(), *rest]) for other in SWAPS.get(type(first), [])]
            case ast.BinOp(op=operator):
                edits = [("op", other()) for other in SWAPS.get(type(operator), [])]
            case ast.Constant(value=number) if f"[{number}]" not in written:
                edits = [("value", number + 1)]
            case _:
                edits = []
        for field, value in edits:
            edited = copy.deepcopy(tree)
            setattr(list(ast.walk(edited))[position], field, value)
            yield ast.unparse(edited).replace("**", "^")


def changed_formulas(fields, key):
    formulas = listed(fields, key)
    for index, written in enumerate(formulas):
        head, equals, body = written.partition("=") if key == "define" else ("", "", written)
        for edit in small_edits(body):
            yield fields | {key: [*formulas[:index], head + equals + edit, *formulas[index + 1 :]]}


def dropped_hypotheses(fields):
    hypotheses = listed(fields, "hypotheses")
    return (fields | {"hypotheses": [h for h in hypotheses if h != dropped]} for dropped in hypotheses)


def reversed_statements(fields):
    """Each gets one of the hypotheses from the conclusions."""
    for wanted in listed(fields, "hypotheses"):
        others = [hypothesis for hypothesis in listed(fields, "hypotheses") if hypothesis != wanted]
        yield fields | {"hypotheses": others + listed(fields, "conclusion"), "conclusion": wanted}


def citing(name, statements):
    """New claims whose whole proof is to cite the claim `name`, if any shipped claim does."""
    premise, kept = Path(name).name, ("kind", "use", "given", "define", "example", "hypotheses", "conclusion")
    proof = {"rests_on": premise, "by": premise.replace("-", "_")}
    return [{key: s[key] for key in kept if key in s} | proof for s in statements if premise in CITED]


def theorem_mutants(name, fields, rng):
    conclusions = listed(fields, "conclusion")
    if "counterexample" in fields:
        yield "made true", fields | {"hypotheses": listed(fields, "hypotheses") + conclusions}
        return

    @cache
    def worlds(definitions):
        whole = with_shared(fields | {"define": list(definitions)}, (ROOT / "proofs" / name).parent)
        return [World(whole, random.Random(f"{name}{seed}"), changes=seed % 3) for seed in range(WORLDS)]

    def fails(claim, seed):
        world = worlds(tuple(listed(claim, "define")))[seed]
        return world.refutes(listed(claim, "hypotheses"), listed(claim, "conclusion"))

    def is_false(mutant):
        """Where the true theorem seems to fail as well, the samples are too coarse to judge by."""
        return any(fails(mutant, seed) and not fails(fields, seed) for seed in range(WORLDS))

    candidates = {
        "formula": [*changed_formulas(fields, "conclusion"), *changed_formulas(fields, "define")],
        "dropped hypothesis": list(dropped_hypotheses(fields)),
        "reversed premise": citing(name, reversed_statements(fields)),
        "waived premise": citing(name, dropped_hypotheses(fields)),
    }
    found = {how: next(filter(is_false, rng.sample(m, len(m))), None) for how, m in candidates.items()}
    yield from ((how, mutant) for how, mutant in found.items() if mutant)
    if not found["formula"]:  # a true theorem's hypotheses can hold, so they do not imply the opposite
        yield "negation", fields | {"conclusion": [*conclusions[:-1], f"not ({conclusions[-1]})"]}


def moved_vertex(fields, rng):
    """Towards the middle or away from it, which changes a convex set."""
    vertices = [[Fraction(str(c)) for c in vertex] for vertex in fields["vertices"]]
    middle = [sum(axis) / len(vertices) for axis in zip(*vertices, strict=True)]
    vertex, share = rng.choice(vertices), Fraction(rng.choice([-1, 1]), rng.randint(50, 10**6))
    vertex[:] = [c + share * (m - c) for c, m in zip(vertex, middle, strict=True)]
    return fields | {"vertices": [list(map(str, vertex)) for vertex in vertices]}


def conjecture_mutant(fields):
    """`cover` holds from zero error on every problem, and `equal` fails on those that are shipped."""
    if fields["expected"] == "proved":
        return {key: value for key, value in fields.items() if key != "lemma"} | {"reading": "equal"}
    problem = fields.get("problem", [0, 1, 2])
    if isinstance(problem, dict):
        problem = {key: value for key, value in problem.items() if key != "initial"}
    return fields | {"reading": "cover", "problem": problem}


@cache
def mutants(name):
    fields, rng = SHIPPED[name], random.Random(name)
    nearly_one = 1 - Fraction(1, rng.randint(10, 10**6))
    match fields["kind"]:
        case "theorem":
            return list(theorem_mutants(name, fields, rng))
        case "minimal-set" | "iteration":
            count = (
                [("count", fields | {"iterations": fields["iterations"] + 1})]
                if "iterations" in fields
                else []
            )
            return [("vertex", moved_vertex(fields, rng)), *count]
        case "formula":
            key = rng.choice(sorted(fields["formulas"]))
            wrong = {key: f"({fields['formulas'][key]}) * {nearly_one}"}
            return [("formula", fields | {"formulas": fields["formulas"] | wrong})]
        case "bound" if fields["expected"] == "refuted":
            return [("made true", fields | {"bound": TRUE_BOUNDS[name]})]
        case "bound":  # a request halfway between two setpoints reaches the bound at once
            lower = fields | {"bound": str(Fraction(str(fields["bound"])) * nearly_one)}
            return [("bound", lower), ("bound", {k: v for k, v in lower.items() if k != "certificate"})]
        case "conjecture":
            return [("reading", conjecture_mutant(fields))]


@pytest.fixture(scope="module")
def proofs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mutants")
    shutil.copytree(ROOT / "examples", folder / "examples")
    return shutil.copytree(ROOT / "proofs", folder / "proofs")


def decided(path):
    """Without its premises, which have tests of their own."""
    return collect([path])[path.resolve()].question.decide(False)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[] if name in QUICK else pytest.mark.slow) for name in SHIPPED]
)
def test_no_false_mutant_stays_green(name, proofs):
    original = proofs / f"{name}.claim.toml"
    paths = [
        write_claim(original.with_name(f"mutant-{i}.claim.toml"), m) for i, (_, m) in enumerate(mutants(name))
    ]

    def verdicts():
        """A theorem as it stands needs a small part of z3's effort. Its mutants reuse those steps."""
        theorems.entails = cache(entailment.entails)
        entailment.EFFORTS = entailment.EFFORTS[:2]
        finding = decided(original) if SHIPPED[name]["kind"] == "theorem" else None
        entailment.EFFORTS = entailment.EFFORTS[:1]
        return finding, [decided(path).verdict for path in paths]

    finding, of_mutants = within(verdicts, 600)
    if finding:
        assert (finding.verdict, finding.unchecked) == (SHIPPED[name]["expected"], ()), finding.detail
    green = [
        m
        for m, verdict in zip(mutants(name), of_mutants, strict=True)
        if verdict == SHIPPED[name]["expected"]
    ]
    assert paths and green == []


def test_every_kind_of_claim_and_of_fault_is_tried():
    assert {fields["kind"] for fields in SHIPPED.values()} == set(KINDS)
    tried = {how for name in ("g-grows", "grid-example") for how, _ in mutants(name)}
    assert tried >= {"formula", "dropped hypothesis", "reversed premise", "waived premise", "vertex"}
