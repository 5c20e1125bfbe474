"""Rocq rejects a file whose theorem was made false, and agrees with the checker on mutated certificates."""

import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from random import Random

import pytest
from checker_helpers import edited
from rocq_exports import EACH_KEY, EACH_KIND, bound_of, evidence_of, refutation_of, verdicts

import verify
from verify import checker
from verify._model.errors import InternalError
from verify._rocq import exporting, statement
from verify._rocq.loop import StatedLoop
from verify._rocq.proofs import Cases
from verify.checker._rules import regions
from verify.checker._rules.conclusions import Conclusions
from verify.checker._rules.fields import Field
from verify.checker._rules.limits import Limits
from verify.checker._rules.problem import Problem

pytestmark = pytest.mark.rocq


def promising(text, squared, limits=()):
    promise = statement.promise_text(Limits(squared, limits))
    return re.sub(r"Definition the_promise .*?\|\}\.", promise, text, count=1, flags=re.DOTALL)


def about(text, problem):
    stated = statement.problem_text(StatedLoop(Problem(Field(verify.load(problem).to_json()))))
    return re.sub(r"Definition the_problem .*?(?=\n\n\(\* The error)", stated, text, flags=re.DOTALL)


def test_a_promise_that_is_too_tight_or_too_loose(library, tmp_path):
    texts = {}
    for name, problem in (EACH_KEY | EACH_KIND).items():
        bound = bound_of(problem)
        upper, refutation = verify.rocq(bound), verify.rocq(refutation_of(problem, bound))
        limits = [tuple(map(Fraction, pair)) for pair in bound.certificate["claim"]["limits"]]
        texts[name, "smaller"] = promising(
            upper, bound.lower_bound_squared * Fraction(999_999, 10**6), limits
        )
        texts[name, "larger"] = promising(refutation, bound.bound_squared)
    assert verdicts(library, tmp_path, texts) == dict.fromkeys(texts, False)


def test_a_moved_setpoint_or_a_changed_key(library, tmp_path):
    """Each change makes the worst error larger, as a refutation of the old bound shows."""
    changes = {
        "plain": {"sets.plane.2": [2, 5]},
        "persistent": {"sets.coarse": [0, 12]},
        "requests": {"requests": [1, 11]},
        "carry": {"carry": "7/8"},
        "error-clamp": {"clamp.error": [[-3, 6]]},
        "input-clamp": {"clamp.input": [[-5, 13]]},
        "dwell": {"dwell": [2, 1, 5]},
        "kernel": {"kernel": "floyd-steinberg"},
        "rounding-floor": {"sets.line": [0, 3, 10]},
        "floor": {"sets.line": [0, 3, 10]},
        "thresholds": {"choice.thresholds": [1, 10]},
        "noise": {"choice.noise": [[-3, 0], [1, 4]]},
        "hysteresis": {"sets.coarse": [0, 14]},
        "held-parts": {"dwell": [2, 3, 21]},
        "heaters": {"sets.rooms.heaters": [2, 8, 3]},
        "pv": {"sets.roof.pv.tan_phi": 1},
    }
    texts = {}
    for name, change in changes.items():
        problem = (EACH_KEY | EACH_KIND)[name]
        bound, changed = bound_of(problem), edited(problem, change)
        limits = bound.certificate["claim"]["limits"]
        assert verify.certify(changed, limits=limits).verdict == "refuted", name
        texts[name, "as it was"] = about(verify.rocq(bound), problem)
        texts[name, "changed"] = about(verify.rocq(bound), changed)
    assert verdicts(library, tmp_path, texts) == {key: key[1] == "as it was" for key in texts}


def all_cases(proof):
    if isinstance(proof.end, Cases):
        yield proof.end.cases
        for case in proof.end.cases:
            yield from all_cases(case.refutation)


def test_a_dropped_case_or_line(library, tmp_path, monkeypatch):
    bound, refuted = verify.bound(EACH_KEY["plain"]), exporting.refuted
    whole = verify.rocq(bound)
    lines = re.findall(r"^0x\w+;\n", evidence_of(whole), re.MULTILINE)
    texts = {index: whole.replace(line, "", 1) for index, line in enumerate(lines[:20])}

    def dropping(index):
        def without_a_case(*arguments):
            proof = refuted(*arguments)
            [cases for cases in all_cases(proof.refutation) if len(cases) > 2][index].pop()
            return proof

        return without_a_case

    for index in range(5):
        monkeypatch.setattr(exporting, "refuted", dropping(index))
        texts["case", index] = verify.rocq(bound)
    assert len(texts) > 10 and verdicts(library, tmp_path, texts) == dict.fromkeys(texts, False)


