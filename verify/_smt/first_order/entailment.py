"""Decides whether facts entail a goal, in every real inner-product space.

No one procedure of z3 copes with quantifiers, functions and products together. So the failure of the goal
is weakened in several ways, each of which suits one procedure, and they take turns with growing effort.
A model of the failure would give a model of each weakening, so one that has no model proves the goal.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from .. import terms
from ..terms import Term
from . import background
from .engines import Engine, ask
from .grounding import Grounding, arithmetic
from .normal_form import TooLarge, normal
from .signature import DOT, has_quantifier, head, is_call, subterms

EFFORTS = (30_000, 150_000, 750_000, 4_000_000)
"""For each weakening in turn. Most proofs need the first; the last takes a few seconds."""
MOST_COORDINATES = 4
"""Vectors that are given coordinates. The procedure for polynomials is doubly exponential in them."""

Question = tuple[Term, Engine]


def _with_background(formula: Term) -> Term:
    return terms.every([formula, *background.about_numbers(formula), *background.about_vectors(formula)])


def _as_written(failure: Term) -> Iterator[Question]:
    """z3 matches quantifiers by the shape of terms, which the normal form would change."""
    if not any(map(is_call, subterms(failure))):
        yield failure, "automatic"
    quantified = Grounding(failure, lambda term: term).quantified
    formula = terms.every([quantified, *background.about_numbers(quantified)])
    yield formula, "core"
    if has_quantifier(formula):
        yield formula, "core with loops"


def _weakenings(focused: Term, whole: Term) -> Iterator[Question]:
    """The cheapest and likeliest first. `focused` leaves out facts that would only slow the arithmetic."""
    with suppress(TooLarge):
        everything, nearby = Grounding(whole, normal), Grounding(focused, normal)
        yield _with_background(everything.ground), "core"
        yield arithmetic(_with_background(nearby.ground)), "polynomial"
    yield from _as_written(whole)
    with suppress(TooLarge):
        everything, nearby = Grounding(whole, normal), Grounding(focused, normal)
        yield arithmetic(_with_background(everything.ground)), "polynomial"
        if 0 < len(background.multiplied_vectors(background.ground_terms(nearby.ground))) <= MOST_COORDINATES:
            yield arithmetic(_with_background(nearby.ground), coordinates=True), "polynomial"
        quantified = everything.quantified
        for _ in range(2):
            nearby.instantiate()
            everything.instantiate()
            yield _with_background(everything.ground), "core"
            yield _with_background(nearby.ground), "core"
            yield arithmetic(_with_background(nearby.ground)), "polynomial"
        if has_quantifier(quantified):
            laws = background.laws_of_products() if DOT in map(head, subterms(quantified)) else []
            yield terms.every([_with_background(quantified), *laws]), "core"


def _distinct(questions: Iterator[Question]) -> Iterator[Question]:
    seen: set[Question] = set()
    for question in questions:
        if question not in seen:
            seen.add(question)
            yield question


def entails(facts: Sequence[Term], goal: Term, context: Sequence[Term] = ()) -> bool:
    """Whether z3 proves the goal. `context` holds more facts, which are less likely to be needed."""
    failure = terms.every([*facts, terms.negation(goal)])
    focused = terms.every([failure, *background.about_squares(failure)])
    whole = terms.every([*context, focused])
    questions = _distinct(_weakenings(focused, whole))
    for turn, effort in enumerate(EFFORTS):
        still_open = []
        for formula, engine in questions:
            status = ask(formula, engine, effort, seed=turn)
            if status == "unsat":
                return True
            if status == "sat" and engine == "automatic":  # it is given the failure itself
                return False
            if status == "unknown":
                still_open.append((formula, engine))
        questions = iter(still_open)
    return False
