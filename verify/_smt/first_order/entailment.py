"""Decides whether facts entail a goal, in every real inner-product space.

No one procedure of z3 copes with quantifiers, functions and products together. So the failure of the goal
is weakened in several ways, each of which suits one procedure, and they take turns with growing effort.
A model of the failure would give a model of each weakening, so one that has no model proves the goal.
"""

from collections.abc import Iterator, Sequence

from .. import terms
from ..terms import Term
from . import background
from .engines import Engine, ask
from .grounding import Grounding, arithmetic
from .normal_form import TooLarge, normal
from .signature import DOT, has_quantifier, head, is_call, subterms

EFFORTS = (30_000, 150_000, 750_000, 4_000_000)
"""For each weakening in turn. Most proofs need the first; the last takes a few seconds."""
INSTANTIATION_ROUNDS = 2
"""Enough to reach a quantifier inside another. Each round multiplies the terms."""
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


def _without_quantifiers(nearby: Grounding, everything: Grounding) -> Iterator[Question]:
    few_facts, all_facts = _with_background(nearby.ground), _with_background(everything.ground)
    yield all_facts, "linear"
    yield arithmetic(few_facts), "polynomial"
    yield few_facts, "core"
    yield all_facts, "core"


def _in_polynomials(nearby: Grounding, everything: Grounding) -> Iterator[Question]:
    few_facts, all_facts = _with_background(nearby.ground), _with_background(everything.ground)
    if 0 < len(background.multiplied_vectors(background.ground_terms(few_facts))) <= MOST_COORDINATES:
        yield arithmetic(few_facts, coordinates=True), "polynomial"
    yield arithmetic(all_facts), "polynomial"


def _weakenings(focused: Term, whole: Term) -> Iterator[Question]:
    """The cheapest and likeliest first. `focused` leaves out facts that would only slow the arithmetic."""
    try:
        nearby, everything = Grounding(focused, normal), Grounding(whole, normal)
        quantified = everything.quantified
        ground = _without_quantifiers(nearby, everything)
        yield next(ground)
        yield from _as_written(whole)
        yield from ground
        yield from _in_polynomials(nearby, everything)
        if not has_quantifier(quantified):
            return
        for _ in range(INSTANTIATION_ROUNDS):
            nearby.instantiate()
            everything.instantiate()
            yield from _without_quantifiers(nearby, everything)
        laws = background.laws_of_products() if DOT in map(head, subterms(quantified)) else []
        yield terms.every([_with_background(quantified), *laws]), "core"
    except TooLarge:
        yield from _as_written(whole)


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
