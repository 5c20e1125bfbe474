"""Rewrites terms so that those which are equal by algebra alone are written alike.

A number becomes a polynomial in atoms, and a vector a linear combination of atoms with such polynomials
as weights. Inner products are expanded until they join two atoms. Bound variables are named by their
depth. Each rewriting is an identity of inner-product spaces, so the meaning stays the same.

A quotient a / b is read as a · (1 / b), whatever 1 / 0 may be. `domains` sees to it that no theorem
depends on that value.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache, reduce

from .. import terms
from ..terms import Term
from . import signature
from .signature import DOT, MINUS, ORIGIN, PLUS, REAL, SCALED, VECTOR, arguments, head, mapped, sort_of

Monomial = tuple[Term, ...]
Polynomial = dict[Monomial, Fraction]
Combination = dict[Term, Polynomial]

ONE: Polynomial = {(): Fraction(1)}
MINUS_ONE: Polynomial = {(): Fraction(-1)}
MOST_PRODUCTS = 200_000
"""Of monomials, in multiplying two polynomials. Powers of sums would otherwise fill the memory."""
_REMEMBERED = 20_000
"""Terms. The weakenings of one question share most of theirs."""


class TooLarge(Exception):
    """A polynomial has too many terms to be written out."""


def renamed(term: Term, values: Mapping[str, Term] | None = None, depth: int = 0) -> Term:
    """With bound variables named by their depth, and closed `values` for those that are bound outside."""
    match term:
        case ("bound", name, _):
            return (values or {})[name]
        case ("forall", variables, body):
            fresh = [(f"level{depth + i}", sort) for i, (_, sort) in enumerate(variables)]
            inner = {name: signature.bound(*new) for (name, _), new in zip(variables, fresh, strict=True)}
            return terms.for_all(fresh, renamed(body, {**(values or {}), **inner}, depth + len(fresh)))
    return mapped(term, lambda argument: renamed(argument, values, depth))


@lru_cache(maxsize=_REMEMBERED, typed=True)
def normal(term: Term) -> Term:
    """Of a formula, a number, a vector or a term of any other sort."""
    match term:
        case bool():
            return term
        case ("forall", *_):
            return mapped(term, normal)
        case ("not", operand):
            return _negated(normal(operand))
        case ("and" | "or" as connective, *parts):
            return _flattened(connective, map(normal, parts))
        case ("<" | "<=" | "=" as relation, left, right):
            return _comparison(left, relation, right)
    if sort_of(term) == REAL:
        return _as_number(_polynomial(term))
    if sort_of(term) == VECTOR:
        return _as_vector(_combination(term))
    return mapped(term, normal)


@lru_cache(maxsize=_REMEMBERED)
def weights(vector: Term) -> Mapping[Term, Term]:
    """Of each atom in a vector."""
    return {atom: _as_number(weight) for atom, weight in _combination(vector).items()}


def _negated(formula: Term) -> Term:
    """Of a formula in normal form. Negations move inwards, as far as the atoms and quantifiers."""
    match formula:
        case ("not", _):
            return arguments(formula)[0]
        case ("and" | "or" as connective, *parts):
            return _flattened("or" if connective == "and" else "and", map(_negated, parts))
    return terms.negation(formula)


def _flattened(connective: str, parts: Iterable[Term]) -> Term:
    """A conjunction of conjunctions is one conjunction, in a fixed order; and so for disjunctions."""
    flat = (inner for part in parts for inner in (arguments(part) if head(part) == connective else [part]))
    return terms.applied((connective,), sorted(set(flat), key=repr))


def _comparison(left: Term, relation: str, right: Term) -> Term:
    if sort_of(left) != REAL:
        first, second = sorted([normal(left), normal(right)], key=repr)
        return first == second or ("=", first, second)
    difference = _polynomial(terms.minus(left, right))
    if relation == "=" and difference and difference[min(difference, key=repr)] < 0:
        difference = _product(MINUS_ONE, difference)
    return terms.compare(_as_number(difference), relation, terms.ZERO)


def _sum(polynomials: Iterable[Polynomial]) -> Polynomial:
    result: Polynomial = {}
    for polynomial in polynomials:
        for monomial, coefficient in polynomial.items():
            result[monomial] = result.get(monomial, terms.ZERO) + coefficient
    return {monomial: coefficient for monomial, coefficient in result.items() if coefficient}


def _product(p: Polynomial, q: Polynomial) -> Polynomial:
    if len(p) * len(q) > MOST_PRODUCTS:
        raise TooLarge
    return _sum({tuple(sorted(m + n, key=repr)): a * b} for m, a in p.items() for n, b in q.items())


def _atom(term: Term) -> Polynomial:
    return _sum([{(): term}]) if isinstance(term, Fraction) else {(term,): Fraction(1)}


def _polynomial(number: Term) -> Polynomial:
    match number:
        case ("+", *parts):
            return _sum(map(_polynomial, parts))
        case ("*", left, right):
            return _product(_polynomial(left), _polynomial(right))
        case ("/", numerator, denominator):
            return _product(_polynomial(numerator), _atom(terms.over(Fraction(1), normal(denominator))))
        case ("ite", condition, then, otherwise):
            if isinstance(settled := normal(condition), bool):
                return _polynomial(then if settled else otherwise)
            return _atom(("ite", settled, normal(then), normal(otherwise)))
    if head(number) == DOT:
        first, second = map(_combination, arguments(number))
        return _sum(
            _product(_product(p, q), _atom(signature.dot(*sorted([u, v], key=repr))))
            for u, p in first.items()
            for v, q in second.items()
        )
    return _atom(mapped(number, normal))


def _weighted(parts: Iterable[tuple[Polynomial, Term]]) -> Combination:
    """The sum of these multiples of vectors."""
    result: Combination = {}
    for factor, vector in parts:
        for atom, weight in _combination(vector).items():
            result[atom] = _sum([result.get(atom, {}), _product(factor, weight)])
    return {atom: weight for atom, weight in result.items() if weight}


def _combination(vector: Term) -> Combination:
    if head(vector) in (PLUS, MINUS):
        left, right = arguments(vector)
        return _weighted([(ONE, left), (ONE if head(vector) == PLUS else MINUS_ONE, right)])
    if head(vector) == SCALED:
        factor, unscaled = arguments(vector)
        return _weighted([(_polynomial(factor), unscaled)])
    return {} if vector == ORIGIN else {mapped(vector, normal): ONE}


def _as_number(polynomial: Polynomial) -> Term:
    return terms.total(
        terms.times(polynomial[monomial], reduce(terms.times, monomial) if monomial else Fraction(1))
        for monomial in sorted(polynomial, key=repr)
    )


def _as_vector(combination: Combination) -> Term:
    multiples = [
        atom if combination[atom] == ONE else signature.scaled(_as_number(combination[atom]), atom)
        for atom in sorted(combination, key=repr)
    ]
    return reduce(signature.plus, multiples) if multiples else ORIGIN
