"""Decides whether hypotheses imply a conclusion, and guards against proving it from nothing.

A proof is z3's word that hypotheses and negated conclusion have no model. A refutation does not rest on z3:
its values are put into the formulas here, in exact arithmetic.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from .._model.exact import text
from .solver import solve
from .terms import Term, evaluated, every, negation

_DENOMINATORS = (10, 10**6, None)
"""The largest to which a model is rounded, in turn: a counterexample in small numbers is easier to read."""


@dataclass(frozen=True)
class ProofResult:
    verdict: Literal["proved", "refuted", "unknown", "vacuous"]
    reason: str = ""
    witness: Mapping[str, Fraction] = field(default_factory=dict)


VACUOUS = ProofResult("vacuous", "the hypotheses contradict each other, so they would prove anything")


def consistent(hypotheses: Term) -> ProofResult:
    status = solve(hypotheses).status
    if status == "unsat":
        return VACUOUS
    if status == "unknown":
        return ProofResult("unknown", "z3 could not tell whether the hypotheses can be satisfied")
    return ProofResult("proved")


def follows(hypotheses: Term, conclusion: Term) -> ProofResult:
    """Refuted only by rational values on which the formulas have been evaluated here."""
    failure = every([hypotheses, negation(conclusion)])
    answer = solve(failure)
    if answer.status == "unsat":
        return ProofResult("proved")
    if answer.status == "unknown":
        return ProofResult("unknown", "z3 gave up")
    for limit in _DENOMINATORS:
        values = {name: v.limit_denominator(limit) if limit else v for name, v in answer.model.items()}
        if evaluated(failure, values) is True:
            return ProofResult("refuted", witness=values)
    return ProofResult(
        "unknown", "z3 finds that it does not follow, but its model cannot be replayed in rationals"
    )


def witness_text(values: Mapping[str, Fraction]) -> str:
    return ", ".join(f"{name} = {text(value)}" for name, value in sorted(values.items()))
