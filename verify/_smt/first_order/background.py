"""True facts about the vectors, natural numbers and roots that occur in a formula.

Each is an instance of an axiom, or defines a new symbol, so a formula that has a model keeps it.
Instances are made only for
terms outside quantifiers, which keeps z3 from generating terms without end.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice, permutations

from .. import terms
from ..terms import ZERO, Term, compare, every, implies, some
from . import signature
from .normal_form import normal, weights
from .signature import (
    DOT,
    MINUS,
    NATURAL,
    PLUS,
    REAL,
    ROOT,
    SCALED,
    VECTOR,
    arguments,
    head,
    is_call,
    sort_of,
)

ONE = Fraction(1)
MOST_EQUATIONS, MOST_RIVALS = 8, 45
"""Between vectors: those that are tied to inner products, and those that the formula does not write itself.
More would slow every question down, and a proof can state the equation that it needs in a step."""


def ground_terms(formula: Term) -> list[Term]:
    return list(signature.subterms(formula, under_quantifiers=False))


def about_numbers(formula: Term) -> Iterator[Term]:
    ground = ground_terms(formula)
    yield from (signature.is_root(term, *arguments(term)) for term in ground if head(term) == ROOT)
    numbers = [arguments(term)[0] for term in ground if head(term) == NATURAL]
    for number in numbers:
        yield implies(
            signature.natural(number), some([compare(number, "=", ZERO), compare(ONE, "<=", number)])
        )
        yield implies(some(compare(number, "=", small) for small in (ZERO, ONE)), signature.natural(number))
        yield implies(_built_from_naturals(normal(number)), signature.natural(number))
    for m, n in permutations(numbers, 2):
        gap = terms.minus(n, m)
        both = every([signature.natural(m), signature.natural(n)])
        yield implies(every([both, compare(m, "<", n)]), compare(ONE, "<=", gap))
        neighbours = some(compare(gap, "=", step) for step in (-ONE, ZERO, ONE))
        yield implies(every([signature.natural(m), neighbours, compare(ZERO, "<=", n)]), signature.natural(n))


def _built_from_naturals(number: Term) -> Term:
    """Sums and products of natural numbers are natural, and so is a choice between two."""
    if head(number) in ("+", "*"):
        return every(map(_built_from_naturals, arguments(number)))
    if head(number) == "ite":
        return every(map(_built_from_naturals, arguments(number)[1:]))
    return signature.natural(number)


def multiplied_vectors(ground: Sequence[Term]) -> list[Term]:
    """The vectors whose inner products occur."""
    return list(dict.fromkeys(vector for term in ground if head(term) == DOT for vector in arguments(term)))


def about_squares(formula: Term) -> Iterator[Term]:
    """No squared norm is negative. The normal form would hide which sums of products are such."""
    for term in ground_terms(formula):
        if head(term) == DOT and len(set(arguments(term))) == 1:
            yield compare(ZERO, "<=", term)


def about_vectors(formula: Term) -> Iterator[Term]:
    """For a formula in normal form, which has used up the laws of addition, scaling and bilinearity."""
    ground = ground_terms(formula)
    atoms, products = multiplied_vectors(ground), dict.fromkeys(term for term in ground if head(term) == DOT)
    yield from (compare(ZERO, "<=", signature.dot(atom, atom)) for atom in atoms)
    for u, v in map(arguments, products):
        if signature.dot(u, u) in products and signature.dot(v, v) in products:
            gap = signature.minus(u, v)
            yield normal(compare(ZERO, "<=", signature.dot(gap, gap)))
    equations = [term for term in ground if head(term) == "=" and sort_of(arguments(term)[0]) == VECTOR]
    rivals = [("=", u, v) for u, v in islice(_rival_arguments(ground), MOST_RIVALS)]
    for equation in [*equations, *rivals]:
        vanishes = compare(_generic_functional(signature.minus(*arguments(equation))), "=", ZERO)
        yield every([implies(equation, vanishes), implies(vanishes, equation)])
    for equation in rivals:
        gap = signature.minus(*arguments(equation))
        if all(signature.dot(atom, atom) in products for atom in weights(gap)):
            yield implies(normal(compare(signature.dot(gap, gap), "<=", ZERO)), equation)
    for equation in equations[:MOST_EQUATIONS]:
        gap = signature.minus(*arguments(equation))
        square = normal(signature.dot(gap, gap))
        yield implies(equation, compare(square, "=", ZERO))
        yield implies(compare(square, "<=", ZERO), equation)
        for atom in atoms:
            yield implies(equation, compare(normal(signature.dot(gap, atom)), "=", ZERO))


def _generic_functional(vector: Term) -> Term:
    """A linear map to the numbers, which turns equations between vectors into equations between numbers.

    For finitely many vectors that are not zero, some linear map is zero on none of them, as a real vector
    space is no finite union of proper subspaces. So it can be chosen to fit the formula, once.
    """
    return normal(
        terms.total(
            terms.times(weight, terms.call("generic_functional", [VECTOR, REAL], [atom]))
            for atom, weight in weights(vector).items()
        )
    )


def _rival_arguments(ground: Sequence[Term]) -> Iterator[tuple[Term, Term]]:
    """Pairs of vectors in the same place of the same set or function, which z3 may need to find equal."""
    places: dict[tuple[str | None, int], dict[Term, None]] = {}
    for term in ground:
        if is_call(term) and head(term) not in (PLUS, MINUS, SCALED, DOT):
            for position, argument in enumerate(arguments(term)):
                if sort_of(argument) == VECTOR:
                    places.setdefault((head(term), position), {})[argument] = None
    for vectors in places.values():
        yield from combinations(vectors, 2)


def laws_of_products() -> Iterator[Term]:
    """For the inner products that z3 makes when it instantiates a quantifier."""
    u, v = signature.bound("u", VECTOR), signature.bound("v", VECTOR)
    yield terms.for_all([("u", VECTOR)], compare(ZERO, "<=", signature.dot(u, u)))
    yield terms.for_all([("u", VECTOR), ("v", VECTOR)], ("=", signature.dot(u, v), signature.dot(v, u)))
