"""Looks for values that satisfy a formula: to show that hypotheses can hold, or that a conclusion can fail.

Here z3 must know all about each symbol, or its models would mean nothing. So vectors must have been given
coordinates, and roots and natural numbers are written out exactly.
"""

from collections.abc import Sequence
from fractions import Fraction

from .. import terms
from ..proving import ProofResult, follows
from ..solver import solve
from ..terms import ZERO, Term
from . import entailment, signature
from .engines import Status, ask
from .signature import NATURAL, REAL, ROOT, arguments, has_quantifier, head, mapped, subterms

LARGEST_NATURAL = 12
"""In the search for a counterexample."""


def _ranges_over_numbers(formula: Term) -> bool:
    return any(head(part) == "bound" and signature.sort_of(part) == REAL for part in subterms(formula))


def _with_roots(formula: Term) -> Term:
    """With the definition of each root that occurs."""
    roots = [part for part in subterms(formula) if head(part) == ROOT]
    if any(head(part) == "bound" for root in roots for part in subterms(root)):
        square = signature.bound("square", REAL)
        law = terms.for_all([("square", REAL)], signature.is_root(signature.root(square), square))
        return terms.every([formula, law])
    names = {root: f"root{number}" for number, root in enumerate(roots)}

    def named(term: Term) -> Term:
        return names[term] if head(term) == ROOT else mapped(term, named)

    definitions = (signature.is_root(name, named(*arguments(root))) for root, name in names.items())
    return terms.every([named(formula), *definitions])


def _with_integers(term: Term) -> Term:
    term = mapped(term, _with_integers)
    if head(term) != NATURAL:
        return term
    (number,) = arguments(term)
    return terms.every([("is_int", number), terms.compare(ZERO, "<=", number)])


def _with_small_naturals(formula: Term) -> Term:
    """A stronger formula: whatever is tested for being natural is small, and so can be tested by cases."""
    limits: list[Term] = []

    def by_cases(term: Term) -> Term:
        term = mapped(term, by_cases)
        if head(term) != NATURAL:
            return term
        (number,) = arguments(term)
        limits.append(terms.compare(number, "<=", Fraction(LARGEST_NATURAL)))
        return terms.some(terms.compare(number, "=", Fraction(n)) for n in range(LARGEST_NATURAL + 1))

    return terms.every([by_cases(formula), *limits])


def _has_naturals(formula: Term) -> bool:
    return NATURAL in map(head, subterms(formula))


def _is_closed(formula: Term) -> bool:
    """Whether it has no symbol left for z3 to find a value of."""
    for part in subterms(formula):
        is_symbol = signature.is_call(part) and head(part) not in (NATURAL, ROOT)
        if is_symbol or any(isinstance(argument, str) for argument in arguments(part)):
            return False
    return True


def satisfiable(formulas: Sequence[Term], *, mostly_valid: bool = False) -> Status:
    """`mostly_valid` is for a worked example: z3 proves formulas far more easily than it satisfies them."""
    if mostly_valid:
        formulas = [
            formula for formula in formulas if not (_is_closed(formula) and entailment.entails([], formula))
        ]
    formula = _with_roots(terms.every(formulas))
    if not (_ranges_over_numbers(formula) or _has_naturals(formula)):
        return solve(formula).status
    formula = _with_integers(formula)
    for turn, effort in enumerate(entailment.EFFORTS):
        if (status := ask(formula, "automatic", effort, seed=turn)) != "unknown":
            return status
        if ask(formula, "core", effort, seed=turn, size=1 + turn % 2) == "sat":
            return "sat"
    return "unknown"


def counterexample(hypotheses: Term, conclusion: Term) -> ProofResult:
    """Refuted by rational values that were put into the formulas; proved if there can be no values at all."""
    failure = terms.every([hypotheses, terms.negation(conclusion)])
    if _ranges_over_numbers(failure) or (_has_naturals(failure) and has_quantifier(failure)):
        return ProofResult("unknown")
    decision = follows(_with_roots(_with_small_naturals(failure)), False)
    if decision.verdict == "proved" and _has_naturals(failure):
        return ProofResult("unknown", "there is no counterexample among small natural numbers")
    return decision