def places_of_numbers(value, path=()):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            if key not in ("format", "set", "kind", "minimal") and (*path, key) != ("invariant", 0, "sets"):
                yield from places_of_numbers(inner, (*path, key))
    elif re.fullmatch(r"-?[\d/.]+", str(value)):
        yield path, Fraction(value)


def mutants(certificate, chance, count):
    places = list(places_of_numbers(certificate))
    for path, value in chance.choices(places, k=count):
        yield edited(
            certificate, {path: str(value + chance.choice([-1, 1, Fraction(-1, 2), Fraction(1, 2)]))}
        )


def is_valid(certificate):
    with suppress(checker.Invalid):
        return bool(checker.check(certificate))
    return False


def unchecked(certificate):
    """What `exported` needs, read without any rule."""
    field = Field(certificate)
    shown = Conclusions(Problem(field["problem"]))
    if "invariant" in certificate:
        shown.limits, shown.regions = (
            Limits.read(field["claim"]),
            regions.by_vertices(field["invariant"], shown.problem),
        )
    else:
        shown.broken = Limits.read(field["claim"])
    return shown


def roomy(problem, *pieces, squared):
    claim = {"kind": "bound", "bound_squared": squared, "minimal": False}
    invariant = [{"sets": list(problem["sets"]), "pieces": list(pieces)}]
    return {"format": 3, "problem": verify.load(problem).to_json(), "claim": claim, "invariant": invariant}


def test_the_checker_and_rocq_agree_on_mutated_bounds(library, tmp_path, monkeypatch):
    """Where no proof is found for a mutant, Rocq gets that of the original."""
    square = {"sets": {"square": [[0, 0], [2, 0], [0, 2], [2, 2]]}}
    originals = [
        roomy(EACH_KEY["requests"], [-3, 3], squared=9),
        roomy(EACH_KEY["error-clamp"], [-5, 7], squared=49),
        roomy(EACH_KEY["thresholds"], [-3, 5], squared=25),
        roomy(EACH_KEY["floor"], [0, 6], squared=36),
        roomy({"sets": EACH_KEY["held-parts"]["sets"]}, [-1, 1], squared=1),
        roomy(square, [[-1, -1], [1, -1], [1, 1], [-1, 1]], squared=2),
        roomy(square | {"carry": "1/2"}, [[-1, -1], [1, -1], [1, 1], [-1, 1]], squared=2),
    ]
    chance, refuted, texts, expected, found = Random(0), exporting.refuted, {}, {}, []

    def or_the_originals(*arguments):
        with suppress(exporting.SolvableError):
            found.append(refuted(*arguments))
            return found[-1]
        return found[0]

    monkeypatch.setattr(exporting, "refuted", or_the_originals)
    for original in originals:
        found.clear()
        assert is_valid(original) and verify.rocq(original)
        for mutant in mutants(original, chance, 25):
            with suppress(checker.Malformed, checker.Invalid):
                expected[repr(mutant)] = is_valid(mutant)
                texts[repr(mutant)] = exporting.exported(mutant, unchecked(mutant))
    answers = verdicts(library, tmp_path, texts)
    assert answers == {name: expected[name] for name in texts}
    assert min(Counter(answers.values())[own] for own in (True, False)) > 20


def test_the_checker_and_rocq_agree_on_mutated_refutations(library, tmp_path):
    chance, texts, expected = Random(0), {}, {}
    for name in (
        "plain",
        "persistent",
        "carry",
        "error-clamp",
        "metric",
        "dwell",
        "kernel",
        "floor",
        "hysteresis",
    ):
        original = refutation_of(EACH_KEY[name], bound_of(EACH_KEY[name])).certificate
        for mutant in mutants(original, chance, 30):
            # A request or a setpoint outside its set has no weights, so it cannot be put to Rocq.
            with suppress(checker.Malformed, checker.Invalid, InternalError):
                expected[repr(mutant)] = is_valid(mutant)
                texts[repr(mutant)] = exporting.exported(mutant, unchecked(mutant))
    answers = verdicts(library, tmp_path, texts)
    assert answers == {name: expected[name] for name in texts}
    assert [name for name, valid in expected.items() if valid and name not in texts] == []
    assert min(Counter(answers.values())[own] for own in (True, False)) > 20
