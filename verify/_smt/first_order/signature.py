"""The symbols that SMT-LIB lacks: vectors of any dimension, natural numbers and square roots.

To z3 they are uninterpreted functions. It is told only true things about them, so whatever it proves
holds in every real inner-product space. Its models, on the other hand, mean nothing.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import isqrt

from .. import terms
from ..terms import Term

REAL, TRUTH, VECTOR = "Real", "Bool", "Vector"
PLUS, MINUS, SCALED, DOT = "vector_plus", "vector_minus", "vector_scaled", "vector_dot"
NATURAL, ROOT = "is_natural", "square_root"
ORIGIN = terms.call("vector_origin", [VECTOR])


def plus(u: Term, v: Term) -> Term:
    return terms.call(PLUS, [VECTOR, VECTOR, VECTOR], [u, v])


def minus(u: Term, v: Term) -> Term:
    return terms.call(MINUS, [VECTOR, VECTOR, VECTOR], [u, v])


def scaled(factor: Term, v: Term) -> Term:
    return terms.call(SCALED, [REAL, VECTOR, VECTOR], [factor, v])


def dot(u: Term, v: Term) -> Term:
    return terms.call(DOT, [VECTOR, VECTOR, REAL], [u, v])


def natural(number: Term) -> Term:
    """That a real number is one of 0, 1, 2, …"""
    if isinstance(number, Fraction):
        return number >= 0 and number.denominator == 1
    return terms.call(NATURAL, [REAL, TRUTH], [number])


def root(square: Term) -> Term:
    if isinstance(square, Fraction) and square >= 0:
        guess = Fraction(isqrt(square.numerator), isqrt(square.denominator))
        if guess * guess == square:
            return guess
    return terms.call(ROOT, [REAL, REAL], [square])


def is_root(candidate: Term, square: Term) -> Term:
    """What makes `candidate` the root of `square`. Nothing is said of the root of a negative number."""
    squares_to_it = terms.compare(terms.times(candidate, candidate), "=", square)
    not_negative = terms.compare(terms.ZERO, "<=", candidate)
    return terms.implies(terms.compare(terms.ZERO, "<=", square), terms.every([not_negative, squares_to_it]))


def bound(name: str, sort: str) -> Term:
    """A variable of `terms.for_all`."""
    return ("bound", name, sort)


def head(term: Term) -> str | None:
    """The function or operator that a term applies; None for a constant or a free variable."""
    if not isinstance(term, tuple):
        return None
    name: str = term[1] if term[0] == "call" else term[0]
    return name


def is_call(term: Term) -> bool:
    return isinstance(term, tuple) and term[0] == "call"


def sort_of(term: Term) -> str:
    """Of a term that is not a formula."""
    match term:
        case ("call", _, (*_, sort), *_) | ("bound", _, sort):
            return str(sort)
    return REAL


def _first_argument(term: tuple[object, ...]) -> int:
    return {"call": 3, "bound": 3, "forall": 2}.get(str(term[0]), 1)


def arguments(term: Term) -> tuple[Term, ...]:
    """The terms just below this one. That of a quantifier is its body."""
    return term[_first_argument(term) :] if isinstance(term, tuple) else ()


def mapped(term: Term, change: Callable[[Term], Term]) -> Term:
    """The term with `change` applied to each argument, and constants folded."""
    if not isinstance(term, tuple):
        return term
    changed = [change(argument) for argument in arguments(term)]
    if term[0] == "forall":
        return terms.for_all(term[1], *changed)
    if head(term) in (NATURAL, ROOT):
        return natural(*changed) if head(term) == NATURAL else root(*changed)
    return terms.applied(term[: _first_argument(term)], changed)


def subterms(term: Term, *, under_quantifiers: bool = True) -> Iterator[Term]:
    """Each different compound term once, in an order that does not depend on hashing."""
    seen: set[Term] = set()
    waiting = [term]
    while waiting:
        if isinstance(current := waiting.pop(), tuple) and current not in seen:
            seen.add(current)
            yield current
            if under_quantifiers or current[0] != "forall":
                waiting += reversed(arguments(current))


def has_quantifier(term: Term) -> bool:
    return any(head(part) == "forall" for part in subterms(term))


def conjuncts(formula: Term) -> Iterator[Term]:
    """Formulas that together say the same, split as far as they go."""
    match formula:
        case ("and", *parts):
            for part in parts:
                yield from conjuncts(part)
        case ("not", ("or", *parts)):
            for part in parts:
                yield from conjuncts(terms.negation(part))
        case ("not", ("not", operand)):
            yield from conjuncts(operand)
        case _:
            yield formula
